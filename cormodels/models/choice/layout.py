"""A long table of alternatives, to tasks in which exactly one is chosen."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, PerRow
from ...formula import Factor, as_written
from ...notices import warn
from ...phrasing import listing, plural, show
from ...tables.arguments import per_row
from ...tables.marks import marked_rows
from ...tables.preparation import incomplete_rows


class Asked(NamedTuple):
    """Where the data say which rows form a task, which was chosen, and which is no product."""

    chosen: Factor
    task: PerRow
    none: Any  # None, True, a Factor, an array, or the frozenset of attributes that it lacks
    missing: str


class TaskLayout(NamedTuple):
    """The alternatives, task by task. One that was added has the row of another in its task."""

    rows: Array
    task: Array
    chosen: Array
    is_none: Array
    notes: list[str]

    @property
    def starts(self) -> Array:
        return np.flatnonzero(np.diff(self.task, prepend=-1))


def number_tasks(frame: pd.DataFrame, task: PerRow, person: Array | None) -> Array:
    """Number the tasks, within respondents if there are any; -1 where either is missing."""
    codes = pd.factorize(per_row(task, frame, "task"))[0]
    pairs = codes if person is None else person.astype(np.int64) * (codes.max() + 1) + codes
    known = (codes >= 0) & (True if person is None else person >= 0)
    numbers = np.full(len(codes), -1)
    numbers[known] = np.unique(pairs[known], return_inverse=True)[1]
    return numbers


def lacking_in_none(values: Mapping[str, pd.Series], task: Array) -> list[str]:
    """Name the attributes whose gaps mark a "none": one row in most tasks, always the same."""
    n_tasks = task.max() + 1
    names = [name for name, own in values.items() if own.isna().sum() >= n_tasks / 2]
    rows = np.logical_and.reduce([values[name].isna().to_numpy() for name in names]) & (task >= 0)
    if not names or not rows.any() or np.bincount(task[rows]).max() > 1:
        return []
    others = (own for name, own in values.items() if name not in names)
    is_plain = (
        own[rows].nunique() <= 1 or own.groupby(task).nunique().max() == 1 for own in others
    )
    return names if all(is_plain) else []


def constant_row(values: Mapping[str, pd.Series], task: Array) -> str | None:
    """Return a condition for the one row, the same in every task, that has a level of its own."""
    frame, n_tasks = pd.DataFrame({k: v.array for k, v in values.items()}), task.max() + 1
    for name, own in frame.items() if n_tasks >= 10 and len(values) > 1 else ():
        counts = own.value_counts()
        for level in counts.index[counts == n_tasks].tolist():
            rows = (own == level).fillna(False).to_numpy(bool)
            if len(np.unique(task[rows])) == n_tasks and len(frame[rows].drop_duplicates()) == 1:
                return f"{as_written(name)} == {level!r}"
    return None


def lay_out(
    frame: pd.DataFrame, asked: Asked, values: Mapping[str, pd.Series], task: Array, chosen: Array
) -> TaskLayout:
    """Drop the incomplete tasks, refuse those without exactly one choice, and add any "none"."""
    gaps = {name: own.isna().to_numpy() for name, own in values.items()}
    is_none = _none_rows(frame, asked.none, gaps)
    gaps = {name: own & ~is_none for name, own in gaps.items()}
    gaps |= {asked.chosen.name: np.isnan(chosen), "the task or respondent": task < 0}
    broken = np.unique(task[incomplete_rows(gaps.items(), asked.missing)])
    notes = []
    rows = np.flatnonzero(~np.isin(task, broken))
    if len(broken):
        names = listing(name for name, own in gaps.items() if own.any())
        if not len(rows) and not (chosen == 0).any():
            raise ValueError(
                f"{show(asked.chosen.name)} is empty where an alternative was not chosen. Fill "
                f"those cells with 0, or write {as_written(asked.chosen.name)}.notna() on the left."
            )
        if not len(rows):
            raise ValueError(
                f"Every task has a missing value in {names}. If such a row is the choice of "
                "nothing, mark it with none=; if an attribute does not apply to it, fill in a "
                "level or 0."
            )
        notes.append(
            warn(
                "UNCODED", f"Dropped {plural(len(broken), 'task')} with missing values in {names}."
            )
        )
    rows = rows[np.argsort(task[rows], kind="stable")]
    layout = TaskLayout(rows, pd.factorize(task[rows])[0], chosen[rows] == 1, is_none[rows], notes)
    layout = _with_none_added(layout) if asked.none is True else layout
    _check_choices(frame.index, layout)
    return layout


def _none_rows(frame: pd.DataFrame, none: Any, gaps: Mapping[str, Array]) -> Array:
    if none is None or none is True:
        return np.zeros(len(frame), bool)
    if isinstance(none, frozenset):
        return np.logical_and.reduce([gaps[name] for name in none])
    marks = none.fit(frame) if isinstance(none, Factor) else per_row(none, frame, "none")
    return marked_rows(marks, none.name if isinstance(none, Factor) else "none")


def _with_none_added(layout: TaskLayout) -> TaskLayout:
    starts = layout.starts
    nothing = np.add.reduceat(layout.chosen * 1, starts) == 0
    added = layout.rows[starts], layout.task[starts], nothing, True
    rows, task, chosen, is_none = map(np.insert, layout[:4], [starts] * 4, added)
    return TaskLayout(rows, task, chosen, is_none, layout.notes)


def _check_choices(index: pd.Index, layout: TaskLayout) -> None:
    starts = layout.starts
    counts, labels = np.add.reduceat(layout.chosen * 1, starts), index[layout.rows[starts]]
    if (counts > 1).any():
        raise ValueError(
            f"Several alternatives are chosen in {plural((counts > 1).sum(), 'task')}, such as "
            f"that of row {show(labels[counts > 1][0])}. If each respondent's tasks are numbered "
            "afresh, name the respondents with groups=."
        )
    if (counts == 0).any():
        raise ValueError(
            f"No alternative is chosen in {plural((counts == 0).sum(), 'task')}, such as that of "
            f"row {show(labels[counts == 0][0])}. If nothing was wanted there, pass none=True; if "
            "they were skipped, drop them."
        )
    if len(starts) == len(layout.rows):
        raise ValueError(
            "Each task has one alternative. Give a row for each that was offered, with the same "
            "task=."
        )
