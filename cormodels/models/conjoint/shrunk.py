"""Each respondent's utilities from their ratings, by hierarchical Bayes on the pooled scores."""

from dataclasses import replace

import numpy as np

from ...aliases import Array, Seed
from ...exceptions import DesignWarning
from ...individual import IndividualUtilities, sampler
from ...individual.comparable import Comparable
from ...individual.posterior import Posterior
from ...individual.sample import warn_of_population_model
from ...individual.utilities import SEE_STATUS, with_gaps
from ...individual.weights import as_observations, split_weights
from ...linalg import reciprocal
from ...notices import warn
from ...phrasing import option, plural
from .data import ConjointData
from .fit import ConjointFit
from .likelihood import RatingLikelihood
from .normal_equations import NormalEquations, coding_of, levels_of
from .ratings import as_utilities, prepare_for_respondents

# Our judgement: a run of equal answers that is less likely than this is taken as no answers at all.
_UNLIKELY = 0.01
_LEAST_EXPLAINED = 0.1  # of the variance; our judgement of when utilities say next to nothing


def shrunk_utilities(
    data: ConjointData, pooled: ConjointFit, *, n_draws: int | None, rng: Seed
) -> IndividualUtilities:
    """Sample the utilities of every respondent whose answers say anything."""
    data, pooled = prepare_for_respondents(data, pooled)
    respondents = data.respondents
    weights = split_weights(
        data.sampling.weights_or_ones,
        respondents.codes,
        respondents.n_groups,
        are_frequencies=data.sampling.has_frequencies,
    )
    n_answers = np.bincount(respondents.codes, weights.answers).round(9)
    n_parameters = data.design.rank + 1  # with the intercept
    sampler.check_request(n_answers, n_parameters, n_draws, "rating")

    equations = NormalEquations.of(data, pooled, weights.answers)
    status = _status(equations, data.answer_mass)
    is_fitted = status == "ok"
    _warn_of_unfitted(status)
    equations = equations.take(is_fitted)
    sampler.check_request(equations.counts, n_parameters, n_draws, "varied rating")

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
    sampler.warn_unless_converged(draws.convergence, n_draws)
    warn_of_population_model(data.sampling)

    posterior = Posterior(draws, coding_of(data, equations.basis))
    residual_squares, _ = equations.residuals(draws.posterior_means)
    total_squares = np.where(equations.centred_squares > 0, equations.centred_squares, np.nan)
    _warn_if_little_is_explained(residual_squares, equations.centred_squares, equations.counts)
    utilities = as_utilities(
        data,
        pooled,
        coefficients=with_gaps(posterior.means, is_fitted),
        status=status,
        rsquared=with_gaps(1 - residual_squares / total_squares, is_fitted),
        comparable=_comparable(data, equations, draws.posterior_means, residual_squares),
        notes=weights.notes,
    )
    return replace(utilities, weights=weights.respondents, posterior=posterior)


def _status(equations: NormalEquations, answer_shares: Array) -> Array:
    """Say of each respondent whether they can be fitted.

    One who gave the same answer throughout, where chance would hardly do so, did not attend.
    """
    chance_of_equal_answers = (answer_shares ** equations.counts[:, None]).sum(axis=1)
    is_constant = (equations.centred_squares == 0) & (chance_of_equal_answers < _UNLIKELY)
    return np.select([equations.counts == 0, is_constant], ["no answers", "constant answers"], "ok")


def _warn_of_unfitted(status: Array) -> None:
    """Say who is left out, and refuse to go on if that is everybody."""
    if not np.any(status == "ok"):
        raise ValueError(
            "No respondent's answers vary, so they have no tastes to fit. Check that "
            + option("groups")
            + " names the column of respondents, each of whom rated several profiles."
        )
    reasons, counts = np.unique(status[status != "ok"], return_counts=True)
    for reason, count in zip(reasons, counts, strict=True):
        cause = f"Left out {plural(count, 'respondent')} with {reason}."
        warn("unfitted-respondents", cause, mend=SEE_STATUS)


def _warn_if_little_is_explained(
    residual_squares: Array, centred_squares: Array, n_ratings: Array
) -> None:
    """Warn of ratings that are nearly all noise, which shrinking hides but does not cure.

    Everyone then gets about the mean part-worths, and so the same first choice.
    """
    # These are pooled, since a mean of each person's R-squared is erratic if they rated few.
    residual_variance = residual_squares.sum() / n_ratings.sum()
    variance_within_people = centred_squares.sum() / (n_ratings - 1).clip(min=0).sum()
    if residual_variance > (1 - _LEAST_EXPLAINED) * variance_within_people:
        warn(
            "shrunk-explain-little",
            "Even with shrinking, the attributes explain almost none of each person's ratings: "
            f"under {_LEAST_EXPLAINED:.0%} of their variance. So the data say little of how people "
            "differ, and shares by first choice can make a slight lead look decisive.",
            mend="Report the pooled part-worths. If you need shares, compare those from "
            + option("rule", "logit")
            + ".",
            category=DesignWarning,
        )


def _pooled_parameters(equations: NormalEquations, weights: Array) -> Array:
    """Solve the weighted sum of everyone's normal equations, for the sampler to start from."""
    gram = np.tensordot(np.bincount(equations.version, weights), equations.grams, 1)
    return np.linalg.lstsq(gram, weights @ equations.cross, rcond=None)[0]


def _comparable(
    data: ConjointData, equations: NormalEquations, posterior_means: Array, residual_squares: Array
) -> Comparable:
    """Compare respondents by their own fits where those exist, since shrinking blurs segments."""
    alone = equations.least_squares()
    parameters = np.where(np.isnan(alone), posterior_means, alone)
    mean_square = (residual_squares * reciprocal(equations.counts)).mean()
    return Comparable(
        part_worths=parameters @ levels_of(data, equations.basis).T,
        covariance=data.design.covariance,
        residual_variances=np.full(len(parameters), mean_square),
    )
