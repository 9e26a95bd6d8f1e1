"""Hierarchical Bayes: one Markov chain, which runs until it has converged."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..exceptions import ConvergenceWarning
from ..limits import check_size
from ..notices import warn
from ..phrasing import Wording, option, plural
from ..validation import check_count
from .convergence import FEWEST_EFFECTIVE_DRAWS, MOST_RHAT, Convergence, diagnose
from .interweaving import InterweavingStep
from .likelihood import Likelihood, RespondentStep
from .population import covariance_root, draw_population, starting_population

_WARM_UP = 300
_FIRST_RUN = 1000
_LONGEST_RUN = 32_000
_SWEEPS_BETWEEN_PRECONDITIONING = 50
_FEWEST_DRAWS = 10  # each quarter of the chain needs a variance
_FEWEST_RESPONDENTS = 5  # with fewer, their variance is mostly its prior (Gelman, 2006)
_LEAVE_DRAWS_OUT = "Leave n_draws out, and the sampler runs until it has converged."

# Only some evenly spaced draws are kept, and fewer still of a very large study.
_KEPT_OF_RESPONDENTS = 250
_KEPT_OF_POPULATION = 1000
_MOST_KEPT_NUMBERS = 50_000_000  # in one array: 200 MB in single precision


@dataclass(frozen=True)
class PosteriorDraws:
    """What is kept of a run of the chain. Draws lie along the first axis of each array."""

    posterior_means: Array  # respondents by parameters, over every draw
    respondents: Array  # a few evenly spaced draws, by respondents by parameters
    population_means: Array
    population_covariances: Array
    convergence: Convergence


class Chain:
    """The state of the sampler, and the sweep that moves it on.

    Parameters
    ----------
    likelihood, step
        The model of the answers, and the way to draw respondents under it.
    start : ndarray
        The parameters of the pooled fit.
    weights : ndarray
        How many observations each respondent counts for in the population.
    terms : ndarray
        The term of each parameter, numbered from 0.
    rng : numpy.random.Generator
    """

    def __init__(
        self,
        likelihood: Likelihood,
        step: RespondentStep,
        *,
        start: Array,
        weights: Array,
        terms: Array,
        rng: np.random.Generator,
    ) -> None:
        self.terms = terms
        self._likelihood = likelihood
        self._respondent_step = step
        self._rng = rng
        self._weights = weights
        self._interweaving_step = InterweavingStep(likelihood, self._weights, terms)

        self.population = starting_population(start, terms)
        noise = rng.standard_normal((len(weights), len(start)))
        deviations = noise @ covariance_root(self.population.precision).T
        self.respondents = likelihood.evaluate(start + deviations)

    def sweep(self, learning_rate: float = 0.0) -> None:
        """Draw the respondents, then the population, and then both together."""
        respondents = self._respondent_step.draw(
            self.respondents, self.population, self._rng, learning_rate
        )
        population = draw_population(
            self.population, respondents.parameters, self._weights, self.terms, self._rng
        )
        self.respondents, self.population = self._interweaving_step.draw(
            respondents, population, self._rng, learning_rate
        )

    def precondition(self) -> None:
        """Fit the steps' proposals to the curvature of the likelihood where the chain is now."""
        information = self._likelihood.information(self.respondents.parameters)
        self._respondent_step.precondition(information)
        self._interweaving_step.precondition(information, self.respondents, self.population)


def check_request(n_answers: Array, n_parameters: int, n_draws: int | None, noun: str) -> None:
    """Refuse a study that is too small or too large, or a number of draws that cannot be used.

    `n_answers` counts each respondent's answers, which the `noun` names.
    """
    n_with_several = np.count_nonzero(n_answers >= 2)
    if n_with_several < _FEWEST_RESPONDENTS:
        cause = (
            f"Individual utilities need at least {_FEWEST_RESPONDENTS} respondents with at least 2 "
            f"{noun}s each, or their tastes cannot be told from noise. This study has "
            f"{plural(len(n_answers), 'respondent')}, of whom {n_with_several} have that many. "
        )
        mend = (
            "Check that " + option("groups") + " names the respondents. Otherwise use the pooled "
            "fit, which has one set of part-worths for everyone."
        )
        raise ValueError(cause + mend)
    check_size(
        "The respondents' covariances would hold",
        len(n_answers) * n_parameters**2,
        "numbers",
        most=100_000_000,
        mend="Simplify the model, or take fewer respondents.",
    )
    if n_draws is not None:
        check_count("n_draws", n_draws, _FEWEST_DRAWS)
        most_draws = _MOST_KEPT_NUMBERS // max(n_parameters, 50)
        check_size("n_draws asks for", n_draws, "draws", most=most_draws, mend=_LEAVE_DRAWS_OUT)


def sample(chain: Chain, n_draws: int | None) -> PosteriorDraws:
    """Warm the chain up, and take so many draws; by default, as many as convergence needs.

    A run that has not converged goes on for as long again.
    """
    from tqdm import tqdm

    length = n_draws or _FIRST_RUN
    progress = tqdm(
        total=_WARM_UP + length, desc="Hierarchical Bayes", unit="draw", delay=3, leave=False
    )
    with progress:
        _warm_up(chain, progress.update)
        run = _run(chain, length, progress.update)
        while True:
            convergence = diagnose(_watched(run.means, run.variances, chain.terms))
            if n_draws or convergence.is_good or run.length >= _LONGEST_RUN:
                break
            progress.total += run.length
            run = _joined(run, _run(chain, run.length, progress.update))

    return PosteriorDraws(
        posterior_means=run.respondent_sums / run.length,
        respondents=run.kept_respondents,
        population_means=run.kept_means,
        population_covariances=run.kept_covariances,
        convergence=convergence,
    )


def warn_unless_converged(convergence: Convergence, n_draws: int | None) -> None:
    """Warn of a chain that has not converged."""
    if convergence.is_good:
        return
    warn(
        "sampler-not-converged",
        f"The sampler had not converged after {convergence.n_draws:,} draws, so another run could "
        f"give other utilities and shares. R-hat is {convergence.rhat:.3f} (at most {MOST_RHAT} is "
        f"good), and the draws are worth {int(convergence.effective_draws)} independent ones (at "
        f"least {FEWEST_EFFECTIVE_DRAWS} are needed).",
        mend=_advice_on_length(convergence, n_draws),
        category=ConvergenceWarning,
    )


def _advice_on_length(convergence: Convergence, n_draws: int | None) -> str:
    if n_draws is not None:
        return _LEAVE_DRAWS_OUT
    longer = f"n_draws={4 * convergence.n_draws}"
    # The command has no flag for the number of draws.
    how = Wording(f"with {longer}", f"from Python, where {longer} can be set")
    return (
        "Each respondent's answers may say too little for this model. Use fewer attributes or "
        "levels, or ask for a longer run " + how + "."
    )


def _warm_up(chain: Chain, show_progress: Callable[[], object]) -> None:
    """Tune the steps, ever more gently. These sweeps are no draws from the posterior."""
    for sweep in range(_WARM_UP):
        if sweep % _SWEEPS_BETWEEN_PRECONDITIONING == 0:
            chain.precondition()
        chain.sweep(learning_rate=1 / np.sqrt(sweep + 1))
        show_progress()


class _Thinned:
    """Evenly spaced draws of one array."""

    def __init__(self, shape: tuple[int, ...], n_draws: int, most: int) -> None:
        affordable = max(_MOST_KEPT_NUMBERS // int(np.prod(shape)), _FEWEST_DRAWS)
        count = min(n_draws, most, affordable)
        self.sweeps = np.arange(count) * n_draws // count
        self.values = np.empty((count, *shape), np.float32)
        self._slots = {sweep: slot for slot, sweep in enumerate(self.sweeps.tolist())}

    def offer(self, sweep: int, value: Array) -> None:
        if sweep in self._slots:
            self.values[self._slots[sweep]] = value


class _Run(NamedTuple):
    """What is recorded of some consecutive sweeps."""

    means: Array  # of the population, at every sweep
    variances: Array
    respondent_sums: Array
    kept_respondents: Array  # these three are at evenly spaced sweeps
    kept_means: Array
    kept_covariances: Array

    @property
    def length(self) -> int:
        return len(self.means)


def _run(chain: Chain, n_draws: int, show_progress: Callable[[], object]) -> _Run:
    """Sweep so many times, and keep what the results need."""
    n_respondents, size = chain.respondents.parameters.shape
    respondents = _Thinned((n_respondents, size), n_draws, _KEPT_OF_RESPONDENTS)
    covariances = _Thinned((size, size), n_draws, _KEPT_OF_POPULATION)
    sums = np.zeros((n_respondents, size))
    means = np.empty((n_draws, size))
    variances = np.empty((n_draws, size))

    for sweep in range(n_draws):
        chain.sweep()
        root = covariance_root(chain.population.precision)
        covariance = root @ root.T
        respondents.offer(sweep, chain.respondents.parameters)
        covariances.offer(sweep, covariance)
        sums += chain.respondents.parameters
        means[sweep] = chain.population.mean
        variances[sweep] = covariance.diagonal()
        show_progress()

    return _Run(
        means=means,
        variances=variances,
        respondent_sums=sums,
        kept_respondents=respondents.values,
        kept_means=means[covariances.sweeps],
        kept_covariances=covariances.values,
    )


def _joined(first: _Run, second: _Run) -> _Run:
    """Join two runs of equal length. Every other kept draw goes, so memory does not grow."""

    def every_other(earlier: Array, later: Array) -> Array:
        return np.concatenate([earlier[::2], later[::2]])

    return _Run(
        means=np.concatenate([first.means, second.means]),
        variances=np.concatenate([first.variances, second.variances]),
        respondent_sums=first.respondent_sums + second.respondent_sums,
        kept_respondents=every_other(first.kept_respondents, second.kept_respondents),
        kept_means=every_other(first.kept_means, second.kept_means),
        kept_covariances=every_other(first.kept_covariances, second.kept_covariances),
    )


def _watched(means: Array, variances: Array, terms: Array) -> Array:
    """Return the quantities that must have converged.

    They are every mean and each term's spread, and the overall size of the means and of the
    spreads, which mixes slowest of all.
    """
    variances_by_term = variances @ np.eye(terms.max() + 1)[terms]
    size_of_means = (means**2).sum(axis=1)
    size_of_spreads = variances.sum(axis=1)
    return np.column_stack([means, variances_by_term, size_of_means, size_of_spreads])
