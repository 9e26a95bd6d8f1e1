"""Tasks that are answered with ranks: 1 is the best, and what is unranked is below all the rest."""

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import as_written
from ...notices import warn
from ...phrasing import listing, option, show
from .layout import TaskLayout, in_answered_task, tasks_with_example
from .picks import NEVER, AnsweredTasks


def as_ranks(column: pd.Series, name: str) -> Array:
    """Read a column of ranks as floats, with NaN for what is unranked."""
    values = column if column.dtype.kind in "iuf" else column.astype(object)
    ranks = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
    is_no_number = values.notna().to_numpy() & ~np.isfinite(ranks)
    if is_no_number.any():
        raise ValueError(
            f"{show(name)} must hold the ranks 1, 2, 3 and so on, but holds "
            f"{listing(values[is_no_number].unique(), 3)}. If that stands for unranked, leave "
            "those cells empty."
        )
    if np.isnan(ranks).all():
        raise ValueError(
            f"{show(name)} is empty, so nothing is ranked. Put the column of the ranks on the left "
            "of the formula."
        )
    return ranks


def preferred_rows(ranks: Array, task: Array, *, adds_none: bool) -> Array:
    """Return 1 for a row that was preferred to another, else 0, and NaN in a task without ranks.

    These rows must have been on offer. The last rank shows nothing, since files give it to padding.
    """
    last_rank = pd.Series(ranks).groupby(task).transform("max").to_numpy()
    is_preferred = (ranks == 1) | ((ranks > 1) & (ranks < last_rank))
    if adds_none:  # then a task without ranks has an answer: nothing was wanted
        return is_preferred.astype(float)
    return np.where(in_answered_task(~np.isnan(ranks), task), is_preferred, np.nan)


def in_order(
    layout: TaskLayout, ranks: Array, *, name: str, index: pd.Index, adds_none: bool
) -> AnsweredTasks:
    """Turn the ranks of the alternatives into turns, or refuse those that state no one order.

    `index` labels the rows of the frame, for messages.
    """
    _check_first_is_one(ranks, name)
    is_ranked = ~np.isnan(ranks)
    by_task = pd.Series(ranks).groupby(layout.task)
    n_before = by_task.rank(method="min").to_numpy() - 1
    n_through = by_task.rank(method="max").to_numpy()
    n_alternatives = np.bincount(layout.task)[layout.task]

    # To give all the rest one last rank, as in 1, 2, 3, 3, says the same as to leave them unranked.
    is_tied = n_through - n_before > 1
    is_the_rest = is_tied & (n_through == n_alternatives) & (n_before > 0) & (not adds_none)
    _check_no_ties(layout, is_tied & ~is_the_rest, index)
    is_picked = is_ranked & ~is_the_rest
    _check_gaps(layout, is_picked & (ranks != n_before + 1), is_ranked=is_ranked, index=index)
    if not adds_none:
        _check_some_are_ranked(layout, is_picked, index)

    turn = np.where(is_picked, n_before, NEVER).astype(int)
    if adds_none:
        layout, turn = _with_none_after_the_ranked(layout, turn)
    return AnsweredTasks(layout._replace(chosen=turn == 0), turn, np.zeros(len(turn), bool))


def _check_first_is_one(ranks: Array, name: str) -> None:
    too_low = np.unique(ranks[ranks < 1]).tolist()
    if not too_low:
        return
    column = as_written(name)
    raise ValueError(
        f"Ranks begin at 1 for the best, but {show(name)} holds "
        f"{listing([int(rank) if rank.is_integer() else rank for rank in too_low], 3)}. If that "
        f"stands for unranked, write {column}.where({column} > 0) on the left. If the ranks count "
        f"from 0, write I({column} + 1)."
    )


def _tasks_with(layout: TaskLayout, is_meant: Array) -> Array:
    """Mark the tasks that have any of these alternatives."""
    return np.bincount(layout.task, is_meant) > 0


def _check_no_ties(layout: TaskLayout, is_tied: Array, index: pd.Index) -> None:
    if not is_tied.any():
        return
    tasks = tasks_with_example(index, layout, _tasks_with(layout, is_tied))
    raise ValueError(
        f"Ranks are tied in {tasks}. If each respondent's tasks are numbered afresh, name the "
        "respondents with " + option("groups") + ". Otherwise leave the tied alternatives and all "
        "below them unranked, or drop those tasks."
    )


def _check_gaps(layout: TaskLayout, is_off: Array, *, is_ranked: Array, index: pd.Index) -> None:
    """Refuse a gap that an unranked alternative could fill. Any other leaves the order clear."""
    has_gap = _tasks_with(layout, is_off)
    is_unclear = has_gap & _tasks_with(layout, ~is_ranked)
    if is_unclear.any():
        raise ValueError(
            f"The ranks skip a number in {tasks_with_example(index, layout, is_unclear)}, so an "
            "unranked alternative may belong in the gap and not at the end. Number the ranks 1, 2, "
            "3 and so on, or drop those tasks. If people named only the best and the worst, use "
            "maxdiff."
        )
    if has_gap.any():
        warn(
            "gaps-in-ranks",
            f"The ranks are not 1, 2, 3 and so on in {tasks_with_example(index, layout, has_gap)}. "
            "Only their order is used, with the lowest number as the best.",
            mend="Check that they are ranks, and not scores in which more is better.",
        )


def _check_some_are_ranked(layout: TaskLayout, is_picked: Array, index: pd.Index) -> None:
    """Refuse a task whose only ranks were on rows that have been left out."""
    is_unranked = ~_tasks_with(layout, is_picked)
    if is_unranked.any():
        raise ValueError(
            f"Nothing that was on offer is ranked in "
            f"{tasks_with_example(index, layout, is_unranked)}. Drop those tasks, or check "
            + option("available")
            + "."
        )


def _with_none_after_the_ranked(layout: TaskLayout, turn: Array) -> tuple[TaskLayout, Array]:
    """End each task with a "none", which is picked once no product is wanted any more."""
    starts = layout.starts
    ends = np.append(starts[1:], len(turn))
    n_ranked = np.add.reduceat((turn != NEVER).astype(int), starts)
    with_none = TaskLayout(
        rows=np.insert(layout.rows, ends, layout.rows[starts]),
        task=np.insert(layout.task, ends, layout.task[starts]),
        chosen=np.insert(layout.chosen, ends, False),
        is_none=np.insert(layout.is_none, ends, True),
    )
    return with_none, np.insert(turn, ends, n_ranked)
