"""A form's ratings, whose headings are its questions, with ``--profiles``."""

import numpy as np
import pandas as pd
import pytest
from helpers import factorial, flat

import cormodels as cm

FORMULA = "rating ~ colour + price"
CARDS = factorial(colour=["red", "dark red", "blue"], price=[7, 10, 12.5])
N_PEOPLE = 30
RNG = np.random.default_rng(4)
RATINGS = (RNG.normal(4, 1, 9) + RNG.normal(0, 1, (N_PEOPLE, 9))).round().clip(1, 7).astype(int)
AGES = RNG.integers(19, 70, N_PEOPLE)
CHILDREN = RNG.integers(1, 4, N_PEOPLE)
NAMES = ["Ada", "Bea", "Cleo", "Dot", "Eve", "Fay", "Gil", "Hal", "Ivy"]


def questions(form="Would you buy a {} kettle for ${:g}?"):
    return [form.format(colour, price) for colour, price in CARDS.itertuples(index=False)]


def export(headings, ratings=RATINGS, before=None, after=None):
    columns = {"Zeitstempel": [f"2025-03-{day + 1:02} 10:00:00" for day in range(N_PEOPLE)]}
    columns |= before or {}
    columns |= dict(zip(headings, ratings.T, strict=True))
    return pd.DataFrame(columns | (after or {}))


def r_squared(ratings=RATINGS):
    long = cm.stack_profiles(pd.DataFrame(ratings), CARDS, response="rating").dropna()
    results = cm.conjoint(FORMULA, long, groups="respondent").fit(scale="metric")
    return f"R-squared: {results.rsquared:.4f}"


@pytest.fixture
def fit(run):
    def fit(form, *flags, cards=CARDS):
        form.to_csv("form.csv", index=False)
        cards.to_csv("cards.csv", index=False)
        arguments = [FORMULA, "form.csv", "--profiles", "cards.csv", "--scale", "metric", *flags]
        _, out, err = run("conjoint", *arguments)
        return flat(out), err

    return fit


@pytest.mark.parametrize(
    "headings",
    [
        questions(),
        questions("From 1 to 10, how do you like this? [{} / {:.2f} EUR]"),
        [text.replace(".", ",") for text in questions("Kessel: {}, {:.2f} €")],
        questions("{}のケトルを{:g}円で買いますか"),
    ],
)
def test_headings_that_name_the_levels_may_come_in_any_order(fit, headings):
    form = export(headings, before={"Children": CHILDREN})
    out, err = fit(form.sample(frac=1, axis=1, random_state=1))
    assert r_squared() in out and "by the levels that the headings name" in err


def test_a_profile_that_no_heading_names_is_refused(fit):
    form = export(questions(), before={"Children": CHILDREN}).drop(columns=questions()[4])
    assert "no one heading names ('dark red', 10.0)" in fit(form)[1]


def test_a_heading_without_its_profile_is_mentioned(fit):
    _, err = fit(export(questions()), cards=CARDS.drop(4))
    assert "dark red kettle for $10?', for which there is no profile" in err


@pytest.mark.parametrize("traits", [{}, {"before": {"Age": AGES}}, {"after": {"Age": AGES}}])
def test_the_only_run_of_ratings_is_taken_in_order(fit, traits):
    out, err = fit(export(NAMES, **traits))
    assert r_squared() in out and "from 'Ada' to 'Ivy'" in err
    assert ("Passed over 'Age'" in err) == bool(traits)


@pytest.mark.parametrize("form", ["Q2_{}", "{}. {}"])
def test_the_numbers_of_headings_are_not_taken_for_coded_levels(fit, form):
    headings = [form.format(number, name) for number, name in enumerate(NAMES, start=1)]
    out, err = fit(export(headings), cards=factorial(colour=[1, 2, 3], price=[1, 2, 3]))
    assert r_squared() in out and "in order" in err


def test_a_trait_on_the_scale_is_told_by_its_wording_or_refused(fit):
    children = {"How many children have you?": CHILDREN}
    grid = [f"How do you like these kettles? [{name}]" for name in NAMES]
    assert r_squared() in fit(export(grid, before=children))[0]

    out, err = fit(export(NAMES, before=children))
    assert not out and "10 from 'How many children have you?' to 'Ivy'" in err
    assert r_squared() in fit(export(NAMES, before=children), cards=CARDS.assign(name=NAMES))[0]


@pytest.mark.parametrize("headings", [NAMES, [f"Q{number}" for number in range(1, 10)]])
def test_an_age_does_not_stand_in_for_a_rating_that_is_absent(fit, headings):
    out, err = fit(export(headings, np.column_stack([AGES, RATINGS[:, 1:]])))
    assert not out and "There are 9 profiles" in err


def test_two_runs_of_the_right_length_are_refused(fit):
    second = {"Town": ["Ely"] * N_PEOPLE} | {f"{name} again": CHILDREN for name in NAMES}
    assert "and 9 from 'Ada again'" in fit(export(NAMES, after=second))[1]
    assert r_squared() in fit(export(NAMES, after=second), "--responses", ",".join(NAMES))[0]
    assert "each of the 9 profiles" in fit(export(NAMES), "--responses", NAMES[0])[1]


def test_a_run_of_worded_ratings_is_found(fit):
    words = np.array(["", "bad", "bad", "bad", "fair", "good", "good", "good"])[RATINGS]
    out, err = fit(export(NAMES, words, after={"Town": ["Ely", "Rye"] * 15}))
    assert out and "from 'Ada' to 'Ivy'" in err


@pytest.mark.parametrize("headings", [questions(), NAMES, [f"Kettle {k}" for k in range(1, 10)]])
def test_a_word_among_the_ratings_is_left_out(fit, headings):
    typed = RATINGS.astype(object)
    typed[6, 3] = "lovely"
    out, err = fit(export(headings, typed))
    assert r_squared(np.where(typed == "lovely", np.nan, RATINGS)) in out
    assert f"'lovely' in row 8 of {headings[3]!r}" in err
    assert "astype" not in err and "as text" not in err


def test_a_word_keeps_its_row_when_other_rows_are_left_out(fit):
    typed = RATINGS.astype(object)
    typed[6, 3] = "lovely"
    form = export(questions(), typed, before={"wave": [1] * 3 + [2] * 27})
    assert "'lovely' in row 8 " in fit(form, "--where", "wave == 2")[1]


def test_dashes_are_no_point_of_the_scale_however_many(fit):
    typed = RATINGS.astype(object)
    typed[:2] = "-"
    assert r_squared(RATINGS[2:]) in fit(export(NAMES, typed))[0]


def test_a_labelled_end_of_the_scale_is_no_stray_word(fit):
    typed = RATINGS.astype(object)
    typed[RATINGS == 7] = "7 - Would buy"
    out, err = fit(export(NAMES, typed))
    assert r_squared() in out and "among the ratings" not in err


def test_stacking_refuses_a_result_that_is_too_large():
    answers = pd.DataFrame(np.zeros((1000, 1000), np.int8))
    profiles = pd.DataFrame(np.zeros((1000, 600), np.int8)).add_prefix("attribute")
    with pytest.raises(ValueError, match="would hold 603,000,000 cells"):
        cm.stack_profiles(answers, profiles)
