"""What is special in the text files that R writes: spaces, row names, and a bare NA."""

import re
from dataclasses import replace

import numpy as np

from ..notices import warn
from ..phrasing import plural
from .grid import CellGrid
from .numbers import is_number

_QUOTED = r'"(?:[^"\\\n]|\\.|"")*"'
_SPACED_LINE = re.compile(rf'(?:(?:{_QUOTED}|[-+]?\d+,\d+|[^\s",;|]+)(?: +|$))+')


def is_spaced(lines: list[str]) -> bool:
    """Whether spaces part the cells: text is quoted, or the header lacks just its corner."""
    lines = [line.strip() for line in lines if line.strip()]
    if len(lines) < 2 or not all(map(_SPACED_LINE.fullmatch, lines)):
        return False
    first, *rest = (len(re.sub(_QUOTED, "x", line).split()) for line in lines)
    lacks_corner = set(rest) == {first + 1} and (first > 1 or '"' in lines[0])
    return lacks_corner or (set(rest) == {first} and first > 1 and lines[0].startswith('"'))


def with_doubled_quotes(data: bytes, separator: str) -> bytes:
    """Write R's escaped quotation marks as other programs do."""
    is_escaped = data.startswith(b'"') and re.search(
        rb'\\"[^"\n' + re.escape(separator.encode()) + b"]", data
    )
    return data.replace(b'\\"', b'""') if is_escaped else data


def without_bare_na(data: bytes, separator: str) -> bytes:
    """Empty the cells that say NA without quotes, in a file whose other words all have them."""
    if not data.startswith(b'"') or b"NA" not in data:
        return data
    start = data[:130_000].decode(errors="ignore").rpartition("\n")[0]
    bare = set(re.split(rf"[{re.escape(separator)}\n]", re.sub(r'"[^"]*("|$)', "", start)))
    if any(re.search(r"[^\W\deE]", word) for word in bare - {"NA", "NaN", "Inf", "TRUE", "FALSE"}):
        return data
    chars = np.frombuffer(data + b"\n", np.uint8).copy()
    at = np.flatnonzero((chars[:-2] == ord("N")) & (chars[1:-1] == ord("A")))
    edges = [ord(separator), ord("\n")]
    at = at[np.isin(chars[at - 1], edges) & np.isin(chars[at + 2], edges)]
    at = at[np.flatnonzero(chars == ord('"')).searchsorted(at) % 2 == 0]
    if not len(at):
        return data
    warn(
        "UNCODED",
        f"Read {plural(len(at), 'cell')} with R's unquoted NA as missing. To keep NA as an "
        "answer, pass na_values=[].",
    )
    chars[at] = chars[at + 1] = ord('"')
    return chars[:-1].tobytes()


def with_corner(grid: CellGrid, is_quoted: bool) -> CellGrid:
    """Move a header to the right if each row has one cell more, and begins with a name of its own.

    An unquoted comma in every row would look the same, so such a file must be a table of numbers.
    """
    if grid.lengths is None or len(rows := np.flatnonzero(grid.filled.any(axis=1))) < 3:
        return grid
    top, body = rows[0], rows[1:]
    if (grid.lengths[body] != grid.lengths[top] + 1).any() or not grid.filled[body, -1].any():
        return grid
    if len(set(grid.columns[0].written(body))) < len(body):
        return grid
    if grid.separator == "," and not is_quoted:
        label, *cells = grid.row(body[0])
        if is_number(label) or len(cells) < 3 or not all(map(is_number, cells)):
            return grid
    warn(
        "UNCODED", "The header is one cell short, so the first column was taken as the rows' names."
    )
    pairs = zip(grid.columns, ["", *grid.row(top)], strict=False)
    return replace(
        grid, columns=[column.headed([text], top) for column, text in pairs], lengths=None
    )
