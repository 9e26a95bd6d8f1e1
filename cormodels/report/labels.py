"""Which points of a map get labels, what the labels say, and the legend that explains them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import LabelChoice
from ..phrasing import show, suggest
from .document import label_text
from .naming import keys_of, legend_texts, level_text, shortened, wrapped
from .scene import Points, Scene

_MOST_LABELS = 70  # with more points than this, only the main ones are labelled
_MAIN_LABELS = 50
_MOST_TRIED = 600
_MOST_TOLD_BY_MARKER = 24  # questions; beyond this every label names its own
_MOST_IN_LEGEND = 40
Spot = tuple[int, int]  # a layer, and a row of it


@dataclass(frozen=True)
class Labelled:
    """A scene's layers and their entries in the legend, and the points to label, the main first."""

    layers: Sequence[Points]
    entries: Sequence[str]
    keys: Mapping[str, str]
    chosen: Sequence[Spot]
    n_points: int  # that could have a label
    most: int | None = None  # how many to write, of those that find room

    def text(self, k: int, row: int) -> str:
        """Write one point's label, on one line."""
        label = self.layers[k].labels[row]
        if not isinstance(label, tuple) or label[0] not in self.layers[k].qualify:
            return level_text(label[-1] if isinstance(label, tuple) else label)
        return (
            f"{self.keys.get(label[0], shortened(str(label[0]), 28) + ':')} {level_text(label[-1])}"
        )

    def merged(self) -> list[tuple[str, list[Spot]]]:
        """Return a text for each place: all the names of one layer's points that lie there."""
        span = max((np.abs(own.xy).max() for own in self.layers), default=0) or 1.0
        places: dict[tuple[Any, ...], list[Spot]] = {}
        for k, row in self.chosen[:_MOST_TRIED]:
            places.setdefault((k, *np.round(self.layers[k].xy[row] / span, 6)), []).append((k, row))
        return [
            (_joined([self.text(*spot) for spot in sorted(own)]), own) for own in places.values()
        ]


def _joined(texts: list[str]) -> str:
    if len(texts) > 8:
        texts = [*texts[:7], f"and {len(texts) - 7} more"]
    return (
        ", ".join(texts) if sum(map(len, texts)) <= 16 else "\n".join(wrapped(t, 30) for t in texts)
    )


def labelled(scene: Scene, wanted: LabelChoice) -> Labelled:
    """Decide the labels and the legend."""
    is_count = isinstance(wanted, Integral | np.bool_)
    if not (wanted is None or isinstance(wanted, Iterable) or (is_count and int(wanted) >= 0)):  # type: ignore[arg-type]
        raise ValueError(
            f"labels must be True, False, a number of points or a list of them, not {show(wanted)}."
        )
    layers = [points for points in scene.points if len(points.xy)]
    order = _ranked(layers, with_farthest=wanted is None)
    layers, minor = _with_room_in_legend(layers, order)
    listed = [own for k, own in enumerate(layers) if k not in minor]
    keys = keys_of(list(dict.fromkeys(own.name for own in listed if own.name in own.qualify)))
    entries = legend_texts(
        [own.name for own in layers], [own.role for own in layers], scene.questions, keys
    )
    for k in minor:
        entries[k] = f"{len(minor):,} other questions" * (k == minor[0])
    every = Labelled(layers, entries, keys, order, len(order))
    if wanted is None:
        main = [spot for spot in order if spot[0] not in minor]
        return replace(every, chosen=main, most=None if len(main) <= _MOST_LABELS else _MAIN_LABELS)
    if isinstance(wanted, bool | np.bool_):
        return every if wanted else replace(every, chosen=[], n_points=0)
    if isinstance(wanted, Iterable):
        chosen = _named(every, [wanted] if isinstance(wanted, str) else list(wanted))
        return replace(every, chosen=chosen, n_points=len(chosen))
    return replace(every, chosen=order[:wanted])


def _ranked(layers: Sequence[Points], with_farthest: bool) -> list[Spot]:
    """Order the points by priority, and perhaps let in every third one by its distance alone."""
    named = {k: own.priority for k, own in enumerate(layers) if own.priority is not None}
    if not named:
        return []
    spots = [(k, row) for k, priority in named.items() for row in range(len(priority))]
    rank = pd.Series(np.concatenate(list(named.values()))).rank(method="first", ascending=False)
    if with_farthest:
        distance = pd.Series(
            np.concatenate([(layers[k].xy[:, :2] ** 2).sum(axis=1) for k in named])
        )
        rank = np.minimum(rank, 2 * distance.rank(method="first", ascending=False) - 1.5)
    return [spots[i] for i in np.argsort(rank.to_numpy(), kind="stable")]


def _with_room_in_legend(
    layers: list[Points], order: Sequence[Spot]
) -> tuple[list[Points], list[int]]:
    """Let many questions be named in their labels. Those beyond the legend's room turn grey."""
    questions = [
        k for k, own in enumerate(layers) if own.terms is not None and own.terms[0] == own.name
    ]
    if len(questions) <= _MOST_TOLD_BY_MARKER:
        return layers, []
    is_question = set(questions)
    ranked = list(dict.fromkeys([*(k for k, _ in order if k in is_question), *questions]))
    layers, minor = list(layers), sorted(ranked[_MOST_IN_LEGEND:])
    colours = {k: number for number, k in enumerate(sorted(ranked[:_MOST_IN_LEGEND]))}
    for k in questions:
        colour = colours.get(k) if minor else layers[k].colour
        layers[k] = replace(layers[k], qualify={layers[k].name}, colour=colour)
    return layers, minor


def _named(every: Labelled, wanted: Sequence[Any]) -> list[Spot]:
    """Find points by their labels, by any part of those, or by the text that the map prints."""
    known: dict[str, list[Spot]] = {}
    for text, spots in every.merged():
        known.setdefault(_plain(text), []).extend(spots)
    for k, row in every.chosen:
        label, text = every.layers[k].labels[row], every.text(k, row)
        parts = label if isinstance(label, tuple) else ()
        for name in (label, *parts, text, wrapped(text, 30), level_text(label)):
            known.setdefault(_plain(name), []).append((k, row))
    asked = list(map(_plain, wanted))
    for k, own in enumerate(every.layers):  # a crowd is searched only for what is still unknown
        if own.priority is None and (rest := set(asked) - set(known)):
            for row in np.flatnonzero(own.labels.map(label_text).isin(rest)).tolist():
                known.setdefault(label_text(own.labels[row]), []).append((k, row))
    if unknown := [name for name in asked if name not in known]:
        printed = [every.text(*spot) for spot in every.chosen]
        raise ValueError(
            f"labels= names {show(unknown[0])}, which the map does not show. "
            + (suggest(unknown[0], printed) if printed else "")
        )
    return list(dict.fromkeys(spot for name in asked for spot in known[name]))


def _plain(label: Any) -> str:
    return " ".join(label_text(label).split())
