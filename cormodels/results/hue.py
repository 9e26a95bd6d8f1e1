"""The groups that colour a map's individuals or rows."""

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import cross, encode
from ..labels import natural_order
from ..phrasing import show
from ..report.naming import level_text

_MOST_GROUPS = 20
_MOST_NUMBERS = 10


def hue_groups(column: pd.Series) -> tuple[Array, list[str]]:
    """Return each one's group, and the groups' names. A number with many values is cut in four."""
    name = str(column.name or "group")
    if column.dtype.kind in "iuf" and column.nunique() > _MOST_NUMBERS and name != "cluster":
        quarter = pd.qcut(column.astype(float), 4, labels=False, duplicates="drop")
        ends = column.groupby(quarter.to_numpy()).agg(["min", "max"]).astype(float)
        spans = [
            f"{level_text(low)} to {level_text(high)}" for low, high in ends.to_numpy().tolist()
        ]
        column = pd.Series(pd.Categorical.from_codes(ends.index.get_indexer(quarter), spans))
    levels, codes = cross([encode(column, name)])
    seen, member = np.unique(codes, return_inverse=True)
    if len(seen) > _MOST_GROUPS:
        raise ValueError(
            f"{show(name)} has {len(seen):,} values, too many for colours; the limit is "
            f"{_MOST_GROUPS}. Pool them."
        )
    order = natural_order(labels := levels.labels[seen])
    head = f"{name}: " * (
        len(name) <= 20 and not (name == "cluster" and isinstance(labels[0], str))
    )
    return np.argsort(order)[member], [head + level_text(label) for label in labels[order]]
