"""The canonical variates of the rows of the fit, or of new ones."""

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...formula import Contrasts
from ...limits import MOST_NUMBERS, check_size
from ...notices import warn
from ...phrasing import plural
from ...results.dimensions import with_dimensions
from ...tables.frames import as_frame
from ...tables.preparation import incomplete_rows
from .columns import Columns, block_size
from .data import gaps_in


def variates(columns: Columns, means: Array, weights: Array) -> Array:
    """Return the weighted sums of a set's centred columns."""
    check_size(
        "The scores would hold",
        len(columns) * weights.shape[1],
        "numbers",
        most=MOST_NUMBERS,
        mend="Score a part of the rows at a time.",
    )
    return np.vstack([weights[:0], *columns.products(means, weights, block_size(weights.shape[1]))])


def new_variates(
    frame: pd.DataFrame, contrasts: Contrasts, missing: str, means: Array, weights: Array
) -> pd.DataFrame:
    """Return the variates of new rows, coded as at the fit; NaN for an incomplete row."""
    values = {factor.name: factor.apply(frame) for factor in contrasts.factors}
    complete = np.asarray(~incomplete_rows(gaps_in(values), missing))
    columns = Columns(
        contrasts, contrasts.numbers({name: own[complete] for name, own in values.items()})
    )
    if not complete.all():
        warn("UNCODED", f"No scores for {plural((~complete).sum(), 'row')} with missing values.")
    scores = np.full((len(frame), weights.shape[1]), np.nan)
    scores[complete] = variates(columns, means, weights)
    return with_dimensions(scores, frame.index)


def named_frame(data: Data, prefix: str) -> pd.DataFrame:
    """Return a set as a frame, numbering any columns that have no names."""
    if isinstance(data, pd.Series):
        return data.to_frame(f"{prefix}1" if data.name is None else data.name)
    if isinstance(data, np.ndarray | list | tuple):
        return pd.DataFrame(data).rename(columns=lambda j: f"{prefix}{j + 1}")
    return as_frame(data)
