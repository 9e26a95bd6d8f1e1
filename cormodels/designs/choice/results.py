"""A choice design as the user sees it."""

from collections.abc import Sequence

import pandas as pd

from ...report import Document
from ...results.base import ShortResults
from ...validation import check_count
from . import diagnostics, display
from .assessment import TaskAssessment


class ChoiceDesignResults(ShortResults):
    """The tasks of a choice study and their quality, from `make_choice_design` or `check_design`.

    Attributes
    ----------
    profiles : DataFrame
        A row for each product of each task. From `make_choice_design` it has the columns
        ``"version"``, ``"task"`` and ``"alternative"``, which count from 1, and the attributes, as
        `stack_choices` takes them. A "none" has no row.
    formula : str
        The terms that the tasks were judged for.
    d_error : float
        The generalized variance of the parameters from one respondent. Smaller is better, and it
        is infinite if some term cannot be estimated.
    estimable : Series
        For each term, whether its effects can be told from the others'.

    Notes
    -----
    The D-error is ``det(inv(M)) ** (1 / p)``. M is the sum of ``X'(diag(q) - qq')X`` over a
    version's tasks, averaged over the versions, and q holds a task's chances under the prior. X has
    p columns: levels are effects-coded, a linear attribute keeps its unit, and "none" has a column.

    References
    ----------
    Huber, J. and Zwerina, K. (1996). The importance of utility balance in efficient choice
    designs. *Journal of Marketing Research* 33, 307-317.

    Examples
    --------
    >>> import cormodels as cm
    >>> levels = {"price": [25, 30, 35], "brand": ["A", "B", "C"], "size": ["S", "M", "L"]}
    >>> plan = cm.make_choice_design(levels, n_tasks=9)
    >>> print(plan.formula)
    ~ price + brand + size
    >>> print(plan.profiles.shape, round(plan.d_error, 5))
    (27, 6) 0.19245
    """

    def __init__(
        self,
        assessment: TaskAssessment,
        *,
        formula: str,
        profiles: pd.DataFrame,
        notes: Sequence[str] = (),
    ) -> None:
        self._assessment = assessment
        self._profiles = profiles
        self._notes = [*notes, *diagnostics.notes(assessment)]
        self.profiles = profiles.copy()  # so that editing them leaves the summary true
        self.formula = formula
        self.d_error = assessment.d_error

        estimates = assessment.estimates
        terms = pd.Index(estimates.attributes.names, name="term")
        self.estimable = pd.Series(~terms.isin(estimates.confounded), index=terms, name="estimable")
        diagnostics.warn_of_confounding(assessment)
        diagnostics.warn_of_twins(assessment)

    def standard_errors(self, n_respondents: int) -> pd.Series:
        """Return the standard errors that a sample of this size can expect.

        Parameters
        ----------
        n_respondents : int
            How many people answer. They are spread evenly over the versions.

        Returns
        -------
        Series
            By ``(term, level)``, as the ``params`` of `choice` are: part-worths that sum to zero,
            and slopes. A coefficient that cannot be estimated has NaN.

        Notes
        -----
        The covariance is ``inv(M) / n_respondents``. It holds for the pooled logit, if everyone has
        the prior's utilities and makes one pick in each task. Utilities that are stronger than
        the prior's, and tastes that differ, mostly make the errors larger.

        References
        ----------
        Rose, J. M. and Bliemer, M. C. J. (2013). Sample size requirements for stated choice
        experiments. *Transportation* 40, 1021-1041.

        Examples
        --------
        >>> import cormodels as cm
        >>> levels = {"price": [25, 30, 35], "brand": ["A", "B", "C"], "size": ["S", "M", "L"]}
        >>> plan = cm.make_choice_design(levels, n_tasks=9)
        >>> plan.standard_errors(n_respondents=300)["brand"].round(3).to_dict()
        {'A': 0.027, 'B': 0.027, 'C': 0.027}
        """
        check_count("n_respondents", n_respondents)
        return display.standard_errors(self._assessment, n_respondents)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(
            self._assessment, formula=self.formula, profiles=self._profiles, notes=self._notes
        )
