"""The notes of a document, and what it costs to import the package that holds it."""

import subprocess
import sys

from cormodels.notices import Notice
from cormodels.phrasing import for_command, option
from cormodels.report import Document


def test_warnings_and_notes_come_once_and_keep_their_wording_for_the_command():
    warning = Notice("gaps", "There are gaps.", "Pass " + option("missing", "drop") + ".")
    note = "See more with " + option("n_dims", 3) + "."
    document = Document(
        title="Title",
        header=[],
        tables=[],
        notes=[note, warning.text, note],
        warnings=[warning, warning],
    )
    assert document.warnings_and_notes() == [
        'Warning: There are gaps. Pass missing="drop".',
        "See more with n_dims=3.",
    ]
    assert [for_command(text) for text in document.warnings_and_notes()] == [
        "Warning: There are gaps. Pass --missing drop.",
        "See more with --n-dims 3.",
    ]


def test_importing_the_package_loads_no_library_for_plots_or_exports():
    script = "import sys, cormodels.report; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"matplotlib", "plotly", "statsmodels", "xlsxwriter"}.intersection(loaded)
