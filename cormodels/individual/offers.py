"""Which rows of the user's table are products that compete in one market."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Data
from ..formula import Factor
from ..notices import warn
from ..phrasing import listing, plural
from ..tables.frames import as_frame
from ..tables.marks import marked_rows


class StudyColumns(NamedTuple):
    """The columns of a study that show a table to be its rows, and no mere list of products."""

    occasion: Sequence[Hashable]  # which name the respondent and the task
    none: Factor | None = None
    available: Factor | None = None


def one_market(products: Data, study: StudyColumns) -> pd.DataFrame:
    """Return the rows that are products on offer. Warn if they come from several markets."""
    frame = as_frame(products)
    _warn_of_several_markets(frame, [name for name in study.occasion if name in frame])

    is_product = np.ones(len(frame), bool)
    for mark, marks_products in ((study.none, False), (study.available, True)):
        if mark is not None and set(mark.columns) <= set(frame):
            is_product &= marked_rows(mark.apply(frame), mark.name) == marks_products
    if is_product.all():
        return frame
    warn(
        "no-product-in-market",
        f"Left out {plural((~is_product).sum(), 'row')} that the model marks as the choice of "
        "nothing, or as not on offer.",
        mend="Give a row only for each product. Any choice of nothing is added to them.",
    )
    return frame[is_product]


def _warn_of_several_markets(frame: pd.DataFrame, columns: list[Hashable]) -> None:
    """Warn of whole tasks. Products that were picked from the data here and there are no such."""
    if not columns:
        return
    sizes = frame.groupby(columns, observed=True).size()
    if len(sizes) > 1 and sizes.min() > 1:
        warn(
            "several-markets",
            f"By {listing(columns)}, these rows belong to {len(sizes):,} different tasks or "
            f"respondents. They are taken as one market, in which all {len(frame):,} compete.",
            mend="Pass the rows of one task at a time. If they are one market, leave out "
            f"{listing(columns)}.",
            place=columns,
        )
