"""Ordering each task's items so that every item is shown equally often in every position.

An item's showings are taken in *rounds* of as many as a task has positions. No task and no round
may then use a position twice. That is a colouring of the edges of a bipartite graph, which always
exists by König's theorem. So an item's counts in any two positions differ by one at most.
"""

import numpy as np

from ...aliases import Array

_FREE = -1


def balance_positions(sets: Array, rng: np.random.Generator) -> Array:
    """Return the same sets, of shape (tasks, alternatives), each in a new order."""
    n_tasks, n_positions = sets.shape
    sets = rng.permuted(sets, axis=1)
    rounds = _number_rounds(sets)
    item_of_round = np.empty(rounds.max() + 1, dtype=sets.dtype)
    item_of_round[rounds] = sets

    # The graph's nodes are the tasks and then the rounds. Each has a partner in each position.
    partners = [[_FREE] * n_positions for _ in range(n_tasks + len(item_of_round))]
    for task, its_rounds in enumerate((n_tasks + rounds).tolist()):
        for item_round in its_rounds:
            position = partners[task].index(_FREE)
            _vacate(partners, item_round, position)
            partners[task][position] = item_round
            partners[item_round][position] = task
    return item_of_round[np.array(partners[:n_tasks]) - n_tasks]


def _number_rounds(sets: Array) -> Array:
    """Give each showing the number of its round, counting through all the items."""
    rounds = np.empty_like(sets)
    n_rounds = 0
    for item in np.unique(sets):
        is_item = sets == item
        own_rounds = np.arange(is_item.sum()) // sets.shape[1]
        rounds[is_item] = n_rounds + own_rounds
        n_rounds += own_rounds[-1] + 1
    return rounds


def _vacate(partners: list[list[int]], node: int, position: int) -> None:
    """Free a node's position, by exchanging it with a free one along the path that uses both."""
    if partners[node][position] == _FREE:
        return
    other = partners[node].index(_FREE)
    while node != _FREE:
        own = partners[node]
        node = own[position]
        own[position], own[other] = own[other], own[position]
        position, other = other, position
