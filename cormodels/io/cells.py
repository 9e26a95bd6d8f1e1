"""Have pandas split delimited text into columns, each in the way that is quickest for it.

Answers and free text are read as strings. Ids and weights would then take ten times as long to
convert, so pandas converts them itself when they hold nothing that needs a decision.
"""

import io
import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain, pairwise, zip_longest
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from .grid import Column
from .numbers import TWO_WAYS

SAMPLE = 1000  # rows
_BLOCK = 1 << 22  # bytes
_MOST_HEAD = 20  # rows of titles and headings


def read_columns(
    data: bytes,
    sample: list[list[str]],
    width: int,
    decimal: str | None,
    separator: str,
    spaced: bool,
) -> list[Column]:
    """Read `width` columns from UTF-8 text whose first rows are `sample`."""
    starts = list(zip_longest(*sample, [""] * width, fillvalue=""))
    varied = {j for j, cells in enumerate(starts) if len(set(cells)) > SAMPLE / 2}
    commas = separator != "," and any(
        "," in "".join(starts[j]) and _example(starts[j][_MOST_HEAD:], ",") for j in varied
    )
    mark = decimal or ("," if commas else ".")
    examples = {j: example for j in varied if (example := _example(starts[j][_MOST_HEAD:], mark))}
    # Titles and headings come from the sample, so that the numbers under them can be converted.
    odd = (
        i for j in examples for i in range(_MOST_HEAD) if not _plain(mark).fullmatch(starts[j][i])
    )
    head, at = 1 + max(odd, default=0), 0
    for _ in range(head + "".join(chain(*sample[:head])).count("\n")):
        at = data.find(b"\n", at) + 1 or len(data)

    def read_block(examples: dict[int, str], block: slice) -> list[_CellReader]:
        # Words stand in for the first rows, or pandas would make numbers of some answers.
        stand_in, is_first = (
            separator.join(examples.get(j, "x") for j in range(width)),
            block.start == at,
        )
        start = f"{stand_in}\n".encode() * (head if is_first else 1)
        frame = pd.read_csv(
            io.BufferedReader(_Joined(start, memoryview(data)[block])),
            sep=separator,
            skipinitialspace=spaced,
            decimal=mark if examples else ".",
            header=None,
            dtype=dict.fromkeys(examples, float),
            na_filter=bool(examples),
            na_values={j: [""] for j in examples},
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,
        )[0 if is_first else 1 :]
        return [_CellReader.of(frame[j], j in varied, j in examples) for j in frame]

    def read(examples: dict[int, str]) -> list[Column]:
        try:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
                blocks = list(pool.map(partial(read_block, examples), _blocks(data, at)))
        except pd.errors.ParserError:  # a cut may have fallen within a quoted cell
            blocks = [read_block(examples, slice(at, None))]
        return [
            _column(parts, examples.get(j)).headed(starts[j][:head])
            for j, parts in enumerate(zip(*blocks, strict=True))
        ]

    if examples and mark != separator:
        with suppress(ValueError):  # a word further down
            columns = read(examples)
            if all(
                _is_faithful(columns[j].numbers, text, data, mark) for j, text in examples.items()
            ):
                return columns
    return read({})


def _blocks(data: bytes, start: int) -> list[slice]:
    """Cut text at line ends into blocks, which threads split side by side."""
    ends = {data.find(b"\n", at) + 1 for at in range(start + _BLOCK, len(data), _BLOCK)}
    return [slice(*cut) for cut in pairwise([start, *sorted(ends - {0, len(data)}), len(data)])]


class _CellReader(NamedTuple):
    """One column of a block: its values, or its codes among them if they recur."""

    values: Array
    codes: Array | None = None

    @classmethod
    def of(cls, cells: pd.Series, is_varied: bool, is_number: bool) -> Self:
        if is_varied:
            return cls(cells.to_numpy(float if is_number else object))
        codes, found = pd.factorize(cells)
        return cls(found.to_numpy(object), codes.astype(np.min_scalar_type(-len(found) - 1)))


class _Joined(io.RawIOBase):
    """Some bytes one after the other, as a stream that does not copy them first."""

    def __init__(self, *parts: bytes | memoryview) -> None:
        self.parts = [memoryview(part) for part in parts if len(part)]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self.parts:
            return 0
        size = min(len(buffer), len(self.parts[0]))
        buffer[:size], rest = self.parts[0][:size], self.parts[0][size:]
        self.parts[:1] = [rest] if len(rest) else []
        return size


def _plain(mark: str) -> re.Pattern[str]:
    return re.compile(rf"-?(0|[1-9][0-9]{{0,14}})([{mark}][0-9]+)?(e-[0-9]{{2}})?|")


def _example(cells: tuple[str, ...], mark: str) -> str | None:
    """Return a number that stands for the cells, if all are plain and their decimal mark sure."""
    if not all(map(_plain(mark).fullmatch, cells)):
        return None
    fractions = [cell for cell in cells if mark in cell]
    return next(
        (cell for cell in fractions or cells if cell and not TWO_WAYS.fullmatch(cell)), None
    )


def _is_faithful(numbers: Any, example: str, data: bytes, mark: str) -> bool:
    """Tell whether the conversion lost nothing: no digit, leading zero or thousands separator."""
    if (np.abs(numbers) >= 1e15).any():
        return False
    return mark in example or not ((numbers > np.floor(numbers)).any() or _has_padding(data, mark))


def _has_padding(data: bytes, mark: str) -> bool:
    """Tell whether any cell may begin with a zero and another digit."""
    inside = np.zeros(256, bool)  # what precedes a zero within a number, date, time or word
    inside[[ord(mark), *b".-/:_", *(c for c in range(128) if chr(c).isalnum())]] = True
    for start in range(0, len(data), 1 << 20):
        chars = np.frombuffer(data[start : start + (1 << 20) + 3], np.uint8)
        could = (
            (chars[2:-1] == ord("0")) & (chars[3:] - ord("0") < 10) & (chars[1:-2] - ord("0") > 9)
        )
        at = np.flatnonzero(could)
        if not (inside[chars[at + 1]] | ((chars[at + 1] == ord(" ")) & inside[chars[at]])).all():
            return True
    return False


def _column(parts: Sequence[_CellReader], example: str | None) -> Column:
    values = np.concatenate([part.values for part in parts])
    if example:
        texts = np.array(["", example], object)
        return Column((~np.isnan(values)).view(np.int8), texts, texts, values)
    if not (codes := [part.codes for part in parts if part.codes is not None]):
        return Column.coded(np.arange(len(values)), values)
    position, found = pd.factorize(values)
    ends = np.cumsum([len(part.values) for part in parts])
    own = np.split(position.astype(np.min_scalar_type(-len(found))), ends[:-1])
    return Column.coded(np.concatenate(list(map(np.take, own, codes))), found)
