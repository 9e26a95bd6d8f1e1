"""The order of a question's answers, and which end is the best, from whatever the data state."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..aliases import Array
from . import lexicon
from .missing_codes import Evidence, evidence_in_label, far_out, find_missing_codes, is_non_answer
from .quantities import (
    are_bands,
    order_of_bands,
    quantity_key,
    read_quantities,
    words_round_numbers,
)
from .valence import is_yes_no, leaning, valence

Grounds = Literal["numbers", "declared", "labels", "yes/no", "wording", "alphabet"]


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What the data say about the answers that were given to one question.

    Attributes
    ----------
    labels : Index, (n_answers,)
        The answers, in the order in which they are stored.
    steps : ndarray, (n_answers,)
        The place of each among all the question's categories, some of which nobody may have chosen.
    counts : ndarray, (n_answers,)
        How many gave each.
    is_ordered : bool
        Whether the data or the formula say that the stored order is meant.
    is_categorical : bool
        Whether the data list the categories, with or without saying so.
    codes : ndarray, (n_answers,), or None
        The numbers behind the labels, as SPSS and Stata files have them.
    """

    labels: pd.Index
    steps: Array
    counts: Array
    is_ordered: bool = False
    is_categorical: bool = False
    codes: Array | None = None

    @property
    def are_numbers(self) -> bool:
        return self.labels.dtype.kind in "iufb"

    @cached_property
    def stray(self) -> Array:
        """Which answers are none, by their words or by the codes behind them."""
        evidence = find_missing_codes(self.labels, codes=self.codes, counts=self.counts)
        by_words = np.array([bool(kinds & Evidence.NO_ANSWER) for kinds in evidence])
        by_code = np.array([Evidence.FAR_OUT in kinds for kinds in evidence])
        if np.count_nonzero(~by_words) < 2:  # no scale would be left, so the words are the answers
            return by_code
        return by_words | by_code

    @property
    def real(self) -> list[Any]:
        """The labels of the answers that are not stray."""
        return self.labels[~self.stray].tolist()

    def with_strays(self, of_real: Array | Sequence[float]) -> Array:
        """Extend the positions of the real answers to all, with NaN for a stray."""
        positions = np.full(len(self.labels), np.nan)
        positions[~self.stray] = of_real
        return positions


@dataclass(frozen=True)
class Order:
    """Each answer's place on a line, and where that comes from.

    Attributes
    ----------
    positions : ndarray, (n_answers,)
        The places. A stray answer may have none, which is NaN.
    grounds : str
        The evidence: the answers are "numbers", their order is "declared", their "labels" hold
        numbers, they are "yes/no", or their "wording" suggests it. "alphabet" means there is none.
    stray : ndarray of bool, (n_answers,)
        The far-out codes and the non-answers. They have no say in which way is up.
    """

    positions: Array
    grounds: Grounds
    stray: Array

    @property
    def ends(self) -> tuple[int, int]:
        """The lowest and the highest of the real answers."""
        real = np.flatnonzero(~self.stray)
        return real[self.positions[real].argmin()], real[self.positions[real].argmax()]

    @property
    def real_positions(self) -> Array:
        """The positions, with NaN for every stray answer."""
        return np.where(self.stray, np.nan, self.positions)


def read_order(answers: Answers) -> Order:
    """Return the order that the answers state, by the surest evidence that they have."""
    for read in (_from_numbers, _from_declaration, _from_numbers_in_labels, _from_wording):
        order = read(answers)
        if order is not None:
            return order
    return Order(answers.steps, "alphabet", answers.stray)


def bands_out_of_order(labels: Sequence[Any]) -> list[Any] | None:
    """Return the labels as their bounds order them, if they are bands in another order."""
    bands = [label for label in labels if not is_non_answer(label)]
    rising = order_of_bands(bands)
    if rising is None or rising in (sorted(rising), sorted(rising, reverse=True)):
        return None
    return [bands[k] for k in rising] + [label for label in labels if is_non_answer(label)]


def is_ordered_by_value(answers: Answers) -> bool:
    """Whether the answers are numbers that keep their own order: none other is declared."""
    if not answers.are_numbers:
        return False
    labels = answers.labels
    is_sorted = labels.is_monotonic_increasing or labels.is_monotonic_decreasing
    return is_sorted or not answers.is_ordered


def _from_numbers(answers: Answers) -> Order | None:
    if not is_ordered_by_value(answers):
        return None
    values = answers.labels.to_numpy(dtype=float)
    return Order(values, "numbers", far_out(values, answers.counts))


def _from_declaration(answers: Answers) -> Order | None:
    if not answers.is_ordered:
        return None
    return Order(answers.steps, "declared", answers.stray)


def _from_numbers_in_labels(answers: Answers) -> Order | None:
    """Place labels such as "1 - Never", "18-24" or "(0,50]" by their first number."""
    if answers.labels.dtype.kind in "mM":  # dates and durations
        return None
    labels = answers.real
    quantities = read_quantities(labels)
    if quantities is None:
        return None

    if len({quantity.unit for quantity in quantities}) > 1:
        # Of amounts such as months and years, only the order is taken.
        return Order(answers.with_strays(_sorted_places(quantities)), "wording", answers.stray)

    values = np.array([quantity.amounts[0] / quantity.unit for quantity in quantities])
    if len(set(values)) < len(labels):  # such as "Under 5" and "5 to 10"
        keys: list[Any] = [quantity_key(label) for label in labels]
        if are_bands(quantities):  # whose numbers count before their words, in any language
            keys = list(zip(quantities, keys, strict=True))
        values = _sorted_places(keys)

    stray = answers.stray.copy()
    # Bands may well grow so fast that the last looks far out.
    if not any(len(quantity.amounts) > 1 or quantity.side for quantity in quantities):
        stray[~answers.stray] = far_out(values, answers.counts[~answers.stray])
    return Order(answers.with_strays(values), "labels", stray)


def _sorted_places(keys: list[Any]) -> Array:
    """Return the place of each key once they are sorted. Equal keys share the first of theirs."""
    in_order = sorted(keys)
    return np.array([in_order.index(key) for key in keys], dtype=float)


def _from_wording(answers: Answers) -> Order | None:
    """Place labels such as "Poor" and "Very good", if every one is known and no two sound alike."""
    labels = answers.real
    valences = np.array([valence(label) for label in labels])
    if np.isnan(valences).any() or len(set(valences)) < len(labels):
        return None

    directions = np.sign(np.diff(valences))
    is_stored_in_order = 0 < abs(directions.sum()) == len(directions)
    if answers.is_categorical and is_stored_in_order:  # then an unused category is a step too
        positions = answers.steps * directions[0]
    else:
        positions = answers.with_strays(valences.argsort().argsort())
    return Order(positions, "yes/no" if is_yes_no(labels) else "wording", answers.stray)


def without_noncommittal_ends(positions: Array, labels: pd.Index) -> Array:
    """Take answers such as "Not sure" off the ends of a scale, by making their positions NaN.

    Such an answer is a scale's middle, or else no part of it.
    """
    positions = positions.copy()
    while np.count_nonzero(~np.isnan(positions)) > 2:
        ends = [int(np.nanargmin(positions)), int(np.nanargmax(positions))]
        off_scale = [k for k in ends if Evidence.NONCOMMITTAL in evidence_in_label(labels[k])]
        if not off_scale:
            break
        positions[off_scale] = np.nan
    return positions


def rests_on_words(order: Order, labels: Sequence[Any]) -> bool:
    """Whether words gave the order, or numbers that are no codes and may be in different units."""
    if order.grounds != "labels":
        return order.grounds == "wording"
    units = {_unit_of(label) for label in labels} - {""}
    are_codes = (np.diff(np.sort(order.positions[~order.stray])) == 1).all()
    return len(units) > 1 and not are_codes


def _unit_of(label: Any) -> str:
    """Return the words of a band that may name its unit, as "year" of "5 or more years"."""
    words = lexicon.BAND_WORDS.regex.sub("", words_round_numbers(label))
    return re.sub(r"s\b", "", words).strip()  # in the singular


def presumed_best(order: Order, labels: pd.Index, *, is_ordered: bool) -> tuple[int, bool]:
    """Return the answer that is taken as best, and whether that is a mere assumption.

    `is_ordered` says that the answers are an ordered Categorical, whose last is its highest.
    """
    low, high = order.ends
    if is_ordered:
        return max(low, high), False
    if order.grounds in ("numbers", "yes/no"):
        return high, False
    if order.grounds == "wording":
        return high, True
    if order.grounds == "alphabet":  # as with grades, where A is the best
        return low, True
    if leaning(labels[low], labels[high]) < 0:  # as from "1 - Excellent" to "5 - Poor"
        return low, True
    return high, False
