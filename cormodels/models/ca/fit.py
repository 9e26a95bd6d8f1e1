"""A solved table, as its rows and as its columns see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...phrasing import listing
from ...results.cloud import Basis, Cloud
from ...results.dimensions import by_dimension, powers
from .geometry import Geometry, Solution
from .layout import TableLayout
from .table import LabelledTable


@dataclass(frozen=True)
class TableView:
    """One side of a fit. It is written for rows: the columns' view holds the transposes."""

    layout: TableLayout
    solution: Solution
    basis: Basis

    @property
    def n_dims(self) -> int:
        return len(self.basis.singular_values)

    @property
    def labels(self) -> pd.Index:
        return self.layout.active.index[self.solution.geometry.rows.subset]

    @cached_property
    def cloud(self) -> Cloud:
        solution, extra = self.solution, self.layout.supplementary
        standard, mass = solution.standard(self.n_dims), solution.table.a
        placed = self.project(extra) if len(extra.index) else None
        return Cloud(self.basis, self.labels, standard, mass, solution.distance2, placed)

    def project(self, new: LabelledTable) -> Cloud:
        solution, totals = self.solution, new.values.sum(axis=1)
        if (totals == 0).any():
            raise ValueError(
                f"{listing(new.index[totals == 0])} is all zero, so it has no profile."
            )
        left, masses = np.full(len(totals), solution.table.left[0]), solution.geometry.rows.masses
        if masses is not None:
            position = self.layout.active.index.get_indexer(new.index)
            if solution.geometry.distance != "chi2" and np.ptp(masses) > 0 and position.min() < 0:
                raise ValueError(
                    "Under Euclidean distance a point's place depends on its mass, and "
                    f"{listing(new.index[position < 0])} has none. Use chi-square distance."
                )
            left = np.where(position < 0, masses.mean(), masses[position]) / totals
        return self.basis.cloud(new.index, *solution.project(new.values, left, self.n_dims))


@dataclass(frozen=True)
class CAFit:
    """A table's decomposition, with the dimensions kept and the scale of the map."""

    layout: TableLayout
    solution: Solution
    n_dims: int
    normalization: str | float

    @cached_property
    def rows(self) -> TableView:
        return TableView(self.layout, self.solution, self._basis(0))

    @cached_property
    def columns(self) -> TableView:
        return TableView(self.layout.T, self.solution.T, self._basis(1))

    @property
    def sides(self) -> dict[str, TableView]:
        return {"rows": self.rows, "columns": self.columns}

    def _basis(self, side: int) -> Basis:
        values = self.solution.values[: self.n_dims]
        return (
            Basis(values, 0.5, 1)
            if self.normalization == "cgs"
            else Basis(values, powers(self.normalization)[side])
        )

    @property
    def distance(self) -> str:
        return self.solution.geometry.distance

    @cached_property
    def total_inertia(self) -> float:
        return self.solution.total_inertia()

    @property
    def singular_values(self) -> pd.Series:
        return by_dimension(self.solution.values, "singular value")

    @property
    def explained(self) -> pd.Series:
        return by_dimension(self.solution.values**2 / self.total_inertia, "explained")


def solve(
    layout: TableLayout,
    n_dims: int | None = None,
    distance: str = "chi2",
    normalization: str | float = "principal",
    guide: Array | None = None,
) -> CAFit:
    """Decompose a table, and keep at most `n_dims` of its dimensions."""
    geometry = Geometry(layout.side(), layout.T.side(), distance)
    solution = Solution.of(geometry, layout.active.values, n_dims, guide)
    if not (rank := len(solution.values)):
        raise ValueError(
            "The table shows no association: every row has the same profile, so its inertia is "
            "zero and there is nothing to map."
        )
    return CAFit(layout, solution, min(n_dims or rank, rank), normalization)
