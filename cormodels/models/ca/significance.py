"""The test of independence, and which dimensions are above chance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from ...aliases import Array
from ...inference import intervals
from ...inference.tests import Test, rao_scott
from ...linalg import ZERO, reciprocal, row_squares
from ...tables import Units
from .data import MOST_TESTED_CELLS, CAData
from .fit import CAFit
from .inference import to_cells


class Independence(NamedTuple):
    """Pearson's statistic with its degrees of freedom, and the test that is made of it."""

    chi2: float
    df: int
    test: Test


def independence(problem: CAData, fit: CAFit) -> Independence:
    """Test a table of counts by chi-square, and a weighted one with Rao and Scott's correction."""
    inertia, table = fit.total_inertia, fit.layout.active.values
    if fit.distance != "chi2":
        geometry = replace(fit.solution.geometry, distance="chi2")
        inertia = float(row_squares(geometry.standardize(table).z).sum())
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    if not problem.is_weighted:
        return Independence(fit.layout.total * inertia, df, Test(fit.layout.total * inertia, df))
    units = problem.provenance.units(fit.layout)
    n, effects = units.frequency.sum(), _design_effects(table, units)
    d = effects.trace() ** 2 / (effects * effects.T).sum()
    return Independence(n * inertia, df, Test(n * inertia / effects.trace(), d, d * (n - 1)))


def _design_effects(table: Array, units: Units) -> Array:
    """Divide the covariance of the interactions in the log proportions by a simple sample's."""
    n, inverse = units.frequency.sum(), reciprocal(table.ravel())
    interactions = np.kron(*(scipy.linalg.helmert(size) for size in table.shape))
    gradients = interactions * inverse
    simple = gradients @ interactions.T * table.sum() / n
    gradients -= (gradients @ table.ravel())[:, None] / table.sum()
    influence = units.compact_influence(gradients)
    return np.linalg.lstsq(simple, influence.T @ influence * n / (n - 1), rcond=None)[0]


def is_cheap(problem: CAData, fit: CAFit) -> bool:
    """Whether the dimensions can be tested at little cost, and without any guess."""
    if not problem.no_test and not problem.is_weighted and fit.distance == "chi2":
        return True
    if not fit.layout.active.is_dense or fit.layout.active.cells.size > 600:
        return False
    units = problem.provenance.known_units(fit.layout)
    return units is not None and units.noun != "rows"


def sequential_tests(problem: CAData, fit: CAFit) -> list[Test]:
    """Test that each dimension, and all the later ones, are zero."""
    values, table, (height, width) = (
        fit.solution.values,
        fit.layout.active.values,
        fit.solution.table.z.shape,
    )
    # A side that is analysed whole loses a dimension to its margin.
    p, q = (
        size - (size == whole) for size, whole in zip((height, width), table.shape, strict=True)
    )
    if not problem.no_test and not problem.is_weighted and fit.distance == "chi2":
        left = fit.total_inertia - np.cumsum(values**2) + values**2
        return [Test(fit.layout.total * rest, (p - k) * (q - k)) for k, rest in enumerate(left)]
    units = problem.provenance.units(fit.layout)
    if units.noun == "rows":
        raise ValueError(
            "The rows are respondents, so test the dimensions of an MCA of their answers."
        )
    if table.size > MOST_TESTED_CELLS:
        raise ValueError(
            f"The table has {table.size:,} cells; this test takes {MOST_TESTED_CELLS:,}, "
            "unless they are plain counts. Pool some rows or columns."
        )
    u, _, vt = np.linalg.svd(fit.solution.table.z)
    gradients = to_cells(fit.solution, table, np.kron(u.T, vt).reshape(-1, height, width))
    parts = units.compact_influence(gradients).reshape(-1, height, width)
    tests = rao_scott(
        [parts],
        values,
        ranks=(p, q),
        n_units=units.frequency.sum(),
        n_tests=len(values),
        centred=True,
    )
    return tests if problem.no_test else [independence(problem, fit).test, *tests[1:]]


def singular_value_intervals(
    fit: CAFit, tests: Sequence[Test], standard_errors: Array
) -> intervals.BiasCorrected:
    """Correct the singular values for the noise in the later dimensions.

    Noise in a spare rows and b spare columns turns a true n s² into ``(n s² + a)(n s² + b) / n s²``
    (Benaych-Georges and Nadakuditi, 2012). This solves that quadratic for s.
    """
    values = fit.solution.values
    height, width = fit.solution.table.z.shape
    dimensions = np.arange(1, len(values) + 1)
    a = np.maximum(height - dimensions - 1, 0)
    b = np.maximum(width - dimensions - 1, 0)

    # The effective n is that at which the inertia that is left would give each test's chi-square.
    statistics = np.array([test.statistic for test in tests])
    is_chi_square = np.isnan([test.df_denom for test in tests])
    chi_squares = np.where(is_chi_square, statistics, statistics * (a + 1) * (b + 1))
    inertia_left = np.cumsum(values[::-1] ** 2)[::-1]
    n = np.maximum(chi_squares, ZERO) / inertia_left

    excess = n * values**2 - a - b
    is_above_noise = excess > 2 * np.sqrt(a * b)  # or the quadratic has no solution
    root = np.sqrt(np.abs(excess**2 - 4 * a * b))
    centres = np.sqrt(np.abs(excess + root) / (2 * n))
    is_clear = is_above_noise & intervals.clearly_above_chance(tests, len(values))
    return intervals.around(centres, standard_errors, values=values, is_clear=is_clear)
