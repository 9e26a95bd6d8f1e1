"""What needs a second pass over the rows: errors of the weights, and weighted tests."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...inference.tests import Test, rao_scott
from ...limits import check_work
from ...linalg import outer
from ...phrasing import plural
from .columns import Columns, block_size
from .data import SetRows
from .fit import CanCorrFit, Variates


class WeightErrors(NamedTuple):
    """The standard errors of each set's raw weights, by dimension."""

    x: Array
    y: Array


class _SetErrors(NamedTuple):
    columns: Columns
    variates: Variates

    def products(self, weights: Array, size: int) -> Iterator[Array]:
        return self.columns.products(self.variates.means, weights, size)


def _every_variate(own: Variates, n: float) -> Array:
    """Extend a set's weights to a full basis, whose variates have variance 1 (divisor n)."""
    found = (own.columns @ own.inverse).T @ (own.columns @ own.weights)
    rest = own.inverse @ np.linalg.qr(found, mode="complete")[0][:, found.shape[1] :]
    return np.hstack([own.weights, rest]) * np.sqrt(n / (n - 1))


def weight_errors(
    rows: SetRows | None, solution: CanCorrFit, cov_type: str, n_dims: int
) -> WeightErrors:
    """Return the errors of the first dimensions. Without the rows, they are normal theory's."""
    sampling, x, y = solution.sampling, solution.x, solution.y
    if cov_type == "conditional" and (rows is None or sampling.has_frequencies):
        return WeightErrors(*(solution.errors(own)[:, :n_dims] for own in (x, y)))
    spare = sampling.nobs - 1 - (x.rank + y.rank) * (cov_type == "delta")
    factor = sampling.nobs / spare if spare > 0 else np.nan
    if rows is None:
        return WeightErrors(
            *(
                np.sqrt(factor * _normal_theory(own, solution.rho, n_dims) / sampling.effective_n)
                for own in (x, y)
            )
        )
    width = len(x.names) + len(y.names)
    check_work(
        100 * len(rows.x) * width * n_dims,
        f"Finding these errors for {width:,} columns on {plural(n_dims, 'dimension')}",
        "Read them for dimension 1 in the summary, or pool some levels.",
    )
    sides = _SetErrors(rows.x, x), _SetErrors(rows.y, y)
    errors = []
    for pair in (sides, sides[::-1]):
        variances = []
        for k in range(n_dims):
            squares = sampling.squares_by_unit(_influences(*pair, solution, k, cov_type))
            variances.append(squares / sampling.total_weight**2)
        errors.append(np.sqrt(factor * np.column_stack(variances)))
    return WeightErrors(*errors)


def _mixing(rho: Array, k: int) -> Array:
    """Return 1 / (ρk² - ρj²) for each j and, last, for variates that correlate 0; NaN at a tie."""
    gaps = rho[k] ** 2 - np.append(rho, 0) ** 2
    gaps[k] = np.inf
    return 1 / np.where(np.abs(gaps) > 1e-8, gaps, np.nan)


def _normal_theory(own: Variates, rho: Array, n_dims: int) -> Array:
    """Return n times the delta method's variances, if the variates were normal (Anderson, 1999)."""
    squares, r2 = own.weights**2, np.append(rho, 0) ** 2
    if own.rank > len(rho):  # the variates without a partner, together
        squares = np.column_stack([squares, (own.inverse**2).sum(axis=1) - squares.sum(axis=1)])
    variances = []
    for k in range(n_dims):
        mixing = (1 - r2[k]) * (r2[k] + r2 - 2 * r2[k] * r2) * _mixing(rho, k) ** 2
        mixing[k] = 1 / 2
        variances.append(squares @ mixing[: squares.shape[1]])
    return np.column_stack(variances).clip(0)


def _influences(
    own: _SetErrors, other: _SetErrors, solution: CanCorrFit, k: int, cov_type: str
) -> Iterator[Array]:
    """Yield, block by block, each row's influence on one set's weights of dimension k.

    Row i mixes the set's variate u_j into u_k by ``(ρk (vk - ρk uk) uj + ρj (uk - ρk vk) vj) /
    (ρk² - ρj²)``. Summed over j, that is a product of the row with one matrix for each set.
    """
    rho, n = solution.rho, solution.sampling.effective_n
    scale = np.sqrt(n / (n - 1))  # to variates of variance 1, with divisor n
    a, b, inverse = own.variates.weights, other.variates.weights, own.variates.inverse
    if cov_type == "delta":
        *mixing, rest = _mixing(rho, k)
        by_own, by_other = a * mixing @ a.T, b * rho * mixing @ a.T
        if own.variates.rank > len(rho):
            by_own += rest * (inverse @ inverse.T - a @ a.T)
    else:  # the regression of a known variate on the set
        by_own, by_other = inverse @ inverse.T / rho[k] ** 2, b[:, :0]
    size = block_size(len(a))
    mine = own.products(scale * np.column_stack([a[:, k], by_own]), size)
    theirs = other.products(scale * np.column_stack([b[:, k], by_other]), size)
    for u, v in zip(mine, theirs, strict=True):
        uk, vk = u[:, :1], v[:, :1]
        influence = rho[k] * (vk - rho[k] * uk) * u[:, 1:]
        if cov_type == "delta":
            influence += (uk - rho[k] * vk) * v[:, 1:] + (1 - uk**2) / 2 * a[:, k]
        yield influence


def weighted_tests(rows: SetRows, solution: CanCorrFit) -> list[Test]:
    """Test from each dimension on, with each row as a unit of its sampling weight."""
    (p, q), sampling = (solution.x.rank, solution.y.rank), solution.sampling
    check_work(
        sampling.n_rows * p * q * min(p * q, sampling.n_rows),
        f"Testing {p:,} columns against {q:,} under sampling weights",
        "Pool some levels, or use fewer variables.",
    )
    weights = sampling.weights_or_ones
    size, sides = (
        block_size(p * q),
        (_SetErrors(rows.x, solution.x), _SetErrors(rows.y, solution.y)),
    )
    us, vs = (
        own.products(_every_variate(own.variates, sampling.effective_n), size) for own in sides
    )
    of_rows = (
        outer(u * weights[first : first + size, None] / sampling.total_weight, v).reshape(-1, p * q)
        for first, u, v in zip(count(0, size), us, vs, strict=False)
    )
    of_units = (block.reshape(-1, p, q) for block in sampling.sum_by_unit(of_rows))
    return rao_scott(
        of_units, solution.rho, ranks=(p, q), n_units=sampling.n_units, n_tests=len(solution.rho)
    )
