"""Recognise a file's format and hand it to its reader."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..validation import as_list, check_count, check_option
from .delimited import read_delimited
from .excel import read_workbook
from .grid import CellGrid
from .layout import find_table
from .typed import is_portable, read_parquet, read_spss, read_stata
from .values import typed_frame

# A file's first bytes say more than its name: many an ".xls" export is tab-separated text.
_SIGNATURES = {
    b"PK\x03\x04": "Excel",
    b"\xd0\xcf\x11\xe0": "Excel",
    b"\x09\x00\x04\x00": "Excel",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    b"<stata_dta>": "Stata",
    b"PAR1\x15": "Parquet",
}
_SUFFIXES = {".dta": "Stata", ".sav": "SPSS", ".zsav": "SPSS", ".parquet": "Parquet"}
_OPTIONS = {
    "text": {"encoding", "separator", "decimal", "header"},
    "Excel": {"sheet", "decimal", "header"},
    "SPSS": {"encoding"},
    "Stata": {"encoding"},
    "Parquet": set(),
}


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | Sequence[int] | None = None,
    na_values: str | float | Iterable[str | float] | None = None,
) -> pd.DataFrame:
    r"""Read a CSV, TSV, Excel, Parquet, Stata or SPSS file.

    The format, encoding, separator, decimal mark and header rows are found from the file itself.
    Whatever is left out or assumed is said in a `DataWarning`.

    Parameters
    ----------
    path : str or path-like
        The file.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position counted from 1. Needed when several
        sheets hold data.
    encoding : str, optional
        The encoding of a text, SPSS or old Stata file, such as ``"cp1250"``. A byte-order mark
        overrides it.
    separator : str, optional
        The character between the cells of a text file, such as ``";"`` or ``"\t"``.
    decimal : {".", ","}, optional
        The decimal mark. The other of the two is then a thousands separator.
    header : int or list of int, optional
        The row that holds the column names, or several such as ``[1, 2]``, counted from 1 as a
        spreadsheet does.
    na_values : str, number or list of them, optional
        The values that mean "missing", in every column. Empty cells always do. By default
        ``NA`` and its like are missing only among numbers; ``[]`` keeps them there too.

    Returns
    -------
    DataFrame
        The table, with text for column names and a RangeIndex. The row labels of a cross-tab
        are its first column, named ``"label"`` if the file gives no name. Whole numbers are
        ``int64``, or ``Int64`` where some are missing. Labelled SPSS and Stata variables are
        Categoricals in the order of their codes. ``attrs["questions"]`` maps names to the texts of
        their questions, where the file has them.

    Raises
    ------
    ValueError
        If the file is damaged or can be read in more than one way.
    FileNotFoundError
        If there is no such file.
    ImportError
        If the format needs an extra that is not installed.
    """
    return as_table(open_file(path, sheet, encoding, separator, decimal, header, na_values))


class Sheet(NamedTuple):
    """A file's cells, and what the user said about them."""

    grid: CellGrid
    header: list[int] | None
    decimal: str | None
    missing: set[str] | None


def open_file(
    path: str | os.PathLike[str],
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | Sequence[int] | None = None,
    na_values: Any = None,
) -> Sheet | pd.DataFrame:
    """Return the cells of a text file or a workbook, or the table of a format that has types."""
    file = Path(path).expanduser()
    kind = file_format(file)
    options = {"sheet": sheet, "encoding": encoding, "separator": separator, "decimal": decimal}
    for name, value in (*options.items(), ("header", header)):
        if value is not None and name not in _OPTIONS[kind]:
            raise ValueError(f"{name}= does not apply to {kind} files such as {file.name}.")
    if decimal is not None:
        check_option("decimal", decimal, (".", ","))
    rows = None if header is None else _header_rows(header)
    missing = None if na_values is None else _as_texts(na_values)

    if kind == "SPSS":
        return read_spss(file, encoding, missing or set())
    if kind == "Stata":
        return read_stata(file, encoding, missing or set())
    if kind == "Parquet":
        return read_parquet(file, missing or set())
    if kind == "Excel":
        return Sheet(read_workbook(file, sheet, decimal), rows, decimal or ".", missing)
    keeps_na = missing is not None and (missing <= {""} or "NA" in missing)
    return Sheet(
        read_delimited(file, encoding, separator, decimal, keeps_na), rows, decimal, missing
    )


def as_table(found: Sheet | pd.DataFrame, *, as_categories: bool = False) -> pd.DataFrame:
    """Find the table in an open file. Its answers are quickest to count `as_categories`."""
    if isinstance(found, pd.DataFrame):
        return found
    table, options = (
        find_table(found.grid, found.header),
        (found.decimal, found.grid.separator, found.missing),
    )
    return typed_frame(table, *options, as_categories=as_categories)


def _header_rows(header: int | Sequence[int]) -> list[int]:
    rows = as_list(header)
    for row in rows or [header]:
        check_count("header", row)
    if any(first >= second for first, second in pairwise(rows)):
        raise ValueError(f"header must list its rows from the top down, not as {rows}.")
    return rows


def file_format(file: Path) -> str:
    """Name a file's format."""
    if file.is_dir():
        raise ValueError(f"{file} is a folder. Name a file in it.")
    if not file.exists():
        raise FileNotFoundError(f"There is no file {file}.")
    with file.open("rb") as stream:
        start = stream.read(16)
    signed = (kind for signature, kind in _SIGNATURES.items() if start.startswith(signature))
    named = "SPSS" if is_portable(file) else _SUFFIXES.get(file.suffix.lower(), "text")
    return next(signed, named)


def _as_texts(values: str | float | Iterable[str | float]) -> set[str]:
    if isinstance(values, Mapping):
        raise ValueError('na_values holds for every column: pass a list such as ["NA", 99].')
    return {str(value).strip() for value in as_list(values)}
