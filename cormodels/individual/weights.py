"""What the weights of rows or tasks mean for the respondents who gave them."""

from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..linalg import reciprocal

_OF_RESPONDENTS = (
    "A weight says how much a respondent counts in the population and in shares, and does not make "
    "their own answers count as more evidence. Each respondent is one unit of the sample."
)
_OF_ANSWERS = (
    "The frequency weights differ within respondents, so they count repeated answers, and every "
    "respondent counts once."
)


class SplitWeights(NamedTuple):
    """How much each respondent counts, and how much each of their answers says about them."""

    respondents: Array
    answers: Array
    notes: list[str]


def split_weights(
    weights: Array, respondent: Array, n_respondents: int, *, are_frequencies: bool
) -> SplitWeights:
    """Split each answer's weight into its respondent's mean weight, and what is left.

    Nobody gives every one of their answers exactly three times, so a frequency that is constant
    within respondents stands for that many people. Only one that varies counts repeated answers.
    """
    totals = np.bincount(respondent, weights, n_respondents)
    n_counted = np.bincount(respondent, weights > 0, n_respondents)
    means = totals * reciprocal(n_counted)
    # One who has no weight at all can still be fitted, from answers that count once each.
    has_weight = means[respondent] > 0
    relative = np.where(has_weight, weights * reciprocal(means)[respondent], 1)

    if are_frequencies and not np.allclose(relative[weights > 0], 1):
        repeats = np.where(has_weight, weights, 1)
        return SplitWeights(np.sign(means), repeats, [_OF_ANSWERS])
    notes = [] if np.all(weights == 1) else [_OF_RESPONDENTS]
    return SplitWeights(means, relative, notes)


def as_observations(weights: Array) -> Array:
    """Scale weights to sum to Kish's effective sample size.

    Unequal weights then leave the population as uncertain as it should be, whatever their unit.
    """
    return weights * weights.sum() / (weights @ weights)
