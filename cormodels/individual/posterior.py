"""The draws of hierarchical Bayes, as part-worths."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..validation import check_alpha
from .sampler import PosteriorDraws

_MOST_VOTERS = 50_000  # draws times respondents, which leave a share within about 0.002


class PopulationTastes(NamedTuple):
    """The normal population from which the respondents' coefficients come."""

    mean_draws: Array  # draws of its mean, by coefficients
    covariance: Array  # the posterior mean of its covariance

    def means(self, contrasts: Array) -> Array:
        """Return draws of the mean of each row of contrasts of the coefficients."""
        return self.mean_draws @ contrasts.T

    def covariances(self, left: Array, right: Array) -> Array:
        """Return the covariance of each row of contrasts with its partner."""
        return ((left @ self.covariance) * right).sum(axis=1)


@dataclass(frozen=True)
class Posterior:
    """Draws of parameters, and the matrix that turns parameters into coefficients."""

    draws: PosteriorDraws
    coding: Array  # coefficients by parameters; the last coefficient is the intercept

    @property
    def n_kept(self) -> int:
        return len(self.draws.respondents)

    @property
    def means(self) -> Array:
        """The posterior means, as respondents by coefficients."""
        return self.draws.posterior_means @ self.coding.T

    def coefficients(self, which: Array) -> Array:
        """Return some of the kept draws, as draws by respondents by coefficients."""
        return self.draws.respondents[which] @ self.coding.T

    @cached_property
    def voters(self) -> Array:
        """The evenly spaced draws that shares are averaged over."""
        n_respondents = self.draws.respondents.shape[1]
        count = int(np.clip(_MOST_VOTERS // n_respondents, 1, self.n_kept))
        return self.coefficients(np.arange(count) * self.n_kept // count)

    @cached_property
    def population(self) -> PopulationTastes:
        """The population, in coefficients."""
        covariance = self.draws.population_covariances.mean(axis=0, dtype=float)
        return PopulationTastes(
            mean_draws=self.draws.population_means @ self.coding.T,
            covariance=self.coding @ covariance @ self.coding.T,
        )

    def population_means(self, contrasts: Array) -> Array:
        """Return draws of the population's mean of each row of contrasts of the coefficients."""
        return self.draws.population_means @ (contrasts @ self.coding).T

    def population_covariances(self, left: Array, right: Array) -> Array:
        """Return draws of the population's covariance of each row of contrasts with its partner."""
        left = left @ self.coding
        right = right @ self.coding
        draws = self.draws.population_covariances
        return np.array([((left @ covariance) * right).sum(axis=1) for covariance in draws])


def population_table(
    posterior: Posterior, contrasts: Array, index: pd.Index, alpha: float = 0.05
) -> pd.DataFrame:
    """Tabulate the population's mean and standard deviation of each contrast, with limits."""
    means = posterior.population_means(contrasts)
    deviations = np.sqrt(posterior.population_covariances(contrasts, contrasts).clip(min=0))
    columns = {}
    for name, draws in {"mean": means, "sd": deviations}.items():
        columns[name] = draws.mean(axis=0)
        columns[f"{name}_lower"], columns[f"{name}_upper"] = credible_limits(draws, alpha)
    return pd.DataFrame(columns, index)


def credible_limits(draws: Array, alpha: float) -> tuple[Array, Array]:
    """Return the ends of the central interval that holds ``1 - alpha`` of each column."""
    check_alpha(alpha)
    lower, upper = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
    return lower, upper
