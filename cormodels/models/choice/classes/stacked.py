"""A mixture's likelihood and gradient in one quick pass over the choices, for the search.

`ChoiceLikelihood` evaluates a stack of respondents, each with their own parameters and tasks. Here
the same logit evaluates a stack of classes, which all face the tasks of a block of respondents. A
block is then read from memory once, however many classes there are.
"""

from typing import NamedTuple

import numpy as np

from ....aliases import Array
from ..likelihood import ChoiceLikelihood, Offers
from .mixture import Mixture, mix

# Products with numbers near single precision's smallest, 1e-38, are many times slower than others.
_LEAST_COUNT = 1e-20


class MixtureSlope(NamedTuple):
    """The log-likelihood of a mixture, and its gradient."""

    llf: float
    on_parameters: Array  # classes by parameters
    on_log_odds: Array  # of each class


class StackedLikelihood(ChoiceLikelihood):
    """The likelihood of mixtures, in single precision. `weights` are the respondents'."""

    def __init__(self, offers: Offers, weights: Array) -> None:
        super().__init__(offers)
        self._weights = weights

        # The same blocks, each as if one respondent had done all of its tasks.
        self._joined = []
        for block in self._blocks:
            n_respondents, n_alternatives, n_tasks = block.is_offered.shape
            by_task = block.differences.reshape(n_respondents, -1, n_alternatives, n_tasks)
            size = by_task.shape[1]
            joined = block._replace(
                differences=by_task.transpose(1, 2, 0, 3).reshape(1, size, -1),
                is_offered=block.is_offered.swapaxes(0, 1).reshape(1, n_alternatives, -1),
                repeats=block.repeats[:, 0],  # respondents by tasks
            )
            self._joined.append(joined)

    def of_mixture(self, mixture: Mixture) -> MixtureSlope:
        """Evaluate a mixture. A respondent's gradient in a class counts by their membership."""
        parameters = mixture.parameters.astype(np.float32)
        n_classes = len(parameters)
        llf = 0.0
        on_parameters = np.zeros(parameters.shape)
        n_members = np.zeros(n_classes)
        for block in self._joined:
            is_offered = np.broadcast_to(block.is_offered, (n_classes, *block.is_offered.shape[1:]))
            chances, log_chances = block._replace(is_offered=is_offered).chances(parameters)
            by_task = log_chances.reshape(n_classes, *block.repeats.shape)
            log_likelihoods = np.einsum("kit,it->ik", by_task, block.repeats)

            weights = self._weights[block.respondents]
            memberships = mix(log_likelihoods, mixture.log_odds, weights)
            members = memberships.chances.T * weights  # classes by respondents
            task_weights = members.astype(np.float32)[:, :, None] * block.repeats
            counted = np.maximum(chances * task_weights.reshape(n_classes, 1, -1), _LEAST_COUNT)

            llf += memberships.llf
            on_parameters -= counted.reshape(n_classes, -1) @ block.differences[0].T
            n_members += members.sum(axis=1)
        return MixtureSlope(llf, on_parameters, n_members - n_members.sum() * mixture.sizes)
