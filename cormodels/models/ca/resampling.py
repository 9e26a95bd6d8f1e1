"""Bootstrap replicates of a correspondence analysis, a batch of tables at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...inference.bootstrap import Draws, Resampled, replicate, rotation_caveat
from ...inference.intervals import WITHHELD, bootstrap_corrected
from ...linalg import align
from ...phrasing import show
from ...results.dimensions import axis_titles
from ...results.replicates import Replicates, warn_of_gaps
from ...tables import Units
from . import significance
from .data import CAData
from .fit import CAFit, solve
from .geometry import Solution
from .layout import TableLayout


def _draw(solution: Solution, units: Units, n_dims: int, n_reps: int, rng: Seed) -> list[Array]:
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


def _aligned(fit: CAFit, draws: list[Array], rotate: bool) -> dict[str, Draws]:
    """Scale the replicates for a map, and turn each one, rows and columns together, to the fit."""
    values, rows, columns = draws[0][:, None, : fit.n_dims], draws[1], draws[2]
    targets = [view.cloud.coordinates for view in fit.sides.values()]
    scales = fit.rows.basis.scale(values), fit.columns.basis.scale(values)
    points = np.hstack([rows * scales[0], columns * scales[1]])
    mass = np.concatenate([fit.solution.table.a, fit.solution.table.b])
    points = points @ align(np.nan_to_num(points), np.vstack(targets), mass, rotate)
    parts = np.split(points, [rows.shape[1]], axis=1)
    return dict(zip(fit.sides, map(Draws, targets, parts), strict=True))


def _sampled_sides(units: Units) -> list[str]:
    return ["columns"] if units.noun == "rows" else ["rows", "columns"]


def bootstrap(
    problem: CAData, fit: CAFit, units: Units, n_reps: int, rng: Seed, alignment: str
) -> Resampled:
    """Resample the units, and refit."""
    draws, sides = _draw(fit.solution, units, fit.n_dims, n_reps, rng), _sampled_sides(units)
    points = _aligned(fit, draws, rotate=alignment == "rotation")
    if significance.is_cheap(problem, fit) and units.noun != "rows":
        tests = significance.sequential_tests(problem, fit)
        intervals = significance.singular_value_intervals(fit, tests, draws[0].std(axis=0, ddof=1))
    else:
        intervals = bootstrap_corrected(fit.solution.values, draws[0], is_clear=True)
    results = {"singular_values": Draws(fit.singular_values, draws[0], intervals)}
    results |= {side: points[side] for side in sides}
    scale = show(fit.normalization)
    note = f"Coordinates are in the {scale} normalization, aligned by {alignment}."
    titles = axis_titles(fit.explained, range(1, fit.n_dims + 1))
    caveat, why = rotation_caveat(alignment, fit.n_dims)
    notes = [note, *why, WITHHELD.format("singular values")]
    return Resampled(results, units.noun, notes, sides, titles, caveat=caveat)


def compare_normalizations(
    layout: TableLayout, units: Units, n_reps: int, rng: Seed
) -> pd.DataFrame:
    """Return the hulls' areas under each distance and normalization, on the same replicates."""
    seed, areas = int(np.random.default_rng(rng).integers(2**63)), {}
    for distance in ("chi2", "euclidean"):
        fit = solve(layout, 2, distance)
        draws = _draw(fit.solution, units, fit.n_dims, n_reps, seed)
        for normalization in ("symmetric", "row", "column", "principal"):
            points = _aligned(replace(fit, normalization=normalization), draws, rotate=True)
            hulls = {side: Replicates(points[side]).hull_areas() for side in _sampled_sides(units)}
            areas[distance, normalization] = np.concatenate(list(hulls.values()))
    warn_of_gaps(points[side] for side in hulls)
    labels = [(side, label) for side, own in hulls.items() for label in own.index]
    table = pd.DataFrame(areas, pd.MultiIndex.from_tuples(labels, names=["side", "label"]))
    return table.rename_axis(columns=["distance", "normalization"])
