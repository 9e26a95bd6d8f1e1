"""Plots that are not maps: scree, bars, dots with intervals, one axis, and trees."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..aliases import Array
from ..labels import natural_order
from . import palette, style
from .labels import Labelled
from .lettering import left_off
from .naming import level_text, told_apart, wrapped
from .scene import Lines, Scene

_MOST_BARS = 40
_MOST_ROWS = 120


def scree(explained: pd.Series, ax: Axes | None) -> Figure:
    """Draw each dimension's share of the inertia."""
    figure, ax = style.canvas(ax, 6.5, 4)
    shown = explained.iloc[:_MOST_BARS]
    bars = ax.bar(shown.index, shown, color=palette.colour(0))
    if len(shown) <= 12:
        ax.bar_label(bars, [f"{share:.1%}" for share in shown], fontsize=8, padding=2)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlim(0.4, len(shown) + 0.6)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    title = "Scree plot" + _cut(shown, explained, "first")
    style.finish(ax, title, "Dimension", "Share of inertia")
    return figure


def bars(
    shares: pd.DataFrame, title: str, axis: str, ax: Axes | None, average: float | None = None
) -> Figure:
    """Draw shares as horizontal bars, largest first, with a bar for each column."""
    shown = shares.iloc[np.argsort(-shares.sum(axis=1).to_numpy(), kind="stable")[:_MOST_BARS]]
    n_rows, n_series = shown.shape
    parts = (
        told_apart(
            list(map(level_text, shown.index.get_level_values(k))), 80 // shown.index.nlevels + 6
        )
        for k in range(shown.index.nlevels)
    )
    rows = [wrapped(": ".join(own), 48) for own in zip(*parts, strict=True)]
    height = max(0.14 + 0.13 * n_series, 0.36 * any("\n" in name for name in rows))
    figure, ax = style.canvas(ax, 7.5, 1.4 + n_rows * height)
    thickness = 0.8 / n_series
    handles: list[Any] = []
    for k in range(n_series):
        y = np.arange(n_rows) + (k - (n_series - 1) / 2) * thickness
        handles.append(ax.barh(y, shown.iloc[:, k], thickness, color=palette.colour(k)))
    names = list(map(level_text, shown.columns))
    if average is not None:
        handles.append(ax.axvline(average, color="black", linestyle="--", linewidth=0.9))
        names.append("Average")
    _name_rows(ax, np.arange(n_rows), rows)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    if len(handles) > 1:
        style.legend(ax, handles, names)
    style.finish(ax, title + _cut(shown, shares, "largest"), axis)
    return figure


def dots(
    values: pd.DataFrame, title: str, axis: str, ax: Axes | None, intervals: Array | None = None
) -> Figure:
    """Draw values by ``(term, level)``: a series for each column, and intervals for the first."""
    order = natural_order(values.index)[:_MOST_ROWS]
    shown = values.iloc[order]
    grouped = shown.index.nlevels > 1
    terms = shown.index.get_level_values(0) if grouped else pd.Index([""] * len(shown))
    group = pd.factorize(terms)[0]
    levels = [level_text(label[-1] if grouped else label) for label in shown.index]
    figure, ax, y = _grouped_rows(ax, list(map(level_text, terms)), levels)
    if intervals is not None:
        ax.hlines(y, *intervals[order].T, color=palette.colour(0), linewidth=1.2)
    handles = []
    for k in range(shown.shape[1]):
        x = shown.iloc[:, k].to_numpy()
        handles.append(ax.scatter(x, y, 26, palette.colour(k), marker=palette.marker(k), zorder=3))
        for g in range(group.max() + 1) if shown.shape[1] > 1 else ():
            ax.plot(x[group == g], y[group == g], color=palette.colour(k), linewidth=0.8)
    if len(handles) > 1:
        style.legend(ax, handles, list(map(level_text, shown.columns)))
    style.finish(ax, title + _cut(shown, values, "first"), axis)
    return figure


def line(scene: Scene, chosen: Labelled, ax: Axes | None) -> Figure:
    """Draw a scene of one axis: a row for each labelled point, and a histogram for a crowd."""
    picked, heads, names, rows = set(chosen.chosen[: chosen.most or _MOST_ROWS]), [], [], {}
    for k, own in enumerate(chosen.layers):
        rows[k] = [row for j, row in sorted(picked) if j == k]
        rows[k] = [rows[k][i] for i in natural_order(own.labels[rows[k]])]
        if own.labels.nlevels == 1 and not any(lines.of == own.title for lines in scene.lines):
            rows[k].sort(key=lambda row: own.xy[row, 0])
        if rows[k]:
            heads += [chosen.entries[k] or own.title] * len(rows[k])
            names += [
                level_text(v[-1] if isinstance(v, tuple) and v[0] == own.name else v)
                for v in own.labels[rows[k]]
            ]
        elif own.priority is None or not picked:
            heads, names = [*heads, ""], [*names, f"{chosen.entries[k]}\n"]
    figure, ax, y = _grouped_rows(ax, heads, names)
    places = iter(y)
    for k, own in enumerate(chosen.layers):
        x, colour = own.xy[:, 0], palette.colour(own.colour)
        if rows[k]:
            look: Any = {
                "facecolors": "none" if own.supplementary else colour,
                "edgecolors": colour,
            }
            shown, at = map(list, zip(*sorted((row, next(places)) for row in rows[k]), strict=True))
            areas = 30 * (1 if own.areas is None else own.areas[shown])
            ax.scatter(x[shown], at, areas, label=own.title, zorder=3, **look)
            ax.hlines(at, 0, x[shown], color=colour, linewidth=0.8, alpha=0.5)
        elif own.priority is None or not picked:
            counts, edges = np.histogram(x, 40)
            foot = next(places) + 0.7
            ax.stairs(
                foot - 1.4 * counts / counts.max(), edges, baseline=foot, fill=True, color=colour
            )
    style.finish(ax, scene.title + left_off(chosen.n_points, len(picked)), scene.axes[0])
    return figure


def tree(branches: Sequence[Lines], cut: float, names: Sequence[str], ax: Axes | None) -> Figure:
    """Draw a tree's trunk, then the branches of each named cluster, and the height of its cut."""
    figure, ax = style.canvas(ax, 8.5, 5)
    handles: list[Any] = [
        ax.add_collection(LineCollection(list(own.paths), colors=palette.colour(own.colour)))
        for own in branches
    ]
    handles.append(ax.axhline(cut, color="black", linestyle="--", linewidth=0.9))
    ax.autoscale_view()
    ax.set(xticks=[], ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend(ax, handles[1:], [*names, "The cut"])
    style.finish(
        ax, "The top of Ward's tree, before k-means", "", "Share of the inertia lost by a merge"
    )
    return figure


def _row_names(names: Sequence[str]) -> list[str]:
    return [wrapped(name, 44) for name in told_apart(names, 80)]


def _grouped_rows(
    ax: Axes | None, heads: Sequence[str], names: Sequence[str]
) -> tuple[Figure, Axes, Array]:
    """Make axes with a row for each name, under its bold heading, as tall as its text."""
    texts, is_name = list[str](), list[bool]()
    short = zip(_row_names(heads), _row_names(names), names, strict=True)
    for k, (head, name, whole) in enumerate(short):
        if head and (k == 0 or heads[k] != heads[k - 1]):
            texts, is_name = [*texts, head], [*is_name, False]
        texts, is_name = [*texts, name + "\n" * whole.endswith("\n")], [*is_name, True]
    heights = np.array([0.3 + 0.7 * len(text.split("\n")) for text in texts])
    y = np.cumsum(heights + 0.3 * ~np.array(is_name, bool)) - heights / 2
    figure, ax = style.canvas(ax, 7.5 + any(len(text) > 30 for text in texts), 1.6 + 0.22 * y[-1])
    ax.axvline(0, color="#cccccc", linewidth=0.8, zorder=0)
    _name_rows(ax, y, [text.strip() for text in texts])
    for text, tick, is_level in zip(
        ax.get_yticklabels(), ax.yaxis.majorTicks, is_name, strict=False
    ):
        text.set_fontweight("normal" if is_level else "bold")
        tick.gridline.set_visible(is_level)
    return figure, ax, y[is_name]


def _name_rows(ax: Axes, y: Array, names: list[str]) -> None:
    ax.set_yticks(y, names, fontsize=9, parse_math=False)
    ax.set_ylim(y.max() + 0.9, y.min() - 0.9)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", color="#eeeeee")
    ax.set_axisbelow(True)


def _cut(shown: Any, every: Any, which: str) -> str:
    return f" ({which} {len(shown)} of {len(every):,})" if len(shown) < len(every) else ""
