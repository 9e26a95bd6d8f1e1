"""A summary as plain values: its header, its tables with their numbers in full, and its notes."""

import re
from collections.abc import Mapping
from typing import Any

from ..notices import Notice
from ..report import Document, Table

# The number formats that summaries use. Any other, such as a huge width, is not one of ours.
_NUMBER_FORMAT = re.compile(r"[+ ]?,?(\.\d{1,2})?[dfeg%]?")


def stored_document(document: Document) -> dict[str, Any]:
    """Describe what a summary prints. The further tables and rows of exports are left out.

    Those rows could be the user's data, such as every value of a measured response.
    """
    return {
        "title": document.title,
        "header": [list(entry) for entry in document.header],
        "warnings": [[notice.code, notice.cause, notice.mend] for notice in document.warnings],
        "notes": list(document.notes),
        "tables": [_stored_table(table.as_printed()) for table in document.tables],
        "footnotes": list(document.footnotes),
    }


def _stored_table(table: Table) -> dict[str, Any]:
    return {
        "title": table.title,
        "frame": table.frame,
        "formats": table.formats,
        "most_rows": table.most_rows,
        "questions": table.questions,
        "priority": table.priority,
    }


def document_from(stored: Mapping[str, Any]) -> Document:
    """Make the summary that `stored_document` described."""
    return Document(
        title=str(stored["title"]),
        header=[(str(name), str(value)) for name, value in stored["header"]],
        warnings=[
            Notice(str(code), str(cause), str(mend)) for code, cause, mend in stored["warnings"]
        ],
        notes=list(map(str, stored["notes"])),
        tables=[_table_from(table) for table in stored["tables"]],
        footnotes=list(map(str, stored["footnotes"])),
    )


def _table_from(stored: Mapping[str, Any]) -> Table:
    formats = stored["formats"]
    specs = [formats] if isinstance(formats, str) else formats.values()
    if not all(_NUMBER_FORMAT.fullmatch(spec) for spec in specs):
        raise ValueError("a table has an unknown number format")
    return Table(
        str(stored["title"]),
        stored["frame"],
        formats,
        most_rows=int(stored["most_rows"]),
        questions=dict(stored["questions"]),
        priority=stored["priority"],
    )
