"""Filling a row's gaps from its other answers, on axes that have been fitted.

A row with the principal coordinates f is expected to have, in the column of category k::

    p_k (1 + sum over s of  shrinkage_s f_s y_ks)

Here p_k is the category's share and y_k its standard coordinates. Without the shrinkage this is the
reconstitution formula of correspondence analysis. The fractions of one question add up to 1. They
are not clipped, so a few lie a little below 0 or above 1.

The fractions depend on f, and f on the fractions. Both relations are linear, so each row has one
small system of equations to solve.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...aliases import Array
from ...linalg import reciprocal
from ...tables import IndicatorWithNumbers
from ...tables.imputed import GapMatrix, ImputedIndicator
from .burt import Burt, BurtAxes
from .categories import NO_CATEGORY, Categories


@dataclass(frozen=True, kw_only=True)
class Imputer:
    """What fills the gaps of any row.

    Attributes
    ----------
    coefficients : sequence of ndarray, (levels, 1 + dimensions)
        For each question, a level's fraction at the origin, and its slope along each axis.
    steps : sequence of ndarray, (levels, dimensions)
        For each question, what a 1 in a level's column adds to a row's coordinates.
    centre : ndarray, (dimensions,)
        What the average row's steps add up to.
    """

    coefficients: Sequence[Array]
    steps: Sequence[Array]
    centre: Array

    @classmethod
    def of(cls, burt: Burt, axes: BurtAxes, shrinkage: Array, categories: Categories) -> Self:
        """Take the first axes of a Burt table, as many as have a `shrinkage`."""
        n_dims = len(shrinkage)
        standard = axes.standard[:, :n_dims]
        singular_values = np.sqrt(axes.eigenvalues[:n_dims])
        # Excluded categories get their fractions too, from their places as supplementary points.
        principal = burt.place(np.arange(len(burt.mass)), standard, singular_values)
        slopes = burt.shares[:, None] * principal * shrinkage * reciprocal(singular_values)
        coefficients = np.column_stack([burt.shares, slopes])
        coefficients[categories.in_linear] = 0  # the mean stands in for a missing number

        n_questions = len(burt.weights.of_question)
        steps = burt.weights.of_active[:, None] * standard / burt.weights.total
        return cls(
            coefficients=[
                _on_first_levels(coefficients, of_level)
                for of_level in categories.of_level[:n_questions]
            ],
            steps=categories.scatter(steps, n_questions),
            centre=burt.centre @ standard,
        )

    @classmethod
    def of_shares(cls, level_counts: Array, categories: Categories, n_questions: int) -> Self:
        """Make the imputer of no axes, which gives every gap the shares of those who answered."""
        counts = categories.gather(level_counts)
        shares = counts * reciprocal(np.bincount(categories.term, counts))[categories.term]
        shares[categories.in_linear] = 0
        of_questions = categories.of_level[:n_questions]
        return cls(
            coefficients=[_on_first_levels(shares[:, None], of_level) for of_level in of_questions],
            steps=[np.empty((len(of_level), 0)) for of_level in of_questions],
            centre=np.empty(0),
        )

    @property
    def n_dims(self) -> int:
        """The number of axes that fill the gaps."""
        return len(self.centre)

    def complete(self, rows: IndicatorWithNumbers, gaps: GapMatrix) -> IndicatorWithNumbers:
        """Return the rows with their gaps filled. They may have further levels and variables."""
        sizes = rows.indicator.sizes
        # For each question, what its fractions add to f at the origin, and then per unit of f.
        effects = np.array(
            [
                steps.T @ coefficients
                for steps, coefficients in zip(self.steps, self.coefficients, strict=True)
            ]
        )
        patterns, pattern_of_row = gaps.patterns
        of_patterns = np.tensordot(patterns, effects, axes=1)
        at_origin = of_patterns[:, :, 0]
        feedback = of_patterns[:, :, 1:]

        # f = known + feedback f, so f = (I - feedback)⁻¹ known.
        known = rows.dot(_stacked(self.steps, sizes)) - self.centre + at_origin[pattern_of_row]
        inverses = np.linalg.inv(np.eye(self.n_dims) - feedback)
        coordinates = np.einsum("ist,it->si", inverses[pattern_of_row], known)

        # They are stacked as rows and then turned, so that each predictor is contiguous.
        predictors = np.vstack([np.ones(len(known)), coordinates]).T
        completed = ImputedIndicator(gaps, predictors, _stacked(self.coefficients, sizes))
        return replace(rows, indicator=completed)


def find_gaps(rows: IndicatorWithNumbers, of_level: Sequence[Array]) -> GapMatrix:
    """Mark the answers that have no category. `of_level` gives each question's categories.

    New rows have a spare last level for such answers.
    """
    is_gap = []
    for categories, codes in zip(of_level, rows.indicator.codes, strict=False):
        has_no_category = np.append(categories == NO_CATEGORY, True)
        is_gap.append(has_no_category[codes])
    return GapMatrix(rows.indicator, is_gap)


def _on_first_levels(by_category: Array, of_level: Array) -> Array:
    """Give each category's row to the first of its levels, so that a pooled one counts once."""
    categories, first_levels = np.unique(of_level, return_index=True)
    is_real = categories != NO_CATEGORY
    by_level = np.zeros((len(of_level), by_category.shape[1]))
    by_level[first_levels[is_real]] = by_category[categories[is_real]]
    return by_level


def _stacked(tables: Sequence[Array], sizes: Sequence[int]) -> Array:
    """Stack the questions' tables for variables of these sizes, with zeros for what they lack."""
    stacked = np.zeros((sum(sizes), tables[0].shape[1]))
    starts = np.cumsum([0, *sizes])
    for table, start in zip(tables, starts, strict=False):
        stacked[start : start + len(table)] = table
    return stacked
