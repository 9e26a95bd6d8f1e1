"""The chances of alternatives within their tasks, and how they respond to a number.

With utilities u, the chance of alternative a is p = exp(u) / Σ exp(u), summed over its task. Let
g = ∂u / ∂log x say how its utility responds to a relative change in its x. If x rises in the same
small proportion for all the alternatives of a group J, then::

    ∂p / ∂log x = p (g [a in J] - Σ p g),    summed over the task's alternatives in J

An elasticity over the sample sums that over a group, and divides by the group's summed chances
(Ben-Akiva and Lerman, 1985, section 5.2).
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Data
from ...formula import as_written, encode, factors_of, find_column
from ...heuristics import lexicon
from ...individual.market import NONE, choice_probabilities, with_none
from ...individual.offers import (
    StudyColumns,
    code_rows,
    insert_none,
    one_market,
    warn_of_unused_names,
)
from ...individual.possible import DummySet, dummy_sets, warn_of_impossible
from ...limits import check_size
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.estimates import Estimates
from ...partworths.pricing import check_holds_numbers
from ...partworths.profiles import Profiles
from ...phrasing import Wording, listing, option, plural, show, suggest
from ...tables.arguments import is_name
from ...tables.frames import as_frame
from ...tables.marks import marked_rows
from .data import ChoiceData
from .layout import number_tasks

# A central difference errs by the square of its step, and rounding by 1e-16 over it. This step
# makes both about 1e-10.
_STEP = 1e-5
_MOST_GROUPS = 200  # our judgement: nobody reads a larger table of elasticities


class MarketRules(NamedTuple):
    """How to read the user's products. A fit gives these, and so does a saved file."""

    attributes: Attributes
    study_columns: StudyColumns
    dummy_sets: Sequence[DummySet]
    has_none: bool


class TaskRules(NamedTuple):
    """What more it takes to read a table of new tasks."""

    task: Hashable  # the column of the tasks
    groups: Hashable  # that of the respondents, or None
    blank_in_none: frozenset[str]  # the attributes whose gaps mark a "none", if it is known so
    most_products: int  # in any task of the fit


def market_rules(data: ChoiceData) -> MarketRules:
    """Return what the fitted study says of products."""
    return MarketRules(
        data.attributes, data.study_columns, dummy_sets(data.importance), data.has_none
    )


def task_rules(data: ChoiceData) -> TaskRules | None:
    """Return how the fitted tasks were read; None if that cannot be applied to new rows."""
    arguments = data.arguments
    if not arguments.are_reusable:
        return None
    layout = data.as_asked.layout
    return TaskRules(
        task=arguments.task,
        groups=data.groups if is_name(data.groups) else None,
        blank_in_none=arguments.none if isinstance(arguments.none, frozenset) else frozenset(),
        most_products=int(np.bincount(layout.task, ~layout.is_none).max()),
    )


# ---- The shares of one market


def shares_by_class(
    rules: MarketRules, classes: Sequence[Estimates], products: Data
) -> pd.DataFrame:
    """Return the logit's shares, with a row for each set of part-worths."""
    warn_of_unused_names(products, rules.attributes, rules.study_columns)
    offers = one_market(products, rules.study_columns)
    warn_of_impossible(rules.dummy_sets, offers)
    profiles = rules.attributes.code(offers)
    appeal = np.array([estimates.utilities_of(profiles) for estimates in classes])
    if rules.has_none:
        appeal = np.pad(appeal, [(0, 0), (0, 1)])  # its utility is 0
    names = with_none(profiles.index, rules.has_none)
    return pd.DataFrame(choice_probabilities(appeal, "logit"), columns=names)


def pooled_shares(rules: MarketRules, estimates: Estimates, products: Data) -> pd.Series:
    """Return the shares if everyone has the same part-worths."""
    return shares_by_class(rules, [estimates], products).iloc[0].rename("share")


def mixed_shares(
    rules: MarketRules,
    classes: Sequence[Estimates],
    sizes: pd.Series,
    products: Data,
    *,
    by_class: bool,
) -> pd.Series | pd.DataFrame:
    """Average the shares of latent classes by their sizes."""
    within = shares_by_class(rules, classes, products)
    chances = within.to_numpy()
    shares = sizes.to_numpy() @ chances
    if not by_class:
        return pd.Series(shares, within.columns, name="share")
    return pd.DataFrame(np.vstack([chances, shares]).T, within.columns, [*sizes.index, "all"])


# ---- Utilities, and chances within tasks


def predict_new(
    market: MarketRules, tasks: TaskRules | None, estimates: Estimates, new: Data, *, which: str
) -> pd.Series:
    """Return the utilities of new rows, or their chances within their tasks."""
    if which == "probability":
        return chances_in(new_tasks(market, tasks, as_frame(new)), estimates)
    profiles = code_rows(market.attributes, new, market.study_columns, complete=False)
    n_incomplete = np.isnan(profiles.values).any(axis=1).sum()
    if n_incomplete:
        rows = plural(n_incomplete, "row")
        warn(
            "incomplete-new-rows",
            f"No prediction for {rows} with missing values, so the result is NaN there.",
            mend="A product needs a value for every attribute in the formula. Fill in the empty "
            "cells.",
        )
    return estimates.utilities_of(profiles)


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
            "depend on the split between confounded terms. The result is NaN there.",
            mend="Fill in the empty cells of those tasks. If the fit warned of confounded terms, "
            "drop one of them from the formula, and fit again.",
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


def new_tasks(market: MarketRules, rules: TaskRules | None, frame: pd.DataFrame) -> PredictedTasks:
    """Read a table of tasks as the fitted ones were read. It needs no choices."""
    if rules is None:
        names = option("task") + ", " + option("none") + " and " + option("available")
        raise ValueError(
            "The model was given arrays, which describe only the fitted rows. To predict new "
            "tasks, fit again with any of " + names + " as names of columns."
        )
    if not market.study_columns.has_tasks(frame.reset_index(allow_duplicates=True)):
        raise ValueError(
            "An alternative's chance depends on the others in its task, but the rows have no "
            f"column {show(rules.task)} to say which those are. Add that column. If the rows are "
            "the products of one market, call simulate(products) instead."
        )

    if not len(frame):
        raise ValueError(
            "There are no tasks to predict, since the table is empty. Give a row for each "
            "alternative."
        )

    task = _number_new_tasks(rules, market.attributes, frame)
    is_none = _rows_of_none(frame, market, rules.blank_in_none)
    is_offered = _rows_on_offer(frame, market.study_columns) | is_none
    is_product = is_offered & ~is_none
    products = market.attributes.code(frame[is_product], complete=False)
    return PredictedTasks(
        profiles=insert_none(products, ~is_product, frame.index),
        task=np.where(is_offered, task, -1),
        is_offered=is_offered,
        adds_none=market.has_none and not is_none.any(),
    )


def _number_new_tasks(rules: TaskRules, attributes: Attributes, frame: pd.DataFrame) -> Array:
    """Number the tasks. Their labels may begin again for each respondent, or for each version."""
    task_column = rules.task
    names = [*frame, *frame.index.names]
    if rules.groups is not None and rules.groups in names:
        return number_tasks(frame, task_column, number_tasks(frame, rules.groups, None))

    columns = [name for factor in factors_of(attributes.terms) for name in factor.columns]
    others = [name for name in names if name is not None and name not in [task_column, *columns]]
    for name in filter(lexicon.VERSION_COLUMN.matches, others):
        task = number_tasks(frame, task_column, number_tasks(frame, name, None))
        # A column that leaves an alternative on its own describes products, and no questionnaire.
        if (task >= 0).all() and (np.bincount(task) > 1).all():
            return task

    task = number_tasks(frame, task_column, None)
    if rules.groups is not None:
        _warn_of_merged_tasks(rules, task)
    return task


def _warn_of_merged_tasks(rules: TaskRules, task: Array) -> None:
    """Warn of a task that could hold two of the fitted ones. One further product is no sign."""
    most_rows = int(np.bincount(task[task >= 0]).max(initial=0))
    if most_rows >= 2 * rules.most_products:
        warn(
            "merged-tasks",
            f"One task has {most_rows:,} rows, far more than any in the fit. The rows have no "
            f"column {show(rules.groups)}, so all with the same {show(rules.task)} "
            "compete with each other.",
            mend="If they are different respondents' tasks, add that column.",
        )


def _rows_of_none(frame: pd.DataFrame, market: MarketRules, blank_in_none: frozenset[str]) -> Array:
    none = market.study_columns.none
    if none is not None and set(none.columns) <= set(frame):
        return marked_rows(none.apply(frame), none.name)
    if blank_in_none:
        factors = factors_of(market.attributes.terms)
        lacking = [factor for factor in factors if factor.name in blank_in_none]
        return np.logical_and.reduce([factor.apply(frame).isna() for factor in lacking])
    return np.zeros(len(frame), bool)


def _rows_on_offer(frame: pd.DataFrame, study: StudyColumns) -> Array:
    available = study.available
    if available is not None and set(available.columns) <= set(frame):
        return marked_rows(available.apply(frame), available.name)
    if study.padding is not None:
        return ~study.padding.marks(frame)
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
    without_amounts = (
        " If they stand for no amounts, compare the shares that simulate gives at two of the "
        "levels."
    )
    check_holds_numbers(attributes, column, needed_for="An elasticity", otherwise=without_amounts)
    in_steps = [factor.name for factor in factors if column in factor.columns and not factor.degree]
    if in_steps:
        raise ValueError(
            f"An elasticity needs a slope, but {listing(in_steps)} is fitted as categories. Fit "
            f"again with linear({as_written(column)}) in its place, or compare the shares that "
            "simulate gives at two of its levels."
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
            f"{show(column)} is confounded with other terms, so it has no elasticity: the tasks "
            "cannot tell their effects apart. Drop one of the terms that the fit warned of from "
            "the formula, and fit again."
        )
    return slopes.dot(estimates.values)


def _groups(products: pd.DataFrame, by: Hashable) -> tuple[Array, pd.Index]:
    """Return each product's group, and the names of the groups."""
    if by not in products:
        raise ValueError(
            Wording("by=", "The second value of --elasticities")
            + " needs a column of the formula, or one that names a task's alternatives, and "
            f"{show(by)} is neither. {suggest(by, list(products))}"
        )
    if products[by].isna().any():
        raise ValueError(
            f"{show(by)} is missing for some alternatives, so they belong to no group. Fill in its "
            "empty cells, and fit again."
        )
    variable, codes = encode(products[by], str(by))
    present, group = np.unique(codes, return_inverse=True)
    mend = "Name a column such as the brand or the mode."
    check_size(f"{show(by)} has", len(present), "values", most=_MOST_GROUPS, mend=mend)
    return group, variable.values[present]
