"""Homogeneity analysis by alternating least squares on the rows themselves.

It reaches the axes of the Burt table's eigenproblem by another road: each category moves to the
centroid of its individuals, and each individual to the centroid of their categories, in turn.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...linalg import ZERO, start_vectors
from .burt import Burt
from .data import MCAData

# Our judgement. They are carried along, lest a close next eigenvalue stall the iteration.
_SPARE_DIMS = 5


class Stopping(NamedTuple):
    """The most iterations, and the residual at which they stop."""

    max_iter: int
    tol: float


@dataclass(frozen=True, kw_only=True)
class Alternation:
    """The outcome of alternating least squares."""

    eigenvalues: Array  # (dimensions,)
    standard: Array  # (active categories, dimensions), their standard coordinates
    losses: Array  # (iterations,), 1 less the mean of the kept eigenvalues
    converged: bool


class _Averaging:
    """The two transition formulas, between the rows and the active categories."""

    def __init__(self, data: MCAData, burt: Burt) -> None:
        self.data = data
        self.burt = burt
        self.row_masses = data.row_masses()
        self._mass_per_answer = (self.row_masses / data.row_totals)[:, None]
        self._column_weights = burt.weights.of_active[:, None]

    def of_categories(self, category_points: Array) -> Array:
        """Return for each individual the weighted mean of their categories' points, centred."""
        data = self.data
        by_level = data.categories.scatter(self._column_weights * category_points, data.n_questions)
        sums = data.with_numbers.dot(np.vstack(by_level))
        return sums / np.reshape(data.row_totals, (-1, 1)) - self.burt.centre @ category_points

    def of_individuals(self, scores: Array) -> Array:
        """Return for each category the centroid of its individuals, within any restriction."""
        data = self.data
        burt = self.burt
        by_level = np.zeros((sum(data.categories.n_levels_by_term), scores.shape[1]))
        # The supplementary levels, which come last, stay at 0.
        by_level[: data.indicator.n_columns] = data.with_numbers.totals(
            self._mass_per_answer * scores
        )
        sums = self._column_weights * data.categories.gather(by_level)[burt.active]
        centred = sums - np.outer(burt.centre, self.row_masses @ scores)
        return burt.restricted(centred / burt.active_mass[:, None])


def alternate(data: MCAData, burt: Burt, n_dims: int, stopping: Stopping) -> Alternation:
    """Find the first axes. `burt` gives only the masses, the centre and any restriction."""
    average = _Averaging(data, burt)
    root_row_mass = np.sqrt(average.row_masses)[:, None]
    category_mass = burt.active_mass[:, None]

    n_carried = min(n_dims + _SPARE_DIMS, len(burt.active))
    start = burt.restricted(start_vectors(len(burt.active), n_carried))
    averages = average.of_categories(start)
    losses: list[float] = []
    converged = False
    while not converged and len(losses) < stopping.max_iter:
        # Uncorrelated scores of variance 1 keep the dimensions from all drifting to the first.
        scores = np.linalg.qr(root_row_mass * averages)[0] / root_row_mass
        centroids = average.of_individuals(scores)

        # Turn both clouds to their principal axes, largest first.
        eigenvalues, rotation = np.linalg.eigh(centroids.T @ (category_mass * centroids))
        eigenvalues = eigenvalues[::-1]
        scores = scores @ rotation[:, ::-1]
        centroids = centroids @ rotation[:, ::-1]
        n_kept = min(n_dims, np.count_nonzero(eigenvalues > ZERO))
        mean_eigenvalue = eigenvalues[:n_kept].sum() / max(n_kept, 1)
        losses.append(1 - mean_eigenvalue / burt.weights.profile_sum)

        # At the solution, going there and back only shrinks each score by its eigenvalue.
        averages = average.of_categories(centroids)
        residual = np.linalg.norm(root_row_mass * (averages - scores * eigenvalues)[:, :n_kept])
        converged = bool(residual < stopping.tol)

    return Alternation(
        eigenvalues=eigenvalues[:n_kept],
        standard=centroids[:, :n_kept] / np.sqrt(eigenvalues[:n_kept]),
        losses=np.array(losses),
        converged=converged,
    )
