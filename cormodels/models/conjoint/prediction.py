"""What a fit says of profiles and of levels: as utilities, and in the units of its answers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...formula import category_index
from ...individual import Line
from ...inference.tests import coefficient_table
from ...linalg import ZERO
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.estimates import INTERCEPT, Estimates
from ...partworths.profiles import Profiles
from ...phrasing import plural
from ...tables.coding import code_new, usable_rows
from .data import ConjointData, UnitBatch, influences_of_units
from .fit import ConjointFit
from .inference import NO_DEGREES_OF_FREEDOM, estimates

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.regression.linear_model import PredictionResults

# The utilities of profiles. The rows come first in each signature, as Dask passes them.


def code_profiles(new: Data, attributes: Attributes, missing: str) -> Profiles:
    """Code new profiles, of which incomplete ones get no prediction."""
    profiles = attributes.code(new, complete=False)
    n_incomplete = np.isnan(profiles.values).any(axis=1).sum()
    if n_incomplete:
        cause = (
            f"No prediction can be made for {plural(n_incomplete, 'row')} with missing values, "
            "since a utility needs a level of every attribute."
        )
        mend = "Fill them in, or remove those rows from the new data."
        if missing == "raise":
            raise ValueError(f"{cause} {mend}")
        warn("incomplete-new-rows", f"{cause} Such a row gets NaN.", mend=mend)
    return profiles


def utilities_of(new: Data, coefficients: Estimates, missing: str) -> pd.Series:
    """Sum each profile's part-worths; NaN where the data do not determine the sum."""
    return coefficients.utilities_of(code_profiles(new, coefficients.attributes, missing))


def predict(new: Data, data: ConjointData, fit: ConjointFit) -> pd.Series:
    """Return the `utilities_of` profiles under a fit."""
    return utilities_of(new, estimates(data, fit), data.plan.missing)


def with_errors(
    profiles: Profiles, coefficients: Estimates, residual_variance: float
) -> PredictionResults:
    """Return the utilities of profiles with their errors, as statsmodels does."""
    from statsmodels.regression.linear_model import PredictionResults

    utility = coefficients.utilities_of(profiles).to_numpy()
    variance = np.where(np.isfinite(utility), coefficients.variance_of(profiles), np.nan)
    return PredictionResults(
        utility,
        variance,
        var_resid=residual_variance,
        df=coefficients.df,
        dist="t",
        row_labels=profiles.index,
    )


def fitted_values(chunk: pd.DataFrame | None, data: ConjointData, fit: ConjointFit) -> pd.Series:
    """Return the utilities of the rows that were used: of one chunk, or of all that were kept."""
    if chunk is None:
        return pd.Series(data.indicator.dot(fit.params), data.rows.index, name="utility")
    return predict(usable_rows(data.plan, chunk), data, fit)


def residuals(chunk: pd.DataFrame | None, data: ConjointData, fit: ConjointFit) -> pd.Series:
    """Return the scored answers less `fitted_values`."""
    if chunk is None:
        answers = data.answer_of_row
        utility = fitted_values(None, data, fit)
    else:
        chunk = usable_rows(data.plan, chunk)
        answers = code_new(data.plan.responses, [data.response.levels], chunk)[0]
        utility = predict(chunk, data, fit)
    return (fit.scores[answers, 0] - utility).rename("residual")


# The units of the answers


def answer_numbers(data: ConjointData, fit: ConjointFit) -> Array:
    """Return each answer's number; or its score, if the answers have no order."""
    numbers = data.response.numbers
    if numbers is None or np.isnan(numbers).any():
        return fit.scores[:, 0]
    return numbers


def line_to_answers(data: ConjointData, fit: ConjointFit) -> Line:
    """Regress the answers' numbers on their scores, which have mean 0 and variance 1."""
    numbers = answer_numbers(data, fit)
    mean = data.answer_mass @ numbers
    slope = data.answer_mass @ (numbers * fit.scores[:, 0])
    return Line(origin=float(mean), unit=float(slope))


def utilities_table(
    data: ConjointData, fit: ConjointFit, coded: Estimates, alpha: float
) -> pd.DataFrame:
    """Tabulate coded estimates, the intercept first, in the answers' units where those apply."""
    line = line_to_answers(data, fit) if fit.is_affine else None
    return table_along_line(coded, line, alpha)


def table_along_line(coded: Estimates, line: Line | None, alpha: float) -> pd.DataFrame:
    """Tabulate coded estimates, the intercept first, in the units that any line leads to."""
    if line is not None:
        values = coded.values * line.unit + 0.0  # which turns -0.0 into 0.0
        values[-1] += line.origin
        coded = replace(coded, values=values, covariance=coded.covariance * line.unit**2)
    table = coded.table(alpha, intercept_label=INTERCEPT)
    last_row_first = np.roll(np.arange(len(table)), 1)
    return table.iloc[last_row_first]


def marginal_means(data: ConjointData, fit: ConjointFit, alpha: float) -> pd.DataFrame:
    """Tabulate each level's mean answer, with errors that follow the sampling."""
    design = data.design
    margins = data.extra_margins
    summing = np.vstack([np.eye(len(design.mass)), design.summing(margins)])
    table = summing @ data.cross  # the levels, and then those of the margins, by the answers
    mass = table.sum(axis=1)
    numbers = answer_numbers(data, fit)
    means = table @ numbers / mass

    if data.sampling.is_simple:
        df = mass * data.sampling.effective_n - 1
        df = np.where(df > NO_DEGREES_OF_FREEDOM, df, np.nan)
        variances = (table * (numbers - means[:, None]) ** 2).sum(axis=1) / mass / df
    else:  # the linearised variance of a ratio
        df = np.full(len(mass), float(data.sampling.df))
        unit_residuals = partial(_unit_residuals, summing=summing, numbers=numbers, means=means)
        squares = sum((block**2).sum(axis=0) for block in influences_of_units(data, unit_residuals))
        variances = squares / mass**2 * data.sampling.small_sample_factor
        if data.sampling.is_complex:
            # A level that lies in one PSU has nothing to differ from, and its 0 is no error.
            variances[variances < ZERO * np.ptp(numbers) ** 2] = np.nan

    labelled_means = pd.Series(means, category_index([*design.terms, *margins]))
    with_tests = coefficient_table(labelled_means, pd.Series(np.sqrt(variances)), df, alpha)
    return with_tests.drop(columns=["t", "P>|t|"])  # nobody asks whether a mean rating is 0


def _unit_residuals(batch: UnitBatch, *, summing: Array, numbers: Array, means: Array) -> Array:
    """Total each unit's deviations from each level's mean: units by levels."""
    n_units = batch.unit.max() + 1
    weighted_numbers = numbers[batch.answers] * batch.weights
    totals = summing @ batch.indicator.cross(batch.unit, n_units, weighted_numbers)
    weights = summing @ batch.indicator.cross(batch.unit, n_units, batch.weights)
    return (totals - means[:, None] * weights).T
