"""Reading tasks, whether they were answered with one choice, with ranks, or with best and worst.

A fit and its hold-outs both come through here, so that they follow the same rules.
"""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ...aliases import Array
from ...formula import Factor
from ...tables.preparation import Gaps
from . import best_worst, rankings
from .layout import arrange, check_some_task_has_a_choice, lay_out
from .picks import AnsweredTasks
from .rows import SortedRows, TaskArguments, sort_fitted_rows, sort_new_rows


class _Answers(NamedTuple):
    """The left side of the formula, with an item for each row of the frame.

    All are None for single choices, which `rows` reads itself.
    """

    picked: Array | None = None  # stands in for the mark of the chosen row, while rows are sorted
    ranks: Array | None = None
    best_and_worst: tuple[Array, Array] | None = None


def read_fitted_tasks(
    frame: pd.DataFrame,
    arguments: TaskArguments,
    factors: Sequence[Factor],
    task: Array,
    *,
    gaps_in_design: Sequence[Gaps],
) -> tuple[AnsweredTasks, SortedRows, TaskArguments]:
    """Read the tasks of a fit. The arguments come back completed by what was guessed."""
    answers = _read_answers(frame, arguments, task, fit=True)
    rows, arguments = sort_fitted_rows(frame, arguments, factors, task, answers.picked)
    rows = rows._replace(gaps_in_design=gaps_in_design)
    return _answered_tasks(frame, rows, arguments, answers), rows, arguments


def read_new_tasks(
    frame: pd.DataFrame, arguments: TaskArguments, factors: Sequence[Factor], task: Array
) -> AnsweredTasks:
    """Read hold-out tasks, as those of the fit were read."""
    answers = _read_answers(frame, arguments, task, fit=False)
    rows = sort_new_rows(frame, arguments, factors, task, answers.picked)
    return _answered_tasks(frame, rows, arguments, answers)


def _read_answers(
    frame: pd.DataFrame, arguments: TaskArguments, task: Array, *, fit: bool
) -> _Answers:
    def column(factor: Factor) -> pd.Series:
        return factor.fit(frame) if fit else factor.apply(frame)

    if arguments.ranked:
        ranks = rankings.as_ranks(column(arguments.chosen), arguments.chosen.name)
        picked = rankings.preferred_rows(ranks, task, adds_none=arguments.none is True)
        return _Answers(picked, ranks=ranks)
    if arguments.worst is not None:
        is_best = best_worst.as_picked(column(arguments.chosen), arguments.chosen.name)
        is_worst = best_worst.as_picked(column(arguments.worst), arguments.worst.name)
        picked = best_worst.picked_rows(is_best, is_worst, task)
        return _Answers(picked, best_and_worst=(is_best, is_worst))
    return _Answers()


def _answered_tasks(
    frame: pd.DataFrame, rows: SortedRows, arguments: TaskArguments, answers: _Answers
) -> AnsweredTasks:
    if answers.ranks is not None:
        layout = arrange(rows, arguments)
        answered = rankings.in_order(
            layout,
            answers.ranks[layout.rows],
            name=arguments.chosen.name,
            index=frame.index,
            adds_none=arguments.none is True,
        )
    elif answers.best_and_worst is not None:
        layout = arrange(rows, arguments)
        is_best, is_worst = (marks[layout.rows] for marks in answers.best_and_worst)
        check_some_task_has_a_choice(layout)
        answered = best_worst.best_then_worst(
            layout, is_best, is_worst, index=frame.index, missing=arguments.missing
        )
    else:
        return AnsweredTasks.of_choices(lay_out(frame, rows, arguments))
    check_some_task_has_a_choice(answered.layout)
    return answered
