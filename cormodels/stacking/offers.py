"""What the user asked for, and what every layout finds."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ..aliases import Array


class Request(NamedTuple):
    """The keywords of `stack_choices`."""

    responses: Sequence[Hashable] = ()
    respondent: Hashable | None = None
    alternatives: Sequence[Any] | Mapping[Any, Any] | None = None
    none: Any = None
    version: Hashable | None = None
    fields: str | None = None
    response: str | None = None


@dataclass(frozen=True, kw_only=True)
class RawOffers:
    """The alternatives that were shown. Each array has an item for each of them.

    Attributes
    ----------
    row, task, alternative : ndarray of int
        The position of its row of answers, of its task within that row, and of its label.
    attributes : DataFrame
        Its levels.
    labels : list
        The names of the alternatives.
    responses : list
        The columns of answers: one for each task, or if they `are_ratings`, for each profile.
    used_columns : set
        The other columns of the answers that went into the offers.
    remarks : list of str
        Sentences that say what was matched.
    has_row_for_each_task : bool
        If not, the answers have a row for each respondent.
    numbers_none : bool
        Whether the layout writes the choice of nothing as the number after the last alternative.
    n_fixed_tasks : int
        How many of the last tasks were the same for everyone.
    """

    row: Array
    task: Array
    alternative: Array
    attributes: pd.DataFrame
    labels: list[Any]
    responses: list[Hashable]
    used_columns: set[Hashable] = field(default_factory=set)
    remarks: list[str]
    has_row_for_each_task: bool = False
    are_ratings: bool = False
    numbers_none: bool = False
    n_fixed_tasks: int = 0


def name_of_row(answers: pd.DataFrame, row: int) -> str:
    """Name a row for a message: by its place, and by its first cell if that tells it apart."""
    # If some rows of a file were left out, the index still counts them.
    counts_rows = answers.index.dtype.kind == "i" and answers.index.name is None
    if not counts_rows:
        return f"row {row + 1} of the answers (index {answers.index[row]})"
    place = f"row {answers.index[row] + 1} of the answers"
    first_column = answers.iloc[:, 0]
    if first_column.is_unique:
        return f"{place} ({first_column.name} {first_column.iloc[row]})"
    return place
