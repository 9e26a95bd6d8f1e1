"""MaxDiff from a row for each respondent, with a best and a worst column for each task.

The best answers and the worst are each stacked as choices beside the design, and then joined.
"""

import re
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ..heuristics.picks import find_label
from ..notices import warn
from ..phrasing import show
from .by_design import design_keys
from .offers import Request
from .stack import stack
from .table import Stacked


def stack_best_worst(
    answers: pd.DataFrame, design: pd.DataFrame, best: Request, worst: Request
) -> Stacked:
    """Return a row for each item that was shown. Each request names its new column of marks."""
    best = _with_responses(best, answers, flag="--best")
    worst = _with_responses(worst, answers, flag="--worst")
    if best.alternatives is None:
        picks = answers.loc[:, answers.columns.isin([*best.responses, *worst.responses])]
        design = _numbered_as_answered(design, picks)
    halves = [stack(answers, design, request) for request in (best, worst)]

    # A task with only one of its answers is in only one half.
    tables = [half.table.set_axis(_keys(half)) for half in halves]
    table = pd.concat(tables)
    table = table[~table.index.duplicated()].copy()
    for request, half in zip((best, worst), tables, strict=True):
        table[request.response] = half[request.response].reindex(table.index, fill_value=0)
    row = table.index.get_level_values(0).to_numpy()
    return halves[0]._replace(table=table.reset_index(drop=True), row=row)


def _keys(stacked: Stacked) -> pd.MultiIndex:
    table = stacked.table
    return pd.MultiIndex.from_arrays([stacked.row, table["task"], table["alternative"]])


def _with_responses(request: Request, answers: pd.DataFrame, *, flag: str) -> Request:
    """Unless the columns are named, take those called like the response: best1, Q2_best."""
    if request.responses:
        return request
    word = str(request.response).casefold()
    columns = [name for name in answers if word in str(name).casefold() and _numbers_in(name)]
    if not columns:
        raise ValueError(
            f"No columns are called like {show(f'{request.response}1')}. Name the columns of those "
            f"answers, in the order of the tasks, with {flag}. If the file already has a row for "
            "each item, name the column of the tasks with --task instead."
        )
    return request._replace(responses=sorted(columns, key=_numbers_in))


def _numbers_in(name: Hashable) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", str(name))]


def _numbered_as_answered(design: pd.DataFrame, picks: pd.DataFrame) -> pd.DataFrame:
    """If the answers name items and not their places in the task, name the alternatives so too.

    Items may be numbers as well, but then some answer is higher than any place.
    """
    keys = design_keys(design)
    given = pd.unique(picks.astype(object).to_numpy().ravel())
    given = given[pd.notna(given)]
    candidates = [keys.concept, *design.columns.difference(keys.names, sort=False)]
    n_matched = [_count_matches(given, design[name]) for name in candidates]
    named_by = candidates[np.argmax(n_matched)]  # the places, unless a column matches more
    if design.duplicated([*keys.names[:-1], named_by]).any():
        named_by = keys.concept
    warn(
        "best-worst-matched",
        f"The answers are matched with the design's {show(named_by)}. Check that they hold the "
        "values of that column.",
    )
    renumbered = design.copy()
    renumbered[keys.concept] = design[named_by]
    return renumbered


def _count_matches(answers: Iterable[object], column: pd.Series) -> int:
    labels = column.dropna().unique().tolist()
    return sum(find_label(answer, labels) is not None for answer in answers)
