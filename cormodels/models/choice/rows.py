"""What each row of a choice study is: a product, the choice of nothing, or padding."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ...aliases import Array, PerRow
from ...formula import Factor, encode, get_column
from ...heuristics.tasks import Fillers, varying_within_tasks
from ...partworths.applicability import with_absences_filled
from ...phrasing import show
from ...tables.arguments import is_name
from ...tables.marks import as_marks
from ...tables.preparation import Gaps
from .availability import (
    AvailabilityMarker,
    check_choices_were_offered,
    guess_availability,
    offered_rows,
)
from .none_option import (
    NoneMarker,
    checked_marker,
    guess_none,
    marked_as_none,
    warn_of_missed_nones,
    warn_of_unmarked_none,
)
from .unchosen import advice_on_marks

PerRowValues = TypeVar("PerRowValues", pd.DataFrame, pd.Series, Array)


class TaskArguments(NamedTuple):
    """How to read tasks from a frame. A fit keeps this, to read its hold-outs in the same way."""

    chosen: Factor  # the formula's left side, which marks the chosen rows
    task: PerRow
    none: NoneMarker
    available: AvailabilityMarker
    missing: str  # "drop" or "raise"
    ranked: bool = False  # whether `chosen` holds ranks
    worst: Factor | None = None  # in MaxDiff, marks the worst rows, while `chosen` marks the best
    worst_from: str = "remaining"  # or "all"

    @property
    def are_reusable(self) -> bool:
        """Whether they can be applied to new rows. An array describes only the fitted ones."""
        rule = bool | Factor | frozenset | Fillers | None
        are_rules = isinstance(self.none, rule) and isinstance(self.available, rule)
        return is_name(self.task) and are_rules


class SortedRows(NamedTuple):
    """What is known of each row of a frame. Each array has an item for each row.

    Attributes
    ----------
    task : ndarray of int
        Its task, or -1 if that is missing.
    chosen, offered : ndarray
        1 if it was chosen, or on offer; 0 if it was not; NaN for a gap.
    is_none : ndarray of bool
        Whether it is the choice of nothing.
    values : dict of Series
        Each factor's values. They mean nothing in a row that is no product.
    gaps_in_design : sequence of (str, ndarray of bool)
        The columns of strata and PSUs that have gaps, and where.
    """

    task: Array
    chosen: Array
    offered: Array
    is_none: Array
    values: dict[str, pd.Series]
    gaps_in_design: Sequence[Gaps] = ()


def sort_fitted_rows(
    frame: pd.DataFrame,
    arguments: TaskArguments,
    factors: Sequence[Factor],
    task: Array,
    chosen: Array | None = None,
) -> tuple[SortedRows, TaskArguments]:
    """Sort the rows of a fit. Return them with the arguments, completed by what was guessed.

    `chosen` marks the picked rows, where the left side of the formula is no single mark.
    """
    if chosen is None:
        response = arguments.chosen.fit(frame)
        chosen = _as_choices(response, arguments.chosen.name, task)
    is_none = marked_as_none(frame, arguments.none)
    none = checked_marker(arguments.none, is_none, task)

    names = list(dict.fromkeys(column for factor in factors for column in factor.columns))
    columns = pd.DataFrame({name: get_column(frame, name).array for name in names}, copy=False)
    others = frame.drop(columns=[*names, *arguments.chosen.columns], errors="ignore")
    available = arguments.available
    is_candidate = (task >= 0) & ~is_none
    if available is None and is_candidate.any():
        available = guess_availability(
            varying_within_tasks(_marked(columns, is_candidate), _marked(task, is_candidate)),
            _marked(others, is_candidate),
            task=_marked(task, is_candidate),
            chosen=_marked(chosen == 1, is_candidate),
        )
    offered = offered_rows(frame, available, is_none=is_none, chosen=chosen)
    check_choices_were_offered(frame.index, offered, chosen)

    is_offered = (task >= 0) & (offered != 0)
    has_none_to_guess = none is None and is_offered.any()
    offered_task = numbered_in_order(_marked(task, is_offered))
    if has_none_to_guess:
        attributes = varying_within_tasks(_marked(columns, is_offered), offered_task)
        warn_of_unmarked_none(
            attributes,
            _marked(others, is_offered),
            task=offered_task,
            chosen=chosen[is_offered] == 1,
        )
    elif is_none[is_offered].any():
        warn_of_missed_nones(
            varying_within_tasks(_marked(columns, is_offered), offered_task),
            task=offered_task,
            chosen=chosen[is_offered] == 1,
            is_none=is_none[is_offered],
        )

    is_product = (offered != 0) & ~is_none
    values = {factor.name: _of_products(factor, frame, is_product, fit=True) for factor in factors}
    if has_none_to_guess:
        of_offered = {name: _marked(column, is_offered) for name, column in values.items()}
        none = guess_none(of_offered, offered_task)
    elif none is False:  # the user says that there is none, so there was nothing to guess
        none = None

    is_none = is_none | _lack_attributes(values, none)
    if arguments.missing != "raise":
        values = with_absences_filled(
            values, factors, frame=frame, task=task, is_product=is_offered & ~is_none
        )
    rows = SortedRows(task, chosen, offered, is_none, values)
    return rows, arguments._replace(none=none, available=available)


def sort_new_rows(
    frame: pd.DataFrame,
    arguments: TaskArguments,
    factors: Sequence[Factor],
    task: Array,
    chosen: Array | None = None,
) -> SortedRows:
    """Sort the rows of hold-out tasks, as those of the fit were sorted."""
    if chosen is None:
        chosen = as_marks(arguments.chosen.apply(frame), arguments.chosen.name)
    is_none = marked_as_none(frame, arguments.none)
    offered = offered_rows(frame, arguments.available, is_none=is_none, chosen=chosen)
    check_choices_were_offered(frame.index, offered, chosen)
    is_product = (offered != 0) & ~is_none
    values = {factor.name: _of_products(factor, frame, is_product, fit=False) for factor in factors}
    is_none = is_none | _lack_attributes(values, arguments.none)
    return SortedRows(task, chosen, offered, is_none, values)


def _as_choices(response: pd.Series, name: str, task: Array) -> Array:
    """Read the marks of the chosen rows. Advice is slow to find, so only an error looks for it."""
    try:
        return as_marks(response, name).astype(np.float32)
    except ValueError:
        mend = advice_on_marks(response, name, task)
        if mend is None:
            raise
    return as_marks(response, name, mend)  # which fails again, now with that advice


def _marked(values: PerRowValues, is_marked: Array) -> PerRowValues:
    """Return the marked rows. Mostly that is all of them, which need no copy."""
    return values if is_marked.all() else values[is_marked]


def numbered_in_order(labels: Array) -> Array:
    """Number some whole numbers from 0, in the order in which they first occur."""
    if len(labels) and (labels[1:] >= labels[:-1]).all():  # as in most files, and much quicker
        if labels[0] == 0 and labels[-1] == np.count_nonzero(labels[1:] != labels[:-1]):
            return labels  # they are numbered so already, and a large study is spared a copy
        is_new = np.zeros(len(labels), np.intp)
        is_new[1:] = labels[1:] != labels[:-1]
        return np.cumsum(is_new, out=is_new)
    return pd.factorize(labels)[0]


def is_plain_number(factor: Factor) -> bool:
    """Whether a factor is a column in ``linear()``, without any arithmetic."""
    return bool(factor.degree) and factor.is_column


def _packed_numbers(factor: Factor, frame: pd.DataFrame, is_product: Array) -> pd.Series:
    """Fit ``linear(x)`` to the products, and give any other row a neighbour's value.

    The result is a Categorical, which for a list of prices takes a byte for each row.
    """
    (name,) = factor.columns
    column = _marked(get_column(frame, name), is_product)
    products = pd.DataFrame({name: column.array}, copy=False)
    if column.dtype.kind in "iufb":
        factor.fit(products.iloc[:1])  # it has nothing to learn, and fitting tries it many times
        numbers = factor.apply(products)
    else:
        numbers = factor.fit(products)
    variable, codes = encode(numbers, factor.name)
    if not is_product.all():
        codes = codes.take(_last_product(is_product))
    packed = pd.Categorical.from_codes(codes, variable.values, validate=False)
    return pd.Series(packed, frame.index, copy=False)


def _last_product(is_product: Array) -> Array:
    """Return, for each row, the place among the products of the last one so far."""
    return (np.cumsum(is_product) - 1).clip(min=0)


def _of_products(factor: Factor, frame: pd.DataFrame, is_product: Array, *, fit: bool) -> pd.Series:
    """Evaluate a factor on the products alone, and give any other row a neighbour's value.

    The price of 0 that "none" is given must neither move the quartiles of price, nor have its
    logarithm taken.
    """
    if fit and is_plain_number(factor) and is_product.any():
        return _packed_numbers(factor, frame, is_product)
    evaluate = factor.fit if fit else factor.apply
    # An array of the user's own, with a value for each row, would not match fewer rows.
    needs_every_row = any(
        isinstance(value, np.ndarray | pd.Series | list) and len(value) == len(frame)
        for value in factor.user_values.values()
    )
    if factor.code is None or needs_every_row or is_product.all() or not is_product.any():
        values = evaluate(frame)
    else:
        values = evaluate(frame[is_product]).iloc[_last_product(is_product)].set_axis(frame.index)
    if values.ndim > 1:
        raise ValueError(
            f"{show(factor.name)} gives several columns, where one variable is needed. For a "
            "curve, write linear(x, degree=2)."
        )
    return values


def _lack_attributes(values: dict[str, pd.Series], none: NoneMarker) -> Array | bool:
    """Mark the rows that are "none" because they have no attributes, if that was guessed."""
    if not isinstance(none, frozenset):
        return False
    return np.logical_and.reduce([values[name].isna().to_numpy() for name in none])
