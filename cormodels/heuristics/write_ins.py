"""Text that people typed: comments, and what they wrote beside "Other".

Among few people, a write-in has the shape of a question that only some were asked. So the columns
beside it are evidence too.
"""

from collections.abc import Sequence

import pandas as pd

from . import lexicon
from .frequencies import Frequencies
from .measurements import FEWEST_ID_LEVELS, has_too_many_levels

# Of the texts that only one person gave, so many are more than a list of options would leave:
_FEWEST_ONCE = 10  # in any column,
_FEWEST_ONCE_IF_OPTIONAL = 5  # in one that is mostly blank,
_FEWEST_ONCE_IF_TYPED = 3  # and in one whose capital letters are uneven.
_FEWEST_DISTINCT = 7
_LEAST_SHARE_DISTINCT = 0.85

_LEAST_SHARE_AFTER_OTHER = 0.8  # some people write in without ticking "Other"


def why_free_text(
    answers: Frequencies,
    heading: str,
    *,
    before: Frequencies | None,
    after: Frequencies | None,
) -> str | None:
    """Give the reason to take a column for typed text. `before` and `after` are its neighbours."""
    if not answers.is_text:
        return None
    if answers.has_gaps and lexicon.TEXT_ENTRY_COLUMN.matches(heading):
        return "Its heading marks it as a write-in."
    if _are_many_and_rare(answers):
        return f"Of its {answers.n_values:,} texts, {answers.n_once:,} were given only once."
    is_plain_question = not answers.has_gaps and answers.n_once < _FEWEST_ONCE_IF_TYPED
    neighbours = [neighbour for neighbour in (before, after) if neighbour is not None]
    if is_plain_question or _are_offered_answers(answers, neighbours):
        return None

    if _is_headed_as_write_in(answers, heading):
        return "Its heading marks it as a write-in."
    if before is not None and _follows_other(answers, before):
        return 'It is filled in where the answer before it is "Other".'
    if _are_few_and_rare(answers, before):
        return f"Of its {answers.n_filled:,} answers, {answers.n_once:,} were given only once."
    return None


def _are_many_and_rare(answers: Frequencies) -> bool:
    n_rows = len(answers.column)
    if has_too_many_levels(answers.n_values, n_rows=n_rows, nobs=n_rows):
        return True
    if answers.n_values >= max(_LEAST_SHARE_DISTINCT * answers.n_filled, _FEWEST_DISTINCT):
        return True
    if answers.n_once >= _FEWEST_ONCE and answers.n_once > answers.n_filled / 3:
        return True
    is_long_tailed = answers.n_values >= FEWEST_ID_LEVELS and answers.n_once > answers.n_values / 3
    return answers.is_mostly_blank and is_long_tailed


def _are_offered_answers(answers: Frequencies, neighbours: Sequence[Frequencies]) -> bool:
    """Whether the values are yes and no, or mostly those of a neighbour, as in a grid."""
    if {text.casefold() for text in answers.texts} <= lexicon.YES | lexicon.NO:
        return True
    for neighbour in neighbours:
        n_shared = len(set(answers.texts) & set(neighbour.texts))
        if n_shared > len(answers.texts) / 2:
            return True
    return False


def _is_headed_as_write_in(answers: Frequencies, heading: str) -> bool:
    """Whether the heading asks for typing, as "Please specify your sex" only seems to."""
    if not answers.has_gaps:
        return False
    if lexicon.SPECIFY_COLUMN.matches(heading):
        return answers.is_mostly_blank or answers.rows_per_value < 2
    # A tick box may be headed "Other" too, but has a single value.
    is_varied = answers.n_values > 1 and answers.n_once > 0
    return is_varied and answers.is_mostly_blank and lexicon.OTHER_COLUMN.matches(heading)


def _follows_other(answers: Frequencies, before: Frequencies) -> bool:
    """Whether the rows that have a text are those that chose "Other" in the column before."""
    if not answers.has_gaps or answers.n_values == 1:
        return False
    other_answers = [text for text in before.texts if lexicon.OTHER_ANSWER.matches(text)]
    if not other_answers:
        return False
    n_rows = min(len(answers.column), len(before.column))
    chose_other = before.column.iloc[:n_rows].isin(other_answers).to_numpy()
    is_filled = pd.notna(answers.column.iloc[:n_rows]).to_numpy()
    if not is_filled.any() or chose_other.all():
        return False
    is_mostly_after_other = chose_other[is_filled].mean() >= _LEAST_SHARE_AFTER_OTHER
    is_rare_elsewhere = is_filled[~chose_other].mean() <= 1 - _LEAST_SHARE_AFTER_OTHER
    return bool(is_mostly_after_other and is_rare_elsewhere)


def _are_few_and_rare(answers: Frequencies, before: Frequencies | None) -> bool:
    """Whether most of a small sample's answers were given once, and they seem typed."""
    if answers.n_once < answers.n_filled / 2:
        return False
    if answers.is_mostly_blank:
        if answers.n_once >= min(answers.n_filled, _FEWEST_ONCE_IF_OPTIONAL):
            return True
        # A questionnaire's options all begin with a capital, or none does.
        if before is not None and _initials(before) == {"upper"} and "lower" in _initials(answers):
            return answers.n_once >= 2
    return answers.n_once >= _FEWEST_ONCE_IF_TYPED and _initials(answers) == {"upper", "lower"}


def _initials(answers: Frequencies) -> set[str]:
    """Say whether the texts begin in "upper" case, in "lower" case, or both."""
    cases = set()
    for text in answers.texts:
        if text[:2].istitle():  # not an abbreviation, such as "NA"
            cases.add("upper")
        elif text[:1].islower() and text[:2].islower():  # not "iPhone"
            cases.add("lower")
    return cases
