"""Tasks in which no row is chosen: whether people wanted nothing, or the choices were misread.

``none=True`` makes a choice of nothing out of every such task, and so hides any slip. It is advised
only once the usual slips have been ruled out.
"""

import numpy as np
import pandas as pd

from ...aliases import Array
from ...heuristics.tasks import find_shunned_place
from ...phrasing import option, show


def find_slip(frame: pd.DataFrame, *, task: Array, chosen: Array) -> str | None:
    """Describe a slip that would explain the tasks without a choice, with its mend.

    `frame` has a row for each alternative, in the order of the tasks.
    """
    has_choice = np.bincount(task, chosen) > 0
    if has_choice.all():
        return None
    if not has_choice.any():
        return (
            "That is every task. Check that the left side of the formula marks the chosen rows, "
            "and that it does not compare text with numbers."
        )

    sizes = np.bincount(task)
    if sizes[~has_choice].max() < sizes[has_choice].min():
        return (
            "Each of them has fewer rows than any other task, so its chosen row may have been "
            "removed. Restore those rows, or drop those tasks."
        )

    place = find_shunned_place(frame, task=task, chosen=chosen)
    if place is None:
        return None
    where = f"where {show(place.column)} is {show(place.value)}"
    if place.column is None:
        where = f"in row {place.value} of its task"
    return (
        f"Nor is an alternative ever chosen {where}, so the picks may be coded otherwise than the "
        "alternatives: counted from 0 and from 1, say, or spelt in two ways. Give them one coding."
    )


def advice_without_slip(*, has_none: bool, has_one_row_each: bool) -> str:
    """Say what to do with tasks without a choice, where nothing shows them to be misread."""
    if has_none:
        return "Choosing nothing has its own row, so these tasks were not answered. Drop them."
    wanted_nothing = option("none", True)
    if has_one_row_each:
        return (
            "Each task has one row. The alternatives of one choice need the same "
            + option("task")
            + ". If each product was offered alone, to take or to leave, pass "
            + wanted_nothing
            + "."
        )
    return (
        "If nothing was wanted there, pass " + wanted_nothing + "; if they were skipped, drop them."
    )
