"""What the sampler needs to know of a model's answers, whether those are choices or ratings."""

from typing import NamedTuple, Protocol

import numpy as np

from ..aliases import Array
from .population import Population


class Respondents(NamedTuple):
    """A row of parameters for each respondent, and how well it fits that respondent's answers."""

    parameters: Array
    log_likelihood: Array
    gradient: Array


class Likelihood(Protocol):
    """The likelihood of each respondent's answers."""

    def evaluate(self, parameters: Array) -> Respondents:
        """Return the log-likelihoods and their gradients."""

    def information(self, parameters: Array) -> Array:
        """Return each respondent's information matrix: the negative Hessian."""


class RespondentStep(Protocol):
    """A way to draw every respondent's parameters, given the population."""

    def draw(
        self,
        current: Respondents,
        population: Population,
        rng: np.random.Generator,
        learning_rate: float,
    ) -> Respondents:
        """Draw them. A step may tune itself at this rate, which is 0 after the warm-up."""

    def precondition(self, information: Array) -> None:
        """Take note of the respondents' information matrices, during the warm-up."""
