"""What marks a cluster: the categories that it has more of, and its means, with test values."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..linalg import reciprocal

_MOST_EXACT = 100_000  # observations


class Marks(NamedTuple):
    """A row for each category or number, and a column for each cluster."""

    index: pd.Index
    inside: Array  # a share of the cluster, or a mean
    overall: Array
    test_values: Array
    is_number: Array
    is_active: Array  # whether it helped to make the clusters, so that its values only describe


def _cells(counts: Array, sizes: Array) -> Array:
    """Return the four cells of each category by each cluster: both, either alone, and neither."""
    others = counts.sum(axis=1, keepdims=True) - counts
    return np.stack([counts, sizes - counts, others, sizes.sum() - sizes - others]).clip(0)


def of_counts(counts: Array, sizes: Array) -> Array:
    """Return the normal deviates of the hypergeometric mid-p of each category in each cluster.

    Where that is out of reach, the signed root of the likelihood ratio stands in, which is close.
    """
    total, margin = sizes.sum(), counts.sum(axis=1, keepdims=True)
    expected = _cells(margin * sizes / total, sizes)
    deviance = 2 * scipy.special.rel_entr(_cells(counts, sizes), expected.clip(1e-300)).sum(axis=0)
    values = np.sign(counts - expected[0]) * np.sqrt(deviance.clip(0))
    if total > _MOST_EXACT or np.abs(counts - counts.round()).max() > 1e-9:
        return values
    seen, law = counts.round(), scipy.stats.hypergeom(round(total), margin.round(), sizes.round())
    half = law.pmf(seen) / 2
    above, below = law.sf(seen) + half, law.cdf(seen - 1) + half
    exact = np.where(above < below, -1, 1) * scipy.special.ndtri(np.minimum(above, below))
    return np.where(np.abs(exact) < 35, exact, values)


def of_weighted_counts(counts: Array, sizes: Array, squares: Array, all_squares: Array) -> Array:
    """Return the same under sampling weights, whose `squares` are summed in the same way.

    It is the sum of the centred products of category and cluster, over its linearised error.
    """
    p, g = counts.sum(axis=1, keepdims=True) / sizes.sum(), sizes / sizes.sum()
    products = np.stack([(1 - p) * (1 - g), p * (1 - g), (1 - p) * g, p * g])
    variance = (_cells(squares, all_squares) * products**2).sum(axis=0)
    return (counts - p * sizes) * reciprocal(np.sqrt(np.where(p < 1 - 1e-12, variance, 0)))


def of_means(
    values: Array, weights: Array, labels: Array, size: int, frequencies: bool
) -> tuple[Array, float, Array]:
    """Return a number's mean in each cluster, its overall mean, and their test values."""
    weights = weights * ~np.isnan(values)
    n, total = np.bincount(labels, weights, size), weights.sum()
    mean = weights @ np.nan_to_num(values) / total
    parts = weights * np.nan_to_num(values - mean)
    sums, g = np.bincount(labels, parts, size), n / total
    if frequencies:
        variance = parts @ np.nan_to_num(values - mean) * g * (1 - g) * total / (total - 1)
    else:
        inside = np.bincount(labels, parts**2, size)
        variance = inside * (1 - g) ** 2 + (inside.sum() - inside) * g**2
    return mean + sums / np.where(n > 0, n, np.nan), mean, sums * reciprocal(np.sqrt(variance))
