"""Find the table in a grid: its header, its rows, and what merely stands around it."""

from collections.abc import Iterable

import numpy as np

from ..messages import listing, plural, show, warn
from .grid import Column, Grid, Table
from .numbers import is_number

_REACH = 100  # how many rows are looked at to tell titles and notes from data


def find_table(grid: Grid, header: int | None) -> Table:
    """Cut the table out of a grid. `header` counts from 1; all other rows here count from 0."""
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if not rows.size:
        raise ValueError(f"{grid.source} is empty.")
    if header is not None and header - 1 not in rows:
        raise ValueError(f"header={header} names an empty row of {grid.source}. Rows count from 1.")
    top = _find_header(grid, rows[:_REACH]) if header is None else header - 1
    body = _without_repeats(grid, top, _without_notes(grid, top, rows[rows > top]))
    if not body.size:
        raise ValueError(f"{grid.source} has no data under its header in row {top + 1}.")
    if grid.lengths is not None:
        _check_lengths(grid, grid.lengths, top, body)

    unbroken = body[-1] - body[0] + 1 == len(body)
    cut = [
        column.take(slice(body[0], body[-1] + 1) if unbroken else body) for column in grid.columns
    ]
    kept = [j for j, name in enumerate(grid.row(top)) if name or any(cut[j].texts)]
    names = unique_names({j: grid.columns[j][top] for j in kept})
    table = Table({name: cut[j] for name, j in zip(names, kept, strict=True)}, body + 1)
    if len(kept) == 1 and not unbroken:
        warn(
            f"Left out {plural(body[-1] - body[0] + 1 - len(body), 'empty row')} of the one column."
        )
    if header is None:
        _check_header([grid.columns[j][top] for j in kept], table, top)
    return table


def _quote(grid: Grid, rows: Iterable[int]) -> str:
    return listing((" ".join(filter(None, grid.row(row)))[:60] for row in rows), most=3)


def _find_header(grid: Grid, rows: np.ndarray) -> int:
    """Take the first row that names most of the columns; those above it are titles."""
    filled = grid.filled[rows]
    filled = filled[:, filled.any(axis=0)]
    complete = filled[:, 1:].all(axis=1)  # a cross-tab's corner may be empty
    sizes = filled.sum(axis=1)
    first = int((complete | (2 * sizes > np.quantile(sizes, 0.75, method="higher"))).argmax())
    rival = int(complete.argmax())
    if first < rival <= first + 10 and not any(map(is_number, grid.row(rows[rival]))):
        cells = [(column, column[rows[rival]]) for column in grid.columns]
        if all(column.holds(text).sum() == 1 for column, text in cells if text):
            if rows[rival] - rows[rival - 1] == 1:
                one, other = rows[first] + 1, rows[rival] + 1
                raise ValueError(
                    f"Row {one} of {grid.source} leaves columns unnamed, so the header could also "
                    f"be row {other}. Pass header={one} or header={other}."
                )
            first = rival  # an empty row sets the title apart
    if first:
        warn(
            f"Took row {rows[first] + 1} as the header and left out what stands above it: "
            f"{_quote(grid, rows[:first])}. Confirm with header={rows[first] + 1}, or name another."
        )
    return int(rows[first])


def _without_notes(grid: Grid, top: int, body: np.ndarray) -> np.ndarray:
    """Drop the last rows if they are remarks: new text at the left, and next to nothing else."""
    named = np.flatnonzero(grid.filled[np.append(top, body[:1])].any(axis=0))
    if len(named) < 2 or len(body) < 2:
        return body
    gaps = np.flatnonzero(np.diff(body) > 1)

    def is_note(i: int) -> bool:
        cells = np.flatnonzero(grid.filled[body[i]])
        column = grid.columns[cells[0]]
        text = column[body[i]]
        short = grid.lengths is not None and grid.lengths[body[i]] <= named[-1]
        apart = 0 < len(gaps) < len(body) / 2 and gaps[-1] < i and len(body) - gaps[-1] <= 10
        if short or apart:
            sparse = len(cells) <= min(2, len(named) - 1)
        else:
            sparse = len(cells) == 1 and cells[0] <= named[0]
        return bool(sparse and not is_number(text) and column.holds(text).sum() == 1)

    end = len(body)
    while end > max(1, len(body) - _REACH) and is_note(end - 1):
        end -= 1
    if end < len(body):
        warn(
            f"Left out the notes under the table, from row {body[end] + 1}: "
            f"{_quote(grid, body[end:])}."
        )
    return body[:end]


def _without_repeats(grid: Grid, top: int, body: np.ndarray) -> np.ndarray:
    """Drop copies of the header, which come of joining files or printing pages."""
    repeats = body
    for column in grid.columns:
        repeats = repeats[column.holds(column[top])[repeats]] if repeats.size else repeats
    # Names that also occur apart from one another are answers, in a file that has no header.
    named = (column for column in grid.columns if column[top])
    if not repeats.size or any(c.holds(c[top])[body].sum() > len(repeats) for c in named):
        return body
    warn(
        f"Left out the copies of the header in row {listing(repeats + 1)}. The rows after them "
        "were read as part of the same table."
    )
    return np.setdiff1d(body, repeats)


def _check_lengths(grid: Grid, lengths: np.ndarray, top: int, body: np.ndarray) -> None:
    """Refuse rows that run past the header, and warn of others whose cells may have shifted."""
    beyond = body[grid.filled[body, lengths[top] :].any(axis=1)]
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
            f"Expected {usual} cells in each row, but found another number in row "
            f"{listing(uneven + 1)}. Absent cells were taken to be the last ones, and missing: "
            "check that none has shifted."
        )


def unique_names(headings: dict[int, str]) -> list[str]:
    """Give every column a name of its own."""
    names: list[str] = []
    changes = []
    taken = set(headings.values())
    for j, heading in headings.items():
        stem = name = heading or (f"column_{j + 1}" if names else "label")
        copy = 1
        while name in names or (name != heading and name in taken):
            copy += 1
            name = f"{stem}_{copy}"
        if name != heading and names:
            changes.append(name)
        names.append(name)
    if changes:
        warn(f"Columns with an empty or repeated heading were named {listing(changes)}.")
    return names


def _check_header(headings: list[str], table: Table, top: int) -> None:
    """Warn if the header looks like data, or the first row of data like a header."""
    columns = [column.take(slice(1000)) for column in table.columns.values()]
    pairs = [(name, column.texts) for name, column in zip(headings, columns, strict=True) if name]
    # An answer may be its question's name, but then the others repeat it: "tea" and "no tea".
    repeats = [(name, [text for text in texts if name in text]) for name, texts in pairs]
    recurring = sum(set(texts) == {name} for name, texts in repeats)
    if all(map(is_number, headings)) or (all(headings) and 2 * recurring > len(headings)):
        warn(
            f"Row {top + 1} was taken as the header but looks like data: {listing(headings)}. "
            f"Add a row of column names above it, or confirm with header={top + 1}."
        )
    answers = [column for column in columns if 3 * len(column.texts) <= len(column.codes)]
    if len(answers) > 1 and all(map(_begins_oddly, answers)):
        warn(
            f"Row {table.rows[0]} was read as data but looks like a header: it holds "
            f"{show(answers[0][0][:60])}. If so, delete it or pass header={table.rows[0]}."
        )


def _begins_oddly(column: Column) -> bool:
    return bool(column[0]) and not is_number(column[0]) and column.holds(column[0]).sum() == 1
