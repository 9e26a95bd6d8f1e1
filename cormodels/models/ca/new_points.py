"""Lining new rows up with the table of a fit, so that they can be projected on its axes.

It is written for rows. For new columns it is given the transposed layout.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...notices import warn
from ...phrasing import listing
from ...results.cloud import Cloud
from .fit import TableView
from .layout import ACTIVE, LEFT_OUT, Roles, TableLayout
from .table import LabelledTable


def project_points(view: TableView, new: Any) -> Cloud:
    """Place the user's new rows, or columns, on that side of a fit."""
    return view.project(line_up(new, view.layout))


def line_up(new: Any, layout: TableLayout) -> LabelledTable:
    """Check new rows, and return their cells in the active columns, weighted as in the fit."""
    are_columns = layout.rows.noun == "column"
    if isinstance(new, pd.Series):  # one point
        new = new.to_frame() if are_columns else new.to_frame().T
    points = LabelledTable.of(new)
    if are_columns:
        points = points.T

    if not hasattr(new, "columns"):  # an array, which has no labels
        points = _labelled_by_position(points, layout.whole.columns, layout.columns)
    points = _in_active_columns(points, layout.whole.columns, layout.columns)

    as_given = points.T if are_columns else points  # so that an error calls a row a row
    as_given.check_cells()
    return _weighted(points, layout.rows, layout.columns)


def _labelled_by_position(points: LabelledTable, known: pd.Index, roles: Roles) -> LabelledTable:
    """Label an array's columns, which may be the active ones or all the `known` ones."""
    active = known[roles.having(ACTIVE)]
    if len(points.columns) == len(active):
        return replace(points, columns=active)
    if len(points.columns) == len(known):
        return replace(points, columns=known)
    raise ValueError(f"The new points need {len(active)} {roles.noun}s, as the fit had.")


def _in_active_columns(points: LabelledTable, known: pd.Index, roles: Roles) -> LabelledTable:
    """Pick out the active columns by label, in the fit's order. All the others must be `known`."""
    # Columns called (term, level) may be named by their levels alone, where that is unambiguous.
    if known.nlevels > points.columns.nlevels and known.get_level_values(-1).is_unique:
        known = known.get_level_values(-1)
    active = known[roles.having(ACTIVE)]

    absent = active[~active.isin(list(points.columns))]
    if len(absent):
        raise ValueError(
            f"The new points lack the {roles.noun}s {listing(absent)}. "
            "Add them, with zeros if need be."
        )
    unknown = points.columns[~points.columns.isin(list(known))]
    if len(unknown):
        raise ValueError(
            f"The fit never saw the {roles.noun}s {listing(unknown)}, which the new points have. "
            "Check their spelling, or drop them from the new table."
        )

    _warn_of_ignored_counts(points, left_out=known[roles.having(LEFT_OUT)])
    return points.take_columns(points.columns.get_indexer(active))


def _warn_of_ignored_counts(points: LabelledTable, left_out: pd.Index) -> None:
    is_left_out = points.columns.isin(list(left_out))
    ignored = points.take_columns(np.flatnonzero(is_left_out))
    if ignored.cells.sum() > 0:
        warn(
            "ignored-counts",
            f"Ignored the counts in {listing(ignored.columns)}, which the fit left out. The new "
            "points are placed by their other counts.",
            place=ignored.columns,
        )


def _weighted(points: LabelledTable, rows: Roles, columns: Roles) -> LabelledTable:
    """Apply the fit's weights, so that an active point is projected on its own place."""
    if rows.weights is None and columns.weights is None:
        return points
    points = points.with_rows_times(rows.weights_of(points.index))
    return points.T.with_rows_times(columns.weights_of(points.columns)).T
