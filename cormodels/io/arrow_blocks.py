"""Split a block of delimited text with Arrow's reader, if pyarrow is installed.

Arrow codes recurring answers as it reads them, without making a Python string of each cell. But it
takes only regular rows. So it gives up at anything doubtful, and `splitting` hands that block to
pandas, whose reading is the one that counts. The two must never differ on a block that both take.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from .grid import ColumnPiece

# Arrow works through a block in stretches. Of 0.25, 1 and 4 MB, this size was the quickest.
_STRETCH_BYTES = 1 << 20


def split_with_arrow(
    block: memoryview,
    *,
    width: int,
    separator: str,
    has_quotes: bool,
    varied: Collection[int],
    numeric: Collection[int],
    decimal: str,
) -> list[ColumnPiece] | None:
    """Return the `width` columns of some UTF-8 lines, or None if pandas has to read them.

    The columns at the positions `numeric` are converted with the mark `decimal`. The other `varied`
    ones stay text, and the rest are coded.
    """
    try:
        import pyarrow as pa
        from pyarrow import csv
    except ImportError:
        return None
    if block[-1:] != b"\n":  # without it, `_may_end_within_quotes` could not tell
        return None

    types = dict.fromkeys(range(width), pa.dictionary(pa.int32(), pa.string()))
    types |= dict.fromkeys(varied, pa.large_string())
    types |= dict.fromkeys(numeric, pa.float64())
    named_types = {str(j): column_type for j, column_type in types.items()}

    reading = csv.ReadOptions(
        column_names=list(named_types),
        block_size=_STRETCH_BYTES,
        use_threads=False,  # each block has a thread already
    )
    parsing = csv.ParseOptions(
        delimiter=separator, newlines_in_values=has_quotes, ignore_empty_lines=False
    )
    converting = csv.ConvertOptions(
        column_types=named_types,
        null_values=[""],  # only among numbers. What "NA" means is decided later.
        decimal_point=decimal,
        check_utf8=False,  # `encoding` has seen to that
    )
    try:
        table = csv.read_csv(pa.py_buffer(block), reading, parsing, converting)
    except pa.ArrowInvalid:  # a row of another length, or a word among the numbers
        return None
    if _may_end_within_quotes(table):
        return None

    pieces = []
    for j, chunks in enumerate(table.columns):
        cells = chunks.combine_chunks()
        if j in numeric:
            numbers = _as_array(cells)
            if np.count_nonzero(~np.isfinite(numbers)) > cells.null_count:
                return None  # Arrow has taken a word such as "nan" for a number
            pieces.append(ColumnPiece(numbers))
        elif j in varied:
            pieces.append(ColumnPiece(_as_array(cells)))
        else:
            pieces.append(ColumnPiece.coded(_as_array(cells.dictionary), _as_array(cells.indices)))
    return pieces


def _may_end_within_quotes(table: Any) -> bool:
    """Whether the last cell has taken in the block's last line end.

    Arrow silently closes a quotation that is still open at the end, where pandas raises an error.
    """
    last_cell = table.column(table.num_columns - 1)[-1].as_py()
    return isinstance(last_cell, str) and last_cell.endswith("\n")


def _as_array(cells: Any) -> np.ndarray:
    return cells.to_numpy(zero_copy_only=False)
