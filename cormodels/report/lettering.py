"""The labels of a drawn map, which are placed again whenever its size or its limits change."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ..aliases import Array
from . import style
from .labels import Labelled
from .palette import ink
from .placing import NEEDS_LEADER, place

_MOST_MARKERS = 600


def left_off(n_points: int, n_labelled: int) -> str:
    """Say in a title's last line how many points have no label."""
    count = int(n_points - n_labelled)
    return f"\n{count:,} of {n_points:,} labels {'is' if count == 1 else 'are'} left off" * (
        count > 0
    )


class Lettering(Artist):
    """Adds a Text to the axes for each label that finds room, and draws the lines to them."""

    zorder = 3.9  # just under the texts

    def __init__(
        self, ax: Axes, chosen: Labelled, radii: Sequence[Array], fonts: Sequence[str]
    ) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ax, self._title, self._n_points = ax, ax.get_title("left"), chosen.n_points
        labels, layers = chosen.merged(), chosen.layers
        self._counts = np.array([len(spots) for _, spots in labels], int)
        self._anchors = np.reshape([layers[k].xy[row] for _, ((k, row), *_) in labels], (-1, 2))
        self._looks: list[dict[str, Any]] = [
            {"text": text, "color": ink(layers[spots[0][0]].colour), "fontfamily": list(fonts)}
            for text, spots in labels
        ]
        is_marker = [own.priority is not None and len(own.xy) <= _MOST_MARKERS for own in layers]
        sets = [
            np.column_stack([own.xy, radius])[:5000]
            for own, radius in zip(layers, radii, strict=True)
        ]
        self._markers, self._crowd = (
            np.vstack(
                [
                    np.empty((0, 3)),
                    *(own for own, its in zip(sets, is_marker, strict=True) if its == kind),
                ]
            )
            for kind in (True, False)
        )
        self._most, self._texts = chosen.most, list[Text]()
        self._leaders = LineCollection([], linewidths=0.4, transform=ax.transData)
        self._placed_for = np.zeros(7)
        self._heading = style.heading(
            ax, self._title + left_off(self._n_points, self._counts[: self._most].sum())
        )

    def _text(self, look: dict[str, Any]) -> Text:
        halo = [withStroke(linewidth=2, foreground="white", alpha=0.8)]
        text = Text(
            **look, size=8, ha="center", va="center", parse_math=False, path_effects=halo, zorder=4
        )
        text.set_in_layout(False)
        return text

    def draw(self, renderer: Any) -> None:
        ax, unit = self._ax, self._ax.figure.dpi / 72
        state = np.array([*np.divide(ax.bbox.size, unit), *ax.viewLim.extents, unit])
        if is_new := not np.allclose(state, self._placed_for, rtol=0.004):
            self._placed_for = state
            self._arrange(renderer, unit)
        self._leaders.set_figure(ax.figure)
        self._leaders.draw(renderer)
        for text in self._texts if is_new else ():  # the axes listed what to draw before these came
            text.draw(renderer)

    def _arrange(self, renderer: Any, unit: float) -> None:
        ax = self._ax
        for text in self._texts:
            text.set_visible(False)
            if text.axes is not None:
                text.remove()
        texts = [self._text(look) for look in self._looks]
        for text in texts:
            text.set_figure(ax.figure)
        sizes = np.reshape(
            [np.divide(text.get_window_extent(renderer).size, unit) for text in texts], (-1, 2)
        )

        def in_points(xy: Array) -> Array:
            return (ax.transData.transform(xy[:, :2]) - ax.bbox.min) / unit

        anchors, markers = (
            in_points(self._anchors),
            np.column_stack([in_points(self._markers), self._markers[:, 2]]),
        )
        # Text is a little wider in some formats than in others.
        centres, ends = place(
            anchors,
            sizes * [1.05, 1] + [2, 0.5],
            markers,
            in_points(self._crowd),
            np.divide(ax.bbox.size, unit),
            self._most,
        )
        found, to_data = np.flatnonzero(~np.isnan(centres[:, 0])), ax.transData.inverted().transform
        self._texts = [texts[i] for i in found]
        for text, centre in zip(self._texts, centres[found], strict=True):
            text.set_position(tuple(to_data(centre * unit + ax.bbox.min)))
            ax.add_artist(text)
        far = found[np.linalg.norm(ends - anchors, axis=1)[found] > NEEDS_LEADER]
        self._leaders.set_segments(
            [[self._anchors[i], to_data(ends[i] * unit + ax.bbox.min)] for i in far]
        )
        self._leaders.set_color([self._looks[i]["color"] for i in far])
        self._heading.set_text(self._title + left_off(self._n_points, self._counts[found].sum()))
