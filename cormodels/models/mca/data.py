"""What an MCA counted: its questions, their categories, and the Burt table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels, Term, factors_of
from ...inference.sampling import SamplingDesign
from ...tables import Indicator, Plan, Rows, Valued
from ...tables.coding import answered_share
from ...tables.moments import Moments
from ...tables.rows import kept_rows
from .burt import Burt
from .categories import Categories, Choice


@dataclass(frozen=True)
class Apart:
    """The rows as they were given, and the supplementary individuals among them."""

    index: pd.Index
    active: Array | slice
    supplementary: pd.DataFrame | None = None


@dataclass(frozen=True)
class MCAData:
    """The counts of the active terms, which come first, and of the supplementary ones."""

    formula: str | None
    plan: Plan
    missing: str
    terms: Sequence[Levels]
    categories: Categories
    burt: Burt
    moments: Moments | None
    sampling: SamplingDesign
    kept: Rows | None
    apart: Apart
    exclude: Choice
    pool: Choice
    notes: Sequence[str]
    sampled: Rows | None  # the rows that sampling weights need, even those of chunks
    questions: Mapping[str, str]

    @property
    def n_terms(self) -> int:
        """Q, the number of active questions."""
        return len(self.plan.terms)

    @property
    def has_gaps(self) -> bool:
        """Whether any missing answer is passive."""
        return any((levels < 0).any() for levels in self.categories.of_level)

    @property
    def is_complete(self) -> bool:
        """Whether every individual has exactly one active category in every question."""
        return not (self.has_gaps or self.categories.excluded.any())

    @property
    def is_restricted(self) -> bool:
        """Whether any variable is linear or ordinal."""
        return bool(self.categories.is_restricted.any())

    @property
    def count_of_unit_mass(self) -> float:
        """What turns a mass into a count. Sampling weights are scaled to a mean of 1."""
        return self.burt.total / self.n_terms * self.sampling.nobs / self.sampling.total_weight

    def shaped_axes(self, term: Term) -> bool:
        """Whether a term uses a column of an active one, as a crossed question's margins do."""
        used = {column for factor in factors_of(self.plan.terms) for column in factor.columns}
        return any(used.intersection(factor.columns) for factor in term.factors)

    def require_free(self, what: str) -> None:
        """Refuse what corrects for the inertia that free categories have by themselves."""
        if self.is_restricted:
            raise ValueError(
                f"{what} allows for each question's cross-table with itself, which a linear or "
                "ordinal variable does not have: it adds one dimension only. Use explained."
            )

    def require_complete(self, what: str) -> None:
        """Refuse what rests on the diagonal blocks of a complete Burt table."""
        self.require_free(what)
        if not self.is_complete:
            raise ValueError(
                f"{what} corrects for each question's cross-table with itself, which exclude= and "
                'missing="passive" alter. Use modified_rates, or fit without those options.'
            )

    @property
    def rows(self) -> Rows:
        return kept_rows(self.kept, "Call project() on each chunk, or fit a frame in memory.")

    @property
    def indicator(self) -> Indicator:
        """The indicator matrix of the active terms."""
        return self.rows.indicator(list(map(len, self.categories.of_level[: self.n_terms])))

    def standardized(self, numbers: Array) -> Array:
        """Scale the values of the linear terms as in the fit, with 0 for missing."""
        if not (count := len(self.plan.summed)) or self.moments is None:
            return np.empty((len(numbers), 0))
        centred = numbers[:, :count] - self.moments.mean[:count]
        return np.nan_to_num(centred / self.moments.deviation[:count], copy=False)

    @cached_property
    def valued(self) -> Valued:
        """The same, with the standardized values of the linear terms."""
        numbers = np.empty((len(self.rows), 0)) if self.rows.numbers is None else self.rows.numbers
        return Valued(self.indicator, self.categories.number_levels, self.standardized(numbers))

    @property
    def every_term(self) -> Valued:
        """The same for the supplementary terms too."""
        sizes = list(map(len, self.categories.of_level))
        return replace(self.valued, indicator=self.rows.indicator(sizes))

    @cached_property
    def answered(self) -> Array | int:
        """The number of active questions that each row answers."""
        if self.missing != "passive":
            return self.n_terms
        return self.n_terms * answered_share(self.terms[: self.n_terms], self.rows.codes)

    def row_masses(self) -> Array:
        return self.sampling.weights_or_ones * (self.answered * (self.n_terms / self.burt.total))
