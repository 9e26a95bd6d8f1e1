"""Tasks that are answered with a best and a worst alternative, as in MaxDiff."""

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import as_written
from ...notices import warn
from ...phrasing import option
from ...tables.marks import as_marks
from .layout import TaskLayout, in_answered_task, tasks_with_example
from .picks import NEVER, AnsweredTasks


def as_picked(column: pd.Series, name: str) -> Array:
    """Return the rows that a column marks as the best, or as the worst. A blank marks nothing."""
    mend = (
        f"If it names the item that was picked, write I({as_written(name)} == item) on the left of "
        "the formula, where item is the column of the items shown."
    )
    return as_marks(column, name, mend) == 1


def picked_rows(is_best: Array, is_worst: Array, task: Array) -> Array:
    """Return 1 for a row that is best or worst, else 0, and NaN in a task that has neither."""
    is_picked = is_best | is_worst
    if not is_picked.any():
        raise ValueError(
            "No row is marked as the best or as the worst. Check the left side of the formula, "
            "and that it does not compare text with numbers."
        )
    return np.where(in_answered_task(is_picked, task), is_picked, np.nan)


def best_then_worst(
    layout: TaskLayout, is_best: Array, is_worst: Array, *, index: pd.Index, missing: str
) -> AnsweredTasks:
    """Give the best the first turn and the worst the next, or refuse answers that contradict.

    `index` labels the rows of the frame, for messages.
    """
    n_best = np.bincount(layout.task, is_best)
    n_worst = np.bincount(layout.task, is_worst)
    for end, n_picked in (("best", n_best), ("worst", n_worst)):
        _check_at_most_one(layout, n_picked, end=end, index=index)
    _check_differ(layout, is_best & is_worst, index)
    _warn_of_halves(layout, n_worst == 0, given="best", index=index, missing=missing)
    _warn_of_halves(layout, n_best == 0, given="worst", index=index, missing=missing)

    turn = np.full(len(is_best), NEVER)
    turn[is_best] = 0
    turn[is_worst] = n_best[layout.task[is_worst]]
    return AnsweredTasks(layout._replace(chosen=is_best), turn, is_worst)


def _check_at_most_one(layout: TaskLayout, n_picked: Array, *, end: str, index: pd.Index) -> None:
    has_several = n_picked > 1
    if has_several.any():
        raise ValueError(
            f"Several items are the {end} in {tasks_with_example(index, layout, has_several)}. If "
            "each respondent's tasks are numbered afresh, name the respondents with "
            + option("groups")
            + ". Otherwise look for rows that are repeated."
        )


def _check_differ(layout: TaskLayout, is_both: Array, index: pd.Index) -> None:
    if is_both.any():
        is_contradictory = np.bincount(layout.task, is_both) > 0
        raise ValueError(
            "One item is both the best and the worst in "
            f"{tasks_with_example(index, layout, is_contradictory)}. Correct those answers, or "
            "drop those tasks."
        )


def _warn_of_halves(
    layout: TaskLayout, is_half: Array, *, given: str, index: pd.Index, missing: str
) -> None:
    """Point out the tasks that have only one of their two answers."""
    if not is_half.any():
        return
    cause = f"Only the {given} is marked in {tasks_with_example(index, layout, is_half)}."
    if missing == "raise":
        mend = (
            " To use the one answer that those tasks have, pass " + option("missing", "drop") + "."
        )
        raise ValueError(cause + mend)
    warn(
        "half-answered-tasks",
        cause + f" Each such task counts as one pick, of the {given} among all the items shown. If "
        "people skipped the other question, nothing need be done.",
    )
