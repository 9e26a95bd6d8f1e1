"""Columns that say who answered: names, participant codes, row numbers and addresses."""

import re

import numpy as np

from . import lexicon
from .frequencies import MOST_SCALE_POINTS, MOST_WAVES, Frequencies

# Ids are distinct in nearly every row. So are the answers of a very few people.
_LEAST_SHARE_DISTINCT = 0.85
_FEWEST_IDS = 7
_FEWEST_NAMED_IDS = 5  # where the heading says so too
_LEAST_SHARE_OF_ADDRESSES = 0.5  # of the distinct values; a form writes "anonymous" among them

# People who answer in several waves have a few rows each, and most have a row in every wave.
_FEWEST_IN_PANEL = 9
_LEAST_SHARE_IN_ALL_WAVES = 0.75

_NUMBERED_CODE = re.compile(r"(?P<stem>\D*)\d+")  # "P01" or "Pupil 7"


def why_identifier(answers: Frequencies, heading: str) -> str | None:
    """Give the reason to take a column for names or codes of people, if there is one."""
    if not answers.is_numeric and _are_addresses(answers):
        return "It holds e-mail, web or IP addresses."
    if answers.n_values < _FEWEST_NAMED_IDS:
        return None
    if _is_named_as_id(answers, heading):
        return f"It is headed as people's names or codes, and has {answers.n_values:,} of them."
    if answers.is_numeric:
        return "It numbers the rows, or the people in them." if _are_row_numbers(answers) else None

    if _are_distinct(answers) and not _are_sentences(answers):
        return f"Its {answers.n_filled:,} cells nearly all differ, as names and codes do."
    if _are_numbered_codes(answers):
        return f"It holds {answers.n_values:,} numbered codes, such as {answers.texts[0]!r}."
    if _recur_in_waves(answers):
        return f"Most of its values fill {answers.counts[0]} rows each, as the ids of a panel do."
    return None


def _are_addresses(answers: Frequencies) -> bool:
    return answers.share_matching(lexicon.ADDRESS) >= _LEAST_SHARE_OF_ADDRESSES


def _is_named_as_id(answers: Frequencies, heading: str) -> bool:
    if lexicon.PERSONAL_NAME_COLUMN.matches(heading):
        return not answers.is_numeric  # in French, "nombre" is a number
    # Under "Respondent", words may be answers such as "mother", but codes have digits.
    have_digits = all(re.search(r"\d", text) for text in answers.texts)
    if lexicon.PARTICIPANT_COLUMN.matches(heading):
        return have_digits or answers.rows_per_value <= 2
    return False


def _are_distinct(answers: Frequencies) -> bool:
    return answers.n_values >= max(_LEAST_SHARE_DISTINCT * answers.n_filled, _FEWEST_IDS)


def _are_sentences(answers: Frequencies) -> bool:
    """Whether many texts have more words than a name has."""
    return bool(np.mean([len(text.split()) > 3 for text in answers.texts]) > 1 / 4)


def _are_row_numbers(answers: Frequencies) -> bool:
    """Whether whole numbers count the rows, or people who have a few rows each."""
    if answers.n_values < _FEWEST_IDS or answers.has_gaps or answers.column.dtype.kind == "f":
        return False
    is_count = answers.values.max() - answers.values.min() + 1 == answers.n_values
    if answers.n_once == answers.n_filled:
        return bool(is_count or answers.column.is_monotonic_increasing)
    return bool(is_count and _recur_in_waves(answers))


def _are_numbered_codes(answers: Frequencies) -> bool:
    """Whether texts are one stem and a number, with few rows for each or the same number."""
    codes = [_NUMBERED_CODE.fullmatch(text) for text in answers.texts]
    stems = {code["stem"].casefold() if code else None for code in codes}
    if len(stems) > 1 or None in stems:
        return False
    are_equally_frequent = bool(answers.counts[0] == answers.counts[-1])
    have_few_rows = answers.rows_per_value <= MOST_WAVES
    if answers.n_values <= MOST_SCALE_POINTS:  # LimeSurvey codes answers as A1, A2, ...
        return have_few_rows and (are_equally_frequent or _stand_together(answers))
    return are_equally_frequent or have_few_rows


def _stand_together(answers: Frequencies) -> bool:
    """Whether each value's rows follow one another, as a person's do in a file sorted by person."""
    cells = answers.column.dropna().to_numpy()
    n_runs = 1 + np.count_nonzero(cells[1:] != cells[:-1])
    return bool(n_runs == answers.n_values)


def _recur_in_waves(answers: Frequencies) -> bool:
    """Whether many values each fill the same few rows, which answers seldom do by chance."""
    n_waves = answers.counts[0]
    if answers.n_values < _FEWEST_IN_PANEL or not 1 < n_waves <= MOST_WAVES:
        return False
    return bool(np.mean(answers.counts == n_waves) >= _LEAST_SHARE_IN_ALL_WAVES)
