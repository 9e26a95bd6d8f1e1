"""A variable that applies only to some products, as parking does to a car."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd

from ..aliases import Array
from ..labels import ABSENT
from ..notices import warn
from ..phrasing import listing, show


class Absence(NamedTuple):
    """Where a variable does not apply, and what stands in for it there.

    Attributes
    ----------
    owner : label
        The column that says what a product is, such as the mode of travel.
    levels : list
        Its levels that the variable does not apply to.
    filler : any
        The value that they are given.
    is_filler_real : bool
        Whether some product that the variable does apply to has that value too.
    """

    owner: Hashable
    levels: list[Any]
    filler: Any
    is_filler_real: bool

    def marks(self, frame: pd.DataFrame) -> Array:
        """Mark the rows that the variable does not apply to. The frame must have the `owner`."""
        return frame[self.owner].isin(self.levels).to_numpy(bool)

    def filled(self, values: pd.Series, frame: pd.DataFrame) -> pd.Series:
        """Put the filler in those rows; if the frame does not say which they are, in the blanks."""
        is_absent = self.marks(frame) if self.owner in frame else values.isna().to_numpy()
        if not values[is_absent].dropna().isin([self.filler, ABSENT]).all():
            warn(
                "value-does-not-apply",
                f"Where {show(self.owner)} is {listing(self.levels)}, the study had no "
                f"{show(values.name)}, so the values that were given there are ignored.",
                place=[values.name],
            )
        if isinstance(values.dtype, pd.CategoricalDtype):
            if self.filler not in values.cat.categories:
                values = values.cat.add_categories([self.filler])
            return values.mask(is_absent, self.filler)
        return values.astype(object).mask(is_absent, self.filler).infer_objects()
