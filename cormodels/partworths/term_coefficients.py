"""Which coefficients one term has, and which of them a product uses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..aliases import Array
from ..formula import Levels
from .profiles import Profiles

_NAMES_OF_POWERS = {1: "slope", 2: "square"}
# Of a linear attribute's values, only so many stand for it in tables and plots. Our judgement:
# that shows a curve, and any price list of an ordinary study in full.
_MOST_VALUES_SHOWN = 12


class TermEntries(NamedTuple):
    """One term's part of some `Profiles`. The places count from the term's first coefficient."""

    places: Array
    values: Array


@dataclass(frozen=True)
class TermCoefficients:
    """The layout of one term's coefficients, which is called its *block*.

    A term crosses *free* variables, whose levels each get their own coefficients, with at most one
    linear variable. Each free level has a coefficient for each power of that number, and the
    powers change fastest::

        term                     powers    coefficients
        brand                    0         A, B
        linear(price, degree=2)  1, 2      slope, square
        brand:linear(price)      0, 1      A, A: slope, B, B: slope

    Attributes
    ----------
    levels : Levels
        The term's levels in the data, including each value of its number.
    powers : range
        The powers of the number. It is ``range(1)`` for a term that has none.
    """

    levels: Levels
    powers: range

    def __len__(self) -> int:
        return self.n_free_levels * len(self.powers)

    @property
    def n_free_levels(self) -> int:
        """The number of free levels. A number that is crossed with nothing counts as having one."""
        free = self.levels.free
        return 1 if free is None else len(free)

    def labels(self) -> list[Any]:
        """Name the coefficients."""
        free = self.levels.free
        free_labels = [None] if free is None else free.labels.tolist()
        return [_label(level, power) for level in free_labels for power in self.powers]

    def entries(self, free_codes: Array, numbers: Array | None) -> TermEntries:
        """Return the entries of some products, of shape (n_products, n_powers).

        `free_codes` holds each product's free level, or -1 where that is missing. `numbers` holds
        its value of the linear variable, if the term has one.
        """
        n_powers = len(self.powers)
        places = free_codes.astype(np.intp)[:, None] * n_powers + np.arange(n_powers)
        if numbers is None:
            values = np.ones(places.shape)
        else:
            # NaN to the power 0 is 1. Adding 0 times the number keeps a gap in that entry too.
            values = np.column_stack([numbers**power + 0 * numbers for power in self.powers])
        return TermEntries(places.clip(min=0), np.where(places < 0, np.nan, values))

    def at(self, levels: Levels, *, origin: float = 0.0) -> Profiles:
        """Return the levels of this term, or of one that contains it, as products.

        A number is measured from the `origin`.
        """
        free = self.levels.free
        if free is None:
            free_codes = np.zeros(len(levels), np.intp)
        elif free is levels:  # the usual case, which needs no matching of values
            free_codes = np.arange(len(free))
        else:
            free_codes = levels.within(free)

        linear = self.levels.linear
        numbers = None if linear is None else levels.numbers(linear.name) - origin
        places, values = self.entries(free_codes, numbers)
        return Profiles(places, values, levels.labels)

    @cached_property
    def tested(self) -> Levels:
        """The levels to show: all, or of a number with very many values, a few from end to end."""
        if self.levels.linear is None:
            return self.levels
        if self.levels.free is None:
            return self.levels.select(positions_to_show(len(self.levels)))
        first_places = self.at(self.levels).places[:, 0]  # one for each free level
        shown = []
        for place in np.unique(first_places):
            positions = np.flatnonzero(first_places == place)
            shown.append(positions[positions_to_show(len(positions))])
        return self.levels.select(np.unique(np.concatenate(shown)))


def positions_to_show(n_values: int) -> Array:
    """Pick a few of a number's rising values, evenly from end to end."""
    evenly_spaced = np.linspace(0, n_values - 1, _MOST_VALUES_SHOWN)
    return np.unique(evenly_spaced.round().astype(int))


def _label(free_level: Any, power: int) -> Any:
    if power == 0:
        return free_level
    if free_level is None:
        return _NAMES_OF_POWERS[power]
    return f"{free_level}: {_NAMES_OF_POWERS[power]}"
