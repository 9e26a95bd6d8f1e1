"""Judging profiles that the user already has."""

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..notices import keeps_warnings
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
        If the effects of some terms cannot be told apart.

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
    return DesignResults(assess(formula, frame, is_fitted, origin="the user"))


def _is_holdout(profiles: pd.DataFrame) -> Array:
    if "holdout" not in profiles:
        return np.zeros(len(profiles), dtype=bool)
    return marked_rows(profiles["holdout"], "holdout")
