"""The choice of nothing: which rows stand for it, as the user says or as the data suggest.

Once the argument ``none=`` has been read, it is one of these *markers*::

    None         no alternative is "none"
    True         the data have no rows for it, so one is added to every task
    Factor       a column, or a condition, marks its rows
    array        the user's own marks, with one for each row
    frozenset    its rows are those in which all these attributes are missing
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import FormulaError
from ...formula import Factor, as_written, parse_terms
from ...notices import warn
from ...phrasing import listing, option, show
from ...tables.arguments import per_row
from ...tables.marks import marked_rows

NoneMarker = Any  # one of the kinds above

# An "=" that is no part of "==", "!=", "<=" or ">=", as in "brand = 'none'".
_LONE_EQUALS_SIGN = re.compile(r"(?<![=!<>])=(?!=)")

# Our judgement: in fewer tasks, an ordinary product can be in every one of them by accident.
_FEWEST_TASKS_TO_SUSPECT = 10


def parse_none(none: Any, columns: Sequence[Hashable]) -> NoneMarker:
    """Read a column's name or a condition as a `Factor`. Any other argument stays as it is."""
    if not isinstance(none, str):
        return none
    if none in columns:
        return parse_terms(none, columns)[0].factors[0]
    # Within the brackets of a call, a lone "=" may well give a keyword its value.
    if _LONE_EQUALS_SIGN.search(none) and "(" not in none:
        raise FormulaError(f"In the condition {show(none)}, write == for equality.")
    return parse_terms(f"I({none})", columns)[0].factors[0]


def marking_columns(none: NoneMarker) -> tuple[Hashable, ...]:
    """Name the column that does nothing but mark "none", and so is no attribute.

    The column of a condition, such as ``brand == 'none'``, is still an attribute.
    """
    if isinstance(none, Factor) and none.code is None:
        return tuple(none.columns)
    return ()


def none_rows(frame: pd.DataFrame, none: NoneMarker, gaps: Mapping[str, Array]) -> Array:
    """Mark the rows that stand for "none". `gaps` marks where each attribute is missing."""
    if none is None or none is True:
        return np.zeros(len(frame), bool)
    if isinstance(none, frozenset):
        return np.logical_and.reduce([gaps[name] for name in none])
    if isinstance(none, Factor):
        return marked_rows(none.fit(frame), none.name)
    return marked_rows(per_row(none, frame, "none"), "none")


def guess_none(values: Mapping[str, pd.Series], task: Array) -> NoneMarker:
    """Look for a "none" that the user did not mention, and return its marker.

    A row without attributes cannot be a product, so it is taken as "none". A row that is the same
    in every task may be a product, such as the one that people have now, so it only gets a warning.

    `values` holds each attribute's column, and `task` each row's task, or -1 where that is missing.
    """
    lacking = _attributes_that_none_lacks(values, task)
    if lacking:
        cause = f"The rows without {listing(lacking)} are taken as the choice of nothing."
        mend = "Confirm by marking them with " + option("none") + "."
        warn("none-guessed", cause, mend=mend, place=lacking)
        return frozenset(lacking)

    constant_alternative = _find_constant_alternative(values, task)
    if constant_alternative is not None:
        _warn_of_constant_alternative(*constant_alternative)
    return None


def _attributes_that_none_lacks(values: Mapping[str, pd.Series], task: Array) -> list[str]:
    """Name the attributes whose gaps mark a "none": one row in most tasks, always the same."""
    n_tasks = task.max() + 1
    often_missing = [name for name, column in values.items() if column.isna().sum() >= n_tasks / 2]
    if not often_missing:
        return []

    gaps = [values[name].isna().to_numpy() for name in often_missing]
    lacks_them_all = np.logical_and.reduce(gaps) & (task >= 0)
    if not lacks_them_all.any() or np.bincount(task[lacks_them_all]).max() > 1:
        return []

    for name, column in values.items():
        if name not in often_missing and _tells_rows_apart(column, lacks_them_all, task):
            return []
    return often_missing


def _tells_rows_apart(column: pd.Series, is_suspect: Array, task: Array) -> bool:
    """Whether an attribute shows that the suspect rows are different products.

    One that is constant within tasks describes the chooser or the occasion, and shows nothing.
    """
    if column[is_suspect].nunique() <= 1:
        return False
    return bool(column.groupby(task).nunique().max() != 1)


def _find_constant_alternative(
    values: Mapping[str, pd.Series], task: Array
) -> tuple[str, Any] | None:
    """Find one row, the same in every task, that has a level of its own.

    Return the attribute and that level. With a single attribute, every level that all tasks offer
    would pass, so none is sought.
    """
    n_tasks = task.max() + 1
    if n_tasks < _FEWEST_TASKS_TO_SUSPECT or len(values) <= 1:
        return None
    alternatives = pd.DataFrame({name: column.array for name, column in values.items()})
    for name, column in alternatives.items():
        counts = column.value_counts()
        for level in counts.index[counts == n_tasks].tolist():
            has_level = (column == level).fillna(False).to_numpy(bool)
            is_in_every_task = len(np.unique(task[has_level])) == n_tasks
            if is_in_every_task and len(alternatives[has_level].drop_duplicates()) == 1:
                return name, level
    return None


def _warn_of_constant_alternative(attribute: str, level: Any) -> None:
    condition = f"{as_written(attribute)} == {level!r}"
    if_none = (
        "If it is the choice of nothing, its levels distort the ranges and the importances: pass "
        + option("none", condition)
    )
    if_product = "If it is a product, confirm with " + option("none", False)
    warn(
        "constant-alternative",
        "One alternative is the same in every task.",
        mend=if_none + ". " + if_product + ".",
        place=[attribute],
    )
