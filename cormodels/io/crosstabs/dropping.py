"""Leave out the rows and columns that the user names in ``drop=``."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...aliases import Array
from ...phrasing import option, show, suggest
from ..names import Label, join_headings
from .printed import PrintedTable


def without_dropped(table: PrintedTable, drop: Sequence[str]) -> PrintedTable:
    """Leave out the rows and columns that have these labels, or stand under them.

    Those with suppressed cells stay for now, since the totals cannot be recognised without them.
    `are_still_to_drop` marks them afterwards.
    """
    if not drop:
        return table
    _check_names(table, drop)

    is_dropped_row = _are_named(table.row_labels, drop)
    is_dropped_column = _are_named(table.column_labels, drop)
    for noun, is_dropped in (("row", is_dropped_row), ("column", is_dropped_column)):
        if is_dropped.all():
            raise ValueError(
                option("drop") + f" leaves no {noun} of the table. Name only those to leave out."
            )

    is_dropped_row &= ~table.is_suppressed.any(axis=1)
    is_dropped_column &= ~table.is_suppressed.any(axis=0)
    return table.take_rows(~is_dropped_row).take_columns(~is_dropped_column)


def are_still_to_drop(table: PrintedTable, drop: Sequence[str]) -> Array:
    """Mark the rows that the user has named, and that `without_dropped` has spared."""
    if not drop:
        return np.zeros(len(table.values), bool)
    return _are_named(table.printed_row_labels, drop)


def _check_names(table: PrintedTable, drop: Sequence[str]) -> None:
    known_names: set[str] = set()
    for label in (*table.row_labels, *table.column_labels):
        known_names.update(_names_for(label))
    for name in drop:
        if name not in known_names:
            cause = option("drop") + f" names {show(name)}, which is no label of a row or column. "
            raise ValueError(cause + suggest(name, sorted(known_names)))


def names_to_drop(table: PrintedTable, rows: Sequence[int]) -> list[str]:
    """Return for each of these rows the name for ``drop=`` that takes the fewest others along."""
    n_named: Counter[str] = Counter()
    for label in (*table.printed_row_labels, *table.printed_column_labels):
        n_named.update(_names_for(label))

    names = []
    for row in rows:
        candidates = _names_for(table.printed_row_labels[row])
        if candidates:
            names.append(min(candidates, key=n_named.__getitem__))
    return names


def is_named(label: Label, names: Sequence[str]) -> bool:
    """Whether one of the names is that of a label."""
    return any(name in names for name in _names_for(label))


def _are_named(labels: Sequence[Label], names: Sequence[str]) -> Array:
    return np.array([is_named(label, names) for label in labels], bool)


def _names_for(label: Label) -> list[str]:
    """Return what a user may call a row: one of its headings, the last two, or all of them."""
    names = [*reversed(label), join_headings(label[-2:]), join_headings(label)]
    return list(dict.fromkeys(filter(None, names)))
