"""How a table was sampled: the independent units whose counts add up to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix
from .indicator import Indicator
from .rows import Rows


@dataclass(frozen=True)
class Units:
    """What each kind of unit adds to the table's cells, and how many there are of each kind."""

    noun: str
    cells: Matrix  # sparse, kinds × (rows · columns)
    frequency: Array
    shape: tuple[int, int]

    @classmethod
    def of_cells(cls, table: Array) -> Self:
        """Take every count in the table as an observation of its own."""
        filled = np.flatnonzero(table)
        cells = _sparse(np.ones(len(filled)), np.arange(len(filled)), filled, table.size)
        return cls("cells", cells, table.ravel()[filled], (len(table), table.shape[1]))

    @classmethod
    def of_table_rows(cls, table: Array, weights: Array) -> Self:
        """Take every row of the table as one respondent, or as many as its whole weight says."""
        frequency = weights if np.array_equal(weights, np.rint(weights)) else np.ones(len(table))
        filled = np.flatnonzero(table)
        each = (table / frequency[:, None]).ravel()[filled]
        cells = _sparse(each, filled // table.shape[1], filled, table.size)
        return cls("rows", cells, frequency, (len(table), table.shape[1]))

    @classmethod
    def of_rows(
        cls, rows: Rows, heights: Sequence[int], widths: Sequence[int], frequencies: bool
    ) -> Self:
        """Take the respondents, or else the observations, behind a concatenated table."""
        split, shape = len(heights), (sum(heights), sum(widths))
        down = Indicator(rows.codes[:split], heights, 1).positions()
        across = Indicator(rows.codes[split:], widths, 1).positions()
        where = (down[:, :, None] * shape[1] + across[:, None, :]).reshape(len(rows), -1)
        weights, noun = rows.weights_or_ones, "observations"
        if rows.groups is not None:
            unit, frequency, noun = rows.groups, np.ones(rows.groups.max() + 1), "respondents"
        elif frequencies:
            where, pattern = np.unique(where, axis=0, return_inverse=True)
            unit, frequency = np.arange(len(where)), np.bincount(pattern.ravel(), weights)
            weights = np.ones(len(where))
        else:
            unit, frequency = np.arange(len(rows)), np.ones(len(rows))
        each = where.shape[1]
        cells = _sparse(weights.repeat(each), unit.repeat(each), where.ravel(), shape[0] * shape[1])
        return cls(noun, cells, frequency, shape)

    def select(self, rows: Array, columns: Array, transpose: bool = False) -> Self:
        """Keep some rows and columns, given as positions in the (transposed) table."""
        position = np.arange(self.shape[0] * self.shape[1]).reshape(self.shape)
        kept = (position.T if transpose else position)[np.ix_(rows, columns)]
        return replace(self, cells=self.cells[:, kept.ravel()], shape=(len(rows), len(columns)))

    def table(self) -> Array:
        return (self.frequency @ self.cells).reshape(self.shape)

    def draw(self, n_reps: int, rng: np.random.Generator) -> Array:
        """Return tables made of units drawn with replacement."""
        total = self.frequency.sum()
        counts = rng.multinomial(round(total), self.frequency / total, size=n_reps)
        return (counts @ self.cells).reshape(n_reps, *self.shape)

    def influence(self, gradients: Array) -> Array:
        """Return A such that A'A is the covariance of statistics with these gradients.

        The statistics must not change when the table is multiplied by a constant.
        """
        flat = gradients.reshape(len(gradients), -1)
        return np.sqrt(self.frequency)[:, None] * (self.cells @ flat.T)

    def compact_influence(self, gradients: Array) -> Array:
        """Return the same as `influence`, but in no more rows than the table has cells."""
        if self.cells.shape[0] <= self.cells.shape[1]:
            return self.influence(gradients)
        products = (self.cells.T @ (self.cells * self.frequency[:, None])).toarray()
        values, vectors = np.linalg.eigh(products)
        return (vectors * np.sqrt(values.clip(0))).T @ gradients.reshape(len(gradients), -1).T


def _sparse(values: Array, units: Array, cells: Array, n_cells: int) -> Matrix:
    return scipy.sparse.csr_array((values, (units, cells)), shape=(int(units.max()) + 1, n_cells))


class Origin(str):
    """How a table was built, kept in its ``attrs``.

    It is a string, and copies as itself, so that pandas can compare, pass on and save it.
    """

    KEY = "cormodels"
    units: Units | None = None
    labels: tuple[pd.Index, pd.Index]

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    @classmethod
    def of_crosstab(cls, most_people: float) -> Self:
        """Mark a printed table, which counts someone twice for as long as it sums to more."""
        return cls(f"crosstab of {most_people:.0f}")

    def counts_twice(self, total: float) -> bool:
        """Whether a table with this mark and total has some respondent in several cells."""
        kind, _, most_people = self.partition(" of ")
        return kind == "pick-any" or (kind == "crosstab" and total > float(most_people))

    def units_of(self, table: Array, index: pd.Index, columns: pd.Index) -> Units | None:
        """Return the respondents, if the table is still (part of) the one they add up to."""
        for transpose in (False, True) if self.units else ():
            assert self.units is not None
            down, across = self.labels[::-1] if transpose else self.labels
            i, j = down.get_indexer(index), across.get_indexer(columns)
            if i.min() >= 0 and j.min() >= 0:
                units = self.units.select(i, j, transpose)
                if np.allclose(units.table(), table):
                    return units
        return None
