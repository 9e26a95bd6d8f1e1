"""Leave out what stands under a table: notes, and totals under respondents' answers."""

import re
from collections.abc import Sequence

import numpy as np

from ..labels import is_summary
from ..notices import warn
from ..phrasing import listing
from .contents import SAMPLED, Contents
from .grid import CellGrid, Column
from .numbers import is_number

_REACH = 100  # how many rows may be notes
_MOST_TOTALS = 8
_STATISTIC = re.compile(
    r"(?i)(n|counts?|averages?|avg|median|mode|min(imum)?|max(imum)?|sd|st(andar)?d\W*(dev|err)\w*"
    r"|valid|missing|%.*|percent\w*|responses|anzahl|mittelwert|moyenne|media)\W*"
)


def without_notes(grid: CellGrid, header: Sequence[int], body: np.ndarray) -> np.ndarray:
    """Drop the last rows if they are remarks: new text at the left, and next to nothing else."""
    named = np.flatnonzero(grid.filled[np.append(header, body[:1])].any(axis=0))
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
            "UNCODED",
            f"Left out the notes under the table, from row {body[end] + 1}: "
            f"{grid.quote(body[end:])}.",
        )
    return body[:end]


def without_totals(grid: CellGrid, top: int, body: np.ndarray) -> np.ndarray:
    """Drop the last rows if they sum up the answers above them. A cross-tab keeps its totals."""
    if len(body) < 6 or len(grid.columns) < 2:
        return body
    most = min(_MOST_TOTALS, len(body) // 3)
    contents = [Contents.of(column, body[:-most][:SAMPLED]) for column in grid.columns]
    takes_sums, end = _are_respondents(grid.columns[0][top], contents), len(body)
    for i in range(len(body) - 1, len(body) - most - 1, -1):
        cells = [column.written(body[i : i + 1])[0] for column in grid.columns]
        words = [
            (text, own)
            for text, own in zip(cells, contents, strict=True)
            if text and _value(text) is None
        ]
        if any(text in own.counts for text, own in words):
            break
        is_labelled = any(is_summary(text) or _STATISTIC.fullmatch(text) for text, _ in words)
        if len(words) <= 1 and _sums_up(grid, contents, body[:i], cells, is_labelled, takes_sums):
            end = i
        elif not is_labelled:  # a median or a maximum goes only with a total above it
            break
    if end < len(body):
        warn(
            "UNCODED",
            f"Left out row {listing(body[end:] + 1)}, which sums up the answers above it: "
            f"{grid.quote(body[end:])}.",
        )
    return body[:end]


def _are_respondents(corner: str, contents: Sequence[Contents]) -> bool:
    """Whether a table holds anything that a cross-tab would not."""
    worded = [own.are_answers and not own.are_measures for own in contents]
    coded = [own.are_answers and len(own.counts) <= 11 <= own.n_rows for own in contents]
    signed = (text.startswith("-") and is_number(text) for own in contents for text in own.counts)
    is_id = re.search(
        r"(?i)(?<![a-z])(id|name|respondent|person|case|subject|participant)\b", corner
    )
    has_no_labels = any(not text.isdigit() for text in contents[0].counts if is_number(text))
    is_coded = bool(corner) and 2 * sum(coded) >= len(coded)
    return any(worded) or is_coded or bool(is_id) or has_no_labels or any(signed)


def _sums_up(
    grid: CellGrid,
    contents: Sequence[Contents],
    above: np.ndarray,
    cells: Sequence[str],
    is_labelled: bool,
    takes_sums: bool,
) -> bool:
    """Whether a row's numbers are the means, counts or sums of the columns above it."""
    numbers = {j: value for j, text in enumerate(cells) if (value := _value(text)) is not None}
    new = [j for j in numbers if cells[j] not in contents[j].counts]
    if cells[0] and not is_labelled and not any(contents[j].are_answers for j in new):
        return False
    found = 0
    for j in new:
        values = _values(grid.columns[j], above)
        known, rounding = (
            values[~np.isnan(values)],
            0.501 * 0.1 ** len(re.sub(r"^[^.,]*.?", "", cells[j])),
        )
        is_mean = (
            len(known) and numbers[j] % 1 and abs(numbers[j] - known.mean()) <= rounding + 1e-9
        )
        is_sum = np.isclose(
            numbers[j], [known.sum(), grid.filled[above, j].sum(), len(above)]
        ).any()
        is_misfit = contents[j].are_answers and not contents[j].are_measures
        is_misfit |= bool(is_labelled and numbers[j] % 1 and not (known % 1).any())
        found += bool(is_mean or (takes_sums and (is_sum or is_misfit)))
    return (
        2 * found > len(new)
        and (is_labelled or found > 1 or sum(map(bool, cells)) == 1)
        and (is_labelled or 2 * found >= len(numbers))
    )


def _value(text: str) -> float | None:
    match = re.fullmatch(r"(?i)(?:n ?= ?)?(-?\d+(?:[.,]\d+)?) ?%?", text)
    return float(match[1].replace(",", ".")) if match else None


def _values(column: Column, rows: np.ndarray) -> np.ndarray:
    if column.numbers is not None:
        return column.numbers[rows]
    return np.array(list(map(_value, column.texts)), float)[column.codes[rows]]
