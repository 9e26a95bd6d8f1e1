"""From a printed table to its counts, and whether they count each person once.

The chi-squared test needs counts of different people. A table of percentages, or one that counts
people twice, can still be mapped. It is marked with an `Origin`, which tells CA to make no test.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...heuristics import lexicon
from ...heuristics.totals import chance_of_agreeing, repeated_runs
from ...notices import warn
from ...tables import Origin
from ..names import Label
from .derived import warn_of_possible_rates, without_rates
from .dropping import are_still_to_drop
from .margins import find_margins, warn_of_margins, warn_of_possible_total
from .percentages import without_statistics
from .printed import PrintedTable, innermost_headings
from .suppression import rows_with_counts, warn_of_suppressed_cells, with_counts_from_totals

_MOST_ROUNDING = 0.5  # of a weighted count that is printed as a whole number

# These are all our judgement.
_MOST_OVER_BASE = 1.05  # how far rounded or weighted counts may exceed their base
_PERCENTAGE_TOLERANCE = 0.03  # how far rounded shares may sum from the whole, as a share of it
_LARGEST_SUM_OF_FRACTIONS = 2  # a base above it counts people, and is no total such as 1.00
_MOST_CHANCE_OF_AGREEING = 0.02  # sums that agree more closely are those of the same people
_MOST_VARIABLES_COMPARED = 50  # of a banner, since every pair of them is


class _Bases(NamedTuple):
    """The number of people in each column and in each row, where the table has given them."""

    of_columns: Array | None
    of_rows: Array | None


def only_counts(table: PrintedTable, *, drop: Sequence[str] = ()) -> pd.DataFrame:
    """Leave out what is no count, and mark a table that cannot be tested."""
    printed_shape = table.values.shape
    table = without_statistics(table)
    table = without_statistics(table.T).T

    # In a table with the other trimmings of a report, a row called "Total" is no brand.
    had_statistics = table.values.shape != printed_shape
    table, row_doubts, column_doubts = without_rates(table)
    table, bases = _without_margins(table, trusts_labels=had_statistics or _names_a_base(table))
    _check_two_way(table, left_out="totals and percentages")

    table = _with_zeros(table, bases.of_columns)
    table = _with_zeros(table.T, bases.of_rows).T
    if table.is_suppressed.any():
        table, bases = _without_unknown_parts(table, bases, drop)
    warn_of_possible_rates(table, row_doubts)
    warn_of_possible_rates(table.T, column_doubts)

    if _holds_percentages(table, bases.of_columns):
        counts = _counts_from_percentages(table, bases.of_columns)
        if counts is None:
            return _marked_frame(table, Origin("percentages"))
        table = replace(table, values=counts)
        bases = bases._replace(of_rows=None)  # they are percentages too
    return _marked_frame(table, _find_double_counting(table, bases))


def _check_two_way(table: PrintedTable, *, left_out: str) -> None:
    if min(table.values.shape) < 2:
        raise ValueError(
            f"Without its {left_out}, the table has under two rows or columns. A map needs at "
            "least two of each, so check that this is the table that you meant."
        )


def _marked_frame(table: PrintedTable, origin: Origin | None) -> pd.DataFrame:
    frame = table.to_frame()
    if origin is not None:
        frame.attrs[Origin.KEY] = origin
    return frame


# ---- Margins, and what they tell


def _names_a_base(table: PrintedTable) -> bool:
    names = innermost_headings([*table.row_labels, *table.column_labels])
    return any(map(lexicon.BASE.matches, names))


def _without_margins(table: PrintedTable, *, trusts_labels: bool) -> tuple[PrintedTable, _Bases]:
    """Return the table without its totals and bases, and the bases of what remains."""
    is_margin_row, base_row = find_margins(table, trusts_labels=trusts_labels)
    is_margin_column, base_column = find_margins(table.T, trusts_labels=trusts_labels)
    warn_of_margins(table, is_margin_row)
    warn_of_margins(table.T, is_margin_column)

    bases = _Bases(of_columns=base_row, of_rows=base_column)
    return _take(table, bases, ~is_margin_row, ~is_margin_column)


def _with_zeros(table: PrintedTable, column_bases: Array | None) -> PrintedTable:
    """Fill in the empty cells of each column whose other cells already add up to its base."""
    if column_bases is None:
        return table
    adds_up = np.abs(np.nansum(table.values, axis=0) - column_bases) < _MOST_ROUNDING
    is_zero = np.isnan(table.values) & ~table.is_suppressed & adds_up
    if is_zero.any():
        names = innermost_headings(table.column_labels)
        warn(
            "empty-cells-as-zero",
            f"Took the empty cells and dashes as 0, {is_zero.sum():,} in all, since the table's "
            "totals leave nothing for them.",
            place=[names[column] for column in np.flatnonzero(is_zero.any(axis=0))],
        )
    return replace(table, values=np.where(is_zero, 0, table.values))


# ---- Suppressed cells


def _without_unknown_parts(
    table: PrintedTable, bases: _Bases, drop: Sequence[str]
) -> tuple[PrintedTable, _Bases]:
    """Fill in what the totals give, and leave out what is wholly unknown or is dropped."""
    table = with_counts_from_totals(table, column_totals=bases.of_columns, row_totals=bases.of_rows)
    if bases.of_columns is None:
        warn_of_possible_total(table, drop)
    if bases.of_rows is None:
        warn_of_possible_total(table.T, drop)

    table, bases = _take(
        table, bases, ~are_still_to_drop(table, drop), ~are_still_to_drop(table.T, drop)
    )
    table, bases = _take(table, bases, rows_with_counts(table), rows_with_counts(table.T))
    _check_two_way(table, left_out="suppressed rows and columns")
    warn_of_suppressed_cells(table)
    return table, bases


def _take(
    table: PrintedTable, bases: _Bases, rows: Array, columns: Array
) -> tuple[PrintedTable, _Bases]:
    """Keep the rows and the columns that are marked, with their bases."""
    bases = _Bases(
        of_columns=None if bases.of_columns is None else bases.of_columns[columns],
        of_rows=None if bases.of_rows is None else bases.of_rows[rows],
    )
    return table.take_rows(rows).take_columns(columns), bases


# ---- Tables of percentages alone


def _holds_percentages(table: PrintedTable, column_bases: Array | None) -> bool:
    """Whether the cells are fractions of their bases, or all but the zeros have a percent sign."""
    if column_bases is not None and column_bases.min() > _LARGEST_SUM_OF_FRACTIONS:
        numbers = table.values[~np.isnan(table.values)]
        if numbers.max() <= 1 and (numbers % 1).any():
            return True
    return bool(table.has_percent_sign[table.values > 0].all())


def _counts_from_percentages(table: PrintedTable, column_bases: Array | None) -> Array | None:
    """Recover the counts from the columns' bases, if that can be done. Warn either way."""
    whole = 100 if table.has_percent_sign.any() else 1
    if column_bases is None or not _are_shares_of_bases(table.values, column_bases, whole):
        warn(
            "percentages-without-bases",
            "The cells are percentages, so there is no test, and the map may differ from that of "
            "the counts.",
            mend="If you have the counts, use those. For percentages of each column, it is enough "
            "to add a row called Base with each column's number of people.",
        )
        return None

    warn(
        "counts-from-percentages",
        "The cells are percentages. To get counts, they were multiplied by their columns' bases, "
        "which are the numbers of people, and rounded.",
    )
    return np.rint(table.values * column_bases / whole)


def _are_shares_of_bases(shares: Array, column_bases: Array, whole: int) -> bool:
    """Whether the shares are those of the columns, and the bases are more than a row of 100%."""
    row_sums = np.nansum(shares, axis=1)
    are_shares_of_rows = np.abs(row_sums / whole - 1).max() < _PERCENTAGE_TOLERANCE
    bases_are_the_whole = (np.abs(column_bases - whole) <= _PERCENTAGE_TOLERANCE * whole).all()
    return not (are_shares_of_rows or bases_are_the_whole)


# ---- People who are counted twice


def _find_double_counting(table: PrintedTable, bases: _Bases) -> Origin | None:
    """Return the mark of a table that holds more counts than people, if it does.

    The mark holds the largest total that could be of different people. So if the user keeps only
    the columns of one variable of a banner, CA tests them.
    """
    counts = np.nan_to_num(table.values)
    if _n_people_if_counted_twice(counts, table.row_labels, bases.of_columns) is not None:
        _warn_of_double_counting("rows")
        return Origin.of_crosstab(0)  # so that no choice of columns gets a test

    n_people = _n_people_if_counted_twice(counts.T, table.column_labels, bases.of_rows)
    if n_people is not None:
        _warn_of_double_counting("columns")
        return Origin.of_crosstab(_MOST_OVER_BASE * n_people)
    return None


def _warn_of_double_counting(noun: str) -> None:
    warn(
        "people-counted-twice",
        f"The {noun} count the same people more than once, as several variables or multiple "
        "choices do. The map holds, but there is no test.",
        mend="To get a test, analyse one variable at a time.",
    )


def _n_people_if_counted_twice(
    counts: Array, labels: Sequence[Label], column_bases: Array | None
) -> float | None:
    """Return about how many people the rows count, or None if they count each only once."""
    if column_bases is not None:
        n_people = float(column_bases.sum())
        if counts.sum() > _MOST_OVER_BASE * n_people + _MOST_ROUNDING * counts.size:
            return n_people

    runs = repeated_runs(counts, is_printed=True)
    if runs:
        return float(max(counts[run].sum() for run in runs))
    return _n_people_under_headings(counts, labels)


def _n_people_under_headings(counts: Array, labels: Sequence[Label]) -> float | None:
    """Return how many people two variables both count, where headings say which rows are whose.

    Sums that are merely close will then do, since some people skip one of the questions.
    """
    rows_by_heading: dict[Label, list[int]] = {}
    for row, label in enumerate(labels):
        rows_by_heading.setdefault(label[:-1], []).append(row)
    variables = [rows for rows in rows_by_heading.values() if len(rows) > 1]

    for first_rows, second_rows in combinations(variables[:_MOST_VARIABLES_COMPARED], 2):
        first_answers = {labels[row][-1] for row in first_rows}
        second_answers = {labels[row][-1] for row in second_rows}
        if first_answers == second_answers:  # one variable, within the groups of another
            continue
        first_sums = counts[first_rows].sum(axis=0)
        second_sums = counts[second_rows].sum(axis=0)
        if chance_of_agreeing(first_sums, second_sums) < _MOST_CHANCE_OF_AGREEING:
            return float(max(first_sums.sum(), second_sums.sum()))
    return None
