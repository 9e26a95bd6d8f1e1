"""Tables of statistical offices, with their suppressed cells, flags and rates."""

import shlex

import numpy as np
import pandas as pd
import pytest
from exports import save
from helpers import as_options, pasted, told

import cormodels as cm
from cormodels.cli import main

PORTS = ["Avon", "Brae", "Cork", "Deal"]
BOATS = ["Trawler", "Ferry", "Yacht", "Tug", "Barge"]
COUNTS = np.array(
    [
        [412, 188, 950, 231],
        [97, 305, 142, 66],
        [260, 74, 519, 388],
        [33, 121, 87, 209],
        [158, 246, 61, 117],
    ]
)
TOTALS = COUNTS.sum(axis=0)
FRAME = pd.DataFrame(COUNTS, BOATS, PORTS)
SYMBOLS = ["..", "...", "…", ".", ":", ": c", "/", "*", "x", "X", "F", "[c]", "(D)", "<5", "n.p."]


def printed(cells=(), text="..", total=None):
    """Return the rows of the table with a text in some cells, and perhaps with its totals."""
    rows = [[name, *row] for name, row in zip(BOATS, COUNTS.tolist(), strict=True)]
    for row, column in cells:
        rows[row][column + 1] = text.format(COUNTS[row, column])
    if total is None:
        return [["", *PORTS], *rows]
    rows = [[*row, row_sum] for row, row_sum in zip(rows, COUNTS.sum(axis=1), strict=True)]
    return [["", *PORTS, total], *rows, [total, *TOTALS, TOTALS.sum()]]


def whole_row(row):
    return [(row, column) for column in range(len(PORTS))]


def whole_column(column):
    return [(row, column) for row in range(len(BOATS))]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def is_same(table, expected):
    return table is not None and table.to_dict("split") == expected.to_dict("split")


@pytest.fixture
def opened(tmp_path):
    def opened(rows, name="f.csv", **options):
        return told(lambda: cm.read_crosstab(save(rows, tmp_path / name), **options))

    return opened


# ---- Suppressed cells


@pytest.mark.parametrize("symbol", [*SYMBOLS, "k", "s.o."])
@pytest.mark.parametrize("column", [0, 2])
def test_a_suppressed_cell_is_missing_and_is_named(opened, symbol, column):
    table, said = opened(printed([(0, column), (1, column), (3, column)], symbol))
    assert table.shape == FRAME.shape and table.isna().sum().sum() == 3
    assert f"{symbol!r} in row 'Ferry', column {PORTS[column]!r}" in said


@pytest.mark.parametrize("symbol", SYMBOLS)
@pytest.mark.parametrize("total", [None, "Total", "Insgesamt"])
def test_a_row_or_column_of_symbols_is_left_out(opened, symbol, total):
    for row in (0, 2, 4):
        table, said = opened(printed(whole_row(row), symbol, total))
        assert is_same(table, FRAME.drop(BOATS[row])), said
        assert f"row {BOATS[row]!r}, whose counts are all suppressed" in said
    for column in (0, 3):
        table, said = opened(printed(whole_column(column), symbol, total))
        assert is_same(table, FRAME.drop(columns=PORTS[column])), said
        assert f"column {PORTS[column]!r}, whose counts are all suppressed" in said


@pytest.mark.parametrize("symbol", ["..", "x", "<5"])
@pytest.mark.parametrize("kept", [0, 3])
@pytest.mark.parametrize("row", [0, 4])
def test_a_row_with_one_count_left_stays_in_the_table(opened, symbol, kept, row):
    cells = [cell for cell in whole_row(row) if cell[1] != kept]
    table, _ = opened(printed(cells, symbol))
    assert table.shape == FRAME.shape and table.iloc[row].sum() == COUNTS[row, kept]


@pytest.mark.parametrize("name", ["f.csv", "f.xlsx"])
@pytest.mark.parametrize("total", ["Total", "Barlyghy"])
def test_a_total_gives_a_lone_suppressed_count(opened, total, name):
    table, said = opened(printed([(1, 0), (3, 0)], "x", total), name)
    assert is_same(table, FRAME), said
    assert "'x' in row 'Ferry', column 'Avon' is 97" in said


def test_a_rounded_total_gives_no_count(opened):
    rows = [*printed([(1, 0)]), ["Total", *(TOTALS + np.array([1, 0, -1, 1]))]]
    table, _ = opened(rows)
    assert table.shape == FRAME.shape and np.isnan(table.loc["Ferry", "Avon"])


def test_a_total_that_cannot_be_checked_is_pointed_out(opened):
    rows = [*printed(whole_row(2)), ["Barlyghy", *TOTALS]]
    advice = pasted(r"may be the total.*pass (drop=.*)\.", opened(rows)[1])
    assert is_same(opened(rows, **as_options(advice))[0], FRAME.drop("Yacht"))


@pytest.mark.parametrize("total", [None, "Total", "Barlyghy"])
def test_the_mend_works_in_python_and_in_a_shell(opened, total, tmp_path, capsys):
    rows = printed([(1, 0), (1, 3), (3, 0), (3, 3)], "[c]", total)
    advice = pasted(r"pass (drop=\[.*?\])", opened(rows)[1])
    table, said = opened(rows, **as_options(advice))
    assert is_same(table, FRAME.drop(["Ferry", "Tug"])) and "suppressed" not in said

    command = ["ca", str(tmp_path / "f.csv")]
    assert main(command) == 1
    flags = pasted(r"pass (--drop .*?)\. Only", capsys.readouterr().err)
    assert main([*command, *shlex.split(flags)]) == 0
    assert f"{table.sum().sum():,}" in capsys.readouterr().out
    assert main([*command, "--empty-is-zero"]) == 0
    assert "need not be 0" in capsys.readouterr().err


def test_the_mend_names_a_row_as_it_was_printed(opened):
    rows = [["", *PORTS]]
    for (name, *counts), shares in zip(printed([(3, 2)])[1:], COUNTS / TOTALS, strict=True):
        rows += [[f"{name} (n)", *counts], [f"{name} (%)", *(100 * shares).round(1)]]
    advice = pasted(r"pass (drop=\[.*?\])", opened(rows)[1])
    assert is_same(opened(rows, **as_options(advice))[0], FRAME.drop("Tug"))


def test_an_unknown_word_does_not_make_labels_of_the_first_column(opened):
    rows = printed([(0, 0), (1, 0), (3, 0)], "salattu")
    assert "column 'Avon' holds 'salattu'" in opened(rows)[1]
    assert is_same(opened(rows, drop="Avon")[0], FRAME.drop(columns="Avon"))


def test_a_first_row_of_an_unknown_word_is_not_lost_in_silence(opened):
    assert "'salattu' in every column: 'Trawler" in opened(printed(whole_row(0), "salattu"))[1]


@pytest.mark.parametrize("symbols", [["x", "F", "c", "X"], ["k.A."] * 4])
def test_a_first_row_of_symbols_is_no_header(opened, symbols):
    table, said = opened([printed()[0], ["Raft", *symbols], *printed()[1:]])
    assert is_same(table, FRAME) and "'Raft', whose counts are all suppressed" in said


def test_a_suppressed_row_may_end_in_a_remark(opened):
    remarks = ["Note", "", "", "see below", "", ""]
    rows = [[*row, text] for row, text in zip(printed(whole_row(2)), remarks, strict=True)]
    assert is_same(opened(rows, drop="Note")[0], FRAME.drop("Yacht"))


def test_a_symbol_that_the_user_lists_is_an_empty_cell(opened):
    table, said = opened(printed([(1, 1)]), na_values="..")
    assert np.isnan(table.loc["Ferry", "Brae"]) and not said


def test_a_legend_is_no_part_of_the_table(opened):
    legend = [[], ["Symbols"], ["", "..", "not available"], ["", "x", "confidential"], [":", "F"]]
    assert is_same(opened([*printed(), *legend])[0], FRAME)


@pytest.mark.parametrize(
    "headings",
    [
        ["<5", "<10", "<20", "20+"],
        ["F", "M", "X", "N"],
        ["20s", "30s", "40s", "50s"],
        ["1A", "1B", "2A", "2B"],
        ["2021 r", "2022 r", "2023 p", "2024 p"],
    ],
)
@pytest.mark.parametrize("above", [[], [["", "Early", "", "Late", ""]]])
def test_headings_that_look_like_symbols_stay_headings(opened, headings, above):
    table, said = opened([*above, ["Boat", *headings], *printed()[1:]])
    assert table.to_numpy().tolist() == COUNTS.tolist() and not said


@pytest.mark.parametrize("labels", [["F", "M"], ["<5", "5+"], ["1A", "1B"], ["<5", "<10"]])
def test_labels_that_look_like_symbols_stay_labels(opened, labels):
    rows = [["Coast", "Group", *PORTS]]
    for row, coast in enumerate(["East", "East", "West", "West"]):
        rows.append([coast, labels[row % 2], *COUNTS[row]])
    table, said = opened(rows)
    assert table.to_numpy().tolist() == COUNTS[:4].tolist() and not said


# ---- Flags


@pytest.mark.parametrize("form", ["{} p", "{} bu", "{}E", "{} [r][e]", "{} (p)", "{}†", "{}*"])
@pytest.mark.parametrize(
    "cells", [[(2, 1)], whole_row(0), whole_row(4), whole_column(0), whole_column(0)[:3]]
)
def test_a_flag_is_taken_off_its_number(opened, form, cells):
    table, said = opened(printed(cells, form))
    assert is_same(table, FRAME), said
    assert ("Left out the flag" in said) == (form != "{}*")


def test_flags_may_have_columns_of_their_own(opened):
    flags = ["", "p", "p", "p", "p", "p"]
    rows = [[*row[:2], flag, *row[2:]] for row, flag in zip(printed(), flags, strict=True)]
    assert is_same(opened(rows)[0], FRAME)


def test_a_suppressed_row_may_have_flags_in_their_own_columns(opened):
    rows = [["TIME", 2022, "", 2023, ""], ["Ferry", 97, "b", 305, ""]]
    rows += [["Yacht", ":", "c", ":", "c"], ["Tug", 33, "", 121, "p"]]
    assert opened(rows)[0].to_numpy().tolist() == [[97, 305], [33, 121]]


def test_a_unit_is_no_flag(opened):
    assert "holds '74k'" in opened(printed([(2, 1)], "{}k"))[1]


# ---- Rates

SHARE = 100 * COUNTS[1] / TOTALS
AGES = [31.4, 28.9, 40.2, 35.7]
RATES = {
    "a share of the total": ["Osuus", *SHARE.round(1)],
    "a share at full precision": ["Osuus", *SHARE],
    "a share of two rows": ["Osuus", *(100 * COUNTS[3] / (COUNTS[3] + COUNTS[0])).round(1)],
    "a ratio": ["Suhde", *(COUNTS[2] / COUNTS[4]).round(2)],
    "a change": ["Muutos", *(100 * COUNTS[1] / COUNTS[0] - 100).round(1)],
    "a unit": ["Wrecks per 1,000 boats", 12, 7, 31, 18],
    "a word and decimals": ["Average age of boats", *AGES],
}


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("position", [1, 3, 6])
@pytest.mark.parametrize("has_total", [False, True])
def test_a_rate_is_left_out_wherever_it_stands(opened, rate, position, has_total):
    rows = printed() + [["Total", *TOTALS]] * has_total
    rows.insert(position, RATES[rate])
    for table, said in (opened(rows), opened(transposed(rows))):
        assert is_same(table, FRAME) or is_same(table, FRAME.T), said
        assert f"other than counts, which would distort the map: {RATES[rate][0]!r}" in said


def test_rates_may_stand_in_both_directions(opened):
    rows = [*printed(total="Total"), ["Ikä", *AGES, 33.3]]
    more = ["Pituus", 21.5, 88.0, 12.3, 19.9, 54.1, 30.6, ""]
    table, said = opened([[*row, cell] for row, cell in zip(rows, more, strict=True)])
    assert is_same(table, FRAME) and "is no part of the total" in said


def test_a_rate_among_weighted_counts_is_known_by_its_ratio(opened):
    weighted = (COUNTS * 1.137).round(1)
    rows = [[name, *row] for name, row in zip(BOATS, weighted, strict=True)]
    rate = ["Osuus", *(100 * weighted[1] / weighted.sum(axis=0)).round(1)]
    assert opened([["", *PORTS], *rows, rate])[0].index.tolist() == BOATS


@pytest.mark.parametrize("heading", ["Late (%)", "Myöhässä"])
def test_each_group_may_have_its_own_rate(opened, heading):
    rows = [["", "East", "", "", "West", "", ""], ["", *["On time", "Late", heading] * 2]]
    for name, (a, b, c, d) in zip(BOATS, COUNTS, strict=True):
        rows.append([name, a, b, round(100 * b / (a + b), 1), c, d, round(100 * d / (c + d), 1)])
    table, said = opened(rows)
    assert table.to_numpy().tolist() == COUNTS.tolist(), said


def test_a_rate_may_be_suppressed_too(opened):
    table, said = opened([*printed(), ["Osuus", "..", *SHARE[1:].round(1)]])
    assert is_same(table, FRAME) and "suppressed" not in said


@pytest.mark.parametrize(
    "more",
    [
        [["Ikä", *AGES]],
        [["Osuus", *(100 * COUNTS[2] / TOTALS).round().astype(int)]],
        [["Accident rate", 12, 7, 31, 18]],
        [["Total", *TOTALS], ["Ikä", 31, 29, 40, 36]],
    ],
)
def test_one_sign_of_a_rate_is_only_a_doubt(opened, more):
    table, said = opened(printed() + more)
    assert len(table) == 6
    advice = pasted(r"may hold something other than counts.*pass (drop=.*)\.", said)
    assert is_same(opened(printed() + more, **as_options(advice))[0], FRAME)


@pytest.mark.parametrize(
    "row", [["Flat rate", 12, 7, 31, 18], ["Raft", *AGES], ["Other (%)", 9, 8, 7, 9]]
)
def test_a_row_that_the_total_holds_is_a_count(opened, row):
    table, said = opened([*printed(), row, ["Total", *(TOTALS + row[1:]).round(1)]])
    assert len(table) == 6 and "other than counts" not in said


@pytest.mark.parametrize("n_decimals", [0, 1, 4])
def test_sound_tables_have_no_rates(opened, n_decimals):
    rng = np.random.default_rng(n_decimals)
    for _ in range(40):
        shape = rng.integers(3, 9, 2)
        counts = rng.gamma(2, rng.choice([3, 40, 900]), shape).round(n_decimals)
        rows = [[f"Boat {row}", *values] for row, values in enumerate(counts)]
        header = ["", *(f"Port {column}" for column in range(shape[1]))]
        assert "other than counts" not in opened([header, *rows])[1]


def test_a_table_of_rates_alone_stays_whole(opened):
    shares = (100 * COUNTS / TOTALS).round(1)
    rows = [[f"{name} (%)", *row] for name, row in zip(BOATS, shares, strict=True)]
    table, said = opened([["", *PORTS], *rows, ["Total", *[100] * 4]])
    assert table.shape == FRAME.shape and "other than counts" not in said
    assert "sums to about 100" in told(lambda: cm.CA(table))[1]


# ---- Numbers among the notes, and rates that only their shape gives away


@pytest.mark.parametrize(
    "footer",
    [
        [["Total", TOTALS.sum()]],
        [["Page", 1]],
        [["Last year"], ["Total", 900, 800, 700, 950]],
    ],
)
def test_numbers_under_the_notes_are_no_category(opened, footer):
    table, said = opened([*printed(), ["Total", *TOTALS], [], ["Source: harbours"], *footer])
    assert is_same(table, FRAME), said
    assert footer[-1][0] in said


def test_a_last_section_with_one_count_stays_in_a_table_with_empty_cells(opened):
    table, _ = opened([*printed([(1, 2)], ""), [], ["Unpowered"], ["Raft", 7]])
    assert len(table) == len(BOATS) + 1


@pytest.mark.parametrize("turn", [list, transposed])
@pytest.mark.parametrize(
    ("last", "is_doubted"), [([54, 57, 52, 58], True), ([12, 71, 25, 88], False)]
)
def test_a_small_row_that_does_not_grow_with_its_columns_is_doubted(opened, turn, last, is_doubted):
    counts = COUNTS * [3, 20, 3, 20]
    rows = [[name, *row] for name, row in zip(BOATS, counts.tolist(), strict=True)]
    table, said = opened(turn([["", *PORTS], *rows, ["Osuus", *last]]))
    assert table.size == counts.size + len(last)
    assert ("'Osuus' stays level" in said) == is_doubted
