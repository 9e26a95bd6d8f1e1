"""Remarks on blocks that may rule more axes than their weights suggest."""

import numpy as np

from ...phrasing import option, show
from .data import MFAData
from .fit import block_of_active

# With so many categories, one question has three dimensions. Our judgement: that is enough to fill
# a map, and a user who gave it one block's weight may not expect so.
_FEWEST_CATEGORIES_NOTED = 4


def lone_question_notes(data: MFAData) -> list[str]:
    """Name each block that is one question with many categories.

    The weights make only the blocks' first eigenvalues equal, and all of such a block's are tied.
    """
    blocks = data.blocks
    n_categories = np.bincount(block_of_active(data.categories, blocks))
    notes = []
    for name, kind, size, count in zip(
        blocks.names, blocks.kinds, blocks.sizes, n_categories, strict=True
    ):
        if kind == "categorical" and size == 1 and count >= _FEWEST_CATEGORIES_NOTED:
            notes.append(
                f"The block {show(name)} is one question with {count} categories. All of its "
                "dimensions are as strong as its first, so it can make several axes by itself. If "
                "it only describes the individuals, take the block out, and name its question in "
                + option("supplementary")
                + "."
            )
    return notes
