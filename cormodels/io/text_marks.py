"""Take off the apostrophe that keeps a spreadsheet from running a text as a formula.

A design's CSV has the level "+1 year" as "'+1 year" (see `report.spreadsheets`). A spreadsheet
keeps the apostrophe when it saves that file again, so it may also be met in a workbook.
"""

import re
from dataclasses import replace

import numpy as np

from .grid import Column, FoundTable

# Only an apostrophe before the start of a formula is such a mark, so "'90s" keeps its own.
_TEXT_MARK = re.compile(
    r"""
    ^'
    (?= '* [\s\x00-\x1f]*                   # any more apostrophes, and any blanks,
        [-=+@\uff1d\uff0b\uff0d\uff20] )    # before a formula's sign, plain or full-width
    """,
    re.VERBOSE,
)


def without_text_marks(table: FoundTable) -> FoundTable:
    """Take the mark off each cell and each column's name."""
    columns = {}
    questions = {}
    for name, column in table.columns.items():
        if "\0'" in column.joined:  # one search, which spares looking at each text
            column = _with_cells_unmarked(column)

        plain_name = _unmarked(name)
        if plain_name in table.columns or plain_name in columns:  # names must stay distinct
            plain_name = name
        columns[plain_name] = column
        if name in table.questions:
            questions[plain_name] = table.questions[name]
    return replace(table, columns=columns, questions=questions)


def _with_cells_unmarked(column: Column) -> Column:
    # The texts are taken as they were written, so that stray spaces can still be warned of.
    raw = np.fromiter(map(_unmarked, column.raw), object, len(column.raw))
    return replace(Column.from_codes(column.codes, raw), numbers=column.numbers)


def _unmarked(text: str) -> str:
    return _TEXT_MARK.sub("", text)
