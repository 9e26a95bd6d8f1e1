"""Which rows were on offer, as the user says or as the data show.

Files often give every task the same number of rows, and pad those of the alternatives that were not
offered. Fitted as products, such rows say that nobody wants something for nothing.

Once the argument ``available=`` has been read, it is one of these *markers*::

    None, True   every row was offered
    Factor       a column, or a condition, marks the rows that were
    array        the user's own marks, with one for each row
    Fillers      the rows that hold nothing but these were not
"""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import as_written
from ...heuristics.tasks import (
    EmptyRows,
    Fillers,
    are_shunned,
    find_availability_column,
    find_empty_rows,
    find_shunned_number,
    unticked_rows,
)
from ...notices import warn
from ...phrasing import listing, option, plural, show
from ...tables.marks import as_marks
from .marks import mark_column

AvailabilityMarker = Any  # one of the kinds above

# Our judgement: a real product at the lowest level of everything may go unchosen in fewer rows.
_MOST_UNLUCKY_ROWS = 200
# A free product may be shown a few times and go unchosen. `warn_of_slips` points those out.
_FEWEST_ROWS_TO_SUSPECT = 10

_ALL_OFFERED = option("available", True)


def offered_rows(
    frame: pd.DataFrame, available: AvailabilityMarker, *, is_none: Array, chosen: Array
) -> Array:
    """Return 1 for each row that was offered, 0 for one that was not, and NaN if it is unknown."""
    if available is None or available is True:
        return np.ones(len(frame), np.float32)
    if isinstance(available, Fillers):
        return 1.0 - (available.marks(frame) & ~is_none)
    if available is False:
        raise ValueError(
            option("available")
            + " cannot be False. Give it a column or a condition that marks the rows that were on "
            "offer, or True if all of them were."
        )

    column = mark_column(frame, available, "available")
    name = str(column.name)
    offered = as_marks(column, name, _advice_on_marks(column, chosen))
    is_blank = np.isnan(offered)
    if not (offered == 1).any():
        raise ValueError(
            option("available")
            + " marks no row. It must mark the rows that were on offer. Check its spelling and its "
            "capitals, and whether the column holds text or numbers."
        )
    if not (offered == 0).any():  # a column of ticks, which is blank where there is none
        offered[is_blank] = 0
    offered[is_blank & is_none] = 1
    return offered


def _advice_on_marks(column: pd.Series, chosen: Array) -> str:
    """Advise a condition. Whatever was chosen was on offer, which shows how that is coded."""
    name = as_written(column.name)
    of_choices = column[chosen == 1].dropna().unique().tolist()
    example = f"{name} == {of_choices[0]!r}" if len(of_choices) == 1 else f"{name} > 0"
    return f"Mark them by a condition, such as {example}."


def check_choices_were_offered(index: pd.Index, offered: Array, chosen: Array) -> None:
    """Refuse a choice of something that was not on offer."""
    impossible = index[(offered == 0) & (chosen == 1)]
    if len(impossible):
        raise ValueError(
            f"In {plural(len(impossible), 'row')}, such as row {show(impossible[0])}, the chosen "
            "alternative is not available, yet only what was on offer can be chosen. "
            + option("available")
            + " must be 1 or True for each row that was offered, and for any choice of nothing."
        )


def guess_availability(
    attributes: pd.DataFrame, others: pd.DataFrame, *, task: Array, chosen: Array
) -> AvailabilityMarker:
    """Look for rows that were not on offer although the user did not say so.

    Rows that have no attributes and are never chosen are left out. Weaker signs only get a warning.

    Parameters
    ----------
    attributes, others : DataFrame
        The columns of the formula that vary within tasks, and the columns that it does not use.
    task, chosen : ndarray
        Each row's task, and whether it was chosen.
    """
    column = find_availability_column(others, chosen)
    empty = find_empty_rows(attributes)
    if empty is not None and chosen[empty.marks].any():
        empty = None
    is_shunned = empty is not None and are_shunned(empty.marks, task=task, chosen=chosen)

    if empty is not None and empty.giveaway is not None and is_shunned:
        _warn_of_padding(empty)
        # A column that marks other rows than these has something to add.
        if column is not None and (unticked_rows(others[column]) & ~empty.marks).any():
            _warn_of_unused_column(column)
        return empty.fillers
    if column is not None:
        _warn_of_unused_column(column)
        return None

    shunned = find_shunned_number(attributes, task=task, chosen=chosen)
    if shunned is not None:
        _warn_of_filler(*shunned)
    elif empty is not None and empty.giveaway is not None:
        name, filler = empty.giveaway
        # A task with a blank is dropped, with a warning of its own.
        if pd.notna(filler) and empty.marks.sum() >= _FEWEST_ROWS_TO_SUSPECT:
            _warn_of_filler(name, filler, empty.marks)
    elif empty is not None and is_shunned and empty.marks.sum() > _MOST_UNLUCKY_ROWS:
        condition = _condition_for_the_others(empty, attributes)
        _warn_of_possible_padding(_describe(empty), condition, empty.fillers.by_column)
    return None


def _condition_for_the_others(empty: EmptyRows, attributes: pd.DataFrame) -> str:
    """Write the condition that marks every row but the empty ones."""
    conditions = []
    for name, fillers in empty.fillers.by_column.items():
        numbers = as_written(name)
        if attributes[name].dtype.kind not in "iufb":
            numbers += ".astype('float')"
        conditions.append(f"~{numbers}.fillna(0).isin({fillers})")
    return " | ".join(conditions)


def _describe(empty: EmptyRows) -> str:
    columns = listing(empty.fillers.by_column, 4)
    return f"{plural(empty.marks.sum(), 'row')} that nobody chose, with no real value of {columns}"


def _warn_of_padding(empty: EmptyRows) -> None:
    warn(
        "padding-left-out",
        f"Left out {_describe(empty)}. They are taken as alternatives that were not on offer.",
        mend="To keep them as products, pass "
        + _ALL_OFFERED
        + ". If they were indeed not on offer, the fit is right, and you can end this warning by "
        "marking the other rows with " + option("available") + ".",
        place=empty.fillers.by_column,
    )


def _warn_of_filler(column: Hashable, filler: Any, marks: Array) -> None:
    rows = f"{plural(marks.sum(), 'row')} that nobody chose, where {show(column)} is {show(filler)}"
    _warn_of_possible_padding(rows, f"{as_written(column)} != {filler!r}", [column])


def _warn_of_possible_padding(rows: str, condition: str, columns: Iterable[Hashable]) -> None:
    warn(
        "possible-padding",
        f"There are {rows}. They are fitted as products.",
        mend="If they were not on offer, they distort every effect: pass "
        + option("available", condition)
        + ". Otherwise confirm with "
        + _ALL_OFFERED
        + ".",
        place=columns,
    )


def _warn_of_unused_column(column: Any) -> None:
    warn(
        "unused-availability",
        f"Only rows that {show(column)} marks are chosen, so it may say what was on offer. But "
        "every row is fitted as if it had been.",
        mend="To leave out the rows that it does not mark, pass "
        + option("available", str(column))
        + ". Otherwise confirm with "
        + _ALL_OFFERED
        + ".",
        place=[column],
    )
