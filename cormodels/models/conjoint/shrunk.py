"""Each respondent's utilities from their ratings, by hierarchical Bayes on the pooled scores."""

from dataclasses import replace

import numpy as np

from ...aliases import Array, Seed
from ...individual import IndividualUtilities, sampler
from ...individual.comparable import Comparable
from ...individual.posterior import Posterior
from ...individual.utilities import with_gaps
from ...individual.weights import as_observations, split_weights
from ...linalg import reciprocal
from ...notices import warn
from ...phrasing import plural
from .data import ConjointData
from .fit import ConjointFit
from .likelihood import RatingLikelihood
from .normal_equations import NormalEquations, coding_of, levels_of
from .ratings import as_utilities, without_traits

_UNLIKELY = 0.01  # the chance under which a run of equal answers is taken as no answers at all


def shrunk_utilities(
    study: ConjointData, pooled: ConjointFit, n_draws: int | None, rng: Seed
) -> IndividualUtilities:
    """Sample the utilities of every respondent whose answers say anything."""
    study, pooled, notes = without_traits(study, pooled)
    respondents = study.respondents
    weights = split_weights(
        study.sampling.weights_or_ones,
        respondents.codes,
        respondents.n_groups,
        are_frequencies=study.sampling.has_frequencies,
    )
    n_answers = np.bincount(respondents.codes, weights.answers).round(9)
    sampler.check_request(n_answers, study.design.rank + 1, n_draws, "rating")

    equations = NormalEquations.of(study, pooled, weights.answers)
    status = _status(equations, study.mass)
    is_fitted = status == "ok"
    notes += _warn_of_unfitted(status)
    equations = equations.take(is_fitted)
    sampler.check_request(equations.counts, study.design.rank + 1, n_draws, "varied rating")

    observations = as_observations(weights.respondents[is_fitted])
    likelihood = RatingLikelihood(equations, observations, noise_variance=1 - pooled.rsquared)
    chain = sampler.Chain(
        likelihood,
        likelihood,
        start=_pooled_parameters(equations, observations),
        weights=observations,
        terms=equations.basis.terms,
        rng=np.random.default_rng(rng),
    )
    draws = sampler.sample(chain, n_draws)
    notes += sampler.warn_unless_converged(draws.convergence, n_draws)

    posterior = Posterior(draws, coding_of(study, equations.basis))
    residual_squares, _ = equations.residuals(draws.posterior_means)
    total_squares = np.where(equations.centred_squares > 0, equations.centred_squares, np.nan)
    utilities = as_utilities(
        study,
        pooled,
        coefficients=with_gaps(posterior.means, is_fitted),
        status=status,
        rsquared=with_gaps(1 - residual_squares / total_squares, is_fitted),
        comparable=_comparable(study, equations, draws.posterior_means, residual_squares),
        notes=[*notes, *weights.notes],
    )
    return replace(utilities, weights=weights.respondents, posterior=posterior)


def _status(equations: NormalEquations, answer_shares: Array) -> Array:
    """Say of each respondent whether they can be fitted.

    One who gave the same answer throughout, where chance would hardly do so, did not attend.
    """
    chance_of_equal_answers = (answer_shares ** equations.counts[:, None]).sum(axis=1)
    is_constant = (equations.centred_squares == 0) & (chance_of_equal_answers < _UNLIKELY)
    return np.select([equations.counts == 0, is_constant], ["no answers", "constant answers"], "ok")


def _warn_of_unfitted(status: Array) -> list[str]:
    if not np.any(status == "ok"):
        raise ValueError("No respondent's answers vary, so they have no tastes to fit.")
    causes, counts = np.unique(status[status != "ok"], return_counts=True)
    return [
        warn("UNCODED", f"Left out {plural(count, 'respondent')} with {cause}. See .status.")
        for cause, count in zip(causes, counts, strict=True)
    ]


def _pooled_parameters(equations: NormalEquations, weights: Array) -> Array:
    gram = np.tensordot(np.bincount(equations.version, weights), equations.grams, 1)
    return np.linalg.lstsq(gram, weights @ equations.cross, rcond=None)[0]


def _comparable(
    study: ConjointData, equations: NormalEquations, posterior_means: Array, residual_squares: Array
) -> Comparable:
    """Compare respondents by their own fits where those exist, since shrinking blurs segments."""
    alone = equations.least_squares()
    parameters = np.where(np.isnan(alone), posterior_means, alone)
    mean_square = (residual_squares * reciprocal(equations.counts)).mean()
    return Comparable(
        part_worths=parameters @ levels_of(study, equations.basis).T,
        covariance=study.design.covariance,
        residual_variances=np.full(len(parameters), mean_square),
    )
