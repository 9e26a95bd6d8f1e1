"""Answers that stand for no answer: words such as "Don't know", and codes such as -99.

Every reader and every model asks here, so that they agree. They differ in what they do with each
kind of `Evidence`: a model only warns, and a reader empties a cell on the two surest kinds alone.
Those are exact spellings, which a reader takes from `lexicon` to try a whole column at once.
"""

import itertools
import math
import re
from collections.abc import Iterable
from enum import Flag, auto
from typing import Any

import numpy as np

from ..aliases import Array
from . import lexicon


class Evidence(Flag):
    """Why an answer seems to be none, from the surest reason down. Several may hold at once."""

    NONE = 0
    SPREADSHEET_ERROR = auto()  # "#DIV/0!"
    MARKER = auto()  # "NA", exactly as programs write it
    GAP_WORD = auto()  # "missing", "?" or "N.A."
    NON_ANSWER = auto()  # "Don't know" or "99 - Refused"
    FAR_OUT = auto()  # -99, or 9 after 1 to 5
    NONCOMMITTAL = auto()  # "Not sure", which is a real answer in the middle of a scale

    NO_ANSWER = SPREADSHEET_ERROR | MARKER | GAP_WORD | NON_ANSWER  # the words leave no doubt


def find_missing_codes(
    labels: Iterable[Any], *, codes: Array | None = None, counts: Array | None = None
) -> list[Evidence]:
    """Return the evidence that each of a question's answers is none.

    If the answers are numbers, or have numbers behind their labels, pass those as `codes`, with
    the `counts` of people who gave each answer.
    """
    evidence = [evidence_in_label(label) for label in labels]
    if codes is not None and counts is not None:
        for k in np.flatnonzero(far_out(codes, counts)):
            evidence[k] |= Evidence.FAR_OUT
    return evidence


# ---- Words

# A code before or after the words, as in "99 - Refused" and "Refused (99)".
_CODE_BESIDE_WORDS = re.compile(r"^[-(\d]+\W*|\W*\d+\)?$")


def evidence_in_label(label: Any) -> Evidence:
    """Return what a label's own words say of its being no answer."""
    if not isinstance(label, str):
        return Evidence.NONE
    gap = _kind_of_gap(label)
    if gap:
        return gap
    if _declines_to_answer(label):
        return Evidence.NON_ANSWER
    if lexicon.NONCOMMITTAL.matches(label):
        return Evidence.NONCOMMITTAL
    return Evidence.NONE


def spells_gap(label: Any) -> bool:
    """Whether a label is text that stands for an empty cell, such as "NA" or "#DIV/0!"."""
    return isinstance(label, str) and bool(_kind_of_gap(label))


def is_non_answer(label: Any) -> bool:
    """Whether a label spells a gap, or says that no answer was given."""
    return isinstance(label, str) and (spells_gap(label) or _declines_to_answer(label))


def _kind_of_gap(label: str) -> Evidence:
    text = label.strip()
    if text in lexicon.SPREADSHEET_ERRORS:
        return Evidence.SPREADSHEET_ERROR
    if text in lexicon.MISSING_MARKERS:
        return Evidence.MARKER
    if lexicon.GAP_WORDS.matches(text):
        return Evidence.GAP_WORD
    return Evidence.NONE


def _declines_to_answer(label: str) -> bool:
    words = _CODE_BESIDE_WORDS.sub("", label.strip().casefold())
    if lexicon.NON_ANSWERS.matches(words):
        return True
    # Such as "Item non-response", or several in one: "Don't know / Refused".
    parts = re.split(r" ?/ ?", words.removeprefix("item "))
    return all(map(lexicon.NON_ANSWERS.matches, parts))


# ---- Numbers

# Codebooks fill a field with nines, and count down from there or repeat a 7 or an 8.
_WIDTHS = range(2, 10)  # in digits
_NINES = [10**width - less for width in _WIDTHS for less in (1, 2, 3)]  # 99, 98, 97, 999, ...
_REPEATED = [int(digit * width) for width in _WIDTHS for digit in "78"]  # 77, 88, 777, ...
_POSITIVE_CODES = [8, 9, *_NINES, *_REPEATED]
USUAL_CODES = (*_POSITIVE_CODES, *(-code for code in _POSITIVE_CODES), -1, -2, -7)

# 7, 90 to 96, 990 to 996 and so on are real values so often that they count only where all the
# values are at hand, to show the gap before them.
_OCCASIONAL_CODES = [7, *(10**width - less for width in _WIDTHS for less in range(4, 11))]
_CODE_SIZES = frozenset(_POSITIVE_CODES + _OCCASIONAL_CODES)

_MOST_CODES_AT_AN_END = 4  # such as refused, don't know, not asked and not applicable
_FAR = 2  # lengths of the scale; whatever is further from it is no part of it

# A code is apart if the values between it and the scale could hardly be unused by chance. One
# unused value shows that where the scale's end is well used, and otherwise it takes three.
_WELL_USED = 10  # people
_STEPS_FROM_WELL_USED_END = 2
_STEPS_FROM_THIN_END = 4


def far_out(values: Array, counts: Array) -> Array:
    """Mark the few of a scale's distinct values that lie apart from it: -99, or 9 after 1 to 5.

    `counts` says how many people gave each value.
    """
    rising = np.argsort(values)
    values = values[rising]
    counts = counts[rising]

    # Every cut of the two ends is tried, since 98 and 99 are apart only together.
    is_far = np.zeros(len(values), dtype=bool)
    for n_low, n_high in itertools.product(range(_MOST_CODES_AT_AN_END + 1), repeat=2):
        stop = len(values) - n_high
        if (n_low or n_high) and _is_whole_scale(values, counts, start=n_low, stop=stop):
            is_far[rising[:n_low]] = True
            is_far[rising[stop:]] = True
    return is_far


def _is_whole_scale(values: Array, counts: Array, *, start: int, stop: int) -> bool:
    """Whether a run of the sorted values holds most people, and the others lie apart from it."""
    if stop - start < 2 or counts[start:stop].sum() < counts.sum() / 2:
        return False
    scale = values[start:stop]
    if start > 0 and not _is_apart(values[:start], scale, counts[start]):
        return False
    return stop == len(values) or _is_apart(values[stop:], scale, counts[stop - 1])


def _is_apart(tail: Array, scale: Array, count_at_end: float) -> bool:
    """Whether some values below or above a scale are no part of it."""
    gap = max(scale[0] - tail[-1], tail[0] - scale[-1])
    if len(scale) > 2 and gap > _FAR * (scale[-1] - scale[0]):
        return True

    is_below_zero = tail[-1] < 0 <= scale[0]
    if not (is_below_zero or _CODE_SIZES.issuperset(np.abs(tail).tolist())):
        return False
    step = np.diff(scale).max()
    if 0 < tail[0] < 10 and step > 1:  # a scale that widens, such as 1, 3, 9
        return False
    n_steps = _STEPS_FROM_WELL_USED_END if count_at_end >= _WELL_USED else _STEPS_FROM_THIN_END
    return bool(np.all(scale % 1 == 0) and gap >= n_steps * step)


# ---- Numbers that are only summed, so that no more than their extremes are kept

_SHORT_SCALE = 10  # up to this, numbers are taken for ratings, and beyond it for measurements
# How far above the other values a code must be, as a share of their range.
_GAP_ABOVE_RATINGS = 0.7  # so 8 is a code after 1 to 5, but 9 is none after 1 to 6
_GAP_ABOVE_MEASUREMENTS = 0.3  # so 99 is a code after ages of 18 to 80


def extremes(values: Array) -> list[float]:
    """Return the lowest value, the lowest and highest that are no usual codes, and the highest.

    NaN is ignored. Over chunks of rows, the first two combine by their minimum and the last two by
    their maximum.
    """
    lowest, highest = _range_of(values)
    if lowest not in USUAL_CODES and highest not in USUAL_CODES:  # which saves a pass over the rows
        return [lowest, lowest, highest, highest]
    return [lowest, *_range_of(values[~np.isin(values, USUAL_CODES)]), highest]


def _range_of(values: Array) -> tuple[float, float]:
    return np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)


def codes_at_extremes(lowest: float, least: float, most: float, highest: float) -> list[int]:
    """Return which of a variable's lowest and highest values seem to be codes, from `extremes`.

    Its other values run from `least` to `most`.
    """
    if not most > least:
        return []
    codes = []
    if _is_low_code(lowest, least, most):
        codes.append(round(lowest))
    if _is_high_code(highest, least, most):
        codes.append(round(highest))
    return codes


def _is_low_code(lowest: float, least: float, most: float) -> bool:
    if lowest >= 0:
        return False
    if least < 0:  # the variable has negative values of its own
        return least - lowest > _FAR * (most - least) and not _may_run_on(lowest, least)
    # -1 and -2 may be the lower half of a short scale, such as -2 to 2.
    return most - least > _SHORT_SCALE or lowest < -2


def _is_high_code(highest: float, least: float, most: float) -> bool:
    share = _GAP_ABOVE_MEASUREMENTS if highest > _SHORT_SCALE else _GAP_ABOVE_RATINGS
    return highest - most > share * (most - least) and not _may_run_on(most, highest)


def _may_run_on(low: float, high: float) -> bool:
    """Whether the gap between two values may be only the work of `extremes`.

    Ratings of 5 to 9 seem to stop at 7, because 8 was set aside as a code too.
    """
    between = range(math.floor(low) + 1, math.ceil(high))
    return all(number in USUAL_CODES for number in between)
