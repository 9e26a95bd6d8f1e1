"""The rows of a cross-tab that summarise the others: totals, bases, nets and means."""

import re

import numpy as np
import pandas as pd

from ..aliases import Array

_SUMMARY = re.compile(
    r"\b((sub)?tota+l[est]?|summ?[ae]?|base|basis|nett?|mean|gesamt|ensemble|razem)\b|^all$",
    re.IGNORECASE,
)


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


def _is_sum(row: Array, rest: Array, labelled: bool) -> bool:
    sums = np.nansum(rest, axis=0)
    rounding = 0.05 * sums + 1 if labelled else 0.01 * sums * (min(rest.shape) > 2)
    agrees = np.abs(row - sums) <= 1e-9 * sums + np.minimum(len(rest) / 2, rounding)
    return bool(
        len(rest) >= 2 and sums.any() and agrees.sum() >= 2 and np.all(agrees | np.isnan(row))
    )


def _is_summary(labels: pd.Index) -> Array:
    return np.array([bool(_SUMMARY.search(str(label))) for label in labels], dtype=bool)


def looks_like_percentages(table: Array) -> bool:
    """Whether every row sums to 100, but for rounding."""
    return bool(np.all(np.abs(table.sum(axis=1) - 100) <= min(table.shape[1] / 2, 3)))
