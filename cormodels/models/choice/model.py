"""The choice model: tasks in which people picked one of several products."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...aliases import Data, PerRow
from ...notices import keeps_warnings
from ...results.keywords import explains_keywords
from ...results.preview import PreviewedModel
from ...tables import SamplingArguments
from ...tables.cov_types import check_has_no_clusters
from ...validation import DROP, check_option
from .comparison import with_clusters
from .data import read_tasks
from .diagnostics import warn_of_ignored_design
from .fit import solve
from .results import ChoiceResults

_ON_THE_TASK = (
    "Name the column that tells which rows were offered together. If each person chose only once, "
    "that is the column of their ids."
)


class Choice(PreviewedModel):
    r"""Choice-based conjoint: McFadden's conditional logit.

    Parameters
    ----------
    formula : str
        As in ``"chosen ~ brand + linear(price)"``. The left side marks each task's chosen row, by
        1, True or "yes". The right side is as in `Conjoint`.
    data : DataFrame, Dask DataFrame or iterable of DataFrames
        A row for each alternative that was offered. Each chunk must hold whole tasks.
    task : str or array_like
        The task of each row, numbered within `groups` if those are given.
    groups : str or array_like, optional
        The respondent of each row, for clustered errors and individual utilities.
    none : str, array_like or bool, optional
        The rows that stand for choosing nothing: a column that marks them, or a condition such as
        ``"brand == 'none'"``. Their attributes are ignored. True adds such an alternative to every
        task, chosen where no row is. By default a row without attributes in most tasks is taken as
        one, with a warning. False says that there is no such row.
    available : str, array_like or True, optional
        The rows that were on offer: a column that marks them, or a condition such as
        ``"price > 0"``. The others are left out. By default so are rows that nobody chose and whose
        numbers are all blank or 0, with a warning. True says that every row was offered.
    weights : str or array_like, optional
        Weights, the same for all the rows of a task.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated tasks, or are a survey's. By default whole numbers are
        frequencies, with a warning.
    psu, strata : str or array_like, optional
        The primary sampling unit and the stratum of each row, in a complex survey. Errors and
        tests then follow that design. PSUs may be numbered within strata.
    subset : str or array_like, optional
        The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
        others stay in the sampling design.
    missing : {"drop", "raise"}
        Whether a task with a missing value is dropped whole, or is an error.
    ranked : bool
        Whether the left side holds ranks: 1 for the best, and missing for what is unranked. Only
        the last rank may be tied. ``none=True`` then says that people ranked just the products that
        they prefer to nothing.

    Notes
    -----
    Alternative :math:`j` of a task is chosen with the chance :math:`e^{u_j} / \sum_k e^{u_k}`,
    where :math:`u_j` is the sum of its part-worths. A ranking is a series of such choices, each
    among the alternatives that are left. This is the rank-ordered, or exploded, logit.

    References
    ----------
    Beggs, S., Cardell, S. and Hausman, J. (1981). Assessing the potential demand for electric
    cars. *Journal of Econometrics* 17, 1-19.

    McFadden, D. (1974). Conditional logit analysis of qualitative choice behavior. In P.
    Zarembka (ed.), *Frontiers in Econometrics*, 105-142. New York: Academic Press.

    Examples
    --------
    At the same price, A is chosen in two tasks of three. When it costs 1 more, B is.

    >>> import cormodels as cm
    >>> import pandas as pd
    >>> offers = pd.DataFrame({
    ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
    ...     "brand": ["A", "B"] * 6,
    ...     "price": [2, 2] * 3 + [3, 2] * 3,
    ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
    ... })
    >>> model = cm.Choice("chosen ~ brand + linear(price)", offers, task="task")
    >>> model.fit().params.round(3).to_dict()
    {('brand', 'A'): 0.347, ('brand', 'B'): -0.347, ('price', 'slope'): -1.386}
    """

    @explains_keywords()
    @keeps_warnings
    def __init__(
        self,
        formula: str,
        data: Data,
        *,
        task: PerRow,
        groups: PerRow = None,
        none: Any = None,
        available: Any = None,
        weights: PerRow = None,
        weight_type: str | None = None,
        missing: str = DROP,
        ranked: bool = False,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> None:
        check_option("missing", missing, ("drop", "raise"))
        sampling = SamplingArguments(
            weights=weights,
            weight_type=weight_type,
            groups=groups,
            psu=psu,
            strata=strata,
            subset=subset,
        )
        self.formula = formula
        self._data = read_tasks(
            formula,
            data,
            task=task,
            none=none,
            available=available,
            sampling_arguments=sampling,
            missing=missing,
            ranked=ranked,
        )

    @classmethod
    @explains_keywords({"task": _ON_THE_TASK})
    @keeps_warnings
    def from_formula(
        cls,
        formula: str,
        data: Data,
        *,
        task: PerRow,
        groups: PerRow = None,
        none: Any = None,
        available: Any = None,
        weights: PerRow = None,
        weight_type: str | None = None,
        missing: str = DROP,
        ranked: bool = False,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> Choice:
        """Specify a choice model: McFadden's conditional logit.

        Parameters
        ----------
        formula : str
            As in ``"chosen ~ brand + linear(price)"``. The left side marks each task's chosen row,
            by 1, True or "yes". The right side is as in `Conjoint`.
        data : DataFrame, Dask DataFrame or iterable of DataFrames
            A row for each alternative that was offered. Each chunk must hold whole tasks.
        task : str or array_like
            The task of each row, numbered within `groups` if those are given.
        groups : str or array_like, optional
            The respondent of each row, for clustered errors and individual utilities.
        none : str, array_like or bool, optional
            The rows that stand for choosing nothing: a column that marks them, or a condition such
            as ``"brand == 'none'"``. Their attributes are ignored. True adds such an alternative to
            every task, chosen where no row is. By default a row without attributes in most tasks is
            taken as one, with a warning. False says that there is no such row.
        available : str, array_like or True, optional
            The rows that were on offer: a column that marks them, or a condition such as
            ``"price > 0"``. The others are left out. By default so are rows that nobody chose and
            whose numbers are all blank or 0, with a warning. True says that every row was offered.
        weights : str or array_like, optional
            Weights, the same for all the rows of a task.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count repeated tasks, or are a survey's. By default whole numbers
            are frequencies, with a warning.
        psu, strata : str or array_like, optional
            The primary sampling unit and the stratum of each row, in a complex survey. Errors and
            tests then follow that design. PSUs may be numbered within strata.
        subset : str or array_like, optional
            The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
            others stay in the sampling design.
        missing : {"drop", "raise"}
            Whether a task with a missing value is dropped whole, or is an error.
        ranked : bool
            Whether the left side holds ranks: 1 for the best, and missing for what is unranked.
            Only the last rank may be tied. ``none=True`` then says that people ranked just the
            products that they prefer to nothing.

        Returns
        -------
        Choice
            The model. Call its `fit`.

        References
        ----------
        McFadden, D. (1974). Conditional logit analysis of qualitative choice behavior. In P.
        Zarembka (ed.), *Frontiers in Econometrics*, 105-142. New York: Academic Press.

        Examples
        --------
        At the same price, A is chosen in two tasks of three. When it costs 1 more, B is.

        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> res.params.round(3).to_dict()
        {('brand', 'A'): 0.347, ('brand', 'B'): -0.347, ('price', 'slope'): -1.386}
        """
        return cls(
            formula,
            data,
            task=task,
            groups=groups,
            none=none,
            available=available,
            weights=weights,
            weight_type=weight_type,
            psu=psu,
            strata=strata,
            subset=subset,
            missing=missing,
            ranked=ranked,
        )

    def _counts(self) -> dict[str, float]:
        return {"Tasks": self._data.asked_sampling.nobs}

    @property
    def endog_names(self) -> str:
        """The response's name, as statsmodels' ``summary_col`` asks for it."""
        arguments = self._data.arguments
        if arguments.worst is None:
            return arguments.chosen.name
        return f"{arguments.chosen.name} + {arguments.worst.name}"

    @property
    def exog_names(self) -> list[str]:
        """The names of the part-worths in a constraint, such as ``"brand[A]"``."""
        return [f"{term}[{level}]" for term, level in self._data.attributes.index]

    @explains_keywords()
    @keeps_warnings
    def fit(
        self, *, cov_type: str | None = None, cov_kwds: Mapping[str, Any] | None = None
    ) -> ChoiceResults:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        cov_type : {"cluster", "nonrobust", "HC1"}, optional
            A sandwich whose units are the PSUs, or else the respondents, or else the tasks; or the
            inverse of the information. By default the first, if there are PSUs, strata, groups or
            sampling weights, or for MaxDiff with ``worst_from="all"``. ``"HC1"`` is the sandwich of
            independent tasks. As in statsmodels' ``Logit``, it has no small-sample factor.
        cov_kwds : dict, optional
            With ``"cluster"``, statsmodels' ``{"groups": data["id"]}``, which then stands for the
            model's ``groups``. A Series is matched by its labels. An array needs a value for
            each row that was used.

        Returns
        -------
        ChoiceResults
            The part-worths in logits, with their errors and tests.

        Raises
        ------
        ValueError
            If some levels predict the choices perfectly, so that there is no maximum.

        Examples
        --------
        At the same price, A is chosen in two tasks of three. When it costs 1 more, B is.

        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> print(f"{res.params['price', 'slope']:.3f} ({res.bse['price', 'slope']:.3f})")
        -1.386 (1.732)
        >>> print(f"{res.llf:.3f} against {res.llnull:.3f}")
        -3.819 against -4.159
        """
        data = self._data
        if cov_kwds is not None:
            data = with_clusters(data, cov_type, cov_kwds)
        if cov_type is None:
            # Picks among what is left make a true likelihood, whose information gives the errors.
            is_likelihood = data.sampling.is_simple and not data.has_dependent_picks
            cov_type = "nonrobust" if is_likelihood else "cluster"
        check_option("cov_type", cov_type, ("cluster", "nonrobust", "HC1"))
        if cov_type == "HC1":
            check_has_no_clusters(data.sampling, cov_type)
        if cov_type == "nonrobust" and data.sampling.is_complex:
            warn_of_ignored_design()
        return ChoiceResults(self, data, solve(data), cov_type)
