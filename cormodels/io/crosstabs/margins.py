"""The rows of a printed table that are no categories: totals, subtotals and bases.

A total or a subtotal is known by its sums. A base, the number of people asked, need not be a sum,
since people skip questions or tick several answers. So it is known by its label and its size.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...heuristics import lexicon
from ...heuristics.totals import find_subtotals, find_summaries, find_total_of_unknowns
from ...notices import warn
from ...phrasing import listing, option, show
from .dropping import are_still_to_drop, names_to_drop
from .printed import PrintedTable, innermost_headings, short_names

_LEAST_SHARE_ANSWERING = 0.85  # of a base; our judgement of how many skip a question
_TOTAL_TOLERANCE = 0.01  # relative; our judgement. It decides only how a warning is worded.


class RowMargins(NamedTuple):
    """The rows that sum up the others, and the one among them that counts everybody.

    Attributes
    ----------
    is_margin : (n_rows,) array of bool
        The totals, subtotals and bases.
    base : (n_columns,) array, or None
        The number of people in each column, if a row gives it.
    """

    is_margin: Array
    base: Array | None


def find_margins(table: PrintedTable, *, trusts_labels: bool) -> RowMargins:
    """Find the rows that are margins. Unless it `trusts_labels`, "Total" may be a brand."""
    row_names = innermost_headings(table.row_labels)
    column_names = innermost_headings(table.column_labels)
    has_percentages = np.any(table.has_percent_sign, axis=1)

    is_sure_base = _are_surely_bases(table.values, row_names, has_percentages)
    may_be_base = is_sure_base | _matching(lexicon.POSSIBLE_BASE, row_names)
    is_labelled = may_be_base | _matching(lexicon.SUMMARY, row_names)
    is_margin_column = _matching(lexicon.SUMMARY, column_names)
    is_margin_column |= _matching(lexicon.BASE, column_names)

    is_margin = find_subtotals(table.values[:, ~is_margin_column], is_labelled)
    rest = np.flatnonzero(~is_margin)
    is_total, _ = find_summaries(
        table.values[rest], pd.Index(row_names)[rest], pd.Index(column_names)
    )
    is_margin[rest] = is_total
    total_row = None
    if table.is_suppressed.any():
        counted = table.take_columns(~is_margin_column)
        is_margin, total_row = _with_totals_of_unknowns(counted, is_margin, is_labelled)

    categories = np.flatnonzero(~is_labelled & ~is_margin)
    if not len(categories):
        return RowMargins(is_margin, base=None)

    values = np.nan_to_num(table.values)
    if has_percentages[categories].all():
        fits_as_base = may_be_base  # its size cannot be held against percentages
    else:
        fits_as_base = _are_large_as_bases(
            values[:, ~is_margin_column],
            categories,
            may_be_base=may_be_base,
            is_trusted=is_sure_base | trusts_labels,
        )
    is_base = may_be_base & (is_margin | fits_as_base)
    is_base[categories[0] : categories[-1]] = False  # a base stands above or below them all

    base_row = _best_base(np.flatnonzero(is_base), row_names, is_sure_base)
    if base_row is None:
        base_row = total_row
    base = None if base_row is None else values[base_row]
    is_margin = is_margin | is_base

    # Under the table, a second "Total" may be last year's. It sums nothing, and is no category.
    is_repeated = is_labelled & np.isin(row_names, np.array(row_names)[is_margin])
    is_repeated[: categories[-1]] = False
    return RowMargins(is_margin | is_repeated, base)


def _with_totals_of_unknowns(
    table: PrintedTable, is_margin: Array, is_labelled: Array
) -> tuple[Array, int | None]:
    """Add the totals that hold suppressed counts, and so do not add up. Name the grand one."""
    is_complete = ~table.is_suppressed.any(axis=0)
    is_margin = is_margin | find_subtotals(table.values[:, is_complete], is_labelled)
    is_total = _matching(lexicon.GRAND_TOTAL, innermost_headings(table.row_labels))
    is_summed = ~is_margin & ~is_labelled

    # Each section, such as the men and the women, may have a total of its own.
    sections = pd.factorize(pd.Series([label[:-1] for label in table.row_labels]))[0]
    for section in np.unique(sections[is_total]):
        rows = np.flatnonzero(sections == section)
        row = find_total_of_unknowns(
            table.values[rows],
            table.is_suppressed[rows],
            is_labelled=is_total[rows],
            is_summed=is_summed[rows],
        )
        if row is not None:
            is_margin[rows[row]] = True

    total_row = find_total_of_unknowns(
        table.values, table.is_suppressed, is_labelled=is_total, is_summed=is_summed & ~is_margin
    )
    if total_row is not None:
        is_margin[total_row] = True
    return is_margin, total_row


def warn_of_possible_total(table: PrintedTable, drop: Sequence[str]) -> None:
    """Warn of a first or last row that may be a total, which suppressed cells keep from showing."""
    counts = np.nan_to_num(table.values)
    for row in (0, len(counts) - 1):
        if len(counts) <= 2 or table.is_suppressed[row].any():
            continue
        excess = 2 * counts[row] - counts.sum(axis=0)  # over the sum of the others
        is_complete = ~table.is_suppressed.any(axis=0)
        rounding = len(counts) / 2
        could_add_up = (excess >= -rounding).all() and (excess[is_complete] <= rounding).all()
        if could_add_up and not are_still_to_drop(table, drop)[row]:
            name = short_names(table.row_labels)[row]
            warn(
                "possible-total",
                f"Kept the {table.noun} {show(name)}, which may be the total of the others. Their "
                "suppressed cells leave that open.",
                mend="If it is, pass " + option("drop", names_to_drop(table, [row])) + ".",
                place=[name],
            )


def warn_of_margins(table: PrintedTable, is_margin: Array) -> None:
    """Say which rows are left out: first the grand totals, and then the others."""
    names = np.array(short_names(table.row_labels), object)
    row_sums = np.nansum(table.values, axis=1)
    is_grand_total = np.isclose(row_sums, row_sums[~is_margin].sum(), rtol=_TOTAL_TOLERANCE)

    totals = names[is_margin & is_grand_total]
    if len(totals):
        warn(
            "total-left-out",
            f"Left out the {table.noun} {listing(totals)}: it is the total of the others.",
            place=totals,
        )
    subtotals = names[is_margin & ~is_grand_total]
    if len(subtotals):
        warn(
            "subtotal-left-out",
            f"Left out the {table.noun} {listing(subtotals)}: it is a subtotal or a base, which "
            "would count people twice.",
            place=subtotals,
        )


def _matching(words: lexicon.Words, names: Sequence[str]) -> Array:
    return np.array([words.matches(name) for name in names], bool)


def _are_surely_bases(values: Array, names: Sequence[str], has_percentages: Array) -> Array:
    """Mark the rows labelled as bases, and any full row of counts in a table of percentages."""
    is_base = _matching(lexicon.BASE, names)
    if has_percentages.sum() > len(names) / 2:
        is_full = (np.nan_to_num(values) > 0).all(axis=1)
        is_base |= is_full & ~has_percentages
    return is_base


def _are_large_as_bases(
    counts: Array, categories: Array, *, may_be_base: Array, is_trusted: Array
) -> Array:
    """Mark the possible bases that no category exceeds in any column.

    Unless its label is trusted, a base must also be a little over the sum of the first few
    categories, which may be the answers to the first of several questions.
    """
    category_counts = counts[categories]
    running_sums = category_counts.cumsum(axis=0)[1:]

    is_large = np.zeros(len(counts), bool)
    for row in np.flatnonzero(may_be_base):
        base = counts[row]
        is_largest = (base >= category_counts).all()
        is_just_under = (_LEAST_SHARE_ANSWERING * base <= running_sums) & (running_sums <= base)
        is_near_a_sum = is_just_under.all(axis=1).any()
        is_large[row] = is_largest and (is_trusted[row] or is_near_a_sum)
    return is_large


def _best_base(rows: Array, names: Sequence[str], is_sure_base: Array) -> int | None:
    """Choose among bases: a weighted one before an unweighted, and then a sure one before others.

    A name that recurs is that of each section's total, which does not count everybody.
    """
    n_rows_named = Counter(names)
    candidates = [row for row in rows.tolist() if n_rows_named[names[row]] == 1]

    def drawbacks(row: int) -> tuple[bool, bool]:
        return lexicon.SECONDARY_BASE.matches(names[row]), not is_sure_base[row]

    return min(candidates, key=drawbacks, default=None)
