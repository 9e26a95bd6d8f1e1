"""A tidy study is written out in each raw layout, and has to come back as it was."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, pasted, told
from raw_choices import ATTRIBUTES, MODES, by_task, in_fields, pair_of_files, tidy

import cormodels as cm


def stacked(*tables, **options):
    before = [table.copy() for table in tables]
    result, said = told(lambda: cm.stack_choices(*tables, **options))
    assert result is not None, said
    for table, copy in zip(tables, before, strict=True):
        pd.testing.assert_frame_equal(table, copy)
    return result, said


def refusal(*tables, **options):
    result, said = told(lambda: cm.stack_choices(*tables, **options))
    assert result is None
    return said


def assert_same(long, data):
    assert long["chosen"].tolist() == data["chosen"].tolist()
    is_product = (data["brand"] != "none").to_numpy()
    got = long.loc[is_product, ATTRIBUTES].to_numpy().tolist()
    assert got == data.loc[is_product, ATTRIBUTES].to_numpy().tolist()
    if not is_product.all():
        assert long["none"].tolist() == (~is_product).tolist()


# ---- A row for each task


@pytest.mark.parametrize(
    ("pattern", "labels", "picks"),
    [
        ("{0}{1}", (1, 2, 3), None),
        ("{0}{1}", (0, 1, 2), None),
        ("{0}{1}", (1, 2, 3), ("choice1", "choice2", "choice3")),
        ("{0}{1}", "ABC", None),
        ("{0}_{1}", "ABC", (1, 2, 3)),
        ("{0}.{1}", "ABC", ("Option A", "Option B", "Option C")),
        ("{0}_{1}", (1, 2, 3), (1.0, 2.0, 3.0)),
        ("{0}_alt{1}", (1, 2, 3), None),
        ("alt{1}.{0}", (1, 2, 3), None),
        ("a{1}_{0}", (1, 2, 3), None),
        ("{1}_{0}", MODES, None),
        ("{1}_{0}", MODES, ("Car", "Bus ", "RAIL")),
        ("{0}.{1}", ("on_foot", "by_car", "by_bus"), None),
        ("{1} {0}", ("Option A", "Option B", "Option C"), "ABC"),
        ("{0}_{1}", ("電車", "バス", "車"), None),
    ],
)
def test_names_of_every_style(pattern, labels, picks):
    data = tidy()
    long, said = stacked(by_task(data, pattern, labels, picks), respondent="respondent")
    assert_same(long, data)
    assert long["task"].tolist() == data["task"].tolist()
    assert "the attributes 'brand', 'size', 'price'" in said


def test_the_picks_show_alternatives_that_the_names_alone_do_not():
    wide = by_task(tidy(), "{0}{1}", MODES)
    patchy = by_task(tidy(), "{0}_{1}", MODES).drop(columns=["brand_car", "size_bus", "price_rail"])
    for answers in (wide, patchy):
        long, _ = stacked(answers)
        assert len(long) == 240
        assert long.query("chosen == 1")["alternative"].tolist() == wide["choice"].tolist()


def test_a_label_inside_a_name_and_a_stray_capital():
    wide = by_task(tidy()).rename(columns={f"price{k}": f"price_{k}_eur" for k in (1, 2, 3)})
    long, _ = stacked(wide.rename(columns={"size3": "Size3"}))
    assert_same(long.rename(columns={"price_eur": "price"}), tidy())


def test_numbered_questions_are_no_attribute():
    data = tidy()
    wide = by_task(data).assign(**{f"q{k}": k for k in range(1, 13)}, address1=0)
    long, _ = stacked(wide)
    assert_same(long, data)
    assert (long["q2"] == 2).all()


def test_tasks_are_told_apart_without_the_respondents():
    long, said = stacked(by_task(tidy()))
    assert long["task"].nunique() == 80
    assert "'task' is now 'task_'" in said


def test_numbers_for_named_alternatives_are_a_guess_that_can_be_corrected():
    data = tidy()
    wide = by_task(data, "{0}_{1}", MODES, picks=(1, 2, 3)).assign(av_bus=1, av_car=1)
    long, said = stacked(wide)
    assert_same(long, data)
    assert "guessed" in said
    assert "guessed" not in stacked(wide, **as_options(pasted(r"alternatives=\[.*\]", said)))[1]

    wide["choice"] = wide["choice"].map({1: 3, 2: 1, 3: 2})
    assert_same(stacked(wide, alternatives=["bus", "rail", "car"])[0], data)
    assert_same(stacked(wide, alternatives={3: "car", 1: "bus", 2: "rail"})[0], data)


def test_names_that_read_both_ways_are_refused():
    wide = by_task(tidy(), "{0}_{1}", MODES, picks=(1, 2, 3))  # three attributes, three modes
    assert "could be ('car', 'bus', 'rail') or" in refusal(wide)
    assert_same(stacked(wide, alternatives=MODES)[0], tidy())


def test_what_was_not_on_offer_is_left_out_and_cannot_be_chosen():
    data = tidy()
    wide = by_task(data, "{1}_{0}", MODES)
    wide["av_car"] = 1
    wide["av_rail"] = 1 * ((wide["choice"] == "rail") | (wide["task"] < 2))
    long, said = stacked(wide)
    offered = data.groupby(["respondent", "task"]).ngroup().map(wide["av_rail"])
    assert_same(long, data[(data["place"] < 2) | (offered == 1)])
    assert f"Left out {(wide['av_rail'] == 0).sum()} alternatives" in said

    row = wide.index[wide["av_rail"] == 0][0]
    wide.loc[row, "choice"] = "rail"
    assert f"row {row + 1} of the answers" in refusal(wide)


def test_an_alternative_without_a_column_has_no_such_term():
    wide = by_task(tidy(), "{0}_{1}", MODES).drop(columns=["price_car", "size_car"])
    long, said = stacked(wide)
    cars = long[long["alternative"] == "car"]
    assert set(zip(cars["price"], cars["size"], strict=True)) == {(0, "(absent)")}
    assert "without a column for 'size', 'price'" in said


@pytest.mark.parametrize("word", ["Neither", "None of these", "I would not buy any", "Keine davon"])
def test_words_for_nothing(word):
    data = tidy(none=True)
    long, said = stacked(by_task(data, picks=("Offer 1", "Offer 2", "Offer 3", word)))
    assert_same(long, data)
    assert f"Took {word!r} as the choice of nothing" in said


@pytest.mark.parametrize("code", [0, 4, 99])
def test_a_number_for_nothing_is_refused_with_a_mend_that_gives_the_right_fit(code):
    data = tidy(none=True)
    wide = by_task(data, picks=(1, 2, 3, code))
    said = refusal(wide)
    assert f"row {wide['choice'].tolist().index(code) + 1} of the answers" in said

    options = as_options(pasted(r"none=\d+", said))
    long, said = stacked(wide, respondent="respondent", **options)
    formula = "chosen ~ brand + linear(price)"
    keys = {"task": "task", "groups": "respondent"}
    res = cm.choice(formula, long, **keys, **as_options(pasted(r'none="\w+"', said))).fit()
    close(res.llf, cm.choice(formula, data, **keys, none="place == 3").fit().llf)


def test_picks_from_zero_are_refused():
    assert "is 0, which names none" in refusal(by_task(tidy(), picks=(0, 1, 2)))


def test_tasks_without_an_answer_are_left_out():
    data = tidy()
    wide = by_task(data, "{0}_{1}", "ABC")
    wide.loc[:1, "choice"] = [None, "Don't know"]
    long, said = stacked(wide)
    assert_same(long, data[6:])
    assert "Left out 2 tasks without an answer" in said


def test_a_file_that_is_long_already_is_refused():
    data = tidy().assign(x1=1, x2=2)
    assert "need no stacking" in refusal(data)
    assert "need no stacking" in refusal(data[["chosen", "price"]])


# ---- Qualtrics


QUESTIONS = ["Q0", "Q1", "Q2", "Q3"]


@pytest.mark.parametrize("joint", ["-", ".", "_"])
def test_fields_through_a_file(joint, tmp_path):
    data = tidy()
    export = in_fields(data, joint)
    export[QUESTIONS] = "Candidate " + export[QUESTIONS].astype(str)
    export.to_csv(tmp_path / "export.csv", index=False)
    long, _ = stacked(cm.read_table(tmp_path / "export.csv"), responses=QUESTIONS)
    assert_same(long, data)
    assert long["respondent"].tolist() == (data["respondent"] + 1).tolist()


def test_fields_ask_for_the_questions_and_suggest_them():
    export = in_fields(tidy())
    options = as_options(pasted(r"responses=\[.*\]", refusal(export)))
    assert_same(stacked(export, **options)[0], tidy())
    assert "It names 3" in refusal(export, responses=QUESTIONS[:3])


def test_answers_that_name_no_profile_can_be_explained():
    export = in_fields(tidy())
    words = {1: "Left", 2: "Middle", 3: "Right"}
    export[QUESTIONS] = export[QUESTIONS].map(words.get)
    assert "In row 1 of the answers" in refusal(export, responses=QUESTIONS)
    meanings = {word: number for number, word in words.items()}
    assert_same(stacked(export, responses=QUESTIONS, alternatives=meanings)[0], tidy())


def test_someone_who_left_before_the_tasks_is_left_out():
    export = in_fields(tidy()).reindex(range(21))
    assert_same(stacked(export, responses=QUESTIONS)[0], tidy())


def test_one_of_two_experiments_has_to_be_named():
    other = in_fields(tidy(none=True), prefix="G").drop(columns=QUESTIONS)
    export = in_fields(tidy()).join(other)
    assert "begin with 'F', 'G'" in refusal(export, responses=QUESTIONS)
    assert_same(stacked(export, responses=QUESTIONS, fields="F")[0], tidy())


def test_ratings_of_the_profiles():
    data = tidy()
    ratings = pd.DataFrame(np.arange(240).reshape(20, 12)).add_prefix("R")
    long, said = stacked(in_fields(data).join(ratings), responses=list(ratings))
    assert long["rating"].tolist() == list(range(240))
    assert long[ATTRIBUTES].to_numpy().tolist() == data[ATTRIBUTES].to_numpy().tolist()
    assert "those of task 1 are 'R0', 'R1', 'R2'" in said


# ---- Sawtooth


@pytest.mark.parametrize("none", [False, True])
def test_a_design_beside_its_answers(none):
    data = tidy(none=none)
    long, said = stacked(*pair_of_files(data), respondent="sys_RespNum")
    assert_same(long, data)
    assert ("Took 4 as the choice of nothing" in said) == none


def test_the_keys_of_a_design_are_found_by_their_places_too():
    answers, design = pair_of_files(tidy())
    design["Task"] += 4 * design["Version"]  # numbered straight through
    design.columns = ["Fassung", "Aufgabe", "Karte", *ATTRIBUTES]
    assert_same(stacked(answers, design)[0], tidy())


def test_other_numbered_questions_are_not_taken_for_the_tasks():
    answers, design = pair_of_files(tidy())
    for k in range(1, 5):
        answers[[f"CBC_Random{k}_none", f"Grid_r{k}", f"sys_pagetime_{k}"]] = [1, 2, 30]
    long, said = stacked(answers, design)
    assert_same(long, tidy())
    assert "'CBC_Random1_none', is not used" in said

    renamed = answers.rename(columns=lambda name: name.replace("Random", "Q"))
    assert "could begin at 'CBC_Q1', 'Grid_r1'" in refusal(renamed, design)


def test_fixed_tasks_are_left_out_unless_they_are_asked_for():
    answers, design = pair_of_files(tidy())
    fixed = design.query("Version == 1 and Task == 1").assign(Version=0)
    design = pd.concat([fixed, design])
    answers["CBC_Fixed1"] = 2
    long, said = stacked(answers, design)
    assert_same(long, tidy())
    assert "Left out the 1 fixed task" in said

    responses = [*answers.filter(like="Random"), "CBC_Fixed1"]
    long, _ = stacked(answers, design, responses=responses)
    assert_same(long[~long["fixed"]], tidy())
    assert long.query("fixed and chosen == 1")["alternative"].tolist() == [2] * 20


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("sys_CBCVersion_CBC", 77, "has version 77"),
        ("sys_CBCVersion_CBC", np.nan, "has no version"),
        ("CBC_Random2", 9, "'CBC_Random2' is 9"),
        ("CBC_Random2", 0, "'CBC_Random2' is 0"),
    ],
)
def test_a_wrong_version_or_pick_names_its_row(column, value, words):
    answers, design = pair_of_files(tidy())
    answers.loc[6, column] = value
    said = refusal(answers, design)
    assert "row 7 of the answers (sys_RespNum 107)" in said
    assert words in said


def test_a_design_that_lacks_a_task_or_repeats_a_row_is_refused():
    answers, design = pair_of_files(tidy())
    assert "no row is repeated" in refusal(answers, pd.concat([design, design[:1]]))
    assert "Version 5 of the design has 3 tasks" in refusal(
        answers, design.query("Version != 5 or Task != 2")
    )


def test_a_concept_that_is_lost_from_the_design_is_noticed():
    answers, design = pair_of_files(tidy())
    first_task = design.query("Version == 20 and Task == 1")
    is_picked = first_task["Concept"] == answers.loc[0, "CBC_Random1"]
    assert "did not offer" in refusal(answers, design.drop(first_task.index[is_picked]))
    _, said = stacked(answers, design.drop(first_task.index[~is_picked][0]))
    assert "1 task with fewer than 3 concepts" in said


# ---- A row for each task, with its choice or its offers in other forms

PICKS = np.array([0, 1, 2, 1, 0, 2])


def priced(labels, **columns):
    prices = {f"price_{label}": np.arange(6) + k for k, label in enumerate(labels)}
    return pd.DataFrame(prices | columns)


def marks(stem, labels, yes=1, no=0):
    return {
        f"{stem}{label}": [yes if pick == k else no for pick in PICKS]
        for k, label in enumerate(labels)
    }


def positions_chosen(long):
    return long["chosen"].to_numpy().reshape(len(PICKS), -1).argmax(axis=1).tolist()


@pytest.mark.parametrize("labels", ["123", "ABC", ["car", "bus", "rail"]])
@pytest.mark.parametrize(("yes", "no"), [(1, 0), (True, False), ("oui", "non"), ("x", None)])
def test_a_column_for_each_alternative_may_mark_the_choice(labels, yes, no):
    long, _ = stacked(priced(labels, **marks("choice_", labels, yes, no)))
    assert list(long) == ["task", "alternative", "price", "chosen"]
    assert positions_chosen(long) == PICKS.tolist()


def test_marks_under_an_unknown_name_are_offered_but_not_assumed():
    wide = priced("123", **marks("valinta", "123"))
    advice = as_options(pasted(r"pass (responses=\[.*\])", refusal(wide)))
    assert positions_chosen(stacked(wide, **advice)[0]) == PICKS.tolist()


def test_a_column_of_picks_goes_before_marks():
    long, _ = stacked(priced("123", choice=3 - PICKS, **marks("selected", "123")))
    assert positions_chosen(long) == (2 - PICKS).tolist()


def test_a_task_with_two_marks_or_none_is_pointed_out():
    wide = priced("123", **marks("choice", "123"))
    assert "In row 2 of the answers" in refusal(wide.assign(choice1=1))

    wide = wide.assign(choice1=0)
    long, said = stacked(wide)
    assert long["task"].nunique() == 4
    long, _ = stacked(wide, **as_options(pasted("pass (none=True)", said)))
    assert long.loc[long["none"], "chosen"].sum() == 2


def test_picks_that_count_from_zero_get_a_mend_that_says_so():
    wide = priced("123", choice=PICKS)
    advice = as_options(pasted(r"pass (alternatives=\{.*\})", refusal(wide)))
    assert positions_chosen(stacked(wide, **advice)[0]) == PICKS.tolist()


def test_availability_under_an_unknown_name_is_pointed_out():
    wide = priced("123", choice=PICKS + 1, dispo_1=1, dispo_2=1, dispo_3=(PICKS == 2) * 1)
    assert "available=" not in stacked(wide)[1]  # in so few tasks it may be chance
    many = pd.concat([wide] * 10, ignore_index=True)
    assert 'available="dispo"' in stacked(many)[1]
    assert "available=" not in stacked(many.assign(choice=3))[1]


def test_picks_in_other_words_do_not_put_numbered_alternatives_in_doubt():
    words = ("gauche", "milieu", "droite")
    wide = by_task(tidy(), picks=words)
    assert "names none of the alternatives 1, 2, 3" in refusal(wide)
    assert_same(stacked(wide, alternatives=dict(zip(words, (1, 2, 3), strict=True)))[0], tidy())


# ---- Columns that only some alternatives have


def test_a_single_column_of_availability_is_read():
    wide = by_task(tidy(), "{1}_{0}", MODES)
    wide["av_rail"] = 1 * ((wide["choice"] == "rail") | (wide["task"] < 2))
    long, _ = stacked(wide)
    assert (long["alternative"] == "rail").sum() == wide["av_rail"].sum() < len(wide)


def test_an_absent_level_is_not_confounded_with_the_constants():
    long, _ = stacked(
        by_task(tidy(), "{0}_{1}", MODES).drop(columns="size_car"), respondent="respondent"
    )
    keys = {"task": "task", "groups": "respondent"}
    formula = "chosen ~ alternative + size + linear(price)"
    res, said = told(lambda: cm.choice(formula, long, **keys).fit())
    assert "confounded" not in said
    blank = long.assign(size=long["size"].mask(long["alternative"] == "car"))
    right, _ = told(lambda: cm.choice(formula, blank, **keys).fit())
    pd.testing.assert_series_equal(res.bse, right.bse)
    close(res.predict(long), right.predict(blank), 1e-10)


def test_the_advice_for_a_number_of_one_alternative_can_be_pasted():
    wide = by_task(tidy(), "{1}_{0}", MODES)
    wide["car_parking"] = np.arange(len(wide)) % 5
    long, said = stacked(wide, respondent="respondent")
    term = "linear(car_parking * (alternative == 'car'))"
    assert term in said
    res = cm.choice("chosen ~ alternative + " + term, long, task="task", groups="respondent").fit()
    assert res.bse.notna().all()
