"""Which columns of a form's export hold the ratings of which profiles.

A form heads each column with its question, such as "Would you buy a red kettle for $30?". So the
headings may name the profiles' levels. If they do not, the ratings may still be known as a run of
neighbouring columns on one scale.
"""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from . import lexicon
from .missing_codes import is_non_answer, spells_gap

# These are all our judgement.
_FEWEST_LEVELS_NAMED = 2  # one level may be in a heading by chance
_LEAST_SHARE_OF_NUMBERS = 0.5  # in a column of ratings, the rest being typing errors and the like
_MOST_WORDED_ANSWERS = 12  # the points of a scale, and "Don't know"
_SHORTEST_SHARED_WORDING = 8  # characters: more than "How do " or "What is"
_LEAST_SHARE_OF_AN_ANSWER = 0.02  # of all ratings; a rarer word may be a slip that was made twice

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")
_LABELLED_POINT = re.compile(r"-?\d+\s*[-–=:.(]\s*[^\W\d_]")  # "7 - Would buy"
# Chinese, Japanese and Thai put no spaces between words, so only other letters continue a word.
_LETTER = r"[^\W\d_\u0e00-\u0e7f\u3040-\u9fff]"


# ---- Levels that the headings name


def match_by_levels(profiles: pd.DataFrame, headings: Mapping[str, str]) -> dict[int, str]:
    """Return the column whose heading describes each profile, for those that have just one.

    The profiles are known by their positions. `headings` has the text over each column.
    """
    scores = _count_levels_named(profiles, list(headings.values()))
    fewest = min(_FEWEST_LEVELS_NAMED, profiles.shape[1])
    is_candidate = (scores == scores.max(axis=1, keepdims=True, initial=0)) & (scores >= fewest)

    # A profile that is shown twice takes its two columns in order.
    copies: dict[tuple[Hashable, ...], list[int]] = {}
    for row, levels in enumerate(profiles.astype(str).itertuples(index=False)):
        copies.setdefault(tuple(levels), []).append(row)

    # A heading may fit several profiles, as when "from 1 to 10" seems to name the price 10. The
    # profiles that have no choice take their columns first, which may leave others no choice.
    names = list(headings)
    matches: dict[int, str] = {}
    n_matched = -1
    while len(matches) > n_matched:
        n_matched = len(matches)
        for rows in copies.values():
            columns = np.flatnonzero(is_candidate[rows[0]])
            n_with_same_choice = (is_candidate == is_candidate[rows[0]]).all(axis=1).sum()
            if len(columns) == len(rows) == n_with_same_choice:
                matches.update(zip(rows, (names[column] for column in columns), strict=True))
                is_candidate[:, columns] = False
    return matches


def describe_profiles(profiles: pd.DataFrame, headings: Mapping[str, str]) -> list[str]:
    """Return the columns whose headings name levels of several attributes, in any combination."""
    patterns = [_patterns_of(levels) for _, levels in profiles.items()]
    names = []
    for name, heading in headings.items():
        n_attributes = sum(bool(_levels_in(heading, of_attribute)) for of_attribute in patterns)
        if n_attributes >= _FEWEST_LEVELS_NAMED:
            names.append(name)
    return names


def _count_levels_named(profiles: pd.DataFrame, headings: Sequence[str]) -> np.ndarray:
    """Count each profile's levels in each heading. It is 0 where another level is named instead."""
    scores = np.zeros((len(profiles), len(headings)), int)
    is_contradicted = np.zeros(scores.shape, bool)
    all_patterns: list[str] = []
    for _, levels in profiles.items():
        patterns = _patterns_of(levels)
        all_patterns.extend(pattern.pattern for pattern in patterns.values())
        for column, heading in enumerate(headings):
            named_levels = _levels_in(heading, patterns)
            if named_levels:
                is_named = levels.isin(named_levels).to_numpy()
                scores[:, column] += is_named
                is_contradicted[:, column] |= ~is_named

    # Where attributes are coded 1, 2 and 3, the "2" of "2. Kettle" is not a level of each of them.
    any_level = re.compile("|".join(all_patterns))
    n_mentions = [len(any_level.findall(_plain(heading))) for heading in headings]
    return np.where(is_contradicted, 0, np.minimum(scores, n_mentions))


def _patterns_of(levels: pd.Series) -> dict[Hashable, re.Pattern[str]]:
    """Return what finds each level as a whole word or number, with the longest level first."""
    spellings = {level: _plain(str(level)) for level in levels.dropna().unique().tolist()}
    patterns = {}
    for level, spelling in sorted(spellings.items(), key=lambda item: -len(item[1])):
        if not spelling:
            continue
        before = r"(?<![\d.])" if spelling[0].isdigit() else f"(?<!{_LETTER})"
        after = r"(?!\.?\d)" if spelling[-1].isdigit() else f"(?!{_LETTER})"
        patterns[level] = re.compile(before + re.escape(spelling) + after)
    return patterns


def _levels_in(heading: str, patterns: Mapping[Hashable, re.Pattern[str]]) -> list[Hashable]:
    text = _plain(heading)
    levels = []
    for level, pattern in patterns.items():
        # What is found is taken out, so that "green tea" does not name "tea" as well.
        text, n_found = pattern.subn(" ", text)
        if n_found:
            levels.append(level)
    return levels


def _plain(text: str) -> str:
    """Spell a text in lower case with single spaces, and "6,50" or "6.50" as "6.5"."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    return _NUMBER.sub(_plain_number, " ".join(text.split()))


def _plain_number(match: re.Match[str]) -> str:
    if _THOUSANDS.fullmatch(match[0]):
        return re.sub("[.,]", "", match[0])
    whole, mark, fraction = match[0].replace(",", ".").rpartition(".")
    if not mark:
        return match[0]
    return f"{whole.replace('.', '')}.{fraction}".rstrip("0").removesuffix(".")


# ---- Runs of neighbouring columns


def as_numbers(column: pd.Series) -> pd.Series:
    """Return a column's numbers, with NaN for its words. A decimal comma may be among words."""
    if column.dtype.kind in "iuf":
        return column.astype(float)
    texts = column.astype(str).str.replace(",", ".")
    numbers = pd.to_numeric(texts, errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


def holds_numbers(column: pd.Series) -> bool:
    """Whether most of a column's filled cells are numbers."""
    return bool(as_numbers(column).count() > _LEAST_SHARE_OF_NUMBERS * column.count())


def neighbouring_runs(answers: pd.DataFrame) -> list[list[str]]:
    """Return the runs of neighbouring columns that hold numbers, or the same few worded answers."""
    runs = []
    for are_numbers, group in groupby(answers, key=lambda name: holds_numbers(answers[name])):
        if are_numbers:
            runs.append(list(group))
        else:
            runs.extend(_runs_of_worded_answers(answers[list(group)]))
    return runs


def _runs_of_worded_answers(answers: pd.DataFrame) -> list[list[str]]:
    runs: list[list[str]] = []
    scale: set[Hashable] = set()
    for name, column in answers.items():
        words = set(column.dropna())
        is_on_scale = 2 * len(words & scale) >= min(len(words), len(scale)) > 0
        if is_on_scale and len(words | scale) <= _MOST_WORDED_ANSWERS:
            runs[-1].append(name)
            scale |= words
        else:
            runs.append([name])
            scale = words
    return runs


def on_one_scale(answers: pd.DataFrame) -> list[str]:
    """Return the columns of a run but for those, such as an age, that lie far off its scale."""
    numbers = answers.apply(as_numbers)
    if len(numbers.columns) <= 2 or not numbers.count().all():
        return list(answers)

    # The quartiles of the columns' extremes are the scale's ends, whatever a few traits hold. Half
    # its length is allowed beyond them, for a profile that is far better liked than the rest.
    lowest = numbers.min().quantile(0.25, interpolation="higher")
    highest = numbers.max().quantile(0.75, interpolation="lower")
    allowance = max((highest - lowest) / 2, 2)
    is_off = (numbers < lowest - allowance) | (numbers > highest + allowance)
    return [name for name in numbers if is_off[name].sum() <= numbers[name].count() / 2]


def worded_alike(names: Sequence[str], length: int) -> list[str] | None:
    """Return the one stretch of so many names that begin or end alike, as a grid's questions do."""
    stretches = [list(names[i : i + length]) for i in range(len(names) - length + 1)]
    shared_lengths = []
    for stretch in stretches:
        beginning = os.path.commonprefix(stretch)
        ending = os.path.commonprefix([name[::-1] for name in stretch])
        shared_lengths.append(len(beginning) + len(ending))

    *others, longest = sorted(shared_lengths)
    if longest - max(others, default=0) < _SHORTEST_SHARED_WORDING:
        return None
    return stretches[shared_lengths.index(longest)]


# ---- Words among the ratings


def stray_words(ratings: pd.DataFrame) -> pd.DataFrame | None:
    """Mark the words among ratings that are numbers. Return None if words are answers too."""
    is_word = ratings.notna() & ratings.apply(as_numbers).isna()
    n_ratings = ratings.count().sum()
    if is_word.sum().sum() > (1 - _LEAST_SHARE_OF_NUMBERS) * n_ratings:
        return None

    words = Counter(map(str, ratings.to_numpy(object)[is_word.to_numpy()]))
    is_in_every_column = is_word.any().all()
    for word, n_cells in words.items():
        is_common = n_cells > 1 and n_cells >= _LEAST_SHARE_OF_AN_ANSWER * n_ratings
        # "Don't know" can be a category of its own, but not if some columns were read as numbers.
        is_gap = spells_gap(word) or word in lexicon.DASHES
        is_no_answer = is_gap or (is_non_answer(word) and not is_in_every_column)
        if _LABELLED_POINT.match(word) or (is_common and not is_no_answer):
            return None
    return is_word
