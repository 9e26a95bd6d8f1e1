"""A document as HTML or CSV, with every label escaped for its format."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from html import escape

from .document import Document, TextTable

_NUMBER = re.compile(r"-|[-+]?\d[\d,]*\.?\d*(e[-+]?\d+)?%?")


def html_table(grid: TextTable) -> str:
    """Return one table as HTML."""
    left = '<th style="text-align:left">'
    head = _tags(left, grid.stub_names) + _tags("<th>", grid.headers)
    rows = [
        f"<tr>{_tags(left, stub)}{_tags('<td>', row)}</tr>"
        for stub, row in zip(grid.sparse_stubs(), grid.body, strict=True)
    ]
    start = f'<table class="simpletable"><caption>{escape(grid.title)}</caption>'
    return "\n".join([start, f"<thead><tr>{head}</tr></thead><tbody>", *rows, "</tbody></table>"])


def html_header(document: Document, caption: bool = True) -> str:
    """Return the header as a table of two pairs of columns."""
    cells = [
        _tags("<th>", [f"{name}:"]) + _tags("<td>", [value]) for name, value in document.header
    ]
    middle = (len(cells) + 1) // 2
    rows = [f"<tr>{''.join(cells[i::middle])}</tr>" for i in range(middle)]
    title = f"<caption>{escape(document.title)}</caption>" * caption
    return "\n".join([f'<table class="simpletable header">{title}', *rows, "</table>"])


def html_notes(notes: Sequence[str]) -> str:
    """Return the notes as a numbered list."""
    return f"<ol>{_tags('<li>', notes)}</ol>" if notes else ""


def _tags(opening: str, texts: Iterable[str]) -> str:
    return "".join(f"{opening}{escape(text)}</{opening[1:3]}>" for text in texts)


def as_html(document: Document) -> str:
    """Return an HTML fragment, as for a notebook."""
    tables = [html_table(table.grid()) for table in document.tables]
    notes = html_notes(document.leading()), html_notes(document.footnotes)
    body = "\n".join([html_header(document), notes[0], *tables, notes[1]])
    # The classes stop a notebook from reading "$5-$10" as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def as_csv(document: Document) -> str:
    """Return CSV. A label that a spreadsheet would run as a formula gets a leading apostrophe."""
    rows = [[document.title], *map(list, document.header), *([n] for n in document.leading())]
    for table in document.tables:
        grid = table.grid()
        rows += [[], [grid.title], grid.stub_names + grid.headers]
        rows += [stub + row for stub, row in zip(grid.stubs, grid.body, strict=True)]
    rows += [[], *([note] for note in document.footnotes)]
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return output.getvalue()


def _inert(cell: str) -> str:
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return "'" + cell if is_formula else cell
