"""The independent units of a study whose rows are not simply its observations."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...tables import Indicator
from .data import ConjointData

_BLOCK_CELLS = 4_000_000


@dataclass(frozen=True)
class UnitBatch:
    """Some rows, with their shares of the total weight, and the unit that each belongs to."""

    indicator: Indicator
    answers: Array
    weights: Array
    unit: Array

    def totals(self, values: Array) -> Array:
        """Sum a value of each row within units."""
        return np.bincount(self.unit, values * self.weights)

    def covariances(self, values: Array, mass: Array) -> Array:
        """Sum each row's value times its centred indicators, within units: levels by units."""
        totals = self.totals(values)
        sums = self.indicator.cross(self.unit, len(totals), values * self.weights)
        return sums - np.outer(mass, totals)


def blocks(study: ConjointData, width: int = 1) -> Iterator[UnitBatch]:
    """Yield the units, so many at a time that `width` numbers for each level of each are few."""
    rows, sizes = study.rows, list(map(len, study.design.terms))
    sampling = study.sampling
    weights = sampling.weights_or_ones / sampling.total_weight
    if sampling.unit_of_row is not None:
        yield UnitBatch(study.indicator, rows.codes[-1], weights, sampling.unit_of_row)
        return
    # Only sums of squares over units are needed, so rows that agree in all but weight are one.
    squares = pd.Series(weights**2).groupby(list(rows.codes), sort=False).sum()
    codes, weights = squares.index.to_frame().to_numpy().T, np.sqrt(squares.to_numpy())
    step = max(_BLOCK_CELLS // (width * sum(sizes)), 1)
    for start in range(0, len(weights), step):
        own, w = codes[:, start : start + step], weights[start : start + step]
        indicator = Indicator(list(own[:-1]), sizes, largest_pack=1)
        yield UnitBatch(indicator, own[-1], w, np.arange(len(w)))
