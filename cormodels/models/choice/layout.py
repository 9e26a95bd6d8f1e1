"""From a long table of alternatives, in any order, to tasks in which exactly one is chosen."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Matrix, PerRow
from ...formula import as_written
from ...notices import warn
from ...phrasing import listing, option, plural, show
from ...tables.arguments import per_row
from ...tables.preparation import incomplete_rows
from .rows import SortedRows, TaskArguments, numbered_in_order
from .unchosen import advice_without_slip, describe_picks, find_slip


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
        is_first = np.ones(len(self.task), bool)
        is_first[1:] = self.task[1:] != self.task[:-1]
        return np.flatnonzero(is_first)

    @property
    def product_rows(self) -> Array:
        """The positions in the frame of the alternatives that are products."""
        return self.rows[~self.is_none] if self.is_none.any() else self.rows

    def highest_in_task(self, values: Array) -> Array:
        """Return, for each alternative, the highest of the values in its task."""
        return np.maximum.reduceat(values, self.starts)[self.task]

    def log_chances(self, utility: Array) -> Array:
        """Turn the alternatives' utilities into the logs of their chances, in place."""
        utility -= self.highest_in_task(utility)  # so that exp cannot overflow
        log_totals = np.log(np.bincount(self.task, np.exp(utility)))
        utility -= log_totals[self.task]
        return utility

    def summing(self, multipliers: Array) -> Matrix:
        """Return the sparse matrix that sums each task's rows, each times its multiplier."""
        n_alternatives = len(multipliers)
        # A task's alternatives lie together, so their bounds are the row pointers of a CSR matrix.
        bounds = np.append(self.starts, n_alternatives)
        return scipy.sparse.csr_array((multipliers, np.arange(n_alternatives), bounds))


def number_tasks(frame: pd.DataFrame, task: PerRow, person: Array | None) -> Array:
    """Number each row's task, within respondents if there are any; -1 where either is missing."""
    keys, _ = pd.factorize(per_row(task, frame, "task"))
    is_known = keys >= 0
    if person is not None:
        # Each respondent may have a task 1, so a task is a pair of a respondent and a label.
        is_known &= person >= 0
        keys = person.astype(np.int64) * (keys.max() + 1) + keys
    if is_known.all() and (keys[1:] >= keys[:-1]).all():  # as in most files, which need no sort
        return numbered_in_order(keys)
    numbers = np.full(len(keys), -1)
    numbers[is_known] = pd.factorize(keys[is_known], sort=True)[0]
    return numbers


def in_answered_task(is_answer: Array, task: Array) -> Array:
    """Mark the rows of the tasks in which some row has an answer."""
    return np.isin(task, task[is_answer])


def arrange(rows: SortedRows, arguments: TaskArguments) -> TaskLayout:
    """Keep the offered rows of complete tasks, and put each task's rows together."""
    kept = _rows_of_complete_tasks(rows, arguments)
    task = rows.task if len(kept) == len(rows.task) else rows.task[kept]
    if (task[1:] < task[:-1]).any():
        order = np.argsort(task, kind="stable")
        kept = kept[order]
        task = task[order]
    renumbered_task = numbered_in_order(task)
    return TaskLayout(
        rows=kept, task=renumbered_task, chosen=(rows.chosen == 1)[kept], is_none=rows.is_none[kept]
    )


def lay_out(frame: pd.DataFrame, rows: SortedRows, arguments: TaskArguments) -> TaskLayout:
    """Arrange tasks of a single choice: require one in each, and add any "none"."""
    layout = arrange(rows, arguments)
    _check_at_most_one_choice(frame.index, layout)
    _check_unchosen_tasks(frame, layout, arguments)
    if arguments.none is True:
        return _with_none_added(layout)
    check_some_task_has_a_choice(layout)
    return layout


def check_some_task_has_a_choice(layout: TaskLayout) -> None:
    """Refuse tasks that all have a single alternative."""
    if len(layout.starts) == len(layout.rows):
        mend = (
            "Give a row for every alternative that was offered, and not only for the chosen one. "
            "The rows of one task need the same value in the column that you name with "
            + option("task")
            + "."
        )
        raise ValueError(
            "Each task has one alternative, so there is nothing to choose between. " + mend
        )


def _gaps(rows: SortedRows, response: str) -> Mapping[str, Array]:
    """Mark the missing values that matter. Only a product needs attributes."""
    is_offered = rows.offered != 0
    is_product = is_offered & ~rows.is_none
    gaps = {name: column.isna().to_numpy() & is_product for name, column in rows.values.items()}
    gaps[response] = np.isnan(rows.chosen) & is_offered
    gaps["the task or respondent"] = (rows.task < 0) & is_offered
    gaps["the mark of availability"] = np.isnan(rows.offered)
    for name, is_missing in rows.gaps_in_design:
        gaps[name] = gaps.get(name, False) | (is_missing & is_offered)
    return gaps


def _rows_of_complete_tasks(rows: SortedRows, arguments: TaskArguments) -> Array:
    """Return the positions of the rows to keep, and warn of the tasks that are dropped.

    A task goes whole, since without one of its alternatives it is not the choice that was made.
    """
    gaps = _gaps(rows, arguments.chosen.name)
    incomplete_tasks = np.unique(rows.task[incomplete_rows(gaps.items(), arguments.missing)])
    kept = np.flatnonzero(~np.isin(rows.task, incomplete_tasks) & (rows.offered != 0))
    if not len(incomplete_tasks):
        return kept

    columns = [name for name, is_missing in gaps.items() if is_missing.any()]
    if not len(kept):
        raise _no_complete_task_error(columns, arguments, rows.chosen)
    dropped = plural(len(incomplete_tasks), "task")
    warn(
        "dropped-tasks",
        f"Dropped {dropped} with missing values in {listing(columns)}.",
        mend="A gap in one row drops its whole task, since a choice depends on every alternative. "
        "To keep those tasks, fill in the empty cells.",
        place=columns,
    )
    return kept


def _no_complete_task_error(
    columns: list[str], arguments: TaskArguments, chosen: Array
) -> ValueError:
    """Give the likeliest reason why every task has a gap in one of these columns."""
    response = arguments.chosen.name
    if not (chosen == 0).any():
        return ValueError(
            f"{show(response)} is empty where an alternative was not chosen. Fill those cells with "
            f"0, or write {as_written(response)}.notna() on the left."
        )
    cause = f"Every task has a missing value in {listing(columns)}. "
    if arguments.worst is not None:
        mend = "If such a row was not shown, mark the others with " + option("available") + "."
        return ValueError(cause + mend)
    if_none = "If such a row is the choice of nothing, mark it with " + option("none")
    if_padding = ". If it was not on offer, mark the others with " + option("available")
    otherwise = ". If an attribute does not apply to it, add a column that names the alternatives."
    return ValueError(cause + if_none + if_padding + otherwise)


def _count_choices(layout: TaskLayout) -> Array:
    """Return how many alternatives are chosen in each task."""
    return np.bincount(layout.task[layout.chosen], minlength=layout.task[-1] + 1)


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


def _check_at_most_one_choice(index: pd.Index, layout: TaskLayout) -> None:
    has_several = _count_choices(layout) > 1
    if not has_several.any():
        return
    tasks = tasks_with_example(index, layout, has_several)
    raise ValueError(
        f"Several alternatives are chosen in {tasks}. If each respondent's tasks are numbered "
        "afresh, name the respondents with " + option("groups") + ". Otherwise look for rows that "
        "are repeated, or for a task that was asked twice under one number."
    )


def _check_unchosen_tasks(
    frame: pd.DataFrame, layout: TaskLayout, arguments: TaskArguments
) -> None:
    """Refuse tasks without a choice. If they are to be choices of nothing, warn of any slip."""
    is_unchosen = _count_choices(layout) == 0
    if not is_unchosen.any():
        return
    cause = f"No alternative is chosen in {tasks_with_example(frame.index, layout, is_unchosen)}. "
    alternatives = frame.iloc[layout.rows]
    slip = find_slip(alternatives, task=layout.task, chosen=layout.chosen)
    if arguments.none is not True:
        if slip is None:
            columns = arguments.chosen.columns
            cause += describe_picks(
                alternatives, columns, task=layout.task, is_unchosen=is_unchosen
            )
        mend = slip or advice_without_slip(
            has_none=bool(layout.is_none.any()),
            has_one_row_each=len(is_unchosen) == len(layout.rows),
        )
        raise ValueError(cause + mend)
    if slip is not None:
        warn("doubtful-nones", cause + "They are taken as choices of nothing.", mend=slip)


def tasks_with_example(index: pd.Index, layout: TaskLayout, is_meant: Array) -> str:
    """Count the tasks that are meant, and name the first row of the first, for a message."""
    first_row = layout.rows[layout.starts[is_meant][0]]
    return f"{plural(is_meant.sum(), 'task')}, such as that of row {show(index[first_row])}"
