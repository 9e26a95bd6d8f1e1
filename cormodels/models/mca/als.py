"""Homogeneity analysis by alternating least squares on the rows themselves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...aliases import Array
from ...linalg import ZERO, start_vectors

if TYPE_CHECKING:
    from .model import MCA

_SPARE_DIMS = 5  # carried along, so that a close next eigenvalue does not stall the iteration


@dataclass(frozen=True)
class Alternation:
    """The eigenvalues and the categories' standard coordinates, with the loss at each step."""

    values: Array
    standard: Array
    losses: Array
    converged: bool


def alternate(model: MCA, n_dims: int, max_iter: int, tol: float) -> Alternation:
    """Put categories at the centroids of their individuals, and the reverse, in turn."""
    categories, indicator, c = model._categories, model._indicator, model._burt.c
    mass, answered = model._row_masses(), model._answered
    weights, root = (mass / answered)[:, None], np.sqrt(mass)[:, None]

    def individuals(y: Array) -> Array:
        return (
            indicator.dot(np.vstack(categories.scatter(y, model._n_terms)))
            / np.reshape(answered, (-1, 1))
            - c @ y
        )

    def centroids(x: Array) -> Array:
        totals = np.zeros((sum(map(len, categories.of_level)), x.shape[1]))
        totals[: indicator.n_columns] = indicator.totals(weights * x)
        return categories.gather(totals)[categories.active] / c[:, None] - mass @ x

    averages = individuals(start_vectors(len(c), min(n_dims + _SPARE_DIMS, len(c))))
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
    return Alternation(
        values[:kept], y[:, :kept] / np.sqrt(values[:kept]), np.array(losses), converged
    )
