"""Bootstrap replicates of a correspondence analysis, a batch of tables at a time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...inference.bootstrap import Draws, Resampled, following_design, replicate, rotation_caveat
from ...inference.intervals import WITHHELD, BiasCorrected, bootstrap_corrected
from ...linalg import align
from ...phrasing import show
from ...results.dimensions import axis_titles
from ...results.replicates import Replicates, warn_of_unplaced_points
from ...tables import Units
from . import significance
from .data import CAData
from .fit import CAFit, solve
from .layout import TableLayout

# Each distance is compared in each of these normalizations.
_COMPARED_DISTANCES = ("chi2", "euclidean")
_COMPARED_NORMALIZATIONS = ("symmetric", "row", "column", "principal")


class _UnalignedTables(NamedTuple):
    """The solutions of the resampled tables, each on its own axes."""

    singular_values: Array  # (n_reps, all the fit's dimensions)
    rows: Array  # (n_reps, n_rows, n_dims), in standard coordinates
    columns: Array  # (n_reps, n_columns, n_dims), likewise


def bootstrap(
    data: CAData, fit: CAFit, units: Units, *, n_reps: int, rng: Seed, alignment: str
) -> Resampled:
    """Resample the units, and refit. `alignment` is "rotation" or "reflection"."""
    replicates = _resample(fit, units, n_reps=n_reps, rng=rng)
    coordinates = _aligned(fit, replicates, rotate=alignment == "rotation")
    intervals = _singular_value_intervals(data, fit, units, replicates.singular_values)

    sides = _sampled_sides(units)
    draws = {"singular_values": Draws(fit.singular_values, replicates.singular_values, intervals)}
    for side in sides:
        draws[side] = coordinates[side]

    caveat, rotation_notes = rotation_caveat(alignment, fit.n_dims)
    notes = [
        f"Coordinates are in the {show(fit.normalization)} normalization. Each replicate is "
        f"aligned with the fitted map by {alignment}.",
        *rotation_notes,
        WITHHELD.format("singular values"),
    ]
    resampled = Resampled(
        draws=draws,
        units=units.noun,
        notes=notes,
        mapped=sides,
        axes=axis_titles(fit.explained, range(1, fit.n_dims + 1)),
        caveat=caveat,
    )
    return following_design(resampled, data.provenance.sampling)


def _singular_value_intervals(
    data: CAData, fit: CAFit, units: Units, replicates: Array
) -> BiasCorrected:
    """Correct the bias as the summary does, if there are tests; or else by the replicates' own."""
    if significance.can_test_unasked(data, fit) and units.noun != "rows":
        tests = significance.sequential_tests(data, fit)
        standard_errors = replicates.std(axis=0, ddof=1)
        return significance.singular_value_intervals(fit, tests, standard_errors)
    return bootstrap_corrected(fit.solution.singular_values, replicates, is_clear=True)


def compare_normalizations(
    layout: TableLayout, units: Units, *, n_reps: int, rng: Seed
) -> pd.DataFrame:
    """Return the hulls' areas under each distance and normalization, on the same replicates."""
    seed = int(np.random.default_rng(rng).integers(2**63))  # so both distances get the same tables
    sides = _sampled_sides(units)
    areas = {}
    for distance in _COMPARED_DISTANCES:
        fit = solve(layout, n_dims=2, distance=distance)
        replicates = _resample(fit, units, n_reps=n_reps, rng=seed)
        for normalization in _COMPARED_NORMALIZATIONS:
            rescaled_fit = replace(fit, normalization=normalization)
            coordinates = _aligned(rescaled_fit, replicates, rotate=True)
            areas_by_side = [Replicates(coordinates[side]).hull_areas() for side in sides]
            areas[distance, normalization] = np.concatenate(areas_by_side)

    # Every map has the same points, and the last one speaks for all.
    warn_of_unplaced_points(coordinates[side] for side in sides)
    labels = []
    for side in sides:
        labels += [(side, label) for label in fit.sides[side].labels]
    index = pd.MultiIndex.from_tuples(labels, names=["side", "label"])
    return pd.DataFrame(areas, index).rename_axis(columns=["distance", "normalization"])


def _sampled_sides(units: Units) -> list[str]:
    """Return the sides whose points have sampling errors. A respondent's own row has none."""
    if units.noun == "rows":
        return ["columns"]
    return ["rows", "columns"]


def _resample(fit: CAFit, units: Units, *, n_reps: int, rng: Seed) -> _UnalignedTables:
    """Draw tables of units with replacement, and solve each with the geometry of the fit."""
    n_dims = fit.n_dims
    n_values = len(fit.solution.singular_values)

    def draw_batch(count: int, generator: np.random.Generator) -> _UnalignedTables:
        standardized = fit.solution.geometry.standardize(units.draw(count, generator))
        u, values, v_transposed = np.linalg.svd(standardized.residuals, full_matrices=False)
        v = v_transposed.swapaxes(1, 2)
        return _UnalignedTables(
            singular_values=values[:, :n_values],
            rows=_standard_coordinates(u[:, :, :n_dims], standardized.row_masses),
            columns=_standard_coordinates(v[:, :, :n_dims], standardized.column_masses),
        )

    # A replicate takes a number for each kind of unit, and then one for each cell.
    cells_each = max(units.shape[0] * units.shape[1], len(units.frequency))
    return _UnalignedTables(*replicate(n_reps, rng, cells_each, draw_batch))


def _standard_coordinates(singular_vectors: Array, masses: Array) -> Array:
    """Divide by the root of the mass. A point that a replicate leaves empty has no position."""
    positive_masses = np.where(masses > 0, masses, np.nan)
    return singular_vectors / np.sqrt(positive_masses)[:, :, None]


def _aligned(fit: CAFit, replicates: _UnalignedTables, *, rotate: bool) -> dict[str, Draws]:
    """Scale the replicates for the map, and turn each one to the fit.

    Rows and columns are turned together, since they share their axes.
    """
    singular_values = replicates.singular_values[:, None, : fit.n_dims]
    row_scale = fit.rows.basis.scale(singular_values)
    column_scale = fit.columns.basis.scale(singular_values)
    points = np.concatenate(
        [replicates.rows * row_scale, replicates.columns * column_scale], axis=1
    )

    fitted_rows = fit.rows.cloud.coordinates
    fitted_columns = fit.columns.cloud.coordinates
    target = np.vstack([fitted_rows, fitted_columns])
    standardized = fit.solution.standardized
    masses = np.concatenate([standardized.row_masses, standardized.column_masses])
    # A point without a position is put at the origin, where it has no say in the turn.
    points = points @ align(np.nan_to_num(points), target, masses, rotate=rotate)

    n_rows = len(fitted_rows)
    return {
        "rows": Draws(fitted_rows, points[:, :n_rows]),
        "columns": Draws(fitted_columns, points[:, n_rows:]),
    }
