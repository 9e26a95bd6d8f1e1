"""Ward's tree of weighted points, which SciPy's `linkage` cannot weight, and its cuts.

Ward's method always merges the two clusters that add least to the inertia within clusters. For
clusters with masses m and means x, that cost is

    m_a m_b / (m_a + m_b) · |x_a - x_b|².

Throughout, `points` has the shape (n_points, n_dims), and `mass` has an entry for each point.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ..aliases import Array
from .partitions import group_means

# A group with no more variance than this on any axis is one point, repeated. A variance that is
# found as mean(x²) - mean(x)² keeps the rounding errors of those terms.
_NO_VARIANCE = 1e-12
# A group is split only if its inertia is over the groups' mean inertia divided by this. Our
# judgement: tight groups wait, so that the splits go where they gain most.
_TIGHTER_THAN_MEAN = 3


def small_groups(points: Array, mass: Array, most: int) -> Array:
    """Put the points into at most `most` tight groups, and return each point's label.

    The tree takes time in the square of its leaves, so these groups stand in for very many points.
    In each round the groups with most inertia are split at their mean, on their widest axis. Unlike
    a sample or k-means, that gives the same groups whatever the order of the rows.
    """
    labels = np.zeros(len(points), np.intp)
    n_groups = 1
    rows = np.arange(len(points))
    squares = points**2
    while n_groups < most:
        means, group_masses = group_means(points, mass, labels, n_groups)
        mean_squares, _ = group_means(squares, mass, labels, n_groups)
        inertia_by_axis = (mean_squares - means**2) * group_masses[:, None]
        to_split = _groups_to_split(inertia_by_axis, group_masses, most - n_groups)
        if not len(to_split):
            break

        groups = np.arange(n_groups)
        widest_axis = inertia_by_axis.argmax(axis=1)
        cut_points = means[groups, widest_axis]
        is_above = points[rows, widest_axis[labels]] > cut_points[labels]

        # The upper part of a group that is split gets a new label. Other groups keep theirs.
        upper_labels = groups.copy()
        upper_labels[to_split] = n_groups + np.arange(len(to_split))
        labels = np.where(is_above, upper_labels[labels], labels)
        n_groups += len(to_split)
    return labels


def _groups_to_split(inertia_by_axis: Array, group_masses: Array, most: int) -> Array:
    """Return up to `most` groups that are worth splitting, those with most inertia first."""
    varies = inertia_by_axis.max(axis=1) > _NO_VARIANCE * group_masses
    inertia = np.where(varies, inertia_by_axis.sum(axis=1), 0)
    loosest = np.argsort(-inertia, kind="stable")[:most]
    return loosest[inertia[loosest] > inertia.mean() / _TIGHTER_THAN_MEAN]


class _Merge(NamedTuple):
    """Two clusters that become one. A cluster goes by the position of one of its points."""

    absorbed: int
    survivor: int  # the merged cluster goes by this position
    height: float  # the inertia that the merge adds


def ward(points: Array, mass: Array) -> Array:
    """Return Ward's tree in the form of SciPy's `linkage`, of shape (n_points - 1, 4).

    Row i holds the two nodes that merge into node ``n_points + i``, the height of that merge, and
    its number of leaves. The height is the inertia that the merge adds, so the heights sum to the
    total inertia. With masses of 1, SciPy's own height is the root of twice that.

    The merges are found by the nearest-neighbour chain, which needs no matrix of distances. See
    Müllner (2011), Modern hierarchical, agglomerative clustering algorithms, arXiv:1109.2378.
    """
    merges = _merge_along_chain(points, mass)
    # The chain finds the merges out of order. The sort is stable, so a merge still follows those
    # that made its parts, even at the same height.
    merges.sort(key=lambda merge: merge.height)
    return _as_linkage(merges)


def _merge_along_chain(points: Array, mass: Array) -> list[_Merge]:
    """Follow a chain of nearest neighbours until two are each other's, merge those, and go on.

    Under Ward's cost, such a merge brings no cluster nearer to any other than it was to one of the
    parts. So the rest of the chain stays valid, and the merges are those of the greedy method.
    """
    n_points = len(mass)
    means = points.copy()
    mass = mass.copy()
    heights = np.zeros(n_points)
    is_absorbed = np.zeros(n_points, dtype=bool)
    merges: list[_Merge] = []

    chain = [0]
    while len(merges) < n_points - 1:
        last = chain[-1]
        costs = _merging_costs(means, mass, last, is_absorbed)
        # A tie goes to the cluster before in the chain, which could otherwise run in a circle.
        is_mutual = len(chain) > 1 and costs[chain[-2]] <= costs.min()
        if not is_mutual:
            chain.append(int(costs.argmin()))
            continue

        absorbed = chain.pop()
        survivor = chain.pop()
        # Rounding could otherwise put a merge lower than one of its parts.
        heights[survivor] = max(costs[survivor], heights[absorbed], heights[survivor])
        merges.append(_Merge(absorbed, survivor, heights[survivor]))

        merged_mass = mass[absorbed] + mass[survivor]
        means[survivor] += (means[absorbed] - means[survivor]) * (mass[absorbed] / merged_mass)
        mass[survivor] = merged_mass
        is_absorbed[absorbed] = True
        if not chain:
            chain.append(survivor)
    return merges


def _merging_costs(means: Array, mass: Array, cluster: int, is_absorbed: Array) -> Array:
    """Return the cost of merging one cluster with each other; infinite where there is no other."""
    squared_distances = scipy.spatial.distance.cdist(means[[cluster]], means, "sqeuclidean")[0]
    pair_masses = mass * mass[cluster] / (mass + mass[cluster])
    costs = np.where(is_absorbed, np.inf, squared_distances * pair_masses)
    costs[cluster] = np.inf
    return costs


def _as_linkage(merges: list[_Merge]) -> Array:
    """Write merges that are in order as SciPy does, with a new node number for each."""
    n_points = len(merges) + 1
    nodes = np.arange(n_points)  # the node that each cluster is at present
    n_leaves = np.ones(n_points)
    tree = []
    for step, (absorbed, survivor, height) in enumerate(merges):
        n_leaves[survivor] += n_leaves[absorbed]
        first, second = sorted(nodes[[absorbed, survivor]])
        tree.append((first, second, height, n_leaves[survivor]))
        nodes[survivor] = n_points + step
    return np.array(tree, float)


def cut(tree: Array, n_clusters: int) -> Array:
    """Return each leaf's cluster, from 0, when the last ``n_clusters - 1`` merges are undone."""
    # SciPy cuts at a height, and so cannot part merges that are tied. Their turns never are.
    turns = np.arange(1, len(tree) + 1)
    tree_by_turn = np.column_stack([tree[:, :2], turns, tree[:, 3]])
    last_turn_kept = len(tree) - (n_clusters - 1)
    labels_from_one = scipy.cluster.hierarchy.fcluster(
        tree_by_turn, last_turn_kept + 0.5, criterion="distance"
    )
    return labels_from_one - 1
