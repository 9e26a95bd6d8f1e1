"""`read_table`: check the options, and take a file through the stages of its format."""

import os
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..phrasing import argument_name, option
from ..validation import as_list, check_count, check_option
from .archives import unpacked
from .delimited import read_delimited
from .excel import read_workbook
from .formats import outer_format
from .grid import CellGrid
from .layout import find_table
from .na_values import MissingValues, NaValues
from .text_marks import without_text_marks
from .typed import read_parquet, read_spss, read_stata
from .values import typed_frame

# The options that each format takes, besides na_values, which all do.
_OPTIONS_OF_FORMAT = {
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
    na_values: NaValues | None = None,
) -> pd.DataFrame:
    r"""Read a CSV, TSV, Excel, Parquet, Stata or SPSS file.

    The format, encoding, separator, decimal mark and header rows are found from the file itself.
    Whatever is left out or assumed is said in a `DataWarning`.

    Parameters
    ----------
    path : str or path-like
        The file. It may be a ``.zip`` or ``.gz`` archive that holds one table.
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
    na_values : str, number, list or dict, optional
        The values that mean "missing". Empty cells always do, and by default so do ``NA`` and its
        like among numbers. A list holds for every column and replaces that default, so ``[]``
        keeps ``NA``. A dict such as ``{"children": [9]}`` adds values for single columns. To give
        both, put the dict in the list: ``[-99, {"children": [9]}]``.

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
        If the file is damaged, can be read in more than one way, or lacks a column that
        `na_values` names.
    FileNotFoundError
        If there is no such file.
    ImportError
        If the format needs an extra that is not installed.

    See Also
    --------
    read_crosstab : Read the counts of a printed cross-tab.

    Notes
    -----
    Unlike ``pandas.read_csv``, this keeps ``NA`` and ``None`` where they may be answers, and keeps
    codes with leading zeros or more than 15 digits as text.

    A file has one decimal mark. It is taken from the numbers that can be read in only one way,
    such as ``35,5``, and then settles those that can be read in two, such as ``1.200``.

    Examples
    --------
    A cross-tab as a German spreadsheet saves it, with semicolons, decimal commas and points
    between the thousands:

    >>> import cormodels as cm
    >>> from pathlib import Path
    >>> text = ";young;old\nBrand A;1.200;35,5\nBrand B;980;12,25\n"
    >>> _ = Path("brands.csv").write_text(text, encoding="utf-16")
    >>> print(cm.read_table("brands.csv"))
         label  young    old
    0  Brand A   1200  35.50
    1  Brand B    980  12.25

    A survey under a title, in which 99 stands for no answer and ``NA`` for North America:

    >>> _ = Path("survey.csv").write_text("Wave 1\nregion,age\nNA,34\nEU,99\n")
    >>> survey = cm.read_table("survey.csv", header=2, na_values={"age": [99]})
    >>> survey["region"].tolist()
    ['NA', 'EU']
    >>> survey["age"].isna().tolist()
    [False, True]
    """
    opened = open_file(
        path,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header=header,
        na_values=na_values,
    )
    return as_table(opened)


class Sheet(NamedTuple):
    """A file's cells, and what the user said about them. None leaves a thing to be guessed.

    Attributes
    ----------
    grid : CellGrid
        Every cell, as text.
    header : list of int or None
        The row numbers of the header, counted from 1.
    decimal : str or None
        The decimal mark.
    missing : MissingValues
        The texts that mean "missing".
    """

    grid: CellGrid
    header: list[int] | None
    decimal: str | None
    missing: MissingValues


def open_file(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | Sequence[int] | None = None,
    na_values: Any = None,
) -> Sheet | pd.DataFrame:
    """Return the cells of a text file or a workbook, or the table of a format that has types."""
    with unpacked(Path(path).expanduser()) as file:
        return _open_unpacked(
            file,
            sheet=sheet,
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            header=header,
            na_values=na_values,
        )


def _open_unpacked(
    file: Path,
    *,
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    header: int | Sequence[int] | None,
    na_values: Any,
) -> Sheet | pd.DataFrame:
    format_name = outer_format(file)
    _check_options_apply(
        file.name,
        format_name,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header=header,
    )
    if decimal is not None:
        check_option("decimal", decimal, (".", ","))
    header_numbers = _header_numbers(header)
    missing = MissingValues.of(na_values)

    if format_name == "text":
        grid = read_delimited(
            file,
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            missing=missing.everywhere,
        )
        return Sheet(grid, header=header_numbers, decimal=decimal, missing=missing)
    if format_name == "Excel":
        grid = read_workbook(file, sheet, decimal=decimal, header=header_numbers, missing=missing)
        # The mark needs no guess here, since we wrote the workbook's numbers as text ourselves.
        return Sheet(grid, header=header_numbers, decimal=decimal or ".", missing=missing)

    if format_name == "SPSS":
        return read_spss(file, encoding, missing)
    if format_name == "Stata":
        return read_stata(file, encoding, missing)
    return read_parquet(file, missing)


def as_table(opened: Sheet | pd.DataFrame, *, as_categories: bool = False) -> pd.DataFrame:
    """Find the table in an open file. Its answers are quickest to count `as_categories`."""
    if isinstance(opened, pd.DataFrame):
        return opened
    table = find_table(opened.grid, opened.header)
    return typed_frame(
        without_text_marks(table),
        decimal=opened.decimal,
        separator=opened.grid.separator,
        missing=opened.missing,
        as_categories=as_categories,
    )


def _check_options_apply(file_name: str, format_name: str, **options: Any) -> None:
    """Refuse an option that the format has no use for, rather than ignore it."""
    for name, value in options.items():
        if value is not None and name not in _OPTIONS_OF_FORMAT[format_name]:
            raise ValueError(
                option(name)
                + f" does not apply to {format_name} files such as {file_name}. Leave it out."
            )


def _header_numbers(header: int | Sequence[int] | None) -> list[int] | None:
    """Read ``header=`` as a list of rising row numbers."""
    if header is None:
        return None
    row_numbers = as_list(header)
    if not row_numbers:
        check_count("header", header)  # an empty list is refused like any other non-number
    for number in row_numbers:
        check_count("header", number)
    if any(upper >= lower for upper, lower in pairwise(row_numbers)):
        raise ValueError(
            argument_name("header")
            + f" must list its rows from the top down, not as {row_numbers}."
        )
    return row_numbers
