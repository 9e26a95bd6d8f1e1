"""Answers that stand for no answer: words such as "Don't know", and codes such as -99.

Every reader and every model asks here, so that they agree. They differ in what they do with each
kind of `Evidence`: a model only warns, and a reader empties a cell on the two surest kinds alone.
Those are exact spellings, which a reader takes from `lexicon` to try a whole column at once.
"""

import itertools
import re
from collections.abc import Iterable, Sequence
from enum import Flag, auto
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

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

# Codebooks fill a field with nines, and count down from there or repeat a 6, a 7 or an 8.
_WIDTHS = range(2, 10)  # in digits
_NINES = [10**width - less for width in _WIDTHS for less in range(1, 11)]  # 90 to 99, 990, ...
_REPEATED = [int(digit * width) for width in _WIDTHS for digit in "678"]  # 66, 77, 88, 666, ...
_CODE_SIZES = frozenset([7, 8, 9, *_NINES, *_REPEATED])
_NEGATIVE_CODES = frozenset([*range(-9, 0), *(-size for size in _CODE_SIZES)])
USUAL_CODES = tuple(sorted(_CODE_SIZES | _NEGATIVE_CODES))  # for the readers, to find among dates

_MOST_CODES_AT_AN_END = 5  # such as refused, don't know, no answer, not asked and not applicable
_FAR = 2  # lengths of the scale; whatever is further from it is no part of it
_MOST_SCALE_POINTS = 11  # 0 to 10; with more values, numbers are counts or measurements
_LARGEST_PRICE_JUMP = 5  # as a ratio, from one level of a design to the next

# A code is apart if the values between it and the scale could hardly be unused by chance. One
# unused value shows that where the scale's end is well used. On a rating scale, three always do.
_WELL_USED = 10  # people
_STEPS_FROM_WELL_USED_END = 2
_STEPS_FROM_RATINGS = 4
# Elsewhere the gap is tested, at this level, against the spacing of so many people next to it.
_LEVEL = 0.01
_PEOPLE_IN_TAIL = 20
_LARGEST_HEAP = 9999  # real prices and guesses heap at nines, but seldom at more of them than this
_CODES_IN_A_RUN = 10  # as from 90 to 99

_VALUES_AT_AN_END = _MOST_CODES_AT_AN_END + _PEOPLE_IN_TAIL + 1  # no verdict needs more


class Extremes(NamedTuple):
    """A variable's lowest and highest values, which are all that the search for codes looks at.

    Those of chunks can be merged, so the verdict does not depend on how the rows are read.

    Attributes
    ----------
    values : ndarray, (n_values,)
        The distinct values, rising. If they are many, those in the middle are left out.
    counts : ndarray, (n_values,)
        How many people gave each.
    """

    values: Array
    counts: Array

    @classmethod
    def of(cls, values: Array, weights: Array | None = None) -> Self:
        """Count the outermost of some values. NaN is ignored."""
        # The outermost values of all lie no further in than those of a sample. So most rows of a
        # measurement can be passed over, which is quicker than to count them.
        step = max(len(values) // (100 * _VALUES_AT_AN_END), 1)  # the rows may be sorted
        sample = np.unique(values[::step])
        sample = sample[~np.isnan(sample)]
        if len(sample) > 2 * _VALUES_AT_AN_END:
            is_low = values <= sample[_VALUES_AT_AN_END]
            is_kept = is_low | (values >= sample[-_VALUES_AT_AN_END])
        else:
            is_kept = ~np.isnan(values)

        position, distinct = pd.factorize(values[is_kept])
        counts = np.bincount(position, None if weights is None else weights[is_kept])
        outermost = np.argsort(distinct)
        if len(outermost) > 2 * _VALUES_AT_AN_END:
            outermost = np.delete(outermost, slice(_VALUES_AT_AN_END, -_VALUES_AT_AN_END))
        return cls(distinct[outermost], counts[outermost])

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        """Join the extremes of several chunks."""
        values = np.concatenate([part.values for part in parts])
        return cls.of(values, np.concatenate([part.counts for part in parts]))


def find_codes(extremes: Extremes) -> Array:
    """Return the values that seem to be codes for no answer: -99, or 77 after 1 to 5."""
    return _apart_from_scale(extremes, must_be_codes=True)


def far_out(values: Array, counts: Array) -> Array:
    """Mark those of a scale's distinct values that are no part of it.

    They are the codes that `find_codes` finds, and any value that is very far from the others.
    Among counts or prices that may be real, but a scale has no room for it. `counts` says how many
    people gave each value.
    """
    return np.isin(values, _apart_from_scale(Extremes.of(values, counts), must_be_codes=False))


def _apart_from_scale(extremes: Extremes, *, must_be_codes: bool) -> Array:
    values, counts = extremes
    is_apart = np.zeros(len(values), dtype=bool)
    may_be_code = (values < 0) & (values % 1 == 0) | np.isin(values, list(_CODE_SIZES))
    if not len(values) or (must_be_codes and not may_be_code[[0, -1]].any()):
        return values[is_apart]

    # Every cut of the two ends is tried, since 98 and 99 are apart only together.
    for n_low, n_high in itertools.product(range(_MOST_CODES_AT_AN_END + 1), repeat=2):
        stop = len(values) - n_high
        if stop - n_low < 2:
            continue
        scale = Extremes(values[n_low:stop], counts[n_low:stop])
        ends = [Extremes(values[:n_low], counts[:n_low]), Extremes(values[stop:], counts[stop:])]
        tails = [tail for tail in ends if len(tail.values)]
        if all(_is_apart(tail, scale, must_be_codes=must_be_codes) for tail in tails):
            is_apart[:n_low] = True
            is_apart[stop:] = True
    return values[is_apart]


def _is_apart(tail: Extremes, scale: Extremes, *, must_be_codes: bool) -> bool:
    """Whether some values below or above a scale are no part of it."""
    are_codes = _are_codes(tail.values, scale.values)
    if (must_be_codes and not are_codes) or _is_top_price(tail, scale):
        return False

    gap = max(scale.values[0] - tail.values[-1], tail.values[0] - scale.values[-1])
    is_far = len(scale.values) > 2 and gap > _FAR * np.ptp(scale.values)
    if is_far and are_codes:  # however many they are, as when most people were not asked
        return True
    is_short = len(scale.values) <= _MOST_SCALE_POINTS
    if is_short and tail.counts.sum() > scale.counts.sum():
        return False
    return is_far or (are_codes and _gap_is_no_chance(tail, scale, gap))


def _are_codes(tail: Array, scale: Array) -> bool:
    """Whether values are such as codebooks use. Under a short scale, any whole number is."""
    if tail[-1] < 0 <= scale[0] and len(scale) <= _MOST_SCALE_POINTS:
        return bool(np.all(tail % 1 == 0))
    if tail[-1] < 0 <= scale[0]:
        return _NEGATIVE_CODES.issuperset(tail.tolist())
    if 0 < tail[0] < scale[0]:  # a 9 under ages or prices is only a low value
        return False
    return _CODE_SIZES.issuperset(np.abs(tail).tolist())


def _is_top_price(tail: Extremes, scale: Extremes) -> bool:
    """Whether a value such as 99 goes on from some prices, as from 19, 29 and 49."""
    is_within_reach = scale.values[-1] < tail.values[0] <= _LARGEST_PRICE_JUMP * scale.values[-1]
    if not is_within_reach or (np.diff(scale.values) == 1).mean() > 0.5:
        return False
    if len(scale.values) > _MOST_SCALE_POINTS:
        return bool((scale.values % 10 == 9).mean() > 0.5)
    # A design shows each of its levels about as often as the others.
    is_as_frequent = tail.counts.min() >= scale.counts.min() / 2
    return bool(is_as_frequent or (scale.values % 10 == 9).all())


def _gap_is_no_chance(tail: Extremes, scale: Extremes, gap: float) -> bool:
    """Whether real values would hardly leave such a gap between a scale and the tail."""
    is_under_zero = tail.values[-1] < 0 <= scale.values[0]
    if is_under_zero and _CODE_SIZES.issuperset((-tail.values).tolist()):
        return True  # -9 or -99, and nothing from there up to 0

    inwards = slice(None) if tail.values[0] < scale.values[0] else slice(None, None, -1)
    depths = np.abs(scale.values[inwards] - scale.values[inwards][0])
    counts = scale.counts[inwards]
    steps = np.diff(depths[:_MOST_SCALE_POINTS])
    is_short = len(depths) <= _MOST_SCALE_POINTS
    if is_short and 0 < tail.values[0] < 10 and steps.max() > 1:  # it widens, as 1, 3, 9 does
        return False

    is_well_used = counts[0] >= _WELL_USED
    if is_well_used and gap >= _STEPS_FROM_WELL_USED_END * steps.max():
        return True
    are_ratings = is_short and np.all(steps == 1) and not _may_be_counts(tail, scale)
    if are_ratings and gap >= _STEPS_FROM_RATINGS:
        return True
    piles_up_at_zero = scale.values[0] == 0 and is_well_used and counts[0] >= counts[1]
    if is_under_zero and piles_up_at_zero and not is_short:
        return True  # 0 is a floor, and not even -1 goes on from it

    step = steps.max() if is_short else steps.min()
    if gap <= step:
        return False
    n_in_tail = tail.counts.sum()
    mean_excess, n_people = _mean_excess(depths + step / 2, counts)
    chance = _chance_of_gap(n_in_tail * (gap - step), mean_excess, n_people)
    if is_under_zero or tail.values[0] > _LARGEST_HEAP:
        # A real value would also have to hit one of the codes there exactly, by luck.
        chance *= min(_CODES_IN_A_RUN * min(step, 1) / mean_excess, 1)
    # Several cuts of an end are tried, so the deeper ones share the level, as Bonferroni would.
    n_cuts = 1 if len(tail.values) == 1 else _MOST_CODES_AT_AN_END
    return chance * n_cuts < _LEVEL


def _may_be_counts(tail: Extremes, scale: Extremes) -> bool:
    """Whether small whole numbers may be counts, which have no last value as ratings do.

    Counts begin at 0, or else are commonest at 1, as the sizes of households are. But skewed
    ratings are commonest at 1 too, so there a 9, the most usual of all codes, decides for ratings.
    """
    if scale.values[0] == 0:
        return True
    is_commonest_at_one = scale.values[scale.counts.argmax()] == 1
    return bool(is_commonest_at_one and 0 < tail.values[-1] < 9)


def _mean_excess(depths: Array, counts: Array) -> tuple[float, float]:
    """Return how far the outermost people lie beyond the next value in, and how many they are.

    `depths` are the values' distances from the outer edge of the first. They are rounded, so
    whoever gave the innermost of them lies half a step beyond its own inner edge.
    """
    n_wanted = min(_PEOPLE_IN_TAIL, counts.sum() / 2)
    n_values = np.searchsorted(counts.cumsum(), n_wanted) + 1
    inner_edge = depths[n_values - 1] + depths[0]
    mean_excess = np.average(inner_edge - depths[:n_values], weights=counts[:n_values])
    return float(mean_excess), float(counts[:n_values].sum())


def _chance_of_gap(scaled_gap: float, mean_excess: float, n_people: float) -> float:
    """Return the chance that an exponential tail leaves such a gap under its m outermost people.

    In such a tail, m times that gap is exponential too, with the tail's mean, and is independent
    of the other spacings. So its ratio to the mean excess of k people has the F distribution with 2
    and 2k degrees of freedom, whose upper tail is ``(1 + ratio / k)**-k``.
    """
    ratio = scaled_gap / mean_excess
    return (1 + ratio / n_people) ** -n_people
