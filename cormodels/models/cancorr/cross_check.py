"""The identities of canonical correlation, computed on a model's covariances."""

import numpy as np

from ...aliases import Array
from ...results.cross_check import CrossCheck, largest_difference
from .fit import CanCorrFit, Variates


def cross_check(solution: CanCorrFit) -> CrossCheck:
    """Compare the decomposition with the textbook eigenproblem, and with its own definition."""
    rho = solution.rho
    eigenvalues = _textbook_eigenvalues(solution.x, solution.y)

    # These are roots, so the product of any two is the covariances of those variates.
    x_variates = solution.x.root @ solution.x.weights
    y_variates = solution.y.root @ solution.y.weights
    identity = np.eye(len(rho))
    gap_within_x = largest_difference(x_variates.T @ x_variates, identity)
    gap_within_y = largest_difference(y_variates.T @ y_variates, identity)
    gap_between = largest_difference(x_variates.T @ y_variates, np.diag(rho))

    differences = {
        "squared correlations = the textbook eigenvalues": largest_difference(rho**2, eigenvalues),
        "variates are uncorrelated, with variance 1": max(gap_within_x, gap_within_y),
        "paired variates have the canonical correlations": gap_between,
    }
    return CrossCheck("Cross-check: Canonical Correlation", differences)


def _textbook_eigenvalues(x: Variates, y: Variates) -> Array:
    """Return the eigenvalues of ``Ryy⁻¹ Ryx Rxx⁻¹ Rxy``, largest first, for the correlations R."""
    x_root = _root_of_correlations(x)
    y_root = _root_of_correlations(y)
    x_on_y = np.linalg.solve(y_root.T @ y_root, y_root.T @ x_root)
    y_on_x = np.linalg.solve(x_root.T @ x_root, x_root.T @ y_root)
    eigenvalues = np.linalg.eigvals(x_on_y @ y_on_x).real
    return np.sort(eigenvalues)[::-1]


def _root_of_correlations(variates: Variates) -> Array:
    """Return the root of the columns that were kept, each scaled to a variance of 1."""
    root = variates.root[:, variates.kept]
    return root / np.linalg.norm(root, axis=0)
