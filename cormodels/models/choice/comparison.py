"""The kinds of errors that a choice model can be asked for, and the comparison of two fits."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...aliases import Array
from ...inference import nested
from ...inference.tests import Test
from ...partworths.estimates import Contrast, Estimates, wald_f_test
from ...tables import cov_types
from .data import ChoiceData
from .fit import ChoiceFit


def with_clusters(data: ChoiceData, cov_type: str | None, cov_kwds: Any) -> ChoiceData:
    """Take statsmodels' ``cov_kwds={"groups": ...}`` as the respondents of the tasks."""
    asked = data.as_asked
    given = asked.alternatives_as_given
    clusters = cov_types.read_clusters(cov_type, cov_kwds, asked.index[given], argument="groups")
    by_task = clusters.groupby(asked.layout.task[given])
    if by_task.nunique().max() > 1:
        raise ValueError(
            'cov_kwds["groups"] varies within a task. Give the same value to all of its rows.'
        )
    sampling = cov_types.with_clusters(asked.sampling, by_task.first(), argument="groups")
    sampling.check_respondents()
    clustered = replace(asked, sampling=sampling, asked_sampling=sampling)
    return clustered if data.picks is None else clustered.expanded(data.arguments.worst_from)


def dependence(data: ChoiceData, cov_type: str) -> str | None:
    """Say why the likelihood is not that of the sample, if it is not."""
    if data.has_dependent_picks:
        return 'worst_from="all" fits a best and a worst as independent, though they must differ'
    sampling = data.asked_sampling
    if cov_type == "nonrobust":  # by which the user says that a respondent's tasks are independent
        sampling = replace(sampling, respondents=None)
    return nested.dependence(sampling)


def added_constraints(
    larger: ChoiceData, fit: ChoiceFit, smaller: ChoiceData, smaller_fit: ChoiceFit
) -> Array:
    """Return the constraints on the larger model's coefficients that leave the smaller model."""
    nested.check_same_rows(larger.as_asked.index, smaller.as_asked.index)
    _check_same_choices(larger, smaller)
    nested.check_same_sampling(larger.asked_sampling, smaller.asked_sampling)

    # The parameters of each basis are uncorrelated within tasks, and have variance 1.
    basis = fit.basis.coefficients
    shared = basis.T @ _covariance_within_tasks(larger, smaller) @ smaller_fit.basis.coefficients
    directions = nested.added_directions(
        own=np.eye(len(fit.parameters)), shared=shared, n_smaller=len(smaller_fit.parameters)
    )
    on_centred = directions @ basis.T @ _covariance_within_tasks(larger, larger)
    return on_centred @ larger.centring.centred(np.eye(len(basis)))


def _check_same_choices(larger: ChoiceData, smaller: ChoiceData) -> None:
    pairs = [
        (larger.answered.turn, smaller.answered.turn),
        (larger.answered.is_worst, smaller.answered.is_worst),
        (larger.layout.task, smaller.layout.task),
        (larger.layout.chosen, smaller.layout.chosen),
        (larger.layout.is_none, smaller.layout.is_none),
    ]
    if not all(np.array_equal(one, other) for one, other in pairs):
        raise ValueError(
            "The fits are of different choices, so they cannot be compared. Fit both to one "
            "frame, with the same response, task=, none= and any worst_from=."
        )


def _covariance_within_tasks(first: ChoiceData, second: ChoiceData) -> Array:
    """Return the covariances of two models' columns within their tasks, at equal chances."""
    task = first.layout.task
    chances = 1 / np.bincount(task)[task]
    shares = first.weights[task] / first.weights.sum()
    products = first.design_matrix.T @ second.design_matrix.multiply((shares * chances)[:, None])
    products_of_means = first.sum_by_task(shares * chances).T @ second.sum_by_task(chances)
    return (products - products_of_means).toarray()


def wald_test_of(constraints: Array, estimates: Estimates) -> Test:
    """Test that some combinations of the coefficients are all zero."""
    contrast = Contrast(
        effect=constraints @ estimates.values,
        covariance=estimates.covariance_of(constraints),
        null=np.zeros(len(constraints)),
    )
    return wald_f_test(contrast, estimates.df, adjusted=estimates.adjusts_wald)
