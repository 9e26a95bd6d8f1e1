"""Labelled points, as the layers of a map and as tables."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..report import Axes, Figure, Points, Table, drawing
from .cloud import Cloud
from .dimensions import Dims, headed, plotted

COLUMN_KEY = (
    "In the tables of points, inertia is the point's share of the total, cos2 the share of the "
    "point that an axis shows (quality is their sum), and ctr the point's share of the axis."
)


def ambiguous_terms(index: pd.Index) -> set[str]:
    """Return the terms whose levels do not speak for themselves: shared ones, or bare numbers."""
    if index.nlevels == 1 or index.get_level_values(0).nunique() == 1:
        return set()
    shared = index.get_level_values(-1).duplicated(keep=False)
    return {
        v[0] for v, same in zip(index, shared, strict=True) if same or not isinstance(v[-1], str)
    }


def frame_points(
    name: str,
    frame: pd.DataFrame,
    colour: int | None,
    qualify: Collection[str] | None = None,
    **options: Any,
) -> Points:
    """Describe a table of coordinates for a map. The farthest points are labelled first."""
    xy, index = frame.to_numpy(), frame.index
    qualify = ambiguous_terms(index) if qualify is None else qualify
    options.setdefault("terms", index.get_level_values(0) if index.names[0] == "term" else None)
    return Points(name, xy, index, colour, (xy[:, :2] ** 2).sum(axis=1), qualify=qualify, **options)


def cloud_points(
    name: str,
    cloud: Cloud,
    dims: list[int],
    colour: int | None,
    total: float | None = None,
    **options: Any,
) -> Points:
    """Describe a cloud for a map. The points with most inertia on it are labelled first.

    Their counts are their masses times a `total`.
    """
    mass = cloud.mass.to_numpy()
    details = {"mass": lambda: mass} | ({"count": lambda: (mass * total).round(2)} if total else {})
    details["cos²"] = lambda: cloud.cos2[dims].to_numpy()
    if not options.get("supplementary"):
        details["contribution"] = lambda: cloud.contributions[dims].to_numpy()
    points = frame_points(name, cloud.coordinates[dims], colour, details=details, **options)
    return replace(points, priority=mass * (cloud.principal[dims[:2]].to_numpy() ** 2).sum(axis=1))


def by_term(points: Points) -> list[Points]:
    """Split a layer of stacked questions into one for each."""
    if points.terms is None or points.terms.nunique() < 2:
        return [points]
    codes, names = pd.factorize(points.terms)
    return [replace(points.take(codes == t), name=name) for t, name in enumerate(names)]


def cloud_table(title: str, cloud: Cloud, total_inertia: float | None = None) -> Table:
    """Tabulate a cloud by axis; given the total inertia, with each point's shares of it."""
    columns = {"mass": cloud.mass, "quality": cloud.quality}
    by_axis = {"coord": cloud.coordinates, "cos2": cloud.cos2}
    if total_inertia is not None:
        columns["inertia"] = cloud.inertia / total_inertia
        by_axis["ctr"] = cloud.contributions
    for k in by_axis["coord"]:
        columns |= {f"{name} {k}": frame[k] for name, frame in by_axis.items()}
    values = {name: column.to_numpy() for name, column in columns.items()}
    on_axes = values["mass"] * (cloud.principal.to_numpy() ** 2).sum(axis=1)
    return Table(title, pd.DataFrame(values, columns["mass"].index), ".3f", priority=on_axes)


def cloud_tables(noun: str, cloud: Cloud, total_inertia: float) -> list[Table]:
    """Tabulate the active points, and any supplementary ones."""
    tables = [cloud_table(noun.capitalize(), cloud, total_inertia)]
    if len(cloud.supplementary):
        tables.append(cloud_table(f"Supplementary {noun}", cloud.supplementary))
    return tables


def contributions_chart(cloud: Cloud, noun: str, dims: Dims, ax: Axes | None) -> Figure:
    """Draw the points that make each of some axes, against the average."""
    shares = cloud.contributions
    shares = headed(shares[plotted(dims, shares.shape[1], 4)], "Dimension")
    if shares.index.nlevels > 1 and shares.index.get_level_values(0).nunique() == 1:
        shares = shares.droplevel(0)
    return drawing.bars(
        shares, f"Contributions of the {noun}", "Share of the axis", ax, 1 / len(cloud)
    )


def axis_makers(cloud: Cloud, dim: int, threshold: float | None) -> pd.DataFrame:
    """Return the points above a contribution to an axis, the negative side first."""
    coordinate, share = cloud.coordinates[dim], cloud.contributions[dim]
    side = np.where(coordinate < 0, "negative", "positive")
    table = pd.DataFrame({"side": side, "coordinate": coordinate, "contribution": share})
    table = table[share > ((1 - 1e-9) / len(share) if threshold is None else threshold)]
    return table.sort_values(["side", "contribution"], ascending=[True, False])
