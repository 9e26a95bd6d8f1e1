"""The quantities that labels state, as in "1 - Never", "$1,500", "Under 2 years" or "(0,50]"."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from . import lexicon

# The sign of "-$5", but not the dash of "5-10", "5 -10", "5%-10%", "5€-10€" or "-∞-5".
_MINUS = r"(?<![\w%)∞])(?<!\d[ $€£])(?<!\d [$€£])[-−–][$€£]?"
# "1,500" or "1'500", or the same with a space that does not break. Any other comma is decimal.
_GROUP_MARK = "[,'’\u00a0\u202f]"
_GROUPED = rf"[1-9]\d{{0,2}}(?:{_GROUP_MARK}\d{{3}})+(?!\d)"
_SCIENTIFIC = r"(?<![\w.])\d+(?:\.\d+)?[eE][-+]?\d\d?(?!\w)"  # "1e+03", but not in "S1E2"
_WITH_WHOLE_PART = rf"(?:{_GROUPED}|\d+)(?:[.,]\d+)?"
_BARE_FRACTION = r"(?<![\w.])\.\d+"  # ".5", but not in "No.5"
NUMBER = re.compile(rf"(?:{_MINUS})?(?:{_SCIENTIFIC}|{_WITH_WHOLE_PART}|{_BARE_FRACTION})")
_TO_PLAIN_NUMBER = str.maketrans(",−–", ".--", "$€£")

# An interval as programs write it, perhaps between words: "(0,50]", "age [18, 25)" or "]0;5] km".
_INTERVAL = re.compile(
    r"(?P<before>[^\d()\[\]]*)(?P<opening>[(\[\]])(?P<bounds>[^()\[\]]+)(?P<closing>[)\]\[])"
    r"(?P<after>[^\d()\[\]]*)"
)
# From the surest down, since in "(1,000, 5,000]" and "(0,5; 1,5]" a bare comma is a number's own.
_BOUND_SEPARATORS = (";", ", ", ",")
_INFINITY = r"(?:inf(?:inity)?\b|∞)"
_FROM_INFINITY = re.compile(rf"[-−–]{_INFINITY} *(?:to|[-−–]|\.\.+) *", re.IGNORECASE)
_TO_INFINITY = re.compile(rf" *(?:to|[-−–]|\.\.+) *\+?{_INFINITY}", re.IGNORECASE)

# The point of "1.500" or the space of "1 500", which groups digits if the other labels agree.
_POSSIBLE_GROUP_MARK = re.compile(r"(?<=\d)[. ](?=\d{3}(?!\d))")
_SURE_DECIMAL_POINT = re.compile(r"\d\.(?!\d{3}(?!\d))\d|(?<![\d.])0\.\d")


def numbers_in(label: Any) -> list[float]:
    """Return the finite numbers in a label, from left to right."""
    return [_as_float(text) for text in NUMBER.findall(_in_plain_words(label))]


def _as_float(text: str) -> float:
    if re.search(_GROUPED, text):
        text = re.sub(rf"{_GROUP_MARK}(?=\d{{3}})", "", text)
    return float(text.translate(_TO_PLAIN_NUMBER))


def _in_plain_words(label: Any) -> str:
    """Write an interval as people do: "(0,50]" as "0 to 50", and "(-Inf,0]" as "<0".

    Otherwise its comma would pass for a decimal mark, and its infinite end for a word.
    """
    text = _without_brackets(str(label).strip())
    text = _FROM_INFINITY.sub("<", text)
    return _TO_INFINITY.sub("+", text)


def _without_brackets(text: str) -> str:
    interval = _INTERVAL.fullmatch(text)
    if interval is None:
        return text
    is_aside = interval["opening"] + interval["closing"] == "()" and interval["before"]
    if is_aside and not re.search(_INFINITY, text, re.IGNORECASE):  # as in "Large (1,500)"
        return text

    for separator in _BOUND_SEPARATORS:
        bounds = [bound.strip() for bound in interval["bounds"].split(separator)]
        if len(bounds) == 2 and all(map(_is_bound, bounds)):
            return f"{interval['before']} {bounds[0]} to {bounds[1]} {interval['after']}".strip()
    return text


def _is_bound(text: str) -> bool:
    return bool(NUMBER.search(text) or re.search(_INFINITY, text, re.IGNORECASE))


class Quantity(NamedTuple):
    """What one label states. Quantities sort as they lie: "<10", "10", "10-50", "50", "50+".

    Attributes
    ----------
    amounts : tuple of float
        Its numbers, each times the size of its unit.
    side : int
        -1 if it is open below, as "Under 5" is, 1 if it is open above, and else 0.
    unit : float
        The size of the unit of its first number.
    """

    amounts: tuple[float, ...]
    side: int
    unit: float

    @property
    def is_band(self) -> bool:
        """Whether it covers a range of values."""
        is_range = len(self.amounts) == 2 and self.amounts[0] < self.amounts[1]
        return is_range or self.side != 0


def read_quantities(labels: Sequence[Any]) -> list[Quantity] | None:
    """Return what each of a question's labels states, if they all hold a number."""
    texts = [_in_plain_words(label) for label in labels]
    if not texts or not all(map(NUMBER.search, texts)):
        return None

    # "500-999" and "1.000-1.999" follow one another only if the points part thousands.
    if not any(map(_SURE_DECIMAL_POINT.search, texts)):
        ungrouped = [_quantity(_POSSIBLE_GROUP_MARK.sub("", text)) for text in texts]
        if are_bands(ungrouped):
            return ungrouped
    return [_quantity(text) for text in texts]


def _quantity(text: str) -> Quantity:
    numbers = numbers_in(text)
    after_each_number = NUMBER.split(text.casefold())[1:]
    units = [_size_of_unit(words) for words in after_each_number]
    # A range names its unit once, at its end. But in "500-1k" the unit is the second number's own.
    if len(numbers) > 1 and units[0] == 1 and numbers[0] <= numbers[1]:
        units[0] = units[1]
    amounts = tuple(number * unit for number, unit in zip(numbers, units, strict=True))
    _, side = split_bound(text)
    return Quantity(amounts, side, units[0])


def _size_of_unit(text: str) -> float:
    first_word = re.split(r"[^a-z]", text.strip(" +"))[0]
    return lexicon.UNITS.get(first_word.removesuffix("s"), 1)


def are_bands(quantities: Sequence[Quantity]) -> bool:
    """Whether quantities cut up one line: some are bands, and none reaches into the next."""
    if not any(quantity.is_band for quantity in quantities):
        return False
    if any(len(quantity.amounts) > 2 for quantity in quantities):
        return False
    bounds = [amount for quantity in sorted(quantities) for amount in quantity.amounts]
    return all(lower <= upper for lower, upper in pairwise(bounds))


def order_of_bands(labels: Sequence[Any]) -> list[int] | None:
    """Return the labels' positions from the lowest to the highest, if they are bands."""
    quantities = read_quantities(labels)
    if quantities is None or not are_bands(quantities):
        return None
    return sorted(range(len(labels)), key=quantities.__getitem__)


def split_bound(label: Any) -> tuple[str, int]:
    """Return a label without its bound, and its side: -1 for "Under 5", 1 for "5+", else 0."""
    text = _in_plain_words(label).casefold()
    numbers = list(NUMBER.finditer(text))
    if not numbers:
        return text, 0
    bound = lexicon.BOUND.regex.search(text, 0, numbers[0].start())
    if bound is None and len(numbers) == 1:
        bound = lexicon.TRAILING_BOUND.regex.search(text, numbers[0].end())
    if bound is None:
        return text, 0
    side = -1 if bound["below"] else 1
    return text[: bound.start()] + text[bound.end() :], side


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
    text = re.sub(rf"(?<![a-z]){_INFINITY}", "", text)
    return " ".join(re.findall(r"[^\W\d_]{2,}", text))
