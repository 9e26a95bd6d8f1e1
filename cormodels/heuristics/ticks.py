"""Tick boxes: which of a column's values stand for a tick, and which for an empty box."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from . import lexicon
from .missing_codes import is_non_answer


def is_tick(value: Any) -> bool:
    """Whether a value plainly is a tick: 1, True, "Yes" or "Checked"."""
    if isinstance(value, Real | np.bool_):
        return bool(value == 1)
    return lexicon.TICK.matches(str(value).strip())


def is_empty_box(value: Any) -> bool:
    """Whether a value plainly is none: 0, False, "No" or "Unchecked"."""
    if isinstance(value, Real | np.bool_):
        return bool(value == 0)
    return lexicon.EMPTY_BOX.matches(str(value).strip())


def find_ticks(values: Sequence[Any], *, name: str, has_gaps: bool) -> list[Any] | None:
    """Return the values that are ticks, if a column's distinct values are those of a tick box.

    A tick may be spelt in any way, such as by the option's name or its number, as long as the box
    is otherwise empty. A box that nobody ticked gives an empty list.
    """
    ticks = [value for value in values if not _is_no_tick(value, values)]
    if all(is_tick(value) or str(value) == name for value in ticks):
        return ticks
    is_sometimes_empty = has_gaps or len(ticks) < len(values)
    if len(ticks) == 1 and is_sometimes_empty:
        return ticks
    return None


def _is_no_tick(value: Any, values: Sequence[Any]) -> bool:
    if is_empty_box(value) or is_non_answer(value):
        return True
    if not isinstance(value, str):
        return isinstance(value, Real) and value < 0  # a code, such as -99 for a box that was seen
    denied = lexicon.DENIAL.regex.sub("", value).casefold()  # "sweet" of "Not sweet"
    return any(denied == str(other).casefold() for other in values if other != value)
