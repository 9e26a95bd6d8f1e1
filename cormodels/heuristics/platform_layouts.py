"""A platform's bookkeeping in any language, known by the order and the shape of its columns.

Platforms translate their headings, but always write the same columns in the same order. Each
function here recognises one such layout, and returns the English names of its columns by their
positions, spelt as `lexicon.PLATFORMS` spells them. Where it sees no layout, it returns none.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from . import lexicon
from .frequencies import Frequencies
from .roles import holds_times

Names = dict[int, str]

_SAMPLED_ROWS = 5000
_LEAST_SHARE_FITTING = 0.9  # of the rows, since someone may have typed into a cell
_DAYS_OF_CENTURY = (36_526, 73_050)  # as spreadsheets number them, from 2000 to 2099
_LAST_PAGE = 500  # no questionnaire has more pages
_SMALLEST_SEED = 1000  # LimeSurvey's seeds run to 2**31, so hardly any is smaller
_SMALLEST_SURVEYMONKEY_ID = 1_000_000  # those of collectors have 8 or 9 digits today
# Qualtrics writes 8 columns before the response's id, and the language is the 8th after it.
_QUALTRICS_REACH = 8


class FirstColumns:
    """Tests of a table's columns by position. Each is false of a position that the table lacks."""

    def __init__(self, data: pd.DataFrame) -> None:
        self._data = data
        self.answers = cache(self._count)  # few tables get past their first two columns

    def _count(self, position: int) -> Frequencies:
        if not self.exists(position):
            return Frequencies.of(pd.Series([], dtype=object))
        return Frequencies.of(self._data.iloc[:_SAMPLED_ROWS, position])

    def exists(self, position: int) -> bool:
        return 0 <= position < self._data.shape[1]

    def is_empty(self, position: int) -> bool:
        return self.exists(position) and self.answers(position).n_filled == 0

    def is_time(self, position: int) -> bool:
        """Whether a column holds times, perhaps with a month's name or as a spreadsheet's days."""
        answers = self.answers(position)
        if answers.column.dtype.kind == "f":
            return self._are_most(position, answers.values.to_series().between(*_DAYS_OF_CENTURY))
        return holds_times(answers) or self.holds(position, lexicon.DATE_IN_WORDS)

    def is_headed(self, position: int, words: lexicon.Words) -> bool:
        return self.exists(position) and words.matches(self.answers(position).heading)

    def holds(self, position: int, words: lexicon.Words) -> bool:
        """Whether a column has values, and nearly all are among the words."""
        return self._are_most(position, list(map(words.matches, self.answers(position).texts)))

    def holds_whole_numbers(self, position: int, lowest: float, highest: float = np.inf) -> bool:
        numbers = pd.to_numeric(pd.Series(self.answers(position).texts), errors="coerce")
        return self._are_most(position, numbers.between(lowest, highest) & (numbers % 1 == 0))

    def _are_most(self, position: int, fits: Sequence[bool]) -> bool:
        """Whether the values that fit fill nearly all rows. `fits` begins at the most frequent."""
        counts = self.answers(position).counts[: len(fits)]
        n_fitting = counts[np.asarray(fits, dtype=bool)].sum()
        return bool(n_fitting > _LEAST_SHARE_FITTING * counts.sum())

    def is_row_id(self, position: int) -> bool:
        answers = self.answers(position)
        is_distinct = answers.n_once > _LEAST_SHARE_FITTING * len(answers.column)
        return is_distinct and self.holds_whole_numbers(position, 0)

    def holds_language_codes(self, position: int) -> bool:
        # "ja", "no" and "da" are the codes of languages too.
        is_yes_or_no = set(map(str.lower, self.answers(position).texts)) <= lexicon.YES | lexicon.NO
        return self.holds(position, lexicon.LANGUAGE_CODE) and not is_yes_or_no


def _limesurvey(columns: FirstColumns) -> Names:
    """An id, the time of submission, the last page and the language; then a seed, or times."""
    is_submission = columns.is_time(1) or columns.is_empty(1)
    is_page = columns.holds_whole_numbers(2, -1, _LAST_PAGE) or columns.is_empty(2)
    if not (is_submission and is_page and columns.is_row_id(0) and columns.holds_language_codes(3)):
        return {}

    names = {0: "id", 1: "submitdate", 2: "lastpage", 3: "startlanguage"}
    if columns.holds_whole_numbers(4, _SMALLEST_SEED):
        return names | {4: "seed"}
    # Without a seed, a table that was typed by hand might begin in the same way.
    has_more_times = columns.is_time(4) or columns.is_time(5)
    return names if has_more_times or columns.is_headed(2, lexicon.PAGE_COLUMN) else {}


def _microsoft_forms(columns: FirstColumns) -> Names:
    """An id, two times, an e-mail address and a name; then perhaps a language and a score."""
    if not (columns.is_time(1) and columns.is_time(2) and columns.is_row_id(0)):
        return {}
    if not (columns.holds(3, lexicon.EMAIL_OR_ANONYMOUS) or columns.is_empty(3)):
        return {}

    names = {0: "id", 1: "starttime", 2: "completiontime", 3: "email"}
    # An anonymous form leaves the names empty, and any other has one for each address.
    n_addresses = sum("@" in text for text in columns.answers(3).texts)
    if columns.exists(4) and len(columns.answers(4).texts) == n_addresses:
        names[4] = "name"
    while name := _optional_microsoft_column(columns, len(names), taken=set(names.values())):
        names[len(names)] = name
    return names


def _optional_microsoft_column(columns: FirstColumns, position: int, taken: set[str]) -> str | None:
    if columns.is_empty(position) or columns.is_time(position):  # feedback, or the last change
        return "quizfeedback"
    is_language = columns.holds(position, lexicon.LANGUAGE_AND_REGION) or columns.is_headed(
        position, lexicon.LANGUAGE_COLUMN
    )
    if is_language and "language" not in taken:
        return "language"
    # A quiz's total is followed by feedback, a question, and "Points - " with that question.
    question = columns.answers(position + 2).heading
    has_points = columns.exists(position + 3) and question in columns.answers(position + 3).heading
    is_before_quiz = has_points and columns.is_empty(position + 1)
    is_total = is_before_quiz or columns.is_headed(position, lexicon.SCORE_COLUMN)
    if is_total and columns.answers(position).is_numeric and "totalpoints" not in taken:
        return "totalpoints"
    return None


def _google_forms(columns: FirstColumns) -> Names:
    """A time, perhaps an e-mail address, and in a quiz a score such as "3 / 5"."""
    has_time_of_day = columns.is_time(0) and ":" in columns.answers(0).texts[0]
    if not has_time_of_day:
        return {}
    position = 2 if columns.holds(1, lexicon.ADDRESS) else 1
    maxima = {text.partition("/")[2] for text in columns.answers(position).texts}
    is_score = columns.holds(position, lexicon.QUIZ_SCORE) and len(maxima) == 1
    # In a workbook the score is a bare number.
    is_headed_as_score = columns.is_headed(position, lexicon.SCORE_COLUMN)
    if is_score or (is_headed_as_score and columns.answers(position).is_numeric):
        return {0: "timestamp", position: "score"}
    return {}


def _surveymonkey(columns: FirstColumns) -> Names:
    """Two long ids and two times; then an IP address, an e-mail address, two names and a note."""
    if not (columns.is_time(2) and columns.is_time(3)):
        return {}
    if not all(columns.holds_whole_numbers(j, _SMALLEST_SURVEYMONKEY_ID) for j in (0, 1)):
        return {}

    names = {0: "respondentid", 1: "collectorid", 2: "startdate", 3: "enddate"}
    if all(columns.is_empty(j) or columns.holds(j, lexicon.ADDRESS) for j in (4, 5)):
        names |= {4: "ipaddress", 5: "emailaddress"}
        # The rest come from a list of contacts, and so only with an e-mail address.
        for position, name in {6: "firstname", 7: "lastname", 8: "customdata"}.items():
            if columns.answers(position).n_filled <= columns.answers(5).n_filled:
                names[position] = name
    return {position: name for position, name in names.items() if columns.exists(position)}


def _qualtrics(columns: FirstColumns) -> Names:
    """Two times, and all up to an id such as "R_1a2B3c4D5e6F7g8"; then all up to the language."""
    if not (columns.is_time(0) and columns.is_time(1)):
        return {}
    ids = [j for j in range(2, _QUALTRICS_REACH + 1) if columns.holds(j, lexicon.QUALTRICS_ID)]
    if not ids:
        return {}

    id_position = ids[0]
    names = dict.fromkeys(range(id_position + 1), "responseid")
    if id_position > 2 and not columns.is_time(2):
        names[2] = "status"
    for position in range(3, id_position):
        # The duration stands between the progress and whether the response was finished.
        if columns.holds_whole_numbers(position, 0, 100) and position + 2 < id_position:
            names |= {position: "progress", position + 2: "finished"}
            break

    for position in range(id_position + 1, id_position + _QUALTRICS_REACH + 1):
        if columns.holds(position, lexicon.QUALTRICS_CHANNEL):
            names |= dict.fromkeys(range(id_position + 1, position), "recipient")
            names[position] = "distributionchannel"
            if columns.holds_language_codes(position + 1):
                names[position + 1] = "userlanguage"
            break
    return names


LAYOUTS: dict[str, Callable[[FirstColumns], Names]] = {
    "Qualtrics": _qualtrics,
    "SurveyMonkey": _surveymonkey,
    "LimeSurvey": _limesurvey,
    "Microsoft Forms": _microsoft_forms,
    "Google Forms": _google_forms,
}
