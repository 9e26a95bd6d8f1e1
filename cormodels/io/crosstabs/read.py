"""Read the table of counts in a printed cross-tab."""

import os
from collections.abc import Iterable, Sequence

import pandas as pd

from ...aliases import Array
from ...notices import warn
from ...phrasing import option, plural, show
from ...validation import as_list, check_count
from ..layout import filled_rows
from ..na_values import NaValues
from ..names import join_headings
from ..read import Sheet, open_file
from .blocks import PrintedBlock, find_blocks, split_columns
from .cells import PrintedCells
from .conversion import NEEDS_A_FORMULA, check_several_columns, table_of_block, table_of_frame
from .counts import only_counts
from .symbol_cells import with_columns_of_symbols, with_rows_of_symbols

# How a message lists a sheet's tables. All are our judgement of what is enough to choose by.
_MOST_TABLES_LISTED = 20
_MOST_ROWS_QUOTED = 3  # of a table's titles, or of its labels
_LONGEST_TITLE = 90  # characters


def read_crosstab(
    path: str | os.PathLike[str],
    *,
    table: int | None = None,
    drop: str | Iterable[str] = (),
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | Sequence[int] | None = None,
    na_values: NaValues | None = None,
) -> pd.DataFrame:
    r"""Read the counts of a cross-tab, as SPSS or a research agency prints it.

    Titles, percentages, rates, totals, subtotals and bases are left out, each with a `DataWarning`.

    Parameters
    ----------
    path : str or path-like
        The file.
    table : int, optional
        Which table to read, counted from 1, where a sheet holds several.
    drop : str or list of str, optional
        Rows or columns to leave out: their labels, or a heading over several.
    sheet, encoding, separator, decimal, header, na_values : optional
        As in `read_table`.

    Returns
    -------
    DataFrame
        The counts, with the row labels as the index, ready for `CA`. If the table counts people
        more than once, or holds only percentages, its ``attrs`` tell `CA` to make no test.

    Raises
    ------
    ValueError
        If the file holds no cross-tab, or several and `table` is not given.

    See Also
    --------
    read_table : Read a file that has a row for each respondent.

    Notes
    -----
    An empty cell or a dash becomes 0 if the rest of its row or column adds up to the printed total.
    Otherwise it stays missing.

    A symbol such as ``..``, ``x`` or ``[c]`` stands for a count that is suppressed. It is missing
    unless a total gives it, and a row or column that has nothing else is left out.

    A table may hold only column percentages, with a base (the number of people) for each column.
    Each count is then recovered as ``percentage * base / 100``, rounded to a whole number.

    Examples
    --------
    >>> import cormodels as cm
    >>> from pathlib import Path
    >>> lines = [
    ...     "Drink,North,East,South",
    ...     "Milk,71,24,15",
    ...     "Cola,19,66,38",
    ...     "Cider,27,31,84",
    ...     "Other,3,5,2",
    ... ]
    >>> _ = Path("drinks.csv").write_text("\n".join(lines))
    >>> counts = cm.read_crosstab("drinks.csv", drop="Other")
    >>> print(counts)
           North  East  South
    Drink
    Milk      71    24     15
    Cola      19    66     38
    Cider     27    31     84
    >>> print(round(cm.CA(counts).fit().total_inertia, 3))
    0.316
    """
    if table is not None:
        check_count("table", table)
    opened = open_file(
        path,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header=header,
        na_values=na_values,
    )
    dropped_names = [str(name) for name in as_list(drop)]

    if isinstance(opened, pd.DataFrame):  # a format with types has no titles to look through
        printed_table = table_of_frame(opened, dropped_names)
    else:
        cells, block = _find_crosstab(opened, table)
        printed_table = table_of_block(opened, cells, block, drop=dropped_names)
    return only_counts(printed_table, drop=dropped_names)


def _find_crosstab(sheet: Sheet, table: int | None) -> tuple[PrintedCells, PrintedBlock]:
    """Return a sheet's cells, and the block of its only cross-tab or of the chosen one."""
    grid = sheet.grid
    rows = filled_rows(grid, sheet.header)
    check_several_columns(len(grid.columns))
    cells = PrintedCells.of(grid, sheet.missing or ())
    given_header = None if sheet.header is None else [number - 1 for number in sheet.header]

    cells = with_rows_of_symbols(cells)
    blocks = find_blocks(cells, rows, given_header)
    cells = with_columns_of_symbols(cells, blocks)

    crosstabs = []
    stray_rows = []
    for block in blocks:
        if _is_two_way(cells, block):
            crosstabs.append(block)
        else:
            stray_rows.extend(block.body)

    chosen = _choose(cells, crosstabs, table)
    if len(crosstabs) == 1 and stray_rows:
        warn(
            "stray-numbers",
            f"Left out numbers that seem to be no part of the table: {grid.quote(stray_rows)}.",
            place=[row + 1 for row in stray_rows],
        )
    return cells, chosen


def _is_two_way(cells: PrintedCells, block: PrintedBlock) -> bool:
    _, number_columns = split_columns(cells, block)
    return len(block.body) > 1 and len(number_columns) > 1


def _choose(cells: PrintedCells, blocks: list[PrintedBlock], table: int | None) -> PrintedBlock:
    """Return the only block, or the one of this number. Otherwise refuse, and list them."""
    source = cells.grid.source
    if not blocks:
        raise ValueError(
            f"{source} holds no cross-tab: it has no rows of numbers under a header. "
            + NEEDS_A_FORMULA
        )
    if table is None and len(blocks) == 1:
        return blocks[0]
    if table is not None and table <= len(blocks):
        return blocks[table - 1]

    descriptions = []
    for number, block in enumerate(blocks[:_MOST_TABLES_LISTED], start=1):
        descriptions.append(f"{number}: {_describe(cells, block)}")
    if len(blocks) > _MOST_TABLES_LISTED:
        descriptions.append("and more")
    cause = f"{source} holds {plural(len(blocks), 'table')}. {'; '.join(descriptions)}. "
    raise ValueError(cause + "Choose one, as in " + option("table", 1) + ".")


def _describe(cells: PrintedCells, block: PrintedBlock) -> str:
    """Give a table's title, or else its first labels, and its rows."""
    label_columns, _ = split_columns(cells, block)
    titles = _texts_of_rows(cells, block.titles[-_MOST_ROWS_QUOTED:], block.columns)
    labels = _texts_of_rows(cells, block.body[:_MOST_ROWS_QUOTED], label_columns)
    title = " / ".join(titles) or ", ".join(labels)

    first_row_number = block.header[0] + 1
    last_row_number = block.body[-1] + 1
    if len(title) > _LONGEST_TITLE:
        title = "..." + title[-_LONGEST_TITLE:]
    return f"{show(title)} in rows {first_row_number}-{last_row_number}"


def _texts_of_rows(cells: PrintedCells, rows: Sequence[int], columns: Array) -> list[str]:
    """Return what each row says in these columns, unless that is nothing."""
    texts = []
    for row in rows:
        text = join_headings(cells.text(row, column) for column in columns)
        if text:
            texts.append(text)
    return texts
