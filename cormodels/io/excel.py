"""Read one sheet of a workbook into a grid of cells.

Its numbers and dates are written as text, so that the later stages treat it like a text file.

The libraries that read it do not tell all, so an ``.xlsx`` file is also inspected directly. It is a
zip archive with one XML document for each sheet, in which a cell looks like this::

    <c r="B7" t="e"><f>A7/0</f><v>#DIV/0!</v></c>

Here ``r`` is its address, ``t`` its type ("e" for an error), ``f`` its formula and ``v`` the value
that was last calculated. Some programs put a prefix before each tag, as in ``<x:c>``. We search
these bytes and do not parse them, which would mean reading the whole sheet a second time.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ..limits import check_size
from ..notices import warn
from ..phrasing import listing, option, show, suggest
from ..validation import require
from .formats import reading_as
from .grid import CellGrid, Column
from .numbers import AMBIGUOUS_NUMBER, EITHER_DECIMAL

# A whole number is written in all its digits if it has no more than a 64-bit id can have.
_LEAST_WITH_EXPONENT = 1e19
# Excel's calendar ends with the year 9999, just after this many days from 1904.
_DAYS_IN_CALENDAR = 2_957_000

_WORKBOOK = "an Excel workbook"  # what a file that cannot be read was taken for

# Our judgement of what an ordinary computer's memory holds.
_MOST_CELLS = 50_000_000  # calamine makes them all, up to the last that is filled
_MOST_UNPACKED_BYTES = 4_000_000_000

_COLUMNS_IN_A_SHEET = 16_384  # Excel's limit, at column XFD
_N_LETTERS = 26
_LONGEST_CELL_TAG = 200  # bytes from a cell's start to its formula; our judgement

_ADDRESS = re.compile(rb'\br="(?P<column>[A-Z]+)(?P<row>\d+)"')  # r="B7"
_VALUE = re.compile(rb"[<:]v(?: [^>]*)?>(?P<text>[^<]+)")  # <v>12.5
_FORMULA = re.compile(rb"[<:]f[ >/]")  # <f> or <f t="shared"/>
_ERROR_TYPE = re.compile(rb' t="e"')
_CELL_END = re.compile(rb"[/:]c>")  # </c>
_ANY_CONTENT = re.compile(rb"[<:](v|is|f)>")  # a value, an inline string or a formula
# The letters of a cell right of column Z, unless its tag is empty, as in <c r="AB7" s="1"/>.
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')


class _MergedCells(NamedTuple):
    """The first column of a range of merged cells."""

    first_row: int
    end_row: int  # the row after the last
    column: int


class _SheetValues(NamedTuple):
    """A sheet as its reader gives it: equally long rows of values, with "" for an empty cell."""

    rows: list[list[Any]]
    merges: list[_MergedCells]


def read_workbook(file: Path, sheet: str | int | None, decimal: str | None) -> CellGrid:
    """Return a sheet's cells as text, its numbers written with the `decimal` mark."""
    workbook = _open_workbook(file)
    if sheet is None:
        name = _only_sheet(file.name, workbook)
    else:
        name = _requested_sheet(file.name, list(workbook.is_visible), sheet)

    source = f"Sheet {show(name)} of {file.name}"
    rows, merges = workbook.read(name)
    if not any(rows):
        raise ValueError(f"{source} is empty.")
    repeated_cells = _fill_merged_cells(rows, merges)
    columns = [_as_column(source, cells, decimal) for cells in np.array(rows, object).T]
    return CellGrid(source, columns, merged=repeated_cells)


def sheet_names(file: Path) -> list[str]:
    """Return the names of a workbook's visible sheets."""
    return _visible_sheets(_open_workbook(file))


# Opening a workbook, with the library that suits its format


class _ZippedWorkbook:
    """An ``.xlsx``, ``.xlsb`` or OpenDocument file, read by calamine."""

    def __init__(self, file: Path, data: bytes) -> None:
        calamine = require("python_calamine", "excel", "Reading a workbook")
        self.file = file
        self.archive = _WorkbookArchive.open(file, data)
        with reading_as(file, _WORKBOOK):
            self.book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.is_visible = {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self.book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet  # and not a chart
        }

    def is_filled(self, name: str) -> bool:
        if name in self.archive.sheet_paths:  # searching its XML is quicker than reading it
            return self.archive.is_filled(name)
        return any(self.read(name).rows)

    def read(self, name: str) -> _SheetValues:
        error_cells = self.archive.inspect(name)  # first, since it refuses a sheet that is too big
        with reading_as(self.file, _WORKBOOK):
            sheet = self.book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False)
        for (i, j), error in error_cells.items():  # calamine leaves them empty
            rows[i][j] = error

        merges = [
            _MergedCells(first_row, last_row + 1, column)
            for (first_row, column), (last_row, _) in sheet.merged_cell_ranges or ()
        ]
        return _SheetValues(rows, merges)


class _BinaryWorkbook:
    """An old ``.xls`` file, read by xlrd, since calamine would hide its error cells."""

    def __init__(self, file: Path, data: bytes) -> None:
        self.xlrd = require("xlrd", "excel", "Reading an Excel 97-2003 workbook")
        with reading_as(file, _WORKBOOK):
            self.book = self.xlrd.open_workbook(
                file_contents=data,
                formatting_info=True,  # which includes the merged cells
                logfile=io.StringIO(),  # or xlrd would print its remarks
            )
        self.is_visible = {sheet.name: not sheet.visibility for sheet in self.book}

    def is_filled(self, name: str) -> bool:
        return any(any(row) for row in self.read(name).rows)

    def read(self, name: str) -> _SheetValues:
        converters = {
            self.xlrd.XL_CELL_NUMBER: float,
            self.xlrd.XL_CELL_BOOLEAN: bool,
            self.xlrd.XL_CELL_ERROR: self.xlrd.error_text_from_code.get,
            self.xlrd.XL_CELL_DATE: self._as_date,
        }
        sheet = self.book.sheet_by_name(name)
        rows = []
        for cells in sheet.get_rows():
            rows.append([converters.get(cell.ctype, str)(cell.value) for cell in cells])

        merges = [
            _MergedCells(first_row, end_row, column)
            for first_row, end_row, column, _ in sheet.merged_cells
        ]
        return _SheetValues(rows, merges)

    def _as_date(self, days: float) -> datetime.datetime | float:
        """Read a date, or keep the number if it is none: a column's format may outlast its use."""
        if 0 <= days < _DAYS_IN_CALENDAR:
            return self.xlrd.xldate_as_datetime(days, self.book.datemode)
        return days


_Workbook = _ZippedWorkbook | _BinaryWorkbook


def _open_workbook(file: Path) -> _Workbook:
    data = file.read_bytes()
    if data.startswith(b"PK"):
        return _ZippedWorkbook(file, data)
    return _BinaryWorkbook(file, data)


# Choosing the sheet


def _visible_sheets(workbook: _Workbook) -> list[str]:
    return [name for name, is_visible in workbook.is_visible.items() if is_visible]


def _only_sheet(file_name: str, workbook: _Workbook) -> str:
    """Name the only sheet that is visible and filled, or the first if none is."""
    candidates = _visible_sheets(workbook)
    if len(candidates) > 1:  # looking into a sheet takes time, so a single one is spared it
        candidates = [name for name in candidates if workbook.is_filled(name)]
    if not candidates:
        return list(workbook.is_visible)[0]

    first = candidates[0]
    if len(candidates) > 1:
        example = option("sheet", first, written=f'"{first}"')
        raise ValueError(
            f"{file_name} has data on several sheets: {listing(candidates)}. "
            "Choose one, as in " + example + "."
        )
    return first


def _requested_sheet(file_name: str, names: list[str], sheet: str | int) -> str:
    """Find a sheet by its name, or else by its position, which the command passes as text."""
    if isinstance(sheet, str) and sheet in names:
        return sheet
    is_position = str(sheet).isdecimal()
    if is_position and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    hint = " (sheets count from 1)" if is_position else ""
    raise ValueError(f"{file_name} has no sheet {show(sheet)}{hint}. {suggest(sheet, names)}")


# From values to text


def _fill_merged_cells(
    rows: list[list[Any]], merges: Sequence[_MergedCells]
) -> list[tuple[int, int]]:
    """Repeat a value down the rows that it is merged over, as a reader of the sheet would.

    The `rows` are changed in place. Returns the row and column of each cell that was filled.
    """
    repeated_cells = []
    for first_row, end_row, column in merges:
        is_within_sheet = first_row < len(rows) and column < len(rows[0])
        if not is_within_sheet or rows[first_row][column] == "":
            continue
        for row in range(first_row + 1, min(end_row, len(rows))):
            rows[row][column] = rows[first_row][column]
            repeated_cells.append((row, column))
    return repeated_cells


def _as_column(source: str, cells: np.ndarray, decimal: str | None) -> Column:
    """Code a column's values, and write each distinct one as text."""
    if bool in set(map(type, cells)):  # True equals 1, and would be given the same code
        cells = np.array([str(cell) if isinstance(cell, bool) else cell for cell in cells], object)
    codes, values = pd.factorize(cells)
    if decimal is None:
        _check_numbers_stored_as_text(source, values)
    texts = [_as_text(value, decimal or ".") for value in values]
    return Column.from_codes(codes, np.array(texts, object))


def _check_numbers_stored_as_text(source: str, values: np.ndarray) -> None:
    """Refuse a text such as "1.234" now, while it can still be told from the number 1.234."""
    for value in values:
        if isinstance(value, str) and AMBIGUOUS_NUMBER.fullmatch(value.strip()):
            raise ValueError(
                f"{source} stores {show(value)} as text, which may have a decimal mark or a "
                "thousands separator. Name the decimal mark with " + EITHER_DECIMAL + "."
            )


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):  # as a workbook stores whole numbers too
        if value % 1 == 0 and abs(value) < _LEAST_WITH_EXPONENT:
            return f"{value:.0f}"
        return repr(value).replace(".", decimal)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


# What calamine does not tell of an .xlsx sheet: its size beforehand, errors and formulas


@dataclass(frozen=True)
class _WorkbookArchive:
    """A zipped workbook.

    Attributes
    ----------
    file : Path
        The workbook.
    zip_file : ZipFile
        The same file, opened as an archive.
    sheet_paths : dict of str to str
        Where each sheet's XML is in the archive. It is empty for ``.xlsb`` and OpenDocument, whose
        sheets go unchecked.
    """

    file: Path
    zip_file: zipfile.ZipFile
    sheet_paths: dict[str, str]

    @classmethod
    def open(cls, file: Path, data: bytes) -> Self:
        with reading_as(file, _WORKBOOK):
            zip_file = zipfile.ZipFile(io.BytesIO(data))
        check_size(
            f"{file.name} unpacks to",
            sum(member.file_size for member in zip_file.infolist()),
            "bytes",
            most=_MOST_UNPACKED_BYTES,
            mend="Save it as CSV.",
        )
        return cls(file, zip_file, _sheet_paths(file, zip_file))

    def is_filled(self, sheet: str) -> bool:
        return bool(_ANY_CONTENT.search(self._xml(sheet)))

    def inspect(self, sheet: str) -> dict[tuple[int, int], str]:
        """Return a sheet's errors by row and column, unless it is too large or uncalculated."""
        xml = self._xml(sheet)
        check_size(
            f"Sheet {show(sheet)} of {self.file.name} spans",
            _count_spanned_cells(xml),
            "cells",
            most=_MOST_CELLS,
            mend="Delete any stray cell far from the table, or save it as CSV.",
        )
        if b"f>" in xml:  # a plain search, which spares most sheets the regular expression
            _check_formulas(self.file.name, xml)
        return _error_cells(xml)

    def _xml(self, sheet: str) -> bytes:
        if sheet not in self.sheet_paths:
            return b""
        with reading_as(self.file, _WORKBOOK):
            return self.zip_file.read(self.sheet_paths[sheet])


def _sheet_paths(file: Path, zip_file: zipfile.ZipFile) -> dict[str, str]:
    """Find each sheet's XML. One document gives each sheet an id, and another each id a path."""
    members = zip_file.namelist()
    if "xl/workbook.xml" not in members:
        return {}
    with reading_as(file, _WORKBOOK):
        workbook = ElementTree.fromstring(zip_file.read("xl/workbook.xml"))
        relationships = ElementTree.fromstring(zip_file.read("xl/_rels/workbook.xml.rels"))

    path_of_id = {}
    for relationship in relationships:
        target = relationship.get("Target", "")  # from the folder xl, or from the archive's root
        path_of_id[relationship.get("Id")] = re.sub("^/?(xl/)?", "xl/", target)

    paths = {}
    for sheet in workbook.iterfind(".//{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id"):  # in whichever namespace
                paths[sheet.get("name", "")] = path_of_id.get(value, "")
    return {name: path for name, path in paths.items() if path in members}


def _check_formulas(file_name: str, xml: bytes) -> None:
    """Refuse formulas that no spreadsheet has calculated, as in a workbook that a script wrote."""
    mend = "Open the workbook in a spreadsheet program, recalculate it and save it."
    cells = [_cell_around(xml, formula.start()) for formula in _FORMULA.finditer(xml)]
    values = {cell: _VALUE.search(cell) for cell in cells if cell}

    # A formula of type "str" without a value gave an empty text, which is a result.
    uncalculated = [cell for cell, value in values.items() if not value and b't="str"' not in cell]
    if uncalculated:
        raise ValueError(
            f"{file_name} holds no result for the formula in {listing(_addresses(uncalculated))}. "
            + mend
        )

    # Some libraries store 0 for every result.
    if values and all(value and value["text"] == b"0" for value in values.values()):
        warn(
            "uncalculated-formulas",
            f"Every formula in {file_name} gives 0, as if it was never calculated.",
            mend=mend,
        )


def _addresses(cells: list[bytes]) -> list[str]:
    """Return the addresses, such as "B7", of those cells that state theirs."""
    matches = map(_ADDRESS.search, cells)
    return [(match["column"] + match["row"]).decode() for match in matches if match]


def _error_cells(xml: bytes) -> dict[tuple[int, int], str]:
    """Return the text of each error, such as "#N/A", by its row and column from 0."""
    errors = {}
    for error_type in _ERROR_TYPE.finditer(xml):
        cell = _cell_around(xml, error_type.end())
        address = _ADDRESS.search(cell)
        value = _VALUE.search(cell)
        if address and value:
            row = int(address["row"]) - 1
            column = _column_number(address["column"]) - 1
            errors[row, column] = value["text"].decode()
    return errors


def _cell_around(xml: bytes, position: int) -> bytes:
    """Return the XML of the cell that a position is in; nothing if it is in none."""
    before = xml[max(position - _LONGEST_CELL_TAG, 0) : position]
    start = max(before.rfind(b"<c "), before.rfind(b":c "))
    if start < 0 or _CELL_END.search(before, start):
        return b""
    cell_end = _CELL_END.search(xml, position)
    end = cell_end.start() if cell_end else position
    return before[start:] + xml[position:end]


def _count_spanned_cells(xml: bytes) -> int:
    """Return about how many cells lie between A1 and the last filled ones, if they can be many."""
    n_rows = _last_filled_row(xml)
    if n_rows * _COLUMNS_IN_A_SHEET <= _MOST_CELLS:
        return n_rows  # no width could make it too large, so the search for that is spared
    far_columns = set(_FAR_COLUMN.findall(xml))
    n_columns = max(map(_column_number, far_columns), default=_N_LETTERS)
    return n_rows * n_columns


def _last_filled_row(xml: bytes) -> int:
    """Return the row number of the last cell that has a value, or 0."""
    value_end = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    cell_start = max(xml.rfind(b"<c ", 0, value_end), 0)
    addresses = _ADDRESS.findall(xml, cell_start, value_end)
    if not addresses:
        return 0
    _, row = addresses[-1]
    return int(row)


def _column_number(letters: bytes) -> int:
    """Return 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters:
        number = _N_LETTERS * number + (letter - ord("A") + 1)
    return number
