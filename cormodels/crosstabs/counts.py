"""From a printed table to its counts, each person once."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..heuristics.totals import chance_of_agreeing, find_subtotals, find_summaries, repeated_runs
from ..io import Label
from ..labels import is_base, is_summary
from ..notices import warn
from ..phrasing import listing
from ..tables import Origin
from .percentages import without_statistics
from .printed import PrintedTable, short_names

_TOTAL = re.compile(r"(?i)total|all|n|sample|gesamt|ensemble|")
_MOST_OVER = 1.05  # how far rounded or weighted counts may exceed their base


class _Margins(NamedTuple):
    """The rows that sum up the others, and the one among them that counts everybody."""

    totals: Array
    base: Array | None


def only_counts(table: PrintedTable) -> pd.DataFrame:
    """Leave out what is no count, and mark a table whose cells count people more than once."""
    shape, table = table.values.shape, without_statistics(without_statistics(table).T).T
    is_report = shape != table.values.shape or any(
        map(is_base, _innermost([*table.rows, *table.columns]))
    )
    down, across = _margins(table, is_report), _margins(table.T, is_report)
    _warn_of_totals(table, down.totals)
    _warn_of_totals(table.T, across.totals)
    bases = None if down.base is None else down.base[~across.totals]
    totals = None if across.base is None else across.base[~down.totals]
    table = table.take(~down.totals).T.take(~across.totals).T
    if min(table.values.shape) < 2:
        raise ValueError(
            "Without its totals and percentages, the table has under two rows or columns."
        )
    table = _with_zeros(_with_zeros(table, bases).T, totals).T

    origin = None
    if _are_percentages(table, bases):
        table, origin = _from_percentages(table, bases)
        totals = None
    if origin is None:
        origin = _overlap(table, bases, totals)
    frame = table.frame()
    if origin is not None:
        frame.attrs[Origin.KEY] = origin
    return frame


def _innermost(labels: Sequence[Label]) -> list[str]:
    return [next(filter(None, label[::-1]), "") for label in labels]


def _margins(table: PrintedTable, is_report: bool) -> _Margins:
    """Find the totals. In a table that `is_report`, by its other trimmings, labels are trusted."""
    own, across = _innermost(table.rows), _innermost(table.columns)
    is_sure = np.array(list(map(is_base, own)))
    is_signed = table.signed.sum(axis=1) > 0
    if 2 * is_signed.sum() > len(own):
        is_sure |= ~is_signed & (np.nan_to_num(table.values) > 0).all(axis=1)
    may_be = is_sure | np.array([bool(_TOTAL.fullmatch(name)) for name in own])
    labelled = may_be | np.array(list(map(is_summary, own)))
    counted = ~np.array([is_summary(name) or is_base(name) for name in across])
    totals = find_subtotals(table.values[:, counted], labelled)
    rest = np.flatnonzero(~totals)
    totals[rest] = find_summaries(table.values[rest], pd.Index(own)[rest], pd.Index(across))[0]
    inner = np.flatnonzero(~labelled & ~totals)
    if not len(inner):
        return _Margins(totals, None)

    # A base need not be a sum, since people skip questions or tick several answers.
    values, bases = np.nan_to_num(table.values), []
    sums = values[inner][:, counted].cumsum(axis=0)[1:]
    for i in np.flatnonzero(may_be).tolist():
        row, is_outer = values[i, counted], not inner[0] < i < inner[-1]
        is_largest = (row >= values[inner][:, counted]).all() or is_signed[inner].all()
        is_near = ((0.85 * row <= sums) & (sums <= row)).all(axis=1).any()
        is_trusted = is_sure[i] or is_report or is_signed[inner].all() or is_near
        if is_outer and (totals[i] or (is_largest and is_trusted)):
            totals[i] = True
            bases += [i] * (own.count(own[i]) == 1)
    bases.sort(key=lambda i: (bool(re.search("(?i)unweighted|effective", own[i])), not is_sure[i]))
    return _Margins(totals, values[bases[0]] if bases else None)


def _warn_of_totals(table: PrintedTable, totals: Array) -> None:
    names, sums = np.array(short_names(table.rows), object), np.nansum(table.values, axis=1)
    is_grand = np.isclose(sums, sums[~totals].sum(), rtol=0.01)
    for own, what in ((is_grand, "the total of the others"), (~is_grand, "a subtotal or a base")):
        if (totals & own).any():
            warn(
                "UNCODED",
                f"Left out the {table.noun} {listing(names[totals & own])}: it is {what}.",
            )


def _with_zeros(table: PrintedTable, totals: Array | None) -> PrintedTable:
    """Fill in the empty cells of each column whose total shows that they are 0."""
    if totals is None:
        return table
    is_zero = np.isnan(table.values) & (np.abs(np.nansum(table.values, axis=0) - totals) < 0.5)
    if is_zero.any():
        warn(
            "UNCODED",
            f"Took the empty cells and dashes as 0 where the totals agree: {is_zero.sum():,} in "
            "all.",
        )
    return replace(table, values=np.where(is_zero, 0, table.values))


def _are_percentages(table: PrintedTable, bases: Array | None) -> bool:
    known = table.values[~np.isnan(table.values)]
    are_fractions = bases is not None and bases.min() > 2 and known.max() <= 1 and (known % 1).any()
    return bool(are_fractions or table.signed[table.values > 0].all())


def _from_percentages(
    table: PrintedTable, bases: Array | None
) -> tuple[PrintedTable, Origin | None]:
    """Recover the counts from the columns' bases, or else say that there are none."""
    whole = 100 if table.signed.any() else 1
    by_row = np.abs(np.nansum(table.values, axis=1) / whole - 1).max() < 0.03
    if bases is None or by_row or (np.abs(bases - whole) <= 0.03 * whole).all():
        warn(
            "UNCODED",
            "The cells are percentages, so there is no test, and the masses are not those of the "
            "counts.",
        )
        return table, Origin("percentages")
    warn(
        "UNCODED",
        "The cells are percentages. They were multiplied by their columns' bases, and rounded.",
    )
    return replace(table, values=np.rint(table.values * bases / whole)), None


def _overlap(table: PrintedTable, bases: Array | None, totals: Array | None) -> Origin | None:
    """Mark a table that holds more counts than people."""
    values = np.nan_to_num(table.values)
    if (people := _people(values, table.rows, bases)) is not None:
        noun, people = "rows", 0  # so that no choice of columns gets a test
    elif (people := _people(values.T, table.columns, totals)) is not None:
        noun = "columns"
    else:
        return None
    warn(
        "UNCODED",
        f"The {noun} count the same people more than once, as several variables or multiple "
        "choices do. "
        "The map holds, but there is no test. For one, analyse one variable at a time.",
    )
    return Origin.of_crosstab(_MOST_OVER * people)


def _people(values: Array, labels: Sequence[Label], base: Array | None) -> float | None:
    """Return about how many people the rows count, if they count some of them twice."""
    if base is not None and values.sum() > _MOST_OVER * base.sum() + values.size / 2:
        return float(base.sum())
    if runs := repeated_runs(values, is_printed=True):
        return float(max(values[run].sum() for run in runs))
    # Under a banner, sums that are merely close will do: some people skip one of its questions.
    groups: dict[Label, list[int]] = {}
    for i, label in enumerate(labels):
        groups.setdefault(label[:-1], []).append(i)
    for pair in combinations([rows for rows in groups.values() if len(rows) > 1][:50], 2):
        first, second = ({labels[i][-1] for i in rows} for rows in pair)
        sums = [values[rows].sum(axis=0) for rows in pair]
        if first != second and chance_of_agreeing(*sums) < 0.02:
            return float(max(own.sum() for own in sums))
    return None
