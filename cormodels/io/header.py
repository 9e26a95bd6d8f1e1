"""Find the rows of a grid that head its columns. Rows count from 0, but in messages."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..labels import is_non_answer
from ..notices import warn
from ..phrasing import listing, show
from .contents import SAMPLED, Contents, is_measure
from .grid import CellGrid, Column, FoundTable
from .names import is_filler
from .numbers import is_number

_REACH = 100  # how many rows may stand above the header
_MOST_ROWS = 3


def find_header(grid: CellGrid, rows: np.ndarray) -> list[int]:
    """Take the first row that names most columns, and its neighbours if they name them too."""
    main, rival = _main_row(grid, rows[:_REACH])
    first = last = main
    while 0 < first > last - _MOST_ROWS + 1 and _heads_groups(grid, *rows[first - 1 : first + 1]):
        first -= 1
    while last - first + 1 < _MOST_ROWS and _is_subheader(
        grid, rows[first : last + 1], rows[last + 1 :]
    ):
        last += 1
    if rival > last:
        one, other = rows[main] + 1, rows[rival] + 1
        raise ValueError(
            f"Row {one} of {grid.source} leaves columns unnamed, so the header could also be row "
            f"{other}. Pass header={one} or header={other}, or header=[{one}, {other}] for both."
        )
    header = rows[first : last + 1].tolist()
    if first or last > first:
        numbers = [row + 1 for row in header]
        title = f" and left out what stands above it: {grid.quote(rows[:first])}" * bool(first)
        warn(
            "UNCODED",
            f"Took row{'s' * (last > first)} {listing(numbers)} as the header{title}. "
            f"Confirm with header={numbers if last > first else numbers[0]}, or name another.",
        )
    return header


def _main_row(grid: CellGrid, rows: np.ndarray) -> tuple[int, int]:
    """Return the place in `rows` of the first that names most columns, and of any rival."""
    filled = grid.filled[rows]
    filled = filled[:, filled.any(axis=0)]
    complete = filled[:, 1:].all(axis=1)  # a cross-tab's corner may be empty
    sizes = filled.sum(axis=1)
    first = int((complete | (2 * sizes > np.quantile(sizes, 0.75, method="higher"))).argmax())
    rival = int(complete.argmax())
    if first < rival <= first + 10 and not any(map(is_number, grid.row(rows[rival]))):
        cells = [(column, column[rows[rival]]) for column in grid.columns]
        if all(column.holds(text).sum() == 1 for column, text in cells if text):
            is_apart = rows[rival] - rows[rival - 1] > 1  # an empty row sets a title apart
            return rival if is_apart else first, rival
    return first, first


def _heads_groups(grid: CellGrid, upper: int, lower: int) -> bool:
    """Whether a row's cells each stand over a run of the columns below, as a banner's do."""
    above, below = grid.filled[upper], grid.filled[lower]
    if lower - upper > 1 or above.sum() < 2:
        return False
    names = [name for name in grid.row(lower) if name]
    if (above & ~below)[1:].any() or len(set(names)) < len(names):
        return True
    has_gap = np.diff(np.flatnonzero(above)).max() > 1
    return has_gap and above[1:].sum() > 1 and not any(map(is_measure, grid.row(upper)))


def _is_subheader(grid: CellGrid, header: np.ndarray, rows: np.ndarray) -> bool:
    """Whether the first of `rows` goes on heading the columns: its cells do not belong in them."""
    if len(rows) < 3 or rows[0] - header[-1] > 1:
        return False
    texts, above = grid.row(rows[0]), grid.row(header[-1])
    if not any(texts[1:]):  # pandas gives the name of the row labels a line of its own
        return len(header) > 1 and not grid.filled[header, 0].any()
    below = rows[1 + (len(rows) > 4) : SAMPLED]  # the next row may be a heading too
    j = int(grid.filled[header[0]].argmax())
    copies = np.flatnonzero(
        np.array(grid.columns[j].written(below), object) == grid.row(header[0])[j]
    )
    below = below[: copies[0]] if len(copies) else below  # in a joined file the header recurs
    kinds, foreign = Counter[str](), []
    for j, (column, text) in enumerate(zip(grid.columns, texts, strict=True)):
        is_unnamed = j > 0 and above[j] in ("", above[j - 1])
        kind = _kind_of_cell(text, Contents.of(column, below), is_unnamed)
        kinds[kind] += 1
        if kind in ("over numbers", "over answers"):
            foreign.append(text)
            kinds["names"] += is_unnamed
        if kinds["belongs"] > len(texts) / 5:
            return False
    if not foreign or 4 * kinds["belongs"] > len(foreign):
        return False
    if len(foreign) + kinds["id left out"] < 2:
        return False
    is_varied = len(set(foreign)) > 1 and kinds["over numbers"]
    sentences = sum(len(text.split()) > 3 or text.endswith("?") for text in set(foreign))
    is_worded = all(map(is_filler, foreign)) or (sentences > 1 and all(texts))
    return bool(is_varied or is_worded or kinds["id left out"] or kinds["names"])


def _kind_of_cell(text: str, below: Contents, is_unnamed: bool) -> str:
    if not text:
        return "id left out" if below.are_ids else ""
    if below.tick == text:  # a tick box is headed by the option that it holds
        return "over answers" if is_unnamed else ""
    if text in below.counts or (below.are_measures and is_measure(text)):
        return "belongs"
    if is_non_answer(text) or not re.search(r"[^\W\d]", text) or text.startswith("#"):
        return ""
    return "over numbers" if below.are_measures else "over answers" if below.are_answers else ""


def check_header(headings: Sequence[str], table: FoundTable, top: int) -> None:
    """Warn if the header looks like data, or the first row of data like a header."""
    columns = [column.take(slice(1000)) for column in table.columns.values()]
    pairs = [(name, column.texts) for name, column in zip(headings, columns, strict=True) if name]
    # An answer may be its question's name, but then the others repeat it: "tea" and "no tea".
    repeats = [(name, [text for text in texts if name in text]) for name, texts in pairs]
    recurring = sum(set(texts) == {name} for name, texts in repeats)
    if all(map(is_number, headings)) or (all(headings) and 2 * recurring > len(headings)):
        warn(
            "UNCODED",
            f"Row {top + 1} was taken as the header but looks like data: {listing(headings)}. "
            f"Add a row of column names above it, or confirm with header={top + 1}.",
        )
    answers = [column for column in columns if 3 * len(column.texts) <= len(column.codes)]
    if len(answers) > 1 and all(map(_begins_oddly, answers)):
        warn(
            "UNCODED",
            f"Row {table.rows[0]} was read as data but looks like a header: it holds "
            f"{show(answers[0][0][:60])}. If so, pass header=[{top + 1}, {table.rows[0]}].",
        )


def _begins_oddly(column: Column) -> bool:
    return bool(column[0]) and not is_number(column[0]) and column.holds(column[0]).sum() == 1
