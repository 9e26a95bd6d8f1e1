"""One table of counts, printed in the many ways that SPSS and agencies do."""

import numpy as np
import pandas as pd
import pytest
from exports import save
from helpers import flat, told

import cormodels as cm
from cormodels.phrasing import for_command

COUNTS = np.array([[71, 24, 15, 33], [19, 66, 38, 12], [27, 31, 84, 46], [14, 0, 22, 58]])
ROWS, COLUMNS = ["Milk 2%", "Cola", "Cider", "Beer"], ["North", "East", "South", "West"]
BASES, TOTALS, ALL = COUNTS.sum(axis=0), COUNTS.sum(axis=1), COUNTS.sum()
SHARES = COUNTS / BASES
PLAIN = [["", *COLUMNS], *([name, *row] for name, row in zip(ROWS, COUNTS, strict=True))]


def each(*lines):
    """Return some rows for each of the table's."""
    return [line(i) for i in range(4) for line in lines]


def percent(shares, form="{:.0%}"):
    return [form.format(share) for share in shares]


def beside(*columns):
    return [cell for cells in zip(*columns, strict=True) for cell in cells]


SPSS = [
    ["Drink * Region Crosstabulation"],
    ["", "", "", "Region", "", "", "", "Total"],
    ["", "", "", *COLUMNS],
    *each(
        lambda i: ["" if i else "Drink", ROWS[i], "Anzahl", *COUNTS[i], TOTALS[i]],
        lambda i: ["", "", "Erwartete Anzahl", *(TOTALS[i] * BASES / ALL).round(1), TOTALS[i]],
        lambda i: ["", "", "% von Region", *percent([*SHARES[i], TOTALS[i] / ALL], "{:.1%}")],
    ),
    ["Total", "", "Anzahl", *BASES, ALL],
    ["", "", "Erwartete Anzahl", *BASES, ALL],
    ["", "", "% von Region", *["100.0%"] * 5],
]
AGENCY = [
    ["Table 3"],
    ["Q5. What did you drink last?"],
    ["Base: all adults"],
    [],
    ["", "", "Region"],
    ["", "Total", *COLUMNS],
    ["", "", "(A)", "(B)", "(C)", "(D)"],
    ["Unweighted base", 571, 140, 119, 162, 150],
    ["Weighted base", ALL, *BASES],
    *each(
        lambda i: [ROWS[i], TOTALS[i], *(count or "-" for count in COUNTS[i])],
        lambda i: ["", *percent([TOTALS[i] / ALL, *SHARES[i]])],
        lambda i: ["", "", "BC", "", "A"] if i == 1 else [],
    ),
    ["NET: Alcohol", TOTALS[2:].sum(), *COUNTS[2:].sum(axis=0)],
    ["Mean score", 2.41, 1.88, 2.06, 2.71, 2.87],
    [],
    ["Source: omnibus, May"],
]
LAYOUTS = {
    "plain": PLAIN,
    "SPSS": SPSS,
    "agency": AGENCY,
    "set in": [[], *(["", "", *row] for row in PLAIN)],
    "numbered rows": [["", "Drink", *COLUMNS], *each(lambda i: [i + 1, ROWS[i], *COUNTS[i]])],
    "suffixes": [
        PLAIN[0],
        *each(lambda i: [f"{ROWS[i]} (%)", *SHARES[i]], lambda i: [f"{ROWS[i]} (n)", *COUNTS[i]]),
    ],
    "a row called %": [
        PLAIN[0],
        *each(lambda i: PLAIN[i + 1], lambda i: ["%", *(100 * SHARES[i]).round(1)]),
    ],
    "bare row percentages": [
        PLAIN[0],
        *each(lambda i: PLAIN[i + 1], lambda i: ["", *(100 * COUNTS[i] / TOTALS[i]).round()]),
    ],
    "percentages first": [
        PLAIN[0],
        *each(lambda i: [ROWS[i], *(100 * SHARES[i]).round()], lambda i: ["", *COUNTS[i]]),
    ],
    "beside, under a banner": [
        ["", *beside(COLUMNS, [""] * 4)],
        ["", *["Count", "Column N %"] * 4],
        *each(lambda i: [ROWS[i], *beside(COUNTS[i], SHARES[i].round(2))]),
    ],
    "beside, unheaded": [
        ["", *beside(COLUMNS, [""] * 4)],
        *each(lambda i: [ROWS[i], *beside(COUNTS[i], percent(SHARES[i]))]),
    ],
    "in a block of their own": [
        ["", *COLUMNS, *(f"{name} %" for name in COLUMNS)],
        *each(lambda i: [ROWS[i], *COUNTS[i], *(100 * SHARES[i]).round(1)]),
    ],
    "in one cell": [
        PLAIN[0],
        *each(lambda i: [ROWS[i], *map("{} ({:.1%})".format, COUNTS[i], SHARES[i])]),
    ],
    "percentages and bases": [
        PLAIN[0],
        *each(lambda i: [ROWS[i], *percent(SHARES[i], "{:.1%}")]),
        ["Base", *(f"n={base}" for base in BASES)],
    ],
    "subtotals in another language": [
        ["", "Cold", "", "", "Warm"],
        ["", *COLUMNS[:2], "Yhteensä", *COLUMNS[2:], "Yhteensä", "Kaikki"],
        *each(
            lambda i: [
                ROWS[i],
                *COUNTS[i, :2],
                COUNTS[i, :2].sum(),
                *COUNTS[i, 2:],
                COUNTS[i, 2:].sum(),
                TOTALS[i],
            ]
        ),
    ],
    "two bases": [
        PLAIN[0],
        ["Unweighted", 200, 80, 190, 90],
        ["Weighted", *BASES],
        ["", *"%%%%"],
        *each(lambda i: [ROWS[i], *(100 * SHARES[i]).round(1)]),
    ],
    "an unlabelled base": [
        PLAIN[0],
        ["", *BASES],
        *each(lambda i: [ROWS[i], *percent(SHARES[i], "{:.1%}")]),
    ],
    "the count second": [
        PLAIN[0],
        *each(lambda i: [ROWS[i], *map("{:.1%} ({})".format, SHARES[i], COUNTS[i])]),
    ],
    "a median, a net and a footer": [
        *PLAIN,
        ["Fizzy", *COUNTS[1:3].sum(axis=0)],
        ["Median", 1, 2, 3, 4],
        ["", "", "", "Skipped", 3],
    ],
    "sections and a new page": [
        PLAIN[0],
        ["Soft"],
        *PLAIN[1:3],
        PLAIN[0],
        *PLAIN[3:],
        ["", *BASES],
    ],
}


@pytest.fixture
def opened(tmp_path):
    def opened(rows, name="f.csv", **options):
        return told(lambda: cm.read_crosstab(save(rows, tmp_path / name), **options))

    return opened


@pytest.mark.parametrize("name", ["f.csv", "f.xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_counts_are_found(opened, layout, name):
    table, said = opened(LAYOUTS[layout], name)
    assert table is not None, said
    assert table.to_dict("split") == pd.DataFrame(COUNTS, ROWS, COLUMNS).to_dict("split")
    assert bool(said) == (layout not in ("plain", "set in", "numbered rows"))
    assert cm.CA(table).fit().pvalue == pytest.approx(cm.CA(COUNTS).fit().pvalue, rel=1e-9, abs=0)


@pytest.mark.parametrize("columns", [[2021, 2022, 2023, 2024], [1, 2, 3, 4], [1, 2, 3, "4+"]])
def test_numbers_as_labels(opened, columns):
    rows = [["", "", "Wave", "", "", "", "Total"], ["", "", *columns]]
    table, _ = opened(rows + each(lambda i: ["" if i else "Size", 10 * i, *COUNTS[i], TOTALS[i]]))
    assert table.to_numpy().tolist() == COUNTS.tolist()
    assert list(table) == list(map(str, columns)) and table.index[-1] == "30"


BY_SEX = np.column_stack([TOTALS // 3, TOTALS - TOTALS // 3])


@pytest.mark.parametrize(
    ("top", "total", "skipped"),
    [(False, False, 0), (True, False, 2), (False, True, 9), (True, True, 0)],
)
def test_a_banner_of_several_variables_gets_a_map_and_no_test(opened, top, total, skipped):
    rows = [["", *[""] * total, "Sex", "", "Region"]] * top + [
        ["", *["Total"] * total, "F", "M", *COLUMNS]
    ]
    rows += each(lambda i: [ROWS[i], *[TOTALS[i]] * total, *(BY_SEX[i] - [0, skipped]), *COUNTS[i]])
    table, said = opened(rows)
    res = cm.CA(table).fit()
    assert "same people" in said and table.shape == (4, 6)
    assert res.pvalue is None and "chance" not in flat(res.summary())
    assert cm.CA(table[COLUMNS]).fit().pvalue == pytest.approx(
        cm.CA(COUNTS).fit().pvalue, rel=1e-9, abs=0
    )


def test_ca_itself_knows_a_banner_by_its_sums():
    for table in (np.hstack([BY_SEX, COUNTS]), np.hstack([COUNTS, BY_SEX]).T):
        with pytest.warns(cm.DataWarning, match="count the same people"):
            assert cm.CA(table).fit().pvalue is None


@pytest.mark.parametrize("mean", [2, 10, 200])
def test_different_people_are_hardly_ever_taken_for_the_same(mean):
    tables = 1 + np.random.default_rng(0).poisson(mean, (150, 4, 6))
    assert sum(told(lambda t=t: cm.CA(t).fit().pvalue)[0] is None for t in tables) <= 1


def test_multiple_answers_over_a_base_get_no_test(opened):
    table, said = opened([PLAIN[0], ["Base", *[90] * 4], *PLAIN[1:]])
    assert table.shape == (4, 4) and "same people" in said
    assert cm.CA(table).fit().pvalue is None


def test_percentages_alone_get_no_test(opened):
    table, said = opened([PLAIN[0], *each(lambda i: [ROWS[i], *percent(SHARES[i] / 2)])])
    assert "percentages" in said and table.iloc[0, 0] == 27
    assert cm.CA(table).fit().pvalue is None


@pytest.mark.parametrize("label", ["Total", "All", "N", "Base model", "Average"])
@pytest.mark.parametrize("row", [[90, 80, 95, 70], [9.5, 8, 9.5, 7]])
def test_a_category_that_sounds_like_a_total_stays(opened, label, row):
    assert opened([PLAIN[0], [label, *row], *PLAIN[1:]])[0].shape == (5, 4)


@pytest.mark.parametrize("options", [{}, {"header": 1}])
def test_small_counts_after_an_empty_row_are_no_header(opened, options):
    table, said = opened([*PLAIN[:3], [], ["Other", 1, 2, 3, 4], *PLAIN[3:]], **options)
    assert table.shape == (5, 4) and not said


@pytest.mark.parametrize(
    "rows",
    [
        [*SPSS, [], *AGENCY],
        [*AGENCY, ["Table 4"], *PLAIN],
        [*PLAIN[:3], [], *PLAIN],
        [[*own[:3], "", *own] for own in PLAIN],
        [["", 1, 2, 3], ["a", 5, 6, 9], ["b", 7, 3, 1], [], *PLAIN],
    ],
)
def test_several_tables_are_listed_and_one_can_be_chosen(opened, rows):
    assert "holds 2 tables. 1: " in opened(rows)[1] and "table=1" in opened(rows)[1]
    assert opened(rows, table=2)[0].to_numpy().tolist() == COUNTS.tolist()
    assert "holds 2 tables" in opened(rows, table=3)[1]


def test_drop_and_header(opened):
    table, _ = opened(AGENCY, header=[5, 6, 7], drop=["Cola", "West", "NET: Alcohol"])
    assert table.fillna(0).to_numpy().tolist() == COUNTS[[0, 2, 3], :3].tolist()
    assert "Did you mean 'Cola'" in opened(AGENCY, drop="Colas")[1]


def test_a_dash_that_no_total_explains_stays_missing(opened):
    table, _ = opened([*PLAIN[:4], ["Beer", 14, "-", 22, 58]])
    assert "fillna(0)" in told(lambda: cm.CA(table))[1]


def test_raw_answers_are_no_cross_tab(opened, survey):
    for columns in (["a", "b", "c"], ["a", "age", "b", "y1"]):
        assert "need a formula" in opened([columns, *survey[columns].to_numpy()])[1]


def test_a_column_of_text_can_be_dropped(opened):
    rows = [
        [*row, note]
        for row, note in zip(PLAIN, ["Remark", "new", "old", "new", "gone"], strict=True)
    ]
    assert "'Remark' holds 'new'" in opened(rows)[1]
    assert opened(rows, drop="Remark")[0].to_numpy().tolist() == COUNTS.tolist()


WITH_REMARKS = [[*PLAIN[0], "Remark"], *([*row, "new"] for row in PLAIN[1:])]


@pytest.mark.parametrize(
    ("rows", "options", "advice"),
    [
        ([*PLAIN[:3], [], *PLAIN], {}, "as in --table 1."),
        (PLAIN, {"drop": "Colas"}, "--drop names 'Colas'"),
        (WITH_REMARKS, {}, "--na-values Remark=new and use --empty-is-zero."),
        ([["Drink"], ["Cola"], ["Beer"]], {}, "between its cells with --separator."),
    ],
)
def test_refusals_word_their_advice_for_the_command_too(tmp_path, rows, options, advice):
    with pytest.raises(ValueError) as refusal:
        cm.read_crosstab(save(rows, tmp_path / "f.csv"), **options)
    assert advice in for_command(refusal.value.args[0])
