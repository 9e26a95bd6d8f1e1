"""Least squares with the indicators of many levels, in time that grows only as their number.

No row has two levels of one factor, so their cross-products are a diagonal block. Centring changes
that by a matrix of rank one. All other columns then split as in an analysis of variance, into a
part *between* the levels, which their means give, and a part *within* them. So the covariances of
k level columns and some others have the root

                  level columns     other columns
    k rows        diag(s) - sv'     between
    a few rows    0                 within

where s holds the roots of the levels' shares. It is a `PartlySparse`. Its first block has an
inverse in closed form, so that only the small block `within` needs to be decomposed. In
econometrics this is called absorbing the factor.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..aliases import Array, Matrix
from .least_squares import independent_columns, pivoted_cholesky
from .partly_sparse import PartlySparse

# Making the root


@dataclass(frozen=True, kw_only=True)
class LevelColumns:
    """Columns of which each is 1 in a level of its own, and 0 in the levels of the others.

    The rows that are in none of those k levels are the *reference*.

    Attributes
    ----------
    shares : ndarray of shape (k + 1,)
        Each level's share of the total weight, and last the reference's. All are positive.
    at_reference : float
        What every column holds there: 0 under treatment contrasts, and -1 under sum contrasts.
    """

    shares: Array
    at_reference: float

    @property
    def means(self) -> Array:
        return self.shares[:-1] + self.at_reference * self.shares[-1]


def root_with_levels(
    other_root: Array, level_means: Array, levels: LevelColumns, *, is_level: Array
) -> PartlySparse:
    """Extend a root of some columns' covariances to the columns of a factor's levels.

    Parameters
    ----------
    other_root : ndarray of shape (n_root_rows, n_other)
        A root of the other columns' covariance matrix, with the divisor n.
    level_means : ndarray of shape (k + 1, n_other)
        Their means in each level, and last in the reference.
    levels : LevelColumns
    is_level : ndarray of bool, of shape (k + n_other,)
        Where the level columns go among the others.
    """
    root_shares = np.sqrt(levels.shares)
    deviations = (level_means - levels.shares @ level_means) * root_shares[:, None]
    # Every column of deviations is orthogonal to `root_shares`. Householder's reflection of that
    # vector onto the reference's axis leaves the reference's row zero, so k rows are enough.
    own = root_shares[:-1]
    reference = root_shares[-1]
    between = deviations[:-1] - np.outer(own, deviations[-1] / (1 + reference))
    centring = own**2 / (1 + reference) + levels.at_reference * reference

    dense = _split_root(other_root, between)
    n_within_rows = len(dense) - len(own)
    return PartlySparse(
        is_sparse=is_level,
        dense=dense,
        sparse=_diagonal_at(np.arange(len(own)), own, n_rows=len(dense)),
        left=-np.pad(own, (0, n_within_rows))[:, None],
        right=centring[:, None],
    )


def _split_root(root: Array, between: Array) -> Array:
    """Return a root of the same covariances, with the rows `between` and then those within.

    Within is total less between. That difference of squares is taken for an orthonormal basis of
    the columns, where the total is the identity, so that columns nearly alike keep their digits.
    """
    span = independent_columns(root)
    between_of_basis = between @ span.inverse @ span.q.T
    within_products = np.eye(len(root)) - between_of_basis.T @ between_of_basis
    return np.vstack([between_of_basis, pivoted_cholesky(within_products)]) @ root


def _diagonal_at(rows: Array, values: Array, *, n_rows: int) -> Matrix:
    """Return the sparse matrix whose column j holds ``values[j]`` in row ``rows[j]``."""
    columns = np.arange(len(values))
    return scipy.sparse.csr_array((values, (rows, columns)), shape=(n_rows, len(values)))


# Its basis


@dataclass(frozen=True)
class RootSpan:
    """An orthonormal basis for the k columns of a root R, as `Span` is for an ordinary matrix.

    Attributes
    ----------
    kept : ndarray of shape (rank,)
        The positions of the columns that the ones before them do not explain.
    q : PartlySparse of shape (n_root_rows, rank)
        The basis Q.
    inverse : PartlySparse of shape (k, rank)
        The weights in ``R @ inverse = Q``, with a row of zeros for each column left out.
    """

    kept: Array
    q: PartlySparse
    inverse: PartlySparse


def span_of_root(root: PartlySparse) -> RootSpan:
    """Keep each column that the ones before it do not explain, of a root as pictured above."""
    span = _span_with_levels_first(root)
    # That is the order wanted, unless a column was left out that lies before some of the levels.
    last_level = np.flatnonzero(root.is_sparse).max(initial=0)
    too_early = np.setdiff1d(np.arange(last_level), span.kept)
    varying = too_early[root.columns(too_early).column_lengths() > 0]  # a constant goes either way
    if not len(varying):
        return span
    return _with_later_columns_dropped(span, root, varying)


def _span_with_levels_first(root: PartlySparse) -> RootSpan:
    """Keep every level column, and each other that they and the others before it do not explain.

    The level columns fill the first k rows, so what they leave of the others is the part within.
    """
    k = root.n_sparse
    level_places = np.flatnonzero(root.is_sparse)
    other_places = np.flatnonzero(~root.is_sparse)
    between, within = np.vsplit(root.dense, [k])
    others = independent_columns(within, np.linalg.norm(root.dense, axis=0))
    kept = np.union1d(level_places, other_places[others.kept])
    is_level_axis = np.arange(len(kept)) < k

    # The inverse of the first block, D + UV', is D⁻¹ + LR' by Woodbury's identity.
    diagonal = root.sparse.diagonal()[:, None] if k else np.empty((0, 1))
    scaled_left = root.left[:k] / diagonal
    core = np.eye(scaled_left.shape[1]) + root.right.T @ scaled_left
    left = -scaled_left @ np.linalg.inv(core)
    right = root.right / diagonal

    # An axis within the levels is made of the other columns, less the levels' fit to that.
    n_columns = len(root.is_sparse)
    to_remove = between @ others.inverse
    weights_within = np.empty((n_columns, len(others.kept)))
    weights_within[other_places] = others.inverse
    weights_within[level_places] = -(to_remove / diagonal + left @ (right.T @ to_remove))
    left_of_all = np.zeros((n_columns, left.shape[1]))
    left_of_all[level_places] = left

    inverse = PartlySparse(
        is_sparse=is_level_axis,
        dense=weights_within,
        sparse=_diagonal_at(level_places, 1 / diagonal[:, 0], n_rows=n_columns),
        left=left_of_all,
        right=right,
    )
    n_rows = len(root.dense)
    q = PartlySparse(
        is_sparse=is_level_axis,
        dense=np.pad(others.q, ((k, 0), (0, 0))),
        sparse=_diagonal_at(np.arange(k), np.ones(k), n_rows=n_rows),
        left=np.empty((n_rows, 0)),
        right=np.empty((k, 0)),
    )
    return RootSpan(kept=kept, q=q, inverse=inverse)


def _with_later_columns_dropped(span: RootSpan, root: PartlySparse, too_early: Array) -> RootSpan:
    """Return the same basis, made without the last column of each collinear combination.

    In ``region + store``, the stores explain the regions, which are `too_early` to be left out. The
    last store of each region must go in its place. Any multiple of a combination that sums to zero
    can be added to the weights, and those are chosen that make the weights of such columns zero.
    """
    null = _null_combinations(span, root, too_early)
    dropped = _last_columns_of(null * root.column_lengths()[:, None])
    kept = np.setdiff1d(np.union1d(span.kept, too_early), dropped)
    is_kept = np.isin(np.arange(len(null)), kept)[:, None]

    inverse = span.inverse
    exchange = -null @ np.linalg.inv(null[dropped])
    of_dropped = inverse.rows(dropped).toarray()
    changed = replace(
        inverse,
        dense=is_kept * (inverse.dense + exchange @ of_dropped[:, ~inverse.is_sparse]),
        sparse=scipy.sparse.csr_array(inverse.sparse * is_kept),
        left=is_kept * np.hstack([inverse.left, exchange]),
        right=np.hstack([inverse.right, of_dropped[:, inverse.is_sparse].T]),
    )
    return RootSpan(kept=kept, q=span.q, inverse=changed)


def _null_combinations(span: RootSpan, root: PartlySparse, left_out: Array) -> Array:
    """Return, for each column left out, the weights of that column less the fit to it."""
    coordinates = span.q.transposed_times(root.columns(left_out).toarray())
    # The axes of later columns have no part in the fit, but for rounding that they would magnify.
    column_of_axis = span.kept[~root.is_sparse[span.kept]]
    coordinates[root.n_sparse :] *= column_of_axis[:, None] < left_out
    null = -(span.inverse @ coordinates)
    null[left_out, np.arange(len(left_out))] = 1
    return null


def _last_columns_of(null: Array) -> Array:
    """Return the columns that those before them explain, from a basis of the null space.

    Going back from the last, they are those whose row of the basis is independent of the later
    rows. In an orthonormal basis, a row's length is judged against 1.
    """
    basis, _ = np.linalg.qr(null)
    from_last = independent_columns(basis[::-1].T, np.ones(len(basis))).kept
    return np.sort(len(basis) - 1 - from_last)
