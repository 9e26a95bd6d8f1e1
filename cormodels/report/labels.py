"""Which points of a map get labels, and where the labels go."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import textalloc
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patheffects import withStroke

from ..aliases import Array, LabelChoice
from ..messages import listing
from . import style
from .document import label_text
from .scene import Points

_MOST_LABELS = 70  # with more points than this, only the main ones are labelled
_MAIN_LABELS = 40


@dataclass(frozen=True)
class Label:
    """The text for one spot: all the names of one set's points that lie there."""

    x: float
    y: float
    text: str
    colour: str


def choose_labels(layers: Sequence[Points], wanted: LabelChoice) -> tuple[list[Label], str]:
    """Return the labels, most important first, and a remark for the title if some are left off."""
    named = [(points, points.priority) for points in layers if points.priority is not None]
    if not named or wanted is False:
        return [], ""
    layer = np.concatenate([np.full(len(priority), k) for k, (_, priority) in enumerate(named)])
    row = np.concatenate([np.arange(len(priority)) for _, priority in named])
    order = np.argsort(-np.concatenate([priority for _, priority in named]), kind="stable")
    remark = ""
    if wanted is None:
        wanted = True if len(order) <= _MOST_LABELS else _MAIN_LABELS
    if isinstance(wanted, Integral) and wanted is not True and int(wanted) < len(order):
        order, remark = order[: int(wanted)], f"\nThe {wanted} main points are labelled"
    elif not isinstance(wanted, int | Integral):
        asked = {wanted} if isinstance(wanted, str) else set(wanted)
        names = [_names(named[layer[i]][0].labels[row[i]]) for i in order]
        if unknown := asked.difference(*names):
            raise ValueError(f"labels= names {listing(unknown)}, which the map does not show.")
        order = order[[bool(asked & own) for own in names]]

    span = max(np.abs(points.xy).max() for points in layers) or 1.0
    spots: dict[tuple[Any, ...], list[int]] = {}
    for i in order:
        place = np.round(named[layer[i]][0].xy[row[i]] / span, 6)
        spots.setdefault((layer[i], *place), []).append(row[i])
    return [_label(named[k][0], sorted(rows)) for (k, *_), rows in spots.items()], remark


def _names(label: Any) -> set[Any]:
    return {label, *label} if isinstance(label, tuple) else {label}


def _label(points: Points, rows: Sequence[int]) -> Label:
    labels = [points.labels[i] for i in rows]
    texts = [
        str(v[-1]) if isinstance(v, tuple) and v[0] not in points.qualify else label_text(v)
        for v in labels
    ]
    texts = [textwrap.fill(text, 32) for text in texts]
    if len(texts) > 8:
        texts = [*texts[:7], f"and {len(texts) - 7} more"]
    text = ", ".join(texts) if sum(map(len, texts)) <= 16 else "\n".join(texts)
    x, y = (*points.xy[rows[0]], 0.0)[:2]
    return Label(x, y, text, "#555555" if points.colour is None else style.colour(points.colour))


class _InRootFigure:
    """Axes that name their whole figure, since textalloc cannot measure a SubFigure."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax

    def get_figure(self) -> Figure:
        return style.canvas(self.ax, 0, 0)[0]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.ax, name)


def place_labels(ax: Axes, labels: Sequence[Label], obstacles: Array) -> None:
    """Write labels clear of each other and of the points, with a line to each one's point."""
    if not labels:
        return
    texts: Any = textalloc.allocate(
        _InRootFigure(ax) if isinstance(ax.figure, SubFigure) else ax,
        [label.x for label in labels],
        [label.y for label in labels],
        [label.text for label in labels],
        x_scatter=obstacles[:, 0],
        y_scatter=obstacles[:, 1],
        textsize=8,
        textcolor=[label.colour for label in labels],
        linecolor=[label.colour for label in labels],
        linewidth=0.4,
        margin=0.004,
        min_distance=0.012,
        max_distance=0.3,
        nbr_candidates=800,
        parse_math=False,
        zorder=4,
        avoid_crossing_label_lines=True,
        path_effects=[withStroke(linewidth=2, foreground="white", alpha=0.8)],
    )[2]
    for text in texts:
        text.set_in_layout(False)
