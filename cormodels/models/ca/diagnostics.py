"""Tables that can be analysed, but whose analysis is not what was meant."""

import re

import numpy as np
import scipy

from ...exceptions import DesignWarning
from ...heuristics.totals import repeated_runs
from ...notices import warn
from ...phrasing import listing, show
from .table import LabelledTable

_LABEL_NAMES = re.compile(
    r"(?i)label|unnamed: \d+||id|index|year|wave|code|age|price|size|.*[ _]id"
)


def numeric_labels(table: LabelledTable) -> list[str]:
    """Warn if the rows have no labels, and the first column looks like them."""
    name = table.columns[0]
    if not (table.is_dense and isinstance(name, str) and table.index.dtype.kind == "i"):
        return []
    first, steps = table.values[:, 0], np.diff(table.values[:, 0])
    if len(set(first)) < len(first) or table.index.name is not None:
        return []
    in_order = len(steps) > 1 and (np.all(steps > 0) or np.all(steps < 0))
    are_years = in_order and first.min() >= 1800 and first.max() <= 2200
    is_grid = in_order and np.allclose(steps, steps[0]) and (abs(steps[0]) == 1 or len(steps) > 3)
    if not (_LABEL_NAMES.fullmatch(name) or are_years or is_grid):
        return []
    examples = listing((int(value) if value % 1 == 0 else value for value in first), 3)
    message = (
        f"The column {show(name)} is analysed as counts, but looks like the rows' labels: "
        f"{examples}. If so, pass table.set_index({show(name)})."
    )
    return [warn("UNCODED", message)]


def banner(table: LabelledTable) -> str | None:
    """Name two runs of rows, or of columns, whose sums show that they are the same people."""
    for noun, side in (("columns", table.T), ("rows", table)) if table.is_dense else ():
        if side.cells.size <= 100_000 and (runs := repeated_runs(side.values)):
            first, second = (listing(side.index[run], 3) for run in runs)
            return f"The {noun} {first} add up as {second} do"
    return None


def stacked_variables(table: LabelledTable) -> list[str]:
    """Warn of a table that seems to be several variables' tables, side by side."""
    if table.cells.max() == 1 or not (found := banner(table)):  # an indicator matrix is meant so
        return []
    message = (
        f"{found}, so they are taken as several variables that count the same people. The map "
        "holds, but there is no test. For one, analyse one variable at a time."
    )
    return [warn("UNCODED", message)]


def disconnected(table: LabelledTable) -> list[str]:
    """Warn if the table falls into blocks that share no row or column."""
    filled = scipy.sparse.csr_array(table.values > 0)
    graph = scipy.sparse.bmat([[None, filled], [filled.T, None]])
    n_blocks, block = scipy.sparse.csgraph.connected_components(graph, directed=False)
    if n_blocks == 1:
        return []
    rows, columns = np.split(block == np.bincount(block).argmin(), [len(table.index)])
    message = (
        f"The table falls into {n_blocks:,} disconnected blocks, so its first axis only tells "
        "them apart, whatever the counts. The smallest has the rows "
        f"{listing(table.index[rows], 4)} and the columns {listing(table.columns[columns], 4)}. "
        "Analyse each block separately."
    )
    return [warn("UNCODED", message, category=DesignWarning)]
