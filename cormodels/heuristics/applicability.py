"""Blanks that are no gaps, since the attribute does not apply: a bus has no charge for parking."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from .tasks import unrepeated_columns

_FEWEST_BLANKS = 10  # in all the rows of one level; fewer could be gaps by accident
_FEWEST_PLANNED_BLANKS = 2  # in a design, where only a single blank looks like a slip
_LEAST_SHARE_EXPLAINED = 0.5  # of the blanks, since the rest may be real gaps
_MOST_LEVELS = 50  # of a column that names the alternatives


def find_levels_without(
    is_blank: Array, owners: pd.DataFrame, *, is_planned: bool = False
) -> tuple[Hashable, list[Any]] | None:
    """Find the column whose levels best explain the blanks, and the levels that are always blank.

    Of equally good columns, the first is taken.
    """
    fewest_blanks = _FEWEST_PLANNED_BLANKS if is_planned else _FEWEST_BLANKS
    best = None
    most_explained = _LEAST_SHARE_EXPLAINED * is_blank.sum()
    for name, column in owners.items():
        codes, levels = pd.factorize(column)
        is_known = codes >= 0
        n_rows = np.bincount(codes[is_known], minlength=len(levels))
        n_blank = np.bincount(codes[is_known], is_blank[is_known], len(levels))
        is_always_blank = (n_blank == n_rows) & (n_rows >= fewest_blanks)
        n_explained = n_rows[is_always_blank].sum()
        if n_explained > most_explained and not is_always_blank.all():
            best = name, levels[is_always_blank].tolist()
            most_explained = n_explained
    return best


def columns_naming_alternatives(frame: pd.DataFrame, task: Array) -> list[Hashable]:
    """Name the columns that have a few values, and never one twice in a task, as a mode has."""
    candidates = unrepeated_columns(frame, task)
    return [column.name for column in candidates if column.n_values <= _MOST_LEVELS]
