"""Bootstrap replicates of a correspondence analysis, a batch of tables at a time."""

from __future__ import annotations

import numpy as np

from ...aliases import Array, Seed
from ...common.bootstrap import replicate
from ...linalg import align
from ...tables import Units
from .geometry import Solution


def draw_replicates(
    solution: Solution, units: Units, n_dims: int, n_reps: int, rng: Seed
) -> list[Array]:
    """Return the singular values, and the standard coordinates of rows and columns, unaligned."""
    geometry = solution.geometry

    def draw(count: int, generator: np.random.Generator) -> tuple[Array, Array, Array]:
        fit = geometry.standardize(units.draw(count, generator))
        u, values, vt = np.linalg.svd(fit.z, full_matrices=False)
        rows = _standard(u[:, :, :n_dims], fit.a)
        columns = _standard(vt[:, :n_dims].swapaxes(1, 2), fit.b)
        return values[:, : len(solution.values)], rows, columns

    cells_each = max(units.shape[0] * units.shape[1], len(units.frequency))
    return replicate(n_reps, rng, cells_each, draw)


def _standard(vectors: Array, mass: Array) -> Array:
    """Divide by the root of the mass. A point that a replicate leaves empty has no position."""
    return vectors / np.sqrt(np.where(mass > 0, mass, np.nan))[:, :, None]


def aligned_coordinates(
    solution: Solution, replicates: list[Array], powers: tuple[float, float], rotate: bool
) -> tuple[Array, Array]:
    """Scale the replicates for a map, and turn each one, rows and columns together, to the fit."""
    values, rows, columns = replicates
    n_dims = rows.shape[2]
    sides = (solution, rows, powers[0]), (solution.T, columns, powers[1])
    target = np.vstack([s.standard(n_dims) * s.values[:n_dims] ** power for s, _, power in sides])
    points = np.hstack([x * values[:, None, :n_dims] ** power for _, x, power in sides])
    mass = np.concatenate([solution.table.a, solution.table.b])
    points = points @ align(np.nan_to_num(points), target, mass, rotate)
    return points[:, : rows.shape[1]], points[:, rows.shape[1] :]
