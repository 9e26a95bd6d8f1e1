"""The products that can be made of a study's levels."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..limits import check_size
from ..notices import warn
from ..partworths.attributes import Attributes
from ..phrasing import plural, show, suggest
from ..validation import as_list

_MOST_CANDIDATES = 200_000


def plain_levels(attributes: Attributes) -> dict[Any, list[Any]]:
    """Return the levels of each attribute that is a plain column."""
    found = {}
    for term, block in zip(attributes.terms, attributes.blocks, strict=True):
        for factor in term.factors:
            if factor.name == str(factor.columns[0]):
                found[factor.columns[0]] = block.tested.margin(factor.name).labels.tolist()
    return found


def combinations(attributes: Attributes, allowed: Mapping[Any, Iterable[Any]]) -> pd.DataFrame:
    """List every product that the allowed levels make, but for cells that the study lacks."""
    levels, factors = (
        plain_levels(attributes),
        [f for term in attributes.terms for f in term.factors],
    )
    if any(factor.columns[0] not in levels for factor in factors):
        raise ValueError(
            "The formula computes an attribute, so pass the candidates as a DataFrame."
        )
    for name, own in allowed.items():
        if name not in levels:
            raise ValueError(
                f"allowed= names {show(name)}, which is no attribute. {suggest(name, levels)}"
            )
        is_linear = any(factor.degree for factor in factors if factor.columns[0] == name)
        for level in [] if is_linear else as_list(own):
            if level not in levels[name]:
                raise ValueError(
                    f"{show(name)} has no level {show(level)}. {suggest(level, levels[name])}"
                )
        levels[name] = as_list(own)
    size = math.prod(map(len, levels.values()))
    check_size("That makes", size, "products", most=_MOST_CANDIDATES, mend="Narrow allowed=.")
    return without_empty_cells(
        attributes, pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))
    )


def without_empty_cells(attributes: Attributes, products: pd.DataFrame) -> pd.DataFrame:
    """Leave out the products with a combination of levels that no profile had."""
    seen = np.ones(len(products), dtype=bool)
    for term, levels in zip(attributes.terms, attributes.levels, strict=True):
        if levels.free and len(levels.free.variables) > 1:
            cells, columns = (
                set(levels.free.keys()),
                [f.apply(products) for f in term.factors if not f.degree],
            )
            seen &= np.array([key in cells for key in zip(*columns, strict=True)], dtype=bool)
    if not seen.all():
        warn(
            "UNCODED",
            f"Left out {plural((~seen).sum(), 'product')} with a combination that no profile had.",
        )
    return products[seen]
