"""The identities of canonical correlation, computed on a model's covariances."""

import numpy as np

from ...results.cross_check import CrossCheck, gap
from .fit import CanCorrFit


def cross_check(solution: CanCorrFit) -> CrossCheck:
    """Compare the decomposition with the textbook eigenproblem, and with its own definition."""
    rho, sets = solution.rho, (solution.x, solution.y)
    u, v = (own.columns @ own.weights for own in sets)
    x, y = (own.columns[:, own.kept] for own in sets)
    x, y = x / np.linalg.norm(x, axis=0), y / np.linalg.norm(y, axis=0)
    regressions = np.linalg.solve(y.T @ y, y.T @ x) @ np.linalg.solve(x.T @ x, x.T @ y)
    eigenvalues = np.sort(np.linalg.eigvals(regressions).real)[::-1]
    identity = np.eye(len(rho))
    differences = {
        "squared correlations = the textbook eigenvalues": gap(rho**2, eigenvalues),
        "variates are uncorrelated, with variance 1": max(
            gap(u.T @ u, identity), gap(v.T @ v, identity)
        ),
        "paired variates have the canonical correlations": gap(u.T @ v, np.diag(rho)),
    }
    return CrossCheck("Cross-check: Canonical Correlation", differences)
