"""What marks a cluster: the categories that it has more of, and its means, with test values.

A test value is the difference between a cluster and the whole sample, as a normal deviate, under
the hypothesis that the cluster's members were drawn from the sample at random.

Throughout, `counts` has the shape (n_categories, n_clusters), and `sizes` (n_clusters,). Both are
sums of weights.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..linalg import reciprocal

# Our judgement: with more observations the exact tails are slow, and the approximation is close.
_MOST_EXACT = 100_000
# The tail beyond this deviate is about 1e-268, which is near the smallest that a double can hold.
_LARGEST_EXACT_DEVIATE = 35

# These allow for rounding errors in sums of weights.
_WHOLE_TOLERANCE = 1e-9  # a count so near a whole number is one
_LEAST_EXPECTED = 1e-300  # against 0, a count of 1e-16 would have an infinite deviance
_EVERYONE = 1 - 1e-12  # a category with this share does not vary


class Marks(NamedTuple):
    """How the clusters differ from the whole sample, in each category and each number.

    Attributes
    ----------
    index : Index of length n_marks
        The labels of the categories and numbers.
    inside : array of shape (n_marks, n_clusters)
        A category's share of each cluster, or a number's mean in it.
    overall : array of shape (n_marks,)
        The same in the whole sample.
    test_values : array of shape (n_marks, n_clusters)
        The difference between those two, as a normal deviate.
    is_number : array of shape (n_marks,)
        Whether it is a number, and not a category.
    is_active : array of shape (n_marks,)
        Whether it helped to make the clusters, so that its test values only describe them.
    df : int or None
        In a complex sample the test values are t, on so many degrees of freedom.
    """

    index: pd.Index
    inside: Array
    overall: Array
    test_values: Array
    is_number: Array
    is_active: Array
    df: int | None = None


def count_deviates(counts: Array, sizes: Array) -> Array:
    """Return the test value of each category in each cluster, where the weights are frequencies.

    It is the normal deviate of the hypergeometric mid-p. Where that is out of reach, the signed
    root of the likelihood ratio stands in, which is close.
    """
    approximate = _likelihood_ratio_deviates(counts, sizes)
    has_fractions = np.abs(counts - counts.round()).max(initial=0) > _WHOLE_TOLERANCE
    if sizes.sum() > _MOST_EXACT or has_fractions:
        return approximate
    exact = _hypergeometric_deviates(counts, sizes)
    return np.where(np.abs(exact) < _LARGEST_EXACT_DEVIATE, exact, approximate)


def _likelihood_ratio_deviates(counts: Array, sizes: Array) -> Array:
    """Return the signed root of ``G² = 2 sum(observed log(observed / expected))``.

    The sum is over the four cells of a category by a cluster.
    """
    category_totals = counts.sum(axis=1, keepdims=True)
    observed = _four_cells(counts, sizes)
    expected = _four_cells(category_totals * sizes / sizes.sum(), sizes)
    log_ratios = scipy.special.rel_entr(observed, expected.clip(min=_LEAST_EXPECTED))
    deviance = 2 * log_ratios.sum(axis=0)
    excess = counts - expected[0]
    return np.sign(excess) * np.sqrt(deviance.clip(min=0))


def _hypergeometric_deviates(counts: Array, sizes: Array) -> Array:
    """Return the normal deviates of the mid-p, which takes half the chance of the count itself."""
    category_totals = counts.sum(axis=1, keepdims=True)
    distribution = scipy.stats.hypergeom(round(sizes.sum()), category_totals.round(), sizes.round())
    observed = counts.round()
    half_at_count = distribution.pmf(observed) / 2
    upper_tail = distribution.sf(observed) + half_at_count
    lower_tail = distribution.cdf(observed - 1) + half_at_count
    # The smaller tail is inverted, since the larger has lost its digits by being so near 1.
    negative_deviates = scipy.special.ndtri(np.minimum(upper_tail, lower_tail))
    return np.where(upper_tail < lower_tail, -negative_deviates, negative_deviates)


def _four_cells(counts: Array, sizes: Array) -> Array:
    """Return the 2 x 2 table of each category by each cluster, along a new first axis.

    Its cells are: in both, in the cluster only, in the category only, and in neither.
    """
    cluster_only = sizes - counts
    category_only = counts.sum(axis=1, keepdims=True) - counts
    neither = sizes.sum() - sizes - category_only
    return np.stack([counts, cluster_only, category_only, neither]).clip(min=0)


def weighted_count_deviates(
    counts: Array, sizes: Array, squares: Array, all_squares: Array
) -> Array:
    """Return the test value of each category in each cluster, under sampling weights.

    `squares` and `all_squares` are like `counts` and `sizes`, but sum the squared weights.

    It is a score test. Let x mark the category and z the cluster, with the shares p and g of the
    weights w. The score is ``sum(w (x - p) (z - g))``, and its linearised variance is the sum of
    the squares of those terms.
    """
    p = counts.sum(axis=1, keepdims=True) / sizes.sum()
    g = sizes / sizes.sum()
    scores = counts - p * sizes

    # But for its sign, (x - p)(z - g) has one value in each of the four cells.
    centred_products = np.stack([(1 - p) * (1 - g), p * (1 - g), (1 - p) * g, p * g])
    variances = (_four_cells(squares, all_squares) * centred_products**2).sum(axis=0)
    variances = np.where(p < _EVERYONE, variances, 0)
    return scores * reciprocal(np.sqrt(variances))


def compare_means(
    values: Array, weights: Array, labels: Array, *, n_clusters: int, are_frequencies: bool
) -> tuple[Array, float, Array]:
    """Compare a number's mean in each cluster with its overall mean.

    Parameters
    ----------
    values, weights, labels : arrays of shape (n_points,)
        Each point's number, its weight, and its cluster from 0. A NaN number is left out.
    n_clusters : int
        The number of clusters.
    are_frequencies : bool
        Whether the weights are frequencies, and not sampling weights.

    Returns
    -------
    cluster_means : array of shape (n_clusters,)
        NaN for a cluster in which the number is always missing.
    overall_mean : float
    test_values : array of shape (n_clusters,)

    Notes
    -----
    The score is the cluster's sum of weighted deviations from the overall mean. If the cluster has
    the share g of N observations, and S is the whole sample's sum of squares, drawing without
    replacement gives it the variance ``S g (1 - g) N / (N - 1)``. Under sampling weights the
    variance is linearised, as in `weighted_count_deviates`.
    """
    weights = np.where(np.isnan(values), 0, weights)
    cluster_weights = np.bincount(labels, weights, minlength=n_clusters)
    total_weight = weights.sum()
    g = cluster_weights / total_weight

    overall_mean = weights @ np.nan_to_num(values) / total_weight
    deviations = np.nan_to_num(values - overall_mean, copy=False)
    weighted_deviations = weights * deviations
    scores = np.bincount(labels, weighted_deviations, minlength=n_clusters)

    if are_frequencies:
        sum_of_squares = weighted_deviations @ deviations
        variances = sum_of_squares * g * (1 - g) * total_weight / (total_weight - 1)
    else:
        squares_inside = np.bincount(labels, weighted_deviations**2, minlength=n_clusters)
        squares_outside = squares_inside.sum() - squares_inside
        variances = squares_inside * (1 - g) ** 2 + squares_outside * g**2

    cluster_means = overall_mean + scores / np.where(cluster_weights > 0, cluster_weights, np.nan)
    test_values = scores * reciprocal(np.sqrt(variances))
    return cluster_means, overall_mean, test_values
