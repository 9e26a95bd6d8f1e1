"""The test of independence, and which dimensions are above chance.

Plain counts get Pearson's chi-square, which is n times the inertia. Other tables get the
second-order correction of Rao and Scott (1984), On chi-squared tests for multiway contingency
tables with cell proportions estimated from survey data, Annals of Statistics 12.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from ...aliases import Array
from ...inference import intervals
from ...inference.tests import Test, as_of_simple_units, rao_scott
from ...linalg import ZERO, reciprocal, row_squares
from ...tables import Units
from ...tables.units import SampledPSUs
from .data import MOST_TESTED_CELLS, CAData
from .fit import CAFit
from .inference import gradients_by_cell

# Rao and Scott's tests cost about the cube of the number of cells. Our judgement: up to this size
# they are quick enough to be run unasked, for a summary or a bootstrap.
_MOST_CELLS_TESTED_UNASKED = 600


class Independence(NamedTuple):
    """Pearson's statistic with its degrees of freedom, and the test that is made of it."""

    chi2: float
    df: int
    test: Test  # chi-square for counts, and F under sampling weights or a complex design


def independence(data: CAData, fit: CAFit) -> Independence:
    """Test a table of counts by chi-square, and a survey's with Rao and Scott's correction.

    With D the matrix of design effects, the correction refers ``F = chi2 / tr(D)`` to d and
    d v degrees of freedom, where ``d = tr(D)² / tr(D²)`` and v are those of the design: n - 1, or
    the PSUs less the strata. It is that of R's ``svychisq``.
    """
    table = fit.layout.active.values
    n_rows, n_columns = table.shape
    df = (n_rows - 1) * (n_columns - 1)
    inertia = _chi_square_inertia(fit)
    if not data.needs_correction:
        chi2 = fit.layout.total * inertia
        return Independence(chi2, df, Test(chi2, df))

    units = data.provenance.units(fit.layout)
    chi2 = data.nobs * inertia
    design_effects = _design_effects(table, units, data.nobs)
    trace = design_effects.trace()
    if trace < ZERO:  # the units do not differ, so they show no error
        return Independence(chi2, df, Test(np.nan, df, df * units.df))
    trace_of_square = (design_effects * design_effects.T).sum()
    d = trace**2 / trace_of_square
    return Independence(chi2, df, Test(chi2 / trace, d, d * units.df))


def _chi_square_inertia(fit: CAFit) -> float:
    """Return Pearson's chi-square over n, whatever the distance of the fit."""
    if fit.distance == "chi2":
        return fit.total_inertia
    geometry = replace(fit.solution.geometry, distance="chi2")
    standardized = geometry.standardize(fit.layout.active.values)
    return float(row_squares(standardized.residuals).sum())


def _design_effects(table: Array, units: Units, n: float) -> Array:
    """Divide the covariance of the interactions in the log proportions by a simple sample's.

    Independence says that those interactions are zero. The result has a row and a column for each
    of its degrees of freedom.
    """
    cells = table.ravel()
    total = table.sum()
    n_rows, n_columns = table.shape
    contrasts = np.kron(scipy.linalg.helmert(n_rows), scipy.linalg.helmert(n_columns))

    gradients = contrasts * reciprocal(cells)  # of the contrasts of log(cells)
    simple_covariance = gradients @ contrasts.T * total / n

    # `Units` needs statistics that ignore the table's total. These do, unless a cell is empty.
    gradients -= (gradients @ cells)[:, None] / total
    influence = _influence_of_simple_units(units, gradients)
    design_covariance = influence.T @ influence * (units.df + 1) / units.df

    # By least squares, since empty cells can make the simple sample's covariance singular.
    return np.linalg.lstsq(simple_covariance, design_covariance, rcond=None)[0]


def _influence_of_simple_units(units: Units, gradients: Array) -> Array:
    """Return influences like those of ``df + 1`` independent units, whatever the design."""
    influence = units.compact_influence(gradients)
    if isinstance(units, SampledPSUs):
        return as_of_simple_units(influence, units.design_df)
    return influence


def can_test_unasked(data: CAData, fit: CAFit) -> bool:
    """Whether the dimensions can be tested at little cost, and without any guess."""
    if _inertia_is_chi_square(data, fit):
        return True
    table = fit.layout.active
    if not table.is_dense or table.cells.size > _MOST_CELLS_TESTED_UNASKED:
        return False
    units = data.provenance.known_units(fit.layout)
    return units is not None and units.noun != "rows"


def _inertia_is_chi_square(data: CAData, fit: CAFit) -> bool:
    """Whether n times the fit's inertia has a chi-square distribution under independence."""
    return data.has_test and not data.needs_correction and fit.distance == "chi2"


def sequential_tests(data: CAData, fit: CAFit) -> list[Test]:
    """Test, for each dimension, that it and all the later ones are zero."""
    if _inertia_is_chi_square(data, fit):
        return _chi_square_tests(fit)

    tests = _rao_scott_tests(fit, data.provenance.units(fit.layout))
    if data.has_test:
        # The first hypothesis is independence, and one hypothesis should have one p-value.
        return [independence(data, fit).test, *tests[1:]]
    return tests


def _chi_square_tests(fit: CAFit) -> list[Test]:
    """Refer n times the inertia that is left after k dimensions to (I - 1 - k)(J - 1 - k) df."""
    row_rank, column_rank = _ranks(fit)
    eigenvalues = fit.solution.singular_values**2
    # From the total, since the later eigenvalues of a sparse table are not known.
    inertia_left = fit.total_inertia - np.cumsum(eigenvalues) + eigenvalues
    return [
        Test(fit.layout.total * inertia, (row_rank - k) * (column_rank - k))
        for k, inertia in enumerate(inertia_left)
    ]


def _rao_scott_tests(fit: CAFit, units: Units) -> list[Test]:
    """Refer the inertia that is left to its variation between the independent units."""
    table = fit.layout.active.values
    if units.noun == "rows":
        raise ValueError(
            "This test does not apply to a table whose rows are respondents. Test the dimensions "
            "of an MCA of their answers instead, as in cm.MCA(answers).fit().test_dimensions()."
        )
    if table.size > MOST_TESTED_CELLS:
        raise ValueError(
            f"The table has {table.size:,} cells, but this test takes at most "
            f"{MOST_TESTED_CELLS:,} unless they are plain counts. Make it smaller by combining "
            "rows or columns that are alike."
        )

    # The statistics are the elements of U'ZV, with U and V completed to square matrices. Element
    # (k, l) has the gradient u_k v_l' by Z, and the Kronecker product lists them all.
    z = fit.solution.standardized.residuals
    u, _, v_transposed = np.linalg.svd(z)
    by_cell = gradients_by_cell(
        fit.solution, table, by_z=np.kron(u.T, v_transposed).reshape(-1, *z.shape)
    )
    influence = _influence_of_simple_units(units, by_cell).reshape(-1, *z.shape)
    return rao_scott(
        [influence],
        fit.solution.singular_values,
        ranks=_ranks(fit),
        n_units=units.df + 1,
        n_tests=len(fit.solution.singular_values),
        centred=True,
    )


def _ranks(fit: CAFit) -> tuple[int, int]:
    """Return how many rows, and how many columns, of Z are free to vary.

    A side that is analysed whole loses one to its margin. A subset of it does not.
    """
    n_rows, n_columns = fit.layout.active.values.shape
    n_subset_rows, n_subset_columns = fit.solution.standardized.residuals.shape
    return min(n_subset_rows, n_rows - 1), min(n_subset_columns, n_columns - 1)


def singular_value_intervals(
    fit: CAFit, tests: Sequence[Test], standard_errors: Array
) -> intervals.BiasCorrected:
    """Correct the singular values for the noise in the later dimensions.

    Noise in a spare rows and b spare columns turns a true n s² into ``(n s² + a)(n s² + b) / n s²``
    (Benaych-Georges and Nadakuditi, 2012, The singular values and vectors of low rank perturbations
    of large rectangular random matrices, Journal of Multivariate Analysis 111). This solves that
    quadratic for s: with the observed value sigma, and ``excess = n sigma² - a - b``,

        2 n s² = excess + sqrt(excess² - 4 a b).
    """
    values = fit.solution.singular_values
    n_rows, n_columns = fit.solution.standardized.residuals.shape
    dimensions = np.arange(1, len(values) + 1)
    a = np.maximum(n_rows - dimensions - 1, 0)
    b = np.maximum(n_columns - dimensions - 1, 0)

    # The effective n is that at which the inertia that is left would give each test's chi-square.
    statistics = np.array([test.statistic for test in tests])
    is_chi_square = np.array([test.is_chi_square for test in tests])
    chi_squares = np.where(is_chi_square, statistics, statistics * (a + 1) * (b + 1))
    inertia_left = np.cumsum(values[::-1] ** 2)[::-1]
    n = np.maximum(chi_squares, ZERO) / inertia_left

    excess = n * values**2 - a - b
    is_above_noise = excess > 2 * np.sqrt(a * b)  # or the quadratic has no solution
    # The absolute values only keep NumPy quiet about those dimensions, which get no interval.
    root = np.sqrt(np.abs(excess**2 - 4 * a * b))
    centres = np.sqrt(np.abs(excess + root) / (2 * n))
    is_clear = is_above_noise & intervals.clearly_above_chance(tests, len(values))
    return intervals.around(centres, standard_errors, values=values, is_clear=is_clear)
