"""What each cell of a printed table holds."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from ...aliases import Array
from ...heuristics import lexicon
from ...heuristics.missing_codes import spells_gap
from ...heuristics.symbols import SymbolGrade, grade_symbol, part_flag
from ..grid import CellGrid
from ..numbers import is_number

# Digits with any marks of thousands and decimals. `is_number` then says whether they make sense.
_NUMBER = r"[-+]?[\d.,' \xa0\u202f]*\d(?:[eE][-+]?\d+)?"
_PERCENTAGE = rf"{_NUMBER}\s?%"
_THE_NUMBER = rf"(?P<number>{_NUMBER})"  # the one that is kept
_N_EQUALS = r"(?i:n ?= ?)?"

# What may follow a number, to mark a significant difference.
_COLUMN_LETTERS = r"(?<=[%)])\s*[A-Za-z]{1,8}"  # 52% BC
_STARS_OR_ARROWS = r"\s*[*↑↓▲▼]+"  # 62**
_SUBSCRIPTS = r"[a-f](?:, ?[a-z])*"  # 62a, b
_MARKS = rf"(?:{_COLUMN_LETTERS}|{_STARS_OR_ARROWS}|{_SUBSCRIPTS})?"

_IN_BRACKETS = rf"[(\[]{_NUMBER}\s?%?[)\]]"
_FORMS_OF_NUMBER = [
    # The count first: "62 52%", "62 (52%)" or "62 [52]"
    re.compile(rf"{_THE_NUMBER}(?:\s+{_PERCENTAGE}|\s*{_IN_BRACKETS}){_MARKS}"),
    # The percentage first: "52% 62", "52% (62)" or "52% (n=62)"
    re.compile(rf"{_PERCENTAGE}\s*[(\[\s]{_N_EQUALS}{_THE_NUMBER}[)\]]?{_MARKS}"),
    # One number: "62", "52%" or "(n = 120)"
    re.compile(rf"\(?{_N_EQUALS}{_THE_NUMBER}(?P<percent_sign>\s?%)?\)?{_MARKS}"),
]

# Marks of significance in a cell of their own: "(A)", "B C" or "ab". Fewer letters are allowed in
# lower case, where more would be a word.
_CAPITALS = r"[A-Z]( ?[A-Z]){0,7}"
_SMALL_LETTERS = r"[a-z]( ?[a-z]){0,3}"
_LETTERS = re.compile(rf"\(?({_CAPITALS}|{_SMALL_LETTERS})\)?")


class CellKind(IntEnum):
    """What a cell holds. The order matters: see `is_entry` and `is_figure`."""

    EMPTY = 0  # being zero, it lets ``kinds.any()`` ask whether anything is written
    WORD = 1
    LETTERS = 2  # perhaps the marks of a significant difference, or a symbol
    GAP = 3  # a dash, "n/a" or the like, in the place of a number
    SYMBOL = 4  # "..", "x" or the like, for a number that is not given; see `symbol_cells`
    NUMBER = 5
    PERCENT = 6


def is_entry(kinds: Array) -> Array:
    """Mark the cells that can stand in the body of a table: figures, gaps and symbols."""
    return kinds >= CellKind.GAP


def is_figure(kinds: Array) -> Array:
    """Mark the numbers and the percentages."""
    return kinds >= CellKind.NUMBER


@dataclass(frozen=True)
class PrintedCells:
    """A sheet's cells, and the kind of each.

    Attributes
    ----------
    grid : CellGrid
        The cells as text.
    kinds : (n_rows, n_columns) array of int8
        The `CellKind` of each.
    grades : (n_rows, n_columns) array of int8
        The `SymbolGrade` of each: how surely its text is a symbol, or a number with a flag.
    """

    grid: CellGrid
    kinds: Array
    grades: Array

    @classmethod
    def of(cls, grid: CellGrid, missing: Collection[str]) -> Self:
        """Classify the cells. `missing` holds the texts that the user has called missing."""
        kinds_by_column = []
        grades_by_column = []
        for column in grid.columns:
            # Each distinct text is judged once, however many cells hold it.
            kinds_of_texts = np.array([_kind_of(text, missing) for text in column.texts], np.int8)
            kinds_by_column.append(kinds_of_texts[column.codes])
            grades = np.array([_grade_of(text, missing) for text in column.texts], np.int8)
            grades_by_column.append(grades[column.codes])
        kinds = np.column_stack(kinds_by_column)
        _apply_rows_of_percent_signs(kinds, grid)
        return cls(grid, kinds, np.column_stack(grades_by_column))

    def text(self, row: int, column: int) -> str:
        """Return what is written in one cell."""
        return self.grid.columns[column][row]


def bare_number(text: str) -> str:
    """Return the number in a cell, without what is printed round it. Other texts are unchanged."""
    if text.isdecimal():  # as most cells are, which spares them the patterns
        return text
    match = _match_number(text)
    if match:
        return match["number"]
    number, _ = part_flag(text)
    return number if is_number(number) else text


def _match_number(text: str) -> re.Match[str] | None:
    for form in _FORMS_OF_NUMBER:
        match = form.fullmatch(text)
        if match and is_number(match["number"]):
            return match
    return None


def _kind_of(text: str, missing: Collection[str]) -> CellKind:
    if not text:
        return CellKind.EMPTY
    if text.isdecimal():  # as most cells are, which spares them the patterns
        return CellKind.NUMBER

    match = _match_number(text)
    if match:
        has_percent_sign = match.groupdict().get("percent_sign")
        return CellKind.PERCENT if has_percent_sign else CellKind.NUMBER
    grade = grade_symbol(text)
    if text in lexicon.DASHES or text in missing or spells_gap(text):
        is_symbol = grade == SymbolGrade.SURE and text not in missing  # "." or "*"
        return CellKind.SYMBOL if is_symbol else CellKind.GAP
    if _LETTERS.fullmatch(text) or grade >= SymbolGrade.USUAL:
        return CellKind.LETTERS
    return CellKind.WORD


def _grade_of(text: str, missing: Collection[str]) -> SymbolGrade:
    """Grade a text that is not yet known to be an entry."""
    if text.isdecimal() or _kind_of(text, missing) not in (CellKind.WORD, CellKind.LETTERS):
        return SymbolGrade.NONE
    number, grade = part_flag(text)
    if text[0].isdigit() and is_number(number):
        return grade
    return grade_symbol(text)


def _apply_rows_of_percent_signs(kinds: Array, grid: CellGrid) -> None:
    """Let a row of bare "%" stand for the signs of the numbers under it, down to an empty row.

    `kinds` is changed in place, and the row of signs itself then counts as empty.
    """
    is_sign = np.column_stack([column.holds("%") for column in grid.columns])
    has_several_signs = is_sign.sum(axis=1) > 1
    has_only_signs = (is_sign == grid.filled)[:, 1:].all(axis=1)  # but perhaps a label

    for row in np.flatnonzero(has_several_signs & has_only_signs):
        is_filled_row = grid.filled[row:].any(axis=1)
        n_adjoining = np.append(is_filled_row, False).argmin()
        below = kinds[row : row + n_adjoining]  # a view
        below[is_sign[row] & (below == CellKind.NUMBER)] = CellKind.PERCENT
        kinds[row] = CellKind.EMPTY
