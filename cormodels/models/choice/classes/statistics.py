"""The part of `LatentClasses` that has statsmodels' names."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ....partworths.pairwise import levels_of_term, pairwise_tests
from ....results import absences
from .fit import ClassesFit
from .inference import ClassErrors

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.stats.contrast import MultiCompResult

ABSENT_FROM_CLASSES = {
    **dict.fromkeys(
        absences.COMPARISONS + absences.OVERALL_TEST,
        "Between numbers of classes, the likelihood ratio is not chi-square. Compare fits by bic, "
        "as the table in comparison does, and test terms on the pooled fit.",
    ),
    **dict.fromkeys(
        absences.VARIANCE_EXPLAINED, "A logit has no sums of squares. See llf, aic and bic."
    ),
    **dict.fromkeys(
        absences.COEFFICIENTS + absences.CONTRASTS,
        "Each class has coefficients of its own. See part_worths, utilities() and "
        "t_test_pairwise().",
    ),
    "bootstrap": "The intervals of the classes' sizes are in summary(), and those of their "
    "part-worths in utilities(). For intervals of shares, call individual().bootstrap(products) on "
    "the pooled fit.",
}


class ClassContrasts:
    """Tests within each class."""

    _fit: ClassesFit
    _errors: ClassErrors

    def t_test_pairwise(
        self, term_name: str, method: str | Sequence[str] = "hs", alpha: float = 0.05
    ) -> MultiCompResult:
        """Test every pair of an attribute's levels, within each class.

        Parameters
        ----------
        term_name, method, alpha
            As in `ChoiceResults.t_test_pairwise`. The correction is for the pairs of one class.

        Returns
        -------
        statsmodels.stats.contrast.MultiCompResult
            Its ``result_frame`` has a row for each ``(class, pair)``.

        Examples
        --------
        Of 100 people who choose between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> noise = np.random.default_rng(0).gumbel(size=len(offers))
        >>> appeal = np.where(offers["id"] < 70, 1.5, -1.5) * offers["brand"] + noise
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> pairs = res.latent_classes(2).t_test_pairwise("brand").result_frame
        >>> (pairs["coef"] > 0).to_dict()
        {(1, '1-0'): True, (2, '1-0'): False}
        """
        compared = levels_of_term(self._fit.panel.data.attributes, term_name)
        by_class = [
            pairwise_tests(estimates, compared, method=method, alpha=alpha)
            for estimates in self._errors.part_worths
        ]
        tables = [tests.result_frame for tests in by_class]
        result = by_class[0]  # whose contrasts and labels are those of every class
        result.result_frame = pd.concat(tables, keys=self._fit.classes, names=["class", "pair"])
        return result
