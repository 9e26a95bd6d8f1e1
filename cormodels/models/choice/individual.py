"""Each respondent's utilities from their choices, by hierarchical Bayes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...formula import factors_of
from ...individual import sampler
from ...individual.comparable import Comparable
from ...individual.hamiltonian import HamiltonianStep
from ...individual.offers import insert_none
from ...individual.posterior import Posterior
from ...individual.sample import warn_of_population_model
from ...individual.utilities import (
    SEE_STATUS,
    AnsweredRows,
    HeldOut,
    IndividualUtilities,
    Pooled,
    RootLikelihoods,
    with_gaps,
)
from ...individual.weights import as_observations, split_weights
from ...limits import MOST_NUMBERS, check_size
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.basis import ParameterBasis, basis_by_term
from ...partworths.traits import constant_within, warn_of_traits, without_variables
from ...phrasing import listing, option, plural
from . import diagnostics
from .answers import read_new_tasks
from .data import ChoiceData
from .fit import ChoiceFit, at_equal_chances, covariance_within_tasks, solve, sum_coded
from .inference import estimates_and_test
from .layout import number_tasks
from .likelihood import ChoiceLikelihood, Offers
from .rows import TaskArguments
from .simulation import FittedStudy


@dataclass(frozen=True)
class Choices:
    """How a study's choices read, for the respondents' results."""

    arguments: TaskArguments

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        """Read hold-out tasks as the fitted ones were read."""
        self._check_can_be_reused()
        arguments = self.arguments
        task = number_tasks(frame, arguments.task, person)
        answered = read_new_tasks(frame, arguments, factors_of(attributes.terms), task)
        layout = answered.layout
        products = attributes.code(frame.iloc[layout.product_rows])
        return HeldOut(
            rows=layout.rows,
            profiles=insert_none(products, layout.is_none, frame.index[layout.rows]),
            liking=answered.liking,
            tasks=layout.task,
        )

    def _check_can_be_reused(self) -> None:
        """Refuse arguments that were arrays, since those describe only the fitted rows."""
        if not self.arguments.are_reusable:
            names = option("task") + ", " + option("none") + " and " + option("available")
            raise ValueError(
                "The model was given arrays, which describe only the fitted rows. To check "
                "hold-out tasks, fit again with any of " + names + " as names of columns."
            )

    def scores(self) -> pd.DataFrame:
        raise ValueError(
            "A choice model has no response scores, which only ratings and rankings in a conjoint "
            "analysis get. Each respondent's utilities are in part_worths."
        )


def individual_utilities(
    data: ChoiceData, pooled_fit: ChoiceFit, n_draws: int | None, rng: Seed
) -> IndividualUtilities:
    """Sample every respondent's utilities, and the population that they come from."""
    asked = data.as_asked
    respondents = asked.sampling.respondents
    if respondents is None:
        mend = "Name their column with " + option("groups") + "."
        raise ValueError(
            "Individual utilities need the respondents, but the model does not know who made each "
            "choice. " + mend
        )
    person = respondents.codes
    people = respondents.labels
    weights = split_weights(
        asked.weights, person, len(people), are_frequencies=asked.sampling.has_frequencies
    )
    # A task with a single alternative says nothing of anyone's tastes.
    repeats = np.where(np.bincount(asked.layout.task) > 1, weights.answers, 0)
    n_tasks = np.bincount(person, repeats, len(people))
    is_fitted = n_tasks > 0

    # One ranking is several picks, which is enough to tell tastes from chance.
    picks_in_task = np.bincount(data.asked_task)
    comparisons_in_task = np.bincount(data.asked_task, np.bincount(data.layout.task) - 1)
    n_picks = np.bincount(person, repeats * picks_in_task, len(people))
    n_comparisons = np.bincount(person, repeats * comparisons_in_task, len(people))
    noun = "task" if data.picks is None else "pick"
    sampler.check_request(n_picks.round(9), len(pooled_fit.parameters), n_draws, noun)
    check_size(
        "The alternatives' attributes would hold",
        len(data.layout.task) * len(pooled_fit.parameters),
        "numbers",
        most=MOST_NUMBERS,
        mend="Simplify the model, or take fewer respondents.",
    )

    data, pooled_fit = _without_traits(data, pooled_fit, person[data.asked_task])
    pooled = _pooled_coefficients(data, pooled_fit)
    basis, start = _basis_and_start(data, pooled_fit)
    diagnostics.check_comparisons(n_tasks[is_fitted], n_comparisons[is_fitted], len(start))
    _warn_of_unfitted(is_fitted)

    offers = _offers(data, basis, person, repeats)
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
    sampler.warn_unless_converged(draws.convergence, n_draws)
    warn_of_population_model(asked.sampling)
    diagnostics.warn_of_uncertain_size(draws.population_means, draws.population_covariances)

    posterior = Posterior(draws, coding=sum_coded(data, basis.coefficients))
    study = FittedStudy(
        offers,
        mean=draws.population_means.mean(axis=0),
        covariance=draws.population_covariances.mean(axis=0, dtype=float),
    )
    log_likelihood = likelihood.evaluate(draws.posterior_means).log_likelihood
    log_chance_at_random = study.log_chance_at_random
    if data.has_dependent_picks:
        # Not even a random clicker can name one item as both best and worst. Chances that allow it
        # would count against random clicking, which would then often be missed.
        study = replace(study, offers=_offers(data.expanded("remaining"), basis, person, repeats))
    is_product = ~asked.layout.is_none
    return IndividualUtilities(
        attributes=data.attributes,
        level_codes=data.as_asked.counted.codes,
        shown_values=data.shown_values,
        coefficients=with_gaps(posterior.means, is_fitted),
        status=pd.Series(np.where(is_fitted, "ok", "no answers"), people, name="status"),
        weights=weights.respondents,
        rsquared=with_gaps(1 - log_likelihood / log_chance_at_random, is_fitted),
        comparable=Comparable.of_directions(draws.posterior_means),
        pooled=Pooled(pooled, data.importance.shares(pooled)),
        answers=Choices(data.arguments),
        formula=data.formula,
        scale="logit",
        groups=data.groups,
        study_columns=data.study_columns,
        direction_doubt=None,
        notes=weights.notes,
        sampling=asked.sampling,
        has_none=data.has_none,
        posterior=posterior,
        choice_fit=RootLikelihoods(
            rlh=np.exp(log_likelihood / n_picks[is_fitted]),
            rlh_at_random=np.exp(log_chance_at_random / n_picks[is_fitted]),
            is_near_random=study.is_near_random,
            near_random_by_chance=study.near_random_by_chance(),
        ),
        fitted_to=AnsweredRows(
            labels=asked.index[is_product],
            person=person[asked.layout.task][is_product],
            answer=data.answered.liking[is_product],
        ),
        item_scorer=data.item_scorer,
    )


def _without_traits(
    data: ChoiceData, pooled_fit: ChoiceFit, person: Array
) -> tuple[ChoiceData, ChoiceFit]:
    """Refit without the variables that never change for a respondent, and say so."""
    task_of_product = data.layout.task[~data.layout.is_none]
    traits = constant_within(data.counted, person[task_of_product])
    if not traits:
        return data, pooled_fit
    data = replace(data, counted=without_variables(data.counted, traits))
    pooled_fit = solve(data)
    warn_of_traits(traits)
    return data, pooled_fit


def _pooled_coefficients(data: ChoiceData, pooled_fit: ChoiceFit) -> Array:
    """Return the pooled part-worths, or refuse terms that the tasks cannot tell apart."""
    estimates, _ = estimates_and_test(data, pooled_fit, "nonrobust")
    if estimates.confounded:
        raise ValueError(
            f"The terms {listing(estimates.confounded)} are confounded for every respondent: the "
            "tasks cannot tell their effects apart. Drop one of them from the formula, and fit "
            "again."
        )
    return estimates.values


def _warn_of_unfitted(is_fitted: Array) -> None:
    if is_fitted.all():
        return
    left_out = plural((~is_fitted).sum(), "respondent")
    warn(
        "unfitted-respondents",
        f"Left out {left_out} with no usable task, whose part-worths are left empty (NaN).",
        mend=SEE_STATUS,
    )


def _basis_and_start(data: ChoiceData, pooled_fit: ChoiceFit) -> tuple[ParameterBasis, Array]:
    """Return the parameters that the population is a model of, and their pooled estimates."""
    gram, squares = covariance_within_tasks(data, at_equal_chances(data))
    basis = basis_by_term(data.attributes, gram, squares)
    pooled = pooled_fit.coefficients
    # These are the normal equations for the parameters that give the pooled fit's utilities.
    projection = basis.coefficients.T @ gram
    return basis, np.linalg.solve(projection @ basis.coefficients, projection @ pooled)


def _offers(data: ChoiceData, basis: ParameterBasis, person: Array, repeats: Array) -> Offers:
    """Gather the tasks that count, with those tasks and their respondents numbered afresh.

    `person` and `repeats` have an item for each task as it was asked.
    """
    layout = data.layout
    person = person[data.asked_task]
    repeats = repeats[data.asked_task]
    counts = repeats > 0
    rows = np.flatnonzero(counts[layout.task])
    columns = data.design_matrix[rows] @ basis.coefficients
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
        turn=None if data.picks is None else data.picks.turn[counts],
        signs=None if data.picks is None else data.picks.signs[counts],
    )
