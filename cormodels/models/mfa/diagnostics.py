"""Remarks on blocks whose weights do not have the effect that a user would expect."""

import numpy as np

from ...exceptions import DesignWarning
from ...notices import warn
from ...phrasing import listing, option, show
from ...report import label_text
from ..mca.diagnostics import RARE
from ..mca.pooling import is_rarer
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
    notes: list[str] = []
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


def warn_of_undone_exclusions(data: MFAData) -> None:
    """Warn of each block whose weight gives back the inertia that ``exclude=`` took from it.

    A question that keeps one category still sets those who chose it against the rest, and only its
    inertia shrinks, to the share that was excluded. If that is all that a block holds, its first
    eigenvalue shrinks likewise, and its weight grows to make up for that. For a lone question
    the two cancel exactly. For several, the harm is where all the excluded answers are rare.
    """
    categories = data.categories
    is_common = ~is_rarer(data.burt.shares, RARE)
    for b, name in enumerate(data.blocks.names):
        members = np.flatnonzero(data.blocks.of_question == b)
        in_block = np.isin(categories.term, members)
        is_excluded = in_block & categories.excluded
        each_keeps_one = np.count_nonzero(in_block & categories.active) == len(members)
        each_has_lost_one = np.isin(members, categories.term[is_excluded]).all()
        if not (each_keeps_one and each_has_lost_one):
            continue
        if len(members) > 1 and is_common[is_excluded].any():  # as when only ticks are kept
            continue

        excluded = categories.index[is_excluded]
        warn(
            "exclusion-undone",
            f"Excluding {listing(map(label_text, excluded), 5)} does not keep those answers out of "
            f"the axes. What is left of the block {show(name)} only tells who gave them, and the "
            "block's weight brings that back to full strength.",
            mend="Take the block out. Put its questions in a larger block, or name them in "
            + option("supplementary")
            + ".",
            place=excluded,
            category=DesignWarning,
        )
