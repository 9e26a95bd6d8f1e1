"""Products with the indicator matrix Z, which is never built.

A few variables are packed into one small code. One ``bincount`` of a pair of packed codes then
holds every cross-table between the two packs as its margins, and one look-up in a packed code
sums the scores of all its variables.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..aliases import Array

_PACK_SIZES = (1, 8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384)
_BLOCK = 1 << 16  # rows whose intermediate results stay in the processor's cache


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
        groups = min(groupings, key=self._cost)
        self.packs = sorted(map(self._pack, groups), key=lambda pack: -pack.size)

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


def _group(sizes: Sequence[int], cap: int) -> list[list[int]]:
    """Put the variables, largest first, into the first pack that has room."""
    groups: list[list[int]] = []
    products: list[int] = []
    for j in sorted(range(len(sizes)), key=lambda j: -sizes[j]):
        g = next((g for g, product in enumerate(products) if product * sizes[j] <= cap), None)
        if g is None:
            groups.append([j])
            products.append(sizes[j])
        else:
            groups[g].append(j)
            products[g] *= sizes[j]
    return groups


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
