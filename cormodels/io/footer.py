"""Leave out what stands under a table: notes, and totals under respondents' answers."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..labels import is_summary
from ..messages import listing, warn
from .contents import SAMPLED, Contents
from .grid import Column, Grid
from .numbers import is_number

_REACH = 100  # how many rows may be notes
_MOST_TOTALS = 8
_STATISTIC = re.compile(
    r"(?i)(n|counts?|averages?|avg|median|mode|min(imum)?|max(imum)?|sd|st(an)?d.*|valid|missing"
    r"|%|percent\w*|responses|anzahl|mittelwert|moyenne|media)\W*"
)


def without_notes(grid: Grid, header: Sequence[int], body: np.ndarray) -> np.ndarray:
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
            f"Left out the notes under the table, from row {body[end] + 1}: "
            f"{grid.quote(body[end:])}."
        )
    return body[:end]


def without_totals(grid: Grid, top: int, body: np.ndarray) -> np.ndarray:
    """Drop the last rows if they sum up the answers above them. A cross-tab keeps its totals."""
    if len(body) < 6 or len(grid.columns) < 2:
        return body
    most = min(_MOST_TOTALS, len(body) // 3)
    contents = [Contents.of(column, body[:-most][:SAMPLED]) for column in grid.columns]
    if not _are_respondents(grid.columns[0][top], contents):
        return body
    end = len(body)
    while end > len(body) - most and _sums_up(grid, contents, body[: end - 1], body[end - 1]):
        end -= 1
    if end < len(body):
        warn(
            f"Left out row {listing(body[end:] + 1)}, which sums up the answers above it: "
            f"{grid.quote(body[end:])}."
        )
    return body[:end]


def _are_respondents(corner: str, contents: Sequence[Contents]) -> bool:
    """Whether a table holds anything that a cross-tab would not."""
    worded = [own.are_answers and not own.are_measures for own in contents]
    coded = [own.are_answers and len(own.counts) <= 11 <= own.n_rows for own in contents]
    signed = (text.startswith("-") and is_number(text) for own in contents for text in own.counts)
    is_id = re.search(r"(?i)(?<![a-z])(id|respondent|person|case|subject|participant)\b", corner)
    has_no_labels = any(not text.isdigit() for text in contents[0].counts if is_number(text))
    is_coded = bool(corner) and 2 * sum(coded) >= len(coded)
    return any(worded) or is_coded or bool(is_id) or has_no_labels or any(signed)


def _sums_up(grid: Grid, contents: Sequence[Contents], above: np.ndarray, row: int) -> bool:
    """Whether a row is labelled as a total, or holds numbers that no respondent could give."""
    kinds = Counter[str]()
    for column, own in zip(grid.columns, contents, strict=True):
        (text,) = column.written(np.array([row]))
        if is_number(text) and text not in own.counts:
            is_odd = own.are_answers and (not own.are_measures or _adds_up(column, above, text))
            kinds["odd" if is_odd else "number"] += 1
        elif is_number(text):
            kinds["code"] += 1
        elif text in own.counts:
            return False
        elif len(text) < 40 and (is_summary(text) or _STATISTIC.fullmatch(text)):
            kinds["label"] += 1
        elif text:
            kinds["word"] += 1
    if kinds["label"]:
        return kinds["word"] <= kinds["odd"] and kinds["odd"] + kinds["number"] + kinds["code"] > 0
    return kinds["odd"] >= 2 and not kinds["code"] and kinds["word"] <= 1


def _adds_up(column: Column, rows: np.ndarray, text: str) -> bool:
    """Whether a number is the count or the sum of a column of codes."""
    codes = [int(cell) for cell in column.written(rows) if cell.isdecimal()]
    return text in (str(len(codes)), str(sum(codes)))
