"""A fit with fixed scores as a regression: its likelihood, its F test, and nested models."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...aliases import Array
from ...inference import nested
from ...inference.tests import Test
from ...partworths.estimates import Contrast, wald_f_test
from ...phrasing import option, show
from ...tables import cov_types
from ...tables.rows import kept_rows
from .data import ConjointData
from .fit import ConjointFit
from .inference import PartWorthErrors
from .prediction import line_to_answers

COV_TYPES = ("delta", "conditional", "nonrobust", "HC1", "cluster")


def data_for_errors(data: ConjointData, cov_type: str, cov_kwds: Any) -> ConjointData:
    """Return the data as the errors of this kind see them, or refuse a kind that would mislead."""
    if cov_kwds is not None:
        rows = data.rows_if_kept
        labels = None if rows is None or rows.used is None else rows.index
        clusters = cov_types.read_clusters(cov_type, cov_kwds, labels, argument="groups")
        sampling = cov_types.with_clusters(data.sampling, clusters, argument="groups")
        return replace(data, sampling=sampling)

    if cov_type == "cluster":
        cov_types.check_has_clusters(data.sampling, argument="groups")
    if cov_type in ("nonrobust", "HC1"):
        cov_types.check_has_no_clusters(data.sampling, cov_type)
    if cov_type == "nonrobust" and data.sampling.has_sampling_weights:
        raise ValueError(
            "Under sampling weights, the standard errors of "
            + option("cov_type", "nonrobust")
            + " would be wrong. Leave it out, or use "
            + option("cov_type", "HC1")
            + "."
        )
    if cov_type == "HC1":
        kept_rows(data.rows_if_kept, "Fit a frame in memory.", option("cov_type", "HC1"))
        return replace(data, is_hc1=True)
    return data


def log_likelihood(data: ConjointData, fit: ConjointFit) -> float:
    """Return the normal log-likelihood of the answers, in their own units."""
    sampling = data.sampling
    n = data.n_observations
    # The scores have variance 1, so the answers have the square of their unit.
    residual_variance = (1 - fit.rsquared) * line_to_answers(data, fit).unit ** 2
    llf = -n / 2 * (np.log(2 * np.pi * residual_variance) + 1)
    if sampling.has_sampling_weights:  # as in weighted least squares, whatever their scale
        mean_weight = sampling.total_weight / n
        llf += np.log(sampling.weights_or_ones / mean_weight).sum() / 2
    return float(llf)


def wald_test_of(directions: Array, data: ConjointData, errors: PartWorthErrors) -> Test:
    """Test that the utilities have no part in some directions of the whitened design.

    With the errors of least squares, this is the F test that compares two sums of squares.
    """
    constraints = directions @ data.design.whitener @ data.design.covariance
    contrast = Contrast(
        effect=constraints @ errors.params,
        covariance=constraints @ errors.covariance[:-1, :-1] @ constraints.T,
        null=np.zeros(len(constraints)),
    )
    return wald_f_test(contrast, errors.df, adjusted=errors.adjusts_wald)


def overall_test(data: ConjointData, fit: ConjointFit, errors: PartWorthErrors) -> Test:
    """Test that all part-worths are zero."""
    rank = data.design.rank
    if not data.needs_sandwich:
        return Test(fit.rsquared / rank / (1 - fit.rsquared) * data.df_resid, rank, data.df_resid)
    _, directions = np.linalg.eigh(_whitened_covariance(data))
    return wald_test_of(directions[:, -rank:].T, data, errors)


def _whitened_covariance(data: ConjointData) -> Array:
    design = data.design
    return design.whitener @ design.covariance @ design.whitener.T


def added_directions(
    larger: ConjointData, fit: ConjointFit, smaller: ConjointData, smaller_fit: ConjointFit
) -> Array:
    """Return what the larger model adds, or refuse fits that cannot be compared."""
    mend = "Fit both to a frame in memory, or test the added terms with wald_test_terms()."
    what = "Checking that two fits are of the same answers"
    larger_rows = kept_rows(larger.rows_if_kept, mend, what)
    smaller_rows = kept_rows(smaller.rows_if_kept, mend, what)
    nested.check_same_rows(larger_rows.index, smaller_rows.index)
    nested.check_same_sampling(larger.sampling, smaller.sampling)
    _check_same_answers(larger, smaller)
    _check_same_scale(fit, smaller_fit)

    weights = larger.sampling.weights_or_ones / larger.sampling.total_weight
    tables = []
    for term, codes in zip(smaller.design.terms, smaller_rows.codes[:-1], strict=True):
        tables.append(larger.indicator.cross(codes, len(term), weights))
    covariance = np.hstack(tables) - np.outer(larger.design.mass, smaller.design.mass)
    return nested.added_directions(
        own=_whitened_covariance(larger),
        shared=larger.design.whitener @ covariance @ smaller.design.whitener.T,
        n_smaller=smaller.design.rank,
    )


def _check_same_answers(larger: ConjointData, smaller: ConjointData) -> None:
    is_same_scale = larger.response.labels.tolist() == smaller.response.labels.tolist()
    if not (is_same_scale and np.array_equal(larger.answer_of_row, smaller.answer_of_row)):
        raise ValueError(
            f"The fits are of different answers, {show(larger.response.name)} in one and "
            f"{show(smaller.response.name)} in the other, or of different rows under the same "
            "labels. Fit both to one response, in one frame."
        )


def _check_same_scale(larger: ConjointFit, smaller: ConjointFit) -> None:
    if larger.is_affine and smaller.is_affine:
        scores = larger.scores[:, 0]
        other_scores = smaller.scores[:, 0]
        # Which end is best changes no test.
        is_same = np.allclose(scores, other_scores) or np.allclose(scores, -other_scores)
    else:
        is_same = larger.scale == smaller.scale
    if not is_same:
        raise ValueError(
            "The fits score the answers in different ways, so they cannot be compared. Give both "
            "the same scale=, and the same order of answers."
        )
