"""A pooled conjoint model in a saved file, and the results that are loaded from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Data
from ...exceptions import DesignWarning
from ...individual import Line, check_units
from ...notices import warn
from ...partworths.estimates import Contrast, Estimates
from ...partworths.pairwise import levels_of_term, pairwise_tests
from ...partworths.saved import (
    attributes_from,
    estimates_from,
    no_rows_error,
    stored_attributes,
    stored_estimates,
    with_ranges_only,
)
from ...partworths.wald import WaldInference
from ...results.dimensions import with_dimensions
from ...results.saved import SavedResults
from ...storage import Contents
from ...storage.checks import checked_series, checked_statistic, checked_table
from ...tables.source import is_dask, map_rows
from . import inference, prediction
from .data import ConjointData
from .fit import ConjointFit

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.regression.linear_model import PredictionResults
    from statsmodels.stats.contrast import MultiCompResult

# As many as a summary prints. More may be measurements, which would be the answers themselves.
_MOST_SCORED_ANSWERS = 15


def conjoint_contents(
    data: ConjointData,
    fit: ConjointFit,
    errors: inference.PartWorthErrors,
    *,
    trait_terms: Sequence[str],
) -> Contents:
    """Describe the part-worths, and the scale that they are on."""
    answer_units = None
    if fit.is_affine:
        line = prediction.line_to_answers(data, fit)
        answer_units = {"origin": line.origin, "unit": line.unit}
    response_scores = None
    if data.n_answers <= _MOST_SCORED_ANSWERS:
        response_scores = with_dimensions(fit.scores, data.response.labels)

    parts = {
        "attributes": stored_attributes(with_ranges_only(data.attributes)),
        "trait_terms": list(trait_terms),
        "refuses_missing_values": data.plan.missing == "raise",
        "response": data.response.name,
        "scale": fit.scale,
        "response_scores": response_scores,
        "answer_units": answer_units,
        "estimates": stored_estimates(inference.estimates(data, fit, errors)),
        "residual_variance": errors.residual_variance,
        "is_better_than_chance": not errors.withheld,
        "part_worths": _part_worths_to_show(data, fit),
        "importance": data.importance.labelled(data.ranges(fit.params)),
        "term_tests": inference.tests_of_terms(data.design, errors),
        "nobs": data.sampling.nobs,
        "rsquared": fit.rsquared,
    }
    return Contents(SavedConjoint.kind, parts)


def _part_worths_to_show(data: ConjointData, fit: ConjointFit) -> pd.DataFrame:
    """Label the part-worths. A number with many values has them at the few that plots show."""
    rows = []
    for block, span in zip(data.attributes.blocks, data.design.spans, strict=True):
        rows.append(span.start + block.tested.within(block.levels))
    return with_dimensions(fit.part_worths[np.concatenate(rows)], data.attributes.tested_index)


class SavedConjoint(SavedResults, WaldInference):
    """`ConjointResults` that were loaded from a file."""

    kind = "conjoint"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        super().__init__(parts)
        attributes = attributes_from(parts["attributes"])
        self._coefficients = estimates_from(parts["estimates"], attributes)
        self._trait_terms = list(parts["trait_terms"])
        self._missing = "raise" if parts["refuses_missing_values"] else "drop"
        self._response = str(parts["response"])
        self._residual_variance = float(parts["residual_variance"])
        self._is_better_than_chance = bool(parts["is_better_than_chance"])
        self._tests_of_terms = checked_table(parts["term_tests"], len(attributes.terms))
        self._line = None
        if parts["answer_units"] is not None:
            units = parts["answer_units"]
            self._line = Line(origin=float(units["origin"]), unit=float(units["unit"]))

        without_intercept = self._coefficients.values[:-1]
        self.params = pd.Series(without_intercept, attributes.index, name="part-worth", copy=True)
        self.part_worths = checked_table(parts["part_worths"])
        self.importance = checked_series(parts["importance"])
        if parts["response_scores"] is not None:
            self.response_scores = checked_table(parts["response_scores"])
        self.scale = str(parts["scale"])
        self.nobs = checked_statistic(parts["nobs"])
        self.rsquared = float(parts["rsquared"])

    def predict(self, new: Data = None, *, units: str = "scores") -> pd.Series:
        """Return the utility of new profiles, as `ConjointResults.predict` does."""
        check_units(units, self._line is not None)
        if new is None:
            raise no_rows_error()
        if is_dask(new):
            utility = map_rows(new, prediction.utilities_of, self._coefficients, self._missing)
        else:
            utility = prediction.utilities_of(new, self._coefficients, self._missing)
        if units == "scores" or self._line is None:
            return utility
        return self._line.origin + self._line.unit * utility

    def get_prediction(self, new: Data = None) -> PredictionResults:
        """Return new profiles' utilities and errors, as `ConjointResults.get_prediction` does."""
        if new is None:
            raise no_rows_error()
        estimates = self._trusted()
        profiles = prediction.code_profiles(new, estimates.attributes, self._missing)
        return prediction.with_errors(profiles, estimates, self._residual_variance)

    # What WaldInference needs for its tests, intervals and contrasts

    @property
    def _estimates(self) -> Estimates:
        return self._coefficients

    @property
    def _terms_without_worth(self) -> list[str]:
        return self._trait_terms

    def _trusted(self) -> Estimates:
        if not self._is_better_than_chance:
            warn(
                "no-better-than-chance",
                inference.NO_BETTER_THAN_CHANCE,
                place=[self._response],
                category=DesignWarning,
            )
        return self._coefficients

    def _pairwise(
        self, term_name: str, method: str | Sequence[str], alpha: float
    ) -> MultiCompResult:
        inference.check_has_tests(withheld=not self._is_better_than_chance)
        unit = 1.0 if self._line is None else self._line.unit
        compared = levels_of_term(self._estimates.attributes, term_name)
        return pairwise_tests(self._estimates, compared, method=method, alpha=alpha, unit=unit)

    def _contrast(self, given: Any) -> Contrast:
        inference.check_has_tests(withheld=not self._is_better_than_chance)
        return super()._contrast(given)

    def _term_tests(self) -> pd.DataFrame:
        return self._tests_of_terms.copy()

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        return prediction.table_along_line(coded, self._line, alpha)
