"""The standardized residuals of a table, whose SVD is its correspondence analysis.

For a table of proportions P, with row sums r and column sums c, they are

    Z = diag(r)^(-1/2) (P - rc') diag(c)^(-1/2).

This is equation 11 of Hoffman and Franke (1986), Correspondence analysis: graphical representation
of categorical data in marketing research, Journal of Marketing Research 23. The squares of Z sum
to the table's inertia, which is Pearson's chi-square over n.
"""

from __future__ import annotations

import numpy as np
import scipy

from ..aliases import Array, Matrix
from .elementwise import outer, reciprocal


class SparseResiduals:
    """The matrix ``S - uv'`` for a sparse S. It would be dense, so it is never formed.

    It can be multiplied and transposed, which is all that SciPy's iterative solvers ask.

    Parameters
    ----------
    s : sparse array of shape (n_rows, n_columns)
    u : ndarray of shape (n_rows,)
    v : ndarray of shape (n_columns,)
    """

    def __init__(self, s: Matrix, u: Array, v: Array) -> None:
        self.s = s
        self.u = u
        self.v = v
        self.shape = s.shape
        self.dtype = s.dtype

    @property
    def T(self) -> SparseResiduals:
        return SparseResiduals(self.s.T, self.v, self.u)

    def __matmul__(self, x: Array) -> Array:
        """Return ``Sx - u(v'x)``, for a vector or a matrix x."""
        product = self.s @ x
        along_v = np.einsum("i,i...", self.v, x)
        product -= np.multiply.outer(self.u, along_v)  # in place, to spare a copy
        return product

    # SciPy asks for the products with the matrix and with its transpose by these two names.
    matvec = __matmul__

    def rmatvec(self, x: Array) -> Array:
        return self.T @ x


def standardized_residuals(
    table: Matrix, *, left: Array, right: Array, r: Array, c: Array, a: Array, b: Array
) -> Matrix:
    """Return ``Z = (P - rc') / sqrt(ab')``, where ``P = diag(left) · table · diag(right)``.

    Parameters
    ----------
    table : array of shape (..., n_rows, n_columns)
        Counts: one sparse table, or a dense one, or a stack of dense ones.
    left, right : ndarray of shapes (..., n_rows) and (..., n_columns)
        The factors that turn the counts into the proportions P.
    r, c : ndarray of the same two shapes
        The margins that P is centred on.
    a, b : ndarray of the same two shapes
        The masses that weight the rows and the columns. Under the chi-square distance they are
        r and c. A row or column without mass gets residuals of 0.

    Returns
    -------
    ndarray or SparseResiduals
        Z, in the shape of the table. A sparse table gives `SparseResiduals`.
    """
    row_scale = reciprocal(np.sqrt(a))
    column_scale = reciprocal(np.sqrt(b))
    if isinstance(table, np.ndarray):
        # One expression, so that no table-sized intermediate outlives its use.
        return (table * outer(left, right) - outer(r, c)) * outer(row_scale, column_scale)

    scaled = _scale_sparse(table.tocsr(), left * row_scale, right * column_scale)
    return SparseResiduals(scaled, r * row_scale, c * column_scale)


def _scale_sparse(table: Matrix, row_factors: Array, column_factors: Array) -> Matrix:
    """Return ``diag(row_factors) · table · diag(column_factors)`` for a CSR table.

    The values are multiplied in place, and the index arrays are shared with the table. Products
    with diagonal matrices would copy both, twice.
    """
    entries_per_row = np.diff(table.indptr)
    values = row_factors.repeat(entries_per_row)
    values *= table.data
    values *= column_factors.take(table.indices)
    return scipy.sparse.csr_array((values, table.indices, table.indptr), shape=table.shape)


def row_squares(z: Matrix) -> Array:
    """Return the sum of squares of each row of `residuals`, in the shape (..., n_rows).

    Of `SparseResiduals`, row i is ``s_i - u_i v``, and its square is expanded as
    ``|s_i|² - 2 u_i s_i'v + u_i² |v|²``.
    """
    if isinstance(z, np.ndarray):
        return (z**2).sum(axis=-1)
    sparse_squares = z.s.power(2).sum(axis=1)
    cross_term = 2 * z.u * (z.s @ z.v)
    centring_squares = z.u**2 * (z.v**2).sum()
    return sparse_squares - cross_term + centring_squares
