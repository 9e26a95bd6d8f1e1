"""Rows in groups: those of a respondent, of a primary sampling unit or of a stratum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix
from ..formula import Coded, Levels, Variable


@dataclass(frozen=True, eq=False)
class Grouping:
    """Which group, such as which respondent, each row belongs to.

    Attributes
    ----------
    codes : ndarray, (rows,)
        Each row's group, from 0. It is -1 where that is missing, until such rows are dropped.
    levels : Levels
        The groups. One whose rows were all dropped stays here, so that results can report it.
    """

    codes: Array
    levels: Levels

    @classmethod
    def of(cls, column: Coded) -> Grouping:
        """Number the values that occur in a column, in their order."""
        variable, codes = column
        # The code -1 reads the last entry, so each look-up table has a spare one for it.
        occurs = np.zeros(len(variable.values) + 1, dtype=bool)
        occurs[codes] = True
        occurring = np.flatnonzero(occurs[:-1])
        numbers = np.full(len(occurs), -1, dtype=np.intp)
        numbers[occurring] = np.arange(len(occurring))
        return cls(numbers[codes], Levels((variable,), occurring[:, None]))

    @classmethod
    def concatenate(cls, parts: Sequence[Grouping]) -> Grouping:
        """Join the rows of chunks. Groups are matched by their labels, so one may span chunks."""
        if len(parts) == 1:
            return parts[0]
        levels = Levels.union([part.levels for part in parts])
        codes = [part.levels.within(levels)[part.codes] for part in parts]
        return cls(np.concatenate(codes), levels)

    def within(self, outer: Grouping) -> Grouping:
        """Tell apart groups that share a label, but lie in different groups of `outer`.

        The new groups are sorted by the outer ones. Both must be groupings by one column.
        """
        is_known = (self.codes >= 0) & (outer.codes >= 0)
        pairs = outer.codes[is_known] * self.n_groups + self.codes[is_known]
        pair_of_row, distinct_pairs = pd.factorize(pairs, sort=True)
        codes = np.full(len(self.codes), -1, dtype=np.intp)
        codes[is_known] = pair_of_row

        outer_group, inner_group = np.divmod(distinct_pairs, max(self.n_groups, 1))
        cells = np.hstack([outer.levels.cells[outer_group], self.levels.cells[inner_group]])
        return Grouping(codes, Levels((outer.variable, self.variable), cells))

    @property
    def variable(self) -> Variable:
        """The column that names the groups."""
        return self.levels.variables[0]

    @property
    def n_groups(self) -> int:
        """The number of groups, including any that have no row left."""
        return len(self.levels)

    @property
    def labels(self) -> pd.Index:
        """The groups as the data name them, under the name of their column."""
        return self.levels.labels.rename(self.levels.name)

    def take(self, rows: Array | slice) -> Grouping:
        """Keep some of the rows, and all of the groups."""
        return replace(self, codes=self.codes[rows])


def with_positions(blocks: Iterable[Matrix]) -> Iterator[tuple[slice, Matrix]]:
    """Yield each block of rows, after the positions that those rows have in the whole."""
    start = 0
    for block in blocks:
        stop = start + block.shape[0]
        yield slice(start, stop), block
        start = stop


def membership(codes: Array, n_groups: int) -> Matrix:
    """Return the sparse matrix, groups by rows, that sums rows within their groups."""
    n_rows = len(codes)
    places = (codes, np.arange(n_rows))
    return scipy.sparse.csr_array((np.ones(n_rows), places), shape=(n_groups, n_rows))
