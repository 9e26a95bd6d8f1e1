"""MaxDiff: tasks in which people named the best and the worst of a few items."""

from typing import Any

from ...aliases import Data, PerRow
from ...notices import keeps_warnings
from ...tables import SamplingArguments
from ...validation import DROP, check_option
from .data import read_tasks
from .model import Choice


class MaxDiff(Choice):
    """A `Choice` that reads a best and a worst from each task. Users make it with `maxdiff`."""

    @keeps_warnings
    def __init__(
        self,
        formula: str,
        data: Data,
        *,
        task: PerRow,
        worst_from: str,
        available: Any,
        sampling: SamplingArguments,
        missing: str,
    ) -> None:
        check_option("worst_from", worst_from, ("remaining", "all"))
        check_option("missing", missing, ("drop", "raise"))
        self.formula = formula
        self._data = read_tasks(
            formula,
            data,
            task=task,
            none=False,  # people must name a best item, however little they like it
            available=available,
            sampling_arguments=sampling,
            missing=missing,
            worst_from=worst_from,
        )


@keeps_warnings
def maxdiff(
    formula: str,
    data: Data,
    *,
    task: PerRow,
    groups: PerRow = None,
    worst_from: str = "remaining",
    available: Any = None,
    weights: PerRow = None,
    weight_type: str | None = None,
    missing: str = DROP,
    psu: PerRow = None,
    strata: PerRow = None,
    subset: Any = None,
) -> Choice:
    r"""Specify a model of MaxDiff, or best-worst scaling.

    Parameters
    ----------
    formula : str
        As in ``"best + worst ~ item"``. The left side marks each task's best row, and then its
        worst, by 1, True or "yes". The right side is as in `Choice`.
    data : DataFrame, Dask DataFrame or iterable of DataFrames
        A row for each item that was shown. Each chunk must hold whole tasks.
    task : str or array_like
        The task of each row, numbered within `groups` if those are given.
    groups : str or array_like, optional
        The respondent of each row, for clustered errors and individual utilities.
    worst_from : {"remaining", "all"}
        Whether the worst is picked from the items that the best leaves, or from all that were
        shown. The log-likelihoods of the two cannot be compared.
    available : str, array_like or True, optional
        The rows that were shown, as in `Choice`.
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
        Whether a task with a missing item, or with no answer, is dropped or is an error. A task
        with only a best or only a worst gives that one pick, with a warning, or is an error.

    Returns
    -------
    Choice
        The model. Call its `fit`, and see the results' ``item_scores``.

    Raises
    ------
    ValueError
        If a task has several best or several worst items, or one item as both.

    Notes
    -----
    Item :math:`j` is the best with the chance :math:`e^{u_j} / \sum_k e^{u_k}`, and the worst with
    the chance :math:`e^{-u_j} / \sum_k e^{-u_k}`. `worst_from` says whether the second sum leaves
    out the best item.

    References
    ----------
    Marley, A. A. J. and Louviere, J. J. (2005). Some probabilistic models of best, worst, and
    best-worst choices. *Journal of Mathematical Psychology* 49, 464-480.

    Examples
    --------
    Four people each name the most and the least important of three things.

    >>> import cormodels as cm
    >>> import pandas as pd
    >>> answers = pd.DataFrame({
    ...     "task": [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4],
    ...     "item": ["price", "speed", "style"] * 4,
    ...     "best": [1, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0],
    ...     "worst": [0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 1],
    ... })
    >>> res = cm.maxdiff("best + worst ~ item", answers, task="task").fit()
    >>> res.item_scores.round(1).to_dict()
    {'price': 60.3, 'speed': 28.4, 'style': 11.3}
    """
    return MaxDiff(
        formula,
        data,
        task=task,
        worst_from=worst_from,
        available=available,
        sampling=SamplingArguments(
            weights=weights,
            weight_type=weight_type,
            groups=groups,
            psu=psu,
            strata=strata,
            subset=subset,
        ),
        missing=missing,
    )
