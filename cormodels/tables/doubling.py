"""Doubling, which gives each yes/no question or rating a column for each end of its scale."""

from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..phrasing import Wording, listing, show
from .arguments import aligned
from .frames import as_frame
from .units import Origin


def double(frame: pd.DataFrame, maximum: Any = 1, *, minimum: Any = 0) -> pd.DataFrame:
    """Double yes/no or rating data: each column becomes its positive and its negative pole.

    Correspondence analysis of the doubled table does not depend on the direction of a scale.

    Parameters
    ----------
    frame : DataFrame
        Numbers from `minimum` to `maximum`, or booleans.
    maximum, minimum : float, or one for each column
        The ends of the scale: ``maximum=100`` for percentages, ``minimum=1, maximum=5`` for
        five-point ratings.

    Returns
    -------
    DataFrame
        The columns ``"x+"`` (x - minimum) and ``"x-"`` (maximum - x), for each column x.

    Notes
    -----
    Every row of the doubled table has the same total, and so the same mass. Without doubling,
    someone who says yes to everything would weigh the most, and a no would count for nothing.

    References
    ----------
    Hoffman, D. L. and Franke, G. R. (1986). Correspondence analysis: graphical representation of
    categorical data in marketing research. *Journal of Marketing Research* 23, 213-227.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> ratings = pd.DataFrame({"taste": [5, 2], "value": [3, 1]}, index=["Ajax", "Bolt"])
    >>> print(cm.double(ratings, minimum=1, maximum=5))
          taste+  taste-  value+  value-
    Ajax       4       0       2       2
    Bolt       1       3       0       4
    """
    frame = as_frame(frame)
    _check_numeric(frame)
    lowest = _for_each_column(minimum, frame.columns, "minimum")
    highest = _for_each_column(maximum, frame.columns, "maximum")
    values = frame.astype(float).to_numpy()
    _check_within_scale(frame, values, lowest=lowest, highest=highest)

    pairs = np.stack([values - lowest, highest - values], axis=2)
    poles = pairs.reshape(len(frame), -1)
    if np.all(poles % 1 == 0):
        poles = poles.astype(np.int64)
    names = [f"{column}{sign}" for column in frame.columns for sign in "+-"]
    table = pd.DataFrame(poles, frame.index, names)
    table.attrs[Origin.KEY] = Origin("doubled")
    return table


def _check_numeric(frame: pd.DataFrame) -> None:
    dtypes = frame.infer_objects().dtypes
    not_numeric = [name for name, dtype in dtypes.items() if dtype.kind not in "iufb"]
    if not_numeric:
        raise ValueError(
            f"Only numbers can be doubled, but {listing(not_numeric)} holds something else. Move "
            "row labels to the index with set_index, and recode yes/no as 1/0."
        )


def _for_each_column(end: Any, columns: pd.Index, argument: str) -> Array:
    """Return one end of each column's scale."""
    if np.isscalar(end):
        return np.full(len(columns), end, dtype=float)
    return aligned(end, columns, argument).to_numpy(dtype=float)


def _check_within_scale(
    frame: pd.DataFrame, values: Array, *, lowest: Array, highest: Array
) -> None:
    is_within = (values >= lowest) & (values <= highest)  # which a gap is not
    if is_within.all():
        return
    i, j = np.argwhere(~is_within)[0]
    cell = f"Row {show(frame.index[i])}, column {show(frame.columns[j])}"
    if np.isnan(values[i, j]):
        raise ValueError(
            f"{cell} is missing, so it cannot be doubled. Fill it in, or drop the row."
        )
    cause = f"{cell} is {values[i, j]:g}, outside the scale {lowest[j]:g} to {highest[j]:g}. "
    mend = Wording(
        "Correct the value, or give the ends of the scale with maximum= and minimum=.",
        "Give the maximum to --double; the minimum is 0.",
    )
    raise ValueError(cause + mend)
