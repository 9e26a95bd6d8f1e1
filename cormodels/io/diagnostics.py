"""Warn of columns that were read as they stand, but may not be what the user meant.

Nothing here changes a value. Every threshold is our judgement.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import islice

import numpy as np

from ..heuristics.multiple_responses import are_lists_of_codes
from ..notices import warn
from ..phrasing import listing, option
from .grid import Column, FoundTable
from .numbers import OTHER_MARK, is_number, words_in

_MOST_FINDINGS = 4  # listed in one warning
_MOST_LEVELS = 2000  # a column with more holds ids or free text
_MOST_WORDS_READ = 10_000  # of a column, which are plenty to judge it by

MOST_NUMERIC_LEVELS = 12  # more distinct numbers are measurements, and not levels
_MOST_FRACTIONAL_LEVELS = 3  # the same, if they have a decimal mark
# A column of numbers may have a few stray words, or one for every few numbers.
_FEW_STRAY_WORDS = 3
_NUMBERS_PER_STRAY_WORD = 3

_INVISIBLE = re.compile(r"[\s\u200b\xad]")  # spaces, the one of no width, and the soft hyphen


def first_findings(findings: Iterable[str]) -> str:
    """Join the first few findings, so that a wide file gives one warning of each kind."""
    findings = list(findings)
    text = "; ".join(findings[:_MOST_FINDINGS])
    if len(findings) > _MOST_FINDINGS:
        text += f"; and {len(findings) - _MOST_FINDINGS:,} more"
    return text


def warn_of_unused_na_values(unused: Collection[str]) -> None:
    """Warn of the entries of ``na_values=`` that no cell holds, since they may be misspelt."""
    texts = sorted(text for text in unused if text)
    if texts:
        warn(
            "unused-na-values",
            f"No cell holds {listing(texts)}, so naming it as missing has no effect.",
            place=texts,
        )


# One answer, typed in two ways


def check_levels(levels: Mapping[str, Collection[str]]) -> None:
    """Warn of look-alikes among each column's texts, given before they were trimmed."""
    merged = []  # each a column's name and the spellings in it
    kept_apart = []
    for name, texts in levels.items():
        if len(texts) > _MOST_LEVELS:
            continue
        for spellings in look_alikes(texts):
            trimmed = {text.strip() for text in spellings}
            if len(trimmed) > 1:
                kept_apart.append((name, trimmed))
            elif any(trimmed):
                merged.append((name, spellings))

    if merged:
        warn(
            "levels-merged",
            f"Merged levels that differ only in the spaces around them: {_describe(merged)}.",
            place=dict.fromkeys(name for name, _ in merged),
        )
    if kept_apart:
        warn(
            "look-alike-levels",
            "Kept apart levels that differ only in case, spacing, leading zeros or the encoding "
            f"of an accent: {_describe(kept_apart)}.",
            mend="If they are the same answer, spell them alike.",
            place=dict.fromkeys(name for name, _ in kept_apart),
        )


def look_alikes(texts: Iterable[str]) -> list[set[str]]:
    """Return each group of several texts that a reader would take for the same."""
    groups = defaultdict(set)
    for text in texts:
        groups[_plainest_spelling(text)].add(text)
    return [group for group in groups.values() if len(group) > 1]


def _plainest_spelling(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    visible = _INVISIBLE.sub("", folded)
    if visible.isdigit():
        return visible.lstrip("0") or "0"
    return visible


def _describe(findings: list[tuple[str, set[str]]]) -> str:
    return first_findings(f"{listing(sorted(texts))} in {name!r}" for name, texts in findings)


# Numbers that stayed text


def check_text_columns(table: FoundTable, names: Iterable[str], decimal: str) -> None:
    """Warn of those among the columns of text that a few cells keep from being numbers."""
    with_other_mark = {}  # each column's name, and where it has such a cell
    with_stray_word = {}
    for name in names:
        column = table.columns[name]
        if decimal == "." and are_lists_of_codes(column.texts, column.joined):
            continue
        words = list(islice(words_in(column.joined, decimal), _MOST_WORDS_READ))
        if all(map(is_number, dict.fromkeys(words))):
            with_other_mark[name] = table.locate(name, words[0])
        elif not _holds_row_labels(table, name) and not _is_tick_box(column, words):
            stray_word = _stray_word_in(column, words, decimal)
            if stray_word is not None:
                with_stray_word[name] = table.locate(name, stray_word)

    if with_other_mark:
        _warn_of_other_mark(with_other_mark, decimal)
    if with_stray_word:
        warn(
            "words-among-numbers",
            "Kept columns of numbers as text because of "
            f"{first_findings(with_stray_word.values())}.",
            mend="If such cells mean that the number is missing, list them in "
            + option("na_values")
            + ".",
            place=with_stray_word,
        )


def _warn_of_other_mark(locations: dict[str, str], decimal: str) -> None:
    cause = "Kept columns as text because they are not numbers under " + option("decimal", decimal)
    warn(
        "other-decimal-mark",
        cause + f": {first_findings(locations.values())}.",
        mend="If they are meant to be, pass " + option("decimal", OTHER_MARK[decimal]) + ".",
        place=locations,
    )


def _holds_row_labels(table: FoundTable, name: str) -> bool:
    """Whether this is the first column, with a text for each row, such as 2023, 2024 and Total."""
    column = table.columns[name]
    is_first = name == next(iter(table.columns))
    return is_first and len(column.texts) == len(column.codes)


def _is_tick_box(column: Column, words: list[str]) -> bool:
    """Whether a column has one word for a tick, and 0 for none."""
    return len(set(words)) == 1 and set(column.texts) - {"", *words} == {"0"}


def _stray_word_in(column: Column, words: list[str], decimal: str) -> str | None:
    """Judge a column by its `words`, which are all that it has, or else the first of too many."""
    texts = column.texts
    if len(words) == _MOST_WORDS_READ:
        # The texts that were not read need be no numbers, so both kinds are counted in a sample.
        texts = texts[:: len(texts) // _MOST_WORDS_READ]
        words = list(words_in("\0".join(["", *texts, ""]), decimal))
    n_numbers = int(np.count_nonzero(texts != "")) - len(words)
    return find_stray_word(words, n_numbers, has_decimal_mark=decimal in column.joined)


def find_stray_word(words: list[str], n_numbers: int, *, has_decimal_mark: bool) -> str | None:
    """Return the first word that is out of place among a column's distinct numbers, if any is.

    Such a word is a typing error, or stands for a missing answer.
    """
    distinct_words = dict.fromkeys(words)
    most_words = max(min(_FEW_STRAY_WORDS, n_numbers), n_numbers / _NUMBERS_PER_STRAY_WORD)
    if len(distinct_words) > most_words:  # it is a column of words, with some numbers
        return None

    # "5 or more" is in place in a short list of levels, and "007" in any list of codes.
    most_levels = _MOST_FRACTIONAL_LEVELS if has_decimal_mark else MOST_NUMERIC_LEVELS
    in_place = "[0-9]+" if n_numbers > most_levels else ".*[0-9].*"
    for word in distinct_words:
        if not re.fullmatch(in_place, word):
            return word
    return None
