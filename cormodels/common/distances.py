"""Tables of distances between points."""

from __future__ import annotations

import pandas as pd
import scipy

from ..aliases import Array

_MOST_POINTS = 10_000


def check_pairs(n_points: int) -> None:
    """Refuse a table of distances that would not fit in memory."""
    if n_points > _MOST_POINTS:
        raise ValueError(
            f"Distances between {n_points:,} points are too many; the limit is {_MOST_POINTS:,} "
            "points. Ask for some of them."
        )


def distance_table(points: Array, index: pd.Index) -> pd.DataFrame:
    """Return the Euclidean distances between the rows of `points`."""
    check_pairs(len(points))
    distances = scipy.spatial.distance.squareform(scipy.spatial.distance.pdist(points))
    return pd.DataFrame(distances, index, index)
