"""Taking what concerns one individual out of a summary, before it goes into a file.

Two warnings name rows. And under ``missing="multiple"`` each gap is a category, which is named
after its row and lies at that individual's own place.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import MISSING
from ...notices import Notice
from ...phrasing import plural, show
from ...report import Document, Table, label_text
from .questionnaire import Questionnaire

# For each warning that names rows, the same without them.
_CAUSES_WITHOUT_ROWS = {
    "blank-rows-imputed": (
        "No question is answered in some rows. Such a row gets the average answers, and lies at "
        "the centre of the map."
    ),
    "gap-in-supplementary-rows": (
        "A question is missing only in some supplementary rows, which are placed by their other "
        "answers."
    ),
}


def is_of_one_individual(survey: Questionnaire) -> Array:
    """Mark the categories that each stand for a single gap."""
    is_single_gap = np.zeros(len(survey.categories.index), dtype=bool)
    if survey.missing != "multiple":
        return is_single_gap
    for question, of_level in zip(survey.questions, survey.categories.of_level, strict=False):
        if question.has_missing and not question.linear:
            n_real_levels = len(question) - 1
            is_single_gap[of_level[n_real_levels:]] = True
    return is_single_gap


def without_individuals(survey: Questionnaire, document: Document) -> Document:
    """Return a summary of the fit, or of its clusters, that names no individual."""
    gaps = survey.categories.index[is_of_one_individual(survey)]
    warnings = [_without_rows(notice, gaps) for notice in document.warnings]
    if not len(gaps):
        return replace(document, warnings=warnings)

    names = set(map(label_text, gaps))
    tables = [_without_categories(table, names) for table in document.tables]
    note = (
        f"The file leaves out the categories of {plural(len(gaps), 'missing answer')}, since each "
        "is one individual's. The header, the totals and the tables' titles still count them."
    )
    return replace(
        document,
        warnings=warnings,
        notes=[*document.notes, note],
        tables=[table for table in tables if len(table.frame)],
    )


def _without_rows(notice: Notice, gaps: pd.Index) -> Notice:
    cause = _CAUSES_WITHOUT_ROWS.get(notice.code, notice.cause)
    for term, level in gaps:  # a warning may list categories, or their levels alone
        cause = cause.replace(show(label_text((term, level))), show(label_text((term, MISSING))))
        cause = cause.replace(show(level), show(MISSING))
    return replace(notice, cause=cause)


def _without_categories(table: Table, names: set[str]) -> Table:
    """Drop the rows of some categories, which a table labels by pairs, or by their `names`."""
    index = table.frame.index
    by_pair = np.array([label_text(label) in names for label in index], dtype=bool)
    is_kept = ~(by_pair | index.get_level_values(-1).isin(names))
    frame = table.frame.iloc[np.flatnonzero(is_kept)]
    if isinstance(frame.index, pd.MultiIndex):  # which remembers the labels that it once had
        frame = frame.set_axis(frame.index.remove_unused_levels())
    priority = None if table.priority is None else table.priority[is_kept]
    return replace(table, frame=frame, priority=priority)
