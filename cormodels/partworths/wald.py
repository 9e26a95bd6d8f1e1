"""What conjoint and choice results share: errors, contrasts, utilities and their worth."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..validation import check_option
from .estimates import Contrast, Estimates, term_tests, wald_f_test
from .pairwise import levels_of_term, pairwise_tests
from .pricing import willingness_to_pay

if TYPE_CHECKING:  # statsmodels is slow to import, so each method imports it when it is called
    from statsmodels.stats.contrast import ContrastResults, MultiCompResult, WaldTestResults


class WaldInference:
    """Inference on the coefficients of attributes, under statsmodels' names."""

    # A results class must supply the first two of these, and may replace the others.

    @property
    def _terms_without_worth(self) -> list[str]:
        """The terms that say how generously someone rates, and nothing of a product."""
        return []

    @property
    def _estimates(self) -> Estimates:
        """The coefficients of `params` and the intercept, with their covariance."""
        raise NotImplementedError

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        """Tabulate recoded estimates, in the units in which the model reports them."""
        raise NotImplementedError

    def _trusted(self) -> Estimates:
        """Return the estimates, for a caller that reports their tests or intervals.

        A model that may withhold those, as conjoint does when its scores are no better than chance,
        replaces this method so as to warn of it.
        """
        return self._estimates

    def _contrast(self, given: Any) -> Contrast:
        """Read constraints, which may name any coefficient but the intercept."""
        estimates = self._estimates
        names = estimates.names
        without_intercept = np.eye(len(names), len(estimates.values))
        return estimates.contrast(given, names, without_intercept)

    def _term_tests(self) -> pd.DataFrame:
        """Return the table of `wald_test_terms`."""
        estimates = self._estimates
        return term_tests(
            names=estimates.attributes.names,
            spans=estimates.attributes.spans,
            values=estimates.values,
            covariance=estimates.known_covariance,
            df=estimates.df,
            adjusted=estimates.adjusts_wald,
        )

    def _pairwise(
        self, term_name: str, method: str | Sequence[str], alpha: float
    ) -> MultiCompResult:
        """Return the result of `t_test_pairwise`."""
        compared = levels_of_term(self._estimates.attributes, term_name)
        return pairwise_tests(self._estimates, compared, method=method, alpha=alpha)

    # One coefficient at a time

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance of `params`, which allows for any groups, PSUs and strata.

        Returns
        -------
        DataFrame
            By ``(term, level)`` in both directions. A confounded coefficient has NaN.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> print(res.cov_params().loc["size", "size"].to_numpy().round(4).tolist())
        [[0.0038, -0.0019, -0.0019], [-0.0019, 0.0038, -0.0019], [-0.0019, -0.0019, 0.0038]]
        """
        index = self._estimates.attributes.index
        without_intercept = self._estimates.known_covariance[:-1, :-1]
        return pd.DataFrame(without_intercept, index=index, columns=index)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`; NaN for a coefficient that is confounded."""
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
        alpha : float, default 0.05
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``, by ``(term, level)``.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> print(res.conf_int().loc["condition"].round(2))
               lower  upper
        level
        E       0.66   0.93
        G       0.21   0.47
        P      -1.28  -0.99
        """
        # The limits are the last two columns, whose names vary with alpha.
        limits = self._trusted().table(alpha).iloc[:, -2:]
        return limits.set_axis(["lower", "upper"], axis=1)

    # Constraints on several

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
            Print it, or see its ``effect``, ``sd``, ``tvalue`` and ``pvalue``.

        Raises
        ------
        ValueError
            If the design cannot estimate a contrast, or free scores are no better than chance.

        See Also
        --------
        wald_test : Test several constraints together.

        Examples
        --------
        Is a house in excellent condition worth more than one in good condition?

        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> test = res.t_test("condition[E] = condition[G]")
        >>> print(f"difference {test.effect.item():.2f}, t = {test.tvalue.item():.1f}")
        difference 0.45, t = 4.1
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, covariance, null = self._contrast(r_matrix)
        standard_errors = np.sqrt(np.abs(covariance.diagonal()))
        t_values = (effect - null) / np.where(standard_errors > 0, standard_errors, np.nan)
        return ContrastResults(
            effect=effect, t=t_values, sd=standard_errors, df_denom=self._estimates.df
        )

    def t_test_pairwise(
        self, term_name: str, method: str | Sequence[str] = "hs", alpha: float = 0.05
    ) -> MultiCompResult:
        """Test every pair of an attribute's levels, with a correction for the number of pairs.

        Parameters
        ----------
        term_name : str
            The attribute, as ``"brand"`` or ``"C(brand)"``. In conjoint it may be the margin of a
            crossed term.
        method : str or list of str, default "hs"
            The correction, as statsmodels' ``multipletests`` names it; by default Holm and Sidak's.
        alpha : float, default 0.05
            The level of the corrected tests. The intervals are always plain 95% ones.

        Returns
        -------
        statsmodels.stats.contrast.MultiCompResult
            See its ``result_frame``. The differences have the units of `utilities`, which on the
            metric scale are those of the answers.

        Raises
        ------
        ValueError
            As `t_test` does, and for a term that is linear or crossed.

        Notes
        -----
        Where the attribute is crossed with a categorical one, its `params` are an average over
        that one's levels, and so are these differences. statsmodels takes them at the reference.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> print(res.t_test_pairwise("condition").result_frame[["coef", "reject-hs"]].round(2))
             coef  reject-hs
        G-E -0.45       True
        P-E -1.93       True
        P-G -1.48       True
        """
        return self._pairwise(term_name, method, alpha)

    def wald_test(
        self, r_matrix: Any, *, use_f: bool = True, scalar: bool = True
    ) -> ContrastResults:
        """Test linear constraints on `params`, all at once.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            As in `t_test`.
        use_f : bool, default True
            Whether to refer the statistic to F, or to chi-square.
        scalar : bool, default True
            Whether the statistic is a number or, as in statsmodels before 0.15, a 1 by 1 array.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            Print it, or see its ``statistic`` and ``pvalue``.

        Raises
        ------
        ValueError
            As `t_test` does, and if the constraints cannot be tested together.

        Notes
        -----
        For the hypothesis :math:`Rb = q`, where :math:`b` has the covariance :math:`V`, the
        chi-square is :math:`(Rb - q)' (RVR')^+ (Rb - q)`. F is that over the rank of :math:`RVR'`,
        so a constraint that the others imply does not count.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> test = res.wald_test(["price[25] = price[30]", "size[2] = size[4]"], use_f=False)
        >>> print(f"chi-square {test.statistic:.2f}, p = {test.pvalue:.3f}")
        chi-square 5.27, p = 0.072
        """
        from statsmodels.stats.contrast import ContrastResults

        estimates = self._estimates
        adjusted = use_f and estimates.adjusts_wald
        f_value, rank, df = wald_f_test(self._contrast(r_matrix), estimates.df, adjusted=adjusted)
        if np.isnan(f_value):
            raise ValueError(
                "These constraints cannot be tested together: they contradict each other, they "
                "outnumber the respondents or the primary sampling units, or the fit is perfect. "
                "Test fewer of them at a time."
            )
        statistic = f_value if scalar else np.array([[f_value]])
        if use_f:
            return ContrastResults(F=statistic, df_denom=df, df_num=rank)
        # statsmodels keeps the degrees of freedom of a chi-square in `df_denom`.
        return ContrastResults(
            statistic=statistic * rank, distribution="chi2", dist_args=(rank,), df_denom=rank
        )

    def f_test(self, r_matrix: Any) -> ContrastResults:
        """Return the `wald_test` of linear constraints, as an F test.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            As in `t_test`.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            Print it, or see its ``fvalue`` and ``pvalue``.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> test = res.f_test(["price[25] = price[30]", "size[2] = size[4]"])
        >>> print(f"F = {test.fvalue:.2f}, p = {test.pvalue:.3f}")
        F = 2.63, p = 0.091
        """
        return self.wald_test(r_matrix)

    def wald_test_terms(self) -> WaldTestResults:
        """Test, for each term, that all its part-worths are zero.

        Returns
        -------
        statsmodels.stats.contrast.WaldTestResults
            Print it, or see its ``table``. A confounded term has NaN.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> print(res.wald_test_terms().table["pvalue"].round(3).to_dict())
        {'size': 1.0, 'price': 0.0, 'condition': 0.0}
        """
        from statsmodels.stats.contrast import WaldTestResults

        self._trusted()  # for its warning
        return WaldTestResults(
            statistic=None, distribution="F", dist_args=None, table=self._term_tests()
        )

    # As they are reported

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
        coding : {"sum", "reference"}, default "sum"
            Each term's utilities sum to zero, or are differences from a reference level. On a
            yes/no answer those differences are average marginal component effects.
        reference : dict, optional
            Reference levels, as in ``{"brand": "A"}``; by default each attribute's first.
        alpha : float, default 0.05
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            ``coef``, ``std err``, t, p and the interval, by ``(term, level)``. A ``linear`` term
            has a ``"slope"``, and perhaps a ``"square"``. Conjoint adds an intercept, and on the
            metric scale or with two answers uses the answers' units. Choice uses logits.

        Notes
        -----
        The two codings are R's ``contr.sum`` and ``contr.treatment``. Products differ in utility
        by the same amounts under both.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> print(res.utilities().loc["condition", "coef"].round(2).to_dict())
        {'E': 0.79, 'G': 0.34, 'P': -1.14}
        >>> against_poor = res.utilities("reference", reference={"condition": "P"})
        >>> print(against_poor.loc["condition", "coef"].round(2).to_dict())
        {'E': 1.93, 'G': 1.48, 'P': 0.0}
        """
        check_option("coding", coding, ("sum", "reference"))
        coded = self._trusted().coded(coding, reference)
        return self._utilities(coded, alpha)

    def willingness_to_pay(
        self, price: Hashable, *, reference: Mapping[str, Any] | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        r"""Return the rise in price that would cancel the gain from each level.

        Parameters
        ----------
        price : str
            The attribute that the formula has as ``linear(price)``.
        reference : dict, optional
            The levels to compare with, as in ``{"brand": "A"}``; by default each attribute's first.
        alpha : float, default 0.05
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The rows and columns of `utilities`, against the reference levels. ``std err`` is the
            delta method's. Tests and intervals are Fieller's, which allow for an uncertain slope;
            there is no interval, and a warning, if the slope could be 0. An amount that the study
            cannot determine, since its term is confounded with others, is NaN, with a warning.

        Notes
        -----
        A level that gains :math:`b` in utility is worth :math:`w = -b / s`, where :math:`s` is the
        slope of price. Fieller's interval holds every :math:`w` for which a t test would not
        reject :math:`b + ws = 0`. It need not be symmetric about the estimate.

        References
        ----------
        Fieller, E. C. (1954). Some problems in interval estimation. *Journal of the Royal
        Statistical Society, Series B*, 16, 175-185.

        Examples
        --------
        What is a house in better than poor condition worth, in thousands of dollars?

        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + linear(price) + condition", houses, best="A").fit()
        >>> worth = res.willingness_to_pay("price", reference={"condition": "P"})
        >>> print(worth.loc["condition", ["coef", "[0.025", "0.975]"]].round(1))
               coef  [0.025  0.975]
        level
        E      22.0    17.1    29.3
        G      16.8    12.7    22.8
        P       0.0     0.0     0.0
        """
        coded = self._trusted().coded("reference", reference)
        return willingness_to_pay(coded, price, alpha, unpriced_terms=self._terms_without_worth)
