"""Products with the indicator matrix Z, which is never built.

A few variables are packed into one small code. One ``bincount`` of a pair of packed codes then
holds every cross-table between the two packs as its margins, and one look-up in a packed code
sums the scores of all its variables. The pairs of hundreds of variables are quicker to count by
products of their dummies, a small block of rows at a time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..aliases import Array
from ..limits import MOST_NUMBERS, check_size

_PACK_SIZES = (1, 8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384)
_BLOCK = 1 << 16  # rows whose intermediate results stay in the processor's cache
_PRODUCT_ROWS = 4096


@dataclass(frozen=True)
class _Pack:
    codes: Array
    size: int
    columns: Array
    members: Array | None  # packed code × column, 0 or 1; None for a single variable

    def margins(self, table: Array) -> Array:
        """Sum the rows of a table from packed codes down to the variables' own levels."""
        return table if self.members is None else self.members.T @ table

    def spread(self, table: Array) -> Array:
        """Give each packed code the sum of its levels' rows."""
        return table[self.columns] if self.members is None else self.members @ table[self.columns]


class Indicator:
    """The rows × categories matrix of zeros and ones that a list of codes stands for."""

    def __init__(
        self, codes: Sequence[Array], sizes: Sequence[int], largest_pack: int | None = None
    ) -> None:
        self.codes, self.sizes = codes, sizes
        self.n_rows, self.n_columns = len(codes[0]), sum(sizes)
        self._starts = np.cumsum([0, *sizes])
        groupings = (_group(sizes, cap) for cap in _PACK_SIZES if cap <= (largest_pack or cap))
        self._groups = min(groupings, key=self._cost)

    @cached_property
    def packs(self) -> list[_Pack]:
        return sorted(map(self._pack, self._groups), key=lambda pack: -pack.size)

    def _cost(self, groups: list[list[int]]) -> float:
        """Estimate the work in `gram`: a pass over the rows, and a table, for each pair."""
        sizes = np.array([math.prod(self.sizes[j] for j in group) for group in groups], dtype=float)
        pairs = max(len(groups) * (len(groups) - 1) / 2, 0.5)
        cells = (sizes.sum() ** 2 - (sizes**2).sum()) / 2 + 50 * sizes.sum()
        return pairs * (self.n_rows + 8000) + 3 * cells

    def _pack(self, group: list[int]) -> _Pack:
        sizes = [self.sizes[j] for j in group]
        columns = np.concatenate([np.arange(*self._starts[j : j + 2]) for j in group])
        size = math.prod(sizes)
        if len(group) == 1:
            return _Pack(self.codes[group[0]], size, columns, None)
        codes = self.codes[group[0]].astype(np.min_scalar_type(size))
        for j in group[1:]:
            codes *= self.sizes[j]
            np.add(codes, self.codes[j], out=codes, casting="unsafe")
        digits = np.unravel_index(np.arange(size), sizes)
        members = np.hstack([np.eye(m)[digit] for m, digit in zip(sizes, digits, strict=True)])
        return _Pack(codes, size, columns, members)

    def gram(self, weights: Array | None = None) -> Array:
        """Return Z'WZ, the Burt table."""
        width = self.n_columns - len(self.sizes) + 1
        by_products = self.n_rows * width * (width / 500 + 0.3) + 3 * self.n_columns**2
        if weights is None and min(self.sizes) > 1 and by_products < self._cost(self._groups):
            return _gram_by_products(self.codes, self.sizes)
        burt = np.zeros((self.n_columns, self.n_columns))
        totals: dict[int, Array] = {}
        for p, first in enumerate(self.packs):
            for q, second in enumerate(self.packs[p + 1 :], p + 1):
                joint = _joint(first, second, weights)
                if p == 0:
                    totals[0], totals[q] = joint.sum(axis=1), joint.sum(axis=0)
                block = second.margins(first.margins(joint).T)
                burt[np.ix_(second.columns, first.columns)] = block
                burt[np.ix_(first.columns, second.columns)] = block.T
            total = totals[p] if totals else np.bincount(first.codes, weights, first.size)
            if first.members is None:
                burt[first.columns, first.columns] = total
            else:
                own = first.margins(total[:, None] * first.members)
                burt[np.ix_(first.columns, first.columns)] = own
        return burt

    def cross(self, codes: Array, size: int, weights: Array | None = None) -> Array:
        """Return Z'WY for the indicator matrix Y of one more variable."""
        size = int(size)
        room = max(self.n_rows // max(size, 1), 1)
        packs = self.packs
        if size > 1000 or any(p.members is not None and p.size > max(room, 256) for p in packs):
            packs = Indicator(self.codes, self.sizes, room).packs
        other = _Pack(codes, size, np.arange(size), None)
        table = np.zeros((self.n_columns, size))
        for pack in packs:
            table[pack.columns] = pack.margins(_joint(pack, other, weights))
        return table

    def dot(self, table: Array) -> Array:
        """Return Z @ table: for each row, the sum over its categories."""
        mend = "Keep fewer dimensions, or take a part of the rows at a time."
        check_size(
            "The rows' scores would hold",
            self.n_rows * table[:1].size,
            "numbers",
            most=MOST_NUMBERS,
            mend=mend,
        )
        lookups = [pack.spread(table) for pack in self.packs]
        result = np.zeros((self.n_rows, *table.shape[1:]))
        for start in range(0, self.n_rows, _BLOCK // 4):
            rows = slice(start, start + _BLOCK // 4)
            for pack, lookup in zip(self.packs, lookups, strict=True):
                result[rows] += lookup.take(pack.codes[rows], axis=0)
        return result

    def totals(self, values: Array) -> Array:
        """Return Z' @ values: for each category, the sum over its rows."""
        columns = np.ascontiguousarray(values.T)
        result = np.zeros((self.n_columns, len(columns)))
        for pack in self.packs:
            codes = pack.codes.astype(np.intp)
            sums = [np.bincount(codes, column, pack.size) for column in columns]
            result[pack.columns] = pack.margins(np.column_stack(sums))
        return result

    def positions(self) -> Array:
        """Return the column of each one in Z, as rows × variables."""
        return np.column_stack(self.codes).astype(np.intp) + self._starts[:-1]


@dataclass(frozen=True)
class Valued:
    """An indicator matrix in which some `columns` hold numbers in place of their ones."""

    indicator: Indicator
    columns: Array
    numbers: Array

    def dot(self, table: Array) -> Array:
        """Return the product with a table, as `Indicator.dot` does."""
        if not len(self.columns):
            return self.indicator.dot(table)
        others = table.copy()
        others[self.columns] = 0
        return self.indicator.dot(others) + self.numbers @ table[self.columns]

    def totals(self, values: Array) -> Array:
        """Return each column's products with some values, as `Indicator.totals` does."""
        result = self.indicator.totals(values)
        result[self.columns] = self.numbers.T @ values
        return result

    def products(self, weights: Array) -> Array | None:
        """Return the weighted products of every column with the numbers, if there are any."""
        return self.totals(weights[:, None] * self.numbers) if len(self.columns) else None


def _group(sizes: Sequence[int], cap: int) -> list[list[int]]:
    """Put the variables, largest first, into the first pack that has room."""
    groups: list[list[int]] = []
    products: list[int] = []
    g = last_size = 0
    for j in sorted(range(len(sizes)), key=lambda j: -sizes[j]):
        g, last_size = g if sizes[j] == last_size else 0, sizes[j]  # earlier packs are still full
        while g < len(groups) and products[g] * sizes[j] > cap:
            g += 1
        if g == len(groups):
            groups.append([])
            products.append(1)
        groups[g].append(j)
        products[g] *= sizes[j]
    return groups


def _gram_by_products(codes: Sequence[Array], sizes: Sequence[int]) -> Array:
    """Count by products of float32 dummies, which are exact within a block.

    Each variable's last level is left out, since a column of ones less the others gives it.
    """
    starts = np.cumsum([1, *np.subtract(sizes, 1)])
    owner = np.repeat(np.arange(len(sizes)), np.diff(starts))
    levels = (np.arange(1, starts[-1]) - starts[owner]).astype(np.min_scalar_type(max(sizes)))
    products, dummies = (
        np.zeros((starts[-1],) * 2),
        np.ones((starts[-1], _PRODUCT_ROWS), np.float32),
    )
    for first in range(0, len(codes[0]), _PRODUCT_ROWS):
        block = np.stack([own[first : first + _PRODUCT_ROWS] for own in codes])
        z = dummies[:, : block.shape[1]]
        z[1:] = block[owner] == levels[:, None]
        products += z @ z.T
    for axis in (1, 0):
        last = products.take([0], axis) - np.add.reduceat(products, starts[:-1], axis)
        order = np.insert(
            np.arange(1, starts[-1]), starts[1:] - 1, starts[-1] + np.arange(len(sizes))
        )
        products = np.concatenate([products, last], axis).take(order, axis)
    return products


def _joint(first: _Pack, second: _Pack, weights: Array | None) -> Array:
    """Return the cross-table of two packed codes."""
    size = first.size * second.size
    counts = np.zeros(size)
    for start in range(0, len(first.codes), _BLOCK):
        rows = slice(start, start + _BLOCK)
        cells = first.codes[rows].astype(np.min_scalar_type(size))
        cells *= second.size
        np.add(cells, second.codes[rows], out=cells, casting="unsafe")
        np.add.at(counts, cells.astype(np.intp), 1.0 if weights is None else weights[rows])
    return counts.reshape(first.size, second.size)
