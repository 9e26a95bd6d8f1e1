"""A model's terms as the data have them: the levels that occur, and each row's level."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import Coded, Levels, Term, cross, encode, factors_of, get_column
from ..limits import check_size
from .term_coefficients import positions_to_show

_TRIAL_ROWS = 1000  # our judgement: quick to cross, and enough to show most cells of small terms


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


def check_crossed_levels(terms: Sequence[Term], encoded: Mapping[str, Coded], most: int) -> None:
    """Refuse crossed terms that have too many levels in the first rows, before all are crossed."""
    mend = "Cross fewer variables, or merge levels that are alike."
    n_levels = 0
    for term in terms:
        if len(term.factors) == 1 or any(factor.degree for factor in term.factors):
            continue  # a slope has one coefficient, however many values its number has
        columns = [encoded[factor.name] for factor in term.factors]
        levels, _ = cross([Coded(variable, codes[:_TRIAL_ROWS]) for variable, codes in columns])
        n_levels += len(levels)
        check_size("The crossed terms have at least", n_levels, "levels", most=most, mend=mend)


def count_terms(terms: Sequence[Term], encoded: Mapping[str, Coded]) -> CountedTerms:
    """Cross the coded factors into terms, and keep only the levels that some row has."""
    levels_by_term = []
    codes_by_term = []
    for term in terms:
        levels, codes = cross([encoded[factor.name] for factor in term.factors])
        occurs = np.bincount(codes, minlength=len(levels)) > 0
        if occurs.all():
            levels_by_term.append(levels)
            codes_by_term.append(codes)
            continue
        code_among_occurring = (occurs.cumsum() - 1).astype(codes.dtype)
        levels_by_term.append(levels.select(occurs))
        codes_by_term.append(code_among_occurring[codes])
    return CountedTerms(terms, levels_by_term, codes_by_term)


def columns_computed_with(terms: Sequence[Term]) -> list[Hashable]:
    """Name the columns that are no factors, but only make some: ``price`` in ``log(price)``."""
    factors = factors_of(terms)
    factor_names = {factor.name for factor in factors}
    columns = dict.fromkeys(factor.columns[0] for factor in factors if len(factor.columns) == 1)
    return [column for column in columns if str(column) not in factor_names]


def values_computed_with(
    terms: Sequence[Term], frame: pd.DataFrame, rows: Array | slice
) -> dict[Hashable, list[Any]]:
    """List the values that those columns have in some rows; of very many numbers, only a few."""
    values_by_column = {}
    for name in columns_computed_with(terms):
        column = get_column(frame, name).iloc[rows].dropna()
        variable, codes = encode(column, str(name))
        values = variable.values[np.unique(codes)]
        if values.dtype.kind in "iuf":
            values = values[positions_to_show(len(values))]
        values_by_column[name] = values.tolist()
    return values_by_column
