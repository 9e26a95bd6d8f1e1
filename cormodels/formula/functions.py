"""The functions that a formula can call: patsy's, and those that an R user types.

There are also stand-ins for the functions of NumPy and pandas that would lose a gap, and for the
operators that `binding` replaces. A formula may pass arguments by keyword, so these functions keep
the names that R, patsy or NumPy give their arguments. An error from here is shown after "Could not
evaluate ...:", and is worded to follow that.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy.builtins

from ..aliases import Array
from ..phrasing import listing, option
from .codes import encode
from .errors import GroupingError
from .gaps import over_complete_rows, with_gaps

# Text such as "1.500", which is one and a half in some countries and 1500 in others.
_AMBIGUOUS_NUMBER = r" *[1-9]\d{0,2}\.\d{3} *"

# These are written for NaN, and cannot be trusted with the pd.NA of a nullable column.
_NEED_FLOATS = (np.isfinite, np.nan_to_num, np.fmax, np.fmin)


# Markers, which say how a variable is to be coded


def categorical(data: Any, contrast: Any = None, levels: Iterable[Any] | None = None) -> pd.Series:
    """Mark a variable as categorical: the ``C()`` of formulas.

    Patsy's own raises on nullable dtypes. The `contrast` is not used here: `Memory` notes it.
    """
    column = pd.Series(data)
    variable, codes = encode(column, "C()")
    categories = variable.values
    if levels is not None:
        categories = pd.Index(list(levels))
        codes = _codes_among(categories, variable.values, codes)
    return pd.Series(pd.Categorical.from_codes(codes, categories, variable.ordered), column.index)


def _codes_among(levels: pd.Index, values: pd.Index, codes: Array) -> Array:
    """Turn positions among a column's `values` into positions among the `levels` listed."""
    position = {level: i for i, level in enumerate(levels)}
    occurring = values[np.unique(codes[codes >= 0])]
    unlisted = [value for value in occurring if value not in position]
    if unlisted:
        raise ValueError(f"levels= lacks {listing(unlisted)}. List every level that occurs.")

    new_codes = [position.get(value, -1) for value in values]
    new_codes.append(-1)  # a gap has the code -1, and so picks this last entry
    return np.array(new_codes)[codes]


def factor(
    x: Any,
    levels: Iterable[Any] | None = None,
    labels: Iterable[Any] | None = None,
    ordered: bool = False,
) -> pd.Series:
    """Mark a variable as categorical, with R's arguments."""
    column = categorical(x, levels=levels)
    if labels is not None:
        column = column.cat.rename_categories(list(labels))
    if ordered:
        column = column.cat.as_ordered()
    return column


def ordinal(x: Any, levels: Iterable[Any] | None = None) -> pd.Series:
    """Mark a question whose scores keep the order of its levels."""
    if isinstance(levels, pd.Series):  # ordinal(a, b)
        raise ValueError(
            "it takes one question. Write ordinal(a) + ordinal(b), or ordinal(.) for all."
        )
    return categorical(x, levels=levels)


def linear(x: Any, degree: int = 1) -> pd.Series:
    """Return the numbers of a variable whose scores follow a line or a parabola.

    The `degree` is not used here: the factor reads it from the text, before there are any data.
    """
    column = pd.Series(x)
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind not in "iufb":
        column = _read_numbers(column.astype(object))
    numbers = column.astype(float)
    if np.isinf(numbers).any():
        raise ValueError("it has infinite values. Drop or recode those rows.")
    return numbers


def _read_numbers(column: pd.Series) -> pd.Series:
    """Read text or other objects as numbers, unless that would lose a value or risk a wrong one."""
    numbers = pd.to_numeric(column, errors="coerce")
    words = column[column.notna() & numbers.isna()].unique()
    if len(words):
        raise ValueError(
            f"it needs numbers, not {listing(words, 3)}. If these are categories, leave out "
            "linear(). If they mean that no answer was given, list them in "
            + option("na_values")
            + " when you read the file."
        )

    # A single value such as "1.25" shows that the point parts decimals.
    with_point = [value for value in column.unique() if isinstance(value, str) and "." in value]
    if with_point and pd.Series(with_point, dtype=object).str.fullmatch(_AMBIGUOUS_NUMBER).all():
        raise ValueError(
            f"the point in {with_point[0]!r} may separate thousands or decimals, so the text "
            "cannot be read safely. Convert the column to numbers first."
        )
    return numbers


# Other functions of R's


def ifelse(test: Any, yes: Any, no: Any) -> Any:
    """Choose row by row. Where the test is missing, so is the answer."""
    if np.ndim(test) == 0:
        return yes if test else no

    unknown = np.asarray(pd.isna(test))
    branches = [np.asarray(yes), np.asarray(no)]
    if not all(branch.dtype.kind in "iuf" for branch in branches):
        # Beside text, NumPy would turn NaN into the text "nan".
        branches = [np.asarray(yes, dtype=object), np.asarray(no, dtype=object)]

    index = test.index if isinstance(test, pd.Series) else None
    chosen = pd.Series(np.where(_is_true(test), *branches), index)
    return with_gaps(chosen[~unknown].infer_objects(), unknown, chosen.index)


def log(x: Any, base: Any = None) -> Any:
    """Take the logarithm, which is the natural one unless a base is given."""
    if base is None:
        return np.log(x)
    return np.log(x) / np.log(base)


def combine(*values: Any) -> list[Any]:
    """Make a list: R's ``c()``."""
    return list(values)


def cbind(*columns: Any) -> Array:
    """Put columns side by side, inside an expression. As a whole term, `parse` reads it."""
    return np.column_stack(columns)


# Stand-ins for functions that would lose a gap


def gap_keeping_version(function: Any, *, has_case_for_gaps: bool) -> Callable[..., Any]:
    """Return a version of a function that treats gaps rightly, which may be the function itself.

    If a choice `has_case_for_gaps`, a row whose condition is missing goes on to the next case.
    Otherwise its answer is missing.
    """
    if function is np.where:
        return partial(_numpy_where, has_case_for_gaps)
    if function is np.select:
        return partial(_numpy_select, has_case_for_gaps)
    if function is np.isnan:
        return pd.isna
    if any(function is listed for listed in _NEED_FLOATS):
        return partial(_call_on_floats, function)
    is_column_method = isinstance(getattr(function, "__self__", None), pd.Series)
    if is_column_method and function.__name__ in ("where", "mask"):
        return partial(_where_or_mask, function)
    return function


def as_floats(value: Any) -> Any:
    """Give a column NumPy's floats, with NaN for its gaps. Leave anything else as it is."""
    return value.astype(float) if isinstance(value, pd.Series) else value


def _call_on_floats(function: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
    return function(*map(as_floats, args), **options)


def _numpy_where(has_case_for_gaps: bool, *args: Any) -> Any:
    if len(args) != 3:  # np.where(test) gives positions, and chooses nothing
        return np.where(*args)
    test, yes, no = args
    if has_case_for_gaps and isinstance(test, pd.Series):
        test = pd.Series(_is_true(test), test.index)
    return ifelse(test, yes, no)


def _numpy_select(
    has_case_for_gaps: bool, condlist: Sequence[Any], choicelist: Sequence[Any], default: Any = 0
) -> Any:
    cases = list(zip(condlist, choicelist, strict=True))
    chosen = default
    for test, choice in reversed(cases):  # so that the first case that holds has the last word
        chosen = _numpy_where(has_case_for_gaps, test, choice, chosen)
    return chosen


def _where_or_mask(method: Any, cond: Any, *args: Any, **options: Any) -> pd.Series:
    """Call a column's ``where`` or ``mask``, and leave a gap where the condition has one."""
    if callable(cond):
        column = method.__self__
        cond = over_complete_rows(cond, [column], by_row=[True], index=column.index)
    chosen = method(_is_true(cond), *args, **options)
    unknown = np.asarray(pd.isna(cond))
    return with_gaps(chosen[~unknown], unknown, chosen.index)


def _is_true(test: Any) -> Array:
    """Return a condition as plain booleans, in which a gap is False."""
    return pd.Series(test).to_numpy(dtype=object, na_value=False).astype(bool)


# Stand-ins for operators


def power(base: Any, exponent: Any) -> Any:
    """Raise to a power, in floats so that nothing overflows; between booleans, exclusive-or."""
    if _is_boolean(base) and _is_boolean(exponent):
        return base ^ exponent
    return (1.0 * base) ** exponent


def _is_boolean(values: Any) -> bool:
    if np.ndim(values) == 0:
        values = [values]
    return pd.api.types.infer_dtype(values) == "boolean"


def counted(values: Any) -> Any:
    """Make conditions 0 and 1 for a sum, which NumPy would take as "or"."""
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "kind", "") == "b":
        return values * 1  # unlike astype(int), this keeps gaps
    return values


def either(left: Any, right: Any) -> Any:
    """Join two conditions with a bar that stands outside any call, where lme4 puts its groups."""
    for side in (left, right):
        is_condition = pd.Series(side).dropna().isin([0, 1]).all()
        if not is_condition:
            raise GroupingError
    return left | right


# What every formula can name, besides Python's builtins. The user's own names come before these.
FUNCTIONS: dict[str, Any] = {
    # I(), center(), the splines and the contrasts
    **{name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__},
    "np": np,
    "pd": pd,
    "C": categorical,
    "linear": linear,
    "ordinal": ordinal,
    # R's, where `spelling` has turned a dot into an underscore
    "factor": factor,
    "as_factor": factor,
    "ordered": partial(factor, ordered=True),
    "ifelse": ifelse,
    "is_na": pd.isna,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "log": log,
    "log2": np.log2,
    "log10": np.log10,
    "c": combine,
    "cbind": cbind,
    # what `binding` writes in place of operators
    "_power": power,
    "_counted": counted,
    "_either": either,
}
CONSTANTS = {"TRUE": True, "FALSE": False, "NA": np.nan}
