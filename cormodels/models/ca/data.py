"""A table with what is known of its sampling, which decides its tests and standard errors.

Any table can be mapped. But the textbook's chi-square test and standard errors take each count as
an independent observation, and many tables are not like that. `Provenance.dependence` says why not,
and `Provenance.units` finds what is independent instead, such as the respondents.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...inference.sampling import SamplingDesign
from ...notices import warn
from ...phrasing import option
from ...tables import Origin, Tally, Units
from ...tables.units import SampledPSUs
from ...validation import check_option
from .diagnostics import find_banner
from .layout import TableLayout
from .table import LabelledTable, is_doubled

# Rao and Scott's tests need the covariance of every pair of cells. Our judgement: at this size that
# matrix takes 50 MB, and seconds to decompose.
MOST_TESTED_CELLS = 2500

# Our judgement: a total under this many for each row or column is a sum of shares, and no count.
FEWEST_COUNTS_PER_POINT = 2


class CellDependence(Enum):
    """Why a table's cells are not independent counts. Each value is the clause that says so."""

    DOUBLED = "the table is doubled, so each answer is in two cells"
    REPEATED_RESPONDENTS = "one respondent can be counted in several cells"
    STACKED_TERMS = "several terms are stacked, so each observation is counted more than once"
    PERCENTAGES = "the cells are percentages, not counts"
    COMPLEX_SAMPLE = "the sample has strata or clusters, so the cells are not independent counts"
    SAMPLING_WEIGHTS = "the rows have sampling weights, so the cells are not counts"
    WEIGHTED_TABLE_ROWS = (
        "each row is a respondent with a sampling weight, so the cells are not counts"
    )
    FRACTIONS = "the cells are not whole numbers, so they are not counts"
    BANNER = "the table stacks several variables, so it counts people more than once"


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Where a table came from: a formula, one of our table builders, or somewhere unknown.

    Attributes
    ----------
    tally : Tally, optional
        What was counted from the raw rows, if the table came from a formula.
    labels : pair of Index, optional
        The labels of all the rows, and of all the columns, of the tally's table.
    origin : Origin, optional
        The mark that a builder such as `double` or `pick_any_table` left on the table.
    weight_type : {"frequency", "sampling"}, optional
        What the user said that the weights are.
    """

    tally: Tally | None = None
    labels: tuple[pd.Index, pd.Index] | None = None
    origin: Origin | None = None
    weight_type: str | None = None

    @property
    def sampling(self) -> SamplingDesign | None:
        """How the rows behind the table were sampled, if it was counted from a formula."""
        return None if self.tally is None else self.tally.sampling

    @property
    def has_respondents(self) -> bool:
        """Whether the rows behind the table were grouped by respondent."""
        return self.sampling is not None and self.sampling.respondents is not None

    @property
    def is_complex(self) -> bool:
        """Whether the rows behind the table were sampled in strata or in clusters."""
        return self.sampling is not None and self.sampling.is_complex

    def dependence(self, table: LabelledTable) -> CellDependence | None:
        """Say why the cells are not independent counts, if they are known not to be.

        Of several reasons the first is given. So `COMPLEX_SAMPLE` and `SAMPLING_WEIGHTS` mean that
        nobody is counted twice, which `CAData.needs_correction` relies on. A banner is only a
        guess, and comes last.
        """
        reason = self._why_counted_twice(table) or self._why_not_counts(table)
        if reason is None and self.tally is None and find_banner(table) is not None:
            return CellDependence.BANNER
        return reason

    def _why_counted_twice(self, table: LabelledTable) -> CellDependence | None:
        if self.origin == "doubled" or is_doubled(table) or is_doubled(table.T):
            return CellDependence.DOUBLED
        if self.has_respondents:
            return CellDependence.REPEATED_RESPONDENTS
        if self.origin is not None and self.origin.counts_twice(table.cells.sum()):
            return CellDependence.REPEATED_RESPONDENTS
        if _has_several_terms(table.index) or _has_several_terms(table.columns):
            return CellDependence.STACKED_TERMS
        return None

    def _why_not_counts(self, table: LabelledTable) -> CellDependence | None:
        if self.origin == "percentages":
            return CellDependence.PERCENTAGES
        if self.is_complex:
            return CellDependence.COMPLEX_SAMPLE
        if self.sampling is not None and self.sampling.has_sampling_weights:
            return CellDependence.SAMPLING_WEIGHTS
        if self.weight_type == "sampling":
            return CellDependence.WEIGHTED_TABLE_ROWS
        # Weights that the user calls frequencies are counts, even if they are fractions.
        if self.weight_type is None and not np.array_equal(table.cells, np.rint(table.cells)):
            return CellDependence.FRACTIONS
        return None

    def units(self, layout: TableLayout, resample: str | None = None) -> Units:
        """Return the known units, or else guess them with a warning, or refuse."""
        table = layout.active
        if not table.is_dense:
            raise ValueError(
                "Standard errors need every dimension, but only the first ones of a large sparse "
                "table are found. If it fits in memory, make the table dense, as in "
                "cm.CA(table.toarray())."
            )
        units = self.known_units(layout, resample)
        if units is not None:
            return units

        reason = self.dependence(table)
        assert reason is not None  # independent cells are their own known units
        _check_cells_can_stand_in(table.values, reason)
        _warn_of_cells_as_units(table.values, reason)
        return Units.of_cells(table.values)

    def known_units(self, layout: TableLayout, resample: str | None = None) -> Units | None:
        """Return the independent units behind the table, if they are sure or were named."""
        table = layout.active
        if self.is_complex:
            if resample is not None:
                raise ValueError(
                    option("resample", resample) + " would ignore the strata and the primary "
                    "sampling units. Leave it out, and the bootstrap follows the design."
                )
            return self._units_of_tally(table)

        weights = layout.rows.weights_of(table.index)
        if resample is not None:
            check_option("resample", resample, ("cells", "rows"))
        elif self._rows_are_respondents(table, weights):
            resample = "rows"

        if resample == "rows":
            sampling = SamplingDesign.of(len(weights), weights, weight_type=self.weight_type)
            return Units.of_table_rows(table.values, sampling)
        if resample == "cells" or self.dependence(table) is None:
            return Units.of_cells(table.values)
        return self._units_of_origin(table) or self._units_of_tally(table)

    def psus(self, layout: TableLayout) -> SampledPSUs | None:
        """Return what each PSU adds to the active table, if the sample is complex."""
        if not self.is_complex:
            return None
        units = self._units_of_tally(layout.active)
        assert isinstance(units, SampledPSUs), "the rows of a complex sample are always kept"
        return units

    def _rows_are_respondents(self, table: LabelledTable, weights: Array) -> bool:
        """Whether the table's rows have sampling weights, or hold doubled yes/no answers."""
        if self.weight_type == "sampling" and self.tally is None:
            return True
        if not is_doubled(table):
            return False
        answers = table.values / weights[:, None]
        return bool(np.isin(answers, (0, 1)).all())

    def _units_of_origin(self, table: LabelledTable) -> Units | None:
        """Return the respondents that a pick-any table remembers."""
        if self.origin is None:
            return None
        return self.origin.units_of(table.values, table.index, table.columns)

    def _units_of_tally(self, table: LabelledTable) -> Units | None:
        """Return the observations or respondents behind a formula, if its rows were kept."""
        tally = self.tally
        if tally is None or tally.rows is None or self.labels is None:
            return None
        units = Units.of_rows(
            tally.rows.codes,
            tally.sampling,
            heights=[len(term) for term in tally.terms],
            widths=[len(term) for term in tally.responses],
        )
        # These add up to the whole table, of which only the active part is wanted.
        all_rows, all_columns = self.labels
        active_rows = all_rows.get_indexer(table.index)
        active_columns = all_columns.get_indexer(table.columns)
        return units.select(active_rows, active_columns)


def _has_several_terms(labels: pd.Index) -> bool:
    return list(labels.names) == ["term", "level"] and labels.get_level_values(0).nunique() > 1


def _check_cells_can_stand_in(cells: Array, reason: CellDependence) -> None:
    """Refuse to take dependent cells as counts, unless the dependence may be only apparent.

    A banner is our guess, and fractions are often counts that someone has weighted.
    """
    if reason is CellDependence.BANNER:
        return
    if reason is not CellDependence.FRACTIONS:
        raise ValueError(
            f"The sampling errors of this table are unknown: {reason.value}. If you have the raw "
            'rows, fit them in memory with a formula, as in cm.ca("a ~ b", data). If each row of '
            'the table is one respondent, use bootstrap(resample="rows").'
        )
    total = cells.sum()
    if total < FEWEST_COUNTS_PER_POINT * max(cells.shape):
        raise ValueError(
            f"The cells sum to {total:.3g}, which is too little to be a sample size. Standard "
            "errors need counts, not proportions, so multiply the table by the number of "
            "respondents."
        )


def _warn_of_cells_as_units(cells: Array, reason: CellDependence) -> None:
    if reason is CellDependence.BANNER:
        warn(
            "dependent-cells",
            f"These errors take the cells as independent counts, but {reason.value}. So the errors "
            "may be wrong. For sound ones, analyse one variable at a time.",
        )
    else:
        warn(
            "fractional-counts",
            f"The cells are not whole numbers. Their total, {cells.sum():,.1f}, is taken as the "
            "sample size. If that is far from the number of observations, the errors and tests are "
            "wrong, so rescale the table to that number.",
        )


@dataclass(frozen=True)
class CAData:
    """A checked table, with what is known of how it was sampled.

    Attributes
    ----------
    layout : TableLayout
        The table, and the role of each row and column.
    provenance : Provenance
        Where it came from.
    formula : str, optional
        The formula that it was counted from.
    """

    layout: TableLayout
    provenance: Provenance
    formula: str | None = None

    @property
    def nobs(self) -> float:
        """The observations behind a formula, or else the total of the active table."""
        if self.provenance.sampling is not None:
            return self.provenance.sampling.nobs
        total = self.layout.total
        return int(total) if total % 1 == 0 else total

    @property
    def questions(self) -> Mapping[str, str]:
        """The text of each question by its name, where the data file held it."""
        tally = self.provenance.tally
        return {} if tally is None else tally.questions

    @cached_property
    def dependence(self) -> CellDependence | None:
        """Why the active cells are not independent counts. Finding out may read all of them."""
        return self.provenance.dependence(self.layout.active)

    @property
    def needs_correction(self) -> bool:
        """Whether the table is one cross-table of rows with sampling weights, strata or PSUs."""
        return self.dependence in (CellDependence.COMPLEX_SAMPLE, CellDependence.SAMPLING_WEIGHTS)

    @property
    def why_no_test(self) -> str | None:
        """Why there is no test of independence, as a clause; None if there is one."""
        sides = (self.layout.rows, self.layout.columns)
        if any(side.masses is not None for side in sides):
            return "the totals were rescaled, so the cells are no longer counts"
        if any(side.subset is not None for side in sides):
            return "only a subset of the table is analysed"
        if self.dependence is None:
            return None
        if self.needs_correction and self.layout.active.cells.size <= MOST_TESTED_CELLS:
            return None  # Rao and Scott's correction allows for the design
        return self.dependence.value

    @property
    def has_test(self) -> bool:
        """Whether independence can be tested, by Pearson's chi-square or by its correction."""
        return self.why_no_test is None
