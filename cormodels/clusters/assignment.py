"""Assigning new individuals or rows to the nearest centre."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ..aliases import Array, Data
from ..linalg.partitions import nearest
from ..results.cloud import Cloud
from ..tables.source import empty_partition, is_dask


@dataclass(frozen=True)
class Assignment:
    """All that it takes to assign new points. A clustering gives it, and so does a saved file.

    Attributes
    ----------
    project : callable
        Places new individuals or rows on the axes that were clustered.
    centres : array of shape (n_clusters, n_dims)
        In principal coordinates.
    names : Index
        What the user calls each cluster.
    """

    project: Callable[..., Cloud]
    centres: Array
    names: pd.Index

    def predict(self, new: Data, *, unseen: str | None = None) -> pd.Series:
        """Return each row's cluster; lazily, for a Dask frame."""
        if is_dask(new):
            no_labels = pd.Series(self.names[:0], empty_partition(new).index, name="cluster")
            return new.map_partitions(self.predict, unseen=unseen, meta=no_labels)

        options = {}
        if unseen is not None:  # a CA's projection has no such option
            options["unseen"] = unseen
        points = self.project(new, **options).principal
        labels = nearest(points.to_numpy(), self.centres)
        return pd.Series(self.names[labels], index=points.index, name="cluster")
