"""The response of a conjoint model: its answers, and which way is up."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels
from ...heuristics.order import Order, presumed_best
from ...heuristics.quantities import numbers_in
from ...linalg import reciprocal, standardize
from ...phrasing import Wording, option, show, suggest

_ALL = slice(None)


@dataclass(frozen=True, kw_only=True)
class Response:
    """The answers that occur, and how they run from worst to best.

    Attributes
    ----------
    levels : Levels
        The answers.
    written : str
        The response as a formula must name it, for advice.
    order : Order
        Each answer's place on a line, which does not yet say which end is the better.
    best : object
        The best answer. It may be an end of the scale that nobody chose.
    direction : int
        1 if the highest place is best, -1 if the lowest is, and 0 if `best` is at neither end.
    is_best_named : bool
        Whether the user said which is best.
    is_best_assumed : bool
        Whether the user did not, and the data give too little ground for it.
    is_listed : bool
        Whether the formula lists the levels.
    """

    levels: Levels
    written: str
    order: Order
    best: Any
    direction: int
    is_best_named: bool = False
    is_best_assumed: bool = False
    is_listed: bool = False

    @classmethod
    def of(
        cls, levels: Levels, written: str, order: Order, best: Any, *, listed: bool = False
    ) -> Self:
        """Find the best answer, if it is not given, and the end of the scale that it is at."""
        is_named = best is not None
        if is_named:
            best, place = _find_best(best, levels, order)
            # An answer that looked like a code is a real one after all, if it is named as the best.
            order = replace(order, stray=order.stray & (order.positions != place))
            direction = _direction_towards(place, order)
            if direction == 0:
                _check_is_answer(best, levels)
            assumed = False
        else:
            is_ordered = levels.variables[0].ordered
            top, assumed = presumed_best(order, levels.labels, is_ordered=is_ordered)
            best = levels.labels[top]
            direction = 1 if top == order.ends[1] else -1
        return cls(
            levels=levels,
            written=written,
            order=order,
            best=best,
            direction=direction,
            is_best_named=is_named,
            is_best_assumed=assumed,
            is_listed=listed,
        )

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
        """Whether the answers are numbers, taken in their own order."""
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
            return self.is_best.astype(float)
        if self.is_ranked:
            return self.values - np.nanmin(self.values) + 1
        return None

    @property
    def worst_to_best(self) -> Array:
        """The positions of the real answers among the levels, in order."""
        rising = np.argsort(self.values, kind="stable")
        return rising[~self.order.stray[rising]]

    @property
    def is_best(self) -> Array:
        """Which of the answers is the best; none, if nobody gave it."""
        return np.array([label == self.best for label in self.labels.tolist()])

    @property
    def other_end(self) -> Any:
        """The worst of the real answers."""
        return self.labels[self.worst_to_best[0]]

    def orienting_weights(self, mass: Array, categories: Array | slice = _ALL) -> Array:
        """Return the weights whose sum over the scores is positive when they point up.

        Ranked answers vote by their rank, since the score of one rare top answer is mostly noise.
        `mass` is (..., answers), for one fit or a stack of them. Where each fit has only some of
        the answers, `categories` says which, in the same shape.
        """
        if not self.is_ranked:
            return (self.is_best[categories] & (mass > 0)).astype(float)
        real_mass = self._real_mass(mass, categories)
        values = np.where(real_mass > 0, self.values[categories], 0)
        return real_mass * standardize(values, real_mass)

    def agreement(self, scores: Array, mass: Array, categories: Array | slice = _ALL) -> Array:
        """Return the correlation of scores with the order, over the real answers."""
        standard_scores = standardize(scores, self._real_mass(mass, categories))
        return (self.orienting_weights(mass, categories) * standard_scores).sum(axis=-1)

    def _real_mass(self, mass: Array, categories: Array | slice) -> Array:
        """Return each answer's share of those that are not stray."""
        real_mass = mass * ~self.order.stray[categories]
        return real_mass * reciprocal(real_mass.sum(axis=-1, keepdims=True))

    @property
    def doubt(self) -> str | None:
        """End the refusal of a result that a wrong guess at the best answer would reverse."""
        if not self.is_best_assumed:
            return None
        cause = (
            f"would be reversed if {show(self.best)} were not the best answer, which was only "
            "assumed. "
        )
        either = _as_option(self.other_end) + " or " + _as_option(self.best)
        return cause + "Say which is best when you make the model, as in " + either + "."


def _as_option(best: Any) -> Wording:
    return option("best", best, written=show(best))


def _find_best(best: Any, levels: Levels, order: Order) -> tuple[Any, float]:
    """Return the answer that ``best=`` names, and its place, which is NaN if it has none."""
    labels = levels.labels
    number = _number_named(best, order)
    matches = np.flatnonzero(labels.isin([best]))
    if not len(matches):  # best=5 for the text "5"
        matches = np.flatnonzero(labels.astype(str) == str(best))
    if not len(matches) and number is not None and order.grounds == "labels":
        matches = np.flatnonzero(order.positions == number)  # best=5 for "5 - Would buy"
    if len(matches):
        return labels[matches[0]], order.positions[matches[0]]

    # Nobody gave that answer, but it may be an end of the scale all the same.
    if number is not None:
        return best, number
    declared = levels.variables[0].values.tolist()
    if order.grounds == "declared" and best in declared:
        return best, declared.index(best)
    return best, np.nan


def _number_named(best: Any, order: Order) -> float | None:
    """Return the number in ``best=``, if the answers are placed by their numbers."""
    if order.grounds == "labels" or (order.grounds == "numbers" and isinstance(best, Real)):
        return next(iter(numbers_in(best)), None)
    return None


def _direction_towards(place: float, order: Order) -> int:
    """Return 1 for a place at or beyond the top of the scale, -1 at its bottom, and else 0."""
    low, high = order.positions[list(order.ends)]
    is_top = place >= high
    is_bottom = place <= low
    if is_top == is_bottom:
        return 0
    return 1 if is_top else -1


def _check_is_answer(best: Any, levels: Levels) -> None:
    if best not in levels.labels.tolist():
        cause = _as_option(best) + f" is not one of the answers in {show(levels.name)}. "
        raise ValueError(cause + suggest(best, levels.labels))
