"""Showing labelled points: as the layers of a map, as tables, and as a chart of contributions."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..report import Axes, Figure, Look, Points, Table, drawing
from .cloud import Cloud
from .dimensions import Dims, chosen_dimensions, with_dimension_headings

# The footnote of a summary that has a `cloud_table`.
COLUMN_KEY = (
    "In the tables of points, mass is a point's weight, and inertia is its share of all the "
    "variation. cos2 says how well an axis shows the point, from 0 to 1, and quality is the sum "
    "over the kept axes. ctr is the point's contribution, or share of the axis: name an axis after "
    "the points with the largest."
)

_MOST_CHARTED = 4  # dimensions; our judgement: more bars for each point are hard to tell apart

# A point whose contribution is exactly the average counts as above it, whatever the rounding.
_ROUNDING_ALLOWANCE = 1e-9


def ambiguous_terms(index: pd.Index) -> set[str]:
    """Return the terms whose levels do not speak for themselves: shared ones, or bare numbers.

    A map writes these as "smoker: yes" or "children: 2", and the others as the level alone.
    """
    if _n_terms(index) <= 1:
        return set()
    is_shared = index.get_level_values(-1).duplicated(keep=False)
    terms = set()
    for label, level_is_shared in zip(index, is_shared, strict=True):
        if level_is_shared or not isinstance(label[-1], str):
            terms.add(label[0])
    return terms


def _n_terms(index: pd.Index) -> int:
    """Count the terms of an index of ``(term, level)``. Plain labels have none."""
    if index.nlevels == 1:
        return 0
    return index.get_level_values(0).nunique()


def layer_of_frame(
    name: str,
    frame: pd.DataFrame,
    colour: int | None,
    qualify: Collection[str] | None = None,
    **options: Any,
) -> Points:
    """Make a layer of a map from a table of coordinates. The farthest points are labelled first.

    `name`, `colour`, `qualify` and the `options` are fields of `Points`. By default `qualify` and
    ``terms`` are read from the table's index.
    """
    index = frame.index
    if qualify is None:
        qualify = ambiguous_terms(index)
    if "terms" not in options and index.names[0] == "term":
        options["terms"] = index.get_level_values(0)

    coordinates = frame.to_numpy()
    squared_distances_on_plane = (coordinates[:, :2] ** 2).sum(axis=1)
    return Points(
        name=name,
        xy=coordinates,
        labels=index,
        colour=colour,
        priority=squared_distances_on_plane,
        qualify=qualify,
        **options,
    )


def layer_of_cloud(
    name: str,
    cloud: Cloud,
    dims: list[int],
    colour: int | None,
    total: float | None = None,
    **options: Any,
) -> Points:
    """Make a layer of a map from a cloud. The points with most inertia on it are labelled first.

    `total` is the count that a mass of 1 stands for, if the masses come from counts. The `options`
    are those of `layer_of_frame`.
    """
    mass = cloud.mass.to_numpy()
    # These are functions, since most maps show none of them and a cloud may have a million points.
    details: dict[str, Callable[[], Array]] = {"mass": lambda: mass}
    if total:
        details["count"] = lambda: (mass * total).round(2)
    details["cos²"] = lambda: cloud.cos2[dims].to_numpy()
    if not options.get("supplementary"):
        details["contribution"] = lambda: cloud.contributions[dims].to_numpy()
        details["eigenvalue"] = lambda: np.tile(eigenvalues_of(cloud, dims), (len(cloud), 1))

    points = layer_of_frame(name, cloud.coordinates[dims], colour, details=details, **options)
    return replace(points, priority=_inertia_on_axes(mass, cloud.principal[dims[:2]]))


def eigenvalues_of(cloud: Cloud, dims: list[int]) -> Array:
    """Return the inertias that a cloud's contributions to some axes are shares of."""
    inertias = cloud.mass.to_numpy() @ cloud.principal[dims].to_numpy() ** 2
    return inertias / cloud.contributions[dims].sum().to_numpy()


def _inertia_on_axes(mass: Array, principal: pd.DataFrame) -> Array:
    """Return the part of each point's inertia that lies on the axes of its coordinates."""
    return mass * (principal.to_numpy() ** 2).sum(axis=1)


def by_term(points: Points) -> list[Points]:
    """Split a layer of stacked questions into one for each, named after it."""
    if points.terms is None or points.terms.nunique() < 2:
        return [points]
    term_of_point, terms = pd.factorize(points.terms)
    layers = []
    for number, term in enumerate(terms):
        layer = points.take(term_of_point == number)
        layers.append(replace(layer, name=term))
    return layers


def cloud_table(title: str, cloud: Cloud, total_inertia: float | None = None) -> Table:
    """Tabulate a cloud, with a group of columns for each axis. `COLUMN_KEY` explains them.

    Given the total inertia, the table also has each point's share of that and of each axis.
    """
    mass = cloud.mass
    columns = {"mass": mass.to_numpy(), "quality": cloud.quality.to_numpy()}
    measures_by_axis = {"coord": cloud.coordinates, "cos2": cloud.cos2}
    if total_inertia is not None:
        columns["inertia"] = cloud.inertia.to_numpy() / total_inertia
        measures_by_axis["ctr"] = cloud.contributions

    for dim in measures_by_axis["coord"].columns:
        for name, measure in measures_by_axis.items():
            columns[f"{name} {dim}"] = measure[dim].to_numpy()
    priority = _inertia_on_axes(columns["mass"], cloud.principal)
    return Table(title, pd.DataFrame(columns, index=mass.index), ".3f", priority=priority)


def cloud_tables(noun: str, cloud: Cloud, total_inertia: float) -> list[Table]:
    """Tabulate the active points, and any supplementary ones. `noun` is a plural, like "rows"."""
    tables = [cloud_table(noun.capitalize(), cloud, total_inertia)]
    if len(cloud.supplementary):
        tables.append(cloud_table(f"Supplementary {noun}", cloud.supplementary))
    return tables


def contributions_chart(cloud: Cloud, noun: str, dims: Dims, ax: Axes | None, look: Look) -> Figure:
    """Draw the points' contributions to some axes as bars, against the average."""
    contributions = cloud.contributions
    chosen_dims = chosen_dimensions(dims, contributions.shape[1], most=_MOST_CHARTED)
    contributions = with_dimension_headings(contributions[chosen_dims], "Dimension")
    if _n_terms(contributions.index) == 1:
        contributions = contributions.droplevel(0)  # every bar would repeat the term's name
    return drawing.bars(
        contributions,
        title=f"Contributions of the {noun}",
        x_title="Share of the axis",
        ax=ax,
        look=look,
        average=1 / len(cloud),
    )


def main_contributors(cloud: Cloud, dim: int, threshold: float | None) -> pd.DataFrame:
    """Return the points that contribute more than `threshold` to an axis; by default the average.

    The negative side comes first, and on each side the largest contribution.
    """
    coordinates = cloud.coordinates[dim]
    contributions = cloud.contributions[dim]
    if threshold is None:
        threshold = (1 - _ROUNDING_ALLOWANCE) / len(cloud)

    sides = np.where(coordinates < 0, "negative", "positive")
    table = pd.DataFrame({"side": sides, "coordinate": coordinates, "contribution": contributions})
    main_points = table[contributions > threshold]
    return main_points.sort_values(["side", "contribution"], ascending=[True, False])
