"""The identities of canonical correlation, computed on a model's covariances."""

from dataclasses import replace

import numpy as np

from ...aliases import Array
from ...linalg import PartlySparse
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
    # The sets may change places, which gives the same eigenvalues but for zeros. With a large
    # factor, only the smaller set can be written out. The columns' scales cancel.
    smaller, larger = sorted([y, x], key=lambda variates: variates.rank)
    small_root = _unit_columns(smaller.root.columns(smaller.kept).toarray())
    large_root = larger.root.columns(larger.kept)
    large_root = replace(large_root, dense=_unit_columns(large_root.dense))

    between = large_root.transposed_times(small_root)
    large_on_small = np.linalg.solve(small_root.T @ small_root, between.T)
    small_on_large = _solve_normal_equations(large_root, between)
    eigenvalues = np.linalg.eigvals(large_on_small @ small_on_large).real
    return np.sort(eigenvalues)[::-1]


def _unit_columns(root: Array) -> Array:
    return root / np.linalg.norm(root, axis=0)


def _solve_normal_equations(root: PartlySparse, targets: Array) -> Array:
    """Solve ``R'R b = targets`` by block elimination, the level columns first."""
    is_level = root.is_sparse
    with_others = root.transposed_times(root.dense)
    levels_by_others = with_others[is_level]
    others_on_levels = _solve_for_levels(root, levels_by_others)
    targets_on_levels = _solve_for_levels(root, targets[is_level])

    solution = np.empty(targets.shape)
    solution[~is_level] = np.linalg.solve(
        with_others[~is_level] - levels_by_others.T @ others_on_levels,
        targets[~is_level] - levels_by_others.T @ targets_on_levels,
    )
    solution[is_level] = targets_on_levels - others_on_levels @ solution[~is_level]
    return solution


def _solve_for_levels(root: PartlySparse, targets: Array) -> Array:
    """Solve the normal equations of the level columns ``S + UV'`` alone, by Woodbury's identity.

    Their cross-products are ``diag(d) + FG'``, with d from S'S, F = [S'U, V] and
    G = [V, S'U + VU'U].
    """
    diagonal = root.sparse.power(2).sum(axis=0)[:, None]
    along_left = root.sparse.T @ root.left
    f = np.hstack([along_left, root.right]) / diagonal
    g = np.hstack([root.right, along_left + root.right @ (root.left.T @ root.left)])
    core = np.eye(f.shape[1]) + g.T @ f
    scaled = targets / diagonal
    return scaled - f @ np.linalg.solve(core, g.T @ scaled)
