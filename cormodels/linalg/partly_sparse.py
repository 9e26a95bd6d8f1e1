"""A matrix of which many columns are a sparse matrix plus one of low rank.

The centred indicators of a factor's levels are such columns, and so are the weights that make them
uncorrelated. Written out, each would take 200 MB for 5,000 levels. In this form they take a few
numbers for each level.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from ..aliases import Array, Matrix


@dataclass(frozen=True, kw_only=True)
class PartlySparse:
    """A matrix A in which some columns are ``S + UV'``, and the others are written out.

    An ordinary matrix is the case in which there are none of the first kind. The methods that
    are called most take it apart, since each call on a sparse array costs time, however empty.

    Attributes
    ----------
    is_sparse : ndarray of bool, of shape (n_sparse + n_dense,)
        Which columns are of the first kind.
    dense : ndarray of shape (n_rows, n_dense)
        The other columns.
    sparse : sparse array of shape (n_rows, n_sparse)
        S, which has at most one entry in each column and in each row.
    left, right : ndarray of shapes (n_rows, low_rank) and (n_sparse, low_rank)
        U and V.
    """

    is_sparse: Array
    dense: Array
    sparse: Matrix
    left: Array
    right: Array

    @classmethod
    def of(cls, matrix: Array | Self) -> Self:
        """Return any matrix in this form, uncopied."""
        if not isinstance(matrix, np.ndarray):
            return matrix
        n_rows, n_columns = matrix.shape
        return cls(
            is_sparse=np.zeros(n_columns, dtype=bool),
            dense=matrix,
            sparse=scipy.sparse.csr_array((n_rows, 0)),
            left=np.empty((n_rows, 0)),
            right=np.empty((0, 0)),
        )

    @property
    def n_sparse(self) -> int:
        return len(self.right)

    def toarray(self) -> Array:
        """Write out every column. If they all are already, the result is not a copy."""
        if not self.n_sparse:
            return self.dense
        return self._in_order(self.dense.T, (self.sparse + self.left @ self.right.T).T).T

    def __matmul__(self, other: Array) -> Array:
        """Return ``A @ other``, for an ordinary matrix."""
        if not self.n_sparse:
            return self.dense @ other
        of_sparse = other[self.is_sparse]
        product = self.dense @ other[~self.is_sparse]
        product += self.sparse @ of_sparse
        product += self.left @ (self.right.T @ of_sparse)
        return product

    def transposed_times(self, other: Array) -> Array:
        """Return ``A' @ other``, for an ordinary matrix."""
        if not self.n_sparse:
            return self.dense.T @ other
        of_sparse = self.sparse.T @ other + self.right @ (self.left.T @ other)
        return self._in_order(self.dense.T @ other, of_sparse)

    def times(self, factor: float) -> Self:
        """Return A times a number."""
        return replace(
            self, dense=self.dense * factor, sparse=self.sparse * factor, left=self.left * factor
        )

    def rows(self, positions: Array) -> Self:
        """Return some of the rows."""
        return replace(
            self,
            dense=self.dense[positions],
            sparse=self.sparse[positions],
            left=self.left[positions],
        )

    def columns(self, positions: Array) -> Self:
        """Return some of the columns, whose `positions` must rise."""
        if not self.n_sparse:
            return self.of(self.dense[:, positions])
        is_chosen = np.isin(np.arange(len(self.is_sparse)), positions)
        chosen_sparse = np.flatnonzero(is_chosen[self.is_sparse])
        return replace(
            self,
            is_sparse=self.is_sparse[is_chosen],
            dense=self.dense[:, is_chosen[~self.is_sparse]],
            sparse=self.sparse[:, chosen_sparse],
            right=self.right[chosen_sparse],
        )

    def column_lengths(self) -> Array:
        """Return the root of each column's sum of squares."""
        if not self.n_sparse:
            return np.linalg.norm(self.dense, axis=0)
        sparse_squares = _row_squares(self.sparse.T, self.right, self.left)
        return self._in_order(np.linalg.norm(self.dense, axis=0), np.sqrt(sparse_squares))

    def row_squares(self) -> Array:
        """Return each row's sum of squares, which is the diagonal of AA'."""
        return (self.dense**2).sum(axis=1) + _row_squares(self.sparse, self.left, self.right)

    def row_products(self) -> tuple[Array, Array, Array]:
        """Return d, F and G in ``AA' = diag(d) + FG'``, where F and G have few columns.

        The sparse columns give ``SS' + (SV)U' + U(SV + UV'V)'``, and SS' is diagonal.
        """
        along_right = self.sparse @ self.right
        whole_along_right = along_right + self.left @ (self.right.T @ self.right)
        return (
            self.sparse.power(2).sum(axis=1),
            np.hstack([along_right, self.left, self.dense]),
            np.hstack([self.left, whole_along_right, self.dense]),
        )

    def _in_order(self, of_dense: Array, of_sparse: Array) -> Array:
        """Merge a row for each dense column with a row for each sparse one."""
        merged = np.empty((len(self.is_sparse), *of_dense.shape[1:]))
        merged[~self.is_sparse] = of_dense
        merged[self.is_sparse] = of_sparse
        return merged


def _row_squares(sparse: Matrix, left: Array, right: Array) -> Array:
    """Return the sum of squares of each row of ``S + UV'``.

    A row is split into its part in the span of V, and the rest. Large terms of UV' that offset each
    other then cancel before they are squared, which loses half as many digits.
    """
    basis, triangle = np.linalg.qr(right)
    sparse_inside = sparse @ basis
    inside = sparse_inside + left @ triangle.T
    squares_outside = sparse.power(2).sum(axis=1) - (sparse_inside**2).sum(axis=1)
    return (inside**2).sum(axis=1) + squares_outside.clip(min=0)
