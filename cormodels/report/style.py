"""What all matplotlib plots share: the figure, the titles and the names of rows.

Texts come from the user's data, so each is set with ``parse_math=False``. matplotlib would
otherwise read "$5-$10" as mathematics.
"""

import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Tick
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import Formatter

from ..aliases import Array
from ..phrasing import show
from . import theme
from .fonts import families_for
from .formatting import on_one_line, printable, shorten
from .look import Look

# Our judgement of what can be read.
_TITLE_WIDTH = 76  # characters
_ROW_FONT_SIZE = 9
_FEWEST_LETTERS = 14  # in a line of a title or a name, however narrow the plot is
_NAMES_SHARE_OF_WIDTH = 0.45

_INCHES_BESIDE_AXES = 0.6  # roughly what the vertical axis takes, at the usual font size
_MOST_LAYOUT_PASSES = 4  # with equal units on both axes, one pass may not be enough
_MARGIN_NAMES = ("left", "right", "bottom", "top", "wspace", "hspace")

# So that a second panel of a figure does not take the first one's margins for the user's own.
_margins_we_set: WeakKeyDictionary[Figure, list[float]] = WeakKeyDictionary()

_is_detached: ContextVar[bool] = ContextVar("detached", default=False)


@contextmanager
def detached() -> Iterator[None]:
    """Make figures that pyplot does not know of, and so neither shows nor keeps."""
    token = _is_detached.set(True)
    try:
        yield
    finally:
        _is_detached.reset(token)


class _ShownOnce(Figure):
    """A figure that a notebook shows only once.

    A notebook shows the value of a cell, and then every figure that pyplot has open. So a figure
    that is being shown as a value closes itself.
    """

    def _repr_html_(self) -> Any:
        if "inline" in matplotlib.get_backend():
            import matplotlib.pyplot as plt

            plt.close(self)
        return super()._repr_html_()  # type: ignore[misc]


def plot_width(ax: Axes | None, usual: float) -> float:
    """Return the inches for a plot with its texts: its part of a figure, or a new one's width."""
    if not isinstance(ax, Axes):
        width, _height = theme.users_setting("figure.figsize") or (usual, None)
        return width

    figure: Any = ax.figure
    figure_width = figure.bbox.width / figure.dpi
    cell = ax.get_subplotspec()
    if cell is None:  # axes that were placed by hand, whose texts may reach into their margins
        return 1.2 * ax.get_position(original=True).width * figure_width
    # A cell may be a part of another cell, as when a colour bar has taken some of it.
    cell = cell.get_topmost_subplotspec()
    shares = np.array(cell.get_gridspec().get_width_ratios())
    return float(figure_width * shares[cell.colspan].sum() / shares.sum())


def figure_and_axes(
    ax: Axes | None, *, width: float, height: float, least_height: float = 0
) -> tuple[Figure, Axes]:
    """Return the user's axes with their figure, or else new ones of this size in inches.

    The size in the user's settings comes first, but for the `least_height` that rows need.
    """
    if ax is None:
        width, height = theme.users_setting("figure.figsize") or (width, height)
        height = max(height, least_height)
        figure = _new_figure(width, height)
        return figure, figure.add_subplot()

    if not isinstance(ax, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, not a {show(type(ax).__name__)}.")
    figure_or_subfigure: Any = ax.figure
    return figure_or_subfigure.figure, ax  # which for both is the whole figure


def _new_figure(width: float, height: float) -> Figure:
    if _is_detached.get():
        figure = Figure((width, height), layout="compressed")
        FigureCanvasAgg(figure)  # attaches itself, and gives the figure a way to measure text
        return figure

    import matplotlib.pyplot as plt  # here, since an export has no need of it

    return plt.figure(figsize=(width, height), layout="compressed", FigureClass=_ShownOnce)


class _TitleGivesWay(Artist):
    """Takes our title away once the user has set one of their own. It draws nothing itself.

    Axes have three titles. Ours is at the left, and a plain ``ax.set_title("Mine")`` sets the one
    in the centre. The user means it to replace ours, and the two would be printed over each other.
    We look at the time of drawing, since a callback would miss ``ax.title.set_text("Mine")``.
    """

    zorder = -1  # so that it comes before the titles

    def __init__(self, *, ours: Text, centre: Text) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ours = ours
        self._centre = centre
        self._our_words = ours.get_text()

    def draw(self, renderer: Any) -> None:
        """Empty the title at the left, if it is still ours and the centre has one too."""
        # A map may have added a line that counts its labels.
        is_still_ours = (self._ours.get_text() + "\n").startswith(self._our_words + "\n")
        if is_still_ours and self._centre.get_text():
            self._ours.set_text("")


def _set_title(ax: Axes, *, ours: str, users: str | None, width: float) -> Text:
    """Write the user's title where matplotlib would, or else ours at the left.

    Returns the Text that was written. Ours gives way to one that the user has set, or sets later.
    """
    size = theme.font_size(11, "axes.titlesize")
    options: dict[str, Any] = {"fontsize": size, "parse_math": False}
    n_letters = min(_letters_in(width, size), _TITLE_WIDTH)
    if users is not None:
        lines = [textwrap.fill(printable(line), n_letters) for line in users.splitlines()]
        return ax.set_title("\n".join(lines), **options)
    if ax.get_title("left"):
        return Text()  # which is on no figure

    lines = []
    for line in ours.splitlines():
        shortened_line = shorten(on_one_line(line), 2 * _TITLE_WIDTH)
        lines.append(textwrap.fill(shortened_line, n_letters))
    title = ax.set_title("\n".join(lines), loc="left", **options)
    ax.add_artist(_TitleGivesWay(ours=title, centre=ax.title))
    return title


def _letters_in(width: float, size: float) -> int:
    return max(int(width / theme.letter_inches(size)), _FEWEST_LETTERS)


def _width_over_axes(ax: Axes) -> float:
    """Estimate the inches from the left of the axes to the right of the plot."""
    beside_axes = _INCHES_BESIDE_AXES * theme.scale()
    if isinstance(ax.yaxis.get_major_formatter(), _RowNames):
        # The names cannot be measured yet, since they may need other fonts.
        lines = "\n".join(name.get_text() for name in ax.get_yticklabels()).splitlines()
        n_letters = max(map(len, lines), default=0)
        beside_axes = n_letters * theme.letter_inches(row_font_size()) + beside_axes / 2
    return plot_width(ax, usual=0) - beside_axes


def _set_font_size_of_axes(ax: Axes, size: float) -> None:
    """Apply ``fontsize=`` to what the user's axes had before they came to us."""
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_fontsize(size)
        if not isinstance(axis.get_major_formatter(), _RowNames):
            axis.set_tick_params(labelsize=size)


def finish(
    ax: Axes,
    look: Look,
    *,
    title: str,
    x_title: str,
    y_title: str = "",
    later_texts: Iterable[str] = (),
) -> tuple[Text, list[str]]:
    """Write the titles, and give them, the rows' names and the legend fonts for their letters.

    Returns the title, and the font families, which also suit any `later_texts` of the caller's.
    """
    if look.fontsize is not None:
        _set_font_size_of_axes(ax, look.fontsize)
    width = _width_over_axes(ax)
    title_width = width
    if ax.get_aspect() != "auto":  # a map may not fill its width, and then begins further right
        title_width -= _INCHES_BESIDE_AXES * theme.scale()
    title_text = _set_title(ax, ours=title, users=look.title, width=title_width)
    n_letters = _letters_in(width, theme.font_size(10, "axes.labelsize"))
    x_title = textwrap.fill(on_one_line(x_title), n_letters)
    texts = [
        title_text,
        ax.set_xlabel(x_title, parse_math=False),
        ax.set_ylabel(on_one_line(y_title), parse_math=False),
        *ax.get_yticklabels(),
    ]
    legend = ax.get_legend()
    if legend is not None:
        texts += legend.get_texts()
    ax.spines[["top", "right"]].set_visible(False)

    strings = [text.get_text() for text in texts]
    families = families_for([*strings, *later_texts])
    for text in texts:
        text.set_fontfamily(families)
    return title_text, families


def cut_note(which: str, n_shown: int, n_all: int) -> str:
    """Return an ending such as " (first 40 of 95)" for the title of a plot that shows a part."""
    if n_shown >= n_all:
        return ""
    return f" ({which} {n_shown} of {n_all:,})"


class _RowNames(Formatter):
    """Writes the names of rows, and keeps any that the user has reworded.

    matplotlib asks a formatter for the text of each tick at every drawing, and its own would undo
    a ``set_text``. Here the ticks are a plot's labels, and can be edited like those of a map.
    """

    def __init__(self, ticks: Sequence[Tick]) -> None:
        self._ticks = list(ticks)
        self._name_at_height: dict[float, str] = {}

    def __call__(self, height: float, position: int | None = None) -> str:
        return self._name_at_height.get(height, "")

    def format_ticks(self, heights: list[float]) -> list[str]:
        # If the user has asked for fewer ticks, the last ones are out of use, and must not win.
        for tick in reversed(self._ticks):
            self._name_at_height[tick.get_loc()] = tick.label1.get_text()
        return [self(height) for height in heights]


def name_rows(ax: Axes, y: Array, names: list[str]) -> None:
    """Turn the vertical axis into a list of names at the heights `y`, from the top down."""
    ax.set_yticks(y, names, fontsize=row_font_size(), parse_math=False)
    ax.yaxis.set_major_formatter(_RowNames(ax.yaxis.get_major_ticks()))
    ax.set_ylim(y.max() + 0.9, y.min() - 0.9)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", color=theme.faint(ax, 1 / 15))
    ax.set_axisbelow(True)


def name_width(width: float, most: int) -> int:
    """Return how many letters a line of a row's name may have, in a plot `width` inches wide."""
    letter_inches = theme.letter_inches(row_font_size())
    return int(np.clip(_NAMES_SHARE_OF_WIDTH * width / letter_inches, _FEWEST_LETTERS, most))


def row_font_size() -> float:
    """Return the size of the rows' names, in points."""
    return theme.font_size(_ROW_FONT_SIZE, "ytick.labelsize")


def row_scale() -> float:
    """Return the height of a row, as a multiple of the usual one."""
    return row_font_size() / _ROW_FONT_SIZE


def zero_line(ax: Axes) -> dict[str, Any]:
    """Return the look of a line through zero."""
    return {"color": theme.faint(ax, 0.2), "linewidth": 0.8, "zorder": 0}


def reference_line() -> dict[str, Any]:
    """Return the look of a line to compare with, such as an average."""
    return {"color": theme.foreground(), "linestyle": "--", "linewidth": 0.9}


def make_room(ax: Axes) -> None:
    """Move the margins of the user's figure, if it would otherwise cut off a part of our plot.

    A plain ``plt.subplots()`` leaves no room for long names or a legend. A figure that lays itself
    out, or whose margins or axes the user has placed, is left alone.
    """
    figure: Any = ax.figure
    if not isinstance(figure, Figure) or not _has_margins_to_move(figure):
        return
    for _ in range(_MOST_LAYOUT_PASSES):
        if _has_room(ax):
            return
        # matplotlib warns if nothing would fit, and then leaves the figure as it is.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            TightLayoutEngine(pad=0.5).execute(figure)
        _margins_we_set[figure] = _margins(figure)


def _margins(figure: Figure) -> list[float]:
    return [getattr(figure.subplotpars, side) for side in _MARGIN_NAMES]


def _has_margins_to_move(figure: Figure) -> bool:
    if figure.get_layout_engine() is not None:
        return False
    for ax in figure.axes:
        cell = ax.get_subplotspec()
        if cell is None or not ax.get_in_layout():  # it was placed by hand
            return False
        grid: Any = cell.get_topmost_subplotspec().get_gridspec()
        if grid.locally_modified_subplot_params():
            return False
    settings: Any = matplotlib.rcParams
    default_margins = [settings[f"figure.subplot.{side}"] for side in _MARGIN_NAMES]
    return _margins(figure) in (default_margins, _margins_we_set.get(figure))


def _has_room(ax: Axes) -> bool:
    """Whether a plot with all its texts lies within its figure, and clear of the other plots."""
    figure: Any = ax.figure
    box: Any = ax.get_tightbbox()
    is_inside = figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
    others = [other.bbox for other in figure.axes if other is not ax]
    return is_inside and not box.count_overlaps(others)
