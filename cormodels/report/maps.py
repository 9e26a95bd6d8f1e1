"""A scene, drawn with matplotlib. The maps of every model are drawn here.

The sizes and limits in this module are our judgement of what reads well on a page.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, FancyArrowPatch, Patch, Polygon

from ..aliases import Array, LabelChoice
from . import legends, palette, pictures, style, theme
from .dot_plots import one_dimensional_map
from .label_artist import LabelArtist
from .look import Look
from .map_labels import MapLabels, choose_labels
from .scene import UNIT_CIRCLE, Lines, Outlines, Points, Scene

# The size of a new figure, and of the parts that share it, in inches.
_FIGURE_WIDTH = 9.5
_TALLEST_FIGURE = 7.5  # without a legend below
_MAP_WIDTH_ALONE = 8.7
_MAP_WIDTH_BESIDE_LEGEND = 7.3
_TITLES_HEIGHT = 1.2
_LEGEND_ROW_HEIGHT = 0.17

# The more points a cloud has, the more lightly it is drawn.
_MOST_FULL_MARKERS = 200  # more become small, translucent dots behind the other layers
_MOST_VECTOR_DOTS = 2000  # more are stored as pixels, to keep a PDF or an SVG small
_MOST_DOTS = 20_000  # more are drawn as their density
_N_DENSITY_BINS = 120  # along each axis

# The areas of markers, in square points.
_MARKER_AREA = 38
_LARGEST_DOT_AREA = 18
_SMALLEST_DOT_AREA = 2.0
_GREY_AREA_IN_LEGEND = 20
_STAR_ENLARGEMENT = 2.2  # a star is thin, and would look smaller than the others

# How opaque the shading of a region is. Where many overlap, each is fainter.
_STRONGEST_SHADING = 0.12
_FAINT_SHADING = 0.04

# As shares of the longer side of the box around the points.
_LEAST_WIDTH_AND_HEIGHT = np.array([0.95, 0.55])
_MARGIN = 0.1

_REACH_OF_ARROW_LABELS = 1.8  # sideways, as a multiple of the arrow's own reach


@theme.in_font_size_of_look
def draw_map(scene: Scene, ax: Axes | None, labels: LabelChoice, *, look: Look) -> Figure:
    """Draw a scene with equal units on both axes, or a scene of one axis as rows of dots.

    `ax`, `labels` and `look` are the user's arguments to ``plot()``.
    """
    map_labels = choose_labels(scene, labels).for_look(look)
    if len(scene.axes) == 1:
        return one_dimensional_map(scene, map_labels, ax, look)
    return _plane_map(scene, map_labels, ax, look)


def _plane_map(scene: Scene, map_labels: MapLabels, ax: Axes | None, look: Look) -> Figure:
    listed_layers = _layers_in_legend(map_labels)
    entries = [map_labels.legend_entries[k] for k in listed_layers]
    width = style.plot_width(ax, usual=_FIGURE_WIDTH)
    legend_place = legends.place_legend(entries, look.legend, width=width)

    is_new_figure = ax is None
    figure, ax = style.figure_and_axes(ax, width=_FIGURE_WIDTH, height=_TALLEST_FIGURE)
    handles = _draw_contents(ax, scene, map_labels)
    if any(outlines is UNIT_CIRCLE for outlines in scene.outlines):
        _leave_room_beyond_arrows(ax, map_labels.layers)
    aspect = _set_limits(ax)
    if is_new_figure and theme.users_setting("figure.figsize") is None:
        figure.set_figheight(_figure_height(aspect, legend_place))
    if scene.colour_scale is not None:
        legends.add_colour_bar(ax, scene.colour_scale)
    legends.add_legend(ax, [handles[k] for k in listed_layers], entries, legend_place)
    _add_titles_and_labels(ax, scene, map_labels, look)

    if pictures.is_taking_picture():  # which lays the figure out itself, once
        return figure

    # Labels are placed when the figure is drawn, and a user may want to adjust them before that.
    style.make_room(ax)
    figure.draw_without_rendering()
    # The title may have gained a line that counts the labels left off, which moves the axes.
    style.make_room(ax)
    figure.draw_without_rendering()
    return figure


def _layers_in_legend(labels: MapLabels) -> list[int]:
    """Return the positions of the layers to list. A lone layer needs no legend but for its key."""
    listed = []
    for k, layer in enumerate(labels.layers):
        # Arrows have no marker, so once a measure colours them, all the active ones look alike.
        is_unmarked = layer.arrows and layer.shades is not None and not layer.supplementary
        if labels.legend_entries[k] and not is_unmarked:
            listed.append(k)
    is_any_unlisted = len(listed) < sum(map(bool, labels.legend_entries))
    if len(listed) > 1 or labels.keys or is_any_unlisted:
        return listed
    return []


def _figure_height(aspect: float, legend: legends.LegendPlace) -> float:
    """Return the inches that a map needs, if its height is `aspect` times its width."""
    is_legend_beside = legend.where == "right"
    map_width = _MAP_WIDTH_BESIDE_LEGEND if is_legend_beside else _MAP_WIDTH_ALONE
    height = min(_TALLEST_FIGURE, _TITLES_HEIGHT + aspect * map_width)
    return height + _LEGEND_ROW_HEIGHT * theme.scale() * legend.n_rows


def _leave_room_beyond_arrows(ax: Axes, layers: Sequence[Points]) -> None:
    """Widen a circle of correlations where arrows near its edge would push their labels inward."""
    for layer in layers:
        if layer.arrows:
            ax.update_datalim(layer.xy * [_REACH_OF_ARROW_LABELS, 1])


def _set_limits(ax: Axes) -> float:
    """Frame the points and the origin, with room for labels. Return the height over the width."""
    lower_left = np.minimum(ax.dataLim.min, 0)
    upper_right = np.maximum(ax.dataLim.max, 0)
    extent = upper_right - lower_left
    longer_side = extent.max() or 1.0

    # With equal units on both axes, a cloud along one of them would give a sliver of a map.
    extent = np.maximum(extent, longer_side * _LEAST_WIDTH_AND_HEIGHT)
    half_width, half_height = extent / 2 + _MARGIN * longer_side
    middle_x, middle_y = (lower_left + upper_right) / 2

    ax.set_xlim(middle_x - half_width, middle_x + half_width)
    ax.set_ylim(middle_y - half_height, middle_y + half_height)
    ax.set_aspect("equal", adjustable="box")
    return float(half_height / half_width)


def _add_titles_and_labels(ax: Axes, scene: Scene, labels: MapLabels, look: Look) -> None:
    label_texts = []
    for place in labels.by_place():
        label_texts += [labels.text(point) for point in place.points]
    title, fonts = style.finish(
        ax,
        look,
        title=scene.title,
        x_title=scene.axes[0],
        y_title=scene.axes[1],
        later_texts=label_texts,
    )
    # matplotlib's "area" is the square of a marker's width. Labels may touch its very edge.
    radii = [np.sqrt(_marker_areas(layer)) * 0.45 for layer in labels.layers]
    ax.add_artist(LabelArtist(ax, labels, title=title, marker_radii=radii, fonts=fonts))


def _draw_contents(ax: Axes, scene: Scene, labels: MapLabels) -> list[Any]:
    """Draw the axes through zero, the outlines, lines and points. Return each layer's handle.

    The layers of `labels` replace the scene's own, since their colours may have changed.
    """
    ax.axhline(0, **style.zero_line(ax))
    ax.axvline(0, **style.zero_line(ax))

    n_regions = sum(len(outlines.ellipses) + len(outlines.polygons) for outlines in scene.outlines)
    shading = min(_STRONGEST_SHADING, 1 / max(n_regions, 1))
    for outlines in scene.outlines:
        _draw_outlines(ax, outlines, shading)

    layer_colours = {layer.title: labels.colour_of(layer) for layer in labels.layers}
    for lines in scene.lines:
        colour = lines.colour
        if lines.of and lines.of in layer_colours:
            colour = layer_colours[lines.of]
        _draw_lines(ax, lines, theme.colour(colour))

    handles = []
    for layer in labels.layers:
        shades = legends.colours_of_shades(ax, layer.shades, scene.colour_scale)
        handles.append(_draw_layer(ax, layer, theme.colour(labels.colour_of(layer)), shades))
    return handles


def _draw_outlines(ax: Axes, outlines: Outlines, shading: float) -> None:
    colour = theme.colour(outlines.colour)
    edge_opacity = 0.7 if shading > _FAINT_SHADING else 0.4
    look: dict[str, Any] = {
        "edgecolor": to_rgba(colour, edge_opacity),
        "facecolor": to_rgba(colour, shading if outlines.filled else 0),
        "linewidth": 0.8 if outlines.filled else 1.5 * theme.scale(),
        "zorder": 2,
    }
    for x, y, semi_major, semi_minor, angle in outlines.ellipses:
        ax.add_patch(Ellipse((x, y), 2 * semi_major, 2 * semi_minor, angle=angle, **look))
    for corners in outlines.polygons:
        ax.add_patch(Polygon(corners, **look))


def _draw_lines(ax: Axes, lines: Lines, colour: str) -> None:
    width = 0.6 if lines.faint else 1.0
    collection = LineCollection(list(lines.paths), colors=colour, linewidths=width, alpha=0.45)
    ax.add_collection(collection)


def _draw_layer(ax: Axes, layer: Points, colour: str, shades: Array | None) -> Any:
    """Draw a layer, and return its handle: the sample that stands for it in the legend.

    Any `shades` are a colour for each point, and leave `colour` to the handle.
    """
    if layer.arrows:
        return _draw_arrows(ax, layer, colour, shades)
    # The groups of a crowd stay dots, since densities in several colours would hide each other.
    if len(layer.xy) > _MOST_DOTS and not layer.crowd and shades is None:
        return _draw_density(ax, layer, colour)
    return _draw_markers(ax, layer, colour, shades)


def _draw_arrows(ax: Axes, layer: Points, colour: str, shades: Array | None) -> Line2D:
    dashes: Any = "--" if layer.supplementary else "-"
    for row, (x, y) in enumerate(layer.xy):
        arrow = FancyArrowPatch(
            (0, 0),
            (x, y),
            color=colour if shades is None else shades[row],
            linewidth=theme.scale(),
            linestyle=dashes,
            arrowstyle="-|>",
            mutation_scale=12 * theme.scale(),  # the size of the head
            shrinkA=0,
            shrinkB=0,
            zorder=3,
        )
        ax.add_artist(arrow)
    ax.update_datalim(layer.xy)  # which add_artist does not do
    return Line2D([], [], color=colour, linestyle=dashes, linewidth=1, marker=">", markersize=4)


def _draw_density(ax: Axes, layer: Points, colour: str) -> Patch:
    """Shade each small square by the logarithm of its number of points."""
    x, y = layer.xy.T
    counts, x_edges, y_edges = np.histogram2d(x, y, bins=_N_DENSITY_BINS)
    shades = LinearSegmentedColormap.from_list("", [to_rgba(colour, 0.08), to_rgba(colour, 0.55)])
    ax.imshow(
        np.ma.masked_equal(counts.T, 0),  # an image's rows run along y; empty squares stay clear
        cmap=shades,
        norm=LogNorm(),
        extent=(x_edges[0], x_edges[-1], y_edges[0], y_edges[-1]),
        origin="lower",
        interpolation="nearest",
    )
    return Patch(color=colour, alpha=0.5)


def _draw_markers(ax: Axes, layer: Points, colour: str, shades: Array | None) -> Line2D:
    """Draw a marker for each point or, in a group of a very large cloud, for every so many."""
    x, y = layer.xy.T
    step = math.ceil(layer.cloud_size / _MOST_DOTS)
    marker = "o" if layer.size else palette.marker(layer.colour)
    look = _marker_look(ax, layer, colour)
    handle_fill = look["facecolors"]
    if shades is not None:
        look["edgecolors" if layer.supplementary else "facecolors"] = shades[::step]
    ax.scatter(
        x[::step],
        y[::step],
        s=_marker_areas(layer)[::step],
        marker=marker,
        rasterized=layer.cloud_size > _MOST_VECTOR_DOTS,
        label=layer.title,
        **look,
    )

    # The legend shows a marker of full size and strength, however small the dots are.
    usual_area = _GREY_AREA_IN_LEGEND if layer.colour is None else _MARKER_AREA
    return Line2D(
        [],
        [],
        linestyle="",
        marker=marker,
        markersize=np.sqrt(layer.size or usual_area) * theme.scale(),
        markerfacecolor=handle_fill,
        markeredgecolor=colour,
        markeredgewidth=look["linewidths"],
    )


def _marker_look(ax: Axes, layer: Points, colour: str) -> dict[str, Any]:
    """Return the colours, edges and opacity of a layer's markers, as options of ``scatter``."""
    look: dict[str, Any] = {
        "facecolors": colour,
        "edgecolors": colour,
        "linewidths": 0,
        "zorder": 3,
    }
    if layer.supplementary:
        look.update(facecolors="none", linewidths=1.2 * theme.scale())

    if layer.cloud_size > _MOST_FULL_MARKERS:
        look.update(alpha=0.6, zorder=1)
        if layer.colour is None:
            look.update(facecolors=theme.faint(ax, 0.28))
    elif layer.areas is not None:
        look.update(alpha=0.7)  # a large marker must let a small one show through

    is_centre_of_cluster = layer.size and not layer.name
    if is_centre_of_cluster:
        look.update(
            edgecolors=theme.background(ax), linewidths=1.5
        )  # to stand out from its members
    return look


def _marker_areas(layer: Points) -> Array:
    """Return the area of each marker of a layer, in square points."""
    area = (layer.size or _usual_area(layer)) * theme.scale() ** 2
    if layer.areas is None:
        return np.full(len(layer.xy), area, float)
    return area * layer.areas


def _usual_area(layer: Points) -> float:
    is_background = layer.colour is None and not layer.supplementary
    area: float = _MARKER_AREA
    if is_background or layer.cloud_size > _MOST_FULL_MARKERS:
        shrunk_area = _LARGEST_DOT_AREA - layer.cloud_size / _MOST_FULL_MARKERS
        area = max(_SMALLEST_DOT_AREA, shrunk_area)
    if palette.marker(layer.colour) == "*":
        area *= _STAR_ENLARGEMENT
    return area
