"""The part that each row and column of a table plays: active, supplementary or left out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Labels, PerRow
from ...heuristics.totals import find_summaries, looks_like_percentages
from ...notices import warn
from ...phrasing import listing
from ...tables.arguments import aligned, as_weights, find_positions
from ...validation import check_option
from .geometry import Side
from .table import LabelledTable, is_doubled

ACTIVE, SUPPLEMENTARY, LEFT_OUT = range(3)


@dataclass(frozen=True)
class Roles:
    """One side of the table: each point's role, and any subset and masses that the user set."""

    noun: str
    role: Array
    subset: pd.Index | None = None
    masses: pd.Series | str | None = None
    weights: pd.Series | None = None

    def weights_of(self, labels: pd.Index) -> Array:
        """Return what these points' cells are multiplied by; 1 for a new point."""
        if self.weights is None:
            return np.ones(len(labels))
        return self.weights.reindex(labels, fill_value=1.0).to_numpy()

    def having(self, role: int) -> Array:
        return np.flatnonzero(self.role == role)

    def assign(self, points: Array, role: int) -> Self:
        roles = self.role.copy()
        roles[points] = np.maximum(roles[points], role)
        return replace(self, role=roles)


@dataclass(frozen=True)
class TableLayout:
    """A table with its roles. Everything is written for rows; `T` gives the columns' view."""

    whole: LabelledTable
    rows: Roles
    columns: Roles
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, whole: LabelledTable) -> Self:
        height, width = whole.values.shape
        return cls(whole, Roles("row", np.zeros(height)), Roles("column", np.zeros(width)))

    @property
    def T(self) -> TableLayout:
        return TableLayout(self.whole.T, self.columns, self.rows, self.notes)

    @cached_property
    def active(self) -> LabelledTable:
        return self.whole.take(self.rows.having(ACTIVE), self.columns.having(ACTIVE))

    @cached_property
    def total(self) -> float:
        return float(self.active.cells.sum())

    @property
    def supplementary(self) -> LabelledTable:
        return self.whole.take(self.rows.having(SUPPLEMENTARY), self.columns.having(ACTIVE))

    def weighted(self, weights: PerRow) -> Self:
        if weights is None:
            return self
        factors = as_weights(aligned(weights, self.whole.index, "weights"))
        rows = replace(self.rows, weights=pd.Series(factors, self.whole.index))
        return replace(self, whole=self.whole.times(factors), rows=rows)

    def with_supplementary(self, rows: Labels, columns: Labels) -> Self:
        i = find_positions(self.whole.index, rows, "supplementary_rows")
        j = find_positions(self.whole.columns, columns, "supplementary_columns")
        down, across = self.rows.assign(i, SUPPLEMENTARY), self.columns.assign(j, SUPPLEMENTARY)
        return replace(self, rows=down, columns=across)

    def restricted(self, subset: Labels, masses: PerRow) -> Self:
        """Set the rows' subset and masses."""
        labels, noun = self.whole.index[self.rows.having(ACTIVE)], self.rows.noun
        if masses is not None and self.columns.masses is not None:
            raise ValueError(
                "Set row_masses or column_masses, not both: rescaling one moves the other."
            )
        if subset is not None:
            subset = labels[find_positions(labels, subset, f"subset_{noun}s")]
        if isinstance(masses, str):
            check_option(f"{noun}_masses", masses, ("equal",))
        elif masses is not None:
            masses = _masses(masses, labels, f"{noun}_masses")
        return replace(self, rows=replace(self.rows, subset=subset, masses=masses))

    def without_incomplete_rows(self) -> Self:
        if not self.whole.is_dense:
            return self
        matters = np.logical_or.outer(self.rows.role == ACTIVE, self.columns.role == ACTIVE)
        gaps = np.isnan(self.whole.values) & matters
        return self._leave_out(gaps.any(axis=1), "have missing cells")

    def checked(self) -> TableLayout:
        """Check the cells, and leave out the points that have nothing in them."""
        for part in (self.active, self.supplementary, self.T.supplementary.T):
            part.check_cells()
        layout = self.without_empty_rows().T.without_empty_rows().T
        if min(shape := layout.active.values.shape) < 2:
            raise ValueError(
                "Correspondence analysis needs at least two active rows and two active columns "
                f"that are not empty, but the table has {shape[0]} by {shape[1]}."
            )
        return layout

    def without_empty_rows(self) -> Self:
        counted = self.whole.take(np.arange(len(self.whole.index)), self.columns.having(ACTIVE))
        return self._leave_out(counted.values.sum(axis=1) == 0, "are all zero")

    def _leave_out(self, rows: Array, reason: str) -> Self:
        rows = rows & (self.rows.role != LEFT_OUT)
        if not rows.any():
            return self
        note = warn(
            "UNCODED",
            f"Left out {self.rows.noun}s that {reason}: {listing(self.whole.index[rows])}.",
        )
        return replace(self, rows=self.rows.assign(rows, LEFT_OUT), notes=(*self.notes, note))

    def warned_of_summaries(self, origin: str | None) -> Self:
        """Warn of rows that seem to be no data: totals, bases and the like, or percentages."""
        table, noun, messages = self.active, self.rows.noun, []
        if not table.is_dense:
            return self
        totals, labelled = find_summaries(table.values, table.index, table.columns)
        if totals.any():
            messages.append(
                f"The {noun} {listing(table.index[totals])} is the sum of the others. If it is a "
                "total, drop it: it counts everything twice."
            )
        if labelled.any():
            messages.append(
                f"The {noun} {listing(table.index[labelled])} is analysed like any other. If it "
                "summarises the others, drop it or make it supplementary: it distorts the map."
            )
        cells = table.values[:, ~find_summaries(table.values.T, table.columns, table.index)[0]]
        if origin != "percentages" and not is_doubled(table) and looks_like_percentages(cells):
            messages.append(
                f"Every {noun} sums to about 100. If the cells are percentages, tests and standard "
                "errors do not hold: they need counts."
            )
        return replace(self, notes=(*self.notes, *(warn("UNCODED", text) for text in messages)))

    def side(self) -> Side:
        """Return the rows' masses and subset, among the active rows."""
        labels, given = self.whole.index[self.rows.having(ACTIVE)], self.rows.masses
        masses = None
        if given is not None:
            masses = np.ones(len(labels)) if isinstance(given, str) else given[labels].to_numpy()
            masses = masses / masses.sum()
        if self.rows.subset is None:
            return Side(masses, np.arange(len(labels)))
        if not (chosen := labels.isin(self.rows.subset)).any():
            raise ValueError(f"subset_{self.rows.noun}s holds no active point. Name at least one.")
        return Side(masses, np.flatnonzero(chosen))

    def match(self, new: Any) -> LabelledTable:
        """Check new rows, and line them up with the active columns."""
        flipped, noun = self.rows.noun == "column", self.columns.noun + "s"
        if isinstance(new, pd.Series):
            new = new.to_frame() if flipped else new.to_frame().T
        given = LabelledTable.of(new).T if flipped else LabelledTable.of(new)
        known, active = self.whole.columns, self.whole.columns[self.columns.having(ACTIVE)]
        if not hasattr(new, "columns"):
            if len(given.columns) not in (len(active), len(known)):
                raise ValueError(f"The new points need {len(active)} {noun}, as the fit had.")
            given = replace(given, columns=active if len(given.columns) == len(active) else known)
        if known.nlevels > given.columns.nlevels and known.get_level_values(-1).is_unique:
            known, active = known.get_level_values(-1), active.get_level_values(-1)
        if len(absent := active[~active.isin(list(given.columns))]):
            raise ValueError(
                f"The new points lack the {noun} {listing(absent)}. "
                "Add them, with zeros if need be."
            )
        if len(unknown := given.columns[~given.columns.isin(list(known))]):
            raise ValueError(f"The fit never saw the {noun} {listing(unknown)}. Drop them.")
        every = np.arange(len(given.index))
        unused = np.flatnonzero(given.columns.isin(list(known[self.columns.having(LEFT_OUT)])))
        if given.take(every, unused).cells.sum() > 0:
            warn(
                "UNCODED",
                f"Ignored the counts in {listing(given.columns[unused])}, which the fit left out.",
            )
        given = given.take(every, given.columns.get_indexer(active))
        (given.T if flipped else given).check_cells()
        if self.rows.weights is None and self.columns.weights is None:
            return given
        given = given.times(self.rows.weights_of(given.index))
        return given.T.times(self.columns.weights_of(given.columns)).T


def _masses(given: Any, labels: pd.Index, argument: str) -> pd.Series:
    if isinstance(given, dict | pd.Series) and labels.nlevels > pd.Series(given).index.nlevels:
        given = aligned(given, labels.get_level_values(-1), argument).to_numpy()
    masses = pd.Series(as_weights(aligned(given, labels, argument), argument), labels)
    if (masses == 0).any():
        raise ValueError(
            f"{argument} is 0 for {listing(labels[masses == 0])}. Make them supplementary."
        )
    return masses
