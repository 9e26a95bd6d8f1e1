"""How often each warning and note is given on sound data.

Each case simulates data that have no fault, and analyses them. Whatever is then said is listed, so
a new warning is measured without being named here.
"""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from cormodels.notices import notice_of

from . import conjoint, surveys

Case: TypeAlias = Callable[[np.random.Generator], Any]  # which returns the results of one sample

TARGET = 0.05

CASES: dict[str, Case] = surveys.CASES | conjoint.CASES
SLOW_CASES: dict[str, Case] = surveys.SLOW_CASES | conjoint.SLOW_CASES

# Notes have no code, so they are known by their words. These say how the results were computed.
_ACCOUNTS_OF_METHOD = (
    "The F tests assume",
    "Under sampling weights",
    "The weights are not whole",
    "The number of clusters was chosen",
    "Only the kept axes",
    "A row with a larger mass",
    "There is no chi-square test: one respondent",
    "Missing answers to",
    "The standard errors are clustered",
)
# These state a fact about the sample, so they are true whenever they are given.
_FACTS = {
    "expected counts are under": "small expected counts",
    "Categories under": "rare categories",
    "makes them too small": "Stata's errors too small",
    "The data have only": "fewer dimensions than asked for",
    "empty-points": "an empty row",
    "no-groups": "no sign of groups",
    "With only": "few respondents",
    "is no better than": "no association",
    "not far above": "a weak association",
    "scores do not follow": "scores out of order",
    "scores-out-of-order": "scores out of order",
    "shrunk-explain-little": "ratings that are nearly all noise",
    "unfitted-respondents": "someone could not be fitted",
    "runs backwards": "someone's price runs backwards",
    "no better than random": "someone fits no better than random",
    'method="cancorr", allows for that': "not orthogonal",
}
_ALARMS = {
    "Far-out points": "far-out points",
    "horseshoe": "horseshoe",
    "do not overlap": "groups-from-axes",
}


def remarks(analyse: Callable[[], Any]) -> set[str]:
    """Name the warnings that an analysis gives, and the notes of its summary."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        document = analyse()._document_with_warnings()  # noqa: SLF001 (the notes, one by one)
    notices = [notice_of(warning.message) for warning in caught] + list(document.warnings)
    codes = {_FACTS.get(notice.code, notice.code) for notice in notices}
    return codes | {_name_of(note) for note in document.notes if not _is_account_of_method(note)}


def _is_account_of_method(note: str) -> bool:
    is_about_stata = note.startswith("Standard errors are Stata's") and "too small" not in note
    return is_about_stata or note.startswith(_ACCOUNTS_OF_METHOD)


def _name_of(note: str) -> str:
    for words, name in (_FACTS | _ALARMS).items():
        if words in note:
            return name
    first_words = " ".join(note.split()[:6])
    return re.sub(r"\d+", "N", first_words)


def _row(label: str, case: Case, samples: int) -> str:
    rng = np.random.default_rng(0)
    counts: Counter[str] = Counter()
    for _ in range(samples):
        counts.update(remarks(partial(case, rng)))

    alarms = []
    facts = []
    for name, count in counts.most_common():
        share = count / samples
        text = f"{name} {share:.1%}"
        if name in _FACTS.values():
            facts.append(text)
        elif share > TARGET:
            alarms.append(f"**{text}**")
        else:
            alarms.append(text)
    return f"| {label} | {samples:,} | {', '.join(alarms) or 'none'} | {', '.join(facts)} |"


def false_alarms(samples: int = 100) -> Iterator[str]:
    yield "\n| sound data | samples | false alarms | true statements about the sample |"
    yield "|---|--:|---|---|"
    for label, case in CASES.items():
        yield _row(label, case, samples)
    for label, case in SLOW_CASES.items():
        yield _row(label, case, max(samples // 10, 1))
