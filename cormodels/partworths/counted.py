"""A model's terms as the data have them: the levels that occur, and each row's level."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import Coded, Levels, Term, cross, encode, factors_of, get_column
from .term_coefficients import positions_to_show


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


def count_terms(terms: Sequence[Term], encoded: Mapping[str, Coded]) -> CountedTerms:
    """Cross the coded factors into terms, and keep only the levels that some row has."""
    levels_by_term = []
    codes_by_term = []
    for term in terms:
        levels, codes = cross([encoded[factor.name] for factor in term.factors])
        occurs = np.bincount(codes, minlength=len(levels)) > 0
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
