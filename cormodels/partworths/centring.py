"""Numbers measured from their middle, so that sums of their products keep their digits.

Among years near 2020, the curve that a square adds to a slope is a millionth of the square's size.
In their cross-products it is the square of that, which rounding error swamps. So a fit works with
the powers of x - c, for a middle value c, and only then writes its coefficients for those of x::

    a (x - c) + b (x - c)²  =  (b c² - a c)  +  (a - 2 b c) x  +  b x²
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..aliases import Array
from .attributes import Attributes
from .profiles import Profiles
from .term_coefficients import TermEntries


@dataclass(frozen=True)
class Centring:
    """A model's columns with every number centred. Their coefficients have the usual layout."""

    attributes: Attributes

    @cached_property
    def _centres(self) -> list[float]:
        """For each term, the middle one of its number's values; 0 if it has no number.

        Unlike a mean, it is not moved by a stray value, and whole numbers stay whole.
        """
        centres = []
        for levels in self.attributes.levels:
            if levels.linear is None:
                centres.append(0.0)
                continue
            rising = np.sort(levels.numbers(levels.linear.name), kind="stable")
            distinct = rising[np.diff(rising, prepend=-np.inf) > 0]
            centres.append(float(distinct[len(distinct) // 2]))
        return centres

    @cached_property
    def by_level(self) -> list[TermEntries]:
        """For each term, the entries of each of its levels."""
        entries = []
        for block, centre in zip(self.attributes.blocks, self._centres, strict=True):
            places, values, _ = block.at(block.levels, origin=centre)
            entries.append(TermEntries(places, values))
        return entries

    def profiles(self, codes: Sequence[Array], index: pd.Index) -> Profiles:
        """Return rows that were counted, from the code of their level in each term."""
        return self.attributes.of_entries(self.by_level, codes, index)

    def utilities(self, codes: Sequence[Array], coefficients: Array) -> Array:
        """Return the utilities of such rows, without making their profiles."""
        utilities = np.full(len(codes[0]), coefficients[-1])
        for (places, values), span, term_codes in zip(
            self.by_level, self.attributes.spans, codes, strict=True
        ):
            part_worths = np.einsum("lp,lp->l", coefficients[span][places], values)
            utilities += part_worths.take(term_codes)
        return utilities

    def sums_of_squares(self, codes: Sequence[Array], weights: Array) -> Array:
        """Return the weighted sum of each column's squares over such rows."""
        sums = []
        for (places, values), term_codes in zip(self.by_level, codes, strict=True):
            level_weights = np.bincount(term_codes, weights, minlength=len(places))
            squares = level_weights[:, None] * values**2
            sums.append(np.bincount(places.ravel(), squares.ravel()))
        return np.append(np.concatenate(sums), weights.sum())

    def uncentred(self, coefficients: Array) -> Array:
        """Write coefficients for the numbers as they were given. A second axis may hold sets."""
        return self._moved(coefficients, [-centre for centre in self._centres])

    def centred(self, coefficients: Array) -> Array:
        """Undo `uncentred`."""
        return self._moved(coefficients, self._centres)

    def _moved(self, coefficients: Array, shifts: Sequence[float]) -> Array:
        """Turn the coefficients of the powers of x + shift into those of x, by the binomial law."""
        moved = np.array(coefficients, float)
        for t, (block, shift) in enumerate(zip(self.attributes.blocks, shifts, strict=True)):
            for power in block.powers:
                amounts = coefficients[self._places(t, power)]
                for lower_power in range(power):
                    places = self._places(t, lower_power)
                    if places is not None:
                        factor = math.comb(power, lower_power) * shift ** (power - lower_power)
                        moved[places] += factor * amounts
        return moved

    def _places(self, t: int, power: int) -> Array | None:
        """Return where the coefficient of one power lies, for each free level of a term.

        The constants of a slope may be another term's. Those of a trait are nowhere, since they
        cannot sway a choice.
        """
        attributes = self.attributes
        block = attributes.blocks[t]
        if power in block.powers:
            first_places = np.arange(block.n_free_levels) * len(block.powers)
            return attributes.spans[t].start + first_places + block.powers.index(power)
        if block.levels.free is None:
            return np.array([attributes.width - 1])
        holder = attributes.holder_of_constants(t)
        if holder is None:
            return None
        return attributes.spans[holder].start + block.levels.free.within(attributes.levels[holder])
