"""Orthogonal designs, cut from pyDOE3's arrays.

Two columns are orthogonal if their levels occur together in proportion to their frequencies. That
still holds when a column's levels are collapsed into fewer, so one array serves many studies:
Addelman (1962), Orthogonal main-effect plans for asymmetrical factorial experiments,
Technometrics 4.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from ..aliases import Array
from .space import ProfileSpace

# The numbers of rows of the two-level Plackett-Burman designs that are added to pyDOE3's arrays.
_PLACKETT_BURMAN_SIZES = (20, 24, 40, 48)
# A single attribute with so many levels is an array too, which can be crossed with another.
_LONE_COLUMN_SIZES = range(2, 10)

# These bound the time that is spent on an array that does not fit, and are our judgement. Giving
# up too soon does little harm, since the search for a D-efficient design follows.
_MOST_MERGED_PAIRS = 100
_MOST_COLUMNS_TRIED = 3000
_MOST_RELABELLINGS = 200

# Designs whose efficiencies agree to this many decimals are as good, and keep their order. So
# rounding does not decide between them.
_EFFICIENCY_DECIMALS = 9


def orthogonal_design(
    space: ProfileSpace, n_profiles: int, rng: np.random.Generator
) -> Array | None:
    """Return the most efficient known orthogonal design of so many different, allowed profiles.

    The result is None if no array gives one.
    """
    designs = [
        codes
        for codes in _known_designs(space, n_profiles)
        if len(np.unique(codes, axis=0)) == n_profiles
    ]
    designs.sort(key=lambda codes: -round(space.d_efficiency(codes), _EFFICIENCY_DECIMALS))
    for codes in designs:
        # Any relabelling of the levels is orthogonal too, and may miss the forbidden profiles.
        for _ in range(_MOST_RELABELLINGS):
            relabelled = _relabel(codes, space.n_levels, rng)
            if space.is_allowed(relabelled).all() and space.d_efficiency(relabelled) > 0:
                return relabelled
    return None


def _relabel(codes: Array, n_levels: Sequence[int], rng: np.random.Generator) -> Array:
    """Permute each attribute's levels at random."""
    columns = [
        rng.permutation(size)[column] for size, column in zip(n_levels, codes.T, strict=True)
    ]
    return np.column_stack(columns)


def _known_designs(space: ProfileSpace, n_profiles: int) -> Iterator[Array]:
    """Yield orthogonal designs of this size. They may repeat a profile, or hold a forbidden one."""
    if n_profiles == space.n_combinations:
        yield space.full_factorial()
        return
    for array in _arrays_of_size(n_profiles):
        codes = _assign_columns(_derived_columns(array), space)
        if codes is not None:
            yield codes


def _arrays_of_size(n_rows: int) -> Iterator[Array]:
    """Yield the library's arrays of this size, and smaller ones crossed with one more column."""
    for array in _library():
        if len(array) == n_rows:
            yield array

    lone_columns = [np.arange(size)[:, None] for size in _LONE_COLUMN_SIZES]
    for array in [*_library(), *lone_columns]:
        n_copies, rows_left = divmod(n_rows, len(array))
        if n_copies > 1 and rows_left == 0:
            copies = np.tile(array, (n_copies, 1))
            which_copy = np.arange(n_rows) // len(array)
            yield np.column_stack([copies, which_copy])


@cache
def _library() -> list[Array]:
    """Return the known orthogonal arrays, with the levels of each column numbered from 0."""
    import pyDOE3  # here, so that importing cormodels does not wait for it

    arrays = [pyDOE3.get_orthogonal_array(name) for name in pyDOE3.list_orthogonal_arrays()]
    arrays += [pyDOE3.pbdesign(n_rows - 1) for n_rows in _PLACKETT_BURMAN_SIZES]

    library = []
    for array in arrays:
        columns = [_numbered_from_zero(column) for column in np.transpose(array)]
        library.append(np.column_stack(columns))
    return library


def _numbered_from_zero(column: Array) -> Array:
    _, codes = np.unique(column, return_inverse=True)
    return codes


def _derived_columns(array: Array) -> list[Array]:
    """Return an array's columns, the factors of those that have any, and merged pairs.

    Not all of these are orthogonal to each other. `_assign_columns` chooses some that are.
    """
    columns = list(array.T)
    for column in array.T:
        columns += _factors(column)

    # A merged column has a level for each pair of levels, so two of 2 levels give one of 4.
    pairs = itertools.islice(itertools.combinations(columns, 2), _MOST_MERGED_PAIRS)
    merged = [_numbered_from_zero(first * (second.max() + 1) + second) for first, second in pairs]
    return columns + merged


def _factors(column: Array) -> list[Array]:
    """Split a column into columns of fewer levels: one of 6 into one of 2 and one of 3.

    If both have k levels, their sum modulo k is a Latin square, and so is orthogonal to both.
    """
    n_levels = int(column.max()) + 1
    factors = []
    for divisor in range(2, n_levels):
        if n_levels % divisor != 0:
            continue
        quotient, remainder = np.divmod(column, divisor)
        factors += [remainder, quotient]
        if n_levels == divisor**2:
            factors.append((remainder + quotient) % divisor)
    return factors


def _assign_columns(columns: Sequence[Array], space: ProfileSpace) -> Array | None:
    """Give each attribute a column, so that the terms are orthogonal; or return None.

    The attributes take their turns, and one that finds no column sends the one before it back to
    try its next.
    """
    turns = _hardest_first(space)
    choices = {size: _collapsed_columns(columns, size) for size in set(space.n_levels)}
    assigned: dict[int, Array] = {}
    tries_left = _MOST_COLUMNS_TRIED

    def assign_from(turn: int) -> bool:
        """Assign the attributes from this turn on, and say whether that could be done."""
        nonlocal tries_left
        if turn == len(turns):
            return True
        attribute = turns[turn]
        for column in choices[space.n_levels[attribute]]:
            if tries_left == 0:
                break
            tries_left -= 1
            assigned[attribute] = column
            if _stays_orthogonal(assigned, attribute, space) and assign_from(turn + 1):
                return True
            del assigned[attribute]
        return False

    if not assign_from(0):
        return None
    return np.column_stack([assigned[attribute] for attribute in range(space.n_attributes)])


def _hardest_first(space: ProfileSpace) -> list[int]:
    """Order the attributes so that dead ends show early: crossed ones first, then large ones."""
    crossed: set[int] = set()
    for term in space.terms:
        if len(term) > 1:
            crossed.update(term)

    def ease(attribute: int) -> tuple[bool, int]:
        return attribute not in crossed, -space.n_levels[attribute]

    return sorted(range(space.n_attributes), key=ease)


def _collapsed_columns(columns: Sequence[Array], n_levels: int) -> list[Array]:
    """Return the different columns that collapsing to so many levels gives, the most even first."""
    distinct = {}
    for column in columns:
        has_enough_levels = column.max() + 1 >= n_levels
        if has_enough_levels:
            collapsed = column % n_levels
            distinct[collapsed.tobytes()] = collapsed
    return sorted(distinct.values(), key=lambda column: np.bincount(column).var())


def _stays_orthogonal(assigned: Mapping[int, Array], newest: int, space: ProfileSpace) -> bool:
    """Whether the terms that the newest attribute completes are orthogonal to the other terms.

    A term is complete when all its attributes have columns, and only those are compared.
    """

    def cells(attributes: set[int]) -> Array:
        """Number the combinations of some attributes' levels."""
        in_order = sorted(attributes)
        columns = [assigned[attribute] for attribute in in_order]
        shape = [space.n_levels[attribute] for attribute in in_order]
        return np.ravel_multi_index(columns, shape)

    complete_terms = [set(term) for term in space.terms if set(term) <= assigned.keys()]
    new_terms = [term for term in complete_terms if newest in term]
    for term, other in itertools.product(new_terms, complete_terms):
        unshared = other - term  # what two terms share cannot be orthogonal to itself
        if unshared and not _are_proportional(cells(term), cells(unshared)):
            return False
    return True


def _are_proportional(first: Array, second: Array) -> bool:
    """Whether the table of two columns has ``n · n_ij = n_i · n_j``, exactly, in every cell."""
    height = first.max() + 1
    width = second.max() + 1
    table = np.bincount(first * width + second, minlength=height * width).reshape(height, width)
    product_of_margins = np.outer(table.sum(axis=1), table.sum(axis=0))
    return np.array_equal(table * len(first), product_of_margins)
