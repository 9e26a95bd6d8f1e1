"""What a user may change on any map: its questions, colours, sizes and directions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..aliases import Array
from ..phrasing import show, suggest
from ..validation import as_list, check_option
from .scene import Points, Scene

_LARGEST = 10  # times a marker's usual area


def _with_points(scene: Scene, points: list[Points]) -> Scene:
    """Replace the points, and let their lines and outlines go, or change colour, with them."""
    colours = {own.title: own.colour for own in points if len(own.xy)}

    def following(parts: Sequence[Any]) -> list[Any]:
        kept = [part for part in parts if part.of is None or part.of in colours]
        return [replace(part, colour=colours.get(part.of, part.colour)) for part in kept]

    return replace(
        scene, points=points, lines=following(scene.lines), outlines=following(scene.outlines)
    )


def with_questions(scene: Scene, questions: Any) -> Scene:
    """Keep the categories of some questions."""
    if questions is None:
        return scene
    layers = [(own, own.terms) for own in scene.points if own.terms is not None]
    known = list(dict.fromkeys(term for _, terms in layers for term in terms))
    if not known:
        raise ValueError(
            "This map shows no questions to choose from. Name its points with labels=."
        )
    wanted = list(map(str, as_list(questions)))
    if unknown := [name for name in wanted or [""] if name not in known]:
        raise ValueError(
            f"questions= names {show(unknown[0])}, which the map does not show. "
            f"{suggest(unknown[0], known)}"
        )
    sides = {own.side for own, terms in layers if terms.isin(wanted).any()}
    points = [
        own.take(own.terms.isin(wanted)) if own.terms is not None and own.side in sides else own
        for own in scene.points
    ]
    return _with_points(scene, points)


def with_supplementary(scene: Scene, supplementary: bool | str) -> Scene:
    """Keep the supplementary points, or not, or only them and any individuals."""
    if isinstance(supplementary, str) or supplementary not in (True, False):
        check_option("supplementary", supplementary, (True, False, "only"))
    if supplementary != "only":
        return _with_points(
            scene, [own for own in scene.points if supplementary or not own.supplementary]
        )
    if not any(own.supplementary and len(own.xy) for own in scene.points):
        raise ValueError(
            "This map has no supplementary points. Name some when you specify the model."
        )
    kept = [own for own in scene.points if own.supplementary or own.colour is None]
    return _with_points(scene, kept)


def with_hue(scene: Scene, member: Array, names: Sequence[str]) -> Scene:
    """Split the individuals or rows into groups, which take the first colours."""
    if not any(own.is_members for own in scene.points):
        raise ValueError(
            "hue= colours the individuals or rows, which this map leaves out. Change show=."
        )
    points = []
    for own in scene.points:
        if own.is_members:
            groups = enumerate(own.take(member == g) for g in range(len(names)))
            points += [
                replace(part, name=names[g], colour=g, crowd=len(member)) for g, part in groups
            ]
        else:
            points.append(
                own if own.colour is None else replace(own, colour=own.colour + len(names))
            )
    return _with_points(scene, points)


def with_size(scene: Scene, size: str | None, axes: Sequence[int]) -> Scene:
    """Give active points areas in proportion to their mass, or their contribution to some axes."""
    if size is None:
        return scene
    check_option("size", size, ("mass", "contribution"))
    values = {
        k: own.details[size]() if size == "mass" else own.details[size]()[:, axes].sum(axis=1)
        for k, own in enumerate(scene.points)
        if size in own.details and len(own.xy) and not (own.supplementary or own.arrows)
    }
    if not values:
        raise ValueError(f"No point of this map has a {size}. Leave size= out.")
    points = list(scene.points)
    for k, own in values.items():
        alike = [v for j, v in values.items() if points[j].side == points[k].side]
        unit = max(np.concatenate(alike).mean() / 1.5, np.concatenate(alike).max() / _LARGEST)
        points[k] = replace(points[k], areas=(own / (unit or 1)).clip(0.15))
    return replace(scene, points=points, title=f"{scene.title}\nAreas show {size}")


def flipped(scene: Scene, signs: Array) -> Scene:
    """Reverse the axes whose sign is -1."""
    if (signs > 0).all():
        return scene
    turn = np.array([*signs[:2], 1, 1, signs[:2].prod()])
    outlines = [
        replace(
            own,
            ellipses=[e * turn for e in own.ellipses],
            polygons=[p * signs[:2] for p in own.polygons],
        )
        for own in scene.outlines
    ]
    return replace(
        scene,
        axes=[
            title + ", reversed" * bool(sign < 0)
            for title, sign in zip(scene.axes, signs, strict=True)
        ],
        points=[replace(own, xy=own.xy * signs) for own in scene.points],
        lines=[replace(own, paths=[path * signs for path in own.paths]) for own in scene.lines],
        outlines=outlines,
    )
