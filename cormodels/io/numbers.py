"""Numbers as people write them: with either decimal mark, and with thousands separators."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from .grid import Column

OTHER_MARK = {".": ",", ",": "."}
TWO_WAYS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1.234 may be 1234

_SPACES = " \xa0\u202f\u2009'’"


def _pattern(decimal: str) -> str:
    """Match a number. Leading zeros, or more digits than a float holds, make it a code instead."""
    point, group = re.escape(decimal), f"[{OTHER_MARK[decimal]}{_SPACES}]"
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}}){{1,4}}|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    )
    whole = rf"[1-9][0-9]{{0,14}}|0|{grouped}"
    return rf"[-+−]?(?:(?:{whole})(?:{point}[0-9]+|)|{point}[0-9]+)(?:[eE][-+]?[0-9]{{1,2}}|)"


_NUMBER = re.compile("|".join(map(_pattern, OTHER_MARK)))
_WORD = {mark: re.compile(rf"\0(?!{_pattern(mark)}\0)([^\0]+)") for mark in OTHER_MARK}


def is_number(text: str) -> bool:
    """Tell whether a text is a number under either decimal mark."""
    return _NUMBER.fullmatch(text) is not None


def words_in(column: Column, decimal: str) -> Iterator[str]:
    """Yield the texts that are neither empty nor numbers."""
    return (match[1] for match in _WORD[decimal].finditer(column.joined))


def parse(column: Column, decimal: str) -> np.ndarray:
    """Convert texts that are all numbers or empty to floats."""
    texts, plain = column.texts, column.joined
    for old, new in {
        **dict.fromkeys(OTHER_MARK[decimal] + _SPACES, ""),
        decimal: ".",
        "−": "-",
    }.items():
        plain = plain.replace(old, new)
    if plain != column.joined:
        texts = np.array(plain.split("\0")[1:-1], object)
    return np.where(texts == "", "nan", texts).astype(float)


def as_numbers(texts: Iterable[str]) -> list[float]:
    """Return the values of those texts that are plain numbers."""
    return list(pd.to_numeric(pd.Series(list(texts), dtype=object), errors="coerce").dropna())


def narrowed(values: np.ndarray) -> Any:
    """Return floats as integers if all are whole: ``Int64`` if some are missing."""
    missing = np.isnan(values)
    known = np.where(missing, 0, values).astype(float, copy=False)
    if missing.all() or (np.abs(known) > 2**53).any() or (known != known.round()).any():
        return values
    whole = known.astype(np.int64)
    return pd.arrays.IntegerArray(whole, missing) if missing.any() else whole
