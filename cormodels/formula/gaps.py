"""A gap, or missing value, stays a gap: an operation is taken on the rows that are complete.

In pandas, a comparison with NaN is False and one with ``pd.NA`` is missing. So ``age > 40`` would
give two answers for one file, by the dtype that it was read as. Here it is missing where the age
is, whatever the dtype. `steps` knows the exceptions, which deal with gaps themselves.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import as_printed


def over_complete_rows(
    operation: Callable[..., Any],
    operands: Sequence[Any],
    *,
    by_row: Sequence[bool],
    index: pd.Index,
) -> Any:
    """Take an operation without the rows in which an operand is missing, and leave gaps there.

    `by_row` says of each operand whether it has a value for each row of `index`. The others, such
    as a median, are passed whole.
    """
    gaps = _incomplete_rows(itertools.compress(operands, by_row), len(index))
    if not gaps.any():
        return operation(*operands)

    # The operation may need every row, as one with an array of the user's does. If it is simply
    # at fault, it fails again below.
    with suppress(Exception):
        result = operation(*_without_rows(operands, by_row, gaps))
        length = array_length(result)
        if length == np.count_nonzero(~gaps):
            if not _is_pandas(result) or _keeps_row_order(result, index[~gaps]):
                return with_gaps(result, gaps, index)
        elif pd.api.types.is_scalar(result) or length not in (None, len(index)):
            return result  # a summary of the complete rows
    return _blanked(operation(*operands), gaps, index)


def with_gaps(values: Any, gaps: Array, index: pd.Index) -> Any:
    """Lay the values of the complete rows out over all the rows, of which `gaps` is a mask."""
    if not gaps.any():
        return values
    position = np.where(gaps, -1, np.cumsum(~gaps) - 1)  # of each row, among the complete ones
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return pd.api.extensions.take(values, position, allow_fill=True)
    if isinstance(values, pd.Categorical):
        return values.take(position, allow_fill=True)

    table = as_pandas(values).reset_index(drop=True)
    if table.ndim == 1 and table.dtype.kind in "iub":
        table = table.convert_dtypes()  # or a gap would turn them into floats or objects
    return table.reindex(position).set_axis(index)


def with_safe_dtype(values: Any) -> Any:
    """Give a column the dtype that computes safely: NumPy's widest, or a nullable one for gaps.

    So an int8 does not overflow, and a column gives one answer however it was read. Anything but
    a column of numbers or booleans is left as it is.
    """
    if not isinstance(values, pd.Series) or isinstance(values.dtype, pd.CategoricalDtype):
        return values
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()

    if values.dtype.kind == "f":
        return _as_float64(values)
    if _holds_booleans(values):
        return values.astype("boolean" if values.hasnans else "bool")
    if _fits_int64(values.dtype):
        return values.astype("Int64" if values.hasnans else "int64")
    return values


def array_length(value: Any) -> int | None:
    """Return the length of a list, an array or a column; None for anything else."""
    is_array = isinstance(value, list) or len(getattr(value, "shape", ())) > 0
    return len(value) if is_array else None


def as_pandas(values: Any, index: pd.Index | None = None) -> pd.Series | pd.DataFrame:
    """Make a Series of one column of values, and a DataFrame of several."""
    if np.ndim(values) == 1:
        return pd.Series(values, index=index)
    return pd.DataFrame(values, index=index)


def _incomplete_rows(operands: Iterable[Any], n_rows: int) -> Array:
    """Return a mask of the rows in which any of the operands has a gap."""
    gaps = np.zeros(n_rows, dtype=bool)
    for operand in operands:
        missing = np.asarray(pd.isna(operand))
        gaps |= missing if missing.ndim == 1 else missing.any(axis=1)
    return gaps


def _without_rows(operands: Sequence[Any], by_row: Sequence[bool], gaps: Array) -> list[Any]:
    complete = []
    for operand, has_rows in zip(operands, by_row, strict=True):
        if has_rows:
            operand = with_safe_dtype(operand[~gaps])  # which need not be nullable any more
        complete.append(operand)
    return complete


def _blanked(result: Any, gaps: Array, index: pd.Index) -> Any:
    """Put the gaps into a result that was computed from all the rows, if it still has them."""
    if array_length(result) != len(index):
        return result
    if _is_pandas(result) and not _keeps_row_order(result, index):
        return result
    if isinstance(result, list):
        result = np.array(result)
    return with_gaps(result[~gaps], gaps, index)


def _is_pandas(result: Any) -> bool:
    return isinstance(result, pd.Series | pd.DataFrame)


def _keeps_row_order(result: pd.Series | pd.DataFrame, index: pd.Index) -> bool:
    """Whether a result has the rows' own labels, or the 0, 1, ... of one made from an array."""
    return result.index.equals(index) or result.index.equals(pd.RangeIndex(len(index)))


def _as_float64(column: pd.Series) -> pd.Series:
    floats = column.to_numpy(f"f{column.dtype.itemsize}", na_value=np.nan)
    if floats.itemsize < 8:
        floats = as_printed(floats)  # or a float32 of 1.99 would not equal a formula's 1.99
    return pd.Series(floats, column.index, name=column.name)


def _holds_booleans(column: pd.Series) -> bool:
    if column.dtype == object:  # which is how pandas reads booleans that have gaps
        return pd.api.types.infer_dtype(column) == "boolean"
    return column.dtype.kind == "b"


def _fits_int64(dtype: Any) -> bool:
    return dtype.kind == "i" or (dtype.kind == "u" and dtype.itemsize < 8)
