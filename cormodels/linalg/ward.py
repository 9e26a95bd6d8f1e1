"""Ward's tree of weighted points, which SciPy's `linkage` cannot weight, and its cuts."""

import numpy as np
import scipy

from ..aliases import Array
from .partitions import group_means


def small_groups(points: Array, mass: Array, most: int) -> Array:
    """Put the points into at most `most` tight groups, whatever the order of the rows.

    In each round the groups with most inertia are split at their mean, on their widest axis.
    """
    labels, size, rows = np.zeros(len(points), np.intp), 1, np.arange(len(points))
    squares = points**2
    while size < most:
        means, totals = group_means(points, mass, labels, size)
        spread = (group_means(squares, mass, labels, size)[0] - means**2) * totals[:, None]
        inertia = spread.sum(axis=1) * (spread.max(axis=1) > 1e-12 * totals)
        chosen = np.argsort(-inertia, kind="stable")[: most - size]
        if not len(chosen := chosen[inertia[chosen] > inertia.mean() / 3]):
            break
        axis, new = spread.argmax(axis=1), np.arange(size)
        new[chosen] = size + np.arange(len(chosen))
        is_above = points[rows, axis[labels]] > means[np.arange(size), axis][labels]
        labels, size = np.where(is_above, new[labels], labels), size + len(chosen)
    return labels


def ward(points: Array, mass: Array) -> Array:
    """Return the merges in SciPy's form, with the inertia that each adds as its height.

    A chain of nearest neighbours is followed until two are each other's, and those are merged.
    """
    points, mass, size = points.copy(), mass.copy(), len(mass)
    is_gone, height, merges, chain = np.zeros(size, bool), np.zeros(size), [], [0]
    for _ in range(size - 1):
        while True:
            a = chain[-1]
            distances = scipy.spatial.distance.cdist(points[[a]], points, "sqeuclidean")[0]
            cost = np.where(is_gone, np.inf, distances * (mass * mass[a] / (mass + mass[a])))
            cost[a] = np.inf
            if len(chain) > 1 and cost[b := chain[-2]] <= cost.min():
                break
            chain.append(int(cost.argmin()))
        height[b] = max(cost[b], height[a], height[b])  # or rounding could put it under a child
        merges.append((a, b, height[b]))
        points[b] += (points[a] - points[b]) * (mass[a] / (mass[a] + mass[b]))
        mass[b], is_gone[a], chain = mass[a] + mass[b], True, chain[:-2] or [b]
    node, leaves, tree = np.arange(size), np.ones(size), []
    for step, (a, b, added) in enumerate(sorted(merges, key=lambda merge: merge[2])):
        leaves[b] += leaves[a]
        tree.append((*sorted(node[[a, b]]), added, leaves[b]))
        node[b] = size + step
    return np.array(tree, float)


def cut(tree: Array, n_clusters: int) -> Array:
    """Return each leaf's cluster, from 0, before the last merges."""
    in_turn = np.column_stack([tree[:, :2], np.arange(1, len(tree) + 1), tree[:, 3]])  # so no ties
    return scipy.cluster.hierarchy.fcluster(in_turn, len(tree) + 1.5 - n_clusters, "distance") - 1
