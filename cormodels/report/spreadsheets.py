"""A document for a spreadsheet: as CSV, or as an Excel workbook.

A spreadsheet would run a label such as "=A1" as a formula, so both formats mark it as text.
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

from ..validation import require
from .document import Document, Table, label_parts
from .formatting import label_text

_FORMULA_SIGNS = ("=", "+", "-", "@")

# What `number_text` writes, such as "-1,234.5", "-2.1e-07" or "-12.5%". It must stay a number.
_NUMBER = re.compile(
    r"""
      -                 # the dash of an undefined number, or
    | [-+]? \d[\d,]*    # a whole part,
      \.? \d*           # any decimals,
      (e[-+]?\d+)?      # any exponent,
      %?                # and any per cent sign
    """,
    re.VERBOSE,
)

# Excel's own limits.
_MOST_SHEET_COLUMNS = 16_000  # it has 16,384, and the row labels take some
_LONGEST_SHEET_NAME = 31
_LARGEST_EXACT_NUMBER = 1e15  # it keeps 15 digits, so a longer identifier is written as text
_NOT_IN_SHEET_NAME = re.compile(r"[\\/*?:\[\]'\x00-\x1f]")

# A workbook is XML, which cannot hold most control characters, lone surrogates or these two codes.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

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

    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for row in rows:
        writer.writerow(map(_escape_formula, row))
    return output.getvalue()


def _escape_formula(cell: str) -> str:
    """Put an apostrophe before a cell of CSV that a spreadsheet would run."""
    if cell.lstrip().startswith(_FORMULA_SIGNS) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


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
    stem = _NOT_IN_SHEET_NAME.sub(" ", stem)
    stem = textwrap.shorten(stem, _LONGEST_SHEET_NAME - 1, placeholder="").strip()
    if not stem:
        stem = "Table"

    taken = {name.lower() for name in taken_names}  # Excel ignores their case
    name = stem
    number = 0
    while name.lower() in taken:
        number += 1
        suffix = str(number)
        name = stem[: _LONGEST_SHEET_NAME - len(suffix)] + suffix
    return name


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
            if isinstance(value, float):
                if math.isfinite(value):
                    sheet.write_number(i, j, value, formats.number)
            elif isinstance(value, bool):
                sheet.write_boolean(i, j, value)
            elif isinstance(value, Real) and abs(float(value)) < _LARGEST_EXACT_NUMBER:
                sheet.write_number(i, j, value)
            else:
                text = _NOT_IN_XML.sub(" ", str(value))
                sheet.write_string(i, j, text, _text_format(text, i, formats))
                length = len(text) if i < _ROWS_THAT_SET_WIDTHS else 0
                longest_texts[j] = max(length, longest_texts.get(j, 0))

    _widen_columns(sheet, longest_texts)


def _text_format(text: str, row_number: int, formats: _CellFormats) -> Any:
    if text.startswith(_FORMULA_SIGNS):
        return formats.quoted
    if row_number == 0:
        return formats.heading
    return None


def _widen_columns(sheet: Any, longest_texts: dict[int, int]) -> None:
    """Make each column that holds text a little wider than its longest."""
    for j, length in longest_texts.items():
        width = max(length + 2, _NARROWEST_COLUMN)
        sheet.set_column(j, j, min(width, _WIDEST_COLUMN))
