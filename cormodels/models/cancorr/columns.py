"""One set's rows, as numbers and codes, and their products without a design matrix."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Self

import numpy as np

from ...aliases import Array
from ...formula import Contrasts, Term

_BLOCK_CELLS = 100_000  # so many stay in the processor's cache


@dataclass(frozen=True)
class Columns:
    """One set's usable rows, and how those become columns."""

    contrasts: Contrasts
    numbers: Mapping[str, Array]

    def __len__(self) -> int:
        return len(next(iter(self.numbers.values())))

    @classmethod
    def concatenate(cls, parts: Sequence[Self], whole: Contrasts) -> Self:
        """Join the rows of chunks, under the levels of them all."""

        def own(part: Self, name: str) -> Array:
            if name not in whole.levels:
                return part.numbers[name]
            places = part.contrasts.levels[name].within(whole.levels[name])
            return places.astype(np.int16)[part.numbers[name]]

        return cls(whole, {n: np.concatenate([own(p, n) for p in parts]) for n in parts[0].numbers})

    def fill(self, terms: Sequence[Term], rows: slice, out: Array) -> None:
        """Write some rows of the terms' raw columns into `out`, a column to each of its rows."""
        at = 0
        for term in terms:
            (start, values), size = (
                self.contrasts.raw(term, self.numbers, rows),
                self.contrasts.size(term),
            )
            if start is not None:
                out[at : at + size] = 0
            for offset, value in values:
                where = offset if start is None else (start + offset, np.arange(len(start)))
                out[at:][where] = 1 if value is None else value
            at += size

    def products(self, means: Array, weights: Array, size: int) -> Iterator[Array]:
        """Yield the centred design matrix times `weights`, `size` rows at a time."""
        contrasts, raw = self.contrasts, self.contrasts.coding.matrix @ weights
        sizes = list(map(contrasts.size, contrasts.terms))
        is_plain = [term.parts <= contrasts.widths.keys() for term in contrasts.terms]
        plain = list(compress(contrasts.terms, is_plain))
        # Numbers are centred first, which keeps the digits of one that lies far from zero.
        picks = contrasts.coding.matrix[np.repeat(is_plain, sizes)]
        centres, of_plain, is_rest = picks @ means, picks @ weights, picks.sum(axis=0) == 0
        tables, constant = np.split(raw, np.cumsum(sizes)), (means * is_rest) @ weights
        levelled = list(compress(zip(contrasts.terms, tables, strict=False), ~np.array(is_plain)))
        for first in range(0, len(self), size):
            rows = slice(first, min(first + size, len(self)))
            block = np.empty((len(centres), rows.stop - first))
            self.fill(plain, rows, block)
            total = (block.T - centres) @ of_plain - constant
            for term, table in levelled:
                start, values = contrasts.raw(term, self.numbers, rows)
                for offset, value in values:
                    own = table[start + offset]
                    total += own if value is None else own * value[:, None]
            yield total


def block_size(width: int) -> int:
    """Return how many rows of this width to work on at a time."""
    return max(_BLOCK_CELLS // max(width, 1), 512)
