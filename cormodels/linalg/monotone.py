"""Monotone scores for ordered categories, for many problems at once.

The first axis of every array runs over separate problems, such as respondents or replicates. The
last runs over the categories, from lowest to highest. Each problem's masses sum to 1, and a
category that it lacks has a mass of 0.
"""

import numpy as np
import scipy

from ..aliases import Array

# Scores are constant if their standard deviation is under this share of their size. Centring
# equal numbers leaves a few rounding errors, which must not be scaled up to a variance of 1.
_CONSTANT = 1e-13

# The iteration converges only linearly, so its limits are tight and its patience is long. A
# problem is done when its standardized scores hardly move, or its R² gains no more than rounding.
_SETTLED_SCORES = 1e-11
_SETTLED_FIT = 1e-15
_MOST_ITERATIONS = 20_000
# With an R² under this, the fitted values are rounding error, and show no way to go on.
_NO_FIT = 1e-20

# How many step functions are tried as further starts. Our judgement: each costs a whole iteration,
# and four are all the steps that a five-point scale has.
_STEP_STARTS = 4
# An R² within this of 1 leaves nothing for another start to gain.
_PERFECT_FIT = 1e-6
# Another start must gain this much R². Less may be the same optimum, reached a little more closely.
_REAL_GAIN = 1e-7
# Sums of masses, and the steps' fits, are trusted to this many decimals. Rounding then neither
# makes a step above the last category, nor decides the order of steps that fit equally well.
_TRUSTED_DECIMALS = 12


def standardize(scores: Array, mass: Array) -> Array:
    """Give each row of scores mean 0 and variance 1; a constant row becomes zero.

    Both arguments have the shape (..., n_categories). The mean and variance are weighted by mass.
    """
    mean = (mass * scores).sum(axis=-1, keepdims=True)
    centred = scores - mean
    deviation = np.sqrt((mass * centred**2).sum(axis=-1, keepdims=True))
    size = np.abs(scores).max(axis=-1, keepdims=True)
    varies = deviation > _CONSTANT * size
    return centred / np.where(varies, deviation, np.inf)


def isotonic(values: Array, mass: Array) -> Array:
    """Return the weighted isotonic regression of each row; entries without mass become zero.

    For a row y, that is the x which never falls and minimises ``sum_j mass_j (y_j - x_j)²``. It
    pools neighbours that are out of order into blocks, and gives each block its mean. Both
    arguments and the result have the shape (n_problems, n_categories).
    """
    has_mass = mass > 0
    weights = mass[has_mass]

    # SciPy solves one sequence at a time. With each row lifted above the one before, no block can
    # span two rows, so a single call solves them all.
    lift = (np.ptp(values) + 1) * np.arange(len(values))[:, None]
    bounds = scipy.optimize.isotonic_regression((values + lift)[has_mass], weights=weights).blocks

    # Lifting costs digits, so only the blocks are taken from it, and their means are found afresh.
    starts = bounds[:-1]
    block_sums = np.add.reduceat(weights * values[has_mass], starts)
    block_masses = np.add.reduceat(weights, starts)
    fitted = np.zeros(values.shape)
    fitted[has_mass] = np.repeat(block_sums / block_masses, np.diff(bounds))
    return fitted


def monotone_scores(whitened: Array, mass: Array, start: Array) -> tuple[Array, Array]:
    """Maximise ``R² = |Wb|²`` over rising standardized scores b, by alternating least squares.

    This is Kruskal's monotone analysis of variance (MONANOVA). It has local optima, so the best few
    step functions are tried as starts too.

    Parameters
    ----------
    whitened : ndarray of shape (n_problems, n_predictors, n_categories)
        W: the covariances of the categories' indicators with predictors that are uncorrelated and
        have variance 1.
    mass : ndarray of shape (n_problems, n_categories)
    start : ndarray of the same shape
        Rising scores to start from.

    Returns
    -------
    scores : ndarray of shape (n_problems, n_categories)
        They are 0 for a category without mass.
    converged : ndarray of bool, of shape (n_problems,)
    """
    scores, converged = _alternate(whitened, mass, start)

    n_problems, n_categories = mass.shape
    ranked_cuts, is_step = _rank_steps(whitened, mass)
    for cuts in ranked_cuts[:_STEP_STARTS]:
        fit = _r_squared(whitened, scores)
        has_this_step = is_step[np.arange(n_problems), cuts]
        retried = np.flatnonzero(has_this_step & (fit < 1 - _PERFECT_FIT))

        is_above_cut = np.arange(n_categories) > cuts[retried, None]
        rival_scores, rival_converged = _alternate(
            whitened[retried], mass[retried], is_above_cut.astype(float)
        )

        is_better = _r_squared(whitened[retried], rival_scores) > fit[retried] + _REAL_GAIN
        improved = retried[is_better]
        scores[improved] = rival_scores[is_better]
        converged[improved] = rival_converged[is_better]
    return scores, converged


def _rank_steps(whitened: Array, mass: Array) -> tuple[Array, Array]:
    """Rank the step functions, which are 0 up to some category j, the cut, and 1 above it.

    With a share F of the mass up to j, a step has the variance F(1 - F). W takes constants to
    zero, so the step's R² is ``|w_0 + ... + w_j|² / F(1 - F)``, where the w are W's columns.

    Returns
    -------
    ranked_cuts : ndarray of shape (n_categories, n_problems)
        The first row holds each problem's best cut, the second its next best, and so on.
    is_step : ndarray of bool, of shape (n_problems, n_categories)
        Whether a cut makes a step: its category has mass, and so has some higher one.
    """
    share_below = np.cumsum(mass, axis=1)
    is_step = (mass > 0) & (share_below < 1 - 10.0**-_TRUSTED_DECIMALS)
    variance = np.where(is_step, share_below * (1 - share_below), np.inf)
    explained_variance = (np.cumsum(whitened, axis=2) ** 2).sum(axis=1)
    fit = (explained_variance / variance).round(_TRUSTED_DECIMALS)
    merit = np.where(is_step, fit, -1)  # under any R², so that true steps come first
    return np.argsort(-merit, axis=1, kind="stable").T, is_step


def _r_squared(whitened: Array, scores: Array) -> Array:
    """Return ``|Wb|²`` for each problem."""
    return ((whitened @ scores[:, :, None]) ** 2).sum(axis=(1, 2))


def _alternate(whitened: Array, mass: Array, start: Array) -> tuple[Array, Array]:
    """Climb from one start to a local optimum. Return the scores, and which problems converged."""
    n_problems = len(mass)
    scores = standardize(start, mass) * (mass > 0)
    last_fit = np.full(n_problems, -1.0)  # under any R², so that the first round is a gain

    # Problems leave as they converge. `whitened` and `mass` hold only those that are still active.
    active = np.arange(n_problems)
    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        current = scores[active]
        improved, fit = _improve(whitened, mass, current)
        is_stuck = fit < _NO_FIT
        scores[active] = np.where(is_stuck[:, None], current, improved)

        movement = np.abs(improved - current).max(axis=1)
        gain = fit - last_fit[active]
        last_fit[active] = fit
        is_done = is_stuck | (movement < _SETTLED_SCORES) | (gain < _SETTLED_FIT)
        if is_done.any():  # selecting copies the arrays, so it waits until there is a need
            goes_on = ~is_done
            active = active[goes_on]
            whitened = whitened[goes_on]
            mass = mass[goes_on]

    converged = np.ones(n_problems, dtype=bool)
    converged[active] = False
    return scores, converged


def _improve(whitened: Array, mass: Array, scores: Array) -> tuple[Array, Array]:
    """Take one round of alternating least squares. Return new scores, and the old ones' R².

    The scores b are regressed on the predictors, which gives the coefficients Wb. The new scores
    are the rising ones nearest to the categories' mean fitted values, ``W'Wb / mass``.
    """
    has_mass = mass > 0
    coefficients = whitened @ scores[:, :, None]
    fitted_sums = (coefficients.swapaxes(1, 2) @ whitened)[:, 0]
    fitted_means = fitted_sums / np.where(has_mass, mass, 1)
    rising = isotonic(fitted_means, mass)
    improved = standardize(rising, mass) * has_mass
    return improved, (coefficients**2).sum(axis=(1, 2))
