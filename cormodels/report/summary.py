"""The statsmodels ``Summary`` that every ``summary()`` returns."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from statsmodels.iolib.summary import Summary as _Summary
from statsmodels.iolib.table import SimpleTable

from . import latex, markup, text
from .document import Document, TextTable


class Summary(_Summary):
    """A statsmodels summary that fits 80 columns and escapes its labels in every format."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.extra_txt: str | None = None
        self._header: Any = None
        self._stubs: dict[str, list[str]] = {}  # the parts of each, as in (term, level)
        self._stub_names: dict[str, list[str]] = {}

    @cached_property
    def tables(self) -> list[SimpleTable]:
        """The header and each table. What is changed in this list is changed in the output."""
        header = list(map(list, self._document.header))
        self._header = SimpleTable(header, title=self._document.title)
        tables = [self._header]
        for grid in (table.grid() for table in self._document.tables):
            stubs = [": ".join(stub) for stub in grid.stubs]
            tables.append(SimpleTable(grid.body, grid.headers, stubs, grid.title))
            self._stubs |= dict(zip(stubs, grid.stubs, strict=True))
            self._stub_names[grid.title] = grid.stub_names
        return tables

    def _grid(self, table: SimpleTable) -> TextTable:
        """Read a table back, whether it is one of ours or one that the user added."""
        rows = [[str(cell.data).strip() for cell in row] for row in table]
        has_head = any(cell.datatype == "header" for cell in table[0])
        head, rows = (rows[0], rows[1:]) if has_head else ([""] * len(rows[0]), rows)
        names = self._stub_names.get(table.title, head[:1])
        stubs = [self._stubs.get(str(row[0].data), []) for row in list(table)[has_head:]]
        pairs = zip(stubs, rows, strict=True)
        stubs = [
            own if len(own) == len(names) else [""] * (len(names) - 1) + row[:1]
            for own, row in pairs
        ]
        return TextTable(table.title or "", names, head[1:], stubs, [row[1:] for row in rows])

    def _current(self) -> Document:
        """Return the document with what was changed in `tables`, or added by ``add_extra_txt``."""
        document = self._document
        footnotes = [*document.footnotes, *(self.extra_txt or "").splitlines()]
        if "tables" not in vars(self):
            return replace(document, footnotes=footnotes)
        title, header = document.title, []
        if any(table is self._header for table in self.tables):
            title = self._header.title
            header = [(str(row[0].data), str(row[1].data)) for row in self._header]
        grids: list[Any] = [self._grid(table) for table in self.tables if table is not self._header]
        return Document(title, header, grids, document.notes, footnotes=footnotes)

    def as_text(self) -> str:
        """Return plain text."""
        return text.as_text(self._current())

    def as_html(self) -> str:
        """Return an HTML fragment."""
        return markup.as_html(self._current())

    def as_latex(self) -> str:
        """Return LaTeX, for use with the booktabs package."""
        return latex.as_latex(self._current())

    def as_csv(self) -> str:
        """Return comma-separated values."""
        return markup.as_csv(self._current())

    def __repr__(self) -> str:
        return self.as_text()
