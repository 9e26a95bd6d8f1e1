"""Checks that a part of a file has the type and the shape that the other parts imply.

Each returns the part, or raises a ValueError, which ``load`` reports as a damaged file. NumPy would
otherwise broadcast a misshapen array, and give wrong numbers without a word.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array

ANY_LENGTH = -1


def checked_floats(part: Any, *shape: int) -> Array:
    """Return an array of finite numbers."""
    if not np.isfinite(_checked_array(part, "f", shape)).all():
        raise ValueError("an array has missing or infinite numbers")
    return part


def checked_positive(part: Any, *shape: int) -> Array:
    """Return an array of numbers that can be divided by."""
    if (checked_floats(part, *shape) <= 0).any():
        raise ValueError("an array has numbers that are not positive")
    return part


def checked_flags(part: Any, length: int) -> Array:
    """Return an array of booleans."""
    return _checked_array(part, "b", (length,))


def checked_positions(part: Any, length: int, *, below: int, least: int = 0) -> Array:
    """Return an array of positions among `below` things."""
    positions = _checked_array(part, "i", (length,))
    if (positions < least).any() or (positions >= below).any():
        raise ValueError("a position is out of range")
    return positions


def checked_number(part: Any) -> Any:
    """Return one finite number, which stays whole if it is."""
    if type(part) not in (int, float) or not np.isfinite(float(part)):
        raise ValueError("a number is missing")
    return part


def checked_labels(part: Any, length: int = ANY_LENGTH) -> pd.Index:
    """Return an index."""
    if not isinstance(part, pd.Index) or length not in (ANY_LENGTH, len(part)):
        raise ValueError("some labels do not match what they label")
    return part


def checked_frame(part: Any, *shape: int) -> pd.DataFrame:
    """Return a frame."""
    if not isinstance(part, pd.DataFrame) or not _fits(part.shape, shape):
        raise ValueError("a table has the wrong shape")
    return part


def checked_word(part: Any, known: Sequence[str]) -> str:
    """Return one of some words."""
    if not isinstance(part, str) or part not in known:
        raise ValueError("an option is unknown")
    return part


def _checked_array(part: Any, kind: str, shape: Sequence[int]) -> Array:
    if not isinstance(part, np.ndarray) or part.dtype.kind != kind or not _fits(part.shape, shape):
        raise ValueError("an array has the wrong type or shape")
    return part


def _fits(actual: Sequence[int], expected: Sequence[int]) -> bool:
    if len(actual) != len(expected):
        return False
    return all(wanted in (ANY_LENGTH, size) for size, wanted in zip(actual, expected, strict=True))
