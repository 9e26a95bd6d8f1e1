"""The part of `ConjointResults` that has the names of statsmodels' regression results."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...aliases import Array
from ...inference import nested
from ...inference.tests import Test
from ...partworths.pairwise import ComparedLevels, is_called, levels_of_term, pairwise_tests
from ...partworths.wald import WaldInference
from ...results import absences
from . import inference, least_squares
from .data import ConjointData
from .fit import ConjointFit
from .prediction import line_to_answers

if TYPE_CHECKING:  # statsmodels is slow to import
    from collections.abc import Sequence

    from statsmodels.stats.contrast import MultiCompResult

ABSENT_FROM_CONJOINT = {
    **dict.fromkeys(absences.ROBUST_ERRORS, 'Use fit(cov_type="HC1"), and see bse.'),
    **dict.fromkeys(
        ("ssr", "ess", "centered_tss", "uncentered_tss", "mse_model", "mse_resid", "mse_total"),
        "The answers are scored to have variance 1, so see rsquared, resid and fvalue. To compare "
        "sums of squares, as anova_lm does, use compare_f_test or wald_test_terms().",
    ),
    **dict.fromkeys(
        ("get_influence", "outlier_test", "resid_pearson", "wresid"),
        "See resid, or fit the same formula with statsmodels' ols for its diagnostics.",
    ),
    **dict.fromkeys(
        ("condition_number", "eigenvals"), "cm.check_design tells how the terms correlate."
    ),
    "compare_lm_test": "Use compare_f_test.",
    "info_criteria": "See aic and bic.",
    "summary2": "Use summary(), or utilities() for a DataFrame.",
}


class RegressionStatistics(WaldInference):
    """Measures of fit and comparisons of models, as statsmodels' least squares has them."""

    _data: ConjointData
    _fit: ConjointFit

    @property
    def _errors(self) -> inference.PartWorthErrors:
        raise NotImplementedError

    def _require_regression(self, name: str, instead: str) -> None:
        """Refuse a statistic that needs fixed scores, and residuals."""
        if not self._fit.is_affine:
            raise absences.absence(
                f"There is no {name} on the {self._fit.scale} scale, since the answers' scores "
                f'were themselves chosen to fit. Use fit(scale="metric"), or {instead}.',
                name,
            )
        is_adjustable = name == "rsquared_adj" and self._data.df_resid > 0
        if self._fit.rsquared > inference.PERFECT_RSQUARED and not is_adjustable:
            cause = f"There is no {name}, since the fit is perfect. Fit fewer terms, or more rows."
            raise absences.absence(cause, name)

    def _log_likelihood(self, name: str) -> float:
        self._require_regression(name, "compare nested fits with compare_f_test")
        return least_squares.log_likelihood(self._data, self._fit)

    @property
    def llf(self) -> float:
        """The normal log-likelihood of a metric fit, in the units of the answers.

        It takes the rows as independent. Frequency weights count as repeated rows, and sampling
        weights as they do in statsmodels' ``WLS``.
        """
        return self._log_likelihood("llf")

    @property
    def aic(self) -> float:
        """Akaike's criterion, ``-2 llf + 2 (df_model + 1)``. Lower is better.

        It warns if there are groups, sampling weights, PSUs or strata, which it cannot allow for.
        """
        return self._criterion("aic", penalty=2)

    @property
    def bic(self) -> float:
        """Schwarz's criterion, ``-2 llf + log(nobs) (df_model + 1)``. It warns as `aic` does."""
        return self._criterion("bic", penalty=np.log(self._data.n_observations))

    def _criterion(self, name: str, penalty: float) -> float:
        llf = self._log_likelihood(name)
        nested.warn_of_criterion(name.upper(), nested.dependence(self._data.sampling))
        return float(-2 * llf + penalty * (self._data.design.rank + 1))

    @property
    def rsquared_adj(self) -> float:
        """The R-squared of a metric fit, adjusted for the number of coefficients."""
        self._require_regression("rsquared_adj", "see pvalue for whether the fit is above chance")
        data = self._data
        return float(1 - (1 - self._fit.rsquared) * (data.n_observations - 1) / data.df_resid)

    @property
    def fvalue(self) -> float:
        """The F statistic of a metric fit, for the test that all part-worths are zero.

        With robust or clustered errors it is Wald's, as in statsmodels. `pvalue` is then the safer
        test, above all if there are few clusters for the number of coefficients.
        """
        return float(self._overall_test("fvalue").statistic)

    @property
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`."""
        return self._overall_test("f_pvalue").pvalue

    def _overall_test(self, name: str) -> Test:
        self._require_regression(name, "see pvalue and test_dimensions()")
        test = least_squares.overall_test(self._data, self._fit, self._errors)
        if np.isnan(test.statistic) or test.df_num != self._data.design.rank:
            raise absences.absence(
                f"There is no {name}, since the {self._data.sampling.unit_noun} are too few to "
                "test all the coefficients at once by Wald's test. See pvalue, which needs fewer.",
                name,
            )
        return test

    def _added_to(self, restricted: RegressionStatistics) -> Array:
        if not isinstance(restricted, RegressionStatistics):
            raise TypeError(
                "Pass the results of a smaller conjoint model, from its fit(), and not a "
                f"{type(restricted).__name__}."
            )
        return least_squares.added_directions(
            self._data, self._fit, restricted._data, restricted._fit
        )

    def compare_f_test(self, restricted: RegressionStatistics) -> tuple[float, float, float]:
        """Test whether this model fits better than a smaller one that it contains.

        Parameters
        ----------
        restricted : ConjointResults
            A fit of the same answers, on the same scale. It may lack terms, pool levels, or have
            ``linear(price)`` for ``price``.

        Returns
        -------
        f_value, p_value, df_diff : float
            The F statistic, its p-value, and the number of coefficients that this model adds.

        Raises
        ------
        ValueError
            If the rows, answers or weights differ, or this model does not contain the other.

        Notes
        -----
        This is Wald's test of what the model adds, by its own `cov_params`. For plain least squares
        that is the usual comparison of sums of squares. It also allows for any robust errors,
        groups, sampling design and free scores.

        Examples
        --------
        Does a straight line do for the price?

        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> free = cm.conjoint("response ~ price + condition", houses, best="A")
        >>> line = cm.conjoint("response ~ linear(price) + condition", houses, best="A")
        >>> test = free.fit(scale="metric").compare_f_test(line.fit(scale="metric"))
        >>> print("F = {:.2f}, p = {:.2f}, on {:.0f} df".format(*test))
        F = 1.50, p = 0.24, on 2 df
        """
        added = self._added_to(restricted)
        inference.check_has_tests(withheld=self._errors.withheld)
        test = least_squares.wald_test_of(added, self._data, self._errors)
        return nested.as_f_comparison(test, len(added))

    def compare_lr_test(self, restricted: RegressionStatistics) -> nested.LikelihoodRatio:
        """Test a metric fit against a smaller one, by the ratio of their likelihoods.

        Parameters
        ----------
        restricted : ConjointResults
            As in `compare_f_test`, which is exact in small samples where this is not.

        Returns
        -------
        statistic, pvalue, df_diff : float
            The chi-square statistic, its p-value, and its degrees of freedom.

        Raises
        ------
        ValueError
            As `compare_f_test` does. Also with free scores, robust errors, groups, sampling
            weights, PSUs or strata, where the statistic is not chi-square.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> free = cm.conjoint("response ~ price + condition", houses, best="A")
        >>> line = cm.conjoint("response ~ linear(price) + condition", houses, best="A")
        >>> test = free.fit(scale="metric").compare_lr_test(line.fit(scale="metric"))
        >>> print("chi-square {:.2f}, p = {:.2f}, on {:.0f} df".format(*test))
        chi-square 3.43, p = 0.18, on 2 df
        """
        added = self._added_to(restricted)
        self._require_regression("likelihood", "use compare_f_test")
        nested.check_likelihood_ratio(nested.dependence(self._data.sampling))
        if self._data.is_hc1:
            nested.check_likelihood_ratio('cov_type="HC1" says that their variances may differ')
        # The units of the answers and any weights cancel from the difference of the two `llf`.
        variance_ratio = (1 - restricted._fit.rsquared) / (1 - self._fit.rsquared)
        gain = self._data.n_observations / 2 * np.log(variance_ratio)
        return nested.likelihood_ratio(gain, len(added))

    def _pairwise(
        self, term_name: str, method: str | Sequence[str], alpha: float
    ) -> MultiCompResult:
        inference.check_has_tests(withheld=self._errors.withheld)
        unit = line_to_answers(self._data, self._fit).unit if self._fit.is_affine else 1.0
        compared = _levels_to_compare(self._data, term_name)
        return pairwise_tests(self._estimates, compared, method=method, alpha=alpha, unit=unit)


def _levels_to_compare(data: ConjointData, term_name: str) -> ComparedLevels:
    """Find a term, or the margin of a crossed one."""
    for margin in data.extra_margins:
        if is_called(margin, term_name) and not margin.linear:
            (weights,) = inference.margin_weights(data, [margin], data.attributes.width)
            return ComparedLevels(margin, weights)
    return levels_of_term(data.attributes, term_name)
