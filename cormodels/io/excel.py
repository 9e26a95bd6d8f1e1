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
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ..limits import check_size
from ..notices import warn
from ..phrasing import listing, option, show, suggest
from ..validation import require
from .archives import MOST_UNPACKED_BYTES, unpacked
from .formats import reading_as
from .grid import CellGrid, Column
from .layout import locate_columns
from .na_values import MissingValues
from .numbers import AMBIGUOUS_NUMBER, EITHER_DECIMAL
from .sheet_dates import TEMPORAL_TYPES, mend_dates, with_duration
from .spans import (
    check_span,
    column_number,
    open_document_sheets,
    records,
    span_of_records,
    span_of_xml,
)
from .text_marks import without_text_marks

# A whole number is written in all its digits if it has no more than a 64-bit id can have.
_LEAST_WITH_EXPONENT = 1e19
# Excel's calendar ends with the year 9999, just after this many days from 1904.
_DAYS_IN_CALENDAR = 2_957_000

_WORKBOOK = "an Excel workbook"  # what a file that cannot be read was taken for

_LONGEST_CELL_TAG = 200  # bytes from a cell's start to its formula; our judgement

_OPEN_DOCUMENT_CONTENT = "content.xml"  # the member that holds all its sheets
_SHEET_RECORD = 156  # BrtBundleSh in [MS-XLSB] 2.3: two numbers, the sheet's id and its name

_ADDRESS = re.compile(rb'\br="(?P<column>[A-Z]+)(?P<row>\d+)"')  # r="B7"
_VALUE = re.compile(rb"[<:]v(?: [^>]*)?>(?P<text>[^<]+)")  # <v>12.5
_FORMULA = re.compile(rb"[<:]f[ >/]")  # <f> or <f t="shared"/>
_FORMULA_END = re.compile(rb"f>")  # in XML, this is thrice as quick as ``b"f>" in content``
_ERROR_TYPE = re.compile(rb' t="e"')
_CELL_END = re.compile(rb"[/:]c>")  # </c>
_ANY_CONTENT = re.compile(rb"[<:](v|is|f)>")  # a value, an inline string or a formula


class _MergedCells(NamedTuple):
    """The first column of a range of merged cells."""

    first_row: int
    end_row: int  # the row after the last
    column: int


class _SheetValues(NamedTuple):
    """A sheet as its reader gives it: an array of values, with "" for an empty cell."""

    cells: np.ndarray
    merges: list[_MergedCells]


def read_workbook(
    file: Path,
    sheet: str | int | None,
    *,
    decimal: str | None,
    header: Sequence[int] | None,
    missing: MissingValues,
) -> CellGrid:
    """Return a sheet's cells as text, its numbers written with the `decimal` mark."""
    workbook = _open_workbook(file)
    if sheet is None:
        name = _only_sheet(file.name, workbook)
    else:
        name = _requested_sheet(file.name, list(workbook.is_visible), sheet)

    source = _describe_sheet(file, name)
    cells, merges = workbook.read(name)
    if not cells.size:
        raise ValueError(f"{source} is empty.")
    cell_types = set(map(type, cells.ravel()))  # one pass, which spares most sheets two more
    if bool in cell_types:
        _spell_truth_values(cells)
    if cell_types & TEMPORAL_TYPES:
        read_stored = partial(workbook.read_stored, name)
        find_missing = partial(_missing_by_position, source, cells, header=header, missing=missing)
        mend_dates(cells, read_stored=read_stored, find_missing=find_missing)
    repeated_cells = _fill_merged_cells(cells, merges)
    columns = [_as_column(source, column, decimal) for column in cells.T]
    return CellGrid(source, columns, merged=repeated_cells)


def _missing_by_position(
    source: str, cells: np.ndarray, *, header: Sequence[int] | None, missing: MissingValues
) -> list[set[str]]:
    """Return the texts that are missing in each column of a sheet, which has no names as yet."""
    by_position = [missing.everywhere or set()] * cells.shape[1]
    if not missing.by_column and not missing.flags:
        return by_position

    grid = CellGrid(source, [_as_column(source, column, ".") for column in cells.T])
    with suppress(ValueError):  # the same error comes again when the table is read in earnest
        table, positions = locate_columns(grid, header)
        table = without_text_marks(table)
        matched = missing.for_table(table.columns, table.holds)
        for name, position in zip(table.columns, positions, strict=True):
            by_position[position] = matched.in_column(name)
    return by_position


def _describe_sheet(file: Path, name: str) -> str:
    return f"Sheet {show(name)} of {file.name}"


def sheet_names(file: Path) -> list[str]:
    """Return the names of a workbook's visible sheets. It may be in an archive."""
    with unpacked(file) as workbook_file:
        return _visible_sheets(_open_workbook(workbook_file))


# Opening a workbook, with the library that suits its format.
# Each kind can `read` a sheet, and `read_stored` its cells with the numbers behind their dates.


class _ZippedWorkbook:
    """An ``.xlsx`` or ``.xlsb`` file, read by calamine."""

    def __init__(self, file: Path, data: bytes, zip_file: zipfile.ZipFile) -> None:
        self.file = file
        self.data = data
        self.archive = _WorkbookArchive(file, zip_file, _sheet_paths(file, zip_file))
        self.book = _open_with_calamine(file, data)
        self.is_visible = _visibility(self.book)

    def is_filled(self, name: str) -> bool:
        if name in self.archive.sheet_paths:  # searching the file is quicker than reading it
            return self.archive.is_filled(name)
        return bool(self.read(name).cells.size)

    def read(self, name: str) -> _SheetValues:
        error_cells = self.archive.inspect(name)  # first, since it refuses a sheet that is too big
        with reading_as(self.file, _WORKBOOK):
            sheet = self.book.get_sheet_by_name(name)
            cells = _cells_of(sheet)
        for (i, j), error in error_cells.items():  # calamine leaves them empty
            cells[i, j] = error

        merges = [
            _MergedCells(first_row, last_row + 1, column)
            for (first_row, column), (last_row, _) in sheet.merged_cell_ranges or ()
        ]
        return _SheetValues(cells, merges)

    def read_stored(self, name: str) -> np.ndarray:
        # calamine makes no dates if it finds no styles. The archive's directory comes last, so
        # renaming them there hides them, and nothing has to be packed again.
        before, _, after = self.data.rpartition(b"xl/styles.")
        book = _open_with_calamine(self.file, before + b"xl/hidden." + after)
        with reading_as(self.file, _WORKBOOK):
            return _cells_of(book.get_sheet_by_name(name))


class _OpenDocument:
    """An ``.ods`` file, read by calamine.

    calamine makes every cell of every sheet on opening one. So it is given a copy in which only
    the sheet that is wanted has any rows, and only once that sheet has been measured.
    """

    def __init__(self, file: Path, zip_file: zipfile.ZipFile) -> None:
        self.file = file
        self.zip_file = zip_file
        with reading_as(file, _WORKBOOK):
            self.xml = zip_file.read(_OPEN_DOCUMENT_CONTENT)
            self.sheets = open_document_sheets(self.xml)
        self.is_visible = _visibility(self._open_only(None))

    def is_filled(self, name: str) -> bool:
        return self.sheets[name].n_cells > 0

    def read(self, name: str) -> _SheetValues:
        n_cells, n_further_bytes, _ = self.sheets[name]
        check_span(_describe_sheet(self.file, name), n_cells, n_further_bytes=n_further_bytes)
        book = self._open_only(name)
        with reading_as(self.file, _WORKBOOK):
            cells = _cells_of(book.get_sheet_by_name(name))
        if b"time-value" in self.xml:  # a plain search, which spares looking at each cell
            cells = np.frompyfunc(with_duration, 1, 1)(cells)
        return _SheetValues(cells, merges=[])

    def read_stored(self, name: str) -> np.ndarray:
        return self.read(name).cells  # it stores no numbers, so `sheet_dates` works them out

    def _open_only(self, wanted: str | None) -> Any:
        pieces = []
        position = 0
        for name, sheet in self.sheets.items():
            if name != wanted:
                pieces.append(self.xml[position : sheet.rows.start])
                position = sheet.rows.stop
        pieces.append(self.xml[position:])

        copy = io.BytesIO()
        with reading_as(self.file, _WORKBOOK), zipfile.ZipFile(copy, "w") as archive:
            for member in ("mimetype", "META-INF/manifest.xml"):  # the rest is of no use to it
                archive.writestr(member, self.zip_file.read(member))
            archive.writestr(_OPEN_DOCUMENT_CONTENT, b"".join(pieces))
        return _open_with_calamine(self.file, copy.getvalue())


def _calamine() -> Any:
    return require("python_calamine", "excel", "Reading a workbook")


def _open_with_calamine(file: Path, data: bytes) -> Any:
    with reading_as(file, _WORKBOOK):
        return _calamine().CalamineWorkbook.from_filelike(io.BytesIO(data))


def _visibility(book: Any) -> dict[str, bool]:
    calamine = _calamine()
    return {
        sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
        for sheet in book.sheets_metadata
        if sheet.typ == calamine.SheetTypeEnum.WorkSheet  # and not a chart
    }


def _cells_of(sheet: Any) -> np.ndarray:
    return np.array(sheet.to_python(skip_empty_area=False), object, ndmin=2)


class _BinaryWorkbook:
    """An old ``.xls`` file, read by xlrd, since calamine would hide its error cells."""

    def __init__(self, file: Path, data: bytes) -> None:
        self.file = file
        self.xlrd = require("xlrd", "excel", "Reading an Excel 97-2003 workbook")
        with reading_as(file, _WORKBOOK):
            self.book = self.xlrd.open_workbook(
                file_contents=data,
                formatting_info=True,  # which includes the merged cells
                ragged_rows=True,  # or one stray cell would pad every row of its sheet
                logfile=io.StringIO(),  # or xlrd would print its remarks
            )
        self.is_visible = {sheet.name: not sheet.visibility for sheet in self.book}

    def is_filled(self, name: str) -> bool:
        return any(self._filled_cells(name))

    def read(self, name: str) -> _SheetValues:
        merges = [
            _MergedCells(first_row, end_row, column)
            for first_row, end_row, column, _ in self.book.sheet_by_name(name).merged_cells
        ]
        return _SheetValues(self._as_array(name, read_date=self._as_date), merges)

    def read_stored(self, name: str) -> np.ndarray:
        return self._as_array(name, read_date=float)

    def _filled_cells(self, name: str) -> Iterator[tuple[int, int, Any]]:
        """Yield the row, the column and xlrd's record of each cell that holds anything."""
        for i, row in enumerate(self.book.sheet_by_name(name).get_rows()):
            for j, cell in enumerate(row):
                if cell.value != "":
                    yield i, j, cell

    def _as_array(self, name: str, *, read_date: Callable[[float], Any]) -> np.ndarray:
        converters = {
            self.xlrd.XL_CELL_NUMBER: float,
            self.xlrd.XL_CELL_BOOLEAN: bool,
            self.xlrd.XL_CELL_ERROR: self.xlrd.error_text_from_code.get,
            self.xlrd.XL_CELL_DATE: read_date,
        }
        sheet = self.book.sheet_by_name(name)
        check_span(_describe_sheet(self.file, name), sheet.nrows * sheet.ncols)
        cells = np.full((sheet.nrows, sheet.ncols), "", object)
        for i, j, cell in self._filled_cells(name):
            cells[i, j] = converters.get(cell.ctype, str)(cell.value)
        return cells

    def _as_date(self, days: float) -> datetime.datetime | datetime.time | float:
        """Read a date as calamine does: a time of day if it is before day 1, or else a number."""
        if days < 1:
            return self.xlrd.xldate_as_datetime(days % 1, self.book.datemode).time()
        if days < _DAYS_IN_CALENDAR:
            return self.xlrd.xldate_as_datetime(days, self.book.datemode)
        return days


_Workbook = _ZippedWorkbook | _OpenDocument | _BinaryWorkbook


def _open_workbook(file: Path) -> _Workbook:
    data = file.read_bytes()
    if not data.startswith(b"PK"):
        return _BinaryWorkbook(file, data)

    _calamine()  # its absence is said first, whatever else is wrong
    with reading_as(file, _WORKBOOK):
        zip_file = zipfile.ZipFile(io.BytesIO(data))
    check_size(
        f"{file.name} unpacks to",
        sum(member.file_size for member in zip_file.infolist()),
        "bytes",
        most=MOST_UNPACKED_BYTES,
        mend="Save it as CSV.",
    )
    if _OPEN_DOCUMENT_CONTENT in zip_file.namelist():
        return _OpenDocument(file, zip_file)
    return _ZippedWorkbook(file, data, zip_file)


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
        example = option("sheet", first)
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


def _fill_merged_cells(cells: np.ndarray, merges: Sequence[_MergedCells]) -> list[tuple[int, int]]:
    """Repeat a value down the rows that it is merged over, as a reader of the sheet would.

    The `cells` are changed in place. Returns the row and column of each cell that was filled.
    """
    n_rows, n_columns = cells.shape
    repeated_cells = []
    for first_row, end_row, column in merges:
        is_within_sheet = first_row < n_rows and column < n_columns
        if not is_within_sheet or cells[first_row, column] == "":
            continue
        for row in range(first_row + 1, min(end_row, n_rows)):
            cells[row, column] = cells[first_row, column]
            repeated_cells.append((row, column))
    return repeated_cells


def _spell_truth_values(cells: np.ndarray) -> None:
    """Write True and False as text, in place. True equals 1, and would be given the same code."""
    for column in cells.T:
        if bool in map(type, column):
            column[:] = [str(cell) if isinstance(cell, bool) else cell for cell in column]


def _as_column(source: str, cells: np.ndarray, decimal: str | None) -> Column:
    """Code a column's values, and write each distinct one as text."""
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
                "thousands separator. Pass " + EITHER_DECIMAL + " to say which is the decimal mark."
            )


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):  # as a workbook stores whole numbers too
        if value % 1 == 0 and abs(value) < _LEAST_WITH_EXPONENT:
            return f"{value:.0f}"
        return repr(value).replace(".", decimal)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


# What calamine does not tell of a sheet: its size beforehand, and in .xlsx its errors and formulas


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
        Where each sheet is in the archive: as XML, or as the records of ``.xlsb``.
    """

    file: Path
    zip_file: zipfile.ZipFile
    sheet_paths: dict[str, str]

    def is_filled(self, sheet: str) -> bool:
        content = self._content(sheet)
        if self._is_binary(sheet):
            return self._span(sheet, content) > 0
        return bool(_ANY_CONTENT.search(content))

    def inspect(self, sheet: str) -> dict[tuple[int, int], str]:
        """Return a sheet's errors by row and column, unless it is too large or uncalculated."""
        if sheet not in self.sheet_paths:
            return {}
        content = self._content(sheet)
        source = _describe_sheet(self.file, sheet)
        # The values take about as much memory as they do room in the unpacked file.
        check_span(source, self._span(sheet, content), n_further_bytes=len(content))
        if self._is_binary(sheet):
            return {}
        if _FORMULA_END.search(content):  # a quick search, which spares most sheets a slow one
            _check_formulas(self.file.name, content)
        return _error_cells(content)

    def _is_binary(self, sheet: str) -> bool:
        return self.sheet_paths[sheet].endswith(".bin")

    def _content(self, sheet: str) -> bytes:
        with reading_as(self.file, _WORKBOOK):
            return self.zip_file.read(self.sheet_paths[sheet])

    def _span(self, sheet: str, content: bytes) -> int:
        with reading_as(self.file, _WORKBOOK):
            return span_of_records(content) if self._is_binary(sheet) else span_of_xml(content)


def _sheet_paths(file: Path, zip_file: zipfile.ZipFile) -> dict[str, str]:
    """Find each sheet. One document gives each sheet an id, and another each id a path."""
    members = zip_file.namelist()
    with reading_as(file, _WORKBOOK):
        if "xl/workbook.xml" in members:
            ids = _sheet_ids_in_xml(zip_file.read("xl/workbook.xml"))
            relationships = ElementTree.fromstring(zip_file.read("xl/_rels/workbook.xml.rels"))
        elif "xl/workbook.bin" in members:
            ids = _sheet_ids_in_records(zip_file.read("xl/workbook.bin"))
            relationships = ElementTree.fromstring(zip_file.read("xl/_rels/workbook.bin.rels"))
        else:
            return {}

    path_of_id = {}
    for relationship in relationships:
        target = relationship.get("Target", "")  # from the folder xl, or from the archive's root
        path_of_id[relationship.get("Id")] = re.sub("^/?(xl/)?", "xl/", target)
    paths = {name: path_of_id.get(sheet_id, "") for name, sheet_id in ids.items()}
    return {name: path for name, path in paths.items() if path in members}


def _sheet_ids_in_xml(xml: bytes) -> dict[str, str]:
    ids = {}
    for sheet in ElementTree.fromstring(xml).iterfind(".//{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id"):  # in whichever namespace
                ids[sheet.get("name", "")] = value
    return ids


def _sheet_ids_in_records(data: bytes) -> dict[str, str]:
    ids = {}
    for record_type, start in records(data):
        if record_type == _SHEET_RECORD:
            sheet_id, end = _counted_text(data, start + 8)  # past two numbers of four bytes
            name, _ = _counted_text(data, end)
            ids[name] = sheet_id
    return ids


def _counted_text(data: bytes, start: int) -> tuple[str, int]:
    """Read a text of UTF-16 that follows its length, and return where it ends too."""
    n_characters = max(int.from_bytes(data[start : start + 4], "little", signed=True), 0)
    end = start + 4 + 2 * n_characters
    return data[start + 4 : end].decode("utf-16-le"), end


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
            column = column_number(address["column"]) - 1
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
