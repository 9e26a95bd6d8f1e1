"""Find the table in a grid: its header, its rows, and what merely stands around it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..notices import warn
from ..phrasing import listing, plural
from .footer import without_notes, without_totals
from .grid import CellGrid, FoundTable
from .header import check_header, find_header
from .names import name_columns


def find_table(grid: CellGrid, given: Sequence[int] | None) -> FoundTable:
    """Cut the table out of a grid. The `given` header counts from 1; all other rows from 0."""
    rows = filled_rows(grid, given)
    header = find_header(grid, rows) if given is None else [row - 1 for row in given]
    body = without_notes(grid, header, rows[rows > header[-1]])
    body = without_totals(grid, header[0], _without_repeats(grid, header, body))
    if not body.size:
        raise ValueError(f"{grid.source} has no data under its header in row {header[-1] + 1}.")
    check_lengths(grid, header, body)
    if merged := [grid.columns[j][i] for i, j in sorted(grid.merged) if i > header[-1]]:
        values = listing(dict.fromkeys(merged), most=3)
        warn(
            "UNCODED",
            f"Repeated the value of cells merged over several rows in each of them: {values}.",
        )

    unbroken = body[-1] - body[0] + 1 == len(body)
    cut = [
        column.take(slice(body[0], body[-1] + 1) if unbroken else body) for column in grid.columns
    ]
    headings = {j: tuple(column[i] for i in header) for j, column in enumerate(grid.columns)}
    headings = {j: own for j, own in headings.items() if any(own) or any(cut[j].texts)}
    names, questions = name_columns(headings)
    table = FoundTable(
        {name: cut[j] for name, j in zip(names, headings, strict=True)}, body + 1, questions
    )
    if len(names) == 1 and not unbroken:
        warn(
            "UNCODED",
            f"Left out {plural(body[-1] - body[0] + 1 - len(body), 'empty row')} of the one "
            "column.",
        )
    if len(header) > 1:
        return _with_ticks(table)
    if given is None:
        check_header([own[0] for own in headings.values()], table, header[0])
    return table


def filled_rows(grid: CellGrid, header: Sequence[int] | None) -> np.ndarray:
    """Return the rows that hold anything, which must include a header that was given."""
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if not rows.size:
        raise ValueError(f"{grid.source} is empty.")
    for row in header or ():
        if row - 1 not in rows:
            raise ValueError(
                f"header={row} names an empty row of {grid.source}. Rows count from 1."
            )
    return rows


def _with_ticks(table: FoundTable) -> FoundTable:
    """Turn each column that holds the option in its heading, or nothing, into yes and no."""
    boxes = {}
    for name, column in table.columns.items():
        texts, heading = set(column.texts[:9]), table.questions.get(name, name)
        option = re.escape(" ".join(max(texts).split()))
        if texts == {"", max(texts)} == set(column.texts) and re.search(
            f"[-:?] {option}$", heading
        ):
            boxes[name] = column.respelt(lambda text: "yes" if text else "no")
    if boxes:
        warn(
            "UNCODED",
            f"Read the tick boxes {listing(boxes, 3)} as yes or no. One who skipped the question "
            "cannot be told from one who ticked nothing.",
        )
    return replace(table, columns=table.columns | boxes)


def _without_repeats(grid: CellGrid, header: Sequence[int], body: np.ndarray) -> np.ndarray:
    """Drop copies of the header, which come of joining files or printing pages."""
    top, repeats = header[0], body
    for column in grid.columns:
        repeats = repeats[column.holds(column[top])[repeats]] if repeats.size else repeats
    # Names that also occur apart from one another are answers, in a file that has no header.
    named = (column for column in grid.columns if column[top] and len(header) == 1)
    if not repeats.size or any(c.holds(c[top])[body].sum() > len(repeats) for c in named):
        return body
    warn(
        "UNCODED",
        f"Left out the copies of the header in row {listing(repeats + 1)}. The rows after them "
        "were read as part of the same table.",
    )
    copies = [
        i + row - top
        for i in repeats
        for row in header
        if i + row - top <= body[-1] and grid.row(i + row - top) == grid.row(row)
    ]
    return np.setdiff1d(body, copies)


def check_lengths(grid: CellGrid, header: Sequence[int], body: np.ndarray) -> None:
    """Refuse rows that run past the header, and warn of others whose cells may have shifted."""
    if (lengths := grid.lengths) is None:
        return
    top = max(header, key=lengths.__getitem__)
    beyond = body[grid.filled[:, lengths[top] :].sum(axis=1)[body] > 0]
    if beyond.size:
        mend = "Put quotes around cells that hold the separator, or check separator= and header=."
        if len(beyond) == len(body):
            mend = f"If the rows begin with labels, begin the header with a separator. {mend}"
        raise ValueError(
            f"Row {beyond[0] + 1} of {grid.source} has {lengths[beyond[0]]} cells, but the header "
            f"in row {top + 1} has {lengths[top]}. {mend}"
        )
    named = np.flatnonzero(grid.filled[top])[-1] + 1
    usual = max(np.bincount(lengths[body]).argmax(), named)
    uneven = body[lengths[body] != usual]
    if uneven.size:
        warn(
            "UNCODED",
            f"Expected {usual} cells in each row, but found another number in row "
            f"{listing(uneven + 1)}. Absent cells were taken to be the last ones, and missing: "
            "check that none has shifted.",
        )
