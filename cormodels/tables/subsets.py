"""Which rows a model's ``subset=`` names: by a mask, by a condition, or by their labels."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import FormulaError
from ..formula import Factor, Term, check_row_by_row, with_own_factors
from ..notices import warn
from ..phrasing import option, plural, show
from ..validation import as_list
from .arguments import aligned, find_positions
from .marks import as_marks

_LOGIC_OF_ONE_VALUE = re.compile(r"\b(and|or|not|in) ")
_FEWEST_ROWS_FOR_MARKS = 3  # among fewer rows, 0 and 1 may just as well be their labels


def rows_in_subset(subset: Any, frame: pd.DataFrame, *, is_chunk: bool = False) -> Array:
    """Mark the rows that are in a parsed subset. A row for which that is not known is not."""
    if isinstance(subset, Factor):
        # A factor remembers what it learns from a frame, and Dask reads chunks at the same time.
        (term,) = with_own_factors([Term((subset,))])
        truths = truth_of(term.factors[0], frame)
        if is_chunk:
            check_row_by_row([term])
    elif _holds_marks(subset, len(frame)):
        mend = "Give a comparison, such as data['wave'] == 2."
        truths = as_marks(aligned(subset, frame.index, "subset"), "subset", mend)
    else:
        if pd.Index(as_list(subset)).has_duplicates:
            raise ValueError(
                option("subset") + " names some rows twice, but can only keep a row or leave it "
                "out. To repeat rows, pass data.loc[labels] as the data."
            )
        positions = find_positions(frame.index, subset, "subset")
        return np.isin(np.arange(len(frame)), positions)

    n_gaps = int(np.isnan(truths).sum())
    if n_gaps and not is_chunk:
        cause = (
            f" is missing in {plural(n_gaps, 'row')}, so it is not known whether to keep them. "
            "They are left out."
        )
        warn("gaps-in-subset", option("subset") + cause)
    return truths == 1


def _holds_marks(subset: Any, n_rows: int) -> bool:
    """Whether the argument says yes or no of each row, rather than listing labels."""
    if np.ndim(subset) != 1:
        return False
    values = pd.Series(subset).dropna()
    if pd.api.types.infer_dtype(values) == "boolean":
        return True
    # As labels, a dummy variable would silently pick the rows 0 and 1.
    return len(subset) == n_rows >= _FEWEST_ROWS_FOR_MARKS and bool(values.isin([0, 1]).all())


def values_of_condition(factor: Factor, frame: pd.DataFrame) -> pd.Series:
    """Evaluate a condition. If it uses Python's words for one value, say what columns need."""
    try:
        return factor.fit(frame)
    except FormulaError as error:
        if factor.code is None or not _LOGIC_OF_ONE_VALUE.search(factor.code):
            raise
        raise FormulaError(
            f"{error} On columns, write & for 'and', | for 'or', ~ for 'not', and x.isin([1, 2]) "
            "for 'x in [1, 2]'."
        ) from None


def truth_of(factor: Factor, frame: pd.DataFrame) -> Array:
    """Return 1 for each row that meets a condition, 0 for one that does not, and NaN for a gap."""
    values = values_of_condition(factor, frame)
    condition = factor.name if factor.is_column else factor.name.removeprefix("I(")[:-1]
    if values.ndim > 1:
        raise ValueError(
            f"{show(condition)} must be true or false of each row, but gives several columns. Join "
            "conditions with & for 'and', or | for 'or'."
        )
    mend = "Give " + option("subset") + " a comparison, such as 'wave == 2'."
    return as_marks(values, condition, mend)
