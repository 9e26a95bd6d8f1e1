"""A document as a file to hand on: a self-contained web page, or a workbook."""

import base64
import io
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from pathlib import Path

from .document import Document, Drawing, Table
from .markup import html_header, html_notes, html_table
from .workbook import write_workbook

_PAGE_ROWS = 500
_UNFOLDED_ROWS = 100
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
figcaption { color: #555; } summary { cursor: pointer; margin: .4rem 0; }
@media screen { .live > img { display: none; } } @media print { .live > div { display: none; } }
"""
# A picture gives way only once its interactive twin is drawn.
_SHOW_MAPS = """
for (const spec of document.querySelectorAll('figure > script')) {
  const {data, layout} = JSON.parse(spec.textContent), place = document.createElement('div');
  const modeBarButtons = [['zoom2d', 'pan2d', 'zoomIn2d', 'zoomOut2d', 'resetScale2d', 'toImage']];
  spec.after(place);
  Plotly.newPlot(place, data, layout, {responsive: true, displaylogo: false, modeBarButtons})
    .then(() => spec.parentElement.classList.add('live'));
}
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
    """Return an HTML page that needs no other file. Long and minor tables are folded away."""
    maps = [_interactive(drawing) for drawing in drawings]
    reading = dict.fromkeys([*document.guide, *document.footnotes])
    sections = {
        "Warnings and notes": [html_notes(document.leading())] if document.notes else [],
        "Figures": list(map(_figure, drawings, maps)),
        "How to read this report": [f"<p>{escape(paragraph)}</p>" for paragraph in reading],
        "Tables": [_table(table, len(table.frame) > _UNFOLDED_ROWS) for table in document.tables],
        "More tables": [_table(table, True) for table in document.extra],
    }
    title = escape(document.title)
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
            f'<div class="scroll">{html_header(document, caption=False)}</div>',
            *(f"<h2>{name}</h2>\n" + "\n".join(parts) for name, parts in sections.items() if parts),
            _scripts() if any(maps) else "",
            "</body></html>\n",
        ]
    )


def _table(table: Table, is_folded: bool) -> str:
    grid = replace(table, most=max(table.most, _PAGE_ROWS)).grid()
    html = f'<div class="scroll">{html_table(grid)}</div>'
    return (
        f"<details><summary>{escape(table.title)}</summary>{html}</details>" if is_folded else html
    )


def _interactive(drawing: Drawing) -> str:
    """Return a map's plotly figure as JSON, if it has one and plotly is installed."""
    try:
        return drawing.explore().to_json() if drawing.explore else ""
    except ImportError:
        return ""


def _figure(drawing: Drawing, interactive: str) -> str:
    from .style import detached

    image = io.BytesIO()
    with detached():
        drawing.draw().savefig(image, format="png", dpi=130, bbox_inches="tight")
    source = "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
    text, data = escape(drawing.caption), interactive.replace("<", "\\u003c")
    spec = f'<script type="application/json">{data}</script>' * bool(data)
    return (
        f'<figure>{spec}<img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'
    )


def _scripts() -> str:
    from plotly.offline import get_plotlyjs

    return f"<script>{get_plotlyjs()}</script>\n<script>{_SHOW_MAPS}</script>"
