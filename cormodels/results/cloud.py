"""A cloud of points, such as rows or individuals, and the distances between points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..labels import numbered
from ..linalg import reciprocal
from ..pickles import Stamped

_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Basis:
    """The axes that a cloud is seen on, and the power of their singular values that scales it."""

    singular_values: Array
    power: float
    offset: float = 0.0  # added to the singular values first

    def scale(self, singular_values: Array) -> Array:
        """Return what turns standard coordinates into the map's, on these or resampled axes."""
        return (singular_values + self.offset) ** self.power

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
class Cloud(Stamped):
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
    _supplementary: Cloud | None = None

    def __len__(self) -> int:
        return len(self._index)

    def __repr__(self) -> str:
        return f"Cloud of {len(self):,} points, with the coordinates\n{self.coordinates}"

    def _frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._index, numbered(values.shape[1]), copy=False)

    def _scaled(self, power: float | None) -> Array:
        values = self._basis.singular_values
        scale = self._basis.scale(values) if power is None else values**power
        # On a million rows of two columns, a matrix product is faster than broadcasting.
        return self._standard @ np.diag(scale) if len(scale) < 10 else self._standard * scale

    @cached_property
    def _d2(self) -> Array:
        d2 = self._distance2() if callable(self._distance2) else self._distance2
        return np.where(d2 > 1e-14, d2, 0)

    @property
    def coordinates(self) -> pd.DataFrame:
        """Coordinates in the normalization of the fit, points by dimensions."""
        return self._frame(self._scaled(None))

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
        if self._supplementary is not None:
            return self._supplementary
        return Cloud(self._basis, self._index[:0], self._standard[:0], np.empty(0), np.empty(0))


def check_pairs(n_points: int) -> None:
    """Refuse a table of distances that would not fit in memory."""
    if n_points > _MOST_POINTS:
        raise ValueError(
            f"Distances between {n_points:,} points are too many; the limit is {_MOST_POINTS:,} "
            "points. Ask for some of them."
        )


def distance_table(points: Array, index: pd.Index) -> pd.DataFrame:
    """Return the Euclidean distances between the rows of `points`."""
    check_pairs(len(points))
    distances = scipy.spatial.distance.squareform(scipy.spatial.distance.pdist(points))
    return pd.DataFrame(distances, index, index)
