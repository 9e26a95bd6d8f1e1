"""The questions of a fit and their categories, without any count of the answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...aliases import Array
from ...formula import Levels, Term
from ...tables import IndicatorWithNumbers
from ...tables.imputed import GapMatrix
from .categories import Categories
from .imputer import Imputer, find_gaps
from .weights import ColumnWeights


@dataclass(frozen=True, kw_only=True)
class Questionnaire:
    """What it takes to code new rows, and to label a map. A fit gives it, and so does a saved file.

    Attributes
    ----------
    active_terms : sequence of Term
        What reads each question from a frame.
    terms, categories, missing, imputer, wordings, column_weights, count_of_unit_mass
        As in `MCAData`.
    means, deviations : ndarray, (linear terms,)
        What standardizes the active numbers.
    weights_column : label or None
        The column that the rows' weights came from.
    """

    active_terms: Sequence[Term]
    terms: Sequence[Levels]
    categories: Categories
    missing: str
    imputer: Imputer | None
    wordings: Mapping[str, str]
    column_weights: ColumnWeights
    count_of_unit_mass: float
    means: Array
    deviations: Array
    weights_column: Any

    @property
    def n_questions(self) -> int:
        """Q, the number of active terms."""
        return len(self.active_terms)

    @property
    def questions(self) -> Sequence[Levels]:
        """The levels of the active terms."""
        return self.terms[: self.n_questions]

    @property
    def n_linear(self) -> int:
        """The number of active terms that are numbers."""
        return len(self.means)

    def standardized(self, numbers: Array) -> Array:
        """Scale the values of the linear terms as in the fit, with 0 for missing."""
        centred = numbers[:, : self.n_linear] - self.means
        return np.nan_to_num(centred / self.deviations, copy=False)

    def completed(self, rows: IndicatorWithNumbers) -> IndicatorWithNumbers:
        """Fill the gaps of some rows, if the fit's were imputed."""
        if self.imputer is None:
            return rows
        return self.imputer.complete(rows, self.gaps_of(rows))

    def gaps_of(self, rows: IndicatorWithNumbers) -> GapMatrix:
        """Mark the answers of some rows that have no category."""
        return find_gaps(rows, self.categories.of_level[: self.n_questions])
