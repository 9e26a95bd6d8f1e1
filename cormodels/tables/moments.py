"""Sums of numeric variables, which add up over chunks of rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..aliases import Array
from ..heuristics.missing_codes import Extremes
from .indicator import Indicator


@dataclass(frozen=True, kw_only=True)
class Moments:
    """Weighted sums of p numeric variables: overall, within each category, and in pairs.

    Each sum is over the rows in which its variables are present. Values are taken about their
    mean, which keeps the digits of a variable that lies far from zero.

    Attributes
    ----------
    weight, mean, squares : ndarray, (p,)
        The total weight, the mean, and the sum of squared deviations.
    n_missing : ndarray, (p,)
        The number of rows in which each variable is missing.
    category_weight, category_sum : ndarray, (categories, p)
        The total weight and the sum of deviations within each category.
    products : ndarray, (2p, 2p)
        The cross-products of p columns that are 1 where a variable is present, and then of the p
        deviations. The first are needed to move the second to another mean.
    extremes : tuple of Extremes
        Each variable's lowest and highest values, among which any codes for no answer are.
    """

    weight: Array
    mean: Array
    squares: Array
    n_missing: Array
    category_weight: Array
    category_sum: Array
    products: Array
    extremes: tuple[Extremes, ...]

    @classmethod
    def of(
        cls,
        values: Array,
        indicator: Indicator,
        weights: Array,
        *,
        answered_share: Array | None = None,
        n_active: int = 0,
    ) -> Self:
        """Sum the columns of `values`, in which NaN is missing.

        Where gaps are passive, products are divided by each row's `answered_share`, as in the Burt
        table. The variables after the first `n_active` weigh each row by that share too.
        """
        n_rows, n_variables = values.shape
        # Both halves are views of one array, so that a single product gives all the sums.
        columns = np.empty((2 * n_variables, n_rows))
        presence = columns[:n_variables]
        deviations = columns[n_variables:]
        presence[:] = ~np.isnan(values.T)
        deviations[:] = np.nan_to_num(values.T)
        n_missing = n_rows - presence.sum(axis=1)

        weight, mean, squares = np.zeros((3, n_variables))
        for j in range(n_variables):
            share = None if j < n_active else answered_share
            mass = weights if share is None else weights * share
            weight[j] = mass @ presence[j]
            mean[j] = mass @ deviations[j] / (weight[j] or 1)  # a chunk may lack the variable
            deviations[j] -= mean[j] * presence[j]
            squares[j] = mass @ deviations[j] ** 2
            if share is not None:
                presence[j] *= share
                deviations[j] *= share

        extremes = tuple(Extremes.of(column, weights) for column in values.T)
        if answered_share is not None:
            weights = weights / answered_share
        weighted = columns * weights
        category_weight, category_sum = np.hsplit(indicator.totals(weighted.T), 2)
        return cls(
            weight=weight,
            mean=mean,
            squares=squares,
            n_missing=n_missing.astype(int),
            category_weight=category_weight,
            category_sum=category_sum,
            products=weighted @ columns.T,
            extremes=extremes,
        )

    @classmethod
    def merge(cls, parts: Sequence[Self], positions: Sequence[Array], n_categories: int) -> Self:
        """Add the sums of chunks, whose categories have these `positions` among all of them.

        A deviation from the overall mean is the deviation from the chunk's mean plus the shift
        between the two means, and each sum is moved accordingly.
        """
        weight = np.sum([part.weight for part in parts], axis=0)
        mean = sum(part.weight * part.mean for part in parts) / np.where(weight > 0, weight, 1)
        n_variables = len(mean)

        squares = np.zeros(n_variables)
        category_weight, category_sum = np.zeros((2, n_categories, n_variables))
        products = np.zeros((2 * n_variables, 2 * n_variables))
        for part, categories in zip(parts, positions, strict=True):
            shift = part.mean - mean
            squares += part.squares + part.weight * shift**2
            category_weight[categories] += part.category_weight
            category_sum[categories] += part.category_sum + part.category_weight * shift
            # This adds, to each column of deviations, its column of presence times its shift.
            recentring = np.eye(2 * n_variables) + np.diag(shift, k=n_variables)
            products += recentring.T @ part.products @ recentring

        extremes_by_variable = zip(*(part.extremes for part in parts), strict=True)
        return cls(
            weight=weight,
            mean=mean,
            squares=squares,
            n_missing=np.sum([part.n_missing for part in parts], axis=0),
            category_weight=category_weight,
            category_sum=category_sum,
            products=products,
            extremes=tuple(map(Extremes.merge, extremes_by_variable)),
        )

    def select_categories(self, is_kept: Array) -> Self:
        """Keep the sums of only some categories."""
        return replace(
            self,
            category_weight=self.category_weight[is_kept],
            category_sum=self.category_sum[is_kept],
        )

    @property
    def deviation(self) -> Array:
        """Each variable's standard deviation, with divisor n."""
        return np.sqrt(self.squares / self.weight)

    def standardized_products(self, columns: Array) -> Array:
        """Return the standardized variables' products with the levels, as levels by variables.

        The first variables stand in for these `columns` of the indicator matrix. So those rows of
        the result hold products of two standardized variables.
        """
        n_variables = len(self.mean)
        of_deviations = self.products[n_variables:, n_variables:]
        with_standardized = of_deviations / self.deviation[:, None]
        with_levels = self.category_sum.copy()
        with_levels[columns] = with_standardized[: len(columns)]
        return with_levels / self.deviation
