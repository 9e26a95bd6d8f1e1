"""What every plot shares: its figure, palette and legend."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "o^sDvPp*<>h"
GREY = "#808080"
_detached: ContextVar[bool] = ContextVar("detached", default=False)


def colour(number: int | None) -> str:
    """Return a colour of the palette."""
    return GREY if number is None else _COLOURS[number % len(_COLOURS)]


def marker(number: int | None) -> str:
    """Return the marker that goes with a colour, so that colour is never the only cue."""
    return "o" if number is None else _MARKERS[number % len(_MARKERS)]


@contextmanager
def detached() -> Iterator[None]:
    """Make figures that pyplot does not know of, and so neither shows nor keeps."""
    token = _detached.set(True)
    try:
        yield
    finally:
        _detached.reset(token)


def canvas(ax: Axes | None, width: float, height: float) -> tuple[Figure, Axes]:
    """Return the user's axes with their figure, or new ones."""
    if ax is not None:
        owner: Any = ax.figure
        return owner.figure, ax
    if _detached.get():
        figure = Figure((width, height), layout="compressed")
        FigureCanvasAgg(figure)
    else:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(width, height), layout="compressed")
    return figure, figure.add_subplot()


def finish(ax: Axes, title: str, x: str, y: str = "") -> None:
    """Write the titles, as plain text."""
    ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def legend(ax: Axes, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Put a legend to the right of the axes."""
    box = ax.legend(
        handles,
        [""] * len(names),  # matplotlib would skip a name that starts with an underscore
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=9,
        ncols=1 + len(names) // 26,
    )
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=textwrap.fill(name, 36), parse_math=False)
