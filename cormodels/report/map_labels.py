"""Which points of a map get labels, what the labels say, and the legend that explains them.

Both kinds of map use this. Where a label then goes is up to `label_layout` or `interactive`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array, LabelChoice
from ..phrasing import show, suggest
from .formatting import (
    in_two_lines,
    label_text,
    level_text,
    on_one_line,
    shorten,
    shorten_distinctly,
)
from .look import Look
from .palette import BLACK
from .scene import Points, Scene

PointId = tuple[int, int]  # the position of a layer, and a row of that layer

# The limits in this module are our judgement of what can be read on a map of the usual size.
_MOST_LABELLED_IN_FULL = 70  # of more points than this, only the main ones are labelled
_N_MAIN_LABELS = 50
MOST_LABELS_TRIED = 600  # no map has room for more, and each try takes time
_MOST_QUESTIONS_TOLD_BY_MARKER = 24  # beyond this, every label names its question
_MOST_QUESTIONS_IN_LEGEND = 40
_MOST_NAMES_IN_ONE_LABEL = 8

# Widths, in characters.
_LABEL_WIDTH = 30
_LONGEST_NAMES_ON_ONE_LINE = 16
_LONGEST_TERM_IN_LABEL = 28
_LONGEST_KEY = 20
_LONGEST_QUESTION_IN_LEGEND = 52

_SAME_PLACE_DECIMALS = 6  # points coincide if they agree to a millionth of the map's extent


class PlaceLabel(NamedTuple):
    """The label of one place on a map, and the points of one layer that lie there."""

    text: str
    points: list[PointId]


@dataclass(frozen=True)
class MapLabels:
    """The labels and the legend of a map.

    Attributes
    ----------
    layers : sequence of Points
        The scene's layers that have points. If there are many questions, their colours change.
    legend_entries : sequence of str
        One for each layer; empty for a layer that the legend leaves out.
    keys : mapping
        What stands for a question at the start of a label: "price:" or, for a long name, "[3]".
    chosen : sequence of PointId
        The points to label, the main ones first.
    n_points : int
        How many points the title counts, when it says that some labels are left off.
    most : int, optional
        How many labels to write, of those that find room; by default all.
    """

    layers: Sequence[Points]
    legend_entries: Sequence[str]
    keys: Mapping[str, str]
    chosen: Sequence[PointId]
    n_points: int
    most: int | None = None

    def colour_of(self, layer: Points) -> int | None:
        """Return the colour of a layer's labels, its lines and its sample in the legend.

        Where colours show a measure, they must show nothing else. Layers without it are then grey.
        """
        if layer.shades is not None:
            return BLACK
        if any(other.shades is not None for other in self.layers):
            return None
        return layer.colour

    def for_look(self, look: Look) -> Self:
        """Adapt the labels to the user's title, which has no count, and to the lack of a legend."""
        labels = self
        if look.title is not None:
            labels = replace(labels, n_points=0)
        if not look.legend:
            labels = replace(labels, keys={})  # a "[3]" would stand for nothing
        return labels

    def text(self, point: PointId) -> str:
        """Write one point's label, on one line."""
        k, row = point
        layer = self.layers[k]
        label = layer.labels[row]
        if not isinstance(label, tuple):
            return level_text(label)

        term = label[0]
        level = level_text(label[-1])
        if term not in layer.qualify:
            return level
        if term in self.keys:
            return f"{self.keys[term]} {level}"
        return f"{shorten(on_one_line(str(term)), _LONGEST_TERM_IN_LABEL)}: {level}"

    def by_place(self) -> list[PlaceLabel]:
        """Return the labels to write, the main ones first. Points that coincide share one."""
        extent = max((np.abs(layer.xy).max() for layer in self.layers), default=0) or 1.0
        points_by_place: dict[tuple[Any, ...], list[PointId]] = {}
        for k, row in self.chosen[:MOST_LABELS_TRIED]:
            position = np.round(self.layers[k].xy[row] / extent, _SAME_PLACE_DECIMALS)
            points_by_place.setdefault((k, *position), []).append((k, row))

        place_labels = []
        for points in points_by_place.values():
            names = [self.text(point) for point in sorted(points)]
            place_labels.append(PlaceLabel(_join_names(names), points))
        return place_labels


def choose_labels(scene: Scene, wanted: LabelChoice) -> MapLabels:
    """Decide the labels and the legend of a scene. `wanted` is the user's ``labels=``."""
    _check_label_choice(wanted)
    layers = scene.visible_layers()
    ranking = _rank_points(layers, favour_farthest=wanted is None)
    layers, minor_layers = _make_room_in_legend(layers, ranking)
    keys = _question_keys(layers, minor_layers)
    all_labels = MapLabels(
        layers=layers,
        legend_entries=_legend_entries(
            layers, questions=scene.questions, keys=keys, minor_layers=minor_layers
        ),
        keys=keys,
        chosen=ranking,
        n_points=len(ranking),
    )

    if wanted is None:
        return _main_labels(all_labels, minor_layers)
    if isinstance(wanted, bool | np.bool_):
        if wanted:
            return all_labels
        return replace(all_labels, chosen=[], n_points=0)
    if isinstance(wanted, Iterable):
        names = [wanted] if isinstance(wanted, str) else list(wanted)
        points = _find_points(all_labels, names)
        return replace(all_labels, chosen=points, n_points=len(points))
    return replace(all_labels, chosen=ranking[:wanted])


def left_off_note(n_points: int, n_labelled: int) -> str:
    """Return a last line for a map's title that counts the points without a label, if any."""
    n_left_off = int(n_points - n_labelled)
    if n_left_off <= 0:
        return ""
    verb = "is" if n_left_off == 1 else "are"
    return f"\n{n_left_off:,} of {n_points:,} labels {verb} left off"


def _check_label_choice(wanted: Any) -> None:
    if wanted is None or isinstance(wanted, Iterable):
        return
    if isinstance(wanted, Integral | np.bool_) and int(wanted) >= 0:
        return
    raise ValueError(
        f"labels must be True, False, a number of points or a list of them, not {show(wanted)}."
    )


def _main_labels(all_labels: MapLabels, minor_layers: Sequence[int]) -> MapLabels:
    """Choose the default: every label if they are few, and otherwise the main ones."""
    points = [(k, row) for k, row in all_labels.chosen if k not in minor_layers]
    if len(points) <= _MOST_LABELLED_IN_FULL:
        return replace(all_labels, chosen=points)
    return replace(all_labels, chosen=points, most=_N_MAIN_LABELS)


def _join_names(names: list[str]) -> str:
    """Write the names of points that coincide as one label."""
    if len(names) > _MOST_NAMES_IN_ONE_LABEL:
        n_named = _MOST_NAMES_IN_ONE_LABEL - 1
        names = [*names[:n_named], f"and {len(names) - n_named} more"]
    if sum(map(len, names)) <= _LONGEST_NAMES_ON_ONE_LINE:
        return ", ".join(names)
    return "\n".join(in_two_lines(name, _LABEL_WIDTH) for name in names)


# The order in which points get their labels


def _rank_points(layers: Sequence[Points], *, favour_farthest: bool) -> list[PointId]:
    """Order the points that can have a label by their priority, the highest first.

    A light point far from the origin has a low priority, yet it is the first that a reader asks
    about. `favour_farthest` lets such points in by their distance alone.
    """
    points: list[PointId] = []
    priorities = []
    positions = []
    for k, layer in enumerate(layers):
        if layer.priority is not None:
            points += [(k, row) for row in range(len(layer.priority))]
            priorities.append(layer.priority)
            positions.append(layer.xy[:, :2])
    if not priorities:
        return []

    ranks = _ranks_from_highest(priorities)
    if favour_farthest:
        squared_distances = [(xy**2).sum(axis=1) for xy in positions]
        # The farthest points get the ranks 0.5, 2.5, 4.5 and so on: every third place in the order.
        ranks_by_distance = 2 * _ranks_from_highest(squared_distances) - 1.5
        ranks = np.minimum(ranks, ranks_by_distance)
    return [points[i] for i in np.argsort(ranks, kind="stable")]


def _ranks_from_highest(values_by_layer: Sequence[Array]) -> Array:
    """Rank the values of all layers together, from 1. Of equal values, the first wins."""
    values = pd.Series(np.concatenate(values_by_layer))
    return values.rank(method="first", ascending=False).to_numpy()


# The legend


def _make_room_in_legend(
    layers: list[Points], ranking: Sequence[PointId]
) -> tuple[list[Points], list[int]]:
    """Adapt the layers of a map that has too many questions to tell apart by their markers.

    Each label then names its question. Those questions that the legend has no room for, the
    "minor" ones, turn grey. Returns the layers, and the positions of the minor ones.
    """
    question_layers = [k for k, layer in enumerate(layers) if _is_one_question(layer)]
    if len(question_layers) <= _MOST_QUESTIONS_TOLD_BY_MARKER:
        return layers, []

    by_importance = _by_best_point(question_layers, ranking)
    major_layers = sorted(by_importance[:_MOST_QUESTIONS_IN_LEGEND])
    minor_layers = sorted(by_importance[_MOST_QUESTIONS_IN_LEGEND:])

    layers = list(layers)
    for k in question_layers:
        layers[k] = replace(layers[k], qualify={layers[k].name})
    if minor_layers:
        # The others are numbered afresh, so that no two share both a colour and a marker.
        for colour, k in enumerate(major_layers):
            layers[k] = replace(layers[k], colour=colour)
        for k in minor_layers:
            layers[k] = replace(layers[k], colour=None)
    return layers, minor_layers


def _is_one_question(layer: Points) -> bool:
    return layer.terms is not None and layer.terms[0] == layer.name


def _by_best_point(layer_positions: Sequence[int], ranking: Sequence[PointId]) -> list[int]:
    """Order some layers by their best-ranked points. Those without labels come last."""
    wanted = set(layer_positions)
    by_rank = [k for k, _ in ranking if k in wanted]
    return list(dict.fromkeys([*by_rank, *layer_positions]))


def _question_keys(layers: Sequence[Points], minor_layers: Sequence[int]) -> dict[str, str]:
    """Return what stands for each question before a level: its name or, if long, a number."""
    names = []
    for k, layer in enumerate(layers):
        if k not in minor_layers and layer.name in layer.qualify:
            names.append(layer.name)

    keys = {}
    for number, name in enumerate(dict.fromkeys(names), start=1):
        keys[name] = f"{on_one_line(name)}:" if len(name) <= _LONGEST_KEY else f"[{number}]"
    return keys


def _legend_entries(
    layers: Sequence[Points],
    *,
    questions: Mapping[str, str],
    keys: Mapping[str, str],
    minor_layers: Sequence[int],
) -> list[str]:
    """Write each layer's entry, such as "q7: How was the food? (supplementary)"."""
    full_texts = [level_text(questions.get(layer.name, layer.name)) for layer in layers]
    short_texts = shorten_distinctly(full_texts, _LONGEST_QUESTION_IN_LEGEND)

    entries = []
    for layer, entry in zip(layers, short_texts, strict=True):
        key = keys.get(layer.name, "")
        if key.startswith("["):
            entry = f"{key} {entry}"
        elif layer.name in questions:
            entry = f"{shorten(layer.name, _LONGEST_KEY)}: {entry}"
        if layer.role:
            entry += f" ({layer.role})"
        entries.append(entry)

    # The minor questions all look alike, so they share one entry.
    for k in minor_layers:
        entries[k] = ""
    if minor_layers:
        entries[minor_layers[0]] = f"{len(minor_layers):,} other questions"
    return entries


# Points that the user names


def _find_points(all_labels: MapLabels, names: Sequence[Any]) -> list[PointId]:
    """Return the points that some names stand for, each once, or refuse a name that fits none."""
    wanted = [_normalised(name) for name in names]
    points_by_name = _points_by_name(all_labels)
    _add_unlabelled_points(points_by_name, all_labels.layers, wanted)

    points = []
    for name in wanted:
        if name not in points_by_name:
            raise _unknown_label_error(name, all_labels)
        points += points_by_name[name]
    return list(dict.fromkeys(points))


def _points_by_name(all_labels: MapLabels) -> dict[str, list[PointId]]:
    """List the points under their labels, each part of those, and the text that the map prints."""
    points_by_name: dict[str, list[PointId]] = {}
    for text, points in all_labels.by_place():
        points_by_name.setdefault(_normalised(text), []).extend(points)

    for point in all_labels.chosen:
        k, row = point
        label = all_labels.layers[k].labels[row]
        text = all_labels.text(point)
        names = [label, level_text(label), text, in_two_lines(text, _LABEL_WIDTH)]
        if isinstance(label, tuple):
            names.extend(label)
        for name in names:
            points_by_name.setdefault(_normalised(name), []).append(point)
    return points_by_name


def _add_unlabelled_points(
    points_by_name: dict[str, list[PointId]], layers: Sequence[Points], wanted: Sequence[str]
) -> None:
    """Look for wanted names in the layers that have no labels by default, such as individuals."""
    for k, layer in enumerate(layers):
        if layer.priority is not None:
            continue
        # Such a layer may have millions of points, so it is searched only if there is need.
        unknown = {name for name in wanted if name not in points_by_name}
        if not unknown:
            return
        is_wanted = layer.labels.map(label_text).isin(unknown)
        for row in np.flatnonzero(is_wanted).tolist():
            points_by_name.setdefault(label_text(layer.labels[row]), []).append((k, row))


def _unknown_label_error(name: str, all_labels: MapLabels) -> ValueError:
    message = f"labels= names {show(name)}, which the map does not show. "
    printed = [all_labels.text(point) for point in all_labels.chosen]
    if printed:
        message += suggest(name, printed)
    return ValueError(message)


def _normalised(label: Any) -> str:
    """Write a label with single spaces, so that it matches however the map has wrapped it."""
    return " ".join(on_one_line(label_text(label)).split())
