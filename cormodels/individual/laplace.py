"""Laplace's approximation to each respondent's posterior, in a population that is known."""

from typing import NamedTuple

import numpy as np

from ..aliases import Array
from .likelihood import Likelihood, Respondents

_MOST_NEWTON_STEPS = 30
_MOST_HALVINGS = 10
_TOLERANCE = 1e-3  # on the gain in log posterior that another step would bring


class Approximation(NamedTuple):
    """Each respondent's likeliest parameters, and the log chance of their answers."""

    modes: Array
    log_evidence: Array  # the likelihood, averaged over the population


def approximate(
    likelihood: Likelihood, mean: Array, covariance: Array, n_respondents: int
) -> Approximation:
    """Find each mode by Newton's method, and integrate the normal curve that fits there."""
    precision = np.linalg.inv(covariance)

    def log_posterior(respondents: Respondents) -> Array:
        deviations = respondents.parameters - mean
        return respondents.log_likelihood - ((deviations @ precision) * deviations).sum(axis=1) / 2

    current = likelihood.evaluate(np.tile(mean, (n_respondents, 1)))
    for _ in range(_MOST_NEWTON_STEPS):
        curvature = likelihood.information(current.parameters) + precision
        gradient = current.gradient - (current.parameters - mean) @ precision
        step = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0]
        if (step * gradient).sum(axis=1).max() / 2 < _TOLERANCE:
            break
        for _ in range(_MOST_HALVINGS):
            moved = likelihood.evaluate(current.parameters + step)
            overshoots = log_posterior(moved) < log_posterior(current) - _TOLERANCE
            if not overshoots.any():
                break
            step[overshoots] /= 2
        current = moved

    log_narrowing = np.linalg.slogdet(curvature)[1] - np.linalg.slogdet(precision)[1]
    return Approximation(current.parameters, log_posterior(current) - log_narrowing / 2)
