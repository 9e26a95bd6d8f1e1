"""The one way that maps are drawn, for every model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, FancyArrowPatch, Patch, Polygon

from ..aliases import Array, LabelChoice
from . import style
from .labels import choose_labels, place_labels
from .scene import Outlines, Points, Scene

_MOST_DOTS = 20_000  # beyond this, points are drawn as their density
_MOST_LEGEND_ENTRIES = 24


def draw_map(scene: Scene, ax: Axes | None, labels: LabelChoice) -> Figure:
    """Draw a scene with equal units on both axes."""
    flat, own = len(scene.axes) == 1, ax is None
    layers = [points for points in scene.points if len(points.xy)]
    chosen, remark = choose_labels(layers, labels)
    figure, ax = style.canvas(ax, 9.5, 4 if flat else 7.5)
    for draw_line in (ax.axhline, ax.axvline):
        draw_line(0, color="#cccccc", linewidth=0.8, zorder=0)
    for outlines in scene.outlines:
        _draw_outlines(ax, outlines)
    for lines in scene.lines:
        width, alpha = (0.6, 0.45) if lines.faint else (1.0, 0.45)
        colour = style.colour(lines.colour)
        paths = [_plane(path) for path in lines.paths]
        ax.add_collection(LineCollection(paths, colors=colour, linewidths=width, alpha=alpha))
    drawn = [(_draw_points(ax, points), points.name) for points in layers]
    entries = [entry for entry in drawn if entry[1]]

    _frame(ax, flat)
    style.finish(ax, scene.title + remark, *scene.axes)
    if flat:
        ax.set_yticks([])
        ax.spines["left"].set_visible(False)
    if 1 < len(entries) <= _MOST_LEGEND_ENTRIES:
        style.legend(ax, *zip(*entries, strict=True))
    if own:  # labels are placed for one layout, so it must not shift afterwards
        figure.draw_without_rendering()
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    obstacles = [_plane(points.xy) for points in layers if len(points.xy) <= 500]
    place_labels(ax, chosen, np.vstack([np.zeros((1, 2)), *obstacles]))
    return figure


def _plane(xy: Array) -> Array:
    return xy if xy.shape[1] == 2 else np.column_stack([xy, np.zeros(len(xy))])


def _draw_points(ax: Axes, points: Points) -> Any:
    x, y = _plane(points.xy).T
    colour = style.colour(points.colour)
    if points.arrows:
        return _draw_arrows(ax, x, y, colour, "--" if points.supplementary else "-")
    if (count := max(len(x), points.crowd)) > _MOST_DOTS and len(x) > 500:
        return _draw_density(ax, x, y, colour)
    crowd = count > 200
    small = crowd or (points.colour is None and not points.supplementary)
    look: dict[str, Any] = {"facecolors": colour, "edgecolors": colour, "linewidths": 0}
    look |= {"facecolors": "none", "linewidths": 1.2} if points.supplementary else {}
    look |= (
        {"alpha": 0.35 if points.colour is None else 0.6, "zorder": 1}
        if crowd
        else {"alpha": 1, "zorder": 3}
    )
    size, marker = max(2.0, 18 - count / 200) if small else 38, style.marker(points.colour)
    size, marker = (size, marker) if points.size is None else (points.size, "o")
    look |= {"edgecolors": "white", "linewidths": 1.5} if points.size and not points.name else {}
    return ax.scatter(
        x, y, size, marker=marker, rasterized=len(x) > 2000, label=points.name, **look
    )


def _draw_arrows(ax: Axes, x: Array, y: Array, colour: str, dashes: Any) -> Line2D:
    look: Any = {"arrowstyle": "-|>", "mutation_scale": 12, "shrinkA": 0, "shrinkB": 0, "zorder": 3}
    for end in zip(x, y, strict=True):
        ax.add_artist(FancyArrowPatch((0, 0), end, color=colour, linestyle=dashes, **look))
    ax.update_datalim(np.column_stack([x, y]))
    return Line2D([], [], color=colour, linestyle=dashes, linewidth=1, marker=">", markersize=4)


def _draw_density(ax: Axes, x: Array, y: Array, colour: str) -> Patch:
    counts, across, up = np.histogram2d(x, y, bins=120)
    shades = LinearSegmentedColormap.from_list("", [to_rgba(colour, 0.08), to_rgba(colour, 0.55)])
    box = (across[0], across[-1], up[0], up[-1])
    density = np.ma.masked_equal(counts.T, 0)
    ax.imshow(density, shades, LogNorm(), extent=box, origin="lower", interpolation="nearest")
    return Patch(color=colour, alpha=0.5)


def _draw_outlines(ax: Axes, outlines: Outlines) -> None:
    colour = style.colour(outlines.colour)
    look: dict[str, Any] = {
        "edgecolor": to_rgba(colour, 0.7),
        "facecolor": to_rgba(colour, 0.12 * outlines.filled),
        "linewidth": 0.8 if outlines.filled else 1.5,
        "zorder": 2,
    }
    for x, y, major, minor, angle in outlines.ellipses:
        ax.add_patch(Ellipse((x, y), 2 * major, 2 * minor, angle=angle, **look))
    for corners in outlines.polygons:
        ax.add_patch(Polygon(corners, **look))


def _frame(ax: Axes, flat: bool) -> None:
    """Leave room for labels, and widen a map that equal units would make a sliver."""
    low, high = np.minimum(ax.dataLim.min, 0), np.maximum(ax.dataLim.max, 0)
    longest = (high - low).max()
    half = np.maximum(high - low, longest * (0.2 if flat else 0.5)) / 2 + 0.1 * longest
    middle = (low + high) / 2
    ax.set_xlim(middle[0] - half[0], middle[0] + half[0])
    ax.set_ylim(middle[1] - half[1], middle[1] + half[1])
    ax.set_aspect("equal", adjustable="box")
