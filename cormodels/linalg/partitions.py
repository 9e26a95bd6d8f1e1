"""Weighted points in groups: k-means, and the variance between groups."""

import numpy as np
import scipy

from ..aliases import Array
from .eigen import reciprocal

_RUNS = 20
_MOST_STEPS = 300


def group_means(points: Array, mass: Array, labels: Array, size: int) -> tuple[Array, Array]:
    """Return each group's mean point, and its mass."""
    members = scipy.sparse.csc_array((mass, labels, np.arange(len(mass) + 1)), (size, len(mass)))
    totals = np.bincount(labels, mass, size)
    return members @ points * reciprocal(totals)[:, None], totals


def share_between(points: Array, mass: Array, labels: Array) -> float:
    """Return the share of the points' variance that lies between their groups."""
    means, totals = group_means(points, mass, labels, labels.max() + 1)
    centre = totals @ means / totals.sum()
    between = totals @ ((means - centre) ** 2).sum(axis=1)
    return float(between / (mass @ ((points - centre) ** 2).sum(axis=1))) if len(means) > 1 else 0.0


def by_size(labels: Array, mass: Array | None = None) -> Array:
    """Return each group's rank, from 0 for the largest; of equals, the first seen comes first."""
    first = np.unique(labels, return_index=True)[1]
    return np.argsort(np.lexsort((first, -np.bincount(labels, mass).round(9))))


def nearest(points: Array, centres: Array) -> Array:
    """Return the centre that is nearest to each point."""
    return (
        scipy.cluster.vq.vq(points, centres, check_finite=False)[0]
        if len(points)
        else np.empty(0, int)
    )


def consolidate(points: Array, mass: Array, centres: Array) -> tuple[Array, Array]:
    """Run k-means from some centres. Return the centres, and each point's nearest.

    It ends when under a ten-thousandth of the points move, or before a group would be emptied.
    """
    labels = nearest(points, centres)
    for _ in range(_MOST_STEPS):
        means = group_means(points, mass, labels, len(centres))[0]
        moved = nearest(points, means)
        if not np.bincount(moved, minlength=len(centres)).all():
            break
        centres, labels, change = means, moved, np.mean(moved != labels)
        if change < 1e-4:
            break
    return centres, labels


def best_k_means(points: Array, k: int, rng: np.random.Generator) -> Array | None:
    """Return the labels of the best of several runs, each from a k-means++ start."""
    vq, best, least = scipy.cluster.vq, None, np.inf
    for _ in range(_RUNS):
        try:
            centres, labels = vq.kmeans2(points, k, 50, minit="++", missing="raise", seed=rng)
        except vq.ClusterError:
            continue
        if (within := ((points - centres[labels]) ** 2).sum()) < least * (1 - 1e-12):
            best, least = labels, within
    return best
