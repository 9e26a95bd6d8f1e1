"""The statsmodels ``Summary`` that every ``summary()`` returns.

Importing this module loads statsmodels.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

from statsmodels.iolib.summary import Summary as StatsmodelsSummary
from statsmodels.iolib.table import SimpleTable

from . import html, latex, spreadsheets, text
from .document import Document, TextTable


class Summary(StatsmodelsSummary):
    """A statsmodels summary that fits 80 columns and escapes its labels in every format.

    Users of statsmodels change a summary through its list of `tables`. So that list is made when
    it is first asked for, and from then on the output is read back from it.
    """

    def __init__(self, document: Document) -> None:
        # The parent's __init__ is not called, since it would set `tables` to an empty list.
        self._document = document
        self.extra_txt: str | None = None  # set by the parent's add_extra_txt
        self._header_table: Any = None

        # A SimpleTable has one column of stubs, so it holds a (term, level) as "term: level".
        # These two remember the parts, to take it apart again.
        self._parts_by_stub: dict[str, list[str]] = {}
        self._stub_names_by_title: dict[str, list[str]] = {}

    @cached_property
    def tables(self) -> list[SimpleTable]:
        """The header and each table. What is changed in this list is changed in the output."""
        header_rows = [list(item) for item in self._document.header]
        self._header_table = SimpleTable(header_rows, title=self._document.title)

        tables = [self._header_table]
        for table in self._document.tables:
            tables.append(self._to_statsmodels(table.formatted()))
        return tables

    def as_text(self) -> str:
        """Return plain text."""
        return text.as_text(self._edited_document())

    def as_html(self) -> str:
        """Return an HTML fragment."""
        return html.as_html(self._edited_document())

    def as_latex(self) -> str:
        """Return LaTeX, for use with the booktabs package."""
        return latex.as_latex(self._edited_document())

    def as_csv(self) -> str:
        """Return comma-separated values."""
        return spreadsheets.as_csv(self._edited_document())

    def __repr__(self) -> str:
        return self.as_text()

    def _edited_document(self) -> Document:
        """Return the document with what was changed in `tables`, or added by ``add_extra_txt``."""
        footnotes = list(self._document.footnotes)
        if self.extra_txt:
            footnotes += self.extra_txt.splitlines()

        tables_were_asked_for = "tables" in vars(self)
        if not tables_were_asked_for:
            return replace(self._document, footnotes=footnotes)

        title = self._document.title
        header = []
        text_tables: list[Any] = []
        for table in self.tables:
            if table is self._header_table:
                title = table.title
                header = [(str(row[0].data), str(row[1].data)) for row in table]
            else:
                text_tables.append(self._from_statsmodels(table))
        return Document(
            title=title,
            header=header,
            tables=text_tables,
            notes=self._document.notes,
            footnotes=footnotes,
            warnings=self._document.warnings,
        )

    def _to_statsmodels(self, table: TextTable) -> SimpleTable:
        """Convert a table, and remember what `_from_statsmodels` needs to convert it back."""
        stubs = [": ".join(parts) for parts in table.stubs]
        self._parts_by_stub.update(zip(stubs, table.stubs, strict=True))
        self._stub_names_by_title[table.title] = table.stub_names
        return SimpleTable(table.body, headers=table.headers, stubs=stubs, title=table.title)

    def _from_statsmodels(self, table: SimpleTable) -> TextTable:
        """Read a table back, whether it is one of ours or one that the user added."""
        rows = list(table)
        if any(cell.datatype == "header" for cell in rows[0]):
            headings = _cell_texts(rows.pop(0))
        else:
            headings = [""] * len(rows[0])

        stub_names = self._stub_names_by_title.get(table.title, headings[:1])
        return TextTable(
            title=table.title or "",
            stub_names=stub_names,
            headers=headings[1:],
            stubs=[self._split_stub(str(row[0].data), len(stub_names)) for row in rows],
            body=[_cell_texts(row)[1:] for row in rows],
        )

    def _split_stub(self, stub: str, n_parts: int) -> list[str]:
        """Return the parts of a stub. One that the user wrote becomes the last part."""
        parts = self._parts_by_stub.get(stub, [])
        if len(parts) == n_parts:
            return parts
        blanks = [""] * (n_parts - 1)
        return [*blanks, stub.strip()]


def _cell_texts(row: Any) -> list[str]:
    """Return the cells of a row of a SimpleTable, without their padding."""
    return [str(cell.data).strip() for cell in row]
