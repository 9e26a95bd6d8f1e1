"""What every plot shares: its figure, titles, legend and fonts."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

from ..phrasing import show
from .fonts import families_for
from .naming import wrapped

_detached: ContextVar[bool] = ContextVar("detached", default=False)


class _ShownOnce(Figure):
    """A figure that a notebook does not show again at the end of the cell whose value it is."""

    def _repr_html_(self) -> Any:
        if "inline" in matplotlib.get_backend():
            import matplotlib.pyplot as plt

            plt.close(self)
        return super()._repr_html_()  # type: ignore[misc]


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
        if not isinstance(ax, Axes):
            raise ValueError(f"ax must be one matplotlib Axes, not a {show(type(ax).__name__)}.")
        owner: Any = ax.figure
        return owner.figure, ax
    if _detached.get():
        figure = Figure((width, height), layout="compressed")
        FigureCanvasAgg(figure)
    else:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(width, height), layout="compressed", FigureClass=_ShownOnce)
    return figure, figure.add_subplot()


def heading(ax: Axes, title: str) -> Text:
    """Write the title, as plain text."""
    return ax.set_title(title, loc="left", fontsize=11, parse_math=False)


def finish(ax: Axes, title: str, x: str, y: str = "", more: Iterable[str] = ()) -> list[str]:
    """Write the titles, and give every text a font. Return fonts that suit `more` texts too."""
    texts = [heading(ax, "\n".join(wrapped(line, 76) for line in title.splitlines()))]
    texts += [ax.set_xlabel(x, parse_math=False), ax.set_ylabel(y, parse_math=False)]
    texts += [*ax.get_yticklabels(), *(box.get_texts() if (box := ax.get_legend()) else ())]
    ax.spines[["top", "right"]].set_visible(False)
    families = families_for([*(text.get_text() for text in texts), *more])
    for text in texts:
        text.set_fontfamily(families)
    return families


def rows_below(names: Sequence[str], width: float) -> int:
    """Return the rows of a legend that is too large to stand beside the axes; else 0."""
    longest = max(map(len, names), default=0)
    if len(names) <= 24 and longest <= 36:
        return 0
    return -(-len(names) // max(int(width / (0.45 + 0.058 * longest)), 1))


def legend(ax: Axes, handles: Sequence[Any], names: Sequence[str], rows: int = 0) -> None:
    """Put a legend to the right of the axes, or in some `rows` below them."""
    where: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "fontsize": 9}
    if rows:
        below = offset_copy(ax.transAxes, ax.figure, y=-34, units="points")  # type: ignore[arg-type]
        where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        where |= {
            "fontsize": 8,
            "ncols": -(-len(names) // rows),
            "columnspacing": 1,
            "handletextpad": 0.3,
        }
    # matplotlib would skip a name that starts with an underscore
    box = ax.legend(handles, [""] * len(names), frameon=False, **where)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=name if rows else wrapped(name, 36), parse_math=False)
