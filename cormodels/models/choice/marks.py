"""Arguments that mark some of a study's rows: ``none=`` and ``available=``."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from ...exceptions import FormulaError
from ...formula import Factor, parse_terms
from ...phrasing import show
from ...tables.arguments import per_row

# An "=" that is no part of "==", "!=", "<=" or ">=", as in "brand = 'none'".
_LONE_EQUALS_SIGN = re.compile(r"(?<![=!<>])=(?!=)")


def parse_mark(mark: Any, columns: Sequence[Hashable]) -> Any:
    """Read a column's name or a condition as a `Factor`. Any other argument stays as it is."""
    if not isinstance(mark, str):
        return mark
    if mark in columns:
        return parse_terms(mark, columns)[0].factors[0]
    # Within the brackets of a call, a lone "=" may well give a keyword its value.
    if _LONE_EQUALS_SIGN.search(mark) and "(" not in mark:
        raise FormulaError(f"In the condition {show(mark)}, write == for equality.")
    return parse_terms(f"I({mark})", columns)[0].factors[0]


def marking_columns(*marks: Any) -> list[Hashable]:
    """Name the columns that do nothing but mark rows, and so are no attributes.

    The column of a condition, such as ``brand == 'none'``, is still an attribute.
    """
    return [mark.columns[0] for mark in marks if isinstance(mark, Factor) and mark.code is None]


def mark_column(frame: pd.DataFrame, mark: Any, argument: str) -> pd.Series:
    """Return the values of a `Factor` or of the user's own array, under a name for messages."""
    if isinstance(mark, Factor):
        return mark.fit(frame).rename(mark.name)
    return per_row(mark, frame, argument).rename(argument)
