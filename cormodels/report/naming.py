"""Short texts for a plot: its levels, its questions, and its legend."""

import os
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

_LONG_NUMBER = re.compile(r"\d+\.\d{5,}")
_LONGEST_KEY = 20
_LEGEND_WIDTH = 64


def level_text(level: Any) -> str:
    """Write a level on one line, with short numbers."""
    if isinstance(level, tuple):
        return ": ".join(map(level_text, level))
    if isinstance(level, pd.Interval) and isinstance(level.left, int | float | np.number):
        return f"{_number(level.left)} to {_number(level.right)}"
    if isinstance(level, pd.Timestamp):
        return str(level).removesuffix(" 00:00:00")
    if isinstance(level, float):
        return _number(level)
    return _LONG_NUMBER.sub(lambda found: _number(float(found[0])), " ".join(str(level).split()))


def _number(value: Any) -> str:
    digits = 4 if abs(value) < 100 else 2
    return np.format_float_positional(float(value), digits, fractional=abs(value) >= 100, trim="-")


def shortened(text: str, width: int) -> str:
    """Leave out the middle of a long text, by whole words if it can: a grid's item comes last."""
    if len(text) <= width:
        return text
    head, tail = text[: width // 2], text[1 - width // 2 :]
    return re.sub(r" \S{0,9}$", "", head) + "…" + re.sub(r"^\S{0,9} ", "", tail)


def wrapped(text: str, width: int) -> str:
    """Set a text in at most two lines."""
    for most in range(2 * width, width, -2):
        if len(lines := textwrap.wrap(shortened(text, most), width)) <= 2:
            break
    return "\n".join(lines)


def told_apart(texts: Sequence[str], width: int) -> list[str]:
    """Shorten texts. A long one first loses the words that it shares with another at its start."""
    order = sorted(set(texts))
    shared = dict.fromkeys(order, 0)
    for first, second in zip(order, order[1:], strict=False):
        length = os.path.commonprefix([first, second]).rfind(" ") + 1
        shared[first], shared[second] = max(shared[first], length), length
    short = []
    for text in texts:
        start = min(shared[text], text.find(" ", max(len(text) - width, 0)) + 1 or len(text))
        stem = re.match(r".*(?:[?:] | [-–] )", text[: shared[text]])
        start = max(start, stem.end() if stem else 0)
        is_cut = len(text) > width and shared[text] > width // 3
        short.append(shortened("…" + text[start:] if is_cut else text, width))
    return short


def keys_of(terms: Sequence[str]) -> dict[str, str]:
    """Return what stands for each question before a level: its name or, if long, a number."""
    return {t: f"{t}:" if len(t) <= _LONGEST_KEY else f"[{k}]" for k, t in enumerate(terms, 1)}


def legend_texts(
    names: Sequence[str],
    roles: Sequence[str],
    questions: Mapping[str, str],
    keys: Mapping[str, str],
) -> list[str]:
    """Write the legend's entries: each name with its key, its question's text and its role."""
    short = told_apart(
        [level_text(questions.get(name, name)) for name in names], _LEGEND_WIDTH - 12
    )
    entries = []
    for name, text, role in zip(names, short, roles, strict=True):
        key = keys.get(name, "")
        if name in questions and not key.startswith("["):
            key = f"{shortened(name, _LONGEST_KEY)}:"
        head = f"{key} " * (name in questions or key.startswith("["))
        entries.append(head + text + f" ({role})" * bool(role))
    return entries
