"""Canonical pairs of two sets of columns, whatever their scale and rank."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..aliases import Array
from .eigen import leading_svd, reciprocal

_COLLINEAR = 1e-7  # the share of a column's length that must be its own
_PANEL = 128


@dataclass(frozen=True)
class Span:
    """The columns of a set that are kept, with Q orthonormal and ``columns @ inverse = Q``."""

    kept: Array
    q: Array
    inverse: Array


@dataclass(frozen=True)
class CanonicalPairs:
    """Correlations, and weights that give variates of unit length (zero for dropped columns)."""

    correlations: Array
    x_weights: Array
    y_weights: Array
    x: Span
    y: Span


def root_of_gram(gram: Array, squares: Array | None = None) -> Array:
    """Return R with R'R equal to a positive semi-definite matrix, by pivoted Cholesky.

    Rounding error is judged against its diagonal, or against the `squares` that it is the rest of.
    """
    scale = np.sqrt(np.maximum(gram.diagonal() if squares is None else squares, 0))
    scaled, noise = (
        gram * reciprocal(scale) * reciprocal(scale)[:, None],
        1e-12 * max(len(gram), 10),
    )
    upper, order, rank, _ = scipy.linalg.lapack.dpstrf(scaled.T, noise, overwrite_a=True)
    rank *= upper[0, 0] ** 2 > noise  # LAPACK takes any first pivot
    root = np.triu(upper[:rank])[:, np.argsort(order)]
    return root * scale * ((root**2).sum(axis=0) > noise)


def independent_columns(columns: Array) -> Span:
    """Keep each column that the ones before it do not explain, by Gram-Schmidt in panels."""
    q, lengths = np.zeros((min(columns.shape), len(columns))), np.linalg.norm(columns, axis=0)
    kept: list[int] = []
    for start in range(0, columns.shape[1], _PANEL):
        first = len(kept)
        panel = _net_of(q[:first], columns[:, start : start + _PANEL].T)
        for j, column in enumerate(panel, start):
            own = _net_of(q[first : len(kept)], column)
            if _COLLINEAR * lengths[j] < np.linalg.norm(own) < 0.01 * np.linalg.norm(column):
                own = _net_of(q[:first], own)  # its rounding error is about to be magnified
            if (length := np.linalg.norm(own)) > _COLLINEAR * lengths[j]:
                q[len(kept)] = own / length
                kept.append(j)
    q = q[: len(kept)]
    inverse = np.zeros((columns.shape[1], len(kept)))
    if kept:
        inverse[kept] = scipy.linalg.lapack.dtrtri(np.triu(q @ columns[:, kept]))[0]
    return Span(np.array(kept, dtype=np.intp), q.T, inverse)


def _net_of(basis: Array, rows: Array) -> Array:
    """Take rows net of some orthonormal rows."""
    net = rows - (rows @ basis.T) @ basis
    if np.any(2 * (net**2).sum(axis=-1) < (rows**2).sum(axis=-1)):
        net -= (net @ basis.T) @ basis  # where much has cancelled, rounding took the orthogonality
    return net


def canonical_pairs(x: Array, y: Array) -> CanonicalPairs:
    """Solve canonical correlation for centred columns, or any root of their cross-products."""
    x_basis, y_basis = independent_columns(x), independent_columns(y)
    u, correlations, v = leading_svd(x_basis.q.T @ y_basis.q)
    return CanonicalPairs(
        np.minimum(correlations, 1), x_basis.inverse @ u, y_basis.inverse @ v, x_basis, y_basis
    )
