"""How clusters are summarised and drawn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..inference import group_test
from ..report import Document, Lines, Points, Scene, Table, label_text
from ..results.cloud import Cloud
from ..results.dimensions import axis_titles, headed, with_dimensions
from ..results.points import cloud_points
from .marks import Marks
from .partition import MOST_LEAVES, MOST_SUGGESTED, Partition

_MOST_MARKS = 8
_MOST_LABELLED = 100
_DRAWN_LEAVES = 40
_TEST_VALUES = (
    "A test value says how far a cluster is from the whole sample, in standard errors. For what "
    "made the clusters it is only descriptive. For a supplementary variable it is a test, and by "
    "chance one in twenty is beyond 2."
)
_SUGGESTED = (
    f"The number is the one from 3 to {MOST_SUGGESTED} with the least ratio of inertia within to "
    "that of one cluster fewer. The test of groups does not say that this number is the right one, "
    "so compare others with n_clusters=."
)


@dataclass(frozen=True)
class Clustered:
    """The points of a fit, their partition, and what marks its clusters."""

    noun: str
    cloud: Cloud
    explained: pd.Series  # by each axis
    partition: Partition
    marks: Marks
    notes: Sequence[str]
    questions: Mapping[str, str]
    test_groups: Callable[[Sequence[int]], float]  # from the candidate numbers of clusters

    @cached_property
    def pvalue(self) -> float:
        return self.test_groups(self.partition.candidates)


def typical(found: Clustered, names: pd.Index, count: int = 5) -> pd.DataFrame:
    """List the members that are nearest to each centre."""
    points, own = found.cloud.principal, found.partition
    distance = np.linalg.norm(points.to_numpy() - own.centres[own.labels], axis=1)
    best = pd.Series(distance.round(9)).groupby(own.labels).nsmallest(count).index
    rows = best.get_level_values(-1)
    rank = pd.Series(rows).groupby(own.labels[rows]).cumcount() + 1
    index = pd.MultiIndex.from_arrays([names[own.labels[rows]], rank], names=["cluster", "rank"])
    return pd.DataFrame({"member": list(points.index[rows]), "distance": distance[rows]}, index)


def titles(names: pd.Index) -> list[str]:
    """Write the clusters' names, or their numbers."""
    return [name if isinstance(name, str) else f"Cluster {name}" for name in names]


def _marked(found: Clustered, k: int, title: str) -> list[Table]:
    """Tabulate the categories that one cluster has most more of, and its unusual means."""
    marks = found.marks
    table = pd.DataFrame(
        {
            "in cluster": marks.inside[:, k],
            "overall": marks.overall,
            "test value": marks.test_values[:, k],
            "use": np.where(marks.is_active, "descriptive", "test"),
        },
        pd.Index(list(map(label_text, marks.index)), name="category"),
    )
    strength = table["test value"].where(~marks.is_number, table["test value"].abs()).to_numpy()
    order = np.argsort(-strength, kind="stable")[: np.count_nonzero(strength > 1.96)]
    tables = []
    for is_number, what, spec in ((False, "has more of", ".1%"), (True, "differs in", ".4g")):
        own = table.iloc[order[marks.is_number[order] == is_number]]
        main = own.groupby("use").head(_MOST_MARKS if own["use"].nunique() < 2 else _MOST_MARKS - 2)
        formats = {"in cluster": spec, "overall": spec, "test value": ".1f"}
        cut = f" (the main {len(main)} of {len(own)})" * (len(main) < len(own))
        tables += [Table(f"{title} {what}{cut}", main, formats)] * bool(len(own))
    return tables


def document(found: Clustered, names: pd.Index) -> Document:
    """Write the summary."""
    own, marks, n_dims = found.partition, found.marks, found.partition.centres.shape[1]
    header = [
        (found.noun.capitalize(), f"{len(own.labels):,}"),
        ("Clusters", f"{len(names)}" + " (suggested)" * own.is_suggested),
        ("Method", "Ward, then k-means"),
        ("Axes", f"{n_dims} ({found.explained.iloc[:n_dims].sum():.1%} of inertia)"),
        ("Their inertia between clusters", f"{own.explained:.1%}"),
        ("Prob (no groups)", f"{found.pvalue:.2f}"),
    ]
    centres = headed(with_dimensions(own.centres, names), "centre")
    sizes = pd.DataFrame({"size": np.bincount(own.labels), "share": own.shares}, names)
    within = own.within[: max(MOST_SUGGESTED, len(names))]
    cuts = pd.DataFrame(
        {"inertia within": within[1:], "ratio": within[1:] / np.maximum(within[:-1], 1e-12)},
        pd.RangeIndex(2, len(within) + 1, name="clusters"),
    )
    members = typical(found, names)["member"].map(label_text).groupby("cluster", sort=False)
    tables = [
        Table(
            "Clusters",
            sizes.join(centres.iloc[:, :4]),
            dict.fromkeys(centres, ".3f") | {"share": ".1%"},
            100,
        ),
        *(table for k, title in enumerate(titles(names)) for table in _marked(found, k, title)),
        Table("Most typical members", _listed(members), most=100),
        Table(
            "The tree's cuts, by number of clusters",
            cuts,
            {"inertia within": ".1%", "ratio": ".3f"},
        ),
    ]
    notes = []
    if own.is_suggested:
        notes.append(_SUGGESTED)
    notes += found.notes
    if n_dims < 3 < len(found.explained):
        notes.append("Only the kept axes count. To cluster on more, refit with n_dims=5.")
    if len(own.labels) > MOST_LEAVES:
        notes.append(f"The tree joins {len(own.tree) + 1:,} small groups of {found.noun}.")
    extra = [
        Table(title, pd.DataFrame(values, marks.index, titles(names)), spec)
        for title, values, spec in (
            ("Test values of clusters", marks.test_values, ".2f"),
            ("Shares and means in clusters", marks.inside, ".3f"),
        )
    ]
    extra.append(
        Table("Membership", pd.DataFrame({"cluster": names[own.labels]}, found.cloud.mass.index))
    )
    guide = ["Name each cluster from what it has more of than the whole sample."]
    title = f"Clusters of {found.noun.capitalize()}"
    footnotes = [group_test.explanation(len(own.labels), found.noun), _TEST_VALUES]
    warnings = group_test.notices_on_groups(found.pvalue, "clusters", found.noun)
    report = Document(title, header, tables, notes, extra, guide, footnotes, warnings)
    return report.with_questions(found.questions)


def _listed(members: pd.api.typing.SeriesGroupBy) -> pd.DataFrame:
    def short(labels: pd.Series) -> str:
        fits = (labels.str.len() + 2).cumsum() <= 56
        return ", ".join(labels.iloc[: max(fits.sum(), 1)])

    return members.agg(short).to_frame("members")


def scene(found: Clustered, names: pd.Index, dims: list[int]) -> Scene:
    """Lay out the points in their clusters' colours, with the centres."""
    own, every = found.partition, cloud_points("", found.cloud, dims, None, terms=None)
    every = replace(every, xy=found.cloud.principal[dims].to_numpy(), crowd=len(own.labels))
    layout = Scene(f"Clusters of {found.noun}", axis_titles(found.explained, dims))
    centres = own.centres[:, np.subtract(dims, 1)]
    for k, title in enumerate(titles(names)):
        rows = np.flatnonzero(own.labels == k)
        members = replace(every.take(rows), name=f"{title} ({own.shares[k]:.0%})", colour=k)
        layout.points.append(
            members if every.crowd <= _MOST_LABELLED else replace(members, priority=None)
        )
    for k, title in enumerate(titles(names)):
        layout.points.append(
            Points("", centres[[k]], pd.Index([title]), k, np.array([np.inf]), size=130)
        )
    return layout


def branches(found: Clustered, names: pd.Index) -> tuple[list[Lines], float]:
    """Return the top of the tree, as shares of the inertia, and the height of its cut."""
    own, k = found.partition, len(names)
    tree, cluster = own.tree.copy(), list(own.branches)
    tree[:, 2] = -np.diff(own.within)[::-1]
    for step, (first, _) in enumerate(tree[:, :2].astype(int)):
        cluster.append(cluster[first] if step <= len(tree) - k else -1)
    drawn = scipy.cluster.hierarchy.dendrogram(
        tree,
        max(_DRAWN_LEAVES, 2 * k),
        "lastp",
        no_plot=True,
        link_color_func=lambda node: str(cluster[node]),
    )
    paths, colours = (
        np.dstack([drawn["icoord"], drawn["dcoord"]]),
        np.array(drawn["color_list"], int),
    )
    lines = [Lines(paths[colours == c], None if c < 0 else c) for c in range(-1, k)]
    return lines, float(np.append(0, tree[:, 2])[-k : len(tree) - k + 3].mean())
