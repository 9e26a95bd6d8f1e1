"""Canonical correlations of two sets of columns, whatever their scale and rank.

With orthonormal bases Qx and Qy of the two sets, the correlations are the singular values in

    Qx'Qy = U diag(correlations) V',

and the canonical variates are Qx U and Qy V. Unlike the textbook's eigenproblem, this inverts no
covariance matrix. It is the method of Björck and Golub (1973), Numerical methods for computing
angles between linear subspaces, Mathematics of Computation 27.
"""

from dataclasses import dataclass

import numpy as np

from ..aliases import Array
from .diagonal_block import RootSpan, span_of_root
from .eigen import leading_svd
from .partly_sparse import PartlySparse


@dataclass(frozen=True)
class CanonicalPairs:
    """The pairs of variates whose correlation is not zero.

    Attributes
    ----------
    correlations : ndarray of shape (n_pairs,)
        Largest first.
    x_weights, y_weights : ndarray of shapes (n_x, n_pairs) and (n_y, n_pairs)
        They combine a set's columns into variates of unit length. A column that the ones before
        it explain has weights of zero.
    x, y : RootSpan
        The basis of each set, and the columns that it kept.
    """

    correlations: Array
    x_weights: Array
    y_weights: Array
    x: RootSpan
    y: RootSpan


def canonical_pairs(x: Array | PartlySparse, y: Array | PartlySparse) -> CanonicalPairs:
    """Solve canonical correlation for centred columns, of shapes (n, n_x) and (n, n_y).

    Only their cross-products matter. So the two blocks of any root of those, such as
    `root_of_gram` gives, serve as well as the rows of the data. One of them may have the
    level columns of `root_with_levels`.
    """
    x_span = span_of_root(PartlySparse.of(x))
    y_span = span_of_root(PartlySparse.of(y))
    if y_span.q.n_sparse:
        cosines = y_span.q.transposed_times(x_span.q.toarray()).T
    else:
        cosines = x_span.q.transposed_times(y_span.q.toarray())
    u, correlations, v = leading_svd(cosines)
    return CanonicalPairs(
        correlations=np.minimum(correlations, 1),  # rounding can put a perfect one over 1
        x_weights=x_span.inverse @ u,
        y_weights=y_span.inverse @ v,
        x=x_span,
        y=y_span,
    )
