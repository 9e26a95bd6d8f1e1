"""Hamiltonian Monte Carlo (Neal, 2011) for all respondents at once."""

import numpy as np

from ..aliases import Array
from .likelihood import Likelihood, Respondents
from .population import Population, covariance_root

# These set only how fast the chain mixes, and not what it converges to.
_LEAPFROG_STEPS = 3
_TARGET_ACCEPTANCE = 0.75
_LONGEST_STEP = 0.7


class HamiltonianStep:
    """Give each respondent a trajectory and a step size of their own.

    Given the population, respondents are independent, so each is accepted or rejected alone. They
    share a mass matrix, the posterior precision of an average respondent, in whose units every
    posterior is close to a standard normal.
    """

    def __init__(self, likelihood: Likelihood, n_respondents: int) -> None:
        self._likelihood = likelihood
        self._step_sizes = np.full(n_respondents, _LONGEST_STEP / 2)
        self._mean_information = np.zeros(1)

    def precondition(self, information: Array) -> None:
        self._mean_information = information.mean(axis=0, dtype=float)

    def draw(
        self,
        current: Respondents,
        population: Population,
        rng: np.random.Generator,
        learning_rate: float,
    ) -> Respondents:
        proposed, energy_lost = self._follow_trajectories(current, population, rng)
        acceptance = np.exp(energy_lost.clip(max=0))
        self._step_sizes *= np.exp(learning_rate * (acceptance - _TARGET_ACCEPTANCE))
        self._step_sizes = self._step_sizes.clip(max=_LONGEST_STEP)

        is_rejected = rng.random(len(acceptance)) >= acceptance
        for new, old in zip(proposed, current, strict=True):
            new[is_rejected] = old[is_rejected]
        return proposed

    def _follow_trajectories(
        self, start: Respondents, population: Population, rng: np.random.Generator
    ) -> tuple[Respondents, Array]:
        """Return where each trajectory ends, and how much its energy fell on the way."""
        root = covariance_root(population.precision + self._mean_information)
        # Steps of one fixed size could return to where they began, time after time.
        jitter = rng.uniform(0.7, 1.3, len(self._step_sizes))
        step = (self._step_sizes * jitter)[:, None]

        n_respondents, size = start.parameters.shape
        momentum = rng.standard_normal((n_respondents, size))
        log_posterior, force = _log_posterior(start, population, root)
        starting_energy = _kinetic_energy(momentum) - log_posterior

        position = start
        for _ in range(_LEAPFROG_STEPS):
            momentum += step / 2 * force
            position = self._likelihood.evaluate(position.parameters + (step * momentum) @ root.T)
            log_posterior, force = _log_posterior(position, population, root)
            momentum += step / 2 * force

        final_energy = _kinetic_energy(momentum) - log_posterior
        return position, starting_energy - final_energy


def _log_posterior(
    respondents: Respondents, population: Population, root: Array
) -> tuple[Array, Array]:
    """Return each one's log posterior, and its gradient in the units of the mass matrix."""
    deviations = respondents.parameters - population.mean
    pull_of_population = deviations @ population.precision
    log_prior = -np.einsum("ij,ij->i", deviations, pull_of_population) / 2
    gradient = respondents.gradient - pull_of_population
    return respondents.log_likelihood + log_prior, gradient @ root


def _kinetic_energy(momentum: Array) -> Array:
    return np.einsum("ij,ij->i", momentum, momentum) / 2
