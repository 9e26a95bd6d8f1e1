"""Response scores and part-worths for a stack of tables: respondents, or bootstrap replicates."""

from dataclasses import dataclass

import numpy as np

from ...aliases import Array
from ...linalg import ZERO, monotone_scores, outer, reciprocal, standardize

SCALES = ("nominal", "ordinal", "metric")


@dataclass(frozen=True)
class Scaled:
    """A fit for each table: scores and part-worths by dimension, and squared correlations."""

    scores: Array
    part_worths: Array
    eigenvalues: Array
    converged: Array


def scale_response(
    scale: str,
    whitener: Array,
    cross: Array,
    n_terms: int,
    values: Array,
    guide: Array,
    n_dims: int = 1,
) -> Scaled:
    """Find the response scores that the attributes explain best, under a scale's restrictions.

    `cross` holds the share of each table's observations in each level and category. `values`
    rise with preference, and `guide` orients nominal scores.
    """
    mass = cross.sum(axis=1) / n_terms
    whitened = whitener @ (cross - outer(cross.sum(axis=2), mass))
    converged = np.ones(len(cross), dtype=bool)
    if scale == "nominal":
        scores = _free_scores(whitened, mass, guide, n_dims)
    elif scale == "metric":
        scores = standardize(values, mass)[:, :, None]
    else:
        order = np.argsort(values, axis=1, kind="stable")
        rising = (np.take_along_axis(v, order, 1) for v in (mass, values))
        found, converged = monotone_scores(np.take_along_axis(whitened, order[:, None], 2), *rising)
        scores = np.take_along_axis(found, np.argsort(order, axis=1), 1)[:, :, None]
    explained = whitened @ scores
    eigenvalues = np.minimum((explained**2).sum(axis=1), 1)
    return Scaled(scores, whitener.swapaxes(-1, -2) @ explained, eigenvalues, converged)


def _free_scores(whitened: Array, mass: Array, guide: Array, n_dims: int) -> Array:
    """Return the canonical scores, with dimension 1 turned as `linalg.orientation` turns it."""
    inverse_root = reciprocal(np.sqrt(mass))
    _, rho, vt = np.linalg.svd(whitened * inverse_root[:, None], full_matrices=False)
    scores = vt.swapaxes(1, 2) * inverse_root[:, :, None] * (rho**2 > ZERO)[:, None]
    leading = scores * (rho >= rho[:, :1] * (1 - 1e-8))[:, None]
    direction = (guide[:, None] @ leading)[:, 0]
    lengths = np.linalg.norm(leading, axis=2)
    farthest = np.argmax(lengths >= lengths.max(axis=1, keepdims=True) * (1 - 1e-6), axis=1)
    lost = np.linalg.norm(direction, axis=1) <= 1e-7
    direction[lost] = leading[lost, farthest[lost]]
    direction *= reciprocal(np.linalg.norm(direction, axis=1, keepdims=True))
    scores[:, :, 0] = (leading @ direction[:, :, None])[:, :, 0]
    return scores[:, :, :n_dims]
