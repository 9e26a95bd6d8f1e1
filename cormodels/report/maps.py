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
from . import palette, style
from .dot_plots import one_dimensional_map
from .label_artist import LabelArtist
from .map_labels import MapLabels, choose_labels
from .scene import Lines, Outlines, Points, Scene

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


def draw_map(scene: Scene, ax: Axes | None, labels: LabelChoice) -> Figure:
    """Draw a scene with equal units on both axes, or a scene of one axis as rows of dots.

    `ax` and `labels` are the user's arguments to ``plot()``.
    """
    map_labels = choose_labels(scene, labels)
    if len(scene.axes) == 1:
        return one_dimensional_map(scene, map_labels, ax)

    listed_layers = _layers_in_legend(map_labels)
    entries = [map_labels.legend_entries[k] for k in listed_layers]
    legend_rows = style.legend_rows_below(entries, _width_for_legend(ax))

    is_new_figure = ax is None
    figure, ax = style.figure_and_axes(ax, width=_FIGURE_WIDTH, height=_TALLEST_FIGURE)
    handles = _draw_contents(ax, scene, map_labels.layers)
    aspect = _set_limits(ax)
    if is_new_figure:
        height = _figure_height(aspect, has_legend=bool(entries), legend_rows=legend_rows)
        figure.set_figheight(height)
    if entries:
        listed_handles = [handles[k] for k in listed_layers]
        style.add_legend(ax, listed_handles, entries, rows_below=legend_rows)
    _add_titles_and_labels(ax, scene, map_labels)

    # Labels are placed when the figure is drawn, and a user may want to adjust them before that.
    figure.draw_without_rendering()
    if is_new_figure:
        # The title may have gained a line that counts the labels left off, which moves the axes.
        figure.draw_without_rendering()
    return figure


def _layers_in_legend(labels: MapLabels) -> list[int]:
    """Return the positions of the layers to list. A lone layer needs no legend but for its key."""
    listed = [k for k, entry in enumerate(labels.legend_entries) if entry]
    if len(listed) > 1 or labels.keys:
        return listed
    return []


def _width_for_legend(ax: Axes | None) -> float:
    """Return the inches that a legend below the map may take."""
    if not isinstance(ax, Axes):
        return _FIGURE_WIDTH
    axes_width = ax.bbox.width / ax.figure.dpi
    return axes_width * 1.2  # it may reach under the margins of the user's axes


def _figure_height(aspect: float, *, has_legend: bool, legend_rows: int) -> float:
    """Return the inches that a map needs, if its height is `aspect` times its width."""
    is_legend_beside = has_legend and legend_rows == 0
    map_width = _MAP_WIDTH_BESIDE_LEGEND if is_legend_beside else _MAP_WIDTH_ALONE
    height = min(_TALLEST_FIGURE, _TITLES_HEIGHT + aspect * map_width)
    return height + _LEGEND_ROW_HEIGHT * legend_rows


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


def _add_titles_and_labels(ax: Axes, scene: Scene, labels: MapLabels) -> None:
    label_texts = []
    for place in labels.by_place():
        label_texts += [labels.text(point) for point in place.points]
    title, fonts = style.finish(
        ax,
        title=scene.title,
        x_title=scene.axes[0],
        y_title=scene.axes[1],
        later_texts=label_texts,
    )
    # matplotlib's "area" is the square of a marker's width. Labels may touch its very edge.
    radii = [np.sqrt(_marker_areas(layer)) * 0.45 for layer in labels.layers]
    ax.add_artist(LabelArtist(ax, labels, title=title, marker_radii=radii, fonts=fonts))


def _draw_contents(ax: Axes, scene: Scene, layers: Sequence[Points]) -> list[Any]:
    """Draw the axes through zero, the outlines, lines and points. Return each layer's handle.

    The `layers` replace the scene's own, since `choose_labels` may have changed their colours.
    """
    ax.axhline(0, **style.ZERO_LINE)
    ax.axvline(0, **style.ZERO_LINE)

    n_regions = sum(len(outlines.ellipses) + len(outlines.polygons) for outlines in scene.outlines)
    shading = min(_STRONGEST_SHADING, 1 / max(n_regions, 1))
    for outlines in scene.outlines:
        _draw_outlines(ax, outlines, shading)

    layer_colours = {layer.title: layer.colour for layer in layers}
    for lines in scene.lines:
        colour = lines.colour
        if lines.of and lines.of in layer_colours:
            colour = layer_colours[lines.of]
        _draw_lines(ax, lines, palette.colour(colour))

    return [_draw_layer(ax, layer) for layer in layers]


def _draw_outlines(ax: Axes, outlines: Outlines, shading: float) -> None:
    colour = palette.colour(outlines.colour)
    edge_opacity = 0.7 if shading > _FAINT_SHADING else 0.4
    look: dict[str, Any] = {
        "edgecolor": to_rgba(colour, edge_opacity),
        "facecolor": to_rgba(colour, shading if outlines.filled else 0),
        "linewidth": 0.8 if outlines.filled else 1.5,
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


def _draw_layer(ax: Axes, layer: Points) -> Any:
    """Draw a layer, and return its handle: the sample that stands for it in the legend."""
    if layer.arrows:
        return _draw_arrows(ax, layer)
    # The groups of a crowd stay dots, since densities in several colours would hide each other.
    if len(layer.xy) > _MOST_DOTS and not layer.crowd:
        return _draw_density(ax, layer)
    return _draw_markers(ax, layer)


def _draw_arrows(ax: Axes, layer: Points) -> Line2D:
    colour = palette.colour(layer.colour)
    dashes: Any = "--" if layer.supplementary else "-"
    for x, y in layer.xy:
        arrow = FancyArrowPatch(
            (0, 0),
            (x, y),
            color=colour,
            linestyle=dashes,
            arrowstyle="-|>",
            mutation_scale=12,  # the size of the head
            shrinkA=0,
            shrinkB=0,
            zorder=3,
        )
        ax.add_artist(arrow)
    ax.update_datalim(layer.xy)  # which add_artist does not do
    return Line2D([], [], color=colour, linestyle=dashes, linewidth=1, marker=">", markersize=4)


def _draw_density(ax: Axes, layer: Points) -> Patch:
    """Shade each small square by the logarithm of its number of points."""
    x, y = layer.xy.T
    counts, x_edges, y_edges = np.histogram2d(x, y, bins=_N_DENSITY_BINS)
    colour = palette.colour(layer.colour)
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


def _draw_markers(ax: Axes, layer: Points) -> Line2D:
    """Draw a marker for each point or, in a group of a very large cloud, for every so many."""
    x, y = layer.xy.T
    step = math.ceil(layer.cloud_size / _MOST_DOTS)
    marker = "o" if layer.size else palette.marker(layer.colour)
    look = _marker_look(layer)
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
        markersize=np.sqrt(layer.size or usual_area),
        markerfacecolor=look["facecolors"],
        markeredgecolor=palette.colour(layer.colour),
        markeredgewidth=look["linewidths"],
    )


def _marker_look(layer: Points) -> dict[str, Any]:
    """Return the colours, edges and opacity of a layer's markers, as options of ``scatter``."""
    colour = palette.colour(layer.colour)
    look: dict[str, Any] = {
        "facecolors": colour,
        "edgecolors": colour,
        "linewidths": 0,
        "zorder": 3,
    }
    if layer.supplementary:
        look.update(facecolors="none", linewidths=1.2)

    if layer.cloud_size > _MOST_FULL_MARKERS:
        look.update(alpha=0.6, zorder=1)
        if layer.colour is None:
            look.update(facecolors="#b8b8b8")
    elif layer.areas is not None:
        look.update(alpha=0.7)  # a large marker must let a small one show through

    is_centre_of_cluster = layer.size and not layer.name
    if is_centre_of_cluster:
        look.update(edgecolors="white", linewidths=1.5)  # to stand out from its members
    return look


def _marker_areas(layer: Points) -> Array:
    """Return the area of each marker of a layer, in square points."""
    area = layer.size or _usual_area(layer)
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
