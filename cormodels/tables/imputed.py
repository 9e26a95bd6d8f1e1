"""An indicator matrix whose gaps are filled with fractions, and which is still never built.

Where row i lacks question q, the cell of each of that question's levels k holds ``x_i · b_k``. The
row's *predictors* x_i are a constant and a few scores, and b_k are the level's *coefficients*. So
the completed matrix is Z plus one term for each predictor s::

    Z + sum over s of  diag(x_s) M B_s

M marks the gaps, as rows by questions. B_s, questions by levels, has each level's coefficient in
the row of its question. M is itself an indicator matrix, so every product is again a count.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from ..aliases import Array
from .indicator import Indicator


class GapMatrix:
    """M: which of the first variables each row of an indicator matrix lacks.

    Parameters
    ----------
    indicator : Indicator
        Z, in which a gap is a level like any other.
    is_gap : sequence of ndarray of bool, (rows,)
        For each of those variables, the rows that lack it.
    """

    def __init__(self, indicator: Indicator, is_gap: Sequence[Array]) -> None:
        self.indicator = indicator
        self.is_gap = is_gap
        self.n_questions = len(is_gap)
        # Each question has a column for "answered" and then one for "gap".
        self._flags = Indicator([marks.view(np.uint8) for marks in is_gap], [2] * len(is_gap))

    def dot(self, table: Array) -> Array:
        """Return M @ table."""
        by_flag = np.zeros((2 * self.n_questions, *table.shape[1:]))
        by_flag[1::2] = table
        return self._flags.dot(by_flag)

    def totals(self, values: Array) -> Array:
        """Return M' @ values."""
        return self._flags.totals(values)[1::2]

    def cross(self, codes: Array, size: int, weights: Array) -> Array:
        """Return M'WY, for the indicator matrix Y of one more variable."""
        return self._flags.cross(codes, size, weights)[1::2]

    def gram(self, weights: Array) -> Array:
        """Return M'WM."""
        return self._flags.gram(weights)[1::2, 1::2]

    def with_levels(self, weights: Array) -> Array:
        """Return Z'WM, by counting each row once for each of its gaps."""
        question, row, rows_of_gaps = self._each_gap
        return rows_of_gaps.cross(question, self.n_questions, weights[row])

    @cached_property
    def _each_gap(self) -> tuple[Array, Array, Indicator]:
        question, row = np.nonzero(self.is_gap)
        return question, row, self.indicator.take(row)

    @cached_property
    def patterns(self) -> tuple[Array, Array]:
        """The distinct rows of M, and which of them each row is."""
        pattern_of_row = np.zeros(self.indicator.n_rows, dtype=np.intp)
        for pack in self._flags.packs:  # numbering afresh each time keeps the codes small
            pattern_of_row, _ = pd.factorize(pattern_of_row * pack.size + pack.codes)
        _, example_rows = np.unique(pattern_of_row, return_index=True)
        distinct = np.column_stack([marks[example_rows] for marks in self.is_gap])
        return distinct.astype(float), pattern_of_row


class ImputedIndicator(Indicator):
    """The completed matrix, with all the products of `Indicator`.

    The level that stands for a gap keeps its 1, and callers leave that column out.

    Parameters
    ----------
    gaps : GapMatrix
        Z and M.
    predictors : ndarray, (rows, predictors)
        The x_i.
    coefficients : ndarray, (levels, predictors)
        The b_k, which are 0 for the levels of any variable that is not imputed.
    """

    def __init__(self, gaps: GapMatrix, predictors: Array, coefficients: Array) -> None:
        super().__init__(gaps.indicator.codes, gaps.indicator.sizes)
        self.gaps = gaps
        self.predictors = predictors
        self.coefficients = coefficients
        variable_of_level = np.repeat(np.arange(len(self.sizes)), self.sizes)
        in_question = variable_of_level == np.arange(gaps.n_questions)[:, None]
        self._blocks = in_question * coefficients.T[:, None, :]  # each B_s

    def take(self, rows: Array) -> "ImputedIndicator":
        is_gap = [marks[rows] for marks in self.gaps.is_gap]
        gaps = GapMatrix(self.gaps.indicator.take(rows), is_gap)
        return ImputedIndicator(gaps, self.predictors[rows], self.coefficients)

    def fractions(self) -> tuple[Array, Array, Array]:
        """Return the row, the column and the value of every cell that was filled."""
        is_filled = self._blocks.any(axis=0)
        cells = [
            np.meshgrid(np.flatnonzero(marks), np.flatnonzero(levels))
            for marks, levels in zip(self.gaps.is_gap, is_filled, strict=True)
        ]
        rows = np.concatenate([of_rows.ravel() for of_rows, _ in cells])
        columns = np.concatenate([of_columns.ravel() for _, of_columns in cells])
        values = np.einsum("is,is->i", self.predictors[rows], self.coefficients[columns])
        return rows, columns, values

    def gram(self, weights: Array | None = None) -> Array:
        return self.gaps.indicator.gram(weights) + self.gram_of_fractions(weights)

    def gram_of_fractions(self, weights: Array | None) -> Array:
        """Return what the fractions add to the Burt table, with the answers and each other."""
        x = self.predictors.T
        weighted = x if weights is None else x * weights
        # Half of a symmetric sum, whose other half is its transpose.
        half = np.zeros((self.n_columns, self.n_columns))
        for s, block in enumerate(self._blocks):
            half += self.gaps.with_levels(weighted[s]) @ block
        for s, t in combinations_with_replacement(range(len(x)), 2):
            products = self._blocks[s].T @ self.gaps.gram(weighted[s] * x[t]) @ self._blocks[t]
            half += products / 2 if s == t else products
        return half + half.T

    def cross(self, codes: Array, size: int, weights: Array | None = None) -> Array:
        table = self.gaps.indicator.cross(codes, size, weights)
        for x, block in zip(self.predictors.T, self._blocks, strict=True):
            weighted = x if weights is None else x * weights
            table += block.T @ self.gaps.cross(codes, size, weighted)
        return table

    def dot(self, table: Array) -> Array:
        sums = self.gaps.indicator.dot(table)
        for x, block in zip(self.predictors.T, self._blocks, strict=True):
            sums += (self.gaps.dot(block @ table).T * x).T
        return sums

    def dot_of_squares(self, column: Array) -> Array:
        sums = self.gaps.indicator.dot(column)
        x = self.predictors.T
        for s, t in combinations_with_replacement(range(len(x)), 2):
            by_question = (self._blocks[s] * self._blocks[t]) @ column
            times = 1 if s == t else 2
            sums += times * x[s] * x[t] * self.gaps.dot(by_question)
        return sums

    def totals(self, values: Array) -> Array:
        sums = self.gaps.indicator.totals(values)
        for x, block in zip(self.predictors.T, self._blocks, strict=True):
            sums += block.T @ self.gaps.totals(x[:, None] * values)
        return sums
