"""The clusters of a table's rows, marked by its columns."""

import numpy as np
import scipy

from ...clusters import Clustered, Marks, of_counts, partition
from .fit import Fit

_AS_COUNTS = "Rows weigh as their masses. Test values take the table's cells as counts."


def cluster(fit: Fit, n_clusters: int | None) -> Clustered:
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
    overall = counts.sum(axis=1) / sizes.sum()
    marks = Marks(table.columns, counts / sizes, overall, of_counts(counts, sizes), ~every, every)
    return Clustered("rows", cloud, fit.explained, found, marks, [_AS_COUNTS], {})
