"""What becomes of the cells in which an office has printed a symbol for a number.

Such a count is unknown. A total may give it away. Otherwise it stays missing, unless nothing at all
is known of its row or column, which is then left out.
"""

from dataclasses import replace

import numpy as np

from ...aliases import Array
from ...notices import warn
from ...phrasing import Wording, listing, option, plural, show
from .dropping import names_to_drop
from .printed import PrintedTable, short_names

# These are all our judgement.
_FEWEST_PROOFS = 2  # complete columns that add up exactly, to show that totals are plain sums
_MOST_CELLS_NAMED = 3
_MOST_NAMES_TO_DROP = 20  # more are too many to paste

_FLOATING_ERROR = 1e-6
_MOST_ROUNDING = 0.5  # of a weighted count that is printed as a whole number


# ---- Counts that the totals give


def with_counts_from_totals(
    table: PrintedTable, *, column_totals: Array | None, row_totals: Array | None
) -> PrintedTable:
    """Fill in each suppressed count that is the remainder of a total."""
    n_unknown = None
    # A count that its row gives may leave only one unknown in its column, and so on.
    while n_unknown != _are_unknown(table).sum():
        n_unknown = _are_unknown(table).sum()
        table = _with_remainders(table, column_totals)
        table = _with_remainders(table.T, row_totals).T
    return table


def _with_remainders(table: PrintedTable, totals: Array | None) -> PrintedTable:
    """Give a column's remainder to its only missing cell, or to all if nothing remains."""
    if totals is None:
        return table
    n_missing = np.isnan(table.values).sum(axis=0)
    remainders = totals - np.nansum(table.values, axis=0)
    has_total = totals > 0

    # A total that was rounded, or that holds other rows too, leaves more than the missing count.
    misses = np.abs(remainders[has_total & (n_missing == 0)])
    are_plain_sums = len(misses) >= _FEWEST_PROOFS and misses.max() < _FLOATING_ERROR
    leaves_nothing = np.abs(remainders) < _MOST_ROUNDING
    leaves_one_count = are_plain_sums & (n_missing == 1) & (remainders > 0)

    is_given = _are_unknown(table) & has_total & (leaves_nothing | leaves_one_count)
    counts = np.where(leaves_one_count, remainders, 0)
    holds_percentages = table.has_percent_sign.any(axis=0)
    return replace(
        table,
        values=np.where(is_given, counts, table.values),
        has_percent_sign=table.has_percent_sign | (is_given & holds_percentages),
    )


def _are_unknown(table: PrintedTable) -> Array:
    return table.is_suppressed & np.isnan(table.values)


# ---- Rows of which nothing is known


def rows_with_counts(table: PrintedTable) -> Array:
    """Mark the rows to keep, and warn of the others: those that have symbols and no count."""
    is_printed = ~np.isnan(table.values) & ~table.is_suppressed
    has_counts = np.any(is_printed | (table.values > 0), axis=1)
    is_left_out: Array = np.any(table.is_suppressed, axis=1) & ~has_counts
    if not is_left_out.any():
        return ~is_left_out

    names = np.array(short_names(table.row_labels), object)[is_left_out]
    symbols = sorted(set(table.symbols[is_left_out].ravel()) - {""})
    warn(
        "suppressed-throughout",
        f"Left out the {table.noun} {listing(names)}, whose counts are all suppressed or not "
        f"available: {listing(symbols)}.",
        place=names,
    )
    return ~is_left_out


# ---- Warnings of the cells that remain


def warn_of_suppressed_cells(table: PrintedTable) -> None:
    """Say which suppressed counts the totals gave, and which are still unknown."""
    is_unknown = _are_unknown(table)
    is_given = table.is_suppressed & ~is_unknown
    if is_given.any():
        warn(
            "suppressed-cells-from-totals",
            f"Took the counts of {plural(is_given.sum(), 'suppressed cell')} to be what the totals "
            f"leave over: {_describe_cells(table, is_given)}.",
            place=_labels_of_cells(table, is_given),
        )
    if is_unknown.any():
        warn(
            "suppressed-cells",
            f"The count is suppressed or not available in {plural(is_unknown.sum(), 'cell')}: "
            f"{_describe_cells(table, is_unknown)}. Such a count is unknown, and need not be 0.",
            mend=_mend_for_unknown_cells(table, is_unknown),
            place=_labels_of_cells(table, is_unknown),
        )


def _describe_cells(table: PrintedTable, is_marked: Array) -> str:
    row_names = short_names(table.row_labels)
    column_names = short_names(table.column_labels)
    descriptions = []
    for row, column in np.argwhere(is_marked)[:_MOST_CELLS_NAMED]:
        text = show(table.symbols[row, column])
        text += f" in row {show(row_names[row])}, column {show(column_names[column])}"
        if not np.isnan(table.values[row, column]):
            text += f" is {table.values[row, column]:,.10g}"
        descriptions.append(text)
    if is_marked.sum() > _MOST_CELLS_NAMED:
        descriptions.append(f"and {is_marked.sum() - _MOST_CELLS_NAMED:,} more")
    return "; ".join(descriptions)


def _labels_of_cells(table: PrintedTable, is_marked: Array) -> list[str]:
    row_names = np.array(short_names(table.row_labels), object)
    column_names = np.array(short_names(table.column_labels), object)
    return [*row_names[is_marked.any(axis=1)], *column_names[is_marked.any(axis=0)]]


def _mend_for_unknown_cells(table: PrintedTable, is_unknown: Array) -> str:
    as_zero = Wording("fillna(0)", "--empty-is-zero")
    if_small = "Only if such counts are too small to matter, take them as 0 with " + as_zero + "."
    cover = _cheapest_cover(is_unknown, np.nan_to_num(table.values))
    if cover is None:
        return "Leave out their rows or columns with " + option("drop") + ". " + if_small

    rows, columns = cover
    names = names_to_drop(table, rows) + names_to_drop(table.T, columns)
    drop = option("drop", list(dict.fromkeys(names)))
    return "To analyse the rest, pass " + drop + ". " + if_small


def _cheapest_cover(is_unknown: Array, counts: Array) -> tuple[list[int], list[int]] | None:
    """Choose rows and columns that hold all the unknown cells, and few of the known counts.

    The choice is greedy: each step takes the row or column that loses least for each unknown cell.
    Return None if that takes too many, or leaves less than a cross-tab.
    """
    is_unknown = is_unknown.copy()
    counts = counts.copy()
    n_rows, n_columns = counts.shape
    rows: list[int] = []
    columns: list[int] = []
    while is_unknown.any():
        row_losses = _losses(is_unknown, counts, n_left=n_rows - len(rows))
        column_losses = _losses(is_unknown.T, counts.T, n_left=n_columns - len(columns))
        least_loss = min(row_losses.min(), column_losses.min())
        if np.isinf(least_loss) or len(rows) + len(columns) == _MOST_NAMES_TO_DROP:
            return None

        if row_losses.min() == least_loss:
            rows.append(int(row_losses.argmin()))
            is_unknown[rows[-1]] = False
            counts[rows[-1]] = 0
        else:
            columns.append(int(column_losses.argmin()))
            is_unknown[:, columns[-1]] = False
            counts[:, columns[-1]] = 0
    return sorted(rows), sorted(columns)


def _losses(is_unknown: Array, counts: Array, *, n_left: int) -> Array:
    """Return each row's known counts for each unknown cell, or infinity if it cannot be chosen."""
    n_unknown = is_unknown.sum(axis=1)
    may_be_chosen = (n_unknown > 0) & (n_left > 2)  # a cross-tab needs two rows
    return np.where(may_be_chosen, counts.sum(axis=1) / n_unknown.clip(min=1), np.inf)
