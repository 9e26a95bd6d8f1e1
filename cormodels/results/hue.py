"""The groups into which ``plot(hue=...)`` colours a map's individuals or rows."""

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import cross, encode
from ..labels import natural_order
from ..phrasing import show
from ..report import level_text

# These are our judgement of what a legend can show.
_MOST_GROUPS = 20
_MOST_UNCUT_VALUES = 10  # a number with more is a measurement, rather than a code or a rating
_LONGEST_NAME = 20  # characters; a longer name is not repeated before each level

_CLUSTER = "cluster"  # the name of `Clusters.labels`


def hue_groups(column: pd.Series) -> tuple[Array, list[str]]:
    """Group the individuals or rows by a column. A number with many values is cut in four.

    Returns
    -------
    groups : array of shape (n_rows,)
        Each row's group, as a position in `names`.
    names : list of str
        The groups' entries in the legend, in their natural order.
    """
    name = str(column.name or "group")
    is_number = column.dtype.kind in "iuf" and name != _CLUSTER
    if is_number and column.nunique() > _MOST_UNCUT_VALUES:
        column = _in_quarters(column)

    # Crossing a single variable gives its missing values a level of their own.
    levels, codes = cross([encode(column, name)])
    occurring_codes, group_of_row = np.unique(codes, return_inverse=True)
    if len(occurring_codes) > _MOST_GROUPS:
        raise ValueError(
            f"{show(name)} has {len(occurring_codes):,} values, too many for colours; the limit is "
            f"{_MOST_GROUPS}. Pool them."
        )

    labels = levels.labels[occurring_codes]
    order = natural_order(labels)
    place_in_legend = np.argsort(order)
    prefix = _prefix(name, labels)
    names = [prefix + level_text(label) for label in labels[order]]
    return place_in_legend[group_of_row], names


def _in_quarters(column: pd.Series) -> pd.Series:
    """Cut a number at its quartiles. Each part is named by its own extremes, as in "18 to 34"."""
    quarter_of_row = pd.qcut(column.astype(float), 4, labels=False, duplicates="drop")
    extremes = column.groupby(quarter_of_row.to_numpy()).agg(["min", "max"]).astype(float)
    spans = []
    for lowest, highest in extremes.to_numpy().tolist():
        spans.append(f"{level_text(lowest)} to {level_text(highest)}")
    # A quarter may be empty, and a missing value is in none, which gives it the code -1.
    codes = extremes.index.get_indexer(quarter_of_row)
    return pd.Series(pd.Categorical.from_codes(codes, spans))


def _prefix(name: str, labels: pd.Index) -> str:
    """Return what stands before each level in the legend, such as ``"age: "``."""
    if len(name) > _LONGEST_NAME:
        return ""
    if name == _CLUSTER and isinstance(labels[0], str):
        return ""  # clusters that the user has named speak for themselves
    return f"{name}: "
