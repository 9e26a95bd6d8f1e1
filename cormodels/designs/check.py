"""Judging profiles that the user already has."""

from collections.abc import Hashable
from typing import overload

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..exceptions import DesignWarning
from ..formula import factors_of, get_column
from ..formula.columns import column_names
from ..heuristics.tasks import find_task_column
from ..notices import keeps_warnings, warn
from ..partworths.counted import CountedTerms
from ..partworths.traits import constant_within
from ..phrasing import listing, option, show
from ..tables.frames import as_frame
from ..tables.marks import marked_rows
from ..validation import check_option
from .assessment import assess
from .choice import ChoiceDesignResults, check_tasks
from .choice.prior import PriorArgument
from .results import DesignResults


@overload
def check_design(formula: str, profiles: Data) -> DesignResults: ...


@overload
def check_design(
    formula: str,
    profiles: Data,
    *,
    task: Hashable,
    version: Hashable | None = None,
    prior: PriorArgument = None,
    none: bool = False,
) -> ChoiceDesignResults: ...


@keeps_warnings
def check_design(
    formula: str,
    profiles: Data,
    *,
    task: Hashable | None = None,
    version: Hashable | None = None,
    prior: PriorArgument = None,
    none: bool = False,
) -> DesignResults | ChoiceDesignResults:
    """Say, before any answers are collected, what some profiles or choice tasks can estimate.

    Parameters
    ----------
    formula : str
        The right side of the model, such as ``"~ price + brand"``. A left side is ignored.
    profiles : DataFrame
        A row for each profile. Any that a column ``"holdout"`` marks are left out.
    task : str, optional
        The column that groups the profiles into choice tasks. Without it, they are judged as
        profiles that are rated or ranked, and the arguments below do not apply.
    version : str, optional
        The column that says which questionnaire a task belongs to. By default it is one that is
        called ``"version"`` or ``"block"``, if there is one.
    prior : dict or Series, optional
        The utilities that you expect, as `make_choice_design` takes them.
    none : bool
        Whether each task also offers the choice of nothing. A row without attributes in every task
        says so too.

    Returns
    -------
    DesignResults or ChoiceDesignResults
        The design's efficiency, whether it is orthogonal, and which terms it can estimate. With
        `task`, its D-error, balance, overlap and standard errors.

    Warns
    -----
    DesignWarning
        If the effects of some terms cannot be told apart, if a task shows a product twice, or if
        a column seems to group the profiles into choice tasks and `task` is not given.

    See Also
    --------
    make_design : Choose the profiles.
    make_choice_design : Choose the tasks.

    Notes
    -----
    The D-efficiency is ``det(X'X / n) ** (1 / p)``, where the model matrix X has n profiles and p
    orthonormal contrasts, counting the intercept. Only the levels that occur in the profiles
    count. A ``linear`` term has the contrasts of its polynomial alone.

    References
    ----------
    Kuhfeld, W. F., Tobias, R. D. and Garratt, M. (1994). Efficient experimental design with
    marketing research applications. *Journal of Marketing Research* 31, 545-557.

    Examples
    --------
    The housing study shows every combination of its levels once.

    >>> import cormodels as cm
    >>> houses = cm.datasets.load("housing")
    >>> plan = cm.check_design("~ size + price + condition", houses)
    >>> print(plan.is_orthogonal, round(plan.d_efficiency, 3))
    True 1.0

    Without its first five houses it is no longer orthogonal, but can still estimate every term.

    >>> plan = cm.check_design("~ size + price + condition", houses.iloc[5:])
    >>> print(plan.is_orthogonal, round(plan.d_efficiency, 3))
    False 0.966
    >>> plan.estimable.to_dict()
    {'size': True, 'price': True, 'condition': True}

    Choice tasks are judged by their D-error, for which smaller is better.

    >>> levels = {"price": [25, 30, 35], "brand": ["A", "B", "C"], "size": ["S", "M", "L"]}
    >>> tasks = cm.make_choice_design(levels, n_tasks=9).profiles
    >>> round(cm.check_design("~ price + brand + size", tasks, task="task").d_error, 5)
    0.19245
    """
    frame = as_frame(profiles).copy()
    is_fitted = ~_is_holdout(frame)
    if isinstance(formula, str):  # the parser refuses anything else, in its own words
        _, _, right_side = formula.rpartition("~")
        formula = f"~ {right_side.strip()}"
    check_option("none", none, [False, True])
    if task is not None:
        return check_tasks(
            formula, frame, is_fitted, task=task, version=version, prior=prior, none=none
        )
    if version is not None or prior is not None or none:
        raise ValueError(
            'Versions, a prior and "none" belong to choice tasks. Name their column with '
            + option("task")
            + "."
        )

    assessment = assess(formula, frame, is_fitted, origin="the user")
    _warn_of_tasks(frame[is_fitted], assessment.counted)
    return DesignResults(assessment)


def _warn_of_tasks(profiles: pd.DataFrame, counted: CountedTerms) -> None:
    """Warn if the profiles are the alternatives of choice tasks, which are judged otherwise."""
    attributes = {column for factor in factors_of(counted.terms) for column in factor.columns}
    columns, row_names = column_names(profiles)
    names = [name for name in columns + row_names if name not in attributes]
    others = pd.DataFrame({name: get_column(profiles, name).array for name in names})
    column = find_task_column(others)
    if column is None:
        return
    cause = (
        f"{show(column)} seems to group the profiles into choice tasks, but they are judged as if "
        "each were rated alone. A choice compares only the alternatives of one task, so this "
        "efficiency does not hold for choices."
    )
    task, _ = pd.factorize(others[column], use_na_sentinel=False)
    constant = constant_within(counted, task)
    if constant:
        cause += f" {listing(constant)} never varies within a task, so choices cannot estimate it."
    warn(
        "design-of-tasks",
        cause,
        mend="To judge them as choices, pass "
        + option("task", column)
        + f". If they will be rated, leave out the column {show(column)}.",
        place=[column],
        category=DesignWarning,
    )


def _is_holdout(profiles: pd.DataFrame) -> Array:
    if "holdout" not in profiles:
        return np.zeros(len(profiles), dtype=bool)
    return marked_rows(profiles["holdout"], "holdout")
