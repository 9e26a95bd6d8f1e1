"""Ward's tree, its cut, and k-means from there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..aliases import Array
from ..linalg.partitions import by_size, consolidate, group_means, nearest, share_between
from ..linalg.ward import cut, small_groups, ward
from ..validation import check_count

MOST_LEAVES = 3000
MOST_SUGGESTED = 10
_MOST_CLUSTERS = 100


@dataclass(frozen=True)
class Partition:
    """Each point's cluster, from 0 for the largest, and the tree that it came from."""

    labels: Array
    centres: Array
    shares: Array
    explained: float
    tree: Array
    branches: Array  # the cluster that each leaf's branch of the tree grew into
    within: Array  # the share of the inertia within the tree's 1, 2, ... clusters
    candidates: Sequence[int]  # the numbers of clusters that this one was chosen from
    is_suggested: bool


def partition(points: Array, weights: Array, n_clusters: int | None) -> Partition:
    """Cluster weighted points. Very many are first put into small groups, as the tree's leaves."""
    if n_clusters is not None:
        check_count("n_clusters", n_clusters, 2)
    points, mass = np.ascontiguousarray(points), weights / weights.sum()
    if len(points) > MOST_LEAVES:
        leaf = small_groups(points, mass, MOST_LEAVES)
    else:
        leaf = np.unique(points.round(9) + 0.0, axis=0, return_inverse=True)[1].ravel()
    leaves, leaf_mass = group_means(points, mass, leaf, leaf.max() + 1)
    if (n_clusters or 2) > (most := min(len(leaves), _MOST_CLUSTERS)):
        why = "the limit is" if most == _MOST_CLUSTERS else "the points that differ allow"
        raise ValueError(f"{n_clusters or 2:,} clusters are too many: {why} {most}. Ask for fewer.")
    tree, total = ward(leaves, leaf_mass), mass @ ((points - mass @ points) ** 2).sum(axis=1)
    within = (1 - np.append(0, tree[::-1, 2].cumsum()) / total).clip(0)
    candidates = [n_clusters] if n_clusters else _candidates(len(within), len(points))
    k = _suggested(within, candidates)
    branches = cut(tree, k)
    centres = group_means(leaves, leaf_mass, branches, k)[0]
    if len(points) > MOST_LEAVES:  # most of the way is quicker to go with the leaves
        centres = consolidate(leaves, leaf_mass, centres)[0]
    if len(np.unique(nearest(points, centres))) < k:
        raise ValueError(f"The points do not fall into {k} clusters. Ask for another number.")
    centres, labels = consolidate(points, mass, centres)
    rank = by_size(labels, mass)
    labels, centres = rank[labels], centres[np.argsort(rank)]
    return Partition(
        labels=labels,
        centres=centres,
        shares=np.bincount(labels, mass),
        explained=share_between(points, mass, labels),
        tree=tree,
        branches=rank[branches],
        within=within,
        candidates=candidates,
        is_suggested=n_clusters is None,
    )


def _candidates(n_leaves: int, n_points: int) -> list[int]:
    """List the numbers of clusters that may be suggested: 3 to 10, or 2 for very few points."""
    most = min(MOST_SUGGESTED, n_leaves, n_points // 2)
    return list(range(3, most + 1)) or [2]


def _suggested(within: Array, candidates: Sequence[int]) -> int:
    """Return the number whose last split most reduces the inertia within clusters, as a ratio."""
    return min(candidates, key=lambda count: within[count - 1] / max(within[count - 2], 1e-12))
