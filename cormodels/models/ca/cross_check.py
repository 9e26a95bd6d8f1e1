"""The identities of correspondence analysis, computed on a model's table."""

import numpy as np

from ...aliases import Array
from ...linalg import canonical_pairs, root_of_gram
from ...results.cross_check import CrossCheck, largest_difference
from ...tables.units import SampledPSUs
from .fit import CAFit, TableView
from .inference import singular_value_errors
from .interpretation import analysed_table, remainder

# The canonical correlations need a square matrix with a side of rows + columns. Our judgement: one
# of this size is decomposed in seconds.
_MOST_DUMMIES = 2000


def cross_check(fit: CAFit, singular_values: Array, psus: SampledPSUs | None) -> CrossCheck:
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
        # Set masses take the sampling error out of a margin, which a correlation's keeps.
        has_masses = any(view.layout.rows.masses is not None for view in fit.sides.values())
        if psus is not None and not has_masses:
            difference = _gap_to_jackknife(fit, psus)
            differences["the design's errors = those of the jackknife"] = difference
    return CrossCheck("Cross-check: Correspondence Analysis", differences)


def _gap_to_jackknife(fit: CAFit, psus: SampledPSUs) -> float:
    """Find the errors of the singular values as those of correlations, by leaving out each PSU.

    An observation with the standard scores x and y has the influence ``x y - r (x² + y²) / 2`` on
    their correlation r.
    """
    correlations = fit.solution.singular_values
    x = fit.solution.standard_coordinates(len(correlations))[:, None]
    y = fit.solution.T.standard_coordinates(len(correlations))[None]
    by_cell = (x * y - correlations * (x**2 + y**2) / 2) / fit.layout.total
    totals = psus.cells @ by_cell.reshape(-1, len(correlations))
    by_jackknife = np.sqrt(psus.first_stage.jackknife_variances(totals))
    reported = singular_value_errors(fit, psus).se.to_numpy()
    # Tied singular values have no errors.
    return largest_difference(np.nan_to_num(reported), by_jackknife * ~np.isnan(reported))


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
