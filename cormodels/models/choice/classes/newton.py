"""The last steps to a mixture's maximum, by Newton's method in double precision."""

from typing import NamedTuple

import numpy as np

from ....aliases import Array
from .mixture import Memberships, Mixture, MixtureDerivatives, derivatives_of, memberships_of
from .panel import ChoicePanel

# These limits are our judgement. The test is on the gain in log-likelihood, and not on the step,
# since a class that separates goes on moving for ever while its gains die away.
_MOST_STEPS = 100
_SMALLEST_GAIN = 1e-8
_MOST_HALVINGS = 40
_LEAST_CURVATURE = 1e-8  # under it, a step would be one rounding error divided by another


class MixtureMaximum(NamedTuple):
    """A mixture whose classes are in order of size, with all that was evaluated there."""

    mixture: Mixture
    memberships: Memberships
    derivatives: MixtureDerivatives
    converged: bool


def finish(panel: ChoicePanel, mixture: Mixture) -> MixtureMaximum:
    """Climb from near a maximum to the maximum itself."""
    n_steps = 0
    while True:
        mixture = mixture.largest_first()
        memberships = memberships_of(panel, mixture)
        derivatives = derivatives_of(panel, mixture, memberships.chances)
        gradient = panel.weights @ derivatives.scores
        step = _uphill_step(derivatives.information, gradient)

        expected_gain = gradient @ step / 2
        converged = bool(expected_gain < _SMALLEST_GAIN)
        better = None
        if not converged and n_steps < _MOST_STEPS:
            better = _halve_until_better(panel, mixture, step, memberships.llf)
        if better is None:
            return MixtureMaximum(mixture, memberships, derivatives, converged)
        mixture = better
        n_steps += 1


def _uphill_step(information: Array, gradient: Array) -> Array:
    """Return Newton's step, turned round in any direction in which the likelihood curves up."""
    eigenvalues, eigenvectors = np.linalg.eigh(information)
    curvatures = np.maximum(np.abs(eigenvalues), _LEAST_CURVATURE)
    return eigenvectors @ (eigenvectors.T @ gradient / curvatures)


def _halve_until_better(
    panel: ChoicePanel, mixture: Mixture, step: Array, llf: float
) -> Mixture | None:
    """Take as much of a step as raises the likelihood; None if no part of it does."""
    for n_halvings in range(_MOST_HALVINGS):
        moved = mixture.moved(step / 2**n_halvings)
        if memberships_of(panel, moved).llf > llf:
            return moved
    return None
