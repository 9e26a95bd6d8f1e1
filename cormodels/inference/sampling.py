"""Who was sampled: the weights and their kind, the respondents, and the independent units.

Standard errors, tests and the bootstrap all rest on units that were sampled independently::

    the data have        one unit is                          there are
    respondents          a respondent, with all their rows    as many as have any weight
    sampling weights     a row, with its weight               as many as the rows
    frequency weights    one repetition of a row              as many as the weights sum to
    none of these        a row                                as many as the rows

No weights are the same as frequencies of 1, so the last two cases are one: a *simple* sample.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix
from ..formula import Coded, Levels, Variable
from ..notices import warn
from ..phrasing import option, plural

WEIGHT_TYPES = ("frequency", "sampling")

# Survey weights show a fraction within a few rows, which spares a pass over all the others.
_WEIGHTS_TRIED_FIRST = 100


@dataclass(frozen=True, eq=False)
class Grouping:
    """Which group, such as which respondent, each row belongs to.

    Attributes
    ----------
    codes : ndarray, (rows,)
        Each row's group, from 0. It is -1 where that is missing, until such rows are dropped.
    levels : Levels
        The groups. One whose rows were all dropped stays here, so that results can report it.
    """

    codes: Array
    levels: Levels

    @classmethod
    def of(cls, column: Coded) -> Grouping:
        """Number the values that occur in a column, in their order."""
        variable, codes = column
        # The code -1 reads the last entry, so each look-up table has a spare one for it.
        occurs = np.zeros(len(variable.values) + 1, dtype=bool)
        occurs[codes] = True
        occurring = np.flatnonzero(occurs[:-1])
        numbers = np.full(len(occurs), -1, dtype=np.intp)
        numbers[occurring] = np.arange(len(occurring))
        return cls(numbers[codes], Levels((variable,), occurring[:, None]))

    @classmethod
    def concatenate(cls, parts: Sequence[Grouping]) -> Grouping:
        """Join the rows of chunks. Groups are matched by their labels, so one may span chunks."""
        if len(parts) == 1:
            return parts[0]
        levels = Levels.union([part.levels for part in parts])
        codes = [part.levels.within(levels)[part.codes] for part in parts]
        return cls(np.concatenate(codes), levels)

    @property
    def variable(self) -> Variable:
        """The column that names the groups."""
        return self.levels.variables[0]

    @property
    def n_groups(self) -> int:
        """The number of groups, including any that have no row left."""
        return len(self.levels)

    @property
    def labels(self) -> pd.Index:
        """The groups as the data name them, under the name of their column."""
        return self.levels.labels.rename(self.levels.name)

    def take(self, rows: Array | slice) -> Grouping:
        """Keep some of the rows, and all of the groups."""
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class SamplingDesign:
    """How the rows of a fit were sampled.

    The sums are always there, and add up over chunks. A fit to chunks keeps the arrays only if its
    errors need them, which those of a simple sample do not. For a choice model, a row is a task.

    Attributes
    ----------
    n_rows : int
        The number of rows that count: they are complete, and their weight is positive.
    total_weight, total_squared_weight : float
        The sums of w and of w² over those rows.
    is_weighted, has_whole_weights : bool
        Whether there are weights, and whether all are whole numbers.
    weight_type : {"frequency", "sampling"} or None
        The kind of weight, if the user said.
    n_incomplete, n_weightless : int
        The numbers of rows that do not count, for a missing value and for a weight of 0.
    weights : ndarray, (rows,), or None
        Each row's weight. It is 0 only where a model keeps such rows in order to predict for them.
    respondents : Grouping or None
        Who gave each row.
    """

    n_rows: int
    total_weight: float
    total_squared_weight: float
    is_weighted: bool = False
    has_whole_weights: bool = True
    weight_type: str | None = None
    n_incomplete: int = 0
    n_weightless: int = 0
    weights: Array | None = None
    respondents: Grouping | None = None

    @classmethod
    def of(
        cls,
        n_rows: int,
        weights: Array | None = None,
        *,
        weight_type: str | None = None,
        respondents: Grouping | None = None,
        n_incomplete: int = 0,
        n_weightless: int = 0,
    ) -> SamplingDesign:
        """Describe some rows, whose weights have been checked."""
        unweighted = cls(
            n_rows=n_rows,
            total_weight=n_rows,
            total_squared_weight=n_rows,
            weight_type=weight_type,
            n_incomplete=n_incomplete,
            n_weightless=n_weightless,
            respondents=respondents,
        )
        if weights is None:
            return unweighted
        return replace(
            unweighted,
            total_weight=float(weights.sum()),
            total_squared_weight=float(np.einsum("i,i", weights, weights)),
            is_weighted=True,
            has_whole_weights=_are_whole(weights[:_WEIGHTS_TRIED_FIRST]) and _are_whole(weights),
            weights=weights,
        )

    @classmethod
    def merge(cls, parts: Sequence[SamplingDesign]) -> SamplingDesign:
        """Add up the designs of several chunks, and join whatever arrays they have kept."""
        filled = [part for part in parts if part.n_rows]
        weights = [part.weights for part in filled if part.weights is not None]
        respondents = [part.respondents for part in filled if part.respondents is not None]
        return cls(
            n_rows=sum(part.n_rows for part in parts),
            total_weight=sum(part.total_weight for part in parts),
            total_squared_weight=sum(part.total_squared_weight for part in parts),
            is_weighted=any(part.is_weighted for part in parts),
            has_whole_weights=all(part.has_whole_weights for part in parts),
            weight_type=parts[0].weight_type,
            n_incomplete=sum(part.n_incomplete for part in parts),
            n_weightless=sum(part.n_weightless for part in parts),
            weights=np.concatenate(weights) if weights else None,
            respondents=Grouping.concatenate(respondents) if respondents else None,
        )

    def sums_only(self) -> SamplingDesign:
        """Return the design without its arrays, whose memory would grow with every chunk."""
        return replace(self, weights=None, respondents=None)

    # The weights

    @property
    def has_frequencies(self) -> bool:
        """Whether the weights count repeated rows. Whole numbers do, unless the user says not."""
        if self.weight_type is None:
            return self.has_whole_weights
        return self.weight_type == "frequency"

    @property
    def has_sampling_weights(self) -> bool:
        """Whether the weights are a survey's, whose scale means nothing."""
        return not self.has_frequencies

    @property
    def is_weight_type_guessed(self) -> bool:
        """Whether there are weights, and only their values tell their kind."""
        return self.is_weighted and self.weight_type is None

    @property
    def weights_or_ones(self) -> Array:
        """Each row's weight, which is 1 where there are none."""
        if not self.is_weighted:
            return np.ones(self.n_rows)
        assert self.weights is not None, "only the sums of the weights were kept"
        return self.weights

    @property
    def repetitions(self) -> Array:
        """The number of observations that each row stands for."""
        weights = self.weights_or_ones
        return weights if self.has_frequencies else np.ones(len(weights))

    # The size of the sample

    @property
    def nobs(self) -> int:
        """The number of observations: the sum of frequencies, or else the number of rows."""
        return round(self.total_weight) if self.has_frequencies else self.n_rows

    @property
    def effective_n(self) -> float:
        """The sum of frequencies, or Kish's effective size of sampling weights, (Σw)² / Σw²."""
        if self.has_frequencies:
            return self.total_weight
        return self.total_weight**2 / self.total_squared_weight

    @cached_property
    def counted_respondents(self) -> Array:
        """The codes of the respondents who have a row that counts."""
        if self.respondents is None:
            return np.empty(0, dtype=np.intp)
        return np.flatnonzero(np.bincount(self.respondents.codes, self.weights))

    @property
    def n_respondents(self) -> int:
        """The number of respondents who count; 0 if the data do not name any."""
        return len(self.counted_respondents)

    # The independent units

    @property
    def is_simple(self) -> bool:
        """Whether the observations are independent and weigh alike, as textbook formulas assume."""
        return self.respondents is None and self.has_frequencies

    @property
    def unit_of_row(self) -> Array | None:
        """The unit that each row belongs to; None if no two rows share one."""
        return None if self.respondents is None else self.respondents.codes

    @property
    def n_units(self) -> int:
        """The number of independent units."""
        return self.nobs if self.respondents is None else self.n_respondents

    @property
    def unit_noun(self) -> str:
        """What a summary calls the units."""
        return "observations" if self.respondents is None else "respondents"

    def sum_by_unit(self, influences: Iterable[Matrix]) -> Iterator[Matrix]:
        """Turn the rows' influences on some estimates into those of the independent units.

        `influences` yields consecutive blocks of rows by estimates, dense or sparse, in which each
        row has been multiplied by its weight. This yields blocks A such that the sum of A'A is the
        meat of a sandwich covariance. It has no small-sample factor, since models differ in theirs.
        """
        blocks = _with_positions(influences)
        if self.respondents is not None:
            codes = self.respondents.codes
            n_groups = self.respondents.n_groups
            yield sum(_membership(codes[rows], n_groups) @ block for rows, block in blocks)
        elif self.has_frequencies and self.weights is not None:
            # A row of influence w u is w units of influence u, whose squares sum to (w u)² / w.
            for rows, block in blocks:
                weights = self.weights[rows]
                scale = 1 / np.sqrt(np.where(weights > 0, weights, np.inf))
                yield block * scale[:, None]
        else:
            yield from influences

    def squares_by_unit(self, influences: Iterable[Array]) -> Array:
        """Return the diagonal of the meat of `sum_by_unit`, from influences not yet weighted.

        Where no rows share a unit, one product both weights and sums, which is several times
        quicker than weighting each block.
        """
        weights = self.weights_or_ones
        blocks = _with_positions(influences)
        if self.unit_of_row is not None:
            (of_units,) = self.sum_by_unit(block * weights[rows, None] for rows, block in blocks)
            return (of_units**2).sum(axis=0)
        factors = weights if self.has_frequencies else weights**2
        return np.sum([factors[rows] @ block**2 for rows, block in blocks], axis=0)

    def draw_weights(self, rng: np.random.Generator) -> Array:
        """Draw the units with replacement, and return the row weights of that replicate."""
        weights = self.weights_or_ones
        if self.respondents is not None:
            drawn = rng.choice(self.counted_respondents, self.n_respondents)
            times_drawn = np.bincount(drawn, minlength=self.respondents.n_groups)
            return weights * times_drawn[self.respondents.codes]
        if self.is_weighted and self.has_frequencies:
            total = weights.sum()
            return rng.multinomial(round(total), weights / total).astype(float)
        drawn = rng.integers(len(weights), size=len(weights))
        return weights * np.bincount(drawn, minlength=len(weights))

    # What the user is told

    def check_rows(self) -> None:
        """Refuse an empty sample, and warn of the rows that were dropped."""
        if self.n_rows == 0:
            raise ValueError(
                f"No rows are left to analyse: {self.n_incomplete:,} had missing values and "
                f"{self.n_weightless:,} had zero weight. Check the columns in the formula."
            )
        if self.n_incomplete:
            warn("dropped-rows", self._note_on_dropped("row"))

    def check_respondents(self) -> None:
        """Refuse a single respondent, since errors rest on how respondents differ."""
        if self.n_respondents == 1:
            raise ValueError(
                option("groups") + " names a single respondent. Leave it out to analyse one person."
            )

    def notes(self, basis: str | None = None, *, noun: str = "row") -> list[str]:
        """Account for the rows and their weights, for a summary.

        `basis` says what errors and tests rest on, if that is not the weights alone. `noun` is what
        the model calls a row.
        """
        notes = []
        if self.n_incomplete:
            notes.append(self._note_on_dropped(noun))
        if self.n_weightless:
            notes.append(f"Left out {plural(self.n_weightless, noun)} of zero weight.")
        if self.has_sampling_weights:
            notes.append(self._note_on_sampling_weights(basis, noun))
        elif self.is_weighted:
            notes.append(self._note_on_frequencies(basis, noun))
        return notes

    def _note_on_dropped(self, noun: str) -> str:
        return f"Dropped {plural(self.n_incomplete, noun)} with missing values."

    def _note_on_frequencies(self, basis: str | None, noun: str) -> str:
        grounds = "" if self.weight_type else "whole numbers, "
        note = (
            f"The weights are {grounds}taken as frequencies: the {self.n_rows:,} {noun}s stand for "
            f"n = {self.effective_n:,.10g}"
        )
        if basis:
            return note + ". " + basis
        return note + ", which tests use."

    def _note_on_sampling_weights(self, basis: str | None, noun: str) -> str:
        grounds = "" if self.weight_type else "not whole numbers, so they are "
        if not basis:
            units = f"each of the n = {self.n_rows:,} {noun}s as a unit"
            basis = f"Errors and tests are linearised, with {units}."
        return f"The weights are {grounds}taken as sampling weights. " + basis


def _are_whole(values: Array) -> bool:
    return np.array_equal(values, np.rint(values))


def _with_positions(blocks: Iterable[Matrix]) -> Iterator[tuple[slice, Matrix]]:
    """Yield each block of rows, after the positions that those rows have in the whole."""
    start = 0
    for block in blocks:
        stop = start + block.shape[0]
        yield slice(start, stop), block
        start = stop


def _membership(codes: Array, n_groups: int) -> Matrix:
    """Return the sparse matrix, groups by rows, that sums rows within their groups."""
    n_rows = len(codes)
    places = (codes, np.arange(n_rows))
    return scipy.sparse.csr_array((np.ones(n_rows), places), shape=(n_groups, n_rows))
