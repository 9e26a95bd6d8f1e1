"""Multiple-choice cells, such as ``Books;Films``, to a yes/no column for each option."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import islice, pairwise

import numpy as np
import pandas as pd

from ..formula import find_column, get_column
from ..labels import QUESTIONS, natural_key
from ..notices import warn
from ..phrasing import listing, plural, show
from ..validation import as_list
from .frames import as_frame

_COMMA = r",(?![^()\0]*\))"  # outside brackets
# A comma without a space comes first, because the options themselves may hold ", ".
_SEPARATORS = (";", r"\|", _COMMA + "(?! )", _COMMA, " ")
_MOST_SEARCHED = 2000  # different cells
_MOST_OPTIONS = 300


def split_choices(
    data: pd.DataFrame, column: Hashable | Iterable[Hashable], *, separator: str | None = None
) -> pd.DataFrame:
    """Replace a multiple-choice column by a yes/no column for each of its options.

    Parameters
    ----------
    data : DataFrame
        A survey with cells such as ``"Books;Films"``, in which the order of the ticks is free.
    column : str or list of str
        The column to split, or several.
    separator : str, optional
        What stands between the options. By default ``;``, ``|``, ``,`` or a space, by the cells.

    Returns
    -------
    DataFrame
        A new frame with columns such as ``"use: Books"`` in its place, which hold ``"yes"`` or
        ``"no"``, and are missing where the cell was. If several options were each given only once,
        as write-ins are, they are pooled as ``"use: (other)"``, with a warning.
    """
    frame = as_frame(data)
    questions = dict(frame.attrs.get(QUESTIONS, {}))
    for name in (find_column(own, list(frame.columns)) for own in as_list(column)):
        ticks = _ticks(get_column(frame, name), separator)
        if text := questions.pop(name, None):
            questions |= {
                f"{name}: {option}": text.removesuffix(" - Selected Choice") for option in ticks
            }
        ticks.columns = [f"{name}: {option}" for option in ticks]
        if taken := [own for own in ticks if own in frame.columns]:
            raise ValueError(f"The data already have a column {listing(taken)}. Rename it.")
        j, attrs = frame.columns.get_loc(name), frame.attrs
        frame = pd.concat([frame.iloc[:, :j], ticks, frame.iloc[:, j + 1 :]], axis=1)
        frame.attrs = attrs | ({QUESTIONS: questions} if questions else {})
    return frame


def _ticks(column: pd.Series, separator: str | None) -> pd.DataFrame:
    codes, values = pd.factorize(column)
    if pd.api.types.is_float_dtype(values) and (values % 1).any():
        raise ValueError(
            f"{show(column.name)} holds numbers such as {values[values % 1 > 0][0]}. If those are "
            'lists of codes, keep them as text: read the file with decimal=".".'
        )
    cells = [f"{value:.0f}" if isinstance(value, float) else str(value) for value in values]
    if separator == "":
        raise ValueError('separator must be some text, such as ";".')
    pattern = (
        re.escape(separator) if separator else find_separator(cells) or _surest(cells, column.name)
    )
    chosen = _options(cells, pattern if separator != "," else _COMMA)
    counts, sizes = Counter[str](), np.bincount(codes[codes >= 0], minlength=len(cells))
    for own, size in zip(chosen, sizes.tolist(), strict=True):
        counts.update(dict.fromkeys(own, size))
    once = {option for option, count in counts.items() if count == 1}
    if len(once) > 1 and len(column) >= 20:
        warn(
            "UNCODED",
            f"Pooled as (other) what was given only once in {show(column.name)}: "
            f"{listing(sorted(once), 4)}.",
        )
        chosen = [["(other)" if option in once else option for option in own] for own in chosen]
    options = sorted(
        set().union(*chosen), key=lambda option: (option == "(other)", natural_key(option))
    )
    if not 0 < len(options) <= _MOST_OPTIONS:
        raise ValueError(
            f"{show(column.name)} has {plural(len(options), 'option')}, where 1 to {_MOST_OPTIONS} "
            "can be split. Check that it is a multiple-choice question, and its separator=."
        )
    answers = (
        np.array([*(option in own for own in chosen), -1], np.int8)[codes] for option in options
    )
    columns = (pd.Categorical.from_codes(own, ["no", "yes"]) for own in answers)
    return pd.DataFrame(dict(zip(options, columns, strict=True)), column.index)


def _surest(cells: list[str], name: Hashable) -> str:
    """Choose the separator of cells that do not prove one."""
    text = "\0".join(cells)
    found = next((own for own in _SEPARATORS[:4] if re.search(own, text)), ";")
    if found.startswith(","):
        warn(
            "UNCODED",
            f"Split {show(name)} at its commas, which may be part of an option. Confirm with "
            'separator=",".',
        )
    return found


def _options(cells: list[str], pattern: str) -> list[list[str]]:
    """Split each cell, and join again two parts that a comma parts but that never occur apart."""
    split = [[part for part in map(str.strip, re.split(pattern, cell)) if part] for cell in cells]
    if pattern != _COMMA:
        return split
    counts = Counter(part for parts in split for part in parts)
    pairs = Counter(pair for parts in split for pair in pairwise(parts))
    firm = {
        pair
        for pair, n in pairs.items()
        if n == counts[pair[0]] == counts[pair[1]] and not pair[1].isdigit()
    }
    joined = []
    for parts in split:
        own = parts[:1]
        for before, part in pairwise(parts):
            own[-1:] = [f"{own[-1]}, {part}"] if (before, part) in firm else [own[-1], part]
        joined.append(own)
    return joined


def find_separator(values: Iterable[object]) -> str | None:
    """Return the pattern that parts the options, if these different cells are multiple choices.

    Then the same options recur in them, in different places.
    """
    cells = [value for value in islice(values, _MOST_SEARCHED) if isinstance(value, str)]
    text = "\0".join(cells)
    for pattern in _SEPARATORS if len(cells) > 2 else ():
        if not re.search(pattern, text):
            continue
        split = [parts for parts in _options(cells, pattern) if parts]
        counts = Counter(part for parts in split for part in parts)
        recurring = {part for part, count in counts.items() if count > 1}
        first, later = {parts[0] for parts in split}, {p for parts in split for p in parts[1:]}
        alone = {parts[0] for parts in split if len(parts) == 1}
        share = sum(counts[part] for part in recurring) / max(counts.total(), 1)
        is_likely = share >= (0.7 if "," in pattern else 0.5)
        if len(set(map(len, split))) == 1:  # "pick two", unless it is a ranking or a cross
            is_likely &= len(first & later) > 1 and len(split[0]) < len(counts)
            is_likely &= all(len(set(parts)) == len(parts) for parts in split)
        if pattern == " ":  # words are options only if they are also whole answers
            is_likely &= len(alone & recurring) >= 0.8 * len(recurring) > 2 and share > 0.95
        if is_likely and 1 < len(recurring) < len(cells) and first & later:
            return pattern
    return None


def how_to_split(names: Iterable[Hashable]) -> str:
    """Say what to do with multiple-choice columns."""
    listed = list(names)
    argument = repr(listed if listed[1:] else listed[0])
    return f"Make a yes/no question of each option with cm.split_choices(data, {argument})."
