"""A sheet of text cells, stored so that work is done once per distinct text.

A million answers to one question are only a handful of texts. So a `Column` holds those texts and
a small code for each row, and the later stages trim, match and convert the texts alone.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ..phrasing import listing
from .numbers import is_measure

LONGEST_QUOTATION = 60  # characters of a row or a cell in a message

# What a column holds is judged from its first rows. All of these are our judgement.
ROWS_JUDGED = 300  # enough for each answer of a question to recur, and quick to count
_LEAST_SHARE_OF_MEASURES = 0.8  # which leaves room for "don't know" and typing errors
_FEWEST_MEASURES = 2
_FEWEST_IDS = 3

# A column of converted numbers begins with two texts: the empty one, and the example.
_N_STAND_INS = 2

# Comparing one-byte codes with a number is some fifty times as quick as looking each up.
_MOST_TEXTS_COMPARED = 32
_FEWEST_ROWS_COMPARED = 10_000  # with fewer, the calls themselves take longer than the look-up
_N_BYTE_VALUES = 256


def recoded(codes: np.ndarray, new_codes: np.ndarray) -> np.ndarray:
    """Return ``new_codes[codes]``. NumPy would first widen every code to eight bytes."""
    if codes.itemsize > 1 or new_codes.itemsize > 1:
        return new_codes.take(codes)
    translation = new_codes.tobytes()[:_N_BYTE_VALUES].ljust(_N_BYTE_VALUES)
    return np.frombuffer(bytearray(codes.data).translate(translation), new_codes.dtype)


def _occurring(codes: np.ndarray, n_texts: int) -> np.ndarray:
    """Mark the texts whose code occurs."""
    if n_texts <= _MOST_TEXTS_COMPARED and len(codes) >= _FEWEST_ROWS_COMPARED:
        return np.array([code in codes[:ROWS_JUDGED] or code in codes for code in range(n_texts)])
    occurs = np.zeros(n_texts, bool)
    occurs[codes] = True
    return occurs


class ColumnPiece(NamedTuple):
    """Some rows of a column: their cells, or else their distinct texts and each cell's code."""

    values: np.ndarray
    codes: np.ndarray | None = None

    @classmethod
    def coded(cls, texts: np.ndarray, codes: np.ndarray) -> Self:
        """Keep the codes in the narrowest signed type: mostly one byte each, and not eight."""
        return cls(texts, codes.astype(np.min_scalar_type(-len(texts) - 1)))


@dataclass
class Column:
    """A column whose cell ``i`` is ``texts[codes[i]]``. A text may be listed more than once.

    Attributes
    ----------
    codes : (n_rows,) array of int
        Each row's position among the texts, in a type as narrow as it can be.
    raw : (n_texts,) array of str
        The texts as they were written.
    texts : (n_texts,) array of str
        The same without the spaces around them.
    numbers : (n_rows,) array of float, or None
        Each row's value, if pandas has converted the column already (see `splitting`). The texts
        are then "", one example that stands for all the numbers, and any headings.
    """

    codes: np.ndarray
    raw: np.ndarray
    texts: np.ndarray
    numbers: np.ndarray | None = None

    @classmethod
    def from_codes(cls, codes: np.ndarray, raw: np.ndarray) -> Self:
        trimmed = np.fromiter(map(str.strip, raw), object, len(raw))
        return cls(codes, raw, trimmed)

    @classmethod
    def from_cells(cls, cells: Iterable[str]) -> Self:
        codes, raw = pd.factorize(np.fromiter(cells, object))
        return cls.from_codes(codes, raw)

    @classmethod
    def from_numbers(cls, numbers: np.ndarray, example: str) -> Self:
        stand_ins = np.array(["", example], object)
        codes = (~np.isnan(numbers)).view(np.int8)  # 0 for a gap and 1 for a number, without a copy
        return cls(codes=codes, raw=stand_ins, texts=stand_ins, numbers=numbers)

    @cached_property
    def joined(self) -> str:
        """The texts between zero characters: one search through it replaces one for each."""
        return "\0".join(["", *self.texts.tolist(), ""])

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def holds(self, text: str) -> np.ndarray:
        """Mark the rows whose cell is `text`."""
        is_match = self.texts == text
        n_matches = is_match.sum()
        if n_matches == 0:
            return np.zeros(len(self.codes), bool)
        if n_matches == 1:  # comparing is quicker than looking up
            return self.codes == int(is_match.argmax())
        return is_match.take(self.codes)

    def holds_once(self, text: str) -> bool:
        """Whether `text` is in exactly one row, as a heading or a note would be."""
        return bool(self.holds(text).sum() == 1)

    def written(self, rows: np.ndarray) -> list[str]:
        """Return the texts of some rows, writing out any numbers that were converted."""
        texts = self.texts[self.codes[rows]].tolist()
        if self.numbers is None:
            return texts

        has_comma = any("," in text and text[-1].isdigit() for text in self.raw[:_N_STAND_INS])
        decimal = "," if has_comma else "."
        for i, number in enumerate(self.numbers[rows].tolist()):
            if not math.isnan(number):
                texts[i] = repr(number).removesuffix(".0").replace(".", decimal)
        return texts

    def with_headings(self, headings: Sequence[str], top: int = 0) -> Column:
        """Put `headings` in the cells from row `top` on. This column is not to be used again."""
        rows = slice(top, top + len(headings))
        n_texts = len(self.raw) + len(headings)
        code_type = np.promote_types(self.codes.dtype, np.min_scalar_type(-n_texts))
        codes = self.codes.astype(code_type)
        codes[rows] = range(len(self.raw), n_texts)
        if self.numbers is not None:
            self.numbers[rows] = np.nan  # in place, to spare a copy of the whole column

        trimmed = [heading.strip() for heading in headings]
        raw = np.append(self.raw, np.array(headings, object))
        texts = np.append(self.texts, np.array(trimmed, object))
        return replace(self, codes=codes, raw=raw, texts=texts)

    def respelt(self, spell: Callable[[str], str]) -> Column:
        """Write each text anew."""
        texts = np.fromiter(map(spell, self.texts), object, len(self.texts))
        return replace(self, raw=texts, texts=texts)

    def take(self, rows: np.ndarray | slice) -> Column:
        """Keep some of the rows, and only the texts that occur in them."""
        codes = self.codes[rows]
        is_used = _occurring(codes, len(self.texts))

        numbers = None
        if self.numbers is not None:
            kept_headings = self.texts[_N_STAND_INS:][is_used[_N_STAND_INS:]]
            if any(kept_headings):  # they were data after all, so the column is not all numbers
                kept_rows = np.arange(len(self.codes))[rows]
                return Column.from_cells(self.written(kept_rows))
            numbers = self.numbers[rows]

        new_code = (is_used.cumsum() - 1).astype(codes.dtype)
        return Column(
            codes=recoded(codes, new_code),
            raw=self.raw[is_used],
            texts=self.texts[is_used],
            numbers=numbers,
        )


@dataclass(frozen=True)
class ColumnContents:
    """What some rows of a column hold, by which a cell that does not belong can be told.

    Attributes
    ----------
    counts : Counter
        How often each text occurs. Empty cells are not counted.
    n_rows : int
        The rows that were looked at, empty or not.
    """

    counts: Counter[str]
    n_rows: int

    @classmethod
    def of(cls, column: Column, rows: np.ndarray) -> Self:
        filled_cells = filter(None, column.written(rows))
        return cls(Counter(filled_cells), len(rows))

    @cached_property
    def are_measures(self) -> bool:
        """Whether nearly all the cells are numbers, percentages or times."""
        n_measures = sum(count for text, count in self.counts.items() if is_measure(text))
        return n_measures >= max(_FEWEST_MEASURES, _LEAST_SHARE_OF_MEASURES * self.counts.total())

    @property
    def are_answers(self) -> bool:
        """Whether the texts recur: on average, each at least twice."""
        return 0 < len(self.counts) <= self.counts.total() / 2

    @property
    def are_worded_answers(self) -> bool:
        """Whether the texts recur, and are words rather than codes."""
        return self.are_answers and not self.are_measures

    @property
    def are_ids(self) -> bool:
        """Whether every row has a text, and no two the same."""
        return len(self.counts) == self.n_rows and self.n_rows >= _FEWEST_IDS

    @property
    def tick(self) -> str | None:
        """The one text of a column that holds it or nothing, as a tick box does."""
        if len(self.counts) == 1 and self.counts.total() < self.n_rows:
            return next(iter(self.counts))
        return None


@dataclass
class CellGrid:
    """Every cell of a file, titles and empty rows included.

    Attributes
    ----------
    source : str
        What messages call the file or the sheet.
    columns : list of Column
        All are equally long, and short rows are padded with empty cells.
    lengths : (n_rows,) array of int, or None
        How many cells were written in each row of a text file, if not the same in all.
    merged : sequence of (row, column)
        The cells of a workbook that repeat one merged over them from above.
    separator : str or None
        What parted the cells of a text file.
    """

    source: str
    columns: list[Column]
    lengths: np.ndarray | None = None
    merged: Sequence[tuple[int, int]] = ()
    separator: str | None = None

    @cached_property
    def filled(self) -> np.ndarray:
        """Whether each cell holds anything, of shape (n_rows, n_columns)."""
        return np.array([~column.holds("") for column in self.columns], ndmin=2).T

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def quote(self, rows: Iterable[int]) -> str:
        """Give the start of some rows, for a message."""
        starts = []
        for row in rows:
            filled_cells = filter(None, self.row(row))
            starts.append(" ".join(filled_cells)[:LONGEST_QUOTATION])
        return listing(starts, most=3)


@dataclass
class FoundTable:
    """The named columns found in a grid, still as text.

    Attributes
    ----------
    columns : dict of str to Column
        The rows of data, without header, notes or totals.
    row_numbers : (n_rows,) array of int
        The number that a spreadsheet gives each of those rows, counted from 1.
    questions : dict of str to str
        The texts behind the names, where the header has them.
    """

    columns: dict[str, Column]
    row_numbers: np.ndarray
    questions: dict[str, str] = field(default_factory=dict)

    def with_columns(self, changed: dict[str, Column]) -> FoundTable:
        """Return the table with some of its columns replaced."""
        return replace(self, columns=self.columns | changed)

    def holds(self, name: str, text: str) -> bool:
        """Whether any cell of a column is written as `text`."""
        return text in self.columns[name].texts

    def locate(self, name: str, text: str) -> str:
        """Say where a text first occurs in a column, for a message."""
        first = self.columns[name].holds(text).argmax()
        return f"{text!r} in row {self.row_numbers[first]} of {name!r}"
