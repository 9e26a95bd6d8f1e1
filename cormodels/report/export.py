"""A document as a file to hand on: a self-contained web page, or a workbook."""

import base64
import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from .document import Document, Drawing
from .markup import html_header, html_notes, html_table
from .workbook import write_workbook

_PAGE_ROWS = 500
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
