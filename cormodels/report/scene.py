"""What a map shows, apart from how it is drawn."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..aliases import Array


@dataclass(frozen=True)
class Points:
    """A set of points, in the legend if named. `colour` numbers the palette; None is grey."""

    name: str
    xy: Array
    labels: Sequence[Any]
    colour: int | None
    priority: Array | None = None  # who keeps a label on a crowded map; None for no labels
    supplementary: bool = False
    qualify: Collection[Any] = ()  # the terms whose levels are written "term: level"
    size: float | None = None  # the area of a round marker, in place of the colour's own
    arrows: bool = False  # from the origin, in place of markers
    crowd: int = 0  # the points of the cloud that these are a part of, which sets their size


@dataclass(frozen=True)
class Lines:
    """Paths through points: a trajectory of ordered levels, or the rays of a star."""

    paths: Sequence[Array] | Array
    colour: int | None
    faint: bool = False


@dataclass(frozen=True)
class Outlines:
    """Regions: ellipses as rows of (x, y, major, minor, angle), or polygons."""

    colour: int | None
    ellipses: Array | Sequence[Array] = ()
    polygons: Sequence[Array] = ()
    filled: bool = True


@dataclass
class Scene:
    """A map: one or two axis titles, and its layers."""

    title: str
    axes: Sequence[str]
    points: list[Points] = field(default_factory=list)
    lines: list[Lines] = field(default_factory=list)
    outlines: list[Outlines] = field(default_factory=list)
