"""Multiple-choice cells, such as ``Books;Films``, to a yes/no column for each option."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import find_column, get_column
from ..heuristics import lexicon
from ..heuristics.multiple_responses import (
    COMMA,
    find_separator,
    is_comma,
    likeliest_separator,
    split_cells,
)
from ..heuristics.ticks import is_empty_box, is_tick
from ..labels import QUESTIONS, natural_key
from ..notices import warn
from ..phrasing import Wording, listing, option, plural, show
from ..validation import as_list
from .frames import as_frame

_OTHER = "(other)"
# Both are our judgement. More options than these mean free text or a wrong separator, and among
# fewer rows a real option may well be ticked only once.
_MOST_OPTIONS = 300
_FEWEST_ROWS_TO_POOL = 20


def split_choices(
    data: pd.DataFrame, column: Hashable | Iterable[Hashable], *, separator: str | None = None
) -> pd.DataFrame:
    """Replace a multiple-choice column by a yes/no column for each of its options.

    Survey platforms often export "tick all that apply" as one cell that lists the ticks. Analysed
    as it stands, each combination of ticks would be a category of its own.

    Parameters
    ----------
    data : DataFrame
        A survey with cells such as ``"Books;Films"``, in which the order of the ticks is free.
    column : str or list of str
        The column to split, or several.
    separator : str, optional
        What stands between the options. By default it is found from the cells, among ``;``, ``|``,
        a line break, ``,`` and a space. A comma does not separate inside brackets, or between two
        parts that never occur apart, as in ``"Car, van"``.

    Returns
    -------
    DataFrame
        A new frame with columns such as ``"use: Books"`` in the column's place. They hold ``"yes"``
        or ``"no"``, and are missing where the cell was. If, in 20 rows or more, several options
        were each given only once, as write-ins are, they are pooled as ``"use: (other)"``, with a
        warning.

    Raises
    ------
    ValueError
        If the column holds fractional numbers, has no options or more than 300, or would make a
        column that the data already have.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> survey = pd.DataFrame({"use": ["Books;Films", "Films", "Music;Books", None]})
    >>> print(cm.split_choices(survey, "use"))
      use: Books use: Films use: Music
    0        yes        yes         no
    1         no        yes         no
    2        yes         no        yes
    3        NaN        NaN        NaN
    """
    frame = as_frame(data)
    for wanted in as_list(column):
        name = find_column(wanted, list(frame.columns))
        frame = _replace_column(frame, name, _ticks(get_column(frame, name), separator))
    return frame


def _replace_column(frame: pd.DataFrame, name: Hashable, ticks: pd.DataFrame) -> pd.DataFrame:
    """Put the columns of the options in a column's place, and give each its question's text."""
    ticks.columns = [f"{name}: {choice}" for choice in ticks]
    taken = [new_name for new_name in ticks if new_name in frame.columns]
    if taken:
        raise ValueError(
            f"The data already have a column {listing(taken)}, which splitting {show(name)} would "
            "overwrite. Rename it first."
        )

    questions = dict(frame.attrs.get(QUESTIONS, {}))
    text = questions.pop(name, None)
    if text:
        questions |= dict.fromkeys(ticks.columns, text.removesuffix(lexicon.SELECTED_CHOICE))

    j = frame.columns.get_loc(name)
    replaced = pd.concat([frame.iloc[:, :j], ticks, frame.iloc[:, j + 1 :]], axis=1)
    replaced.attrs = frame.attrs | ({QUESTIONS: questions} if questions else {})
    return replaced


def _ticks(column: pd.Series, separator: str | None) -> pd.DataFrame:
    """Return a yes/no column for each option. Each distinct cell is split only once."""
    cell_of_row, values = pd.factorize(column)
    cells = _as_texts(values, column.name)
    ticked = split_cells(cells, _separator_pattern(separator, cells, column.name))
    if len(column) >= _FEWEST_ROWS_TO_POOL:
        cell_counts = np.bincount(cell_of_row[cell_of_row >= 0], minlength=len(cells))
        ticked = _pool_write_ins(ticked, cell_counts, column.name)

    choices = sorted(set().union(*ticked), key=lambda text: (text == _OTHER, natural_key(text)))
    if not 0 < len(choices) <= _MOST_OPTIONS:
        raise ValueError(
            f"{show(column.name)} has {plural(len(choices), 'option')}, where 1 to {_MOST_OPTIONS} "
            "can be split. Check that it is a multiple-choice question, and its separator=."
        )
    _warn_of_flags(choices, column.name)

    columns = {}
    for choice in choices:
        is_ticked = [choice in in_cell for in_cell in ticked]
        # A missing cell has the code -1, and so picks the last entry, which is missing too.
        codes = np.array([*is_ticked, -1], np.int8)[cell_of_row]
        columns[choice] = pd.Categorical.from_codes(codes, ["no", "yes"])
    return pd.DataFrame(columns, column.index)


def _warn_of_flags(choices: list[str], name: Hashable) -> None:
    """Warn of cells such as "1;0;1", which hold the state of each box, and not the ticked ones."""
    are_states = all(is_tick(choice) or is_empty_box(choice) for choice in choices)
    if any(map(is_empty_box, choices)) and are_states:
        warn(
            "flags-as-options",
            f"The options of {show(name)} are {listing(choices)}, so an empty box counts as an "
            "option that was ticked.",
            mend="If a cell lists every box in turn, split it with str.split(..., expand=True).",
            place=[name],
        )


def _as_texts(values: pd.Index, name: Hashable) -> list[str]:
    """Write a column's values as text. They are numbers if everyone ticked one code."""
    if pd.api.types.is_float_dtype(values) and (values % 1).any():
        cause = (
            f"{show(name)} holds numbers such as {values[values % 1 > 0][0]}. If those are lists "
            "of codes, keep them as text: read the file with "
        )
        raise ValueError(cause + option("decimal", ".") + ".")
    return [f"{value:.0f}" if isinstance(value, float) else str(value) for value in values]


def _separator_pattern(separator: str | None, cells: list[str], name: Hashable) -> str:
    """Return the user's separator as a regular expression, or else find one.

    The advice on it has no wording for the command, whose --separator is that of a file's fields.
    """
    if separator == "":
        raise ValueError('separator must be some text, such as ";".')
    if separator:
        return COMMA if separator == "," else re.escape(separator)

    pattern = find_separator(cells)
    if pattern is not None:
        return pattern
    pattern = likeliest_separator(cells)
    if is_comma(pattern):
        warn(
            "split-at-commas",
            f"Split {show(name)} at its commas. If the wording of an option has a comma, that "
            "option is now cut in two.",
            mend='Check the new columns. If they are right, confirm with separator=",".',
            place=[name],
        )
    return pattern


def _pool_write_ins(ticked: list[list[str]], cell_counts: Array, name: Hashable) -> list[list[str]]:
    """Rename the options that only one person gave, if there are several."""
    counts = Counter[str]()
    for in_cell, n_rows in zip(ticked, cell_counts.tolist(), strict=True):
        counts.update(dict.fromkeys(in_cell, n_rows))
    write_ins = {choice for choice, count in counts.items() if count == 1}
    if len(write_ins) < 2:
        return ticked

    warn(
        "pooled-write-ins",
        f"Pooled as {_OTHER} the options of {show(name)} that only one person gave, since they "
        f"look like write-ins: {listing(sorted(write_ins), 4)}.",
        place=[name],
    )
    renamed = dict.fromkeys(write_ins, _OTHER)
    return [[renamed.get(choice, choice) for choice in in_cell] for in_cell in ticked]


def how_to_split(names: Iterable[Hashable]) -> Wording:
    """Say what to do with multiple-choice columns."""
    listed = list(names)
    argument = listed if len(listed) > 1 else listed[0]
    return "Make a yes/no question of each option " + Wording(
        f"with cm.split_choices(data, {argument!r}).", "by leaving out the mca command's formula."
    )
