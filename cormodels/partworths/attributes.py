"""The coefficients of all of a model's terms: coding products, and going to and from levels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import (
    Coded,
    Levels,
    Term,
    category_index,
    cross,
    encode,
    factors_of,
    offsets,
    pair_index,
    recode,
)
from ..notices import warn
from ..phrasing import listing, plural, show
from ..tables.frames import as_frame
from .design import highest_terms, lower_terms
from .profiles import Profiles
from .term_coefficients import TermCoefficients, TermEntries

# A number may lie beyond the tested range by this share of it without a warning. Our judgement:
# that is enough for a value that was stored in single precision.
_RANGE_SLACK = 1e-6
# In fitting a polynomial, a singular value under this share of the largest is zero. Our judgement:
# it is barely over rounding error, since the powers of a number far from 0 are nearly collinear.
_NULL_SINGULAR_VALUE = 1e-14


@dataclass(frozen=True)
class Attributes:
    """A model's terms, and the layout of their coefficients.

    Coefficients lie along the first axis of an array, term after term, with the intercept last.
    A second axis may hold several sets of them, such as one for each respondent.

    Attributes
    ----------
    terms : sequence of Term
        The terms as they were written, which can evaluate new products.
    levels : sequence of Levels
        For each term, the levels that were counted.
    traits : sequence of Levels
        Parts of crossed terms whose own effects cannot be known. A chooser's sex is the same for
        every alternative, so only ``sex:brand`` can sway a choice. They have no coefficients.
    """

    terms: Sequence[Term]
    levels: Sequence[Levels]
    traits: Sequence[Levels] = ()

    # The layout

    def block(self, levels: Levels) -> TermCoefficients:
        """Lay out a term. A crossed slope has constants too, unless another term holds those."""
        if levels.linear is None:
            return TermCoefficients(levels, powers=range(1))
        other_terms = [term.parts for term in (*self.levels, *self.traits)]
        has_constants = levels.free is not None and levels.free.parts not in other_terms
        lowest_power = 0 if has_constants else 1
        return TermCoefficients(levels, powers=range(lowest_power, levels.linear.degree + 1))

    @cached_property
    def blocks(self) -> list[TermCoefficients]:
        """The layout of each term."""
        return [self.block(levels) for levels in self.levels]

    @cached_property
    def spans(self) -> list[slice]:
        """Where each term's coefficients lie."""
        return offsets(self.blocks)

    @property
    def width(self) -> int:
        """The number of coefficients, with the intercept."""
        return self.spans[-1].stop + 1

    @property
    def names(self) -> list[str]:
        """The names of the terms."""
        return [levels.name for levels in self.levels]

    @cached_property
    def index(self) -> pd.MultiIndex:
        """The ``(term, level)`` label of each coefficient but the intercept."""
        pairs = []
        for block in self.blocks:
            pairs += [(block.levels.name, label) for label in block.labels()]
        return pair_index(pairs)

    @cached_property
    def tested_index(self) -> pd.MultiIndex:
        """The ``(term, level)`` labels of `at_levels`."""
        return category_index([block.tested for block in self.blocks])

    @cached_property
    def lower(self) -> list[list[int]]:
        """For each term, the positions of the terms that it contains."""
        return lower_terms(self.levels)

    @cached_property
    def column_ranges(self) -> Array:
        """About how far a unit of each coefficient but the intercept can move a utility."""
        ranges = []
        for block in self.blocks:
            linear = block.levels.linear
            spread = 1.0 if linear is None else np.ptp(block.levels.numbers(linear.name))
            ranges.append(np.tile(spread ** np.array(block.powers), block.n_free_levels))
        return np.concatenate(ranges)

    @property
    def is_linear(self) -> bool:
        """Whether any term is linear. If none is, the coefficients are the part-worths."""
        return any(levels.linear is not None for levels in self.levels)

    @property
    def has_square(self) -> bool:
        """Whether any term is a parabola."""
        return any(2 in block.powers for block in self.blocks)

    def holder_of_constants(self, t: int) -> int | None:
        """Return the term that holds the constants of a crossed slope, if one does.

        For ``brand:linear(price)``, that is ``brand``.
        """
        free = self.levels[t].free
        if free is None:
            return None
        for lower_term in self.lower[t]:
            if self.levels[lower_term].parts == free.parts:
                return lower_term
        return None

    # Products

    def of_codes(self, codes: Sequence[Array], index: pd.Index) -> Profiles:
        """Return rows that were counted, from the code of their level in each term."""
        at_levels = [block.at(block.levels) for block in self.blocks]
        by_level = [TermEntries(places, values) for places, values, _ in at_levels]
        return self.of_entries(by_level, codes, index)

    def of_entries(
        self, by_level: Sequence[TermEntries], codes: Sequence[Array], index: pd.Index
    ) -> Profiles:
        """Do the same, given the entries of each term's levels."""
        entries = []
        # The codes of a response may follow those of the terms.
        for (places, values), term_codes in zip(by_level, codes, strict=False):
            entries.append(TermEntries(places[term_codes], values[term_codes]))
        return self._profiles(entries, index)

    def code(self, data: Data, *, complete: bool = True, checks_range: bool = True) -> Profiles:
        """Code new products. Unless they must be `complete`, a gap makes a product NaN.

        With `checks_range`, a number outside the tested range gets a warning.
        """
        factors = factors_of(self.terms)
        frame = as_frame(data, [column for factor in factors for column in factor.columns])
        values = {factor.name: factor.apply(frame) for factor in factors}
        free_names = [factor.name for factor in factors if not factor.degree]
        encoded = {name: encode(values[name], name) for name in free_names}

        entries = []
        for block in self.blocks:
            free_codes = _free_codes(block.levels.free, encoded, len(frame))
            term_entries = block.entries(free_codes, _numbers(block.levels, values))
            if complete:
                _check_complete(block.levels.name, term_entries, frame.index)
            entries.append(term_entries)
        if complete and len(frame) == 0:
            raise ValueError(
                "There are no products, since the table is empty. Give a row for each product, "
                "with a column for each attribute."
            )

        if checks_range:
            for name, tested_values in self._tested_numbers().items():
                _warn_of_extrapolation(name, values[name], tested_values)
        return self._profiles(entries, frame.index)

    def _tested_numbers(self) -> dict[str, Array]:
        """Return the values that each linear variable had, once however many terms it is in."""
        numbers = {}
        for levels in self.levels:
            if levels.linear is not None:
                numbers[levels.linear.name] = levels.numbers(levels.linear.name)
        return numbers

    def _profiles(self, entries: Sequence[TermEntries], index: pd.Index) -> Profiles:
        """Set the entries of all terms side by side, and add that of the intercept."""
        places = []
        values = []
        for term_entries, span in zip(entries, self.spans, strict=True):
            places.append(term_entries.places + span.start)
            values.append(term_entries.values)
        places.append(np.full(len(index), self.width - 1))
        values.append(np.ones(len(index)))
        return Profiles(np.column_stack(places), np.column_stack(values), index)

    # From coefficients to part-worths

    def to_levels(self, coefficients: Array) -> Array:
        """Return the part-worths at every level, not centred, and without the intercept."""
        part_worths = []
        for block, span in zip(self.blocks, self.spans, strict=True):
            part_worths.append(block.at(block.levels).dot(coefficients[span]))
        return np.concatenate(part_worths)

    def at_levels(self, coefficients: Array, *, every_value: bool = False) -> list[Array]:
        """Return each term's part-worths at its `tested` levels, a slope's about their middle.

        The mean of a crossed slope at each free level goes to its `holder_of_constants`. So
        brands are compared at the prices that were shown, and not at a price of 0.

        With `every_value`, a slope is given at all the values of its number, however many.
        """
        part_worths = [coefficients[span] for span in self.spans]
        for t, block in enumerate(self.blocks):
            if block.levels.linear is None:
                continue
            own = coefficients[self.spans[t]]
            holder = self.holder_of_constants(t)
            members = _indicators(self._codes_in_centring(t, block.tested))
            group_means = (members / members.sum(axis=0)).T @ block.at(block.tested).dot(own)
            shown = block.levels if every_value else block.tested
            groups = self._codes_in_centring(t, shown)
            part_worths[t] = block.at(shown).dot(own) - group_means[groups]
            if holder is not None:  # not +=, which would write into the caller's coefficients
                part_worths[holder] = part_worths[holder] + group_means
        return part_worths

    def _codes_in_centring(self, t: int, levels: Levels) -> Array:
        """Return, for some levels of a slope, the line about whose middle each is taken.

        A slope that is crossed with a trait has no constants anywhere, since they cannot sway a
        choice. Its lines would lie apart by an amount that depends on the number's origin.
        """
        block = self.blocks[t]
        holder = self.holder_of_constants(t)
        if holder is None and block.levels.free is not None and 0 not in block.powers:
            return levels.within(block.levels.free)
        return self._codes_in_holder(levels, holder)

    def lowest_utility(self, coefficients: Array) -> Array:
        """Return the utility of the worst levels together.

        A crossed term is taken together with its lower terms. So the result is the same whether
        the formula has ``a * b`` or only ``a:b``.
        """
        lowest = coefficients[-1]
        uncounted = set(range(len(self.terms)))  # two crossed terms may share a lower one
        for t in highest_terms(self.lower):
            family = uncounted & {t, *self.lower[t]}
            uncounted -= family
            cells = self.blocks[t].tested
            utilities = sum(
                self.blocks[member].at(cells).dot(coefficients[self.spans[member]])
                for member in family
            )
            lowest = lowest + np.min(utilities, axis=0)
        return lowest

    # From part-worths to coefficients

    def from_levels(self, part_worths: Array) -> Array:
        """Turn part-worths at every level, and an intercept after them, into coefficients.

        Only linear terms change. Their part-worths lie on a line or a curve, whose coefficients
        replace them. If such a term has no constants of its own, the height of its curve goes to
        its `holder_of_constants`, or else to the intercept, so that every utility stays the same.
        """
        if not self.is_linear:
            return part_worths
        by_term = [part_worths[span] for span in offsets(self.levels)]
        intercept = part_worths[-1]
        for t, block in enumerate(self.blocks):
            if block.levels.linear is None:
                continue
            holder = self.holder_of_constants(t)
            groups = self._codes_in_holder(block.levels, holder)
            by_term[t], constants = _fit_polynomials(block, by_term[t], groups)
            if holder is None:
                intercept = intercept + constants.sum(axis=0)
            else:
                by_term[holder] = by_term[holder] + constants
        return np.concatenate([*by_term, [intercept]])

    def _codes_in_holder(self, levels: Levels, holder: int | None) -> Array:
        """Return, for each level of a slope, its level in the term that holds its constants.

        If there is no such term, all the levels are one group.
        """
        if holder is None:
            return np.zeros(len(levels), np.intp)
        return levels.within(self.levels[holder])


def _indicators(codes: Array) -> Array:
    return np.eye(codes.max() + 1)[codes]


def _fit_polynomials(
    block: TermCoefficients, part_worths: Array, groups: Array
) -> tuple[Array, Array]:
    """Return the coefficients of a linear term, from part-worths that lie on its curves.

    If the block has no constants of its own, one for each of the `groups` of its levels is fitted
    too. Those come second, for the caller to hand on; otherwise that array has no rows.
    """
    columns = block.at(block.levels).matrix(len(block)).toarray()
    if 0 not in block.powers:
        columns = np.hstack([columns, _indicators(groups)])
    lengths = np.linalg.norm(columns, axis=0)  # a number and its square differ greatly in size
    inverse = np.linalg.pinv(columns / lengths, _NULL_SINGULAR_VALUE) / lengths[:, None]
    solution = inverse @ part_worths
    return solution[: len(block)], solution[len(block) :]


def _free_codes(free: Levels | None, encoded: Mapping[str, Coded], n_products: int) -> Array:
    """Return each new product's place among a term's `free` levels, or -1 for a gap."""
    if free is None:
        return np.zeros(n_products, np.intp)
    new_levels, new_codes = cross([encoded[variable.name] for variable in free.variables])
    return recode(new_levels, new_codes, free)


def _numbers(levels: Levels, values: Mapping[str, pd.Series]) -> Array | None:
    """Return each new product's value of a term's linear variable, if it has one."""
    if levels.linear is None:
        return None
    return values[levels.linear.name].to_numpy(float)


def _check_complete(term: str, entries: TermEntries, products: pd.Index) -> None:
    is_missing = np.isnan(entries.values[:, 0])
    if is_missing.any():
        raise ValueError(
            f"{show(term)} is missing for {plural(is_missing.sum(), 'product')}, labelled "
            f"{listing(products[is_missing])}. Fill in those cells, since a product needs a value "
            "for every attribute in the formula."
        )


def _warn_of_extrapolation(name: str, values: pd.Series, tested: Array) -> None:
    low = tested.min()
    high = tested.max()
    slack = _RANGE_SLACK * (high - low)
    outside = values[(values < low - slack) | (values > high + slack)]
    if len(outside):
        warn(
            "extrapolation",
            f"In {plural(len(outside), 'row')}, {show(name)} lies outside the tested range of "
            f"{low:g} to {high:g}, as {outside.iloc[0]:g} does. The study cannot say that the "
            "fitted line or curve holds there, so read those results with caution.",
            place=[name],
        )
