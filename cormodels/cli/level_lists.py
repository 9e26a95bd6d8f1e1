"""Read a file of attributes and their levels, for the ``design`` command.

`read_table` would look for notes and totals under respondents' answers, and take the end of the
longest list for one. So the lists are cut from the file's cells here, and only typed by the reader.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..heuristics import lexicon
from ..heuristics.level_layouts import (
    Cells,
    LevelLists,
    ListedCell,
    columns_of_lists,
    find_layouts,
    numbering_stem,
)
from ..io import open_file
from ..io.grid import CellGrid, Column, FoundTable
from ..io.layout import filled_rows
from ..io.numbers import is_number
from ..io.read import Sheet
from ..io.text_marks import without_text_marks
from ..io.values import typed_frame
from ..limits import check_size
from ..notices import warn
from ..phrasing import listing, show

# Our judgement. A design has at most 300 parameters, so a file past these holds something else.
_MOST_CELLS = 1_000_000
_MOST_TEXTS = 2_000
_FEWEST_WORDS_IN_A_NOTE = 4


def read_level_lists(path: str, **reading: Any) -> dict[str, list[Any]]:
    """Return each attribute's levels, in any layout. The keywords are those of `read_table`."""
    opened = open_file(path, **reading)
    if isinstance(opened, pd.DataFrame):  # a format with types has a column for each attribute
        return _distinct_values(opened)

    cells = _without_numbering(_cells_of_lists(opened.grid))
    cells = _without_other_columns(cells)
    lists, *rivals = find_layouts(cells)
    _check_names(lists, opened.grid.source)
    if rivals:
        _warn_of_rival(lists, rivals[0])
    return _typed_levels(lists, opened)


def _distinct_values(frame: pd.DataFrame) -> dict[str, list[Any]]:
    return {name: column.dropna().unique().tolist() for name, column in frame.items()}


# ---- The cells that hold the lists


def _cells_of_lists(grid: CellGrid) -> Cells:
    """Return the filled rows and columns, without a title above them or a note under them."""
    rows = filled_rows(grid, None)
    mend = "Give a file that lists only the attributes and their levels."
    check_size(f"{grid.source} has", grid.filled.size, "cells", most=_MOST_CELLS, mend=mend)
    texts = [column.written(np.arange(len(grid.filled))) for column in grid.columns]
    n_texts = len(set().union(*texts))
    check_size(f"{grid.source} has", n_texts, "different texts", most=_MOST_TEXTS, mend=mend)

    titles = _title_rows(grid, rows)
    rows = rows[len(titles) :]
    notes = _note_rows(grid, rows)
    rows = rows[: len(rows) - len(notes)]
    if titles or notes:
        warn(
            "titles-left-out",
            f"Left out what seems to be a title or a note: {grid.quote(titles + notes)}.",
            place=[row + 1 for row in titles + notes],
        )

    columns = np.flatnonzero(grid.filled[rows].any(axis=0))
    cells = []
    for row in rows.tolist():
        cells.append([ListedCell(texts[column][row], row + 1) for column in columns])
    return cells


def _title_rows(grid: CellGrid, rows: np.ndarray) -> list[int]:
    """Return the first rows that have a single cell, or few cells and an empty row under them."""
    n_filled = grid.filled[rows].sum(axis=1)
    is_set_apart = np.append(np.diff(rows) > 1, False)
    is_title = (n_filled == 1) | (is_set_apart & (n_filled <= n_filled.max() / 2))
    return rows[: is_title.argmin()].tolist()  # none if all are, as in a list of one attribute


def _note_rows(grid: CellGrid, rows: np.ndarray) -> list[int]:
    """Return the last rows of one cell each, if they stand apart and begin like a note."""
    is_single = grid.filled[rows].sum(axis=1) == 1
    n_single = len(rows) if is_single.all() else int(is_single[::-1].argmin())
    for position in range(max(len(rows) - n_single, 1), len(rows)):
        row = rows[position]
        column = grid.columns[grid.filled[row].argmax()]
        if not _reads_as_note(column[row]):
            continue
        if any(_reads_as_note(column[above]) for above in rows[1:position]):
            continue  # the levels of this attribute are sentences
        if row - rows[position - 1] > 1:
            return rows[position:].tolist()
        warn(
            "level-like-note",
            f"Row {row + 1} was read as part of the lists, but looks like a note: "
            f"{grid.quote([row])}.",
            mend="If it is one, put an empty row above it.",
            place=[row + 1],
        )
    return []


def _reads_as_note(text: str) -> bool:
    return len(text.split()) >= _FEWEST_WORDS_IN_A_NOTE or ": " in text


def _without_numbering(cells: Cells) -> Cells:
    """Leave out a first column that only numbers the rows, as pandas and R write one."""
    heading, *texts = (row[0].text for row in cells)
    stem = numbering_stem(texts)
    counts_from_zero = texts == [str(number) for number in range(len(texts))]
    if heading:  # an attribute may well have the levels 1, 2 and 3
        is_numbering = stem is not None and lexicon.LEVEL_HEADING.matches(stem)
        is_numbering &= lexicon.ATTRIBUTE_HEADING.matches(heading) or stem == heading
    else:
        is_numbering = stem is not None or counts_from_zero
    if not is_numbering or len(cells[0]) < 2:
        return cells
    warn("numbering-left-out", "Left out the first column, which only numbers the rows.", place=[1])
    return [row[1:] for row in cells]


def _without_other_columns(cells: Cells) -> Cells:
    """Leave out a column such as "Description" beside those headed "Attribute" and "Level"."""
    header = [cell.text for cell in cells[0]]
    columns = columns_of_lists(header)
    if columns is None or len(columns) == len(header):
        return cells
    others = [heading for column, heading in enumerate(header) if column not in columns]
    warn(
        "columns-beside-levels",
        f"Left out the column {listing(others)}, which is headed as neither attributes nor levels.",
        place=others,
    )
    rows = [[row[column] for column in columns] for row in cells]
    return [row for row in rows if any(cell.text for cell in row)]


# ---- Doubts about the layout


def _check_names(lists: LevelLists, source: str) -> None:
    names = pd.Index(lists.names)
    if "" in names:
        fault = "a list of levels has no name"
    elif names.has_duplicates:
        fault = f"{listing(names[names.duplicated()].unique())} is named twice"
    else:
        return
    raise ValueError(
        f"{source} was read as having {lists.layout}, but {fault}. Give each attribute one name, "
        "at the top of its column or at the start of its row."
    )


def _warn_of_rival(lists: LevelLists, rival: LevelLists) -> None:
    warn(
        "levels-in-two-ways",
        f"Read the file as having {lists.layout}: {listing(lists.names, most=4)}. It could also "
        f"have {rival.layout}: {listing(rival.names, most=4)}.",
        mend="To leave no doubt, head the columns Attribute, Level 1, Level 2 and so on if each "
        "row is an attribute, or Attribute, Level if each row is a level. Or type the attributes "
        "in place of the file, as in size=small,large.",
        place=lists.names,
    )


# ---- From texts to levels


def _typed_levels(lists: LevelLists, sheet: Sheet) -> dict[str, list[Any]]:
    """Make numbers of the lists that hold only numbers, with one decimal mark for them all."""
    levels = [_without_padding(*named) for named in zip(lists.names, lists.levels, strict=True)]

    # Each level gets a row of its own, so that a message can name its row in any layout.
    row_numbers = np.array([cell.row_number for cells in levels for cell in cells], int)
    columns = {}
    n_above = 0
    for name, cells in zip(lists.names, levels, strict=True):
        texts = [""] * len(row_numbers)
        texts[n_above : n_above + len(cells)] = [cell.text for cell in cells]
        columns[name] = Column.from_cells(texts)
        n_above += len(cells)
    if not n_above:
        raise ValueError(
            f"{sheet.grid.source} has no levels beside {listing(lists.names)}. List each "
            "attribute's levels under its name, or type them as in price=25,30,35."
        )
    table = without_text_marks(FoundTable(columns, row_numbers))

    # The reader would warn of a word among numbers, but "None", 1 and 2 are sound levels.
    attributes = {name: list(filter(None, column.texts)) for name, column in table.columns.items()}
    unmixed = {name: table.columns[name] for name in attributes if not _is_mixed(attributes[name])}
    typed = typed_frame(
        FoundTable(unmixed, row_numbers),
        decimal=sheet.decimal,
        separator=sheet.grid.separator,
        missing=sheet.missing,
    )
    return attributes | _distinct_values(typed)


def _is_mixed(texts: Sequence[str]) -> bool:
    # The reader leaves out a spreadsheet's errors, and says so.
    levels = set(texts) - lexicon.SPREADSHEET_ERRORS
    return len(set(map(is_number, levels))) > 1


def _without_padding(name: str, cells: Sequence[ListedCell]) -> list[ListedCell]:
    """Return the distinct levels, without the "NA" with which a program fills up a short list."""
    cells = [cell for cell in cells if cell.text]
    texts = [cell.text for cell in cells]
    n_levels = len(texts)
    while n_levels and texts[n_levels - 1] in lexicon.MISSING_MARKERS:
        n_levels -= 1

    # One "NA" after words is a level, such as North America.
    n_markers = len(texts) - n_levels
    if n_markers > 1 or (n_markers == 1 and all(map(is_number, texts[:n_levels]))):
        warn(
            "padding-left-out",
            f"Took {show(texts[-1])} at the end of the levels of {show(name)} for an empty cell.",
            mend="If it is a real level, put it first in its list.",
            place=[name],
        )
        cells = cells[:n_levels]
    return list({cell.text: cell for cell in cells}.values())
