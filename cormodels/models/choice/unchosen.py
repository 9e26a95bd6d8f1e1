"""Tasks in which no row is chosen: whether people wanted nothing, or the choices were misread.

``none=True`` makes a choice of nothing out of every such task, and so hides any slip. It is advised
only once the usual slips have been ruled out.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import as_written, get_column
from ...heuristics.tasks import find_shunned_place, varying_within_tasks
from ...phrasing import listing, option, show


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
        f"Nor is an alternative ever chosen {where}. So the answers and the alternatives may be "
        "coded differently: one counted from 0 and the other from 1, say, or spelt in two ways. "
        "Recode one of them to match the other."
    )


def describe_picks(
    frame: pd.DataFrame, columns: Sequence[Hashable], *, task: Array, is_unchosen: Array
) -> str:
    """Quote the picks that match no alternative, if the left side is like ``I(pick == place)``.

    Only the user can tell whether a pick of 0 is "none", no answer, or the first alternative.
    """
    compared = pd.DataFrame({name: get_column(frame, name).array for name in columns})
    picks = compared.columns.difference(varying_within_tasks(compared, task).columns, sort=False)
    if len(columns) < 2 or len(picks) != 1:
        return ""
    unmatched = compared[picks[0]][is_unchosen[task]].unique().tolist()
    return (
        f"There {show(picks[0])} is {listing(unmatched, 4)}. If that stands for a product, recode "
        "it to match the product's name or number. "
    )


def advice_on_marks(column: pd.Series, name: str, task: Array) -> str | None:
    """Advise a condition, if the choices have other codes than 0 and 1, such as 1 and 2.

    A column that is the same throughout each task numbers the chosen alternative, and gives None.
    """
    codes, values = pd.factorize(column)
    is_known = (codes >= 0) & (task >= 0)
    if len(values) > 2 and _could_be_ranks(column[is_known], task[is_known]):
        return "If it holds ranks, with 1 for the best, pass " + option("ranked", True) + "."
    if len(values) != 2 or not is_known.any():
        return None
    n_of_first = np.bincount(task[is_known], codes[is_known] == 0)
    n_of_second = np.bincount(task[is_known], codes[is_known] == 1)
    if not (n_of_first * n_of_second).any():
        return None
    conditions = []
    for value, counts in zip(values.tolist(), (n_of_first, n_of_second), strict=True):
        if counts.max() == 1:  # in tasks of two alternatives, both values pass
            conditions.append(f"I({as_written(name)} == {value!r})")
    if not conditions:
        return None
    return f"Write {' or '.join(conditions)} on the left, to name the code for chosen."


def _could_be_ranks(column: pd.Series, task: Array) -> bool:
    """Whether every task has a single 1, and nothing lower."""
    if column.empty or column.dtype.kind not in "iuf" or column.min() < 1:
        return False
    return bool(((column == 1).groupby(task).sum() == 1).all())


def advice_without_slip(*, has_none: bool, has_one_row_each: bool) -> str:
    """Say what to do with tasks without a choice, where nothing shows them to be misread."""
    if has_none:
        return (
            "Choosing nothing has its own row, so these tasks were not answered, or their chosen "
            "rows were cut out. Drop all the rows of those tasks from the data."
        )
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
        "If people wanted none of the products there, pass "
        + wanted_nothing
        + ". If those tasks were skipped, drop their rows from the data."
    )
