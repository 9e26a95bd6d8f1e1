"""The weights that balance the blocks (Escofier and Pagès, 1994).

Each block's weight is divided by the first eigenvalue of the block alone. Then no block can give an
axis more inertia than 1, however many questions it has. The block's own analysis needs no counting
of its own, since its table is a part of the Burt table.
"""

from dataclasses import replace

import numpy as np

from ...aliases import Array
from ..mca.burt import Burt
from ..mca.categories import Categories
from ..mca.ordinal import Search, with_scores
from ..mca.weights import ColumnWeights
from .blocks import Blocks


def block_of_active(categories: Categories, blocks: Blocks) -> Array:
    """Return the position of each active category's block."""
    return blocks.of_question[categories.term[categories.active]]


def one_block(
    burt: Burt, categories: Categories, is_member: Array, search: Search
) -> tuple[Burt, Categories]:
    """Return the problem in which only some questions shape the axes. `is_member` marks them.

    Ordinal ones get the scores that give their first axis the most inertia, so that no other scores
    can give the block more.
    """
    in_block = np.isin(categories.term, np.flatnonzero(is_member))
    of_block = replace(
        categories,
        excluded=categories.excluded | ~in_block,
        in_ordinal=categories.in_ordinal & in_block,
    )
    weights = replace(burt.weights, active=np.flatnonzero(of_block.active))
    table, _ = with_scores(replace(burt, weights=weights), of_block, n_dims=1, search=search)
    return table, of_block


def first_eigenvalues(burt: Burt, categories: Categories, blocks: Blocks, search: Search) -> Array:
    """Return the most inertia that each block can give to an axis, under the table's weights."""
    first = np.zeros(len(blocks))
    for b in range(len(blocks)):
        table, _ = one_block(burt, categories, blocks.of_question == b, search)
        first[b] = table.solve(1).eigenvalues.max(initial=0)
    return first


def balanced(burt: Burt, categories: Categories, blocks: Blocks, search: Search) -> Burt:
    """Return the table of the same counts, in which each block's first eigenvalue is 1."""
    first = first_eigenvalues(burt, categories, blocks, search)
    # In a resample a block may not vary. It then has no inertia, whatever it weighs.
    first[first == 0] = 1
    # Those eigenvalues were divided by the table's W, and the new table's W is 1.
    of_question = burt.weights.of_question / burt.weights.total / first[blocks.of_question]
    return burt.reweighed(ColumnWeights.of(categories, of_question, are_averaged=False))
