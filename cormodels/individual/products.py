"""The products that can be made of a study's levels."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..formula import Factor
from ..limits import check_size
from ..notices import warn
from ..partworths.attributes import Attributes
from ..phrasing import plural, show, suggest
from ..validation import as_list

# Our judgement: every candidate is put to every respondent, so more would take too long.
_MOST_CANDIDATES = 200_000

LevelsByColumn = dict[Any, list[Any]]


def plain_levels(attributes: Attributes) -> LevelsByColumn:
    """Return the levels of each attribute that is a plain column, and not computed from one."""
    levels = {}
    for term, block in zip(attributes.terms, attributes.blocks, strict=True):
        for factor in term.factors:
            column = factor.columns[0]
            if factor.name == str(column):
                levels[column] = block.tested.margin(factor.name).labels.tolist()
    return levels


def combinations(attributes: Attributes, allowed: Mapping[Any, Iterable[Any]]) -> pd.DataFrame:
    """List every product that the allowed levels make, but for cells that the study lacks.

    An attribute that `allowed` does not name may take any of its levels.
    """
    levels = _allowed_levels(attributes, allowed)
    n_products = math.prod(map(len, levels.values()))
    check_size("That makes", n_products, "products", most=_MOST_CANDIDATES, mend="Narrow allowed=.")
    products = pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))
    return without_empty_cells(attributes, products)


def _allowed_levels(attributes: Attributes, allowed: Mapping[Any, Iterable[Any]]) -> LevelsByColumn:
    """Return the levels to try for every attribute, and refuse any that the study did not have."""
    levels = plain_levels(attributes)
    factors = [factor for term in attributes.terms for factor in term.factors]
    if any(factor.columns[0] not in levels for factor in factors):
        raise ValueError(
            "The formula computes an attribute, so pass the candidates as a DataFrame."
        )

    for name, given in allowed.items():
        if name not in levels:
            raise ValueError(
                f"allowed= names {show(name)}, which is no attribute. {suggest(name, levels)}"
            )
        if not _is_linear(name, factors):  # a line has a utility between its tested values too
            _check_levels(name, as_list(given), levels[name])
        levels[name] = as_list(given)
    return levels


def _is_linear(column: Hashable, factors: Sequence[Factor]) -> bool:
    return any(factor.degree for factor in factors if factor.columns[0] == column)


def _check_levels(name: Hashable, given: list[Any], tested: list[Any]) -> None:
    for level in given:
        if level not in tested:
            raise ValueError(f"{show(name)} has no level {show(level)}. {suggest(level, tested)}")


def without_empty_cells(attributes: Attributes, products: pd.DataFrame) -> pd.DataFrame:
    """Leave out the products with a combination of levels that no profile had.

    A crossed term has a part-worth for each combination that occurred, and none for the others.
    """
    is_known = np.ones(len(products), dtype=bool)
    for term, levels in zip(attributes.terms, attributes.levels, strict=True):
        categorical = levels.free
        if not categorical or len(categorical.variables) <= 1:
            continue
        tested_cells = set(categorical.keys())
        columns = [factor.apply(products) for factor in term.factors if not factor.degree]
        cells = zip(*columns, strict=True)
        is_known &= np.array([cell in tested_cells for cell in cells], dtype=bool)

    if not is_known.all():
        left_out = plural((~is_known).sum(), "product")
        warn("untested-combination", f"Left out {left_out} with a combination that no profile had.")
    return products[is_known]
