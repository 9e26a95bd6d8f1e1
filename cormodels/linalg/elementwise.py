"""Two operations on single elements, in the form that stacks and empty categories need."""

import numpy as np

from ..aliases import Array


def outer(left: Array, right: Array) -> Array:
    """Return outer products: shapes (..., n) and (..., k) give (..., n, k).

    `numpy.outer` would flatten a stack of vectors into one.
    """
    return left[..., :, None] * right[..., None, :]


def reciprocal(values: Array) -> Array:
    """Return 1 / values, with 0 where the value is 0: an empty category has no part in a fit."""
    return np.divide(1.0, values, out=np.zeros(np.shape(values)), where=values != 0)
