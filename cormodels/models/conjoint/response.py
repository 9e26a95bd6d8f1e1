"""The response of a conjoint model: its categories, and which way is up."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels
from ...linalg import standardize
from ...messages import listing, show, suggest


def _is_measured(levels: Levels) -> bool:
    """Whether the answers are numbers, which no declared order contradicts."""
    variable, labels = levels.variables[0], levels.labels
    monotone = labels.is_monotonic_increasing or labels.is_monotonic_decreasing
    return variable.is_numeric and (monotone or not variable.ordered)


def _positions(levels: Levels) -> Array:
    """Place the answers on a line: at their own values, or at equal steps in their order."""
    if not _is_measured(levels):
        return levels.cells[:, 0].astype(float)
    positions = levels.labels.to_numpy(dtype=float)
    if not np.isfinite(positions).all():
        raise ValueError(f"{show(levels.name)} has infinite values. Drop or recode those rows.")
    return positions


@dataclass(frozen=True)
class Response:
    """The categories that occur. `direction` is 1 if the highest is best, -1 the lowest, else 0."""

    levels: Levels
    best: Any
    direction: int
    assumed: bool

    @classmethod
    def of(cls, levels: Levels, best: Any) -> Self:
        variable, labels, positions = levels.variables[0], levels.labels, _positions(levels)
        assumed = best is None and not (variable.ordered or variable.is_numeric)
        if best is None:
            best = labels[0 if assumed else -1 if variable.ordered else positions.argmax()]
        matches = np.flatnonzero(labels.isin([best])).tolist()
        matches = matches or np.flatnonzero(labels.astype(str) == str(best)).tolist()
        # An end of the scale may be named though nobody used it.
        if matches:
            best, place = labels[matches[0]], positions[matches[0]]
        elif _is_measured(levels) and isinstance(best, Real):
            place = float(best)
        elif variable.ordered and best in variable.values.tolist():
            place = variable.values.tolist().index(best)
        else:
            place = np.nan
        direction = int(place >= positions.max()) - int(place <= positions.min())
        if not matches and not direction:
            raise ValueError(
                f"best={show(best)} is no answer in {show(levels.name)}. {suggest(best, labels)}"
            )
        return cls(levels, best, direction, assumed)

    @property
    def name(self) -> str:
        return self.levels.name

    @property
    def labels(self) -> pd.Index:
        return self.levels.labels.rename(self.name)

    @property
    def is_ranked(self) -> bool:
        """Whether the data themselves say how the answers run from worst to best."""
        variable = self.levels.variables[0]
        return (variable.ordered or variable.is_numeric) and self.direction != 0

    @property
    def is_measured(self) -> bool:
        return _is_measured(self.levels)

    @property
    def values(self) -> Array:
        """Numbers that rise with preference."""
        return self.direction * _positions(self.levels)

    @property
    def worst_to_best(self) -> Array:
        return np.argsort(self.values, kind="stable")

    def check_order(self) -> list[str]:
        """Refuse answers that cannot be ranked, and say so if their order is only assumed."""
        if self.direction == 0:
            raise ValueError(
                f"This scale needs the answers in order, but best={show(self.best)} is in the "
                f"middle of {listing(self.labels)}. Make {show(self.name)} an ordered Categorical."
            )
        if self.is_ranked:
            return []
        return [
            f"The answers are taken to run {listing(self.labels[:: -self.direction], 12)} from "
            f"best to worst. If they do not, order them: C({self.name}, levels=[...])."
        ]

    def guide(self, mass: Array, categories: Array | slice = slice(None)) -> Array:
        """Return the weights whose sum over the scores is positive when they point up.

        Ranked answers vote by their rank, since the score of one rare top answer is mostly noise.
        """
        if self.is_ranked:
            return mass * standardize(self.values[categories], mass)
        is_best = np.array([label == self.best for label in self.labels.tolist()])
        return is_best[categories] * (mass > 0) * 1.0

    @property
    def notes(self) -> list[str]:
        """Say so if the direction of the utilities was assumed."""
        return [
            f"It was assumed that {show(self.best)} is the best answer. "
            "If it is not, the signs may be reversed: pass best=."
        ] * self.assumed

    @property
    def doubt(self) -> str | None:
        """End the refusal of a result that a wrong guess at the best answer would reverse."""
        if not self.assumed:
            return None
        return (
            f"would be reversed if {show(self.best)} were not the best answer, which was only "
            f"assumed. Say which is, as in conjoint(..., best={show(self.best)})."
        )
