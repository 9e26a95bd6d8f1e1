"""Respondents as points, for segments."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..aliases import Array


@dataclass(frozen=True)
class Comparable:
    """The fitted respondents' part-worths, and what gives each respondent's the same strength.

    Segments should part people who want different things, and not those who only answer more or
    less emphatically. So each one's part-worths are divided by the standard deviation that their
    answers would have over all the profiles of the study.
    """

    part_worths: Array  # in units that all respondents share
    covariance: Array  # of the part-worths' columns over the profiles
    residual_variances: Array

    @classmethod
    def of_directions(cls, parameters: Array) -> Self:
        """Compare parameters whose columns are standardized, by their direction alone."""
        return cls(parameters, np.eye(parameters.shape[1]), np.zeros(len(parameters)))

    @cached_property
    def points(self) -> Array:
        return self._standardized(self.part_worths, self.residual_variances)

    def without_groups(self, rows: Array, rng: np.random.Generator) -> Array:
        """Draw points in place of some, from one normal cloud with their mean and covariance."""
        mean = self.part_worths[rows].mean(axis=0)
        deviations = self.part_worths[rows] - mean
        root = np.linalg.qr(deviations, mode="r") / np.sqrt(len(rows) - 1)
        drawn = mean + rng.standard_normal((len(rows), len(root))) @ root
        return self._standardized(drawn, self.residual_variances[rows])

    def _standardized(self, part_worths: Array, residual_variances: Array) -> Array:
        explained = ((part_worths @ self.covariance) * part_worths).sum(axis=1)
        return part_worths / np.sqrt(explained + residual_variances)[:, None]
