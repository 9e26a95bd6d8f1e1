"""A document as plain text in 80 columns."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from .document import Document, TextTable

WIDTH = 78
_NARROWEST_STUB = 16
_HALF = (WIDTH - 2) // 2


def as_text(document: Document) -> str:
    """Set a document in the manner of a statsmodels summary."""
    lines = [line.center(WIDTH) for line in textwrap.wrap(document.title, WIDTH)]
    lines += ["=" * WIDTH, *_header(document.header), *["=" * WIDTH] * bool(document.header)]
    lines += _numbered("Notes:", notes := document.leading(), 1)
    for table in document.tables:
        lines += ["", *_table(table.grid())]
    lines += ["=" * WIDTH] * bool(document.tables)
    lines += _numbered("How to read this:", document.footnotes, len(notes) + 1)
    return "\n".join(line.rstrip() for line in lines)


def _numbered(title: str, notes: Sequence[str], first: int) -> list[str]:
    lines = ["", title] if notes else []
    for number, note in enumerate(notes, first):
        mark = f"[{number}] "
        lines += _wrap(note, WIDTH, mark, " " * len(mark))
    return lines


def _wrap(text: str, width: int, first: str = "", rest: str = "") -> list[str]:
    if len(first + text) <= width and text == " ".join(text.split()):
        return [first + text]
    return textwrap.wrap(
        text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    ) or [first]


def _header(items: Sequence[tuple[str, str]]) -> Iterator[str]:
    """Yield a line for each long item, then the others in two columns."""
    short = []
    for name, value in items:
        if len(name) + len(value) + 2 > _HALF:
            yield from _wrap(value, WIDTH, f"{name}: ", "    ")
        else:
            short.append(f"{name}:" + value.rjust(_HALF - len(name) - 1))
    middle = (len(short) + 1) // 2
    for left, right in zip_longest(short[:middle], short[middle:], fillvalue=""):
        yield f"{left}  {right}"


def _table(grid: TextTable) -> Iterator[str]:
    """Yield a table, set tighter if it is too wide, and in blocks of columns if it still is."""
    indent = "  " * (len(grid.stub_names) > 1)
    stub_width = min(
        max((len(indent + stub[-1] if stub[-1] else stub[0]) for stub in grid.stubs), default=0),
        WIDTH - 24,
    )
    headers, widths = _columns(grid, 20, 2)
    if stub_width + sum(widths) > WIDTH:
        headers, widths = _columns(grid, 4, 1)
    if stub_width + sum(widths) > WIDTH:
        stub_width = min(stub_width, max(WIDTH - sum(widths), _NARROWEST_STUB))
    yield from _wrap(grid.title, WIDTH)
    for block in _blocks(widths, WIDTH - stub_width):
        spare = min((WIDTH - stub_width - sum(widths[j] for j in block)) // len(block), 6)
        shown = {j: widths[j] + spare for j in block}
        yield "-" * WIDTH
        for i in range(-max(len(headers[j]) for j in block), 0):
            cells = [header[i] if -i <= len(header) else "" for header in headers]
            yield " " * stub_width + _cells(cells, shown)
        yield "-" * WIDTH
        group: list[str] = []
        for stub, row in zip(grid.stubs, grid.body, strict=True):
            if len(stub) > 1 and not stub[-1]:  # a row that is a group of its own
                stub = stub[:-1]
            elif stub[:-1] != group:
                group = stub[:-1]
                yield from _wrap(", ".join(group), WIDTH)
            margin = indent * (len(stub) > 1)
            label = _wrap(stub[-1], WIDTH, margin, margin + " ")
            if len(label[-1]) > stub_width:  # a long label gets a line to itself
                label.append("")
            yield from label[:-1]
            yield label[-1].ljust(stub_width) + _cells(row, shown)


def _columns(grid: TextTable, header_width: int, gap: int) -> tuple[list[list[str]], list[int]]:
    """Return each column's lines of heading, and its width."""
    headers, widths = [], []
    for j, header in enumerate(grid.headers):
        body = max((len(row[j]) for row in grid.body), default=0)
        longest_word = min(max(map(len, header.split()), default=0), 20)
        headers.append(_wrap(header, max(header_width, longest_word)))
        widths.append(gap + max(body, *map(len, headers[-1])))
    return headers, widths


def _cells(cells: Sequence[str], widths: Mapping[int, int]) -> str:
    return "".join(cells[j].rjust(width) for j, width in widths.items())


def _blocks(widths: Sequence[int], room: int) -> list[list[int]]:
    blocks: list[list[int]] = []
    for j, width in enumerate(widths):
        if not blocks or sum(widths[i] for i in blocks[-1]) + width > room:
            blocks.append([])
        blocks[-1].append(j)
    return blocks
