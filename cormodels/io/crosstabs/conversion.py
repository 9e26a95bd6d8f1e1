"""From a block of cells, or from a frame, to a `PrintedTable`.

Both ways end by leaving out the rows and columns that the user names in ``drop=``.
"""

import re
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...aliases import Array
from ...heuristics import lexicon
from ...notices import warn
from ...phrasing import Wording, listing, na_values_option, option, plural, show
from ..grid import FoundTable
from ..layout import check_lengths
from ..names import Label, join_headings, spread_headings
from ..read import Sheet
from ..values import typed_frame
from .blocks import PrintedBlock, split_columns
from .cells import CellKind, PrintedCells, bare_number
from .dropping import is_named, without_dropped
from .printed import PrintedTable

NEEDS_A_FORMULA = "Raw answers, with a row for each respondent, need a formula, as in " + Wording(
    'cm.ca("brand ~ region", cm.read_table(path)).', 'cormodels ca "brand ~ region" FILE.'
)
_UNNAMED_CORNER = "label"  # as `read_table` names a first column without a heading
_SECOND_NUMBER = re.compile(r"%|\d\s*\(")  # the sign of one in a cell, as in "62 52%" or "62 (52)"


def check_several_columns(n_columns: int) -> None:
    """Refuse a file that was not split into columns."""
    if n_columns < 2:
        raise ValueError(
            "The file was read as a single column, but a cross-tab needs several. Name the "
            "character between its cells with " + option("separator") + "."
        )


def table_of_frame(frame: pd.DataFrame, drop: Sequence[str]) -> PrintedTable:
    """Take a frame whose row labels are its named index, or else its first column."""
    check_several_columns(frame.shape[1])
    if frame.index.name is None:
        if frame.iloc[:, 0].dtype.kind in "iuf":
            _warn_of_numbers_as_labels(frame.columns[0])
        frame = frame.set_index(frame.columns[0])

    column_labels = [(str(name),) for name in frame.columns]
    row_labels = [(str(name),) for name in frame.index]
    table = PrintedTable(
        values=_as_floats(frame, column_labels, drop),
        has_percent_sign=np.zeros(frame.shape, bool),
        symbols=np.full(frame.shape, "", object),
        printed_row_labels=row_labels,
        printed_column_labels=column_labels,
        row_labels=row_labels,
        column_labels=column_labels,
        corner=str(frame.index.name),
    )
    return without_dropped(table, drop)


def table_of_block(
    sheet: Sheet, cells: PrintedCells, block: PrintedBlock, *, drop: Sequence[str]
) -> PrintedTable:
    """Read a block's labels, and convert its numbers."""
    body = np.array(block.body)
    check_lengths(sheet.grid, block.header, body)
    label_columns, number_columns = split_columns(cells, block)
    header = _header_without_lettering(cells, block.header, number_columns)
    column_labels = _column_labels(cells, header, number_columns)
    symbols = _symbols(cells, body, number_columns)
    frame = _read_numbers(
        sheet, body, columns=number_columns, labels=column_labels, symbols=symbols
    )

    if len(label_columns) == 1 and cells.kinds[body[0], label_columns[0]] == CellKind.NUMBER:
        heading = cells.text(header[-1], label_columns[0])
        _warn_of_numbers_as_labels(heading or _UNNAMED_CORNER)
    _warn_of_remarks(cells, block)
    _warn_of_one_word_as_header(cells, header, label_columns[-1], number_columns)
    _warn_of_unused_columns(set(block.columns) - set(label_columns) - set(number_columns))
    _warn_of_cells_with_two_numbers(cells, body, number_columns[0])
    _warn_of_flags(cells, body, number_columns)

    row_labels = _row_labels(cells, block, label_columns)
    table = PrintedTable(
        symbols=symbols,
        printed_row_labels=row_labels,
        printed_column_labels=column_labels,
        row_labels=row_labels,
        column_labels=column_labels,
        values=_as_floats(frame, column_labels, drop),
        has_percent_sign=cells.kinds[np.ix_(body, number_columns)] == CellKind.PERCENT,
        corner=_corner(cells, header, label_columns),
    )
    return without_dropped(table, drop)


# ---- The labels of the columns


def _header_without_lettering(cells: PrintedCells, header: list[int], columns: Array) -> list[int]:
    """Leave out a row that only letters the columns for tests of significance: (A), (B), (C)."""
    texts_of_row = {row: [cells.text(row, column) for column in columns] for row in header}

    def has_brackets(row: int) -> bool:
        return any(text.startswith("(") for text in texts_of_row[row])

    # Of two rows of letters one must stay: that without brackets, or else the upper.
    kept_rows = list(header)
    for row in sorted(header, key=lambda row: (has_brackets(row), row), reverse=True):
        headings = [text.strip("()") for text in texts_of_row[row] if text]

        # The columns may really be called A, B and C, so another row must name as many.
        other_rows = [other for other in kept_rows if other != row]
        n_named_by_others = np.count_nonzero(cells.kinds[other_rows][:, columns], axis=1)
        is_needless = (n_named_by_others >= len(headings)).any()

        if is_needless and _are_different_letters(headings):
            kept_rows.remove(row)
    return kept_rows


def _are_different_letters(texts: Sequence[str]) -> bool:
    are_letters = all(len(text) == 1 and text.isalpha() for text in texts)
    return are_letters and len(set(texts)) > 1


def _column_labels(cells: PrintedCells, header: list[int], columns: Array) -> list[Label]:
    """Label each column by its cells in the header, and by any heading that spans it."""
    labels = []
    for column in columns:
        labels.append([cells.text(row, column) for row in header])
    return spread_headings(labels)


def _corner(cells: PrintedCells, header: list[int], label_columns: Array) -> str:
    """Return the heading over the row labels: the lowest in the first column that has any."""
    for column in label_columns:
        for row in reversed(header):
            heading = cells.text(row, column)
            if heading:
                return heading
    return _UNNAMED_CORNER


# ---- The labels of the rows


def _row_labels(cells: PrintedCells, block: PrintedBlock, label_columns: Array) -> list[Label]:
    """Label each row by the heading of its section, if any, and by its own columns of labels."""
    body = np.array(block.body)
    label_columns = _without_numbering(cells, body, label_columns)
    levels = [cells.grid.columns[column].written(body) for column in label_columns]
    _check_not_raw_answers(levels, last_column=label_columns[-1])

    sections = _section_of_each_row(cells, block, last_column=label_columns[-1])
    labels = list(zip(sections, *levels, strict=True))

    # An empty label mostly continues the one above, as a row of percentages does. But if there is
    # only one, it is rather that of a total or a base.
    has_one_unlabelled_row = len(levels) == 1 and levels[0].count("") == 1
    if has_one_unlabelled_row:
        return labels
    return spread_headings(labels)


def _without_numbering(cells: PrintedCells, body: Array, label_columns: Array) -> Array:
    """Leave out the columns that only number the rows, before a column that names them."""
    kinds = cells.kinds[np.ix_(body, label_columns)]
    has_words = np.isin(kinds, (CellKind.WORD, CellKind.LETTERS)).any(axis=0)
    if not has_words.any():
        return label_columns
    return label_columns[has_words.argmax() :]


def _check_not_raw_answers(levels: Sequence[list[str]], *, last_column: int) -> None:
    """Refuse labels that are a respondent's id, followed by answers that keep recurring."""
    if len(levels) < 2:
        return
    outermost = levels[0]
    innermost = levels[-1]
    n_rows = len(outermost)
    are_ids = all(outermost) and len(set(outermost)) == n_rows
    are_answers = len(set(innermost)) < n_rows / 2
    if are_ids and are_answers:
        raise ValueError(
            f"A cross-tab holds numbers, but column {last_column + 1} holds {show(innermost[0])}. "
            + NEEDS_A_FORMULA
        )


def _section_of_each_row(cells: PrintedCells, block: PrintedBlock, *, last_column: int) -> Array:
    """Return the nearest remark above each row that stands among the labels, or else ""."""
    heading_rows = []
    headings = [""]  # for the rows above the first section
    for row in block.remarks:
        heading = join_headings(cells.grid.row(row)[: last_column + 1])
        if heading:
            heading_rows.append(row)
            headings.append(heading)
    n_headings_above = np.searchsorted(heading_rows, block.body)
    return np.array(headings, object)[n_headings_above]


# ---- The numbers


def _symbols(cells: PrintedCells, body: Array, columns: Array) -> Array:
    """Return the texts of the suppressed cells, and "" for the others."""
    is_symbol = cells.kinds[np.ix_(body, columns)] == CellKind.SYMBOL
    symbols = np.full(is_symbol.shape, "", object)
    for row, column in np.argwhere(is_symbol):
        symbols[row, column] = cells.text(body[row], columns[column])
    return symbols


def _read_numbers(
    sheet: Sheet, body: Array, *, columns: Array, labels: Sequence[Label], symbols: Array
) -> pd.DataFrame:
    """Convert the cells as `read_table` does, once they are stripped to their bare numbers."""
    stripped_columns = {}
    for column, label, symbols_in_column in zip(columns, labels, symbols.T, strict=True):
        strip = partial(_strip_cell, missing=sheet.missing or (), symbols=set(symbols_in_column))
        name = join_headings(label)
        if name in stripped_columns:
            name += f" (column {column + 1})"
        stripped_columns[name] = sheet.grid.columns[column].take(body).respelt(strip)

    row_numbers = body + 1
    return typed_frame(
        FoundTable(stripped_columns, row_numbers),
        decimal=sheet.decimal,
        separator=sheet.grid.separator,
        missing=sheet.missing,
    )


def _strip_cell(text: str, missing: Collection[str], symbols: Collection[str]) -> str:
    if text in symbols:
        return ""
    # A dash that the user has called missing stays, or `typed_frame` would warn that it is absent.
    if text in lexicon.DASHES and text not in missing:
        return ""
    return bare_number(text)


def _as_floats(frame: pd.DataFrame, labels: Sequence[Label], drop: Sequence[str]) -> Array:
    """Return a frame's numbers. Refuse any text, but in the columns that will be dropped."""
    is_dropped = [is_named(label, drop) for label in labels]
    frame = frame.copy()
    frame[frame.columns[is_dropped]] = np.nan

    for name, column in frame.items():
        numbers = pd.to_numeric(column.astype(object), errors="coerce")
        texts = column[column.notna() & numbers.isna()]
        if len(texts):
            cause = (
                f"A cross-tab holds numbers, but column {show(name)} holds {show(texts.iloc[0])}. "
            )
            as_zero = Wording("fillna(0)", "--empty-is-zero")
            as_missing = na_values_option({str(name): [texts.iloc[0]]})
            mend = "If that means a count of 0, add " + as_missing + " and use " + as_zero
            mend += ". To leave the column out, name it in " + option("drop")
            raise ValueError(cause + mend + ". " + NEEDS_A_FORMULA)
    return frame.astype(float).to_numpy()


# ---- Warnings


def _warn_of_numbers_as_labels(name: str) -> None:
    warn(
        "numbers-as-row-labels",
        f"The first column, {show(name)}, is taken as the row labels.",
        mend="If it holds counts, add a column of labels before it. " + NEEDS_A_FORMULA,
        place=[name],
    )


def _warn_of_remarks(cells: PrintedCells, block: PrintedBlock) -> None:
    rows = sorted([*block.titles, *block.remarks])
    if rows:
        warn(
            "titles-left-out",
            f"Left out {plural(len(rows), 'row')} of titles or notes: {cells.grid.quote(rows)}.",
            place=[row + 1 for row in rows],
        )


def _warn_of_one_word_as_header(
    cells: PrintedCells, header: list[int], label_column: int, number_columns: Array
) -> None:
    """Warn of a labelled row with one word throughout: a unit, or a word for "suppressed"."""
    row = header[-1]
    words = {cells.text(row, column) for column in number_columns}
    if len(header) == 1 or len(words) > 1 or not cells.text(row, label_column):
        return
    (word,) = words
    if word and not lexicon.COUNT_COLUMN.matches(word):
        warn(
            "one-word-as-header",
            f"Took row {row + 1} as part of the header, though it has {show(word)} in every "
            f"column: {cells.grid.quote([row])}.",
            place=[row + 1],
        )


def _warn_of_unused_columns(columns: Collection[int]) -> None:
    column_numbers = [int(column) + 1 for column in sorted(columns)]
    if column_numbers:
        warn(
            "columns-without-numbers",
            f"Left out column {listing(column_numbers)}, which holds no numbers.",
            place=column_numbers,
        )


def _warn_of_flags(cells: PrintedCells, body: Array, columns: Array) -> None:
    entries = np.ix_(body, columns)
    is_flagged = (cells.kinds[entries] == CellKind.NUMBER) & (cells.grades[entries] > 0)
    if is_flagged.any():
        row, column = np.argwhere(is_flagged)[0]
        example = cells.text(body[row], columns[column])
        warn(
            "flags-left-out",
            f"Left out the flag after {plural(is_flagged.sum(), 'number')}, as in {show(example)} "
            f"in row {body[row] + 1}.",
            mend="See the table's legend: such a number may be provisional or unreliable.",
            place=(body[is_flagged.any(axis=1)] + 1).tolist(),
        )


def _warn_of_cells_with_two_numbers(cells: PrintedCells, body: Array, column: int) -> None:
    """Warn if counts share their cells with percentages. One column stands for all."""
    rows_of_counts = body[cells.kinds[body, column] == CellKind.NUMBER]
    for text in cells.grid.columns[column].written(rows_of_counts):
        if _SECOND_NUMBER.search(text):
            warn(
                "counts-with-percentages", f"Took only the counts from cells such as {show(text)}."
            )
            return
