"""Levels that seem mistyped, as 1500 for 15.00 does among prices of 10, 15 and 20."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..aliases import Array

_MOST_SLIPS_AT_AN_END = 3  # different values
_LONGEST_CODE = 2  # letters

# A gap is measured in lengths of the range that the other values have.
_FAR = 2  # as for the codes of `missing_codes`
_CLEARLY_APART = 0.5
# A level that was meant is shown about as often as the others. A far one is doubted at under half
# of their mean, or in one row of a hundred. A nearer one must be far rarer than the rarest.
_SHARE_OF_USUAL_COUNT = 0.5
_SHARE_OF_ROWS = 0.01
_SHARE_OF_LEAST_COUNT = 0.1


def find_slips(values: Array, counts: Array) -> Array:
    """Mark the rare values, among an attribute's distinct ones, that stretch its range.

    `counts` says how often each was shown, or its share of the rows.
    """
    rising = np.argsort(values)
    is_slip = np.zeros(len(values), bool)
    # The high end comes first, since a slip there can hide one at the low end.
    for order in (rising, rising[::-1]):
        order = order[~is_slip[order]]
        n_slips = _count_at_end(values[order], counts[order])
        is_slip[order[len(order) - n_slips :]] = True
    return is_slip


def _count_at_end(values: Array, counts: Array) -> int:
    """Return how many of the last values are slips, trying the most first."""
    for n_slips in range(min(_MOST_SLIPS_AT_AN_END, len(values) - 2), 0, -1):
        others = counts[:-n_slips]
        gap = abs(values[-n_slips] - values[-n_slips - 1])
        lengths = gap / abs(values[-n_slips - 1] - values[0])
        count = counts[-n_slips:].max()

        is_rare = count <= max(_SHARE_OF_USUAL_COUNT * others.mean(), _SHARE_OF_ROWS * counts.sum())
        is_far_rarer = count <= _SHARE_OF_LEAST_COUNT * others.min()
        if (lengths > _FAR and is_rare) or (lengths > _CLEARLY_APART and is_far_rarer):
            return n_slips
    return 0


def find_two_spellings(labels: Iterable[Any]) -> tuple[str, str] | None:
    """Find two labels that differ only in their capitals, or in the spaces round them."""
    first_spelling: dict[str, str] = {}
    for label in labels:
        if not isinstance(label, str):
            continue
        word = label.strip()
        # Codes such as "A" and "a", or "Mb" and "MB", may well differ on purpose.
        if len(word) > _LONGEST_CODE:
            word = word.casefold()
        if word in first_spelling:
            return first_spelling[word], label
        first_spelling[word] = label
    return None
