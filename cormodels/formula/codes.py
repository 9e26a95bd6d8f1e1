"""A column of any dtype, to integer codes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import as_printed
from ..phrasing import listing, show


@dataclass(frozen=True, eq=False)
class Variable:
    """The values of a categorical variable, in their order."""

    name: str
    values: pd.Index
    ordered: bool = False
    declared: bool = False  # whether the data call it categorical
    degree: int = 0  # of the polynomial that its scores follow; 0 if they are free

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "iufb"

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        """Join what several chunks saw of one variable, in the order the whole would have."""
        widest = max(parts, key=lambda part: len(part.values))
        if all(_keeps_order(part.values, widest.values) for part in parts):
            return widest
        if any(part.ordered for part in parts) and not all(
            part.values.is_monotonic_increasing for part in parts
        ):
            raise ValueError(
                f"The chunks order the levels of {show(widest.name)} in different ways. Give them "
                "one CategoricalDtype, or write C(name, levels=[...])."
            )
        values = _plain(pd.Index(list(dict.fromkeys(v for p in parts for v in p.values.tolist()))))
        return replace(widest, values=values[_sorting(values)])


class Coded(NamedTuple):
    """A variable, and each row's position among its values; -1 is missing."""

    variable: Variable
    codes: Array


def encode(column: pd.Series, name: str, degree: int = 0) -> Coded:
    """Return a column's values and its signed codes.

    A Categorical keeps its own order, and lends its codes uncopied. Anything else is sorted.
    """
    if column.ndim != 1:
        raise ValueError(f"{show(name)} gives several columns, where one variable is needed.")
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = _plain(column.dtype.categories)
        return Coded(Variable(name, values, bool(column.dtype.ordered), True), column.array.codes)
    if isinstance(column.dtype, pd.ArrowDtype) and hasattr(column.dtype.pyarrow_dtype, "ordered"):
        return encode(column.array.__arrow_array__().to_pandas(), name)
    try:
        codes, found = pd.factorize(column.astype(float) if column.dtype == "float16" else column)
    except (TypeError, NotImplementedError) as error:
        raise ValueError(
            f"{show(name)} holds lists or other values that cannot be levels ({error}). Give each "
            "row a single answer, for example with DataFrame.explode."
        ) from None
    values = _plain(found)
    if values.dtype.kind == "f" and values.hasnans:  # Arrow and nullable floats keep NaN apart
        return encode(column.astype(float), name)
    order = _sorting(values)
    rank = np.full(len(values) + 1, -1, dtype=np.min_scalar_type(-len(values) - 1))
    rank[order] = np.arange(len(values))
    return Coded(Variable(name, values[order], degree=degree), rank.take(codes))


def check_distinct_labels(variable: Variable) -> None:
    """Refuse values that print alike, such as 1 and "1": they would pass for one level."""
    if variable.values.dtype == object:
        text = variable.values.map(str)
        if text.has_duplicates:
            raise ValueError(
                f"{show(variable.name)} holds {listing(variable.values[text.duplicated(False)])}, "
                "as numbers and as text. Give the column one type, for example with astype(str)."
            )


def _plain(values: pd.Index) -> pd.Index:
    """Drop nullable and Arrow dtypes, read a float32 as it prints, and turn 25.0 into 25."""
    if values.dtype.name == "str":
        return values.rename(None)
    if values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) < 8:
        values = pd.Index(as_printed(values.to_numpy(dtype=f"f{values.dtype.itemsize}")))
    if values.dtype == object or pd.api.types.is_extension_array_dtype(values.dtype):
        values = pd.Index(values.tolist(), tupleize_cols=False)
    if values.dtype.kind == "f" and np.all(np.abs(values) < 2**53) and np.all(values % 1 == 0):
        values = values.astype(np.int64)
    return values.rename(None)


def _sorting(values: pd.Index) -> Array:
    def mixed(i: int) -> tuple[bool, Any]:
        return (False, values[i]) if isinstance(values[i], Real) else (True, str(values[i]))

    try:
        return values.argsort()
    except TypeError:
        return np.array(sorted(range(len(values)), key=mixed))


def _keeps_order(some: pd.Index, every: pd.Index) -> bool:
    remaining = iter(every.tolist())
    return some.equals(every) or all(value in remaining for value in some.tolist())
