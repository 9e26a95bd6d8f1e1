"""Delta-method errors of singular values and coordinates.

Each statistic's gradient is found with respect to Z, by the perturbation theory of the SVD, and
then carried back to the cells of the table by the chain rule.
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
from .geometry import Solution

_BATCH_CELLS = 4_000_000
_MOST_WORK = 5_000_000_000


def to_cells(solution: Solution, table: Array, by_z: Array, by_mass: Array | float = 0.0) -> Array:
    """Turn gradients by Z, and by the logarithms of the row masses, into gradients by cell."""
    geometry, fit = solution.geometry, solution.table
    i, j = geometry.rows.subset, geometry.columns.subset
    h = np.zeros((len(by_z), *table.shape))
    h[:, i[:, None], j] = by_z / np.sqrt(outer(fit.a, fit.b))
    by_r, by_c = -h @ fit.c, -fit.r @ h
    if geometry.distance == "chi2":
        by_r[:, i] += (by_mass - (by_z * fit.z).sum(axis=2) / 2) / fit.a
        by_c[:, j] -= (by_z * fit.z).sum(axis=1) / 2 / fit.b
    by_p = h + by_r[:, :, None] + by_c[:, None, :]

    # P is the table over its row totals, its column totals or its grand total.
    axes = (2,) if geometry.rows.masses is not None else (1, 2)
    axes = (1,) if geometry.columns.masses is not None else axes
    mean = (by_p * table).sum(axis=axes, keepdims=True) / table[None].sum(axis=axes, keepdims=True)
    return (by_p - mean) * outer(fit.left, fit.right)


def _is_tied(values: Array) -> Array:
    sizes = [group.stop - group.start for group in tied_groups(values)]
    return np.repeat(sizes, sizes) > 1


def _check_work(n_statistics: int, table: Array, most: int) -> None:
    if n_statistics * table.size > most:
        raise ValueError("The table is too large for the delta method. Use bootstrap() instead.")


def _value_covariance(solution: Solution, table: Array, units: Units) -> Array:
    """Return the covariance of the singular values, from ``d sigma = u' dZ v``."""
    _check_work(len(solution.values), table, 25 * _BATCH_CELLS)
    influence = units.influence(to_cells(solution, table, outer(solution.u.T, solution.v.T)))
    influence[:, _is_tied(solution.values)] = np.nan
    return influence.T @ influence


def _row_errors(solution: Solution, table: Array, units: Units, basis: Basis) -> Array:
    """Return the standard errors of the rows' coordinates, ``u scale(sigma) / sqrt(a)``."""
    u, s, v, n_dims = solution.u, solution.values, solution.v, len(basis.singular_values)
    growth = basis.power / (s + basis.offset)  # of the logarithm of the scale
    _check_work(len(u) * n_dims, table, _MOST_WORK)
    errors = np.full((len(u), n_dims), np.nan)
    step = max(_BATCH_CELLS // max(table.size, len(units.frequency)), 1)
    for k in np.flatnonzero(~_is_tied(s)[:n_dims]):
        others = np.arange(len(s)) != k
        inverse_gap = others / np.where(others, s[k] ** 2 - s**2, 1)
        for start in range(0, len(u), step):
            rows = np.arange(start, min(start + step, len(u)))
            own = rows[:, None] == np.arange(len(u))
            # du[i, k] = left[i] · dZ v[k] + u[k] · dZ right[i]
            left = own / s[k] + (u[rows] * (s[k] * inverse_gap - 1 / s[k])) @ u.T
            right = (u[rows] * s * inverse_gap) @ v.T + np.outer(u[rows, k], v[:, k]) * growth[k]
            scale = basis.scale(s[k]) / np.sqrt(solution.table.a[rows])
            by_z = scale[:, None, None] * (outer(left, v[:, k]) + outer(u[:, k], right))
            by_mass = own * (scale * u[rows, k])[:, None] / -2
            influence = units.influence(to_cells(solution, table, by_z, by_mass))
            errors[rows, k] = np.linalg.norm(influence, axis=0)
    return errors


class Spread(NamedTuple):
    """The standard errors of the singular values, and their correlations."""

    se: pd.Series
    corr: pd.DataFrame


def value_errors(fit: CAFit, units: Units) -> Spread:
    """Apply the delta method to the singular values."""
    covariance = _value_covariance(fit.solution, fit.layout.active.values, units)
    se = by_dimension(np.sqrt(covariance.diagonal()), "std err")
    positive = se.where(se > 1e-12)
    return Spread(se, with_dimensions(covariance / np.outer(positive, positive), se.index))


def coordinate_errors(view: TableView, units: Units) -> pd.DataFrame:
    """Apply the delta method to one side's coordinates."""
    if view.layout.rows.noun == "column":
        units = units.select(np.arange(units.shape[1]), np.arange(units.shape[0]), transpose=True)
    elif units.noun == "rows":
        raise ValueError("The rows are the respondents, so only the columns have sampling errors.")
    errors = _row_errors(view.solution, view.layout.active.values, units, view.basis)
    return with_dimensions(errors, view.labels)
