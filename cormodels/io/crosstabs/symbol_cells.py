"""Tell by where it stands whether a cell such as "x" or "123 p" is one of a table's entries.

Until then such a cell counts as a word or as letters, since it may be a label, a heading or a mark
of significance. It is looked at twice. Before the tables are found, a row that consists of such
cells is told from a header. Afterwards, a column that holds some is told from one of labels.
"""

from dataclasses import replace

import numpy as np

from ...aliases import Array
from ...heuristics import lexicon
from ...heuristics.symbols import SymbolGrade
from .blocks import YEAR, PrintedBlock, first_column_names_rows
from .cells import CellKind, PrintedCells, bare_number, is_entry, is_figure

_FEWEST_ENTRIES = 2  # in a row of a cross-tab
_ROWS_SEARCHED = 100  # for a header or numbers above a row; our judgement


def with_rows_of_symbols(cells: PrintedCells) -> PrintedCells:
    """Take as entries the symbols and flagged numbers of rows that have too few plain numbers."""
    is_doubtful = (cells.grades > SymbolGrade.NONE)[:, 1:]  # the first column holds labels
    n_doubtful = is_doubtful.sum(axis=1)
    n_figures = is_figure(cells.kinds[:, 1:]).sum(axis=1)
    lacks_figures = (n_figures < _FEWEST_ENTRIES) | (n_figures < n_doubtful)

    cells = replace(cells, kinds=cells.kinds.copy())
    for row in np.flatnonzero(lacks_figures & (n_doubtful > 0)).tolist():
        columns = _columns_after_labels(cells, row)
        if _is_row_of_entries(cells, row, columns):
            _take_as_entries(cells, np.array([row]), columns)
    return cells


def _columns_after_labels(cells: PrintedCells, row: int) -> Array:
    """Return a row's longest run of filled cells that are no words, as labels and remarks are."""
    kinds = cells.kinds[row]
    grades = cells.grades[row]
    is_word = (kinds != CellKind.EMPTY) & ~is_entry(kinds) & (grades == SymbolGrade.NONE)
    is_word[0] = True
    columns = np.flatnonzero((kinds != CellKind.EMPTY) & ~is_word)
    n_words_before = is_word.cumsum()[columns]
    longest_run = columns[n_words_before == np.bincount(n_words_before).argmax()]
    # A remark may follow the numbers. But more words than that make the row a header.
    n_words_after = is_word[longest_run[-1] :].sum()
    return longest_run if n_words_after <= 1 else longest_run[:0]


def _is_row_of_entries(cells: PrintedCells, row: int, columns: Array) -> bool:
    """Whether these cells of a row stand for numbers, and neither head columns nor mark them."""
    if len(columns) < _FEWEST_ENTRIES:
        return False
    rows_above = slice(max(row - _ROWS_SEARCHED, 0), row)
    columns_above = np.count_nonzero(cells.kinds[rows_above, columns[0] :], axis=1)
    if not (columns_above >= _FEWEST_ENTRIES).any():  # then nothing else could be the header
        return False

    grades = cells.grades[row, columns]
    if (grades == SymbolGrade.SURE).any():
        return True
    texts = [cells.text(row, column) for column in columns]
    if all(YEAR.fullmatch(bare_number(text)) for text in texts):  # "2023 r" and "2024 p"
        return False

    kinds_above = cells.kinds[row - 1, columns]
    are_usual = not (grades == SymbolGrade.POSSIBLE).any()
    has_label = cells.kinds[row, : columns[0]].any()
    if not has_label:  # it can only be the percentages of the row above
        return bool(are_usual and (kinds_above == CellKind.SYMBOL).any())

    has_numbers = any(text[0].isdigit() for text in texts)
    is_one_text = len(set(texts)) == 1
    if is_entry(kinds_above).all():
        return are_usual or has_numbers or is_one_text
    if has_numbers:
        return are_usual or _is_whole_header(cells, row - 1, columns)
    if not are_usual or "#" in texts or any(map(lexicon.COUNT_COLUMN.matches, texts)):
        return False  # "N" and "#" say that each column holds counts
    recurs = len(set(texts)) < len(texts)  # which headings do not
    are_letters = all(map(str.isalpha, texts))  # unlike the bands "<5" and "<10"
    return recurs or (are_letters and _is_whole_header(cells, row - 1, columns))


def _is_whole_header(cells: PrintedCells, row: int, columns: Array) -> bool:
    """Whether a row gives each column a name of its own, so that no more headings are needed."""
    names = {cells.text(row, column) for column in columns} - {""}
    return len(names) == len(columns)


def with_columns_of_symbols(cells: PrintedCells, blocks: list[PrintedBlock]) -> PrintedCells:
    """Take as entries the symbols and flagged numbers in each table's columns of numbers."""
    cells = replace(cells, kinds=cells.kinds.copy())
    for block in blocks:
        body = np.array(block.body)
        is_after_numbers = False
        for column in block.columns[1:]:
            has_heading = cells.kinds[block.header, column].any()
            if _is_column_of_entries(cells, block, column, is_after_numbers=is_after_numbers):
                _take_as_entries(cells, body, np.array([column]))
            if has_heading and is_entry(cells.kinds[body, column]).all():
                is_after_numbers = True
    return cells


def _is_column_of_entries(
    cells: PrintedCells, block: PrintedBlock, column: int, *, is_after_numbers: bool
) -> bool:
    """Whether a column's doubtful cells stand for numbers, and are neither labels nor marks."""
    body = np.array(block.body)
    kinds = cells.kinds[body, column]
    grades = cells.grades[body, column]
    is_undecided = (kinds != CellKind.EMPTY) & ~is_entry(kinds)
    if not is_undecided.any():
        return False

    n_figures = is_figure(kinds).sum()
    if n_figures > is_undecided.sum() or (n_figures and is_after_numbers):
        return True
    lowest_grade = grades[is_undecided].min()
    if lowest_grade == SymbolGrade.NONE:  # a word shows that the others are labels too
        return False
    if (grades == SymbolGrade.SURE).any():
        return True

    texts = set(cells.grid.columns[column].written(body[is_undecided]))
    is_one_text = len(texts) == 1
    are_usual = lowest_grade == SymbolGrade.USUAL
    needs_no_labels = first_column_names_rows(cells, block)
    if n_figures:
        return bool(are_usual or is_one_text or needs_no_labels)

    # Marks of significance and Eurostat's flags have no heading, or leave some cells empty.
    if not cells.kinds[block.header, column].any() or not kinds.all():
        return False
    are_flagged_numbers = all(text[0].isdigit() for text in texts)
    if are_flagged_numbers:
        has_one_flag = len({text[-1] for text in texts}) == 1
        return bool(are_usual or is_after_numbers or (needs_no_labels and has_one_flag))
    return bool(are_usual and (is_one_text or is_after_numbers))


def _take_as_entries(cells: PrintedCells, rows: Array, columns: Array) -> None:
    """Change the kinds of the doubtful cells in these rows and columns, in place."""
    for column in columns:
        for row in rows[cells.grades[rows, column] > SymbolGrade.NONE]:
            is_flagged_number = cells.text(row, column)[0].isdigit()
            cells.kinds[row, column] = CellKind.NUMBER if is_flagged_number else CellKind.SYMBOL
