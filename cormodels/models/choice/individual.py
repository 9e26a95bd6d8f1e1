"""Each respondent's utilities from their choices, by hierarchical Bayes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...formula import Factor, factors_of
from ...individual import sampler
from ...individual.comparable import Comparable
from ...individual.hamiltonian import HamiltonianStep
from ...individual.posterior import Posterior
from ...individual.traits import constant_within, note_on_traits, without
from ...individual.utilities import (
    HeldOut,
    IndividualUtilities,
    Pooled,
    RootLikelihoods,
    Seen,
    with_gaps,
)
from ...individual.weights import as_observations, split_weights
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.basis import ParameterBasis, basis_by_term
from ...phrasing import listing, plural
from ...tables.arguments import is_name
from ...tables.marks import as_marks
from . import diagnostics
from . import fit as logit
from .data import ChoiceData, with_none
from .layout import Asked, lay_out, number_tasks
from .likelihood import ChoiceLikelihood, Offers
from .simulation import FittedStudy


@dataclass(frozen=True)
class Choices:
    """How a study's choices read, for the respondents' results."""

    asked: Asked

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        asked = self.asked
        if not is_name(asked.task) or not isinstance(asked.none, bool | Factor | frozenset | None):
            raise ValueError(
                "To check hold-out tasks, fit with task= and none= as names of columns."
            )
        values = {factor.name: factor.apply(frame) for factor in factors_of(attributes.terms)}
        chosen = as_marks(asked.chosen.apply(frame), asked.chosen.name)
        layout = lay_out(frame, asked, values, number_tasks(frame, asked.task, person), chosen)
        products = attributes.code(frame.iloc[layout.rows[~layout.is_none]])
        profiles = with_none(products, layout.is_none, frame.index[layout.rows])
        return HeldOut(layout.rows, profiles, 1.0 * layout.chosen, None, layout.task)

    def scores(self) -> pd.DataFrame:
        raise ValueError("Choices are not scored: their utilities are in logits. See part_worths.")


def individual_utilities(
    tasks: ChoiceData, pooled_fit: logit.ChoiceFit, n_draws: int | None, rng: Seed
) -> IndividualUtilities:
    """Sample every respondent's utilities, and the population that they come from."""
    respondents = tasks.sampling.respondents
    if respondents is None:
        raise ValueError(
            "Individual utilities need the respondents. Name their column with groups=."
        )
    person = respondents.codes
    people = respondents.labels
    weights = split_weights(
        tasks.weights, person, len(people), are_frequencies=tasks.sampling.has_frequencies
    )
    # A task with a single alternative says nothing of anyone's tastes.
    n_alternatives = np.bincount(tasks.layout.task)
    repeats = weights.answers * (n_alternatives > 1)
    n_tasks = np.bincount(person, repeats, len(people))
    n_comparisons = np.bincount(person, repeats * (n_alternatives - 1), len(people))
    is_fitted = n_tasks > 0
    sampler.check_request(n_tasks.round(9), len(pooled_fit.parameters), n_draws, "task")

    tasks, pooled_fit, notes = _without_traits(tasks, pooled_fit, person)
    pooled = _pooled_coefficients(tasks, pooled_fit)
    basis, start = _basis_and_start(tasks, pooled_fit)
    diagnostics.check_comparisons(n_tasks[is_fitted], n_comparisons[is_fitted], len(start))
    notes += _warn_of_unfitted(is_fitted)

    offers = _offers(tasks, basis, person, repeats)
    likelihood = ChoiceLikelihood(offers)
    chain = sampler.Chain(
        likelihood,
        HamiltonianStep(likelihood, int(is_fitted.sum())),
        start=start,
        weights=as_observations(weights.respondents[is_fitted]),
        terms=basis.terms,
        rng=np.random.default_rng(rng),
    )
    draws = sampler.sample(chain, n_draws)
    notes += sampler.warn_unless_converged(draws.convergence, n_draws)
    notes += diagnostics.warn_of_uncertain_size(
        draws.population_means, draws.population_covariances
    )

    posterior = Posterior(draws, coding=logit.summed(tasks, basis.coefficients))
    study = FittedStudy(
        offers,
        mean=draws.population_means.mean(axis=0),
        covariance=draws.population_covariances.mean(axis=0, dtype=float),
    )
    log_likelihood = likelihood.evaluate(draws.posterior_means).log_likelihood
    is_product = ~tasks.layout.is_none
    return IndividualUtilities(
        attributes=tasks.attributes,
        coefficients=with_gaps(posterior.means, is_fitted),
        status=pd.Series(np.where(is_fitted, "ok", "no answers"), people, name="status"),
        weights=weights.respondents,
        rsquared=with_gaps(1 - log_likelihood / study.log_chance_at_random, is_fitted),
        comparable=Comparable.of_directions(draws.posterior_means),
        pooled=Pooled(pooled, tasks.attributes.importance(pooled)),
        answers=Choices(tasks.asked),
        formula=tasks.formula,
        scale="logit",
        groups=tasks.groups,
        doubt=None,
        notes=[*notes, *weights.notes],
        has_none=tasks.has_none,
        posterior=posterior,
        choice_fit=RootLikelihoods(
            rlh=np.exp(log_likelihood / n_tasks[is_fitted]),
            rlh_at_random=np.exp(study.log_chance_at_random / n_tasks[is_fitted]),
            is_near_random=study.is_near_random,
            near_random_by_chance=study.near_random_by_chance(),
        ),
        fitted_to=Seen(
            labels=tasks.index[is_product],
            person=person[tasks.layout.task][is_product],
            answer=tasks.layout.chosen[is_product],
        ),
    )


def _without_traits(
    tasks: ChoiceData, pooled_fit: logit.ChoiceFit, person: Array
) -> tuple[ChoiceData, logit.ChoiceFit, list[str]]:
    """Refit without the variables that never change for a respondent, and say so."""
    task_of_product = tasks.layout.task[~tasks.layout.is_none]
    traits = constant_within(tasks.counted, person[task_of_product])
    if not traits:
        return tasks, pooled_fit, []
    tasks = replace(tasks, counted=without(tasks.counted, traits))
    return tasks, logit.solve(tasks), [warn("UNCODED", note_on_traits(traits))]


def _pooled_coefficients(tasks: ChoiceData, pooled_fit: logit.ChoiceFit) -> Array:
    """Return the pooled part-worths, or refuse terms that the tasks cannot tell apart."""
    estimates, _ = logit.errors(tasks, pooled_fit, "nonrobust")
    if estimates.confounded:
        raise ValueError(
            f"The terms {listing(estimates.confounded)} are confounded for every respondent. "
            "Drop one."
        )
    return estimates.values


def _warn_of_unfitted(is_fitted: Array) -> list[str]:
    if is_fitted.all():
        return []
    left_out = plural((~is_fitted).sum(), "respondent")
    return [warn("UNCODED", f"Left out {left_out} with no usable task. See .status.")]


def _basis_and_start(
    tasks: ChoiceData, pooled_fit: logit.ChoiceFit
) -> tuple[ParameterBasis, Array]:
    """Return the parameters that the population is a model of, and their pooled estimates."""
    at_equal_chances = logit.state_at(tasks, np.zeros(tasks.attributes.width))
    gram, squares = logit.covariance_within_tasks(tasks, at_equal_chances)
    basis = basis_by_term(tasks.attributes, gram, squares)
    pooled = pooled_fit.basis.coefficients @ pooled_fit.parameters
    projection = basis.coefficients.T @ gram
    return basis, np.linalg.solve(projection @ basis.coefficients, projection @ pooled)


def _offers(tasks: ChoiceData, basis: ParameterBasis, person: Array, repeats: Array) -> Offers:
    """Gather the tasks that count, with those tasks and their respondents numbered afresh."""
    layout = tasks.layout
    counts = repeats > 0
    rows = np.flatnonzero(counts[layout.task])
    columns = tasks.x[rows] @ basis.coefficients
    task = np.unique(layout.task[rows], return_inverse=True)[1]
    chosen = layout.chosen[rows]
    # Only differences within a task matter. They are taken before the digits are cut, since a
    # number such as a year lies far from 0.
    differences = columns - columns[chosen][task]
    return Offers(
        columns=differences.astype(np.float32),
        task=task,
        chosen=chosen,
        respondent=np.unique(person[counts], return_inverse=True)[1],
        repeats=repeats[counts],
    )
