"""Which alternative an answer names: "Candidate 2" the second profile, or "Bus" the bus."""

import re
import unicodedata
from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

from . import lexicon

# A number or a lone letter at either end: "choice1", "Option B", "2nd offer" or "A) Basic".
_LAST_MARK = re.compile(r"(?<![\d.,-])(\d+)\W*$|(?<![a-z'’])([a-z])\W*$")
_FIRST_MARK = re.compile(r"^\W?(\d+)(?![\d.,]*\d)(?<!-\d)|^\(?([a-z])[).:]")


def without_decimals(value: Any) -> Any:
    """Return 2.0 as 2, since a blank cell makes floats of whole numbers. Anything else stays."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def plain(value: Any) -> str:
    """Write a value so that 2, 2.0 and " 2" agree, and so do "Bus" and "bus"."""
    text = str(without_decimals(value))
    return unicodedata.normalize("NFKC", text).strip().casefold()


def serial_number(value: Any) -> int | None:
    """Return the number that a label bears, if any. The letters count from 1 for A."""
    text = plain(value)
    if re.fullmatch(r"-[\d.]+", text):  # a code for no answer
        return None
    # After a word, a hyphen or a dot only parts it from its number, as in "alt.1".
    text = re.sub(r"(?<=[^\W\d])[.-]", " ", text)
    mark = _LAST_MARK.search(text) or _FIRST_MARK.search(text)
    if mark is None:
        return None
    digits, letter = mark.groups()
    return int(digits) if digits else ascii_lowercase.index(letter) + 1


def are_serial(labels: Sequence[Any]) -> bool:
    """Whether labels count up without a gap, as 1, 2, 3 or A, B, C do, but not c, b, t."""
    numbers = [serial_number(label) for label in labels]
    return any(set(numbers) == set(range(first, first + len(labels))) for first in (0, 1))


def by_spelling(pick: Any, labels: Sequence[Any]) -> int | None:
    """Return the position of the label that is spelt as the pick is."""
    spellings = [plain(label) for label in labels]
    return spellings.index(plain(pick)) if plain(pick) in spellings else None


def by_serial_number(pick: Any, labels: Sequence[Any]) -> int | None:
    """Return the position of the label that bears the pick's number, if all are numbered."""
    counted = [label for label in labels if not means_nothing(label)]
    number = serial_number(pick)
    if number is None or means_nothing(pick) or not are_serial(counted):
        return None
    for label in counted:
        if serial_number(label) == number:
            return list(labels).index(label)
    return None


def find_label(pick: Any, labels: Sequence[Any]) -> int | None:
    """Return the position of the label that a pick names in either way."""
    position = by_spelling(pick, labels)
    return by_serial_number(pick, labels) if position is None else position


def means_nothing(pick: Any) -> bool:
    """Whether an answer is in words, and says that no alternative was wanted."""
    return isinstance(pick, str) and lexicon.NO_CHOICE.matches(pick.strip())
