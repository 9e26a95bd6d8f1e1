"""Leave out what stands under a table: notes, and totals under respondents' answers.

Losing a respondent is worse than keeping a note, so a row goes only on good evidence. Every
threshold here is our judgement. `body` is the grid's rows under the header, counted from 0.
"""

import re
from collections.abc import Sequence

import numpy as np

from ..heuristics import lexicon
from ..notices import warn
from ..phrasing import listing
from .grid import ROWS_JUDGED, CellGrid, Column, ColumnContents
from .numbers import is_number

# A number as a row of totals has it: 120, n = 120, 2,5 or 52%.
_PRINTED_NUMBER = re.compile(r"(?:n ?= ?)?(?P<number>-?\d+(?:[.,]\d+)?) ?%?", re.IGNORECASE)
_TEXT_ID = re.compile(r"(?=.*\d)[\w-]+")  # R17, 5b5a97 or R_2dXk-9

_MOST_NOTES = 100  # rows
_MOST_DETACHED_NOTES = 9  # rows after an empty one; more are the table going on
_MOST_CELLS_IN_A_NOTE = 2  # as in "Base, 500"

_FEWEST_ROWS_FOR_TOTALS = 6  # fewer do not show what the columns usually hold
_MOST_TOTALS = 8  # rows, and at most a third of all
_MOST_CODES = 11  # of a question: a scale from 0 to 10
# A printed mean is off by up to half of its last digit. The rest allows for a tie, and for floats.
_ROUNDING = 0.501
_FLOAT_ERROR = 1e-9


# Notes


def without_notes(grid: CellGrid, header: Sequence[int], body: np.ndarray) -> np.ndarray:
    """Drop the last rows if they are remarks: new text at the left, and next to nothing else."""
    top_rows = np.append(header, body[:1])
    table_columns = np.flatnonzero(grid.filled[top_rows].any(axis=0))
    if len(table_columns) < 2 or len(body) < 2:
        return body

    first_detached = _first_detached(body)
    n_kept = len(body)
    fewest_kept = max(1, len(body) - _MOST_NOTES)
    while n_kept > fewest_kept:
        last = n_kept - 1
        if not _is_note(grid, body[last], table_columns, is_detached=last >= first_detached):
            break
        if _is_another_id(grid.columns[table_columns[0]], body[last], rows_above=body[:last]):
            break  # a respondent who gave no answers
        n_kept -= 1

    notes = body[n_kept:]
    if notes.size:
        warn(
            "notes-under-table",
            f"Left out the notes under the table, from row {notes[0] + 1}: {grid.quote(notes)}.",
            place=(notes + 1).tolist(),
        )
    return body[:n_kept]


def _first_detached(body: np.ndarray) -> int:
    """Return where in the body the last few rows begin, if an empty row sets them apart.

    Otherwise return its length.
    """
    after_gaps = np.flatnonzero(np.diff(body) > 1) + 1
    is_double_spaced = len(after_gaps) >= len(body) / 2  # then an empty row means nothing
    if not after_gaps.size or is_double_spaced:
        return len(body)
    if len(body) - after_gaps[-1] > _MOST_DETACHED_NOTES:
        return len(body)
    return after_gaps[-1]


def _is_note(grid: CellGrid, row: int, table_columns: np.ndarray, *, is_detached: bool) -> bool:
    """Whether a row is nearly empty, and begins with a word that its column has nowhere else."""
    filled_columns = np.flatnonzero(grid.filled[row])
    ends_early = grid.lengths is not None and grid.lengths[row] <= table_columns[-1]
    if ends_early or is_detached:
        most_cells = min(_MOST_CELLS_IN_A_NOTE, len(table_columns) - 1)
        is_nearly_empty = len(filled_columns) <= most_cells
    else:  # it is written like a row of data, so more is asked of it
        is_nearly_empty = len(filled_columns) == 1 and filled_columns[0] <= table_columns[0]
    if not is_nearly_empty:
        return False

    column = grid.columns[filled_columns[0]]
    return not is_number(column[row]) and column.holds_once(column[row])


def _is_another_id(column: Column, row: int, *, rows_above: np.ndarray) -> bool:
    """Whether a cell is written like the ids above it: as one word with a digit, such as R17."""
    if not _TEXT_ID.fullmatch(column[row]):
        return False
    above = column.written(rows_above[-ROWS_JUDGED:])
    n_alike = sum(1 for text in above if _TEXT_ID.fullmatch(text) and not is_number(text))
    return n_alike > len(above) / 2


# Totals


def without_totals(grid: CellGrid, top: int, body: np.ndarray) -> np.ndarray:
    """Drop the last rows if they sum up the answers above them. A cross-tab keeps its totals.

    The header begins at row `top`.
    """
    if len(body) < _FEWEST_ROWS_FOR_TOTALS or len(grid.columns) < 2:
        return body
    n_kept = _first_total(grid, top, body)
    totals = body[n_kept:]
    if totals.size:
        row_numbers = (totals + 1).tolist()
        warn(
            "totals-under-table",
            f"Left out row {listing(row_numbers)}, which sums up the answers above it: "
            f"{grid.quote(totals)}.",
            place=row_numbers,
        )
    return body[:n_kept]


def _first_total(grid: CellGrid, top: int, body: np.ndarray) -> int:
    """Go up from the last row, and return where in the body the totals begin, or its length."""
    n_surely_data = len(body) - min(_MOST_TOTALS, len(body) // 3)
    judged_rows = body[:n_surely_data][:ROWS_JUDGED]
    contents = [ColumnContents.of(column, judged_rows) for column in grid.columns]
    has_respondents = are_respondents(grid.columns[0][top], contents)

    first_total = len(body)
    for i in reversed(range(n_surely_data, len(body))):
        cells = [column.written(body[i : i + 1])[0] for column in grid.columns]
        words = _words_by_column(cells)
        if any(word in contents[j].counts for j, word in words.items()):
            break  # it gives an answer that others gave, so it is a respondent

        is_labelled = any(map(names_statistic, words.values()))
        if len(words) <= 1 and _sums_up(
            cells,
            grid=grid,
            rows_above=body[:i],
            contents=contents,
            is_labelled=is_labelled,
            has_respondents=has_respondents,
        ):
            first_total = i
        elif not is_labelled:  # a median or a maximum goes only with a total above it
            break
    return first_total


def names_statistic(text: str) -> bool:
    """Whether a text is what a total, a mean or another statistic is called."""
    return lexicon.SUMMARY.matches(text) or lexicon.FOOTER_STATISTIC.matches(text)


def are_respondents(corner: str, contents: Sequence[ColumnContents]) -> bool:
    """Whether a table holds anything that a cross-tab would not. `corner` is its first heading."""
    if lexicon.RESPONDENT_COLUMN.matches(corner):
        return True
    if any(column.are_worded_answers for column in contents):
        return True

    # Small counts recur as codes do, but then a cross-tab is known by its empty corner.
    n_coded = sum(map(_holds_codes, contents))
    if corner and n_coded >= len(contents) / 2:
        return True

    # A cross-tab has labels in its first column, and no negative number in any.
    if any(is_number(text) and not text.isdigit() for text in contents[0].counts):
        return True
    return any(map(_holds_negative_number, contents))


def _holds_codes(column: ColumnContents) -> bool:
    return column.are_answers and len(column.counts) <= _MOST_CODES <= column.n_rows


def _holds_negative_number(column: ColumnContents) -> bool:
    return any(text.startswith("-") and is_number(text) for text in column.counts)


def _sums_up(
    cells: Sequence[str],
    *,
    grid: CellGrid,
    rows_above: np.ndarray,
    contents: Sequence[ColumnContents],
    is_labelled: bool,
    has_respondents: bool,
) -> bool:
    """Whether a row's numbers are the means, counts or sums of the columns above it.

    A row `is_labelled` if it is called a total or the like, and then needs less evidence.
    """
    numbers = _numbers_by_column(cells)
    # A number that its column has held before may be an answer, and is no evidence.
    new_numbers = {j: number for j, number in numbers.items() if cells[j] not in contents[j].counts}
    is_named_like_data = bool(cells[0]) and not is_labelled
    if is_named_like_data and not any(contents[j].are_answers for j in new_numbers):
        return False

    n_statistics = 0
    for j, number in new_numbers.items():
        above = _known_numbers(grid.columns[j], rows_above)
        if _is_mean(number, cells[j], above):
            n_statistics += 1
        elif has_respondents:  # for the sums under a cross-tab are to stay
            totals = [above.sum(), grid.filled[rows_above, j].sum(), len(rows_above)]
            is_total = np.isclose(number, totals).any()
            if is_total or _is_no_answer(number, above, contents[j], is_labelled=is_labelled):
                n_statistics += 1

    if n_statistics <= len(new_numbers) / 2:
        return False
    return is_labelled or _is_beyond_chance(n_statistics, len(numbers), cells)


def _is_mean(number: float, printed: str, above: np.ndarray) -> bool:
    """Whether a number is the mean of those above it, to as many digits as are `printed`."""
    if not above.size or number % 1 == 0:  # a whole number is too often a mean by chance
        return False
    after_decimal_mark = re.sub(r"^[^.,]*.?", "", printed)
    n_decimals = sum(map(str.isdigit, after_decimal_mark))  # a percent sign may follow them
    tolerance = _ROUNDING * 0.1**n_decimals + _FLOAT_ERROR
    return abs(number - above.mean()) <= tolerance


def _is_no_answer(
    number: float, above: np.ndarray, contents: ColumnContents, *, is_labelled: bool
) -> bool:
    """Whether a number stands under words, or is a labelled fraction under whole numbers."""
    if contents.are_worded_answers:
        return True
    return is_labelled and number % 1 != 0 and not (above % 1).any()


def _is_beyond_chance(n_statistics: int, n_numbers: int, cells: Sequence[str]) -> bool:
    """Whether a row without a label has so many statistics that it cannot be a respondent's."""
    n_filled = len(cells) - cells.count("")
    is_several_or_all = n_statistics > 1 or n_filled == 1
    return is_several_or_all and n_statistics >= n_numbers / 2


def _printed_number(text: str) -> float | None:
    match = _PRINTED_NUMBER.fullmatch(text)
    if match is None:
        return None
    return float(match["number"].replace(",", "."))


def _numbers_by_column(cells: Sequence[str]) -> dict[int, float]:
    numbers = map(_printed_number, cells)
    return {j: number for j, number in enumerate(numbers) if number is not None}


def _words_by_column(cells: Sequence[str]) -> dict[int, str]:
    return {j: text for j, text in enumerate(cells) if text and _printed_number(text) is None}


def _known_numbers(column: Column, rows: np.ndarray) -> np.ndarray:
    """Return the numbers in some rows of a column, passing over words and gaps."""
    if column.numbers is None:
        number_of_text = np.array(list(map(_printed_number, column.texts)), float)  # None is NaN
        numbers = number_of_text[column.codes[rows]]
    else:
        numbers = column.numbers[rows]
    return numbers[~np.isnan(numbers)]
