"""A document as an Excel workbook."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ..validation import require
from .document import Document, Table, label_text

_SHEET_ROWS = 100_000
_SHEET_COLUMNS = 16_000  # Excel has 16,384
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Formats(NamedTuple):
    number: Any
    heading: Any
    quoted: Any  # keeps "=A1" as text when it is edited


def write_workbook(document: Document, path: Path) -> None:
    """Write the header and notes, then a sheet for each table, with numbers in full."""
    from tqdm import tqdm

    xlsxwriter = require("xlsxwriter", "excel", "Writing an Excel workbook")
    tables = [*document.tables, *document.extra]
    cut = [
        f"The sheet for '{table.title}' holds the first {most:,} of {size:,} {noun}."
        for table in tables
        for size, most, noun in zip(
            table.frame.shape, (_SHEET_ROWS, _SHEET_COLUMNS), ("rows", "columns"), strict=True
        )
        if size > most
    ]
    about: list[Sequence[Any]] = [[document.title], *document.header, []]
    total = sum(min(len(table.frame), _SHEET_ROWS) for table in tables)
    with (
        tqdm(total=total, desc="Workbook", unit="row", delay=2, leave=False) as progress,
        xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book,
    ):
        looks = {"num_format": "0.0000"}, {"bold": True}, {"quote_prefix": True}
        formats = _Formats(*map(book.add_format, looks))
        _fill(
            book.add_worksheet("Summary"),
            about + [[n] for n in (*document.leading(), *cut, *document.footnotes)],
            formats,
        )
        for table in tables:
            sheet = book.add_worksheet(_name(table.title, [own.name for own in book.worksheets()]))
            sheet.freeze_panes(1, 0)
            _fill(sheet, _rows(table, progress), formats)


def _name(title: str, taken: Sequence[str]) -> str:
    """Make a name that Excel takes for a sheet."""
    stem = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", re.split(r" \(|[,:]", title)[0])
    stem = textwrap.shorten(stem, 30, placeholder="").strip() or "Table"
    names = chain([stem], (f"{stem[: 31 - len(str(k))]}{k}" for k in range(1, len(taken) + 1)))
    return next(name for name in names if name.lower() not in map(str.lower, taken))


def _rows(table: Table, progress: Any) -> Iterator[Sequence[Any]]:
    frame = table.in_order().iloc[:_SHEET_ROWS, :_SHEET_COLUMNS]
    yield [name or "" for name in frame.index.names] + list(map(label_text, frame.columns))
    labels = (label if frame.index.nlevels > 1 else (label,) for label in frame.index)
    for label, row in zip(labels, frame.itertuples(index=False, name=None), strict=False):
        progress.update()
        yield (*label, *row)


def _fill(sheet: Any, rows: Iterable[Sequence[Any]], formats: _Formats) -> None:
    longest: dict[int, int] = {}
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if isinstance(value, float):
                if math.isfinite(value):
                    sheet.write_number(i, j, value, formats.number)
            elif isinstance(value, bool):
                sheet.write_boolean(i, j, value)
            elif isinstance(value, Real) and abs(float(value)) < 1e15:  # Excel keeps 15 digits
                sheet.write_number(i, j, value)
            else:
                text = _NOT_XML.sub(" ", str(value))
                look = formats.quoted if text.startswith(("=", "+", "-", "@")) else None
                sheet.write_string(i, j, text, look or (None if i else formats.heading))
                longest[j] = max(len(text) * (i < 200), longest.get(j, 0))
    for j, length in longest.items():
        sheet.set_column(j, j, min(max(length + 2, 11), 45))
