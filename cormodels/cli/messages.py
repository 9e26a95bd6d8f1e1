"""Warnings, errors and notes, as the command words them.

The library's advice names Python's keywords, such as ``missing="drop"``. Such a text is a
`phrasing.Wording`, which also holds the same advice as flags: ``--missing drop``.
"""

import sys
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from ..notices import Notice, notice_of
from ..phrasing import for_command
from ..report import Document, printable
from .brevity import brief_texts


def with_notes_for_shell(document: Document) -> Document:
    """Return a document whose warnings, notes, footnotes and guide are worded for the shell."""
    notes = [for_command(text) for text in document.warnings_and_notes()]
    footnotes = [for_command(text) for text in document.footnotes]
    guide = [for_command(text) for text in document.guide]
    # The warnings now head the notes, so they must not be listed again.
    return replace(document, notes=notes, footnotes=footnotes, guide=guide, warnings=())


def distinct_notices(caught: Iterable[warnings.WarningMessage]) -> list[Notice]:
    """Return the records of the warnings that were caught, each text only once."""
    notices_by_text = {}
    for warning in caught:
        notice = notice_of(cast(Warning, warning.message))
        notices_by_text[notice.text] = notice
    return list(notices_by_text.values())


def error_text(error: Exception) -> str:
    """Return an error's message as it was raised, so that a `Wording` stays one."""
    if len(error.args) == 1 and isinstance(error.args[0], str):
        return error.args[0]
    return str(error)


def error_line(error: Exception) -> str:
    """Word an error in one line: the first of its message, or else the name of its type."""
    first_line, _, _ = for_command(error_text(error)).partition("\n")
    return printable(first_line) or type(error).__name__


def print_warnings(notices: Iterable[Notice]) -> None:
    """Print each warning on a line of standard error."""
    for text in brief_texts(list(notices)):
        # A terminal would obey some control characters.
        print(f"cormodels: warning: {printable(text)}", file=sys.stderr)
