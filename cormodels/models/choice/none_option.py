"""The choice of nothing: which rows stand for it, as the user says or as the data suggest.

Once the argument ``none=`` has been read, it is one of these *markers*::

    None         no alternative is "none"
    True         the data have no rows for it, so one is added to every task
    Factor       a column, or a condition, marks its rows
    array        the user's own marks, with one for each row
    frozenset    its rows are those in which all these attributes are missing
"""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import as_written
from ...heuristics.tasks import EmptyRows, Place, find_empty_place, find_empty_rows
from ...notices import warn
from ...phrasing import listing, option, plural, show
from ...tables.marks import marked_rows
from .marks import mark_column

NoneMarker = Any  # one of the kinds above

# Our judgement: in fewer tasks, an ordinary product can be in every one of them by accident.
_FEWEST_TASKS_TO_SUSPECT = 10
_TASKS_TRIED_FIRST = 100


def marked_as_none(frame: pd.DataFrame, none: NoneMarker) -> Array:
    """Return the rows that the user marks as "none"."""
    if none is None or isinstance(none, bool | frozenset):
        return np.zeros(len(frame), bool)
    column = mark_column(frame, none, "none")
    return marked_rows(column, str(column.name))


def checked_marker(none: NoneMarker, is_none: Array, task: Array) -> NoneMarker:
    """Refuse or point out marks that cannot be right. If they mark nothing, return None."""
    if none is None or isinstance(none, bool):
        return none
    if is_none.all():
        raise ValueError(
            option("none") + " marks every row, which leaves no products. It must mark only the "
            "row of each task that stands for choosing nothing."
        )
    if not is_none.any():
        warn(
            "none-marks-nothing",
            option("none") + " marks no row, so every row is fitted as a product.",
            mend="Check its spelling and its capitals, and whether the column holds text or "
            "numbers. If people could not choose nothing, leave it out.",
        )
        return None

    n_doubled = int((np.bincount(task[is_none & (task >= 0)]) > 1).sum())
    if n_doubled:
        warn(
            "several-nones",
            option("none") + f" marks several rows in {plural(n_doubled, 'task')}, and each counts "
            "as one more way to choose nothing.",
            mend="Mark only one row in each task. If the others were not on offer, mark the rows "
            "that were with " + option("available") + ".",
        )
    return none


# ---- Rows without attributes, which cannot be products


def guess_none(values: Mapping[str, pd.Series], task: Array) -> NoneMarker:
    """Take a row without attributes in most tasks as "none", and return its marker.

    `values` holds each attribute's column, and `task` each row's task, or -1 where that is missing.
    """
    lacking = _attributes_that_none_lacks(values, task)
    if not lacking:
        return None
    cause = f"The rows without {listing(lacking)} are taken as the choice of nothing."
    mend = (
        "If that is right, so is the fit, and you can end this warning by marking those rows with "
        + option("none")
        + "."
    )
    if len(lacking) < len(values):  # they could be a car, in a study of the seats of trains
        mend += " If they are a product that simply has no such attribute, pass "
        mend += option("none", False) + "."
    warn("none-guessed", cause, mend=mend, place=lacking)
    return frozenset(lacking)


def _attributes_that_none_lacks(values: Mapping[Any, pd.Series], task: Array) -> list[str]:
    """Name the attributes whose gaps mark a "none": one row in most tasks, always the same."""
    n_tasks = task.max() + 1
    often_missing = [name for name, column in values.items() if column.isna().sum() >= n_tasks / 2]
    if not often_missing:
        return []

    gaps = [values[name].isna().to_numpy() for name in often_missing]
    lacks_them_all = np.logical_and.reduce(gaps) & (task >= 0)
    if lacks_them_all.sum() < n_tasks / 2 or np.bincount(task[lacks_them_all]).max() > 1:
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


# ---- Rows that may be "none", or may be a product such as the one that people have now


def warn_of_unmarked_none(
    attributes: pd.DataFrame, others: pd.DataFrame, *, task: Array, chosen: Array
) -> None:
    """Point out an alternative that is always the same, or whose numbers are all 0.

    `attributes` holds the columns of the formula that vary within tasks, and `others` those that
    the formula does not use.
    """
    if task.max() + 1 < _FEWEST_TASKS_TO_SUSPECT:
        return
    if _attributes_that_none_lacks(dict(attributes.items()), task):
        return  # `guess_none` will take those

    constant = _find_constant_alternative(attributes, task)
    if constant is not None:
        _warn_of_suspect("One alternative is the same in every task.", *constant)
        return
    empty = find_empty_rows(attributes)
    if empty is None:
        return
    if empty.giveaway is None:
        place = find_empty_place(empty.marks, attributes=attributes, others=others, task=task)
        if place is not None:
            _warn_of_empty_place(place, empty)
    elif _is_no_product(empty, attributes, task):
        _warn_of_empty_rows(empty, *empty.giveaway, task=task, chosen=chosen)


def _warn_of_empty_rows(
    empty: EmptyRows, column: Hashable, filler: Any, *, task: Array, chosen: Array
) -> None:
    if pd.isna(filler):
        return  # their tasks are dropped, with a warning of their own
    if not chosen[empty.marks].any():
        return  # they are likelier to be padding, and a "none" that nobody chose cannot be fitted
    rows = plural(empty.marks.sum(), "row")
    cause = f"{rows} have no real value of {listing(empty.fillers.by_column, 4)}."
    if np.bincount(task[empty.marks]).max() == 1:
        _warn_of_suspect(cause, column, filler)
    else:
        _warn_of_mixed_suspects(cause, column)


def warn_of_missed_nones(
    attributes: pd.DataFrame, *, task: Array, chosen: Array, is_none: Array
) -> None:
    """Point out rows without attributes that the user's marks pass over.

    A condition may catch one of two spellings, or the wrong place in the task.
    """
    empty = find_empty_rows(attributes)
    if empty is None or empty.giveaway is None or not _is_no_product(empty, attributes, task):
        return
    column, filler = empty.giveaway
    is_missed = empty.marks & ~is_none
    # Rows that nobody chose are likelier to be padding.
    if pd.isna(filler) or not chosen[is_missed].any():
        return
    # Beside an empty "none" in the same task, such a row is something else, such as a free plan.
    if np.isin(task[is_missed], task[empty.marks & is_none]).any():
        return
    warn(
        "none-marks-too-few",
        f"{plural(is_missed.sum(), 'row')} with no real value of "
        f"{listing(empty.fillers.by_column, 4)} are fitted as products, since "
        + option("none")
        + " does not mark them.",
        mend="If they are the choice of nothing, they distort every effect: pass "
        + option("none", f"{as_written(column)} == {filler!r}")
        + ".",
        place=[column],
    )


def _find_constant_alternative(
    attributes: pd.DataFrame, task: Array
) -> tuple[Hashable, Any] | None:
    """Find one row, the same in every task, that has a level of its own.

    Return the attribute and that level. With a single attribute, every level that all tasks offer
    would pass, so none is sought.
    """
    if attributes.shape[1] <= 1:
        return None
    n_tasks = task.max() + 1
    is_early = task < _TASKS_TRIED_FIRST
    early_task = task[is_early]
    for name, early_values in attributes[is_early].items():
        # What is in every task is in each of the first, which spares counting the others' levels.
        if not _has_level_in_every_task(early_values, early_task):
            continue
        column = attributes[name]
        counts = column.value_counts()
        for level in counts.index[counts == n_tasks].tolist():
            has_level = (column == level).fillna(False).to_numpy(bool)
            is_in_every_task = len(np.unique(task[has_level])) == n_tasks
            if is_in_every_task and len(attributes[has_level].drop_duplicates()) == 1:
                return name, level
    return None


def _has_level_in_every_task(column: pd.Series, task: Array) -> bool:
    levels, _ = pd.factorize(column, use_na_sentinel=False)
    is_in_task = np.zeros((levels.max() + 1, task.max() + 1), bool)
    is_in_task[levels, task] = True
    return bool(is_in_task.all(axis=1).any())


def _is_no_product(empty: EmptyRows, attributes: pd.DataFrame, task: Array) -> bool:
    """Whether the rows differ from a free product, which has a 0 in just one of its numbers."""
    if empty.marks.sum() < _FEWEST_TASKS_TO_SUSPECT:
        return False
    if len(empty.fillers.by_column) > 1:
        return True
    are_alike = attributes.shape[1] > 1 and len(attributes[empty.marks].drop_duplicates()) == 1
    by_task = pd.Series(task).groupby(task)
    is_first = by_task.cumcount()[empty.marks] == 0
    is_last = by_task.cumcount(ascending=False)[empty.marks] == 0
    return bool(
        are_alike
        or is_first.all()
        or is_last.all()
        or _alone_in_every_task(empty, attributes, task)
    )


def _alone_in_every_task(empty: EmptyRows, attributes: pd.DataFrame, task: Array) -> bool:
    """Whether each task has one empty row, although its other numbers come and go."""
    if not (np.bincount(task, empty.marks) == 1).all():
        return False
    (name,) = empty.fillers.by_column
    counts = attributes[name][~empty.marks].value_counts()
    return bool((counts != task.max() + 1).all())


def _warn_of_suspect(cause: str, attribute: Hashable, level: Any) -> None:
    condition = f"{as_written(attribute)} == {level!r}"
    if_none = (
        "If that is the choice of nothing, it distorts the part-worths and the importances: pass "
        + option("none", condition)
    )
    if_product = "If it is a product, confirm with " + option("none", False)
    warn("unmarked-none", cause, mend=if_none + ". " + if_product + ".", place=[attribute])


def _warn_of_empty_place(place: Place, empty: EmptyRows) -> None:
    zeros = f"is 0 for {listing(empty.fillers.by_column, 4)} in every task"
    fitted = "and is fitted as an ordinary product."
    if place.column is not None:
        cause = f"Where {show(place.column)} is {show(place.value)}, the alternative {zeros}, "
        _warn_of_suspect(cause + fitted, place.column, place.value)
        return
    warn(
        "unmarked-none",
        f"Alternative {place.value} {zeros}, {fitted}",
        mend="If that is the choice of nothing, mark its rows in a column, and name that with "
        + option("none")
        + ". If it is a product, confirm with "
        + option("none", False)
        + ".",
        place=empty.fillers.by_column,
    )


def _warn_of_mixed_suspects(cause: str, attribute: Hashable) -> None:
    warn(
        "unmarked-rows",
        cause + " Some tasks have several, and all are fitted as products.",
        mend="Mark any choice of nothing with "
        + option("none")
        + ", and the rows that were on offer with "
        + option("available")
        + ". If they are products, confirm with "
        + option("none", False)
        + ".",
        place=[attribute],
    )
