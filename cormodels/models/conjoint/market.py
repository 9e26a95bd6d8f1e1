"""Choice rules: from respondents' utilities to products' shares."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...messages import as_list, check_option, plural, show, suggest, warn

if TYPE_CHECKING:
    from ...common.design import Design
    from .model import Conjoint

_MOST_CANDIDATES = 200_000
TIE = 1e-9


def choice_probabilities(utility: Array, floor: Array, rule: str, exponent: float) -> Array:
    """Return each respondent's chance of choosing each product; products are on the last axis."""
    check_option("rule", rule, ("first_choice", "logit", "btl"))
    if not 0 < exponent < np.inf:
        raise ValueError(f"exponent must be a positive number, not {exponent}.")
    top = utility.max(axis=-1, keepdims=True)
    if rule == "first_choice":
        strength = 1.0 * (utility >= top - TIE)
    elif rule == "logit":
        strength = np.exp(exponent * (utility - top))
    else:
        above, highest = np.where(utility - floor > TIE, utility - floor, 0), top - floor
        strength = np.where(highest > TIE, above / np.maximum(highest, TIE), 1) ** exponent
    return strength / strength.sum(axis=-1, keepdims=True)


def lowest_utility(design: Design, part_worths: Array) -> Array:
    """Return each respondent's sum of worst levels, the same in either coding."""
    floor = np.zeros(len(part_worths))
    unplaced = set(range(len(design.terms)))
    for t in design.highest:
        term, parts = design.terms[t], unplaced & {t, *design.lower[t]}
        cells = sum(part_worths[:, design.spans[s]][:, term.within(design.terms[s])] for s in parts)
        floor, unplaced = floor + np.min(cells, axis=1), unplaced - parts
    return floor


def attribute_levels(model: Conjoint) -> dict[Any, list[Any]]:
    """Return the levels of each attribute that is a plain column."""
    found = {}
    for term, levels in zip(model._plan.terms, model._design.terms, strict=True):
        for factor in term.factors:
            if factor.name == str(factor.columns[0]):
                found[factor.columns[0]] = levels.margin(factor.name).labels.tolist()
    return found


def combinations(model: Conjoint, allowed: Mapping[Any, Iterable[Any]]) -> pd.DataFrame:
    """List every product that the allowed levels make, but for cells that the study lacks."""
    levels = attribute_levels(model)
    if any(f.columns[0] not in levels for term in model._plan.terms for f in term.factors):
        raise ValueError(
            "The formula computes an attribute, so pass the candidates as a DataFrame."
        )
    for name, own in allowed.items():
        if name not in levels:
            raise ValueError(
                f"allowed= names {show(name)}, which is no attribute. {suggest(name, levels)}"
            )
        own = as_list(own)
        for level in own:
            if level not in levels[name]:
                raise ValueError(
                    f"{show(name)} has no level {show(level)}. {suggest(level, levels[name])}"
                )
        levels[name] = own
    if (size := math.prod(map(len, levels.values()))) > _MOST_CANDIDATES:
        raise ValueError(
            f"That makes {size:,} products; the limit is {_MOST_CANDIDATES:,}. Narrow allowed=."
        )
    return without_empty_cells(
        model, pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))
    )


def without_empty_cells(model: Conjoint, products: pd.DataFrame) -> pd.DataFrame:
    """Leave out the products with a combination of levels that no profile had."""
    seen = np.ones(len(products), dtype=bool)
    for term, levels in zip(model._plan.terms, model._design.terms, strict=True):
        if len(term.factors) > 1:
            cells, columns = set(levels.keys()), [f.apply(products) for f in term.factors]
            seen &= np.array([key in cells for key in zip(*columns, strict=True)], dtype=bool)
    if not seen.all():
        warn(f"Left out {plural((~seen).sum(), 'product')} with a combination that no profile had.")
    return products[seen]
