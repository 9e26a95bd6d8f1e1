"""Sums of numeric variables, which add up over chunks of rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..aliases import Array
from .indicator import Indicator

_NINES = [8, 9, *(10**digits - less for digits in range(2, 8) for less in (1, 2, 3))]
_CODES = (*_NINES, *(-code for code in _NINES), -1, -2, -7)  # that surveys use for no answer


def _ends(values: Array) -> list[float]:
    def extremes(own: Array) -> tuple[float, float]:
        return np.fmin.reduce(own, initial=np.inf), np.fmax.reduce(own, initial=-np.inf)

    low, high = body = extremes(values)
    if low in _CODES or high in _CODES:
        body = extremes(values[~np.isin(values, _CODES)])
    return [low, *body, high]


@dataclass(frozen=True)
class Moments:
    """Weighted sums of numeric variables: overall, within each category, and in pairs."""

    weight: Array  # of the rows where each variable is present
    mean: Array
    squares: Array  # about the mean
    n_missing: Array
    category_weight: Array  # categories × variables
    category_sum: Array  # about the mean
    pairs: Array  # products of the marks of presence, and then of the deviations
    ends: Array  # each one's least; its least and greatest that are no codes; and its greatest

    @classmethod
    def of(
        cls,
        values: Array,
        indicator: Indicator,
        weights: Array,
        share: Array | None = None,
        n_active: int = 0,
    ) -> Self:
        """Sum the columns of `values`, in which NaN is missing.

        Where gaps are passive, products are divided by the `share` that each row answers, as in the
        Burt table. The variables after the first `n_active` weigh each row by that share too.
        """
        size = values.shape[1]
        columns = np.empty((2 * size, len(values)))
        present, centred = columns[:size], columns[size:]
        present[:], centred[:] = ~np.isnan(values.T), np.nan_to_num(values.T)
        n_missing, weight, mean, squares = len(values) - present.sum(axis=1), *np.zeros((3, size))
        for j in range(size):
            scale = 1.0 if share is None or j < n_active else share
            mass = weights * scale
            weight[j] = mass @ present[j]
            mean[j] = mass @ centred[j] / (weight[j] or 1)
            centred[j] -= mean[j] * present[j]
            squares[j] = mass @ centred[j] ** 2
            columns[j::size] *= scale
        weighted = columns * (weights if share is None else weights / share)
        counts, sums = np.hsplit(indicator.totals(weighted.T), 2)
        return cls(
            weight,
            mean,
            squares,
            n_missing.astype(int),
            counts,
            sums,
            weighted @ columns.T,
            np.array(list(map(_ends, values.T))),
        )

    @classmethod
    def merge(cls, parts: Sequence[Self], positions: Sequence[Array], size: int) -> Self:
        weight = np.sum([part.weight for part in parts], axis=0)
        mean = sum(part.weight * part.mean for part in parts) / np.where(weight > 0, weight, 1)
        squares = np.sum([p.squares + p.weight * (p.mean - mean) ** 2 for p in parts], axis=0)
        category_weight, category_sum = np.zeros((2, size, len(mean)))
        pairs = np.zeros(parts[0].pairs.shape)
        for part, position in zip(parts, positions, strict=True):
            category_weight[position] += part.category_weight
            category_sum[position] += part.category_sum + part.category_weight * (part.mean - mean)
            recentre = np.eye(len(pairs)) + np.diag(part.mean - mean, len(mean))
            pairs += recentre.T @ part.pairs @ recentre
        n_missing = np.sum([part.n_missing for part in parts], axis=0)
        every = np.array([part.ends for part in parts])
        ends = np.hstack([every[..., :2].min(axis=0), every[..., 2:].max(axis=0)])
        return cls(weight, mean, squares, n_missing, category_weight, category_sum, pairs, ends)

    @property
    def deviation(self) -> Array:
        """Each variable's standard deviation, with divisor n."""
        return np.sqrt(self.squares / self.weight)

    def standardized_products(self, columns: Array) -> Array:
        """Return the standardized variables' products with the levels, as levels × variables.

        The first variables stand in for these `columns` of the indicator matrix.
        """
        size, products = len(self.mean), self.category_sum.copy()
        products[columns] = (self.pairs[size:, size:] / self.deviation[:, None])[: len(columns)]
        return products / self.deviation
