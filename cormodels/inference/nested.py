"""Comparing two fits of the same rows: whether one contains the other, and what it adds."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import DesignWarning
from ..notices import warn
from ..phrasing import plural
from .sampling import SamplingDesign
from .tests import Test

# A model lies within another if less than this much of its unit variances is left outside. Our
# judgement: it is far over rounding error, and far under what a different term leaves.
_LEFT_OUTSIDE = 1e-7


class LikelihoodRatio(NamedTuple):
    """A likelihood ratio test, with the fields of statsmodels' ``compare_lr_test``."""

    statistic: float
    pvalue: float
    df_diff: float


def likelihood_ratio(gain: float, df: int) -> LikelihoodRatio:
    """Test a gain in log-likelihood, which only rounding can make negative."""
    test = Test(max(2 * float(gain), 0.0), df)
    return LikelihoodRatio(test.statistic, test.pvalue, float(df))


def as_f_comparison(test: Test, df: int) -> tuple[float, float, float]:
    """Return a test of `df` constraints as ``compare_f_test`` does, unless it is undefined."""
    if np.isnan(test.statistic) or test.df_num != df:
        raise ValueError(
            f"The {plural(df, 'added coefficient')} cannot be tested: the larger fit is perfect or "
            "has no errors, or its respondents or primary sampling units are too few. Add fewer "
            "terms at a time."
        )
    return float(test.statistic), test.pvalue, float(df)


def dependence(sampling: SamplingDesign) -> str | None:
    """Say why a likelihood of independent, equal observations is not this sample's, if so."""
    if sampling.is_complex:
        return "the sample has strata or primary sampling units"
    if sampling.has_sampling_weights:
        return "they have sampling weights"
    if sampling.n_respondents:
        return f"they come from {sampling.n_respondents:,} respondents"
    return None


def warn_of_criterion(name: str, reason: str | None) -> None:
    """Warn that AIC or BIC rests on a likelihood that is not the sample's, for this `reason`."""
    if reason is not None:
        warn(
            "criterion-ignores-design",
            f"{name} takes the answers as a simple random sample, but {reason}. So it may favour "
            "terms that only fit noise.",
            mend="To choose between nested models, use larger.compare_f_test(smaller).",
            category=DesignWarning,
        )


def check_likelihood_ratio(reason: str | None) -> None:
    """Refuse a likelihood ratio that is not chi-square, for this `reason`."""
    if reason is not None:
        raise ValueError(
            f"A likelihood ratio test takes the answers as a simple random sample, but {reason}. "
            "Use compare_f_test, which allows for that."
        )


def check_same_rows(larger: pd.Index, smaller: pd.Index) -> None:
    """Refuse fits whose rows have different labels."""
    if larger.equals(smaller):
        return
    if len(larger) != len(smaller):
        raise ValueError(
            f"The fits are of different rows, {len(larger):,} and {len(smaller):,}, so they cannot "
            "be compared. Fit both to one frame, from which you have dropped the rows that lack a "
            "value for either."
        )
    raise ValueError(
        "The fits have as many rows, but not the same ones in the same order, so they cannot be "
        "compared. Fit both to one frame, from which you have dropped the rows that lack a value "
        "for either."
    )


def check_same_sampling(larger: SamplingDesign, smaller: SamplingDesign) -> None:
    """Refuse other weights, or a design that only the smaller fit knows of."""
    is_same_kind = larger.has_frequencies == smaller.has_frequencies
    if not (is_same_kind and np.array_equal(larger.weights_or_ones, smaller.weights_or_ones)):
        raise ValueError(
            "The fits have different weights, so they cannot be compared. Give both the same "
            "weights= and weight_type=."
        )
    # Only the larger fit's errors are used, so it may know of units that the smaller does not.
    has_own_units = smaller.unit_of_row is not None and not larger.has_units(smaller.unit_of_row)
    if has_own_units or (smaller.is_complex and not larger.is_complex):
        raise ValueError(
            "The fits have different sampling designs, and the test would ignore that of the "
            "smaller. Give both the same groups=, psu= and strata=."
        )


def added_directions(*, own: Array, shared: Array, n_smaller: int) -> Array:
    """Return the directions of the larger model that the smaller lacks, or refuse the pair.

    Each model's columns have been made uncorrelated, with variance 1 or 0. `own` is the covariance
    matrix of the larger's, and `shared` holds their covariances with the smaller's, whose rank is
    `n_smaller`. The squares of `shared` sum to the squared canonical correlations of the two
    models. So they sum to one model's rank just if it lies within the other, however its terms
    were written. The result has a row for each added direction.
    """
    n_larger = round(np.trace(own))
    overlap = np.sum(shared**2)
    if overlap < min(n_larger, n_smaller) - _LEFT_OUTSIDE:
        raise ValueError(
            "The models are not nested: each fits something that the other cannot. Test each "
            "against a model with the terms of both, or compare their aic or bic."
        )
    if n_larger < n_smaller:
        raise ValueError(
            "The fits are in the wrong order. Call the method of the larger model, and pass it the "
            "smaller, as in larger.compare_f_test(smaller)."
        )
    if n_larger == n_smaller:
        raise ValueError(
            "The two models fit the same utilities, so there is nothing to test. Give the larger "
            "one a term that the smaller lacks."
        )
    # This is a projection, whose eigenvalues rise from 0 to 1.
    _, directions = np.linalg.eigh(own - shared @ shared.T)
    return directions[:, n_smaller - n_larger :].T
