"""What each cell of a printed table holds."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from ..aliases import Array
from ..io import CellGrid, is_number
from ..labels import spells_gap

DASHES = ("-", "–", "—", "*", "**")
_NUMBER = r"[-+]?[\d.,' \xa0\u202f]*\d(?:[eE][-+]?\d+)?"
_SHARE = rf"{_NUMBER}\s?%"
_MARKS = r"(?:(?<=[%)])\s*[A-Za-z]{1,8}|\s*[*↑↓▲▼]+|[a-f](?:, ?[a-z])*)?"  # of significance
# A count with its percentage, as in "62 (52%)" or "52% (62)"; or a number alone, as in "n = 120".
_FORMS = [
    re.compile(rf"(?P<number>{_NUMBER})(?:\s+{_SHARE}|\s*[(\[]{_NUMBER}\s?%?[)\]]){_MARKS}"),
    re.compile(rf"{_SHARE}\s*[(\[\s](?i:n ?= ?)?(?P<number>{_NUMBER})[)\]]?{_MARKS}"),
    re.compile(rf"\(?(?i:n ?= ?)?(?P<number>{_NUMBER})(?P<sign>\s?%)?\)?{_MARKS}"),
]
_LETTERS = re.compile(r"\(?([A-Z]( ?[A-Z]){0,7}|[a-z]( ?[a-z]){0,3})\)?")


class Kind(IntEnum):
    """What a cell holds. From GAP on, it can stand in the body of a table."""

    EMPTY = 0
    WORD = 1
    LETTERS = 2  # perhaps the marks of a significant difference
    GAP = 3
    NUMBER = 4
    PERCENT = 5


def _printed(text: str) -> re.Match[str] | None:
    matches = (form.fullmatch(text) for form in _FORMS)
    return next((match for match in matches if match and is_number(match["number"])), None)


def bare(text: str) -> str:
    """Return the number in a cell, without what is printed round it."""
    match = None if text.isdecimal() else _printed(text)
    return match["number"] if match else text


def _kind(text: str, missing: Collection[str]) -> Kind:
    if not text:
        return Kind.EMPTY
    if text.isdecimal():
        return Kind.NUMBER
    if match := _printed(text):
        return Kind.PERCENT if match.groupdict().get("sign") else Kind.NUMBER
    if text in DASHES or text in missing or spells_gap(text) or re.fullmatch(r"#[A-Z]\S+", text):
        return Kind.GAP
    return Kind.LETTERS if _LETTERS.fullmatch(text) else Kind.WORD


@dataclass(frozen=True)
class PrintedCells:
    """A sheet's cells, and the kind of each."""

    grid: CellGrid
    kinds: Array

    @classmethod
    def of(cls, grid: CellGrid, missing: Collection[str]) -> Self:
        columns = [
            np.array([_kind(text, missing) for text in column.texts], np.int8)[column.codes]
            for column in grid.columns
        ]
        kinds = np.column_stack(columns)
        signs = np.column_stack([column.holds("%") for column in grid.columns])
        for i in np.flatnonzero(
            (signs.sum(axis=1) > 1) & (signs == grid.filled)[:, 1:].all(axis=1)
        ):
            # A row of bare signs stands for those of the numbers under it, as far as an empty row.
            below = kinds[i : i + np.append(grid.filled[i:].any(axis=1), False).argmin()]
            below[signs[i] & (below == Kind.NUMBER)] = Kind.PERCENT
            kinds[i] = Kind.EMPTY
        return cls(grid, kinds)
