"""Each respondent's part-worths, whichever model found them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..common.design import Design
from ..tables.sample import aligned, as_weights
from .attributes import Attributes

UTILITY_GUIDE = (
    "A part-worth is what a level adds to a profile's utility, against the average of its term, in "
    "standard deviations of the scored response. Higher is preferred. Compare differences between "
    "levels; importance depends on the range of levels that the study offered."
)


class Answers(Protocol):
    """What only the model knows: how its answers read."""

    def liking(self, frame: pd.DataFrame) -> Array:
        """Return numbers that rise with the liking in each new answer; NaN where there is none."""

    def scores(self) -> pd.DataFrame:
        """Return each respondent's score for each answer."""


@dataclass(frozen=True)
class Tastes:
    """A row for each respondent, which is NaN for one who could not be fitted."""

    attributes: Attributes
    part_worths: Array
    status: pd.Series
    weights: Array
    rsquared: Array
    comparable: Array  # the part-worths as segments compare them
    pooled: Array  # those of all respondents together
    answers: Answers
    formula: str
    scale: str
    groups: Hashable  # the column that names the respondents, if one does
    doubt: str | None  # why higher may not mean preferred
    notes: Sequence[str]

    @property
    def design(self) -> Design:
        return self.attributes.design

    @property
    def people(self) -> pd.Index:
        return self.status.index

    @cached_property
    def fitted(self) -> Array:
        return ~np.isnan(self.part_worths[:, 0])

    @cached_property
    def known(self) -> Array:
        """The part-worths of the fitted respondents."""
        return self.part_worths[self.fitted]

    def utility(self, levels: Array) -> Array:
        """Return the fitted respondents' utilities of coded products."""
        return np.sum([self.known[:, column] for column in levels.T], axis=0)

    def mass(self, weights: PerRow = None) -> Array:
        """Return the weights of the fitted respondents, summing to 1."""
        given = self.weights if weights is None else weights
        if isinstance(given, pd.Series | dict):
            values = as_weights(aligned(given, self.people[self.fitted], "weights"))
        else:
            values = as_weights(aligned(given, self.people, "weights"))[self.fitted]
        if not values.any():
            raise ValueError("Every fitted respondent has weight 0. Give some of them weight.")
        return values / values.sum()

    def require_direction(self, purpose: str) -> None:
        if self.doubt:
            raise ValueError(f"{purpose} {self.doubt}")
