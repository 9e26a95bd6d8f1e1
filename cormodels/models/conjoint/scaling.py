"""Response scores and part-worths for a stack of tables: respondents, or bootstrap replicates.

Let C hold the covariances of the levels with the answers, and W be the design's whitener. Scores b
of variance 1 then have the part-worths W'WCb, which explain the share |WCb|² of that variance.
Each scale maximises this share over the scores that it allows.
"""

from dataclasses import dataclass

import numpy as np

from ...aliases import Array
from ...linalg import ZERO, monotone_scores, outer, reciprocal, standardize

SCALES = ("nominal", "ordinal", "metric")

# Allowances for rounding.
_SAME_CORRELATION = 1e-8  # relative to the first
_SAME_DISTANCE = 1e-6  # relative to the greatest
_NO_DIRECTION = 1e-7  # as a length


@dataclass(frozen=True, kw_only=True)
class ScaledFits:
    """A fit for each table.

    Attributes
    ----------
    scores : ndarray, (n_tables, n_answers, n_dims)
        The answers' scores, with mean 0 and variance 1 in their own table.
    part_worths : ndarray, (n_tables, n_levels, n_dims)
        The regression of the scores on the levels.
    eigenvalues : ndarray, (n_tables, n_dims)
        The squared correlations.
    converged : ndarray of bool, (n_tables,)
        Only ordinal scores are iterated, and so can fail to.
    """

    scores: Array
    part_worths: Array
    eigenvalues: Array
    converged: Array


def scale_response(
    scale: str,
    *,
    cross: Array,
    whitener: Array,
    n_terms: int,
    values: Array,
    guide: Array,
    n_dims: int = 1,
) -> ScaledFits:
    """Find the response scores that the attributes explain best, under a scale's restrictions.

    Parameters
    ----------
    scale : {"nominal", "ordinal", "metric"}
        Whether the scores are free, follow the order of `values`, or keep their spacing too.
    cross : ndarray, (n_tables, n_levels, n_answers)
        The share of each table's observations in each level and answer.
    whitener : ndarray
        The matrix W of `Design.whiten`: one for all the tables, or one for each.
    n_terms : int
        How many terms are stacked in `cross`, each of which counts every observation.
    values : ndarray, (n_tables, n_answers)
        Numbers that rise with preference.
    guide : ndarray, (n_tables, n_answers)
        Weights whose sum over nominal scores is to be positive.
    n_dims : int
        How many dimensions of nominal scores to keep. The other scales have one.
    """
    answer_mass = cross.sum(axis=1) / n_terms
    whitened = whitener @ (cross - outer(cross.sum(axis=2), answer_mass))  # WC

    converged = np.ones(len(cross), dtype=bool)
    if scale == "nominal":
        scores = _free_scores(whitened, answer_mass, guide)[:, :, :n_dims]
    elif scale == "metric":
        scores = standardize(values, answer_mass)[:, :, None]
    else:
        scores, converged = _ordered_scores(whitened, answer_mass, values)

    explained = whitened @ scores
    return ScaledFits(
        scores=scores,
        part_worths=whitener.swapaxes(-1, -2) @ explained,
        eigenvalues=np.minimum((explained**2).sum(axis=1), 1),
        converged=converged,
    )


def _ordered_scores(whitened: Array, answer_mass: Array, values: Array) -> tuple[Array, Array]:
    """Return Kruskal's monotone scores, and whether each table's converged."""
    worst_first = np.argsort(values, axis=1, kind="stable")
    rising_scores, converged = monotone_scores(
        np.take_along_axis(whitened, worst_first[:, None], axis=2),
        np.take_along_axis(answer_mass, worst_first, axis=1),
        np.take_along_axis(values, worst_first, axis=1),
    )
    scores = np.take_along_axis(rising_scores, np.argsort(worst_first, axis=1), axis=1)
    return scores[:, :, None], converged


def _free_scores(whitened: Array, answer_mass: Array, guide: Array) -> Array:
    """Return the canonical scores. A dimension with no correlation at all gets scores of 0."""
    inverse_root_mass = reciprocal(np.sqrt(answer_mass))
    _, correlations, axes = np.linalg.svd(
        whitened * inverse_root_mass[:, None], full_matrices=False
    )
    scores = axes.swapaxes(1, 2) * inverse_root_mass[:, :, None]
    scores = _keep_dimensions(scores, correlations**2 > ZERO)
    scores[:, :, 0] = _first_dimension(scores, correlations, guide)
    return scores


def _keep_dimensions(scores: Array, is_kept: Array) -> Array:
    """Set each table's other dimensions to zero, so that all tables keep one shape."""
    return scores * is_kept[:, None]


def _first_dimension(scores: Array, correlations: Array, guide: Array) -> Array:
    """Choose dimension 1 as `linalg.orientation` does, but for a stack of tables.

    Its sign is arbitrary, and so is any mixture with the dimensions that tie with it. We take the
    mixture that agrees best with the guide.
    """
    ties_with_first = correlations >= correlations[:, :1] * (1 - _SAME_CORRELATION)
    leading = _keep_dimensions(scores, ties_with_first)
    direction = (guide[:, None] @ leading)[:, 0]

    # Where the guide favours no direction, point at the first of the answers that lie farthest out.
    distances = np.linalg.norm(leading, axis=2)
    is_farthest = distances >= distances.max(axis=1, keepdims=True) * (1 - _SAME_DISTANCE)
    farthest = np.argmax(is_farthest, axis=1)
    is_unguided = np.linalg.norm(direction, axis=1) <= _NO_DIRECTION
    direction[is_unguided] = leading[is_unguided, farthest[is_unguided]]

    direction *= reciprocal(np.linalg.norm(direction, axis=1, keepdims=True))
    return (leading @ direction[:, :, None])[:, :, 0]
