"""How good an answer sounds, in the usual words of rating scales."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import lexicon

# Strengths on the scale of `lexicon.STRENGTHS`. "Not very good" is milder than "not good", and
# "not at all good" is the harshest.
_NOT_VERY = 0.5
_NOT_AT_ALL = 3.0


def valence(label: Any) -> float:
    """Return a number that is positive for praise and negative for blame; NaN if it is neither."""
    words = _words(label)
    valences = [lexicon.VALENCES[word] for word in words if word in lexicon.VALENCES]
    if not valences:
        return np.nan
    if 0.0 in valences:  # "neither good nor bad"
        return 0.0

    # Blame outweighs praise, as in "would never buy".
    tone = min(valences) if min(valences) < 0 else max(valences)
    if "not" in words:
        return -np.sign(tone) * _strength_of_denial(words)
    return tone * _strength(words)


def _words(label: Any) -> list[str]:
    spelt_out = re.sub(r"n['’]t\b", " not", str(label).casefold())
    return re.findall(r"[^\W\d_]+", spelt_out)


def _strength(words: list[str]) -> float:
    strengths = [lexicon.STRENGTHS[word] for word in words if word in lexicon.STRENGTHS]
    return max(strengths, default=1.0)


def _strength_of_denial(words: list[str]) -> float:
    if "very" in words:
        return _NOT_VERY
    if "all" in words:
        return _NOT_AT_ALL
    return _strength(words)


def is_yes_no(labels: Sequence[Any]) -> bool:
    """Whether the answers are a yes and a no."""
    if len(labels) != 2:
        return False
    answers = {" ".join(_words(label)) for label in labels}
    return bool(answers & lexicon.YES and answers & lexicon.NO)


def is_rank(label: Any) -> bool:
    """Whether a name or an answer speaks of ranks: "ranking", "Rank 2" or "1st"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label))  # "myRank" to "my Rank"
    return lexicon.RANK.matches(spaced)


def leaning(low: Any, high: Any) -> float:
    """Return 1 if the words say that `high` is the better end, -1 if `low` is, and else 0."""
    if is_rank(low):
        return -1
    return np.sign(np.nan_to_num(valence(high)) - np.nan_to_num(valence(low)))
