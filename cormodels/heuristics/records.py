"""The rows that a survey platform marks as previews, or as unfinished."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, NamedTuple

import pandas as pd

from ..aliases import Array
from . import lexicon
from .platforms import Bookkeeping

Kind = Literal["preview", "unfinished"]

# The codes of Qualtrics' Status, from the value labels of its SPSS exports. They are sums of 1 for
# a preview, 2 for a test, 4 for an import, 8 for spam, 16 for the offline app and 32 for employees.
_QUALTRICS_ORDINARY = frozenset({0, 16, 32, 48})
_QUALTRICS_REAL = _QUALTRICS_ORDINARY | {4, 36}
_QUALTRICS_TESTS = frozenset({1, 2, 8, 9, 12, 17, 40})
_FULL_PROGRESS = 100  # per cent
_UNFINISHED_CODES = {
    "finished": (0,),
    "formstate": (0,),  # REDCap, whose 1 is unverified and 2 complete
    "sysrespstatus": (2, 4),  # Sawtooth's incomplete and disqualified; 5 is complete
}

_STATUS_FIELDS = ("status", "responsetype")
_SUBMISSION_FIELDS = ("submitdate", "datesubmitted")


class MarkedRecords(NamedTuple):
    """The rows that one column marks.

    Attributes
    ----------
    kind : str
        "preview" for previews, tests and spam; or "unfinished".
    column : hashable
        The name of the column that marks them.
    values : list
        The values that do so. If there is none, a gap does.
    rows : ndarray of bool, (n_rows,)
        Whether each row is marked.
    """

    kind: Kind
    column: Hashable
    values: list[Any]
    rows: Array


def find_marked_records(
    data: pd.DataFrame, bookkeeping: Mapping[Hashable, Bookkeeping]
) -> list[MarkedRecords]:
    """Return what each of the platform's columns marks, previews first."""
    found = []
    for name, (field, _) in bookkeeping.items():
        column = data[name]
        if field in _SUBMISSION_FIELDS:  # LimeSurvey dates only what was submitted
            found.append(MarkedRecords("unfinished", name, [], column.isna().to_numpy()))
        elif lexicon.STATE_FIELD.matches(field):
            found += _marked_by_values(column, field)

    found = [records for records in found if records.rows.any()]
    # A progress has many values, so any other column gives a plainer account of the same rows.
    return sorted(found, key=lambda records: (records.kind != "preview", len(records.values)))


def _marked_by_values(column: pd.Series, field: str) -> list[MarkedRecords]:
    values = column.dropna().unique().tolist()
    if all(isinstance(value, int | float) for value in values):  # truth values too
        values_by_kind = _marking_codes(values, field)
    else:
        values_by_kind = _marking_labels(values, field)
    return [
        MarkedRecords(kind, column.name, marks, column.isin(marks).to_numpy(dtype=bool))
        for kind, marks in values_by_kind.items()
        if marks
    ]


def _marking_labels(labels: list[Any], field: str) -> dict[Kind, list[Any]]:
    if field == "finished":
        return {"unfinished": list(filter(lexicon.FALSE.matches, labels))}
    unfinished = list(filter(lexicon.UNFINISHED_RESPONSE.matches, labels))
    if field.endswith("timestamp"):
        return {"unfinished": unfinished}
    previews = list(filter(lexicon.TEST_RESPONSE.matches, labels))
    return {"preview": previews, "unfinished": unfinished}


def _marking_codes(codes: list[Any], field: str) -> dict[Kind, list[Any]]:
    if field in _STATUS_FIELDS:
        return {"preview": _qualtrics_previews(codes)}
    if field == "progress" and _FULL_PROGRESS in codes:
        return {"unfinished": [code for code in codes if code < _FULL_PROGRESS]}
    return {"unfinished": [code for code in codes if code in _UNFINISHED_CODES.get(field, ())]}


def _qualtrics_previews(codes: list[Any]) -> list[Any]:
    """Return the codes of previews, unless the column is someone's own "Status" of 1, 2 and 3."""
    has_real_responses = not _QUALTRICS_ORDINARY.isdisjoint(codes)
    if has_real_responses and set(codes) <= _QUALTRICS_REAL | _QUALTRICS_TESTS:
        return [code for code in codes if code in _QUALTRICS_TESTS]
    return []
