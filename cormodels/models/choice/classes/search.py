"""Looking for the highest maximum of a mixture's likelihood, which has several.

Each start splits the respondents at random into equal parts. All the starts climb a little, and
the most promising go on to their maxima: the short runs of Biernacki, Celeux and Govaert (2003).
They climb by L-BFGS, which needs far fewer passes over the data than EM where classes overlap. The
search is in single precision for speed, so `newton` finishes its result.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ....aliases import Array
from ..individual import gather_offers
from ..likelihood import ChoiceLikelihood
from .mixture import Mixture, mix
from .panel import ChoicePanel

# These are our judgement. The benchmark "latent-classes" measures how often they miss the best.
SHORT_RUN = 20  # steps
LONG_RUN = 300
SHARE_CONTINUED = 1 / 4
_FEWEST_CONTINUED = 5
_SMALLEST_GAIN = 1e-8  # relative, in one step; single precision can show no less
_SAME_MAXIMUM = 0.1  # log-likelihoods this close would lead to the same conclusions


class Summit(NamedTuple):
    """The best mixture that was found, and how many starts reached its likelihood."""

    mixture: Mixture
    n_reached: int


class _Climb(NamedTuple):
    """Where one start has got to."""

    llf: float
    mixture: Mixture


class MixtureSearch:
    """The search in one study, which packs its choices once for every number of classes."""

    def __init__(self, panel: ChoicePanel) -> None:
        pooled = panel.pooled
        offers = gather_offers(panel.data, pooled.basis, panel.person, panel.repeats)
        self._likelihood = ChoiceLikelihood(offers)
        self._weights = panel.weights
        self._pooled = pooled.parameters
        self._pooled_gradients = self._in_one_class(pooled.parameters)[1]

        # L-BFGS is quickest where the curvature is alike in all directions. So it moves in units
        # in which an average respondent's information is the identity, as at the pooled fit.
        to_coefficients = pooled.basis.coefficients
        information = to_coefficients.T @ pooled.state.information @ to_coefficients
        tasks_each = np.average(panel.summing.sum(axis=1), weights=panel.weights)
        information *= tasks_each / panel.data.sampling.total_weight
        eigenvalues, eigenvectors = np.linalg.eigh(information)
        self._unit_steps = (eigenvectors / np.sqrt(eigenvalues)).T

    def best(self, n_classes: int, n_starts: int, rng: np.random.Generator) -> Summit:
        """Return the best mixture that so many starts find."""
        if n_classes == 1:  # one logit has one maximum
            return Summit(Mixture(self._pooled[None], np.zeros(1)), n_starts)

        short = [self._climb(self._start(n_classes, rng), SHORT_RUN) for _ in range(n_starts)]
        short.sort(key=lambda climb: -climb.llf)
        n_continued = max(math.ceil(SHARE_CONTINUED * n_starts), _FEWEST_CONTINUED)
        finished = [self._climb(climb.mixture, LONG_RUN) for climb in short[:n_continued]]

        best = max(finished, key=lambda climb: climb.llf)
        every_climb = finished + short[n_continued:]
        n_reached = sum(climb.llf > best.llf - _SAME_MAXIMUM for climb in every_climb)
        return Summit(best.mixture.largest_first(), n_reached)

    def _start(self, n_classes: int, rng: np.random.Generator) -> Mixture:
        """Split the respondents at random, and move each part a Newton step from the pooled fit."""
        counted = rng.permutation(np.flatnonzero(self._weights))
        inverse_information = self._unit_steps.T @ self._unit_steps
        parameters = []
        for members in np.array_split(counted, n_classes):
            gradient = np.average(self._pooled_gradients[members], 0, self._weights[members])
            parameters.append(self._pooled + inverse_information @ gradient)
        return Mixture(np.array(parameters), np.zeros(n_classes))

    def _climb(self, start: Mixture, most_steps: int) -> _Climb:
        """Go uphill from a mixture, until the gains end or the steps run out."""
        n_classes, size = start.parameters.shape
        total_weight = self._weights.sum()

        def mixture_at(position: Array) -> Mixture:
            moves = position.reshape(n_classes, size + 1)  # each class's log odds come last
            parameters = start.parameters + moves[:, :-1] @ self._unit_steps
            return Mixture(parameters, start.log_odds + moves[:, -1])

        def loss(position: Array) -> tuple[float, Array]:
            llf, on_parameters, on_log_odds = self._with_gradient(mixture_at(position))
            gradient = np.column_stack([on_parameters @ self._unit_steps.T, on_log_odds])
            return -llf / total_weight, -gradient.ravel() / total_weight

        result = scipy.optimize.minimize(
            loss,
            np.zeros(n_classes * (size + 1)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": most_steps, "ftol": _SMALLEST_GAIN, "gtol": 0},
        )
        return _Climb(-result.fun * total_weight, mixture_at(result.x))

    def _with_gradient(self, mixture: Mixture) -> tuple[float, Array, Array]:
        """Return the log-likelihood, and its gradients in the parameters and in the log odds."""
        by_class = [self._in_one_class(parameters) for parameters in mixture.parameters]
        log_likelihoods, gradients = zip(*by_class, strict=True)
        llf, memberships = mix(np.array(log_likelihoods).T, mixture.log_odds, self._weights)

        members = memberships.T * self._weights  # classes by respondents
        on_parameters = np.einsum("ki,kip->kp", members, np.array(gradients))
        on_log_odds = members.sum(axis=1) - self._weights.sum() * mixture.sizes
        return llf, on_parameters, on_log_odds

    def _in_one_class(self, parameters: Array) -> tuple[Array, Array]:
        """Return each respondent's log-likelihood and gradient, if all had these parameters."""
        respondents = self._likelihood.evaluate(np.tile(parameters, (len(self._weights), 1)))
        return respondents.log_likelihood, respondents.gradient
