"""The weighted SVD and eigenproblems, dense and iterative."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from ..aliases import Array

ZERO = 1e-12  # an inertia or squared correlation below this is rounding error


def outer(left: Array, right: Array) -> Array:
    """Return outer products, for one pair of vectors or a stack of pairs."""
    return left[..., :, None] * right[..., None, :]


def reciprocal(values: Array) -> Array:
    """Return 1 / values, with 0 where the value is 0: an empty category has no part in a fit."""
    return np.divide(1.0, values, out=np.zeros(np.shape(values)), where=values != 0)


class SparseResiduals:
    """The matrix ``S - uv'`` for a sparse S, which is never formed."""

    def __init__(self, s: Any, u: Array, v: Array) -> None:
        self.s, self.u, self.v, self.shape, self.dtype = s, u, v, s.shape, s.dtype

    @property
    def T(self) -> SparseResiduals:
        return SparseResiduals(self.s.T, self.v, self.u)

    def __matmul__(self, x: Array) -> Array:
        product = self.s @ x
        product -= np.multiply.outer(self.u, np.einsum("i,i...", self.v, x))
        return product

    matvec = __matmul__

    def rmatvec(self, x: Array) -> Array:
        return self.T @ x


def residuals(table: Any, left: Array, right: Array, r: Array, c: Array, a: Array, b: Array) -> Any:
    """Return ``(P - rc') / sqrt(ab')``, where ``P = diag(left) · table · diag(right)``.

    The table may be sparse, or a stack of dense tables.
    """
    row_scale, column_scale = reciprocal(np.sqrt(a)), reciprocal(np.sqrt(b))
    if isinstance(table, np.ndarray):
        return (table * outer(left, right) - outer(r, c)) * outer(row_scale, column_scale)
    table = table.tocsr()
    data = (left * row_scale).repeat(np.diff(table.indptr))
    data *= table.data
    data *= (right * column_scale).take(table.indices)
    scaled = scipy.sparse.csr_array((data, table.indices, table.indptr), shape=table.shape)
    return SparseResiduals(scaled, r * row_scale, c * column_scale)


def row_squares(z: Any) -> Array:
    """Return the sum of squares of each row of `residuals`."""
    if isinstance(z, np.ndarray):
        return (z**2).sum(axis=-1)
    return z.s.power(2).sum(axis=1) - 2 * z.u * (z.s @ z.v) + z.u**2 * (z.v**2).sum()


def inverse_root(gram: Array) -> tuple[Array, Array]:
    """Return W with W'W the pseudo-inverse of a matrix of order-one entries, and its null space.

    Both are square, with a row of zeros for each direction that belongs to the other.
    """
    if gram.ndim == 2 and len(gram) > 100:  # Cholesky's factor is far quicker, if there is one
        lower, failed = scipy.linalg.lapack.dpotrf(gram, lower=True)
        if (
            not failed
            and ((root := scipy.linalg.lapack.dtrtri(lower, lower=True)[0]) ** 2).sum() < 1e9
        ):
            return root, np.zeros(gram.shape)
    values, vectors = np.linalg.eigh(gram)
    null = values < 1e-10
    rows = vectors.swapaxes(-1, -2)
    return rows * reciprocal(np.sqrt(np.where(null, 0, values)))[..., None], rows * null[..., None]


def residual(values: Array, basis: Array) -> Array:
    """Return what is left of each column after least squares on a basis of any rank."""
    return values - basis @ np.linalg.lstsq(basis, values, rcond=1e-10)[0]


def start_vectors(size: int, count: int = 1) -> Array:
    """Return the same arbitrary vectors on every run, so that iterative solvers repeat."""
    return np.random.default_rng(0).standard_normal((size, count))


def leading_eigen(matrix: Array, count: int | None = None) -> tuple[Array, Array]:
    """Return the positive eigenvalues of a symmetric matrix, largest first, and their vectors.

    With `count`, only that many are found, by Lanczos iteration.
    """
    if count is None:
        values, vectors = np.linalg.eigh(matrix)
    else:
        start = start_vectors(len(matrix))[:, 0]
        values, vectors = scipy.sparse.linalg.eigsh(matrix, count, which="LA", v0=start)
    order = np.argsort(-values, kind="stable")[: np.count_nonzero(values > ZERO)]
    return values[order], vectors[:, order]


def leading_svd(matrix: Any, count: int | None = None) -> tuple[Array, Array, Array]:
    """Return U, the positive singular values, largest first, and V.

    With `count`, only that many are found, by Lanczos iteration, and `matrix` may be an operator.
    """
    if count is None:
        u, values, vt = np.linalg.svd(matrix, full_matrices=False)
    else:
        start = start_vectors(min(matrix.shape))[:, 0]
        # The tolerance is that of the squares, 1e-12.
        u, values, vt = scipy.sparse.linalg.svds(matrix, count, v0=start, tol=1e-6)
    order = np.argsort(-values, kind="stable")[: np.count_nonzero(values**2 > ZERO)]
    return u[:, order], values[order], vt[order].T
