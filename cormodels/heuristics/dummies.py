"""Columns that together code one attribute, as files made for other programs have them.

Three brands may come as two 0/1 columns, or as two columns of 1, 0 and -1. A price may be 0 where a
further column says that another tariff applies. In each case no product has two of them *on*.

Such files also hold columns that were computed from another, such as the square of the price.
"""

import os
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..aliases import Array
from .tasks import as_numbers
from .valence import is_yes_no, valence

_MOST_NAMES_JOINED = 4
# Our judgement: a computed column that was rounded on its way through a file is still this exact.
_ROUNDING = 1e-3  # of its range
_FEWEST_VALUES_OF_A_CURVE = 3


def switch_states(values: pd.Index) -> Array | None:
    """Return 0 for the value at which a column is off, 1 where it is on, and -1 for effect coding.

    A column that cannot be off gives None.
    """
    if is_yes_no(values.tolist()):
        return np.array([valence(value) > 0 for value in values], dtype=int)
    numbers = as_numbers(pd.Series(values))
    if numbers is None:
        return None
    floats = numbers.to_numpy()
    is_effect_coded = len(floats) == 3 and sorted(floats) == [-1, 0, 1]
    if floats.min() == 0 or is_effect_coded:
        return np.sign(floats).astype(int)
    return None


def find_dummy_sets(both_on: Array, both_base: Array, is_amount: Array) -> list[list[int]]:
    """Gather some columns, in their order, into sets that are one attribute each.

    Parameters
    ----------
    both_on, both_base : ndarray, (n_columns, n_columns)
        How often two columns are both on, and both at the -1 of effect coding.
    is_amount : ndarray of bool, (n_columns,)
        Which columns are on at several values. Two of these are never taken for one attribute:
        the cost of a car and the time on a bus do not go together either.
    """
    # Under effect coding, the level without a column of its own is -1 in all of them.
    n_base = both_base.diagonal()
    share_a_base = np.isclose(both_base, n_base) & np.isclose(both_base, n_base[:, None])
    can_join = (both_on == 0) & share_a_base & ~np.outer(is_amount, is_amount)

    sets: list[list[int]] = []
    # The amounts come last, so that one of them cannot split a set of true dummies.
    for column in np.argsort(is_amount, kind="stable").tolist():
        home = next((members for members in sets if can_join[column, members].all()), None)
        if home is None:
            sets.append([column])
        else:
            home.append(column)
    return [sorted(members) for members in sets if len(members) > 1]


def name_of_set(names: Sequence[str]) -> str:
    """Name an attribute after its dummies: "brand" for brand_A and brand_B, or else "a + b"."""
    stem = re.fullmatch(r"(\w[\w ]*)[_.\[][^_.\[]*", os.path.commonprefix(list(names)))
    if stem:
        return stem[1]
    if len(names) > _MOST_NAMES_JOINED:
        return f"{names[0]} + ... + {names[-1]}"
    return " + ".join(names)


def computed_from(x: Array, others: Array) -> Array:
    """Mark the columns of `others` that are a curve of `x`, or `x` for only some of the rows.

    A curve is a parabola, or else it only rises or only falls, as a logarithm does. A straight line
    is none: its terms are confounded, which is said elsewhere.
    """
    values, first_rows, value_of_row = np.unique(x, return_index=True, return_inverse=True)
    if len(values) < _FEWEST_VALUES_OF_A_CURVE:
        return np.zeros(others.shape[1], bool)
    at_values = others[first_rows]
    is_function = (others == at_values[value_of_row]).all(axis=0)
    steps = np.diff(at_values, axis=0)
    is_monotone = (steps > 0).all(axis=0) | (steps < 0).all(axis=0)
    is_curve = is_function & (is_monotone | _is_polynomial(values, at_values, degree=2))

    # This is x times a dummy. With one value besides 0, it could be a dummy of its own.
    is_x_or_zero = ((others == x[:, None]) | (others == 0)).all(axis=0)
    highest = np.where(others != 0, others, -np.inf).max(axis=0)
    has_several = ((others != 0) & (others < highest)).any(axis=0)
    is_line = is_function & _is_polynomial(values, at_values, degree=1)
    return (is_curve | (is_x_or_zero & has_several)) & ~is_line


def _is_polynomial(x: Array, columns: Array, *, degree: int) -> Array:
    powers = np.vander((x - x.mean()) / x.std(), degree + 1)
    residuals = columns - powers @ np.linalg.lstsq(powers, columns, rcond=None)[0]
    return np.abs(residuals).max(axis=0) <= _ROUNDING * np.ptp(columns, axis=0)
