"""Warn of columns that a few cells keep from being numbers.

Many sound columns mix numbers with words: levels such as "Never", 1, 2 and "3 or more", tick boxes
with 0 for no tick, and ids such as 17 and 17B. A word is *stray* only if it is none of these, and
so is a typing error or stands for a missing answer. Every threshold is our judgement.
"""

import re
from collections.abc import Collection
from itertools import islice

import numpy as np

from ..heuristics import lexicon
from ..heuristics.missing_codes import is_non_answer
from ..heuristics.multiple_responses import are_lists_of_codes
from ..notices import warn
from ..phrasing import na_values_option, option
from .diagnostics import first_findings
from .grid import Column, FoundTable
from .numbers import OTHER_MARK, is_number, words_in

_MOST_WORDS_READ = 10_000  # of a column, which are plenty to judge it by

MOST_NUMERIC_LEVELS = 12  # more distinct numbers are measurements, and not levels
_MOST_FRACTIONAL_LEVELS = 3  # the same, if they have a decimal mark
_LEAST_SHARE_OF_A_LEVEL = 0.02  # of the rows; a rarer word may be a slip that was made twice
# A column of numbers may have a few stray words, or one for every few numbers.
_FEW_STRAY_WORDS = 3
_NUMBERS_PER_STRAY_WORD = 3
_MOST_WORDS_ADVISED = 5  # of one column, in an option to paste

_CODE = re.compile(r"(?=.*\d)[\w-]+")  # 17B, 5b5a97 or 2024-17
# The Conjoint Survey Design Tool's F-2-1-3: the level in task 2, profile 1 and row 3.
_FIELD_OF_LEVELS = re.compile(r"(?P<task>[A-Za-z]+[-._]\d+)[-._]\d+(?P<row>[-._]\d+)")


def check_text_columns(
    table: FoundTable, names: Collection[str], decimal: str, *, is_workbook: bool
) -> None:
    """Warn of those among the columns of text that a few cells keep from being numbers."""
    # A workbook's own numbers have no mark, so they are read rightly under either.
    numeric_columns = [column for name, column in table.columns.items() if name not in names]
    is_mark_needed = not is_workbook and any(decimal in column.joined for column in numeric_columns)

    with_other_mark = {}  # each column's name, and where it has such a cell
    stray_words = {}
    for name in names:
        column = table.columns[name]
        if _mixes_attributes(table, name):
            continue
        if decimal == "." and are_lists_of_codes(column.texts, column.joined):
            continue
        words = _first_words(column, decimal)
        if all(map(is_number, dict.fromkeys(words))):
            with_other_mark[name] = table.locate(name, words[0])
            has_both_marks = bool(_first_words(column, OTHER_MARK[decimal]))
            is_mark_needed |= has_both_marks and not is_workbook
        elif not _holds_labels(table, name, words):
            strays = _stray_words_in(column, words, decimal)
            if not strays and decimal == ".":
                strays = _stray_words_among_decimal_commas(column)
            if strays:
                stray_words[name] = strays

    if with_other_mark:
        _warn_of_other_mark(with_other_mark, decimal, is_mark_needed=is_mark_needed)
    if stray_words:
        _warn_of_stray_words(table, stray_words)


def _warn_of_stray_words(table: FoundTable, stray_words: dict[str, list[str]]) -> None:
    locations = []
    advised = {}
    for name, words in stray_words.items():
        locations.append(table.locate(name, words[0]))
        # Beside "refused", a word such as "100+" is a real answer, which the advice must not wipe.
        without_digits = [word for word in words if not re.search("[0-9]", word)]
        advised[name] = without_digits[:_MOST_WORDS_ADVISED] or words[:1]
    warn(
        "words-among-numbers",
        "Some columns hold mostly numbers, but were read as text because of "
        f"{first_findings(locations)}.",
        mend="If such cells mean that the number is missing, add "
        + na_values_option(advised)
        + ".",
        place=stray_words,
    )


def _warn_of_other_mark(locations: dict[str, str], decimal: str, *, is_mark_needed: bool) -> None:
    if is_mark_needed:  # the other mark would spoil the numbers that have this one
        mend = "If they are numbers, give them the same decimal mark as the file's others."
    else:
        mend = "If they are numbers, pass " + option("decimal", OTHER_MARK[decimal]) + " instead."
    mark = "point" if decimal == "." else "comma"
    warn(
        "other-decimal-mark",
        f"Kept columns as text because they are not numbers if the decimal mark is a {mark}: "
        f"{first_findings(locations.values())}.",
        mend=mend,
        place=locations,
    )


def _mixes_attributes(table: FoundTable, name: str) -> bool:
    """Whether a column holds an age for one respondent and a profession for the next.

    So does F-2-1-3, beside the F-2-3 that names each respondent's attribute.
    """
    field = _FIELD_OF_LEVELS.fullmatch(name)
    if field is None:
        return False
    attributes = table.columns.get(field["task"] + field["row"])
    return attributes is not None and len(set(attributes.texts) - {""}) > 1


def _first_words(column: Column, decimal: str) -> list[str]:
    return list(islice(words_in(column.joined, decimal), _MOST_WORDS_READ))


def _holds_labels(table: FoundTable, name: str, words: list[str]) -> bool:
    """Whether a column names its rows or its respondents, so that its numbers are only names."""
    column = table.columns[name]
    has_text_for_each_row = len(column.texts) == len(column.codes)
    is_first = name == next(iter(table.columns))
    if is_first and has_text_for_each_row:  # such as 2023, 2024 and Total
        return True
    if not all(map(_CODE.fullmatch, words)):
        return False
    has_many_codes = has_text_for_each_row and len(words) > _FEW_STRAY_WORDS
    return has_many_codes or lexicon.RESPONDENT_COLUMN.matches(name)


def _stray_words_among_decimal_commas(column: Column) -> list[str]:
    """A stray word may hide the file's only proof that the comma is its decimal mark."""
    if "," not in column.joined:
        return []
    words = _first_words(column, ",")
    if any("," in word for word in words):  # as in lists of codes, or in free text
        return []
    return _stray_words_in(column, words, ",")


def _stray_words_in(column: Column, words: list[str], decimal: str) -> list[str]:
    """Return the words that are out of place among a column's numbers.

    The `words` are all that the column has, or else the first of too many.
    """
    texts = column.texts
    if len(words) == _MOST_WORDS_READ:
        # The texts that were not read need be no numbers, so both kinds are counted in a sample.
        texts = texts[:: len(texts) // _MOST_WORDS_READ]
        words = list(words_in("\0".join(["", *texts, ""]), decimal))
    n_numbers = int(np.count_nonzero(texts != "")) - len(words)

    distinct_words = dict.fromkeys(words)
    most_words = max(min(_FEW_STRAY_WORDS, n_numbers), n_numbers / _NUMBERS_PER_STRAY_WORD)
    if len(distinct_words) > most_words:  # it is a column of words, with some numbers
        return []

    most_levels = _MOST_FRACTIONAL_LEVELS if decimal in column.joined else MOST_NUMERIC_LEVELS
    other_words = [word for word in distinct_words if not word.isdecimal()]  # 007 is a code
    # With one word that is a level, the column is text whatever the other words mean.
    if n_numbers <= most_levels and any(_is_level(word, column) for word in other_words):
        return []
    return other_words


def _is_level(word: str, column: Column) -> bool:
    """Whether a word is one of a short list of answers, whose others are numbers."""
    if re.search("[0-9]", word):  # such as "5 or more"
        return True
    if is_non_answer(word) or not any(map(str.isalpha, word)):
        return False
    is_tick_box = set(column.texts) - {""} == {"0", word}
    n_rows = column.holds(word).sum()
    is_common = n_rows > 1 and n_rows >= _LEAST_SHARE_OF_A_LEVEL * len(column.codes)
    return is_tick_box or is_common
