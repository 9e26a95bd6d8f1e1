"""The leading eigenvalues and singular values of a matrix, with their vectors.

All of them are found by LAPACK, and a few of a large matrix by ARPACK's Lanczos iteration. Either
way they come largest first, and without those that are only rounding error. The vectors' signs are
still the solver's: `axes.orientation` settles them.
"""

import numpy as np
import scipy

from ..aliases import Array, Matrix

# An inertia or a squared correlation below this is rounding error. It can be an absolute limit,
# since both are free of units and of order 1 at most.
ZERO = 1e-12

# SciPy's `svds` solves the eigenproblem of Z'Z, and squares this tolerance for it. That gives ZERO.
_SVDS_TOLERANCE = 1e-6


def start_vectors(size: int, count: int = 1) -> Array:
    """Return the same arbitrary vectors on every run, so that iterative solvers repeat.

    The shape is (size, count). They are normal draws, since a regular vector such as all ones can
    be orthogonal to the very solution that is sought.
    """
    return np.random.default_rng(0).standard_normal((size, count))


def leading_eigen(matrix: Array, count: int | None = None) -> tuple[Array, Array]:
    """Solve ``A V = V diag(values)`` for the positive eigenvalues of a symmetric matrix A.

    Parameters
    ----------
    matrix : ndarray of shape (n, n)
    count : int, optional
        Find only so many, by Lanczos iteration. By default all are found.

    Returns
    -------
    values : ndarray of shape (k,)
        The eigenvalues over `ZERO`, largest first. They may be fewer than `count`.
    vectors : ndarray of shape (n, k)
        V, with orthonormal columns.
    """
    if count is None:
        values, vectors = np.linalg.eigh(matrix)
    else:
        start = start_vectors(len(matrix))[:, 0]
        # "LA" asks for the largest with their signs, so that no negative one takes a place.
        values, vectors = scipy.sparse.linalg.eigsh(matrix, count, which="LA", v0=start)
    n_positive = np.count_nonzero(values > ZERO)
    kept = _largest_first(values)[:n_positive]
    return values[kept], vectors[:, kept]


def leading_svd(matrix: Matrix, count: int | None = None) -> tuple[Array, Array, Array]:
    """Decompose a matrix as ``Z = U diag(values) V'``, as far as its positive singular values.

    Parameters
    ----------
    matrix : ndarray or SparseResiduals of shape (n_rows, n_columns)
    count : int, optional
        Find only so many, by Lanczos iteration. `SparseResiduals` need it.

    Returns
    -------
    u : ndarray of shape (n_rows, k)
    values : ndarray of shape (k,)
        The singular values whose squares are over `ZERO`, largest first.
    v : ndarray of shape (n_columns, k)
        V itself, where NumPy returns its transpose.
    """
    if count is None:
        u, values, vt = np.linalg.svd(matrix, full_matrices=False)
    else:
        start = start_vectors(min(matrix.shape))[:, 0]
        u, values, vt = scipy.sparse.linalg.svds(matrix, count, v0=start, tol=_SVDS_TOLERANCE)
    n_positive = np.count_nonzero(values**2 > ZERO)
    kept = _largest_first(values)[:n_positive]
    return u[:, kept], values[kept], vt[kept].T


def _largest_first(values: Array) -> Array:
    """Return the order of falling values. Equal ones stay in the solver's order."""
    return np.argsort(-values, kind="stable")
