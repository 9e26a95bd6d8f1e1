"""Read one sheet of a workbook into a grid of cells."""

import datetime
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..phrasing import listing, show, suggest
from ..validation import require
from .damage import reading
from .grid import CellGrid, Column
from .numbers import TWO_WAYS
from .xlsx import Package


class _Page(NamedTuple):
    """A sheet's values, with "" for an empty cell. Rows and columns count from 0."""

    rows: list[list[Any]]
    merges: list[tuple[int, int, int]]  # first row, row after the last, first column


class _Book(NamedTuple):
    visible: dict[str, bool]  # for each sheet
    is_filled: Callable[[str], bool]
    page: Callable[[str], _Page]


def read_workbook(file: Path, sheet: str | int | None, decimal: str | None) -> CellGrid:
    """Return a sheet's cells as text, its numbers written with the `decimal` mark."""
    book = _open(file)
    name = _choose(file, book, sheet)
    source, (rows, merges) = f"Sheet {show(name)} of {file.name}", book.page(name)
    if not any(rows):
        raise ValueError(f"{source} is empty.")
    merged = _fill_merges(rows, merges)
    return CellGrid(
        source,
        [_column(source, cells, decimal) for cells in np.array(rows, object).T],
        merged=merged,
    )


def sheet_names(file: Path) -> list[str]:
    """Return the names of a workbook's visible sheets."""
    return [name for name, is_visible in _open(file).visible.items() if is_visible]


def _column(source: str, cells: np.ndarray, decimal: str | None) -> Column:
    if bool in set(map(type, cells)):  # or True would pass for 1
        cells = np.array([str(cell) if isinstance(cell, bool) else cell for cell in cells], object)
    codes, values = pd.factorize(cells)
    doubtful = (v for v in values if isinstance(v, str) and TWO_WAYS.fullmatch(v.strip()))
    if decimal is None and (text := next(doubtful, None)):
        raise ValueError(
            f"{source} stores {show(text)} as text, which may have a decimal mark or a thousands "
            'separator. Name the decimal mark with decimal="." or decimal=",".'
        )
    return Column.coded(codes, np.array([_as_text(v, decimal or ".") for v in values], object))


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return (
            f"{value:.0f}"
            if value % 1 == 0 and abs(value) < 1e19
            else repr(value).replace(".", decimal)
        )
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _fill_merges(
    rows: list[list[Any]], merges: Sequence[tuple[int, int, int]]
) -> list[tuple[int, int]]:
    """Repeat a value down the rows that it is merged over, as a reader of the sheet would."""
    filled = []
    for top, end, j in merges:
        if top < len(rows) and j < len(rows[0]) and rows[top][j] != "":
            for i in range(top + 1, min(end, len(rows))):
                rows[i][j] = rows[top][j]
                filled.append((i, j))
    return filled


def _choose(file: Path, book: _Book, sheet: str | int | None) -> str:
    """Name the sheet that was asked for, or else the only one that is visible and filled."""
    names = list(book.visible)
    if sheet is None:
        used = [name for name in names if book.visible[name]]
        used = (list(filter(book.is_filled, used)) if used[1:] else used) or names[:1]
        if len(used) > 1:
            raise ValueError(
                f"{file.name} has data on several sheets: {listing(used)}. "
                f'Choose one, as in sheet="{used[0]}".'
            )
        return used[0]
    if isinstance(sheet, str) and sheet in names:
        return sheet
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    counted = " (sheets count from 1)" if str(sheet).isdecimal() else ""
    raise ValueError(f"{file.name} has no sheet {show(sheet)}{counted}. {suggest(sheet, names)}")


def _open(file: Path) -> _Book:
    data = file.read_bytes()
    return (_open_zipped if data.startswith(b"PK") else _open_xls)(file, data)


def _open_zipped(file: Path, data: bytes) -> _Book:
    """Open ``.xlsx``, ``.xlsb`` or OpenDocument."""
    calamine = require("python_calamine", "excel", "Reading a workbook")
    package = Package.of(file, data)
    with reading(file, "an Excel workbook"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = {
        own.name: own.visible == calamine.SheetVisibleEnum.Visible
        for own in book.sheets_metadata
        if own.typ == calamine.SheetTypeEnum.WorkSheet
    }

    def page(name: str) -> _Page:
        errors = package.checked_errors(name)
        with reading(file, "an Excel workbook"):
            sheet = book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False)
        for (i, j), text in errors.items():
            rows[i][j] = text
        return _Page(
            rows, [(i, last + 1, j) for (i, j), (last, _) in sheet.merged_cell_ranges or ()]
        )

    def is_filled(name: str) -> bool:
        return package.is_filled(name) if name in package.parts else any(page(name).rows)

    return _Book(visible, is_filled, page)


def _open_xls(file: Path, data: bytes) -> _Book:
    """Open the old binary format with xlrd, since calamine would hide its error cells."""
    xlrd = require("xlrd", "excel", "Reading an Excel 97-2003 workbook")
    with reading(file, "an Excel workbook"):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def date(days: float) -> Any:
        """Read a date, or keep the number if it is none: a column's format may outlast its use."""
        return xlrd.xldate_as_datetime(days, book.datemode) if 0 <= days < 2_957_000 else days

    convert = {
        xlrd.XL_CELL_NUMBER: float,
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
        xlrd.XL_CELL_DATE: date,
    }

    def page(name: str) -> _Page:
        sheet = book.sheet_by_name(name)
        rows = [[convert.get(c.ctype, str)(c.value) for c in row] for row in sheet.get_rows()]
        return _Page(rows, [merge[:3] for merge in sheet.merged_cells])

    visible = {sheet.name: not sheet.visibility for sheet in book}
    return _Book(visible, lambda name: any(map(any, page(name).rows)), page)
