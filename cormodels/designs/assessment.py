"""What a set of profiles can estimate.

They are judged by the `Design` that a conjoint model builds. So the verdict that comes before the
answers is the one that the fit will reach.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import (
    Levels,
    Term,
    check_linear,
    encode,
    factors_of,
    parse,
    warn_of_misreadings,
    with_shared_parts,
)
from ..partworths.applicability import with_absences_filled
from ..partworths.counted import CountedTerms, check_crossed_levels, count_terms
from ..partworths.design import Design
from ..phrasing import show
from ..tables import Indicator, Source
from ..tables.limits import MAX_CATEGORIES, check_table_size, check_varies
from .efficiency import d_efficiency, level_contrasts, model_matrix, polynomial_contrasts


@dataclass(frozen=True, kw_only=True)
class DesignAssessment:
    """Some profiles, and what those that will be fitted can estimate.

    Attributes
    ----------
    formula : str
        The right side of the model.
    profiles : DataFrame
        A row for each profile, hold-outs included.
    origin : str
        Where they come from, in the summary's words: "a search", for example.
    n_fitted : int
        How many are not hold-outs.
    design : Design
        How the terms overlap and correlate in those.
    efficiency : float
        Their D-efficiency.
    counted : CountedTerms
        The terms, and each of those profiles' levels.
    """

    formula: str
    profiles: pd.DataFrame
    origin: str
    n_fitted: int
    design: Design
    efficiency: float
    counted: CountedTerms


def assess(
    formula: str,
    profiles: pd.DataFrame,
    is_fitted: Array,
    *,
    origin: str,
    efficiency: float | None = None,
) -> DesignAssessment:
    """Judge the profiles that `is_fitted` marks.

    A design that was made here brings its own `efficiency`, which leaves out the parameters that
    forbidden combinations cost. The profiles alone cannot tell a forbidden cell from a missed one.
    """
    counted = count_profiles(profiles[is_fitted], read_terms(formula, profiles))
    if efficiency is None:
        efficiency = _efficiency(counted.levels, counted.codes, n_profiles=len(profiles))

    n_fitted = int(is_fitted.sum())
    indicator = Indicator(counted.codes, [len(term) for term in counted.levels])
    return DesignAssessment(
        formula=formula,
        profiles=profiles,
        origin=origin,
        n_fitted=n_fitted,
        design=Design(counted.levels, indicator.gram() / n_fitted),
        efficiency=efficiency,
        counted=counted,
    )


def read_terms(
    formula: str, profiles: pd.DataFrame, reserved: Sequence[Hashable] = ()
) -> Sequence[Term]:
    """Parse the right side of a model. A "." leaves out the `reserved` columns."""
    source = Source(profiles)
    parsed = parse(formula, source.columns, reserved=["holdout", *reserved], numbers=source.numbers)
    terms = with_shared_parts(parsed.right)
    check_linear(terms, most_degree=2)
    return terms


def count_profiles(
    profiles: pd.DataFrame, terms: Sequence[Term], *, task: Array | None = None
) -> CountedTerms:
    """Find each term's levels.

    A model doubts a column with nearly as many values as rows, or with the text "NA". But a design
    is short, and its levels were chosen, so here they are taken as they are. If each profile's
    `task` is given, an attribute may apply to only some alternatives, as it may in a choice model.
    """
    if not len(profiles):
        raise ValueError("There are no profiles to fit on. Give some that are not held out.")
    factors = factors_of(terms)
    values = {factor.name: factor.fit(profiles) for factor in factors}
    if task is not None:
        is_product = np.ones(len(profiles), bool)
        values = with_absences_filled(
            values, factors, frame=profiles, task=task, is_product=is_product, is_planned=True
        )

    encoded = {}
    for factor in factors:
        _check_no_gaps(values[factor.name], factor.name)
        encoded[factor.name] = encode(values[factor.name], factor.name, factor.degree)
    warn_of_misreadings(factors, takes_linear=True)
    check_crossed_levels(terms, encoded, most=MAX_CATEGORIES)
    counted = count_terms(terms, encoded)
    check_varies(counted.levels)
    check_table_size(counted.levels, (), burt=True)
    return counted


def _check_no_gaps(values: pd.Series, name: str) -> None:
    if values.isna().to_numpy().any():
        raise ValueError(
            f"Some profiles have no level of {show(name)}. Fill them in, or remove those rows."
        )


def split_by_attribute(
    terms: Sequence[Levels], term_codes: Sequence[Array]
) -> tuple[list[Levels], Array, list[list[int]]]:
    """Return each attribute's levels, the profiles' codes of them, and the terms as positions.

    A crossed term is counted by its cells, but contrasts belong to the attributes within it.
    """
    levels_by_attribute = {}
    codes_by_attribute = {}
    for term, codes in zip(terms, term_codes, strict=True):
        for variable in term.variables:
            levels = term.margin(variable.name)
            levels_by_attribute[variable.name] = levels
            codes_by_attribute[variable.name] = term.within(levels)[codes]

    names = list(levels_by_attribute)
    terms_by_position = [[names.index(name) for name in term.parts] for term in terms]
    profile_codes = np.column_stack(list(codes_by_attribute.values()))
    return list(levels_by_attribute.values()), profile_codes, terms_by_position


def _efficiency(terms: Sequence[Levels], term_codes: Sequence[Array], *, n_profiles: int) -> float:
    """Return the D-efficiency of profiles that have a code for their level of each term."""
    attributes, profile_codes, terms_by_position = split_by_attribute(terms, term_codes)
    contrasts = [_contrasts(levels) for levels in attributes]
    for positions in terms_by_position:
        # With its margins and the intercept, one term may already have more parameters than there
        # are profiles. The model matrix is then singular, and could be too large to build.
        n_parameters = math.prod(contrasts[position].shape[1] + 1 for position in positions)
        if n_parameters > n_profiles:
            return 0.0
    return d_efficiency(model_matrix(profile_codes, contrasts, terms_by_position))


def _contrasts(attribute: Levels) -> Array:
    """Return one attribute's contrasts: its polynomial's if it is linear, or else all there are."""
    if attribute.linear is None:
        return level_contrasts(len(attribute))
    values = attribute.numbers(attribute.linear.name)
    return polynomial_contrasts(values, attribute.linear.degree)
