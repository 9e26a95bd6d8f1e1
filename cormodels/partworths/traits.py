"""Traits: variables that describe the respondent, and so have no place in a respondent's own fit.

A pooled model may have ``price * sex``. But one person has only one sex, so their own model is just
``price``, and their own slope holds whatever their sex does to it. Nor has sex an importance: that
of price comes from the average of the two slopes.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from ..aliases import Array, Matrix
from ..formula import Levels, Term
from ..linalg import reciprocal
from ..notices import warn
from ..phrasing import listing
from .attributes import Attributes
from .counted import CountedTerms
from .term_coefficients import TermCoefficients

_ROWS_TRIED_FIRST = 1000


def constant_within(counted: CountedTerms, unit: Array) -> list[str]:
    """Name the variables that never change within a unit, such as a respondent or a task.

    `unit` holds each row's unit, numbered from 0.
    """
    first_rows = _first_rows(unit)[unit]
    is_constant: dict[str, bool] = {}
    for levels, codes in zip(counted.levels, counted.codes, strict=True):
        for variable, value_in_level in zip(levels.variables, levels.cells.T, strict=True):
            if variable.name in is_constant:
                continue  # an earlier term has it too
            # An attribute shows within a few rows that it changes, which spares the others.
            is_constant[variable.name] = all(
                np.array_equal(value_in_level[codes[rows]], value_in_level[codes[first_rows[rows]]])
                for rows in (slice(_ROWS_TRIED_FIRST), slice(None))
            )
    return [name for name in is_constant if is_constant[name]]


def _first_rows(unit: Array) -> Array:
    """Return the position of each unit's first row."""
    first_rows = np.zeros(unit.max() + 1, np.intp)
    # The last write to a place stays, so writing backwards leaves the first row, without a sort.
    first_rows[unit[::-1]] = np.arange(len(unit))[::-1]
    return first_rows


def without_variables(counted: CountedTerms, names: Sequence[str]) -> CountedTerms:
    """Take some variables out of the terms: ``price * sex`` becomes ``price``."""
    kept_terms: list[Term] = []
    kept_levels = []
    kept_codes = []
    kept_parts = set()
    for term, levels, codes in zip(counted.terms, counted.levels, counted.codes, strict=True):
        rest = Term(tuple(factor for factor in term.factors if factor.name not in names))
        if not rest.factors or rest.parts in kept_parts:
            continue
        margin = levels.margin(*(factor.name for factor in rest.factors))
        code_in_margin = levels.within(margin).astype(codes.dtype)
        kept_parts.add(rest.parts)
        kept_terms.append(rest)
        kept_levels.append(margin)
        kept_codes.append(code_in_margin[codes])

    if not kept_terms:
        raise ValueError(
            f"The value of {listing(names)} never changes for a respondent, so there is nothing to "
            "fit for each. Put an attribute of the products in the formula."
        )
    return CountedTerms(tuple(kept_terms), tuple(kept_levels), tuple(kept_codes))


def averaging_matrix(
    attributes: Attributes,
    reduced: Attributes,
    traits: Sequence[str],
    level_weights: Sequence[Array],
) -> Matrix:
    """Return the matrix that turns coefficients into those of the average respondent.

    `reduced` has the terms without the traits. `level_weights` says, for each term of
    `attributes`, how often each of its levels occurs. The intercept becomes 0.
    """
    matrix = scipy.sparse.lil_array((reduced.width, attributes.width))
    for block, span, weights in zip(
        attributes.blocks, attributes.spans, level_weights, strict=True
    ):
        linear = block.levels.linear
        has_slope = linear is not None and linear.name not in traits
        multipliers = _multipliers(block, traits, weights)
        columns = np.arange(span.start, span.stop).reshape(multipliers.shape)
        for j, power in enumerate(block.powers):
            rows = _places_without_traits(block, traits, power if has_slope else 0, reduced)
            if rows is not None:
                matrix[rows, columns[:, j]] = multipliers[:, j]
    return matrix.tocsr()


def _multipliers(block: TermCoefficients, traits: Sequence[str], weights: Array) -> Array:
    """Return what each coefficient counts for in the average, as free levels by powers.

    That is the share of its group of respondents. The slope of a trait, such as income, is also
    multiplied by that group's mean income.
    """
    levels = block.levels
    categorical = [variable.name for variable in levels.variables if not variable.degree]
    of_respondent = [name for name in categorical if name in traits]
    of_product = [name for name in categorical if name not in traits]

    trait_numbers = np.ones(len(levels))
    if levels.linear is not None and levels.linear.name in traits:
        trait_numbers = levels.numbers(levels.linear.name)
    group_of_level = _cell_of_each(levels, of_respondent)
    sums = [np.bincount(group_of_level, weights * trait_numbers**power) for power in block.powers]

    # A level of the product is averaged over the groups that were shown it.
    group = _cell_of_each(levels.free, of_respondent)
    product = _cell_of_each(levels.free, of_product)
    group_weights = np.bincount(group_of_level, weights)
    total_weights = np.bincount(product, group_weights[group])
    return np.column_stack(sums)[group] * reciprocal(total_weights)[product, None]


def _cell_of_each(levels: Levels | None, names: Sequence[str]) -> Array:
    """Number a term's levels by some of its variables alone. None stands for a single level."""
    if levels is None:
        return np.zeros(1, np.intp)
    if not names:
        return np.zeros(len(levels), np.intp)
    return levels.within(levels.margin(*names))


def _places_without_traits(
    block: TermCoefficients, traits: Sequence[str], power: int, reduced: Attributes
) -> Array | None:
    """Return where each free level's coefficient of one power goes among the `reduced` ones.

    What is the same for every product goes nowhere, and gives None.
    """
    free = block.levels.free
    parts = block.levels.parts.difference(traits)
    all_parts = [levels.parts for levels in reduced.levels]
    if parts not in all_parts:
        return None
    t: int | None = all_parts.index(parts)
    if t is not None and power not in reduced.blocks[t].powers:
        t = reduced.holder_of_constants(t)
    if t is None:
        return None

    target = reduced.blocks[t]
    free_level = np.zeros(block.n_free_levels, np.intp)
    if free is not None and target.levels.free is not None:
        free_level = free.within(target.levels.free)
    return reduced.spans[t].start + free_level * len(target.powers) + target.powers.index(power)


def warn_of_traits(names: Sequence[str]) -> None:
    """Warn that traits were left out of the respondents' own fits."""
    warn(
        "respondent-traits",
        f"The value of {listing(names)} never changes for a respondent, so it is left out of their "
        "own utilities. Whatever it does to their tastes is already part of those.",
        mend="Nothing need be done. To compare its groups, average the respondents' part-worths "
        "within each group.",
        place=names,
    )
