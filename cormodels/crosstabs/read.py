"""Read the table of counts in a printed cross-tab."""

import os
from collections.abc import Iterable, Sequence

import pandas as pd

from ..io import Sheet, filled_rows, joined, open_file
from ..notices import warn
from ..phrasing import plural, show
from ..validation import as_list, check_count
from .blocks import PrintedBlock, find_blocks
from .cells import PrintedCells
from .counts import only_counts
from .printed import NEEDS_A_FORMULA, PrintedTable, split_columns

_MOST_LISTED = 20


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
    na_values: str | float | Iterable[str | float] | None = None,
) -> pd.DataFrame:
    """Read the counts of a cross-tab, as SPSS or a research agency prints it.

    Titles, percentages, totals, subtotals and bases are left out, each with a `DataWarning`.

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
    """
    if table is not None:
        check_count("table", table)
    found = open_file(path, sheet, encoding, separator, decimal, header, na_values)
    names = list(map(str, as_list(drop)))
    if isinstance(found, pd.DataFrame):
        return only_counts(PrintedTable.of_frame(found, names))
    return only_counts(PrintedTable.of_block(found, *_find(found, table), names))


def _find(sheet: Sheet, table: int | None) -> tuple[PrintedCells, PrintedBlock]:
    grid, given = sheet.grid, sheet.header and [row - 1 for row in sheet.header]
    rows, cells = filled_rows(grid, sheet.header), PrintedCells.of(grid, sheet.missing or ())
    found = find_blocks(cells, rows, given)
    blocks = [own for own in found if min(len(own.body), len(split_columns(cells, own)[1])) > 1]
    if len(grid.columns) == 1:
        raise ValueError("The file was read as a single column. Check separator=.")
    if not blocks:
        raise ValueError(
            f"{grid.source} holds no cross-tab: no rows of numbers under a header. "
            f"{NEEDS_A_FORMULA}"
        )
    if (table is None and len(blocks) > 1) or (table or 1) > len(blocks):
        listed = [f"{k}: {_describe(cells, own)}" for k, own in enumerate(blocks[:_MOST_LISTED], 1)]
        more = "; and more" * (len(blocks) > _MOST_LISTED)
        raise ValueError(
            f"{grid.source} holds {plural(len(blocks), 'table')}. {'; '.join(listed)}{more}. "
            "Choose one, as in table=1."
        )
    if len(blocks) == 1 and (
        others := [i for own in found if own is not blocks[0] for i in own.body]
    ):
        warn(
            "UNCODED",
            f"Left out numbers that seem to be no part of the table: {grid.quote(others)}.",
        )
    return cells, blocks[(table or 1) - 1]


def _describe(cells: PrintedCells, block: PrintedBlock) -> str:
    """Give a table's title, or else its first labels, and its rows."""
    words = [joined(cells.grid.columns[j][i] for j in block.columns) for i in block.titles[-3:]]
    labels = [
        joined(cells.grid.columns[j][i] for j in split_columns(cells, block)[0])
        for i in block.body[:3]
    ]
    title = " / ".join(filter(None, words)) or ", ".join(filter(None, labels))
    return f"{show(title[-90:])} in rows {block.header[0] + 1}-{block.body[-1] + 1}"
