"""The likelihood of a mixture of logits, and its derivatives.

Class k has the size π_k and the parameters β_k. Under them, all the choices of respondent i have
the chance L_ik, and the gradient of its log is g_ik. With a weight w for each respondent::

    log-likelihood    Σ_i w_i log Σ_k π_k L_ik
    membership        h_ik = π_k L_ik / Σ_k π_k L_ik

The free parameters are every β_k, and then the log odds of each later class against the first. If
i were known to be in class k, their score a_ik would hold g_ik in the place of β_k, and the
indicator of k less π in the place of the log odds. Following Louis (1982)::

    score             s_i = Σ_k h_ik a_ik
    information       that with known classes, less Σ_i w_i (Σ_k h_ik a_ik a_ik' - s_i s_i')

So the information allows for not knowing who is in which class.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ....aliases import Array
from ..fit import log_chances_of
from ..sums import PooledLikelihood
from .panel import ChoicePanel


class Mixture(NamedTuple):
    """The classes' parameters, and their sizes."""

    parameters: Array  # classes by parameters
    log_odds: Array  # of each class; only their differences matter

    @property
    def sizes(self) -> Array:
        return scipy.special.softmax(self.log_odds)

    def moved(self, step: Array) -> Mixture:
        """Add a step in the free parameters."""
        of_classes, of_log_odds = np.split(step, [self.parameters.size])
        return Mixture(
            self.parameters + of_classes.reshape(self.parameters.shape),
            self.log_odds + np.append(0, of_log_odds),
        )

    def largest_first(self) -> Mixture:
        """Order the classes by their size."""
        order = np.argsort(-self.log_odds, kind="stable")
        return Mixture(self.parameters[order], self.log_odds[order])


class Memberships(NamedTuple):
    """The log-likelihood of a mixture, and the chance that each respondent is in each class."""

    llf: float
    chances: Array  # respondents by classes


class MixtureDerivatives(NamedTuple):
    """The derivatives of the log-likelihood in the free parameters."""

    scores: Array  # respondents by free parameters; not weighted
    information: Array  # free parameters by free parameters
    within_classes: Array  # for each class, the information on β if its members were known


def mix(log_likelihoods: Array, log_odds: Array, weights: Array) -> Memberships:
    """Apply Bayes' rule to the log of L, which is respondents by classes."""
    log_sizes = log_odds - np.logaddexp.reduce(log_odds)
    log_joint = log_likelihoods + log_sizes
    highest = log_joint.max(axis=1, keepdims=True)  # taken out, so that exp cannot underflow
    joint = np.exp(log_joint - highest)
    totals = joint.sum(axis=1, keepdims=True)
    log_marginal = (highest + np.log(totals))[:, 0]
    return Memberships(float(weights @ log_marginal), joint / totals)


def memberships_of(panel: ChoicePanel, mixture: Mixture) -> Memberships:
    """Evaluate a mixture in double precision."""
    data = panel.data
    by_class = []
    for parameters in mixture.parameters:
        log_chances = log_chances_of(data, panel.pooled.basis.coefficients @ parameters)
        by_class.append(panel.summing @ log_chances[data.layout.chosen])
    return mix(np.column_stack(by_class), mixture.log_odds, panel.weights)


def derivatives_of(panel: ChoicePanel, mixture: Mixture, memberships: Array) -> MixtureDerivatives:
    """Evaluate the scores and the information at the head of this module."""
    n_classes, size = mixture.parameters.shape
    n_free = panel.n_parameters(n_classes)
    sizes = mixture.sizes
    of_log_odds = np.arange(n_classes * size, n_free)

    scores = np.zeros((len(memberships), n_free))
    information = np.zeros((n_free, n_free))
    within_classes = np.empty((n_classes, size, size))
    for k, parameters in enumerate(mixture.parameters):
        weights = panel.weights * memberships[:, k]
        gradients, within_classes[k] = _logit_derivatives(panel, parameters, weights)
        of_class = np.arange(k * size, (k + 1) * size)
        information[np.ix_(of_class, of_class)] += within_classes[k]

        # The score with a known class is 0 in the parameters of every other class.
        places = np.concatenate([of_class, of_log_odds])
        on_log_odds = (np.eye(n_classes)[k] - sizes)[1:]
        known_scores = np.hstack([gradients, np.tile(on_log_odds, (len(gradients), 1))])
        scores[:, places] += memberships[:, [k]] * known_scores
        information[np.ix_(places, places)] -= (known_scores.T * weights) @ known_scores

    multinomial = np.diag(sizes) - np.outer(sizes, sizes)
    information[np.ix_(of_log_odds, of_log_odds)] += panel.weights.sum() * multinomial[1:, 1:]
    information += (scores.T * panel.weights) @ scores
    return MixtureDerivatives(scores, information, within_classes)


def _logit_derivatives(
    panel: ChoicePanel, parameters: Array, weights: Array
) -> tuple[Array, Array]:
    """Return each respondent's gradient in one class, and its information under their `weights`."""
    data = panel.data
    to_coefficients = panel.pooled.basis.coefficients
    coefficients = to_coefficients @ parameters
    state = PooledLikelihood(data).evaluate(coefficients, task_weights=panel.summing.T @ weights)
    chances = np.exp(log_chances_of(data, coefficients))
    task_scores = data.sum_by_task(data.layout.chosen - chances)
    gradients = (panel.summing @ task_scores) @ to_coefficients
    return gradients, to_coefficients.T @ state.information @ to_coefficients
