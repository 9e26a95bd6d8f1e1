"""The rows of a cross-tab that summarise the others: totals, bases, nets and means.

Each function looks at rows. For columns, pass the transposed table. NaN is an empty cell.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from . import lexicon

# Searching for runs of rows takes time quadratic in their number, and searching everywhere cubic.
_MOST_SEARCHED = 500
_MOST_SEARCHED_EVERYWHERE = 30

# How rarely different people must give counts so close, before they are taken for the same people.
# Each is divided by the number of comparisons that were tried, as in Bonferroni's correction.
_UNLIKELY = 1e-3
_BEYOND_DOUBT = 1e-8

# The share by which rounding may have moved a printed total.
_ROUNDING_IF_LABELLED = 0.05
_ROUNDING_IF_UNLABELLED = 0.01
_MOST_POINTS_OFF_100 = 3


def find_summaries(table: Array, labels: pd.Index, across: pd.Index) -> tuple[Array, Array]:
    """Return which rows are totals, by their sums, and which others are only labelled as summaries.

    `labels` are those of the rows, and `across` those of the columns. The first and last rows are
    tried whatever their labels.
    """
    labelled = _are_labelled_summaries(labels)
    table = table[:, ~_are_labelled_summaries(across)]
    totals = np.zeros(len(table), dtype=bool)
    if not table.size:
        return totals, labelled

    candidates = dict.fromkeys([*np.flatnonzero(labelled), len(table) - 1, 0])
    for i in candidates:
        others = ~totals & (np.arange(len(table)) != i)
        # A brand may be called Total, so the others are summed without such labels and with them.
        totals[i] = any(
            _is_sum(table[i], table[parts], is_labelled=labelled[i])
            for parts in (others & ~labelled, others)
        )
    return totals, labelled & ~totals


def _are_labelled_summaries(labels: pd.Index) -> Array:
    return np.array([lexicon.SUMMARY.matches(label) for label in labels], dtype=bool)


def _is_sum(row: Array, parts: Array, *, is_labelled: bool) -> bool:
    """Whether a row is the sum of at least two others, but for the rounding of their cells."""
    sums = np.nansum(parts, axis=0)
    if len(parts) < 2 or not sums.any():
        return False

    if is_labelled:
        rounding = _ROUNDING_IF_LABELLED * sums + 1
    elif min(parts.shape) > 2:
        rounding = _ROUNDING_IF_UNLABELLED * sums
    else:  # in a tiny table, a row is often near the sum of the others by chance
        rounding = np.zeros(len(sums))
    rounding = np.minimum(rounding, len(parts) / 2)  # each cell was rounded by a half at most

    agrees = np.abs(row - sums) <= 1e-9 * sums + rounding
    return bool(agrees.sum() >= 2 and np.all(agrees | np.isnan(row)))


def find_subtotals(table: Array, labelled: Array) -> Array:
    """Return which rows are the sum of a run of others. Some are `labelled` as summaries."""
    subtotals = np.zeros(len(table), dtype=bool)
    if len(table) > _MOST_SEARCHED:
        return subtotals

    cells = np.nan_to_num(table)
    row_sums = cells.sum(axis=1)
    for i in np.flatnonzero(cells.any(axis=1)).tolist():
        others = np.flatnonzero(~subtotals & ~labelled & (np.arange(len(table)) != i))
        everywhere = labelled[i] or len(table) <= _MOST_SEARCHED_EVERYWHERE
        for run, is_adjacent in _runs_from(i, others, everywhere=everywhere):
            # The run stops where its sum comes nearest to the row's.
            last = np.abs(row_sums[run].cumsum() - row_sums[i]).argmin()
            parts = table[run[: last + 1]]
            n_tried = len(table) if is_adjacent else len(table) ** 2
            if _is_subtotal(table[i], parts, is_labelled=labelled[i], n_tried=n_tried):
                subtotals[i] = True
                break
    return subtotals


def _runs_from(row: int, others: Array, *, everywhere: bool) -> Iterator[tuple[Array, bool]]:
    """Yield the runs whose beginning a row may sum, and whether each begins next to that row."""
    upwards = others[others < row][::-1]
    downwards = others[others > row]
    for run in (upwards, downwards):
        if len(run):
            yield run, True
    if everywhere:
        for start in range(len(others)):
            yield others[start:], False


def _is_subtotal(row: Array, parts: Array, *, is_labelled: bool, n_tried: int) -> bool:
    adds_up = _is_sum(row, parts, is_labelled=is_labelled)
    if not (adds_up or is_labelled):
        return False
    cells = np.nan_to_num(row)
    sums = np.nansum(parts, axis=0)
    if is_labelled:  # a net of a single answer only repeats it
        return adds_up or bool((sums == cells).all())
    return chance_of_agreeing(sums, cells) < _UNLIKELY / n_tried


def find_total_of_unknowns(
    table: Array, is_unknown: Array, *, is_labelled: Array, is_summed: Array
) -> int | None:
    """Return the row that is the total of those that are summed, though some cells are unknown.

    It must equal their sum in the complete columns, and be no less in the others. Unless it
    `is_labelled` as a total, the complete columns must rule out chance.
    """
    cells = np.nan_to_num(table)
    for row in dict.fromkeys([*np.flatnonzero(is_labelled).tolist(), len(table) - 1, 0]):
        is_part = is_summed & ~is_labelled & (np.arange(len(table)) != row)
        is_printed = ~np.isnan(table[row])
        if is_part.sum() < 2 or not is_printed.any() or not is_unknown[is_part].any():
            continue
        sums = cells[is_part].sum(axis=0)
        is_complete = is_printed & ~is_unknown[is_part].any(axis=0)

        # Offices that suppress cells often round the others too, each on its own.
        rounding = np.maximum(is_part.sum() / 2, _ROUNDING_IF_LABELLED * sums * is_labelled[row])
        excess = cells[row] - sums
        if (excess < -rounding)[is_printed].any() or (excess > rounding)[is_complete].any():
            continue
        chance = chance_of_agreeing(cells[row, is_complete], sums[is_complete])
        if is_labelled[row] or chance < _UNLIKELY:
            return row
    return None


def chance_of_agreeing(first: Array, second: Array) -> float:
    """Return how often two samples of different people would give counts as close as these.

    For two Poisson counts a and b with one mean, (a - b)² / (a + b) is about chi-squared with one
    degree of freedom. This is the lower tail of its sum over the cells.
    """
    sums = first + second
    is_used = sums > 0
    if not is_used.any():
        return 1.0
    # Whole numbers are equal by chance now and then, so equality counts as a difference of a half.
    differences = np.maximum(np.abs(first - second), 0.5)
    terms = differences[is_used] ** 2 / sums[is_used]
    return float(scipy.special.chdtr(len(terms), terms.sum()))


def repeated_runs(table: Array, *, is_printed: bool = False) -> tuple[slice, slice] | None:
    """Find two runs of rows that count the same people, as the variables of a banner do.

    Their sums agree in every column, far more closely than those of different people would. Unless
    the table `is_printed`, as banners are, they must be equal or leave no doubt at all.
    """
    if len(table) > _MOST_SEARCHED:
        return None
    running_sums = table.cumsum(axis=0)
    running_totals = running_sums.sum(axis=1)

    # The first run starts at the top, and each has at least two rows.
    for first_end in range(1, len(table) - 2):
        earliest = first_end + 2
        misses = np.abs(running_totals[earliest:] - 2 * running_totals[first_end])
        second_end = earliest + int(misses.argmin())
        first = running_sums[first_end]
        second = running_sums[second_end] - first

        is_equal = np.abs(first - second).max() < 0.5
        limit = _UNLIKELY if is_printed or is_equal else _BEYOND_DOUBT
        if chance_of_agreeing(first, second) < limit / len(table):
            return slice(first_end + 1), slice(first_end + 1, second_end + 1)
    return None


def looks_like_percentages(table: Array) -> bool:
    """Whether every row sums to 100, but for rounding."""
    rounding = min(table.shape[1] / 2, _MOST_POINTS_OFF_100)
    return bool(np.all(np.abs(table.sum(axis=1) - 100) <= rounding))
