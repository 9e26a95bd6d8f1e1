"""Orthogonal designs, cut from pyDOE3's arrays."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ..aliases import Array
from .space import Space, d_efficiency

_MOST_TRIED = 3000  # columns, for one array
_PLACKETT_BURMAN = (20, 24, 40, 48)


@cache
def _library() -> list[Array]:
    import pyDOE3

    arrays = [pyDOE3.get_orthogonal_array(name) for name in pyDOE3.list_orthogonal_arrays()]
    arrays += [pyDOE3.pbdesign(n - 1) for n in _PLACKETT_BURMAN]
    return [np.column_stack([_numbered(column) for column in np.transpose(a)]) for a in arrays]


def _numbered(column: Array) -> Array:
    return np.unique(column, return_inverse=True)[1]


def _arrays(n: int) -> Iterator[Array]:
    """Yield the arrays of n rows: the library's, and smaller ones crossed with one more column."""
    yield from (array for array in _library() if len(array) == n)
    for array in [*_library(), *(np.arange(k)[:, None] for k in range(2, 10))]:
        if not n % len(array) and (times := n // len(array)) > 1:
            yield np.column_stack([np.tile(array, (times, 1)), np.arange(n) // len(array)])


def _columns(array: Array) -> list[Array]:
    """Return an array's columns, the factors of those that have any, and merged pairs."""
    columns = list(array.T)
    for column in array.T:
        size = int(column.max()) + 1
        for k in (k for k in range(2, size) if not size % k):
            columns += [column % k, column // k] + [(column % k + column // k) % k] * (
                size == k * k
            )
    pairs = itertools.islice(itertools.combinations(columns, 2), 100)
    return columns + [_numbered(a * (b.max() + 1) + b) for a, b in pairs]


def _proportional(first: Array, second: Array) -> bool:
    """Whether two columns are orthogonal: their table is the product of its margins."""
    width = second.max() + 1
    table = np.bincount(first * width + second, minlength=(first.max() + 1) * width).reshape(
        -1, width
    )
    return np.array_equal(table * len(first), np.outer(table.sum(axis=1), table.sum(axis=0)))


def _fits(chosen: dict[int, Array], j: int, space: Space) -> bool:
    """Whether the terms that attribute j completes are orthogonal to the other complete ones."""

    def cells(term: Sequence[int]) -> Array:
        return np.ravel_multi_index([chosen[k] for k in term], [space.sizes[k] for k in term])

    terms = [set(term) for term in space.terms if set(term) <= chosen.keys()]
    for term, other in itertools.product((own for own in terms if j in own), terms):
        rest = sorted(other - term)
        if rest and not _proportional(cells(sorted(term)), cells(rest)):
            return False
    return True


def _assigned(columns: Sequence[Array], space: Space) -> Array | None:
    """Give each attribute a column, collapsed to its levels: where possible, evenly."""
    crossed = {j for term in space.terms if len(term) > 1 for j in term}
    order = sorted(range(len(space.sizes)), key=lambda j: (j not in crossed, -space.sizes[j]))
    options = {}
    for size in set(space.sizes):
        collapsed = {(own % size).tobytes(): own % size for own in columns if own.max() + 1 >= size}
        options[size] = sorted(collapsed.values(), key=lambda own: np.bincount(own).var())
    chosen, tries = dict[int, Array](), iter(range(_MOST_TRIED))

    def extend(depth: int) -> bool:
        if depth == len(order):
            return True
        j = order[depth]
        for column, _ in zip(options[space.sizes[j]], tries, strict=False):
            chosen[j] = column
            if _fits(chosen, j, space) and extend(depth + 1):
                return True
            del chosen[j]
        return False

    return np.column_stack([chosen[j] for j in sorted(chosen)]) if extend(0) else None


def orthogonal(space: Space, n: int, rng: np.random.Generator) -> Array | None:
    """Return the most efficient known orthogonal design of n different, allowed profiles."""
    if n == math.prod(space.sizes):
        found = [np.indices(space.sizes).reshape(len(space.sizes), -1).T]
    else:
        found = [
            own for array in _arrays(n) if (own := _assigned(_columns(array), space)) is not None
        ]
    found = [own for own in found if len(np.unique(own, axis=0)) == n]
    for codes in sorted(found, key=lambda own: -round(d_efficiency(space.matrix(own)), 9)):
        for _ in range(200):  # any renaming of the levels is orthogonal too
            renamed = np.column_stack(
                [rng.permutation(k)[own] for k, own in zip(space.sizes, codes.T, strict=True)]
            )
            if space.allowed(renamed).all() and d_efficiency(space.matrix(renamed)) > 0:
                return renamed
    return None
