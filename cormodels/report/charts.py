"""Plots that are not maps: scree, bars, dots with intervals, and trees."""

import textwrap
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
from . import style
from .document import label_text
from .scene import Lines

_MOST_BARS = 40


def scree(explained: pd.Series, ax: Axes | None) -> Figure:
    """Draw each dimension's share of the inertia."""
    figure, ax = style.canvas(ax, 6.5, 4)
    shown = explained.iloc[:_MOST_BARS]
    bars = ax.bar(shown.index, shown, color=style.colour(0))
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
    figure, ax = style.canvas(ax, 7.5, 1.4 + n_rows * (0.14 + 0.13 * n_series))
    thickness = 0.8 / n_series
    handles: list[Any] = []
    for k in range(n_series):
        y = np.arange(n_rows) + (k - (n_series - 1) / 2) * thickness
        handles.append(ax.barh(y, shown.iloc[:, k], thickness, color=style.colour(k)))
    names = list(map(label_text, shown.columns))
    if average is not None:
        handles.append(ax.axvline(average, color="black", linestyle="--", linewidth=0.9))
        names.append("Average")
    _name_rows(ax, np.arange(n_rows), list(map(label_text, shown.index)))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    style.finish(ax, title + _cut(shown, shares, "largest"), axis)
    if len(handles) > 1:
        style.legend(ax, handles, names)
    return figure


def dots(
    values: pd.DataFrame, title: str, axis: str, ax: Axes | None, intervals: Array | None = None
) -> Figure:
    """Draw values by ``(term, level)``: a series for each column, and intervals for the first."""
    order = natural_order(values.index)[:120]
    shown = values.iloc[order]
    grouped = shown.index.nlevels > 1
    terms = shown.index.get_level_values(0) if grouped else pd.Index([""] * len(shown))
    group = pd.factorize(terms)[0]
    y = np.arange(len(shown)) + 1.3 * group
    figure, ax = style.canvas(ax, 7.5, 1.6 + 0.22 * y[-1])
    ax.axvline(0, color="#cccccc", linewidth=0.8, zorder=0)
    if intervals is not None:
        ax.hlines(y, *intervals[order].T, color=style.colour(0), linewidth=1.2)
    handles = []
    for k in range(shown.shape[1]):
        x = shown.iloc[:, k].to_numpy()
        handles.append(ax.scatter(x, y, 26, style.colour(k), marker=style.marker(k), zorder=3))
        for g in range(group.max() + 1) if shown.shape[1] > 1 else ():
            ax.plot(x[group == g], y[group == g], color=style.colour(k), linewidth=0.8)
    levels = [str(label[-1] if grouped else label) for label in shown.index]
    firsts = np.flatnonzero(np.diff(group, prepend=-1)) if grouped else np.empty(0, dtype=int)
    _name_rows(ax, np.r_[y, y[firsts] - 1], [*levels, *map(str, terms[firsts])])
    for heading, tick in zip(
        ax.get_yticklabels()[len(y) :], ax.yaxis.majorTicks[len(y) :], strict=False
    ):
        heading.set_fontweight("bold")
        tick.gridline.set_visible(False)
    style.finish(ax, title + _cut(shown, values, "first"), axis)
    if len(handles) > 1:
        style.legend(ax, handles, list(map(label_text, shown.columns)))
    return figure


def tree(branches: Sequence[Lines], cut: float, names: Sequence[str], ax: Axes | None) -> Figure:
    """Draw a tree's trunk, then the branches of each named cluster, and the height of its cut."""
    figure, ax = style.canvas(ax, 8.5, 5)
    handles: list[Any] = [
        ax.add_collection(LineCollection(list(own.paths), colors=style.colour(own.colour)))
        for own in branches
    ]
    handles.append(ax.axhline(cut, color="black", linestyle="--", linewidth=0.9))
    ax.autoscale_view()
    ax.set(xticks=[], ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.finish(
        ax, "The top of Ward's tree, before k-means", "", "Share of the inertia lost by a merge"
    )
    style.legend(ax, handles[1:], [*names, "The cut"])
    return figure


def _name_rows(ax: Axes, y: Array, names: list[str]) -> None:
    ax.set_yticks(y, [textwrap.fill(name, 45) for name in names], fontsize=9, parse_math=False)
    ax.set_ylim(y.max() + 0.7, y.min() - 0.7)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", color="#eeeeee")
    ax.set_axisbelow(True)


def _cut(shown: Any, every: Any, which: str) -> str:
    return f" ({which} {len(shown)} of {len(every):,})" if len(shown) < len(every) else ""
