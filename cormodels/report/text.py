"""A document as plain text that fits a terminal of 80 columns."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from .document import Document, TextTable
from .formatting import on_one_line

WIDTH = 78  # that of a statsmodels summary
_HALF_WIDTH = (WIDTH - 2) // 2  # of each column of the header, with two spaces between them
_DOUBLE_RULE = "=" * WIDTH
_SINGLE_RULE = "-" * WIDTH

# These widths are in characters, and are our judgement of what reads well.
_WIDEST_STUB = WIDTH - 24  # leaves room for two or three columns of numbers
_NARROWEST_STUB = 16  # row labels give way to the columns only down to this
_WIDEST_HEADING = 20
_TIGHT_HEADING = 4  # in a tight table, nearly every word of a heading gets its own line
_MOST_PADDING = 6  # more would leave the columns of a narrow table too far apart to follow

_FORMULA = "Formula"  # the item of a header that is broken between its terms
# A piece of a formula: a quoted text or name, a run of spaces, or any other single character.
_FORMULA_TOKEN = re.compile(r"""`[^`]*`|"[^"]*"|(?<!\w)'[^']*'|\s+|.""")


class _ColumnLayout(NamedTuple):
    """Each column's heading as a list of lines, and its width with the gap on its left."""

    headings: list[list[str]]
    widths: list[int]


def as_text(document: Document) -> str:
    """Lay a document out in the manner of a statsmodels summary."""
    lines = [line.center(WIDTH) for line in textwrap.wrap(on_one_line(document.title), WIDTH)]
    lines.append(_DOUBLE_RULE)
    if document.header:
        lines.extend(_header_lines(document.header))
        lines.append(_DOUBLE_RULE)

    lines.extend(_numbered_notes("Notes:", document.warnings_and_notes()))

    for table in document.tables:
        lines.append("")
        lines.extend(_table_lines(table.formatted()))
    if document.tables:
        lines.append(_DOUBLE_RULE)

    lines.extend(_numbered_notes("How to read this:", document.footnotes))
    return "\n".join(line.rstrip() for line in lines)


def preview_as_text(document: Document) -> str:
    """Lay out the few lines that an object shows at a prompt, without a summary's rules."""
    lines = list(_wrap(document.title))
    for name, value in document.header:
        if name == _FORMULA:
            lines.extend(_formula_lines(value, first_indent=f"  {name}: ", later_indent="      "))
        else:
            lines.extend(_wrap(f"{name}: {value}", first_indent="  ", later_indent="      "))
    for table in document.tables:
        lines.append("")
        lines.extend(_table_lines(table.formatted()))
    if document.tables:
        lines.append("")
    lines.extend(_wrap(" ".join(document.footnotes)))
    return "\n".join(line.rstrip() for line in lines).rstrip()


def _header_lines(header: Sequence[tuple[str, str]]) -> Iterator[str]:
    """Yield each long item on lines of its own, and then the others in two columns."""
    short_items = []
    for name, value in header:
        opening = on_one_line(f"{name}: ")
        value = on_one_line(value)
        if name == _FORMULA:
            value = "".join(_formula_parts(value))
        if len(opening + value) <= _HALF_WIDTH:
            short_items.append(opening + value.rjust(_HALF_WIDTH - len(opening)))
        elif name == _FORMULA:
            yield from _formula_lines(value, first_indent=opening, later_indent="    ")
        else:
            yield from _wrap(value, first_indent=opening, later_indent="    ")

    n_left = (len(short_items) + 1) // 2
    for left, right in zip_longest(short_items[:n_left], short_items[n_left:], fillvalue=""):
        yield f"{left}  {right}"


def _formula_lines(formula: str, *, first_indent: str, later_indent: str) -> list[str]:
    """Break a formula between its terms, and inside a term only if no line could hold it."""
    lines = [first_indent]
    for part in _formula_parts(formula):
        term = part.rstrip()
        if len(lines[-1] + term) <= WIDTH:
            lines[-1] += part
            continue
        # The name of the item is not left on a line by itself.
        indent = lines.pop() if lines == [first_indent] else later_indent
        lines.extend(_wrap(term, first_indent=indent, later_indent=later_indent))
        lines[-1] += part.removeprefix(term)
    return lines


def _formula_parts(formula: str) -> list[str]:
    """Cut a formula after each ``~`` and ``+`` that is outside all brackets and quotes.

    A run of spaces outside quotes, such as the indent of a formula's second line, becomes one.
    """
    parts = [""]
    depth = 0
    for token in _FORMULA_TOKEN.findall(on_one_line(formula).strip()):
        if token.isspace():
            parts[-1] += " "
            continue
        if depth == 0 and parts[-1].rstrip().endswith(("~", "+")):
            parts.append("")
        parts[-1] += token
        if token in ("(", "[", "{"):
            depth += 1
        elif token in (")", "]", "}"):
            depth = max(depth - 1, 0)  # a column may be called "a) Price"
    return parts


def _numbered_notes(title: str, notes: Sequence[str]) -> Iterator[str]:
    """Yield a titled list of notes, or nothing if there are none."""
    if not notes:
        return
    yield ""
    yield title
    for number, note in enumerate(notes, start=1):
        mark = f"[{number}] "
        yield from _wrap(note, first_indent=mark, later_indent=" " * len(mark))


def _table_lines(table: TextTable) -> Iterator[str]:
    """Yield a table. If it cannot be made to fit, its columns come in blocks, one under another."""
    table = _with_cells_on_one_line(table)
    stub_width, columns = _fit_to_page(table)
    room = WIDTH - stub_width

    yield from _wrap(table.title)
    for block in _blocks_of_columns(columns.widths, room):
        widths = _padded_widths(columns.widths, block, room)
        yield _SINGLE_RULE
        yield from _heading_lines(columns.headings, stub_width, widths)
        yield _SINGLE_RULE
        yield from _row_lines(table, stub_width, widths)


def _with_cells_on_one_line(table: TextTable) -> TextTable:
    """Take line ends and control characters out of a table, before its cells are measured."""
    return replace(
        table,
        headers=[on_one_line(header) for header in table.headers],
        stubs=[list(map(on_one_line, stub)) for stub in table.stubs],
        body=[list(map(on_one_line, row)) for row in table.body],
    )


def _fit_to_page(table: TextTable) -> tuple[int, _ColumnLayout]:
    """Return the width of the stubs, and the columns. If need be, both are tightened."""
    stub_width = min(_longest_stub(table), _WIDEST_STUB)
    columns = _lay_out_columns(table, heading_width=_WIDEST_HEADING, gap=2)

    if stub_width + sum(columns.widths) > WIDTH:
        columns = _lay_out_columns(table, heading_width=_TIGHT_HEADING, gap=1)
    if stub_width + sum(columns.widths) > WIDTH:
        left_over = WIDTH - sum(columns.widths)
        stub_width = min(stub_width, max(left_over, _NARROWEST_STUB))
    return stub_width, columns


def _level_indent(table: TextTable) -> str:
    """Return the indent of a level under its term, if the table has both."""
    return "  " if len(table.stub_names) > 1 else ""


def _longest_stub(table: TextTable) -> int:
    """Return the length of the longest label that stands on the same line as its numbers."""
    indent = _level_indent(table)
    longest = 0
    for stub in table.stubs:
        term = stub[0]
        level = stub[-1]
        label = indent + level if level else term
        longest = max(longest, len(label))
    return longest


def _lay_out_columns(table: TextTable, *, heading_width: int, gap: int) -> _ColumnLayout:
    """Wrap each heading, and make its column wide enough for it and for every cell."""
    headings = []
    widths = []
    for j, header in enumerate(table.headers):
        longest_word = max(map(len, header.split()), default=0)
        unbroken_width = min(longest_word, _WIDEST_HEADING)
        heading = _wrap(header, width=max(heading_width, unbroken_width))
        headings.append(heading)

        longest_cell = max((len(row[j]) for row in table.body), default=0)
        longest_line = max(map(len, heading))
        widths.append(gap + max(longest_cell, longest_line))
    return _ColumnLayout(headings, widths)


def _blocks_of_columns(widths: Sequence[int], room: int) -> list[list[int]]:
    """Split the positions of the columns into runs that each fit the room."""
    blocks: list[list[int]] = []
    used = 0
    for j, width in enumerate(widths):
        if not blocks or used + width > room:
            blocks.append([])
            used = 0
        blocks[-1].append(j)
        used += width
    return blocks


def _padded_widths(widths: Sequence[int], block: Sequence[int], room: int) -> dict[int, int]:
    """Share the spare room among a block's columns, and return their widths by position."""
    spare = room - sum(widths[j] for j in block)
    padding = min(spare // len(block), _MOST_PADDING)
    return {j: widths[j] + padding for j in block}


def _heading_lines(
    headings: Sequence[list[str]], stub_width: int, widths: Mapping[int, int]
) -> Iterator[str]:
    """Yield the headings of the columns in `widths`, with their last lines level."""
    n_lines = max(len(headings[j]) for j in widths)
    padded = {}
    for j in widths:
        blank_lines = [""] * (n_lines - len(headings[j]))
        padded[j] = blank_lines + headings[j]

    for i in range(n_lines):
        cells = [padded[j][i].rjust(width) for j, width in widths.items()]
        yield " " * stub_width + "".join(cells)


def _row_lines(table: TextTable, stub_width: int, widths: Mapping[int, int]) -> Iterator[str]:
    """Yield the rows of the columns in `widths`, with each term on a line above its levels."""
    level_indent = _level_indent(table)
    current_term: list[str] = []
    for stub, row in zip(table.stubs, table.body, strict=True):
        is_term_without_levels = len(stub) > 1 and not stub[-1]
        if is_term_without_levels:
            stub = stub[:-1]  # its name stands beside its numbers
        elif stub[:-1] != current_term:
            current_term = stub[:-1]
            yield from _wrap(", ".join(current_term))

        indent = level_indent if len(stub) > 1 else ""
        label_lines = _wrap(stub[-1], first_indent=indent, later_indent=indent + " ")
        if len(label_lines[-1]) > stub_width:
            label_lines.append("")  # the numbers go on the line below a long label

        cells = [row[j].rjust(width) for j, width in widths.items()]
        yield from label_lines[:-1]
        yield label_lines[-1].ljust(stub_width) + "".join(cells)


def _wrap(
    text: str, *, width: int = WIDTH, first_indent: str = "", later_indent: str = ""
) -> list[str]:
    """Break a text into lines, of which there is always at least one."""
    text = on_one_line(text)
    # textwrap is slow, and most texts are one short line that it would leave as it is.
    line = first_indent + text
    if len(line) <= width and text == " ".join(text.split()):
        return [line]

    lines = textwrap.wrap(
        text,
        width,
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_on_hyphens=False,  # a flag such as --n-dims must stay whole, to be pasted
    )
    return lines or [first_indent]
