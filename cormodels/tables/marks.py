"""Columns that mark some rows: the chosen alternatives, or the hold-outs."""

import numpy as np
import pandas as pd

from ..aliases import Array
from ..heuristics.valence import is_yes_no, valence
from ..phrasing import listing, show


def as_marks(column: pd.Series, name: str, mend: str | None = None) -> Array:
    """Read 0 and 1, truth values, or yes and no, as floats with NaN for a gap."""
    codes, found = pd.factorize(column)
    labels = found.tolist()
    if is_yes_no(labels):
        labels = [valence(label) > 0 for label in labels]
    if odd := [label for label in labels if label not in (0, 1)]:
        mend = mend or f"If it numbers the chosen alternative, write I({name} == alternative)."
        raise ValueError(
            f"{show(name)} must mark rows with 1 and 0, True and False, or yes and no, but holds "
            f"{listing(odd, 3)}. {mend}"
        )
    return np.array([*labels, np.nan], float)[codes]


def marked_rows(column: pd.Series, name: str) -> Array:
    """Return which rows a column marks. An empty cell marks nothing."""
    example = f"{name} == {show(column.dropna().iloc[-1])}" if column.notna().any() else name
    return as_marks(column, name, f"Mark them by a condition, such as {example}.") == 1
