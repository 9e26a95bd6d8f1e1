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
        acceptance = np.exp(np.minimum(energy_lost, 0))
        if learning_rate:
            self._step_sizes *= np.exp(learning_rate * (acceptance - _TARGET_ACCEPTANCE))
            self._step_sizes = self._step_sizes.clip(max=_LONGEST_STEP)

        (rejected,) = np.nonzero(rng.random(len(acceptance)) >= acceptance)
        for new, old in zip(proposed, current, strict=True):
            new[rejected] = old.take(rejected, axis=0)
        return proposed

    def _follow_trajectories(
        self, start: Respondents, population: Population, rng: np.random.Generator
    ) -> tuple[Respondents, Array]:
        """Return where each trajectory ends, and how much its energy fell on the way."""
        n_respondents, size = start.parameters.shape
        root = covariance_root(population.precision + self._mean_information)
        # Steps of one fixed size could return to where they began, time after time.
        jitter = rng.uniform(0.7, 1.3, n_respondents)
        momentum = rng.standard_normal((n_respondents, size))

        # NumPy broadcasts over short rows slowly, so these are spelt out once for all the steps.
        step = (self._step_sizes * jitter)[:, None].repeat(size, axis=1)
        means = population.mean[None].repeat(n_respondents, axis=0)
        half_root = root / 2

        def pull_of_population(position: Respondents) -> tuple[Array, Array]:
            """Return the deviations from the mean, and the negative gradient of the log prior."""
            deviations = position.parameters - means
            return deviations, deviations @ population.precision

        def half_kick(position: Respondents, pull: Array) -> Array:
            """Return what half a step adds to the momentum, in the units of the mass matrix."""
            kick = (position.gradient - pull) @ half_root
            kick *= step
            return kick

        position = start
        deviations, pull = pull_of_population(position)
        starting_energy = _energy(position, momentum, deviations, pull)
        kick = half_kick(position, pull)

        for _ in range(_LEAPFROG_STEPS):
            momentum += kick
            parameters = (step * momentum) @ root.T
            parameters += position.parameters
            position = self._likelihood.evaluate(parameters)
            deviations, pull = pull_of_population(position)
            kick = half_kick(position, pull)
            momentum += kick

        return position, starting_energy - _energy(position, momentum, deviations, pull)


def _energy(position: Respondents, momentum: Array, deviations: Array, pull: Array) -> Array:
    """Return each one's kinetic energy less their log posterior."""
    kinetic_energy = np.einsum("ij,ij->i", momentum, momentum) / 2
    log_prior = np.einsum("ij,ij->i", deviations, pull) / -2
    return kinetic_energy - (position.log_likelihood + log_prior)
