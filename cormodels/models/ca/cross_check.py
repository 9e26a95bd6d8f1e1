"""The identities of correspondence analysis, computed on a model's table."""

import numpy as np

from ...aliases import Array
from ...linalg import canonical_pairs, root_of_gram
from ...results.cross_check import CrossCheck, largest_difference
from .fit import CAFit, TableView
from .interpretation import analysed_table, remainder

# The canonical correlations need a square matrix with a side of rows + columns. Our judgement: one
# of this size is decomposed in seconds.
_MOST_DUMMIES = 2000


def cross_check(fit: CAFit, singular_values: Array) -> CrossCheck:
    """Hold a fit, and the singular values reported, against other routes to them."""
    differences = {}
    for side, view in fit.sides.items():
        differences[f"{side} = their own projections"] = _gap_to_projections(view)

    if fit.layout.active.is_dense:  # or not every dimension is known
        unexplained = remainder(fit, len(singular_values)) / fit.layout.total
        zeros = np.zeros(unexplained.shape)
        differences["the table = its reconstitution"] = largest_difference(unexplained, zeros)

    if _is_small_classical_analysis(fit):
        proportions = analysed_table(fit.rows).to_numpy() / fit.layout.total
        differences["summed eigenvalues = chi-square / n"] = largest_difference(
            singular_values @ singular_values, _chi_square_over_n(proportions)
        )
        differences["singular values = canonical correlations"] = largest_difference(
            singular_values, _canonical_correlations(proportions)
        )
    return CrossCheck("Cross-check: Correspondence Analysis", differences)


def _gap_to_projections(view: TableView) -> float:
    """Project the analysed rows as if they were new, and see how far they move."""
    table = view.layout.active
    rows = table.take(view.solution.geometry.rows.subset, np.arange(len(table.columns)))
    return largest_difference(view.project(rows).principal, view.cloud.principal)


def _is_small_classical_analysis(fit: CAFit) -> bool:
    """Whether a small, dense table was analysed whole, and under the chi-square distance."""
    table = fit.layout.active
    is_whole = fit.solution.standardized.residuals.shape == table.values.shape
    is_small = table.is_dense and sum(table.values.shape) <= _MOST_DUMMIES
    return is_small and is_whole and fit.distance == "chi2"


def _chi_square_over_n(proportions: Array) -> float:
    """Return ``sum(p² / expected) - 1``, which is the textbook's sum multiplied out."""
    expected = np.outer(proportions.sum(axis=1), proportions.sum(axis=0))
    return (proportions**2 / expected).sum() - 1


def _canonical_correlations(proportions: Array) -> Array:
    """Correlate the dummies of the rows with those of the columns.

    The table holds all their moments, so no dummy is made. Two of one variable are never 1
    together, and a row's and a column's are so in the proportion of their cell.
    """
    row_means = proportions.sum(axis=1)
    column_means = proportions.sum(axis=0)
    means = np.concatenate([row_means, column_means])
    covariance = np.block(
        [
            [np.diag(row_means), proportions],
            [proportions.T, np.diag(column_means)],
        ]
    )
    covariance -= np.outer(means, means)

    # A root of the covariance matrix stands in for the centred data.
    row_dummies, column_dummies = np.hsplit(root_of_gram(covariance), [len(row_means)])
    return canonical_pairs(row_dummies, column_dummies).correlations
