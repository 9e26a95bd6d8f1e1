"""Ward's tree as SciPy writes it, with a leaf for every point.

The tree that was grown has a leaf for each distinct point, or for each small group of very many.
Here the members of such a leaf are first joined at height 0, so that SciPy's functions return an
entry for each point, in the order of the data.
"""

import numpy as np

from ..aliases import Array


def linkage_of_points(tree: Array, leaf_of_point: Array) -> Array:
    """Return SciPy's linkage matrix, from a tree whose heights are inertias under masses of sum 1.

    SciPy's height is the root of twice the sum of squares that a merge adds.
    """
    n_points = len(leaf_of_point)
    within_leaves, node_of_leaf = _join_within_leaves(leaf_of_point)

    # The grown tree's nodes are its leaves and then its merges, which now come after those above.
    new_nodes = n_points + len(within_leaves) + np.arange(len(tree))
    renumbered = np.concatenate([node_of_leaf, new_nodes])
    children = tree[:, :2].astype(np.intp)
    sizes = np.bincount(leaf_of_point).tolist()
    for first, second in children:
        sizes.append(sizes[first] + sizes[second])

    heights = np.sqrt(2 * n_points * tree[:, 2])
    between_leaves = np.column_stack(
        [np.sort(renumbered[children], axis=1), heights, sizes[len(node_of_leaf) :]]
    )
    return np.vstack([within_leaves, between_leaves])


def _join_within_leaves(leaf_of_point: Array) -> tuple[Array, Array]:
    """Return the merges that make each leaf one node, and those nodes.

    Neighbours are paired in rounds. One long chain would be too deep for SciPy's `dendrogram`,
    which calls itself for every level.
    """
    nodes = np.argsort(leaf_of_point, kind="stable")
    leaves = leaf_of_point[nodes]
    sizes = np.ones(len(nodes))
    next_node = len(nodes)
    merges = [np.empty((0, 4))]
    while True:
        place_in_leaf = np.arange(len(leaves)) - np.searchsorted(leaves, leaves)
        is_second = place_in_leaf % 2 == 1
        second = np.flatnonzero(is_second)
        if not len(second):
            return np.vstack(merges), nodes
        first = second - 1
        sizes[first] += sizes[second]
        pairs = np.sort(np.column_stack([nodes[first], nodes[second]]), axis=1)
        merges.append(np.column_stack([pairs, np.zeros(len(first)), sizes[first]]))

        nodes[first] = next_node + np.arange(len(first))
        next_node += len(first)
        nodes = nodes[~is_second]
        leaves = leaves[~is_second]
        sizes = sizes[~is_second]
