"""What a set of profiles can estimate.

They are counted just as a conjoint model will count them. So the verdict that comes before the
answers is the one that the fit will reach.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import Levels, Term, factors_of, parse, with_shared_parts
from ..partworths.design import Design
from ..phrasing import listing
from ..tables import Plan, Source, count
from ..tables.limits import check_varies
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
    """

    formula: str
    profiles: pd.DataFrame
    origin: str
    n_fitted: int
    design: Design
    efficiency: float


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
    parsed = parse(formula, list(profiles), reserved=["holdout"])
    terms = with_shared_parts(parsed.right)
    fitted_profiles = profiles[is_fitted]
    _check_no_gaps(fitted_profiles, terms)

    tally = count(Plan(terms, missing="raise", takes_linear=True), Source(fitted_profiles))
    check_varies(tally.terms)
    if efficiency is None:
        assert tally.rows is not None  # a frame in memory always keeps its rows
        efficiency = _efficiency(tally.terms, tally.rows.codes, n_profiles=len(profiles))

    return DesignAssessment(
        formula=formula,
        profiles=profiles,
        origin=origin,
        n_fitted=tally.sampling.n_rows,
        design=Design(tally.terms, tally.burt / tally.sampling.total_weight),
        efficiency=efficiency,
    )


def _check_no_gaps(profiles: pd.DataFrame, terms: Sequence[Term]) -> None:
    """Refuse a gap here, since the models' own refusal advises an option that designs lack."""
    column_names: list[Hashable] = []
    for factor in factors_of(terms):
        column_names.extend(factor.columns)
    used = profiles.filter(column_names)
    with_gaps = used.columns[used.isna().any()]
    if len(with_gaps):
        raise ValueError(f"Some profiles have no level of {listing(with_gaps)}. Fill them in.")


def _efficiency(terms: Sequence[Levels], term_codes: Sequence[Array], *, n_profiles: int) -> float:
    """Return the D-efficiency of profiles that have a code for their level of each term."""
    # A crossed term is counted by its cells, but contrasts belong to the attributes within it.
    levels_by_attribute = {}
    codes_by_attribute = {}
    for term, codes in zip(terms, term_codes, strict=True):
        for variable in term.variables:
            levels = term.margin(variable.name)
            levels_by_attribute[variable.name] = levels
            codes_by_attribute[variable.name] = term.within(levels)[codes]

    names = list(levels_by_attribute)
    contrasts = [_contrasts(levels) for levels in levels_by_attribute.values()]
    terms_by_position = []
    for term in terms:
        positions = [names.index(name) for name in term.parts]
        # With its margins and the intercept, one term may already have more parameters than there
        # are profiles. The model matrix is then singular, and could be too large to build.
        n_parameters = math.prod(contrasts[position].shape[1] + 1 for position in positions)
        if n_parameters > n_profiles:
            return 0.0
        terms_by_position.append(positions)

    profile_codes = np.column_stack(list(codes_by_attribute.values()))
    return d_efficiency(model_matrix(profile_codes, contrasts, terms_by_position))


def _contrasts(attribute: Levels) -> Array:
    """Return one attribute's contrasts: its polynomial's if it is linear, or else all there are."""
    if attribute.linear is None:
        return level_contrasts(len(attribute))
    values = attribute.numbers(attribute.linear.name)
    return polynomial_contrasts(values, attribute.linear.degree)
