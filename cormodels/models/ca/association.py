"""Whether some rows of a complex sample's table have more of a column than all the rows have."""

from collections.abc import Iterator

import numpy as np
import scipy

from ...aliases import Array
from ...inference.domains import dense_blocks
from ...linalg import outer, reciprocal
from ...tables.units import SampledPSUs


def design_test_values(units: SampledPSUs, group_of_row: Array, n_groups: int) -> Array:
    """Return t for each group of rows and each column: (n_groups, n_columns).

    Rows whose group is -1 are left out. With z marking a group and x a column, and g and p for
    their shares, the score is the table's sum of ``(z - g) (x - p)``. Its variance follows from
    each PSU's part of that sum.
    """
    n_rows, n_columns = units.shape
    rows = np.flatnonzero(group_of_row >= 0)
    membership = scipy.sparse.csr_array(
        (np.ones(len(rows)), (rows, group_of_row[rows])), shape=(n_rows, n_groups)
    )
    merging = scipy.sparse.kron(membership, scipy.sparse.identity(n_columns))
    merged_cells = scipy.sparse.csr_array(units.cells @ merging)
    table = merged_cells.sum(axis=0).reshape(n_groups, n_columns)
    g = table.sum(axis=1) / table.sum()
    p = table.sum(axis=0) / table.sum()

    def scores(tables: Array) -> Array:
        centred = tables - outer(tables.sum(axis=-1), p)
        return centred - outer(g, centred.sum(axis=-2))

    def influences() -> Iterator[Array]:
        for block in dense_blocks(merged_cells):
            yield scores(block.reshape(-1, *table.shape)).reshape(block.shape)

    deviations = units.first_stage.deviations_of_psus(influences())
    variances = np.sum([(block**2).sum(axis=0) for block in deviations], axis=0)
    return scores(table) * reciprocal(np.sqrt(variances)).reshape(table.shape)
