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
from . import palette, style
from .charts import line
from .labels import labelled
from .lettering import Lettering
from .scene import Outlines, Points, Scene

_MOST_DOTS = 20_000  # beyond this, points are drawn as their density


def draw_map(scene: Scene, ax: Axes | None, labels: LabelChoice) -> Figure:
    """Draw a scene with equal units on both axes, or a scene of one axis as rows of dots."""
    chosen = labelled(scene, labels)
    if len(scene.axes) == 1:
        return line(scene, chosen, ax)
    listed = [k for k, entry in enumerate(chosen.entries) if entry]
    names = [chosen.entries[k] for k in listed] * (len(listed) > 1 or bool(chosen.keys))
    width = ax.bbox.width / ax.figure.dpi * 1.2 if isinstance(ax, Axes) else 9.5
    rows, is_own = style.rows_below(names, width), ax is None
    figure, ax = style.canvas(ax, 9.5, 7.5)
    for draw_line in (ax.axhline, ax.axvline):
        draw_line(0, color="#cccccc", linewidth=0.8, zorder=0)
    n_regions = sum(len(own.ellipses) + len(own.polygons) for own in scene.outlines)
    for outlines in scene.outlines:
        _draw_outlines(ax, outlines, min(0.12, 1 / max(n_regions, 1)))
    colours = {own.title: own.colour for own in chosen.layers}
    for lines in scene.lines:
        colour = palette.colour(
            colours.get(lines.of or "", lines.colour) if lines.of else lines.colour
        )
        thickness = 0.6 if lines.faint else 1.0
        ax.add_collection(
            LineCollection(list(lines.paths), colors=colour, linewidths=thickness, alpha=0.45)
        )
    handles = [_draw_points(ax, points) for points in chosen.layers]
    shape = _frame(ax)
    if is_own:
        figure.set_figheight(
            min(7.5, 1.2 + shape * (8.7 if rows or not names else 7.3)) + 0.17 * rows
        )
    if names:
        style.legend(ax, [handles[k] for k in listed], names, rows)
    texts = [chosen.text(*spot) for _, spots in chosen.merged() for spot in spots]
    fonts = style.finish(ax, scene.title, scene.axes[0], scene.axes[1], texts)
    ax.add_artist(
        Lettering(ax, chosen, [np.sqrt(_areas(own)) * 0.45 for own in chosen.layers], fonts)
    )
    for _ in range(2 if is_own else 1):  # the title's last line may move the layout
        figure.draw_without_rendering()
    return figure


def _areas(points: Points) -> Array:
    count = max(len(points.xy), points.crowd)
    is_small = count > 200 or (points.colour is None and not points.supplementary)
    area = points.size or (max(2.0, 18 - count / 200) if is_small else 38)
    area *= 2.2 if palette.marker(points.colour) == "*" and not points.size else 1  # a star is thin
    return area * (np.ones(len(points.xy)) if points.areas is None else points.areas)


def _draw_points(ax: Axes, points: Points) -> Any:
    """Draw a layer, and return what stands for it in the legend."""
    x, y = points.xy.T
    colour, count = palette.colour(points.colour), max(len(x), points.crowd)
    if points.arrows:
        return _draw_arrows(ax, x, y, colour, "--" if points.supplementary else "-")
    if count > _MOST_DOTS and not points.crowd:
        return _draw_density(ax, x, y, colour)
    every = slice(
        None, None, -(-count // _MOST_DOTS)
    )  # densities in several colours would hide each other
    look: dict[str, Any] = {
        "facecolors": colour,
        "edgecolors": colour,
        "linewidths": 0,
        "zorder": 3,
    }
    look |= {"facecolors": "none", "linewidths": 1.2} if points.supplementary else {}
    look |= {"alpha": 0.6, "zorder": 1} if count > 200 else {}
    look |= {"facecolors": "#b8b8b8"} if count > 200 and points.colour is None else {}
    look |= {"alpha": 0.7} if points.areas is not None and count <= 200 else {}
    look |= {"edgecolors": "white", "linewidths": 1.5} if points.size and not points.name else {}
    marker = palette.marker(None if points.size else points.colour)
    ax.scatter(
        x[every],
        y[every],
        _areas(points)[every],
        marker=marker,
        rasterized=count > 2000,
        label=points.title,
        **look,
    )
    size = np.sqrt(points.size or (20 if points.colour is None else 38))
    edge = {"mfc": look["facecolors"], "mec": colour, "mew": look["linewidths"]}
    return Line2D([], [], linestyle="", marker=marker, markersize=size, **edge)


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


def _draw_outlines(ax: Axes, outlines: Outlines, fill: float) -> None:
    colour = palette.colour(outlines.colour)
    look: dict[str, Any] = {
        "edgecolor": to_rgba(colour, 0.7 if fill > 0.04 else 0.4),
        "facecolor": to_rgba(colour, fill * outlines.filled),
        "linewidth": 0.8 if outlines.filled else 1.5,
        "zorder": 2,
    }
    for x, y, major, minor, angle in outlines.ellipses:
        ax.add_patch(Ellipse((x, y), 2 * major, 2 * minor, angle=angle, **look))
    for corners in outlines.polygons:
        ax.add_patch(Polygon(corners, **look))


def _frame(ax: Axes) -> float:
    """Leave room for labels, and widen a sliver of a map. Return its height over its width."""
    low, high = np.minimum(ax.dataLim.min, 0), np.maximum(ax.dataLim.max, 0)
    longest = (high - low).max() or 1.0
    half = np.maximum(high - low, longest * np.array([0.95, 0.55])) / 2 + 0.1 * longest
    middle = (low + high) / 2
    ax.set_xlim(middle[0] - half[0], middle[0] + half[0])
    ax.set_ylim(middle[1] - half[1], middle[1] + half[1])
    ax.set_aspect("equal", adjustable="box")
    return float(half[1] / half[0])
