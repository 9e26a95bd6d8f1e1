"""Find the rows of a grid that head its columns.

The main row is the first that names most columns. Above it may be a banner, whose cells each stand
over several columns. Under it may be more headings, such as the texts of the questions::

    Wave 2                                    a title, which is left out
            Men             Women             a banner
    id      Q1      Q2      Q3      Q4        the main row
            Age     Height  Age     Height    a subheader

Every threshold here is our judgement.
"""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from ..heuristics import lexicon
from ..heuristics.missing_codes import is_non_answer
from ..notices import warn
from ..phrasing import listing, option, show
from .grid import LONGEST_QUOTATION, ROWS_JUDGED, CellGrid, Column, ColumnContents, FoundTable
from .numbers import is_measure, is_number

_ROWS_SEARCHED = 100  # for the header: titles and notes above it are seldom longer
_MOST_HEADER_ROWS = 3  # as Qualtrics writes: names, texts and its own ids
_FULL_ROW_QUANTILE = 0.75  # a high one, so that many titles do not make a full row seem short
_FURTHEST_RIVAL = 10  # rows under the first candidate

# A subheader is known by cells that do not belong among those under them.
_FEWEST_ROWS_TO_COMPARE = 2
_MOST_SHARE_BELONGING = 1 / 5  # of its cells, which may do so by chance
_MISFITS_PER_BELONGING_CELL = 4  # at least
_FEWEST_ODD_CELLS = 2  # one is only a respondent's odd answer
_MOST_WORDS_IN_AN_ANSWER = 3  # a longer text is taken for a question

# A header that was taken is checked against the first rows of data.
_ROWS_CHECKED = 1000
_LEAST_ROWS_PER_ANSWER = 3  # on average, in a column of answers

_LETTER = re.compile(r"[^\W\d]")
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']""")  # {"ImportId":"QID1"}


class _CellFit(Enum):
    """How a cell compares with the cells under it."""

    BELONGS = auto()  # it is like them, so its row may be data
    WORD_OVER_NUMBERS = auto()
    WORD_OVER_ANSWERS = auto()  # a word that is none of the answers
    GAP_OVER_IDS = auto()  # every respondent has an id, but a row of headings need not
    UNCLEAR = auto()


_MISFITS = (_CellFit.WORD_OVER_NUMBERS, _CellFit.WORD_OVER_ANSWERS)


def find_header(grid: CellGrid, rows: np.ndarray) -> list[int]:
    """Take the first row that names most columns, and its neighbours if they name them too.

    `rows` are the grid's filled rows. Below, `main`, `first` and `last` are positions among them.
    """
    qualtrics_header = _qualtrics_header(grid, rows[:_MOST_HEADER_ROWS])
    if qualtrics_header:
        return qualtrics_header

    main, rival = _main_row_and_rival(grid, rows[:_ROWS_SEARCHED])
    first, last = _extend_header(grid, rows, main)
    if rival > last:
        raise _two_headers_error(grid.source, rows[main] + 1, rows[rival] + 1)

    header = rows[first : last + 1].tolist()
    titles = rows[:first]
    if titles.size or len(header) > 1:
        _warn_of_chosen_header(grid, header, titles)
    return header


def _qualtrics_header(grid: CellGrid, top_rows: np.ndarray) -> list[int]:
    """Return the rows down to Qualtrics' own ids, which leave nothing to guess; or else none."""
    n_names = grid.filled[top_rows[0]].sum()
    for position in range(1, len(top_rows)):
        n_ids = sum(bool(_IMPORT_ID.match(cell)) for cell in grid.row(top_rows[position]))
        # The user may have added a few columns. A first row with fewer cells is a title.
        if n_names / 2 < n_ids <= n_names:
            return top_rows[: position + 1].tolist()
    return []


def _extend_header(grid: CellGrid, rows: np.ndarray, main: int) -> tuple[int, int]:
    """Return the first and last position of the header: banners first, then subheaders."""
    first = main
    while first > 0 and main - first + 1 < _MOST_HEADER_ROWS:
        if not _is_banner(grid, rows[first - 1], rows[first]):
            break
        first -= 1

    last = main
    while last - first + 1 < _MOST_HEADER_ROWS:
        if not _is_subheader(grid, rows[first : last + 1], rows[last + 1 :]):
            break
        last += 1
    return first, last


def _two_headers_error(source: str, upper_number: int, lower_number: int) -> ValueError:
    either = option("header", upper_number) + " or " + option("header", lower_number)
    both = option("header", [upper_number, lower_number])
    return ValueError(
        f"Row {upper_number} of {source} leaves columns unnamed, so the header could also be row "
        f"{lower_number}. Say which row holds the columns' names with "
        + either
        + ", or pass "
        + both
        + " if both do."
    )


def _warn_of_chosen_header(grid: CellGrid, header: list[int], titles: np.ndarray) -> None:
    row_numbers = [row + 1 for row in header]
    if len(header) == 1:
        cause = f"Took row {row_numbers[0]} as the header"
        confirmation = option("header", row_numbers[0])
    else:
        cause = f"Took rows {listing(row_numbers)} as the header"
        confirmation = option("header", row_numbers)
    if titles.size:
        cause += f" and left out what stands above it: {grid.quote(titles)}"
    warn(
        "guessed-header",
        cause + ".",
        mend="If that is right, nothing need be done. Confirm with "
        + confirmation
        + ", or give the row that holds the columns' names instead.",
        place=row_numbers,
    )


# The main row


def _main_row_and_rival(grid: CellGrid, rows: np.ndarray) -> tuple[int, int]:
    """Return the positions in `rows` of the first that names most columns, and of any rival.

    A rival is a row soon after it that names them all. Without one, both positions are the same.
    """
    filled = grid.filled[rows]
    filled = filled[:, filled.any(axis=0)]
    names_all = filled[:, 1:].all(axis=1)  # a cross-tab's corner may be empty
    n_filled = filled.sum(axis=1)
    n_in_full_row = np.quantile(n_filled, _FULL_ROW_QUANTILE, method="higher")
    names_most = names_all | (n_filled > n_in_full_row / 2)

    first = int(names_most.argmax())
    rival = int(names_all.argmax())
    is_soon_after = first < rival <= first + _FURTHEST_RIVAL
    if not is_soon_after or not _could_be_headings(grid, rows[rival]):
        return first, first
    if rows[rival] - rows[rival - 1] > 1:  # an empty row sets a title apart
        return rival, rival
    return first, rival


def _could_be_headings(grid: CellGrid, row: int) -> bool:
    """Whether a row has only words, and none of them recurs in its column."""
    if any(map(is_number, grid.row(row))):
        return False
    return all(column.holds_once(column[row]) for column in grid.columns if column[row])


# A banner above it


def _is_banner(grid: CellGrid, upper: int, lower: int) -> bool:
    """Whether the upper row's cells each stand over a run of the lower row's columns."""
    filled_above = grid.filled[upper]
    filled_below = grid.filled[lower]
    if lower - upper > 1 or filled_above.sum() < 2:  # a title stands apart, or is a single cell
        return False

    # The lower row cannot do alone if it leaves a column unnamed, or names two alike.
    names = [name for name in grid.row(lower) if name]
    names_another_column = (filled_above & ~filled_below)[1:].any()
    if names_another_column or len(set(names)) < len(names):
        return True

    is_spread_out = np.diff(np.flatnonzero(filled_above)).max() > 1
    has_several_groups = filled_above[1:].sum() > 1
    return is_spread_out and has_several_groups and not any(map(is_measure, grid.row(upper)))


# A subheader under it


def _is_subheader(grid: CellGrid, header: np.ndarray, rows: np.ndarray) -> bool:
    """Whether the first of `rows` goes on heading the columns: its cells do not belong in them."""
    if len(rows) < 1 + _FEWEST_ROWS_TO_COMPARE or rows[0] - header[-1] > 1:
        return False
    cells = grid.row(rows[0])
    if not any(cells[1:]):  # pandas gives the name of the row labels a line of its own
        return len(header) > 1 and not grid.filled[header, 0].any()

    below = _rows_to_compare(grid, header[0], rows)
    lacks_name = _lacks_own_name(grid.row(header[-1]))
    fits = []
    n_belonging = 0
    for j, column in enumerate(grid.columns):
        fit = _fit_of_cell(cells[j], ColumnContents.of(column, below), lacks_name=lacks_name[j])
        fits.append(fit)
        if fit is _CellFit.BELONGS:
            n_belonging += 1
        if n_belonging > _MOST_SHARE_BELONGING * len(cells):
            return False  # at once, which spares an ordinary wide file most of its columns
    return _are_headings(cells, fits, lacks_name)


def _rows_to_compare(grid: CellGrid, top: int, rows: np.ndarray) -> np.ndarray:
    """Return some rows after the first of `rows` that are data. The header begins at `top`."""
    # The second may be a heading too, and is passed over where enough others are left.
    can_spare_second = len(rows) - 2 > _FEWEST_ROWS_TO_COMPARE
    start = 2 if can_spare_second else 1
    below = rows[start:ROWS_JUDGED]

    # In files that were joined the header recurs, and its cells would seem to belong.
    first_headed = grid.columns[int(grid.filled[top].argmax())]
    cells = first_headed.written(below)
    heading = first_headed[top]
    if heading in cells:
        return below[: cells.index(heading)]
    return below


def _lacks_own_name(headings: list[str]) -> list[bool]:
    """Mark the columns, but the first, whose heading is empty or repeats the one to its left."""
    return [j > 0 and heading in ("", headings[j - 1]) for j, heading in enumerate(headings)]


def _fit_of_cell(text: str, below: ColumnContents, *, lacks_name: bool) -> _CellFit:
    if not text:
        return _CellFit.GAP_OVER_IDS if below.are_ids else _CellFit.UNCLEAR
    if below.tick == text:  # a tick box is headed by the option that it holds
        return _CellFit.WORD_OVER_ANSWERS if lacks_name else _CellFit.UNCLEAR
    if text in below.counts or (below.are_measures and is_measure(text)):
        return _CellFit.BELONGS
    if not _could_be_heading(text):
        return _CellFit.UNCLEAR
    if below.are_measures:
        return _CellFit.WORD_OVER_NUMBERS
    if below.are_answers:
        return _CellFit.WORD_OVER_ANSWERS
    return _CellFit.UNCLEAR


def _could_be_heading(text: str) -> bool:
    """Whether a text is a word, and neither "Refused" and its like nor an error such as #N/A."""
    return bool(_LETTER.search(text)) and not is_non_answer(text) and not text.startswith("#")


def _are_headings(cells: list[str], fits: list[_CellFit], lacks_name: list[bool]) -> bool:
    """Whether the way that a row's cells fit shows it to be headings, and no odd respondent."""
    misfit_columns = [j for j, fit in enumerate(fits) if fit in _MISFITS]
    n_misfits = len(misfit_columns)
    n_missing_ids = fits.count(_CellFit.GAP_OVER_IDS)
    if n_misfits == 0 or n_misfits + n_missing_ids < _FEWEST_ODD_CELLS:
        return False
    if n_misfits < _MISFITS_PER_BELONGING_CELL * fits.count(_CellFit.BELONGS):
        return False

    # A respondent may give rare answers too, so there must be some further sign.
    if n_missing_ids or any(lacks_name[j] for j in misfit_columns):
        return True
    misfits = {cells[j] for j in misfit_columns}
    if len(misfits) > 1 and _CellFit.WORD_OVER_NUMBERS in fits:
        return True
    return are_platform_headings(misfits, is_row_full=all(cells))


def are_platform_headings(texts: set[str], *, is_row_full: bool) -> bool:
    """Whether texts are what a survey platform puts under its names: fillers, or the questions."""
    if all(map(lexicon.FILLER_HEADING.matches, texts)):
        return True
    return is_row_full and sum(map(reads_as_question, texts)) > 1


def reads_as_question(text: str) -> bool:
    """Whether a text is too long for an answer, or asks something."""
    return len(text.split()) > _MOST_WORDS_IN_AN_ANSWER or text.endswith("?")


# Doubts about a header of one row that was guessed


def check_header(headings: Sequence[str], table: FoundTable, header_row: int) -> None:
    """Warn if the header looks like data, or the first row of data like a header."""
    columns = [column.take(slice(_ROWS_CHECKED)) for column in table.columns.values()]
    header_number = header_row + 1
    if _look_like_data(headings, columns):
        confirmation = option("header", header_number)
        warn(
            "header-like-data",
            f"Row {header_number} was taken as the header but looks like data: "
            f"{listing(headings)}.",
            mend="Add a row of column names above it, or confirm with " + confirmation + ".",
            place=[header_number],
        )

    answer_columns = [column for column in columns if _holds_answers(column)]
    if len(answer_columns) >= _FEWEST_ODD_CELLS and all(map(_begins_oddly, answer_columns)):
        first_number = int(table.row_numbers[0])
        first_cell = answer_columns[0][0]
        warn(
            "data-like-header",
            f"Row {first_number} was read as data but looks like a header: it holds "
            f"{show(first_cell[:LONGEST_QUOTATION])}.",
            mend="If it is a second row of headings, pass "
            + option("header", [header_number, first_number])
            + ".",
            place=[first_number],
        )


def _look_like_data(headings: Sequence[str], columns: list[Column]) -> bool:
    """Whether the headings are all numbers, or mostly recur among the answers under them."""
    if all(map(is_number, headings)):
        return True
    if not all(headings):
        return False
    # A ticked box holds the name of its column, so it says nothing either way.
    is_tick_box = _mark_tick_boxes(headings, columns)
    n_recurring = 0
    for heading, column, is_box in zip(headings, columns, is_tick_box, strict=True):
        # An answer may be its question's name, but then the others repeat it: "tea" and "no tea".
        texts_with_heading = {text for text in column.texts if heading in text}
        if texts_with_heading == {heading} and not is_box:
            n_recurring += 1
    return n_recurring > is_tick_box.count(False) / 2


def _mark_tick_boxes(headings: Sequence[str], columns: list[Column]) -> list[bool]:
    """Mark the columns that hold their own heading, or else what stands for no tick.

    That is an empty cell, or a text such as "0" that boxes with different headings share.
    """
    if len(set(headings)) < len(headings):  # options differ, where answers such as "x" need not
        return [False] * len(headings)
    unticked: list[str | None] = []  # each column's one text besides its heading
    for heading, column in zip(headings, columns, strict=True):
        other_texts = set(column.texts) - {heading}
        if len(other_texts) > 1:
            other_texts.discard("")  # one who skipped the question has neither text
        is_two_valued = heading in column.texts and len(other_texts) == 1
        unticked.append(other_texts.pop() if is_two_valued else None)
    n_columns_with = Counter(unticked)
    return [text == "" or (text is not None and n_columns_with[text] > 1) for text in unticked]


def _holds_answers(column: Column) -> bool:
    return len(column.codes) >= _LEAST_ROWS_PER_ANSWER * len(column.texts)


def _begins_oddly(column: Column) -> bool:
    """Whether a column's first cell is a word that it never holds again."""
    first_cell = column[0]
    return bool(first_cell) and not is_number(first_cell) and column.holds_once(first_cell)
