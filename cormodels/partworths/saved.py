"""Attributes and their estimates as the plain values of a saved file, and back.

Whatever reads a part raises a ValueError if it does not fit the others, which `load` reports as
damage to the file.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..formula import Levels
from ..storage import levels_from, stored_levels, stored_terms, terms_from
from ..storage.checks import ANY_LENGTH, checked_array, checked_floats, checked_statistic
from ..storage.used_levels import without_unused_values
from .attributes import Attributes
from .estimates import Estimates
from .item_scores import ItemScorer

_HIGHEST_DEGREE = 2  # of linear(): a slope and a square


def no_rows_error() -> ValueError:
    """Make the refusal to predict the rows of the fit."""
    return ValueError(
        "A saved file holds none of the rows that were fitted. Pass the rows to predict."
    )


# ---- Attributes


def stored_attributes(attributes: Attributes) -> dict[str, Any]:
    """Describe the terms and their levels, and name the coefficients in their order."""
    return {
        "terms": stored_terms(attributes.terms),
        "levels": [stored_levels(without_unused_values(levels)) for levels in attributes.levels],
        "traits": [stored_levels(without_unused_values(levels)) for levels in attributes.traits],
        "coefficients": [*(f"{term}[{level}]" for term, level in attributes.index), "Intercept"],
    }


def attributes_from(stored: Mapping[str, Any]) -> Attributes:
    """Make the attributes that `stored_attributes` described."""
    attributes = Attributes(
        terms=terms_from(stored["terms"]),
        levels=[levels_from(levels) for levels in stored["levels"]],
        traits=[levels_from(levels) for levels in stored["traits"]],
    )
    for term, levels in zip(attributes.terms, attributes.levels, strict=True):
        factors = [(factor.name, factor.degree) for factor in term.factors]
        variables = [(variable.name, variable.degree) for variable in levels.variables]
        has_known_degrees = all(0 <= degree <= _HIGHEST_DEGREE for _, degree in factors)
        if factors != variables or not has_known_degrees:
            raise ValueError("the levels do not match their terms")
        checked_array(levels.cells, None, len(factors), kind="i")
        if levels.linear is not None and not np.isfinite(levels.numbers(levels.linear.name)).all():
            raise ValueError("a linear term has values that are no numbers")
    if len(stored["coefficients"]) != attributes.width:
        raise ValueError("the coefficients do not match the levels")
    return attributes


def with_ranges_only(attributes: Attributes) -> Attributes:
    """Keep only the lowest, the median and the highest value of each linear variable.

    A pooled model needs no more to code products and to warn of them. All the values would be the
    user's data, such as every respondent's income.
    """
    return Attributes(
        attributes.terms,
        levels=[_with_range_only(levels) for levels in attributes.levels],
        traits=[_with_range_only(levels) for levels in attributes.traits],
    )


def _with_range_only(levels: Levels) -> Levels:
    linear = levels.linear
    if linear is None:
        return levels
    numbers = levels.numbers(linear.name)
    kept = pd.Index(np.unique([numbers.min(), np.median(numbers), numbers.max()]))
    column = levels.variables.index(linear)
    variables = list(levels.variables)
    variables[column] = replace(linear, values=kept)

    # Every free level gets each of the kept numbers.
    free_cells = np.zeros((1, 0), np.intp) if levels.free is None else levels.free.cells
    cells = [np.insert(free_cells, column, position, axis=1) for position in range(len(kept))]
    return Levels(tuple(variables), np.unique(np.vstack(cells), axis=0))


# ---- Estimates


def stored_estimates(estimates: Estimates) -> dict[str, Any]:
    """Describe the coefficients, with their covariance and what tells which can be estimated."""
    stored = {
        "coefficients": estimates.values,
        "covariance": estimates.covariance,
        "degrees_of_freedom": estimates.df,
        "confounded_direction": estimates.drift,
        "estimable_direction": estimates.probe,
        "has_tests": not estimates.withheld,
        "has_adjusted_wald_tests": bool(estimates.adjusts_wald),
    }
    if estimates.root is not None:
        stored["covariance_root"] = estimates.root
    return stored


def estimates_from(stored: Mapping[str, Any], attributes: Attributes) -> Estimates:
    """Make the estimates that `stored_estimates` described."""
    width = attributes.width
    root = None
    if "covariance_root" in stored:
        root = checked_floats(stored["covariance_root"], width, ANY_LENGTH)
    return Estimates(
        attributes=attributes,
        values=checked_array(stored["coefficients"], width),
        covariance=checked_array(stored["covariance"], width, width),
        df=checked_statistic(stored["degrees_of_freedom"]),
        drift=checked_array(stored["confounded_direction"], width),
        probe=checked_array(stored["estimable_direction"], width),
        withheld=not stored["has_tests"],
        adjusts_wald=bool(stored["has_adjusted_wald_tests"]),
        root=root,
    )


# ---- MaxDiff's scores


def stored_scorer(scorer: ItemScorer | None) -> dict[str, Any] | None:
    """Describe how coefficients become scores, if the model has any."""
    if scorer is None:
        return None
    return {
        "items": scorer.items,
        "contrasts": scorer.contrasts,
        "items_per_task": scorer.items_per_task,
    }


def scorer_from(stored: Mapping[str, Any] | None, attributes: Attributes) -> ItemScorer | None:
    """Make the scorer that `stored_scorer` described."""
    if stored is None:
        return None
    items = pd.Index(stored["items"], tupleize_cols=False)
    contrasts = checked_array(stored["contrasts"], len(items), attributes.width)
    return ItemScorer(items, contrasts, float(stored["items_per_task"]))
