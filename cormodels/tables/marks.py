"""Columns that mark some rows: the chosen alternatives, or the hold-outs."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import parse_condition
from ..heuristics.ticks import is_empty_box, is_tick
from ..heuristics.valence import is_yes_no, valence
from ..phrasing import listing, show

_DIGITS = {"0": 0, "1": 1}  # as a file that was read as text has them


def parse_mark(mark: Any, columns: Sequence[Hashable]) -> Any:
    """Read a column's name or a condition as a `Factor`. Any other argument stays as it is."""
    if not isinstance(mark, str):
        return mark
    return parse_condition(mark, columns)


def as_marks(column: pd.Series, name: str, mend: str | None = None) -> Array:
    """Read 0 and 1, truth values, yes and no, or tick boxes, as floats with NaN for a gap.

    Any other value is an error, which ends with `mend`; by default, advice for a column of choices.
    """
    codes, distinct = pd.factorize(column)
    values = distinct.tolist()
    if is_yes_no(values):
        values = [valence(value) > 0 for value in values]
    elif all(is_tick(value) or is_empty_box(value) for value in values):
        values = [is_tick(value) for value in values]

    values = [_DIGITS.get(value, value) for value in values]
    others = [value for value in values if value not in (0, 1)]
    if others:
        mend = mend or f"If it numbers the chosen alternative, write I({name} == alternative)."
        cause = (
            f"{show(name)} must mark rows with 1 and 0, True and False, or yes and no, but holds "
            f"{listing(others, 3)}. "
        )
        raise ValueError(cause + mend)
    marks = np.array([*values, np.nan], dtype=float)  # a gap has the code -1, so it reads the last
    return marks[codes]


def marked_rows(column: pd.Series, name: str) -> Array:
    """Return which rows a column marks. An empty cell marks nothing."""
    filled = column.dropna()
    example = f"{name} == {show(filled.iloc[-1])}" if len(filled) else name
    return as_marks(column, name, f"Mark them by a condition, such as {example}.") == 1
