"""One set's rows, as codes and numbers, and their products without a design matrix.

The design matrix of a million rows and a factor of a thousand levels would take 8 GB. So it is
never built. As `formula.contrasts` explains, it is X = Z C: the *raw* columns Z, one for each
level, times the contrasts C. Only a block of rows of Z exists at any time, if that.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from ...aliases import Array, Matrix
from ...formula import Contrasts

# Only the speed depends on these two. Our judgement: so many numbers, 800 kB, stay in the
# processor's cache, and with fewer rows than that the time would go to Python's loop.
_BLOCK_CELLS = 100_000
_FEWEST_BLOCK_ROWS = 512


def block_size(width: int) -> int:
    """Return how many rows of this width to work on at a time."""
    return max(_BLOCK_CELLS // max(width, 1), _FEWEST_BLOCK_ROWS)


def row_blocks(n_rows: int, block_rows: int) -> Iterator[slice]:
    """Yield consecutive blocks of rows, of which only the last may be shorter."""
    for start in range(0, n_rows, block_rows):
        yield slice(start, min(start + block_rows, n_rows))


@dataclass(frozen=True)
class SetColumns:
    """One set's usable rows, and how those become columns.

    Attributes
    ----------
    contrasts : Contrasts
        The terms, the levels of their factors, and the coding C.
    numbers : mapping of str to ndarray
        By the name of each factor, its codes or its numbers. The shape is (n_rows,), or
        (n_rows, n_columns) for a spline or the like.
    """

    contrasts: Contrasts
    numbers: Mapping[str, Array]

    def __len__(self) -> int:
        any_factor = next(iter(self.numbers.values()))
        return len(any_factor)

    @classmethod
    def concatenate(cls, chunks: Sequence[Self], whole: Contrasts) -> Self:
        """Join the rows of chunks, under the levels that the `whole` of them has."""
        numbers = {}
        for name in chunks[0].numbers:
            numbers[name] = np.concatenate([chunk.recoded(name, whole) for chunk in chunks])
        return cls(whole, numbers)

    def recoded(self, name: str, whole: Contrasts) -> Array:
        """Return a factor's numbers as they are, or its codes among the levels of a `whole`."""
        if name not in whole.levels:
            return self.numbers[name]
        new_codes = self.contrasts.levels[name].within(whole.levels[name])
        # The rows are kept, so their codes take no more bytes than they need.
        smallest_type = np.min_scalar_type(len(whole.levels[name]))
        return new_codes.astype(smallest_type)[self.numbers[name]]

    @property
    def term_sizes(self) -> list[int]:
        """The number of raw columns of each term."""
        return [self.contrasts.size(term) for term in self.contrasts.terms]

    def only(self, is_kept: Iterable[bool]) -> Self:
        """Return the same rows, uncopied, with only some of the terms."""
        terms = tuple(compress(self.contrasts.terms, is_kept))
        return replace(self, contrasts=replace(self.contrasts, terms=terms))

    def cell_codes(self) -> list[Array]:
        """Return, for each term, the raw column of each row's 1. No term may have numbers."""
        every_row = slice(None)
        return [
            self.contrasts.raw_entries(term, self.numbers, every_row).start
            for term in self.contrasts.terms
        ]

    def fill(self, rows: slice, out: Array) -> None:
        """Write some rows of the raw columns into `out`, of shape (n_raw_columns, n_rows).

        It is transposed so that each column is written to contiguous memory.
        """
        first_column = 0
        for term in self.contrasts.terms:
            size = self.contrasts.size(term)
            term_out = out[first_column : first_column + size]
            first_column += size

            start, values = self.contrasts.raw_entries(term, self.numbers, rows)
            if start is None:  # numbers alone fill their columns
                for offset, value in values:
                    term_out[offset] = value
            else:  # a row is zero outside the columns of its own levels
                term_out[:] = 0
                for offset, value in values:
                    term_out[start + offset, np.arange(len(start))] = 1 if value is None else value

    def sparse_blocks(self, is_wanted: Array, block_rows: int) -> Iterator[Matrix]:
        """Yield some columns of X, all of one term of levels, a block of rows at a time."""
        coding = self.contrasts.coding.matrix[:, np.flatnonzero(is_wanted)]
        bounds = np.cumsum([0, *self.term_sizes])
        first_raw_column = coding.nonzero()[0].min()
        t = np.searchsorted(bounds, first_raw_column, side="right") - 1
        term = self.contrasts.terms[t]
        for rows in row_blocks(len(self), block_rows):
            yield coding[bounds[t] + self.contrasts.raw_entries(term, self.numbers, rows).start]

    def products(self, means: Array, weights: Array, block_rows: int) -> Iterator[Array]:
        """Yield ``(X - means) @ weights``, some rows at a time.

        Terms of numbers alone are centred and then multiplied, which keeps the digits of a number
        that lies far from zero. A term with levels is looked up in its part of ``C @ weights``,
        which costs the same however many levels it has.

        Parameters
        ----------
        means : ndarray of shape (n_columns,)
            The means of the columns of X.
        weights : ndarray of shape (n_columns, n_products)
            The combinations of those columns.
        block_rows : int
            The number of rows in each block.
        """
        coding = self.contrasts.coding.matrix
        numeric_factors = self.contrasts.widths.keys()
        is_numeric = [term.parts <= numeric_factors for term in self.contrasts.terms]
        numeric = self.only(is_numeric)

        # Numbers have no contrasts, so their rows of C only pick out their columns of X.
        pick_numeric = coding[np.repeat(is_numeric, self.term_sizes)]
        numeric_means = pick_numeric @ means
        numeric_weights = pick_numeric @ weights

        column_has_levels = pick_numeric.sum(axis=0) == 0
        mean_of_levels = (means * column_has_levels) @ weights
        with_levels = self.only(np.logical_not(is_numeric))
        weights_by_term = np.split(coding @ weights, np.cumsum(self.term_sizes))
        lookup_tables = list(compress(weights_by_term, np.logical_not(is_numeric)))

        for rows in row_blocks(len(self), block_rows):
            block = np.empty((len(numeric_means), rows.stop - rows.start))
            numeric.fill(rows, block)
            products = (block.T - numeric_means) @ numeric_weights - mean_of_levels
            with_levels.add_looked_up(rows, lookup_tables, products)
            yield products

    def add_looked_up(self, rows: slice, tables: Sequence[Array], out: Array) -> None:
        """Add to `out` some rows of each term's raw columns, times that term's table.

        Every term must have levels. Its table has the shape (n_raw_columns, n_products).
        """
        for term, table in zip(self.contrasts.terms, tables, strict=True):
            start, values = self.contrasts.raw_entries(term, self.numbers, rows)
            for offset, value in values:
                looked_up = table[start + offset]
                if value is None:
                    out += looked_up
                else:
                    out += looked_up * value[:, None]
