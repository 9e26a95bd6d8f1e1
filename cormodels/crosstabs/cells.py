"""What each cell of a printed table holds."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from ..aliases import Array
from ..io import Grid, is_number
from ..labels import spells_gap

DASHES = ("-", "–", "—", "*", "**")
_NUMBER = r"[-+]?[\d.,' \xa0\u202f]*\d(?:[eE][-+]?\d+)?"
# As in "n = 120", "62 (52%)" and "52% AB": a number, with what may stand round it.
_PRINTED = re.compile(
    rf"(?i:\(?n ?= ?)?\(?({_NUMBER})(\s?%)?\)?(?:\s*[(\[]?\s*{_NUMBER}\s?%[)\]]?)?"
    r"(?:(?<=[%)])\s*[A-Za-z]{1,8}|\s*[*↑↓▲▼]+)?"
)
_BESIDE = re.compile(r"(?<=\d)\s+(?=[\d.,]+\s?%)")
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
    match = _PRINTED.fullmatch(_BESIDE.sub(" (", text))
    return match if match and is_number(match[1]) else None


def bare(text: str) -> str:
    """Return the number in a cell, without what is printed round it."""
    match = None if text.isdecimal() else _printed(text)
    return match[1] if match else text


def _kind(text: str, missing: Collection[str]) -> Kind:
    if not text:
        return Kind.EMPTY
    if text.isdecimal():
        return Kind.NUMBER
    if match := _printed(text):
        return Kind.PERCENT if match[2] else Kind.NUMBER
    if text in DASHES or text in missing or spells_gap(text) or re.fullmatch(r"#[A-Z]\S+", text):
        return Kind.GAP
    return Kind.LETTERS if _LETTERS.fullmatch(text) else Kind.WORD


@dataclass(frozen=True)
class Cells:
    """A sheet's cells, and the kind of each."""

    grid: Grid
    kinds: Array

    @classmethod
    def of(cls, grid: Grid, missing: Collection[str]) -> Self:
        columns = [
            np.array([_kind(text, missing) for text in column.texts], np.int8)[column.codes]
            for column in grid.columns
        ]
        return cls(grid, np.column_stack(columns))
