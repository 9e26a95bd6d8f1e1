"""Plots with a named row for each value: estimates with intervals, and maps of one dimension."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..aliases import Array
from ..labels import natural_order
from . import legends, palette, style, theme
from .formatting import in_two_lines, level_text, shorten_distinctly
from .look import Look
from .map_labels import MapLabels, left_off_note
from .scene import ColourScale, Points, Scene

# Our judgement of what can be read.
_MOST_ROWS = 120
_N_HISTOGRAM_BINS = 40
_LONGEST_NAME = 80  # characters, which are then wrapped to...
_NAME_WIDTH = 44  # ...two lines of this width
_LONGEST_NAME_IN_NARROW_FIGURE = 30

# Heights, in units of a row with one line of text.
_LINE_HEIGHT = 0.7
_ROW_PADDING = 0.3
_GAP_ABOVE_HEADING = 0.3
_HISTOGRAM_HEIGHT = 2 * _LINE_HEIGHT
_INCHES_PER_ROW = 0.22


@theme.in_font_size_of_look
def dots(
    values: pd.DataFrame,
    *,
    title: str,
    x_title: str,
    ax: Axes | None,
    look: Look,
    intervals: Array | None = None,
) -> Figure:
    """Draw values as dots, with the levels of each term under its name.

    Parameters
    ----------
    values : DataFrame
        A row for each ``(term, level)``, or for each plain label. Each column gets a colour.
    title, x_title : str
        The titles of the plot and of its horizontal axis.
    ax : Axes or None
        Where to draw; by default a new figure.
    look : Look
        The user's title, legend and font size.
    intervals : array of shape (n_rows, 2), optional
        The lower and upper limits of the first column.
    """
    order = natural_order(values.index)[:_MOST_ROWS]
    shown = values.iloc[order]
    terms, levels = _terms_and_levels(shown.index)
    headings = [level_text(term) for term in terms]
    figure, ax, y = _axes_with_rows(ax, headings, [level_text(level) for level in levels])

    if intervals is not None:
        lower, upper = intervals[order].T
        ax.hlines(y, lower, upper, color=theme.colour(0), linewidth=1.2)

    n_series = shown.shape[1]
    handles = []
    for k in range(n_series):
        x = shown.iloc[:, k].to_numpy()
        colour = theme.colour(k)
        area = 26 * theme.scale() ** 2
        handles.append(ax.scatter(x, y, s=area, c=colour, marker=palette.marker(k), zorder=3))
        if n_series > 1:
            _join_within_terms(ax, x, y, terms=terms, colour=colour)
    if n_series > 1:
        entries = [level_text(column) for column in shown.columns]
        place = legends.place_legend(entries, look.legend, width=style.plot_width(ax, usual=0))
        legends.add_legend(ax, handles, entries, place)

    title += style.cut_note("first", len(shown), len(values))
    style.finish(ax, look, title=title, x_title=x_title)
    style.make_room(ax)
    return figure


def _terms_and_levels(index: pd.Index) -> tuple[pd.Index, list[Any]]:
    """Return each row's term and level. Plain labels are the levels of one term without a name."""
    if index.nlevels == 1:
        return pd.Index([""] * len(index)), list(index)
    return index.get_level_values(0), [label[-1] for label in index]


def _join_within_terms(ax: Axes, x: Array, y: Array, *, terms: pd.Index, colour: str) -> None:
    """Join the dots of each term, so that the eye can follow one series among several."""
    term_codes, distinct_terms = pd.factorize(terms)
    for code in range(len(distinct_terms)):
        is_in_term = term_codes == code
        ax.plot(x[is_in_term], y[is_in_term], color=colour, linewidth=0.8)


class _LayerRows(NamedTuple):
    """The rows of the plot that one layer of a one-dimensional map takes."""

    layer: Points
    points: list[int]  # those with a row each, from the top down; empty for a histogram
    heading: str
    names: list[str]  # one for each row


def one_dimensional_map(scene: Scene, labels: MapLabels, ax: Axes | None, look: Look) -> Figure:
    """Draw a scene of one axis: a row for each labelled point, and a histogram for a crowd."""
    n_rows = labels.most or _MOST_ROWS
    labelled = set(labels.chosen[:n_rows])
    joined_titles = {lines.of for lines in scene.lines}

    blocks = []
    for k, layer in enumerate(labels.layers):
        entry = labels.legend_entries[k]
        points = sorted(row for position, row in labelled if position == k)
        if points:
            points = _top_down(layer, points, is_joined=layer.title in joined_titles)
            blocks.append(_rows_of_dots(layer, points, heading=entry or layer.title))
        elif layer.priority is None or not labelled:
            blocks.append(_row_of_histogram(layer, name=entry))

    figure, ax = _draw_blocks(ax, blocks, labels=labels, scale=scene.colour_scale)
    if scene.colour_scale is not None:
        legends.add_colour_bar(ax, scene.colour_scale)
    title = scene.title + left_off_note(labels.n_points, len(labelled))
    style.finish(ax, look, title=title, x_title=scene.axes[0])
    style.make_room(ax)
    return figure


def _top_down(layer: Points, points: list[int], *, is_joined: bool) -> list[int]:
    """Order some points: levels in their natural order, and all else by their coordinate."""
    points = [points[i] for i in natural_order(layer.labels[points])]
    are_levels = layer.labels.nlevels > 1 or is_joined  # a line joins only ordered levels
    if not are_levels:
        points.sort(key=lambda row: layer.xy[row, 0])
    return points


def _rows_of_dots(layer: Points, points: list[int], *, heading: str) -> _LayerRows:
    names = []
    for label in layer.labels[points]:
        heading_names_term = isinstance(label, tuple) and label[0] == layer.name
        names.append(level_text(label[-1] if heading_names_term else label))
    return _LayerRows(layer=layer, points=points, heading=heading, names=names)


def _row_of_histogram(layer: Points, *, name: str) -> _LayerRows:
    # An empty second line makes the row tall enough.
    return _LayerRows(layer=layer, points=[], heading="", names=[name + "\n"])


def _draw_blocks(
    ax: Axes | None, blocks: Sequence[_LayerRows], *, labels: MapLabels, scale: ColourScale | None
) -> tuple[Figure, Axes]:
    """Draw the layers' rows one under another."""
    headings = []
    names = []
    for block in blocks:
        headings += [block.heading] * len(block.names)
        names += block.names
    figure, ax, y = _axes_with_rows(ax, headings, names)

    start = 0
    for block in blocks:
        stop = start + len(block.names)
        colour = theme.colour(labels.colour_of(block.layer))
        if block.points:
            shades = legends.colours_of_shades(ax, block.layer.shades, scale)
            _draw_dots_on_stems(ax, block, y[start:stop], colour=colour, shades=shades)
        else:
            _draw_histogram(ax, block.layer, y[start], colour)
        start = stop
    return figure, ax


def _draw_dots_on_stems(
    ax: Axes, block: _LayerRows, y: Array, *, colour: str, shades: Array | None
) -> None:
    """Draw some points at the heights `y`, each with a line from zero."""
    layer = block.layer
    points = block.points
    # A user who reads the dots back from the axes gets them in the order of the results' table.
    in_table_order = np.argsort(points)
    rows = np.array(points)[in_table_order]
    y = y[in_table_order]
    x = layer.xy[rows, 0]

    colours = colour if shades is None else shades[rows]
    relative_areas = 1 if layer.areas is None else layer.areas[rows]
    ax.scatter(
        x,
        y,
        s=30 * theme.scale() ** 2 * relative_areas,
        label=layer.title,
        facecolors="none" if layer.supplementary else colours,
        edgecolors=colours,
        zorder=3,
    )
    ax.hlines(y, 0, x, color=colour, linewidth=0.8, alpha=0.5)


def _draw_histogram(ax: Axes, layer: Points, y: float, colour: str) -> None:
    """Draw all the points of a layer as a histogram, in the row whose middle is at `y`."""
    counts, edges = np.histogram(layer.xy[:, 0], _N_HISTOGRAM_BINS)
    # The vertical axis runs downwards, so the bars rise to smaller values.
    baseline = y + _HISTOGRAM_HEIGHT / 2
    tops = baseline - _HISTOGRAM_HEIGHT * counts / counts.max()
    ax.stairs(tops, edges, baseline=baseline, fill=True, color=colour)


def _axes_with_rows(
    ax: Axes | None, headings: Sequence[str], names: Sequence[str]
) -> tuple[Figure, Axes, Array]:
    """Make axes with a row for each name, under its bold heading, and as tall as its text.

    Returns the figure, the axes, and the height of each name's row.
    """
    n_letters = style.name_width(style.plot_width(ax, usual=8.5), most=_NAME_WIDTH)
    texts, is_heading = _row_texts(headings, names, n_letters)
    n_lines = np.array([text.count("\n") + 1 for text in texts])
    heights = _ROW_PADDING + _LINE_HEIGHT * n_lines
    gaps = np.where(is_heading, _GAP_ABOVE_HEADING, 0)
    y = np.cumsum(heights + gaps) - heights / 2

    has_long_names = any(len(text) > _LONGEST_NAME_IN_NARROW_FIGURE for text in texts)
    height = 1.6 * theme.scale() + _INCHES_PER_ROW * style.row_scale() * y[-1]
    figure, ax = style.figure_and_axes(
        ax, width=8.5 if has_long_names else 7.5, height=height, least_height=height
    )
    ax.axvline(0, **style.zero_line(ax))
    style.name_rows(ax, y, [text.strip() for text in texts])

    ticks = zip(ax.get_yticklabels(), ax.yaxis.majorTicks, is_heading.tolist(), strict=False)
    for text, tick, is_bold in ticks:
        text.set_fontweight("bold" if is_bold else "normal")
        tick.gridline.set_visible(not is_bold)
    return figure, ax, y[~is_heading]


def _row_texts(
    headings: Sequence[str], names: Sequence[str], n_letters: int
) -> tuple[list[str], Array]:
    """Return the texts down the side of the plot, and a mask of those that are headings.

    There is a heading for each name, but it is written only where it changes.
    """
    short_headings = _shortened(headings, n_letters)
    short_names = _shortened(names, n_letters)
    texts = []
    is_heading = []
    for i, name in enumerate(names):
        starts_group = i == 0 or headings[i] != headings[i - 1]
        if starts_group and short_headings[i]:
            texts.append(short_headings[i])
            is_heading.append(True)

        text = short_names[i]
        if name.endswith("\n"):
            text += "\n"  # the empty line of a histogram's row, which wrapping has dropped
        texts.append(text)
        is_heading.append(False)
    return texts, np.array(is_heading, bool)


def _shortened(names: Sequence[str], n_letters: int) -> list[str]:
    longest = _LONGEST_NAME * n_letters // _NAME_WIDTH
    return [in_two_lines(name, n_letters) for name in shorten_distinctly(names, longest)]
