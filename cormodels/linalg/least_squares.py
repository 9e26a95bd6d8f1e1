"""The parts of least squares, for columns that may be collinear.

Indicators of levels always are, so every routine here finds the rank for itself. Some take the
columns X, and others their Gram matrix X'X, which is all that is left once rows have been summed.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..aliases import Array
from .elementwise import reciprocal

# A column is collinear if less than this share of its length is left, net of the columns before
# it. R's `qr` and `lm.fit` have the same default.
_COLLINEAR = 1e-7
# Gram-Schmidt takes this many columns at a time net of all earlier ones, so that most of its work
# is products of matrices. Only the speed depends on the number.
_PANEL_WIDTH = 128
# A column that shrinks to this share of its length within its panel has lost two digits.
_MUCH_SHRUNK = 0.01

# A pivot of a Gram matrix with a unit diagonal is noise if it is under this much for each column.
# Rounding errors add up over the columns, but a small matrix still has those of its own sums.
_PIVOT_NOISE_PER_COLUMN = 1e-12
_FEWEST_COLUMNS_OF_NOISE = 10

# An eigenvalue of a matrix with entries of order 1 counts as zero under this.
_NULL_EIGENVALUE = 1e-10
# The trace of an inverse is at least 1 over the smallest eigenvalue. So a trace under this shows,
# with a factor of ten to spare, that no eigenvalue is under _NULL_EIGENVALUE.
_MOST_TRACE_OF_INVERSE = 1e9
# Up to this size, eigenvectors cost too little for Cholesky's factor to be worth trying first.
_LARGEST_SMALL_MATRIX = 100

# A singular value of a basis counts as zero under this share of the largest. NumPy's default is
# close to one rounding error, which columns that were themselves computed can exceed.
_NULL_SINGULAR_VALUE = 1e-10


def net_of(values: Array, basis: Array) -> Array:
    """Return ``Y - B B⁺ Y``: what is left of Y after least squares on a basis B of any rank.

    `values` is Y, of shape (n,) or (n, m), and so is the result. `basis` is B, of shape (n, k).
    """
    coefficients = np.linalg.lstsq(basis, values, rcond=_NULL_SINGULAR_VALUE)[0]
    return values - basis @ coefficients


def root_of_gram(gram: Array, squares: Array | None = None) -> Array:
    """Return R with ``R'R = G``, by Cholesky's method with pivoting (LAPACK's ``dpstrf``).

    R has the same cross-products as the data that were summed into G, so it can stand in for them.

    Parameters
    ----------
    gram : ndarray of shape (k, k)
        G, which is positive semi-definite.
    squares : ndarray of shape (k,), optional
        The sums of squares that rounding error is judged against; by default the diagonal of G.
        If G is a difference, as after centring, its errors have the size of what it was taken
        from. Give the diagonal of that.

    Returns
    -------
    ndarray of shape (rank, k)
        R, with its columns in the order of G's, and so not triangular. A column that is nothing
        but rounding error is exactly zero.
    """
    if squares is None:
        squares = gram.diagonal()
    lengths = np.sqrt(np.maximum(squares, 0))
    # With every column on one scale, the rank does not depend on their units.
    inverse_lengths = reciprocal(lengths)
    root = pivoted_cholesky(gram * inverse_lengths * inverse_lengths[:, None])
    is_more_than_noise = (root**2).sum(axis=0) > _pivot_noise(len(gram))
    return root * lengths * is_more_than_noise


def pivoted_cholesky(gram: Array) -> Array:
    """Return R with ``R'R = G``, where G errs as numbers of order 1 do. G may be overwritten."""
    if not len(gram):
        return gram
    noise = _pivot_noise(len(gram))
    # The transpose is the same matrix in Fortran's order, which LAPACK can overwrite uncopied.
    upper, pivots, rank, _ = scipy.linalg.lapack.dpstrf(gram.T, noise, overwrite_a=True)
    has_first_pivot = upper[0, 0] ** 2 > noise
    if not has_first_pivot:  # LAPACK holds only the later ones to the tolerance
        rank = 0
    return np.triu(upper[:rank])[:, np.argsort(pivots)]


def _pivot_noise(n_columns: int) -> float:
    return _PIVOT_NOISE_PER_COLUMN * max(n_columns, _FEWEST_COLUMNS_OF_NOISE)


def inverse_root(gram: Array) -> tuple[Array, Array]:
    """Return W with ``W'W = G⁺``, the pseudo-inverse, and the null space of G.

    With ``G = V diag(λ) V'``, row i of W is ``v_i / sqrt(λ_i)`` if λ_i is positive. Otherwise v_i
    is row i of the null space.

    Parameters
    ----------
    gram : ndarray of shape (..., k, k)
        G, which is positive semi-definite and scaled to have entries of order 1.

    Returns
    -------
    root, null_space : ndarray of shape (..., k, k)
        Each has a row of zeros for every direction that belongs to the other, so that a stack can
        hold matrices of different ranks.
    """
    if gram.ndim == 2 and len(gram) > _LARGEST_SMALL_MATRIX:
        root = _inverse_cholesky_factor(gram)  # far quicker, if there is one
        if root is not None:
            return root, np.zeros(gram.shape)

    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    directions = eigenvectors.swapaxes(-1, -2)
    is_null = eigenvalues < _NULL_EIGENVALUE
    scale = reciprocal(np.sqrt(np.where(is_null, 0, eigenvalues)))
    return directions * scale[..., None], directions * is_null[..., None]


def _inverse_cholesky_factor(gram: Array) -> Array | None:
    """Return the inverse of L, where ``G = LL'``; or None if G may be singular."""
    lower, failed = scipy.linalg.lapack.dpotrf(gram, lower=True)
    if failed:
        return None
    # Rounding can let a singular matrix through, and its inverse is then huge.
    inverse, _ = scipy.linalg.lapack.dtrtri(lower, lower=True)
    trace_of_inverse = (inverse**2).sum()
    if trace_of_inverse < _MOST_TRACE_OF_INVERSE:
        return inverse
    return None


@dataclass(frozen=True)
class Span:
    """An orthonormal basis for the columns of a matrix X, of shape (n, k).

    Attributes
    ----------
    kept : ndarray of shape (rank,)
        The positions of the columns that the ones before them do not explain.
    q : ndarray of shape (n, rank)
        The basis Q, in ``X[:, kept] = QR`` with R upper triangular.
    inverse : ndarray of shape (k, rank)
        The inverse of R, with a row of zeros for each column left out, so ``X @ inverse = Q``.
    """

    kept: Array
    q: Array
    inverse: Array


def independent_columns(columns: Array, lengths: Array | None = None) -> Span:
    """Keep each column of a matrix that the ones before it do not explain.

    A QR decomposition with pivoting would choose the columns by their lengths. Gram-Schmidt takes
    them in their order, so that of two collinear columns it is always the later that goes.

    What is left of a column is judged against its length. If the columns are themselves what is
    left of longer ones, give the `lengths` of those.
    """
    if lengths is None:
        lengths = np.linalg.norm(columns, axis=0)
    basis, kept = _gram_schmidt(columns, _COLLINEAR * lengths)
    inverse = np.zeros((columns.shape[1], len(kept)))
    if kept:
        triangle = np.triu(basis @ columns[:, kept])
        inverse[kept] = scipy.linalg.lapack.dtrtri(triangle)[0]
    return Span(kept=np.array(kept, dtype=np.intp), q=basis.T, inverse=inverse)


def _gram_schmidt(columns: Array, negligible_lengths: Array) -> tuple[Array, list[int]]:
    """Return an orthonormal basis of the columns, and the positions of those that added to it.

    The basis has the shape (rank, n). Its vectors are rows, so that any run of them is contiguous.
    """
    n_rows, n_columns = columns.shape
    basis = np.zeros((min(n_rows, n_columns), n_rows))
    kept: list[int] = []

    for start in range(0, n_columns, _PANEL_WIDTH):
        n_earlier = len(kept)
        earlier_panels = basis[:n_earlier]
        panel = _net_of(earlier_panels, columns[:, start : start + _PANEL_WIDTH].T)

        for position, column in enumerate(panel, start):
            this_panel = basis[n_earlier : len(kept)]
            remainder = _net_of(this_panel, column)
            length = np.linalg.norm(remainder)
            if negligible_lengths[position] < length < _MUCH_SHRUNK * np.linalg.norm(column):
                # Dividing by so small a length would magnify what rounding has left in it of the
                # earlier panels.
                remainder = _net_of(earlier_panels, remainder)
                length = np.linalg.norm(remainder)
            if length > negligible_lengths[position]:
                basis[len(kept)] = remainder / length
                kept.append(position)

    return basis[: len(kept)], kept


def _net_of(basis: Array, rows: Array) -> Array:
    """Return ``X - X B'B``: one row or several, net of the orthonormal rows of a basis B.

    Where over half of a row's sum of squares cancels, rounding may leave the rest short of
    orthogonal, and it is projected once more. See Daniel, Gragg, Kaufman and Stewart (1976),
    Reorthogonalization and stable algorithms for updating the Gram-Schmidt QR factorization,
    Mathematics of Computation 30.
    """
    net = rows - (rows @ basis.T) @ basis
    squares_after = (net**2).sum(axis=-1)
    squares_before = (rows**2).sum(axis=-1)
    if np.any(2 * squares_after < squares_before):
        net -= (net @ basis.T) @ basis
    return net
