"""Arguments that mark some of a study's rows: ``none=`` and ``available=``."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from ...formula import Factor
from ...tables.arguments import per_row
from ...tables.subsets import values_of_condition


def marking_columns(*marks: Any) -> list[Hashable]:
    """Name the columns that do nothing but mark rows, and so are no attributes.

    The column of a condition, such as ``brand == 'none'``, is still an attribute.
    """
    return [mark.columns[0] for mark in marks if isinstance(mark, Factor) and mark.code is None]


def mark_column(frame: pd.DataFrame, mark: Any, argument: str) -> pd.Series:
    """Return the values of a `Factor` or of the user's own array, under a name for messages."""
    if isinstance(mark, Factor):
        return values_of_condition(mark, frame).rename(mark.name)
    return per_row(mark, frame, argument).rename(argument)
