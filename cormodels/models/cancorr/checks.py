"""The identities of canonical correlation, computed on a model's covariances."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...common.cross_check import CrossCheck, gap

if TYPE_CHECKING:
    from .results import CanCorrResults


def cross_check(fit: CanCorrResults) -> CrossCheck:
    """Compare the decomposition with the textbook eigenproblem, and with its own definition."""
    n, rho = fit._sample.n, fit.canonical_correlations.to_numpy()
    x, y = np.hsplit(fit._data.root * np.sqrt(n / (n - 1)), [len(fit._data.x_names)])
    u, v = x @ fit._weights[0], y @ fit._weights[1]
    x, y = (
        s[:, k] / np.linalg.norm(s[:, k], axis=0) for s, k in zip((x, y), fit._kept, strict=True)
    )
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
