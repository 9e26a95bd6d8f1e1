"""A sheet of text cells, stored so that work is done once per distinct text."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..phrasing import listing


@dataclass
class Column:
    """A column whose cell ``i`` is ``texts[codes[i]]``. A text may be listed more than once."""

    codes: np.ndarray
    raw: np.ndarray  # the texts as they were written
    texts: np.ndarray  # the same without the spaces around them
    numbers: np.ndarray | None = None  # each row's value, if one text stands for all the numbers

    @classmethod
    def coded(cls, codes: np.ndarray, raw: np.ndarray) -> Self:
        return cls(codes, raw, np.fromiter(map(str.strip, raw), object, len(raw)))

    @classmethod
    def of(cls, cells: Iterable[str]) -> Self:
        return cls.coded(*pd.factorize(np.fromiter(cells, object)))

    @cached_property
    def joined(self) -> str:
        """The texts between zero characters: one search through it replaces one for each."""
        return "\0".join(["", *self.texts.tolist(), ""])

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def holds(self, text: str) -> np.ndarray:
        """Mark the rows whose cell is `text`."""
        matches = self.texts == text
        if matches.sum() == 1:  # comparing is quicker than looking up
            return self.codes == int(matches.argmax())
        return matches.take(self.codes) if matches.any() else np.zeros(len(self.codes), bool)

    def written(self, rows: np.ndarray) -> list[str]:
        """Return the texts of some rows, writing out any numbers that were converted."""
        texts = self.texts[self.codes[rows]].tolist()
        if self.numbers is None:
            return texts
        mark = "," if any("," in text and text[-1].isdigit() for text in self.raw[:2]) else "."
        return [
            text if math.isnan(number) else repr(number).removesuffix(".0").replace(".", mark)
            for text, number in zip(texts, self.numbers[rows].tolist(), strict=True)
        ]

    def headed(self, texts: Sequence[str], top: int = 0) -> Column:
        """Put `texts` in the cells from `top` on."""
        size, rows = len(self.raw) + len(texts), slice(top, top + len(texts))
        codes = self.codes.astype(np.promote_types(self.codes.dtype, np.min_scalar_type(-size)))
        codes[rows] = range(len(self.raw), size)
        if self.numbers is not None:
            self.numbers[rows] = np.nan
        raw = np.append(self.raw, np.array(texts, object))
        stripped = np.append(self.texts, np.array([text.strip() for text in texts], object))
        return replace(self, codes=codes, raw=raw, texts=stripped)

    def respelt(self, spell: Callable[[str], str]) -> Column:
        """Write each text anew."""
        texts = np.fromiter(map(spell, self.texts), object, len(self.texts))
        return replace(self, raw=texts, texts=texts)

    def take(self, rows: np.ndarray | slice) -> Column:
        """Keep some of the rows, and only the texts that occur in them."""
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), bool)
        used[codes] = True
        if self.numbers is not None and any(self.texts[2:][used[2:]]):  # a heading among numbers
            return Column.of(self.written(np.arange(len(self.codes))[rows]))
        renumber = (used.cumsum() - 1).astype(codes.dtype)
        numbers = None if self.numbers is None else self.numbers[rows]
        return Column(renumber.take(codes), self.raw[used], self.texts[used], numbers)


@dataclass
class CellGrid:
    """Every cell of a file, titles and empty rows included."""

    source: str  # what messages call it
    columns: list[Column]
    lengths: np.ndarray | None = None  # cells written in each row, if not the same in all
    merged: Sequence[tuple[int, int]] = ()  # the cells that repeat one merged over them from above
    separator: str | None = None

    @cached_property
    def filled(self) -> np.ndarray:
        """Rows × columns: whether the cell holds anything."""
        return np.array([~column.holds("") for column in self.columns], ndmin=2).T

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def quote(self, rows: Iterable[int]) -> str:
        """Give the start of some rows, for a message."""
        return listing((" ".join(filter(None, self.row(row)))[:60] for row in rows), most=3)


@dataclass
class FoundTable:
    """The named columns found in a grid."""

    columns: dict[str, Column]
    rows: np.ndarray  # the number that a spreadsheet gives each row
    questions: dict[str, str] = field(default_factory=dict)  # the texts behind the names

    def locate(self, name: str, text: str) -> str:
        """Say where a text first occurs, for a message."""
        row = self.rows[self.columns[name].holds(text).argmax()]
        return f"{text!r} in row {row} of {name!r}"
