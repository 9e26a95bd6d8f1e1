"""A cloud of points: rows, columns, categories or individuals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..linalg import reciprocal
from ..report import Points, Table
from .dimensions import numbered


@dataclass(frozen=True)
class Basis:
    """The axes that a cloud is seen on, and the power of their singular values that scales it."""

    singular_values: Array
    power: float

    def cloud(
        self,
        index: pd.Index,
        principal: Array,
        mass: Array,
        distance2: Array | Callable[[], Array],
        supplementary: Cloud | None = None,
    ) -> Cloud:
        """Make a cloud from principal coordinates and squared distances to the centroid."""
        return Cloud(self, index, principal / self.singular_values, mass, distance2, supplementary)


@dataclass(frozen=True, eq=False, repr=False)
class Cloud:
    r"""Weighted points on the principal axes, and the aids to reading them.

    A cloud comes from a fit or a projection; it is not made by hand. Shares are fractions.

    Notes
    -----
    With standard coordinates :math:`x_{ik}`, singular values :math:`\sigma_k`, masses :math:`r_i`
    and distances :math:`d_i` to the centroid, the principal coordinates are
    :math:`f_{ik} = \sigma_k x_{ik}`, the contributions :math:`r_i x_{ik}^2`, the squared cosines
    :math:`f_{ik}^2 / d_i^2` and the inertias :math:`r_i d_i^2`.
    """

    _basis: Basis
    _index: pd.Index
    _standard: Array
    _mass: Array
    _distance2: Array | Callable[[], Array]
    _supplementary: Cloud | None = field(default=None)

    def __len__(self) -> int:
        return len(self._index)

    def __repr__(self) -> str:
        return f"Cloud of {len(self):,} points, with the coordinates\n{self.coordinates}"

    def _frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._index, numbered(values.shape[1]), copy=False)

    def _scaled(self, power: float) -> Array:
        scale = self._basis.singular_values**power
        # On a million rows of two columns, a matrix product is faster than broadcasting.
        return self._standard @ np.diag(scale) if len(scale) < 10 else self._standard * scale

    @cached_property
    def _d2(self) -> Array:
        d2 = self._distance2() if callable(self._distance2) else self._distance2
        return np.where(d2 > 1e-14, d2, 0)

    @property
    def coordinates(self) -> pd.DataFrame:
        """Coordinates in the normalization of the fit, points by dimensions."""
        return self._frame(self._scaled(self._basis.power))

    @property
    def principal(self) -> pd.DataFrame:
        """Principal coordinates: their weighted variance is the eigenvalue."""
        return self._frame(self._scaled(1))

    @property
    def standard(self) -> pd.DataFrame:
        """Standard coordinates: their weighted variance is 1."""
        return self._frame(self._scaled(0))

    @property
    def mass(self) -> pd.Series:
        """Each point's weight, as a share of the active total."""
        return pd.Series(self._mass, self._index, name="mass", copy=True)

    @property
    def distance(self) -> pd.Series:
        """Each point's distance to the centroid, over all dimensions."""
        return pd.Series(np.sqrt(self._d2), self._index, name="distance")

    @property
    def inertia(self) -> pd.Series:
        """Mass times squared distance. Over the active points it sums to the total inertia."""
        return pd.Series(self._mass * self._d2, self._index, name="inertia")

    @property
    def contributions(self) -> pd.DataFrame:
        """Each point's share of each axis; for a supplementary point, the share it would have."""
        return self._frame(self._mass[:, None] * self._standard**2)

    @property
    def cos2(self) -> pd.DataFrame:
        """Each axis's share of each point's inertia; 0 for a point at the centroid."""
        return self._frame(self._scaled(1) ** 2 * reciprocal(self._d2)[:, None])

    @property
    def quality(self) -> pd.Series:
        """The share of each point's inertia that the kept dimensions show."""
        return self.cos2.sum(axis=1).rename("quality")

    @property
    def supplementary(self) -> Cloud:
        """The points that were placed on the axes without shaping them; perhaps none."""
        return self._take(slice(0)) if self._supplementary is None else self._supplementary

    def _take(self, rows: Any) -> Cloud:
        return Cloud(
            self._basis, self._index[rows], self._standard[rows], self._mass[rows], self._d2[rows]
        )

    def _points(
        self, name: str, dims: list[int], colour: int | None, *, supplementary: bool = False
    ) -> Points:
        """Describe the cloud for a map. The points with most inertia on it are labelled first."""
        columns = [k - 1 for k in dims]
        priority = self._mass * (self._scaled(1)[:, columns] ** 2).sum(axis=1)
        xy = self._scaled(self._basis.power)[:, columns]
        return Points(
            name, xy, self._index, colour, priority, supplementary, ambiguous_terms(self._index)
        )

    def _table(
        self, title: str, total_inertia: float, active: bool = True, most: int = 60
    ) -> Table:
        """Tabulate mass, quality and inertia, then coordinate, cos² and contribution by axis."""
        columns = {"mass": self.mass, "quality": self.quality}
        by_axis = {"coord": self.coordinates, "cos2": self.cos2}
        if active:
            columns["inertia"] = self.inertia / total_inertia
            by_axis["ctr"] = self.contributions
        for k in numbered(self._standard.shape[1]):
            columns |= {f"{name} {k}": frame[k] for name, frame in by_axis.items()}
        frame = pd.DataFrame(
            {name: values.to_numpy() for name, values in columns.items()}, self._index
        )
        return Table(title, frame, ".3f", most)

    def _tables(self, noun: str, total_inertia: float) -> list[Table]:
        tables = [self._table(noun.capitalize(), total_inertia)]
        if len(self.supplementary):
            tables.append(self.supplementary._table(f"Supplementary {noun}", total_inertia, False))
        return tables


def ambiguous_terms(index: pd.Index) -> set[str]:
    """Return the terms whose levels do not speak for themselves: shared ones, or bare numbers."""
    if index.nlevels == 1 or index.get_level_values(0).nunique() == 1:
        return set()
    shared = index.get_level_values(-1).duplicated(keep=False)
    return {
        label[0]
        for label, twin in zip(index, shared, strict=True)
        if twin or not isinstance(label[-1], str)
    }


COLUMN_KEY = (
    "In the tables of points, inertia is the point's share of the total, cos2 the share of the "
    "point that an axis shows (quality is their sum), and ctr the point's share of the axis."
)
