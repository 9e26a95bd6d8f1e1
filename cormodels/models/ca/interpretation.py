"""Aids to reading a correspondence analysis: its table, distances and outliers."""

import numpy as np
import pandas as pd

from ...results.cloud import distance_table
from ...validation import check_count
from .fit import CAFit, TableView
from .table import is_doubled


def analysed(view: TableView) -> pd.DataFrame:
    """Return the active table with any masses set, at its original total."""
    active, scaled = view.layout.active, view.solution.table
    values = active.dense("This") * np.outer(scaled.left * view.layout.total, scaled.right)
    return pd.DataFrame(values, active.index, active.columns)


def profiles(view: TableView) -> pd.DataFrame:
    """Return the table with each row summing to 1."""
    table = analysed(view)
    return table.div(table.sum(axis=1), axis=0)


def distances(view: TableView) -> pd.DataFrame:
    """Return the distances between the rows, over all dimensions."""
    scaled = view.solution.geometry.standardize(view.layout.active.dense("Distances"))
    return distance_table(scaled.z / np.sqrt(scaled.a)[:, None], view.labels)


def reconstitute(fit: CAFit, n_dims: int | None) -> pd.DataFrame:
    """Rebuild the table from its margins and its first dimensions."""
    k = fit.n_dims if n_dims is None else n_dims
    check_count("n_dims", k, 0)
    fit.layout.active.dense("Reconstitution")
    if k > fit.n_dims and not fit.layout.active.is_dense:
        raise ValueError(f"Only {fit.n_dims} dimensions were found. Refit with a larger n_dims.")
    solution, scaled, geometry = fit.solution, fit.solution.table, fit.solution.geometry
    z = solution.u[:, :k] * solution.values[:k] @ solution.v[:, :k].T
    independent = np.outer(scaled.r[geometry.rows.subset], scaled.c[geometry.columns.subset])
    proportions = independent + z * np.sqrt(np.outer(scaled.a, scaled.b))
    return pd.DataFrame(fit.layout.total * proportions, fit.rows.labels, fit.columns.labels)


def remainder(fit: CAFit, n_dims: int | None) -> pd.DataFrame:
    """Return the table less its reconstitution."""
    geometry = fit.solution.geometry
    table = analysed(fit.rows).iloc[geometry.rows.subset, geometry.columns.subset]
    return table - reconstitute(fit, n_dims)


def outliers(fit: CAFit, contribution: float = 0.1, ratio: float = 3.0) -> pd.DataFrame:
    """List the points whose share of an axis is large, and far more than their mass."""
    found = []
    for side, view in fit.sides.items():
        if is_doubled(view.layout.active.T):
            continue
        shares, principal = view.cloud.contributions.to_numpy(), view.cloud.principal.to_numpy()
        least = np.maximum(contribution, ratio * np.maximum(view.solution.table.a, 1 / len(shares)))
        for k, i in np.argwhere(least <= shares.T):
            found.append((side, view.labels[i], k + 1, shares[i, k], principal[i, k]))
    return pd.DataFrame(found, columns=["side", "label", "dimension", "contribution", "coordinate"])
