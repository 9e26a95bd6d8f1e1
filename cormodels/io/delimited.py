r"""Read a CSV or TSV file into a grid of cells: find its separator, and check its rows.

Python's `csv` module is slow, but tells how many cells each row has. pandas is quick, but pads
short rows silently. So `csv` reads a sample and `splitting` the whole, and `csv` goes through the
whole only if some rows prove uneven.

R has habits of its own. By default ``write.table`` parts cells by spaces, leaves out the header's
corner, and escapes a quotation mark with a backslash::

    "country" "remark"
    "1" "NA" "said \"no\""
    "2" NA "none"

The quoted NA is Namibia, and the bare one is missing. Since R quotes its column names, a file that
does not begin with a quotation mark is mostly passed over at once.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ..heuristics import lexicon
from ..limits import check_size
from ..notices import warn
from ..phrasing import Wording, option, plural, show
from .encoding import read_utf8
from .grid import CellGrid, Column
from .numbers import is_number
from .splitting import SAMPLED_ROWS, CsvDialect, split_into_columns

_SEPARATORS = "\t;|,"  # a tie goes to the first: commas are the likeliest to be part of a cell
# A first line such as "sep=;", which Excel obeys and hides.
_SEPARATOR_LINE = re.compile(rb'"?sep=(.)"?[,;\t]*\n')
# One ASCII character that is no letter, digit, quotation mark or line end.
_POSSIBLE_SEPARATOR = re.compile(r'[^\w"\n\r\x80-\U0010ffff]')

# These limits are our judgement.
_SAMPLED_BYTES = 130_000  # from which a file's habits are judged
_LEAST_SEPARATOR_SCORE = 0.2  # for one that the first line lacks: it splits a fifth of the rows
_BYTES_SEARCHED_FOR_SPACES = 100_000
_MOST_PADDED_CELLS = 200_000_000  # each takes memory, though it is not in the file
_LONGEST_QUOTED_CELL = 40  # characters, in a message

_COUNTED_BYTES = 1 << 18  # at a time, so that their mask stays in the processor's cache
_LARGEST_FIELD_LIMIT = 2**31 - 1  # the most that a C long holds on every platform

# Our judgement: with fewer, a header that is one cell short may as well be a mistake.
_FEWEST_NAMED_ROWS = 2
_FEWEST_UNQUOTED_NUMBERS = 3  # in a row that commas part

_QUOTED_CELL = r'"(?:[^"\\\n]|\\.|"")*"'  # "said \"no\""
_DECIMAL_COMMA_CELL = r"[-+]?\d+,\d+"  # 1,5
_BARE_CELL = r'[^\s",;|]+'  # anything without another separator
_LINE_OF_SPACED_CELLS = re.compile(
    f"(?:(?:{_QUOTED_CELL}|{_DECIMAL_COMMA_CELL}|{_BARE_CELL})(?: +|$))+"
)
_LETTER_OF_A_WORD = re.compile(r"[^\W\deE]")  # an "e" may be that of 1e-05


def read_delimited(
    file: Path,
    *,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    missing: set[str] | None,
) -> CellGrid:
    """Return the cells of a text file. An option that is None is left to be guessed."""
    data = read_utf8(file, encoding)
    separator_line = _SEPARATOR_LINE.match(data)
    if separator_line:
        data = data[separator_line.end() :]
        separator = separator or separator_line[1].decode()
    if separator is not None:
        separator = _checked_separator(separator)
    if not data or data.isspace():
        raise ValueError(f"{file.name} is empty.")

    with _parsing(file.name):
        separator = separator or _find_separator(data)
        data = _with_doubled_quotes(data, separator)
        if not _settles_na(missing):
            data = _without_bare_na(data, separator)
        grid = _read_grid(file.name, data, separator, decimal)
        if b'"' in data:
            _warn_of_swallowed_rows(file.name, grid.columns, separator)
        return _with_corner(grid, is_quoted=data.startswith(b'"'))


def _checked_separator(separator: str) -> str:
    if separator == r"\t":  # as a shell passes it
        return "\t"
    if not _POSSIBLE_SEPARATOR.fullmatch(str(separator)):
        raise ValueError(
            Wording("separator", "--separator")
            + f' must be one character such as ";" or "\\t", not {show(separator)}.'
        )
    return separator


def _settles_na(missing: set[str] | None) -> bool:
    """Whether the user has said what NA is: by listing it, or by listing nothing at all."""
    if missing is None:
        return False
    lists_nothing = missing <= {""}  # the command passes an empty list as one empty text
    return lists_nothing or "NA" in missing


@contextmanager
def _parsing(file_name: str) -> Iterator[None]:
    """Let `csv` read cells of any length meanwhile, and explain either parser's failure."""
    previous_limit = csv.field_size_limit(_LARGEST_FIELD_LIMIT)
    try:
        yield
    except (csv.Error, pd.errors.ParserError) as error:
        # pandas gives the row only in the words of its error.
        opening = re.search(r"EOF inside string starting at row (\d+)", str(error))
        where = f"in row {int(opening[1]) + 1} of" if opening else "in"
        raise ValueError(
            f"A quotation mark {where} {file_name} opens a cell that is never closed. "
            "Close or remove it."
        ) from error
    finally:
        csv.field_size_limit(previous_limit)


def _dialect(data: bytes, separator: str) -> CsvDialect:
    """Skip the spaces after a separator only where the cells would be split wrongly otherwise."""
    has_space_before_quote = b' "' in data[:_BYTES_SEARCHED_FOR_SPACES]
    return CsvDialect(separator, skips_spaces=separator == " " or has_space_before_quote)


def _csv_rows(data: bytes, dialect: CsvDialect) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=dialect.separator, skipinitialspace=dialect.skips_spaces)


def _first_rows(data: bytes, dialect: CsvDialect) -> list[list[str]]:
    return list(islice(_csv_rows(data, dialect), SAMPLED_ROWS))


# Finding the separator


def _find_separator(data: bytes) -> str:
    """Choose the separator that splits the most rows, and splits them the most evenly."""
    start_text = data[:_SAMPLED_BYTES].decode(errors="ignore")  # the cut may halve a character
    start = start_text.encode()
    first_line, *later_lines = start_text.strip().splitlines()[:SAMPLED_ROWS] or [""]

    is_cut_short = len(data) > len(start)
    whole_lines = later_lines[:-1] if is_cut_short else later_lines
    if is_parted_by_spaces([first_line, *whole_lines]):
        return " "

    scores = {separator: _separator_score(start, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if best in first_line:
        return best

    # The first line is a title, or else the heading of the only column, whose commas are decimal.
    is_column_of_numbers = all(is_number(line.strip()) for line in later_lines if line)
    if scores[best] > _LEAST_SEPARATOR_SCORE and not is_column_of_numbers:
        return best

    _warn_if_spaces_would_split(start, first_line, later_lines)
    return _unused_separator(data)


def _separator_score(start: bytes, separator: str) -> float:
    """Score from 0 to 1: the mean of the shares of rows that are split, and split alike."""
    rows = islice(_csv_rows(start, _dialect(start, separator)), SAMPLED_ROWS)
    lengths = [len(row) for row in rows if row]
    if not lengths:
        return 0
    rows_of_length = Counter(length for length in lengths if length > 1)
    n_split = rows_of_length.total()
    n_split_alike = max(rows_of_length.values(), default=0)
    return (n_split + n_split_alike) / (2 * len(lengths))


def _warn_if_spaces_would_split(start: bytes, first_line: str, later_lines: list[str]) -> None:
    """Only suggest spaces, since a column of first and last names is split evenly by them too."""
    if len(later_lines) > 1 and " " in first_line.strip() and _separator_score(start, " ") == 1:
        warn(
            "one-column",
            "The file was read as one column.",
            mend="If its cells are separated by spaces, pass " + option("separator", " ") + ".",
        )


def _unused_separator(data: bytes) -> str:
    """Return a separator that leaves each line whole, for a file of one column."""
    for separator in _SEPARATORS:
        if separator.encode() not in data:
            return separator
    return "\t"


# Splitting the rows


def _read_grid(file_name: str, data: bytes, separator: str, decimal: str | None) -> CellGrid:
    """Split the file, and count each row's cells only if some are uneven."""
    dialect = _dialect(data, separator)
    sample = _first_rows(data, dialect)
    sample_lengths = [len(row) for row in sample]
    split = partial(split_into_columns, data, sample, dialect=dialect, decimal=decimal)

    width = max(1, *sample_lengths)
    _check_padding(file_name, data, width, sample_lengths)
    try:
        columns = split(width=width)
        lengths = _lengths_if_even(data, columns, separator, sample_lengths)
    except pd.errors.ParserError:  # a longer row further down
        columns = []
        lengths = None

    if lengths is None:
        lengths = np.fromiter(map(len, _csv_rows(data, dialect)), int)
        width = int(lengths.max())
        if not columns or width > len(columns):
            _check_padding(file_name, data, width, sample_lengths)
            columns = split(width=width)

    has_short_row = lengths.min() < len(columns)
    return CellGrid(
        file_name, columns, lengths=lengths if has_short_row else None, separator=separator
    )


def _check_padding(file_name: str, data: bytes, width: int, sample_lengths: list[int]) -> None:
    """Refuse a file in which one long row would pad all the others beyond the memory."""
    if width <= 2 * np.median(sample_lengths):  # most of the cells are in the file
        return
    check_size(
        f"{file_name} spans",
        width * data.count(b"\n"),
        "cells",
        most=max(_MOST_PADDED_CELLS, len(data)),
        mend="Look for a row with far too many cells, or pass " + option("separator") + ".",
    )


def _lengths_if_even(
    data: bytes, columns: list[Column], separator: str, sample_lengths: list[int]
) -> np.ndarray | None:
    """Return the rows' lengths, if the count of separators shows those after the sample full.

    No row is longer than the grid is wide, so a short row cannot be made up for by another.
    """
    if separator == " ":  # a run of spaces is one separator, so their count says nothing
        return None
    n_separators = _count_character(data, separator)
    if b'"' in data:
        n_separators -= sum(_count_within_cells(column, separator) for column in columns)

    lengths = np.full(len(columns[0].codes), len(columns))
    lengths[: len(sample_lengths)] = sample_lengths
    # A row has one separator fewer than it has cells, unless it has no cell at all.
    n_expected = lengths.sum() - np.count_nonzero(lengths)
    return lengths if n_separators == n_expected else None


def _count_character(data: bytes, character: str) -> int:
    """Count an ASCII character, several times as quickly as ``bytes.count`` does."""
    characters = np.frombuffer(data, np.uint8)
    count = 0
    for start in range(0, len(data), _COUNTED_BYTES):
        stretch = characters[start : start + _COUNTED_BYTES]
        count += int(np.count_nonzero(stretch == ord(character)))
    return count


def _count_within_cells(column: Column, separator: str) -> int:
    """Count the separators that stand within a column's quoted cells."""
    if separator not in "".join(column.raw):  # one search, which spares counting in each text
        return 0
    count_in_text = np.array([text.count(separator) for text in column.raw])
    return count_in_text[column.codes].sum()


def _warn_of_swallowed_rows(file_name: str, columns: list[Column], separator: str) -> None:
    """Warn of the first cell that holds whole rows, as one between stray quotation marks does."""
    separators_per_row = len(columns) - 1
    if separators_per_row == 0:
        return
    for column in columns:
        text = _text_with_whole_rows(column.raw, separator, separators_per_row)
        if text is None:
            continue
        row_number = int(column.holds(text.strip()).argmax()) + 1
        warn(
            "swallowed-rows",
            f"A cell in row {row_number} of {file_name} seems to have swallowed the rows after "
            f"it: {show(text[:_LONGEST_QUOTED_CELL])}.",
            mend="If so, remove the stray quotation mark before it.",
            place=[row_number],
        )
        return


def _text_with_whole_rows(texts: np.ndarray, separator: str, separators_per_row: int) -> str | None:
    """Return the first text that has a row's worth of separators for each of its line breaks."""
    if "\n" not in "".join(texts):  # one search, which spares looking at each text
        return None
    for text in texts:
        if "\n" in text:
            n_breaks = len(re.findall("\n+", text))
            if text.count(separator) >= separators_per_row * n_breaks:
                return text
    return None


# R's habits


def is_parted_by_spaces(lines: list[str]) -> bool:
    """Whether spaces part the cells: text is quoted, or the header lacks just its corner."""
    lines = [line.strip() for line in lines if line.strip()]
    if len(lines) < 2 or not all(map(_LINE_OF_SPACED_CELLS.fullmatch, lines)):
        return False

    header, *body = lines
    n_headings = _count_spaced_cells(header)
    row_lengths = set(map(_count_spaced_cells, body))
    if row_lengths == {n_headings + 1}:
        # One bare heading over pairs of words is more likely a column of full names.
        return n_headings > 1 or '"' in header
    return row_lengths == {n_headings} and n_headings > 1 and header.startswith('"')


def _count_spaced_cells(line: str) -> int:
    without_inner_spaces = re.sub(_QUOTED_CELL, "x", line)
    return len(without_inner_spaces.split())


def _with_doubled_quotes(data: bytes, separator: str) -> bytes:
    """Write R's escaped quotation marks as other programs do."""
    if not data.startswith(b'"'):
        return data
    # A cell may just end in a backslash, so only a mark that does not close its cell is evidence.
    escaped_within_cell = rb'\\"[^"\n' + re.escape(separator.encode()) + b"]"
    if re.search(escaped_within_cell, data):
        return data.replace(b'\\"', b'""')
    return data


def _without_bare_na(data: bytes, separator: str) -> bytes:
    """Empty the cells that say NA without quotes, in a file whose other words all have them."""
    if not data.startswith(b'"') or b"NA" not in data:
        return data
    if not quotes_every_word(data, separator):
        return data

    # The line feed gives the last cell an end and, read as index -1, the first a beginning.
    characters = np.frombuffer(data + b"\n", np.uint8).copy()
    starts = _starts_of_bare_na(characters, separator)
    if not len(starts):
        return data
    warn(
        "bare-na",
        f"Read {plural(len(starts), 'cell')} with R's unquoted NA as missing.",
        mend="To keep NA as an answer, pass " + option("na_values", []) + ".",
    )
    # An empty cell in quotes is as long as NA, so no other byte has to move.
    characters[starts] = ord('"')
    characters[starts + 1] = ord('"')
    return characters[:-1].tobytes()


def quotes_every_word(data: bytes, separator: str) -> bool:
    """Whether the start of a file has no word outside quotation marks, but for R's own."""
    start = data[:_SAMPLED_BYTES].decode(errors="ignore")
    whole_lines = start.rpartition("\n")[0]
    outside_quotes = re.sub(r'"[^"]*("|$)', "", whole_lines)
    bare_cells = set(re.split(rf"[{re.escape(separator)}\n]", outside_quotes))
    return not any(map(_LETTER_OF_A_WORD.search, bare_cells - lexicon.R_BARE_WORDS))


def _starts_of_bare_na(characters: np.ndarray, separator: str) -> np.ndarray:
    """Return the position of each NA that fills a cell, and is outside quotation marks."""
    starts = np.flatnonzero((characters[:-2] == ord("N")) & (characters[1:-1] == ord("A")))

    cell_edges = [ord(separator), ord("\n")]
    begins_cell = np.isin(characters[starts - 1], cell_edges)
    ends_cell = np.isin(characters[starts + 2], cell_edges)
    starts = starts[begins_cell & ends_cell]

    n_quotes_before = np.flatnonzero(characters == ord('"')).searchsorted(starts)
    return starts[n_quotes_before % 2 == 0]


def _with_corner(grid: CellGrid, *, is_quoted: bool) -> CellGrid:
    """Move a header one cell to the right, if it lacks the corner above the rows' names."""
    if grid.lengths is None:
        return grid
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if len(rows) < 1 + _FEWEST_NAMED_ROWS:
        return grid
    header = rows[0]
    body = rows[1:]

    is_one_longer = grid.lengths[body] == grid.lengths[header] + 1
    if not is_one_longer.all() or not _has_row_names(grid, body, is_quoted=is_quoted):
        return grid

    warn(
        "header-without-corner",
        "The header is one cell short, so the first column was taken as the rows' names.",
        place=[int(header) + 1],
    )
    moved_headings = ["", *grid.row(header)[:-1]]
    columns = [
        column.with_headings([heading], header)
        for column, heading in zip(grid.columns, moved_headings, strict=True)
    ]
    return replace(grid, columns=columns, lengths=None)


def _has_row_names(grid: CellGrid, body: np.ndarray, *, is_quoted: bool) -> bool:
    """Whether the cell that each row has too many is a name of its own, at its beginning."""
    if not grid.filled[body, -1].any():  # the rows merely end in a separator
        return False
    if len(set(grid.columns[0].written(body))) < len(body):
        return False
    if grid.separator != "," or is_quoted:
        return True

    # An unquoted comma in every row would look the same, so this must be a table of numbers.
    name, *cells = grid.row(body[0])
    are_numbers = len(cells) >= _FEWEST_UNQUOTED_NUMBERS and all(map(is_number, cells))
    return are_numbers and not is_number(name)
