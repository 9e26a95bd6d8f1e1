"""The chances of alternatives within their tasks, and how they respond to a number.

With utilities u, the chance of alternative a is p = exp(u) / Σ exp(u), summed over its task. Let
g = ∂u / ∂log x say how its utility responds to a relative change in its x. If x rises in the same
small proportion for all the alternatives of a group J, then::

    ∂p / ∂log x = p (g [a in J] - Σ p g),    summed over the task's alternatives in J

An elasticity over the sample sums that over a group, and divides by the group's summed chances
(Ben-Akiva and Lerman, 1985, section 5.2).
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...formula import Factor, encode, factors_of, find_column
from ...heuristics import lexicon
from ...heuristics.tasks import Fillers
from ...individual.market import NONE
from ...individual.offers import insert_none
from ...limits import check_size
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.estimates import Estimates
from ...partworths.profiles import Profiles
from ...phrasing import listing, option, plural, show, suggest
from ...tables.arguments import is_name
from ...tables.marks import marked_rows
from .data import ChoiceData
from .layout import number_tasks

# A central difference errs by the square of its step, and rounding by 1e-16 over it. This step
# makes both about 1e-10.
_STEP = 1e-5
_MOST_GROUPS = 200  # our judgement: nobody reads a larger table of elasticities


class PredictedTasks(NamedTuple):
    """Alternatives whose chances are wanted. Each array has an item for each.

    Attributes
    ----------
    profiles : Profiles
        Its attributes; NaN where one is missing.
    task : ndarray of int
        Its task, or -1 if that is missing or it was not on offer.
    is_offered : ndarray of bool
        Whether it can be chosen.
    adds_none : bool
        Whether every task has a choice of nothing besides these.
    """

    profiles: Profiles
    task: Array
    is_offered: Array
    adds_none: bool


def chances_in(tasks: PredictedTasks, estimates: Estimates) -> pd.Series:
    """Return each alternative's chance within its task; NaN in a task that cannot be predicted."""
    is_counted = tasks.task >= 0
    task = tasks.task[is_counted]
    profiles = tasks.profiles.take(is_counted)
    utility = pd.Series(profiles.dot(estimates.values))
    is_arbitrary = _depends_on_confounding(profiles, task, estimates, adds_none=tasks.adds_none)
    is_unknown = (utility.isna() | is_arbitrary).groupby(task).transform("any")

    # The highest utility of a task is taken off, so that exp cannot overflow.
    highest = utility.groupby(task).transform("max").clip(lower=0 if tasks.adds_none else None)
    appeal = np.exp(utility - highest)
    total = appeal.groupby(task).transform("sum")
    if tasks.adds_none:
        total += np.exp(-highest)

    chances = np.where(tasks.is_offered, np.nan, 0.0)
    chances[is_counted] = (appeal / total).mask(is_unknown)
    n_unknown = int(np.isnan(chances).sum())
    if n_unknown:
        warn(
            "incomplete-new-rows",
            f"No chances for {plural(n_unknown, 'row')}, whose tasks have a missing value, or "
            "depend on the split between confounded terms.",
        )
    return pd.Series(chances, tasks.profiles.index, name="probability")


def _depends_on_confounding(
    profiles: Profiles, task: Array, estimates: Estimates, *, adds_none: bool
) -> pd.Series:
    """Mark the alternatives that an arbitrary split would move against others of their task."""
    drift = pd.Series(profiles.dot(estimates.drift))
    if not adds_none:
        drift -= drift.groupby(task).transform("first")
    return pd.Series(estimates.is_drift(drift.to_numpy()))


def fitted_tasks(data: ChoiceData) -> PredictedTasks:
    """Return the alternatives of the fit, in the order of the user's rows."""
    alternatives = data.alternatives_as_given
    return PredictedTasks(
        profiles=data.profiles.take(alternatives),
        task=data.layout.task[alternatives],
        is_offered=np.ones(len(alternatives), bool),
        adds_none=data.arguments.none is True,
    )


def new_tasks(data: ChoiceData, frame: pd.DataFrame) -> PredictedTasks:
    """Read a table of tasks as the fitted ones were read. It needs no choices."""
    arguments = data.arguments
    if not arguments.are_reusable:
        names = option("task") + ", " + option("none") + " and " + option("available")
        raise ValueError("To predict new tasks, fit with " + names + " as names of columns.")
    if not data.study_columns.has_tasks(frame.reset_index(allow_duplicates=True)):
        raise ValueError(
            f"Chances are within tasks, but the rows have no column {show(arguments.task)}. Add "
            "it, or for the products of one market use simulate."
        )

    if not len(frame):
        raise ValueError("There are no tasks. Give a row for each alternative.")

    task = _number_new_tasks(data, frame)
    is_none = _rows_of_none(frame, arguments.none, data.attributes)
    is_offered = _rows_on_offer(frame, arguments.available) | is_none
    is_product = is_offered & ~is_none
    products = data.attributes.code(frame[is_product], complete=False)
    return PredictedTasks(
        profiles=insert_none(products, ~is_product, frame.index),
        task=np.where(is_offered, task, -1),
        is_offered=is_offered,
        adds_none=data.has_none and not is_none.any(),
    )


def _number_new_tasks(data: ChoiceData, frame: pd.DataFrame) -> Array:
    """Number the tasks. Their labels may begin again for each respondent, or for each version."""
    task_column = data.arguments.task
    names = [*frame, *frame.index.names]
    if is_name(data.groups) and data.groups in names:
        return number_tasks(frame, task_column, number_tasks(frame, data.groups, None))

    attributes = [name for factor in factors_of(data.attributes.terms) for name in factor.columns]
    others = [name for name in names if name is not None and name not in [task_column, *attributes]]
    for name in filter(lexicon.VERSION_COLUMN.matches, others):
        task = number_tasks(frame, task_column, number_tasks(frame, name, None))
        # A column that leaves an alternative on its own describes products, and no questionnaire.
        if (task >= 0).all() and (np.bincount(task) > 1).all():
            return task

    task = number_tasks(frame, task_column, None)
    if is_name(data.groups):
        _warn_of_merged_tasks(data, task)
    return task


def _warn_of_merged_tasks(data: ChoiceData, task: Array) -> None:
    """Warn of a task that could hold two of the fitted ones. One further product is no sign."""
    most_fitted = np.bincount(data.layout.task, ~data.layout.is_none).max()
    most_rows = int(np.bincount(task[task >= 0]).max(initial=0))
    if most_rows >= 2 * most_fitted:
        warn(
            "merged-tasks",
            f"One task has {most_rows:,} rows, far more than any in the fit. The rows have no "
            f"column {show(data.groups)}, so all with the same {show(data.arguments.task)} "
            "compete with each other.",
            mend="If they are different respondents' tasks, add that column.",
        )


def _rows_of_none(frame: pd.DataFrame, none: object, attributes: Attributes) -> Array:
    if isinstance(none, Factor) and set(none.columns) <= set(frame):
        return marked_rows(none.apply(frame), none.name)
    if isinstance(none, frozenset):  # they were known by their blanks
        lacking = [factor for factor in factors_of(attributes.terms) if factor.name in none]
        return np.logical_and.reduce([factor.apply(frame).isna() for factor in lacking])
    return np.zeros(len(frame), bool)


def _rows_on_offer(frame: pd.DataFrame, available: object) -> Array:
    if isinstance(available, Factor) and set(available.columns) <= set(frame):
        return marked_rows(available.apply(frame), available.name)
    if isinstance(available, Fillers):
        return ~available.marks(frame)
    return np.ones(len(frame), bool)


# ---- Elasticities


def elasticities(
    data: ChoiceData, estimates: Estimates, column: Hashable, by: Hashable
) -> pd.DataFrame:
    """Tabulate the elasticities over the sample: the rows respond to the columns."""
    tasks = fitted_tasks(data)
    alternatives = data.alternatives_as_given
    is_product = ~data.layout.is_none[alternatives]
    products = data.columns.loc[data.layout.rows[alternatives][is_product]]
    response = _response_of_utility(estimates, products, column)
    group, labels = _groups(products, by)

    chances = chances_in(tasks, estimates).to_numpy()[is_product]
    task = tasks.task[is_product]
    shape = (len(data.weights), len(labels))
    # Both are tasks by groups. A sparse array adds up the entries that fall in one cell.
    shares = scipy.sparse.csr_array((chances, (task, group)), shape).toarray()
    pulls = scipy.sparse.csr_array((chances * response, (task, group)), shape).toarray()

    rows = list(labels)
    if data.has_none:
        has_task = np.bincount(tasks.task, minlength=len(shares)) > 0
        shares = np.column_stack([shares, has_task - shares.sum(axis=1)])
        rows.append(NONE)
    weighted_shares = data.weights[:, None] * shares
    changes = -weighted_shares.T @ pulls
    changes[np.diag_indices(len(labels))] += data.weights @ pulls
    return pd.DataFrame(
        changes / weighted_shares.sum(axis=0)[:, None] + 0.0,  # which turns -0.0 into 0.0
        index=pd.Index(rows, name="share over the sample"),
        columns=pd.Index(labels, name=f"{column} of"),
    )


def _response_of_utility(estimates: Estimates, products: pd.DataFrame, name: Hashable) -> Array:
    """Return ∂u / ∂log x for each product, through whatever the formula computes from x."""
    attributes = estimates.attributes
    factors = factors_of(attributes.terms)
    used = list(dict.fromkeys(column for factor in factors for column in factor.columns))
    if str(name) not in map(str, used):
        raise ValueError(f"The formula does not use {show(name)}. {suggest(name, used)}")
    column = find_column(name, used)
    in_steps = [factor.name for factor in factors if column in factor.columns and not factor.degree]
    if in_steps:
        raise ValueError(
            f"An elasticity needs a slope, but {listing(in_steps)} is fitted as categories. Write "
            "it in linear(), or compare the results of simulate at two levels."
        )

    def profiles_at(multiplier: float) -> Profiles:
        changed = products.copy()
        changed[column] = multiplier * pd.to_numeric(products[column].astype(object)).astype(float)
        return attributes.code(changed, checks_range=False)

    higher = profiles_at(1 + _STEP)
    lower = profiles_at(1 - _STEP)
    slopes = higher._replace(values=(higher.values - lower.values) / (2 * _STEP))
    if estimates.is_drift(slopes.dot(estimates.drift)).any():
        raise ValueError(
            f"{show(column)} is confounded with other terms, so it has no elasticity. Drop one."
        )
    return slopes.dot(estimates.values)


def _groups(products: pd.DataFrame, by: Hashable) -> tuple[Array, pd.Index]:
    """Return each product's group, and the names of the groups."""
    if by not in products:
        raise ValueError(
            f"by= needs a column of the formula, or one that names a task's alternatives, and "
            f"{show(by)} is neither. {suggest(by, list(products))}"
        )
    if products[by].isna().any():
        raise ValueError(f"{show(by)} is missing for some alternatives. Fill it in.")
    variable, codes = encode(products[by], str(by))
    present, group = np.unique(codes, return_inverse=True)
    mend = "Name a column such as the brand or the mode."
    check_size(f"{show(by)} has", len(present), "values", most=_MOST_GROUPS, mend=mend)
    return group, variable.values[present]
