"""A solved table, as its rows and as its columns see it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...phrasing import listing, option
from ...results.cloud import Basis, Cloud
from ...results.dimensions import by_dimension, normalization_powers
from .geometry import Geometry, Solution
from .layout import TableLayout
from .table import LabelledTable


@dataclass(frozen=True)
class TableView:
    """One side of a fit. It is written for rows: the columns' view holds the transposes.

    Attributes
    ----------
    layout : TableLayout
        The table, with this side as its rows.
    solution : Solution
        Its decomposition, likewise.
    basis : Basis
        The singular values that are kept, and how they scale this side on the map.
    """

    layout: TableLayout
    solution: Solution
    basis: Basis

    @property
    def n_dims(self) -> int:
        return len(self.basis.singular_values)

    @property
    def labels(self) -> pd.Index:
        """The labels of the rows that were analysed: the active ones, or their subset."""
        return self.layout.active.index[self.solution.geometry.rows.subset]

    @cached_property
    def cloud(self) -> Cloud:
        """The analysed rows on the kept axes, with any supplementary ones."""
        standard = self.solution.standard_coordinates(self.n_dims)
        masses = self.solution.standardized.row_masses
        # This method is passed uncalled: it reads every cell, and only some results need it.
        squared_distances = self.solution.squared_distances

        supplementary_rows = self.layout.supplementary
        supplementary = self.project(supplementary_rows) if len(supplementary_rows.index) else None
        return Cloud(
            _basis=self.basis,
            _index=self.labels,
            _standard=standard,
            _mass=masses,
            _squared_distances_or_maker=squared_distances,
            _supplementary=supplementary,
        )

    def project(self, new: LabelledTable) -> Cloud:
        """Place rows that have the active columns, without letting them shape the axes."""
        totals = new.values.sum(axis=1)
        if (totals == 0).any():
            raise ValueError(
                f"{listing(new.index[totals == 0])} is all zero, so it has no profile and cannot "
                "be placed on the map. Leave it out of the new points."
            )
        row_factors = self._factors_of_new_rows(new.index, totals)
        principal, masses, squared_distances = self.solution.project(
            new.values, row_factors, self.n_dims
        )
        return self.basis.cloud(new.index, principal, masses, squared_distances)

    def _factors_of_new_rows(self, labels: pd.Index, totals: Array) -> Array:
        """Return what turns the counts of new rows into proportions, as the active rows' were."""
        geometry = self.solution.geometry
        masses = geometry.rows.masses
        if masses is None:  # then all rows have the same factor
            return np.full(len(totals), self.solution.standardized.row_factors[0])

        # A row that the fit knows is rescaled to its own mass, and any other to the average. That
        # choice does not move it, if all masses are equal or the distance compares only profiles.
        positions = self.layout.active.index.get_indexer(labels)
        is_unknown = positions < 0
        if geometry.distance != "chi2" and np.ptp(masses) > 0 and is_unknown.any():
            raise ValueError(
                "Under Euclidean distance a point's place depends on its mass, and "
                f"{listing(labels[is_unknown])} has none, since the fit did not include it. To "
                "place it, refit with " + option("distance", "chi2") + "."
            )
        return np.where(is_unknown, masses.mean(), masses[positions]) / totals


@dataclass(frozen=True, kw_only=True)
class CAFit:
    """A table's decomposition, with the dimensions kept and the scale of the map.

    Attributes
    ----------
    layout : TableLayout
        The table that was solved.
    solution : Solution
        All the dimensions that were found.
    n_dims : int
        How many of them the clouds keep.
    normalization : str or float
        As `CA.fit` takes it.
    """

    layout: TableLayout
    solution: Solution
    n_dims: int
    normalization: str | float

    @cached_property
    def rows(self) -> TableView:
        return TableView(self.layout, self.solution, self._basis("rows"))

    @cached_property
    def columns(self) -> TableView:
        return TableView(self.layout.T, self.solution.T, self._basis("columns"))

    @property
    def sides(self) -> dict[str, TableView]:
        return {"rows": self.rows, "columns": self.columns}

    def _basis(self, side: str) -> Basis:
        singular_values = self.solution.singular_values[: self.n_dims]
        if self.normalization == "cgs":  # Carroll, Green and Schaffer scale both by sqrt(1 + sigma)
            return Basis(singular_values, power=0.5, offset=1)
        row_power, column_power = normalization_powers(self.normalization)
        return Basis(singular_values, power=row_power if side == "rows" else column_power)

    def with_signs(self, signs: Array) -> "CAFit":
        """Return the fit with each of its first axes multiplied by a sign."""
        solution = self.solution
        n_further = len(solution.singular_values) - len(signs)
        every_sign = np.append(signs, np.ones(n_further))
        turned = replace(solution, u=solution.u * every_sign, v=solution.v * every_sign)
        return replace(self, solution=turned)

    @property
    def distance(self) -> str:
        return self.solution.geometry.distance

    @cached_property
    def total_inertia(self) -> float:
        return self.solution.total_inertia()

    @property
    def singular_values(self) -> pd.Series:
        return by_dimension(self.solution.singular_values, "singular value")

    @property
    def explained(self) -> pd.Series:
        """Each dimension's share of the total inertia."""
        return by_dimension(self.solution.singular_values**2 / self.total_inertia, "explained")


def solve(
    layout: TableLayout,
    *,
    n_dims: int | None = None,
    distance: str = "chi2",
    normalization: str | float = "principal",
    guide: Array | None = None,
) -> CAFit:
    """Decompose a table, and keep at most `n_dims` of its dimensions.

    `guide` is a direction among the columns for the axes to follow, as in `linalg.orientation`.
    """
    geometry = Geometry(rows=layout.row_side(), columns=layout.T.row_side(), distance=distance)
    solution = Solution.of(geometry, layout.active.values, n_dims=n_dims, guide=guide)
    rank = len(solution.singular_values)
    if rank == 0:
        raise ValueError(
            "The table shows no association: every row is spread over the columns in the same "
            "proportions, so there is nothing to map. Check that the cells hold the counts that "
            "you meant."
        )
    n_kept = rank if n_dims is None else min(n_dims, rank)
    return CAFit(layout=layout, solution=solution, n_dims=n_kept, normalization=normalization)
