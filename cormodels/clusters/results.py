"""The clusters of an MCA's individuals, or of a CA's rows."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Data
from ..linalg.partitions import nearest
from ..phrasing import listing, show, suggest
from ..report import Document, Drawing, Figure, Scene, drawing
from ..results.cloud import Cloud
from ..results.dimensions import with_dimensions
from ..results.mapped import Mapped, View
from ..tables.source import is_dask
from ..validation import check_option
from . import display
from .display import Clustered


class Clusters(Mapped):
    """Clusters on the kept axes, numbered from the largest, from MCA's or CA's ``cluster()``.

    Attributes
    ----------
    model, nobs
    labels : Series
        Each individual's or row's cluster.
    sizes, shares : Series
        Each cluster's number of them, and its share of their weight.
    centers : DataFrame
        Clusters by dimensions, in principal coordinates.
    explained : float
        The share of the kept axes' inertia that lies between clusters.
    test_values : DataFrame
        How far each cluster's share of a category, or mean of a number, is from the whole
        sample's, as a normal deviate. Those of active variables only describe the clusters.

    Notes
    -----
    Ward's tree of the principal coordinates is cut, and k-means consolidates the cut, as in
    FactoMineR's ``HCPC``. Nothing is random. Over 3,000 points are first put into as many small
    groups, which are the tree's leaves.

    References
    ----------
    Hennig, C. and Lin, C.-J. (2015). Flexible parametric bootstrap for testing homogeneity against
    clustering and assessing the number of clusters. *Statistics and Computing* 25, 821-833.
    """

    def __init__(
        self,
        model: object,
        nobs: float,
        found: Clustered,
        project: Callable[..., Cloud],
        names: pd.Index | None = None,
    ) -> None:
        self.model, self.nobs, self._found, self._project = model, nobs, found, project
        own = found.partition
        self._names = (
            pd.RangeIndex(1, len(own.shares) + 1, name="cluster") if names is None else names
        )
        self.labels = self._labelled(own.labels, found.cloud.mass.index)
        self.sizes = pd.Series(np.bincount(own.labels), self._names, name="size")
        self.shares = pd.Series(own.shares, self._names, name="share", copy=True)
        self.centers, self.explained = with_dimensions(own.centres, self._names), own.explained
        self.test_values = pd.DataFrame(
            found.marks.test_values, found.marks.index, self._names, copy=True
        )

    def _labelled(self, labels: np.ndarray, index: pd.Index) -> pd.Series:
        return pd.Series(self._names[labels], index, name="cluster")

    @property
    def pvalue(self) -> float:
        """The chance of clusters as tight as these, if the points formed one cloud without groups.

        Above 0.05 there is no sign of separate groups. It comes from 99 simulations with a fixed
        seed, so it is never under 0.01, and it is worked out when first asked for. It allows for a
        number of clusters that was suggested, but not for several that you tried.
        """
        return self._found.pvalue

    @property
    def typical(self) -> pd.DataFrame:
        """By ``(cluster, rank)``, the five ``member`` nearest to each centre, at a ``distance``."""
        return display.typical(self._found, self._names)

    def predict(self, new: Data, **options: Any) -> pd.Series:
        """Assign new individuals or rows to the nearest centre.

        Parameters
        ----------
        new : DataFrame
            As `MCAResults.project` or `CAResults.project_rows` takes it.
        **options
            The ``unseen`` of `MCAResults.project`.
        """
        if is_dask(new):
            return new.map_partitions(self.predict, **options, meta=self.labels.iloc[:0])
        points = self._project(new, **options).principal
        return self._labelled(
            nearest(points.to_numpy(), self._found.partition.centres), points.index
        )

    def rename(self, names: Mapping[Hashable, str]) -> Clusters:
        """Return the same clusters under names, for their labels, summary and plots.

        Parameters
        ----------
        names : dict
            The names of some or all of them, as in ``{1: "Regulars"}``.
        """
        if not isinstance(names, Mapping):
            raise ValueError('names must be a dict, as in {1: "Regulars"}.')
        if unknown := [old for old in names if old not in self._names]:
            raise ValueError(
                f"There is no cluster {show(unknown[0])}. {suggest(unknown[0], self._names)}"
            )
        new = pd.Index([names.get(old, old) for old in self._names], name="cluster")
        if new.has_duplicates:
            raise ValueError(
                f"Two clusters are called {listing(new[new.duplicated()])}. Rename one."
            )
        return Clusters(self.model, self.nobs, self._found, self._project, new)

    def plot(self, *, kind: str = "map", **options: Any) -> Figure:  # type: ignore[override]
        """Draw the clusters on the map, or the top of their tree.

        Parameters
        ----------
        kind : {"map", "tree"}
            The points in principal coordinates, or Ward's tree with its cut.
        **options
            The ``dims``, ``size``, ``flip``, ``labels`` and ``ax`` of `MCAResults.plot`; for the
            tree, ``ax``.
        """
        check_option("kind", kind, ("map", "tree"))
        if kind == "map":
            return super().plot(**options)
        if unknown := set(options) - {"ax"}:
            raise ValueError(
                f"{listing(unknown)} is for the map, and not for the tree. Leave it out."
            )
        return drawing.tree(
            *display.branches(self._found, self._names),
            display.titles(self._names),
            options.get("ax"),
        )

    @property
    def _n_axes(self) -> int:
        return self._found.partition.centres.shape[1]

    def _scene(self, dims: list[int], view: View) -> Scene:
        return display.scene(self._found, self._names, dims)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._found, self._names)

    def _drawings(self) -> list[Drawing]:
        return [
            self._map("The clusters, on the first axes."),
            Drawing(
                "A long stem marks a cluster that stands apart.", lambda: self.plot(kind="tree")
            ),
        ]
