"""A multiple correspondence analysis in a file: its axes, and its map of the categories."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from ...aliases import Array, Data
from ...clusters.saved import SavedClusters
from ...report import Scene
from ...results.cloud import Basis, Cloud
from ...results.dimensions import axis_titles, by_dimension
from ...results.maps import MapOptions
from ...results.saved_maps import SavedInertias, cloud_from, stored_cloud
from ...storage import Contents
from ...storage.checks import ANY_LENGTH, checked_floats, checked_frame, checked_number
from ...validation import check_option
from . import interpretation, maps, variables
from .anonymity import is_of_one_individual
from .data import MCAData
from .fit import MOST_FOR_ALL_DIMENSIONS, MCAFit
from .individuals import Placement, Scorer, project_rows
from .saved_axes import placement_from, stored_axes

_NAME_OF_RATES = {"modified": "modified rate", "adjusted": "adjusted share"}


def contents(data: MCAData, fit: MCAFit, normalization: str | float) -> Contents:
    """Describe a fit, without any of its individuals."""
    axes = stored_axes(Scorer.of(data, fit).placement)
    is_kept = ~is_of_one_individual(data.questionnaire)
    active = stored_cloud(fit.categories, is_kept[data.categories.active])
    is_small = len(fit.standard) <= MOST_FOR_ALL_DIMENSIONS
    parts = {
        "axes": axes,
        "nobs": data.sampling.nobs,
        "normalization": normalization,
        "eigenvalues": fit.spectrum if is_small else fit.eigenvalues,
        "total_inertia": fit.total_inertia,
        "rates": {
            "modified": _if_defined(interpretation.modified_rates, data, fit) if is_small else None,
            "adjusted": _if_defined(interpretation.adjusted_shares, data, fit)
            if is_small
            else None,
        },
        "category_power": fit.powers.columns,
        "points": {"mass": active["mass"], "distance": active["distance"]},
        "supplementary_points": stored_cloud(fit.categories.supplementary),
        "discrimination": interpretation.discrimination(fit),
        "correlations": variables.loadings(data, fit),
        "supplementary_correlations": variables.supplementary_correlations(data, fit),
    }
    return Contents(SavedMCA.kind, parts)


def _if_defined(
    rates: Callable[[MCAData, MCAFit], pd.Series], data: MCAData, fit: MCAFit
) -> Array | None:
    """Return some corrected shares, or None where the fit refuses that correction."""
    try:
        return rates(data, fit).to_numpy()
    except ValueError:
        return None


def axes_of_clusters(placement: Placement) -> Contents:
    """Describe the axes on which the individuals were clustered."""
    return Contents(SavedMCAClusters.kind, stored_axes(placement))


class SavedMCA(SavedInertias):
    """A multiple correspondence analysis that `load` has read. Its map shows the categories.

    Attributes
    ----------
    categories, eigenvalues, singular_values, explained, total_inertia, discrimination
        As in `MCAResults`.
    nobs, n_dims, normalization
        Likewise.
    """

    kind = "mca"
    _special_options = ("show", "excluded", "rates")

    def __init__(self, parts: Mapping[str, Any]) -> None:
        placement = placement_from(parts["axes"])
        survey = placement.questionnaire
        n_dims = len(placement.basis.singular_values)
        super().__init__(parts, placement.basis.singular_values)
        self._placement = placement
        self._basis = Basis(
            placement.basis.singular_values, checked_number(parts["category_power"])
        )
        self._rates = _rates_from(parts["rates"])
        self._loadings = checked_frame(parts["correlations"], ANY_LENGTH, n_dims)
        self._supplementary_correlations = checked_frame(
            parts["supplementary_correlations"], ANY_LENGTH, n_dims
        )

        labels = survey.categories.index
        is_active = survey.categories.active
        supplementary = cloud_from(parts["supplementary_points"], labels[~is_active], self._basis)
        points = {**parts["points"], "standard": placement.standard}
        self.categories = cloud_from(points, labels[is_active], self._basis, supplementary)
        self.normalization = parts["normalization"]
        self.discrimination = checked_frame(
            parts["discrimination"], survey.n_questions, n_dims
        ).copy()

    @property
    def correlations(self) -> pd.DataFrame:
        """The axes' correlations with the linear, ordinal and supplementary numeric variables."""
        return pd.concat([self._loadings, self._supplementary_correlations])

    def project(self, new: Data, *, unseen: str = "raise") -> Cloud:
        """Place new individuals on the axes, as `MCAResults.project` does."""
        return project_rows(self._placement, new, unseen=unseen)

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        if view.show in ("both", "individuals"):
            raise ValueError(
                "A file holds no individuals, so its map shows only the categories. Leave out "
                "show=, and draw the coordinates that project() gives on the map's axes."
            )
        check_option("show", view.show or "categories", ("categories", "correlations"))
        check_option("excluded", view.excluded, (True, False))

        survey = self._placement.questionnaire
        titles = self._axis_titles(dims, view.rates)
        if view.show == "correlations":
            return maps.circle_of_correlations(
                self._loadings,
                self._supplementary_correlations,
                terms=survey.terms,
                categories=self.categories,
                dims=dims,
                titles=titles,
            )
        layout = Scene("Multiple correspondence analysis: categories", titles)
        maps.add_categories(
            layout, survey, self.categories, dims=dims, supplementary=True, excluded=view.excluded
        )
        layout.points += maps.arrows_of_correlations(
            self._loadings,
            self._supplementary_correlations,
            terms=survey.terms,
            categories=self.categories,
            basis=self._basis,
            dims=dims,
        )
        return layout

    def _axis_titles(self, dims: list[int], rates: str) -> list[str]:
        check_option("rates", rates, ("raw", *_NAME_OF_RATES))
        if rates == "raw":
            return axis_titles(self.explained, dims)
        if rates not in self._rates:
            raise ValueError(
                f"The file has no {_NAME_OF_RATES[rates]}s, as its summary has none. Leave out "
                "rates=."
            )
        return maps.titles_with_rates(self._rates[rates], dims)


def _rates_from(stored: Mapping[str, Any]) -> dict[str, pd.Series]:
    rates = {}
    for kind, name in _NAME_OF_RATES.items():
        if stored[kind] is not None:
            rates[kind] = by_dimension(checked_floats(stored[kind], ANY_LENGTH), name)
    return rates


class SavedMCAClusters(SavedClusters):
    """The clusters of an MCA's or an MFA's individuals, as `load` has read them."""

    kind = "mca-clusters"
    _noun = "individuals"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        placement = placement_from(parts["axes"])
        n_dims = len(placement.basis.singular_values)
        super().__init__(parts, partial(project_rows, placement), n_dims)
