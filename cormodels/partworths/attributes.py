"""Products as sums of coefficients: one for each level, or slope, and an intercept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Data, Matrix
from ..formula import Levels, Term, cross, encode, factors_of, offsets, pair_index, recode
from ..linalg import reciprocal
from ..notices import warn
from ..phrasing import listing, plural, show
from ..tables.frames import as_frame

_POWERS = ("", "slope", "square")
_MOST_SHOWN = 12  # values of a linear attribute


class Profiles(NamedTuple):
    """Products whose utility is ``values`` times the coefficients at ``places``; NaN for a gap."""

    places: Array
    values: Array
    index: pd.Index

    def dot(self, coefficients: Array) -> Array:
        """Return their utilities, under one set of coefficients or a column of several."""
        columns = zip(self.places.T, self.values.T, strict=True)
        return sum(((coefficients[at].T * value).T for at, value in columns), np.zeros(1))

    def matrix(self, width: int) -> Matrix:
        starts = np.arange(len(self.places) + 1) * self.places.shape[1]
        entries = self.values.ravel(), self.places.ravel(), starts
        return scipy.sparse.csr_array(entries, (len(self.places), width))

    def take(self, rows: Array) -> Profiles:
        return Profiles(self.places[rows], self.values[rows], self.index[rows])


@dataclass(frozen=True)
class TermCoefficients:
    """One term's coefficients: for each of its free levels, one for each power of its number."""

    levels: Levels
    powers: range

    def __len__(self) -> int:
        return len(self.powers) * (len(self.levels.free) if self.levels.free else 1)

    def labels(self) -> list[Any]:
        cells = self.levels.free.labels.tolist() if self.levels.free else [None]
        return [
            cell if not p else _POWERS[p] if cell is None else f"{cell}: {_POWERS[p]}"
            for cell in cells
            for p in self.powers
        ]

    def entries(self, cell: Array, x: Array | None) -> tuple[Array, Array]:
        """Return the places and values of rows with these free levels and numbers."""
        places = cell.astype(np.intp)[:, None] * len(self.powers) + np.arange(len(self.powers))
        values = (
            np.ones(places.shape)
            if x is None
            else x[:, None] ** np.array(self.powers) + 0 * x[:, None]
        )
        return places.clip(0), np.where(places < 0, np.nan, values)

    def at(self, levels: Levels) -> Profiles:
        """Return the levels of this term, or of one that contains it, as products."""
        free, linear = self.levels.free, self.levels.linear
        cell = (
            np.arange(len(free))
            if free is levels
            else levels.within(free)
            if free
            else np.zeros(len(levels))
        )
        return Profiles(
            *self.entries(cell, levels.numbers(linear.name) if linear else None), levels.labels
        )

    @cached_property
    def tested(self) -> Levels:
        """The levels; of a number with very many values, a few from end to end."""
        levels = self.levels
        if levels.linear is None:
            return levels
        cell = self.at(levels).places[:, 0]
        runs = (np.flatnonzero(cell == own) for own in np.unique(cell))
        picks = [run[np.linspace(0, len(run) - 1, _MOST_SHOWN).round().astype(int)] for run in runs]
        return levels.select(np.unique(np.concatenate(picks)))


@dataclass(frozen=True)
class Attributes:
    """The terms as they were written, and their levels as they were counted.

    Coefficients lie along the first axis of an array, the intercept last. `traits` are parts of
    crossed terms whose own effects cannot be known, as a chooser's sex cannot.
    """

    terms: Sequence[Term]
    levels: Sequence[Levels]
    traits: Sequence[Levels] = ()

    def block(self, levels: Levels) -> TermCoefficients:
        """Lay out a term. A crossed slope has constants too, unless another term holds those."""
        if levels.linear is None:
            return TermCoefficients(levels, range(1))
        held = [own.parts for own in (*self.levels, *self.traits)]
        has_constants = levels.free is not None and levels.free.parts not in held
        return TermCoefficients(levels, range(not has_constants, levels.linear.degree + 1))

    @cached_property
    def blocks(self) -> list[TermCoefficients]:
        return list(map(self.block, self.levels))

    @cached_property
    def spans(self) -> list[slice]:
        return offsets(self.blocks)

    @property
    def width(self) -> int:
        """The number of coefficients, with the intercept."""
        return self.spans[-1].stop + 1

    @property
    def names(self) -> list[str]:
        return [own.name for own in self.levels]

    @cached_property
    def index(self) -> pd.MultiIndex:
        return pair_index([(b.levels.name, label) for b in self.blocks for label in b.labels()])

    @cached_property
    def lower(self) -> list[list[int]]:
        """The terms that each contains."""
        return [
            [s for s, part in enumerate(self.levels) if part.parts < t.parts] for t in self.levels
        ]

    @property
    def is_linear(self) -> bool:
        return any(own.linear for own in self.levels)

    def owner(self, t: int) -> int | None:
        """Return the term that holds the constants of a crossed slope, if one does."""
        free = self.levels[t].free
        return next((s for s in self.lower[t] if free and self.levels[s].parts == free.parts), None)

    def _joined(self, entries: Sequence[tuple[Array, Array]], index: pd.Index) -> Profiles:
        places = [own[0] + span.start for own, span in zip(entries, self.spans, strict=True)]
        values = [*(own[1] for own in entries), np.ones(len(index))]
        return Profiles(
            np.column_stack([*places, np.full(len(index), self.width - 1)]),
            np.column_stack(values),
            index,
        )

    def of_codes(self, codes: Sequence[Array], index: pd.Index) -> Profiles:
        """Return rows that were counted, from their level in each term."""
        tables = (block.at(block.levels) for block in self.blocks)
        return self._joined(
            [(own.places[c], own.values[c]) for own, c in zip(tables, codes, strict=False)], index
        )

    def code(self, data: Data, *, complete: bool = True) -> Profiles:
        """Code new products. Unless they must be `complete`, a gap makes a product NaN."""
        factors = factors_of(self.terms)
        frame = as_frame(data, [column for factor in factors for column in factor.columns])
        values = {factor.name: factor.apply(frame) for factor in factors}
        encoded = {f.name: encode(values[f.name], f.name) for f in factors if not f.degree}
        entries = []
        for block in self.blocks:
            free, linear = block.levels.free, block.levels.linear
            cell = (
                recode(*cross([encoded[v.name] for v in free.variables]), free)
                if free
                else np.zeros(len(frame))
            )
            entries.append(
                block.entries(cell, values[linear.name].to_numpy(float) if linear else None)
            )
            if complete and (gaps := np.isnan(entries[-1][1][:, 0])).any():
                raise ValueError(
                    f"{show(block.levels.name)} is missing for {listing(frame.index[gaps])}. Fill "
                    "it in."
                )
        if complete and not len(frame):
            raise ValueError("There are no products. Give a row for each.")
        for name, levels in {own.linear.name: own for own in self.levels if own.linear}.items():
            _warn_of_extrapolation(name, values[name], levels.numbers(name))
        return self._joined(entries, frame.index)

    def at_levels(self, coefficients: Array) -> list[Array]:
        """Return each term's part-worths at its `tested` levels, a slope's about their middle."""
        found = [coefficients[span] for span in self.spans]
        for t, block in enumerate(self.blocks):
            if block.levels.linear:
                found[t] = block.at(block.tested).dot(found[t])
                s = self.owner(t)
                cell = (
                    np.zeros(len(block.tested), np.intp)
                    if s is None
                    else block.tested.within(self.levels[s])
                )
                members = np.eye(cell.max() + 1)[cell]
                means = (members / members.sum(axis=0)).T @ found[t]
                found[t] = found[t] - means[cell]
                if s is not None:
                    found[s] = found[s] + means
        return found

    @cached_property
    def tested_index(self) -> pd.MultiIndex:
        """The labels of `at_levels`."""
        return pair_index(
            [(b.levels.name, label) for b in self.blocks for label in b.tested.labels.tolist()]
        )

    def importance(self, coefficients: Array) -> Array:
        """Return each term's range as a share of the sum of the ranges."""
        ranges = np.stack([np.ptp(own, axis=0) for own in self.at_levels(coefficients)])
        return ranges * reciprocal(ranges.sum(axis=0))

    def lowest(self, coefficients: Array) -> Array:
        """Return the utility of the worst levels together, the same in either coding."""
        floor, unplaced = coefficients[-1], set(range(len(self.terms)))
        for t, block in enumerate(self.blocks):
            if not any(t in lower for lower in self.lower):
                parts = unplaced & {t, *self.lower[t]}
                cells = [
                    self.blocks[s].at(block.tested).dot(coefficients[self.spans[s]]) for s in parts
                ]
                floor, unplaced = floor + np.min(sum(cells), axis=0), unplaced - parts
        return floor

    def from_levels(self, part_worths: Array) -> Array:
        """Turn part-worths at every level, and an intercept, into coefficients."""
        if not self.is_linear:
            return part_worths
        found, intercept = [part_worths[span] for span in offsets(self.levels)], part_worths[-1]
        for t, block in enumerate(self.blocks):
            if block.levels.linear:
                s, own = self.owner(t), block.at(block.levels).matrix(len(block)).toarray()
                cell = (
                    np.zeros(len(own), np.intp)
                    if s is None
                    else block.levels.within(self.levels[s])
                )
                columns = np.hstack([own, np.eye(cell.max() + 1)[cell]]) if block.powers[0] else own
                lengths = np.linalg.norm(columns, axis=0)
                solved = np.linalg.pinv(columns / lengths, 1e-14) / lengths[:, None] @ found[t]
                found[t], constants = solved[: len(block)], solved[len(block) :]
                if s is None:
                    intercept = intercept + constants.sum(axis=0)
                else:
                    found[s] = found[s] + constants
        return np.concatenate([*found, [intercept]])

    def to_levels(self, coefficients: Array) -> Array:
        """Return the part-worths at every level, as they come, without the intercept."""
        parts = zip(self.blocks, self.spans, strict=True)
        return np.concatenate(
            [block.at(block.levels).dot(coefficients[span]) for block, span in parts]
        )


def _warn_of_extrapolation(name: str, values: pd.Series, tested: Array) -> None:
    low, high, slack = tested.min(), tested.max(), 1e-6 * np.ptp(tested)
    if len(outside := values[(values < low - slack) | (values > high + slack)]):
        warn(
            "UNCODED",
            f"In {plural(len(outside), 'row')}, {show(name)} lies outside the tested range of "
            f"{low:g} to {high:g}, as {outside.iloc[0]:g} does. The study cannot say that the "
            "curve holds there.",
        )
