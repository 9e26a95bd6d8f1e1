"""The clusters of a table's rows, marked by its columns."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy

from ...aliases import Array
from ...clusters import Clustered, Marks, of_counts, partition
from ...clusters.without_groups import ContinuousTable
from ...inference import group_test
from .data import CAData
from .fit import CAFit

_AS_COUNTS = "Rows weigh as their masses. Test values take the table's cells as counts."
_NOT_COUNTS = " These are too small to mark anything: if they are shares, multiply them by n."


def cluster(problem: CAData, fit: CAFit, n_clusters: int | None) -> Clustered:
    """Partition the rows, and describe each cluster by the columns that it has more of."""
    cloud, geometry = fit.rows.cloud, fit.solution.geometry
    found = partition(cloud.principal.to_numpy(), cloud.mass.to_numpy(), n_clusters)
    places, table = (found.labels, geometry.rows.subset), fit.layout.active
    members = scipy.sparse.csr_array(
        (np.ones(len(cloud)), places), (len(found.shares), len(table.index))
    )
    counts = members @ table.values
    counts = (counts if isinstance(counts, np.ndarray) else counts.toarray()).T
    sizes, every = counts.sum(axis=0), np.ones(len(counts), bool)
    scale, note = 1.0, _AS_COUNTS + _NOT_COUNTS * bool(sizes.sum() < 2 * len(counts))
    sampling = problem.provenance.sampling
    if sampling and sampling.has_sampling_weights:
        scale = sampling.effective_n / sampling.total_weight
        note = f"Test values use Kish's effective n = {sampling.effective_n:,.1f}."
    overall = counts.sum(axis=1) / sizes.sum()
    marks = Marks(
        table.columns,
        counts / sizes,
        overall,
        of_counts(scale * counts, scale * sizes),
        ~every,
        every,
    )
    return Clustered(
        noun="rows",
        cloud=cloud,
        explained=fit.explained,
        partition=found,
        marks=marks,
        notes=[note],
        questions=problem.questions,
        test_groups=partial(_test_groups, cloud.principal.to_numpy(), cloud.mass.to_numpy()),
    )


def _test_groups(points: Array, mass: Array, n_clusters: Sequence[int]) -> float:
    """Return the p-value of the clusters, against rows that lie along one gradient."""
    rows = group_test.rows_to_test(len(points))
    table = ContinuousTable(points[rows], mass[rows])
    return group_test.pvalue_of_groups(points[rows], mass[rows], table.simulate, n_clusters)
