"""A gap stays a gap: each step of an expression is taken on the rows that are complete.

So ``age > 40`` is missing where the age is, whatever its dtype. The exceptions are the steps that
deal with gaps themselves, which are known by the names that they use.
"""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import CodeType
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import as_printed

_TESTS_AND_FILLS = """
    isna isnull notna notnull isnan isfinite is_na fillna ffill bfill interpolate combine_first
    coalesce nan_to_num fmax fmin nanmean nansum nanmin nanmax nanmedian na skipna fill_value
"""
# These keep gaps without help, or need every row in its place.
_TRANSPARENT = """
    I C factor as_factor ordered ifelse where mask select replace _either
    concat column_stack cbind DataFrame to_frame shift diff pct_change index
"""
TYPE_TESTS = frozenset({"isinstance", "type"})
GAP_TESTS = frozenset({"isna", "isnull", "notna", "notnull", "isnan", "is_na"})
OVER_AVAILABLE = frozenset({"mean", "median", "count", "min", "max", "std", "var", "nunique"})
HANDLERS, TRANSPARENT = frozenset(_TESTS_AND_FILLS.split()), frozenset(_TRANSPARENT.split())


def handles_gaps(function: Any) -> bool:
    """Whether a user's own function tests for gaps, or fills them."""
    code = getattr(getattr(function, "func", function), "__code__", function)
    library = str(getattr(function, "__module__", "")).partition(".")[0]
    if not isinstance(code, CodeType) or library in ("numpy", "pandas", "scipy"):
        return False
    inner = (own for own in code.co_consts if isinstance(own, CodeType))
    names = set(code.co_names)
    replaces = {"replace", "nan"} <= names
    return (
        replaces or not names.isdisjoint({*HANDLERS, *TYPE_TESTS}) or any(map(handles_gaps, inner))
    )


def plain(values: Any) -> Any:
    """Give a column the dtype that computes safely: NumPy's widest, or a nullable one for gaps."""
    if not isinstance(values, pd.Series) or isinstance(values.dtype, pd.CategoricalDtype):
        return values
    values = values.sparse.to_dense() if isinstance(values.dtype, pd.SparseDtype) else values
    kind = values.dtype.kind
    if values.dtype == object and pd.api.types.infer_dtype(values) == "boolean":
        kind = "b"
    if kind == "f":
        floats = values.to_numpy(f"f{values.dtype.itemsize}", na_value=np.nan)
        floats = as_printed(floats) if floats.itemsize < 8 else floats
        return pd.Series(floats, values.index, name=values.name)
    if kind == "u" and values.dtype.itemsize == 8:
        return values
    names = {"b": ("bool", "boolean"), "i": ("int64", "Int64"), "u": ("int64", "Int64")}
    return values.astype(names[kind][int(values.hasnans)]) if kind in names else values


def length(value: Any) -> int | None:
    """Return the length of a list, an array or a column; None for anything else."""
    is_array = isinstance(value, list) or len(getattr(value, "shape", ())) > 0
    return len(value) if is_array else None


def with_gaps(values: Any, gaps: Array, index: pd.Index) -> Any:
    """Lay the values of the complete rows out over all the rows."""
    if not gaps.any():
        return values
    position = np.where(gaps, -1, np.cumsum(~gaps) - 1)
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return pd.api.extensions.take(values, position, allow_fill=True)
    if isinstance(values, pd.Categorical):
        return values.take(position, allow_fill=True)
    table = (pd.Series if np.ndim(values) == 1 else pd.DataFrame)(values).reset_index(drop=True)
    if table.ndim == 1 and table.dtype.kind in "iub":
        table = table.convert_dtypes()
    return table.reindex(position).set_axis(index)


def over_complete_rows(
    step: Callable[..., Any], operands: Sequence[Any], by_row: Sequence[bool], index: pd.Index
) -> Any:
    """Take a step without the rows in which an operand is missing, and leave gaps there."""
    gaps = np.zeros(len(index), dtype=bool)
    for own in itertools.compress(operands, by_row):
        missing = np.asarray(pd.isna(own))
        gaps |= missing if missing.ndim == 1 else missing.any(axis=1)
    if not gaps.any():
        return step(*operands)
    with suppress(Exception):  # it may need every row; if it is at fault, it fails again below
        pairs = zip(operands, by_row, strict=True)
        result = step(*(plain(own[~gaps]) if cut else own for own, cut in pairs))
        if length(result) == np.count_nonzero(~gaps):
            if not isinstance(result, pd.Series | pd.DataFrame) or _in_order(result, index[~gaps]):
                return with_gaps(result, gaps, index)
        elif pd.api.types.is_scalar(result) or length(result) not in (None, len(index)):
            return result
    result = step(*operands)
    if length(result) != len(index) or not _in_order(result, index):
        return result
    return with_gaps((np.array(result) if isinstance(result, list) else result)[~gaps], gaps, index)


def _in_order(result: Any, index: pd.Index) -> bool:
    if not isinstance(result, pd.Series | pd.DataFrame):
        return True
    return result.index.equals(index) or result.index.equals(pd.RangeIndex(len(index)))
