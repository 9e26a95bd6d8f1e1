"""Whether weighted rows are the cells of a table, with counts, or respondents with survey weights.

A table lists each combination of its variables once, and has a good share of all that there could
be. Respondents repeat some combinations, and leave most of them out.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array

MOST_SEARCHED_ROWS = 100_000  # beyond it, searching the columns that a model does not use is slow

# The share of its possible cells that a table must have. Whole weights already speak for counts.
_FILLED_IF_WHOLE = 0.3
_FILLED_IF_FRACTIONAL = 0.6
# A sparse table may have fewer, but then most of its counts are 1.
_LEAST_SHARE_OF_ONES = 0.6


class WeightedRows(NamedTuple):
    """What tells a table from respondents' rows. Data in chunks give only the first field."""

    n_cells: float  # how many combinations the model's variables have
    patterns: pd.DataFrame | None  # (rows, variables): each row's combination
    frame: pd.DataFrame | None  # the data, with the columns that the model does not use
    weights: Array | None  # (rows,)


def look_like_cells(rows: WeightedRows, *, n_rows: int, are_whole: bool, column: str) -> bool:
    """Whether the rows seem to be the cells of a table.

    `are_whole` says whether all the weights are whole numbers, and `column` is their name.
    """
    least_filled = _FILLED_IF_WHOLE if are_whole else _FILLED_IF_FRACTIONAL
    is_large = n_rows >= MOST_SEARCHED_ROWS
    if n_rows <= rows.n_cells:
        is_filled = n_rows / rows.n_cells >= least_filled or (are_whole and _mostly_ones(rows))
        if is_large:
            return is_filled and not _has_repeats(rows)
        if not _has_repeats(rows):
            return is_filled

    # Combinations repeat, but the table may have more variables than the model.
    if is_large or rows.frame is None:
        return False
    variables = rows.frame.loc[:, rows.frame.columns.map(str) != column]
    return _is_table(variables, n_rows, least_filled)


def _mostly_ones(rows: WeightedRows) -> bool:
    return rows.weights is not None and bool(np.mean(rows.weights == 1) > _LEAST_SHARE_OF_ONES)


def _has_repeats(rows: WeightedRows) -> bool:
    return rows.patterns is not None and bool(rows.patterns.duplicated().any())


def _is_table(variables: pd.DataFrame, n_rows: int, least_filled: float) -> bool:
    try:
        sizes = variables.nunique(dropna=False).tolist()
    except TypeError:  # a column holds lists, or something else that cannot be counted
        return False
    has_id = max(sizes) >= n_rows
    is_filled = len(variables) / math.prod(sizes) >= least_filled
    return is_filled and not has_id and not variables.duplicated().any()
