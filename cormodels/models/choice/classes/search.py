"""Looking for the highest maximum of a mixture's likelihood, which has several.

Half of the starts split the respondents at random into equal parts. Those begin near the pooled fit
and tend to part the same way, so the other half build each class on one random respondent.

All the starts climb a little, and the most promising go on to their maxima: the short runs of
Biernacki, Celeux and Govaert (2003). They climb by L-BFGS, since EM is slow where classes overlap.
The search is in single precision for speed, so `newton` finishes its result.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ....aliases import Array
from .mixture import Mixture
from .panel import ChoicePanel
from .stacked import StackedLikelihood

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


class _Attempt(NamedTuple):
    """Where one start has got to."""

    llf: float
    mixture: Mixture


class MixtureSearch:
    """The search in one study, which packs its choices once for every number of classes."""

    def __init__(self, panel: ChoicePanel) -> None:
        pooled = panel.pooled
        self._likelihood = StackedLikelihood(panel.offers(), panel.weights)
        self._weights = panel.weights
        self._pooled = pooled.parameters
        for_everyone = np.tile(pooled.parameters, (len(panel.weights), 1))
        self._pooled_gradients = self._likelihood.evaluate(for_everyone).gradient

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

        short = []
        for number in range(n_starts):
            shuffled = rng.permutation(np.flatnonzero(self._weights))
            founders = shuffled[:n_classes] if number % 2 else shuffled
            start = self._start(np.array_split(founders, n_classes))
            short.append(self._climb(start, SHORT_RUN))
        short.sort(key=lambda climb: -climb.llf)
        n_continued = max(math.ceil(SHARE_CONTINUED * n_starts), _FEWEST_CONTINUED)
        finished = [self._climb(climb.mixture, LONG_RUN) for climb in short[:n_continued]]

        best = max(finished, key=lambda climb: climb.llf)
        every_climb = finished + short[n_continued:]
        n_reached = sum(climb.llf > best.llf - _SAME_MAXIMUM for climb in every_climb)
        return Summit(best.mixture.largest_first(), n_reached)

    def _start(self, parts: list[Array]) -> Mixture:
        """Make a class of each part of the respondents, by a Newton step from the pooled fit."""
        inverse_information = self._unit_steps.T @ self._unit_steps
        parameters = []
        for members in parts:
            gradient = np.average(self._pooled_gradients[members], 0, self._weights[members])
            parameters.append(self._pooled + inverse_information @ gradient)
        return Mixture(np.array(parameters), np.zeros(len(parts)))

    def _climb(self, start: Mixture, most_steps: int) -> _Attempt:
        """Go uphill from a mixture, until the gains end or the steps run out."""
        n_classes, size = start.parameters.shape
        total_weight = self._weights.sum()

        def mixture_at(position: Array) -> Mixture:
            moves = position.reshape(n_classes, size + 1)  # each class's log odds come last
            parameters = start.parameters + moves[:, :-1] @ self._unit_steps
            return Mixture(parameters, start.log_odds + moves[:, -1])

        def loss(position: Array) -> tuple[float, Array]:
            llf, on_parameters, on_log_odds = self._likelihood.of_mixture(mixture_at(position))
            gradient = np.column_stack([on_parameters @ self._unit_steps.T, on_log_odds])
            return -llf / total_weight, -gradient.ravel() / total_weight

        result = scipy.optimize.minimize(
            loss,
            np.zeros(n_classes * (size + 1)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": most_steps, "ftol": _SMALLEST_GAIN, "gtol": 0},
        )
        return _Attempt(-result.fun * total_weight, mixture_at(result.x))
