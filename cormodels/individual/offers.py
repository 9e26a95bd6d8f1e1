"""Which rows of the user's table are products that compete in one market."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import Factor, factors_of
from ..heuristics import lexicon
from ..heuristics.tasks import Fillers
from ..notices import warn
from ..partworths.attributes import Attributes
from ..partworths.profiles import Profiles
from ..phrasing import Wording, listing, plural, show
from ..tables.frames import as_frame
from ..tables.marks import marked_rows


class StudyColumns(NamedTuple):
    """The columns of a study that show a table to be its rows, and no mere list of products."""

    occasion: Sequence[Hashable]  # which name the respondent and, last, the task
    none: Factor | None = None
    available: Factor | None = None
    padding: Fillers | None = None  # what the rows hold that were guessed not to be on offer

    def has_tasks(self, frame: pd.DataFrame) -> bool:
        """Whether a table names its tasks. In any other, a price of 0 may be a free product's."""
        return bool(self.occasion) and self.occasion[-1] in frame


def code_rows(
    attributes: Attributes, rows: Data, study: StudyColumns, *, complete: bool = True
) -> Profiles:
    """Code products. Among the rows of a study, a choice of nothing gets its utility of 0."""
    if study.none is None:
        return attributes.code(rows, complete=complete)
    frame = as_frame(rows)
    if not study.has_tasks(frame) or not set(study.none.columns) <= set(frame):
        return attributes.code(frame, complete=complete)
    is_none = marked_rows(study.none.apply(frame), study.none.name)
    return insert_none(attributes.code(frame[~is_none], complete=complete), is_none, frame.index)


def insert_none(products: Profiles, is_none: Array, index: pd.Index) -> Profiles:
    """Put the choices of nothing among the products. Their values, and so their utility, are 0."""
    shape = (len(is_none), products.places.shape[1])
    places = np.zeros(shape, products.places.dtype)
    places[~is_none] = products.places
    values = np.zeros(shape, products.values.dtype)
    values[~is_none] = products.values
    return Profiles(places, values, index)


def one_market(products: Data, study: StudyColumns) -> pd.DataFrame:
    """Return the rows that are products on offer. Warn if they come from several markets."""
    frame = as_frame(products)
    _warn_of_several_markets(frame, [name for name in study.occasion if name in frame])

    is_product = np.ones(len(frame), bool)
    for mark, marks_products in ((study.none, False), (study.available, True)):
        if mark is not None and set(mark.columns) <= set(frame):
            is_product &= marked_rows(mark.apply(frame), mark.name) == marks_products
    padding = study.padding
    if padding is not None and study.has_tasks(frame) and set(padding.by_column) <= set(frame):
        is_product &= ~padding.marks(frame)
    if is_product.all():
        return frame
    warn(
        "no-product-in-market",
        f"Left out {plural((~is_product).sum(), 'row')} that the model marks as the choice of "
        "nothing, or as not on offer.",
        mend="Nothing need be done. A market needs rows only for its products, and gets a share "
        "for choosing nothing if the study offered that.",
    )
    return frame[is_product]


def warn_of_unused_names(products: Data, attributes: Attributes, study: StudyColumns) -> None:
    """Warn if the shares will be labelled by row numbers, though a column names the products.

    The labels are always the index, on which programs rely. But a file's products 1 to 4 then come
    back as 0 to 3, and each share could be read as that of its neighbour.
    """
    frame = as_frame(products)
    is_numbered = frame.index.name is None and frame.index.dtype.kind == "i"
    if not is_numbered or study.has_tasks(frame):
        return
    in_formula = {column for factor in factors_of(attributes.terms) for column in factor.columns}
    for name, column in frame.items():
        if name in in_formula or not lexicon.PRODUCT_NAME_COLUMN.matches(name):
            continue
        if column.is_unique and column.tolist() != frame.index.tolist():
            _warn_of_row_numbers(name, frame.index)
            return


def _warn_of_row_numbers(name: Hashable, numbers: pd.Index) -> None:
    how = Wording(f"pass products.set_index({show(name)})", "make it the first column of the file")
    warn(
        "products-labelled-by-row",
        f"The products are labelled by their row numbers ({listing(numbers, 4)}), and not by the "
        f"column {show(name)}.",
        mend="To label them by that column, " + how + ".",
        place=[name],
    )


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
            mend="Pass the rows of one task at a time. If they are one market, drop "
            f"{listing(columns)} from the table. In Python, a choice model's "
            'predict(table, which="probability") gives the chances within each task.',
            place=columns,
        )
