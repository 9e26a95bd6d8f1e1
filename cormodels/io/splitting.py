"""Split delimited text into columns, each in the way that is quickest for it.

A sample of the first rows sorts the columns into three kinds:

- Answers, which recur, are read as strings and coded at once.
- Free text is read as strings and left so, since coding it would save nothing.
- Ids and weights would take ten times as long to convert from strings. So pandas converts them
  itself, if they hold nothing that needs a decision. Should the rest of the file prove the sample
  wrong, everything is read again as strings.

The text is cut into blocks. Arrow splits those that it can (`arrow_blocks`), and pandas the others.

This module is here for speed alone. What the cells mean is decided in `values`.
"""

import io
import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from .arrow_blocks import split_with_arrow
from .grid import Column, ColumnPiece, recoded
from .numbers import AMBIGUOUS_NUMBER

# These sizes are our judgement.
SAMPLED_ROWS = 1000
_MOST_RECURRING_TEXTS = SAMPLED_ROWS / 2  # a column with more in the sample is "varied"
_MOST_TOP_ROWS = 20  # of titles and headings above the numbers
_BLOCK_BYTES = 1 << 22  # for one call of pandas, which holds a whole block as strings
_MOST_THREADS = 8
_SCAN_BYTES = 1 << 20  # searched at a time for leading zeros, to keep the masks small

_FIRST_INEXACT = 1e15  # a float holds any number of 15 digits, but not of more
_NO_MARK = "\x01"  # a control character

Cells = tuple[str, ...]  # the sample of one column


class CsvDialect(NamedTuple):
    """How a text file parts its cells."""

    separator: str
    skips_spaces: bool  # whether the spaces after a separator are no part of the cell


@dataclass(frozen=True, kw_only=True)
class _SplitPlan:
    """How to read each column, as judged from the sample. Columns are known by their positions.

    Attributes
    ----------
    dialect : CsvDialect
        How the cells are separated.
    decimal : str
        The decimal mark of the columns that pandas converts.
    varied : set of int
        The columns whose cells seldom recur.
    examples : dict of int to str
        The varied columns that pandas is to convert, each with one of its numbers as written.
    top_cells : list of tuples of str
        Each column's cells in the top rows. These may be titles and headings, which pandas could
        not convert, so they are taken from the sample.
    body_start : int
        The byte at which the rows under those begin.
    """

    dialect: CsvDialect
    decimal: str
    varied: set[int]
    examples: dict[int, str]
    top_cells: list[Cells]
    body_start: int


def split_into_columns(
    data: bytes, sample: list[list[str]], *, width: int, dialect: CsvDialect, decimal: str | None
) -> list[Column]:
    """Read `width` columns from UTF-8 text whose first rows are `sample`.

    Raises pandas' ParserError if a row has more cells than that.
    """
    plan = _make_plan(data, sample, width=width, dialect=dialect, decimal=decimal)
    if plan.examples and plan.decimal != dialect.separator:
        columns = _try_converting(data, plan)
        if columns is not None:
            return columns
    return _read_columns(data, replace(plan, examples={}))


# Planning from the sample


def _make_plan(
    data: bytes, sample: list[list[str]], *, width: int, dialect: CsvDialect, decimal: str | None
) -> _SplitPlan:
    empty_row = [""] * width  # so that there are `width` columns, however short the sample's rows
    columns = list(zip_longest(*sample, empty_row, fillvalue=""))
    varied = {
        j: cells for j, cells in enumerate(columns) if len(set(cells)) > _MOST_RECURRING_TEXTS
    }
    decimal = decimal or _likely_decimal(list(varied.values()), dialect.separator)

    examples = {}
    for j, cells in varied.items():
        example = _example_number(cells[_MOST_TOP_ROWS:], decimal)
        if example is not None:
            examples[j] = example

    n_top_rows = _count_top_rows([columns[j] for j in examples], decimal)
    return _SplitPlan(
        dialect=dialect,
        decimal=decimal,
        varied=set(varied),
        examples=examples,
        top_cells=[cells[:n_top_rows] for cells in columns],
        body_start=_end_of_rows(data, sample[:n_top_rows]),
    )


def _likely_decimal(columns: list[Cells], separator: str) -> str:
    """Choose the mark to convert with. `values` decides the file's mark later, on all its cells."""
    if separator == ",":
        return "."
    for cells in columns:
        if "," in "".join(cells) and _example_number(cells[_MOST_TOP_ROWS:], ","):
            return ","
    return "."


def _plain_number(decimal: str) -> re.Pattern[str]:
    """Match an empty cell, or a number as a program writes it: -12, 0.25 or 1.5e-07."""
    whole = "-?(0|[1-9][0-9]{0,14})"
    fraction = f"[{decimal}][0-9]+"
    exponent = "e-[0-9]{2}"
    return re.compile(f"{whole}({fraction})?({exponent})?|")


def _example_number(cells: Cells, decimal: str) -> str | None:
    """Return a number that stands for the cells, if all are plain and their decimal mark sure."""
    if not all(map(_plain_number(decimal).fullmatch, cells)):
        return None
    # The example must show the mark if any cell does, since it is the later stages' only evidence.
    fractions = [cell for cell in cells if decimal in cell]
    for cell in fractions or cells:
        if cell and not AMBIGUOUS_NUMBER.fullmatch(cell):
            return cell
    return None


def _count_top_rows(numeric_columns: list[Cells], decimal: str) -> int:
    """Count the rows down to the last with a word over the numbers. The first always counts."""
    plain_number = _plain_number(decimal)
    n_top_rows = 1
    for cells in numeric_columns:
        for i in range(_MOST_TOP_ROWS):
            if not plain_number.fullmatch(cells[i]):
                n_top_rows = max(n_top_rows, i + 1)
    return n_top_rows


def _end_of_rows(data: bytes, first_rows: list[list[str]]) -> int:
    """Return the byte after the first rows of a text. A quoted cell may span several lines."""
    n_breaks_in_cells = sum(cell.count("\n") for cell in chain(*first_rows))
    end = 0
    for _ in range(len(first_rows) + n_breaks_in_cells):
        line_end = data.find(b"\n", end)
        if line_end < 0:
            return len(data)
        end = line_end + 1
    return end


# Reading, a block to each thread


def _read_columns(data: bytes, plan: _SplitPlan) -> list[Column]:
    read_block = partial(_read_block, data, plan)
    try:
        # Threads help because pandas releases the interpreter's lock while it splits text.
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            blocks = list(pool.map(read_block, _cut_into_blocks(data, plan.body_start)))
    except pd.errors.ParserError:  # a cut may have fallen within a quoted cell
        blocks = [read_block(slice(plan.body_start, None))]

    blocks.insert(0, _places_for_top_rows(plan))
    return [
        _join_pieces(pieces, plan.examples.get(j)).with_headings(plan.top_cells[j])
        for j, pieces in enumerate(zip(*blocks, strict=True))
    ]


def _cut_into_blocks(data: bytes, start: int) -> list[slice]:
    """Cut the text from `start` on into blocks that end at line ends."""
    cuts = set()
    for position in range(start + _BLOCK_BYTES, len(data), _BLOCK_BYTES):
        line_end = data.find(b"\n", position)
        if 0 <= line_end < len(data) - 1:
            cuts.add(line_end + 1)
    edges = [start, *sorted(cuts), len(data)]
    return [slice(first, end) for first, end in pairwise(edges)]


def _places_for_top_rows(plan: _SplitPlan) -> list[ColumnPiece]:
    """Make up a block that holds the places of the top rows, until their cells are put in."""
    n_rows = len(plan.top_cells[0])
    pieces = []
    for j in range(len(plan.top_cells)):
        if j in plan.examples:
            pieces.append(ColumnPiece(np.zeros(n_rows)))
        elif j in plan.varied:
            pieces.append(ColumnPiece(np.full(n_rows, "x", object)))
        else:
            pieces.append(ColumnPiece.coded(np.array(["x"], object), np.zeros(n_rows, int)))
    return pieces


def _read_block(data: bytes, plan: _SplitPlan, block: slice) -> list[ColumnPiece]:
    text = memoryview(data)[block]
    pieces = None
    if not plan.dialect.skips_spaces:  # which Arrow cannot do
        pieces = split_with_arrow(
            text,
            width=len(plan.top_cells),
            separator=plan.dialect.separator,
            has_quotes=data.find(b'"', block.start, block.stop) >= 0,
            varied=plan.varied,
            numeric=plan.examples,
            decimal=_mark_to_convert_with(plan),
        )
    return pieces or _split_with_pandas(text, plan)


def _split_with_pandas(text: memoryview, plan: _SplitPlan) -> list[ColumnPiece]:
    # The block gets made-up first rows. They tell pandas the width, and their words keep it from
    # making numbers of coded answers. There is one for each top row, so that pandas' error about
    # the whole text gives the row's true number.
    width = len(plan.top_cells)
    made_up_row = plan.dialect.separator.join(plan.examples.get(j, "x") for j in range(width))
    n_made_up_rows = len(plan.top_cells[0])
    made_up_text = f"{made_up_row}\n".encode() * n_made_up_rows

    frame = pd.read_csv(
        io.BufferedReader(_ChainedBytes(made_up_text, text)),
        sep=plan.dialect.separator,
        skipinitialspace=plan.dialect.skips_spaces,
        decimal=_mark_to_convert_with(plan),
        header=None,
        dtype=dict.fromkeys(plan.examples, float),
        # Only an empty cell among numbers is missing here. What "NA" means is decided later.
        na_filter=bool(plan.examples),
        na_values={j: [""] for j in plan.examples},
        keep_default_na=False,
        skip_blank_lines=False,
        low_memory=False,
    )

    pieces = []
    for j, cells in frame[n_made_up_rows:].items():
        if j in plan.examples:
            pieces.append(ColumnPiece(cells.to_numpy(float)))
        elif j in plan.varied:
            pieces.append(ColumnPiece(cells.to_numpy(object)))
        else:
            codes, texts = pd.factorize(cells)
            pieces.append(ColumnPiece.coded(texts.to_numpy(object), codes))
    return pieces


def _mark_to_convert_with(plan: _SplitPlan) -> str:
    """Give pandas the decimal mark only if one of the numbers that it converts has proved it.

    Otherwise a later "2.000" would become 2 and leave no trace, though it may be two thousand.
    With a mark that no number has, pandas fails on that cell, and the column is read as text.
    """
    is_proved = any(plan.decimal in example for example in plan.examples.values())
    return plan.decimal if is_proved else _NO_MARK


def _join_pieces(pieces: Sequence[ColumnPiece], example: str | None) -> Column:
    """Put the blocks of one column together. It has an `example` if it was converted."""
    values = np.concatenate([piece.values for piece in pieces])
    if example is not None:
        return Column.from_numbers(values, example)

    block_codes = [piece.codes for piece in pieces if piece.codes is not None]
    if not block_codes:  # free text: each row has a text of its own
        return Column.from_codes(np.arange(len(values)), values)

    # Each block numbered its texts in its own way, so its codes are translated to common ones.
    common_codes, texts = pd.factorize(values)
    common_codes = common_codes.astype(np.min_scalar_type(-len(texts)))
    block_ends = np.cumsum([len(piece.values) for piece in pieces])
    translations = np.split(common_codes, block_ends[:-1])
    codes = np.concatenate(list(map(recoded, block_codes, translations)))
    return Column.from_codes(codes, texts)


class _ChainedBytes(io.RawIOBase):
    """Some bytes one after the other, as a stream that does not copy them first."""

    def __init__(self, *parts: bytes | memoryview) -> None:
        self.unread = [memoryview(part) for part in parts if len(part)]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self.unread:
            return 0
        part = self.unread.pop(0)
        size = min(len(buffer), len(part))
        buffer[:size] = part[:size]
        if size < len(part):
            self.unread.insert(0, part[size:])
        return size


# Checking that pandas' conversion lost nothing


def _try_converting(data: bytes, plan: _SplitPlan) -> list[Column] | None:
    """Read the columns with their numbers converted, unless that fails or loses something."""
    try:
        columns = _read_columns(data, plan)
    except ValueError:  # a word further down, or a mark that nothing has proved
        return None
    for j, example in plan.examples.items():
        if not _is_faithful(columns[j].numbers, example, data, plan.decimal):
            return None
    return columns


def _is_faithful(numbers: Any, example: str, data: bytes, decimal: str) -> bool:
    """Whether the conversion lost no digit, leading zero or thousands separator."""
    if (np.abs(numbers) >= _FIRST_INEXACT).any():
        return False
    if decimal in example:
        return True
    # The sample had only whole numbers. A later 1.234 may be thousands, and a later 007 a code.
    has_fraction = (numbers > np.floor(numbers)).any()
    return not has_fraction and not _may_have_leading_zero(data, decimal)


def _may_have_leading_zero(data: bytes, decimal: str) -> bool:
    """Whether any cell of the text, in any column, may begin with a zero and another digit."""
    # After these, a zero is in the middle of a number, date, time or word: 1.05, 12:05, Q05.
    continues_cell = np.zeros(256, bool)
    continues_cell[[code for code in range(128) if chr(code).isalnum()]] = True
    continues_cell[[ord(decimal), *b"./:_"]] = True

    for start in range(0, len(data), _SCAN_BYTES):
        # A window of four bytes slides along, so each stretch overlaps the next by three.
        stretch = np.frombuffer(data[start : start + _SCAN_BYTES + 3], np.uint8)
        two_before = stretch[:-3]
        before = stretch[1:-2]
        current = stretch[2:-1]
        after = stretch[3:]
        hits = np.flatnonzero((current == ord("0")) & _is_digit(after) & ~_is_digit(before))

        # A space or a hyphen may begin a cell, or stand within one, as in "2024-01-31 09:30".
        follows_break = (before[hits] == ord(" ")) | (before[hits] == ord("-"))
        follows_inner_break = follows_break & continues_cell[two_before[hits]]
        is_within_cell = continues_cell[before[hits]] | follows_inner_break
        if not is_within_cell.all():
            return True
    return False


def _is_digit(characters: Array) -> Array:
    """Mark the digits among bytes. Those below "0" wrap round, so one comparison does."""
    return characters - ord("0") < 10
