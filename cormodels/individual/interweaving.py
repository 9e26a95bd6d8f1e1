"""A step that moves the population and all its respondents together.

Gibbs steps move the population only as far as the respondents' current parameters allow, and the
reverse. Where each respondent's answers say little, or tastes hardly differ, that is not far. So
write each respondent as ``b = mu + s * d``, hold the standardized deviations d fixed, and draw the
mean mu and each term's scale s from the answers directly. Alternating the two kinds of step is Yu
and Meng's (2011) interweaving.
"""

import numpy as np

from ..aliases import Array
from .likelihood import Likelihood, Respondents
from .population import Population, covariance_root, plus_diagonal

_TARGET_ACCEPTANCE = 0.6  # about the best for a Langevin proposal (Roberts and Rosenthal, 1998)


class InterweavingStep:
    """A Metropolis-Hastings step for the mean and the terms' scales.

    Given the deviations, these are the coefficients of an ordinary regression, whose posterior is
    nearly normal. The proposal takes a Newton step, or a fraction of one, and adds noise of the
    size that would leave that normal unchanged.
    """

    def __init__(self, likelihood: Likelihood, weights: Array, terms: Array) -> None:
        self._likelihood = likelihood
        self._weights = weights
        self._terms = terms
        self._membership = np.eye(terms.max() + 1)[terms]  # parameters by terms
        self._term_sizes = self._membership.sum(axis=0)
        self._total_weight = weights.sum()
        self._information = np.zeros(1)
        self._fraction = 0.5

    def precondition(
        self, information: Array, respondents: Respondents, population: Population
    ) -> None:
        """Sum the respondents' information matrices into that of the regression."""
        deviations, _ = self._standardize(respondents, population)
        weighted = deviations * self._weights[:, None]
        of_means = np.einsum("i,ijk->jk", self._weights, information)
        crossed = np.einsum("ijk,ik->jk", information, weighted) @ self._membership
        by_parameter = np.einsum("ij,ijk,ik->jk", deviations, information, weighted)
        of_scales = self._membership.T @ by_parameter @ self._membership
        self._information = np.block([[of_means, crossed], [crossed.T, of_scales]])

    def draw(
        self,
        respondents: Respondents,
        population: Population,
        rng: np.random.Generator,
        learning_rate: float,
    ) -> tuple[Respondents, Population]:
        """Return the respondents and the population after the step."""
        deviations, scales = self._standardize(respondents, population)
        prior_precision = _prior_precision(population, scales)
        root = covariance_root(plus_diagonal(self._information, prior_precision))

        def assess(coefficients: Array, fitted: Respondents) -> tuple[float, Array]:
            """Return the log posterior, and the Newton step in standard deviations."""
            log_prior = -prior_precision @ coefficients**2 / 2
            gradient = self._gradient(fitted, deviations) - prior_precision * coefficients
            return self._weights @ fitted.log_likelihood + log_prior, root.T @ gradient

        current = np.concatenate([population.mean, scales])
        log_posterior, newton_step = assess(current, respondents)
        noise_variance = self._fraction * (2 - self._fraction)
        noise = np.sqrt(noise_variance) * rng.standard_normal(len(current))
        move = self._fraction * newton_step + noise

        proposed = current + root @ move
        new_mean = proposed[: len(population.mean)]
        new_scales = proposed[len(population.mean) :]
        parameters = new_scales[self._terms] * deviations
        parameters += new_mean
        moved = self._likelihood.evaluate(parameters)
        new_log_posterior, newton_step_back = assess(proposed, moved)
        noise_back = -move - self._fraction * newton_step_back

        log_proposal_ratio = (noise @ noise - noise_back @ noise_back) / (2 * noise_variance)
        acceptance = np.exp(min(new_log_posterior - log_posterior + log_proposal_ratio, 0))
        self._fraction *= np.exp(learning_rate * (acceptance - _TARGET_ACCEPTANCE))
        self._fraction = min(self._fraction, 1)
        if rng.random() >= acceptance:
            return respondents, population
        return moved, _stretched(population, new_mean, new_scales / scales, self._terms)

    def _standardize(self, respondents: Respondents, population: Population) -> tuple[Array, Array]:
        """Return deviations whose mean square is 1 in each term, and the scales that undo that.

        With a fixed mean square, the information of the regression hardly changes between sweeps.
        """
        deviations = respondents.parameters - population.mean
        variances = self._weights @ deviations**2 / self._total_weight
        by_term = variances @ self._membership / self._term_sizes
        scales = np.copysign(np.sqrt(by_term), population.term_scales)
        deviations /= scales[self._terms]
        return deviations, scales

    def _gradient(self, respondents: Respondents, deviations: Array) -> Array:
        """Return the gradient of the summed log-likelihood, in the mean and then the scales."""
        in_mean = self._weights @ respondents.gradient
        in_scales = self._weights @ (respondents.gradient * deviations) @ self._membership
        return np.concatenate([in_mean, in_scales])


def _prior_precision(population: Population, scales: Array) -> Array:
    """Return the prior precision of the mean, and of scales that are multiples of the prior's s."""
    of_mean = np.full(len(population.mean), 1 / population.mean_variance)
    multiples = population.term_scales / scales
    of_scales = 2 / population.spread_variance * multiples**2
    return np.concatenate([of_mean, of_scales])


def _stretched(population: Population, mean: Array, factors: Array, terms: Array) -> Population:
    """Return the population with a new mean, and each term's spread multiplied by a factor."""
    by_parameter = factors[terms]
    return population._replace(
        mean=mean,
        precision=population.precision / np.outer(by_parameter, by_parameter),
        term_scales=population.term_scales * factors,
    )
