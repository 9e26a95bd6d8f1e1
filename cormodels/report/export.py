"""A document as a file to hand on: a self-contained web page, or a workbook."""

import base64
import io
import math
import os
import re
import shutil
import tempfile
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ..messages import require
from .document import Document, Drawing, Table, label_text
from .markup import html_header, html_notes, html_table

_PAGE_ROWS = 500
_SHEET_ROWS = 100_000
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 58rem;
       margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: 1.2rem 0; min-width: 24rem;
        font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem; }
th, td { padding: .15rem .7rem; text-align: right; }
thead th { border-top: 2px solid #222; border-bottom: 1px solid #222; }
tbody th { font-weight: 400; } tbody tr:nth-child(even) { background: #f4f5f7; }
.header th { text-align: left; color: #555; white-space: nowrap; }
.header td { text-align: left; padding-right: 2rem; }
figure { margin: 1.5rem 0; break-inside: avoid; } img { max-width: 100%; max-height: 44rem; }
figcaption { color: #555; }
"""


def writable(path: str | os.PathLike[str]) -> Path:
    """Return the file that a path names, if its folder is there."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if target.is_dir():
        raise IsADirectoryError(f"Cannot write {path}: it is a folder. Name a file.")
    return target


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a file to write, which takes the place of `path` only once it is whole."""
    target = writable(path)
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, target.name)
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)


def save_page(
    document: Document, drawings: Sequence[Drawing], path: str | os.PathLike[str]
) -> None:
    """Save a document as a web page, whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(web_page(document, drawings), encoding="utf-8")


def save_workbook(document: Document, path: str | os.PathLike[str]) -> None:
    """Save a document as a workbook, whole or not at all."""
    with replacing(path) as draft:
        write_workbook(document, draft)


def web_page(document: Document, drawings: Sequence[Drawing]) -> str:
    """Return an HTML page that needs no other file."""
    tables = [replace(t, most=max(t.most, _PAGE_ROWS)) for t in (*document.tables, *document.extra)]
    sections = {
        "How to read this report": [f"<p>{escape(paragraph)}</p>" for paragraph in document.guide],
        "Figures": [_figure(caption, draw) for caption, draw in drawings],
        "Tables": [f'<div class="scroll">{html_table(table.grid())}</div>' for table in tables],
        "Notes": [html_notes(document.notes)] if document.notes else [],
    }
    title = escape(document.title)
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
            f'<div class="scroll">{html_header(document, caption=False)}</div>',
            *(f"<h2>{name}</h2>\n" + "\n".join(parts) for name, parts in sections.items() if parts),
            "</body></html>\n",
        ]
    )


def _figure(caption: str, draw: Callable[[], Any]) -> str:
    from .style import detached

    image = io.BytesIO()
    with detached():
        draw().savefig(image, format="png", dpi=130, bbox_inches="tight")
    source = "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
    text = escape(caption)
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'


def write_workbook(document: Document, path: Path) -> None:
    """Write the header and notes, then a sheet for each table, with numbers in full."""
    book = require("openpyxl", "excel", "Writing an Excel workbook").Workbook()
    tables = [*document.tables, *document.extra]
    cut = [
        f"The sheet for '{t.title}' holds the first {_SHEET_ROWS:,} of {len(t.frame):,} rows."
        for t in tables
        if len(t.frame) > _SHEET_ROWS
    ]
    book.active.title = "Summary"
    about: list[Sequence[Any]] = [[document.title], *document.header, []]
    _fill(book.active, about + [[note] for note in (*document.notes, *cut)])
    for table in tables:
        name = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", re.split(r" \(|[,:]", table.title)[0])
        name = textwrap.shorten(name, 30, placeholder="")
        sheet = book.create_sheet(name.strip() or "Table")
        _fill(sheet, _rows(table))
        sheet.freeze_panes = "A2"
    book.save(path)


def _rows(table: Table) -> list[Sequence[Any]]:
    frame = table.in_order().iloc[:_SHEET_ROWS]
    head = [name or "" for name in frame.index.names] + list(map(label_text, frame.columns))
    labels = (label if frame.index.nlevels > 1 else (label,) for label in frame.index)
    values = frame.itertuples(index=False, name=None)
    return [head, *((*label, *row) for label, row in zip(labels, values, strict=True))]


def _fill(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
    from openpyxl.styles import Font

    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            cell = sheet.cell(i, j)
            # Excel keeps 15 digits of a number.
            is_long_id = isinstance(value, Integral) and abs(int(value)) >= 1e15
            if isinstance(value, Real) and not is_long_id:
                cell.value = value if math.isfinite(value) else None
                if isinstance(value, float):
                    cell.number_format = "0.0000"
            else:
                cell.value = _NOT_XML.sub(" ", str(value))
                cell.data_type = "s"  # or "=A1" would become a formula
                cell.quotePrefix = cell.value.startswith(("=", "+", "-", "@"))
    for column in sheet.iter_cols(max_row=200):
        column[0].font = Font(bold=True)
        longest = max(len(cell.value) if isinstance(cell.value, str) else 0 for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(max(longest + 2, 11), 45)
