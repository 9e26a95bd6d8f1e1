"""The canonical variates of the rows of the fit, or of new ones."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...formula import Contrasts
from ...limits import MOST_NUMBERS, check_size
from ...notices import warn
from ...phrasing import plural
from ...results.dimensions import with_dimensions
from ...tables.preparation import incomplete_rows
from ...tables.source import is_dask, map_rows
from .columns import SetColumns, block_size
from .data import gaps_in, named_frame


class ScoringRule(NamedTuple):
    """What it takes to score new rows of one set. Dask sends this, and no more, to its workers.

    Attributes
    ----------
    contrasts : Contrasts
        The set's terms, and the levels that the fit saw.
    means : ndarray of shape (n_columns,)
        The means of its columns at the fit.
    weights : ndarray of shape (n_columns, n_dims)
        Their raw weights.
    missing : {"drop", "raise"}
        Whether an incomplete row gets NaN, or is an error.
    """

    contrasts: Contrasts
    means: Array
    weights: Array
    missing: str


def score_columns(columns: SetColumns, means: Array, weights: Array) -> Array:
    """Return the weighted sums of a set's centred columns, of shape (n_rows, n_dims)."""
    n_dims = weights.shape[1]
    check_size(
        "The scores would hold",
        len(columns) * n_dims,
        "numbers",
        most=MOST_NUMBERS,
        mend="Score a part of the rows at a time.",
    )
    no_rows = np.empty((0, n_dims))  # so that there is always something to stack
    return np.vstack([no_rows, *columns.products(means, weights, block_size(n_dims))])


def score_new(new: Data, rule: ScoringRule, side: str) -> pd.DataFrame:
    """Return the variates of the rows that a user gives; lazily, for a Dask frame."""
    if is_dask(new):
        return map_rows(new, score_frame, rule)
    return score_frame(named_frame(new, side), rule)


def score_frame(frame: pd.DataFrame, rule: ScoringRule) -> pd.DataFrame:
    """Return the variates of new rows, coded as at the fit; NaN for an incomplete row."""
    contrasts = rule.contrasts
    values = {factor.name: factor.apply(frame) for factor in contrasts.factors}
    is_complete = np.asarray(~incomplete_rows(gaps_in(values), rule.missing))
    numbers = contrasts.codes_and_floats(
        {name: column[is_complete] for name, column in values.items()}
    )
    if not is_complete.all():
        n_incomplete = (~is_complete).sum()
        warn(
            "unscored-rows",
            f"There are no scores for {plural(n_incomplete, 'row')} with missing values, so the "
            "table has NaN there. To score such a row, fill in its missing values first.",
        )

    scores = np.full((len(frame), rule.weights.shape[1]), np.nan)
    scores[is_complete] = score_columns(SetColumns(contrasts, numbers), rule.means, rule.weights)
    return with_dimensions(scores, frame.index)
