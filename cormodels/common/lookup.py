"""The points that an argument names."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..messages import as_list, show, suggest
from ..tables.sample import aligned


def find(index: pd.Index, labels: Any, argument: str) -> Array:
    """Return the positions of labels, or of a mask.

    In a ``(term, level)`` index, either part alone will do.
    """
    if labels is None:
        return np.empty(0, dtype=np.intp)
    if isinstance(labels, tuple) and index.nlevels > 1 and labels in index:
        labels = [labels]
    if (
        isinstance(labels, pd.Series | np.ndarray)
        and labels.dtype == bool
        and len(labels) == len(index)
    ):
        return np.flatnonzero(aligned(labels, index, argument))
    found = np.zeros(len(index), dtype=bool)
    for label in as_list(labels):
        if label in index:
            found[index.get_loc(label)] = True
        elif (matches := index.get_level_values(-1).astype(str) == str(label)).sum() == 1:
            found |= matches
        else:
            raise ValueError(
                f"{argument} names {show(label)}, which is no label. {suggest(label, index)}"
            )
    return np.flatnonzero(found)
