"""How clusters are summarised and drawn.

Throughout, `names` holds each cluster's number from 1, or the name that the user gave it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..inference import group_test
from ..inference.domains import critical_value
from ..phrasing import Wording, plural
from ..report import Document, Lines, Points, Scene, Table, label_text
from ..results.dimensions import axis_titles, with_dimension_headings, with_dimensions
from ..results.display import layer_of_cloud
from .clustered import Clustered
from .description import Marks
from .partition import MOST_CLUSTERS, MOST_LEAVES, MOST_SUGGESTED, Partition, inertia_ratios

_NOTABLE_TEST_VALUE = 1.96  # the two-sided 5% point of the normal

# These are our judgement of what fits a summary of 78 characters' width, or a figure.
_MOST_MARKS = 8  # in one cluster's table
_MOST_MARKS_OF_EACH_USE = 6  # if it has both descriptive values and tests
_MOST_CENTRE_COLUMNS = 4
_MEMBERS_WIDTH = 56  # characters
_MOST_LABELLED = 100  # points; of more, only the centres are labelled
_CENTRE_AREA = 130  # square points
_DRAWN_LEAVES = 40

_FEW_AXES = 3  # our judgement: under so many, the fit probably kept the default meant for a map
_TRUNK = -1  # in place of a cluster, for the part of the tree above the cut

_TYPICAL_TITLE = "Most typical members"
_TEST_VALUES_FOOTNOTE = (
    "A test value says how far a cluster is from the whole sample, in standard errors. For the "
    "answers or counts that the clusters were made from, it only describes. For a supplementary "
    "variable it is a test, and by chance one in twenty is beyond {}."
)
_SUGGESTED_NOTE = (
    f"The number of clusters was chosen for you. Of those from 3 to {MOST_SUGGESTED}, it gives the "
    "largest relative fall in the inertia within clusters, compared with one cluster fewer. The "
    "test of groups does not say that this number is the right one, so compare others with "
    + Wording("n_clusters=", "--clusters N")
    + "."
)
_FEW_AXES_NOTE = (
    "Only the kept axes count, so differences on later axes do not shape the clusters. To cluster "
    "on more, use " + Wording("cluster(n_dims=5)", "--n-dims 5") + "."
)


def titles(names: pd.Index) -> list[str]:
    """Write the clusters' names, or their numbers as "Cluster 1", "Cluster 2", ..."""
    return [name if isinstance(name, str) else f"Cluster {name}" for name in names]


def document(clustered: Clustered, names: pd.Index) -> Document:
    """Write the summary."""
    partition = clustered.partition
    tables = [_sizes_and_centres(partition, names)]
    for cluster, title in enumerate(titles(names)):
        tables += _marks_tables(clustered.marks, cluster, title)
    tables.append(_typical_table(clustered.typical_members(names)))
    tables.append(_cuts_table(partition))

    summary = Document(
        title=f"Clusters of {clustered.noun.capitalize()}",
        header=_header(clustered),
        tables=tables,
        notes=_notes(clustered),
        extra=_tables_for_exports(clustered, names),
        guide=["Name each cluster from what it has more of than the whole sample."],
        footnotes=_footnotes(clustered),
        warnings=group_test.notices_on_groups(clustered.pvalue, "clusters", clustered.noun),
    )
    return summary.with_questions(clustered.questions)


def without_typical_members(summary: Document) -> Document:
    """Return the summary without the one table that names members."""
    tables = [table for table in summary.tables if table.title != _TYPICAL_TITLE]
    return replace(summary, tables=tables)


def _footnotes(clustered: Clustered) -> list[str]:
    footnotes = []
    if not np.isnan(clustered.pvalue):
        footnotes.append(group_test.explanation(clustered.n_testable, clustered.noun))
    df = clustered.marks.df
    threshold = "2"
    if df is not None:
        threshold = (
            f"{critical_value(df):.2f}, since they are t on {plural(df, 'degree')} of freedom"
        )
    return [*footnotes, _TEST_VALUES_FOOTNOTE.format(threshold)]


def _header(clustered: Clustered) -> list[tuple[str, str]]:
    partition = clustered.partition
    number_of_clusters = str(partition.n_clusters)
    if partition.is_suggested:
        number_of_clusters += " (suggested)"
    pvalue = clustered.pvalue
    share_on_kept_axes = clustered.explained.iloc[: partition.n_dims].sum()
    return [
        (clustered.noun.capitalize(), f"{partition.n_points:,}"),
        ("Clusters", number_of_clusters),
        ("Method", "Ward, then k-means"),
        ("Axes", f"{partition.n_dims} ({share_on_kept_axes:.1%} of inertia)"),
        ("Their inertia between clusters", f"{partition.explained:.1%}"),
        ("Prob (no groups)", "not tested" if np.isnan(pvalue) else f"{pvalue:.2f}"),
    ]


def _notes(clustered: Clustered) -> list[str]:
    partition = clustered.partition
    notes: list[str] = []
    if partition.is_suggested:
        notes.append(_SUGGESTED_NOTE)
    notes += clustered.notes
    if partition.n_dims < _FEW_AXES < len(clustered.explained) and not clustered.are_axes_chosen:
        notes.append(_FEW_AXES_NOTE)
    if partition.n_points > MOST_LEAVES:
        n_leaves = len(partition.cluster_of_leaf)
        notes.append(
            f"The {clustered.noun} are too many for one tree, so they were first gathered into "
            f"{n_leaves:,} small groups, which the tree joins."
        )
    return notes


def _sizes_and_centres(partition: Partition, names: pd.Index) -> Table:
    sizes = pd.DataFrame({"size": partition.sizes, "share": partition.shares}, index=names)
    centres = with_dimension_headings(with_dimensions(partition.centres, names), "centre")
    formats = dict.fromkeys(centres.columns, ".3f")
    formats["share"] = ".1%"
    frame = sizes.join(centres.iloc[:, :_MOST_CENTRE_COLUMNS])
    return Table("Clusters", frame, formats, most_rows=MOST_CLUSTERS)


def _marks_tables(marks: Marks, cluster: int, title: str) -> list[Table]:
    """Tabulate the categories that one cluster has notably more of, and its unusual means."""
    test_values = marks.test_values[:, cluster]
    all_marks = pd.DataFrame(
        {
            "in cluster": marks.inside[:, cluster],
            "overall": marks.overall,
            "test value": test_values,
            "use": np.where(marks.is_active, "descriptive", "test"),
        },
        index=pd.Index([label_text(label) for label in marks.index], name="category"),
    )

    # A mean is notable on either side. Less of one category only says that there is more of others.
    strength = np.where(marks.is_number, np.abs(test_values), test_values)
    threshold = _NOTABLE_TEST_VALUE if marks.df is None else critical_value(marks.df)
    n_notable = np.count_nonzero(strength > threshold)
    notable_rows = np.argsort(-strength, kind="stable")[:n_notable]
    is_number = marks.is_number[notable_rows]
    categories = all_marks.iloc[notable_rows[~is_number]]
    numbers = all_marks.iloc[notable_rows[is_number]]

    tables = []
    if len(categories):
        tables.append(_main_marks(f"{title} has more of", categories, value_format=".1%"))
    if len(numbers):
        tables.append(_main_marks(f"{title} differs in", numbers, value_format=".4g"))
    return tables


def _main_marks(title: str, notable: pd.DataFrame, *, value_format: str) -> Table:
    """Tabulate the first of some marks, which are in order from the strongest.

    Each use has its own quota, or the variables that made the clusters would crowd out the tests.
    """
    has_both_uses = notable["use"].nunique() > 1
    quota = _MOST_MARKS_OF_EACH_USE if has_both_uses else _MOST_MARKS
    main_marks = notable.groupby("use").head(quota)
    if len(main_marks) < len(notable):
        title += f" (the main {len(main_marks)} of {len(notable)})"
    formats = {"in cluster": value_format, "overall": value_format, "test value": ".1f"}
    return Table(title, main_marks, formats)


def _typical_table(typical_members: pd.DataFrame) -> Table:
    """Tabulate the typical members, with one line for each cluster."""
    labels = typical_members["member"].map(label_text)
    lines = labels.groupby("cluster", sort=False).agg(_on_one_line)
    return Table(_TYPICAL_TITLE, lines.to_frame("members"), most_rows=MOST_CLUSTERS)


def _on_one_line(labels: pd.Series) -> str:
    """List as many of the labels as fit, but at least one."""
    separator = ", "
    line_widths = (labels.str.len() + len(separator)).cumsum()
    n_fitting = (line_widths <= _MEMBERS_WIDTH).sum()
    return separator.join(labels.iloc[: max(n_fitting, 1)])


def _cuts_table(partition: Partition) -> Table:
    """Tabulate the figures from which a number of clusters is suggested, from 2 clusters on."""
    share_within = partition.share_within[: max(MOST_SUGGESTED, partition.n_clusters)]
    cuts = pd.DataFrame(
        {"inertia within": share_within[1:], "ratio": inertia_ratios(share_within)},
        index=pd.RangeIndex(2, len(share_within) + 1, name="clusters"),
    )
    formats = {"inertia within": ".1%", "ratio": ".3f"}
    return Table("The tree's cuts, by number of clusters", cuts, formats)


def _tables_for_exports(clustered: Clustered, names: pd.Index) -> list[Table]:
    """Tabulate every mark of every cluster, and every point's cluster."""
    marks = clustered.marks
    test_values = pd.DataFrame(marks.test_values, index=marks.index, columns=titles(names))
    shares_and_means = pd.DataFrame(marks.inside, index=marks.index, columns=titles(names))
    membership = pd.DataFrame(
        {"cluster": names[clustered.partition.labels]}, index=clustered.cloud.mass.index
    )
    return [
        Table("Test values of clusters", test_values, ".2f"),
        Table("Shares and means in clusters", shares_and_means, ".3f"),
        Table("Membership", membership),
    ]


def scene(clustered: Clustered, names: pd.Index, dims: list[int]) -> Scene:
    """Lay out the points in their clusters' colours, with the centres on top."""
    partition = clustered.partition
    cloud = clustered.cloud
    all_points = layer_of_cloud("", cloud, dims=dims, colour=None, terms=None)
    # Whatever the fit's normalization, it is principal coordinates that were clustered.
    all_points = replace(all_points, xy=cloud.principal[dims].to_numpy(), crowd=partition.n_points)
    if partition.n_points > _MOST_LABELLED:
        all_points = replace(all_points, priority=None)
    centres = partition.centres[:, [dim - 1 for dim in dims]]

    member_layers = []
    centre_layers = []
    for cluster, title in enumerate(titles(names)):
        members = all_points.take(np.flatnonzero(partition.labels == cluster))
        legend_entry = f"{title} ({partition.shares[cluster]:.0%})"
        member_layers.append(replace(members, name=legend_entry, colour=cluster))
        centre_layers.append(_centre(centres, cluster, title))
    return Scene(
        title=f"Clusters of {clustered.noun}",
        axes=axis_titles(clustered.explained, dims),
        points=member_layers + centre_layers,
    )


def scene_of_centres(
    centres: pd.DataFrame, shares: pd.Series, *, noun: str, explained: pd.Series
) -> Scene:
    """Lay out the centres alone, on the dimensions that are their columns."""
    layers = []
    for cluster, title in enumerate(titles(centres.index)):
        legend_entry = f"{title} ({shares.iloc[cluster]:.0%})"
        layers.append(replace(_centre(centres.to_numpy(), cluster, title), name=legend_entry))
    return Scene(
        f"Centres of the clusters of {noun}", axis_titles(explained, list(centres)), layers
    )


def _centre(centres: Array, cluster: int, title: str) -> Points:
    return Points(
        name="",
        xy=centres[[cluster]],
        labels=pd.Index([title]),
        colour=cluster,
        priority=np.array([np.inf]),  # labelled before any member
        size=_CENTRE_AREA,
    )


def top_of_tree(partition: Partition) -> tuple[list[Lines], float]:
    """Return the lines of the trunk and of each cluster's branch, and the height of the cut.

    The height of a merge is the share of the inertia that it adds within clusters.
    """
    heights = -np.diff(partition.share_within)[::-1]
    tree = partition.tree.copy()
    tree[:, 2] = heights
    n_merges_below_cut = len(tree) - (partition.n_clusters - 1)

    # The nodes are the leaves and then the merges. Below the cut, a merge is within one cluster.
    cluster_of_node = list(partition.cluster_of_leaf)
    for step, first_child in enumerate(tree[:, 0].astype(int)):
        is_below_cut = step < n_merges_below_cut
        cluster_of_node.append(cluster_of_node[first_child] if is_below_cut else _TRUNK)

    # SciPy only lays the tree out. It takes any text for a colour, and so hands back the clusters.
    layout = scipy.cluster.hierarchy.dendrogram(
        tree,
        p=max(_DRAWN_LEAVES, 2 * partition.n_clusters),
        truncate_mode="lastp",
        no_plot=True,
        link_color_func=lambda node: str(cluster_of_node[node]),
    )
    links = np.dstack([layout["icoord"], layout["dcoord"]])  # (n_links, 4 corners, x and y)
    cluster_of_link = np.array(layout["color_list"], int)
    lines = [Lines(links[cluster_of_link == _TRUNK], colour=None)]
    for cluster in range(partition.n_clusters):
        lines.append(Lines(links[cluster_of_link == cluster], colour=cluster))

    height_after_merges = np.append(0, heights)  # after none, one, two, ...
    below_cut = height_after_merges[n_merges_below_cut]
    above_cut = height_after_merges[n_merges_below_cut + 1]
    return lines, float((below_cut + above_cut) / 2)
