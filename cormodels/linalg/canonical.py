"""Canonical pairs of two sets of columns, whatever their scale and rank."""

from dataclasses import dataclass

import numpy as np

from ..aliases import Array
from .eigen import leading_svd, reciprocal

_COLLINEAR = 1e-7  # the share of a column's length that must be its own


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


def root_of_gram(gram: Array) -> Array:
    """Return R with R'R equal to a positive semi-definite matrix."""
    scale = np.sqrt(np.maximum(gram.diagonal(), 0))
    values, vectors = np.linalg.eigh(gram * np.outer(reciprocal(scale), reciprocal(scale)))
    keep = values > 1e-11 * values[-1]
    return np.sqrt(values[keep])[:, None] * vectors[:, keep].T * scale


def independent_columns(columns: Array) -> Span:
    """Keep each column that the ones before it do not explain, by Gram-Schmidt."""
    q = np.zeros((min(columns.shape), len(columns)))
    kept: list[int] = []
    for j, column in enumerate(columns.T):
        own, earlier = column, q[: len(kept)]
        for _ in range(2):  # a second pass restores the orthogonality that rounding takes
            own = own - (earlier @ own) @ earlier
        length = np.linalg.norm(own)
        if length > _COLLINEAR * np.linalg.norm(column):
            q[len(kept)] = own / length
            kept.append(j)
    q = q[: len(kept)]
    inverse = np.zeros((columns.shape[1], len(kept)))
    inverse[kept] = np.linalg.inv(np.triu(q @ columns[:, kept]))
    return Span(np.array(kept, dtype=np.intp), q.T, inverse)


def canonical_pairs(x: Array, y: Array) -> CanonicalPairs:
    """Solve canonical correlation for centred columns, or any root of their cross-products."""
    x_basis, y_basis = independent_columns(x), independent_columns(y)
    u, correlations, v = leading_svd(x_basis.q.T @ y_basis.q)
    return CanonicalPairs(
        np.minimum(correlations, 1), x_basis.inverse @ u, y_basis.inverse @ v, x_basis, y_basis
    )
