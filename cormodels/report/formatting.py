"""One number or label as text: in full for a table, and shortened for a plot."""

import math
import os
import re
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

_WIDEST_NUMBER = 12  # characters; our judgement of what a table of 80 columns can spare
_SMALLEST_PVALUE = 1e-300  # close to where double precision underflows to zero

# What no format can show: control characters but for tabs and line ends, halves of a UTF-16 pair,
# and the two codes that XML forbids. A terminal would even obey some of them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LINE_END_OR_TAB = re.compile("\r\n|[\t\n\r\u2028\u2029]")

# A number with five or more decimals, such as the "13.333333" of "price 13.333333".
_LONG_NUMBER = re.compile(r"\d+\.\d{5,}")

# What a cut leaves of a word: the " sta" of "The sta", and the "ter " of "ter 3". A piece of ten
# letters or more is kept, since too much would go with it.
_BROKEN_LAST_WORD = re.compile(r" \S{0,9}$")
_BROKEN_FIRST_WORD = re.compile(r"^\S{0,9} ")

# The question that the items of a grid share: the "Do you agree? - " of "Do you agree? - It is".
_QUESTION_STEM = re.compile(
    r"""
    .*                # as much as possible, up to
    (?: [?:][ ]       # a question mark or a colon,
      | [ ][-–][ ]    # or a dash between spaces
    )
    """,
    re.VERBOSE,
)


def printable(text: str) -> str:
    """Put a space in place of each character that cannot be shown."""
    return _UNPRINTABLE.sub(" ", text)


def on_one_line(text: str) -> str:
    r"""Put a space in place of each line end or tab too.

    >>> on_one_line("Iced\r\ntea\x00!")
    'Iced tea !'
    """
    if text.isprintable():  # as nearly all are, and this test is quick
        return text
    return _LINE_END_OR_TAB.sub(" ", printable(text))


def number_text(value: Any, spec: str = ".4f") -> str:
    """Write a cell of a table. An undefined number is a dash, and zero has no sign.

    >>> [number_text(value) for value in (0.5, -1e-9, float("nan"), 12000, False)]
    ['0.5000', '0.0000', '-', '12,000', 'NO']
    """
    # Most cells are floats, which are spared the slow tests against abstract classes.
    if not isinstance(value, float):
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "NO"
        if isinstance(value, Integral):
            return f"{value:,}"
        if not isinstance(value, Real):
            return str(value)

    if math.isnan(value):
        return "-"
    text = format(value, "z" + spec)  # "z" turns -0.0000 into 0.0000
    if len(text) > _WIDEST_NUMBER:
        return format(value, ".3e")
    return text


def pvalue_text(pvalue: float) -> str:
    """Write a p-value, which is never exactly zero."""
    if pvalue < _SMALLEST_PVALUE:
        return f"<{_SMALLEST_PVALUE}"
    return number_text(pvalue, ".3g")


def label_text(label: Any) -> str:
    """Write a label, such as a ``(term, level)`` pair, in full."""
    if isinstance(label, tuple):
        return ": ".join(map(str, label))
    return str(label)


def level_text(level: Any) -> str:
    """Write a level or a label for a plot: on one line, and with short numbers.

    >>> level_text(("price", 40 / 3))
    'price: 13.33'
    """
    if isinstance(level, tuple):
        return ": ".join(map(level_text, level))
    if isinstance(level, pd.Interval) and isinstance(level.left, int | float | np.number):
        return f"{_short_number(level.left)} to {_short_number(level.right)}"
    if isinstance(level, pd.Timestamp):
        return str(level).removesuffix(" 00:00:00")
    if isinstance(level, float):
        return _short_number(level)

    one_line = " ".join(printable(str(level)).split())
    return _LONG_NUMBER.sub(lambda match: _short_number(float(match[0])), one_line)


def _short_number(value: Any) -> str:
    """Write four significant digits, or from 100 upwards two decimals, without trailing zeros."""
    if abs(value) < 100:
        return np.format_float_positional(float(value), 4, fractional=False, trim="-")
    return np.format_float_positional(float(value), 2, fractional=True, trim="-")


def shorten(text: str, width: int) -> str:
    """Leave out the middle of a long text, by whole words if possible.

    The end is kept because the questions of a grid differ only there.

    >>> shorten("How much do you agree with each statement? - The staff were friendly", 40)
    'How much do you…were friendly'
    """
    if len(text) <= width:
        return text
    n_first = width // 2
    n_last = n_first - 1  # the ellipsis takes one place
    beginning = _BROKEN_LAST_WORD.sub("", text[:n_first])
    end = _BROKEN_FIRST_WORD.sub("", text[-n_last:])
    return beginning + "…" + end


def in_two_lines(text: str, width: int) -> str:
    """Wrap a text, and shorten it until it takes at most two lines."""
    # Lines break between words, so two of them seldom hold twice the width.
    for length in range(2 * width, width, -2):
        lines = textwrap.wrap(shorten(on_one_line(text), length), width)
        if len(lines) <= 2:
            break
    return "\n".join(lines)


def shorten_distinctly(texts: Sequence[str], width: int) -> list[str]:
    """Shorten texts so that they can still be told apart.

    A long text first loses the opening words that it shares with another.

    >>> stem = "How much do you agree with each statement? - "
    >>> shorten_distinctly([stem + "It is cheap", stem + "Staff are kind", "Age"], 30)
    ['…It is cheap', '…Staff are kind', 'Age']
    """
    shared_lengths = _shared_opening_lengths(texts)
    short_texts = []
    for text in texts:
        n_shared = shared_lengths[text]
        is_worth_cutting = len(text) > width and n_shared > width // 3
        if is_worth_cutting:
            text = "…" + _without_opening(text, n_shared, width)
        short_texts.append(shorten(text, width))
    return short_texts


def _shared_opening_lengths(texts: Sequence[str]) -> dict[str, int]:
    """Return the length of the longest run of whole words that each text opens with another."""
    # In alphabetical order, the text that shares most with a given one is next to it.
    alphabetical = sorted(set(texts))
    lengths = dict.fromkeys(alphabetical, 0)
    for earlier, later in pairwise(alphabetical):
        shared = os.path.commonprefix([earlier, later])
        length = shared.rfind(" ") + 1
        lengths[earlier] = max(lengths[earlier], length)
        lengths[later] = length
    return lengths


def _without_opening(text: str, n_shared: int, width: int) -> str:
    """Drop as few of the shared opening words as lets a text fit, but all of a question's stem."""
    n_too_many = len(text) - width
    next_space = text.find(" ", n_too_many)
    start = n_shared
    if next_space >= 0:
        start = min(start, next_space + 1)

    stem = _QUESTION_STEM.match(text[:n_shared])
    if stem:
        start = max(start, stem.end())
    return text[start:]
