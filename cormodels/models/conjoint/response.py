"""The response of a conjoint model: its answers, and which way is up."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels
from ...heuristics.order import Order
from ...heuristics.valence import leaning
from ...labels import numbers_in
from ...linalg import reciprocal, standardize
from ...phrasing import show, suggest


@dataclass(frozen=True)
class Response:
    """The answers that occur. `direction` is 1 if the highest is best, -1 the lowest, else 0."""

    levels: Levels
    written: str  # as a formula names it
    order: Order
    best: Any
    direction: int
    named: bool = False  # whether the user said which is best
    assumed: bool = False  # whether the data give too little ground for it
    listed: bool = False  # whether the formula lists the levels

    @classmethod
    def of(cls, levels: Levels, written: str, order: Order, best: Any) -> Response:
        """Find the best answer, if it is not given, and the end of the scale that it is at."""
        if best is None:
            top, assumed = _presumed_best(levels, order)
            direction = 1 if top == order.ends[1] else -1
            return cls(levels, written, order, levels.labels[top], direction, assumed=assumed)
        best, place = _find(best, levels, order)
        if order.stray[order.positions == place].any():  # so it is a real answer after all
            order = replace(order, stray=order.stray & (order.positions != place))
        low, high = order.positions[list(order.ends)]
        direction = int(place >= high) - int(place <= low)
        if not direction and best not in levels.labels.tolist():
            raise ValueError(
                f"best={show(best)} is no answer in {show(levels.name)}. "
                f"{suggest(best, levels.labels)}"
            )
        return cls(levels, written, order, best, direction, named=True)

    @property
    def name(self) -> str:
        return self.levels.name

    @property
    def labels(self) -> pd.Index:
        return self.levels.labels.rename(self.name)

    @property
    def is_ranked(self) -> bool:
        """Whether the data themselves say how the answers run from worst to best."""
        return self.order.grounds != "alphabet" and self.direction != 0

    @property
    def is_measured(self) -> bool:
        return self.order.grounds == "numbers"

    @property
    def values(self) -> Array:
        """Numbers that rise with preference; NaN for a non-answer that has no place."""
        return self.direction * self.order.positions

    @property
    def numbers(self) -> Array | None:
        """The answers in their own units: numbers, or 0 and 1 for two, or else their ranks."""
        if self.order.grounds in ("numbers", "labels"):
            return self.order.positions
        if len(self.levels) == 2:
            return 1.0 * self.is_best
        return self.values - np.nanmin(self.values) + 1 if self.is_ranked else None

    @property
    def worst_to_best(self) -> Array:
        """The real answers, in order."""
        ranked = np.argsort(self.values, kind="stable")
        return ranked[~self.order.stray[ranked]]

    @property
    def is_best(self) -> Array:
        return np.array([label == self.best for label in self.labels.tolist()])

    @property
    def other_end(self) -> Any:
        return self.labels[self.worst_to_best[0]]

    def guide(self, mass: Array, categories: Array | slice = slice(None)) -> Array:
        """Return the weights whose sum over the scores is positive when they point up.

        Ranked answers vote by their rank, since the score of one rare top answer is mostly noise.
        """
        if not self.is_ranked:
            return self.is_best[categories] * (mass > 0) * 1.0
        real = mass * ~self.order.stray[categories]
        real = real * reciprocal(real.sum(axis=-1, keepdims=True))
        return real * standardize(np.where(real > 0, self.values[categories], 0), real)

    def agreement(
        self, scores: Array, mass: Array, categories: Array | slice = slice(None)
    ) -> Array:
        """Return the correlation of scores with the order, over the real answers."""
        real = mass * ~self.order.stray[categories]
        real = real * reciprocal(real.sum(axis=-1, keepdims=True))
        return (self.guide(mass, categories) * standardize(scores, real)).sum(axis=-1)

    @property
    def doubt(self) -> str | None:
        """End the refusal of a result that a wrong guess at the best answer would reverse."""
        if not self.assumed:
            return None
        return (
            f"would be reversed if {show(self.best)} were not the best answer, which was only "
            f"assumed. Say which is, as in best={show(self.other_end)} or best={show(self.best)}."
        )


def _presumed_best(levels: Levels, order: Order) -> tuple[int, bool]:
    """Return the answer that is taken as best, and whether that is a mere assumption."""
    variable, labels, (low, high) = levels.variables[0], levels.labels, order.ends
    if variable.ordered:
        return (high if high > low else low), False
    if order.grounds in ("numbers", "yes/no"):
        return high, False
    if order.grounds in ("wording", "alphabet"):
        return (high if order.grounds == "wording" else low), True
    return (low, True) if leaning(labels[low], labels[high]) < 0 else (high, False)


def _find(best: Any, levels: Levels, order: Order) -> tuple[Any, float]:
    """Return the answer that ``best=`` names, and its place. An unused end may be named."""
    labels, declared = levels.labels, levels.variables[0].values.tolist()
    matches = np.flatnonzero(labels.isin([best])).tolist()
    matches = matches or np.flatnonzero(labels.astype(str) == str(best)).tolist()
    number = numbers_in(best) if order.grounds == "labels" or isinstance(best, Real) else []
    if not matches and number and order.grounds == "labels":  # best=5 for "5 - Would buy"
        matches = np.flatnonzero(order.positions == number[0]).tolist()
    if matches:
        return labels[matches[0]], order.positions[matches[0]]
    if number and order.grounds in ("numbers", "labels"):
        return best, number[0]
    return best, declared.index(
        best
    ) if order.grounds == "declared" and best in declared else np.nan
