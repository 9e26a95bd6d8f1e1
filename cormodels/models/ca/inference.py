"""Delta-method errors of singular values and coordinates.

The letters are those of `geometry`: Z = (P - rc') / sqrt(ab') = U diag(sigma) V'. Each statistic's
gradient is found with respect to Z, by the perturbation theory of the SVD, and then carried back to
the cells of the table by the chain rule. The independent `Units` turn gradients by cell into a
covariance. A name such as ``by_z`` is a stack of gradients with respect to Z, one for each
statistic.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...linalg import outer, tied_groups
from ...results.cloud import Basis
from ...results.dimensions import by_dimension, with_dimensions
from ...tables import Units
from .fit import CAFit, TableView
from .geometry import Geometry, Solution

# A gradient is as large as the table, so these count statistics times cells. They are our
# judgement. The singular values' gradients are held all at once, and the coordinates' in batches.
_MOST_CELLS_AT_ONCE = 100_000_000  # 800 MB
_BATCH_CELLS = 4_000_000  # 32 MB
_MOST_CELLS_IN_BATCHES = 5_000_000_000  # some minutes

_ZERO_ERROR = 1e-12  # a smaller standard error is rounding, and gives no correlation


class SingularValueErrors(NamedTuple):
    """The standard errors of the singular values, and their correlations."""

    se: pd.Series  # by dimension
    corr: pd.DataFrame  # dimensions by dimensions


def singular_value_errors(fit: CAFit, units: Units) -> SingularValueErrors:
    """Apply the delta method to the singular values."""
    covariance = _singular_value_covariance(fit.solution, fit.layout.active.values, units)
    errors = by_dimension(np.sqrt(covariance.diagonal()), "std err")
    positive_errors = errors.where(errors > _ZERO_ERROR)
    correlations = covariance / np.outer(positive_errors, positive_errors)
    return SingularValueErrors(errors, with_dimensions(correlations, errors.index))


def _singular_value_covariance(solution: Solution, table: Array, units: Units) -> Array:
    """Return the covariance of the singular values, from ``d sigma_k = u_k' dZ v_k``."""
    _check_work(len(solution.singular_values) * table.size, most=_MOST_CELLS_AT_ONCE)
    # Nested, so that the gradients by Z are freed as soon as those by cell are known.
    by_cell = gradients_by_cell(solution, table, outer(solution.u.T, solution.v.T))
    influence = units.influence(by_cell)
    influence[:, _is_tied(solution.singular_values)] = np.nan
    return influence.T @ influence


def coordinate_errors(view: TableView, units: Units) -> pd.DataFrame:
    """Apply the delta method to one side's coordinates. Those on a tied axis get NaN."""
    if view.layout.rows.noun == "column":
        n_rows, n_columns = units.shape
        units = units.select(np.arange(n_columns), np.arange(n_rows), transpose=True)
    elif units.noun == "rows":
        raise ValueError(
            "The rows are the respondents, so only the columns have sampling errors. Ask for those "
            "of the columns instead."
        )

    solution = view.solution
    table = view.layout.active.values
    n_points = len(solution.u)
    _check_work(n_points * view.n_dims * table.size, most=_MOST_CELLS_IN_BATCHES)

    # Each statistic takes a number for every cell, and then one for every kind of unit.
    batch_size = max(_BATCH_CELLS // max(table.size, len(units.frequency)), 1)
    errors = np.full((n_points, view.n_dims), np.nan)
    for k in np.flatnonzero(~_is_tied(solution.singular_values)[: view.n_dims]).tolist():
        for start in range(0, n_points, batch_size):
            rows = np.arange(start, min(start + batch_size, n_points))
            by_z, by_log_mass = _coordinate_gradients(solution, view.basis, rows=rows, k=k)
            influence = units.influence(gradients_by_cell(solution, table, by_z, by_log_mass))
            errors[rows, k] = np.linalg.norm(influence, axis=0)
    return with_dimensions(errors, view.labels)


def _coordinate_gradients(
    solution: Solution, basis: Basis, *, rows: Array, k: int
) -> tuple[Array, Array]:
    """Differentiate the coordinates of some rows on axis k, by Z and by the log of each row's mass.

    Row i has the coordinate ``f = u[i, k] scale(sigma_k) / sqrt(a_i)``. To first order, with
    ``g_l = 1 / (sigma_k² - sigma_l²)`` for every other axis l,

        d u_k = (I - UU') dZ v_k / sigma_k
                + sum_l u_l g_l (sigma_k u_l' dZ v_k + sigma_l u_k' dZ v_l),
        d sigma_k = u_k' dZ v_k.

    Every term has either v_k on its right or u_k on its left. Gathered so, at a fixed mass,

        df = (left_i' dZ v_k + u_k' dZ right_i) scale(sigma_k) / sqrt(a_i).
    """
    u = solution.u
    v = solution.v
    sigma = solution.singular_values
    is_other_axis = np.arange(len(sigma)) != k
    g = np.zeros(len(sigma))
    g[is_other_axis] = 1 / (sigma[k] ** 2 - sigma[is_other_axis] ** 2)

    identity_rows = rows[:, None] == np.arange(len(u))
    left = identity_rows / sigma[k] + (u[rows] * (sigma[k] * g - 1 / sigma[k])) @ u.T

    log_scale_slope = basis.power / (sigma[k] + basis.offset)  # d log scale(sigma) / d sigma
    from_other_axes = (u[rows] * sigma * g) @ v.T
    from_scale = np.outer(u[rows, k], v[:, k]) * log_scale_slope
    right = from_other_axes + from_scale

    scale = basis.scale(sigma[k]) / np.sqrt(solution.standardized.row_masses[rows])
    by_z = scale[:, None, None] * (outer(left, v[:, k]) + outer(u[:, k], right))

    # A coordinate is proportional to its own row's mass to the power -1/2.
    coordinates = scale * u[rows, k]
    by_log_mass = identity_rows * coordinates[:, None] / -2
    return by_z, by_log_mass


def gradients_by_cell(
    solution: Solution, table: Array, by_z: Array, by_log_mass: Array | float = 0.0
) -> Array:
    """Carry the gradients of some statistics back from Z to the cells of the table.

    Parameters
    ----------
    solution : Solution
        The decomposition of `table`.
    table : ndarray of shape (n_rows, n_columns)
        The active cells.
    by_z : ndarray of shape (n_statistics, n_subset_rows, n_subset_columns)
        The gradients by Z.
    by_log_mass : ndarray of shape (n_statistics, n_subset_rows), optional
        The gradients by the logarithms of the row masses, of statistics that depend on those
        other than through Z.

    Returns
    -------
    ndarray of shape (n_statistics, n_rows, n_columns)
    """
    by_proportion = _gradients_by_proportion(solution, by_z, by_log_mass)

    # P is the table over a total. A cell that grows also raises that total, which shrinks every
    # proportion that shares it, so the gradients are centred over those cells.
    axes = _axes_sharing_a_total(solution.geometry)
    totals = table[None].sum(axis=axes, keepdims=True)
    mean = (by_proportion * table).sum(axis=axes, keepdims=True) / totals
    standardized = solution.standardized
    return (by_proportion - mean) * outer(standardized.row_factors, standardized.column_factors)


def _gradients_by_proportion(solution: Solution, by_z: Array, by_log_mass: Array | float) -> Array:
    """Return the gradients by P, which enters Z itself, through r and c, and through a and b."""
    standardized = solution.standardized
    z = standardized.residuals
    a = standardized.row_masses
    b = standardized.column_masses
    r = standardized.row_margin
    c = standardized.column_margin
    rows = solution.geometry.rows.subset
    columns = solution.geometry.columns.subset

    # Z's numerator is P - rc'. Outside the subset it has no effect.
    by_numerator = np.zeros((len(by_z), len(r), len(c)))
    by_numerator[:, rows[:, None], columns] = by_z / np.sqrt(outer(a, b))
    by_r = -by_numerator @ c
    by_c = -r @ by_numerator

    # Under the chi-square distance the masses are the margins too, and dZ / d log a = -Z / 2.
    if solution.geometry.distance == "chi2":
        by_r[:, rows] += (by_log_mass - (by_z * z).sum(axis=2) / 2) / a
        by_c[:, columns] -= (by_z * z).sum(axis=1) / 2 / b

    # Each proportion counts once in its row's margin, and once in its column's.
    return by_numerator + by_r[:, :, None] + by_c[:, None, :]


def _axes_sharing_a_total(geometry: Geometry) -> tuple[int, ...]:
    """Return the axes of a stack of tables along which cells are divided by the same total."""
    if geometry.columns.masses is not None:
        return (1,)  # each column by its own
    if geometry.rows.masses is not None:
        return (2,)  # each row by its own
    return (1, 2)


def _is_tied(singular_values: Array) -> Array:
    """Mark the singular values that equal a neighbour. They and their axes have no derivative."""
    group_sizes = [group.stop - group.start for group in tied_groups(singular_values)]
    return np.repeat(group_sizes, group_sizes) > 1


def _check_work(n_cells: int, *, most: int) -> None:
    if n_cells > most:
        raise ValueError(
            "The table is too large for standard errors by the delta method. Call bootstrap() on "
            "the results instead."
        )
