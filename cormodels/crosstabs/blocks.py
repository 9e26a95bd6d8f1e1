"""Find the tables on a sheet: each is some rows of numbers under a header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..aliases import Array
from .cells import Kind, PrintedCells


@dataclass
class PrintedBlock:
    """Where one table stands. Rows and columns count from 0."""

    columns: Array
    titles: list[int]
    header: list[int]
    body: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)  # rows of words among or under the numbers


def find_blocks(
    cells: PrintedCells, rows: Array, given: Sequence[int] | None
) -> list[PrintedBlock]:
    """Return the tables from the top down and from the left, or those under a `given` header."""
    columns = np.flatnonzero(cells.kinds.any(axis=0))
    blocks = [] if given is None else [PrintedBlock(columns, [], list(given))]
    words: list[int] = []  # the rows since the last row of numbers
    for row in (rows if given is None else rows[rows > given[-1]]).tolist():
        last = [*blocks[-1].header, *blocks[-1].body[-1:]][-1] if blocks else None
        kinds = cells.kinds[row, columns]
        if not _holds_numbers(kinds, row - 1 in [last, *words[-1:]]):
            words.append(row)
            continue
        header = _header_among(cells, words, columns[1:][kinds[1:] >= Kind.GAP], last)
        if _heads_with_numbers(cells, columns, row, header, last, bool(words)):
            words.append(row)
            continue
        if header and not (blocks and _goes_on(cells, blocks[-1], header, words)):
            blocks.append(PrintedBlock(columns, [i for i in words if i < header[0]], header))
            words = [i for i in words if i > header[-1]]
        if blocks:
            blocks[-1].remarks += words
            blocks[-1].body.append(row)
            words = []
    if blocks:
        blocks[-1].remarks += words
    found = [
        own
        for block in blocks[: 1 if given else None]
        if block.body
        for own in _side_by_side(cells, block)
    ]
    return [_without_footer(cells, block) for block in found]


def _holds_numbers(kinds: Array, follows: bool) -> bool:
    """Whether a row is a label and numbers. One number is enough only within a table."""
    numbers = np.flatnonzero(kinds[1:] >= Kind.GAP) + 1
    return len(numbers) > (not follows) and (kinds[numbers[0] :] == Kind.WORD).sum() <= len(numbers)


def _header_among(
    cells: PrintedCells, words: list[int], columns: Array, last: int | None
) -> list[int]:
    """Return the last adjoining rows of `words` that stand over the numbers' `columns`."""
    over = [i for i in words if cells.kinds[i, columns[0] :].any()]
    naming = [i for i in over if np.count_nonzero(cells.kinds[i, columns[0] :]) > 1]
    if last is not None and naming == [last + 1]:
        kinds = cells.kinds[last + 1, columns]
        if set(kinds) == {Kind.EMPTY, Kind.LETTERS}:  # marks of significance
            return []
    header = naming[-1:]
    while header and header[0] - 1 in over:
        header.insert(0, header[0] - 1)
    return header


def _heads_with_numbers(
    cells: PrintedCells,
    columns: Array,
    row: int,
    header: list[int],
    last: int | None,
    follows_words: bool,
) -> bool:
    """Whether a row of numbers is a heading, such as years or the points of a scale."""
    kinds, is_apart = cells.kinds[row, columns], last is None or row - last > 1
    if last is None and not header:
        return True
    if not is_apart or (header and cells.kinds[header[-1], columns][kinds >= Kind.GAP][1:].all()):
        return False
    texts = [cells.grid.columns[j][row] for j in columns[1:][kinds[1:] >= Kind.NUMBER]]
    if not all(map(str.isdecimal, texts)):
        return False
    are_years = len(texts) > 1 and all(re.fullmatch(r"(19[5-9]|20[0-4])\d", text) for text in texts)
    is_scale = follows_words and texts[:3] in ([*"012"], [*"123"])
    has_no_label = not kinds[: (kinds >= Kind.GAP).argmax()].any() and not kinds[0]
    return bool(are_years or is_scale or has_no_label)


def _goes_on(cells: PrintedCells, block: PrintedBlock, header: list[int], words: list[int]) -> bool:
    """Whether a header only repeats the table's own, as on a new page."""
    row, labels = cells.grid.row, cells.grid.columns[block.columns[0]]
    is_copy = words == header and [*map(row, header)] == [*map(row, block.header)]
    return not block.body or (
        is_copy and labels[header[-1] + 1] not in map(labels.__getitem__, block.body)
    )


def _side_by_side(cells: PrintedCells, block: PrintedBlock) -> Iterator[PrintedBlock]:
    """Split a block where an empty column is followed by labels."""
    kinds = cells.kinds[block.body]
    used = np.flatnonzero(cells.kinds[block.header + block.body].any(axis=0))
    has_numbers = np.max(kinds[:, used], axis=0) >= Kind.GAP
    starts = 1 + np.flatnonzero(
        (np.diff(used) > 1) & has_numbers[:-1] & ~has_numbers[1:] & kinds[:, used[1:]].any(axis=0)
    )
    for columns in np.split(used, starts):
        body = np.array(block.body)[(kinds[:, columns[1:]] >= Kind.GAP).any(axis=1)]
        if len(body):
            yield replace(block, columns=columns, body=body.tolist())


def _without_footer(cells: PrintedCells, block: PrintedBlock) -> PrintedBlock:
    """Take as remarks the last rows that hold one number, and a word where numbers belong."""
    kinds = cells.kinds[block.body][:, block.columns]
    kinds = kinds[:, 1 + (kinds[0, 1:] >= Kind.GAP).argmax() :]
    is_remark = (kinds == Kind.WORD).any(axis=1) & ((kinds >= Kind.GAP).sum(axis=1) < 2)
    end = len(kinds) - int(is_remark[::-1].argmin())
    return replace(block, body=block.body[:end], remarks=sorted(block.remarks + block.body[end:]))
