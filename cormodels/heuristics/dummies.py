"""Columns that together code one attribute, as files made for other programs have them.

Three brands may come as two 0/1 columns, or as two columns of 1, 0 and -1. A price may be 0 where a
further column says that another tariff applies. In each case no product has two of them *on*.
"""

import os
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..aliases import Array
from .valence import is_yes_no, valence

_MOST_NAMES_JOINED = 4


def switch_states(values: pd.Index) -> Array | None:
    """Return 0 for the value at which a column is off, 1 where it is on, and -1 for effect coding.

    A column that cannot be off gives None.
    """
    if is_yes_no(values.tolist()):
        return np.array([valence(value) > 0 for value in values], dtype=int)
    numbers = values.infer_objects()
    if numbers.dtype.kind not in "iufb":
        return None
    floats = numbers.to_numpy(float)
    is_effect_coded = sorted(floats) == [-1, 0, 1]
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
