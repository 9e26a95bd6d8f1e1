"""Weighted points in groups: k-means, and the variance between groups.

Throughout, `points` has the shape (n_points, n_dims) and `centres` (n_groups, n_dims). `mass` and
`labels` have an entry for each point, and the labels number the groups from 0.
"""

import numpy as np
import scipy

from ..aliases import Array
from .elementwise import reciprocal

# Groups are of one size if their masses agree to this many decimals. The last digits of a sum
# depend on the order of the rows.
_SIZE_DECIMALS = 9

# k-means ends when under this share of the points change groups. Our judgement: with very many
# points, a few on the borders go on moving long after the centres have settled.
_SETTLED_SHARE = 1e-4
_MOST_STEPS = 300  # as in scikit-learn's KMeans

# k-means finds only a local optimum, so it is run from several starts. Our judgement: twice the
# runs that scikit-learn makes from random starts, and five times the steps of SciPy's default.
_RUNS = 20
_STEPS_PER_RUN = 50
# A later run must be better by this share. Less is the same partition, summed in another order.
_REAL_GAIN = 1e-12


def group_means(points: Array, mass: Array, labels: Array, size: int) -> tuple[Array, Array]:
    """Return the weighted mean of each of `size` groups, and its mass.

    The shapes are (size, n_dims) and (size,). An empty group's mean is 0.
    """
    # Column i of this matrix has one entry: point i's mass, in the row of its group. Those are
    # already the arrays of the CSC format, so nothing is sorted, and one product sums every group.
    n_points = len(mass)
    column_starts = np.arange(n_points + 1)
    membership = scipy.sparse.csc_array((mass, labels, column_starts), shape=(size, n_points))
    group_masses = np.bincount(labels, weights=mass, minlength=size)
    sums = membership @ points
    return sums * reciprocal(group_masses)[:, None], group_masses


def share_between(points: Array, mass: Array, labels: Array) -> float:
    """Return the share of the points' variance that lies between their groups.

    With groups g and points i, that is
    ``sum_g mass_g |mean_g - centre|² / sum_i mass_i |point_i - centre|²``.
    """
    n_groups = labels.max() + 1
    if n_groups == 1:
        return 0.0
    means, group_masses = group_means(points, mass, labels, n_groups)
    centre = group_masses @ means / group_masses.sum()
    between = group_masses @ ((means - centre) ** 2).sum(axis=1)
    total = mass @ ((points - centre) ** 2).sum(axis=1)
    return float(between / total)


def rank_by_size(labels: Array, mass: Array | None = None) -> Array:
    """Return each group's rank, from 0 for the largest; of equals, the first seen comes first.

    So ``by_size(labels)[labels]`` renumbers the points' groups. None of them may be empty.
    """
    _, first_seen = np.unique(labels, return_index=True)
    sizes = np.bincount(labels, weights=mass).round(_SIZE_DECIMALS)
    largest_first = np.lexsort((first_seen, -sizes))  # the last key is the main one
    return np.argsort(largest_first)


def nearest(points: Array, centres: Array) -> Array:
    """Return the label of the centre that is nearest to each point."""
    if not len(points):
        return np.empty(0, int)
    # SciPy's check for NaN would be one more pass over the points, at every step of k-means.
    labels, _ = scipy.cluster.vq.vq(points, centres, check_finite=False)
    return labels


def weighted_k_means(points: Array, mass: Array, centres: Array) -> tuple[Array, Array]:
    """Run weighted k-means from some centres. Return the centres, and each point's nearest.

    Each step moves every centre to the mean of the points that are nearest to it: Lloyd (1982),
    Least squares quantization in PCM, IEEE Transactions on Information Theory 28. It ends when
    hardly any points move, or before a group would be emptied.
    """
    n_groups = len(centres)
    labels = nearest(points, centres)
    for _ in range(_MOST_STEPS):
        means, _masses = group_means(points, mass, labels, n_groups)
        new_labels = nearest(points, means)
        counts = np.bincount(new_labels, minlength=n_groups)
        if not counts.all():
            break
        share_moved = np.mean(new_labels != labels)
        centres = means
        labels = new_labels
        if share_moved < _SETTLED_SHARE:
            break
    return centres, labels


def best_k_means(points: Array, k: int, rng: np.random.Generator) -> Array | None:
    """Return the labels of the best of several runs of k-means, for points of equal mass.

    The best has the least sum of squares within its k groups. If every run empties a group, the
    result is None. Each starts as in Arthur and Vassilvitskii (2007), k-means++: the advantages of
    careful seeding, Proceedings of the 18th ACM-SIAM Symposium on Discrete Algorithms.
    """
    best_labels = None
    least_within = np.inf
    for _ in range(_RUNS):
        try:
            centres, labels = scipy.cluster.vq.kmeans2(
                points, k, iter=_STEPS_PER_RUN, minit="++", missing="raise", seed=rng
            )
        except scipy.cluster.vq.ClusterError:  # a group became empty
            continue
        within = ((points - centres[labels]) ** 2).sum()
        if within < least_within * (1 - _REAL_GAIN):
            best_labels = labels
            least_within = within
    return best_labels
