"""The identities of correspondence analysis, computed on a model's table."""

import numpy as np

from ...aliases import Array
from ...linalg import canonical_pairs, root_of_gram
from ...results.cross_check import CrossCheck, gap
from .fit import CAFit
from .interpretation import analysed, remainder

_MOST_DUMMIES = 2000


def cross_check(fit: CAFit, values: Array) -> CrossCheck:
    """Hold a fit, and the singular values reported, against other routes to them."""
    active, total = fit.layout.active, fit.layout.total
    differences = {}
    for name, view in fit.sides.items():
        table = view.layout.active
        points = table.take(view.solution.geometry.rows.subset, np.arange(len(table.columns)))
        placed = view.project(points).principal
        differences[f"{name} = their own projections"] = gap(placed, view.cloud.principal)
    if active.is_dense:
        left = remainder(fit, len(values)) / total
        differences["the table = its reconstitution"] = gap(left, np.zeros(left.shape))
        is_plain = fit.distance == "chi2" and left.shape == active.values.shape
        if is_plain and sum(left.shape) <= _MOST_DUMMIES:
            p = analysed(fit.rows).to_numpy() / total
            r, c = p.sum(axis=1), p.sum(axis=0)
            pearson = (p**2 / np.outer(r, c)).sum() - 1
            differences["summed eigenvalues = chi-square / n"] = gap(values @ values, pearson)
            means = np.concatenate([r, c])
            root = root_of_gram(
                np.block([[np.diag(r), p], [p.T, np.diag(c)]]) - np.outer(means, means)
            )
            rho = canonical_pairs(*np.hsplit(root, [len(r)])).correlations
            differences["singular values = canonical correlations"] = gap(values, rho)
    return CrossCheck("Cross-check: Correspondence Analysis", differences)
