"""Linking item sets, so that every item is compared with every other by way of some tasks.

Versions that are too short to link the items alone may leave them in separate *groups*. Take the
tasks and the items as the nodes of a graph, with an edge for each showing. If there are enough
tasks to estimate the utilities, some group then has a circle. Swapping an item on that circle for
one from another group joins the two, and changes no item's count.
"""

import numpy as np
import scipy

from ...aliases import Array


def link_items(sets: Array, n_items: int) -> Array:
    """Return sets of the same shape, versions by tasks by alternatives, that form one group."""
    n_versions, n_tasks, n_alternatives = sets.shape
    items = sets.flatten()  # by place
    task = np.arange(len(items)) // n_alternatives
    version = task // n_tasks
    task_nodes = n_items + task
    n_nodes = n_items + n_versions * n_tasks

    while True:
        edges = (np.ones(len(items)), (items.astype(np.int32), task_nodes.astype(np.int32)))
        graph = scipy.sparse.csr_matrix(edges, shape=(n_nodes, n_nodes))
        n_groups, group = scipy.sparse.csgraph.connected_components(graph, directed=False)
        if n_groups == 1:
            return items.reshape(sets.shape)

        # An edge that a spanning forest does without lies on a circle.
        forest = scipy.sparse.csgraph.minimum_spanning_tree(graph)
        is_needed = np.asarray((forest + forest.T)[items, task_nodes]).ravel() > 0
        if is_needed.all():  # so few tasks are accepted only if "none" links their items
            return items.reshape(sets.shape)
        spare = np.flatnonzero(~is_needed)[0]
        partners = np.flatnonzero(group[items] != group[items[spare]])

        # The best partner leaves both versions as balanced as they were.
        counts = np.zeros((n_versions, n_items))
        np.add.at(counts, (version, items), 1)
        crowding = counts[version[spare], items[partners]] + counts[version[partners], items[spare]]
        crowding[version[partners] == version[spare]] = -1
        partner = partners[crowding.argmin()]
        items[[spare, partner]] = items[[partner, spare]]
