"""The rows that a survey platform marks as previews, or as unfinished."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, NamedTuple

import pandas as pd

from ..aliases import Array
from . import lexicon
from .platforms import Bookkeeping

Kind = Literal["preview", "unfinished"]

# Qualtrics' Status is a sum of flags: 1 for a preview, 2 for a test and 8 for spam, beside such
# harmless ones as 4 for an import and 16 for the offline app.
_QUALTRICS_TEST_FLAGS = 1 | 2 | 8
_FULL_PROGRESS = 100  # per cent
_SAWTOOTH_UNFINISHED = (2, 4)  # incomplete and disqualified; 5 is complete
_REDCAP_INCOMPLETE = 0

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
    values_by_kind: dict[Kind, list[Any]] = {}
    for value in column.dropna().unique().tolist():
        kind = (
            _kind_of_label(value, field) if isinstance(value, str) else _kind_of_code(value, field)
        )
        if kind is not None:
            values_by_kind.setdefault(kind, []).append(value)
    return [
        MarkedRecords(kind, column.name, values, column.isin(values).to_numpy(dtype=bool))
        for kind, values in values_by_kind.items()
    ]


def _kind_of_label(label: str, field: str) -> Kind | None:
    if field == "finished":
        return "unfinished" if lexicon.FALSE.matches(label) else None
    if lexicon.TEST_RESPONSE.matches(label):
        return "preview"
    return "unfinished" if lexicon.UNFINISHED_RESPONSE.matches(label) else None


def _kind_of_code(code: Any, field: str) -> Kind | None:
    if not isinstance(code, int | float):
        return None
    if field in _STATUS_FIELDS:
        is_test = code % 1 == 0 and code > 0 and int(code) & _QUALTRICS_TEST_FLAGS
        return "preview" if is_test else None
    is_unfinished = {
        "finished": code == 0,
        "progress": code < _FULL_PROGRESS,
        "sysrespstatus": code in _SAWTOOTH_UNFINISHED,
        "formstate": code == _REDCAP_INCOMPLETE,
    }
    return "unfinished" if is_unfinished.get(field) else None
