"""Headers of several rows, totals under answers, and the text files of R."""

import exports
import pandas as pd
import pytest
from exports import ANSWERS, TEXTS, TICKS, N, save
from helpers import as_options, flat, pasted, told

import cormodels as cm


@pytest.fixture
def opened(tmp_path):
    def opened(rows, name="f.csv", **options):
        return told(lambda: cm.read_table(save(rows, tmp_path / name), **options))

    return opened


@pytest.mark.parametrize("name", ["f.csv", "f.xlsx"])
@pytest.mark.parametrize("with_ids", [True, False])
@pytest.mark.parametrize("columns", [slice(None), slice(6, 9)])
def test_qualtrics_keeps_its_short_names_and_its_texts(opened, name, with_ids, columns):
    rows = [row[columns] for row in exports.qualtrics(with_ids)]
    frame, said = opened(rows, name)
    assert frame[["Q1", "Q2", "Q3"]].to_numpy().tolist() == ANSWERS.to_numpy().tolist()
    assert [frame.attrs["questions"][f"Q{j}"] for j in (1, 2, 3)] == TEXTS
    if not with_ids:
        again, said = opened(rows, name, **as_options(pasted(r"header=\[.*?\]", said)))
        assert again.equals(frame)
    assert not said


@pytest.mark.parametrize("first", [0, 3])
def test_surveymonkeys_grids_and_tick_boxes(opened, first):
    frame, said = opened([row[first:] for row in exports.surveymonkey()])
    names = ["How often do you: cycle", "How often do you: walk", TEXTS[2]]
    assert frame[names].to_numpy().tolist() == ANSWERS.to_numpy().tolist()
    ticks = frame[[f"What do you use? {name}" for name in TICKS]]
    assert (ticks == "yes").to_numpy().tolist() == TICKS.to_numpy().tolist()
    assert ticks.notna().all(axis=None) and "tick boxes" in said


def test_a_wide_grid_under_one_question(opened):
    items = [f"item {k}" for k in "abcdefghijkl"]
    rows = [["id", "wave", "Rate these", *[""] * 11], ["", "", *items]]
    frame, _ = opened(rows + [[i, 1, *[1 + (i * j) % 5 for j in range(12)]] for i in range(20)])
    assert frame.shape == (20, 14) and frame.columns[0] == "id"
    assert frame.columns[3] == "Rate these: item b"


def test_a_title_and_a_joined_file(opened):
    rows = exports.qualtrics()
    frame, said = opened([["Trips"], *rows, *rows])
    assert len(frame) == 2 * N and "header=[2, 3, 4]" in said and "copies" in said


def test_the_two_header_rows_that_pandas_writes(tmp_path):
    columns = pd.MultiIndex.from_product([["Men", "Women"], ["Young", "Old"]])
    table = pd.DataFrame(range(i, i + 4) for i in range(5)).set_axis(columns, axis=1)
    table.set_axis(pd.Index(list("abcde"), name="Drink")).to_csv(tmp_path / "f.csv")
    frame, _ = told(lambda: cm.read_table(tmp_path / "f.csv"))
    assert list(frame) == ["Drink", "Men: Young", "Men: Old", "Women: Young", "Women: Old"]
    assert len(frame) == 5


def test_a_banner_over_names_that_differ_leaves_them_alone(opened):
    frame, _ = opened(
        [["", "Sex", "", "Age", ""], ["", "F", "M", "Young", "Old"], ["a", 1, 2, 3, 4]]
    )
    assert list(frame) == ["label", "F", "M", "Young", "Old"]
    assert frame.attrs["questions"]["Old"] == "Age: Old"


@pytest.mark.parametrize(
    "first", [["Refused"] * 3, ["Never", "Daily", "Always"], ["", "", "Other"]]
)
def test_an_odd_first_respondent_is_no_heading(opened, first):
    frame, _ = opened([list(ANSWERS), first, *ANSWERS.to_numpy()])
    assert frame.shape == (N + 1, 3) and list(frame) == list(ANSWERS)


@pytest.mark.parametrize("header", [[], [2, 1], [1, 1], [0, 1], [1, 99], "1"])
def test_a_wrong_header(opened, header):
    assert opened(exports.qualtrics(), header=header)[1].startswith("header")


CODES = ANSWERS.apply(lambda column: pd.factorize(column)[0] + 1)


@pytest.mark.parametrize(
    ("answers", "last"),
    [
        (ANSWERS, [["Total", N, N]]),
        (ANSWERS, [[N, N, N]]),
        (ANSWERS, [["", "", ""], ["Anzahl", N, N - 1]]),
        (CODES, [CODES.sum().tolist()]),
        (CODES, [["", *CODES.mean().round(2)[1:]]]),
        (ANSWERS, [["Total", f"n={N}", f"n={N}"], ["% yes", "", "50%"]]),
        (CODES, [["N", N, N], ["Mean", 1.85, 1.5]]),
    ],
)
def test_totals_under_the_answers_are_left_out(opened, answers, last):
    frame, said = opened([list(answers), *answers.to_numpy(), *last])
    assert frame.to_numpy().tolist() == answers.to_numpy().tolist()
    assert "sums up" in said


@pytest.mark.parametrize("last", [["Total", "Often", "Rarely"], ["Other", "Other", ""]])
def test_an_odd_last_respondent_is_no_total(opened, last):
    frame, said = opened([list(ANSWERS), *ANSWERS.to_numpy(), last])
    assert len(frame) == N + 1 and not said


def test_a_long_cross_tab_keeps_its_total(opened, juice):
    rows = [["attribute", *juice], *juice.reset_index().to_numpy(), ["Total", *juice.sum()]]
    frame, said = opened(rows)
    assert len(frame) == 24 and not said


@pytest.mark.parametrize(
    "text",
    [
        '"a, b" "c"\n"x y" 1.5 2\n"z" 3 4\n',
        '"a, b";"c"\n"x y";1,5;2\n"z";3;4\n',
        '"a, b" "c"\n"x y" 1,5 2\n"z" 3 4\n',
        '"a, b","c"\n"x y",1.5,2\n"z",3,4\n',
        "a, b\tc\nx y\t1.5\t2\nz\t3\t4\n",
    ],
)
def test_rs_header_has_no_corner(read, text):
    with pytest.warns(cm.DataWarning, match="one cell short"):
        frame = read(text)
    assert frame.to_dict("list") == {"label": ["x y", "z"], "a, b": [1.5, 3], "c": [2, 4]}


def test_rs_bare_na_is_missing_and_its_quoted_one_is_namibia(read):
    text = '"country","n","note"\n"NA",NA,"a,NA,b"\nNA,2,NA\n"ZA",3,"c"\n'
    with pytest.warns(cm.DataWarning, match="3 cells"):
        frame = read(text)
    assert frame.astype(object).fillna(0).to_numpy().tolist() == [
        ["NA", 0, "a,NA,b"],
        [0, 2, 0],
        ["ZA", 3, "c"],
    ]
    assert read('"a","b"\nNA,"x"\n"y","z"\n', na_values=[]).a.tolist() == ["NA", "y"]
    assert read('"a, b",c\nNA,x\nEU,z\n').iloc[:, 0].tolist() == ["NA", "EU"]


@pytest.mark.parametrize(
    "fit",
    [
        lambda data: cm.mca("~ Q1 + Q2 + Q3", data),
        lambda data: cm.ca("Q3 ~ Q1 + Q2", data),
        lambda data: cm.conjoint("Q3 ~ Q1 + Q2", data, best="Rarely"),
    ],
)
def test_summaries_show_the_texts(opened, fit):
    data, _ = opened(exports.qualtrics())
    assert f"Q1: {TEXTS[0]}" in flat(told(lambda: fit(data).fit().summary())[0])
    data.attrs.clear()
    assert TEXTS[0] not in flat(told(lambda: fit(data).fit().summary())[0])


def test_the_maps_legend_and_the_workbook_have_the_texts(opened, tmp_path):
    res = cm.mca("~ Q1 + Q2", opened(exports.qualtrics())[0]).fit()
    legend = res.plot(show="categories").axes[0].get_legend().get_texts()
    assert [flat(text.get_text()) for text in legend] == [f"Q1: {TEXTS[0]}", f"Q2: {TEXTS[1]}"]
    res.to_excel(tmp_path / "r.xlsx")
    assert pd.read_excel(tmp_path / "r.xlsx", "Questions")["text"].tolist() == TEXTS[:2]


@pytest.mark.parametrize("name", ["Max", "Standard", "Media"])
def test_a_name_alone_makes_no_total(opened, name):
    rows = [[f"P{i}", *row] for i, row in enumerate(CODES.to_numpy())]
    assert len(opened([["name", *CODES], *rows, [name, 1, 2, 1]])[0]) == N + 1


def test_rs_escaped_quotes(read):
    assert read('"a","b"\n"say \\"no\\"",1\n"x",2\n').a.tolist() == ['say "no"', "x"]


def test_lists_of_codes_beside_decimal_points(read):
    assert read("use\tlat\n1,2\t30.25\n2,3\t31.5\n1\t2.5\n").use.tolist() == ["1,2", "2,3", "1"]


@pytest.mark.parametrize("n_respondents", [1, 30])
def test_the_header_of_qualtrics_is_certain(read, n_respondents):
    ids = ",".join(f'"{{""ImportId"":""QID{k}""}}"' for k in (1, 2))
    table = read(f"Q1,Q2\nBoat,Crew\n{ids}\n" + "punt,2\n" * n_respondents)
    assert table["Q2"].tolist() == [2] * n_respondents
    assert table.attrs["questions"] == {"Q1": "Boat", "Q2": "Crew"}


def test_fields_that_mix_attributes_have_no_stray_words(read):
    rows = [f"Length,{metres}\n" for metres in range(4, 24)] + ["Hull,oak\n"]
    assert read("F-1-1,F-1-1-1\n" + "".join(rows))["F-1-1-1"].iloc[-1] == "oak"
