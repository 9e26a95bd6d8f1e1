"""From a long table of alternatives, in any order, to tasks in which exactly one is chosen."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, PerRow
from ...formula import Factor, as_written
from ...notices import warn
from ...phrasing import listing, option, plural, show
from ...tables.arguments import per_row
from ...tables.preparation import incomplete_rows
from .none_option import NoneMarker, none_rows


class TaskArguments(NamedTuple):
    """How to read tasks from a frame. A fit keeps this, to read its hold-outs in the same way."""

    chosen: Factor  # the formula's left side, which marks the chosen rows
    task: PerRow
    none: NoneMarker
    missing: str  # "drop" or "raise"


class TaskLayout(NamedTuple):
    """The alternatives, task by task. Each field has an item for each alternative.

    Attributes
    ----------
    rows : ndarray of int
        Its position in the frame. A "none" that was added has that of its task's first row.
    task : ndarray of int
        Its task. These rise from 0, and skip no number.
    chosen, is_none : ndarray of bool
        Whether it was chosen, and whether it is the choice of nothing.
    """

    rows: Array
    task: Array
    chosen: Array
    is_none: Array

    @property
    def starts(self) -> Array:
        """The position of each task's first alternative."""
        return np.flatnonzero(np.diff(self.task, prepend=-1))

    @property
    def product_rows(self) -> Array:
        """The positions in the frame of the alternatives that are products."""
        return self.rows[~self.is_none]

    def highest_in_task(self, values: Array) -> Array:
        """Return, for each alternative, the highest of the values in its task."""
        return np.maximum.reduceat(values, self.starts)[self.task]


def number_tasks(frame: pd.DataFrame, task: PerRow, person: Array | None) -> Array:
    """Number each row's task, within respondents if there are any; -1 where either is missing."""
    keys, _ = pd.factorize(per_row(task, frame, "task"))
    is_known = keys >= 0
    if person is not None:
        # Each respondent may have a task 1, so a task is a pair of a respondent and a label.
        is_known &= person >= 0
        keys = person.astype(np.int64) * (keys.max() + 1) + keys
    numbers = np.full(len(keys), -1)
    numbers[is_known] = np.unique(keys[is_known], return_inverse=True)[1]
    return numbers


def lay_out(
    frame: pd.DataFrame,
    arguments: TaskArguments,
    *,
    values: Mapping[str, pd.Series],
    task: Array,
    chosen: Array,
) -> TaskLayout:
    """Drop the incomplete tasks, add any "none", and refuse tasks without exactly one choice.

    Parameters
    ----------
    frame, arguments
        The user's rows, and how to read them.
    values : mapping
        Each attribute's column.
    task : ndarray, (rows,)
        From `number_tasks`.
    chosen : ndarray, (rows,)
        1 for a chosen row, 0 for any other, and NaN for a gap.
    """
    gaps = {name: column.isna().to_numpy() for name, column in values.items()}
    is_none = none_rows(frame, arguments.none, gaps)
    gaps = {name: is_missing & ~is_none for name, is_missing in gaps.items()}  # it needs no levels
    gaps[arguments.chosen.name] = np.isnan(chosen)
    gaps["the task or respondent"] = task < 0

    rows = _rows_of_complete_tasks(gaps, arguments, task=task, chosen=chosen)
    rows = rows[np.argsort(task[rows], kind="stable")]
    renumbered_task, _ = pd.factorize(task[rows])
    layout = TaskLayout(
        rows=rows, task=renumbered_task, chosen=chosen[rows] == 1, is_none=is_none[rows]
    )
    if arguments.none is True:
        layout = _with_none_added(layout)
    _check_choices(frame.index, layout)
    return layout


def _rows_of_complete_tasks(
    gaps: Mapping[str, Array], arguments: TaskArguments, *, task: Array, chosen: Array
) -> Array:
    """Return the positions of the rows to keep, and warn of the tasks that are dropped.

    A task goes whole, since without one of its alternatives it is not the choice that was made.
    """
    incomplete_tasks = np.unique(task[incomplete_rows(gaps.items(), arguments.missing)])
    rows = np.flatnonzero(~np.isin(task, incomplete_tasks))
    if not len(incomplete_tasks):
        return rows

    columns = [name for name, is_missing in gaps.items() if is_missing.any()]
    if not len(rows):
        raise _no_complete_task_error(columns, arguments.chosen.name, chosen)
    dropped = plural(len(incomplete_tasks), "task")
    warn(
        "dropped-tasks",
        f"Dropped {dropped} with missing values in {listing(columns)}.",
        place=columns,
    )
    return rows


def _no_complete_task_error(columns: list[str], response: str, chosen: Array) -> ValueError:
    """Give the likeliest reason why every task has a gap in one of these columns."""
    if not (chosen == 0).any():
        return ValueError(
            f"{show(response)} is empty where an alternative was not chosen. Fill those cells with "
            f"0, or write {as_written(response)}.notna() on the left."
        )
    cause = f"Every task has a missing value in {listing(columns)}. "
    if_none = "If such a row is the choice of nothing, mark it with " + option("none")
    otherwise = "; if an attribute does not apply to it, fill in a level or 0."
    return ValueError(cause + if_none + otherwise)


def _count_choices(layout: TaskLayout) -> Array:
    """Return how many alternatives are chosen in each task."""
    return np.add.reduceat(layout.chosen.astype(int), layout.starts)


def _with_none_added(layout: TaskLayout) -> TaskLayout:
    """Begin each task with a "none", which is chosen where no product is."""
    starts = layout.starts
    chose_nothing = _count_choices(layout) == 0
    return TaskLayout(
        rows=np.insert(layout.rows, starts, layout.rows[starts]),
        task=np.insert(layout.task, starts, layout.task[starts]),
        chosen=np.insert(layout.chosen, starts, chose_nothing),
        is_none=np.insert(layout.is_none, starts, True),
    )


def _check_choices(index: pd.Index, layout: TaskLayout) -> None:
    """Refuse tasks with several choices or with none, and a study that offered no choice at all."""
    n_chosen = _count_choices(layout)
    first_labels = index[layout.rows[layout.starts]]

    with_several = first_labels[n_chosen > 1]
    if len(with_several):
        cause = f"Several alternatives are chosen in {_tasks_with_example(with_several)}. "
        mend = "If each respondent's tasks are numbered afresh, name the respondents with "
        raise ValueError(cause + mend + option("groups") + ".")

    without_any = first_labels[n_chosen == 0]
    if len(without_any):
        cause = f"No alternative is chosen in {_tasks_with_example(without_any)}. "
        mend = "If nothing was wanted there, pass " + option("none", True)
        raise ValueError(cause + mend + "; if they were skipped, drop them.")

    if len(n_chosen) == len(layout.rows):
        mend = "Give a row for each that was offered, with the same " + option("task") + "."
        raise ValueError("Each task has one alternative. " + mend)


def _tasks_with_example(first_labels: pd.Index) -> str:
    return f"{plural(len(first_labels), 'task')}, such as that of row {show(first_labels[0])}"
