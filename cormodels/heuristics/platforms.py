"""The columns that a survey platform adds to its export.

They are known by their English names, which `lexicon` has, or by their `platform_layouts`.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from . import lexicon
from .frequencies import Frequencies
from .platform_layouts import LAYOUTS, FirstColumns
from .roles import ANALYSED, guess_role


class Bookkeeping(NamedTuple):
    """What is known of a column that a platform added.

    Attributes
    ----------
    field : str
        Its English name as the lexicon spells it, such as "lastpage".
    reason : str
        How it was known, in a full sentence.
    """

    field: str
    reason: str


def find_bookkeeping(
    data: pd.DataFrame, texts: Mapping[Hashable, str]
) -> dict[Hashable, Bookkeeping]:
    """Return the columns that a platform added. `texts` holds the columns' longer headings."""
    added = _lists_of_ticks(data) | _marks_of_quiz(data) | _by_layout(data)
    for name, named in _by_name(data, texts).items():
        # A name says best what a column is. A layout says best whose, as platforms share names.
        added[name] = added.get(name, named)._replace(field=named.field)
    return added


def _by_layout(data: pd.DataFrame) -> dict[Hashable, Bookkeeping]:
    first_columns = FirstColumns(data)
    for platform_name, recognise in LAYOUTS.items():
        fields = recognise(first_columns)
        if fields:
            reason = f"It has the place and the shape of a column that {platform_name} adds."
            return {data.columns[j]: Bookkeeping(field, reason) for j, field in fields.items()}
    return {}


def _by_name(data: pd.DataFrame, texts: Mapping[Hashable, str]) -> dict[Hashable, Bookkeeping]:
    """Find the columns that have a platform's own names.

    A name alone proves nothing, since a real question may be called "Status". So the values of one
    of the platform's columns must also show that it is no question, unless several columns have
    names that are peculiar to the platform.
    """
    spellings = {name: _spellings(str(name), texts.get(name, "")) for name in data.columns}
    added: dict[Hashable, Bookkeeping] = {}
    for platform_name, platform in lexicon.PLATFORMS.items():
        signatures = set(_matching(spellings, platform.signature).values())
        if not signatures:
            continue
        fields = _matching(spellings, platform.signature, platform.bookkeeping)
        roles = (guess_role(Frequencies.of(data[name])).role for name in fields)
        if len(signatures) == 1 and all(role in ANALYSED for role in roles):
            continue
        if platform_name == "REDCap":
            forms = _matching(spellings, lexicon.REDCAP_FORM_COLUMN)
            fields |= {name: "formstate" for name in forms if _holds_form_states(data[name])}
        reason = f"It has the name of a column that {platform_name} adds."
        for name, field in fields.items():
            added.setdefault(name, Bookkeeping(field, reason))
    return added


def _spellings(name: str, text: str) -> list[str]:
    """Write a column's two headings as the lexicon does: "Response ID" as "responseid"."""
    code = name.partition(". ")[0]  # LimeSurvey writes "id. Response ID"
    # A leading underscore stays, since it marks Kobo's own columns.
    spellings = [re.sub(r"(?<=.)[\s_-]", "", heading).lower() for heading in (code, text)]
    if lexicon.DISPLAY_ORDER_COLUMN.matches(name):
        spellings.append("displayorder")
    return [_in_english(spelling) for spelling in spellings if spelling]


@lru_cache(maxsize=4096)  # the command looks twice: for previews, and for the questions
def _in_english(spelling: str) -> str:
    letters = unicodedata.normalize("NFKD", spelling)
    without_accents = "".join(letter for letter in letters if not unicodedata.combining(letter))
    for field, translations in lexicon.TRANSLATED_FIELDS.items():
        if translations.matches(without_accents):
            return field
    return spelling


def _matching(
    spellings: Mapping[Hashable, list[str]], *lists: lexicon.Words
) -> dict[Hashable, str]:
    """Return the columns that have a spelling in any of the lists, each with that spelling."""
    matches: dict[Hashable, str] = {}
    for name, headings in spellings.items():
        for heading in headings:
            if any(words.matches(heading) for words in lists):
                matches.setdefault(name, heading)
    return matches


def _holds_form_states(column: pd.Series) -> bool:
    values = set(column.dropna())
    are_states = any(values <= states for states in lexicon.REDCAP_FORM_STATES)
    return are_states and bool(values & lexicon.REDCAP_COMPLETE)


def _marks_of_quiz(data: pd.DataFrame) -> dict[Hashable, Bookkeeping]:
    """Find the points and the feedback that follow each question of a quiz.

    Their headings repeat the question's, as "Punkte - Q" and "Feedback - Q" do in Microsoft Forms,
    and "Q [Score]" and "Q [Feedback]" in Google Forms.
    """
    headings = [str(name) for name in data.columns]
    triples = zip(headings, headings[1:], headings[2:], strict=False)
    additions = {}  # to the heading of the question at each position
    for j, (question, points, feedback) in enumerate(triples):
        if question in points and question in feedback and _are_marks(data, j + 1):
            additions[j] = (points.replace(question, ""), feedback.replace(question, ""))

    n_questions = Counter(additions.values())
    marks = Bookkeeping("points", "It holds the points or the feedback of a quiz's question.")
    return {
        data.columns[j + offset]: marks
        for j, addition in additions.items()
        if n_questions[addition] > 1
        for offset in (1, 2)
    }


def _are_marks(data: pd.DataFrame, position: int) -> bool:
    """Whether a column holds points, and the next one feedback, which is seldom given."""
    points = Frequencies.of(data.iloc[:, position])
    feedback = Frequencies.of(data.iloc[:, position + 1])
    are_points = points.is_numeric or points.share_matching(lexicon.QUIZ_SCORE) == 1
    is_seldom_text = feedback.is_mostly_blank and not feedback.is_numeric
    return are_points and (feedback.n_filled == 0 or is_seldom_text)


def _lists_of_ticks(data: pd.DataFrame) -> dict[Hashable, Bookkeeping]:
    stems = {str(name).rpartition("/")[0] for name in data.columns}
    ticks = Bookkeeping("ticks", "It lists ticks, each of which has a column of its own too.")
    return {name: ticks for name in data.columns if name in stems and has_tick_columns(data, name)}


def has_tick_columns(data: pd.DataFrame, name: str) -> bool:
    """Whether other columns tick a column's options, as Kobo's ``q/a`` and ``q/b`` do for ``q``."""
    ticks = [other for other in data.columns if str(other).startswith(f"{name}/")]
    return len(ticks) > 1 and all(data[tick].dropna().isin([0, 1]).all() for tick in ticks)
