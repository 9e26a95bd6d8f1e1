"""The sizes and colours of a matplotlib plot, which follow the user's ``rcParams``.

A setting that the user or a style has changed is obeyed. One that is at matplotlib's default gives
way to ours, which suits a map better.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, to_hex, to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from . import palette

Arguments = ParamSpec("Arguments")

POINTS_PER_INCH = 72

# Every size in this package is written for matplotlib's default font size.
_USUAL_FONT_SIZE = 10
# Our judgement of what can be read in print. Small text shrinks no further, unless all text does.
_SMALLEST_FONT_SIZE = 7
# Roughly the mean width of a letter of matplotlib's own font, as a share of the font's size.
_LETTER_WIDTH = 0.54

_FONT_SIZE_SETTINGS = (
    "axes.titlesize",
    "axes.labelsize",
    "xtick.labelsize",
    "ytick.labelsize",
    "legend.fontsize",
)


def users_setting(name: Any) -> Any:
    """Return one of matplotlib's settings, or None if it is at its default."""
    value = matplotlib.rcParams[name]
    if value == matplotlib.rcParamsDefault[name]:
        return None
    return value


@contextmanager
def _font_size_of(size: float | None) -> Iterator[None]:
    """Let ``fontsize=`` take the place of all the font sizes in the settings, if it was given."""
    if size is None:
        yield
        return

    defaults: Any = matplotlib.rcParamsDefault
    settings: Any = matplotlib.rcParams
    sizes = {name: defaults[name] for name in _FONT_SIZE_SETTINGS}
    sizes["font.size"] = size
    # Not rc_context, which would also undo what pyplot sets when a notebook makes its first figure.
    earlier_sizes = {name: settings[name] for name in sizes}
    settings.update(sizes)
    try:
        yield
    finally:
        settings.update(earlier_sizes)


def in_font_size_of_look(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Have a function draw in the font size of its keyword argument `look`."""

    @wraps(draw)
    def draw_in_font_size(*args: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        look: Any = keywords["look"]
        with _font_size_of(look.fontsize):
            return draw(*args, **keywords)

    return draw_in_font_size


def scale() -> float:
    """Return the font size as a multiple of the usual one. Markers and gaps grow with it."""
    return matplotlib.rcParams["font.size"] / _USUAL_FONT_SIZE


def font_size(usual: float, setting: str | None = None) -> float:
    """Return the points of a text that is usually of this size, or what its `setting` says."""
    users_size = None if setting is None else users_setting(setting)
    if users_size is not None:
        return FontProperties(size=users_size).get_size_in_points()
    smallest = min(_SMALLEST_FONT_SIZE, matplotlib.rcParams["font.size"])
    return max(usual * scale(), smallest)


def letter_inches(size: float) -> float:
    """Estimate the width of a letter of some font size."""
    return _LETTER_WIDTH * size / POINTS_PER_INCH


def background(ax: Axes) -> str:
    """Return the colour behind a plot's points. Through clear axes we see the figure, or paper."""
    figure: Any = ax.figure
    for fill in (ax.get_facecolor(), figure.get_facecolor()):
        *_, opacity = to_rgba(fill)
        if opacity > 0:
            return to_hex(fill)
    return "#ffffff"


def foreground() -> str:
    """Return the colour of text, which is black unless a style is dark."""
    return to_hex(matplotlib.rcParams["text.color"])


def faint(ax: Axes, strength: float) -> str:
    """Return a colour that goes this share of the way from the background to the foreground."""
    behind = np.array(to_rgb(background(ax)))
    in_front = np.array(to_rgb(foreground()))
    red, green, blue = behind + strength * (in_front - behind)
    return to_hex((red, green, blue))


def colour(number: int | None) -> str:
    """Return a colour of the palette, or of the user's own cycle of colours."""
    if number is None:
        return palette.colour(None)
    place = number % palette.N_COLOURS
    if place == palette.BLACK:
        return foreground()
    cycle = users_setting("axes.prop_cycle")
    if cycle is None or "color" not in cycle.keys:
        return palette.colour(number)
    colours = cycle.by_key()["color"]
    return to_hex(colours[place % len(colours)])


def shades(ax: Axes) -> Colormap:
    """Return the colours of a measure, in which high values stand out most from the background."""
    users_name = users_setting("image.cmap")
    if users_name is not None:
        return matplotlib.colormaps.get_cmap(users_name)
    # Each range leaves out the end of viridis that would be lost on the background.
    if palette.is_dark(background(ax)):
        low_to_high = np.linspace(0.25, 1, 256)
    else:
        low_to_high = np.linspace(palette.LIGHTEST_SHADE, 0, 256)
    return ListedColormap(matplotlib.colormaps["viridis"](low_to_high))
