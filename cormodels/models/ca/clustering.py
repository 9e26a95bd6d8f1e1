"""The clusters of a table's rows, marked by its columns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...clusters import Clustered, Marks, count_deviates, partition
from ...clusters.axes import axes_to_cluster
from ...clusters.without_groups import ContinuousTable
from ...inference import group_test
from ...inference.domains import residual_df
from ...inference.sampling import SamplingDesign
from ...validation import check_count
from .association import design_test_values
from .data import FEWEST_COUNTS_PER_POINT, CAData
from .fit import CAFit, TableView, solve
from .new_points import project_points
from .saved import axes_of_clusters


def cluster(data: CAData, fit: CAFit, n_clusters: int | None, n_dims: int | None) -> Clustered:
    """Partition the rows, and describe each cluster by the columns that it has more of."""
    fit, notes = _on_axes(fit, n_dims)
    cloud = fit.rows.cloud
    points = cloud.principal.to_numpy()
    masses = cloud.mass.to_numpy()
    row_partition = partition(points, masses, n_clusters)

    counts = _counts_by_cluster(fit.rows, row_partition.labels, len(row_partition.shares))
    count_scale, note = _basis_of_test_values(counts, data.provenance.sampling)
    marks = _marks(counts, fit.layout.active.columns, count_scale)
    if data.provenance.is_complex:
        marks = _following_design(marks, data, fit.rows, row_partition.labels)
        note = (
            "A row with a larger mass, which is its share of the table, counts for more. Test "
            "values follow the sampling design."
        )
    return Clustered(
        noun="rows",
        cloud=cloud,
        explained=fit.explained,
        partition=row_partition,
        marks=marks,
        notes=[*notes, note],
        questions=data.questions,
        test_groups=partial(_test_groups, points, masses),
        n_testable=len(points),
        project=partial(project_points, fit.rows),
        stored_axes=partial(axes_of_clusters, fit),
        are_axes_chosen=n_dims is not None,
    )


def _on_axes(fit: CAFit, n_dims: int | None) -> tuple[CAFit, list[str]]:
    """Return the same fit with `n_dims` axes kept, and any note on them."""
    if n_dims is None:
        return fit, []
    check_count("n_dims", n_dims)
    if n_dims > fit.n_dims and not fit.layout.active.is_dense:  # only the kept axes were found
        wider = solve(
            fit.layout, n_dims=n_dims, distance=fit.distance, normalization=fit.normalization
        )
        # The user may have reversed some of the kept axes.
        cosines = (wider.solution.v[:, : fit.n_dims] * fit.solution.v[:, : fit.n_dims]).sum(axis=0)
        fit = wider.with_signs(np.where(cosines < 0, -1.0, 1.0))
    n_used, notes = axes_to_cluster(n_dims, fit.solution.singular_values)
    return replace(fit, n_dims=n_used), notes


def _following_design(marks: Marks, data: CAData, rows: TableView, labels: Array) -> Marks:
    """Replace the test values by those that rest on how the PSUs differ."""
    units = data.provenance.psus(rows.layout)
    assert units is not None
    assert data.provenance.sampling is not None
    cluster_of_row = np.full(units.shape[0], -1)  # which rows outside a subset keep
    cluster_of_row[rows.solution.geometry.rows.subset] = labels
    test_values = design_test_values(units, cluster_of_row, labels.max() + 1)
    return marks._replace(test_values=test_values.T, df=residual_df(data.provenance.sampling))


def _counts_by_cluster(rows: TableView, cluster_of_row: Array, n_clusters: int) -> Array:
    """Add up the rows of each cluster, into an array of shape (n_columns, n_clusters)."""
    table = rows.layout.active
    positions = rows.solution.geometry.rows.subset
    membership = scipy.sparse.csr_array(
        (np.ones(len(positions)), (cluster_of_row, positions)),
        shape=(n_clusters, len(table.index)),
    )
    counts = membership @ table.values
    if not isinstance(counts, np.ndarray):
        counts = counts.toarray()
    return counts.T


def _basis_of_test_values(counts: Array, sampling: SamplingDesign | None) -> tuple[float, str]:
    """Return what turns the cells into numbers of observations, and a note that says so."""
    if sampling is not None and sampling.has_sampling_weights:
        note = (
            "To allow for the sampling weights, test values take the sample size as Kish's "
            f"effective n = {sampling.effective_n:,.1f}."
        )
        return sampling.effective_n / sampling.total_weight, note

    note = (
        "A row with a larger mass, which is its share of the table, counts for more. Test values "
        "take the table's cells as counts."
    )
    n_columns = len(counts)
    if counts.sum() < FEWEST_COUNTS_PER_POINT * n_columns:
        note += (
            " The cells are too small for anything to stand out. If they are proportions, multiply "
            "them by the number of respondents, and fit again."
        )
    return 1.0, note


def _marks(counts: Array, columns: pd.Index, count_scale: float) -> Marks:
    """Compare each column's share of each cluster with its share of all the clusters."""
    cluster_totals = counts.sum(axis=0)
    return Marks(
        index=columns,
        inside=counts / cluster_totals,
        overall=counts.sum(axis=1) / cluster_totals.sum(),
        test_values=count_deviates(count_scale * counts, count_scale * cluster_totals),
        is_number=np.zeros(len(columns), dtype=bool),
        is_active=np.ones(len(columns), dtype=bool),
    )


def _test_groups(points: Array, masses: Array, n_clusters: Sequence[int]) -> float:
    """Return the p-value of the clusters, against rows that lie along one gradient."""
    rows = group_test.rows_to_test(len(points))
    without_groups = ContinuousTable(points[rows], masses[rows])
    return group_test.pvalue_of_groups(
        points[rows], masses[rows], without_groups.simulate, n_clusters
    )
