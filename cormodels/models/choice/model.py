"""The choice model: tasks in which people picked one of several products."""

from __future__ import annotations

from typing import Any

from ...aliases import Data, PerRow
from ...notices import keeps_warnings
from ...pickles import Stamped
from ...tables import SamplingArguments, Source
from ...validation import check_option
from .data import read_tasks
from .fit import solve
from .results import ChoiceResults


class Choice(Stamped):
    r"""Choice-based conjoint: McFadden's conditional logit.

    Parameters
    ----------
    formula : str
        As in ``"chosen ~ brand + linear(price)"``. The left side marks each task's chosen row, by
        1, True or "yes". The right side is as in `Conjoint`.
    data : DataFrame
        A row for each alternative that was offered.
    task : str or array_like
        The task of each row, numbered within `groups` if those are given.
    groups : str or array_like, optional
        The respondent of each row, for clustered errors and individual utilities.
    none : str, array_like or bool, optional
        The rows that stand for choosing nothing: a column that marks them, or a condition such as
        ``"brand == 'none'"``. Their attributes are ignored. True adds such an alternative to every
        task, chosen where no row is. By default a row without attributes in most tasks is taken as
        one, with a warning.
    weights : str or array_like, optional
        Weights, the same for all the rows of a task.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated tasks, or are a survey's. By default whole numbers are
        frequencies, with a warning.
    missing : {"drop", "raise"}
        Whether a task with a missing value is dropped whole, or is an error.

    Notes
    -----
    Alternative :math:`j` of a task is chosen with the chance :math:`e^{u_j} / \sum_k e^{u_k}`,
    where :math:`u_j` is the sum of its part-worths.
    """

    @keeps_warnings
    def __init__(
        self,
        formula: str,
        data: Data,
        *,
        task: PerRow,
        groups: PerRow = None,
        none: Any = None,
        weights: PerRow = None,
        weight_type: str | None = None,
        missing: str = "drop",
    ) -> None:
        check_option("missing", missing, ("drop", "raise"))
        sampling = SamplingArguments(weights=weights, weight_type=weight_type, groups=groups)
        self.formula = formula
        self._tasks = read_tasks(
            formula, Source(data), task=task, none=none, arguments=sampling, missing=missing
        )

    @classmethod
    @keeps_warnings
    def from_formula(cls, formula: str, data: Data, **options: Any) -> Choice:
        """Specify a choice model.

        Parameters
        ----------
        formula : str
            As in ``"chosen ~ brand + linear(price)"``.
        data : DataFrame
            A row for each alternative that was offered.
        **options
            ``task``, which is needed, and the others of `Choice`.
        """
        return cls(formula, data, **options)

    @keeps_warnings
    def fit(self, *, cov_type: str | None = None) -> ChoiceResults:
        """Fit the model.

        Parameters
        ----------
        cov_type : {"cluster", "nonrobust"}, optional
            A sandwich whose units are the respondents, or else the tasks; or the inverse of the
            information. By default the first, if there are groups or sampling weights.

        Raises
        ------
        ValueError
            If some levels predict the choices perfectly, so that there is no maximum.
        """
        tasks = self._tasks
        if cov_type is None:
            cov_type = "nonrobust" if tasks.sampling.is_simple else "cluster"
        check_option("cov_type", cov_type, ("cluster", "nonrobust"))
        return ChoiceResults(self, tasks, solve(tasks), cov_type)
