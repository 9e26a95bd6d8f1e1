"""The map of a correspondence analysis, as layers of points with their names and colours.

Each side has a cloud of active points, and perhaps one of supplementary points. A cloud that stacks
several terms becomes a layer for each term. Layers of one name share a colour.
"""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ...report import Points, Scene
from ...results.cloud import Cloud
from ...results.dimensions import axis_titles
from ...results.display import by_term, layer_of_cloud
from ...results.maps import MapOptions
from ...validation import check_option
from .display import normalization_name


def scene(
    clouds: Mapping[str, Cloud],
    dims: list[int],
    view: MapOptions,
    *,
    total: float,
    explained: pd.Series,
    normalization: str | float,
    questions: Mapping[str, str],
) -> Scene:
    """Lay out the `clouds` of "rows" and "columns", of a table whose cells add up to `total`.

    `questions` are the terms' texts, for the legend.
    """
    row_labels = clouds["rows"].mass.index
    column_labels = clouds["columns"].mass.index
    show = "both" if view.show is None else view.show
    check_option("show", show, ("both", "rows", "columns"))
    sides = ["rows", "columns"] if show == "both" else [show]
    names = _side_names(row_labels, column_labels)
    has_ambiguous_labels = show == "both" and _share_a_level(row_labels, column_labels)

    # Both sides take their colours first, so that each keeps its own when it is drawn alone.
    colours = {names["rows"]: 0, names["columns"]: 1}
    layers = []
    for side in sides:
        active, supplementary = _clouds_as_points(
            clouds[side], total=total, side=side, name=names[side], dims=dims
        )
        if has_ambiguous_labels:
            active = _with_qualified_labels(active, names[side])
            supplementary = _with_qualified_labels(supplementary, names[side])

        # A hue splits the rows by its own groups, so they must reach it as one layer.
        is_coloured_by_hue = active.is_members and view.hue is not None
        active_layers = [active] if is_coloured_by_hue else by_term(active)
        if len(active_layers) > 1:  # the first term inherits the colour of its side
            colours[active_layers[0].name] = colours[names[side]]
        layers += _coloured([*active_layers, *by_term(supplementary)], colours)

    return Scene(
        title=f"Correspondence analysis: {normalization_name(normalization)}",
        axes=axis_titles(explained, dims),
        points=layers,
        questions=questions,
    )


def _side_names(row_labels: pd.Index, column_labels: pd.Index) -> dict[str, str]:
    """Name the two sides in the legend: after their variables, or else "Rows" and "Columns"."""
    row_variable = _variable_name(row_labels)
    column_variable = _variable_name(column_labels)
    names = {"rows": row_variable or "Rows", "columns": column_variable or "Columns"}

    # "brand" beside "Rows" would be odd. But a side that stacks terms is listed by those terms.
    both_are_named = bool(row_variable and column_variable)
    has_terms = row_labels.nlevels > 1 or column_labels.nlevels > 1
    if (both_are_named or has_terms) and names["rows"] != names["columns"]:
        return names
    return {"rows": "Rows", "columns": "Columns"}


def _variable_name(labels: pd.Index) -> str:
    """Return the one variable that a side's labels belong to, or "" if they do not say."""
    if labels.nlevels > 1 and labels.get_level_values(0).nunique() == 1:
        return str(labels[0][0])
    return str(labels.name or "")


def _share_a_level(row_labels: pd.Index, column_labels: pd.Index) -> bool:
    """Whether a row and a column would be printed alike, as when both have the level "yes"."""
    row_levels = set(row_labels.get_level_values(-1))
    return not row_levels.isdisjoint(column_labels.get_level_values(-1))


def _clouds_as_points(
    cloud: Cloud, *, total: float, side: str, name: str, dims: list[int]
) -> tuple[Points, Points]:
    """Describe the active and the supplementary points of one side, as yet without colours."""
    variable = _variable_name(cloud.mass.index)

    def describe(part: Cloud, **options: object) -> Points:
        points = layer_of_cloud(name, part, dims, None, total, side=side, **options)
        if points.terms is None and variable:  # so that ``questions=`` can choose them
            return replace(points, terms=pd.Index([variable] * len(part)))
        return points

    active = describe(cloud, is_members=side == "rows")
    supplementary = describe(cloud.supplementary, supplementary=True, role="supplementary")

    # Supplementary points that are all of some other variable go under its name.
    terms = supplementary.terms
    if terms is not None and terms.nunique() == 1 and terms[0] != variable:
        supplementary = replace(supplementary, name=terms[0])
    return active, supplementary


def _with_qualified_labels(points: Points, side_name: str) -> Points:
    """Have every label say whose level it is, as in "smoker: yes"."""
    pairs = [label if isinstance(label, tuple) else (side_name, label) for label in points.labels]
    labels = pd.Index(pairs, dtype=object, tupleize_cols=False)
    return replace(points, labels=labels, qualify={pair[0] for pair in pairs})


def _coloured(layers: list[Points], colours: dict[str, int]) -> list[Points]:
    """Give each layer the colour of its name. A new name is added to `colours`, with the next."""
    for layer in layers:
        if layer.name not in colours:
            colours[layer.name] = max(colours.values()) + 1
    return [replace(layer, colour=colours[layer.name]) for layer in layers]
