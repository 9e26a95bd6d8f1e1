"""A table with what is known of its sampling, which decides its tests and standard errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...inference.sampling import SamplingDesign
from ...notices import warn
from ...tables import Origin, Tally, Units
from ...validation import check_option
from .diagnostics import banner
from .layout import TableLayout
from .table import LabelledTable, is_doubled

MOST_TESTED_CELLS = 2500  # where a test needs the covariance of every pair of cells
_WEIGHTED = "the rows have sampling weights, so the cells are not counts"
BANNER = "the table stacks several variables, so it counts people more than once"
_FRACTIONAL = "the cells are not whole numbers, so they are not counts"


@dataclass(frozen=True)
class Provenance:
    """Where a table came from: the tally of a formula, the mark of a builder, or nothing known."""

    tally: Tally | None = None
    labels: tuple[pd.Index, pd.Index] | None = None
    origin: Origin | None = None
    weight_type: str | None = None

    @property
    def sampling(self) -> SamplingDesign | None:
        """How the rows behind the table were sampled, if it was counted from a formula."""
        return None if self.tally is None else self.tally.sampling

    def dependence(self, table: LabelledTable) -> str | None:
        """Say why the cells are not independent counts, if they are known not to be."""
        if self.origin == "doubled" or is_doubled(table) or is_doubled(table.T):
            return "the table is doubled, so each answer is in two cells"
        grouped = self.sampling and self.sampling.respondents
        if grouped or (self.origin and self.origin.counts_twice(table.cells.sum())):
            return "one respondent can be counted in several cells"
        if _is_stacked(table.index) or _is_stacked(table.columns):
            return "several terms are stacked, so each observation is counted more than once"
        if self.origin == "percentages":
            return "the cells are percentages, not counts"
        if self.sampling and self.sampling.has_sampling_weights:
            return _WEIGHTED
        if self.weight_type == "sampling":
            return "each row is a respondent with a sampling weight, so the cells are not counts"
        if self.weight_type is None and not np.array_equal(table.cells, np.rint(table.cells)):
            return _FRACTIONAL
        if self.tally is None and banner(table):
            return BANNER
        return None

    def known_units(self, layout: TableLayout, resample: str | None = None) -> Units | None:
        """Return the independent units behind the table, if they are sure or were named."""
        if resample is not None:
            check_option("resample", resample, ("cells", "rows"))
        table, weights = layout.active, layout.rows.weights_of(layout.active.index)
        values = table.values
        is_yes_no = is_doubled(table) and np.isin(values / weights[:, None], (0, 1)).all()
        is_sampled = self.weight_type == "sampling" and self.tally is None
        if resample == "rows" or (not resample and (is_yes_no or is_sampled)):
            of_rows = SamplingDesign.of(len(weights), weights, weight_type=self.weight_type)
            return Units.of_table_rows(values, of_rows)
        if resample == "cells" or self.dependence(table) is None:
            return Units.of_cells(values)
        known = self.origin.units_of(values, table.index, table.columns) if self.origin else None
        return known or self._from_rows(table)

    def units(self, layout: TableLayout, resample: str | None = None) -> Units:
        """Return the known units, or else guess them with a warning, or refuse."""
        if not layout.active.is_dense:
            raise ValueError("Sampling errors need every dimension, so the table must be dense.")
        if known := self.known_units(layout, resample):
            return known
        values, reason = layout.active.values, self.dependence(layout.active)
        if reason == BANNER:
            warn("UNCODED", f"These errors take the cells as independent counts, but {reason}.")
            return Units.of_cells(values)
        if reason != _FRACTIONAL:
            raise ValueError(
                f"The sampling errors of this table are unknown: {reason}. Fit the raw rows, in "
                "memory, with a formula; or, if each row of the table is one respondent, use "
                'bootstrap(resample="rows").'
            )
        if values.sum() < 2 * max(values.shape):
            raise ValueError(
                f"The cells sum to {values.sum():.3g}, which is no sample size. "
                "Give counts, not proportions."
            )
        warn(
            "UNCODED",
            f"The cells are not whole numbers. Their total, {values.sum():,.1f}, is taken as n.",
        )
        return Units.of_cells(values)

    def _from_rows(self, table: LabelledTable) -> Units | None:
        if self.tally is None or self.tally.rows is None or self.labels is None:
            return None
        heights, widths = [*map(len, self.tally.terms)], [*map(len, self.tally.responses)]
        units = Units.of_rows(
            self.tally.rows.codes, self.tally.sampling, heights=heights, widths=widths
        )
        down, across = self.labels
        return units.select(down.get_indexer(table.index), across.get_indexer(table.columns))


def _is_stacked(index: pd.Index) -> bool:
    return list(index.names) == ["term", "level"] and index.get_level_values(0).nunique() > 1


@dataclass(frozen=True)
class CAData:
    """A checked table, with what is known of how it was sampled."""

    layout: TableLayout
    provenance: Provenance
    formula: str | None = None

    @property
    def nobs(self) -> float:
        if self.provenance.sampling:
            return self.provenance.sampling.nobs
        return int(self.layout.total) if self.layout.total % 1 == 0 else self.layout.total

    @cached_property
    def no_test(self) -> str | None:
        """Why there is no chi-square test, if there is none."""
        sides = self.layout.rows, self.layout.columns
        if any(side.masses is not None for side in sides):
            return "the totals were rescaled, so the cells are no longer counts"
        if any(side.subset is not None for side in sides):
            return "only a subset of the table is analysed"
        reason = self.provenance.dependence(self.layout.active)
        is_small = self.layout.active.cells.size <= MOST_TESTED_CELLS
        return None if reason == _WEIGHTED and is_small else reason

    @property
    def questions(self) -> Mapping[str, str]:
        return self.provenance.tally.questions if self.provenance.tally else {}

    @property
    def is_weighted(self) -> bool:
        """Whether the table is one cross-table of rows with sampling weights."""
        return self.provenance.dependence(self.layout.active) == _WEIGHTED
