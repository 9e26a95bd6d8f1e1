"""Clusters in a file: their centres and names, and the axes that place new points among them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Data
from ..report import Scene
from ..results.cloud import Cloud
from ..results.dimensions import by_dimension, with_dimensions
from ..results.maps import MapOptions
from ..results.saved_maps import SavedMap
from ..storage import Contents
from ..storage.checks import checked_floats, checked_labels, checked_number, checked_positions
from . import display
from .assignment import Assignment
from .clustered import Clustered

_MOST_POINTS = np.iinfo(np.int64).max


def contents(clustered: Clustered, names: pd.Index, nobs: float) -> Contents:
    """Describe the clusters, without the cluster of any one point."""
    partition = clustered.partition
    kind, axes = clustered.stored_axes()
    parts = {
        "axes": axes,
        "nobs": nobs,
        "names": names,
        "centres": partition.centres,
        "sizes": partition.sizes,
        "shares": partition.shares,
        "share_between": partition.explained,
        "shares_of_axes": clustered.explained.to_numpy()[: partition.n_dims],
    }
    return Contents(kind, parts)


class SavedClusters(SavedMap):
    """Clusters that `load` has read. Their map shows the centres.

    Attributes
    ----------
    sizes, shares, centers, explained, nobs
        As in `Clusters`.
    n_dims : int
        How many axes were clustered on.
    """

    _noun: str  # what the points are, as in `Clustered`

    def __init__(
        self, parts: Mapping[str, Any], project: Callable[..., Cloud], n_dims: int
    ) -> None:
        super().__init__(parts)
        names = checked_labels(parts["names"])
        centres = checked_floats(parts["centres"], len(names), n_dims)
        sizes = checked_positions(parts["sizes"], len(names), below=_MOST_POINTS)
        shares = checked_floats(parts["shares"], len(names))
        shares_of_axes = checked_floats(parts["shares_of_axes"], n_dims)
        self._assignment = Assignment(project, centres, names)
        self._shares_of_axes = by_dimension(shares_of_axes, "explained")

        self.n_dims = n_dims
        self.nobs = checked_number(parts["nobs"])
        self.sizes = pd.Series(sizes, index=names, name="size", copy=True)
        self.shares = pd.Series(shares, index=names, name="share", copy=True)
        self.centers = with_dimensions(centres, names)
        self.explained = checked_number(parts["share_between"])

    def predict(self, new: Data, *, unseen: str | None = None) -> pd.Series:
        """Assign new individuals or rows to the nearest centre, as `Clusters.predict` does."""
        return self._assignment.predict(new, unseen=unseen)

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return display.scene_of_centres(
            self.centers[dims], self.shares, noun=self._noun, explained=self._shares_of_axes
        )
