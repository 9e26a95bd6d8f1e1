"""Charts of shares: the scree plot, horizontal bars, and the tree of a clustering."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from . import legends, style, theme
from .formatting import in_two_lines, level_text, shorten_distinctly
from .look import Look
from .scene import Lines

# Our judgement of what fits a figure of the usual size.
_MOST_BARS = 40
_MOST_BARS_WITH_NUMBERS = 12
_BAR_NAME_WIDTH = 48  # characters in each of two lines
_AXES_SHARE_OF_WIDTH = 0.8


@theme.in_font_size_of_look
def scree(explained: pd.Series, ax: Axes | None, *, look: Look) -> Figure:
    """Draw each dimension's share of the inertia."""
    figure, ax = style.figure_and_axes(ax, width=6.5, height=4)
    shown = explained.iloc[:_MOST_BARS]
    columns = ax.bar(shown.index, shown, color=theme.colour(0))
    number_size = theme.font_size(8)
    numbers_width = len(shown) * len("10.0% ") * theme.letter_inches(number_size)
    has_room_for_numbers = numbers_width < _AXES_SHARE_OF_WIDTH * style.plot_width(ax, usual=0)
    if len(shown) <= _MOST_BARS_WITH_NUMBERS and has_room_for_numbers:
        ax.bar_label(columns, [f"{share:.1%}" for share in shown], fontsize=number_size, padding=2)

    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlim(0.4, len(shown) + 0.6)  # which leaves no room for a tick at dimension 0
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    title = "Scree plot" + style.cut_note("first", len(shown), len(explained))
    style.finish(ax, look, title=title, x_title="Dimension", y_title="Share of inertia")
    style.make_room(ax)
    return figure


@theme.in_font_size_of_look
def bars(
    shares: pd.DataFrame,
    *,
    title: str,
    x_title: str,
    ax: Axes | None,
    look: Look,
    average: float | None = None,
) -> Figure:
    """Draw shares as horizontal bars, the largest first.

    Parameters
    ----------
    shares : DataFrame
        Each row becomes a group of bars, with one colour for each column.
    title, x_title : str
        The titles of the plot and of its horizontal axis.
    ax : Axes or None
        Where to draw; by default a new figure.
    look : Look
        The user's title, legend and font size.
    average : float, optional
        Where to draw a dashed line.
    """
    totals = shares.sum(axis=1).to_numpy()
    largest_first = np.argsort(-totals, kind="stable")
    shown = shares.iloc[largest_first[:_MOST_BARS]]
    width = style.plot_width(ax, usual=7.5)
    names = _bar_names(shown.index, style.name_width(width, most=_BAR_NAME_WIDTH))

    height = _bar_chart_height(names, n_series=shown.shape[1])
    figure, ax = style.figure_and_axes(ax, width=width, height=height, least_height=height)
    handles = _draw_bars(ax, shown)
    entries = [level_text(column) for column in shown.columns]
    if average is not None:
        handles.append(ax.axvline(average, **style.reference_line()))
        entries.append("Average")

    style.name_rows(ax, np.arange(len(shown)), names)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    if len(handles) > 1:
        place = legends.place_legend(entries, look.legend, width=width)
        legends.add_legend(ax, handles, entries, place)
    title += style.cut_note("largest", len(shown), len(shares))
    style.finish(ax, look, title=title, x_title=x_title)
    style.make_room(ax)
    return figure


def _bar_names(index: pd.Index, n_letters: int) -> list[str]:
    """Write each row's label in at most two lines of `n_letters`."""
    # The term and the level are shortened separately, so that a long term cannot crowd out its
    # level. Between them they get a little less than the two lines hold.
    part_width = (2 * n_letters - 16) // index.nlevels + 6
    parts_by_level = []
    for level in range(index.nlevels):
        texts = [level_text(part) for part in index.get_level_values(level)]
        parts_by_level.append(shorten_distinctly(texts, part_width))

    names = [": ".join(parts) for parts in zip(*parts_by_level, strict=True)]
    return [in_two_lines(name, n_letters) for name in names]


def _bar_chart_height(names: Sequence[str], *, n_series: int) -> float:
    """Return the inches that give each row room for its bars and its name, with the titles."""
    row_height = 0.14 + 0.13 * n_series
    if any("\n" in name for name in names):
        row_height = max(row_height, 0.36)
    return 1.4 * theme.scale() + len(names) * row_height * style.row_scale()


def _draw_bars(ax: Axes, shares: pd.DataFrame) -> list[Any]:
    """Draw each row's bars side by side around its height, and return a handle for each column."""
    n_rows, n_series = shares.shape
    thickness = 0.8 / n_series  # rows are 1 apart
    middle = (n_series - 1) / 2
    handles = []
    for k in range(n_series):
        y = np.arange(n_rows) + (k - middle) * thickness
        handles.append(ax.barh(y, shares.iloc[:, k], height=thickness, color=theme.colour(k)))
    return handles


@theme.in_font_size_of_look
def tree(
    branches: Sequence[Lines], *, cut: float, names: Sequence[str], ax: Axes | None, look: Look
) -> Figure:
    """Draw the top of Ward's tree.

    Parameters
    ----------
    branches : sequence of Lines
        The trunk, and then the branches of each cluster.
    cut : float
        The height at which the tree was cut.
    names : sequence of str
        The name of each cluster.
    ax : Axes or None
        Where to draw; by default a new figure.
    look : Look
        The user's title, legend and font size.
    """
    figure, ax = style.figure_and_axes(ax, width=8.5, height=5)
    collections = []
    for branch in branches:
        collection = LineCollection(list(branch.paths), colors=theme.colour(branch.colour))
        ax.add_collection(collection)
        collections.append(collection)
    cut_line = ax.axhline(cut, **style.reference_line())

    ax.autoscale_view()
    ax.set(xticks=[], ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    clusters = collections[1:]  # the trunk has no entry
    entries = [*names, "The cut"]
    place = legends.place_legend(entries, look.legend, width=style.plot_width(ax, usual=0))
    legends.add_legend(ax, [*clusters, cut_line], entries, place)
    style.finish(
        ax,
        look,
        title="The top of Ward's tree, before k-means",
        x_title="",
        y_title="Share of the inertia lost by a merge",
    )
    style.make_room(ax)
    return figure
