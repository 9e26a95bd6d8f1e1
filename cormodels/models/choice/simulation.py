"""A choice study answered again, by careful respondents from the fitted population.

That shows what a sound study without segments looks like: how many of its respondents would pass
for random clickers, and how far their utilities would seem to fall into groups.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...individual.laplace import Approximation, approximate
from .likelihood import ChoiceLikelihood, Offers

_SIMULATED_RESPONDENTS = 1000  # which give a share to about one point


@dataclass(frozen=True)
class FittedStudy:
    """The tasks that were answered, and the population that was estimated from them."""

    offers: Offers
    mean: Array
    covariance: Array

    @property
    def n_respondents(self) -> int:
        return int(self.offers.respondent.max()) + 1

    @cached_property
    def approximation(self) -> Approximation:
        likelihood = ChoiceLikelihood(self.offers)
        return approximate(likelihood, self.mean, self.covariance, self.n_respondents)

    @cached_property
    def log_chance_at_random(self) -> Array:
        """The log chance of each respondent's choices, if they clicked at random."""
        n_alternatives = np.bincount(self.offers.task)
        return -np.bincount(self.offers.respondent, self.offers.repeats * np.log(n_alternatives))

    @property
    def is_near_random(self) -> Array:
        """Mark those whose choices are as likely from random clicking as from the population.

        This is a Bayes factor of 1. A respondent's fit to their own utilities would tell less,
        since many parameters can fit a few random choices well.
        """
        return self.approximation.log_evidence <= self.log_chance_at_random

    def near_random_by_chance(self) -> float:
        """Return the share of careful respondents who would be marked as near random."""
        rng = np.random.default_rng(0)
        n_studies = math.ceil(_SIMULATED_RESPONDENTS / self.n_respondents)
        return float(np.mean([self.answered_again(rng).is_near_random for _ in range(n_studies)]))

    def answered_again(self, rng: np.random.Generator) -> "FittedStudy":
        """Draw new respondents from the population, and let them choose in the same tasks."""
        offers = self.offers
        parameters = rng.multivariate_normal(
            self.mean, self.covariance, self.n_respondents, method="cholesky"
        )
        if offers.turn is None:
            offers = offers._replace(chosen=_choose(offers, slice(None), parameters, rng))
        else:
            offers = _picked_in_turn(offers, parameters, rng)
        return FittedStudy(offers, self.mean, self.covariance)


def _choose(
    offers: Offers, rows: Array | slice, parameters: Array, rng: np.random.Generator
) -> Array:
    """Mark which of these rows are chosen, by respondents with these parameters."""
    task = offers.task[rows]
    utility = np.einsum("ij,ij->i", offers.columns[rows], parameters[offers.respondent[task]])
    appeal = pd.Series(utility + rng.gumbel(size=len(utility)))
    chosen = np.zeros(len(utility), bool)
    chosen[appeal.groupby(task).idxmax()] = True
    return chosen


def _picked_in_turn(offers: Offers, parameters: Array, rng: np.random.Generator) -> Offers:
    """Make each pick among what the new respondent has left, and not what the real one had."""
    offers = offers._replace(columns=offers.columns.copy(), chosen=np.zeros_like(offers.chosen))
    assert offers.turn is not None
    assert offers.signs is not None
    turn_of_row = offers.turn[offers.task]
    sign_of_row = offers.signs[offers.task]
    next_turn_of_row = np.append(offers.turn[1:], 0)[offers.task]
    for turn in range(offers.turn.max() + 1):
        rows = np.flatnonzero(turn_of_row == turn)
        if turn > 0:
            # A pick comes straight after the one before it, and has one alternative fewer.
            left = np.flatnonzero((next_turn_of_row == turn) & ~offers.chosen)
            change_of_sign = sign_of_row[left] * sign_of_row[rows]
            offers.columns[rows] = offers.columns[left] * change_of_sign[:, None]
        offers.chosen[rows] = _choose(offers, rows, parameters, rng)
    return offers
