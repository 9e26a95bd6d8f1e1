"""Finding a column by its name, and writing its name in a formula.

A named level of the index counts as a column.
"""

import keyword
import re
import unicodedata
from collections.abc import Hashable, Sequence

import pandas as pd

from ..phrasing import show, suggest
from .errors import UnknownColumnError

# What cannot be typed or pasted within one line of a shell, with any spaces around it.
_LINE_BREAK_OR_TAB = re.compile(r" *[\t\n\v\f\r\x85\u2028\u2029]\s*")


def column_names(frame: pd.DataFrame) -> tuple[list[Hashable], list[Hashable]]:
    """Return the names of a frame's columns, and of its named index levels."""
    row_names = [name for name in frame.index.names if name is not None]
    return list(frame.columns), row_names


def find_column(name: Hashable, known: Sequence[Hashable]) -> Hashable:
    """Return the label, among those `known`, of the column called `name`."""
    if name in known:
        return name
    # A formula and a command line hold only text, so a column labelled 1 answers to "1" too.
    for label in known:
        if str(label) == str(name):
            return label
    wanted = _as_typed(name)
    for label in known:
        if _as_typed(label) == wanted:
            return label
    raise UnknownColumnError(f"The data have no column {show(name)}. {suggest(name, known)}")


def _as_typed(name: Hashable) -> str:
    """Write a line break as a space, and an accented letter as one character, as keyboards do.

    Some programs save "é" as an "e" and an accent, which looks the same.
    """
    return unicodedata.normalize("NFC", without_breaks(name))


def get_column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return a column, or an index level, by its name."""
    if name not in frame.columns:
        columns, row_names = column_names(frame)
        name = find_column(name, [*columns, *row_names])
        if name not in columns:
            return pd.Series(frame.index.get_level_values(name), index=frame.index)

    column = frame[name]
    if isinstance(column, pd.DataFrame):
        raise ValueError(
            f"The data have several columns called {show(name)}, so it is unclear which is meant. "
            "Rename all but one."
        )
    return column


def without_breaks(name: Hashable) -> str:
    """Write a name with one space in place of each line break or tab."""
    return _LINE_BREAK_OR_TAB.sub(" ", str(name))


def as_written(name: Hashable) -> str:
    """Write a column's name as a formula needs it: bare, in backticks, or else in ``Q()``."""
    text = str(name)
    if text.isidentifier() and not keyword.iskeyword(text):
        return text
    if "`" in text:
        return f"Q({text!r})"
    return f"`{without_breaks(text)}`"
