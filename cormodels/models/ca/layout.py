"""The part that each row and column of a table plays: active, supplementary or left out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Labels, PerRow
from ...notices import warn
from ...phrasing import listing
from ...tables.arguments import aligned, as_weights, find_positions
from ...validation import check_option
from .geometry import MassesAndSubset
from .table import FILL_WITH_ZEROS, LabelledTable

# The roles of a point. It may only move to a later one: see `Roles.demote`.
ACTIVE = 0  # it shapes the axes
SUPPLEMENTARY = 1  # it is placed on axes that the active points made
LEFT_OUT = 2  # it is empty or incomplete, and is not on the map


@dataclass(frozen=True)
class Roles:
    """One side of the table: each point's role, and what the user set for that side.

    Attributes
    ----------
    noun : {"row", "column"}
        Which side of the user's table this is, however often the layout has been transposed.
    role : ndarray of shape (n_points,)
        `ACTIVE`, `SUPPLEMENTARY` or `LEFT_OUT`.
    subset : Index, optional
        The labels of the points that a subset CA analyses.
    masses : Series or "equal", optional
        What the totals of the active points are rescaled to, by label.
    weights : Series, optional
        What each point's cells were multiplied by, by label.
    """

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
        """Return the positions of the points that have a role."""
        return np.flatnonzero(self.role == role)

    def demote(self, points: Array, role: int) -> Self:
        """Give a role to some points, by position or by a mask. One that is left out stays so."""
        roles = self.role.copy()
        roles[points] = np.maximum(roles[points], role)
        return replace(self, role=roles)


@dataclass(frozen=True)
class TableLayout:
    """A table with its roles. Everything is written for rows; `T` gives the columns' view.

    Attributes
    ----------
    whole : LabelledTable
        Every row and column, whatever its role, after any weights.
    rows, columns : Roles
        The roles of its two sides.
    """

    whole: LabelledTable
    rows: Roles
    columns: Roles

    @classmethod
    def of(cls, whole: LabelledTable) -> Self:
        """Make every row and column active."""
        n_rows, n_columns = whole.values.shape
        rows = Roles("row", np.full(n_rows, ACTIVE))
        columns = Roles("column", np.full(n_columns, ACTIVE))
        return cls(whole, rows, columns)

    @property
    def T(self) -> TableLayout:
        return TableLayout(self.whole.T, self.columns, self.rows)

    @cached_property
    def active(self) -> LabelledTable:
        """The active rows by the active columns."""
        return self.whole.take(self.rows.having(ACTIVE), self.columns.having(ACTIVE))

    @cached_property
    def total(self) -> float:
        """The sum of the active cells."""
        return float(self.active.cells.sum())

    @property
    def supplementary(self) -> LabelledTable:
        """The supplementary rows by the active columns."""
        return self.whole.take(self.rows.having(SUPPLEMENTARY), self.columns.having(ACTIVE))

    @property
    def active_row_labels(self) -> pd.Index:
        """The same as ``active.index``, but without copying any cells."""
        return self.whole.index[self.rows.having(ACTIVE)]

    def weighted(self, weights: PerRow) -> Self:
        """Multiply each row by its weight, if there are any."""
        if weights is None:
            return self
        factors = as_weights(aligned(weights, self.whole.index, "weights"))
        rows = replace(self.rows, weights=pd.Series(factors, self.whole.index))
        return replace(self, whole=self.whole.with_rows_times(factors), rows=rows)

    def with_supplementary(self, rows: Labels, columns: Labels) -> Self:
        """Make these rows and columns supplementary, besides any that already are."""
        row_positions = find_positions(self.whole.index, rows, "supplementary_rows")
        column_positions = find_positions(self.whole.columns, columns, "supplementary_columns")
        return replace(
            self,
            rows=self.rows.demote(row_positions, SUPPLEMENTARY),
            columns=self.columns.demote(column_positions, SUPPLEMENTARY),
        )

    def with_subsets_and_masses(
        self,
        *,
        subset_rows: Labels,
        subset_columns: Labels,
        row_masses: PerRow,
        column_masses: PerRow,
    ) -> TableLayout:
        """Apply the arguments of `CA` that have these names."""
        layout = self.with_row_subset_and_masses(subset_rows, row_masses)
        return layout.T.with_row_subset_and_masses(subset_columns, column_masses).T

    def with_row_subset_and_masses(self, subset: Labels, masses: PerRow) -> Self:
        """Check a subset of the active rows, and masses for them, and keep both by label."""
        if masses is not None and self.columns.masses is not None:
            raise ValueError(
                "Set row_masses or column_masses, not both, since rescaling the totals of one side "
                "changes those of the other."
            )
        labels = self.active_row_labels
        noun = self.rows.noun
        if subset is not None:
            subset = labels[find_positions(labels, subset, f"subset_{noun}s")]
        if isinstance(masses, str):
            check_option(f"{noun}_masses", masses, ("equal",))
        elif masses is not None:
            masses = _masses_by_label(masses, labels, f"{noun}_masses")
        return replace(self, rows=replace(self.rows, subset=subset, masses=masses))

    def without_incomplete_rows(self) -> Self:
        """Leave out the rows of a dense table that have a missing cell, with a warning."""
        if not self.whole.is_dense:
            return self
        # Where a supplementary row meets a supplementary column, the cell is never read.
        is_read = np.logical_or.outer(self.rows.role == ACTIVE, self.columns.role == ACTIVE)
        is_gap = np.isnan(self.whole.values) & is_read
        is_incomplete = is_gap.any(axis=1) & (self.rows.role != LEFT_OUT)
        if not is_incomplete.any():
            return self
        labels = self.whole.index[is_incomplete]
        cause = f"Left out {self.rows.noun}s that have missing cells: {listing(labels)}."
        mend = "If an empty cell means a count of 0, keep them with " + FILL_WITH_ZEROS + "."
        warn("incomplete-points", cause, mend=mend, place=labels)
        return replace(self, rows=self.rows.demote(is_incomplete, LEFT_OUT))

    def without_empty_rows(self, where: str = "") -> Self:
        """Leave out the rows with nothing in the active columns, with a warning."""
        totals = self.whole.take_columns(self.columns.having(ACTIVE)).values.sum(axis=1)
        is_empty = (totals == 0) & (self.rows.role != LEFT_OUT)
        if not is_empty.any():
            return self
        labels = self.whole.index[is_empty]
        cause = (
            f"Left out {self.rows.noun}s that are all zero{where}: {listing(labels)}. They have no "
            "place on the map, and the other points are not affected."
        )
        warn("empty-points", cause, place=labels)
        return replace(self, rows=self.rows.demote(is_empty, LEFT_OUT))

    def checked(self) -> TableLayout:
        """Check the cells, and leave out the points that have nothing in them."""
        self.active.check_cells()
        self.supplementary.check_cells()
        self.T.supplementary.T.check_cells()  # turned back, so that an error calls a row a row

        layout: TableLayout = self.without_empty_rows()
        layout = layout.T.without_empty_rows().T
        # A supplementary row may have had all its counts in a column that has just been left out.
        layout = layout.without_empty_rows(" in the columns that remain")
        n_rows, n_columns = layout.active.values.shape
        if min(n_rows, n_columns) < 2:
            raise ValueError(
                "Correspondence analysis needs at least two active rows and two active columns "
                f"that are not empty, but the table has {n_rows} by {n_columns}. Supplementary "
                "ones do not count. Check that the whole table was read."
            )
        return layout

    def row_side(self) -> MassesAndSubset:
        """Return the rows' masses and subset, as arrays over the rows that are still active."""
        labels = self.active_row_labels
        return MassesAndSubset(masses=self._row_masses(labels), subset=self._row_subset(labels))

    def _row_masses(self, labels: pd.Index) -> Array | None:
        given = self.rows.masses
        if given is None:
            return None
        masses = np.ones(len(labels)) if isinstance(given, str) else given[labels].to_numpy()
        return masses / masses.sum()

    def _row_subset(self, labels: pd.Index) -> Array:
        if self.rows.subset is None:
            return np.arange(len(labels))
        is_chosen = labels.isin(self.rows.subset)
        if not is_chosen.any():
            raise ValueError(
                f"subset_{self.rows.noun}s holds no active point. Name at least one "
                f"{self.rows.noun} that is neither supplementary nor empty."
            )
        return np.flatnonzero(is_chosen)


def _masses_by_label(given: Any, labels: pd.Index, argument: str) -> pd.Series:
    """Read the user's masses: a positive number for each of the `labels`."""
    has_labels = isinstance(given, dict | pd.Series)
    if has_labels and labels.nlevels > pd.Series(given).index.nlevels:
        # The points are called (term, level), and the masses name the level alone.
        given = aligned(given, labels.get_level_values(-1), argument).to_numpy()

    values = as_weights(aligned(given, labels, argument), argument)
    masses = pd.Series(values, labels)
    if (masses == 0).any():
        raise ValueError(
            f"{argument} is 0 for {listing(labels[masses == 0])}. A mass must be above 0. To keep "
            "a point out of the axes, make it supplementary, and give masses for the others alone."
        )
    return masses
