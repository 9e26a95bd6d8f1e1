"""The weighted SVD that is correspondence analysis, and the transition formula.

The table is rescaled to proportions P, whose row sums are r and whose column sums are c. Its rows
get the masses a, and its columns the masses b. The analysis is the singular value decomposition

    Z = (P - rc') / sqrt(ab') = U diag(sigma) V'.

Under the chi-square distance a = r and b = c, as in Hoffman and Franke (1986). Under the Euclidean
distance all rows have one mass, and so have all columns, as in SPSS (Nilsson, 2010). A subset CA
keeps only some rows and columns of Z, but the margins of the whole table (Greenacre and Pardo,
2006). `CA` lists these references in full.

`Geometry` also takes a stack of dense tables, of shape (n_tables, n_rows, n_columns), so that the
bootstrap can standardize many replicates at once. Hence the axes that are counted from the end.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ...aliases import Array, Matrix
from ...limits import MOST_NUMBERS, check_size
from ...linalg import leading_svd, orientation, reciprocal, row_squares, standardized_residuals
from ...phrasing import Wording
from .table import take


@dataclass(frozen=True)
class MassesAndSubset:
    """What the user set for the rows, or for the columns.

    Attributes
    ----------
    masses : ndarray of shape (n_points,), or None
        The shares that the points' totals are rescaled to. None leaves them as they are.
    subset : ndarray of int
        The positions of the points to analyse; usually all.
    """

    masses: Array | None
    subset: Array


@dataclass(frozen=True, kw_only=True)
class Standardized:
    """The matrix Z, and what it was made from. For a stack, each field has one more axis in front.

    Attributes
    ----------
    residuals : ndarray or SparseResiduals of shape (n_subset_rows, n_subset_columns)
        Z, the standardized residuals.
    row_margin, column_margin : ndarray of shapes (n_rows,) and (n_columns,)
        r and c, over the whole table.
    row_masses, column_masses : ndarray of shapes (n_subset_rows,) and (n_subset_columns,)
        a and b, over the subset.
    row_factors, column_factors : ndarray of shapes (n_rows,) and (n_columns,)
        What turns counts into proportions: P = diag(row_factors) · table · diag(column_factors).
    """

    residuals: Matrix
    row_margin: Array
    column_margin: Array
    row_masses: Array
    column_masses: Array
    row_factors: Array
    column_factors: Array

    @property
    def T(self) -> Standardized:
        return Standardized(
            residuals=self.residuals.T,
            row_margin=self.column_margin,
            column_margin=self.row_margin,
            row_masses=self.column_masses,
            column_masses=self.row_masses,
            row_factors=self.column_factors,
            column_factors=self.row_factors,
        )


@dataclass(frozen=True)
class Geometry:
    """How a table, or a stack of tables, becomes the matrix Z that is decomposed.

    Attributes
    ----------
    rows, columns : Side
        At most one of them has masses.
    distance : {"chi2", "euclidean"}
        As `CA.fit` takes it.
    """

    rows: MassesAndSubset
    columns: MassesAndSubset
    distance: str

    @property
    def T(self) -> Geometry:
        return Geometry(self.columns, self.rows, self.distance)

    def standardize(self, table: Matrix) -> Standardized:
        """Return Z. P itself is never formed, so that a sparse table stays sparse."""
        row_factors, column_factors = self._factors(table)
        row_margin = row_factors * _times_vector(table, column_factors)
        column_margin = column_factors * _times_vector(_transposed(table), row_factors)

        rows = self.rows.subset
        columns = self.columns.subset
        row_masses = self._masses(row_margin)[..., rows]
        column_masses = self._masses(column_margin)[..., columns]
        z = standardized_residuals(
            take(table, rows, columns),
            left=row_factors[..., rows],
            right=column_factors[..., columns],
            r=row_margin[..., rows],
            c=column_margin[..., columns],
            a=row_masses,
            b=column_masses,
        )
        return Standardized(
            residuals=z,
            row_margin=row_margin,
            column_margin=column_margin,
            row_masses=row_masses,
            column_masses=column_masses,
            row_factors=row_factors,
            column_factors=column_factors,
        )

    def _factors(self, table: Matrix) -> tuple[Array, Array]:
        """Return what rows, and columns, are multiplied by to give the proportions P."""
        *stack_shape, n_rows, n_columns = table.shape
        ones_for_rows = np.ones((*stack_shape, n_rows))
        ones_for_columns = np.ones((*stack_shape, n_columns))
        if self.columns.masses is not None:
            column_totals = table.sum(axis=-2)
            return ones_for_rows, self.columns.masses * reciprocal(column_totals)

        row_totals = _times_vector(table, ones_for_columns)
        if self.rows.masses is not None:
            return self.rows.masses * reciprocal(row_totals), ones_for_columns

        grand_total = row_totals.sum(axis=-1, keepdims=True)
        return ones_for_rows / grand_total, ones_for_columns

    def _masses(self, margin: Array) -> Array:
        """Return the masses that weight one side: its margin, or equal ones for Euclid."""
        if self.distance == "chi2":
            return margin
        return np.full(margin.shape, 1 / margin.shape[-1])


def _times_vector(table: Matrix, vector: Array) -> Array:
    """Return ``table @ vector``; for stacks, each table times its own vector."""
    return (table @ vector[..., None])[..., 0]


def _transposed(table: Matrix) -> Matrix:
    if table.ndim > 2:
        return table.swapaxes(-1, -2)
    return table.T  # a sparse table has no `swapaxes`


class ProjectedRows(NamedTuple):
    """Rows that were placed on the axes of a solution."""

    principal: Array  # (n_points, n_dims), their principal coordinates
    masses: Array  # (n_points,), on the scale of the active rows' masses
    squared_distances: Array  # (n_points,), to the centroid, over all dimensions


@dataclass(frozen=True)
class Solution:
    """Z = U diag(singular_values) V'. Everything is written for rows; `T` gives the columns' view.

    Attributes
    ----------
    geometry : Geometry
        How the table was turned into Z.
    standardized : Standardized
        Z, with its margins and masses.
    u, v : ndarray of shapes (n_subset_rows, n_values) and (n_subset_columns, n_values)
        The singular vectors.
    singular_values : ndarray of shape (n_values,)
        The singular values, largest first: all that are not zero, or a sparse table's leading ones.
    """

    geometry: Geometry
    standardized: Standardized
    u: Array
    singular_values: Array
    v: Array

    @classmethod
    def of(
        cls,
        geometry: Geometry,
        table: Matrix,
        *,
        n_dims: int | None = None,
        guide: Array | None = None,
    ) -> Self:
        """Decompose a table: a dense one in full, and a sparse one for its first `n_dims`.

        `guide` is a direction among the columns for the axes to follow, as in `orientation`.
        """
        standardized = geometry.standardize(table)
        count = _dimensions_to_find(standardized.residuals, n_dims)
        u, values, v = leading_svd(standardized.residuals, count)

        # The solver's signs are arbitrary. The columns' standard coordinates settle them.
        column_standard = v / np.sqrt(standardized.column_masses)[:, None]
        turn = orientation(values, column_standard, len(values), guide)
        return cls(geometry, standardized, u=u @ turn, singular_values=values, v=v @ turn)

    @property
    def T(self) -> Self:
        return replace(
            self, geometry=self.geometry.T, standardized=self.standardized.T, u=self.v, v=self.u
        )

    def standard_coordinates(self, n_dims: int) -> Array:
        """Return the rows' standard coordinates, ``U / sqrt(a)``, on the first dimensions."""
        return self.u[:, :n_dims] / np.sqrt(self.standardized.row_masses)[:, None]

    def squared_distances(self) -> Array:
        """Return each row's squared distance to the centroid, over all dimensions."""
        return row_squares(self.standardized.residuals) / self.standardized.row_masses

    def total_inertia(self) -> float:
        """Return the sum of the squares of Z, which needs none of its singular values."""
        z = self.standardized.residuals
        if isinstance(z, np.ndarray):
            return float((z**2).sum())

        # Z is held as S - uv', so |Z|² = |S|² - 2 u'Sv + |u|² |v|².
        sparse_squares = np.einsum("i,i", z.s.data, z.s.data)  # without a copy of the entries
        cross_term = 2 * (z.u * (z.s @ z.v)).sum()
        centring_squares = (z.u**2).sum() * (z.v**2).sum()
        return float(sparse_squares - cross_term + centring_squares)

    def project(self, rows: Matrix, row_factors: Array, n_dims: int) -> ProjectedRows:
        """Place new rows by the transition formula.

        Each is standardized as an active row was, to a row z of Z with the mass a. Its principal
        coordinates are then ``z V / sqrt(a)``. `row_factors` turn its counts into proportions.
        """
        fitted = self.standardized
        columns = self.geometry.columns.subset
        margin = row_factors * (rows @ fitted.column_factors)
        if self.geometry.distance == "chi2":
            masses = margin
        else:
            masses = np.full(len(margin), fitted.row_masses[0])  # which every active row has

        z = standardized_residuals(
            take(rows, np.arange(len(margin)), columns),
            left=row_factors,
            right=fitted.column_factors[columns],
            r=margin,
            c=fitted.column_margin[columns],
            a=masses,
            b=fitted.column_masses,
        )
        principal = z @ self.v[:, :n_dims] / np.sqrt(masses)[:, None]
        return ProjectedRows(principal, masses, row_squares(z) / masses)


def _dimensions_to_find(z: Matrix, n_dims: int | None) -> int | None:
    """Return how many singular values to ask the solver for; None for all."""
    if isinstance(z, np.ndarray):
        return None
    if n_dims is None or n_dims >= min(z.shape):
        raise ValueError(
            "A large sparse table is solved for its leading dimensions only. Give an "
            + Wording("n_dims", "--n-dims")
            + f" below {min(z.shape)}."
        )
    # ARPACK keeps twice as many vectors as it is asked for, along the table's shorter side.
    n_numbers = int(n_dims) * (2 * min(z.shape) + max(z.shape))
    mend = "Give a smaller " + Wording("n_dims", "--n-dims") + "."
    check_size("The dimensions would hold", n_numbers, "numbers", most=MOST_NUMBERS, mend=mend)
    return n_dims
