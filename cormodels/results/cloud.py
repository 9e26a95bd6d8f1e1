"""A cloud of points, such as rows or individuals, and the distances between points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..labels import numbered
from ..linalg import reciprocal
from ..phrasing import plural
from ..report import Document
from .preview import PREVIEW_ROWS, Previewed, top_of_table

# Our judgement: a table of the distances between so many points already takes 800 MB.
_MOST_POINTS = 10_000

# Our judgement: a squared distance under this is the rounding error of a point at the centroid.
# Its squared cosines would be one such error divided by another.
_AT_CENTROID = 1e-14

# On a million rows of two columns, a product with a diagonal matrix is faster than broadcasting.
# But its work grows as the square of the columns; where to stop is our judgement.
_FEW_DIMENSIONS = 10


@dataclass(frozen=True)
class Basis:
    """The axes that a cloud is seen on, and how the map scales them.

    The map's coordinates are the standard ones times ``(singular_values + offset) ** power``.

    Attributes
    ----------
    singular_values : array of shape (n_dims,)
        Those of the kept axes.
    power : float
        1 gives principal coordinates, and 0 standard ones.
    offset : float
        0, but for CA's ``normalization="cgs"``.
    """

    singular_values: Array
    power: float
    offset: float = 0.0

    def scale(self, singular_values: Array) -> Array:
        """Return what turns standard coordinates into the map's, on these or resampled axes."""
        return (singular_values + self.offset) ** self.power

    def cloud(
        self,
        index: pd.Index,
        principal: Array,
        mass: Array,
        squared_distances: Array | Callable[[], Array],
        supplementary: Cloud | None = None,
    ) -> Cloud:
        """Make a cloud from principal coordinates and squared distances to the centroid."""
        return Cloud(
            _basis=self,
            _index=index,
            _standard=principal / self.singular_values,
            _mass=mass,
            _squared_distances_or_maker=squared_distances,
            _supplementary=supplementary,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Cloud(Previewed):
    r"""Weighted points on the principal axes, and the aids to reading them.

    A cloud comes from a fit or a projection; it is not made by hand. It is the ``rows`` or
    ``columns`` of a CA, or the ``categories`` or ``individuals`` of an MCA. Each of its tables has
    a row for each point, and the dimensions are numbered from 1. Shares are fractions.

    Notes
    -----
    With standard coordinates :math:`x_{ik}`, singular values :math:`\sigma_k`, masses :math:`r_i`
    and distances :math:`d_i` to the centroid, the principal coordinates are
    :math:`f_{ik} = \sigma_k x_{ik}`, the contributions :math:`r_i x_{ik}^2`, the squared cosines
    :math:`f_{ik}^2 / d_i^2` and the inertias :math:`r_i d_i^2`.

    References
    ----------
    Hoffman, D. L. and Franke, G. R. (1986). Correspondence analysis: graphical representation of
    categorical data in marketing research. *Journal of Marketing Research* 23, 213-227.

    Examples
    --------
    >>> import cormodels as cm
    >>> brands = cm.CA(cm.datasets.load("juice")).fit().columns
    >>> brands.coordinates.shape
    (6, 2)

    Which brand does most to make the first axis, and how much of it does the map show?

    >>> print(brands.contributions[1].idxmax())
    Brand 1
    >>> print(round(brands.quality["Brand 1"], 2))
    0.99
    """

    _basis: Basis
    _index: pd.Index  # the points' labels
    _standard: Array  # (n_points, n_dims); every other scaling is worked out from these
    _mass: Array  # (n_points,)
    # (n_points,), squared and over all dimensions. If they cost a pass over the data, this is a
    # function, which is called only when they are first needed.
    _squared_distances_or_maker: Array | Callable[[], Array]
    _supplementary: Cloud | None = None

    def __len__(self) -> int:
        return len(self._index)

    def _preview(self) -> Document:
        # Only the rows that are shown are scaled, since there may be millions.
        first_rows = slice(PREVIEW_ROWS)
        coordinates = self._standard[first_rows] * self._basis.scale(self._basis.singular_values)
        top = pd.DataFrame(coordinates, self._index[first_rows], numbered(coordinates.shape[1]))
        tables = [top_of_table("Coordinates", top, n_rows=len(self))] if len(self) else []

        title = f"Cloud of {plural(len(self), 'point')}"
        if len(self.supplementary):
            title += f", and {len(self.supplementary):,} in its supplementary cloud"
        advice = "Its tables include coordinates, mass, contributions and cos2."
        return Document(title, header=[], tables=tables, footnotes=[advice])

    def _frame(self, values: Array) -> pd.DataFrame:
        """Label a table of points by dimensions. It is not copied, so it must be a new array."""
        dimensions = numbered(values.shape[1])
        return pd.DataFrame(values, index=self._index, columns=dimensions, copy=False)

    def _standard_times(self, scale: Array) -> Array:
        """Return a new array of the standard coordinates, times a factor for each dimension."""
        if len(scale) < _FEW_DIMENSIONS:
            return self._standard @ np.diag(scale)
        return self._standard * scale

    @cached_property
    def _squared_distances(self) -> Array:
        squared = (
            self._squared_distances_or_maker()
            if callable(self._squared_distances_or_maker)
            else self._squared_distances_or_maker
        )
        return np.where(squared > _AT_CENTROID, squared, 0)

    @property
    def coordinates(self) -> pd.DataFrame:
        """Coordinates in the normalization of the fit, points by dimensions."""
        scale = self._basis.scale(self._basis.singular_values)
        return self._frame(self._standard_times(scale))

    @property
    def principal(self) -> pd.DataFrame:
        """Principal coordinates: their weighted variance is the eigenvalue."""
        return self._frame(self._standard_times(self._basis.singular_values))

    @property
    def standard(self) -> pd.DataFrame:
        """Standard coordinates: their weighted variance is 1."""
        ones = np.ones_like(self._basis.singular_values)
        return self._frame(self._standard_times(ones))

    @property
    def mass(self) -> pd.Series:
        """Each point's weight, as a share of the active total."""
        return pd.Series(self._mass, index=self._index, name="mass", copy=True)

    @property
    def distance(self) -> pd.Series:
        """Each point's distance to the centroid, over all dimensions."""
        return pd.Series(np.sqrt(self._squared_distances), index=self._index, name="distance")

    @property
    def inertia(self) -> pd.Series:
        """Mass times squared distance. Over the active points it sums to the total inertia."""
        return pd.Series(self._mass * self._squared_distances, index=self._index, name="inertia")

    @property
    def contributions(self) -> pd.DataFrame:
        """Each point's share of each axis; for a supplementary point, the share it would have."""
        return self._frame(self._mass[:, None] * self._standard**2)

    @property
    def cos2(self) -> pd.DataFrame:
        """Each axis's share of each point's inertia; 0 for a point at the centroid."""
        squared_principal = self._standard_times(self._basis.singular_values) ** 2
        return self._frame(squared_principal * reciprocal(self._squared_distances)[:, None])

    @property
    def quality(self) -> pd.Series:
        """The share of each point's inertia that the kept dimensions show."""
        return self.cos2.sum(axis=1).rename("quality")

    def to_frame(self) -> pd.DataFrame:
        """Return the masses, coordinates, contributions and squared cosines in one table.

        Returns
        -------
        DataFrame
            A row for each point. After ``"mass"`` come ``"coordinate 1"``, ``"contribution 1"``
            and ``"cos2 1"``, and the same for each further dimension. For the supplementary
            points, call ``supplementary.to_frame()``.

        Examples
        --------
        >>> import cormodels as cm
        >>> brands = cm.CA(cm.datasets.load("juice")).fit(n_dims=1).columns
        >>> brands.to_frame().loc["Brand 1"].round(2).to_dict()
        {'mass': 0.18, 'coordinate 1': 0.83, 'contribution 1': 0.38, 'cos2 1': 0.99}
        """
        measures = {
            "coordinate": self.coordinates,
            "contribution": self.contributions,
            "cos2": self.cos2,
        }
        columns = {"mass": self._mass}
        for dim in numbered(self._standard.shape[1]):
            for name, measure in measures.items():
                columns[f"{name} {dim}"] = measure[dim].to_numpy()
        return pd.DataFrame(columns, index=self._index)

    @property
    def supplementary(self) -> Cloud:
        """The points that were placed on the axes without shaping them; perhaps none."""
        if self._supplementary is not None:
            return self._supplementary
        return Cloud(
            _basis=self._basis,
            _index=self._index[:0],
            _standard=self._standard[:0],
            _mass=np.empty(0),
            _squared_distances_or_maker=np.empty(0),
        )


def with_signs(cloud: Cloud, signs: Array) -> Cloud:
    """Return a cloud that has no supplementary points, with each axis multiplied by a sign."""
    return replace(cloud, _standard=cloud.standard.to_numpy() * signs)


def check_pairs(n_points: int) -> None:
    """Refuse a table of distances that would not fit in memory."""
    if n_points > _MOST_POINTS:
        raise ValueError(
            f"Distances between {n_points:,} points are too many; the limit is {_MOST_POINTS:,} "
            "points. In an MCA, choose some individuals with rows=. Otherwise fit a part of the "
            "table."
        )


def distance_table(points: Array, index: pd.Index) -> pd.DataFrame:
    """Return the Euclidean distances between the rows of `points`, as a square table."""
    check_pairs(len(points))
    # In one expression, so that the list of pairs is freed before pandas copies the square.
    distances = scipy.spatial.distance.squareform(scipy.spatial.distance.pdist(points))
    return pd.DataFrame(distances, index=index, columns=index)
