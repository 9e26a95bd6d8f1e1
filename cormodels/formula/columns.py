"""Columns, by their names."""

import keyword
from collections.abc import Hashable, Sequence

import pandas as pd

from ..exceptions import FormulaError
from ..phrasing import show, suggest


def column_names(frame: pd.DataFrame) -> tuple[list[Hashable], list[Hashable]]:
    """Return the names of a frame's columns, and of its named index levels."""
    return list(frame.columns), [name for name in frame.index.names if name is not None]


def find_column(name: Hashable, known: Sequence[Hashable]) -> Hashable:
    """Return the column called `name`; a column labelled 1 answers to ``"1"`` too."""
    if name in known:
        return name
    for column in known:
        if str(column) == str(name):
            return column
    raise FormulaError(f"The data have no column {show(name)}. {suggest(name, known)}")


def get_column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return a column, or an index level, by its name."""
    if name not in frame.columns:
        columns, row_names = column_names(frame)
        name = find_column(name, [*columns, *row_names])
        if name not in columns:
            return pd.Series(frame.index.get_level_values(name), index=frame.index)
    column = frame[name]
    if isinstance(column, pd.DataFrame):
        raise ValueError(f"The data have several columns called {show(name)}. Rename all but one.")
    return column


def as_written(name: Hashable) -> str:
    """Write a column's name as a formula needs it."""
    text = str(name)
    if text.isidentifier() and not keyword.iskeyword(text):
        return text
    return f"Q({text!r})" if "`" in text else f"`{text}`"
