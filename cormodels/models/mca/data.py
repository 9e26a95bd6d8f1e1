"""What an MCA counted: its questions, their categories and weights, and the Burt table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels, Term, factors_of
from ...inference.sampling import SamplingDesign
from ...phrasing import option
from ...tables import Indicator, IndicatorWithNumbers, Plan, Rows
from ...tables.imputed import GapMatrix
from ...tables.moments import Moments
from ...tables.rows import kept_rows
from .burt import Burt
from .categories import NO_CATEGORY, Categories
from .imputer import Imputer
from .pooling import LevelChoice
from .questionnaire import Questionnaire
from .weights import ColumnWeights


@dataclass(frozen=True)
class GivenRows:
    """The rows as they were given, and the supplementary individuals among them."""

    index: pd.Index  # empty for chunks
    active: Array | slice  # which of them are not supplementary
    supplementary: pd.DataFrame | None = None


@dataclass(frozen=True, kw_only=True)
class MCAData:
    """The counts of the active terms, which come first, and of the supplementary ones.

    Attributes
    ----------
    formula, missing, exclude, pool
        As the user gave them.
    plan : Plan
        The terms. Its ``summed`` are the active numbers, and its ``numeric`` the supplementary.
    terms : sequence of Levels
        The levels that were counted for each term, other than the supplementary numbers.
    categories : Categories
        What those levels became after pooling, and which of them shape the axes.
    burt : Burt
        With every category free: the fit adds the scores of ordinal questions.
    moments : Moments or None
        The sums of the active numbers, and then of the supplementary ones.
    sampling : SamplingDesign
        The weights of the rows.
    rows_in_memory : Rows or None
        Each row's codes and numbers, if the data were in memory.
    weighted_rows : Rows or None
        The same under sampling weights, whose tests need even the rows of chunks.
    given : GivenRows
        The labels of the user's rows, and any supplementary individuals.
    wordings : mapping
        The text of each column's question, where the file had one.
    imputer : Imputer or None
        What fills the gaps, once a fit has imputed them. The Burt table is then the completed one.
    """

    formula: str | None
    missing: str
    exclude: LevelChoice
    pool: LevelChoice
    plan: Plan
    terms: Sequence[Levels]
    categories: Categories
    burt: Burt
    moments: Moments | None
    sampling: SamplingDesign
    rows_in_memory: Rows | None
    weighted_rows: Rows | None
    given: GivenRows
    wordings: Mapping[str, str]
    imputer: Imputer | None = None

    @property
    def column_weights(self) -> ColumnWeights:
        """What each column of the indicator table weighs."""
        return self.burt.weights

    @property
    def n_questions(self) -> int:
        """Q, the number of active terms. A formula wants ``column_weights.total`` instead."""
        return len(self.plan.terms)

    @property
    def questions(self) -> Sequence[Levels]:
        """The levels of the active terms."""
        return self.terms[: self.n_questions]

    @property
    def n_linear(self) -> int:
        """The number of active terms that are numbers."""
        return len(self.plan.summed)

    @property
    def has_gaps(self) -> bool:
        """Whether any missing answer is passive."""
        return self.missing == "passive" and self._lacks_categories

    @property
    def _lacks_categories(self) -> bool:
        return any((levels == NO_CATEGORY).any() for levels in self.categories.of_level)

    @property
    def is_complete(self) -> bool:
        """Whether every individual has exactly one active category in every question."""
        return not (self._lacks_categories or self.categories.excluded.any())

    @property
    def is_restricted(self) -> bool:
        """Whether any variable is linear or ordinal."""
        return bool(self.categories.is_restricted.any())

    @property
    def count_of_unit_mass(self) -> float:
        """What turns the mass of a column of weight 1 into a count.

        Sampling weights are scaled to a mean of 1.
        """
        table_total = self.burt.total / self.column_weights.total
        return table_total * self.sampling.nobs / self.sampling.total_weight

    def shaped_axes(self, term: Term) -> bool:
        """Whether a term uses a column of an active one, as a crossed question's margins do."""
        used: set[object] = set()
        for factor in factors_of(self.plan.terms):
            used.update(factor.columns)
        return any(used.intersection(factor.columns) for factor in term.factors)

    def require_free(self, what: str) -> None:
        """Refuse what corrects for the inertia that free categories have by themselves."""
        if self.is_restricted:
            raise ValueError(
                f"{what} is not defined for a model with linear() or ordinal() terms. It allows "
                "for each question's cross-table with itself, which such a term does not have. For "
                "the plain share of each axis, see the attribute explained."
            )

    def require_complete(self, what: str) -> None:
        """Refuse what rests on the diagonal blocks of a complete Burt table."""
        self.require_free(what)
        if not self.is_complete:
            instead = "modified_rates" if self.column_weights.are_equal else "explained"
            raise ValueError(
                f"{what} is not defined for this fit. It corrects for each question's cross-table "
                "with itself, which "
                + option("exclude")
                + " and "
                + option("missing", "impute" if self.missing == "impute" else "passive")
                + f" alter. See the attribute {instead} instead, or fit without those options."
            )

    def burt_of(self, burt_of_levels: Array, number_products: Array | None) -> Burt:
        """Make the Burt table of other counts of the same levels, such as a resample's."""
        return Burt.of(
            burt_of_levels, number_products, categories=self.categories, weights=self.column_weights
        )

    def burt_of_rows(self, rows: IndicatorWithNumbers, row_weights: Array) -> Burt:
        """Count the Burt table again, with the rows weighted as in a resample."""
        weights = self.counting_weights(row_weights)
        return self.rebalanced(self.burt_of(rows.indicator.gram(weights), rows.products(weights)))

    def rebalanced(self, burt: Burt) -> Burt:
        """Estimate again, from a new table, any weights that depend on the data. MCA has none."""
        return burt

    @property
    def notes_on_resampling(self) -> list[str]:
        """What a bootstrap's summary should say of `burt_of_rows`."""
        return []

    def averaged(self) -> Self:
        """Return the same data on the scale of MCA, whatever the questions' weights add up to."""
        if self.column_weights.are_averaged:
            return self
        weights = replace(self.column_weights, are_averaged=True)
        return replace(self, burt=self.burt.reweighed(weights))

    @cached_property
    def questionnaire(self) -> Questionnaire:
        """All that new rows need of these data."""
        means = np.empty(0)
        deviations = np.empty(0)
        if self.n_linear and self.moments is not None:
            means = self.moments.mean[: self.n_linear]
            deviations = self.moments.deviation[: self.n_linear]
        return Questionnaire(
            active_terms=self.plan.terms,
            terms=self.terms,
            categories=self.categories,
            missing=self.missing,
            imputer=self.imputer,
            wordings=self.wordings,
            column_weights=self.column_weights,
            count_of_unit_mass=self.count_of_unit_mass,
            means=means,
            deviations=deviations,
            weights_column=self.plan.sampling.weights,
        )

    def standardized(self, numbers: Array) -> Array:
        """Scale the values of the linear terms as in the fit, with 0 for missing."""
        return self.questionnaire.standardized(numbers)

    # The rest needs the rows, and is refused if only their counts were kept.

    @property
    def rows(self) -> Rows:
        """Each row's codes and numbers."""
        return kept_rows(
            self.rows_in_memory, "Call project() on each chunk, or fit a frame in memory."
        )

    def with_weighted_rows(self) -> Self:
        """Return the same data, with the rows that were kept for their sampling weights."""
        return replace(self, rows_in_memory=self.weighted_rows)

    @property
    def indicator(self) -> Indicator:
        """The indicator matrix of the questions' levels."""
        return self.rows.indicator(self.categories.n_levels_by_term[: self.n_questions])

    @cached_property
    def _as_given(self) -> IndicatorWithNumbers:
        numbers = self.rows.numbers
        if numbers is None:
            numbers = np.empty((len(self.rows), 0))
        return IndicatorWithNumbers(
            self.indicator, self.categories.number_levels, self.standardized(numbers)
        )

    @cached_property
    def with_numbers(self) -> IndicatorWithNumbers:
        """The same, with the standardized values of the linear terms, and any imputed fractions."""
        return self.completed(self._as_given)

    @property
    def every_term_as_given(self) -> IndicatorWithNumbers:
        """The matrix of the supplementary terms too, with no gap filled."""
        indicator = self.rows.indicator(self.categories.n_levels_by_term)
        return replace(self._as_given, indicator=indicator)

    @cached_property
    def every_term(self) -> IndicatorWithNumbers:
        """The same, with any imputed fractions."""
        return self.completed(self.every_term_as_given)

    def completed(self, rows: IndicatorWithNumbers) -> IndicatorWithNumbers:
        """Fill the gaps of some rows, if the fit's were imputed."""
        return self.questionnaire.completed(rows)

    def gaps_of(self, rows: IndicatorWithNumbers) -> GapMatrix:
        """Mark the answers of some rows that have no category."""
        return self.questionnaire.gaps_of(rows)

    @cached_property
    def n_gaps_by_row(self) -> Array:
        """How many answers of each row have no category."""
        return np.sum(self.gaps_of(self._as_given).is_gap, axis=0)

    @cached_property
    def row_totals(self) -> Array | float:
        """The weight of the questions that each row answers; one number if that is the same."""
        weights = self.column_weights
        if self.missing != "passive":
            return weights.total
        return weights.total * weights.answered_share(self.questions, self.rows.codes)

    def row_totals_at(self, positions: Array) -> Array:
        """Return the totals of some rows."""
        return np.broadcast_to(self.row_totals, len(self.rows))[positions]

    def row_masses(self) -> Array:
        """Return each individual's share of the weighted indicator table."""
        mass_of_unit = self.column_weights.total / self.burt.total
        return self.sampling.weights_or_ones * (self.row_totals * mass_of_unit)

    def counting_weights(self, row_weights: Array) -> Array:
        """Return the weights with which rows enter a Burt table.

        Correspondence analysis divides each row's products by its total, so a row with passive
        gaps counts for more in each of the pairs that it has left.
        """
        return row_weights * (self.column_weights.total / self.row_totals)
