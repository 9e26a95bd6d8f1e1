"""Checks that a part of a file has the type and the shape that the other parts imply.

Each returns the part, or raises a ValueError, which ``load`` reports as a damaged file. NumPy would
otherwise broadcast a misshapen array, and give wrong numbers without a word.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array

ANY_LENGTH = None  # in a shape


def checked_array(part: Any, *shape: int | None, kind: str = "f") -> Array:
    """Return an array that is not empty. It may have NaN, as for someone who was not fitted."""
    if not _checked_array(part, kind, shape).size:
        raise ValueError("an array is empty")
    return part


def checked_floats(part: Any, *shape: int | None) -> Array:
    """Return an array of finite numbers."""
    if not np.isfinite(_checked_array(part, "f", shape)).all():
        raise ValueError("an array has missing or infinite numbers")
    return part


def checked_positive(part: Any, *shape: int | None) -> Array:
    """Return an array of numbers that can be divided by."""
    if (checked_floats(part, *shape) <= 0).any():
        raise ValueError("an array has numbers that are not positive")
    return part


def checked_flags(part: Any, length: int | None) -> Array:
    """Return an array of booleans."""
    return _checked_array(part, "b", (length,))


def checked_positions(part: Any, length: int | None, *, below: int, least: int = 0) -> Array:
    """Return an array of positions among `below` things."""
    positions = _checked_array(part, "i", (length,))
    if (positions < least).any() or (positions >= below).any():
        raise ValueError("a position is out of range")
    return positions


def checked_statistic(part: Any) -> float:
    """Return one number, which may be NaN or infinite, and which stays whole if it is."""
    if type(part) not in (int, float):
        raise ValueError("a number is of another type")
    return part


def checked_number(part: Any) -> Any:
    """Return one finite number."""
    if not np.isfinite(float(checked_statistic(part))):
        raise ValueError("a number is missing")
    return part


def checked_labels(part: Any, length: int | None = ANY_LENGTH) -> pd.Index:
    """Return an index."""
    if not isinstance(part, pd.Index) or length not in (ANY_LENGTH, len(part)):
        raise ValueError("some labels do not match what they label")
    return part


def checked_frame(part: Any, *shape: int | None) -> pd.DataFrame:
    """Return a frame."""
    if not isinstance(part, pd.DataFrame) or not _fits(part.shape, shape):
        raise ValueError("a table has the wrong shape")
    return part


def checked_series(part: Any, length: int | None = ANY_LENGTH) -> pd.Series:
    """Return a copy of labelled numbers, which the user is then free to change."""
    checked_array(part.to_numpy(), length)
    return part.copy()


def checked_table(part: Any, n_rows: int | None = ANY_LENGTH) -> pd.DataFrame:
    """Do the same for a frame of numbers."""
    checked_array(part.to_numpy(), n_rows, ANY_LENGTH)
    return part.copy()


def checked_word(part: Any, known: Sequence[str]) -> str:
    """Return one of some words."""
    if not isinstance(part, str) or part not in known:
        raise ValueError("an option is unknown")
    return part


def _checked_array(part: Any, kind: str, shape: Sequence[int | None]) -> Array:
    if not isinstance(part, np.ndarray) or part.dtype.kind != kind or not _fits(part.shape, shape):
        raise ValueError("an array has the wrong type or shape")
    return part


def _fits(actual: Sequence[int], expected: Sequence[int | None]) -> bool:
    if len(actual) != len(expected):
        return False
    return all(wanted in (ANY_LENGTH, size) for size, wanted in zip(actual, expected, strict=True))
