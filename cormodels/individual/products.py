"""The products that can be made of a study's levels."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..formula import factors_of
from ..limits import check_size
from ..partworths.attributes import Attributes
from ..partworths.forbidden import Forbidden, read_forbidden
from ..partworths.importance import Importance
from ..phrasing import show, suggest
from ..validation import as_list
from .possible import dummy_sets, fit_dummies, possible_products, warn_of_impossible

# Our judgement: every candidate is put to every respondent, so more would take too long.
_MOST_CANDIDATES = 200_000

LevelsByColumn = dict[Any, list[Any]]


def levels_by_column(
    attributes: Attributes, shown_values: Mapping[Any, list[Any]]
) -> LevelsByColumn:
    """Return the levels of each column, whether it is an attribute itself or only makes one."""
    levels = {}
    for term, block in zip(attributes.terms, attributes.blocks, strict=True):
        for factor in term.factors:
            column = factor.columns[0]
            if factor.is_column:
                levels[column] = block.tested.margin(factor.name).labels.tolist()
                absence = factor.absence
                if absence is not None and factor.degree and not absence.is_filler_real:
                    levels[column] = [value for value in levels[column] if value != absence.filler]
            elif column in shown_values:
                levels[column] = shown_values[column]
    return levels


def candidate_products(
    importance: Importance,
    shown_values: Mapping[Any, list[Any]],
    *,
    allowed: pd.DataFrame | Mapping[Hashable, Iterable[Any]] | None,
    forbidden: Forbidden,
) -> pd.DataFrame:
    """List the products to try. An attribute that `allowed` does not name takes all its levels."""
    tested = levels_by_column(importance.attributes, shown_values)
    if isinstance(allowed, pd.DataFrame):
        warn_of_impossible(dummy_sets(importance), allowed)
        candidates = _without_forbidden(allowed, forbidden, tested)
    elif allowed is not None and not hasattr(allowed, "items"):
        raise TypeError(
            'allowed= takes a dict, such as {"price": [10, 15]}, or a DataFrame of candidates.'
        )
    else:
        levels = _allowed_levels(importance.attributes, tested, allowed or {})
        combinations = _blank_where_absent(importance.attributes, _combinations(importance, levels))
        candidates = possible_products(
            importance, _without_forbidden(combinations, forbidden, tested)
        )
    if not len(candidates):
        raise ValueError(
            "There are no products left to try. List more levels in allowed=, or fewer "
            "combinations in forbidden=."
        )
    return candidates


def _allowed_levels(
    attributes: Attributes, tested: LevelsByColumn, allowed: Mapping[Any, Iterable[Any]]
) -> LevelsByColumn:
    """Return the levels to try for every attribute, and refuse any that the study did not have."""
    factors = factors_of(attributes.terms)
    if any(column not in tested for factor in factors for column in factor.columns):
        raise ValueError(
            "The formula computes an attribute from columns whose levels the model does not know. "
            "Pass the candidates in allowed=, as a DataFrame with a row for each product to try."
        )

    # A line has a utility between its tested values too, and an expression may take any value.
    needs_tested_level = {factor.name for factor in factors if not factor.degree}
    levels = dict(tested)
    for name, given in allowed.items():
        if name not in tested:
            raise ValueError(
                f"allowed= names {show(name)}, which is no attribute. {suggest(name, tested)}"
            )
        if str(name) in needs_tested_level:
            _check_levels(name, as_list(given), tested[name])
        levels[name] = as_list(given)
    return levels


def _check_levels(name: Hashable, given: list[Any], tested: list[Any]) -> None:
    for level in given:
        if level not in tested:
            raise ValueError(f"{show(name)} has no level {show(level)}. {suggest(level, tested)}")


def _combinations(importance: Importance, levels: LevelsByColumn) -> pd.DataFrame:
    """Cross the levels of all columns, and drop at once what the dummies so far rule out.

    Twenty dummies of one attribute make 21 products, and not a million.
    """
    sets = dummy_sets(importance)
    products = pd.DataFrame(index=[0])
    for column, values in levels.items():
        n_products = len(products) * len(values)
        if not sets:
            n_products = math.prod(map(len, levels.values()))
        check_size(
            "That makes", n_products, "products", most=_MOST_CANDIDATES, mend="Narrow allowed=."
        )
        products = _crossed(products, pd.DataFrame({column: values}))
        for dummies in sets:
            products = products[fit_dummies(dummies, products)]
    return products.reset_index(drop=True)


def _crossed(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """Pair every row on the left with every row on the right, in less time than a merge takes."""
    left_rows, right_rows = np.indices((len(left), len(right))).reshape(2, -1)
    sides = [left.take(left_rows), right.take(right_rows)]
    return pd.concat([side.reset_index(drop=True) for side in sides], axis=1)


def _blank_where_absent(attributes: Attributes, products: pd.DataFrame) -> pd.DataFrame:
    """Make one product of those that differ only in an attribute that does not apply to them."""
    blanked = products.copy()
    for factor in factors_of(attributes.terms):
        if factor.absence is not None and factor.absence.owner in products:
            column = factor.columns[0]
            blanked[column] = products[column].mask(factor.absence.marks(products))
    return blanked.drop_duplicates()


def _without_forbidden(
    products: pd.DataFrame, forbidden: Forbidden, tested: LevelsByColumn
) -> pd.DataFrame:
    """Leave out the products that have a forbidden combination."""
    # A rule may name a level of the study that no candidate has, or a price that only they have.
    known = {}
    for name, column in products.items():
        known[name] = list(
            dict.fromkeys([*tested.get(name, []), *column.drop_duplicates().tolist()])
        )
    names = list(known)

    is_forbidden = np.zeros(len(products), bool)
    for combination in read_forbidden(forbidden, known):
        matches = []
        for attribute, positions in combination.items():
            name = names[attribute]
            matches.append(products[name].isin([known[name][level] for level in positions]))
        is_forbidden |= np.all(matches, axis=0)
    return products[~is_forbidden]
