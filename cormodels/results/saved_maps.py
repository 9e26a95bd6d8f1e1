"""What the saved results that have a map share: their clouds, and their eigenvalues."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..report import Drawing
from ..storage.checks import ANY_LENGTH, checked_floats, checked_number, checked_positive
from .base import ResultsWithScree
from .cloud import Basis, Cloud
from .dimensions import by_dimension
from .maps import ResultsWithMap
from .saved import SavedResults


def stored_cloud(cloud: Cloud, kept: Array | slice = slice(None)) -> dict[str, Array]:
    """Describe a cloud's points, or those that are `kept`, without their labels."""
    return {
        "standard": cloud.standard.to_numpy()[kept],
        "mass": cloud.mass.to_numpy()[kept],
        "distance": cloud.distance.to_numpy()[kept],
    }


def cloud_from(
    stored: Mapping[str, Any], labels: pd.Index, basis: Basis, supplementary: Cloud | None = None
) -> Cloud:
    """Make the cloud that `stored_cloud` described."""
    n_points = len(labels)
    return Cloud(
        _basis=basis,
        _index=labels,
        _standard=checked_floats(stored["standard"], n_points, len(basis.singular_values)),
        _mass=checked_floats(stored["mass"], n_points),
        _squared_distances_or_maker=checked_floats(stored["distance"], n_points) ** 2,
        _supplementary=supplementary,
    )


def wordings_from(stored: Mapping[str, str]) -> dict[str, str]:
    """Return the text of each question, by its name."""
    return {name: str(text) for name, text in stored.items()}


class SavedMap(SavedResults, ResultsWithMap):
    """Loaded results that can be drawn. A subclass writes `_scene`, and sets `n_dims`."""

    n_dims: int

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _drawings(self) -> list[Drawing]:
        return [self._map("The map that was saved.")]

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        raise ValueError(
            "hue= colours the fitted individuals, which a file does not hold. Leave it out."
        )


class SavedInertias(SavedMap, ResultsWithScree):
    """Loaded results whose dimensions share out an inertia."""

    def __init__(self, parts: Mapping[str, Any], kept_singular_values: Array) -> None:
        super().__init__(parts)
        eigenvalues = checked_positive(parts["eigenvalues"], ANY_LENGTH)
        n_dims = len(kept_singular_values)
        is_in_range = 1 <= n_dims <= len(eigenvalues)
        if not is_in_range or not np.allclose(eigenvalues[:n_dims], kept_singular_values**2):
            raise ValueError("the kept dimensions do not match the eigenvalues")
        self.n_dims = n_dims
        self.nobs = checked_number(parts["nobs"])
        self.total_inertia = checked_number(parts["total_inertia"])
        self.eigenvalues = by_dimension(eigenvalues, "eigenvalue")
        self.singular_values = by_dimension(np.sqrt(eigenvalues), "singular value")
        self.explained = by_dimension(eigenvalues / self.total_inertia, "explained")

    def _explained(self) -> pd.Series:
        return self.explained
