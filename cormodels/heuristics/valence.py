"""How good an answer sounds, in the usual words of rating scales."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

_YES = "yes y true ja oui si sí sim tak da"
_NO = "no n false nein non não nao nie nej nee"
_VALENCES = {
    3.0: "best excellent outstanding superb love always",
    2.0: "great top most",
    1.0: f"{_YES} good like agree likely satisfied happy high interested appealing attractive "
    "acceptable accept buy would will chosen selected preferred often positive important",
    0.0: "fair neutral neither average ok okay medium mid middle maybe might undecided unsure "
    "sometimes indifferent",
    -1.0: f"{_NO} bad poor dislike disagree unlikely dissatisfied unsatisfied unhappy low "
    "uninterested unappealing unattractive unacceptable reject rejected rarely negative "
    "unimportant",
    -2.0: "bottom least",
    -3.0: "worst terrible awful hate never",
}
_STRENGTHS = {
    2.0: "extremely definitely completely totally certainly surely",
    1.5: "very strongly highly",
    0.75: "probably quite fairly moderately rather",
    0.5: "somewhat slightly",
}
_VALENCE = {word: value for value, words in _VALENCES.items() for word in words.split()}
_STRENGTH = {word: value for value, words in _STRENGTHS.items() for word in words.split()}


def _words(label: Any) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"n['’]t\b", " not", str(label).casefold()))


def valence(label: Any) -> float:
    """Return a number that is positive for praise and negative for blame; NaN if it is neither."""
    words = _words(label)
    values = [_VALENCE[word] for word in words if word in _VALENCE]
    if not values or 0.0 in values:
        return 0.0 if values else np.nan
    strength = max((_STRENGTH[word] for word in words if word in _STRENGTH), default=1.0)
    value = min(values) if min(values) < 0 else max(values)
    if "not" not in words:
        return value * strength
    softened = "very" in words  # "not very good" is milder than "not good"
    return -np.sign(value) * (0.5 if softened else 3.0 if "all" in words else strength)


def is_yes_no(labels: Sequence[Any]) -> bool:
    """Whether the answers are a yes and a no."""
    words = {" ".join(_words(label)) for label in labels}
    return len(labels) == 2 and all(words.intersection(side.split()) for side in (_YES, _NO))


def is_rank(label: Any) -> bool:
    """Whether a name or an answer speaks of ranks: "ranking", "Rank 2" or "1st"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label)).casefold()
    words = r"(?<![a-z])(rank(s|ed|ing)?|rang|first)(?![a-z])"
    return bool(re.search(rf"{words}|\d(st|nd|rd|th)\b", text))


def leaning(low: Any, high: Any) -> float:
    """Return 1 if the words say that `high` is the better end, -1 if `low` is, and else 0."""
    if is_rank(low):
        return -1
    return np.sign(np.nan_to_num(valence(high)) - np.nan_to_num(valence(low)))
