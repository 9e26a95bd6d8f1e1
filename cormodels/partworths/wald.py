"""What conjoint and choice results share: errors, contrasts, utilities and their worth."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..validation import check_option
from .estimates import Contrast, Estimates, term_tests, wald
from .pricing import willingness_to_pay

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.stats.contrast import ContrastResults, WaldTestResults


class WaldInference:
    """Inference on the coefficients of attributes, under statsmodels' names."""

    @property
    def _estimates(self) -> Estimates:
        raise NotImplementedError

    def _trusted(self) -> Estimates:
        """Return the estimates, and warn if their tests are withheld."""
        return self._estimates

    def _contrast(self, given: Any) -> Contrast:
        own = self._estimates
        return own.contrast(given, own.names, np.eye(len(own.names), len(own.values)))

    def _term_tests(self) -> pd.DataFrame:
        own, attributes = self._estimates, self._estimates.attributes
        return term_tests(
            attributes.names, attributes.spans, own.values, own.known_covariance, own.df
        )

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        raise NotImplementedError

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance of `params`, clustered by respondent if there are groups."""
        index = self._estimates.attributes.index
        return pd.DataFrame(self._estimates.known_covariance[:-1, :-1], index, index)

    @property
    def bse(self) -> pd.Series:
        """Standard errors of `params`."""
        return self._estimates.table()["std err"]

    @property
    def tvalues(self) -> pd.Series:
        """The t statistics of `params`, each against its term's average.

        They are NaN, as are p-values and intervals, if free scores are no better than chance.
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

    def t_test(self, r_matrix: Any) -> ContrastResults:
        """Test linear constraints on `params`, one at a time.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            Text such as ``"price[25] = price[30]"``, which in conjoint may name the margins of
            crossed terms too; a matrix R with a column for each part-worth; or ``(R, q)``
            for ``R params = q``.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults

        Raises
        ------
        ValueError
            If the design cannot estimate a contrast, or free scores are no better than chance.
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, covariance, null = self._contrast(r_matrix)
        sd = np.sqrt(np.abs(covariance.diagonal()))
        t = (effect - null) / np.where(sd > 0, sd, np.nan)
        return ContrastResults(effect=effect, t=t, sd=sd, df_denom=self._estimates.df)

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

        found = self._contrast(r_matrix)
        f, rank, df = wald(found, self._estimates.df)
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

        self._trusted()
        return WaldTestResults(None, "F", None, table=self._term_tests())

    def utilities(
        self,
        coding: str = "sum",
        *,
        reference: Mapping[str, Any] | None = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """Return the utilities as they are usually reported, with their errors.

        Parameters
        ----------
        coding : {"sum", "reference"}
            Each term's utilities sum to zero, or are differences from a reference level. On a
            yes/no answer those differences are average marginal component effects.
        reference : dict, optional
            Reference levels, as in ``{"brand": "A"}``; by default each attribute's first.
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            ``coef``, ``std err``, t, p and the interval, by ``(term, level)``. A ``linear`` term
            has a ``"slope"``, and perhaps a ``"square"``. Conjoint adds an intercept, and on the
            metric scale or with two answers uses the answers' units. Choice uses logits.
        """
        check_option("coding", coding, ("sum", "reference"))
        return self._utilities(self._trusted().coded(coding, reference), alpha)

    def willingness_to_pay(
        self, price: Hashable, *, reference: Mapping[str, Any] | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """Return the rise in price that would cancel the gain from each level.

        Parameters
        ----------
        price : str
            The attribute that the formula has as ``linear(price)``.
        reference, alpha
            As in `utilities`.

        Returns
        -------
        DataFrame
            The rows and columns of `utilities`, against the reference levels. ``std err`` is the
            delta method's. Tests and intervals are Fieller's, which allow for an uncertain slope;
            there is no interval, and a warning, if the slope could be 0.
        """
        return willingness_to_pay(self._trusted().coded("reference", reference), price, alpha)
