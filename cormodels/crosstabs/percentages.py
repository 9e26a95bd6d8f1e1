"""Tell a printed table's counts from the percentages and other statistics beside them."""

import re
from collections.abc import Sequence

import numpy as np

from ..aliases import Array
from ..io import Label, joined
from ..labels import is_base, is_summary
from ..notices import warn
from ..phrasing import listing, plural
from .printed import PrintedTable

_SHARE = r"(?<!\d)(?<!\d )%|\b(per ?cent\w*|pct|share|expected|residual|index)\b"
_NOT_A_COUNT = re.compile(rf"(?i){_SHARE}")
_SUFFIX = re.compile(
    rf"(?i)(.*?)[\s_:,.-]*[(\[]?((?<![^\W_])(n|counts?|freq\w*|abs|#)"
    rf"|(?:(?:col\w*|row) ?)?(?:{_SHARE}))[)\].]?"
)
_COUNT = re.compile(r"(?i)count|frequency|anzahl|effectif|recuento|conteggio|contagem|aantal")
_AVERAGE = re.compile(
    r"(?i)(mean|average|avg|median|variance|nps|sd|se|st(andar)?d\.? ?(dev|err)\w*)\b( score.*|\W*)"
)


def without_statistics(table: PrintedTable) -> PrintedTable:
    """Keep one row for each label, its counts; and leave out rows of percentages and means."""
    stems, statistics = _split_labels(table.rows)
    groups: dict[Label, list[int]] = {}
    for i, stem in enumerate(stems):
        groups.setdefault(stem, []).append(i)
    filled = ~np.isnan(table.values)
    is_fraction = (np.nan_to_num(table.values) % 1 != 0).any(axis=1)
    marked = (table.signed | ~filled).all(axis=1) & filled.any(axis=1)
    marked |= np.array([bool(_NOT_A_COUNT.search(text)) for text in statistics])
    is_total = np.array([is_summary(joined(stem)) or is_base(stem[-1]) for stem in stems])
    other = marked & ((~marked & ~is_total).sum() > 1)  # a table of percentages alone stays
    named = np.array([bool(_AVERAGE.fullmatch(joined(stem[-1:]))) for stem in stems])
    # "Average" is also an answer, so it must stand at the end, and be no whole number.
    is_last = np.logical_and.accumulate((named | marked | is_total)[::-1])[::-1]
    is_plain = np.array([stem[-1].casefold() in ("average", "mean", "se", "sd") for stem in stems])
    other |= named & is_last & (~is_plain | (is_fraction & ~is_fraction[~named & ~marked].any()))
    for size in {len(rows) for rows in groups.values()} - {1}:
        places = np.array([rows for rows in groups.values() if len(rows) == size]).T
        other[places] = _derived(table.values, places, marked, statistics, is_total)[:, None]
    if other.any():
        names = (joined([*stems[i][-1:], statistics[i]]) for i in np.flatnonzero(other).tolist())
        warn(
            "UNCODED",
            f"Left out {plural(other.sum(), table.noun)} of percentages or other statistics, and "
            f"kept the counts: see {listing(names, 3)}.",
        )
    return table.take(~other, stems)


def _split_labels(labels: Sequence[Label]) -> tuple[Sequence[Label], Sequence[str]]:
    """Part each label from its statistic, which has a level of its own or is as in "Tea (%)"."""
    for k, level in enumerate(zip(*labels, strict=True)):
        stems = [(*label[:k], *label[k + 1 :]) for label in labels]
        is_named = any(_NOT_A_COUNT.search(text) or _COUNT.fullmatch(text) for text in set(level))
        if is_named and 1 < len(set(stems)) < len(stems) > len(set(level)):
            return stems, level
    stems, statistics = [], []
    for label in labels:
        match = _SUFFIX.fullmatch(label[-1])
        stem = (*label[:-1], match[1]) if match else label
        stems.append(stems[-1] if match and not match[1] and stems else stem)
        statistics.append(match[2] if match else "")
    if len(set(stems)) < len(stems) and any(map(_NOT_A_COUNT.search, statistics)):
        return stems, statistics
    return labels, [""] * len(labels)


def _derived(
    values: Array, places: Array, marked: Array, statistics: Sequence[str], is_total: Array
) -> Array:
    """Say which of the rows that share a label are derived from another.

    `places` has a row for each of them, and a column for each label.
    """
    tables = np.nan_to_num(values[places])
    is_share = marked[places].any(axis=1) | np.array(
        [_are_shares(own, ~is_total[places[0]]) for own in tables]
    )
    first = int(is_share.argmin())
    for k, own in enumerate(tables):
        is_named = statistics[places[k, 0]] != statistics[places[first, 0]]
        is_share[k] = k != first and (is_share[k] or is_named or _in_proportion(own, tables[first]))
    return is_share


def _are_shares(table: Array, parts: Array) -> bool:
    """Whether the cells are fractions, or add up to 100 in every column."""
    adds_up = np.abs(table[parts].sum(axis=0) - 100).max() <= len(table) / 2
    return bool(adds_up or (table.max() <= 1 and (table % 1).any()))


def _in_proportion(shares: Array, counts: Array) -> bool:
    """Whether the first are the second over a base for each row, or for each column."""
    for axis in (0, 1) if len(counts) > 1 else ():
        factor = shares.sum(axis, keepdims=True) / counts.sum(axis, keepdims=True).clip(1e-9)
        if np.abs(shares - factor * counts).max() <= 1:
            return True
    return False
