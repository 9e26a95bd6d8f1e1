"""What the command puts out: summaries on the screen, reports and a plot."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import cormodels as cm

from ..notices import Notice, notices_of
from ..phrasing import listing, show
from ..report import Report, Table, as_text, replacing, save_page, save_workbook, writable
from ..validation import require
from .flag_values import ON_SCREEN
from .messages import with_notes_for_shell

_REPORT_SUFFIXES = (".html", ".htm", ".xlsx")
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_DOTS_PER_INCH = 150  # our judgement: sharp on a slide, in a file small enough to send


def check_outputs(
    report_paths: Sequence[str], plot_path: str | None, *, inputs: Sequence[str]
) -> None:
    """Refuse, before the fit, a file that could not be written after it."""
    for path in report_paths:
        _check_output(path, flag="--report", suffixes=_REPORT_SUFFIXES, inputs=inputs)
        if _is_workbook(path):
            require("xlsxwriter", "excel", "Writing an Excel workbook")
    if plot_path is not None and plot_path != ON_SCREEN:
        _check_output(plot_path, flag="--plot", suffixes=_PLOT_SUFFIXES, inputs=inputs)


def _check_output(path: str, *, flag: str, suffixes: Sequence[str], inputs: Sequence[str]) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise ValueError(
            f"{flag} needs a file name that ends in one of {listing(suffixes)}, not {show(path)}."
        )
    if writable(path) in [Path(name).resolve() for name in inputs]:
        raise ValueError(f"{flag} would overwrite the data in {show(path)}. Name another file.")


def _is_workbook(path: str) -> bool:
    return path.lower().endswith(".xlsx")


def print_summaries(reports: Sequence[Report]) -> None:
    """Print the summary of each report."""
    summaries = [as_text(with_notes_for_shell(report.document)) for report in reports]
    # Flushing shows them before the slower files are written.
    print(*summaries, sep="\n\n", flush=True)


def without_warnings_of(results: object, report: Report) -> Report:
    """Leave out of a later report the warnings that the results' own summary lists."""
    listed = notices_of(results)
    others = [notice for notice in report.document.warnings if notice not in listed]
    return Report(replace(report.document, warnings=others), report.drawings)


def combined_report(
    report: Report,
    *,
    follow_ups: Sequence[Report],
    cross_check: cm.CrossCheck | None,
    source: str,
    notices: Sequence[Notice],
) -> Report:
    """Add to the fit's own report all else that the command found, and the name of the data."""
    if cross_check is not None:
        report = _with_cross_check(report, cross_check)
    for follow_up in follow_ups:
        report = _with_follow_up(report, follow_up)

    document, drawings = report
    header = list(document.header)
    if source:  # a design has none
        header.insert(0, ("Data", Path(source).name))
    document = replace(document, header=header, warnings=[*notices, *document.warnings])
    return Report(document, drawings)


def _with_cross_check(report: Report, cross_check: cm.CrossCheck) -> Report:
    """Append a cross-check's tables and figures. Its first table gets a title that says so."""
    check = cross_check.__report__()
    identities = Table("Cross-check", cross_check.table.set_index("identity"), formats=".1e")
    tables = [*report.document.tables, identities, *check.document.tables[1:]]
    return Report(replace(report.document, tables=tables), [*report.drawings, *check.drawings])


def _with_follow_up(report: Report, follow_up: Report) -> Report:
    """Append all of a later report but its title, its header and its guide."""
    first = report.document
    later = follow_up.document
    document = replace(
        first,
        tables=[*first.tables, *later.tables],
        extra=[*first.extra, *later.extra],
        warnings=[*first.warnings, *later.warnings],
        notes=[*first.notes, *later.notes],
        footnotes=[*first.footnotes, *later.footnotes],
    )
    return Report(document, [*report.drawings, *follow_up.drawings])


def save_report(report: Report, path: str) -> None:
    """Save a report as a workbook or as a web page, by the file's name."""
    document = with_notes_for_shell(report.document)  # its reader used the command, not Python
    if _is_workbook(path):
        save_workbook(document, path)
    else:
        save_page(document, report.drawings, path)


def draw(results: Any, path: str) -> None:
    """Save the results' plot, or show it on the screen."""
    # matplotlib is slow to import, and most runs draw nothing.
    import matplotlib

    from ..report.style import detached

    if path != ON_SCREEN:
        # By default an SVG has the outlines of letters, which can be neither searched nor edited.
        words_as_text = matplotlib.rc_context({"svg.fonttype": "none"})
        with words_as_text, detached(), replacing(path) as draft:
            results.plot().savefig(draft, dpi=_DOTS_PER_INCH, bbox_inches="tight")
        return

    import matplotlib.pyplot as plt

    figure = results.plot()
    if figure.canvas.required_interactive_framework is None:
        raise ValueError(
            "There is no screen to show the map on. Name a file, as in --plot map.png."
        )
    plt.show()
