"""Columns that are no categorical questions: ids, free text, times and measurements."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from . import lexicon

Role = Literal["empty", "constant", "times", "ids or free text", "measurements", "bookkeeping"]

# A small design, such as 16 profiles, may well show a level only once or twice.
FEWEST_ID_LEVELS = 20
_FEWEST_AGES = 12  # more than a rating scale or a list of age bands has

_SAMPLED_ROWS = 5000  # of a large file, to see whether all must be counted
_MOST_SCALE_POINTS = 11  # 0 to 10
_SAMPLED_VALUES = 200  # the most frequent, to see whether they are times
_LEAST_SHARE_OF_TIMES = 0.7

# Ids are distinct in nearly every row. So are the answers of a very few people.
_LEAST_SHARE_DISTINCT = 0.85
_FEWEST_IDS = 7

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")  # "12.5", but not a code such as "007"
_AMOUNT = re.compile(r"\W*\d+([.,]\d+)* ?\D{0,3}")  # "70,5", "$1,200" or "70.5 kg"


def has_too_many_levels(n_levels: int, *, n_rows: int, nobs: float) -> bool:
    """Whether so many levels mean an id or a measurement: under two observations for each."""
    if n_levels < FEWEST_ID_LEVELS:
        return False
    return n_levels == n_rows or n_levels > nobs / 2


def looks_measured(name: str, values: pd.Index, n_levels: int) -> bool:
    """Whether a variable's distinct values are many quantities, such as ages, and not codes."""
    fewest = _FEWEST_AGES if lexicon.AGE_COLUMN.matches(name) else FEWEST_ID_LEVELS
    if n_levels < fewest:
        return False
    if values.dtype.kind in "iufmM":
        return True
    return all(_PLAIN_NUMBER.fullmatch(str(value)) for value in values)


def is_seldom_repeated(values: pd.Index, *, nobs: float) -> bool:
    """Whether a small sample's distinct values are measurements or ids, since few of them recur.

    As in a large sample, there are under two observations for each. The points of a rating scale
    are categories all the same, and so are words, unless each row has its own.
    """
    nobs = round(nobs)
    if len(values) < _FEWEST_IDS or len(values) <= nobs / 2:
        return False
    if len(values) >= nobs:
        return True
    if values.dtype.kind in "iuf":
        is_scale = np.all(values % 1 == 0) and values.max() - values.min() < _MOST_SCALE_POINTS
        return not is_scale
    return values.dtype.kind in "mM" or all(_AMOUNT.fullmatch(str(value)) for value in values)


def other_role(column: pd.Series) -> Role | None:
    """Say what a column is, if it plainly is no question."""
    counts = _count_values(column)
    n_filled = int(counts.sum())
    if not n_filled:
        return "empty"
    # A column with one value and some gaps is a tick box.
    if n_filled == 1 or (len(counts) == 1 and n_filled == len(column)):
        return "constant"
    if _holds_times(column, counts):
        return "times"
    if _is_write_in(column, n_filled) or _holds_ids(column, counts):
        return "ids or free text"

    are_many = has_too_many_levels(len(counts), n_rows=len(column), nobs=len(column))
    if column.dtype.kind in "iuf":
        are_many = are_many or is_seldom_repeated(counts.index, nobs=n_filled)
        return "measurements" if are_many or _holds_weights(column) else None
    return "ids or free text" if are_many or _is_free_text(counts, len(column)) else None


def _count_values(column: pd.Series) -> pd.Series:
    """Count the values that occur, in the first rows alone if those show a short scale."""
    counts = column.iloc[:_SAMPLED_ROWS].value_counts()
    is_short_scale = 1 < np.count_nonzero(counts) <= _MOST_SCALE_POINTS and counts.sum() > 100
    if not is_short_scale or column.dtype.kind == "f":
        counts = column.value_counts()
    return counts[counts > 0]  # a Categorical also lists the categories that nobody chose


def _holds_times(column: pd.Series, counts: pd.Series) -> bool:
    if column.dtype.kind in "Mm":
        return True
    are_times = [lexicon.DATE_OR_TIME.matches(value) for value in counts.index[:_SAMPLED_VALUES]]
    return bool(np.mean(are_times) > _LEAST_SHARE_OF_TIMES)


def _is_write_in(column: pd.Series, n_filled: int) -> bool:
    is_optional_text = column.dtype.kind == "O" and n_filled < len(column)
    return is_optional_text and lexicon.WRITE_IN_COLUMN.matches(column.name)


def _holds_ids(column: pd.Series, counts: pd.Series) -> bool:
    fewest = max(_LEAST_SHARE_DISTINCT * len(column), _FEWEST_IDS)
    return len(counts) >= fewest and column.dtype.kind != "f"


def _holds_weights(column: pd.Series) -> bool:
    """Whether numbers are survey weights, which take few values where there are few strata."""
    return lexicon.WEIGHT_COLUMN.matches(column.name) and bool((column % 1).any())


def _is_free_text(counts: pd.Series, n_rows: int) -> bool:
    """Whether many texts were given only once, or most people gave none and the rest differ."""
    n_filled = counts.sum()
    n_once = (counts == 1).sum()
    if n_once >= 10 and n_once > n_filled / 3:
        return True
    is_mostly_blank = n_filled < n_rows / 2
    return bool(is_mostly_blank and (n_once == n_filled or len(counts) >= FEWEST_ID_LEVELS))
