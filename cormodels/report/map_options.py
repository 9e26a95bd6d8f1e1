"""What the options of ``plot()`` do to a map. Each function returns the changed scene."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..aliases import Array
from ..phrasing import show, suggest
from ..validation import as_list, check_option
from .scene import UNIT_CIRCLE, ColourScale, Lines, Outlines, Points, Scene

Shape = TypeVar("Shape", Lines, Outlines)

# The values of ``hue=`` that name a measure of each point, and its name among a layer's details.
MEASURES = {"cos2": "cos²", "cos²": "cos²", "contribution": "contribution"}

# The areas that ``size=`` gives, as multiples of a marker's usual area. Our judgement: the
# largest must not cover its neighbours, and the smallest must still be seen.
_MEAN_AREA = 1.5
_LARGEST_AREA = 10
_SMALLEST_AREA = 0.15


def with_questions(scene: Scene, questions: Any) -> Scene:
    """Keep the categories of some questions.

    A side of the map that has none of them, such as the answers of a conjoint map, stays whole.
    """
    if questions is None:
        return scene
    wanted = [str(name) for name in as_list(questions)]
    _check_questions(wanted, scene.points)

    chosen_sides = set()
    for layer in scene.points:
        if layer.terms is not None and layer.terms.isin(wanted).any():
            chosen_sides.add(layer.side)

    layers = []
    for layer in scene.points:
        if layer.terms is not None and layer.side in chosen_sides:
            layer = layer.take(layer.terms.isin(wanted))
        layers.append(layer)
    return _with_layers(scene, layers)


def _check_questions(wanted: list[str], layers: Sequence[Points]) -> None:
    """Refuse a question that is not on the map, or an empty list of them."""
    known: dict[Any, None] = {}  # a set that keeps its order
    for layer in layers:
        if layer.terms is not None:
            known.update(dict.fromkeys(layer.terms))
    if not known:
        raise ValueError(
            "questions= chooses among a map's questions, and this map shows none. To choose "
            "which points are named, pass a list of them as labels=."
        )

    for name in wanted or [""]:
        if name not in known:
            cause = f"questions= names {show(name)}, which the map does not show. "
            raise ValueError(cause + suggest(name, known))


def with_supplementary(scene: Scene, supplementary: bool | str) -> Scene:
    """Keep the supplementary points, or drop them, or keep ``"only"`` them and any individuals."""
    # 0, 1 and NumPy's booleans will do, though `check_option` would refuse them.
    is_yes_or_no = not isinstance(supplementary, str) and supplementary in (True, False)
    if not is_yes_or_no:
        check_option("supplementary", supplementary, (True, False, "only"))

    if supplementary == "only":
        layers = _supplementary_and_individuals(scene)
    elif supplementary:
        layers = list(scene.points)
    else:
        layers = [layer for layer in scene.points if not layer.supplementary]
    return _with_layers(scene, layers)


def _supplementary_and_individuals(scene: Scene) -> list[Points]:
    if not any(layer.supplementary for layer in scene.visible_layers()):
        raise ValueError(
            'This map has no supplementary points, so supplementary="only" leaves nothing to '
            "draw. Name some when you make the model, or leave that argument out."
        )
    # Individuals are the grey background of a map.
    return [layer for layer in scene.points if layer.supplementary or layer.colour is None]


def with_hue(scene: Scene, groups: Array, names: Sequence[str]) -> Scene:
    """Split the individuals or rows into groups, which take the first colours.

    `groups` holds each one's group, as a position in `names`.
    """
    if not any(layer.is_members for layer in scene.points):
        raise ValueError(
            "hue= colours the individuals or rows, which this map leaves out. Change show= so "
            "that they are drawn, or leave hue= out."
        )

    layers = []
    for layer in scene.points:
        if layer.is_members:
            for number, name in enumerate(names):
                members = layer.take(groups == number)
                layers.append(replace(members, name=name, colour=number, crowd=len(groups)))
        elif layer.colour is None:
            layers.append(layer)
        else:
            layers.append(replace(layer, colour=layer.colour + len(names)))
    return _with_layers(scene, layers)


def with_shades(scene: Scene, hue: str, *, axes: Sequence[int], dims: Sequence[int]) -> Scene:
    """Colour the points by their cos² on some axes, or their contribution to those.

    `axes` are positions among the scene's axes, and `dims` the dimensions that those show.
    """
    measure = MEASURES[hue]
    measured = [
        k for k, layer in enumerate(scene.points) if measure in layer.details and len(layer.xy)
    ]
    # Beside categories, individuals stay in the background: each contributes far less.
    foreground = [k for k in measured if scene.points[k].side != "individuals"]
    measured = foreground or measured
    if not measured:
        raise ValueError(f"No point of this map has a {hue}. Leave hue= out.")

    layers = list(scene.points)
    highest = 0.0
    for k in measured:
        shades = _measure_on_axes(layers[k], measure, axes)
        highest = max(highest, shades.max())
        layers[k] = replace(layers[k], shades=shades)

    noun = "dimension" if len(dims) == 1 else "dimensions"
    place = f"{noun} {' and '.join(map(str, dims))}"
    is_contribution = measure == "contribution"
    title = f"Contribution to {place}" if is_contribution else f"cos² on {place}"
    scale = ColourScale(title, highest=highest or 1.0, is_percent=is_contribution)
    return replace(scene, points=layers, colour_scale=scale)


def _measure_on_axes(layer: Points, measure: str, axes: Sequence[int]) -> Array:
    """Return the share of each point that some axes show, or its share of their inertia."""
    by_axis = layer.details[measure]()[:, axes]
    if measure == "cos²":
        return by_axis.sum(axis=1)
    eigenvalues = layer.details["eigenvalue"]()[:, axes]
    return np.average(by_axis, axis=1, weights=eigenvalues)


def with_size(scene: Scene, size: str | None, axes: Sequence[int]) -> Scene:
    """Give active points areas in proportion to their mass, or their contribution to some axes."""
    if size is None:
        return scene
    check_option("size", size, ("mass", "contribution"))

    values_by_layer = _values_to_size_by(scene.points, size, axes)
    if not values_by_layer:
        raise ValueError(f"No point of this map has a {size}. Leave size= out.")

    # Masses and contributions add up to 1 on each side of a map, so each side has its own scale.
    values_by_side: dict[str, list[Array]] = {}
    for k, values in values_by_layer.items():
        values_by_side.setdefault(scene.points[k].side, []).append(values)

    layers = list(scene.points)
    for k, values in values_by_layer.items():
        side_values = np.concatenate(values_by_side[layers[k].side])
        areas = values / _value_of_usual_area(side_values)
        layers[k] = replace(layers[k], areas=areas.clip(min=_SMALLEST_AREA))
    return replace(scene, points=layers, title=f"{scene.title}\nAreas show {size}")


def _values_to_size_by(
    layers: Sequence[Points], size: str, axes: Sequence[int]
) -> dict[int, Array]:
    """Return the masses or contributions of each layer of active markers, by its position."""
    values_by_layer = {}
    for k, layer in enumerate(layers):
        is_active_markers = not layer.supplementary and not layer.arrows
        if is_active_markers and size in layer.details and len(layer.xy):
            values = layer.details[size]()
            if size == "contribution":
                values = values[:, axes].sum(axis=1)
            values_by_layer[k] = values
    return values_by_layer


def _value_of_usual_area(values: Array) -> float:
    """Return the value that is drawn with a marker of the usual area."""
    by_mean = values.mean() / _MEAN_AREA
    by_largest = values.max() / _LARGEST_AREA
    return max(by_mean, by_largest) or 1  # all values may be zero


def flipped(scene: Scene, signs: Array) -> Scene:
    """Reverse the axes whose sign is -1."""
    if (signs > 0).all():
        return scene

    titles = []
    for title, sign in zip(scene.axes, signs, strict=True):
        titles.append(title + ", reversed" if sign < 0 else title)
    return replace(
        scene,
        axes=titles,
        points=[replace(layer, xy=layer.xy * signs) for layer in scene.points],
        lines=[_flipped_lines(lines, signs) for lines in scene.lines],
        outlines=[_flipped_outlines(outlines, signs[:2]) for outlines in scene.outlines],
    )


def _flipped_lines(lines: Lines, signs: Array) -> Lines:
    return replace(lines, paths=[path * signs for path in lines.paths])


def _flipped_outlines(outlines: Outlines, signs: Array) -> Outlines:
    if outlines is UNIT_CIRCLE:  # its own mirror image, in any number of dimensions
        return outlines
    # An ellipse's centre is mirrored, and its semi-axes stay. Each mirroring reverses its angle.
    ellipse_signs = np.array([*signs, 1, 1, signs.prod()])
    return replace(
        outlines,
        ellipses=[ellipse * ellipse_signs for ellipse in outlines.ellipses],
        polygons=[corners * signs for corners in outlines.polygons],
    )


def _with_layers(scene: Scene, layers: list[Points]) -> Scene:
    """Replace the layers of a scene. Their lines and outlines go, or change colour, with them."""
    colours = {layer.title: layer.colour for layer in layers if len(layer.xy)}
    return replace(
        scene,
        points=layers,
        lines=_following_layers(scene.lines, colours),
        outlines=_following_layers(scene.outlines, colours),
    )


def _following_layers(shapes: Sequence[Shape], colours: Mapping[str, int | None]) -> list[Shape]:
    """Give each shape its layer's colour, or drop it if that layer is not among the `colours`."""
    kept = []
    for shape in shapes:
        if shape.of is None:
            kept.append(shape)
        elif shape.of in colours:
            kept.append(replace(shape, colour=colours[shape.of]))
    return kept
