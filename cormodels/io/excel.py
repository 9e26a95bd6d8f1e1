"""Read one sheet of an Excel workbook into a grid of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..messages import listing, require, show, suggest, warn
from .damage import reading
from .grid import Column, Grid
from .numbers import TWO_WAYS

_STRICT = b"purl.oclc.org/ooxml/"
_NAMESPACES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}

Cells = dict[tuple[int, int], Any]  # the filled cells, by row and column counted from 0
Merges = list[tuple[int, int, int]]  # first row, row after the last, first column


def read_workbook(file: Path, sheet: str | int | None, decimal: str | None) -> Grid:
    """Return a sheet's cells as text, its numbers written with the `decimal` mark."""
    data = file.read_bytes()
    name, cells, merges = (_read_xlsx if data.startswith(b"PK") else _read_xls)(file, data, sheet)
    source = f"Sheet {show(name)} of {file.name}"
    if not cells:
        raise ValueError(f"{source} is empty.")
    merged = _fill_merges(cells, merges)
    doubtful = (v for v in cells.values() if isinstance(v, str) and TWO_WAYS.fullmatch(v.strip()))
    if decimal is None and (text := next(doubtful, None)):
        raise ValueError(
            f"{source} stores {show(text)} as text, which may have a decimal mark or a thousands "
            'separator. Name the decimal mark with decimal="." or decimal=",".'
        )
    texts = {place: _as_text(value, decimal or ".") for place, value in cells.items()}
    height, width = (max(indices) + 1 for indices in zip(*cells, strict=True))
    columns = [Column.of(texts.get((i, j), "") for i in range(height)) for j in range(width)]
    return Grid(source, columns, merged=merged)


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _fill_merges(cells: Cells, merges: Merges) -> list[tuple[int, int]]:
    """Repeat a value down the rows that it is merged over, as a reader of the sheet would."""
    repeats = {
        (i, j): cells[top, j]
        for top, end, j in merges
        if (top, j) in cells
        for i in range(top + 1, end)
    }
    cells.update(repeats)
    return list(repeats)


def _choose(file: Path, in_use: Mapping[str, bool], sheet: str | int | None) -> str:
    """Name the sheet that was asked for, or else the only one that is visible and filled."""
    names = list(in_use)
    if sheet is None:
        used = [name for name in names if in_use[name]] or names[:1]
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


def _mended(data: bytes) -> bytes:
    """Rewrite what openpyxl cannot open: Strict namespaces, and links to absent drawings."""
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        names = old.namelist()
        links = b"".join(old.read(name) for name in names if name.endswith(".rels"))
        drawings = re.findall(rb'Target="[^"]*(drawings/[^"]+)"', links)
        absent = any(f"xl/{name.decode()}" not in names for name in drawings)
        if not absent and _STRICT not in links:
            return data
        with zipfile.ZipFile(mended := io.BytesIO(), "w") as new:
            for name in names:
                part = old.read(name)
                for strict, usual in _NAMESPACES.items():
                    part = part.replace(_STRICT + strict, b"schemas.openxmlformats.org/" + usual)
                if name.endswith(".rels"):
                    part = re.sub(rb"<Relationship [^>]*drawings/[^>]*/>", b"", part)
                new.writestr(name, part)
    return mended.getvalue()


def _read_xlsx(file: Path, data: bytes, sheet: str | int | None) -> tuple[str, Cells, Merges]:
    openpyxl = require("openpyxl", "excel", "Reading an Excel workbook")

    with reading(file, "an Excel workbook"):
        data = _mended(data)

    def load(results: bool) -> Any:
        with reading(file, "an Excel workbook"), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and drawings it skips
            return openpyxl.load_workbook(io.BytesIO(data), data_only=results, keep_links=False)

    def filled(page: Any) -> list[Any]:
        # iter_rows() would create every cell up to the last one that was ever formatted.
        return [cell for cell in page._cells.values() if cell.value is not None]  # noqa: SLF001

    book = load(results=False)
    in_use = {p.title: p.sheet_state == "visible" and bool(filled(p)) for p in book.worksheets}
    name = _choose(file, in_use, sheet)
    page = book[name]
    if formulas := [cell.coordinate for cell in filled(page) if cell.data_type == "f"]:
        page = load(results=True)[name]
        _check_results(file, [page[place] for place in formulas])
    cells = {(cell.row - 1, cell.column - 1): cell.value for cell in filled(page)}
    return name, cells, [(m.min_row - 1, m.max_row, m.min_col - 1) for m in page.merged_cells]


def _check_results(file: Path, formulas: list[Any]) -> None:
    """Refuse formulas that no spreadsheet has calculated. An empty text is a result."""
    mend = "Open the workbook in a spreadsheet program, recalculate it and save it."
    if absent := [c.coordinate for c in formulas if c.value is None and c.data_type == "n"]:
        raise ValueError(
            f"{file.name} holds no result for the formula in {listing(absent)}. {mend}"
        )
    if all(cell.value == 0 for cell in formulas):
        warn(f"Every formula in {file.name} gives 0, as if it was never calculated. {mend}")


def _read_xls(file: Path, data: bytes, sheet: str | int | None) -> tuple[str, Cells, Merges]:
    xlrd = require("xlrd", "excel", "Reading an Excel 97-2003 workbook")
    with reading(file, "an Excel workbook"):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    in_use = {
        p.name: not p.visibility and any(map(any, map(p.row_values, range(p.nrows)))) for p in book
    }
    page = book.sheet_by_name(_choose(file, in_use, sheet))

    def date(days: float) -> Any:
        """Read a date, or keep the number if it is none: a column's format may outlast its use."""
        return xlrd.xldate_as_datetime(days, book.datemode) if 0 <= days < 2_957_000 else days

    convert = {
        xlrd.XL_CELL_TEXT: str,
        xlrd.XL_CELL_NUMBER: float,
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
        xlrd.XL_CELL_DATE: date,
    }
    cells = {
        (i, j): convert[cell.ctype](cell.value)
        for i, row in enumerate(page.get_rows())
        for j, cell in enumerate(row)
        if cell.ctype in convert
    }
    return page.name, cells, [merge[:3] for merge in page.merged_cells]


def sheet_names(file: Path) -> list[str]:
    """Return the names of a workbook's sheets."""
    with reading(file, "an Excel workbook"), pd.ExcelFile(file) as book:
        return list(map(str, book.sheet_names))
