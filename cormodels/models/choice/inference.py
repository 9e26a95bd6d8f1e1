"""The errors of a conditional logit's coefficients, and the test that all of them are zero."""

from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...inference.regression import ResidualDf, rao_scott_by_design
from ...inference.sampling import SamplingDesign
from ...inference.tests import Test
from ...linalg import root_of_gram, start_vectors
from ...partworths.estimates import Contrast, Estimates, wald_f_test
from .data import ChoiceData
from .fit import ChoiceFit, at_equal_chances, sum_coded
from .sums import scores_of_asked_tasks

_NORMAL_DF = 1e12  # degrees of freedom that make t a z; SciPy's F takes no infinite ones


class _ParameterErrors(NamedTuple):
    """The uncertainty of the free parameters, by one kind of covariance."""

    covariance: Array  # parameters by parameters
    df: float  # of t tests
    test: Test  # that all the parameters are zero
    adjusts_wald: bool = False


def estimates_and_test(data: ChoiceData, fit: ChoiceFit, cov_type: str) -> tuple[Estimates, Test]:
    """Return the part-worths with their covariance, and the test that all are zero."""
    to_coefficients = fit.basis.coefficients
    information = to_coefficients.T @ fit.state.information @ to_coefficients
    inverse_information = np.linalg.inv(information)
    if cov_type == "nonrobust":
        errors = _from_information(fit, inverse_information, data.asked_sampling)
    elif data.asked_sampling.is_complex:
        errors = _from_design(fit, inverse_information, data)
    else:
        errors = _from_sandwich(fit, inverse_information, data)

    to_part_worths = sum_coded(data, to_coefficients)
    arbitrary_parameters = start_vectors(len(fit.parameters))[:, 0]
    root = None
    if data.attributes.has_square:
        root = to_part_worths @ root_of_gram(errors.covariance).T
    estimates = Estimates(
        attributes=data.attributes,
        values=to_part_worths @ fit.parameters,
        covariance=to_part_worths @ errors.covariance @ to_part_worths.T,
        df=errors.df,
        drift=sum_coded(data, fit.drift),
        probe=to_part_worths @ arbitrary_parameters,
        adjusts_wald=errors.adjusts_wald,
        root=root,
    )
    return estimates.with_exact_zeros(), errors.test


def _from_information(
    fit: ChoiceFit, inverse_information: Array, sampling: SamplingDesign
) -> _ParameterErrors:
    """Take the tasks as independent, and test by the likelihood ratio."""
    # The scale of sampling weights means nothing, so a task of the mean weight counts as one.
    weight_of_one_task = 1.0
    if sampling.has_sampling_weights:
        weight_of_one_task = sampling.total_weight / sampling.n_rows
    likelihood_ratio = 2 * (fit.state.llf - fit.llnull) / weight_of_one_task
    return _ParameterErrors(
        covariance=inverse_information * weight_of_one_task,
        df=_NORMAL_DF,
        test=Test(likelihood_ratio, len(fit.parameters)),
    )


def _from_sandwich(
    fit: ChoiceFit, inverse_information: Array, data: ChoiceData
) -> _ParameterErrors:
    """Take only the sampled units as independent, and test by Wald's statistic.

    The covariance is ``H⁻¹ S'S H⁻¹``, where H is the information and S has a row of summed scores
    for each unit. It has no small-sample factor, but t has one degree of freedom under the units.
    """
    to_coefficients = fit.basis.coefficients
    sampling = data.asked_sampling
    unit_scores = sampling.sum_by_unit(scores_of_asked_tasks(data, fit.coefficients))
    products = sum(block.T @ block for block in unit_scores)
    meat = to_coefficients.T @ (products @ to_coefficients)
    covariance = inverse_information @ meat @ inverse_information
    df = sampling.n_units - 1
    all_zero = Contrast(fit.parameters, covariance, np.zeros(len(fit.parameters)))
    return _ParameterErrors(covariance, df, wald_f_test(all_zero, df))


def _from_design(fit: ChoiceFit, inverse_information: Array, data: ChoiceData) -> _ParameterErrors:
    """Make the sandwich of a complex sample, as R's ``svycoxph`` does."""
    to_coefficients = fit.basis.coefficients
    sampling = data.asked_sampling
    deviations = sampling.sum_by_unit(scores_of_asked_tasks(data, fit.coefficients))
    to_parameters = to_coefficients @ inverse_information
    covariance = np.zeros_like(inverse_information)
    for block in deviations:
        influences = block @ to_parameters
        covariance += influences.T @ influences
    residual = ResidualDf(sampling.df, len(fit.parameters))
    return _ParameterErrors(
        covariance=covariance,
        df=residual.df,
        test=_score_test(data, to_coefficients),
        adjusts_wald=residual.is_exhausted,
    )


def _score_test(data: ChoiceData, to_coefficients: Array) -> Test:
    """Test the scores at equal chances, with Rao and Scott's correction.

    Wald's test would invert a covariance of all the parameters, for which the PSUs are often too
    few. The parameters are uncorrelated and of equal information there, as this test needs.
    """
    sampling = data.asked_sampling
    scores = scores_of_asked_tasks(data, np.zeros(len(to_coefficients)))
    total_score = at_equal_chances(data).gradient @ to_coefficients
    # The test takes its canonical axes, of which the first lies along the total score.
    axes, lengths, _ = np.linalg.svd(total_score[:, None])
    to_axes = to_coefficients @ axes
    deviations = ((block @ to_axes)[:, :, None] for block in sampling.sum_by_unit(scores))
    (test,) = rao_scott_by_design(
        deviations, lengths, ranks=(len(total_score), 1), df=sampling.df, n_tests=1
    )
    return test
