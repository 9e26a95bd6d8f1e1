"""Whether a file lists attributes and their levels in its columns, in its rows, or in pairs.

::

    size    price        Attribute  Level 1  Level 2        Attribute  Level
    small   25           size       small    large          size       small
    large   30           price      25       30             size       large

Headings such as these settle it. Otherwise the file is read in each way, and the faults of each
reading are counted: a list should have no gaps, and should not mix numbers with words.
"""

import re
from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from . import lexicon
from .missing_codes import spells_gap

IN_COLUMNS = "a column for each attribute"
IN_ROWS = "a row for each attribute"
IN_PAIRS = "a row for each level"
IN_CELLS = "a cell of levels for each attribute"

_NUMBERED = re.compile(r"(?P<stem>\D*)(?P<number>\d+)")  # "Level 2" or "2"
_LETTERED = re.compile(r"(?P<stem>\D+[ _.-])(?P<letter>[A-Z])")  # "Level B"
_AMOUNT = re.compile(r"\W{0,2}\d")  # the start of "25", "$25" or "25 kg"
_BETWEEN_LEVELS = re.compile(r"\s*[;|\n]\s*|,\s+|(?<!\d),|,(?!\d)")  # not the comma of "2,5"


class ListedCell(NamedTuple):
    """A cell's text, and the number of its row in the file."""

    text: str
    row_number: int


Cells = Sequence[Sequence[ListedCell]]  # rows of equal length, none of them empty


class LevelLists(NamedTuple):
    """One reading of a file: its layout in words, and each attribute's name and cells."""

    layout: str
    names: list[str]
    levels: list[list[ListedCell]]


def find_layouts(cells: Cells) -> list[LevelLists]:
    """Return the readings that fit best. The first is the one to take."""
    by_columns = _read_lines(list(zip(*cells, strict=True)), IN_COLUMNS)
    header = [cell.text for cell in cells[0]]
    if len(cells) == 1 or len(header) == 1:
        return [by_columns]

    has_list_header = _is_list_header(header)
    if len(header) == 2:
        rival = _read_two_columns(cells, has_list_header=has_list_header)
        is_rival_likelier = _look_like_pairs(rival, cells)
    else:
        # Numbered headings may be "Level 1" in an unknown language, or attributes such as "x1".
        is_rival_likelier = bool(numbering_stem(header[1:]))
        body = cells[1:] if has_list_header or is_rival_likelier else cells
        rival = _read_lines(body, IN_ROWS)
    if has_list_header:
        return [rival]

    readings = [rival, by_columns] if is_rival_likelier else [by_columns, rival]
    usable = [reading for reading in readings if _is_usable(reading)] or [by_columns]
    fewest_faults = min(map(_count_faults, usable))
    return [reading for reading in usable if _count_faults(reading) == fewest_faults]


def _is_list_header(header: Sequence[str]) -> bool:
    """Whether a row is "Attribute, Level 1, Level 2" or the like, and names no attributes."""
    corner, *others = header
    names_attributes = not corner or lexicon.ATTRIBUTE_HEADING.matches(corner)
    if lexicon.LEVEL_HEADING.matches(others[0]) and not any(others[1:]):
        return names_attributes
    if corner and others[0] and len(others) > 1 and not any(others[1:]):  # one heading over all
        return names_attributes

    stem = numbering_stem(others)
    if stem is None or len(others) < 2:
        return False
    return names_attributes or lexicon.LEVEL_HEADING.matches(stem)


def columns_of_lists(header: Sequence[str]) -> list[int] | None:
    """Return the columns headed as the attributes and their levels, if a header has both."""
    attribute_columns = [
        j for j, text in enumerate(header) if lexicon.ATTRIBUTE_HEADING.matches(text)
    ]
    level_columns: list[int] = []
    for j, text in enumerate(header):
        is_under_last_heading = not text and level_columns[-1:] == [j - 1]
        if is_under_last_heading or lexicon.LEVEL_HEADING.matches(text.rstrip("0123456789 _.-#")):
            level_columns.append(j)
    if len(attribute_columns) != 1 or not level_columns:
        return None
    return attribute_columns + level_columns


def numbering_stem(texts: Sequence[str]) -> str | None:
    """Return the "Level" of "Level 1", "Level 2" and so on, or None if the texts do not count."""
    stems = set()
    for position, text in enumerate(texts, start=1):
        match = _NUMBERED.fullmatch(_with_letter_as_number(text))
        if match is None or match["number"].lstrip("0") != str(position):
            return None
        stems.add(match["stem"].strip(" _.-#"))
    return stems.pop() if len(stems) == 1 else None


def _with_letter_as_number(text: str) -> str:
    """Write "Level B" as "Level 2", and leave any other text alone."""
    match = _LETTERED.fullmatch(text)
    if match is None:
        return text
    return match["stem"] + str(ascii_uppercase.index(match["letter"]) + 1)


def _read_lines(lines: Cells, layout: str) -> LevelLists:
    """Take each line's first cell as a name, and the others as its levels."""
    names = [line[0].text for line in lines]
    return LevelLists(layout, names, [list(line[1:]) for line in lines])


def _read_two_columns(cells: Cells, *, has_list_header: bool) -> LevelLists:
    """Read the first column as the attributes' names, and the second as their levels."""
    # A header in any language shows by being the only row of its "attribute".
    first_name_recurs = cells[1][0].text in ("", cells[0][0].text)
    is_first_a_list = bool(_BETWEEN_LEVELS.search(cells[0][1].text))
    has_header = has_list_header or not (first_name_recurs or is_first_a_list)
    body = cells[1:] if has_header else cells

    names = [name.text for name, _ in body]
    lists = [_split_cell(levels) for _, levels in body]
    if len(set(names)) == len(names) and all(len(levels) > 1 for levels in lists):
        return LevelLists(IN_CELLS, names, lists)

    levels_by_name: dict[str, list[ListedCell]] = {}
    name = ""
    for name_cell, level in body:
        name = name_cell.text or name
        levels_by_name.setdefault(name, [])
        if level.text:
            levels_by_name[name].append(level)
    return LevelLists(IN_PAIRS, list(levels_by_name), list(levels_by_name.values()))


def _split_cell(cell: ListedCell) -> list[ListedCell]:
    texts = _BETWEEN_LEVELS.split(cell.text)
    if len(texts) == 1 and cell.text.count(",") > 1:  # "25,30,35" can be no one number
        texts = cell.text.split(",")
    return [cell._replace(text=text.strip()) for text in texts]


def _look_like_pairs(reading: LevelLists, cells: Cells) -> bool:
    """Whether two columns seem to hold attributes and levels, rather than two attributes."""
    if reading.layout == IN_CELLS:  # a level may hold a comma, but a heading seldom does
        return len(reading.names) == len(cells)
    # In a table of profiles, each brand recurs with the same prices.
    texts = [cell.text for levels in reading.levels for cell in levels]
    return len(set(texts)) > len(texts) / 2


def _is_usable(reading: LevelLists) -> bool:
    """Whether each attribute has a name of its own that is no number, and at least two levels."""
    names = reading.names
    if len(set(names)) < len(names) or not all(any(map(str.isalpha, name)) for name in names):
        return False
    if reading.layout != IN_COLUMNS and len(names) < 2:
        return False
    return all(len({cell.text for cell in levels} - {""}) > 1 for levels in reading.levels)


def _count_faults(reading: LevelLists) -> int:
    """Count the lists that have a gap, that mix amounts with words, or have an odd name."""
    n_faults = 0
    for name, levels in zip(reading.names, reading.levels, strict=True):
        is_filled = [bool(cell.text) for cell in levels]
        has_gap = is_filled != sorted(is_filled, reverse=True)
        texts = [cell.text for cell in levels if not spells_gap(cell.text)]
        is_mixed = len({bool(_AMOUNT.match(text)) for text in texts}) > 1
        is_named_like_level = name in texts or bool(_AMOUNT.match(name))
        n_faults += has_gap + is_mixed + is_named_like_level
    return n_faults
