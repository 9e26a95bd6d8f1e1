"""Tell a printed table's counts from the percentages and other statistics beside them.

A label is parted into its "stem" and its "statistic": "Tea (%)" into "Tea" and "%". Of the rows
that share a stem, one holds the counts, and the others may be derived from it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...heuristics import lexicon
from ...notices import warn
from ...phrasing import listing, plural
from ..names import Label, join_headings
from .printed import PrintedTable

_MOST_ROUNDING = 0.5  # of a percentage that is printed as a whole number
# Our judgement: a percentage is rounded, and so are those from whose sum its base is recovered.
_MOST_OFF_PROPORTION = 1
_SMALLEST_DIVISOR = 1e-9  # stands in for the sum of a row of zeros


class _PartedLabels(NamedTuple):
    """Each row's label without its statistic, and that statistic or else ""."""

    stems: Sequence[Label]
    statistics: Sequence[str]


def without_statistics(table: PrintedTable) -> PrintedTable:
    """Keep one row for each label, its counts; and leave out rows of percentages and means."""
    stems, statistics = _part_labels(table)
    is_share = _are_marked_as_shares(table, statistics)
    is_total = np.array([_names_total(stem) for stem in stems])

    is_left_out = _are_averages(table.values, stems, is_share=is_share, is_total=is_total)
    n_rows_of_counts = (~is_share & ~is_total).sum()
    if n_rows_of_counts > 1:  # a table of percentages alone stays
        is_left_out |= is_share

    # Where rows share a stem, comparing them is surer than judging each alone.
    for rows in _rows_with_same_stem(stems):
        is_left_out[rows] = _are_derived(
            np.nan_to_num(table.values[rows]),
            statistics=[statistics[row] for row in rows[:, 0]],
            is_marked=np.any(is_share[rows], axis=1),
            is_total=is_total[rows[0]],
        )[:, None]

    rows_left_out = np.flatnonzero(is_left_out).tolist()
    names = [join_headings([stems[row][-1], statistics[row]]) for row in rows_left_out]
    _warn_of_statistics(names, table.noun)
    return replace(table, row_labels=stems).take_rows(~is_left_out)


def _warn_of_statistics(names: Sequence[str], noun: str) -> None:
    if names:
        warn(
            "statistics-left-out",
            f"Left out {plural(len(names), noun)} of percentages or other statistics, and "
            f"kept the counts: see {listing(names, most=3)}.",
            place=names,
        )


# ---- Parting labels


def _part_labels(table: PrintedTable) -> _PartedLabels:
    """Part each label from its statistic, which has a level of its own or ends the label."""
    labels = table.row_labels
    parted = _part_by_level(labels)
    if parted is None or _are_categories(parted.statistics, table.values):
        parted = _part_by_suffix(labels)
    return parted or _PartedLabels(labels, [""] * len(labels))


def _part_by_level(labels: Sequence[Label]) -> _PartedLabels | None:
    """Part labels such as ("Tea", "Count") and ("Tea", "% within Region"), as SPSS prints them."""
    for level, headings in enumerate(zip(*labels, strict=True)):
        distinct_headings = set(headings)
        if not any(map(_names_statistic, distinct_headings)):
            continue
        stems = [(*label[:level], *label[level + 1 :]) for label in labels]
        several_stems_recur = 1 < len(set(stems)) < len(labels)
        statistics_recur = len(distinct_headings) < len(labels)
        if several_stems_recur and statistics_recur:
            return _PartedLabels(stems, headings)
    return None


def _are_categories(headings: Sequence[str], values: Array) -> bool:
    """Whether headings are like "Employed", "Unemployed" and "Rate (%)", and no statistics.

    Several of them then stand over whole numbers, and none says that it holds the counts.
    """
    is_whole = (np.nan_to_num(values) % 1 == 0).all(axis=1)
    of_whole_numbers = set(compress(headings, is_whole)) - set(compress(headings, ~is_whole))
    if any(lexicon.COUNT_COLUMN.matches(text) for text in set(headings)):
        return False
    other_statistics = (lexicon.SHARE, lexicon.BASE, lexicon.CROSSTAB_STATISTIC, lexicon.SUMMARY)
    n_categories = 0
    for heading in of_whole_numbers - {""}:
        n_categories += not any(words.matches(heading) for words in other_statistics)
    return n_categories > 1


def _names_statistic(heading: str) -> bool:
    return lexicon.SHARE.matches(heading) or lexicon.COUNT.matches(heading)


def _part_by_suffix(labels: Sequence[Label]) -> _PartedLabels | None:
    """Part labels such as "Tea (n)" and "Tea (%)"."""
    stems: list[Label] = []
    statistics = []
    for label in labels:
        match = lexicon.LABEL_WITH_STATISTIC.regex.match(label[-1])
        if match is None:
            stems.append(label)
            statistics.append("")
            continue
        if stems and not match["stem"]:  # a row called "%" belongs to the one above
            stems.append(stems[-1])
        else:
            stems.append((*label[:-1], match["stem"]))
        statistics.append(match["statistic"])

    stems_recur = len(set(stems)) < len(stems)
    if stems_recur and any(map(lexicon.SHARE.matches, statistics)):
        return _PartedLabels(stems, statistics)
    return None


# ---- Judging each row alone


def _are_marked_as_shares(table: PrintedTable, statistics: Sequence[str]) -> Array:
    """Mark the rows whose label says that they are no counts, or whose numbers all have a "%"."""
    is_empty = np.isnan(table.values)
    has_only_percentages = (table.has_percent_sign | is_empty).all(axis=1) & ~is_empty.all(axis=1)
    is_labelled = np.array([lexicon.SHARE.matches(statistic) for statistic in statistics])
    return has_only_percentages | is_labelled


def _names_total(stem: Label) -> bool:
    return lexicon.SUMMARY.matches(join_headings(stem)) or lexicon.BASE.matches(stem[-1])


def _are_averages(
    values: Array, stems: Sequence[Label], *, is_share: Array, is_total: Array
) -> Array:
    """Mark the rows such as "Mean score" and "Std. dev." that stand under the last counts."""
    headings = [stem[-1] for stem in stems]
    is_named = np.array(
        [lexicon.CROSSTAB_STATISTIC.matches(join_headings([text])) for text in headings]
    )
    is_no_count = is_named | is_share | is_total
    is_under_counts = np.logical_and.accumulate(is_no_count[::-1])[::-1]

    # "Average" is also an answer. It is a statistic only if it has decimals and the counts do not.
    may_be_answer = np.array([lexicon.AMBIGUOUS_STATISTIC.matches(text) for text in headings])
    has_decimals = (np.nan_to_num(values) % 1 != 0).any(axis=1)
    counts_have_decimals = has_decimals[~is_named & ~is_share].any()
    is_unlike_counts = has_decimals & ~counts_have_decimals

    return is_named & is_under_counts & (~may_be_answer | is_unlike_counts)


# ---- Comparing the rows that share a stem


def _rows_with_same_stem(stems: Sequence[Label]) -> Iterator[Array]:
    """Yield the rows of all the stems that have two, of all those that have three, and so on.

    Each array has the shape (n_layers, n_stems). A "layer" is the table made of every stem's first
    row, or of every stem's second. So one layer may hold the counts, and the next the percentages.
    """
    rows_by_stem: dict[Label, list[int]] = {}
    for row, stem in enumerate(stems):
        rows_by_stem.setdefault(stem, []).append(row)

    sizes = {len(rows) for rows in rows_by_stem.values()}
    for n_layers in sizes - {1}:
        yield np.array([rows for rows in rows_by_stem.values() if len(rows) == n_layers]).T


def _are_derived(
    layers: Array, *, statistics: Sequence[str], is_marked: Array, is_total: Array
) -> Array:
    """Mark the layers that are derived from the layer of counts.

    Parameters
    ----------
    layers : (n_layers, n_stems, n_columns) array
        The numbers, with zeros for the gaps.
    statistics : sequence of str
        What each layer is called.
    is_marked : (n_layers,) array of bool
        The layers whose labels or signs say that they hold shares.
    is_total : (n_stems,) array of bool
        The stems that name a total or a base.
    """
    holds_shares = is_marked | np.array([_look_like_shares(layer, is_total) for layer in layers])
    counts_layer = int(holds_shares.argmin())  # the first that does not, or else the first of all

    is_derived = np.zeros(len(layers), bool)
    for k, layer in enumerate(layers):
        if k == counts_layer:
            continue
        is_named_otherwise = statistics[k] != statistics[counts_layer]
        is_derived[k] = (
            holds_shares[k] or is_named_otherwise or _are_in_proportion(layer, layers[counts_layer])
        )
    return is_derived


def _look_like_shares(layer: Array, is_total: Array) -> bool:
    """Whether the cells add up to 100 in every column, or are fractions."""
    column_sums = layer[~is_total].sum(axis=0)
    if np.abs(column_sums - 100).max() <= _MOST_ROUNDING * len(layer):
        return True
    return bool(layer.max() <= 1 and (layer % 1).any())


def _are_in_proportion(shares: Array, counts: Array) -> bool:
    """Whether the shares are the counts over a base for each column, or for each row."""
    if len(counts) < 2:  # any one row is in proportion to any other, column by column
        return False
    for axis in (0, 1):
        sums_of_counts = counts.sum(axis, keepdims=True).clip(min=_SMALLEST_DIVISOR)
        factors = shares.sum(axis, keepdims=True) / sums_of_counts
        if np.abs(shares - factors * counts).max() <= _MOST_OFF_PROPORTION:
            return True
    return False
