"""Respondents who borrow from each other: tastes that are normal round a mean, found by EM."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..common.attributes import Attributes
from ..linalg.canonical import independent_columns, root_of_gram
from ..messages import ConvergenceWarning, check_size, warn

_MOST_ROUNDS = 2000  # EM creeps when a variance nears 0, as it does if tastes hardly differ
_VOTERS = 20_000  # draws in all, which leave shares within half a point
_PULL = 8  # respondents' worth of belief, for each parameter, that tastes are uncorrelated


class Basis(NamedTuple):
    """Uncorrelated parameters of variance 1, as coefficients; and the term that each belongs to."""

    coefficients: Array
    terms: Array


def basis_of(attributes: Attributes, gram: Array, squares: Array | None = None) -> Basis:
    """Make parameters from the mean cross-products of rows' coefficients: lower terms' first."""
    degrees = np.repeat(
        [*(len(own.parts) for own in attributes.levels), 0], [*map(len, attributes.blocks), 1]
    )
    terms = np.repeat(np.arange(len(attributes.blocks) + 1), [*map(len, attributes.blocks), 1])
    order = np.argsort(degrees, kind="stable")
    span = independent_columns(root_of_gram(gram, squares)[:, order])
    return Basis(span.inverse[np.argsort(order)], terms[order][span.kept])


class Population(NamedTuple):
    """The mean and covariance of respondents' parameters."""

    mean: Array
    covariance: Array


# Given a population, each respondent's expected parameters, and their mean covariance.
Expect = Callable[[Population], tuple[Array, Array]]


def fit_population(
    start: Population, expect: Expect, mass: Array, terms: Array, tolerance: float
) -> tuple[Array, list[str]]:
    """Alternate between respondents and their population. Return each one's parameters, and notes.

    The covariance is pulled towards one variance for each term, less so with more respondents.
    """
    size, n_people = len(terms), 1 / (mass @ mass)
    check_size(
        "The respondents' covariances would hold",
        len(mass) * size**2,
        "numbers",
        100_000_000,
        "Simplify the model, or take fewer respondents.",
    )
    pull, same_term = _PULL * size / (_PULL * size + n_people), np.equal.outer(terms, terms)
    population, before = start, np.zeros(size)
    for _ in range(_MOST_ROUNDS):
        own, within = expect(population)
        change, length = (mass @ (values**2).sum(axis=1) for values in (own - before, own))
        if change < tolerance**2 * length:
            return own, []
        mean, before = mass @ own, own
        covariance = (own - mean).T * mass @ (own - mean) + within
        variances = same_term @ covariance.diagonal() / same_term.sum(axis=1) + 1e-9
        population = Population(mean, (1 - pull) * covariance + pull * np.diag(variances))
    message = (
        "The respondents' utilities had not settled: their answers may say too little about them."
    )
    return own, [warn(message, ConvergenceWarning)]


def posterior_draws(means: Array, covariances: Array) -> Array:
    """Return rows of tastes that each respondent may have: mirrored pairs, the same every run."""
    n_people, size = means.shape
    shape = n_people, size, int(np.clip(_VOTERS // (2 * n_people), 1, 50))
    roots = np.linalg.cholesky(covariances + 1e-12 * np.eye(size))
    half = roots @ np.random.default_rng(0).standard_normal(shape)
    return (means[:, :, None] + np.dstack([half, -half])).swapaxes(1, 2).reshape(-1, size)
