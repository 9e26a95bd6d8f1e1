"""The statsmodels ``Summary`` that every ``summary()`` returns."""

from statsmodels.iolib.summary import Summary as _Summary
from statsmodels.iolib.table import SimpleTable

from . import markup, text
from .document import Document


class Summary(_Summary):
    """A statsmodels summary that fits 80 columns and escapes its labels in every format."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.extra_txt: str | None = None

    @property
    def tables(self) -> list[SimpleTable]:
        """The header and each table, as statsmodels keeps them."""
        tables = [SimpleTable(list(map(list, self._document.header)), title=self._document.title)]
        for grid in (table.grid() for table in self._document.tables):
            stubs = [": ".join(stub) for stub in grid.stubs]
            tables.append(SimpleTable(grid.body, grid.headers, stubs, grid.title))
        return tables

    def _with_extra_text(self) -> Document:
        """Count what ``add_extra_txt`` added among the notes."""
        notes = [*self._document.notes, *(self.extra_txt or "").splitlines()]
        return Document(self._document.title, self._document.header, self._document.tables, notes)

    def as_text(self) -> str:
        """Return plain text."""
        return text.as_text(self._with_extra_text())

    def as_html(self) -> str:
        """Return an HTML fragment."""
        return markup.as_html(self._with_extra_text())

    def as_latex(self) -> str:
        """Return LaTeX, for use with the booktabs package."""
        return markup.as_latex(self._with_extra_text())

    def as_csv(self) -> str:
        """Return comma-separated values."""
        return markup.as_csv(self._with_extra_text())

    def __repr__(self) -> str:
        return self.as_text()
