"""Find the table in a grid: its header, its rows, and what merely stands around it.

Throughout, `header` and `body` are the grid's rows that hold the headings and the data, from 0.
"""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from ..notices import warn
from ..phrasing import listing, option, plural
from .footer import without_notes, without_totals
from .grid import CellGrid, FoundTable
from .header import check_header, find_header
from .names import Label, name_columns

# What stands between a question and its option in a tick box's heading: "Which do you use? Bus".
TICK_BOX_PUNCTUATION = "-:?"

_TEXTS_TRIED_FIRST = 9  # any few will do, to rule out a column of free text without reading it all


def find_table(grid: CellGrid, header_numbers: Sequence[int] | None) -> FoundTable:
    """Cut the table out of a grid. The user may have given its header's row numbers, from 1."""
    header, body = _header_and_body(grid, header_numbers)
    check_lengths(grid, header, body)
    _warn_of_merged_cells(grid, header[-1])

    table, headings = _cut_out(grid, header, body)
    if len(table.columns) == 1:
        _warn_of_empty_rows(list(table.columns), body)
    if len(header) > 1:
        return _with_tick_boxes(table)
    if header_numbers is None:
        check_header([heading for (heading,) in headings.values()], table, header[0])
    return table


def locate_columns(
    grid: CellGrid, header_numbers: Sequence[int] | None
) -> tuple[FoundTable, list[int]]:
    """Return the table, and where in the grid each of its columns is. `find_table` will warn."""
    with warnings.catch_warnings(action="ignore"):
        header, body = _header_and_body(grid, header_numbers)
        table, headings = _cut_out(grid, header, body)
    return table, list(headings)


def _header_and_body(
    grid: CellGrid, header_numbers: Sequence[int] | None
) -> tuple[list[int], np.ndarray]:
    rows = filled_rows(grid, header_numbers)
    if header_numbers is None:
        header = find_header(grid, rows)
    else:
        header = [number - 1 for number in header_numbers]
    return header, _find_body(grid, header, rows)


def filled_rows(grid: CellGrid, header: Sequence[int] | None) -> np.ndarray:
    """Return the rows that hold anything, which must include a `header` given by row numbers."""
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if not rows.size:
        raise ValueError(f"{grid.source} is empty.")
    for number in header or ():
        if number - 1 not in rows:
            raise ValueError(
                option("header", number)
                + f" names an empty row of {grid.source}. Give the row that holds the columns' "
                "names, counted from 1 as in a spreadsheet."
            )
    return rows


def _find_body(grid: CellGrid, header: Sequence[int], rows: np.ndarray) -> np.ndarray:
    """Return those of the filled rows that hold data."""
    body = rows[rows > header[-1]]
    body = without_notes(grid, header, body)
    body = _without_header_copies(grid, header, body)
    body = without_totals(grid, header[0], body)
    if not body.size:
        raise ValueError(f"{grid.source} has no data under its header in row {header[-1] + 1}.")
    return body


def _cut_out(
    grid: CellGrid, header: Sequence[int], body: np.ndarray
) -> tuple[FoundTable, dict[int, Label]]:
    """Return the named columns that are not wholly empty, and their headings by position."""
    rows: np.ndarray | slice = body
    if _count_skipped_rows(body) == 0:
        rows = slice(body[0], body[-1] + 1)  # which gives views, where an array would give copies

    columns = []
    headings = {}
    for j, whole_column in enumerate(grid.columns):
        column = whole_column.take(rows)
        label = tuple(whole_column[row] for row in header)
        if any(label) or any(column.texts):
            columns.append(column)
            headings[j] = label

    names, questions = name_columns(headings)
    table = FoundTable(dict(zip(names, columns, strict=True)), body + 1, questions)
    return table, headings


def _count_skipped_rows(body: np.ndarray) -> int:
    """Count the rows between the first and the last of the body that are no part of it."""
    return body[-1] - body[0] + 1 - len(body)


def _warn_of_empty_rows(names: list[str], body: np.ndarray) -> None:
    """In a table of one column, an empty row may have been a missing answer."""
    n_skipped = _count_skipped_rows(body)
    if n_skipped:
        warn(
            "empty-rows",
            f"Left out {plural(n_skipped, 'empty row')} of the file's only column.",
            mend="If such rows are missing answers, add a column that numbers the rows.",
            place=names,
        )


def _warn_of_merged_cells(grid: CellGrid, last_header_row: int) -> None:
    cells = [(i, j) for i, j in sorted(grid.merged) if i > last_header_row]
    if not cells:
        return
    values = dict.fromkeys(grid.columns[j][i] for i, j in cells)
    warn(
        "merged-cells",
        "Some cells are merged over several rows, and each of those rows was given their value: "
        f"{listing(values, most=3)}.",
        place=values,
    )


# Copies of the header


def _without_header_copies(grid: CellGrid, header: Sequence[int], body: np.ndarray) -> np.ndarray:
    """Drop copies of the header, which come of joining files or printing pages."""
    top = header[0]
    copies_of_top = _rows_equal_to(grid, top, body)
    if not copies_of_top.size:
        return body
    if len(header) == 1 and _headings_are_answers(grid, top, body, len(copies_of_top)):
        return body

    row_numbers = (copies_of_top + 1).tolist()
    warn(
        "repeated-header",
        f"Left out the copies of the header in row {listing(row_numbers)}. The rows after them "
        "were read as part of the same table.",
        place=row_numbers,
    )
    copies = []
    for copy_of_top in copies_of_top:
        for original in header:
            row = copy_of_top + (original - top)
            if row <= body[-1] and grid.row(row) == grid.row(original):
                copies.append(row)
    return np.setdiff1d(body, copies)


def _rows_equal_to(grid: CellGrid, original: int, rows: np.ndarray) -> np.ndarray:
    """Return those of the rows that agree with the `original` in every column."""
    for column in grid.columns:
        if not rows.size:  # as is usual after one column, so the others are never compared
            break
        agrees = column.holds(column[original])
        rows = rows[agrees[rows]]
    return rows


def _headings_are_answers(grid: CellGrid, top: int, body: np.ndarray, n_copies: int) -> bool:
    """Whether a heading also occurs apart from the others, as in a file that has no header."""
    for column in grid.columns:
        heading = column[top]
        if heading and column.holds(heading)[body].sum() > n_copies:
            return True
    return False


# Rows of uneven length


def check_lengths(grid: CellGrid, header: Sequence[int], body: np.ndarray) -> None:
    """Refuse rows that run past the header, and warn of others whose cells may have shifted."""
    lengths = grid.lengths
    if lengths is None:
        return
    longest_header_row = max(header, key=lambda row: lengths[row])
    header_length = lengths[longest_header_row]

    n_cells_past_header = grid.filled[:, header_length:].sum(axis=1)
    too_long = body[n_cells_past_header[body] > 0]
    if too_long.size:
        first = too_long[0]
        raise ValueError(
            f"Row {first + 1} of {grid.source} has {lengths[first]} cells, but the header in row "
            f"{longest_header_row + 1} has {header_length}. "
            + _mend_for_long_rows(are_all_long=len(too_long) == len(body))
        )

    n_headed_columns = np.flatnonzero(grid.filled[longest_header_row])[-1] + 1
    commonest_length = np.bincount(lengths[body]).argmax()
    expected_length = max(commonest_length, n_headed_columns)
    uneven = body[lengths[body] != expected_length]
    if uneven.size:
        row_numbers = (uneven + 1).tolist()
        warn(
            "uneven-rows",
            f"Expected {expected_length} cells in each row, but found another number in row "
            f"{listing(row_numbers)}.",
            mend="A short row was filled up with missing values at its end. Check in the file "
            "that its values stand in the right columns.",
            place=row_numbers,
        )


def _mend_for_long_rows(*, are_all_long: bool) -> str:
    options = option("separator") + " and " + option("header")
    mend = "Put quotes around cells that hold the separator, or check " + options + "."
    if are_all_long:
        return "If the rows begin with labels, begin the header with a separator. " + mend
    return mend


# Tick boxes


def _with_tick_boxes(table: FoundTable) -> FoundTable:
    """Turn each tick box into yes and no, since its empty cells are answers and not gaps."""
    boxes = {}
    for name, column in table.columns.items():
        heading = table.questions.get(name, name)
        if is_tick_box(heading, column.texts):
            boxes[name] = column.respelt(lambda text: "yes" if text else "no")
    if boxes:
        warn(
            "tick-boxes",
            f"Read the tick boxes {listing(boxes, most=3)} as yes or no. An empty box counts as "
            "no, even for someone who skipped the whole question.",
            place=boxes,
        )
    return table.with_columns(boxes)


def is_tick_box(heading: str, texts: np.ndarray) -> bool:
    """Whether a column holds only the option that ends its heading, or nothing.

    That is how SurveyMonkey exports each option of a multiple choice.
    """
    first_texts = set(texts[:_TEXTS_TRIED_FIRST])
    tick = max(first_texts)  # any text sorts after the empty one
    if first_texts != {"", tick} or set(texts) != first_texts:
        return False
    tidy_tick = " ".join(tick.split())  # as its heading was tidied
    return bool(re.search(f"[{TICK_BOX_PUNCTUATION}] {re.escape(tidy_tick)}$", heading))
