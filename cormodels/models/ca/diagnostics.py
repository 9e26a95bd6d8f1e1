"""Tables that can be analysed, but whose analysis is not what was meant."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...exceptions import DesignWarning
from ...heuristics import lexicon
from ...heuristics.totals import find_summaries, looks_like_percentages, repeated_runs
from ...notices import Notice, warn
from ...phrasing import listing, option, show
from .layout import TableLayout
from .table import LabelledTable, is_doubled

# These are our judgement.
_EARLIEST_YEAR = 1800  # with the next, the years that a table of counts may well be about
_LATEST_YEAR = 2200
_FEWEST_EVEN_STEPS = 4  # fewer equal steps, unless they are steps of 1, may be chance
_MOST_CELLS_OF_BANNER = 100_000  # a banner is made to be printed, so a larger table is none


def warn_of_summaries(table: LabelledTable, *, noun: str, is_percentages: bool) -> None:
    """Warn of rows that seem to be no data: totals, bases and the like, or percentages.

    `noun` is what the user calls these rows, and `is_percentages` whether the table is already
    known to hold percentages.
    """
    if not table.is_dense:
        return
    is_total, is_labelled_summary = find_summaries(table.values, table.index, table.columns)
    if is_total.any():
        totals = table.index[is_total]
        warn(
            "total-in-table",
            f"The {noun} {listing(totals)} is the sum of the others.",
            mend="If it is a total, it counts everything twice. Drop it from the table, or keep it "
            "out of the axes with " + option(f"supplementary_{noun}s", list(totals)) + ".",
            place=totals,
        )
    if is_labelled_summary.any():
        summaries = table.index[is_labelled_summary]
        warn(
            "summary-in-table",
            f"The {noun} {listing(summaries)} is analysed like any other, but its label suggests a "
            "summary, such as a total or a base.",
            mend=(
                "If it is one, it distorts the map. Drop it from the table, or keep it out of the "
                "axes with " + option(f"supplementary_{noun}s", list(summaries)) + "."
            ),
            place=summaries,
        )
    if not is_percentages and _rows_seem_percentages(table):
        warn(
            "table-of-percentages",
            f"Every {noun} sums to about 100.",
            mend=(
                "If the cells are percentages, the tests and standard errors do not hold, since "
                f"they need counts. To get counts, multiply each {noun} by its number of "
                "respondents, and divide by 100."
            ),
        )


def is_mended(notice: Notice, layout: TableLayout) -> bool:
    """Whether a warning is of rows or columns that are no data, and that are no longer active."""
    if notice.code not in ("total-in-table", "summary-in-table", "labels-as-counts"):
        return False
    active_labels = {*layout.active_row_labels, *layout.T.active_row_labels}
    return active_labels.isdisjoint(notice.place)


def _rows_seem_percentages(table: LabelledTable) -> bool:
    """Whether every row sums to 100, apart from any column of totals."""
    if is_doubled(table):  # its rows have equal sums by construction
        return False
    is_total_column, _ = find_summaries(table.values.T, table.columns, table.index)
    return looks_like_percentages(table.values[:, ~is_total_column])


def warn_of_label_column(table: LabelledTable) -> None:
    """Warn if the rows have no labels, and the first column looks like them."""
    name = table.columns[0]
    rows_are_only_numbered = table.index.dtype.kind == "i" and table.index.name is None
    if not (table.is_dense and rows_are_only_numbered and isinstance(name, str)):
        return
    first_column = table.values[:, 0]
    if len(set(first_column)) < len(first_column):  # labels would not repeat
        return
    if not (lexicon.ROW_LABEL_COLUMN.matches(name) or _run_like_labels(first_column)):
        return

    as_typed = (int(value) if value % 1 == 0 else value for value in first_column)
    warn(
        "labels-as-counts",
        f"The column {show(name)} is analysed as counts, but looks like the rows' labels: "
        f"{listing(as_typed, 3)}.",
        mend=f"If so, pass table.set_index({show(name)}).",
        place=[name],
    )


def _run_like_labels(values: Array) -> bool:
    """Whether numbers are years in order, or rise or fall in even steps, as counts seldom do."""
    steps = np.diff(values)
    is_sorted = len(steps) > 1 and (np.all(steps > 0) or np.all(steps < 0))
    if not is_sorted:
        return False
    if values.min() >= _EARLIEST_YEAR and values.max() <= _LATEST_YEAR:
        return True
    if not np.allclose(steps, steps[0]):
        return False
    return abs(steps[0]) == 1 or len(steps) >= _FEWEST_EVEN_STEPS


class BannerRuns(NamedTuple):
    """Two runs of rows, or of columns, whose sums show that they count the same people.

    A *banner* is the market researcher's table with several variables side by side, such as
    Men, Women, Young, Old. Men and Women then add up as Young and Old do.
    """

    noun: str  # "rows" or "columns"
    first: pd.Index  # the labels of one run
    second: pd.Index


def find_banner(table: LabelledTable) -> BannerRuns | None:
    """Return the evidence that a table is a banner, if there is any."""
    if not table.is_dense or table.cells.size > _MOST_CELLS_OF_BANNER:
        return None
    for noun, side in (("columns", table.T), ("rows", table)):
        runs = repeated_runs(side.values)
        if runs is not None:
            first, second = runs
            return BannerRuns(noun, side.index[first], side.index[second])
    return None


def warn_of_banner(table: LabelledTable) -> None:
    """Warn of a table that seems to be several variables' tables, side by side."""
    if table.cells.max() == 1:  # an indicator matrix is meant to be so
        return
    runs = find_banner(table)
    if runs is None:
        return
    warn(
        "banner-table",
        f"The {runs.noun} {listing(runs.first, 3)} add up as {listing(runs.second, 3)} do, so they "
        "are taken as several variables that count the same people. The map holds, but there is no "
        "test.",
        mend="To get a test, analyse one variable at a time.",
        place=[*runs.first, *runs.second],
    )


def warn_of_disconnected_blocks(table: LabelledTable) -> None:
    """Warn if the table falls into blocks that share no row or column."""
    # The nodes of the graph are the rows and then the columns, and each filled cell joins two.
    is_filled = scipy.sparse.csr_array(table.values > 0)
    graph = scipy.sparse.bmat([[None, is_filled], [is_filled.T, None]])
    n_blocks, block_of_node = scipy.sparse.csgraph.connected_components(graph, directed=False)
    if n_blocks == 1:
        return

    is_in_smallest = block_of_node == np.bincount(block_of_node).argmin()
    n_rows = len(table.index)
    rows = table.index[is_in_smallest[:n_rows]]
    columns = table.columns[is_in_smallest[n_rows:]]
    warn(
        "disconnected-table",
        f"The table falls into {n_blocks:,} disconnected blocks, so its first axis only tells "
        f"them apart, whatever the counts. The smallest has the rows {listing(rows, 4)} and the "
        f"columns {listing(columns, 4)}.",
        mend="No row has counts in the columns of another block, so analyse each block separately.",
        place=[*rows, *columns],
        category=DesignWarning,
    )
