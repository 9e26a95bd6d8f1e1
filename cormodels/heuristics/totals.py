"""The rows of a cross-tab that summarise the others: totals, bases, nets and means."""

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..labels import is_summary

_MOST_SEARCHED = 500  # rows


def find_summaries(table: Array, labels: pd.Index, across: pd.Index) -> tuple[Array, Array]:
    """Return which rows are totals, by their sums, and which others are only labelled as summaries.

    The first and last rows are tried whatever their labels. A printed total may be off by the
    rounding of its cells, which is allowed if it is labelled, or if the table is not tiny.
    """
    labelled = _is_summary(labels)
    table = table[:, ~_is_summary(across)]
    totals = np.zeros(len(table), dtype=bool)
    for i in dict.fromkeys([*np.flatnonzero(labelled), len(table) - 1, 0]) if table.size else ():
        others = ~totals & (np.arange(len(table)) != i)
        # A brand may be called Total, so the others are summed with and without such labels.
        totals[i] = any(
            _is_sum(table[i], table[rest], labelled[i]) for rest in (others & ~labelled, others)
        )
    return totals, labelled & ~totals


def find_subtotals(table: Array, labelled: Array) -> Array:
    """Return which rows are the sum of a run of others."""
    found, cells = np.zeros(len(table), dtype=bool), np.nan_to_num(table)
    for i in np.flatnonzero(cells.any(axis=1) & (len(table) <= _MOST_SEARCHED)):
        others = np.flatnonzero(~found & ~labelled & (np.arange(len(table)) != i))
        runs = [others[others < i][::-1], others[others > i]]
        for run in filter(
            len, runs + [others[k:] for k in range(len(others) * (labelled[i] or len(table) <= 30))]
        ):
            k = int(np.abs(cells[run].sum(axis=1).cumsum() - cells[i].sum()).argmin())
            sums, adds_up = (
                cells[run[: k + 1]].sum(axis=0),
                _is_sum(table[i], table[run[: k + 1]], labelled[i]),
            )
            if labelled[i]:
                found[i] |= adds_up or (sums == cells[i]).all()
            elif adds_up:
                tried = len(table) ** (1 if any(run is own for own in runs) else 2)
                found[i] |= chance_of_agreeing(sums, cells[i]) < 1e-3 / tried
    return found


def chance_of_agreeing(first: Array, second: Array) -> float:
    """Return how often two samples of different people would give counts as close as these."""
    sums = first + second
    squares = np.maximum(np.abs(first - second), 0.5)[sums > 0] ** 2 / sums[sums > 0]
    return float(scipy.special.chdtr(len(squares), squares.sum())) if len(squares) else 1.0


def repeated_runs(table: Array, *, is_printed: bool = False) -> tuple[slice, slice] | None:
    """Find two runs of rows that count the same people, as the variables of a banner do.

    Their sums agree in every column, far more closely than those of different people would. Unless
    the table `is_printed`, as banners are, they must be equal or leave no doubt at all.
    """
    sums = table.cumsum(axis=0) if len(table) <= _MOST_SEARCHED else table[:0]
    totals = sums.sum(axis=1)
    for k in range(1, len(sums) - 2):
        end = k + 2 + int(np.abs(totals[k + 2 :] - 2 * totals[k]).argmin())
        first, second = sums[k], sums[end] - sums[k]
        is_equal = np.abs(first - second).max() < 0.5
        if chance_of_agreeing(first, second) < (1e-3 if is_printed or is_equal else 1e-8) / len(
            table
        ):
            return slice(k + 1), slice(k + 1, end + 1)
    return None


def _is_sum(row: Array, rest: Array, labelled: bool) -> bool:
    sums = np.nansum(rest, axis=0)
    rounding = 0.05 * sums + 1 if labelled else 0.01 * sums * (min(rest.shape) > 2)
    agrees = np.abs(row - sums) <= 1e-9 * sums + np.minimum(len(rest) / 2, rounding)
    return bool(
        len(rest) >= 2 and sums.any() and agrees.sum() >= 2 and np.all(agrees | np.isnan(row))
    )


def _is_summary(labels: pd.Index) -> Array:
    return np.array([is_summary(label) for label in labels], dtype=bool)


def looks_like_percentages(table: Array) -> bool:
    """Whether every row sums to 100, but for rounding."""
    return bool(np.all(np.abs(table.sum(axis=1) - 100) <= min(table.shape[1] / 2, 3)))
