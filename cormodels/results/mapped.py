"""Results that have a map, and the words that steer it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..aliases import Array, LabelChoice
from ..phrasing import listing, show, suggest
from ..report import Axes, Drawing, Figure, Scene, drawing, steering
from .base import Results
from .dimensions import Dims, plotted

_MOST_EXPLORED = 6  # dimensions


class View(NamedTuple):
    """The options of `Mapped.plot` that shape a scene."""

    show: str | None = None
    questions: Hashable | Iterable[Hashable] | None = None
    supplementary: bool | str = True
    excluded: bool = False
    hue: Any = None
    size: str | None = None
    flip: Dims = None
    rates: str = "raw"


def flipped(scene: Scene, flip: Dims, dims: Sequence[int], available: int) -> Scene:
    """Reverse the dimensions that ``flip=`` names, in a scene of `dims`."""
    if flip is None or flip is False:
        return scene
    if flip is True:
        raise ValueError("flip names the dimensions to reverse, as in flip=1 or flip=[1, 2].")
    return steering.flipped(
        scene, np.where(np.isin(dims, plotted(flip, available, available, "flip")), -1, 1)
    )


class Mapped(Results):
    """Results with a map."""

    _own_options: tuple[str, ...] = ()  # of those that only some maps have

    @property
    def _n_axes(self) -> int:
        raise NotImplementedError

    def _scene(self, dims: list[int], view: View) -> Scene:
        raise NotImplementedError

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        """Return the group of each individual or row, and the groups' names."""
        raise ValueError(
            "hue= colours the individuals of an MCA or the rows of a CA. This map has none."
        )

    def _steered(self, dims: list[int], shown: Sequence[int], view: View) -> Scene:
        for name in ("show", "excluded", "rates"):
            if name not in self._own_options and getattr(view, name) != getattr(View(), name):
                words = [
                    own
                    for own in View._fields
                    if own in self._own_options or own not in ("show", "excluded", "rates")
                ]
                raise ValueError(f"{name}= does not apply to this map. It takes {listing(words)}.")
        scene = steering.with_supplementary(self._scene(dims, view), view.supplementary)
        scene = steering.with_size(scene, view.size, shown)
        if view.hue is not None:
            scene = steering.with_hue(scene, *self._groups(view.hue))
        return flipped(
            steering.with_questions(scene, view.questions), view.flip, dims, self._n_axes
        )

    def plot(
        self,
        *,
        show: str | None = None,
        dims: Dims = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        supplementary: bool | str = True,
        excluded: bool = False,
        hue: Any = None,
        size: str | None = None,
        flip: Dims = None,
        rates: str = "raw",
        labels: LabelChoice = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map. One dimension is drawn as rows of dots.

        Parameters
        ----------
        show : str, optional
            For CA, ``"both"``, ``"rows"`` or ``"columns"``. For MCA, ``"both"``, ``"categories"``
            or ``"individuals"``: by default both, or the individuals under a `hue`, or the
            categories if the rows were not kept. Drawn alone, ordered categories are joined.
        dims : int or pair of int, optional
            The dimensions to draw; by default 1 and 2, or the only one.
        questions : str or list of str, optional
            The terms to draw; by default all.
        supplementary : bool or "only"
            Whether to draw supplementary points, which have hollow markers; or only those.
        excluded : bool
            Whether an MCA's excluded categories are drawn.
        hue : str, Series or Clusters, optional
            What colours an MCA's individuals or a CA's rows: a variable of the model, a value for
            each, or clusters. A number with many values is cut into quarters.
        size : {"mass", "contribution"}, optional
            What the areas of the active points show.
        flip : int or list of int, optional
            The dimensions to reverse.
        rates : {"raw", "modified", "adjusted"}
            The shares on an MCA's axes: of the inertia, Benzécri's, or Greenacre's.
        labels : bool, int or list, optional
            Label all points, none, this many (those with most inertia on the map), or those listed,
            by label or as the map prints them. By default the main and the farthest ones. A label
            that finds no room is left off, and the title says how many.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        """
        chosen, view = (
            plotted(dims, self._n_axes),
            View(show, questions, supplementary, excluded, hue, size, flip, rates),
        )
        return drawing.draw_map(self._steered(chosen, range(len(chosen)), view), ax, labels)

    def explore(self, *, dims: Dims = None, labels: LabelChoice = None, **options: Any) -> Any:
        """Draw a map to hover over, zoom and turn. Needs the ``interactive`` extra.

        A click in the legend hides a question. Of over 5,000 individuals, that many are drawn.

        Parameters
        ----------
        dims, labels, **options
            As in `plot`, but for ``ax``.

        Returns
        -------
        plotly.graph_objects.Figure
            It shows in a notebook; elsewhere call its ``show`` or ``write_html``.
        """
        from ..report.interactive import explore

        if unknown := [name for name in options if name not in View._fields]:
            raise TypeError(
                f"explore() takes no {show(unknown[0])}. {suggest(unknown[0], View._fields)}"
            )
        chosen = plotted(dims, self._n_axes)
        every = list(dict.fromkeys([*chosen, *range(1, min(self._n_axes, _MOST_EXPLORED) + 1)]))
        every = sorted(every) if len(chosen) > 1 else chosen
        shown = list(map(every.index, chosen))
        return explore(self._steered(every, shown, View(**options)), every, shown, labels)

    def _map(self, caption: str, **options: Any) -> Drawing:
        """Offer the map to a report, in both its forms."""
        return Drawing(caption, lambda: self.plot(**options), lambda: self.explore(**options))
