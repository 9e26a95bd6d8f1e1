"""Have pandas split delimited text into columns, each in the way that is quickest for it.

Answers are read as categories and free text as strings. Ids and weights would take ten times as
long as strings, so pandas converts them itself when they hold nothing that needs a decision.
"""

import io
import re
from contextlib import suppress
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from .grid import Column
from .numbers import TWO_WAYS

SAMPLE = 1000  # rows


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
        "," in "".join(starts[j]) and _example(starts[j][1:], ",") for j in varied
    )
    mark = decimal or ("," if commas else ".")
    lines = 1 + "".join(sample[0]).count("\n")
    rest = b"".join(data.split(b"\n", lines)[lines:])

    def read(examples: dict[int, str]) -> list[Column]:
        # A word stands in for the first row, or pandas would make numbers of some categories.
        stand_in = separator.join(examples.get(j, "x") for j in range(width))
        texts = {j: object if j in varied else "category" for j in range(width)}
        frame = pd.read_csv(
            io.BytesIO(f"{stand_in}\n".encode() + rest),
            sep=separator,
            skipinitialspace=spaced,
            decimal=mark if examples else ".",
            header=None,
            dtype=texts | dict.fromkeys(examples, float),
            na_filter=bool(examples),
            na_values={j: [""] for j in examples},
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,
        )
        return [_column(frame[j], examples.get(j)).with_cell(0, starts[j][0]) for j in frame]

    examples = {j: example for j in varied if (example := _example(starts[j][1:], mark))}
    if examples and mark != separator:
        with suppress(ValueError):  # a word further down
            columns = read(examples)
            if all(
                _is_faithful(columns[j].numbers, text, rest, mark) for j, text in examples.items()
            ):
                return columns
    return read({})


def _example(cells: tuple[str, ...], mark: str) -> str | None:
    """Return a number that stands for the cells, if all are plain and their decimal mark sure."""
    plain = re.compile(rf"-?(0|[1-9][0-9]{{0,14}})([{mark}][0-9]+)?(e-[0-9]{{2}})?|")
    if not all(map(plain.fullmatch, cells)):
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
    chars = np.frombuffer(data, np.uint8)
    zeros = np.flatnonzero(chars[1:-1] == ord("0"))
    before, after = chars[zeros], chars[zeros + 2]
    inside = np.zeros(256, bool)  # what precedes a zero within a number, date, time or word
    inside[[ord(mark), *b".-/:_", *(c for c in range(128) if chr(c).isalnum())]] = True
    return bool((~inside[before] & (after >= ord("0")) & (after <= ord("9"))).any())


def _column(cells: pd.Series, example: str | None = None) -> Column:
    if example:
        texts = np.array(["", example], object)
        return Column(cells.notna().to_numpy(np.int8), texts, texts, cells.to_numpy())
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return Column.coded(cells.cat.codes.to_numpy(), cells.cat.categories.to_numpy(object))
    return Column.coded(np.arange(len(cells)), cells.to_numpy())
