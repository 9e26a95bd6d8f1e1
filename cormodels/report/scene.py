"""What a map shows, however it is drawn: layers of points, with lines and outlines.

A scene has a column of coordinates for each of its axes. `maps` draws scenes of one or two axes,
and `interactive` lets the reader choose among more.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array


@dataclass(frozen=True)
class Points:
    """A layer of a map: points that share a colour, a marker and an entry in the legend.

    Attributes
    ----------
    name : str
        The entry in the legend, such as a question's name. Without one the layer is not listed.
    xy : array of shape (n_points, n_axes)
        The coordinates.
    labels : Index of length n_points
        Each point's label, often a ``(term, level)``.
    colour : int or None
        The number of the colour and the marker in `palette`. None is grey.
    priority : array of shape (n_points,), optional
        On a crowded map, the highest keep their labels. Without it, points are not labelled.
    supplementary : bool
        Whether the points had no part in the fit. Their markers are hollow.
    qualify : collection
        The terms whose levels do not speak for themselves, and are written "term: level".
    size : float, optional
        The area, in square points, of a round marker that replaces the usual one.
    areas : array of shape (n_points,), optional
        The area of each marker, as a multiple of the usual one.
    shades : array of shape (n_points,), optional
        Each point's value on the scene's `ColourScale`, which then takes the place of `colour`.
    arrows : bool
        Whether to draw arrows from the origin, in place of markers.
    crowd : int
        If the layer is one group of a larger cloud, the number of points in that cloud. All its
        groups are then drawn equally small, and thinned at the same rate.
    role : str
        A remark after the name, such as "supplementary".
    terms : Index of length n_points, optional
        The question that each point belongs to.
    side : str
        The set that the layer is part of, such as the rows or the columns of a table. A choice of
        questions leaves alone a side that has none of them, and areas compare within a side.
    is_members : bool
        Whether these are the individuals or rows that ``hue=`` colours.
    details : mapping of callables
        More about each point, computed only if it is shown: ``"count"`` and ``"mass"`` of shape
        (n_points,), and ``"contribution"`` and ``"cos²"`` of shape (n_points, n_axes). Any of
        them may be absent. With the contributions comes the ``"eigenvalue"`` of each axis that they
        are shares of, in the same shape.
    """

    name: str
    xy: Array
    labels: pd.Index
    colour: int | None
    priority: Array | None = None
    supplementary: bool = False
    qualify: Collection[Any] = ()
    size: float | None = None
    areas: Array | None = None
    shades: Array | None = None
    arrows: bool = False
    crowd: int = 0
    role: str = ""
    terms: pd.Index | None = None
    side: str = ""
    is_members: bool = False
    details: Mapping[str, Callable[[], Array]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """The name with any role, by which lines and outlines refer to the layer."""
        if not self.role:
            return self.name
        return f"{self.name} ({self.role})"

    @property
    def cloud_size(self) -> int:
        """The number of points in the layer, or in the cloud that it is one group of."""
        return max(len(self.xy), self.crowd)

    def take(self, rows: Array) -> Self:
        """Return some of the points, chosen by position or by a mask."""
        details = {
            name: partial(_compute_and_take, compute, rows)
            for name, compute in self.details.items()
        }
        return replace(
            self,
            xy=self.xy[rows],
            labels=self.labels[rows],
            priority=None if self.priority is None else self.priority[rows],
            areas=None if self.areas is None else self.areas[rows],
            shades=None if self.shades is None else self.shades[rows],
            terms=None if self.terms is None else self.terms[rows],
            details=details,
        )


def _compute_and_take(compute: Callable[[], Array], rows: Array) -> Array:
    return compute()[rows]


@dataclass(frozen=True)
class Lines:
    """Paths through points: a trajectory of ordered levels, or the rays of a star.

    Attributes
    ----------
    paths : sequence of arrays, each of shape (n_corners, n_axes)
        The corners of each path.
    colour : int or None
        A number in `palette`.
    faint : bool
        Whether the lines are thinner than usual.
    of : str, optional
        The title of a layer. The lines then take its colour, and are hidden when it is.
    """

    paths: Sequence[Array] | Array
    colour: int | None
    faint: bool = False
    of: str | None = None


@dataclass(frozen=True)
class Outlines:
    """Regions of the plane, such as confidence ellipses or convex hulls.

    Attributes
    ----------
    colour : int or None
        A number in `palette`.
    ellipses : array of shape (n_ellipses, 5)
        For each: x and y of its centre, its major and minor semi-axes, and its angle in degrees.
    polygons : sequence of arrays, each of shape (n_corners, 2)
        The corners of each polygon.
    filled : bool
        Whether the regions are shaded.
    of : str, optional
        The title of a layer, as for `Lines`.
    """

    colour: int | None
    ellipses: Array | Sequence[Array] = ()
    polygons: Sequence[Array] = ()
    filled: bool = True
    of: str | None = None


# Its centre, its two semi-axes and its angle. No correlation with a plane can leave it.
UNIT_CIRCLE = Outlines(colour=None, ellipses=np.array([[0, 0, 1, 1, 0]]), filled=False)


class ColourScale(NamedTuple):
    """A measure that colours the points, from zero to its `highest` value."""

    title: str
    highest: float
    is_percent: bool


@dataclass
class Scene:
    """A map, which a model builds up by appending to its lists.

    Attributes
    ----------
    title : str
        The title, in one or more lines.
    axes : sequence of str
        The title of each axis.
    points, lines, outlines : list
        What is drawn.
    questions : mapping
        The text of each question by its name, for the legend.
    colour_scale : ColourScale, optional
        What the points' shades measure.
    """

    title: str
    axes: Sequence[str]
    points: list[Points] = field(default_factory=list)
    lines: list[Lines] = field(default_factory=list)
    outlines: list[Outlines] = field(default_factory=list)
    questions: Mapping[str, str] = field(default_factory=dict)
    colour_scale: ColourScale | None = None

    def visible_layers(self) -> list[Points]:
        """Return the layers that have any points."""
        return [layer for layer in self.points if len(layer.xy)]
