"""A correspondence analysis in a file: its points, and the margins that place new ones.

The table's cells are not stored. The transition formula does not read them, so a loaded fit has a
blank table under the same labels, and projects by the very code of the fit that was saved.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...clusters.saved import SavedClusters
from ...report import Scene
from ...results.cloud import Cloud
from ...results.maps import MapOptions, hue_groups
from ...results.saved_maps import SavedInertias, cloud_from, stored_cloud, wordings_from
from ...storage import Contents
from ...storage.checks import (
    ANY_LENGTH,
    checked_floats,
    checked_labels,
    checked_number,
    checked_positions,
    checked_positive,
    checked_word,
)
from ...tables.arguments import aligned
from . import maps
from .data import CAData
from .fit import CAFit, TableView
from .geometry import Geometry, MassesAndSubset, Solution, Standardized
from .layout import ACTIVE, LEFT_OUT, SUPPLEMENTARY, Roles, TableLayout
from .new_points import project_points
from .table import LabelledTable

# Writing


def contents(data: CAData, fit: CAFit) -> Contents:
    """Describe a fit."""
    parts = {
        "axes": _stored_axes(fit),
        "nobs": data.nobs,
        "eigenvalues": fit.solution.singular_values**2,
        "total_inertia": fit.total_inertia,
        "table_total": fit.layout.total,
        "wordings": data.questions,
    }
    return Contents(SavedCA.kind, parts)


def axes_of_clusters(fit: CAFit) -> Contents:
    """Describe the axes on which the rows were clustered."""
    return Contents(SavedCAClusters.kind, _stored_axes(fit))


def _stored_axes(fit: CAFit) -> dict[str, Any]:
    return {
        "distance": fit.distance,
        "normalization": fit.normalization,
        "singular_values": fit.rows.basis.singular_values,
        "rows": _stored_side(fit.rows),
        "columns": _stored_side(fit.columns),
    }


def _stored_side(view: TableView) -> dict[str, Any]:
    roles = view.layout.rows
    chosen = view.solution.geometry.rows
    standardized = view.solution.standardized
    return {
        "labels": view.layout.whole.index,
        "supplementary": roles.having(SUPPLEMENTARY),
        "left_out": roles.having(LEFT_OUT),
        "weights": None if roles.weights is None else roles.weights.to_numpy(),
        "set_masses": chosen.masses,
        "factors": standardized.row_factors,
        "margin": standardized.row_margin,
        "analysed": chosen.subset,
        "points": stored_cloud(view.cloud),
        "supplementary_points": stored_cloud(view.cloud.supplementary),
    }


# Reading


class _StoredSide(NamedTuple):
    """The rows or the columns of a file, in the pieces that a fit is made of."""

    labels: pd.Index
    roles: Roles
    chosen: MassesAndSubset
    factors: Array
    margin: Array
    masses: Array
    vectors: Array  # the singular vectors


def _side_from(stored: Mapping[str, Any], noun: str, n_dims: int) -> _StoredSide:
    labels = checked_labels(stored["labels"])
    role = np.full(len(labels), ACTIVE)
    role[checked_positions(stored["supplementary"], ANY_LENGTH, below=len(labels))] = SUPPLEMENTARY
    role[checked_positions(stored["left_out"], ANY_LENGTH, below=len(labels))] = LEFT_OUT
    n_active = int(np.count_nonzero(role == ACTIVE))

    weights = None
    if stored["weights"] is not None:
        weights = pd.Series(checked_floats(stored["weights"], len(labels)), labels)
    set_masses = None
    if stored["set_masses"] is not None:
        set_masses = checked_positive(stored["set_masses"], n_active)

    analysed = checked_positions(stored["analysed"], ANY_LENGTH, below=n_active)
    masses = checked_positive(stored["points"]["mass"], len(analysed))
    standard = checked_floats(stored["points"]["standard"], len(analysed), n_dims)
    return _StoredSide(
        labels=labels,
        roles=Roles(noun, role, weights=weights),
        chosen=MassesAndSubset(set_masses, analysed),
        factors=checked_positive(stored["factors"], n_active),
        margin=checked_positive(stored["margin"], n_active),
        masses=masses,
        vectors=standard * np.sqrt(masses)[:, None],
    )


def _fit_without_cells(axes: Mapping[str, Any]) -> CAFit:
    """Make a fit that can place new points. Nothing that reads its cells may be asked of it."""
    singular_values = checked_positive(axes["singular_values"], ANY_LENGTH)
    n_dims = len(singular_values)
    rows = _side_from(axes["rows"], "row", n_dims)
    columns = _side_from(axes["columns"], "column", n_dims)

    blank = scipy.sparse.csr_array((len(rows.labels), len(columns.labels)))
    layout = TableLayout(
        LabelledTable(blank, rows.labels, columns.labels), rows.roles, columns.roles
    )
    standardized = Standardized(
        residuals=scipy.sparse.csr_array((len(rows.masses), len(columns.masses))),
        row_margin=rows.margin,
        column_margin=columns.margin,
        row_masses=rows.masses,
        column_masses=columns.masses,
        row_factors=rows.factors,
        column_factors=columns.factors,
    )
    distance = checked_word(axes["distance"], ("chi2", "euclidean"))
    solution = Solution(
        Geometry(rows.chosen, columns.chosen, distance),
        standardized,
        u=rows.vectors,
        singular_values=singular_values,
        v=columns.vectors,
    )
    return CAFit(
        layout=layout, solution=solution, n_dims=n_dims, normalization=axes["normalization"]
    )


def _cloud_of_side(stored: Mapping[str, Any], view: TableView) -> Cloud:
    supplementary_labels = view.layout.whole.index[view.layout.rows.having(SUPPLEMENTARY)]
    supplementary = cloud_from(stored["supplementary_points"], supplementary_labels, view.basis)
    return cloud_from(stored["points"], view.labels, view.basis, supplementary)


class SavedCA(SavedInertias):
    """A correspondence analysis that `load` has read.

    Attributes
    ----------
    rows, columns, singular_values, eigenvalues, explained, total_inertia
        As in `CAResults`.
    nobs, n_dims, distance, normalization
        Likewise.
    """

    kind = "ca"
    _special_options = ("show",)

    def __init__(self, parts: Mapping[str, Any]) -> None:
        axes = parts["axes"]
        fit = _fit_without_cells(axes)
        super().__init__(parts, fit.solution.singular_values)
        self._sides = fit.sides
        self._table_total = checked_number(parts["table_total"])
        self._wordings = wordings_from(parts["wordings"])

        self.distance = fit.distance
        self.normalization = fit.normalization
        self.rows = _cloud_of_side(axes["rows"], fit.rows)
        self.columns = _cloud_of_side(axes["columns"], fit.columns)

    def project_rows(self, new: Any) -> Cloud:
        """Place new rows on the map, as `CAResults.project_rows` does."""
        return project_points(self._sides["rows"], new)

    def project_columns(self, new: Any) -> Cloud:
        """Place new columns on the map, as `CAResults.project_columns` does."""
        return project_points(self._sides["columns"], new)

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return maps.scene(
            {"rows": self.rows, "columns": self.columns},
            dims,
            view,
            total=self._table_total,
            explained=self.explained,
            normalization=self.normalization,
            questions=self._wordings,
        )

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        if isinstance(hue, str):
            raise ValueError("On a loaded map, hue= takes a Series or a dict of the rows' values.")
        return hue_groups(aligned(hue, self._sides["rows"].labels, "hue"))


class SavedCAClusters(SavedClusters):
    """The clusters of a table's rows, as `load` has read them."""

    kind = "ca-clusters"
    _noun = "rows"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        fit = _fit_without_cells(parts["axes"])
        for side, view in fit.sides.items():
            _cloud_of_side(parts["axes"][side], view)  # which checks the rest of the side
        super().__init__(parts, partial(project_points, fit.rows), fit.n_dims)
