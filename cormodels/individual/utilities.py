"""Each respondent's part-worths, whichever model found them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..partworths.attributes import Attributes, Profiles
from ..tables.arguments import aligned, as_weights
from ..validation import check_option
from .comparable import Comparable
from .posterior import Posterior

UTILITY_GUIDE = (
    "A part-worth is what a level adds to a profile's utility, against the average of its term, in "
    "standard deviations of the scored response. Higher is preferred. Compare differences between "
    "levels; importance depends on the range of levels that the study offered."
)
LOGIT_GUIDE = (
    "A part-worth is what a level adds to the log odds of being chosen, against the average of its "
    "term. Compare differences between levels; importance depends on the range of levels offered."
)


class HeldOut(NamedTuple):
    """New answers. Each is to one of the `profiles`, and comes from one of a frame's `rows`."""

    rows: Array
    profiles: Profiles
    liking: Array  # rises with it; NaN where there is no answer
    numbers: Array | None = None  # in the answers' own units
    tasks: Array | None = None  # within which profiles are compared, if not within respondents


class Answers(Protocol):
    """What only the model knows: how its answers read."""

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        """Code new answers, which these respondents gave."""

    def scores(self) -> pd.DataFrame:
        """Return each respondent's score for each answer."""


class FittingErrors(Protocol):
    """The errors in the coefficients of respondents who were each fitted alone."""

    @property
    def are_known(self) -> bool:
        """Whether most respondents gave enough answers to show how noisy those are."""

    def draw(self, rng: np.random.Generator) -> Array:
        """Return random errors of that size, as fitted respondents by coefficients."""


class RootLikelihoods(NamedTuple):
    """How well each fitted respondent's choices fit, against clicking at random."""

    rlh: Array
    rlh_at_random: Array
    is_near_random: Array
    near_random_by_chance: float  # the share of careful respondents who would be marked


class Seen(NamedTuple):
    """The rows of a fit: their labels, their respondents, and a code for each answer."""

    labels: pd.Index
    person: Array
    answer: Array


class Line(NamedTuple):
    """From utilities to the answers' own units: for each respondent, or for all."""

    origin: Any
    unit: Any


class Pooled(NamedTuple):
    """The fit of all respondents together."""

    coefficients: Array
    importance: Array
    line: Line | None = None


def check_units(units: str, is_affine: bool) -> None:
    """Refuse the answers' units where utilities are not a multiple of them."""
    check_option("units", units, ("scores", "response"))
    if units == "response" and not is_affine:
        raise ValueError(
            'units="response" needs ratings that were fitted with scale="metric". These utilities '
            "are in other units."
        )


def with_gaps(values: Array, is_fitted: Array) -> Array:
    """Spread the fitted respondents' rows among all respondents, with NaN for the others."""
    every = np.full((len(is_fitted), *values.shape[1:]), np.nan)
    every[is_fitted] = values
    return every


@dataclass(frozen=True)
class IndividualUtilities:
    """A row for each respondent, which is NaN for one who could not be fitted."""

    attributes: Attributes
    coefficients: Array  # the intercept last
    status: pd.Series
    weights: Array
    rsquared: Array
    comparable: Comparable
    pooled: Pooled
    answers: Answers
    formula: str
    scale: str
    groups: Hashable  # the column that names the respondents, if one does
    doubt: str | None  # why higher may not mean preferred
    notes: Sequence[str]
    line: Line | None = None
    is_affine: bool = False  # whether that line is exact
    has_none: bool = False  # whether they may choose nothing, whose utility is 0
    posterior: Posterior | None = None  # of hierarchical Bayes
    errors: FittingErrors | None = None  # without it
    choice_fit: RootLikelihoods | None = None
    fitted_to: Seen | None = None

    @property
    def people(self) -> pd.Index:
        return self.status.index

    @cached_property
    def fitted(self) -> Array:
        return ~np.isnan(self.coefficients[:, 0])

    @cached_property
    def known(self) -> Array:
        """The coefficients of the fitted respondents."""
        return self.coefficients[self.fitted]

    @cached_property
    def importance(self) -> Array:
        return self.attributes.importance(self.coefficients.T).T

    @property
    def voters(self) -> Array:
        """The draws by respondents by coefficients that shares are averaged over.

        Posterior means agree more than people do, and would exaggerate the leader's share.
        """
        return self.known[None] if self.posterior is None else self.posterior.voters

    def line_in(self, units: str) -> Line:
        """Return, as columns, what turns the fitted respondents' utilities into these units."""
        check_units(units, self.is_affine)
        if units == "scores" or self.line is None:
            return Line(0, 1)
        return Line(
            *(np.broadcast_to(own, len(self.fitted))[self.fitted, None] for own in self.line)
        )

    @property
    def guide(self) -> list[str]:
        return [LOGIT_GUIDE if self.scale == "logit" else UTILITY_GUIDE]

    def mass(self, weights: PerRow = None) -> Array:
        """Return the weights of the fitted respondents, summing to 1."""
        given = self.weights if weights is None else weights
        if isinstance(given, str):
            raise ValueError(
                "weights takes a value for each respondent, as in "
                f"data.groupby({self.people.name!r})[{given!r}].first()."
            )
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

    def require_posterior(self, what: str) -> Posterior:
        if self.posterior is None:
            raise ValueError(
                f"{what} comes from the model of the population, which respondents who are fitted "
                "alone do not have. Use individual(shrink=True)."
            )
        return self.posterior

    def require_choice_fit(self, what: str) -> RootLikelihoods:
        if self.choice_fit is None:
            raise ValueError(f"{what} describes the fit of choices. For ratings, see rsquared.")
        return self.choice_fit
