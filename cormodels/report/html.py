"""A document as HTML: a fragment for a notebook, or a whole page with its figures.

Labels come from the user's data, so every text is escaped on its way in.
"""

import base64
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape

from .document import Document, Drawing, Table, TextTable
from .formatting import on_one_line

# Our judgement of what a reader will scroll through. The workbook holds more.
_MOST_ROWS_ON_PAGE = 500
_MOST_UNFOLDED_ROWS = 100

# These classes stop a notebook from reading "$5-$10" as mathematics.
_WITHOUT_MATHEMATICS = '<div class="tex2jax_ignore mathjax_ignore">'
_FLUSH_LEFT = ' style="text-align:left"'
_STYLE_SHEET = """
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

# Draws each interactive map from the JSON in its figure. The figure becomes "live", which hides
# its picture, only once that has succeeded. So the picture stays where scripts do not run.
_DRAW_INTERACTIVE_MAPS = """
for (const spec of document.querySelectorAll('figure > script')) {
  const {data, layout} = JSON.parse(spec.textContent), place = document.createElement('div');
  const modeBarButtons = [['zoom2d', 'pan2d', 'zoomIn2d', 'zoomOut2d', 'resetScale2d', 'toImage']];
  spec.after(place);
  Plotly.newPlot(place, data, layout, {responsive: true, displaylogo: false, modeBarButtons})
    .then(() => spec.parentElement.classList.add('live'));
}
"""


def as_html(document: Document) -> str:
    """Return a summary as a fragment of HTML, as for a notebook."""
    lines = [
        _WITHOUT_MATHEMATICS,
        _header_table(document.header, caption=document.title),
        _numbered_list(document.warnings_and_notes()),
    ]
    lines += [_table(table.formatted()) for table in document.tables]
    lines += [_numbered_list(document.footnotes), "</div>"]
    return "\n".join(lines)


def preview_as_html(document: Document) -> str:
    """Return the little that an object shows in a notebook. Its colours are the notebook's."""
    lines = [_WITHOUT_MATHEMATICS, "<p>" + _elements("strong", [document.title]) + "</p>"]
    if document.header:
        lines.append("<table>")
        for name, value in document.header:
            cells = _elements("th", [name], _FLUSH_LEFT) + _elements("td", [value], _FLUSH_LEFT)
            lines.append(f"<tr>{cells}</tr>")
        lines.append("</table>")
    lines += [_table(table.formatted()) for table in document.tables]
    lines += [_elements("p", [" ".join(document.footnotes)]), "</div>"]
    return "\n".join(lines)


def web_page(document: Document, drawings: Sequence[Drawing]) -> str:
    """Return a whole page, which needs no other file and no network."""
    interactive_maps = [_interactive_map(drawing) for drawing in drawings]
    figures = list(map(_figure, drawings, interactive_maps))

    title = _escape(document.title)
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{_STYLE_SHEET}</style></head><body><h1>{title}</h1>",
        _scrollable(_header_table(document.header)),
    ]
    for heading, contents in _sections(document, figures).items():
        if contents:
            lines += [f"<h2>{heading}</h2>", *contents]

    lines.append(_scripts() if any(interactive_maps) else "")
    lines.append("</body></html>\n")
    return "\n".join(lines)


def _sections(document: Document, figures: list[str]) -> dict[str, list[str]]:
    """Return the contents of a page under their headings. Long and minor tables are folded."""
    notes = []
    if document.notes or document.warnings:
        notes.append(_numbered_list(document.warnings_and_notes()))

    explanations = dict.fromkeys([*document.guide, *document.footnotes])  # each only once
    paragraphs = [_elements("p", [explanation]) for explanation in explanations]

    main_tables = []
    for table in document.tables:
        is_long = len(table.frame) > _MOST_UNFOLDED_ROWS
        main_tables.append(_page_table(table, folded=is_long))
    extra_tables = [_page_table(table, folded=True) for table in document.extra]

    return {
        "Warnings and notes": notes,
        "Figures": figures,
        "How to read this report": paragraphs,
        "Tables": main_tables,
        "More tables": extra_tables,
    }


def _escape(text: str) -> str:
    """Keep a text from being read as markup, and take out what a page cannot hold."""
    return escape(on_one_line(text))


def _elements(tag: str, texts: Iterable[str], attributes: str = "") -> str:
    """Escape each text, and put it in an element of its own."""
    return "".join(f"<{tag}{attributes}>{_escape(text)}</{tag}>" for text in texts)


def _numbered_list(notes: Sequence[str]) -> str:
    if not notes:
        return ""
    return "<ol>" + _elements("li", notes) + "</ol>"


def _scrollable(table_html: str) -> str:
    """Let a wide table scroll sideways, so that it does not widen the page."""
    return f'<div class="scroll">{table_html}</div>'


def _header_table(header: Sequence[tuple[str, str]], caption: str | None = None) -> str:
    """Write the first half of the names and values on the left, and the others on the right."""
    opening = '<table class="simpletable header">'
    if caption is not None:
        opening += _elements("caption", [caption])

    items = [_elements("th", [f"{name}:"]) + _elements("td", [value]) for name, value in header]
    n_rows = (len(items) + 1) // 2
    rows = []
    for i in range(n_rows):
        left_and_right = items[i::n_rows]
        rows.append("<tr>" + "".join(left_and_right) + "</tr>")
    return "\n".join([opening, *rows, "</table>"])


def _table(table: TextTable) -> str:
    headings = _elements("th", table.stub_names, _FLUSH_LEFT) + _elements("th", table.headers)
    lines = [
        '<table class="simpletable">' + _elements("caption", [table.title]),
        f"<thead><tr>{headings}</tr></thead><tbody>",
    ]
    for stub, cells in zip(table.sparse_stubs(), table.body, strict=True):
        row = _elements("th", stub, _FLUSH_LEFT) + _elements("td", cells)
        lines.append(f"<tr>{row}</tr>")
    lines.append("</tbody></table>")
    return "\n".join(lines)


def _page_table(table: Table, *, folded: bool) -> str:
    """Write a table with more rows than a summary shows. A folded one opens at a click."""
    longer_table = replace(table, most_rows=max(table.most_rows, _MOST_ROWS_ON_PAGE))
    table_html = _scrollable(_table(longer_table.formatted()))
    if not folded:
        return table_html
    return "<details>" + _elements("summary", [table.title]) + table_html + "</details>"


def _interactive_map(drawing: Drawing) -> str:
    """Return a drawing's plotly figure as JSON, or "" if it has none or plotly is not installed."""
    if drawing.explore is None:
        return ""
    try:
        return json.dumps(drawing.explore(), separators=(",", ":"), allow_nan=False)
    except ImportError:
        return ""


def _figure(drawing: Drawing, interactive_map: str) -> str:
    """Write a figure: the JSON of any interactive map, the picture, and the caption."""
    script = ""
    if interactive_map:
        # A label that held "</script>" would otherwise end the element.
        safe_json = interactive_map.replace("<", "\\u003c")
        script = f'<script type="application/json">{safe_json}</script>'

    caption = _escape(drawing.caption)
    picture = f'<img alt="{caption}" src="{_picture_as_url(drawing)}">'
    return f"<figure>{script}{picture}<figcaption>{caption}</figcaption></figure>"


def _picture_as_url(drawing: Drawing) -> str:
    """Draw a figure with matplotlib, and return a URL that holds the PNG itself."""
    from .pictures import as_png  # here, since it loads matplotlib

    return "data:image/png;base64," + base64.b64encode(as_png(drawing.draw)).decode()


def _scripts() -> str:
    """Write the whole of plotly.js into the page, and the script that calls it."""
    from plotly.offline import get_plotlyjs  # here, since plotly is optional

    return f"<script>{get_plotlyjs()}</script>\n<script>{_DRAW_INTERACTIVE_MAPS}</script>"
