"""Aids to reading a correspondence analysis: its table, distances and outliers."""

import numpy as np
import pandas as pd

from ...phrasing import Wording
from ...results.cloud import distance_table
from ...validation import check_count
from .fit import CAFit, TableView
from .table import is_doubled

# By default an outlier makes a tenth of an axis, and three times its due. Both are our judgement.
OUTLIER_CONTRIBUTION = 0.1
OUTLIER_RATIO = 3.0


def analysed_table(view: TableView) -> pd.DataFrame:
    """Return the active table with any masses set, at its original total."""
    active = view.layout.active
    standardized = view.solution.standardized
    row_factors = standardized.row_factors * view.layout.total
    values = active.dense("This") * np.outer(row_factors, standardized.column_factors)
    return pd.DataFrame(values, active.index, active.columns)


def profiles(view: TableView) -> pd.DataFrame:
    """Return the table with each row summing to 1."""
    table = analysed_table(view)
    return table.div(table.sum(axis=1), axis=0)


def distances(view: TableView) -> pd.DataFrame:
    """Return the distances between the rows, over all dimensions."""
    # Standardized afresh, since the fit of a sparse table does not hold the cells of Z.
    standardized = view.solution.geometry.standardize(view.layout.active.dense("Distances"))
    points = standardized.residuals / np.sqrt(standardized.row_masses)[:, None]
    return distance_table(points, view.labels)


def reconstitute(fit: CAFit, n_dims: int | None) -> pd.DataFrame:
    """Rebuild the table from its margins and its first dimensions.

    With Z cut down to those dimensions, it is ``n (rc' + Z sqrt(ab'))``.
    """
    if n_dims is None:
        n_dims = fit.n_dims
    check_count("n_dims", n_dims, 0)
    fit.layout.active.check_dense_size("Reconstitution")
    if n_dims > fit.n_dims and not fit.layout.active.is_dense:
        raise ValueError(
            f"Only {fit.n_dims} dimensions were found. Refit with a larger "
            + Wording("n_dims", "--n-dims")
            + "."
        )

    solution = fit.solution
    standardized = solution.standardized
    z = solution.u[:, :n_dims] * solution.singular_values[:n_dims] @ solution.v[:, :n_dims].T
    r = standardized.row_margin[solution.geometry.rows.subset]
    c = standardized.column_margin[solution.geometry.columns.subset]
    a = standardized.row_masses
    b = standardized.column_masses
    proportions = np.outer(r, c) + z * np.sqrt(np.outer(a, b))
    return pd.DataFrame(fit.layout.total * proportions, fit.rows.labels, fit.columns.labels)


def remainder(fit: CAFit, n_dims: int | None) -> pd.DataFrame:
    """Return the table less its reconstitution."""
    geometry = fit.solution.geometry
    table = analysed_table(fit.rows).iloc[geometry.rows.subset, geometry.columns.subset]
    return table - reconstitute(fit, n_dims)


def outliers(
    fit: CAFit, *, contribution: float = OUTLIER_CONTRIBUTION, ratio: float = OUTLIER_RATIO
) -> pd.DataFrame:
    """List the points whose share of an axis is large, and far more than their due.

    A point's due is its mass, or the average contribution if that is more.
    """
    records = []
    for side, view in fit.sides.items():
        if is_doubled(view.layout.active.T):  # these points are poles, which must stay in pairs
            continue
        contributions = view.cloud.contributions.to_numpy()
        principal = view.cloud.principal.to_numpy()
        due = np.maximum(view.solution.standardized.row_masses, 1 / len(contributions))
        threshold = np.maximum(contribution, ratio * due)
        for k, i in np.argwhere(threshold <= contributions.T):  # axis by axis
            records.append((side, view.labels[i], k + 1, contributions[i, k], principal[i, k]))
    columns = ["side", "label", "dimension", "contribution", "coordinate"]
    return pd.DataFrame(records, columns=columns)
