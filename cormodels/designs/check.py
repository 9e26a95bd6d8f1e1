"""Judging profiles that the user already has."""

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
from ..phrasing import listing, show
from ..tables.frames import as_frame
from ..tables.marks import marked_rows
from .assessment import assess
from .results import DesignResults


@keeps_warnings
def check_design(formula: str, profiles: Data) -> DesignResults:
    """Say, before any answers are collected, what some profiles can estimate.

    Parameters
    ----------
    formula : str
        The right side of the model, such as ``"~ price + brand"``. A left side is ignored.
    profiles : DataFrame
        A row for each profile. Any that a column ``"holdout"`` marks are left out.

    Returns
    -------
    DesignResults
        The design's efficiency, whether it is orthogonal, and which terms it can estimate.

    Warns
    -----
    DesignWarning
        If the effects of some terms cannot be told apart, or if a column groups the profiles into
        choice tasks. The verdict is for profiles that are rated or ranked.

    See Also
    --------
    make_design : Choose the profiles.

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
    """
    frame = as_frame(profiles).copy()
    is_fitted = ~_is_holdout(frame)
    if isinstance(formula, str):  # the parser refuses anything else, in its own words
        _, _, right_side = formula.rpartition("~")
        formula = f"~ {right_side.strip()}"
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
        mend=f"If the profiles will be rated, leave out the column {show(column)}.",
        place=[column],
        category=DesignWarning,
    )


def _is_holdout(profiles: pd.DataFrame) -> Array:
    if "holdout" not in profiles:
        return np.zeros(len(profiles), dtype=bool)
    return marked_rows(profiles["holdout"], "holdout")
