"""The quantities that labels state, as in "1 - Never", "$1,500" or "Under 2 years"."""

import re
from typing import Any

import numpy as np

from . import lexicon

_MINUS = r"(?<![\w%)])[-−–][$€£]?"  # in "-$5", but not the dash of "5-10" or "5%-10%"
_GROUPED = r"[1-9]\d{0,2}(?:,\d{3})+(?!\d)"  # "1,500"; any other comma is a decimal mark
_WITH_WHOLE_PART = rf"(?:{_GROUPED}|\d+)(?:[.,]\d+)?"
_BARE_FRACTION = r"(?<![\w.])\.\d+"  # ".5", but not in "No.5"
NUMBER = re.compile(rf"(?:{_MINUS})?(?:{_WITH_WHOLE_PART}|{_BARE_FRACTION})")
_TO_PLAIN_NUMBER = str.maketrans(",−–", ".--", "$€£")


def numbers_in(label: Any) -> list[float]:
    """Return the numbers in a label, from left to right."""
    return [_as_float(text) for text in NUMBER.findall(str(label))]


def _as_float(text: str) -> float:
    if re.search(_GROUPED, text):
        text = text.replace(",", "")
    return float(text.translate(_TO_PLAIN_NUMBER))


def in_units(label: str) -> tuple[float, float]:
    """Return the first number in a label, and the size of its unit, as in "1-2 years" or "$5k"."""
    numbers = numbers_in(label)
    after_each_number = NUMBER.split(label.casefold())[1:]
    units = [_size_of_unit(text) for text in after_each_number]
    # A range names its unit once, at its end. But in "500-1k" the unit is the second number's own.
    shares_unit = len(numbers) > 1 and units[0] == 1 and numbers[0] <= numbers[1]
    return numbers[0], units[1] if shares_unit else units[0]


def _size_of_unit(text: str) -> float:
    first_word = re.split(r"[^a-z]", text.strip())[0]
    return lexicon.UNITS.get(first_word.removesuffix("s"), 1)


def split_bound(label: Any) -> tuple[str, int]:
    """Return a label without its bound, and its side: -1 for "Under 5", 1 for "Over 5", else 0."""
    text = str(label).casefold()
    bound = lexicon.BOUND.regex.search(text)
    if bound is None or not NUMBER.search(text, bound.end()):
        return text, 0
    side = -1 if bound["below"] else 1
    return text.replace(bound[0], "", 1), side


def quantity_key(label: Any) -> tuple[Any, ...]:
    """Sort labels by their words and their numbers: "Under $50", "$50", "$100", "Over $100".

    Labels without a number come last.
    """
    text, side = split_bound(label)
    numbers = numbers_in(text)
    words = [word.strip(" $€£:") for word in NUMBER.split(text)]
    # Each number goes with the words before it. Those after the last number go with infinity.
    pairs = zip(words, [*numbers, np.inf], strict=True)
    return not numbers, *((word, number, side) for word, number in pairs)


def words_round_numbers(label: Any) -> str:
    """Return what a label says besides its numbers and their bounds: "years" of "Over 5 years"."""
    text = lexicon.BOUND.regex.sub("", str(label).casefold())
    return " ".join(re.findall(r"[^\W\d_]{2,}", text))
