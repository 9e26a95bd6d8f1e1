"""The rows of a fit, as codes: what scores, clusters and the bootstrap need beyond counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import Levels
from .indicator import Indicator


@dataclass(frozen=True)
class Rows:
    """A code for each term in each row, with the rows' labels, weights and respondents."""

    codes: tuple[Array, ...]
    index: pd.Index
    weights: Array | None = None
    used: Array | slice | None = None  # their positions in the frame, if there was one
    groups: Array | None = None
    group_levels: Levels | None = None
    numbers: Array | None = None  # of the numeric variables, the active ones first

    def __len__(self) -> int:
        return len(self.index)

    @property
    def weights_or_ones(self) -> Array:
        return np.ones(len(self)) if self.weights is None else self.weights

    @cached_property
    def respondents(self) -> Array:
        """The codes of the respondents who have a usable row."""
        assert self.groups is not None
        return np.flatnonzero(np.bincount(self.groups))

    @cached_property
    def _indicators(self) -> dict[tuple[int, ...], Indicator]:
        return {}

    def indicator(self, sizes: Sequence[int]) -> Indicator:
        """Return the indicator matrix of the first terms, packed once however often it is used."""
        key = tuple(sizes)
        if key not in self._indicators:
            self._indicators[key] = Indicator(self.codes[: len(key)], key)
        return self._indicators[key]

    def renumber(self, positions: Sequence[Array]) -> Self:
        """Give each term's levels new numbers."""
        return replace(self, codes=tuple(map(_renumber, self.codes, positions)))

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """Join the rows of chunks whose terms are numbered alike."""
        columns = zip(*(part.codes for part in parts), strict=True)
        index = parts[0].index.append([part.index for part in parts[1:]])
        rows = cls(tuple(np.concatenate(column) for column in columns), index)
        if parts[0].weights is not None:
            rows = replace(rows, weights=np.concatenate([p.weights_or_ones for p in parts]))
        if numbers := [part.numbers for part in parts if part.numbers is not None]:
            rows = replace(rows, numbers=np.vstack(numbers))
        grouped = [(p.groups, p.group_levels) for p in parts if p.group_levels is not None]
        if grouped:
            levels = Levels.union([own for _, own in grouped])
            groups = np.concatenate([own.within(levels)[codes] for codes, own in grouped])
            rows = replace(rows, groups=groups, group_levels=levels)
        return rows

    def resample(self, rng: np.random.Generator, frequencies: bool) -> Array:
        """Draw the row weights of one bootstrap replicate.

        The unit drawn is the respondent if known, else the observation: a row, or each
        repetition of a row where the weights are `frequencies`.
        """
        weights = self.weights_or_ones
        if self.groups is not None:
            drawn = rng.choice(self.respondents, len(self.respondents))
            return weights * np.bincount(drawn, minlength=self.respondents[-1] + 1)[self.groups]
        if frequencies and self.weights is not None:
            return rng.multinomial(round(weights.sum()), weights / weights.sum()).astype(float)
        n = len(self)
        return weights * np.bincount(rng.integers(n, size=n), minlength=n)


def _renumber(codes: Array, position: Array) -> Array:
    if np.array_equal(position, np.arange(len(position))):
        return codes
    return position.astype(np.min_scalar_type(max(position.max(), 0))).take(codes)


def kept_rows(rows: Rows | None, mend: str, what: str = "This") -> Rows:
    """Return the rows of a fit, or refuse if only their counts were kept."""
    if rows is None:
        raise no_rows(what, mend)
    return rows


def no_rows(what: str, mend: str) -> ValueError:
    """Make the error for a result that needs the rows, where only their counts were kept."""
    return ValueError(
        f"{what} needs the rows, but a fit to chunks or Dask keeps only counts. {mend}"
    )
