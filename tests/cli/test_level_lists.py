"""The files of attributes and levels that ``cormodels design`` reads."""

from itertools import zip_longest
from pathlib import Path

import pytest
from exports import save
from helpers import factorial, told

from cormodels.cli.level_lists import read_level_lists

LEVELS = {
    "fuel": ["Shell", "None", "Esso", "NA", "Mean", "Total"],
    "price": [1.5, 2, 2.5],
    "wash": ["None", "1", "2"],
    "shop": ["yes", "no"],
}
IN_ROWS = [[name, *levels] for name, levels in LEVELS.items()]
IN_COLUMNS = [list(row) for row in zip_longest(*IN_ROWS, fillvalue="")]
IN_PAIRS = [[name, level] for name, levels in LEVELS.items() for level in levels]
NAMED_ONCE = [[name * (level == LEVELS[name][0]), level] for name, level in IN_PAIRS]
IN_CELLS = [[name, ", ".join(map(str, levels))] for name, levels in LEVELS.items()]
LAYOUTS = {
    "columns": IN_COLUMNS,
    "rows": IN_ROWS,
    "rows under numbered levels": [["Attribute", *(f"Level {k}" for k in range(1, 7))], *IN_ROWS],
    "rows in Finnish": [["Ominaisuus", *(f"Taso {k}" for k in range(1, 7))], *IN_ROWS],
    "rows under letters": [["Ominaisuus", *(f"Taso {k}" for k in "ABCDEF")], *IN_ROWS],
    "rows under one heading": [["Attribute", "Levels"], *IN_ROWS],
    "pairs": IN_PAIRS,
    "pairs under a header": [["Attribute", "Level"], *IN_PAIRS],
    "pairs in Finnish": [["Ominaisuus", "Taso"], *IN_PAIRS],
    "pairs with each name once": [["Ominaisuus", "Taso"], *NAMED_ONCE],
    "cells": [["Attribute", "Levels"], *IN_CELLS],
}


@pytest.fixture
def opened(tmp_path):
    def opened(rows, name="f.csv"):
        return told(lambda: read_level_lists(save(rows, tmp_path / name)))

    return opened


@pytest.mark.parametrize("name", ["f.csv", "f.xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_level_is_read(opened, layout, name):
    levels, said = opened(LAYOUTS[layout], name)
    assert levels == LEVELS
    assert bool(said) == (layout == "pairs in Finnish")  # which could be two attributes


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_title_and_a_note_are_left_out(opened, layout):
    rows = [["Petrol study"], [], *LAYOUTS[layout], [], ["Prices are for one litre."]]
    levels, said = opened(rows)
    assert levels == LEVELS and "'Petrol study', 'Prices are for one litre.'" in said


def test_a_note_that_adjoins_the_lists_is_kept_and_pointed_out(opened):
    levels, said = opened([*IN_COLUMNS, ["Source: our own stations"]])
    assert len(levels["fuel"]) == 7 and "looks like a note" in said


def test_a_file_that_can_be_read_both_ways_says_so(opened):
    rows = [["size", "small", "large"], ["colour", "red", "blue"], ["lid", "flat", "domed"]]
    levels, said = opened(rows)
    assert list(levels) == rows[0] and "also have a row for each attribute: 'size', 'col" in said
    levels, said = opened([["Attribute", "Level 1", "Level 2"], *rows])
    assert list(levels) == ["size", "colour", "lid"] and not said


@pytest.mark.parametrize("names", [["A1", "A2", "A3", "A4"], ["brand", "x1", "x2", "x3"]])
def test_numbered_attributes_are_no_header(opened, names):
    assert list(opened([names, *IN_COLUMNS[1:]])[0]) == names


def test_a_column_of_remarks_is_left_out(opened):
    rows = [["Attribute", "Level", "Remark"], *([*pair, "new"] for pair in IN_PAIRS)]
    levels, said = opened(rows)
    assert levels == LEVELS and "Left out the column 'Remark'" in said


def test_a_table_of_profiles_gives_its_levels(opened):
    levels = {"brand": ["Ajax", "Bolt"], "price": [10, 15, 20]}
    assert opened([list(levels), *factorial(**levels).to_numpy()])[0] == levels


def test_a_program_s_padding_and_row_numbers_are_no_levels(opened):
    rows = [["", "zone", "price", "lid"], [1, "EU", 5, "on"], [2, "UK", 6, "off"]]
    levels, said = opened([*rows, [3, "CH", 7, "NA"], [4, "NA", "NA", "NA"]])
    assert levels == {"zone": ["EU", "UK", "CH", "NA"], "price": [5, 6, 7], "lid": ["on", "off"]}
    assert "levels of 'lid' for an empty cell" in said and "numbers the rows" in said


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["size", "size"], ["S", "M"], ["L", "XL"]], "'size' is named twice"),
        ([["size", "", "price"], ["S", "on", 1], ["L", "off", 2]], "Give each attribute one name"),
        ([["size", "price"]], "has no levels"),
        ([["id", "x"], *([k, 1] for k in range(3000))], "the limit is 2,000"),
    ],
)
def test_what_is_no_list_of_levels_is_refused(opened, rows, message):
    assert message in opened(rows)[1]


def test_the_command_reads_short_rows_with_decimal_commas(run):
    Path("levels.csv").write_text("size;S;M;L\r\nprice;1,5;2,5\r\n", encoding="utf-8-sig")
    assert run("design", "levels.csv") == run("design", "size=S,M,L", "price=1.5,2.5")


def test_the_file_of_levels_is_read_as_the_flags_say(run, tmp_path):
    text = "město;cena\nPlzeň;1,5\nTřebíč;2,5\n"
    (tmp_path / "levels.csv").write_text(text, encoding="cp1250")
    status, output, _ = run("design", "levels.csv", "--encoding", "cp1250", "--decimal", ",")
    assert status == 0
    assert "Třebíč" in output
    assert "2.5" in output
    assert "how to read a file" in run("design", "a=1,2", "--sheet", "1")[2]


def test_lettered_headings_settle_a_square_of_words(opened):
    header = ["Attribut", "Niveau A", "Niveau B"]
    levels, said = opened([header, ["ville", "Nice", "Lyon"], ["vue", "mer", "cour"]])
    assert list(levels) == ["ville", "vue"] and not said
