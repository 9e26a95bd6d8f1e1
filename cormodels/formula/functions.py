"""The functions that a formula can call: patsy's, and those that an R user types."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy.builtins

from ..aliases import Array
from ..phrasing import listing
from .codes import encode
from .gaps import over_complete_rows, with_gaps


def categorical(data: Any, contrast: Any = None, levels: Iterable[Any] | None = None) -> pd.Series:
    """Mark a variable as categorical: the ``C()`` of formulas."""
    column = pd.Series(data)
    variable, codes = encode(column, "C()")
    order = variable.values
    if levels is not None:
        order = pd.Index(list(levels))
        position = {value: i for i, value in enumerate(order)}
        used = variable.values[np.unique(codes[codes >= 0])]
        if absent := [value for value in used if value not in position]:
            raise ValueError(f"levels= lacks {listing(absent)}. List every level that occurs.")
        codes = np.array([*(position.get(value, -1) for value in variable.values), -1])[codes]
    return pd.Series(pd.Categorical.from_codes(codes, order, variable.ordered), column.index)


def factor(
    x: Any,
    levels: Iterable[Any] | None = None,
    labels: Iterable[Any] | None = None,
    ordered: bool = False,
) -> pd.Series:
    """Mark a variable as categorical, with R's arguments."""
    column = categorical(x, levels=levels)
    column = column if labels is None else column.cat.rename_categories(list(labels))
    return column.cat.as_ordered() if ordered else column


def linear(x: Any, degree: int = 1) -> pd.Series:
    """Return the numbers of a variable whose scores follow a line or a parabola."""
    column = pd.Series(x)
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind not in "iufb":
        column = column.astype(object)
        numbers = pd.to_numeric(column, errors="coerce")
        if len(words := column[column.notna() & numbers.isna()].unique()):
            raise ValueError(
                f"it needs numbers, not {listing(words, 3)}. Convert them, or make them missing."
            )
        texts = pd.Series(
            [v for v in column.unique() if isinstance(v, str) and "." in v], dtype=object
        )
        if len(texts) and texts.str.fullmatch(r" *[1-9]\d{0,2}\.\d{3} *").all():
            raise ValueError(
                f"the point in {texts[0]!r} may part thousands or decimals. Convert them to "
                "numbers."
            )
        column = numbers
    if np.isinf(values := column.astype(float)).any():
        raise ValueError("it has infinite values. Drop or recode those rows.")
    return values


def ordinal(x: Any, levels: Iterable[Any] | None = None) -> pd.Series:
    """Mark a question whose scores keep the order of its levels."""
    if isinstance(levels, pd.Series):
        raise ValueError(
            "it takes one question. Write ordinal(a) + ordinal(b), or ordinal(.) for all."
        )
    return categorical(x, levels=levels)


def ifelse(test: Any, yes: Any, no: Any) -> Any:
    """Choose row by row. Where the test is missing, so is the answer."""
    if not np.ndim(test):
        return yes if test else no
    unknown = np.asarray(pd.isna(test))
    branches = [np.asarray(v) for v in (yes, no)]
    if not all(branch.dtype.kind in "iuf" for branch in branches):
        branches = [np.asarray(v, dtype=object) for v in (yes, no)]  # or NaN would become "nan"
    chosen = np.where(_is_true(test), *branches)
    chosen = pd.Series(chosen, test.index if isinstance(test, pd.Series) else None)
    return with_gaps(chosen[~unknown].infer_objects(), unknown, chosen.index)


def choose(settles_gaps: bool, test: Any, yes: Any, no: Any) -> Any:
    """Stand in for ``np.where``. If a later case is for the gaps, they are passed on to it."""
    if settles_gaps and isinstance(test, pd.Series):
        test = pd.Series(_is_true(test), test.index)
    return ifelse(test, yes, no)


def select(
    settles_gaps: bool, condlist: Sequence[Any], choicelist: Sequence[Any], default: Any = 0
) -> Any:
    """Stand in for ``np.select``."""
    for test, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = choose(settles_gaps, test, choice, default)
    return default


def where(method: Callable[..., pd.Series], cond: Any, *args: Any, **options: Any) -> pd.Series:
    """Call a column's ``where`` or ``mask``, and leave a gap where the condition has one."""
    if callable(cond):
        column = method.__self__  # type: ignore[attr-defined]
        cond = over_complete_rows(cond, [column], [True], column.index)
    chosen, unknown = method(_is_true(cond), *args, **options), np.asarray(pd.isna(cond))
    return with_gaps(chosen[~unknown], unknown, chosen.index)


def _is_true(test: Any) -> Array:
    return pd.Series(test).to_numpy(dtype=object, na_value=False).astype(bool)


def _is_boolean(values: Any) -> bool:
    return pd.api.types.infer_dtype(values if np.ndim(values) else [values]) == "boolean"


def power(base: Any, exponent: Any) -> Any:
    """Raise to a power, in floats so that nothing overflows; between booleans, exclusive-or."""
    if _is_boolean(base) and _is_boolean(exponent):
        return base ^ exponent
    return (1.0 * base) ** exponent


def counted(values: Any) -> Any:
    """Make conditions 0 and 1 for a sum, which NumPy would take as "or"."""
    return values * 1 if getattr(getattr(values, "dtype", None), "kind", "") == "b" else values


def either(left: Any, right: Any) -> Any:
    """Join two conditions with a bar that stands outside any call, where lme4 puts its groups."""
    if not all(pd.Series(side).dropna().isin([0, 1]).all() for side in (left, right)):
        raise GroupingError
    return left | right


class GroupingError(Exception):
    """A bar stands between things that are not conditions."""


FUNCTIONS: dict[str, Any] = {n: getattr(patsy.builtins, n) for n in patsy.builtins.__all__}
FUNCTIONS |= {"C": categorical, "np": np, "pd": pd, "_power": power, "_either": either}
FUNCTIONS["_counted"] = counted
FUNCTIONS |= {name: getattr(np, name) for name in ("exp", "sqrt", "log2", "log10")}
FUNCTIONS |= {
    "factor": factor,
    "as_factor": factor,
    "ordered": partial(factor, ordered=True),
    "linear": linear,
    "ordinal": ordinal,
    "ifelse": ifelse,
    "is_na": pd.isna,
    "log": lambda x, base=None: np.log(x) / (1 if base is None else np.log(base)),
    "c": lambda *values: list(values),
    "cbind": lambda *columns: np.column_stack(columns),
}
CONSTANTS = {"TRUE": True, "FALSE": False, "NA": np.nan}
