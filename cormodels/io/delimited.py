"""Split a CSV or TSV file into a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ..limits import check_size
from ..notices import warn
from ..phrasing import show
from .cells import SAMPLE, read_columns
from .encoding import read_utf8
from .grid import CellGrid
from .numbers import is_number
from .r_text import is_spaced, with_corner, with_doubled_quotes, without_bare_na

_SEPARATORS = "\t;|,"  # a tie goes to the first: commas are the likeliest to be part of a cell
_MOST_PADDED = 200_000_000  # cells


def read_delimited(
    file: Path, encoding: str | None, separator: str | None, decimal: str | None, keeps_na: bool
) -> CellGrid:
    """Return the cells of a text file."""
    data = read_utf8(file, encoding)
    if hint := re.match(rb'"?sep=(.)"?[,;\t]*\n', data):  # a line that Excel obeys and hides
        data, separator = data[hint.end() :], separator or hint[1].decode()
    if separator == r"\t":  # as a shell passes it
        separator = "\t"
    if separator is not None and not re.fullmatch(r'[^\w"\n\r\x80-\U0010ffff]', str(separator)):
        raise ValueError(
            f'separator must be one character such as ";" or "\\t", not {show(separator)}.'
        )
    if not data or data.isspace():
        raise ValueError(f"{file.name} is empty.")
    limit = csv.field_size_limit(2**31 - 1)
    try:
        separator = separator or _find_separator(data)
        data = with_doubled_quotes(data, separator)
        data = data if keeps_na else without_bare_na(data, separator)
        grid = replace(_split(file.name, data, separator, decimal), separator=separator)
        return with_corner(grid, is_quoted=data.startswith(b'"'))
    except (csv.Error, pd.errors.ParserError) as error:
        start = re.search(r"EOF inside string starting at row (\d+)", str(error))
        where = f"in row {int(start[1]) + 1} of" if start else "in"
        raise ValueError(
            f"A quotation mark {where} {file.name} opens a cell that is never closed. "
            "Close or remove it."
        ) from error
    finally:
        csv.field_size_limit(limit)


def _spaced(data: bytes, separator: str) -> bool:
    """Tell whether spaces after a separator must be skipped to split the cells rightly."""
    return separator == " " or b' "' in data[:100_000]


def _records(data: bytes, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=_spaced(data, separator))


def _find_separator(data: bytes) -> str:
    """Choose the separator that splits the most rows, and splits them the most evenly."""
    start = data[:130_000].decode(errors="ignore").encode()

    def score(separator: str) -> float:
        sizes = [len(row) for row in islice(_records(start, separator), SAMPLE) if row]
        split = Counter(size for size in sizes if size > 1)
        return (split.total() + max(split.values(), default=0)) / max(2 * len(sizes), 1)

    first, *rest = start.decode().strip().splitlines()[:SAMPLE] or [""]
    if is_spaced([first, *(rest[:-1] if len(data) > len(start) else rest)]):
        return " "
    best = max(_SEPARATORS, key=score)
    decimal_commas = best not in first and all(is_number(line.strip()) for line in rest if line)
    if best in first or (score(best) > 0.2 and not decimal_commas):
        return best
    if len(rest) > 1 and " " in first.strip() and score(" ") == 1:
        warn(
            "UNCODED",
            'The file was read as one column. If spaces part its cells, pass separator=" ".',
        )
    return next((separator for separator in _SEPARATORS if separator.encode() not in data), "\t")


def _split(name: str, data: bytes, separator: str, decimal: str | None) -> CellGrid:
    """Let pandas split the file, and count each row's cells only if some are uneven."""
    sample = list(islice(_records(data, separator), SAMPLE))

    def split(width: int) -> CellGrid:
        if width > 2 * np.median(
            list(map(len, sample))
        ):  # one long row makes all the others as long
            size, mend = width * data.count(b"\n"), "Check its longest row, and separator=."
            check_size(f"{name} spans", size, "cells", most=max(_MOST_PADDED, len(data)), mend=mend)
        dialect = separator, _spaced(data, separator)
        return CellGrid(name, read_columns(data, sample, width, decimal, *dialect))

    grid = lengths = None
    with suppress(pd.errors.ParserError):  # a longer row further down
        grid = split(max(1, *map(len, sample)))
        lengths = _even_lengths(grid, data, separator, sample)
    if grid is None or lengths is None:
        lengths = np.fromiter(map(len, _records(data, separator)), int)
        if grid is None or lengths.max() > len(grid.columns):
            grid = split(int(lengths.max()))
    if lengths.min() < len(grid.columns):
        grid.lengths = lengths
    if b'"' in data:
        _check_quotes(grid, separator)
    return grid


def _even_lengths(
    grid: CellGrid, data: bytes, separator: str, sample: list[list[str]]
) -> np.ndarray | None:
    """Return the rows' lengths, if the separators' count shows those after the sample full."""
    between = data.count(separator.encode())
    for column in grid.columns if b'"' in data else []:
        if separator in "".join(column.raw):
            between -= np.array([text.count(separator) for text in column.raw])[column.codes].sum()
    lengths = np.full(len(grid.columns[0].codes), len(grid.columns))
    lengths[: len(sample)] = list(map(len, sample))
    return lengths if separator != " " and between == (lengths - 1).clip(0).sum() else None


def _check_quotes(grid: CellGrid, separator: str) -> None:
    """Warn of a cell that holds whole rows, as it does between two stray quotation marks."""
    gaps = len(grid.columns) - 1
    for column in grid.columns if gaps else []:
        for text in column.raw if "\n" in "".join(column.raw) else []:
            if "\n" in text and text.count(separator) >= gaps * len(re.findall("\n+", text)):
                warn(
                    "UNCODED",
                    f"A cell in row {column.holds(text.strip()).argmax() + 1} of {grid.source} "
                    f"seems to have swallowed the rows after it: {show(text[:40])}. "
                    "If so, remove the stray quotation mark before it.",
                )
                return
