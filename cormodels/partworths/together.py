"""Which levels of different terms were shown together.

The rows tell that best. But data that came in chunks leave only their table of pairs of levels.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..aliases import Array

# Our judgement: a smaller share of the observations is the rounding error of none.
_NO_MASS = 1e-12
_BLOCK_ROWS = 100_000  # at a time, so that the memory does not grow with the rows


class MarkedLevels(NamedTuple):
    """Some levels of one term."""

    term: int
    is_marked: Array  # of each of its levels


class Together(Protocol):
    """What is known of the levels that products had."""

    def overlaps(self, marks: Sequence[MarkedLevels]) -> Array:
        """Return, for each pair of marks, how many products had both, or their share."""

    def cells(self, terms: Sequence[int]) -> Array:
        """Return the combinations of these terms' levels that occur, as (n_cells, n_terms)."""


class InRows(NamedTuple):
    """The levels of each row."""

    codes: Sequence[Array]  # for each term

    def overlaps(self, marks: Sequence[MarkedLevels]) -> Array:
        """Count the rows that have both marks of each pair."""
        counts = np.zeros((len(marks), len(marks)))
        for start in range(0, len(self.codes[0]), _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            by_mark = [is_marked[self.codes[term][rows]] for term, is_marked in marks]
            has_mark = np.array(by_mark, np.float32)
            counts += has_mark @ has_mark.T
        return counts

    def cells(self, terms: Sequence[int]) -> Array:
        """Return the distinct rows of these terms."""
        cell_of_row = np.zeros(len(self.codes[0]), np.int64)
        for term in terms:
            codes = self.codes[term].astype(np.int64)
            combined = cell_of_row * (codes.max() + 1) + codes
            _, first_rows, cell_of_row = np.unique(combined, return_index=True, return_inverse=True)
        return np.column_stack([self.codes[term][first_rows] for term in terms])


class InTable(NamedTuple):
    """The share of the observations that have each pair of levels."""

    joint: Array  # levels by levels, term after term
    spans: Sequence[slice]  # where each term's levels lie

    def overlaps(self, marks: Sequence[MarkedLevels]) -> Array:
        """Sum the shares of the marked levels."""
        summing = np.zeros((len(marks), len(self.joint)))
        for row, (term, is_marked) in zip(summing, marks, strict=True):
            row[self.spans[term]] = is_marked
        return summing @ self.joint @ summing.T

    def cells(self, terms: Sequence[int]) -> Array:
        """Return the combinations in which every pair occurs, and that the margins have room for.

        With a dummy for every brand, any two are sometimes off together, but never all of them.
        """
        positions = np.arange(len(self.joint))
        cells = positions[self.spans[terms[0]], None]
        for term in terms[1:]:
            levels = positions[self.spans[term]]
            goes_with_all = (self.joint[:, levels] > 0)[cells].all(axis=1)
            cell, level = np.nonzero(goes_with_all)
            cells = np.column_stack([cells[cell], levels[level]])

        used_levels = np.unique(cells)
        has_level = (cells == used_levels[:, None, None]).any(axis=2).astype(float)
        cell_mass = np.linalg.lstsq(has_level, self.joint.diagonal()[used_levels], rcond=None)[0]
        starts = [self.spans[term].start for term in terms]
        return cells[np.abs(cell_mass) > _NO_MASS] - starts
