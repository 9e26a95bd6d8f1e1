"""A scene, drawn with plotly: hover for a point's figures, zoom, switch axes and hide questions.

The figure is put together from plain dicts and lists, which a report writes as JSON. Only a user
who asks for the figure itself gets plotly's object, which checks and copies every number.

The sizes and limits in this module are our judgement of what works well in a browser.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

import numpy as np

from ..aliases import Array, LabelChoice
from ..validation import require
from . import palette
from .formatting import in_two_lines, level_text, printable
from .map_labels import MOST_LABELS_TRIED, MapLabels, PointId, choose_labels
from .scene import UNIT_CIRCLE, ColourScale, Lines, Points, Scene

_MOST_DOTS = 5000  # of one cloud; more would make the page large and slow
_MOST_FULL_MARKERS = 200  # more become small and translucent
_MARKER_AREA = 70  # square pixels
_DOT_AREA = 22
_LEGEND_WIDTH = 34  # characters
_HOVER_WIDTH = 60

# The significant digits of the numbers in a figure.
_DIGITS_OF_MEASURE = 5
_DIGITS_OF_COUNT = 12
_SMALLEST_COUNT = 100  # a number from here on is probably a count, which must stay exact
_SMALLEST_NUMBER = 1e-100  # which stands in for 0, since that has no logarithm

# In pixels. Only the browser knows the true sizes, so those of the map and its texts are estimates.
_FIGURE_HEIGHT = 700
_MAP_HEIGHT = 0.7 * _FIGURE_HEIGHT
_HALF_LETTER_WIDTH = 3.3
_HALF_LINE_HEIGHT = 7
_MARKER_RADIUS = 3
_LABEL_GAP = 5
_MENU_WIDTH = 140

_COLOUR_BAR_LENGTH = 0.45  # as a share of the map's height; the legend has the rest
_UNIT_CIRCLE = {
    "type": "circle",
    "x0": -1,
    "y0": -1,
    "x1": 1,
    "y1": 1,
    "line": {"color": palette.colour(None), "width": 1},
}

# Where plotly can put a label, in our order of preference, and the direction from its point.
_LABEL_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}

# The buttons that send a figure, with the data in it, to plotly's servers. plotly 7 shows the first
# by default, and earlier versions have the others. Each version ignores the names that it lacks.
_UPLOAD_BUTTONS = ("sendChartToCloud", "sendDataToCloud", "editInChartStudio")

# plotly's name for each marker of `palette`.
_SYMBOLS = {
    "o": "circle",
    "^": "triangle-up",
    "s": "square",
    "D": "diamond",
    "v": "triangle-down",
    "P": "cross",
    "p": "pentagon",
    "*": "star",
    "<": "triangle-left",
    ">": "triangle-right",
    "h": "hexagon",
}


class _PlotlyTrace(NamedTuple):
    """One series of a figure. It keeps all its coordinates, for the menus that switch axes."""

    settings: dict[str, Any]  # the arguments of plotly's Scatter, but for x and y
    coordinates: Array  # (n_points, n_axes)


class _SideLabel(NamedTuple):
    """A label, and the side of its point that it is written on."""

    text: str
    side: str


_NO_LABEL = _SideLabel("", "top center")


def plotly_figure(description: dict[str, Any]) -> Any:
    """Make plotly's own figure of what `describe_map` returned."""
    graph_objects = require("plotly.graph_objects", "interactive", "explore()")
    layout = description["layout"] | {"template": "none"}  # or it would add a look of its own
    return graph_objects.Figure(description["data"], layout)


def describe_map(
    scene: Scene, dims: Sequence[int], shown: Sequence[int], labels: LabelChoice
) -> dict[str, Any]:
    """Return the ``data`` and the ``layout`` from which plotly draws a scene.

    Parameters
    ----------
    scene : Scene
        It may have more than two axes, which menus then offer.
    dims : sequence of int
        The dimension that each of the scene's axes shows, counted from 1.
    shown : sequence of int
        The positions in `dims` of the one or two axes of the first view.
    labels : bool, int, collection or None
        The user's ``labels=``.
    """
    require("plotly.graph_objects", "interactive", "explore()")
    first_view = [replace(layer, xy=layer.xy[:, shown]) for layer in scene.points]
    map_labels = choose_labels(replace(scene, points=first_view), labels)

    coordinates = [layer.xy for layer in scene.visible_layers()]
    if len(shown) == 1:
        coordinates = _with_row_for_each_layer(coordinates)
        x_column = shown[0]
        y_column = len(dims)
        traces = []
    else:
        x_column, y_column = shown
        traces = _line_traces(scene.lines, map_labels)

    positions = [xy[:, [x_column, y_column]] for xy in coordinates]
    side_labels = _labels_that_fit(map_labels, positions)
    traces += _point_traces(map_labels, coordinates, side_labels=side_labels, dims=dims)

    layout = _layout(scene, shown)
    if scene.colour_scale is not None:
        layout["coloraxis"] = _colour_axis(scene.colour_scale)
        layout["legend"].update(y=1 - _COLOUR_BAR_LENGTH - 0.05, yanchor="top")
    if any(outlines is UNIT_CIRCLE for outlines in scene.outlines):
        layout["shapes"] = [_UNIT_CIRCLE]
    layout["updatemenus"] = _menus(traces, dims=dims, shown=shown, axis_titles=scene.axes)
    series = []
    for trace in traces:
        x = _rounded(trace.coordinates[:, x_column])
        y = _rounded(trace.coordinates[:, y_column])
        series.append(trace.settings | {"type": "scatter", "x": x, "y": y})
    return {"data": series, "layout": layout}


def _with_row_for_each_layer(coordinates: Sequence[Array]) -> list[Array]:
    """Add a last column that sets the layers of a one-dimensional map one under another."""
    return [np.column_stack([xy, np.full(len(xy), -k)]) for k, xy in enumerate(coordinates)]


def _escape(text: str) -> str:
    """Keep a text from being read as plotly's markup, or as mathematics."""
    text = printable(text)
    return escape(text, quote=False).replace("$", "&#36;").replace("\n", "<br>")


def _rounded(values: Array) -> list[Any]:
    """Return numbers for JSON, which has no NaN, with no more digits than a map needs."""
    is_finite = np.isfinite(values)
    numbers = np.where(is_finite, values, 0.0)
    sizes = np.abs(numbers).clip(min=_SMALLEST_NUMBER)
    n_digits = np.where(sizes < _SMALLEST_COUNT, _DIGITS_OF_MEASURE, _DIGITS_OF_COUNT)
    n_decimals = n_digits - 1 - np.floor(np.log10(sizes))
    scales = 10.0 ** n_decimals.clip(min=0)
    rounded = (np.round(numbers * scales) / scales).astype(object)
    rounded[~is_finite] = None
    return rounded.tolist()


# Labels


def _labels_that_fit(labels: MapLabels, positions: Sequence[Array]) -> dict[PointId, _SideLabel]:
    """Keep the labels that cover nothing in the first view. The others are a hover away.

    `positions` holds, for each layer, its points in that view.
    """
    corners = np.vstack([[xy.min(axis=0), xy.max(axis=0)] for xy in positions])
    extent = np.ptp(corners, axis=0).max() or 1
    pixels_per_unit = _MAP_HEIGHT / extent

    # What is taken, as boxes: at first the markers, and then each label too.
    markers = [positions[k][row] for k, row in labels.chosen[:MOST_LABELS_TRIED]]
    centres = np.reshape(markers, (-1, 2)) * pixels_per_unit
    half_sizes = np.full(centres.shape, float(_MARKER_RADIUS))

    side_labels = {}
    for text, points in labels.by_place():
        k, row = points[0]
        anchor = positions[k][row] * pixels_per_unit
        half_size = _half_size(text)
        for side, direction in _LABEL_SIDES.items():
            centre = anchor + (half_size + _LABEL_GAP) * direction
            overlaps_by_axis = np.abs(centres - centre) < half_sizes + half_size
            if not overlaps_by_axis.all(axis=1).any():
                side_labels[k, row] = _SideLabel(text, side)
                centres = np.vstack([centres, centre])
                half_sizes = np.vstack([half_sizes, half_size])
                break
        if len(side_labels) == labels.most:
            break
    return side_labels


def _half_size(text: str) -> Array:
    """Estimate half the width and half the height of a label."""
    lines = text.split("\n")
    return np.array([_HALF_LETTER_WIDTH * max(map(len, lines)), _HALF_LINE_HEIGHT * len(lines)])


# Points and lines


def _point_traces(
    labels: MapLabels,
    coordinates: Sequence[Array],
    *,
    side_labels: Mapping[PointId, _SideLabel],
    dims: Sequence[int],
) -> list[_PlotlyTrace]:
    """Return each layer's markers, after the shafts of its arrows if it has any."""
    traces = []
    for k, layer in enumerate(labels.layers):
        xy = coordinates[k]
        is_in_rows = xy.shape[1] > len(dims)  # and so has no origin for an arrow to start from
        colour = labels.colour_of(layer)
        if layer.arrows and not is_in_rows:
            traces.append(_shaft_trace(layer, xy, colour))

        labels_by_row = {row: label for (j, row), label in side_labels.items() if j == k}
        entry = labels.legend_entries[k]
        traces.append(
            _marker_trace(
                layer, xy, colour=colour, entry=entry, labels_by_row=labels_by_row, dims=dims
            )
        )
    return traces


def _marker_trace(
    layer: Points,
    coordinates: Array,
    *,
    colour: int | None,
    entry: str,
    labels_by_row: Mapping[int, _SideLabel],
    dims: Sequence[int],
) -> _PlotlyTrace:
    """Return a layer's markers and labels. Of a crowd only a part is drawn, as the legend says."""
    n_points = len(coordinates)
    if layer.cloud_size > _MOST_DOTS:
        labelled_rows = np.array(list(labels_by_row), int)
        rows = np.union1d(_sample_of_rows(n_points, layer.cloud_size), labelled_rows)
        entry += f" ({len(rows):,} of {n_points:,})"
    else:
        rows = np.arange(n_points)

    side_labels = [labels_by_row.get(row, _NO_LABEL) for row in rows.tolist()]
    settings = {
        "legendgroup": _legend_group(layer),
        **_hover_settings(layer, coordinates, rows=rows, dims=dims),
        "name": _escape(in_two_lines(entry, _LEGEND_WIDTH)),
        "showlegend": bool(entry),
        "mode": "markers+text",
        "marker": _marker_settings(layer, rows, colour),
        "text": [_escape(label.text) for label in side_labels],
        "textposition": [label.side for label in side_labels],
        "textfont": {"size": 11, "color": palette.text_colour(colour)},
        "cliponaxis": True,
    }
    return _PlotlyTrace(settings, coordinates[rows])


def _sample_of_rows(n_points: int, cloud_size: int) -> Array:
    """Draw a layer's share of the dots of its cloud. They are the same on every run."""
    n_drawn = math.ceil(n_points * _MOST_DOTS / cloud_size)
    return np.random.default_rng(0).choice(n_points, n_drawn, replace=False)


def _marker_settings(layer: Points, rows: Array, colour: int | None) -> dict[str, Any]:
    """Return plotly's settings for the markers of some rows of a layer.

    The points of a large cloud, and grey ones, are small, so that the others show among them.
    """
    is_crowd = layer.cloud_size > _MOST_FULL_MARKERS
    usual_area = _DOT_AREA if is_crowd or layer.colour is None else _MARKER_AREA
    # A scene gives sizes as matplotlib does, whose "area" is the square of the diameter.
    diameter = np.sqrt(layer.size or usual_area)
    if layer.areas is not None:
        diameter = diameter * np.sqrt(layer.areas[rows])

    symbol = "circle" if layer.size else _SYMBOLS[palette.marker(layer.colour)]
    if layer.supplementary:
        symbol += "-open"
    colouring: dict[str, Any] = {"color": palette.colour(colour)}
    if layer.shades is not None:
        colouring = {"color": _rounded(layer.shades[rows]), "coloraxis": "coloraxis"}
    return {
        **colouring,
        "symbol": symbol,
        "size": diameter.tolist(),
        "opacity": 0.5 if is_crowd else 1,
    }


def _legend_group(layer: Points) -> str:
    """Name what a click in the legend hides together: a question's points, arrow and line."""
    if layer.name:
        return layer.title
    if layer.terms is not None:
        return str(layer.terms[0])
    return ""


def _hover_settings(
    layer: Points, coordinates: Array, *, rows: Array, dims: Sequence[int]
) -> dict[str, Any]:
    """Return what some rows of a layer show under the pointer.

    plotly takes one template for all points, such as ``"mass %{customdata[0]:.3~r}"``, and fills
    it from each point's row of ``customdata``. The formats are those of d3-format.
    """
    details = {name: compute()[rows] for name, compute in layer.details.items()}
    columns: list[Array] = []

    def add_column(values: Array, spec: str) -> str:
        """Add a column to ``customdata``, and return the placeholder that shows it."""
        position = len(columns)
        columns.append(values)
        return "%{" + f"customdata[{position}]:{spec}" + "}"

    lines = ["<b>%{hovertext}</b>"]
    for name, spec in (("count", ",.10~r"), ("mass", ".3~r")):
        if name in details:
            lines.append(f"{name} " + add_column(details[name], spec))

    for j, dim in enumerate(dims):
        shares = []
        for name in ("contribution", "cos²"):
            if name in details:
                shares.append(f"{name} " + add_column(details[name][:, j], ".1%"))
        coordinate = add_column(coordinates[rows, j], ".3f")
        lines.append(f"Dimension {dim}: " + ", ".join([coordinate, *shares]))

    return {
        "hovertext": [_hover_name(label) for label in layer.labels[rows]],
        "customdata": _rounded(np.column_stack(columns)),
        # An empty <extra> hides the second box, in which plotly would repeat the layer's name.
        "hovertemplate": "<br>".join(lines) + "<extra></extra>",
    }


def _hover_name(label: Any) -> str:
    """Write a label in full, in as many lines as it takes."""
    name = level_text(label)
    if len(name) > _HOVER_WIDTH:  # wrapping is slow, and a cloud has thousands of short names
        name = textwrap.fill(name, _HOVER_WIDTH)
    return _escape(name)


def _shaft_trace(layer: Points, coordinates: Array, colour: int | None) -> _PlotlyTrace:
    """Return a line from the origin to each point."""
    shafts = [np.stack([0 * tip, tip]) for tip in coordinates]
    return _path_trace(shafts, colour=colour, width=1.5, group=_legend_group(layer))


def _line_traces(all_lines: Sequence[Lines], labels: MapLabels) -> list[_PlotlyTrace]:
    """Return the scene's lines, each in the colour and the legend group of any layer it is of."""
    layer_colours = {layer.title: labels.colour_of(layer) for layer in labels.layers}
    traces = []
    for lines in all_lines:
        if len(lines.paths):
            colour = layer_colours[lines.of] if lines.of else lines.colour
            traces.append(_path_trace(lines.paths, colour=colour, width=1, group=lines.of or ""))
    return traces


def _path_trace(
    paths: Sequence[Array] | Array, *, colour: int | None, width: float, group: str
) -> _PlotlyTrace:
    """Return several paths as one trace. plotly lifts its pen at a missing point."""
    missing_point = np.full((1, paths[0].shape[1]), np.nan)
    pieces = []
    for path in paths:
        pieces += [path, missing_point]
    settings = {
        "legendgroup": group,
        "mode": "lines",
        "line": {"color": palette.colour(colour), "width": width},
        "opacity": 0.6,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return _PlotlyTrace(settings, np.vstack(pieces))


# The layout and its menus


def _layout(scene: Scene, shown: Sequence[int]) -> dict[str, Any]:
    x_axis = _axis(scene.axes[shown[0]])
    if len(shown) == 1:
        y_axis: dict[str, Any] = {"visible": False}
    else:
        y_axis = _axis(scene.axes[shown[1]])
        y_axis["scaleanchor"] = "x"  # equal units on both axes

    one_line_title = scene.title.replace("\n", ". ")
    return {
        "title": {"text": _escape(one_line_title), "x": 0.01, "font": {"size": 15}},
        "xaxis": x_axis,
        "yaxis": y_axis,
        "height": _FIGURE_HEIGHT,
        "margin": {"t": 90, "l": 60, "r": 20, "b": 60},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": "#222222"}},
        "legend": {"font": {"size": 11}, "tracegroupgap": 0, "itemsizing": "constant"},
        # plotly's "config" could do this too, but is no part of a figure. The layout goes with it
        # into every page, notebook and copy.
        "modebar": {"remove": _UPLOAD_BUTTONS},
    }


def _colour_axis(scale: ColourScale) -> dict[str, Any]:
    """Return the colours of a measure, which all layers share, and their bar above the legend."""
    from plotly.colors import make_colorscale, sample_colorscale  # here, since plotly is optional

    low_to_high = np.linspace(palette.LIGHTEST_SHADE, 0, 9).tolist()
    return {
        "cmin": 0,
        "cmax": scale.highest,
        "colorscale": make_colorscale(sample_colorscale("Viridis", low_to_high)),
        "colorbar": {
            "title": {"text": scale.title, "side": "right"},
            "tickformat": ".1~%" if scale.is_percent else "",
            "len": _COLOUR_BAR_LENGTH,
            "y": 1,
            "yanchor": "top",
            "thickness": 14,
            "outlinewidth": 0,
        },
    }


def _axis(title: str) -> dict[str, Any]:
    return {
        "zerolinecolor": "#bbbbbb",
        "showgrid": False,
        "showline": True,
        "linecolor": "#222222",
        "title": {"text": _escape(title)},
    }


def _menus(
    traces: Sequence[_PlotlyTrace],
    *,
    dims: Sequence[int],
    shown: Sequence[int],
    axis_titles: Sequence[str],
) -> list[dict[str, Any]]:
    """Return the menus above the map: one for each axis if there is a choice, one for labels."""
    menus: list[dict[str, Any]] = []
    if len(dims) > len(shown):
        for axis, column in zip(("x", "y"), shown, strict=False):
            buttons = _axis_buttons(axis, traces, dims=dims, axis_titles=axis_titles)
            menus.append({"buttons": buttons, "active": column})
    menus.append({"buttons": _label_buttons(traces)})

    for i, menu in enumerate(menus):
        menu.update(x=0, xanchor="left", y=1.01, yanchor="bottom", pad={"l": _MENU_WIDTH * i})
    return menus


def _axis_buttons(
    axis: str, traces: Sequence[_PlotlyTrace], *, dims: Sequence[int], axis_titles: Sequence[str]
) -> list[dict[str, Any]]:
    """Return a button for each dimension, which puts it on the axis "x" or "y"."""
    buttons = []
    for j, dim in enumerate(dims):
        new_data = {axis: [_rounded(trace.coordinates[:, j]) for trace in traces]}
        new_layout = {
            f"{axis}axis.title.text": _escape(axis_titles[j]),
            "xaxis.autorange": True,
            "yaxis.autorange": True,
        }
        label = f"{axis}: dimension {dim}"
        buttons.append({"label": label, "method": "update", "args": [new_data, new_layout]})
    return buttons


def _label_buttons(traces: Sequence[_PlotlyTrace]) -> list[dict[str, Any]]:
    """Return the two buttons that show and hide the labels."""
    with_text = [trace.settings["mode"] for trace in traces]
    without_text = [mode.removesuffix("+text") for mode in with_text]
    return [
        {"label": "labels", "method": "restyle", "args": [{"mode": with_text}]},
        {"label": "no labels", "method": "restyle", "args": [{"mode": without_text}]},
    ]
