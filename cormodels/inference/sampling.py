"""Who was sampled: the weights and their kind, the respondents, and the independent units.

Standard errors, tests and the bootstrap all rest on units that were sampled independently::

    the data have        one unit is                          there are
    PSUs or strata       a primary sampling unit              as many as have any weight
    respondents          a respondent, with all their rows    as many as have any weight
    sampling weights     a row, with its weight               as many as the rows
    frequency weights    one repetition of a row              as many as the weights sum to
    none of these        a row                                as many as the rows

No weights are the same as frequencies of 1, so the last two cases are one: a *simple* sample.
The first case is a *complex* sample, whose variances are in `first_stage`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..aliases import Array, Matrix
from ..notices import warn
from ..phrasing import listing, option, plural
from .first_stage import FirstStage
from .grouping import Grouping, membership, with_positions

WEIGHT_TYPES = ("frequency", "sampling")

# Survey weights show a fraction within a few rows, which spares a pass over all the others.
_WEIGHTS_TRIED_FIRST = 100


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
    incomplete_variables : frozenset
        The variables whose missing values made those rows incomplete.
    n_outside : int
        The number of rows that the user's ``subset=`` left out.
    weights : ndarray, (rows,), or None
        Each row's weight. It is 0 only where a model keeps such rows in order to predict for them.
    respondents : Grouping or None
        Who gave each row.
    first_stage : FirstStage or None
        The strata and the primary sampling units, if the user named either.
    """

    n_rows: int
    total_weight: float
    total_squared_weight: float
    is_weighted: bool = False
    has_whole_weights: bool = True
    weight_type: str | None = None
    n_incomplete: int = 0
    n_weightless: int = 0
    incomplete_variables: frozenset[Hashable] = frozenset()
    n_outside: int = 0
    weights: Array | None = None
    respondents: Grouping | None = None
    first_stage: FirstStage | None = None

    @classmethod
    def of(
        cls,
        n_rows: int,
        weights: Array | None = None,
        *,
        weight_type: str | None = None,
        respondents: Grouping | None = None,
        first_stage: FirstStage | None = None,
        n_incomplete: int = 0,
        n_weightless: int = 0,
        n_outside: int = 0,
    ) -> SamplingDesign:
        """Describe some rows, whose weights have been checked."""
        unweighted = cls(
            n_rows=n_rows,
            total_weight=n_rows,
            total_squared_weight=n_rows,
            weight_type=weight_type,
            n_incomplete=n_incomplete,
            n_weightless=n_weightless,
            n_outside=n_outside,
            respondents=respondents,
            first_stage=first_stage,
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
        # A chunk without a usable row still tells which PSUs were sampled.
        stages = [part.first_stage for part in parts if part.first_stage is not None]
        return cls(
            n_rows=sum(part.n_rows for part in parts),
            total_weight=sum(part.total_weight for part in parts),
            total_squared_weight=sum(part.total_squared_weight for part in parts),
            is_weighted=any(part.is_weighted for part in parts),
            has_whole_weights=all(part.has_whole_weights for part in parts),
            weight_type=parts[0].weight_type,
            n_incomplete=sum(part.n_incomplete for part in parts),
            n_weightless=sum(part.n_weightless for part in parts),
            incomplete_variables=frozenset().union(*(part.incomplete_variables for part in parts)),
            n_outside=sum(part.n_outside for part in parts),
            first_stage=FirstStage.concatenate(stages) if stages else None,
            weights=np.concatenate(weights) if weights else None,
            respondents=Grouping.concatenate(respondents) if respondents else None,
        )

    def sums_only(self) -> SamplingDesign:
        """Return the design without its arrays, whose memory would grow with every chunk."""
        return replace(self, weights=None, respondents=None, first_stage=None)

    # The weights

    @property
    def has_frequencies(self) -> bool:
        """Whether the weights count repeated rows. Whole numbers do, unless the user says not.

        Naming strata or PSUs says that the weights are a survey's.
        """
        if self.weight_type is not None:
            return self.weight_type == "frequency"
        if self.is_complex:
            return not self.is_weighted
        return self.has_whole_weights

    @property
    def has_sampling_weights(self) -> bool:
        """Whether the weights are a survey's, whose scale means nothing."""
        return not self.has_frequencies

    @property
    def is_weight_type_guessed(self) -> bool:
        """Whether there are weights, and only their values tell their kind."""
        return self.is_weighted and self.weight_type is None and not self.is_complex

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
        return self.respondents is None and self.has_frequencies and not self.is_complex

    @property
    def is_complex(self) -> bool:
        """Whether the user named strata or primary sampling units."""
        return self.first_stage is not None

    @property
    def unit_of_row(self) -> Array | None:
        """The unit that each row belongs to; None if no two rows share one."""
        if self.first_stage is not None:
            return None if self.first_stage.psus is None else self.first_stage.psu_of_row
        return None if self.respondents is None else self.respondents.codes

    def has_units(self, unit_of_row: Array) -> bool:
        """Whether some codes group the rows into this design's units, however they number them."""
        if self.unit_of_row is None:
            return False
        return np.array_equal(pd.factorize(self.unit_of_row)[0], pd.factorize(unit_of_row)[0])

    @cached_property
    def _psus_and_strata_in_use(self) -> tuple[int, int]:
        assert self.first_stage is not None
        return self.first_stage.count_in_use(self.weights)

    @property
    def n_units(self) -> int:
        """The number of independent units."""
        if self.is_complex:
            n_psus, _ = self._psus_and_strata_in_use
            return n_psus
        return self.nobs if self.respondents is None else self.n_respondents

    @property
    def df(self) -> int:
        """The design's degrees of freedom: the units less the strata, as in R's ``survey``."""
        if not self.is_complex:
            return self.n_units - 1
        n_psus, n_strata = self._psus_and_strata_in_use
        return n_psus - n_strata

    @property
    def small_sample_factor(self) -> float:
        """The n / (n - 1) that the meat of `sum_by_unit` lacks. A complex sample's has its own."""
        return 1.0 if self.is_complex else self.n_units / (self.n_units - 1)

    @property
    def unit_noun(self) -> str:
        """What a summary calls the units."""
        if self.first_stage is not None and self.first_stage.psus is not None:
            return "primary sampling units"
        return "observations" if self.respondents is None else "respondents"

    def sum_by_unit(self, influences: Iterable[Matrix]) -> Iterator[Matrix]:
        """Turn the rows' influences on some estimates into those of the independent units.

        `influences` yields consecutive blocks of rows by estimates, dense or sparse, in which each
        row has been multiplied by its weight. This yields blocks A such that the sum of A'A is the
        meat of a sandwich covariance, but for the `small_sample_factor`.

        In a complex sample the blocks are dense, and are centred within strata. Their rows are then
        no longer one for each unit.
        """
        if self.first_stage is not None:
            yield from self.first_stage.deviations(influences)
            return
        blocks = with_positions(influences)
        if self.respondents is not None:
            codes = self.respondents.codes
            n_groups = self.respondents.n_groups
            yield sum(membership(codes[rows], n_groups) @ block for rows, block in blocks)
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
        blocks = with_positions(influences)
        if self.is_complex or self.respondents is not None:
            by_unit = self.sum_by_unit(block * weights[rows, None] for rows, block in blocks)
            return np.sum([(block**2).sum(axis=0) for block in by_unit], axis=0)
        factors = weights if self.has_frequencies else weights**2
        return np.sum([factors[rows] @ block**2 for rows, block in blocks], axis=0)

    def draw_weights(self, rng: np.random.Generator) -> Array:
        """Draw the units with replacement, and return the row weights of that replicate."""
        weights = self.weights_or_ones
        if self.first_stage is not None:
            multipliers = self.first_stage.draw_multipliers(rng)
            return weights * multipliers[self.first_stage.psu_of_row]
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
        """Refuse an empty sample or an unusable design, and warn of rows that were dropped."""
        if self.n_outside and not (self.n_rows or self.n_incomplete or self.n_weightless):
            raise empty_subset_error(self.n_outside)
        if self.n_rows == 0:
            raise ValueError(f"No rows are left to analyse: {self._why_no_rows()}")
        if self.n_incomplete:
            warn("dropped-rows", self._note_on_dropped("row"))
        if self.first_stage is not None:
            self._check_design(self.first_stage)

    def _why_no_rows(self) -> str:
        if not (self.n_incomplete or self.n_weightless):
            return "the data have no rows. Check the file, and any filter that you applied."
        counts = (
            f"{self.n_incomplete:,} had missing values and {self.n_weightless:,} had zero weight."
        )
        if not self.n_incomplete:
            return f"{counts} Check the column of weights."
        return (
            f"{counts} Values are missing in {self._where_missing}. Leave a column out of the "
            "model if it is mostly empty."
        )

    def _check_design(self, first_stage: FirstStage) -> None:
        if self.respondents is not None:
            first_stage.check_respondents(self.respondents)
        first_stage.check_strata()
        if self.df < 1:
            raise ValueError(
                "No stratum has two primary sampling units among the rows that are analysed, which "
                "leaves errors and tests no degrees of freedom. Analyse more of the sample."
            )
        first_stage.warn_of_few_psus()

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
        if self.n_outside:
            notes.append(f"Left out {plural(self.n_outside, 'row')} outside the subset.")
        if self.n_incomplete:
            notes.append(self._note_on_dropped(noun))
        if self.n_weightless:
            notes.append(f"Left out {plural(self.n_weightless, noun)} of zero weight.")
        if self.is_complex:
            notes.append(self._note_on_design())
        elif self.has_sampling_weights:
            notes.append(self._note_on_sampling_weights(basis, noun))
        elif self.is_weighted:
            notes.append(self._note_on_frequencies(basis, noun))
        return notes

    def _note_on_design(self) -> str:
        n_psus, n_strata = self._psus_and_strata_in_use
        design = f"{n_psus:,} {self.unit_noun}"
        if n_strata > 1:
            design += f" in {n_strata:,} strata"
        note = (
            f"Standard errors and tests follow the sampling design, whose {design} give "
            f"{plural(self.df, 'degree')} of freedom."
        )
        if self.is_weighted:
            kind = "frequencies" if self.has_frequencies else "sampling weights"
            note += f" The weights are taken as {kind}."
        return note

    def _note_on_dropped(self, noun: str) -> str:
        rows = plural(self.n_incomplete, noun)
        return f"Dropped {rows} with missing values in {self._where_missing}."

    @property
    def _where_missing(self) -> str:
        # They are sorted, so that the text is the same however the rows were cut into chunks.
        return listing(sorted(self.incomplete_variables, key=str))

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
            basis = f"Standard errors and tests allow for them: they are linearised, with {units}."
        return f"The weights are {grounds}taken as sampling weights. " + basis


def empty_subset_error(n_rows: int) -> ValueError:
    """Make the error for a subset that no row belongs to."""
    return ValueError(
        option("subset") + f" keeps none of the {n_rows:,} rows. Check the spelling of its values, "
        "and that only text is in quotes."
    )


def _are_whole(values: Array) -> bool:
    return np.array_equal(values, np.rint(values))
