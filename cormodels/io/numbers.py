"""Numbers as people write them: with either decimal mark, and with thousands separators.

Some functions take a column's texts `joined` between zero characters, as `Column.joined` has them.
One search through that string is much quicker than one search for each of a million texts.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..heuristics import lexicon
from ..phrasing import option

OTHER_MARK = {".": ",", ",": "."}
EITHER_DECIMAL = option("decimal", ".") + " or " + option("decimal", ",")  # for advice

# A number that can be read in two ways: 1.234 may be 1234.
AMBIGUOUS_NUMBER = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")

# What parts the thousands, besides the other mark: a space (plain, unbreakable, narrow or thin),
# or the Swiss apostrophe.
_GROUP_SEPARATORS = " \xa0\u202f\u2009'’"
_LARGEST_EXACT_INTEGER = 2**53  # in double precision


def _number_pattern(decimal: str) -> str:
    """Match a number. Leading zeros, or more than a float's 15 digits, make it a code instead."""
    group_separator = f"[{OTHER_MARK[decimal]}{_GROUP_SEPARATORS}]"
    ungrouped = "[1-9][0-9]{0,14}|0"  # 1234567
    in_thousands = "[1-9][0-9]{0,2}(?:" + group_separator + "[0-9]{3}){1,4}"  # 1,234,567
    forms = [ungrouped, in_thousands]
    if decimal == ".":  # a comma cannot both group the digits and end them
        forms.append("[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")  # 12,34,567, as in India
    whole = f"(?:{'|'.join(forms)})"
    fraction = re.escape(decimal) + "[0-9]+"  # .25
    exponent = "[eE][-+]?[0-9]{1,2}"  # e-05
    return f"[-+−]?(?:{whole}(?:{fraction}|)|{fraction})(?:{exponent}|)"


_NUMBER = re.compile(_number_pattern(".") + "|" + _number_pattern(","))
# For each decimal mark: a text between zero characters that is not a number.
_WORD = {mark: re.compile(rf"\0(?!{_number_pattern(mark)}\0)([^\0]+)") for mark in OTHER_MARK}


def is_number(text: str) -> bool:
    """Whether a text is a number under either decimal mark."""
    return _NUMBER.fullmatch(text) is not None


def is_measure(text: str) -> bool:
    """Whether a text is a number, a percentage or a time."""
    return is_number(without_percent_sign(text)) or lexicon.DATE_OR_TIME.matches(text)


def without_percent_sign(text: str) -> str:
    """Return "52" for "52%" or "52 %"."""
    return text.removesuffix("%").rstrip()


def words_in(joined: str, decimal: str) -> Iterator[str]:
    """Yield the texts that are neither empty nor numbers, lazily: often the first decides."""
    return (match[1] for match in _WORD[decimal].finditer(joined))


def parse_numbers(texts: np.ndarray, joined: str, decimal: str) -> np.ndarray:
    """Convert texts that are all numbers or empty to floats."""
    plain = joined
    for group_separator in OTHER_MARK[decimal] + _GROUP_SEPARATORS:
        plain = plain.replace(group_separator, "")
    plain = plain.replace(decimal, ".").replace("−", "-")

    if plain != joined:  # mostly nothing changed, and the string need not be split again
        texts = np.array(plain.split("\0")[1:-1], object)
    return np.where(texts == "", "nan", texts).astype(float)


def numbers_among(texts: Iterable[str]) -> list[float]:
    """Return the values of those texts that are plain numbers."""
    return list(_numbers_among(tuple(texts)))


@lru_cache  # the same few texts, or none, are asked about for each column of a wide file
def _numbers_among(texts: tuple[str, ...]) -> tuple[float, ...]:
    values = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce")
    return tuple(values.dropna())


def as_integers_if_whole(values: np.ndarray) -> Any:
    """Return floats as ``int64`` if all are whole, or as ``Int64`` if some are also missing."""
    is_missing = np.isnan(values)
    if is_missing.all():
        return values
    known = np.where(is_missing, 0, values).astype(float, copy=False)
    if (np.abs(known) > _LARGEST_EXACT_INTEGER).any() or (known != known.round()).any():
        return values

    integers = known.astype(np.int64)
    if is_missing.any():
        return pd.arrays.IntegerArray(integers, is_missing)
    return integers
