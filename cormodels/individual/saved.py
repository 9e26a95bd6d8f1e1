"""Respondents' utilities in a saved file, and the simulator that is loaded from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..aliases import Array
from ..partworths.attributes import Attributes
from ..partworths.importance import Importance
from ..partworths.saved import attributes_from, scorer_from, stored_attributes, stored_scorer
from ..partworths.together import InRows
from ..partworths.varied import VariedAttribute
from ..results.saved import SavedResults
from ..storage import Contents
from ..storage.checks import checked_array, checked_statistic, checked_table
from .posterior import PopulationTastes, population_table
from .saved_columns import stored_study_columns, study_columns_from
from .simulator import MarketSimulator
from .utilities import IndividualUtilities, Line, RespondentTastes, fitted_alone_error


def individual_contents(
    respondents: IndividualUtilities, *, nobs: int, converged: bool
) -> Contents:
    """Describe the respondents' utilities, and all else that the simulator needs."""
    attributes = respondents.attributes
    every_term = range(len(attributes.terms))
    parts = {
        "attributes": stored_attributes(attributes),
        "varied": [_stored_varied(attribute) for attribute in respondents.importance.varied],
        # Each is listed once and they are sorted, which does not tell who saw them.
        "profiles": InRows(respondents.level_codes).cells(every_term),
        "study_columns": stored_study_columns(respondents.study_columns),
        "has_none": respondents.has_none,
        "item_scoring": stored_scorer(respondents.item_scorer),
        "scale": respondents.scale,
        "doubt_about_direction": respondents.direction_doubt,
        "nobs": nobs,
        "converged": converged,
        "respondents": respondents.people,
        "status": respondents.status.tolist(),
        "weights": respondents.weights.astype(float),
        "coefficients": respondents.coefficients,
        "answer_units": _stored_line(respondents),
        "posterior": _stored_posterior(respondents),
    }
    return Contents(SavedIndividual.kind, parts)


def _stored_varied(attribute: VariedAttribute) -> dict[str, Any]:
    return {
        "name": attribute.name,
        "terms": attribute.terms,
        "cells": attribute.cells,
        "is_dummy_coded": attribute.is_dummy_coded,
    }


def _stored_line(respondents: IndividualUtilities) -> dict[str, Array] | None:
    if not respondents.is_affine or respondents.line is None:
        return None
    # The origin of someone who always gave one answer would be that answer.
    return {
        "origin": np.where(respondents.is_fitted, respondents.line.origin, np.nan),
        "unit": np.where(respondents.is_fitted, respondents.line.unit, np.nan),
    }


def _stored_posterior(respondents: IndividualUtilities) -> dict[str, Any] | None:
    posterior = respondents.posterior
    if posterior is None:
        return None
    attributes = respondents.attributes
    return {
        "respondent_draws": posterior.voters,
        "population_mean_draws": posterior.population.mean_draws,
        "population_covariance": posterior.population.covariance,
        "population": population_table(posterior, np.eye(attributes.width)[:-1], attributes.index),
    }


@dataclass(frozen=True, kw_only=True)
class LoadedTastes(RespondentTastes):
    """Respondents' part-worths that come from a file.

    Attributes
    ----------
    varied : sequence of VariedAttribute
        The terms by attribute, as the fit gathered them.
    draws : ndarray, (draws, fitted respondents, coefficients), optional
        After hierarchical Bayes, the draws that shares are averaged over.
    population_tastes : PopulationTastes, optional
        After hierarchical Bayes, the population.
    """

    varied: Sequence[VariedAttribute]
    draws: Array | None
    population_tastes: PopulationTastes | None

    @cached_property
    def importance(self) -> Importance:
        """The attributes that were varied, which share the importance."""
        return Importance(self.attributes, self.varied)

    @property
    def voters(self) -> Array:
        """The draws by respondents by coefficients that shares are averaged over."""
        if self.draws is None:
            return self.fitted_coefficients[None]
        return self.draws

    def population(self, what: str) -> PopulationTastes:
        """Return the model of the population, or refuse `what` needs it."""
        if self.population_tastes is None:
            raise fitted_alone_error(what)
        return self.population_tastes


def _tastes_from(parts: Mapping[str, Any]) -> LoadedTastes:
    attributes = attributes_from(parts["attributes"])
    width = attributes.width
    status = pd.Series(list(parts["status"]), parts["respondents"], name="status")
    n_respondents = len(status)
    coefficients = checked_array(parts["coefficients"], n_respondents, width)
    profiles = _checked_cells(parts["profiles"], attributes, range(len(attributes.terms)))

    line = None
    if parts["answer_units"] is not None:
        line = Line(
            origin=checked_array(parts["answer_units"]["origin"], n_respondents),
            unit=checked_array(parts["answer_units"]["unit"], n_respondents),
        )

    draws = None
    population = None
    posterior = parts["posterior"]
    if posterior is not None:
        n_fitted = int(np.count_nonzero(~np.isnan(coefficients[:, 0])))
        draws = checked_array(posterior["respondent_draws"], None, n_fitted, width)
        population = PopulationTastes(
            mean_draws=checked_array(posterior["population_mean_draws"], None, width),
            covariance=checked_array(posterior["population_covariance"], width, width),
        )

    return LoadedTastes(
        attributes=attributes,
        level_codes=list(profiles.T),
        shown_values={},  # only a formula that computes has any, and that cannot be saved
        coefficients=coefficients,
        status=status,
        weights=checked_array(parts["weights"], n_respondents),
        scale=str(parts["scale"]),
        study_columns=study_columns_from(parts["study_columns"]),
        direction_doubt=parts["doubt_about_direction"],
        line=line,
        is_affine=line is not None,
        has_none=bool(parts["has_none"]),
        item_scorer=scorer_from(parts["item_scoring"], attributes),
        varied=_varied_from(parts["varied"], attributes),
        draws=draws,
        population_tastes=population,
    )


def _varied_from(
    stored: Sequence[Mapping[str, Any]], attributes: Attributes
) -> list[VariedAttribute]:
    terms = sorted(t for attribute in stored for t in attribute["terms"])
    if terms != list(range(len(attributes.terms))):
        raise ValueError("each term must belong to one attribute")
    return [
        VariedAttribute(
            name=str(attribute["name"]),
            terms=list(attribute["terms"]),
            cells=_checked_cells(attribute["cells"], attributes, attribute["terms"]),
            is_dummy_coded=bool(attribute["is_dummy_coded"]),
        )
        for attribute in stored
    ]


def _checked_cells(cells: Array, attributes: Attributes, terms: Sequence[int]) -> Array:
    """Return rows that each hold a level of every one of these terms."""
    cells = checked_array(cells, None, len(terms), kind="i")
    n_levels = [len(attributes.levels[t]) for t in terms]
    if (cells < 0).any() or (cells >= n_levels).any():
        raise ValueError("a profile has a level that its term lacks")
    return cells


class SavedIndividual(MarketSimulator, SavedResults):
    """`IndividualResults` that were loaded from a file: the simulator, without the answers."""

    kind = "individual"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        SavedResults.__init__(self, parts)
        MarketSimulator.__init__(self, _tastes_from(parts))
        self.nobs = checked_statistic(parts["nobs"])
        self.converged = bool(parts["converged"])
        self._population = None
        if parts["posterior"] is not None:
            n_part_worths = self.part_worths.shape[1]
            self._population = checked_table(parts["posterior"]["population"], n_part_worths)

    @property
    def population(self) -> pd.DataFrame:
        """The mean and the standard deviation of each part-worth in the population."""
        if self._population is None:
            raise fitted_alone_error("population")
        return self._population.copy()

    def bootstrap(self, *args: Any, **keywords: Any) -> NoReturn:
        """Refuse intervals for shares, and say why."""
        raise ValueError(
            "A loaded simulator gives no intervals for shares. They need the error in each "
            "respondent's utilities and how each was sampled, which a file leaves out to stay "
            "small and to say less about them. Call bootstrap on the results that were fitted."
        )
