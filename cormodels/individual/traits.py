"""Traits: variables that describe the respondent, and so have no place in a respondent's own fit.

A pooled model may have ``price * sex``. But one person has only one sex, so their own model is just
``price``, and their own slope holds whatever their sex does to it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..formula import Levels, Term
from ..notices import warn
from ..phrasing import listing


class CountedTerms(NamedTuple):
    """The terms of a model, as they were counted in the data. Each field has an item per term.

    Attributes
    ----------
    terms : sequence of Term
        The terms as the formula has them.
    levels : sequence of Levels
        The levels, or combinations of levels, that occur.
    codes : sequence of ndarray, (rows,)
        The position of each row's level among those.
    """

    terms: Sequence[Term]
    levels: Sequence[Levels]
    codes: Sequence[Array]


def constant_within(counted: CountedTerms, unit: Array) -> list[str]:
    """Name the variables that never change within a unit, such as a respondent or a task.

    `unit` holds each row's unit, numbered from 0.
    """
    first_row_of_unit = _first_rows(unit)
    is_constant: dict[str, bool] = {}
    for levels, codes in zip(counted.levels, counted.codes, strict=True):
        for variable, value_in_level in zip(levels.variables, levels.cells.T, strict=True):
            if variable.name in is_constant:
                continue  # an earlier term has it too
            values = value_in_level[codes]
            first_values = values[first_row_of_unit[unit]]
            is_constant[variable.name] = np.array_equal(values, first_values)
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
            f"{listing(names)} never changes for a respondent, so there is nothing to fit for each."
        )
    return CountedTerms(tuple(kept_terms), tuple(kept_levels), tuple(kept_codes))


def warn_of_traits(names: Sequence[str]) -> None:
    """Warn that traits were left out of the respondents' own fits."""
    warn(
        "respondent-traits",
        f"{listing(names)} never changes for a respondent, so it is left out of their own "
        "utilities, which hold whatever it does to their tastes.",
        mend="To compare its groups, average them by it.",
        place=names,
    )
