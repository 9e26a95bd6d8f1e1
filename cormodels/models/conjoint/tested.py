"""The part of a conjoint model's results that tests: errors, intervals and contrasts."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Data
from ...common.inference import Test, dimension_table
from ...messages import DesignWarning, warn
from ...tables.coding import code_new
from . import association, contrasts, inference, prediction
from .fit import Fit
from .study import Study

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.regression.linear_model import PredictionResults
    from statsmodels.stats.contrast import ContrastResults, WaldTestResults


class Tested:
    """Inference on dimension 1, under statsmodels' names."""

    cov_type: str
    _study: Study
    _fit: Fit

    @cached_property
    def _tests(self) -> list[Test]:
        n_dims = min(len(self._fit.eigenvalues), self._study.design.rank)
        return association.sequential_tests(self._study, self._fit.scale, n_dims)

    @cached_property
    def _errors(self) -> inference.Errors:
        return inference.errors(self._study, self._fit, self.cov_type, lambda: self._tests[0])

    def _trusted(self) -> inference.Errors:
        if self._errors.withheld:
            warn(inference.NO_BETTER_THAN_CHANCE, DesignWarning)
        return self._errors

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance of `params`, clustered by respondent if there are groups."""
        index = self._study.design.index
        return pd.DataFrame(self._errors.of_params, index, index)

    @property
    def bse(self) -> pd.Series:
        """Standard errors of `params`, which by default include the uncertainty of the scores."""
        return self._errors.table()["std err"]

    @property
    def tvalues(self) -> pd.Series:
        """The t statistics of `params`, each against its term's average.

        They are NaN, as are p-values and intervals, if dimension 1 is no better than chance.
        """
        return self._trusted().table()["t"]

    @property
    def pvalues(self) -> pd.Series:
        """The two-sided p-values of `tvalues`."""
        return self._trusted().table()["P>|t|"]

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return confidence intervals for `params`.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``.
        """
        return self._trusted().table(alpha).iloc[:, -2:].set_axis(["lower", "upper"], axis=1)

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

    def t_test(self, r_matrix: Any) -> ContrastResults:
        """Test linear constraints on `params`, one at a time.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            Text such as ``"price[25] = price[30]"``, which may name the margins of crossed terms
            too; a matrix R with a column for each part-worth; or ``(R, q)`` for ``R params = q``.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults

        Raises
        ------
        ValueError
            If the design cannot estimate a contrast, or dimension 1 is no better than chance.
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, covariance, null = contrasts.contrast(self._study.design, self._errors, r_matrix)
        sd = np.sqrt(np.abs(covariance.diagonal()))
        t = (effect - null) / np.where(sd > 0, sd, np.nan)
        return ContrastResults(effect=effect, t=t, sd=sd, df_denom=self._errors.df)

    def wald_test(
        self, r_matrix: Any, *, use_f: bool = True, scalar: bool = True
    ) -> ContrastResults:
        """Test linear constraints on `params`, all at once.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            As in `t_test`.
        use_f : bool
            Whether to refer the statistic to F, or to chi-square.
        scalar : bool
            Whether the statistic is a number or, as in statsmodels before 0.15, a 1 by 1 array.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        from statsmodels.stats.contrast import ContrastResults

        found = contrasts.contrast(self._study.design, self._errors, r_matrix)
        f, rank, df = contrasts.wald(found, self._errors.df)
        if np.isnan(f):
            raise ValueError(
                "These constraints cannot be tested together: they contradict each other, they "
                "outnumber the respondents, or the fit is perfect. Test fewer."
            )
        statistic = f if scalar else np.array([[f]])
        if use_f:
            return ContrastResults(F=statistic, df_denom=df, df_num=rank)
        chi2 = {"statistic": statistic * rank, "distribution": "chi2", "dist_args": (rank,)}
        return ContrastResults(df_denom=rank, **chi2)

    def f_test(self, r_matrix: Any) -> ContrastResults:
        """Return the `wald_test` of linear constraints, as an F test."""
        return self.wald_test(r_matrix)

    def wald_test_terms(self) -> WaldTestResults:
        """Test, for each term, that all its part-worths are zero.

        Returns
        -------
        statsmodels.stats.contrast.WaldTestResults
            Print it, or see its ``table``. A confounded term has NaN.
        """
        from statsmodels.stats.contrast import WaldTestResults

        table = contrasts.term_tests(self._study.design, self._trusted())
        return WaldTestResults(None, "F", None, table=table)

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

        study, errors = self._study, self._trusted()
        if new is None:
            utility, codes = prediction.fitted(None, study, self._fit), list(study.rows.codes[:-1])
        else:
            utility = prediction.predict(new, study, self._fit)
            codes = code_new(study.plan.terms, study.design.terms, new)[0]
        variance = (
            contrasts.prediction_variance(study.design, errors, codes) + 0 * utility.to_numpy()
        )
        noise = errors.residual_variance
        return PredictionResults(utility.to_numpy(), variance, noise, errors.df, "t", utility.index)
