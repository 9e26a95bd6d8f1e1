"""The files that the command writes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..notices import Notice
from ..phrasing import listing, show
from ..report import Document, Report, Table
from ..report.export import replacing, save_page, save_workbook, writable
from ..report.text import as_text
from ..results.base import Results
from ..results.cross_check import CrossCheck
from ..validation import require
from .advice import in_flags


def draw(results: Any, path: str) -> None:
    """Save the map, or show it if `path` is empty."""
    from ..report.style import detached

    if path:
        with detached(), replacing(path) as draft:
            results.plot().savefig(draft, dpi=150, bbox_inches="tight")
        return
    import matplotlib.pyplot as plt

    if results.plot().canvas.required_interactive_framework is None:
        raise ValueError(
            "There is no screen to show the map on. Name a file, as in --plot map.png."
        )
    plt.show()


def check_outputs(reports: Sequence[str], plot: str | None, inputs: Sequence[str]) -> None:
    """Refuse, before the fit, a file that could not be written after it."""
    wanted = [("--report", path, (".html", ".htm", ".xlsx")) for path in reports]
    wanted += [("--plot", plot, (".png", ".pdf", ".svg"))] if plot else []
    for flag, path, suffixes in wanted:
        if Path(path).suffix.lower() not in suffixes:
            raise ValueError(
                f"{flag} needs a file name that ends in one of {listing(suffixes)}, "
                f"not {show(path)}."
            )
        if writable(path) in [Path(own).resolve() for own in inputs]:
            raise ValueError(f"{flag} would overwrite the data. Name another file.")
        if path.lower().endswith(".xlsx"):
            require("xlsxwriter", "excel", "Writing an Excel workbook")


def write_report(
    results: Results,
    path: str,
    data: str,
    check: CrossCheck | None,
    sequels: Sequence[Report],
    warned: list[Notice],
) -> None:
    """Write the results' own report, with the data's name, the warnings and any cross-check."""
    document, drawings = results.__report__()
    tables = list(document.tables)
    if check is not None:
        tables.append(Table("Cross-check", check.table.set_index("identity"), ".1e"))
        checked, figures = check.__report__()
        tables, drawings = [*tables, *checked.tables[1:]], [*drawings, *figures]
    notes, footnotes, extra = list(document.notes), list(document.footnotes), list(document.extra)
    for later, figures in sequels:
        tables, extra, footnotes = (
            [*tables, *later.tables],
            [*extra, *later.extra],
            [*footnotes, *later.footnotes],
        )
        drawings, notes = [*drawings, *figures], [*notes, *later.notes]
    header = [*[("Data", Path(data).name)] * bool(data), *document.header]
    warned = [*warned, *document.warnings, *(w for later, _ in sequels for w in later.warnings)]
    document = Document(
        document.title, header, tables, notes, extra, document.guide, footnotes, warned
    )
    if path.lower().endswith(".xlsx"):
        save_workbook(document, path)
    else:
        save_page(document, drawings, path)


def in_text(document: Document) -> str:
    """Return a summary, with its notes' advice as flags."""
    notes, footnotes = (
        list(map(in_flags, own)) for own in (document.leading(), document.footnotes)
    )
    return as_text(replace(document, notes=notes, footnotes=footnotes, warnings=()))
