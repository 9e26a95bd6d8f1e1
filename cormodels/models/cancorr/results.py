"""The results of a canonical correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from ...aliases import Array, Data
from ...report import Document, Drawing
from ...report.scene import Scene
from ...results.base import Printed
from ...results.cross_check import CrossCheck
from ...results.dimensions import by_dimension, plotted, with_dimensions
from ...results.mapped import Mapped, View
from ...tables.rows import no_rows
from ...tables.source import is_dask, map_rows
from . import cross_check, display
from .data import CanCorrData
from .errors import WeightErrors, weight_errors, weighted_tests
from .fit import CanCorrFit
from .inference import Tests, test_correlations
from .scores import named_frame, new_variates, variates

_MOST_CELLS_FOR_ADVICE = 1_000_000


class CanCorrResults(Mapped):
    r"""The results of `CanCorr.fit`. Every table has a column for each dimension.

    `plot` draws every variable's correlations with the x variates, inside the unit circle.

    Attributes
    ----------
    model, nobs, cov_type
    canonical_correlations : Series
    x_weights, y_weights : DataFrame
        Raw weights, which give the variates variance 1 (divisor n - 1).
    x_standardized_weights, y_standardized_weights : DataFrame
        The weights of variables scaled to variance 1.
    x_loadings, y_loadings : DataFrame
        Each variable's correlations with its own set's variates.
    x_cross_loadings, y_cross_loadings : DataFrame
        Its correlations with the other set's variates.
    redundancy : DataFrame
        By dimension, the share of each set's standardized variance that its own variate explains
        (``x variance``), and that the other set's variate explains (``x redundancy``).

    Notes
    -----
    For a set of rank :math:`p` with covariance matrix :math:`S`, Stata's covariance is
    :math:`S^{-1} (1 - \rho^2) / (\rho^2 (n - 1 - p))`. It treats the other set's variate as known.
    """

    def __init__(
        self,
        model: Any,
        solution: CanCorrFit,
        notes: Sequence[str],
        problem: CanCorrData | None = None,
        cov_type: str = "conditional",
    ) -> None:
        self.model, self.nobs, self.cov_type = model, solution.sampling.nobs, cov_type
        self._solution, self._notes, self._problem = solution, notes, problem
        self._rows = problem.rows if problem else None
        rho, x, y = solution.rho, solution.x, solution.y

        def labelled(x_values: Array, y_values: Array) -> tuple[pd.DataFrame, pd.DataFrame]:
            return with_dimensions(x_values, x.names), with_dimensions(y_values, y.names)

        self.canonical_correlations = by_dimension(rho, "correlation")
        self.x_weights, self.y_weights = labelled(x.weights, y.weights)
        standardized = labelled(x.standardized, y.standardized)
        self.x_standardized_weights, self.y_standardized_weights = standardized
        self.x_loadings, self.y_loadings = labelled(x.loadings, y.loadings)
        self.x_cross_loadings, self.y_cross_loadings = self.x_loadings * rho, self.y_loadings * rho
        self.redundancy = solution.redundancy()

    @cached_property
    def _tests(self) -> Tests:
        found, rows, n = self._solution, self._rows, self._solution.sampling.effective_n
        if rows is None or found.sampling.has_frequencies:
            return test_correlations(found.rho, found.x.rank, found.y.rank, n)
        weighted = weighted_tests(rows, found)
        return test_correlations(found.rho, found.x.rank, found.y.rank, self.nobs, weighted)

    @cached_property
    def _errors(self) -> WeightErrors:
        return weight_errors(self._rows, self._solution, self.cov_type, len(self._solution.rho))

    @property
    def x_bse(self) -> pd.DataFrame:
        """The standard errors of `x_weights`."""
        return with_dimensions(self._errors.x, self._solution.x.names)

    @property
    def y_bse(self) -> pd.DataFrame:
        """The standard errors of `y_weights`."""
        return with_dimensions(self._errors.y, self._solution.y.names)

    def coefficients(self, dim: int = 1, *, alpha: float = 0.05) -> pd.DataFrame:
        """Return the raw weights of one dimension with their t tests, on n - 1 degrees of freedom.

        Parameters
        ----------
        dim : int
            The dimension.
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The weight, its standard error, t, p and interval, indexed by ``(set, variable)``.
        """
        (k,) = plotted(dim, len(self._solution.rho), 1)
        errors = weight_errors(self._rows, self._solution, self.cov_type, k)
        return display.coefficients(self._solution, errors, k, alpha)

    def corr_test(self) -> CorrTest:
        """Test that the correlations are zero: all together, and from each dimension on."""
        return CorrTest(self._tests, display.on_tests(self._solution.sampling, bool(self._problem)))

    def cross_check(self) -> CrossCheck:
        """Check the solution against the textbook eigenproblem, and against its definition."""
        reported = self.canonical_correlations.to_numpy()
        return cross_check.cross_check(replace(self._solution, rho=reported))

    def _scores(self, side: Literal["x", "y"], new: Data) -> pd.DataFrame:
        if (problem := self._problem) is None:
            raise ValueError(
                "This back end holds only counts. Use the conjoint results' predict()."
            )
        own, data = getattr(self._solution, side), problem.dask if new is None else new
        if data is None:
            if (rows := self._rows) is None:
                raise no_rows("This", f"Call {side}_scores() on each chunk.")
            return with_dimensions(
                variates(getattr(rows, side), own.means, own.weights), rows.index
            )
        fitted = problem.sums.sets["xy".index(side)], problem.missing, own.means, own.weights
        if is_dask(data):
            return map_rows(data, new_variates, *fitted)
        return new_variates(named_frame(data, side), *fitted)

    def x_scores(self, new: Any = None) -> pd.DataFrame:
        """Return the canonical variates of the x set.

        Parameters
        ----------
        new : DataFrame or array_like, optional
            Rows to score; by default those of the fit. A Dask frame gives lazy scores, which are
            NaN where a row is incomplete.
        """
        return self._scores("x", new)

    def y_scores(self, new: Any = None) -> pd.DataFrame:
        """Return the canonical variates of the y set, as `x_scores` does for the x set."""
        return self._scores("y", new)

    @property
    def _n_axes(self) -> int:
        return len(self._solution.rho)

    def _scene(self, dims: list[int], view: View) -> Scene:
        return display.scene(self._solution, dims)

    def _document(self, alpha: float = 0.05) -> Document:
        solution, problem, sampling = self._solution, self._problem, self._solution.sampling
        rows = self._rows
        shown = delta = weight_errors(rows, solution, self.cov_type, 1)
        if self.cov_type != "delta":  # only for advice, which is not worth a slow pass
            is_large = (
                sampling.n_rows * (solution.x.rank + solution.y.rank) > _MOST_CELLS_FOR_ADVICE
            )
            delta = weight_errors(None if is_large else rows, solution, "delta", 1)
        kish = f"Errors and tests here use Kish's effective n = {sampling.effective_n:,.1f}."
        notes = [
            display.on_errors(self.cov_type, shown, delta, rows is not None),
            display.on_tests(sampling, bool(problem)),
            *self._notes,
            *sampling.notes(None if problem or sampling.has_frequencies else kish),
        ]
        weights = display.coefficients(solution, shown, 1, alpha)
        report = display.document(solution, self._tests, weights, self.model.formula, notes)
        return report.with_questions(problem.questions if problem else {})

    def _drawings(self) -> list[Drawing]:
        return [self._map("Variables near each other, and far from the centre, go together.")]


class CorrTest(Printed):
    """Tests that canonical correlations are zero. Print it to see them.

    Attributes
    ----------
    stats : DataFrame
        For each dimension, Rao's F test that its correlation and all later ones are zero.
    stats_mv : DataFrame
        Wilks's, Pillai's, Hotelling and Lawley's and Roy's tests that all are zero, with the F
        approximations of R's ``summary.manova``.
    """

    def __init__(self, tests: Tests, note: str) -> None:
        self._note = note
        self.stats, self.stats_mv = tests.sequential.copy(), tests.overall.copy()

    def _document(self, alpha: float = 0.05) -> Document:
        return display.tests_document(Tests(self.stats, self.stats_mv), self._note)
