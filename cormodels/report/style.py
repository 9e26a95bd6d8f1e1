"""What all matplotlib plots share: the figure, the titles, the names of rows and the legend.

Texts come from the user's data, so each is set with ``parse_math=False``. matplotlib would
otherwise read "$5-$10" as mathematics.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Tick
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import Formatter
from matplotlib.transforms import offset_copy

from ..aliases import Array
from ..phrasing import show
from .fonts import families_for
from .formatting import in_two_lines, on_one_line

# The line through zero, and a line to compare with, such as an average.
ZERO_LINE: dict[str, Any] = {"color": "#cccccc", "linewidth": 0.8, "zorder": 0}
REFERENCE_LINE: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.9}

# Our judgement of what fits a figure of the usual size.
_TITLE_WIDTH = 76  # characters
_SIDE_LEGEND_WIDTH = 36  # characters
_MOST_ENTRIES_IN_SIDE_LEGEND = 24

# Roughly the inches that an entry takes in a legend below the axes.
_LEGEND_MARKER_INCHES = 0.45
_LEGEND_LETTER_INCHES = 0.058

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


def figure_and_axes(ax: Axes | None, *, width: float, height: float) -> tuple[Figure, Axes]:
    """Return the user's axes with their figure, or else new ones of this size in inches."""
    if ax is None:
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


def _set_title(ax: Axes, words: str) -> Text:
    """Write a title at the left, which gives way to one that the user sets."""
    title = ax.set_title(words, loc="left", fontsize=11, parse_math=False)
    ax.add_artist(_TitleGivesWay(ours=title, centre=ax.title))
    return title


def finish(
    ax: Axes, *, title: str, x_title: str, y_title: str = "", later_texts: Iterable[str] = ()
) -> tuple[Text, list[str]]:
    """Write the titles, and give them, the rows' names and the legend fonts for their letters.

    Returns the title, and the font families, which also suit any `later_texts` of the caller's.
    """
    title_lines = [in_two_lines(line, _TITLE_WIDTH) for line in title.splitlines()]
    title_text = _set_title(ax, "\n".join(title_lines))
    texts = [
        title_text,
        ax.set_xlabel(on_one_line(x_title), parse_math=False),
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
    ax.set_yticks(y, names, fontsize=9, parse_math=False)
    ax.yaxis.set_major_formatter(_RowNames(ax.yaxis.get_major_ticks()))
    ax.set_ylim(y.max() + 0.9, y.min() - 0.9)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", color="#eeeeee")
    ax.set_axisbelow(True)


def legend_rows_below(entries: Sequence[str], width: float) -> int:
    """Return how many rows a legend takes below axes `width` inches wide; 0 if it fits beside."""
    longest = max(map(len, entries), default=0)
    if len(entries) <= _MOST_ENTRIES_IN_SIDE_LEGEND and longest <= _SIDE_LEGEND_WIDTH:
        return 0
    column_width = _LEGEND_MARKER_INCHES + _LEGEND_LETTER_INCHES * longest
    n_columns = max(int(width / column_width), 1)
    return math.ceil(len(entries) / n_columns)


def add_legend(
    ax: Axes, handles: Sequence[Any], entries: Sequence[str], *, rows_below: int = 0
) -> None:
    """Put a legend to the right of the axes, or in some rows below them."""
    if rows_below:
        layout = _layout_below(ax, n_columns=math.ceil(len(entries) / rows_below))
        entries = [on_one_line(entry) for entry in entries]
    else:
        layout = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "fontsize": 9}
        entries = [in_two_lines(entry, _SIDE_LEGEND_WIDTH) for entry in entries]

    # The texts are filled in afterwards, as matplotlib would skip one that starts with "_".
    legend = ax.legend(handles, [""] * len(entries), frameon=False, **layout)
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set(text=entry, parse_math=False)


def _layout_below(ax: Axes, *, n_columns: int) -> dict[str, Any]:
    """Return the options of a compact legend that hangs under the title of the horizontal axis."""
    figure: Any = ax.figure
    below_axis_title = offset_copy(ax.transAxes, figure, y=-34, units="points")
    return {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": below_axis_title,
        "fontsize": 8,
        "ncols": n_columns,
        "columnspacing": 1,
        "handletextpad": 0.3,
    }
