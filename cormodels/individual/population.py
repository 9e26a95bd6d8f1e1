"""The population that respondents are drawn from: its prior, and its Gibbs steps.

With p parameters, of which each belongs to one term, respondent i has::

    b_i ~ N(mu, S)
    mu  ~ N(0, t I)
    S   ~ inverse Wishart(2p - 1, 2p diag(s²))    one s for each term, s ~ N(0, A / 2)
    sqrt(t), sqrt(A) ~ half-Cauchy(0, 1)

The prior of S is Huang and Wand's (2013), with nu = p. All the parameters of a term share one s,
so it does not matter how the term is coded. The variances t and A are estimated, since a flat prior
on mu inflates the utilities when there are many parameters. Their priors are Gelman's (2006). An
inverse gamma in their place has almost no mass near 0, and inflates the utilities of a small study.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ..aliases import Array


class Population(NamedTuple):
    """One draw of the population, and of the scales of its prior."""

    mean: Array  # mu
    precision: Array  # the inverse of S
    term_scales: Array  # s, whose signs mean nothing
    mean_variance: float  # t
    spread_variance: float  # A


def starting_population(mean: Array, terms: Array) -> Population:
    """Start with tastes that differ about as much as they average. The warm-up forgets this."""
    variance = max(float(np.mean(mean**2)), 0.01)
    return Population(
        mean=mean,
        precision=np.eye(len(mean)) / variance,
        term_scales=np.full(terms.max() + 1, np.sqrt(variance)),
        mean_variance=1.0,
        spread_variance=1.0,
    )


def draw_population(
    population: Population,
    parameters: Array,
    weights: Array,
    terms: Array,
    rng: np.random.Generator,
) -> Population:
    """Draw each part of the population in turn, given the others and the respondents' parameters.

    `weights` says how many observations each respondent counts for.
    """
    mean = _draw_mean(population, parameters, weights, rng)
    term_scales = _draw_term_scales(population, terms, rng)
    precision = _draw_precision(parameters - mean, weights, term_scales[terms], rng)
    mean_variance = draw_variance(
        population.mean_variance, count=len(mean), squares=float(mean @ mean), rng=rng
    )
    # Each s has the variance A / 2, so twice its square estimates A.
    doubled_squares = 2 * float(term_scales @ term_scales)
    spread_variance = draw_variance(
        population.spread_variance, count=len(term_scales), squares=doubled_squares, rng=rng
    )
    return Population(
        mean=mean,
        precision=precision,
        term_scales=term_scales,
        mean_variance=mean_variance,
        spread_variance=spread_variance,
    )


def draw_variance(
    current: float, *, count: float, squares: float, rng: np.random.Generator
) -> float:
    """Draw the variance of so many centred normal values, given the sum of their squares.

    Its root has a half-Cauchy prior of scale 1. That is an inverse gamma whose scale is drawn from
    another, so two conjugate steps serve.
    """
    mixing = _inverse_gamma(1, 1 / current + 1, rng)
    return _inverse_gamma((count + 1) / 2, squares / 2 + 1 / mixing, rng)


def _inverse_gamma(shape: float, scale: float, rng: np.random.Generator) -> float:
    return scale / rng.gamma(shape)


def covariance_root(precision: Array) -> Array:
    """Return a matrix R such that ``R @ R.T`` is the inverse of a precision matrix."""
    # A sweep needs five of these, and NumPy's wrapper takes longer than factoring a small matrix.
    lower, failure = scipy.linalg.lapack.dpotrf(precision, lower=True)
    if failure:
        raise np.linalg.LinAlgError("Matrix is not positive definite")
    inverse, _ = scipy.linalg.lapack.dtrtri(lower, lower=True, overwrite_c=True)
    return inverse.T


def plus_diagonal(matrix: Array, diagonal: Array | float) -> Array:
    """Return the sum of a square matrix and a diagonal one, without building the second."""
    total = matrix.copy()
    total.ravel()[:: len(matrix) + 1] += diagonal
    return total


def _draw_mean(
    population: Population, parameters: Array, weights: Array, rng: np.random.Generator
) -> Array:
    size = len(population.mean)
    precision = plus_diagonal(weights.sum() * population.precision, 1 / population.mean_variance)
    root = covariance_root(precision)
    pull_of_respondents = population.precision @ (weights @ parameters)
    return root @ (root.T @ pull_of_respondents + rng.standard_normal(size))


def _draw_term_scales(population: Population, terms: Array, rng: np.random.Generator) -> Array:
    size = len(terms)
    shapes = 1 / 2 + np.bincount(terms) * (2 * size - 1) / 2
    precision_by_term = np.bincount(terms, population.precision.diagonal())
    rates = 1 / population.spread_variance + size * precision_by_term
    # For so few numbers, NumPy takes longer to check an array of shapes than to draw one by one.
    squares = np.array([rng.standard_gamma(shape) for shape in shapes.tolist()]) / rates
    return np.copysign(np.sqrt(squares), population.term_scales)


def _draw_precision(
    deviations: Array, weights: Array, scales: Array, rng: np.random.Generator
) -> Array:
    """Draw from the Wishart distribution, by Bartlett's decomposition.

    SciPy's sampler checks its arguments on every call, which would take a third of a small sweep.
    """
    size = len(scales)
    scatter = plus_diagonal((deviations.T * weights) @ deviations, 2 * size * scales**2)
    degrees_of_freedom = weights.sum() + 2 * size - 1
    normals = rng.standard_normal((size, size)) * _below_diagonal(size)
    chi_squares = rng.chisquare(degrees_of_freedom - np.arange(size))
    root = covariance_root(scatter) @ plus_diagonal(normals, np.sqrt(chi_squares))
    return root @ root.T


@lru_cache(maxsize=1)
def _below_diagonal(size: int) -> Array:
    """Return a matrix with 1 below its diagonal, and 0 elsewhere."""
    return np.tri(size, k=-1)
