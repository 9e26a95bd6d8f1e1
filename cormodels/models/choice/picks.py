"""Rankings and best-worst answers, as a series of ordinary choices.

A task that is answered with more than one choice is expanded into *picks*. Each pick is a task of
the logit, with one chosen alternative::

    the ranking B, C, A         B from A, B, C;  C from A, C
    best B and worst A          B from A, B, C;  A from A, C, with the utilities negated

After the expansion nothing needs to know how people answered, except to count their tasks.
"""

from typing import NamedTuple

import numpy as np

from ...aliases import Array
from .layout import TaskLayout

NEVER = np.iinfo(np.int32).max  # the turn of an alternative that was not picked


class AnsweredTasks(NamedTuple):
    """The tasks as they were asked. Each array has an item for each alternative of `layout`.

    Attributes
    ----------
    layout : TaskLayout
        The alternatives. The chosen one is the best, which a task with only a worst does not have.
    turn : ndarray of int
        How many of its task's alternatives were picked before it, or `NEVER`.
    is_worst : ndarray of bool
        Whether it was picked as the worst.
    """

    layout: TaskLayout
    turn: Array
    is_worst: Array

    @classmethod
    def of_choices(cls, layout: TaskLayout) -> "AnsweredTasks":
        """Describe tasks that have a single choice each."""
        turn = np.where(layout.chosen, np.int32(0), np.int32(NEVER))
        return cls(layout, turn, is_worst=np.zeros(len(turn), bool))

    @property
    def liking(self) -> Array:
        """A number that rises with the place in the order, and is 0 for what was not picked."""
        is_preferred = (self.turn != NEVER) & ~self.is_worst
        n_preferred = np.bincount(self.layout.task, is_preferred)[self.layout.task]
        return np.where(is_preferred, n_preferred - self.turn, 0) - self.is_worst


class ExpandedTasks(NamedTuple):
    """The expanded tasks, and where each comes from.

    Attributes
    ----------
    layout : TaskLayout
        The alternatives of every pick. Its tasks are the picks, in the order of their turns.
    source : ndarray of int, (alternatives,)
        The position of each of them among the alternatives as they were asked.
    asked_task, turn, is_worst : ndarray, (picks,)
        The task that each pick belongs to, its turn there, and whether it is of the worst.
    """

    layout: TaskLayout
    source: Array
    asked_task: Array
    turn: Array
    is_worst: Array

    @property
    def signs(self) -> Array:
        """For each pick, what multiplies the utilities: the worst has the highest negated one."""
        return np.where(self.is_worst, -1.0, 1.0)


def expand(answered: AnsweredTasks, worst_from: str) -> ExpandedTasks:
    """Make a task of every pick, with the alternatives that were still there to be picked."""
    asked = answered.layout
    picked = _telling_picks(answered, worst_from)
    asked_task = asked.task[picked]

    # First give each pick all the alternatives of its task, and then strike out the earlier picks.
    sizes = np.bincount(asked.task)[asked_task]
    pick = np.repeat(np.arange(len(picked)), sizes)
    place_in_task = np.arange(len(pick)) - (np.cumsum(sizes) - sizes)[pick]
    source = asked.starts[asked_task][pick] + place_in_task
    is_left = answered.turn[source] >= answered.turn[picked][pick]
    if worst_from == "all":
        is_left |= answered.is_worst[picked][pick]
    pick = pick[is_left]
    source = source[is_left]

    layout = TaskLayout(
        rows=asked.rows[source],
        task=pick,
        chosen=source == picked[pick],
        is_none=asked.is_none[source],
    )
    return ExpandedTasks(
        layout, source, asked_task, answered.turn[picked], answered.is_worst[picked]
    )


def _telling_picks(answered: AnsweredTasks, worst_from: str) -> Array:
    """Return the positions of the picked alternatives, by task and then by turn.

    Whatever is left at the end of a full order was no choice. A first pick always stays, so that
    every task and every alternative has a place among the picks.
    """
    task = answered.layout.task
    n_left = np.bincount(task)[task] - answered.turn
    is_telling = (n_left > 1) | (answered.turn == 0)
    if worst_from == "all":
        is_telling |= answered.is_worst
    picked = np.flatnonzero(is_telling)
    return picked[np.lexsort((answered.turn[picked], task[picked]))]
