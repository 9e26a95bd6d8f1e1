"""Reading the arguments that name a column, give a value for each row, or pick out some rows."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..formula import get_column
from ..phrasing import argument_name, listing, show, suggest
from ..validation import as_list


def is_name(value: Any) -> bool:
    """Whether an argument such as ``weights=`` names a column, rather than holding one."""
    return value is not None and isinstance(value, Hashable) and not isinstance(value, tuple)


def named_columns(*arguments: PerRow) -> list[Hashable]:
    """Return the columns that these arguments name."""
    return [argument for argument in arguments if is_name(argument)]


def per_row(value: PerRow, frame: pd.DataFrame, argument: str) -> pd.Series:
    """Return the column that an argument names or holds."""
    if is_name(value):
        return get_column(frame, value)
    return aligned(value, frame.index, argument)


def of_rows(value: Any, index: pd.Index, is_kept: Array, argument: str) -> Any:
    """Cut an argument down to some of the rows, if it holds a value for each."""
    if value is None or is_name(value):
        return value
    return aligned(value, index, argument)[is_kept]


def aligned(values: Any, index: pd.Index, argument: str) -> pd.Series:
    """Return one value for each label of `index`: by label from a Series or dict, else in order."""
    if isinstance(values, dict):
        values = pd.Series(values)
    if isinstance(values, pd.Series):
        return _by_label(values, index, argument)
    if np.shape(values) != (len(index),):
        raise ValueError(
            f"{argument} must have one value for each of the {len(index):,} rows, not the shape "
            f"{np.shape(values)}. Pass a single column of that length."
        )
    return pd.Series(values, index=index)


def _by_label(values: pd.Series, index: pd.Index, argument: str) -> pd.Series:
    if values.index.equals(index):  # which holds even if labels repeat
        return values
    absent = index[~index.isin(values.index)]
    if len(absent):
        fault = f"lacks the labels {listing(absent, 3)}"
    elif not values.index.is_unique:
        fault = "repeats labels"
    else:
        return values.reindex(index)
    raise ValueError(
        f"{argument} {fault}. Its values are matched with the rows by label, so give exactly one "
        "for each. To match them by position, pass a plain array."
    )


def as_weights(column: pd.Series, argument: str = "weights") -> Array:
    """Return a checked copy of a column of weights, which later edits of the data cannot reach."""
    try:
        weights = column.astype(float).to_numpy(copy=True)
    except (TypeError, ValueError):
        raise ValueError(
            f"{argument} must be numbers, not {column.dtype} values. Check that this is the right "
            "column, and that none of its cells holds a word."
        ) from None
    # The least and the greatest need no temporary array, and a NaN fails both comparisons.
    if len(weights) == 0 or (weights.min() >= 0 and weights.max() < np.inf):
        return weights
    is_valid = np.isfinite(weights) & (weights >= 0)
    first = np.flatnonzero(~is_valid)[0]
    raise ValueError(
        f"{argument} must be finite and not negative or missing, but row "
        f"{show(column.index[first])} has {weights[first]}. Correct it, or set it to 0 to leave "
        "the row out."
    )


def find_positions(index: pd.Index, labels: Any, argument: str) -> Array:
    """Return the positions in `index` of one label, of several, or of what a mask marks.

    In a ``(term, level)`` index, either part alone will do.
    """
    if labels is None:
        return np.empty(0, dtype=np.intp)
    if _is_mask(labels, len(index)):
        return np.flatnonzero(aligned(labels, index, argument))
    if isinstance(labels, tuple) and index.nlevels > 1 and labels in index:
        labels = [labels]  # it is one label, and not a list of two

    is_named = np.zeros(len(index), dtype=bool)
    for label in as_list(labels):
        is_named[_locate(index, label, argument)] = True
    return np.flatnonzero(is_named)


def _is_mask(labels: Any, length: int) -> bool:
    is_array = isinstance(labels, pd.Series | np.ndarray)
    return is_array and labels.dtype == bool and len(labels) == length


def _locate(index: pd.Index, label: Any, argument: str) -> Any:
    """Return where a label is, as a position, a slice or a mask."""
    if label in index:
        return index.get_loc(label)
    # Try it as a level alone, and as text, since the command line gives numbers as text.
    matches = index.get_level_values(-1).astype(str) == str(label)
    if matches.sum() != 1:
        raise ValueError(
            argument_name(argument)
            + f" names {show(label)}, which is no label. {suggest(label, index)}"
        )
    return matches
