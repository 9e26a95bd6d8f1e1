"""Products with the indicator matrix Z, which is never built.

Z has a row for each observation and a column for each category, with a single 1 for each variable.
So an integer code for each variable says all there is to say about it, and each product with Z is
a count or a look-up. Fitting millions of rows spends most of its time here.

**Packing.** The Burt table Z'Z holds the cross-table of every pair of variables. Counting them one
by one would take 190 passes over the rows for 20 variables. Instead, a few variables are packed
into one code, as digits are packed into a number. With 2, 3 and 4 levels::

    packed = (a * 3 + b) * 4 + c        which runs from 0 to 23

One pass then cross-tabulates two packs, and the cross-tables of their variables are margins of that
small table. Three variables to a pack leave 21 passes. Larger packs need fewer passes but larger
tables, so `Indicator` estimates the cost of several sizes, and takes the cheapest. In the same way,
one look-up by a packed code sums the scores of all the pack's variables.

**Products.** The passes still grow as the square of the number of variables. For hundreds of
variables it is quicker to write out Z for a small block of rows at a time, and let BLAS multiply.

Both ways give the same table. Codes are kept in the smallest integer type and are changed in place,
since the speed of a pass depends on the memory that it touches.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ..aliases import Array
from ..limits import MOST_NUMBERS, check_size

# The numbers here are our judgement. They choose between ways to the same result, so they affect
# only the speed.
_PACK_SIZES = (1, 8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384)  # the limits that are tried

# Rows are taken in blocks, so that intermediate results stay in the processor's cache.
_COUNTED_ROWS = 65_536
_SCORED_ROWS = 16_384
_MULTIPLIED_ROWS = 4096

# Rough costs, in units of the time that it takes to count one row.
_COST_OF_PASS = 8000  # Python's overhead
_COST_OF_CELL = 3  # to make a table's cell, and sum it into the margins
_CELLS_PER_PACKED_CODE = 50  # what it takes to unpack a code, in cells
_COST_OF_DUMMY = 0.3  # to write one entry of Z
_PRODUCTS_PER_COST = 500  # multiplications that BLAS does in that time

# `Indicator.cross` packs afresh for a variable with more levels than this, such as the respondent.
_MOST_LEVELS_FOR_PACKS = 1000
_SMALL_PACK = 256  # never worth packing afresh

# For each pack, the positions of its variables.
Packing = list[list[int]]


@dataclass(frozen=True)
class _Pack:
    """One or more variables, as a single code."""

    codes: Array  # (rows,)
    size: int  # the number of possible codes
    columns: Array  # the variables' columns in Z
    members: Array | None  # (size, columns), each code's row of Z; None for a single variable

    def margins(self, table: Array) -> Array:
        """Sum the rows of a table from packed codes down to the variables' own levels."""
        if self.members is None:
            return table
        return self.members.T @ table

    def lookup(self, table: Array) -> Array:
        """Given a row for each column of Z, return for each packed code the sum over its levels."""
        if self.members is None:
            return table[self.columns]
        return self.members @ table[self.columns]


class Indicator:
    """The matrix Z of zeros and ones, rows by categories, that a list of codes stands for.

    Parameters
    ----------
    codes : sequence of ndarray, (rows,)
        Each variable's level in each row, from 0.
    sizes : sequence of int
        Each variable's number of levels.
    largest_pack : int, optional
        The most codes that a pack of several variables may have. With 1 nothing is packed, which
        is quickest for a matrix that is used only once.
    """

    def __init__(
        self, codes: Sequence[Array], sizes: Sequence[int], *, largest_pack: int | None = None
    ) -> None:
        self.codes = codes
        self.sizes = sizes
        self.n_rows = len(codes[0])
        self.n_columns = sum(sizes)
        self._starts = np.cumsum([0, *sizes])  # each variable's first column, and then the end

        limits = [size for size in _PACK_SIZES if largest_pack is None or size <= largest_pack]
        packings = (_pack_within(sizes, limit) for limit in limits)
        self._packing = min(packings, key=self._cost_by_packs)

    @cached_property
    def packs(self) -> list[_Pack]:
        """The packs, largest first. They take a pass over the rows, so are made only if used."""
        packs = [self._pack(variables) for variables in self._packing]
        return sorted(packs, key=lambda pack: -pack.size)

    def _pack(self, variables: list[int]) -> _Pack:
        sizes = [self.sizes[j] for j in variables]
        size = math.prod(sizes)
        columns = np.concatenate([np.arange(*self._starts[j : j + 2]) for j in variables])
        first, *others = variables
        if not others:
            return _Pack(self.codes[first], size, columns, members=None)

        codes = self.codes[first].astype(np.min_scalar_type(size))
        for j in others:
            _append_digit(codes, self.codes[j], base=self.sizes[j])
        digits = np.unravel_index(np.arange(size), sizes)
        dummies = [np.eye(n_levels)[digit] for n_levels, digit in zip(sizes, digits, strict=True)]
        return _Pack(codes, size, columns, members=np.hstack(dummies))

    def _cost_by_packs(self, packing: Packing) -> float:
        """Estimate the work in `gram`: a pass and a table for each pair of packs."""
        sizes = np.array([math.prod(self.sizes[j] for j in pack) for pack in packing], dtype=float)
        n_pairs = len(packing) * (len(packing) - 1) / 2
        n_passes = max(n_pairs, 0.5)  # a lone pack is counted by itself, which is half the work
        cells_of_pairs = (sizes.sum() ** 2 - (sizes**2).sum()) / 2
        n_cells = cells_of_pairs + _CELLS_PER_PACKED_CODE * sizes.sum()
        return n_passes * (self.n_rows + _COST_OF_PASS) + _COST_OF_CELL * n_cells

    def _cost_by_products(self) -> float:
        """Estimate the work in `_gram_by_products`."""
        width = self.n_columns - len(self.sizes) + 1
        cost_of_entry = width / _PRODUCTS_PER_COST + _COST_OF_DUMMY
        return self.n_rows * width * cost_of_entry + _COST_OF_CELL * self.n_columns**2

    def take(self, rows: Array) -> "Indicator":
        """Return the matrix of some of the rows."""
        return Indicator([codes[rows] for codes in self.codes], self.sizes)

    def gram(self, weights: Array | None = None) -> Array:
        """Return Z'WZ, the Burt table."""
        # Products are exact only without weights, and need a level to spare in every variable.
        can_multiply = weights is None and min(self.sizes) > 1
        if can_multiply and self._cost_by_products() < self._cost_by_packs(self._packing):
            return _gram_by_products(self.codes, self.sizes)
        return _gram_by_packs(self.packs, self.n_columns, weights)

    def cross(self, codes: Array, size: int, weights: Array | None = None) -> Array:
        """Return Z'WY, for the indicator matrix Y of one more variable that has `size` levels."""
        size = int(size)  # a NumPy integer could overflow in the number of cells
        other = _Pack(codes, size, np.arange(size), members=None)
        table = np.zeros((self.n_columns, size))
        for pack in self._packs_to_cross_with(size):
            table[pack.columns] = pack.margins(_cross_table(pack, other, weights))
        return table

    def _packs_to_cross_with(self, n_levels: int) -> list[_Pack]:
        """Return packs whose tables with so many levels have no more cells than there are rows."""
        room = max(self.n_rows // max(n_levels, 1), 1)
        sizes = [pack.size for pack in self.packs if pack.members is not None]
        if n_levels > _MOST_LEVELS_FOR_PACKS or max(sizes, default=0) > max(room, _SMALL_PACK):
            return Indicator(self.codes, self.sizes, largest_pack=room).packs
        return self.packs

    def dot(self, table: Array) -> Array:
        """Return Z @ table: for each row, the sum over its categories."""
        n_numbers = self.n_rows * table[:1].size
        mend = "Keep fewer dimensions, or take a part of the rows at a time."
        check_size(
            "The rows' scores would hold", n_numbers, "numbers", most=MOST_NUMBERS, mend=mend
        )

        lookups = [pack.lookup(table) for pack in self.packs]
        sums = np.zeros((self.n_rows, *table.shape[1:]))
        for start in range(0, self.n_rows, _SCORED_ROWS):
            rows = slice(start, start + _SCORED_ROWS)
            for pack, lookup in zip(self.packs, lookups, strict=True):
                sums[rows] += lookup.take(pack.codes[rows], axis=0)
        return sums

    def dot_of_squares(self, column: Array) -> Array:
        """Return the product of Z's squared entries with a column. Zeros and ones are their own."""
        return self.dot(column)

    def totals(self, values: Array) -> Array:
        """Return Z' @ values: for each category, the sum over its rows."""
        # bincount would otherwise copy the column and convert the codes on each of its calls.
        columns = np.ascontiguousarray(values.T)
        sums = np.zeros((self.n_columns, len(columns)))
        for pack in self.packs:
            codes = pack.codes.astype(np.intp)
            by_code = [np.bincount(codes, column, pack.size) for column in columns]
            sums[pack.columns] = pack.margins(np.column_stack(by_code))
        return sums

    def positions(self) -> Array:
        """Return the column of each 1 in Z, as rows by variables."""
        return np.column_stack(self.codes).astype(np.intp) + self._starts[:-1]


@dataclass(frozen=True)
class IndicatorWithNumbers:
    """An indicator matrix in which some columns hold numbers in place of their ones.

    That is how MCA takes a ``linear()`` variable: as one column of standardized values.
    """

    indicator: Indicator
    columns: Array  # (variables,), the positions of those columns
    numbers: Array  # (rows, variables), what they hold

    def dot(self, table: Array) -> Array:
        """Return the product with a table, as `Indicator.dot` does."""
        if not len(self.columns):
            return self.indicator.dot(table)
        of_categories = table.copy()
        of_categories[self.columns] = 0
        return self.indicator.dot(of_categories) + self.numbers @ table[self.columns]

    def dot_of_squares(self, column: Array) -> Array:
        """Return the product of the squared entries with a column."""
        of_categories = column.copy()
        of_categories[self.columns] = 0
        return self.indicator.dot_of_squares(of_categories) + self.numbers**2 @ column[self.columns]

    def take(self, rows: Array) -> "IndicatorWithNumbers":
        """Return the matrix of some of the rows."""
        return IndicatorWithNumbers(self.indicator.take(rows), self.columns, self.numbers[rows])

    def totals(self, values: Array) -> Array:
        """Return each column's products with some values, as `Indicator.totals` does."""
        sums = self.indicator.totals(values)
        sums[self.columns] = self.numbers.T @ values
        return sums

    def products(self, weights: Array) -> Array | None:
        """Return the weighted products of every column with the numbers, if there are any."""
        if not len(self.columns):
            return None
        return self.totals(weights[:, None] * self.numbers)


def _pack_within(sizes: Sequence[int], limit: int) -> Packing:
    """Put the variables, largest first, each into the first pack that then stays within `limit`."""
    packing: Packing = []
    pack_sizes: list[int] = []
    pack = 0
    previous_size = 0
    for j in sorted(range(len(sizes)), key=lambda j: -sizes[j]):
        # Packs that had no room for a variable have none for another of its size. Going on from
        # there keeps this quick for thousands of variables.
        if sizes[j] != previous_size:
            pack = 0
        previous_size = sizes[j]
        while pack < len(packing) and pack_sizes[pack] * sizes[j] > limit:
            pack += 1
        if pack == len(packing):
            packing.append([])
            pack_sizes.append(1)
        packing[pack].append(j)
        pack_sizes[pack] *= sizes[j]
    return packing


def _append_digit(codes: Array, digits: Array, *, base: int) -> None:
    """Turn `codes` into ``codes * base + digits`` in place. Their dtype must have room for that."""
    codes *= base
    np.add(codes, digits, out=codes, casting="unsafe")


def _cross_table(first: _Pack, second: _Pack, weights: Array | None) -> Array:
    """Count the rows by two packed codes. This is the innermost loop of most fits."""
    n_cells = first.size * second.size
    cell_dtype = np.min_scalar_type(n_cells)
    counts = np.zeros(n_cells)
    for start in range(0, len(first.codes), _COUNTED_ROWS):
        rows = slice(start, start + _COUNTED_ROWS)
        cells = first.codes[rows].astype(cell_dtype)
        _append_digit(cells, second.codes[rows], base=second.size)
        # Unlike bincount, this adds to the same table for every block, and makes no new one.
        np.add.at(counts, cells.astype(np.intp), 1.0 if weights is None else weights[rows])
    return counts.reshape(first.size, second.size)


def _gram_by_packs(packs: Sequence[_Pack], n_columns: int, weights: Array | None) -> Array:
    """Fill in the Burt table: between packs from their cross-tables, and then within each pack."""
    burt = np.zeros((n_columns, n_columns))
    counts_of_pack = {}
    for i, j in combinations(range(len(packs)), 2):
        first = packs[i]
        second = packs[j]
        table = _cross_table(first, second, weights)
        block = second.margins(first.margins(table).T)
        burt[np.ix_(second.columns, first.columns)] = block
        burt[np.ix_(first.columns, second.columns)] = block.T
        if i == 0:  # these tables' margins give every pack's own counts, without another pass
            counts_of_pack[i] = table.sum(axis=1)
            counts_of_pack[j] = table.sum(axis=0)
    if len(packs) == 1:
        counts_of_pack[0] = np.bincount(packs[0].codes, weights, packs[0].size)

    for i, pack in enumerate(packs):
        counts = counts_of_pack[i]
        if pack.members is None:  # a variable's table with itself is diagonal
            burt[pack.columns, pack.columns] = counts
        else:
            burt[np.ix_(pack.columns, pack.columns)] = pack.margins(counts[:, None] * pack.members)
    return burt


def _gram_by_products(codes: Sequence[Array], sizes: Sequence[int]) -> Array:
    """Find the Burt table by multiplying dummies, a block of rows at a time.

    The dummies are a constant 1, and then each variable's levels but its last. For yes/no questions
    that halves the columns, and so quarters the work. They are float32, which is quicker than
    float64, and exact for counts no larger than a block.
    """
    starts = np.cumsum([1, *np.subtract(sizes, 1)])  # each variable's first dummy, and then the end
    width = starts[-1]
    variable_of_dummy = np.repeat(np.arange(len(sizes)), np.diff(starts))
    level_of_dummy = np.arange(1, width) - starts[variable_of_dummy]
    level_of_dummy = level_of_dummy.astype(np.min_scalar_type(max(sizes)))

    products = np.zeros((width, width))
    buffer = np.ones((width, _MULTIPLIED_ROWS), np.float32)  # its first row stays the constant
    for start in range(0, len(codes[0]), _MULTIPLIED_ROWS):
        block = np.stack([column[start : start + _MULTIPLIED_ROWS] for column in codes])
        dummies = buffer[:, : block.shape[1]]
        dummies[1:] = block[variable_of_dummy] == level_of_dummy[:, None]
        products += dummies @ dummies.T

    products = _with_last_levels(products, starts, axis=1)
    return _with_last_levels(products, starts, axis=0)


def _with_last_levels(products: Array, starts: Array, *, axis: int) -> Array:
    """Along one axis, put each variable's last level back, and take the constant out.

    The dummy of the last level is the constant less the variable's other dummies.
    """
    width = starts[-1]
    n_variables = len(starts) - 1
    last_levels = products.take([0], axis) - np.add.reduceat(products, starts[:-1], axis)
    extended = np.concatenate([products, last_levels], axis)
    order = np.insert(np.arange(1, width), starts[1:] - 1, width + np.arange(n_variables))
    return extended.take(order, axis)
