"""What a label says: the number in it, its place among others, and whether it is an answer."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .aliases import Array

_MINUS, _GROUPED = r"(?<![\w%)])[-−–][$€£]?", r"[1-9]\d{0,2}(?:,\d{3})+(?!\d)"
_NUMBER = re.compile(rf"(?:{_MINUS})?(?:(?:{_GROUPED}|\d+)(?:[.,]\d+)?|(?<![\w.])\.\d+)")
_BOUND = re.compile(
    r"(?P<below>\b(under|below|less than|fewer than|up to)\b|<=?|≤)"
    r"|\b(over|above|more than|at least)\b|>=?|≥"
)
_GAPS = re.compile(r"|na|n/a|n\.a\.|nan|<na>|null|#n/a|\.|\?|missing|\(missing\)")
_NON_ANSWERS = re.compile(
    r"(i )?(do not|don.?t) know|dk|dk/na|no (answer|response|opinion|reply)"
    r"|not (answered|applicable|stated|asked)|refus(ed|al)|skipped|non.?response"
    r"|(prefer|rather) not( to)? (say|answer)|can.?t (say|choose)|does not apply"
    r"|keine angabe|weiss nicht|ne sait pas|nsp|no sabe|ns/nc"
)
_UNITS = {
    word: size
    for size, words in {
        1e3: "k thousand",
        1e6: "m million",
        1e9: "bn billion",
        60: "min minute",
        3600: "h hr hour",
        86_400: "day",
        604_800: "week",
        2_629_800: "month",
        31_557_600: "yr year",
    }.items()
    for word in words.split()
}
MISSING = "(missing)"  # the label of the level that holds the missing values
_MOST_SORTED = 2000
VALUE_LABELS = "cormodels.value_labels"  # a key of a frame's attrs, whose value is JSON text
QUESTIONS = "questions"  # another, whose value maps columns to the texts of their questions
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
TIME = re.compile(rf"({_DATE})([ T,]+\d\d?[:.]\d\d.*)?|\d\d?:\d\d:\d\d.*")
_BASE = re.compile(
    r"(?i)((un)?weighted|effective)( (base|sample|total|row|n)\b.*)?"
    r"|bas(e|is)( ?[:(=-].*| all\b.*)?|sample size|((all|total) )?respondents|total sample|n ?="
)
_SUMMARY = re.compile(
    r"\b((sub)?tota+l[est]?|summ?[ae]?|base|basis|nett?|mean|gesamt|ensemble|razem)\b|^all$"
    r"|\b(top|bottom)[ -]?\d[ -]?box|^[tb][23]b$",
    re.IGNORECASE,
)


def numbered(count: int) -> pd.Index:
    """Return the dimensions 1, 2, ..."""
    return pd.Index(np.arange(1, count + 1), name="dimension")


def as_printed(values: Array) -> Array:
    """Widen short floats to the numbers that they print as: 1.99, not 1.99000001."""
    distinct, position = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(float)[position]


def numbers_in(label: Any) -> list[float]:
    """Return the numbers in a label, such as "1 - Never" or "$1,500"."""
    texts = _NUMBER.findall(str(label))
    texts = [text.replace(",", "") if re.search(_GROUPED, text) else text for text in texts]
    plain = str.maketrans(",−–", ".--", "$€£")
    return [float(text.translate(plain)) for text in texts]


def in_units(label: str) -> tuple[float, float]:
    """Return the first number in a label, and the size of its unit, as in "1-2 years" or "$5k"."""
    numbers, words = numbers_in(label), _NUMBER.split(label.casefold())[1:]
    units = [
        _UNITS.get(re.split(r"[^a-z]", word.strip())[0].removesuffix("s"), 1) for word in words
    ]
    is_range = len(numbers) > 1 and units[0] == 1 and numbers[0] <= numbers[1]
    return numbers[0], units[is_range]


def natural_key(label: Any) -> tuple[Any, ...]:
    """Sort labels by their words and their numbers: "Under $50", "$50", "$100", "Over $100"."""
    text, nudge = str(label).casefold(), 0
    if (bound := _BOUND.search(text)) and _NUMBER.search(text, bound.end()):
        text, nudge = text.replace(bound[0], "", 1), -1 if bound["below"] else 1
    words, numbers = [word.strip(" $€£:") for word in _NUMBER.split(text)], numbers_in(text)
    parts = zip(words, [*numbers, np.inf], strict=True)
    return text == "(missing)", not numbers, *((word, number, nudge) for word, number in parts)


def words_round_numbers(label: Any) -> str:
    """Return what a label says besides its numbers and their bounds."""
    return " ".join(re.findall(r"[^\W\d_]{2,}", _BOUND.sub("", str(label).casefold())))


def natural_order(index: pd.Index) -> Array:
    """Return the order in which to show labels, each term's together.

    Only text that is in alphabetical order moves, since any other order was chosen by someone.
    """
    order = np.arange(len(index))
    if len(index) > _MOST_SORTED or index.names[-1] in ("term", "category", "variable"):
        return order
    labels, terms = index.get_level_values(-1).tolist(), index.get_level_values(0)
    runs = pd.factorize(terms)[0] if index.nlevels > 1 else np.zeros(len(index))
    for rows in np.split(order.copy(), np.flatnonzero(np.diff(runs)) + 1):
        own = [labels[i] for i in rows if labels[i] != "(missing)"]
        if all(isinstance(label, str) for label in own) and _NUMBER.search(" ".join(own)):
            cells = [label.split(":") for label in own]  # of a crossed term
            if own == sorted(own) or cells == sorted(cells):
                order[rows] = sorted(rows, key=lambda i: natural_key(labels[i]))
    return order


def spells_gap(label: Any) -> bool:
    """Whether a label is what programs write for a missing value."""
    return isinstance(label, str) and bool(_GAPS.fullmatch(label.strip().casefold()))


def is_non_answer(label: Any) -> bool:
    """Whether a label says that no answer was given, perhaps beside a code: "99 - Refused"."""
    if not isinstance(label, str):
        return False
    words = re.sub(r"^[-(\d]+\W*|\W*\d+\)?$", "", label.strip().casefold())
    parts = re.split(r" ?/ ?", words.removeprefix("item "))
    return (
        spells_gap(label)
        or bool(_NON_ANSWERS.fullmatch(words))
        or all(map(_NON_ANSWERS.fullmatch, parts))
    )


def is_summary(label: Any) -> bool:
    """Whether a label is that of a total, a base, a net or a mean."""
    return bool(_SUMMARY.search(str(label)))


def is_base(label: str) -> bool:
    """Whether a label can hardly be anything but the number of people asked."""
    return bool(_BASE.fullmatch(label))
