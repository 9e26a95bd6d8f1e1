"""A document for a spreadsheet: as CSV, or as an Excel workbook.

A spreadsheet would run a label such as "=A1" as a formula, so both formats mark it as text. Every
CSV that the package writes is made here.
"""

import csv
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..validation import require
from .document import Document, Table, label_parts
from .formatting import label_text, on_one_line, printable

# What a formula begins with. A spreadsheet set up for East Asia also takes the full-width signs.
_FORMULA_SIGNS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")

# What a cell may have before such a sign: white space and control characters, which a spreadsheet
# may skip. Apostrophes count too, so that a reader can always take off exactly one.
_BEFORE_FORMULA = re.compile(r"'*[\s\x00-\x1f]*")

# What `number_text` writes, such as "-1,234.5", "-2.1e-07" or "-12.5%". It must stay a number.
_NUMBER = re.compile(
    r"""
      -                         # the dash of an undefined number, or
    | [-+]?
      ( \d[\d,]* \.? \d*        # a whole part with any decimals,
      | \.\d+ )                 # or decimals alone,
      ([eE][-+]?\d+)?           # any exponent,
      %?                        # and any per cent sign
    """,
    re.VERBOSE | re.ASCII,
)

# Excel's own limits. It counts the length of a text in UTF-16, where an emoji takes two units.
_MOST_SHEET_COLUMNS = 16_000  # it has 16,384, and the row labels take some
_LONGEST_CELL = 32_767
_LONGEST_SHEET_NAME = 31
_LARGEST_EXACT_NUMBER = 1e15  # it keeps 15 digits, so a longer identifier is written as text
_NOT_IN_SHEET_NAME = re.compile(r"[\\/*?:\[\]']")
_RESERVED_SHEET_NAME = "History"  # for its list of tracked changes

_CARRIAGE_RETURN = re.compile(r"\r\n?")

# Where the name of a table ends: "Rows (supplementary)" and "Rows, by mass" are both "Rows".
_END_OF_NAME = re.compile(r" \(|[,:]")

# Our judgement. Excel has ten times as many rows, but they would be slow to write and to open.
_MOST_SHEET_ROWS = 100_000
_ROWS_THAT_SET_WIDTHS = 200
_NARROWEST_COLUMN = 11  # characters
_WIDEST_COLUMN = 45


def as_csv(document: Document) -> str:
    """Return a summary as comma-separated values, with an empty line between its parts."""
    rows: list[Sequence[str]] = [[document.title], *document.header]
    rows += [[note] for note in document.warnings_and_notes()]
    for table in document.tables:
        text_table = table.formatted()
        rows.append([])
        rows.append([text_table.title])
        rows.append(text_table.stub_names + text_table.headers)
        for stub, cells in zip(text_table.stubs, text_table.body, strict=True):
            rows.append(stub + cells)
    rows.append([])
    rows += [[footnote] for footnote in document.footnotes]

    return "".join(_csv_line(map(printable, row)) for row in rows)


def frame_as_csv(frame: pd.DataFrame) -> str:
    """Return a frame as comma-separated values, with its index first if that has a name."""
    if frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    headings = [label_text(name) for name in frame.columns]
    cells = np.where(frame.isna(), "", frame.astype(str))
    return "".join(_csv_line(row) for row in [headings, *cells])


def _csv_line(cells: Iterable[str]) -> str:
    """Write one row, in which no cell can run as a formula or end the row early."""
    line = io.StringIO()
    # Some versions of csv quote a line end in a cell only if they end their own rows with it.
    csv.writer(line, lineterminator="\r\n").writerow(map(_escape_formula, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _escape_formula(cell: str) -> str:
    """Put an apostrophe before a cell of CSV that a spreadsheet would run."""
    if _is_like_formula(cell) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def _is_like_formula(text: str) -> bool:
    return _BEFORE_FORMULA.sub("", text, count=1).startswith(_FORMULA_SIGNS)


class _CellFormats(NamedTuple):
    """The XlsxWriter formats of a workbook's cells."""

    number: Any  # shows four decimals; the cell holds them all
    heading: Any
    quoted: Any  # keeps "=A1" as text even after the cell is edited


def write_workbook(document: Document, path: Path) -> None:
    """Write a sheet of the header and notes, then a sheet for each table, with numbers in full."""
    from tqdm import tqdm  # here, to keep it out of the time that `import cormodels` takes

    xlsxwriter = require("xlsxwriter", "excel", "Writing an Excel workbook")
    tables = [*document.tables, *document.extra]
    n_rows = sum(min(len(table.frame), _MOST_SHEET_ROWS) for table in tables)
    # With constant_memory, each row goes to disk once the next begins. So rows must come in order.
    options = {"constant_memory": True, "tmpdir": path.parent}

    with (
        tqdm(total=n_rows, desc="Workbook", unit="row", delay=2, leave=False) as progress,
        xlsxwriter.Workbook(path, options) as book,
    ):
        formats = _CellFormats(
            number=book.add_format({"num_format": "0.0000"}),
            heading=book.add_format({"bold": True}),
            quoted=book.add_format({"quote_prefix": True}),
        )
        _fill_sheet(book.add_worksheet("Summary"), _summary_rows(document, tables), formats)

        for table in tables:
            taken_names = [sheet.name for sheet in book.worksheets()]
            sheet = book.add_worksheet(_sheet_name(table.title, taken_names))
            sheet.freeze_panes(1, 0)  # the headings stay in view
            _fill_sheet(sheet, _table_rows(table, progress), formats)


def _summary_rows(document: Document, tables: Sequence[Table]) -> list[Sequence[str]]:
    """Return the rows of the first sheet: the title, the header and all the notes."""
    notes = document.warnings_and_notes()
    for table in tables:
        notes += _notes_on_cuts(table)
    notes += document.footnotes

    note_rows = [[note] for note in notes]
    return [[document.title], *document.header, [], *note_rows]


def _notes_on_cuts(table: Table) -> list[str]:
    """Say so if a table has more rows, or more columns, than its sheet holds."""
    n_rows, n_columns = table.frame.shape
    opening = f"The sheet for '{table.title}' holds the first"
    notes = []
    if n_rows > _MOST_SHEET_ROWS:
        notes.append(f"{opening} {_MOST_SHEET_ROWS:,} of {n_rows:,} rows.")
    if n_columns > _MOST_SHEET_COLUMNS:
        notes.append(f"{opening} {_MOST_SHEET_COLUMNS:,} of {n_columns:,} columns.")
    return notes


def _sheet_name(title: str, taken_names: Sequence[str]) -> str:
    """Make from a table's title a name that Excel accepts, with a number if it is taken."""
    stem = _END_OF_NAME.split(title)[0]
    stem = _NOT_IN_SHEET_NAME.sub(" ", on_one_line(stem))
    stem = textwrap.shorten(stem, _LONGEST_SHEET_NAME - 1, placeholder="")
    stem = _cut(stem, _LONGEST_SHEET_NAME - 1).strip()
    if not stem:
        stem = "Table"

    taken = {_caseless(name) for name in [*taken_names, _RESERVED_SHEET_NAME]}
    name = stem
    number = 0
    while _caseless(name) in taken:
        number += 1
        suffix = str(number)
        name = _cut(stem, _LONGEST_SHEET_NAME - len(suffix)) + suffix
    return name


def _caseless(name: str) -> str:
    """Write a sheet's name so that it equals any that differs only in case, as Excel has it."""
    return name.upper().casefold()  # casefold alone would keep the Turkish dotless i apart from I


def _cut(text: str, n_units: int) -> str:
    """Keep as much of a text as fits in some units of UTF-16, without halving a character."""
    two_bytes_for_each_unit = text.encode("utf-16-le")
    return two_bytes_for_each_unit[: 2 * n_units].decode("utf-16-le", errors="ignore")


def _table_rows(table: Table, progress: Any) -> Iterator[Sequence[Any]]:
    """Yield a table's headings, and then each row's label and values, one row at a time."""
    frame = table.in_order().iloc[:_MOST_SHEET_ROWS, :_MOST_SHEET_COLUMNS]
    stub_names = [name or "" for name in frame.index.names]
    headers = [label_text(name) for name in frame.columns]
    yield stub_names + headers

    rows = frame.itertuples(index=False, name=None)
    for label, values in zip(label_parts(frame.index), rows, strict=False):
        progress.update()
        yield (*label, *values)


def _fill_sheet(sheet: Any, rows: Iterable[Sequence[Any]], formats: _CellFormats) -> None:
    """Write each value as its own type, and leave the cell of an undefined number empty."""
    longest_texts: dict[int, int] = {}  # by column
    # This loop runs for millions of cells. Most are floats, so they are tried first.
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if isinstance(value, float) and math.isfinite(value):
                sheet.write_number(i, j, value, formats.number)
            elif isinstance(value, bool | np.bool_):
                sheet.write_boolean(i, j, bool(value))
            elif isinstance(value, Real) and _is_exact_in_excel(value):
                sheet.write_number(i, j, value)
            elif pd.isna(value) is not True:
                # Excel has no infinity, so the open end of an interval is the text "inf".
                text = _cell_text(value)
                _write_text(sheet, i, j, text, formats)
                length = len(text) if i < _ROWS_THAT_SET_WIDTHS else 0
                longest_texts[j] = max(length, longest_texts.get(j, 0))

    _widen_columns(sheet, longest_texts)


def _is_exact_in_excel(number: Any) -> bool:
    return -_LARGEST_EXACT_NUMBER < number < _LARGEST_EXACT_NUMBER


def _cell_text(value: Any) -> str:
    """Write a value as text that a cell can hold. One that had to be cut ends in an ellipsis."""
    text = printable(str(value))
    text = _CARRIAGE_RETURN.sub("\n", text)  # or other programs than Excel would show "_x000D_"
    if _cut(text, _LONGEST_CELL) == text:
        return text
    return _cut(text, _LONGEST_CELL - 1) + "…"


def _write_text(sheet: Any, i: int, j: int, text: str, formats: _CellFormats) -> None:
    """Write a cell as text, and never as a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes this for its own markup, and would put it into the XML unescaped. It does
        # escape the pieces of a text in several fonts, of which it wants at least three.
        sheet.write_rich_string(i, j, text[0], text[1], text[2:])
    elif _is_like_formula(text):
        sheet.write_string(i, j, text, formats.quoted)
    elif i == 0:
        sheet.write_string(i, j, text, formats.heading)
    else:
        sheet.write_string(i, j, text)


def _widen_columns(sheet: Any, longest_texts: dict[int, int]) -> None:
    """Make each column that holds text a little wider than its longest."""
    for j, length in longest_texts.items():
        width = max(length + 2, _NARROWEST_COLUMN)
        sheet.set_column(j, j, min(width, _WIDEST_COLUMN))
