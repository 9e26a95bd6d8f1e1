"""Monotone scores for ordered categories, for many problems at once."""

import numpy as np
import scipy

from ..aliases import Array

_MAX_ITER = 20_000
_STEP_STARTS = 4


def standardize(scores: Array, mass: Array) -> Array:
    """Give each row of scores mean 0 and variance 1; a constant row becomes zero."""
    centred = scores - (mass * scores).sum(axis=-1, keepdims=True)
    deviation = np.sqrt((mass * centred**2).sum(axis=-1, keepdims=True))
    size = np.abs(scores).max(axis=-1, keepdims=True)
    return centred / np.where(deviation > 1e-13 * size, deviation, np.inf)


def isotonic(values: Array, mass: Array) -> Array:
    """Return the weighted isotonic regression of each row; entries without mass become zero."""
    used = mass > 0
    # Lifting each row above the one before lets a single call solve them all.
    lift = (np.ptp(values) + 1) * np.arange(len(values))[:, None]
    weights = mass[used]
    blocks = scipy.optimize.isotonic_regression((values + lift)[used], weights=weights).blocks
    sums, totals = (np.add.reduceat(v, blocks[:-1]) for v in (weights * values[used], weights))
    result = np.zeros(values.shape)
    result[used] = np.repeat(sums / totals, np.diff(blocks))
    return result


def monotone_scores(whitened: Array, mass: Array, start: Array) -> tuple[Array, Array]:
    """Maximise ``|Wb|²`` over rising standardized scores b, by alternating least squares.

    This is Kruskal's monotone analysis of variance. It has local optima, so the best few single
    steps are tried as starts too. The first axis of each argument runs over separate problems.
    Returns the scores, and whether each problem converged.
    """
    scores, converged = _alternate(whitened, mass, start)
    below = np.cumsum(mass, axis=1)
    is_step = (mass > 0) & (below < 1 - 1e-12)
    variance = np.where(is_step, below * (1 - below), np.inf)
    step_fit = (np.cumsum(whitened, axis=2) ** 2).sum(axis=1) / variance
    cuts = np.argsort(-np.where(is_step, step_fit.round(12), -1), axis=1, kind="stable").T
    for cut in cuts[:_STEP_STARTS]:
        fit = _fit(whitened, scores)
        open_ = np.flatnonzero(is_step[np.arange(len(cut)), cut] & (fit < 1 - 1e-6))
        step = 1.0 * (np.arange(mass.shape[1]) > cut[open_, None])
        other, other_converged = _alternate(whitened[open_], mass[open_], step)
        better = _fit(whitened[open_], other) > fit[open_] + 1e-7
        scores[open_[better]], converged[open_[better]] = other[better], other_converged[better]
    return scores, converged


def _fit(whitened: Array, scores: Array) -> Array:
    return ((whitened @ scores[:, :, None]) ** 2).sum(axis=(1, 2))


def _alternate(whitened: Array, mass: Array, start: Array) -> tuple[Array, Array]:
    scores = standardize(start, mass) * (mass > 0)
    fit = np.full(len(scores), -1.0)
    active = np.arange(len(scores))
    w, p = whitened, mass
    for _ in range(_MAX_ITER):
        if not len(active):
            break
        b = scores[active]
        explained = w @ b[:, :, None]
        category_means = (explained.swapaxes(1, 2) @ w)[:, 0] / np.where(p > 0, p, 1)
        new = standardize(isotonic(category_means, p), p) * (p > 0)
        new_fit = (explained**2).sum(axis=(1, 2))
        stuck = new_fit < 1e-20
        scores[active] = np.where(stuck[:, None], b, new)
        done = stuck | (np.abs(new - b).max(axis=1) < 1e-11) | (new_fit - fit[active] < 1e-15)
        fit[active] = new_fit
        if done.any():
            active, w, p = active[~done], w[~done], p[~done]
    return scores, ~np.isin(np.arange(len(scores)), active)
