"""Which of a file's rows are analysed: ``--where``, and the records that it should leave out."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import as_written, parse_condition
from ..heuristics.platforms import find_bookkeeping
from ..heuristics.records import MarkedRecords, find_marked_records
from ..labels import QUESTIONS
from ..notices import warn
from ..phrasing import option, plural, show
from ..tables.questions import without_attrs
from ..tables.selection import LeftOut
from ..tables.subsets import truth_of
from .arguments import Options
from .brevity import short_name

# Our judgement: a longer condition is hard to check. Once it is pasted, any rest is pointed out.
_MOST_CLAUSES = 4
_MOST_VALUES_LISTED = 6  # in one clause; only a progress in per cent has more

_KINDS = {"preview": "previews or spam", "unfinished": "unfinished"}


def select_rows(data: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Keep the rows that meet every condition, and point out any previews that remain.

    This takes the conditions out of `options`. In a complex sample it adds the other rows, since
    they stay in the design.
    """
    conditions = options.pop("where", [])
    if conditions:
        is_kept = _rows_meeting(data, conditions)
        if "psu" in options or "strata" in options:
            options["subset"] = LeftOut(data[~is_kept])
        data = data[is_kept]
    _warn_of_marked_records(data)
    return data


def _rows_meeting(data: pd.DataFrame, conditions: Sequence[str]) -> Array:
    columns = list(data.columns)
    truths = np.array([truth_of(parse_condition(text, columns), data) for text in conditions])
    is_kept = (truths == 1).all(axis=0)
    is_false = (truths == 0).any(axis=0)
    n_gaps = int(np.sum(~is_kept & ~is_false))
    on_gaps = ""
    if n_gaps:
        on_gaps = f" In {plural(n_gaps, 'row')} a value is missing, which counts as false."

    if not is_kept.any():
        written = " and ".join(map(show, conditions))
        raise ValueError(
            f"--where keeps none of the {len(data):,} rows, since none meets {written}.{on_gaps} "
            "Check the spelling of its values, and that only text is in quotes."
        )
    n_kept = np.count_nonzero(is_kept)
    warn(
        "rows-left-out",
        f"Left out {len(data) - n_kept:,} of {plural(len(data), 'row')} by the condition, and kept "
        f"{n_kept:,}.{on_gaps}",
    )
    return is_kept


def _warn_of_marked_records(data: pd.DataFrame) -> None:
    texts = data.attrs.get(QUESTIONS, {})
    data = without_attrs(data)
    marked = _worth_naming(find_marked_records(data, find_bookkeeping(data, texts)), len(data))
    if not marked:
        return

    accounts = [
        f"{short_name(records.column)} marks {plural(records.rows.sum(), 'row')} as "
        f"{_KINDS[records.kind]}"
        for records in marked
    ]
    n_marked = np.any([records.rows for records in marked], axis=0).sum()
    if n_marked == len(data):
        mend = "No other rows are left, so check that this is the export that you meant."
    else:
        clauses = [_clause_without(records, data[records.column]) for records in marked]
        # No full stop follows, since it would be pasted too.
        flag = option("where", " & ".join(clauses))
        mend = f"To leave out {plural(n_marked, 'row')}, add " + flag
    warn(
        "marked-records",
        f"{', and '.join(accounts)}. They are analysed like the others.",
        mend=mend,
        place=[records.column for records in marked],
    )


def _worth_naming(marked: Sequence[MarkedRecords], n_rows: int) -> list[MarkedRecords]:
    """Leave out each column that only marks rows again, as Progress does after Finished."""
    is_named = {kind: np.zeros(n_rows, dtype=bool) for kind in _KINDS}
    worth_naming = []
    for records in marked:
        if np.any(records.rows & ~is_named[records.kind]):
            worth_naming.append(records)
            is_named[records.kind] |= records.rows
    return worth_naming[:_MOST_CLAUSES]


def _clause_without(records: MarkedRecords, column: pd.Series) -> str:
    """Write a condition that is false of the marked rows, and true of all others."""
    name = as_written(records.column)
    if not records.values:
        return f"{name}.notna()"

    values = sorted(records.values)
    if len(values) == 1:
        clause = f"{name} != {_as_code(values[0])}"
    elif len(values) > _MOST_VALUES_LISTED and column.dtype.kind in "iuf":
        clause = f"{name} > {_as_code(values[-1])}"
    else:
        clause = f"~{name}.isin([{', '.join(map(_as_code, values))}])"
    # A gap marks nothing, but would count as false.
    return f"({clause} | {name}.isna())" if column.hasnans else clause


def _as_code(value: Any) -> str:
    """Write a value as Python does, but text in double quotes, since the shell's are single."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
