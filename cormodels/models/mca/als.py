"""Homogeneity analysis by alternating least squares on the rows themselves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...linalg import ZERO, start_vectors
from .burt import Burt
from .data import MCAData

_SPARE_DIMS = 5  # carried along, so that a close next eigenvalue does not stall the iteration


class Stopping(NamedTuple):
    """The most iterations, and the residual at which they stop."""

    max_iter: int
    tol: float


@dataclass(frozen=True)
class Alternation:
    """The eigenvalues and the categories' standard coordinates, with the loss at each step."""

    values: Array
    standard: Array
    losses: Array
    converged: bool


def alternate(survey: MCAData, burt: Burt, n_dims: int, max_iter: int, tol: float) -> Alternation:
    """Put categories at the centroids of their individuals, and the reverse, in turn."""
    categories, indicator, c = survey.categories, survey.valued, burt.c
    mass, answered = survey.row_masses(), survey.answered
    weights, root = (mass / answered)[:, None], np.sqrt(mass)[:, None]

    def individuals(y: Array) -> Array:
        sums = indicator.dot(np.vstack(categories.scatter(y, survey.n_terms)))
        return sums / np.reshape(answered, (-1, 1)) - burt.centre @ y

    def centroids(x: Array) -> Array:
        totals = np.zeros((sum(map(len, categories.of_level)), x.shape[1]))
        totals[: survey.indicator.n_columns] = indicator.totals(weights * x)
        free = categories.gather(totals)[categories.active] - np.outer(burt.centre, mass @ x)
        return burt.restricted(free / c[:, None])

    averages = individuals(
        burt.restricted(start_vectors(len(c), min(n_dims + _SPARE_DIMS, len(c))))
    )
    losses: list[float] = []
    converged = False
    while not converged and len(losses) < max_iter:
        x = np.linalg.qr(root * averages)[0] / root
        y = centroids(x)
        values, turn = np.linalg.eigh(y.T @ (c[:, None] * y))
        values, x, y = values[::-1], x @ turn[:, ::-1], y @ turn[:, ::-1]
        kept = min(n_dims, np.count_nonzero(values > ZERO))
        averages = individuals(y)
        losses.append(1 - values[:kept].sum() / max(kept, 1))
        converged = bool(np.linalg.norm(root * (averages - x * values)[:, :kept]) < tol)
    standard = y[:, :kept] / np.sqrt(values[:kept])
    return Alternation(values[:kept], standard, np.array(losses), converged)
