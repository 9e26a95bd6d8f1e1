"""The rows of a fit, as codes: what scores, clusters and the bootstrap need beyond counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..aliases import Array
from .indicator import Indicator


@dataclass(frozen=True, kw_only=True)
class Rows:
    """What each usable row holds. Its weight and its respondent are in the `SamplingDesign`.

    Attributes
    ----------
    codes : tuple of ndarray, (rows,)
        Each row's level in the active terms, then the supplementary ones, then the responses.
    index : Index
        The rows' labels.
    used : ndarray, slice or None
        Their positions in the frame, if they came from a single one.
    numbers : ndarray, (rows, variables), or None
        The numeric variables, the active ones first, with NaN for missing.
    """

    codes: tuple[Array, ...]
    index: pd.Index
    used: Array | slice | None = None
    numbers: Array | None = None

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def _indicators(self) -> dict[tuple[int, ...], Indicator]:
        """The indicator matrices so far. Not being a field, it starts empty after `replace`."""
        return {}

    def indicator(self, sizes: Sequence[int]) -> Indicator:
        """Return the indicator matrix of the first terms, which have these numbers of levels.

        It is packed once, however often it is asked for.
        """
        sizes = tuple(sizes)
        if sizes not in self._indicators:
            self._indicators[sizes] = Indicator(self.codes[: len(sizes)], sizes)
        return self._indicators[sizes]

    def renumber(self, new_numbers: Sequence[Array]) -> Self:
        """Give each term's levels new numbers."""
        return replace(self, codes=tuple(map(_renumber, self.codes, new_numbers)))

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """Join the rows of chunks whose levels are numbered alike."""
        codes_by_term = zip(*(part.codes for part in parts), strict=True)
        numbers = [part.numbers for part in parts if part.numbers is not None]
        return cls(
            codes=tuple(np.concatenate(codes) for codes in codes_by_term),
            index=parts[0].index.append([part.index for part in parts[1:]]),
            numbers=np.vstack(numbers) if numbers else None,
        )


def _renumber(codes: Array, new_numbers: Array) -> Array:
    if np.array_equal(new_numbers, np.arange(len(new_numbers))):
        return codes
    smallest_dtype = np.min_scalar_type(max(new_numbers.max(), 0))
    return new_numbers.astype(smallest_dtype).take(codes)


def kept_rows(rows: Rows | None, mend: str, what: str = "This") -> Rows:
    """Return the rows of a fit, or refuse `what` if only their counts were kept."""
    if rows is None:
        raise no_rows(what, mend)
    return rows


def no_rows(what: str, mend: str) -> ValueError:
    """Make the error for a result that needs the rows, where only their counts were kept."""
    cause = what + " needs the rows, but a fit to chunks or Dask keeps only counts. "
    return ValueError(cause + mend)
