"""Intervals for estimates whose bootstrap percentiles would mislead.

Sampling inflates eigenvalues, singular values and correlations, and their replicates are inflated
once more. An importance is made of ranges, so no replicate of it is ever 0.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from ..aliases import Array
from ..linalg import ZERO
from .tests import Test, sequential

# This rule is ours. A dimension that only just beats chance has been inflated by luck too, which no
# correction for bias can see. The benchmark "own-rules" measures what 0.05 would give.
CLEARLY_ABOVE_CHANCE = 0.001
WITHHELD = (
    "In a sample the {0} tend to come out too large, so their intervals are corrected for bias. "
    "The interval is withheld for a dimension that is too weak. For a test, see test_dimensions()."
)


class Intervals(Protocol):
    """A way to find the intervals of some estimates."""

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and the upper limits, which are NaN where they are withheld."""


class BiasCorrected(NamedTuple):
    """Normal intervals round estimates whose bias has been taken off."""

    centres: Array  # NaN where an interval is withheld
    standard_errors: Array
    reach_down: Array  # how much further each interval goes, for `repulsion`
    reach_up: Array

    def limits(self, alpha: float) -> tuple[Array, Array]:
        half_width = scipy.special.ndtri(1 - alpha / 2) * self.standard_errors
        lower = self.centres - half_width - self.reach_down
        upper = self.centres + half_width + self.reach_up
        return lower.clip(min=0), upper


def normal_alpha(alpha: float, df: float) -> float:
    """Return the alpha at which a normal interval is as wide as that of t on `df`."""
    return float(2 * scipy.special.ndtr(scipy.special.stdtrit(df, alpha / 2)))


def around(
    centres: Array, standard_errors: Array, *, values: Array, is_clear: Array | bool
) -> BiasCorrected:
    """Return intervals round the corrected `centres` of the first of some decreasing `values`.

    Only a dimension that `is_clear` of chance gets one.
    """
    gaps = -np.diff(values, prepend=np.inf, append=-np.inf)
    gap_above = gaps[: len(centres)]
    gap_below = gaps[1 : len(centres) + 1]
    # A value may have been pushed up by the neighbour below it, or down by the one above.
    return BiasCorrected(
        centres=np.where(is_clear, centres, np.nan),
        standard_errors=standard_errors,
        reach_down=repulsion(standard_errors, gap_below),
        reach_up=repulsion(standard_errors, gap_above),
    )


def repulsion(standard_errors: Array, gaps: Array) -> Array:
    """Return how far sampling may have pushed each eigenvalue away from a neighbour.

    This widening is ours. Equal eigenvalues come out about two standard errors apart, so each is
    off by about one, and the push fades as the gap grows. The benchmark "own-rules" measures
    intervals without it.
    """
    closeness = np.minimum(2 * standard_errors / gaps.clip(min=ZERO), 1)
    return standard_errors * closeness**2


def clearly_above_chance(tests: Sequence[Test], n_dims: int) -> Array:
    """Mark the dimensions that are strong enough for an interval. Untested ones are not."""
    is_clear = np.zeros(n_dims, bool)
    is_clear[: len(tests)] = sequential(tests)[:n_dims] < CLEARLY_ABOVE_CHANCE
    return is_clear


def bootstrap_corrected(values: Array, replicates: Array, is_clear: Array | bool) -> BiasCorrected:
    """Take off the bias that the replicates show (Efron and Tibshirani, 1993, chapter 10).

    `values` may go on beyond the dimensions that were resampled.
    """
    estimates = values[: replicates.shape[1]]
    bias = replicates.mean(axis=0) - estimates
    standard_errors = replicates.std(axis=0, ddof=1)
    return around(estimates - bias, standard_errors, values=values, is_clear=is_clear)


class CorrectedCorrelations(NamedTuple):
    """Bias-corrected intervals of correlations, found in Fisher's z.

    The error of a correlation shrinks as it nears 1, but that of z does not.
    """

    correlations: Array  # (dimensions,)
    replicates: Array  # (replicates, dimensions)
    is_clear: Array  # whether each dimension is clearly above chance

    def limits(self, alpha: float) -> tuple[Array, Array]:
        in_z = bootstrap_corrected(
            _fisher_z(self.correlations), _fisher_z(self.replicates), self.is_clear
        )
        lower, upper = in_z.limits(alpha)
        return np.tanh(lower), np.tanh(upper)


def _fisher_z(correlations: Array) -> Array:
    return np.arctanh(correlations.clip(0, 1 - ZERO))


class MultipleCorrelation(NamedTuple):
    """The exact interval of a regression on a fixed design (Steiger and Fouladi, 1992).

    Its F statistic is noncentral, with the parameter ``n * rho**2 / (1 - rho**2)``.
    """

    test: Test  # the regression's F test

    def limits(self, alpha: float) -> tuple[Array, Array]:
        return np.array([self._limit(1 - alpha / 2)]), np.array([self._limit(alpha / 2)])

    def _limit(self, chance: float) -> float:
        """Return the correlation under which F falls below its observed value with this chance."""
        statistic, df_model, df_resid = self.test
        if not np.isfinite(statistic):  # the fit is perfect, and shows no error
            return np.nan

        def excess(noncentrality: float) -> float:
            below = scipy.stats.ncf.cdf(statistic, df_model, df_resid, max(noncentrality, ZERO))
            return float(np.nan_to_num(below)) - chance

        if excess(0) <= 0:
            return 0.0
        # The chance falls as the noncentrality grows, so doubling soon brackets the root.
        ceiling = df_model * (statistic + 1)
        while excess(ceiling) > 0:
            ceiling *= 2
        noncentrality = scipy.optimize.brentq(excess, 0, ceiling)
        n_observations = df_model + df_resid + 1
        return float(np.sqrt(noncentrality / (noncentrality + n_observations)))


class ImportancePercentiles(NamedTuple):
    """Percentile intervals of importances, which allow that a term may have no effect at all.

    Noise gives such a term a range in every replicate, and takes that importance from the others.
    So its interval starts at 0, and the others' reach up to what they would have without it. That
    extension is ours. The benchmark "own-rules" measures plain percentiles.
    """

    replicates: Array  # (replicates, terms)
    term_pvalues: Array  # of the test that each term has no effect

    def limits(self, alpha: float) -> tuple[Array, Array]:
        complete = self.replicates[~np.isnan(self.replicates).any(axis=1)]
        if len(complete) < 2:
            unknown = np.full(len(self.term_pvalues), np.nan)
            return unknown, unknown
        may_be_nothing = without_clear_effect(self.term_pvalues, alpha)
        of_clear_terms = complete[:, ~may_be_nothing].sum(axis=1, keepdims=True)
        # Each term's share is taken of the clear terms and itself.
        totals = of_clear_terms + np.where(may_be_nothing, complete, 0)
        lower = np.quantile(complete, alpha / 2, axis=0)
        upper = np.quantile(complete / totals.clip(min=ZERO), 1 - alpha / 2, axis=0)
        return np.where(may_be_nothing, 0, lower), upper


def without_clear_effect(term_pvalues: Array, alpha: float) -> Array:
    """Mark the terms that may have no effect."""
    return term_pvalues > alpha
