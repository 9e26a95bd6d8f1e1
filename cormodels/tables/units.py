"""The independent units whose counts add up to a table, and the mark that lets it remember them.

`Units` is a `SamplingDesign` as seen from the table: it holds what each unit adds to each cell.

A pickled `pick_any_table` names `Units` and `Origin`, so they must keep their module, names and
fields.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix
from ..inference.first_stage import FirstStage
from ..inference.grouping import membership
from ..inference.sampling import SamplingDesign
from .indicator import Indicator


@dataclass(frozen=True)
class Units:
    """The units of a table. Those that add the same to it may be held once, as one *kind*.

    Attributes
    ----------
    noun : {"cells", "rows", "observations", "respondents"}
        What is resampled, as a summary calls it.
    cells : sparse array, (kinds, rows * columns)
        What one unit of each kind adds to the flattened table.
    frequency : ndarray, (kinds,)
        How many units there are of each kind.
    shape : pair of int
        The table's numbers of rows and columns.
    """

    noun: str
    cells: Matrix
    frequency: Array
    shape: tuple[int, int]

    @classmethod
    def of_cells(cls, table: Array) -> Self:
        """Take every count in the table as an observation of its own."""
        filled = np.flatnonzero(table)
        kinds = np.arange(len(filled))
        return cls(
            noun="cells",
            cells=_kinds_by_cells(np.ones(len(filled)), kinds, filled, n_cells=table.size),
            frequency=table.ravel()[filled],
            shape=(table.shape[0], table.shape[1]),
        )

    @classmethod
    def of_table_rows(cls, table: Array, sampling: SamplingDesign) -> Self:
        """Take every row of a weighted table as one respondent, or as many as its frequency."""
        frequency = sampling.repetitions
        filled = np.flatnonzero(table)
        amounts = (table / frequency[:, None]).ravel()[filled]
        kinds = filled // table.shape[1]
        return cls(
            noun="rows",
            cells=_kinds_by_cells(amounts, kinds, filled, n_cells=table.size),
            frequency=frequency,
            shape=(table.shape[0], table.shape[1]),
        )

    @classmethod
    def of_rows(
        cls,
        codes: Sequence[Array],
        sampling: SamplingDesign,
        *,
        heights: Sequence[int],
        widths: Sequence[int],
    ) -> "Units":
        """Take the units of the data behind a concatenated table.

        `codes` are those of the terms down its side, which have `heights` levels, and then those of
        the terms across its top, which have `widths`.
        """
        shape = (sum(heights), sum(widths))
        places = _cells_of_rows(codes, heights, widths)
        amounts = sampling.weights_or_ones
        if sampling.unit_of_row is not None:
            kinds = sampling.unit_of_row
            frequency = np.ones(kinds.max() + 1)
        elif sampling.is_simple:  # the observations with the same answers are of one kind
            places, pattern = np.unique(places, axis=0, return_inverse=True)
            kinds = np.arange(len(places))
            frequency = np.bincount(pattern.ravel(), amounts)
            amounts = np.ones(len(places))
        else:
            kinds = np.arange(len(places))
            frequency = np.ones(len(places))

        n_blocks = places.shape[1]
        cells = _kinds_by_cells(
            amounts.repeat(n_blocks),
            kinds.repeat(n_blocks),
            places.ravel(),
            n_cells=shape[0] * shape[1],
        )
        if sampling.first_stage is None:
            return cls(noun=sampling.unit_noun, cells=cells, frequency=frequency, shape=shape)
        return SampledPSUs(
            noun=sampling.unit_noun,
            cells=cells,
            frequency=frequency,
            shape=shape,
            first_stage=sampling.first_stage,
            design_df=sampling.df,
        )

    @property
    def df(self) -> float:
        """The degrees of freedom of a covariance between the units."""
        return self.frequency.sum() - 1

    def select(self, rows: Array, columns: Array, *, transpose: bool = False) -> Self:
        """Keep some rows and columns, given as positions in the (transposed) table."""
        places = np.arange(self.shape[0] * self.shape[1]).reshape(self.shape)
        if transpose:
            places = places.T
        kept = places[np.ix_(rows, columns)].ravel()
        return replace(self, cells=self.cells[:, kept], shape=(len(rows), len(columns)))

    def table(self) -> Array:
        """Return the table that the units add up to."""
        return (self.frequency @ self.cells).reshape(self.shape)

    def draw(self, n_reps: int, rng: np.random.Generator) -> Array:
        """Return a stack of tables, each made of units drawn with replacement."""
        n_units = self.frequency.sum()
        times_drawn = rng.multinomial(round(n_units), self.frequency / n_units, size=n_reps)
        return (times_drawn @ self.cells).reshape(n_reps, *self.shape)

    def influence(self, gradients: Array) -> Array:
        """Return A such that A'A is the covariance of some statistics, by the delta method.

        `gradients` holds, for each statistic, its derivatives by the cells. The statistics must not
        change when the table is multiplied by a constant, since then the influences sum to zero and
        need no centring.
        """
        by_cell = gradients.reshape(len(gradients), -1)
        return np.sqrt(self.frequency)[:, None] * (self.cells @ by_cell.T)

    def compact_influence(self, gradients: Array) -> Array:
        """Return an A with the A'A of `influence`, in no more rows than the table has cells."""
        n_kinds, n_cells = self.cells.shape
        if n_kinds <= n_cells:
            return self.influence(gradients)
        eigenvalues, eigenvectors = np.linalg.eigh(self._products())
        root = (eigenvectors * np.sqrt(eigenvalues.clip(min=0))).T
        by_cell = gradients.reshape(len(gradients), -1)
        return root @ by_cell.T

    def _products(self) -> Array:
        """Return the matrix, cells by cells, from which every covariance follows."""
        return (self.cells.T @ (self.cells * self.frequency[:, None])).toarray()


@dataclass(frozen=True)
class SampledPSUs(Units):
    """The primary sampling units of a complex sample, each a kind of its own.

    They are drawn, and compared, within their strata. Covariances include the factor n / (n - 1) of
    each stratum, which those of plain `Units` lack.

    Attributes
    ----------
    first_stage : FirstStage
        The design. It may have further PSUs, after those of `cells`, which add nothing.
    design_df : int
        The PSUs less the strata.
    """

    first_stage: FirstStage
    design_df: int

    @property
    def df(self) -> float:
        return self.design_df

    def draw(self, n_reps: int, rng: np.random.Generator) -> Array:
        """Return a stack of tables by Rao and Wu's bootstrap."""
        psu_totals = self.cells.sum(axis=1)
        replicates: list[Array] = []
        while len(replicates) < n_reps:
            multipliers = self.first_stage.draw_multipliers(rng)[: len(psu_totals)]
            if multipliers @ psu_totals > 0:  # a draw may miss all the PSUs of a small subset
                replicates.append(multipliers)
        return (np.array(replicates) @ self.cells).reshape(n_reps, *self.shape)

    def influence(self, gradients: Array) -> Array:
        totals = super().influence(gradients)
        return np.vstack(list(self.first_stage.deviations_of_psus([totals])))

    def _products(self) -> Array:
        # Centring would make the cells dense, so the strata's sums are taken off afterwards.
        stage = self.first_stage
        n_psus = stage.n_psus_by_stratum.clip(min=1)
        factors = n_psus / (n_psus - 1).clip(min=1)
        strata = stage.stratum_of_psu[: len(self.frequency)]
        sums = membership(strata, stage.n_strata) @ self.cells
        about_zero = self.cells.T @ (self.cells * factors[strata, None])
        of_means = sums.T @ (sums * (factors / n_psus)[:, None])
        return (about_zero - of_means).toarray()


def _cells_of_rows(codes: Sequence[Array], heights: Sequence[int], widths: Sequence[int]) -> Array:
    """Return where each row falls in the flattened table, which is once for each pair of terms."""
    n_down = len(heights)
    down = Indicator(codes[:n_down], heights, largest_pack=1).positions()
    across = Indicator(codes[n_down:], widths, largest_pack=1).positions()
    places = down[:, :, None] * sum(widths) + across[:, None, :]
    return places.reshape(len(places), -1)


def _kinds_by_cells(amounts: Array, kinds: Array, places: Array, *, n_cells: int) -> Matrix:
    """Return a sparse array. Amounts that fall in the same place are added up."""
    shape = (int(kinds.max()) + 1, n_cells)
    return scipy.sparse.csr_array((amounts, (kinds, places)), shape=shape)


class Origin(str):
    """How a table was built, kept in its ``attrs`` under `KEY`.

    It reads "pick-any", "doubled", "percentages" or "crosstab of N". It is a string, and copies as
    itself, so that pandas can compare, pass on and save it.

    Attributes
    ----------
    units : Units or None
        The respondents of a pick-any table.
    labels : pair of Index
        The rows and the columns that such a table had when it was built.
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
        if kind == "crosstab":
            return total > float(most_people)
        return kind == "pick-any"

    def units_of(self, table: Array, index: pd.Index, columns: pd.Index) -> Units | None:
        """Return the respondents, if the table is still the one that they add up to.

        It may have been cut down, reordered or transposed. But pandas also passes the mark on to a
        table whose cells were changed.
        """
        if self.units is None:
            return None
        for transpose in (False, True):
            built_index, built_columns = self.labels[::-1] if transpose else self.labels
            down = built_index.get_indexer(index)
            across = built_columns.get_indexer(columns)
            if down.min() < 0 or across.min() < 0:
                continue
            units = self.units.select(down, across, transpose=transpose)
            if np.allclose(units.table(), table):
                return units
        return None
