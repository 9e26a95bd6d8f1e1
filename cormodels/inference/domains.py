"""The means of groups in a complex sample, with their errors and tests.

A group that cuts across the design, such as the women or those who chose some answer, is called a
*domain*. Its mean is a ratio of two totals, ``sum(w x) / sum(w)``. By linearisation a PSU's
influence on it is the PSU's total of ``w (x - mean) / sum(w)``, and `first_stage` turns those
influences into variances. They are those of ``svyby`` and ``svyglm`` in R's ``survey``.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix
from ..linalg import reciprocal
from .sampling import SamplingDesign
from .tests import LEVEL, Test, rao_scott_of_vector

FEW_ROWS = 30  # our judgement: too few to estimate their own spread
# Our judgement: a domain with fewer degrees of freedom is tested on its own, and not the design's.
# From here on, t's critical value is within a fifth of the normal's.
FEW_DF = 8
_BLOCK_CELLS = 1_000_000  # 8 MB of the PSUs' totals at a time


def residual_df(sampling: SamplingDesign) -> int:
    """Return the degrees of freedom of a slope or a gap: the design's less one, as in svyglm."""
    return max(sampling.df - 1, 1)


def critical_value(df: float) -> float:
    """Return the value that t exceeds, either way, once in twenty."""
    return float(scipy.special.stdtrit(df, 1 - LEVEL / 2))


def dense_blocks(totals: Matrix) -> Iterator[Array]:
    """Yield a sparse array of the PSUs' totals some rows at a time, since PSUs may be very many."""
    n_psus, n_columns = totals.shape
    step = max(_BLOCK_CELLS // n_columns, 1)
    for start in range(0, n_psus, step):
        yield totals[start : start + step].toarray()


def slope_test_value(sampling: SamplingDesign, first: Array, second: Array) -> float:
    """Return the score statistic t of no link between two numbers. `first` may have gaps.

    It is the weighted sum of the products of their deviations, over its standard error.
    """
    weights = np.where(np.isnan(first), 0, sampling.weights_or_ones)
    first = np.nan_to_num(first)
    first_deviations = first - np.average(first, weights=weights)
    second_deviations = second - np.average(second, weights=weights)
    products = np.where(weights > 0, first_deviations * second_deviations, 0)
    (variance,) = sampling.squares_by_unit([products[:, None]])
    return float(weights @ products * reciprocal(np.sqrt(variance)))


class Domains:
    """The rows of a complex sample, split into groups.

    Parameters
    ----------
    sampling : SamplingDesign
        It has strata or PSUs.
    group : ndarray of int, (rows,)
        Each row's group, from 0.
    n_groups : int
        The number of groups, of which some may be empty.
    """

    def __init__(self, sampling: SamplingDesign, group: Array, n_groups: int) -> None:
        assert sampling.first_stage is not None
        self._stage = sampling.first_stage
        self._sampling = sampling
        self._group = group
        self._n_groups = n_groups
        self._weights = sampling.weights_or_ones
        self._group_weights = np.bincount(group, self._weights, n_groups)
        self._n_rows = np.bincount(group, sampling.repetitions, n_groups)

        # A cell is the part of one group that lies in one PSU.
        self._cell_of_row, cells = pd.factorize(self._stage.psu_of_row * n_groups + group)
        self._psu_of_cell, self._group_of_cell = np.divmod(cells, n_groups)

    def _totals(self, values: Array | float) -> Iterator[Array]:
        """Yield blocks of the weighted totals of some values, as PSUs by groups."""
        by_cell = np.bincount(self._cell_of_row, self._weights * values)
        shape = (self._psu_of_cell.max() + 1, self._n_groups)
        places = (self._psu_of_cell, self._group_of_cell)
        return dense_blocks(scipy.sparse.csr_array((by_cell, places), shape=shape))

    def _variances(self, influences: Iterator[Array]) -> Array:
        deviations = self._stage.deviations_of_psus(influences)
        return np.sum([(block**2).sum(axis=0) for block in deviations], axis=0)

    def _means(self, values: Array) -> Array:
        sums = np.bincount(self._group, self._weights * values, self._n_groups)
        return sums * reciprocal(self._group_weights)

    # Degrees of freedom

    def _count_by_stratum(self, cells: Array | slice) -> Matrix:
        """Count some cells, in a sparse array of strata by groups that lists each count once."""
        strata = self._stage.stratum_of_psu[self._psu_of_cell[cells]]
        shape = (self._stage.n_strata, self._n_groups)
        places = (strata, self._group_of_cell[cells])
        return scipy.sparse.csr_array((np.ones(len(strata)), places), shape=shape).tocoo()

    @cached_property
    def own_df(self) -> Array:
        """The number of independent comparisons of PSUs that each group's variance rests on.

        Each PSU that has a member gives one, but a stratum of n PSUs gives at most n - 1, and the
        group's k PSUs give at most k - 1 in all.
        """
        counts = self._count_by_stratum(slice(None))
        most = self._stage.n_psus_by_stratum[counts.row] - 1
        within_strata = np.bincount(counts.col, np.minimum(counts.data, most), self._n_groups)
        n_psus = np.bincount(self._group_of_cell, minlength=self._n_groups)
        return np.minimum(within_strata, n_psus - 1).clip(0, self._sampling.df)

    @cached_property
    def _own_df_of_others(self) -> Array:
        """The same for all who are outside each group. They lack the PSUs that it fills."""
        n_groups_in_psu = np.bincount(self._psu_of_cell)
        filled = self._count_by_stratum(n_groups_in_psu[self._psu_of_cell] == 1)
        strata_in_use = self._stage.stratum_of_psu[np.flatnonzero(n_groups_in_psu)]
        n_in_use = np.bincount(strata_in_use, minlength=self._stage.n_strata)
        of_everyone = np.minimum(n_in_use, self._stage.n_psus_by_stratum - 1).clip(min=0)

        n_left = n_in_use[filled.row] - filled.data
        lost = (of_everyone[filled.row] - n_left).clip(min=0)
        within_strata = of_everyone.sum() - np.bincount(filled.col, lost, self._n_groups)
        n_psus = n_in_use.sum() - np.bincount(filled.col, filled.data, self._n_groups)
        return np.minimum(within_strata, n_psus - 1).clip(0, self._sampling.df)

    def _df_of_tests(self, own_df: Array) -> Array:
        """Return the design's degrees of freedom, or a group's own where those are few."""
        of_design = residual_df(self._sampling)
        return np.where(own_df < FEW_DF, np.minimum(own_df, of_design), of_design)

    # Errors

    def _centres(self, values: Array) -> Array:
        """Return what each group's spread is taken about: its mean, unless it is too small."""
        is_small = (self._n_rows < FEW_ROWS) | (self.own_df < 1)
        return np.where(is_small, np.average(values, weights=self._weights), self._means(values))

    def _influences_on_means(self, values: Array, centres: Array) -> Iterator[Array]:
        for block in self._totals(values - centres[self._group]):
            yield block * reciprocal(self._group_weights)

    def covariances_on_plane(self, points: Array) -> Array:
        """Return the covariance of each group's mean of two columns: (groups, 2, 2)."""
        x, y = points.T
        variance_x, variance_y, variance_of_sum = (
            self._variances(self._influences_on_means(values, self._means(values)))
            for values in (x, y, x + y)
        )
        covariance = (variance_of_sum - variance_x - variance_y) / 2
        return np.array([[variance_x, covariance], [covariance, variance_y]]).transpose(2, 0, 1)

    def mean_design_effect(self) -> float:
        """Return how many times the groups' shares vary as much as in a simple sample of the rows.

        It is the mean of Rao and Scott's (1981) first-order correction,
        ``n sum(var(share) / share) / (groups - 1)``.
        """
        total = self._group_weights.sum()
        shares = self._group_weights / total
        influences = (
            (block - block.sum(axis=1, keepdims=True) * shares) / total
            for block in self._totals(1.0)
        )
        n_free = max(np.count_nonzero(shares) - 1, 1)
        return float(
            self._sampling.nobs * self._variances(influences) @ reciprocal(shares) / n_free
        )

    # Tests

    def test_values(self, values: Array, *, as_score: bool = False) -> Array:
        """Set each group's mean against that of all the others, as t on `residual_df`.

        With `as_score` every spread is taken about the overall mean, as suits values of 0 and 1.

        Where a group or the others have few degrees of freedom of their own, t is replaced by the
        value that has the same p-value on `residual_df`, so that one threshold serves for all.
        Where they have none it is NaN.
        """
        deviations = values - np.average(values, weights=self._weights)
        inside = self._group_weights
        n_rows_outside = self._n_rows.sum() - self._n_rows
        outside = np.where(n_rows_outside > 0, inside.sum() - inside, 0)
        mean_inside = self._means(deviations)
        mean_outside = -mean_inside * inside * reciprocal(outside)

        centre_inside = np.where(as_score | (self._n_rows < FEW_ROWS), 0, mean_inside)
        centre_outside = np.where(as_score | (n_rows_outside < FEW_ROWS), 0, mean_outside)

        def influences() -> Iterator[Array]:
            for sums, weights in zip(self._totals(deviations), self._totals(1.0), strict=True):
                other_sums = sums.sum(axis=1, keepdims=True) - sums
                other_weights = weights.sum(axis=1, keepdims=True) - weights
                on_inside = (sums - centre_inside * weights) * reciprocal(inside)
                on_outside = (other_sums - centre_outside * other_weights) * reciprocal(outside)
                yield on_inside - on_outside

        t = (mean_inside - mean_outside) * reciprocal(np.sqrt(self._variances(influences())))
        df = self._df_of_tests(np.minimum(self.own_df, self._own_df_of_others))
        t = _with_same_pvalue(t, df, residual_df(self._sampling))
        return np.where(outside > 0, t, 0.0)  # a group of everyone is the average

    def compare(self, values: Array, first: Array, second: Array) -> tuple[Array, Array]:
        """Return t, and its degrees of freedom, for the gaps between the means of some pairs."""
        influences = self._influences_on_means(values, self._centres(values))
        covariance = np.zeros((self._n_groups, self._n_groups))
        for block in self._stage.deviations_of_psus(influences):
            covariance += block.T @ block
        # Two groups share PSUs, so their means are correlated.
        variances = covariance[first, first] + covariance[second, second]
        variances -= 2 * covariance[first, second]

        means = self._means(values)
        t = (means[second] - means[first]) * reciprocal(np.sqrt(variances.clip(min=0)))
        df = self._df_of_tests(np.minimum(self.own_df[first], self.own_df[second]))
        return np.where(df > 0, t, np.nan), df

    def test_equal_means(self, values: Array) -> Test:
        """Test that all the groups have one mean, by Rao and Scott's second-order correction.

        The sum of squares between the groups is referred to its variation between PSUs. Unlike
        Wald's test, this works with more groups than degrees of freedom. With two they agree.
        """
        shares = self._group_weights / self._group_weights.sum()
        df = self._df_of_tests(self.own_df)[shares > 0].mean()
        n_free = int(np.count_nonzero(shares)) - 1
        if df < 1 or n_free < 1:
            return Test(np.nan, n_free, 0)

        def between_groups(means: Array) -> Array:
            return (means - (means @ shares)[..., None]) * np.sqrt(shares)

        influences = map(between_groups, self._influences_on_means(values, self._centres(values)))
        deviations = self._stage.deviations_of_psus(influences)
        test = rao_scott_of_vector(
            between_groups(self._means(values)),
            deviations,
            n_free=n_free,
            df=residual_df(self._sampling),
        )
        return test._replace(df_denom=test.df_num * df)


def _with_same_pvalue(t: Array, df: Array, target_df: int) -> Array:
    """Turn values of t on their own degrees of freedom into those on `target_df`."""
    tails = scipy.special.stdtr(np.where(df > 0, df, np.nan), -np.abs(t))
    converted = -np.sign(t) * scipy.special.stdtrit(target_df, tails)
    return np.where(df == target_df, t, converted)
