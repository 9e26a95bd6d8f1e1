"""The part of `ChoiceResults` that measures and compares fits, under statsmodels' names."""

from __future__ import annotations

import numpy as np

from ...aliases import Array
from ...inference import nested
from ...partworths.wald import WaldInference
from ...results import absences
from . import comparison
from .data import ChoiceData
from .fit import ChoiceFit

ABSENT_FROM_CHOICE = {
    **dict.fromkeys(
        absences.VARIANCE_EXPLAINED,
        "A logit has no sums of squares. See prsquared, which is McFadden's, or aic.",
    ),
    **dict.fromkeys(
        absences.OVERALL_TEST,
        "The test that all utilities are equal suits the kind of errors. Its p-value is pvalue, "
        "and its statistic is in summary().",
    ),
    **dict.fromkeys(absences.ROBUST_ERRORS, 'Use fit(cov_type="HC1") or "cluster", and see bse.'),
    **dict.fromkeys(("fittedvalues", "resid"), 'See predict(which="probability").'),
    "bootstrap": "The intervals of the part-worths are in utilities(). For those of shares, fit "
    "with groups=, and call individual().bootstrap(products). That needs several tasks from each "
    "person. If each chose only once, resample the tasks yourself and fit again.",
    **{
        name: "It needs each respondent's own part-worths. Fit with groups=, and call "
        f"individual().{name}(...)."
        for name in ("segment", "holdout", "sensitivity", "best_products")
    },
    "compare_lm_test": "Use compare_f_test or compare_lr_test.",
    "info_criteria": "See aic and bic.",
    "summary2": "Use summary(), or utilities() for a DataFrame.",
}


class LogitStatistics(WaldInference):
    """Information criteria and comparisons of models."""

    _data: ChoiceData
    _fit: ChoiceFit
    cov_type: str

    @property
    def aic(self) -> float:
        """Akaike's criterion, ``-2 llf + 2 df_model``. Lower is better.

        It warns if the errors are clustered, which it cannot allow for. Under sampling weights
        there is none.
        """
        return self._criterion("aic", penalty=2)

    @property
    def bic(self) -> float:
        """Schwarz's criterion, ``-2 llf + log(nobs) df_model``, where `nobs` counts the tasks.

        It warns as `aic` does. That of `latent_classes` counts the respondents instead.
        """
        return self._criterion("bic", penalty=np.log(self._data.asked_sampling.nobs))

    def _criterion(self, name: str, penalty: float) -> float:
        if self._data.sampling.has_sampling_weights:
            raise absences.absence(
                f"There is no {name} under sampling weights, since llf grows with their arbitrary "
                "scale. To choose between nested models, use larger.compare_f_test(smaller).",
                name,
            )
        nested.warn_of_criterion(name.upper(), comparison.dependence(self._data, self.cov_type))
        return float(-2 * self._fit.state.llf + penalty * len(self._fit.parameters))

    def _added_to(self, restricted: LogitStatistics) -> Array:
        if not isinstance(restricted, LogitStatistics):
            raise TypeError(
                "Pass the results of a smaller choice model, from its fit(), and not a "
                f"{type(restricted).__name__}."
            )
        return comparison.added_constraints(
            self._data, self._fit, restricted._data, restricted._fit
        )

    def compare_f_test(self, restricted: LogitStatistics) -> tuple[float, float, float]:
        """Test whether this model fits better than a smaller one that it contains.

        This is Wald's test of what the model adds, by its own `cov_params`. So it allows for any
        groups, sampling weights, PSUs and strata.

        Parameters
        ----------
        restricted : ChoiceResults
            A fit of the same choices. It may lack terms, pool levels, or have ``linear(price)``
            for ``price``.

        Returns
        -------
        f_value, p_value, df_diff : float
            The F statistic, its p-value, and the number of coefficients that this model adds.

        Raises
        ------
        ValueError
            If the rows, choices or weights differ, or this model does not contain the other.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> smaller = cm.choice("chosen ~ brand", offers, task="task").fit()
        >>> print("F = {:.2f}, p = {:.2f}, on {:.0f} df".format(*res.compare_f_test(smaller)))
        F = 0.64, p = 0.42, on 1 df
        """
        constraints = self._added_to(restricted)
        test = comparison.wald_test_of(constraints, self._estimates)
        return nested.as_f_comparison(test, len(constraints))

    def compare_lr_test(self, restricted: LogitStatistics) -> nested.LikelihoodRatio:
        """Test this model against a smaller one, by the ratio of their likelihoods.

        Parameters
        ----------
        restricted : ChoiceResults
            As in `compare_f_test`.

        Returns
        -------
        statistic, pvalue, df_diff : float
            The chi-square statistic, its p-value, and its degrees of freedom.

        Raises
        ------
        ValueError
            As `compare_f_test` does. Also with robust or clustered errors, sampling weights, PSUs,
            strata or ``worst_from="all"``, where the statistic is not chi-square.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> smaller = cm.choice("chosen ~ brand", offers, task="task").fit()
        >>> test = res.compare_lr_test(smaller)
        >>> print(f"chi-square {test.statistic:.2f}, p = {test.pvalue:.2f}")
        chi-square 0.68, p = 0.41
        """
        constraints = self._added_to(restricted)
        nested.check_likelihood_ratio(comparison.dependence(self._data, self.cov_type))
        if self.cov_type != "nonrobust":
            nested.check_likelihood_ratio("robust errors say that the logit may not describe them")
        gain = self._fit.state.llf - restricted._fit.state.llf
        return nested.likelihood_ratio(gain, len(constraints))
