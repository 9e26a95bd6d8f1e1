"""Variables that describe the respondent, and so have no place in a respondent's own fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..formula import Levels, Term
from ..phrasing import listing


class Counted(NamedTuple):
    """Terms, their levels, and each row's level in each."""

    terms: Sequence[Term]
    levels: Sequence[Levels]
    codes: Sequence[Array]


def constant_within(counted: Counted, unit: Array) -> list[str]:
    """Name the variables that never change within a unit, such as a respondent or a task."""
    first = np.zeros(unit.max() + 1, np.intp)
    first[unit[::-1]] = np.arange(len(unit))[::-1]
    found = {}
    for levels, codes in zip(counted.levels, counted.codes, strict=True):
        for variable, cells in zip(levels.variables, levels.cells.T, strict=True):
            if variable.name not in found:
                found[variable.name] = np.array_equal(cells[codes], cells[codes[first[unit]]])
    return [name for name, is_constant in found.items() if is_constant]


def without(counted: Counted, names: Sequence[str]) -> Counted:
    """Take some variables out of the terms: ``price * sex`` becomes ``price``."""
    found = {}
    for term, levels, codes in zip(*counted, strict=True):
        rest = Term(tuple(factor for factor in term.factors if factor.name not in names))
        if rest.factors and rest.parts not in found:
            margin = levels.margin(*(factor.name for factor in rest.factors))
            found[rest.parts] = rest, margin, levels.within(margin).astype(codes.dtype)[codes]
    if not found:
        raise ValueError(
            f"{listing(names)} never changes for a respondent, so there is nothing to fit for each."
        )
    return Counted(*zip(*found.values(), strict=True))


def note_on_traits(names: Sequence[str]) -> str:
    """Say that traits were left out of the respondents' own fits."""
    return (
        f"{listing(names)} never changes for a respondent, so it is left out of their own "
        "utilities, which hold whatever it does to their tastes. To compare its groups, average "
        "them by it."
    )
