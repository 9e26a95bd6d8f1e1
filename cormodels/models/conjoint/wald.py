"""The part of a conjoint model's results that tests: errors, intervals and contrasts."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...aliases import Data
from ...exceptions import DesignWarning
from ...inference.tests import Test, dimension_table
from ...notices import warn
from ...partworths.estimates import Contrast, Estimates
from ...partworths.wald import WaldInference
from . import association, inference, prediction, reporting
from .data import ConjointData
from .fit import ConjointFit

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.regression.linear_model import PredictionResults


class ConjointWaldInference(WaldInference):
    """Inference on dimension 1, under statsmodels' names."""

    cov_type: str
    _study: ConjointData
    _fit: ConjointFit

    @cached_property
    def _tests(self) -> list[Test]:
        n_dims = min(len(self._fit.eigenvalues), self._study.design.rank)
        return association.sequential_tests(self._study, self._fit.scale, n_dims)

    @cached_property
    def _errors(self) -> inference.PartWorthErrors:
        return inference.errors(self._study, self._fit, self.cov_type, lambda: self._tests[0])

    @cached_property
    def _estimates(self) -> Estimates:
        return inference.estimates(self._study, self._fit, self._errors)

    def _trusted(self) -> Estimates:
        if self._errors.withheld:
            warn("UNCODED", inference.NO_BETTER_THAN_CHANCE, category=DesignWarning)
        return self._estimates

    def _contrast(self, given: Any) -> Contrast:
        return inference.contrast(self._study, self._estimates, self._errors, given)

    def _term_tests(self) -> pd.DataFrame:
        return inference.test_terms(self._study, self._errors)

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        return reporting.utilities(self._study, self._fit, coded, alpha)

    def marginal_means(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Return the mean answer at each level, whatever the other attributes were.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The mean, as ``coef``, with its ``std err`` and interval, by ``(term, level)``; for the
            margins of crossed terms too. Answers without an order count by their scores.
        """
        return reporting.marginal_means(self._study, self._fit, alpha)

    @property
    def pvalue(self) -> float:
        """The p-value of the test of association that the summary prints."""
        return self._tests[0].pvalue

    def test_dimensions(self) -> pd.DataFrame:
        """Test which dimensions are above chance.

        Returns
        -------
        DataFrame
            For each dimension, the test that it and all later ones are zero: its ``statistic``,
            degrees of freedom and ``pvalue``, which is never below that of an earlier dimension.
        """
        return dimension_table(self._tests)

    def get_prediction(self, new: Data = None) -> PredictionResults:
        """Return the utilities of profiles, with their errors.

        Parameters
        ----------
        new : DataFrame, optional
            As in `predict`, but in memory.

        Returns
        -------
        statsmodels.regression.linear_model.PredictionResults
            See its ``summary_frame()``. As in least squares, the errors include that of the mean.
        """
        from statsmodels.regression.linear_model import PredictionResults

        estimates, study = self._trusted(), self._study
        profiles = study.profiles if new is None else prediction.coded(new, study)
        utility = estimates.utilities_of(profiles).to_numpy()
        variance, noise = (
            estimates.variance_of(profiles) + 0 * utility,
            self._errors.residual_variance,
        )
        return PredictionResults(utility, variance, noise, estimates.df, "t", profiles.index)
