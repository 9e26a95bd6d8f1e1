"""The record of a clustering, which a model fills in and `Clusters` shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..report import Document
from ..results.cloud import Cloud
from ..storage import Contents
from .description import Marks
from .partition import SAME_DECIMALS, Partition

_N_TYPICAL = 5  # members of each cluster, as FactoMineR's HCPC lists by default


@dataclass(frozen=True)
class Clustered:
    """The points of a fit, their partition, and what marks its clusters.

    Attributes
    ----------
    noun : str
        What the points are: "individuals" or "rows".
    cloud : Cloud
        The points, which were clustered in their principal coordinates.
    explained : Series
        Each dimension's share of the fit's inertia, whether or not it was kept.
    partition : Partition
        Each point's cluster, and the tree.
    marks : Marks
        How each cluster differs from the whole sample.
    notes : sequence of str
        The model's own remarks for the summary.
    questions : mapping
        The text of each question, by its name.
    test_groups : callable
        Takes the candidate numbers of clusters, and returns the p-value of "no groups". That is
        NaN where there is no test, and a note then says why.
    n_testable : int
        How many points that test could take: all, or one from each primary sampling unit.
    project : callable
        Places new individuals or rows on the axes that were clustered.
    stored_axes : callable
        Returns the kind of file that these clusters make, and those axes as plain values.
    are_axes_chosen : bool
        Whether the user said how many axes to cluster on.
    without_individuals : callable, optional
        If the points are people, it takes their names out of a summary that is to be saved.
    """

    noun: str
    cloud: Cloud
    explained: pd.Series
    partition: Partition
    marks: Marks
    notes: Sequence[str]
    questions: Mapping[str, str]
    test_groups: Callable[[Sequence[int]], float]
    n_testable: int
    project: Callable[..., Cloud]
    stored_axes: Callable[[], Contents]
    are_axes_chosen: bool
    without_individuals: Callable[[Document], Document] | None = None

    @cached_property
    def pvalue(self) -> float:
        """The p-value of "no groups". It takes a hundred clusterings, so it waits until asked."""
        return self.test_groups(self.partition.candidates)

    def typical_members(self, names: pd.Index) -> pd.DataFrame:
        """List the members that are nearest to each centre, by the cluster's name and rank."""
        points = self.cloud.principal
        labels = self.partition.labels
        distances = np.linalg.norm(points.to_numpy() - self.partition.centres[labels], axis=1)

        # Rounded, members at the same place are tied, and are then taken in the data's order.
        by_cluster = pd.Series(distances.round(SAME_DECIMALS)).groupby(labels)
        rows = by_cluster.nsmallest(_N_TYPICAL).index.get_level_values(-1)
        clusters = labels[rows]
        ranks = pd.Series(rows).groupby(clusters).cumcount() + 1

        index = pd.MultiIndex.from_arrays([names[clusters], ranks], names=["cluster", "rank"])
        columns = {"member": list(points.index[rows]), "distance": distances[rows]}
        return pd.DataFrame(columns, index=index)
