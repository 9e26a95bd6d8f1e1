"""The identities of correspondence analysis, computed on a model's table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...common.cross_check import CrossCheck, gap
from ...linalg import canonical_pairs, root_of_gram

if TYPE_CHECKING:
    from .results import CAResults

_MOST_DUMMIES = 2000


def cross_check(fit: CAResults) -> CrossCheck:
    """Compare the decomposition with the transition formulas, and with other routes to it."""
    active, geometry = fit.model._layout.active, fit._solution.geometry
    differences = {}
    for k, (name, table, side) in enumerate(
        [("rows", active, geometry.rows), ("columns", active.T, geometry.columns)]
    ):
        points = table.take(side.subset, np.arange(len(table.columns)))
        placed = fit._project(k, points).principal
        differences[f"{name} = their own projections"] = gap(placed, getattr(fit, name).principal)
    if active.is_dense:
        left = fit.residuals(len(fit.singular_values)) / fit._total
        differences["the table = its reconstitution"] = gap(left, np.zeros(left.shape))
        is_plain = fit.distance == "chi2" and left.shape == active.values.shape
        if is_plain and sum(left.shape) <= _MOST_DUMMIES:
            p = fit.table.to_numpy() / fit._total
            r, c = p.sum(axis=1), p.sum(axis=0)
            pearson = (p**2 / np.outer(r, c)).sum() - 1
            differences["summed eigenvalues = chi-square / n"] = gap(fit.eigenvalues.sum(), pearson)
            means = np.concatenate([r, c])
            root = root_of_gram(
                np.block([[np.diag(r), p], [p.T, np.diag(c)]]) - np.outer(means, means)
            )
            rho = canonical_pairs(*np.hsplit(root, [len(r)])).correlations
            differences["singular values = canonical correlations"] = gap(fit.singular_values, rho)
    return CrossCheck("Cross-check: Correspondence Analysis", differences)
