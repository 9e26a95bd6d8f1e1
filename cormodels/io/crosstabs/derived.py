"""Leave out the rates that a statistical office prints among its counts, and say why."""

from collections.abc import Mapping

import numpy as np

from ...heuristics.rates import find_rates
from ...notices import warn
from ...phrasing import option, plural, show
from ..names import Label
from .dropping import names_to_drop
from .printed import PrintedTable, short_names

_MOST_EXPLAINED = 3  # rows in one warning; our judgement

Doubts = Mapping[Label, str]  # why a row may be a rate, by its label as it was printed


def without_rates(table: PrintedTable) -> tuple[PrintedTable, Doubts, Doubts]:
    """Return the table without its sure rates, and the doubts about its rows and its columns."""
    if np.isinf(table.values).any() or not table.values.size:  # which is refused later
        return table, {}, {}
    if _has_mostly_percent_signs(table):
        return table, {}, {}
    row_rates, column_rates = find_rates(
        table.values,
        short_names(table.row_labels),
        short_names(table.column_labels),
        is_unknown=table.is_suppressed,
    )
    row_doubts = _by_label(table, row_rates.doubtful)
    column_doubts = _by_label(table.T, column_rates.doubtful)
    table = _without_rows(table, row_rates.sure)
    table = _without_rows(table.T, column_rates.sure).T
    return table, row_doubts, column_doubts


def _has_mostly_percent_signs(table: PrintedTable) -> bool:
    """Whether it is a table of percentages. Beside counts, they have been left out already."""
    return bool(2 * table.has_percent_sign.sum() >= (table.values > 0).sum())


def _by_label(table: PrintedTable, evidence: Mapping[int, str]) -> Doubts:
    return {table.printed_row_labels[row]: text for row, text in evidence.items()}


def _without_rows(table: PrintedTable, evidence: Mapping[int, str]) -> PrintedTable:
    if not evidence:
        return table
    names = short_names(table.row_labels)
    warn(
        "rates-left-out",
        f"Left out {plural(len(evidence), table.noun)} of figures other than counts, which "
        "would distort the map: "
        f"{_explain(table, evidence)}.",
        place=[names[row] for row in evidence],
    )
    return table.take_rows(~np.isin(np.arange(len(names)), list(evidence)))


def warn_of_possible_rates(table: PrintedTable, doubts: Doubts) -> None:
    """Warn of the doubtful rows that were not left out for another reason."""
    evidence = {}
    for row, label in enumerate(table.printed_row_labels):
        if label in doubts:
            evidence[row] = doubts[label]
    if not evidence:
        return

    names = short_names(table.row_labels)
    drop = option("drop", names_to_drop(table, list(evidence)))
    warn(
        "possible-rates",
        f"Kept {plural(len(evidence), table.noun)} that may hold something other than counts: "
        f"{_explain(table, evidence)}.",
        mend="A rate or another derived figure distorts the map. To leave it out, pass "
        + drop
        + ".",
        place=[names[row] for row in evidence],
    )


def _explain(table: PrintedTable, evidence: Mapping[int, str]) -> str:
    names = short_names(table.row_labels)
    sentences = [f"{show(names[row])} {text}" for row, text in evidence.items()]
    if len(sentences) > _MOST_EXPLAINED:
        sentences[_MOST_EXPLAINED:] = [f"and {len(sentences) - _MOST_EXPLAINED:,} more"]
    return "; ".join(sentences)
