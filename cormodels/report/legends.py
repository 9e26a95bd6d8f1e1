"""The legend and the colour bar of a matplotlib plot, and where they go."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator, PercentFormatter
from matplotlib.transforms import offset_copy

from ..aliases import Array
from . import theme
from .formatting import in_two_lines, on_one_line
from .look import INSIDE_PLACES
from .scene import ColourScale

# Our judgement of what fits beside a plot.
_SIDE_LEGEND_WIDTH = 36  # characters
_MOST_ENTRIES_IN_SIDE_LEGEND = 24
_LEAST_INCHES_FOR_SIDE_LEGEND = 5  # more than a journal's column, and less than its page

# In multiples of the font size.
_MARKER_AND_GAPS = 4  # what an entry takes in a legend below, apart from its letters
_TIGHT_MARKER_AND_GAPS = 2.3
_DEPTH_OF_AXIS = 3.4  # its numbers and its title
_WIDTH_OF_COLOUR_BAR = 6.5  # with its numbers and its title

_COLOUR_BAR_BOX = (1.03, 0.0, 0.03, 1.0)  # left, bottom, width and height, as shares of the axes


class LegendPlace(NamedTuple):
    """Where a legend goes, in a plot `width` inches wide. Only one below counts its rows."""

    where: str | None  # "right", "below", a place inside the axes, or None for no legend
    width: float
    n_rows: int = 0


def place_legend(entries: Sequence[str], wanted: bool | str, *, width: float) -> LegendPlace:
    """Decide where a legend goes. `wanted` is the user's ``legend=``."""
    if not (wanted and entries):
        return LegendPlace(None, width)
    where = wanted if isinstance(wanted, str) else _usual_place(entries, width)
    if where != "below":
        return LegendPlace(where, width)

    n_rows = 1
    while n_rows < len(entries) and _inches_below(entries, n_rows, width) > _room_below(width):
        n_rows += 1
    return LegendPlace("below", width, n_rows=n_rows)


def _inches_below(entries: Sequence[str], n_rows: int, width: float) -> float:
    """Estimate the width of a legend in some rows. Each column is as wide as its longest entry."""
    size = _font_size_below()
    n_columns = math.ceil(len(entries) / n_rows)
    columns = np.array_split([len(entry) for entry in entries], n_columns)  # as matplotlib does
    n_letters = sum(column.max() for column in columns)
    marker_and_gaps = _TIGHT_MARKER_AND_GAPS if _is_narrow(width) else _MARKER_AND_GAPS
    markers_inches = n_columns * marker_and_gaps * size / theme.POINTS_PER_INCH
    return markers_inches + n_letters * theme.letter_inches(size)


def _usual_place(entries: Sequence[str], width: float) -> str:
    users_place = theme.users_setting("legend.loc")
    if users_place in INSIDE_PLACES:
        return users_place
    is_short = len(entries) <= _MOST_ENTRIES_IN_SIDE_LEGEND
    has_short_entries = max(map(len, entries)) <= _SIDE_LEGEND_WIDTH
    if is_short and has_short_entries and not _is_narrow(width):
        return "right"
    return "below"


def _is_narrow(width: float) -> bool:
    return width < _LEAST_INCHES_FOR_SIDE_LEGEND


def _room_below(width: float) -> float:
    """Return the inches for a legend that is centred under the axes, which lie off the centre."""
    return width - _DEPTH_OF_AXIS * theme.font_size(10) / theme.POINTS_PER_INCH


def _font_size_below() -> float:
    return theme.font_size(8, "legend.fontsize")


def add_legend(
    ax: Axes, handles: Sequence[Any], entries: Sequence[str], place: LegendPlace
) -> None:
    """Draw a legend in its place, after any colour bar."""
    if place.where is None:
        return
    if place.where == "below":
        layout = _layout_below(ax, place, n_entries=len(entries))
        letter_inches = theme.letter_inches(layout["fontsize"])
        n_letters = int(_room_below(place.width) / letter_inches - 2 * _TIGHT_MARKER_AND_GAPS)
        n_letters = max(n_letters, _SIDE_LEGEND_WIDTH // 2)
    else:
        layout = _layout_beside(ax) if place.where == "right" else {"loc": place.where}
        layout["fontsize"] = theme.font_size(9, "legend.fontsize")
        n_letters = _SIDE_LEGEND_WIDTH
    if place.where not in INSIDE_PLACES:
        layout["frameon"] = False  # it covers nothing

    # The texts are filled in afterwards, as matplotlib would skip one that starts with "_".
    legend = ax.legend(handles, [""] * len(entries), **layout)
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        words = on_one_line(entry)
        if len(words) > n_letters:
            words = in_two_lines(words, n_letters)
        text.set(text=words, parse_math=False)


def _layout_beside(ax: Axes) -> dict[str, Any]:
    figure: Any = ax.figure
    has_colour_bar = any(child.get_label() == "<colorbar>" for child in ax.child_axes)
    shift = _WIDTH_OF_COLOUR_BAR * theme.font_size(10) if has_colour_bar else 0
    return {
        "loc": "upper left",
        "bbox_to_anchor": (1.01, 1),
        "bbox_transform": offset_copy(ax.transAxes, figure, x=shift, units="points"),
    }


def _layout_below(ax: Axes, place: LegendPlace, *, n_entries: int) -> dict[str, Any]:
    """Return the options of a compact legend that hangs under the title of the horizontal axis."""
    figure: Any = ax.figure
    depth = _DEPTH_OF_AXIS * theme.font_size(10, "axes.labelsize")
    layout = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": offset_copy(ax.transAxes, figure, y=-depth, units="points"),
        "fontsize": _font_size_below(),
        "ncols": math.ceil(n_entries / place.n_rows),
        "columnspacing": 1,
        "handletextpad": 0.3,
    }
    if _is_narrow(place.width):
        layout.update(handlelength=1, labelspacing=0.25, borderpad=0, borderaxespad=0.7)
    return layout


def colours_of_shades(ax: Axes, shades: Array | None, scale: ColourScale | None) -> Array | None:
    """Return a row of red, green, blue and opacity for each point, if a measure colours them."""
    if shades is None or scale is None:
        return None
    return _shading(ax, scale).to_rgba(shades)


def _shading(ax: Axes, scale: ColourScale) -> ScalarMappable:
    """Return what turns a measure into colours, from zero to its highest value."""
    return ScalarMappable(Normalize(0, scale.highest), theme.shades(ax))


def add_colour_bar(ax: Axes, scale: ColourScale) -> None:
    """Draw a colour bar that keeps to the right of the axes, however those are resized."""
    figure: Any = ax.figure
    bar_axes = ax.inset_axes(_COLOUR_BAR_BOX, label="<colorbar>")
    bar = figure.colorbar(_shading(ax, scale), cax=bar_axes, ticks=MaxNLocator(5, steps=[1, 2, 5]))
    if scale.is_percent:
        bar.formatter = PercentFormatter(1)
    bar.outline.set_visible(False)
    bar.set_label(scale.title, fontsize=theme.font_size(9, "axes.labelsize"))
    bar_axes.tick_params(labelsize=theme.font_size(9, "ytick.labelsize"))
