"""What is known of how a table was sampled, which decides its tests and standard errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...messages import check_option, warn
from ...tables import Origin, Tally, Units
from .layout import Layout
from .table import LabelledTable, is_doubled

_FRACTIONAL = "the cells are not whole numbers, so they are not counts"


@dataclass(frozen=True)
class Sampling:
    """A table's origin: the tally of a formula, the mark of a builder, or nothing known."""

    tally: Tally | None = None
    labels: tuple[pd.Index, pd.Index] | None = None
    origin: Origin | None = None

    def dependence(self, table: LabelledTable) -> str | None:
        """Say why the cells are not independent counts, if they are known not to be."""
        if self.origin == "doubled" or is_doubled(table) or is_doubled(table.T):
            return "the table is doubled, so each answer is in two cells"
        if self.origin == "pick-any" or (
            self.tally and self.tally.rows and self.tally.rows.group_levels
        ):
            return "one respondent can be counted in several cells"
        if _is_stacked(table.index) or _is_stacked(table.columns):
            return "several terms are stacked, so each observation is counted more than once"
        if self.tally and not self.tally.sample.whole:
            return "the rows have sampling weights, so the cells are not counts"
        if not np.array_equal(table.cells, np.rint(table.cells)):
            return _FRACTIONAL
        return None

    def units(
        self, layout: Layout, resample: str | None = None, quiet: bool = False
    ) -> Units | None:
        """Return the independent units behind the table. If `quiet`, None unless they are sure."""
        if resample is not None:
            check_option("resample", resample, ("cells", "rows"))
        table, weights = layout.active, layout.rows.weights_of(layout.active.index)
        values, reason = table.dense("Resampling"), self.dependence(table)
        is_yes_no = is_doubled(table) and np.isin(values / weights[:, None], (0, 1)).all()
        if resample == "rows" or (not resample and is_yes_no):
            return Units.of_table_rows(values, weights)
        if resample == "cells" or reason is None:
            return Units.of_cells(values)
        known = self.origin.units_of(values, table.index, table.columns) if self.origin else None
        known = known or self._from_rows(table)
        if known or quiet:
            return known
        if reason == _FRACTIONAL:
            if values.sum() < 2 * max(values.shape):
                raise ValueError(
                    f"The cells sum to {values.sum():.3g}, which is no sample size. Give counts, "
                    "not proportions."
                )
            warn(
                f"The cells are not whole numbers. Their total, {values.sum():,.1f}, is taken as n."
            )
            return Units.of_cells(values)
        raise ValueError(
            f"The sampling errors of this table are unknown: {reason}. Fit the raw rows, in "
            "memory, with a formula; or, if each row of the table is one respondent, use "
            'bootstrap(resample="rows").'
        )

    def _from_rows(self, table: LabelledTable) -> Units | None:
        if self.tally is None or self.tally.rows is None or self.labels is None:
            return None
        heights, widths = (
            list(map(len, side)) for side in (self.tally.terms, self.tally.responses)
        )
        units = Units.of_rows(self.tally.rows, heights, widths, self.tally.sample.whole)
        return units.select(
            self.labels[0].get_indexer(table.index), self.labels[1].get_indexer(table.columns)
        )


def _is_stacked(index: pd.Index) -> bool:
    return list(index.names) == ["term", "level"] and index.get_level_values(0).nunique() > 1
