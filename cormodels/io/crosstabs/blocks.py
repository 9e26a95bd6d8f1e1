"""Find the tables on a sheet: each is some rows of numbers under a header.

The sheet is read from the top down. Rows of words wait until the next row of numbers shows what
they were: the titles and the header of a new table, or remarks within the table above.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...aliases import Array
from .cells import CellKind, PrintedCells, is_entry, is_figure

YEAR = re.compile(r"(19[5-9]|20[0-4])\d")  # 1950 to 2049; our judgement of when a wave may be
_STARTS_OF_SCALES = (["0", "1", "2"], ["1", "2", "3"])


@dataclass
class PrintedBlock:
    """Where one table stands on its sheet. Rows and columns count from 0.

    Attributes
    ----------
    columns : array of int
        Its columns, those of the row labels included.
    titles : list of int
        The rows of words above the header.
    header : list of int
        The rows that name the columns.
    body : list of int
        The rows of numbers.
    remarks : list of int
        The rows of words among or under the numbers, such as the headings of sections.
    """

    columns: Array
    titles: list[int]
    header: list[int]
    body: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)


def find_blocks(
    cells: PrintedCells, rows: Array, given_header: Sequence[int] | None
) -> list[PrintedBlock]:
    """Return the tables in these rows, from the top down and from the left.

    If the user has given a header, only the tables directly under it are returned.
    """
    scanner = _BlockScanner(cells)
    if given_header is None:
        stacked_blocks = scanner.scan(rows)
    else:
        scanner.begin_block(list(given_header))
        stacked_blocks = scanner.scan(rows[rows > given_header[-1]])[:1]

    blocks: list[PrintedBlock] = []
    for block in stacked_blocks:
        if block.body:
            blocks.extend(_split_side_by_side(cells, block))
    return [_without_footer(cells, block) for block in blocks]


def split_columns(cells: PrintedCells, block: PrintedBlock) -> tuple[Array, Array]:
    """Return a block's columns of labels, and those of numbers.

    The first column always holds labels, even if they are numbers. Columns that hold only a few
    marks of significance are in neither list.
    """
    kinds = cells.kinds[block.body][:, block.columns]
    has_heading = cells.kinds[block.header][:, block.columns].any(axis=0)
    is_mostly_numbers = 2 * is_entry(kinds).sum(axis=0) > np.count_nonzero(kinds, axis=0)
    if len(block.columns) > 1 and _is_numbers_with_stand_ins(cells, block):
        is_mostly_numbers[1] = True
    may_begin_numbers = (is_mostly_numbers & has_heading)[1:]
    # If no column may, the True at the end leaves them all to the labels.
    n_labels = 1 + int(np.append(may_begin_numbers, True).argmax())

    # Eurostat's flags have columns without a heading, in which a "c" is no suppressed count.
    is_flag = (kinds == CellKind.SYMBOL) & ~has_heading
    has_only_letters = (np.isin(kinds, (CellKind.EMPTY, CellKind.LETTERS)) | is_flag).all(axis=0)
    has_empty_cells = (kinds == CellKind.EMPTY).any(axis=0)
    holds_marks = has_only_letters & (has_empty_cells | ~has_heading)

    label_columns = block.columns[:n_labels]
    number_columns = block.columns[n_labels:][~holds_marks[n_labels:]]
    return label_columns, number_columns


def first_column_names_rows(cells: PrintedCells, block: PrintedBlock) -> bool:
    """Whether the first column tells all the rows apart, so that no more labels are needed."""
    labels = cells.grid.columns[block.columns[0]].written(np.array(block.body))
    are_words = not is_figure(cells.kinds[block.body, block.columns[0]]).all()
    return are_words and len(set(labels) - {""}) == len(labels)


def _is_numbers_with_stand_ins(cells: PrintedCells, block: PrintedBlock) -> bool:
    """Whether the second column has numbers, and recurring words such as "secret" for the rest."""
    body = np.array(block.body)
    column = block.columns[1]
    kinds = cells.kinds[body, column]
    is_word = (kinds != CellKind.EMPTY) & ~is_entry(kinds)
    words = cells.grid.columns[column].written(body[is_word])
    words_recur = len(set(words)) < len(words) or len(words) == 1
    return words_recur and bool(is_figure(kinds).any()) and first_column_names_rows(cells, block)


class _BlockScanner:
    """Sorts a sheet's rows into blocks, one under another and each as wide as the sheet.

    Attributes
    ----------
    cells : PrintedCells
        The sheet.
    columns : array of int
        Its columns in which anything is written.
    blocks : list of PrintedBlock
        The blocks so far. The last one is still growing.
    waiting : list of int
        The rows of words since the last row of numbers.
    """

    def __init__(self, cells: PrintedCells) -> None:
        self.cells = cells
        self.columns = np.flatnonzero(cells.kinds.any(axis=0))
        self.blocks: list[PrintedBlock] = []
        self.waiting: list[int] = []

    def scan(self, rows: Array) -> list[PrintedBlock]:
        """Read these rows in order, and return all the blocks."""
        for row in rows.tolist():
            self._read_row(row)
        if self.blocks:
            self.blocks[-1].remarks += self.waiting
        return self.blocks

    def begin_block(self, header: list[int]) -> None:
        """Begin a block under this header. The waiting rows above it are its titles."""
        titles = [row for row in self.waiting if row < header[0]]
        self.blocks.append(PrintedBlock(self.columns, titles=titles, header=header))
        self.waiting = [row for row in self.waiting if row > header[-1]]

    def _read_row(self, row: int) -> None:
        kinds = self.cells.kinds[row, self.columns]
        if not self._holds_numbers(row, kinds):
            self.waiting.append(row)
            return

        header = self._header_over(self.columns[1:][is_entry(kinds[1:])])
        if self._is_heading_of_numbers(row, kinds, header):
            self.waiting.append(row)
            return

        if header and not self._continues_block(header):
            self.begin_block(header)
        block = self.blocks[-1]
        block.remarks += self.waiting
        block.body.append(row)
        self.waiting = []

    def _end_of_block(self) -> int | None:
        """Return the last row of the growing block, if there is one."""
        if not self.blocks:
            return None
        block = self.blocks[-1]
        return block.body[-1] if block.body else block.header[-1]

    def _holds_numbers(self, row: int, kinds: Array) -> bool:
        """Whether a row is a label and numbers. After an empty row, one number is not enough."""
        entries = 1 + np.flatnonzero(is_entry(kinds[1:]))
        adjoins_row_above = row - 1 in [self._end_of_block(), *self.waiting[-1:]]
        fewest_entries = 1 if adjoins_row_above else 2
        if len(entries) < fewest_entries:
            return False
        n_words_among_them = (kinds[entries[0] :] == CellKind.WORD).sum()
        return n_words_among_them <= len(entries)

    def _header_over(self, number_columns: Array) -> list[int]:
        """Return the waiting rows that head these columns, if any do.

        They are the last row that names several columns, and the adjoining rows above it that
        also reach over the numbers.
        """
        kinds = self.cells.kinds[:, number_columns[0] :]
        rows_over_numbers = [row for row in self.waiting if kinds[row].any()]
        naming_rows = [row for row in rows_over_numbers if np.count_nonzero(kinds[row]) > 1]
        if not naming_rows or self._are_marks_of_significance(naming_rows, number_columns):
            return []

        header = [naming_rows[-1]]
        while header[0] - 1 in rows_over_numbers:
            header.insert(0, header[0] - 1)
        return header

    def _are_marks_of_significance(self, rows: list[int], number_columns: Array) -> bool:
        """Whether the rows are just one, with letters under some of the block's last numbers."""
        end = self._end_of_block()
        if end is None or rows != [end + 1]:
            return False
        kinds = self.cells.kinds[end + 1, number_columns]
        return set(kinds) == {CellKind.EMPTY, CellKind.LETTERS}

    def _is_heading_of_numbers(self, row: int, kinds: Array, header: list[int]) -> bool:
        """Whether a row of numbers names the columns, as years or the points of a scale do."""
        end = self._end_of_block()
        if end is None and not header:
            return True  # nothing else can head the first table
        if end is not None and row == end + 1:
            return False
        if header:
            headings = self.cells.kinds[header[-1], self.columns][is_entry(kinds)]
            if headings[1:].all():  # the first may stand over a label that is a number
                return False
        return self._looks_like_heading(row, kinds)

    def _looks_like_heading(self, row: int, kinds: Array) -> bool:
        """Whether a row holds whole numbers that are years, or a scale, or have no label."""
        figure_columns = self.columns[1:][is_figure(kinds[1:])]
        texts = [self.cells.text(row, column) for column in figure_columns]
        if not all(map(str.isdecimal, texts)):
            return False

        are_years = len(texts) > 1 and all(map(YEAR.fullmatch, texts))
        # Small counts can run 1, 2, 3 too, so a scale must have words above it.
        is_scale = bool(self.waiting) and texts[:3] in _STARTS_OF_SCALES
        first_entry = is_entry(kinds).argmax()
        has_label = kinds[0] != CellKind.EMPTY or kinds[:first_entry].any()
        return are_years or is_scale or not has_label

    def _continues_block(self, header: list[int]) -> bool:
        """Whether a header begins no new table. On a new page, a table repeats its own."""
        if not self.blocks:
            return False
        block = self.blocks[-1]
        if not block.body:  # it has only the header that the user gave
            return True

        grid = self.cells.grid
        has_title = self.waiting != header
        is_copy = list(map(grid.row, header)) == list(map(grid.row, block.header))
        if has_title or not is_copy:
            return False

        # A label that comes again shows a second table under the same banner.
        labels = grid.columns[block.columns[0]]
        next_label = labels[header[-1] + 1]
        return all(labels[row] != next_label for row in block.body)


def _split_side_by_side(cells: PrintedCells, block: PrintedBlock) -> Iterator[PrintedBlock]:
    """Split a block wherever numbers are followed by an empty column, and then by labels."""
    kinds = cells.kinds[block.body]
    used_columns = np.flatnonzero(cells.kinds[block.header + block.body].any(axis=0))
    has_numbers = np.any(is_entry(kinds[:, used_columns]), axis=0)
    has_labels = kinds[:, used_columns].any(axis=0) & ~has_numbers
    follows_empty_column = np.diff(used_columns) > 1
    starts = 1 + np.flatnonzero(has_numbers[:-1] & follows_empty_column & has_labels[1:])

    for columns in np.split(used_columns, starts):
        # The tables need not be equally long.
        is_in_table = is_entry(kinds[:, columns[1:]]).any(axis=1)
        body = np.array(block.body)[is_in_table].tolist()
        if body:
            yield replace(block, columns=columns, body=body)


def _without_footer(cells: PrintedCells, block: PrintedBlock) -> PrintedBlock:
    """Take as remarks the last rows that hold one number, and are no part of the table.

    They have a word where numbers belong, as "Skipped, 3" does, or stand among the notes. If every
    row is such, they all stay.
    """
    kinds = cells.kinds[block.body][:, block.columns]
    first_number_column = 1 + is_entry(kinds[0, 1:]).argmax()
    kinds = kinds[:, first_number_column:]

    has_word = (kinds == CellKind.WORD).any(axis=1)
    has_several_entries = is_entry(kinds).sum(axis=1) > 1
    is_remark = (has_word | _are_among_notes(block, is_entry(kinds))) & ~has_several_entries
    n_footer_rows = int(is_remark[::-1].argmin())

    end = len(block.body) - n_footer_rows
    remarks = sorted(block.remarks + block.body[end:])
    return replace(block, body=block.body[:end], remarks=remarks)


def _are_among_notes(block: PrintedBlock, has_entry: Array) -> Array:
    """Mark the rows under a note that an empty row sets apart from a table without empty cells.

    In a table with empty cells, the words may head a section, whose row has only one count.
    """
    used_rows = {*block.header, *block.body, *block.remarks}
    notes = [row for row in block.remarks if row > block.body[0] and row - 1 not in used_rows]
    if not notes:
        return np.zeros(len(block.body), bool)
    is_under_note = np.array(block.body) > max(notes)
    above = has_entry[~is_under_note]
    is_used = above.any(axis=0)
    is_complete = is_used.sum() > 1 and above[:, is_used].all()
    return is_under_note & is_complete
