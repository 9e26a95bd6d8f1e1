"""What needs a second pass over the rows: errors of the weights, and weighted tests."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...common.inference import Test, rao_scott
from ...linalg import outer
from .problem import Problem
from .solution import Solution, Variates


class Errors(NamedTuple):
    """The standard errors of each set's raw weights, by dimension."""

    x: Array
    y: Array


def _every_variate(own: Variates, n: float) -> Array:
    """Extend a set's weights to a full basis, whose variates have variance 1 (divisor n)."""
    found = (own.columns @ own.inverse).T @ (own.columns @ own.weights)
    rest = own.inverse @ np.linalg.qr(found, mode="complete")[0][:, found.shape[1] :]
    return np.hstack([own.weights, rest]) * np.sqrt(n / (n - 1))


def _variates(problem: Problem, solution: Solution) -> Iterator[tuple[Array, Array, Array]]:
    """Yield some rows' shares of the weight, and all their x and y variates."""
    x, y, start = solution.x, solution.y, 0
    a, b = (_every_variate(own, solution.sample.n) for own in (x, y))
    width = len(x.names) + len(y.names)
    for x_rows, y_rows in zip(problem.x.blocks(width), problem.y.blocks(width), strict=True):
        shares = problem.weights[start : start + len(x_rows)] / solution.sample.total
        start += len(x_rows)
        yield shares, (x_rows - x.means) @ a, (y_rows - y.means) @ b


def weight_errors(
    problem: Problem | None, solution: Solution, cov_type: str, n_dims: int
) -> Errors:
    """Return the errors of the first dimensions. Without the rows, they are Stata's."""
    sample, sets = solution.sample, (solution.x, solution.y)
    if problem is None or (cov_type == "conditional" and sample.frequencies):
        return Errors(*(solution.errors(own)[:, :n_dims] for own in sets))
    influence = _delta if cov_type == "delta" else _conditional
    bases = [_every_variate(own, sample.n) for own in sets]
    variances = [np.zeros((len(own.names), n_dims)) for own in sets]
    for shares, u, v in _variates(problem, solution):
        squares = shares / sample.total if sample.frequencies else shares**2
        for variance, basis, pair in zip(variances, bases, ((u, v), (v, u)), strict=True):
            for k in range(n_dims):
                variance[:, k] += squares @ (influence(*pair, solution.rho, k) @ basis.T) ** 2
    spare = sample.nobs - 1 - (solution.x.rank + solution.y.rank) * (cov_type == "delta")
    factor = (sample.n - 1) / sample.n * sample.nobs / spare if spare > 0 else np.nan
    return Errors(*(np.sqrt(factor * variance) for variance in variances))


def _conditional(u: Array, v: Array, rho: Array, k: int) -> Array:
    """Return each row's influence on the regression of a known variate v on the u, over rho."""
    return u * (v[:, [k]] / rho[k] - u[:, [k]])


def _delta(u: Array, v: Array, rho: Array, k: int) -> Array:
    """Return how much of each of its set's variates u each row mixes into variate k."""
    r, vs = np.zeros(u.shape[1]), np.zeros(u.shape)  # variates without a partner correlate 0
    r[: len(rho)], vs[:, : len(rho)] = rho, v[:, : len(rho)]
    uk, vk, gaps = u[:, [k]], v[:, [k]], rho[k] ** 2 - r**2
    mixing = rho[k] * (vk - rho[k] * uk) * u + (uk - rho[k] * vk) * r * vs
    mixing /= np.where(np.abs(gaps) > 1e-8, gaps, np.nan)
    mixing[:, k] = (1 - u[:, k] ** 2) / 2
    return mixing


def weighted_tests(problem: Problem, solution: Solution) -> list[Test]:
    """Test from each dimension on, with each row as a unit of its sampling weight."""
    ranks, rho = (solution.x.rank, solution.y.rank), solution.rho
    parts = (
        outer(u[own] * shares[own, None], v[own])
        for shares, u, v in _variates(problem, solution)
        for own in np.array_split(np.arange(len(u)), min(min(ranks), len(u)))
    )
    return rao_scott(parts, rho, ranks, solution.sample.rows, len(rho))
