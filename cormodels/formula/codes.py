"""A column of any dtype, to its distinct values and an integer code for each row.

This uses ``pd.factorize``, which takes 0.05 s for a million strings where patsy's coding takes 4 s.
Codes have the narrowest dtype that holds them, since there is one for each row and variable.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import as_printed
from ..phrasing import listing, show

_EXACT_INTEGERS = 2**53  # below it, a float64 holds every whole number


@dataclass(frozen=True, eq=False)
class Variable:
    """The values of a categorical variable, in their order.

    Attributes
    ----------
    name : str
        The name of its factor.
    values : Index
        Its distinct values, with none for a gap. A Categorical may declare some that no row has.
    ordered : bool
        Whether the data say that this order means something.
    declared : bool
        Whether the data call it categorical.
    degree : int
        The degree of the polynomial that its scores follow; 0 if they are free.
    """

    name: str
    values: pd.Index
    _: KW_ONLY
    ordered: bool = False
    declared: bool = False
    degree: int = 0

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "iufb"

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        """Join what several chunks saw of one variable, in the order the whole would have."""
        widest = max(parts, key=lambda part: len(part.values))
        if all(_is_subsequence(part.values, widest.values) for part in parts):
            return widest

        # No chunk has seen everything, so the values are sorted. That must undo no declared order.
        is_ordered = any(part.ordered for part in parts)
        if is_ordered and not all(part.values.is_monotonic_increasing for part in parts):
            raise ValueError(
                f"The chunks order the levels of {show(widest.name)} in different ways. Give them "
                "one CategoricalDtype, or write C(name, levels=[...])."
            )
        values = _distinct_values([part.values for part in parts])
        return replace(widest, values=values[_sort_order(values)])


class Coded(NamedTuple):
    """A variable, and each row's position among its values, (n_rows,); -1 is missing."""

    variable: Variable
    codes: Array


def encode(column: pd.Series, name: str, degree: int = 0) -> Coded:
    """Return a column's values and its signed codes.

    A Categorical keeps its own order, and lends its codes uncopied. Anything else is sorted.
    """
    if column.ndim != 1:
        raise ValueError(
            f"{show(name)} gives several columns, where one variable is needed. Write a term for "
            "each column, and join them with '+'."
        )
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = _plain_values(column.dtype.categories)
        variable = Variable(name, values, ordered=bool(column.dtype.ordered), declared=True)
        return Coded(variable, column.array.codes)
    if _is_arrow_dictionary(column.dtype):
        as_categorical = column.array.__arrow_array__().to_pandas()
        return encode(as_categorical, name)

    codes, values = _factorize(column, name)
    if values.dtype.kind == "f" and values.hasnans:
        # Arrow and nullable floats keep NaN apart from their own gaps, and made a value of it.
        return encode(column.astype(float), name)

    order = _sort_order(values)
    variable = Variable(name, values[order], degree=degree)
    return Coded(variable, renumber(codes, order, len(values)))


def renumber(codes: Array, kept: Array, n_values: int) -> Array:
    """Turn codes among `n_values` into positions in `kept`, a list of them. A gap stays -1."""
    # The table has one entry more, which the code -1 picks by counting from the end.
    # The code -1 reads the last entry, so there is a spare one for it.
    new_codes = np.full(n_values + 1, -1, dtype=signed_dtype(len(kept)))
    new_codes[kept] = np.arange(len(kept))
    return new_codes.take(codes)


def signed_dtype(highest: int) -> np.dtype[Any]:
    """Return the narrowest signed integer that holds the numbers up to `highest`."""
    return np.min_scalar_type(-highest - 1)


def check_distinct_labels(variable: Variable) -> None:
    """Refuse values that print alike, such as 1 and "1": they would pass for one level."""
    if variable.values.dtype != object:
        return
    texts = variable.values.map(str)
    if texts.has_duplicates:
        alike = variable.values[texts.duplicated(keep=False)]
        raise ValueError(
            f"{show(variable.name)} holds {listing(alike)}, as numbers and as text. Give the "
            "column one type, for example with astype(str)."
        )


def _is_arrow_dictionary(dtype: Any) -> bool:
    """Whether a dtype is Arrow's kind of Categorical, told without importing pyarrow."""
    return isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "ordered")


def _factorize(column: pd.Series, name: str) -> tuple[Array, pd.Index]:
    """Return a column's codes, and its values in the order in which they first occur."""
    try:
        if column.dtype == "float16":  # of which pandas can make no Index
            column = column.astype(float)
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise ValueError(
            f"{show(name)} holds lists or other values that cannot be levels ({error}). Give each "
            "row a single answer, for example with DataFrame.explode."
        ) from None
    return codes, _plain_values(values)


def _plain_values(values: pd.Index) -> pd.Index:
    """Drop nullable and Arrow dtypes, read a float32 as it prints, and turn 25.0 into 25.

    So a level is the same however its column was stored. Integers, for one, come as floats from
    pandas, Arrow or Polars as soon as one of them is missing.
    """
    if values.dtype.name == "str":  # the ordinary text of pandas 3
        return values.rename(None)
    if values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) < 8:
        short_floats = values.to_numpy(dtype=f"f{values.dtype.itemsize}")
        values = pd.Index(as_printed(short_floats))
    if values.dtype == object or pd.api.types.is_extension_array_dtype(values.dtype):
        # From a list, pandas infers the plain dtype. Tuples must not become a MultiIndex.
        values = pd.Index(values.tolist(), tupleize_cols=False)
    if _are_whole_floats(values):
        values = values.astype(np.int64)
    return values.rename(None)


def _are_whole_floats(values: pd.Index) -> bool:
    if values.dtype.kind != "f":
        return False
    return bool(np.all(np.abs(values) < _EXACT_INTEGERS) and np.all(values % 1 == 0))


def _sort_order(values: pd.Index) -> Array:
    """Return the positions that sort some values. Among mixed types, numbers come first."""

    def numbers_then_text(position: int) -> tuple[int, Any]:
        value = values[position]
        if isinstance(value, Real):
            return 0, value
        return 1, str(value)

    try:
        return values.argsort()
    except TypeError:
        return np.array(sorted(range(len(values)), key=numbers_then_text))


def _distinct_values(chunks: Sequence[pd.Index]) -> pd.Index:
    """Return each value that any chunk has, once."""
    distinct = dict.fromkeys(value for values in chunks for value in values.tolist())
    return _plain_values(pd.Index(list(distinct)))


def _is_subsequence(some: pd.Index, every: pd.Index) -> bool:
    """Whether `some` values are all among `every`, and in the same order."""
    if some.equals(every):
        return True
    remaining = iter(every.tolist())  # each search goes on from where the last one stopped
    return all(value in remaining for value in some.tolist())
