"""What a map shows, apart from how it is drawn."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import pandas as pd

from ..aliases import Array

BLACK = 6  # in the palette


@dataclass(frozen=True)
class Points:
    """A set of points, in the legend if named. `colour` numbers the palette; None is grey.

    `details` gives, when asked, each point's ``count`` and ``mass``, and by axis its
    ``contribution`` and ``cos²``.
    """

    name: str
    xy: Array
    labels: pd.Index
    colour: int | None
    priority: Array | None = None  # who keeps a label on a crowded map; None for no labels
    supplementary: bool = False
    qualify: Collection[Any] = ()  # the terms whose levels are written "term: level"
    size: float | None = None  # the area of a round marker, in place of the colour's own
    areas: Array | None = None  # each marker's, as a multiple of the usual
    arrows: bool = False  # from the origin, in place of markers
    crowd: int = 0  # the points of the cloud that these are a part of, which sets their size
    role: str = ""  # such as "supplementary"
    terms: pd.Index | None = None  # the question that each belongs to
    side: str = ""  # a choice of questions leaves alone a side that has none of them
    is_members: bool = False  # whether these are the individuals or rows that a hue colours
    details: Mapping[str, Callable[[], Array]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.name + f" ({self.role})" * bool(self.role)

    def take(self, rows: Array) -> Self:
        """Return some of the points."""
        own = {name: getattr(self, name) for name in ("xy", "labels", "priority", "areas", "terms")}
        taken: dict[str, Any] = {name: None if v is None else v[rows] for name, v in own.items()}
        details = {name: partial(_some, values, rows) for name, values in self.details.items()}
        return replace(self, **taken, details=details)


def _some(values: Callable[[], Array], rows: Array) -> Array:
    return values()[rows]


@dataclass(frozen=True)
class Lines:
    """Paths through points: a trajectory of ordered levels, or the rays of a star."""

    paths: Sequence[Array] | Array
    colour: int | None
    faint: bool = False
    of: str | None = None  # the title of the points that it comes and goes with


@dataclass(frozen=True)
class Outlines:
    """Regions: ellipses as rows of (x, y, major, minor, angle), or polygons."""

    colour: int | None
    ellipses: Array | Sequence[Array] = ()
    polygons: Sequence[Array] = ()
    filled: bool = True
    of: str | None = None


@dataclass
class Scene:
    """A map: a title for each axis, its layers, and the texts of its questions."""

    title: str
    axes: Sequence[str]
    points: list[Points] = field(default_factory=list)
    lines: list[Lines] = field(default_factory=list)
    outlines: list[Outlines] = field(default_factory=list)
    questions: Mapping[str, str] = field(default_factory=dict)
