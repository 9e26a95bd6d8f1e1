"""Ward's tree, its cut, and k-means from there, as in FactoMineR's HCPC.

The tree suggests a number of clusters, and gives k-means a start that is not random. k-means then
moves the points that an early merge left in the wrong branch.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..aliases import Array
from ..linalg.partitions import group_means, nearest, rank_by_size, share_between, weighted_k_means
from ..linalg.ward import cut, small_groups, ward
from ..validation import check_count

# HCPC's defaults: it suggests from 3 to 10 clusters, and no more than half the number of points.
_FEWEST_SUGGESTED = 3
MOST_SUGGESTED = 10

# Our judgement. The tree takes time in the square of its leaves, and nobody reads more clusters.
MOST_LEAVES = 3000
MOST_CLUSTERS = 100

# Coordinates or distances that agree to so many decimals differ only by rounding errors.
SAME_DECIMALS = 9
_NO_INERTIA = 1e-12  # a smaller share is a rounding error, and nothing to divide by


@dataclass(frozen=True, kw_only=True)
class Partition:
    """Clusters of points, numbered from 0 for the heaviest, and the tree that they came from.

    Attributes
    ----------
    labels : array of shape (n_points,)
        Each point's cluster.
    centres : array of shape (n_clusters, n_dims)
        The centres on which k-means settled.
    shares : array of shape (n_clusters,)
        Each cluster's share of the weight.
    explained : float
        The share of the points' inertia that lies between the clusters.
    tree : array of shape (n_leaves - 1, 4)
        Ward's tree, as `linalg.ward.ward` returns it. A leaf is one point or a small group.
    leaf_of_point : array of shape (n_points,)
        Each point's leaf.
    cluster_of_leaf : array of shape (n_leaves,)
        The cluster that each leaf's branch grew into. k-means may have moved the leaf elsewhere.
    share_within : array of shape (n_leaves,)
        The share of the inertia within clusters, if the tree is cut into 1, 2, ... of them.
    candidates : sequence of int
        The numbers of clusters that this one was chosen from; only itself, if the user gave it.
    is_suggested : bool
        Whether the user left the number open.
    """

    labels: Array
    centres: Array
    shares: Array
    explained: float
    tree: Array
    leaf_of_point: Array
    cluster_of_leaf: Array
    share_within: Array
    candidates: Sequence[int]
    is_suggested: bool

    @property
    def n_points(self) -> int:
        return len(self.labels)

    @property
    def n_clusters(self) -> int:
        return len(self.shares)

    @property
    def n_dims(self) -> int:
        return self.centres.shape[1]

    @property
    def sizes(self) -> Array:
        """The number of points in each cluster, whatever their weights."""
        return np.bincount(self.labels)


def partition(points: Array, weights: Array, n_clusters: int | None) -> Partition:
    """Cluster weighted points, of shape (n_points, n_dims); by default into a suggested number."""
    if n_clusters is not None:
        check_count("n_clusters", n_clusters, 2)
    points = np.ascontiguousarray(points)  # or SciPy would copy them at every step of k-means
    mass = weights / weights.sum()

    leaf_of_point = _leaf_of_each(points, mass)
    leaves, leaf_mass = group_means(points, mass, leaf_of_point, leaf_of_point.max() + 1)
    _check_not_too_many(n_clusters or 2, len(leaves))
    tree = ward(leaves, leaf_mass)
    share_within = _share_within_each_cut(tree, _total_inertia(points, mass))

    candidates = [n_clusters] if n_clusters else _candidates(len(leaves), len(points))
    n_branches = _best_candidate(share_within, candidates)
    branch_of_leaf = cut(tree, n_branches)

    start, _ = group_means(leaves, leaf_mass, branch_of_leaf, n_branches)
    if len(points) > MOST_LEAVES:
        # It is quicker to go most of the way with the leaves alone.
        start, _ = weighted_k_means(leaves, leaf_mass, start)
    _check_none_is_empty(points, start)
    centres, labels = weighted_k_means(points, mass, start)

    ranks = rank_by_size(labels, mass)
    labels = ranks[labels]
    return Partition(
        labels=labels,
        centres=centres[np.argsort(ranks)],
        shares=np.bincount(labels, mass),
        explained=share_between(points, mass, labels),
        tree=tree,
        leaf_of_point=leaf_of_point,
        cluster_of_leaf=ranks[branch_of_leaf],
        share_within=share_within,
        candidates=candidates,
        is_suggested=n_clusters is None,
    )


def _leaf_of_each(points: Array, mass: Array) -> Array:
    """Put the points in the tree's leaves: the distinct points, or small groups of many."""
    if len(points) > MOST_LEAVES:
        return small_groups(points, mass, MOST_LEAVES)
    rounded = points.round(SAME_DECIMALS) + 0.0  # which turns -0.0 into 0.0
    _, leaf_of_point = np.unique(rounded, axis=0, return_inverse=True)
    return leaf_of_point.ravel()  # its shape depends on NumPy's version


def _check_not_too_many(n_clusters: int, n_leaves: int) -> None:
    if n_clusters <= min(n_leaves, MOST_CLUSTERS):
        return
    if n_leaves < MOST_CLUSTERS:
        reason = f"there are only {n_leaves} distinct points on these axes"
    else:
        reason = f"the limit is {MOST_CLUSTERS}"
    raise ValueError(f"{n_clusters:,} clusters are too many: {reason}. Ask for fewer clusters.")


def _check_none_is_empty(points: Array, centres: Array) -> None:
    """Refuse a start for k-means in which some centre is the nearest to no point."""
    n_occupied = len(np.unique(nearest(points, centres)))
    if n_occupied < len(centres):
        raise ValueError(
            f"The points do not fall into {len(centres)} clusters. Ask for another number of "
            "clusters."
        )


def _total_inertia(points: Array, mass: Array) -> Array:
    centroid = mass @ points
    return mass @ ((points - centroid) ** 2).sum(axis=1)


def _share_within_each_cut(tree: Array, total_inertia: Array) -> Array:
    """Return the share of the inertia that lies within 1, 2, ... clusters of the tree.

    Undoing a merge moves its height from the inertia within clusters to that between them.
    """
    heights_from_top = tree[::-1, 2]
    inertia_between = np.append(0, heights_from_top.cumsum())
    return (1 - inertia_between / total_inertia).clip(min=0)


def inertia_ratios(share_within: Array) -> Array:
    """Return ``W(k) / W(k - 1)`` for k = 2, 3, ..., where W(k) is the inertia within k clusters."""
    return share_within[1:] / np.maximum(share_within[:-1], _NO_INERTIA)


def _candidates(n_leaves: int, n_points: int) -> list[int]:
    """List the numbers of clusters that may be suggested: 3 to 10, or 2 for very few points."""
    most = min(MOST_SUGGESTED, n_leaves, n_points // 2)
    if most < _FEWEST_SUGGESTED:
        return [2]
    return list(range(_FEWEST_SUGGESTED, most + 1))


def _best_candidate(share_within: Array, candidates: Sequence[int]) -> int:
    """Return the number whose last split most reduces the inertia within clusters, as a ratio."""
    ratios = inertia_ratios(share_within)
    return min(candidates, key=lambda n_clusters: ratios[n_clusters - 2])  # the first is for 2
