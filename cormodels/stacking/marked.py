"""A row for each task, whose choice is marked in a column for each alternative.

Such columns, as choice1 and choice2, are made into one that names the chosen alternative. An
attribute may look just the same, if one alternative of each task has it. So their shape alone is
not enough: they must be named by the user, or be named like a choice.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..aliases import Array
from ..heuristics import lexicon
from ..heuristics.wide_names import ColumnsByLabel, Reading, readings_of
from ..phrasing import listing, option, plural
from ..tables.marks import as_marks
from .offers import Request, name_of_row


def with_marks_as_picks(
    answers: pd.DataFrame, request: Request
) -> tuple[pd.DataFrame, Request, list[str]]:
    """Put one column of picks in the place of any columns of marks. Return remarks on it too."""
    columns = _named_marks(answers, request)
    is_marked = None if columns is None else _read_marks(answers, columns)
    if columns is None or is_marked is None:
        return answers, request, []

    names = list(columns.values())
    n_marks = is_marked.sum(axis=1)
    if n_marks.max() > 1:
        raise ValueError(
            f"In {name_of_row(answers, int(np.argmax(n_marks > 1)))}, several of {listing(names)} "
            "are marked, but a task has one choice. Correct that row, or leave those cells empty. "
            "If those columns are not the choices, name the column that is with "
            + option("responses")
            + "."
        )
    remarks: list[str] = []
    n_unmarked = int(np.sum(n_marks == 0))
    if n_unmarked and request.none is None:
        remarks.append(
            f"No alternative is marked in {plural(n_unmarked, 'task')}. If that is the choice of "
            "nothing, pass " + option("none", True) + "."
        )

    labels = np.array(list(columns), dtype=object)
    picks = np.where(n_marks == 1, labels[is_marked.argmax(axis=1)], None)
    joint_name = ", ".join(map(str, names))
    answers = answers.drop(columns=names).assign(**{joint_name: picks})
    return answers, request._replace(responses=[joint_name]), remarks


def possible_marks(answers: pd.DataFrame, readings: list[Reading]) -> list[Hashable]:
    """Return the first attribute's columns that mark one alternative in every row, if any do."""
    for reading in readings:
        for columns in reading.attributes.values():
            is_marked = _read_marks(answers, columns)
            if is_marked is not None and (is_marked.sum(axis=1) == 1).all():
                return list(columns.values())
    return []


def _named_marks(answers: pd.DataFrame, request: Request) -> ColumnsByLabel | None:
    """Return the columns that their names, or the user, point to as the marks."""
    responses = set(request.responses)
    if not responses and any(map(lexicon.PICK_COLUMN.matches, answers)):
        return None
    if len(responses) == 1 and request.alternatives is not None:
        return None  # the user has said what that one column's values stand for

    candidates = []
    for reading in readings_of(request.responses if len(responses) > 1 else list(answers)):
        for stem, columns in reading.attributes.items():
            is_named = stem == request.response or lexicon.PICK_COLUMN.matches(stem)
            has_responses = responses <= set(columns.values())
            if has_responses and (is_named or len(responses) > 1):
                candidates.append(columns)
    return max(candidates, key=len, default=None)


def _read_marks(answers: pd.DataFrame, columns: ColumnsByLabel) -> Array | None:
    """Return whether each row marks each column, or None if they hold other values than marks."""
    # They are read together, since a column that was never chosen holds a "no" without a "yes".
    cells = answers[list(columns.values())].astype(object).to_numpy()
    try:
        marks = as_marks(pd.Series(cells.ravel()), "")
    except ValueError:
        return None
    return marks.reshape(cells.shape) == 1
