"""The weighted SVD that is correspondence analysis, and the transition formula."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...aliases import Array, Matrix
from ...linalg import leading_svd, orientation, reciprocal, residuals, row_squares
from .table import take


@dataclass(frozen=True)
class Side:
    """What the user set for the rows, or for the columns: masses, and the subset to analyse."""

    masses: Array | None
    subset: Array


@dataclass(frozen=True)
class Geometry:
    """How a table, or a stack of tables, becomes the matrix Z that is decomposed."""

    rows: Side
    columns: Side
    distance: str

    @property
    def T(self) -> Geometry:
        return Geometry(self.columns, self.rows, self.distance)

    def factors(self, table: Matrix) -> tuple[Array, Array]:
        """Return what rows and columns are multiplied by to give the proportions P."""
        left, right = np.ones(table.shape[:-1]), np.ones((*table.shape[:-2], table.shape[-1]))
        if self.columns.masses is not None:
            return left, self.columns.masses * reciprocal(table.sum(axis=-2))
        totals = _apply(table, right)
        if self.rows.masses is not None:
            return self.rows.masses * reciprocal(totals), right
        return left / totals.sum(axis=-1, keepdims=True), right

    def metric(self, margin: Array) -> Array:
        """Return the masses that weight one side: its margin, or equal ones for Euclid."""
        return margin if self.distance == "chi2" else np.full(margin.shape, 1 / margin.shape[-1])

    def standardize(self, table: Matrix) -> Standardized:
        left, right = self.factors(table)
        r = left * _apply(table, right)
        c = right * _apply(table.swapaxes(-1, -2) if table.ndim > 2 else table.T, left)
        i, j = self.rows.subset, self.columns.subset
        a, b = self.metric(r)[..., i], self.metric(c)[..., j]
        factors = left[..., i], right[..., j]
        z = residuals(take(table, i, j), *factors, r[..., i], c[..., j], a, b)
        return Standardized(z, r, c, a, b, left, right)


def _apply(table: Matrix, vector: Array) -> Array:
    return (table @ vector[..., None])[..., 0]


@dataclass(frozen=True)
class Standardized:
    """Z = (P - rc') / sqrt(ab') on the subset, where P = diag(left) · table · diag(right)."""

    z: Matrix
    r: Array
    c: Array
    a: Array
    b: Array
    left: Array
    right: Array

    @property
    def T(self) -> Standardized:
        return Standardized(self.z.T, self.c, self.r, self.b, self.a, self.right, self.left)


@dataclass(frozen=True)
class Solution:
    """Z = U diag(values) V'. Everything is written for rows; `T` gives the columns' view."""

    geometry: Geometry
    table: Standardized
    u: Array
    values: Array
    v: Array

    @classmethod
    def of(cls, geometry: Geometry, table: Matrix, n_dims: int | None, guide: Array | None) -> Self:
        standardized = geometry.standardize(table)
        z, count = standardized.z, None
        if not isinstance(z, np.ndarray):
            if n_dims is None or n_dims >= min(z.shape):
                raise ValueError(
                    "A large sparse table is solved for its leading dimensions only. Give an "
                    f"n_dims below {min(z.shape)}."
                )
            count = n_dims
        u, values, v = leading_svd(z, count)
        turn = orientation(values, v / np.sqrt(standardized.b)[:, None], len(values), guide)
        return cls(geometry, standardized, u @ turn, values, v @ turn)

    @property
    def T(self) -> Self:
        return replace(self, geometry=self.geometry.T, table=self.table.T, u=self.v, v=self.u)

    def standard(self, n_dims: int) -> Array:
        return self.u[:, :n_dims] / np.sqrt(self.table.a)[:, None]

    def distance2(self) -> Array:
        return row_squares(self.table.z) / self.table.a

    def total_inertia(self) -> float:
        z = self.table.z
        if isinstance(z, np.ndarray):
            return float((z**2).sum())
        squares = np.einsum("i,i", z.s.data, z.s.data)
        return float(squares - 2 * (z.u * (z.s @ z.v)).sum() + (z.u**2).sum() * (z.v**2).sum())

    def project(self, rows: Matrix, left: Array, n_dims: int) -> tuple[Array, Array, Array]:
        """Return the principal coordinates, masses and squared distances of new rows."""
        fit, j = self.table, self.geometry.columns.subset
        r = left * (rows @ fit.right)
        a = r if self.geometry.distance == "chi2" else np.full(len(r), fit.a[0])
        z = residuals(take(rows, np.arange(len(r)), j), left, fit.right[j], r, fit.c[j], a, fit.b)
        return z @ self.v[:, :n_dims] / np.sqrt(a)[:, None], a, row_squares(z) / a
