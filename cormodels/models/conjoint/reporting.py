"""A fit in the units of its answers: utilities, and marginal means."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import category_index
from ...inference.tests import coefficient_table
from ...partworths.estimates import INTERCEPT, Estimates
from .data import ConjointData
from .fit import ConjointFit
from .units import blocks


def answer_numbers(study: ConjointData, fit: ConjointFit) -> Array:
    """Return each answer's number; or its score, if the answers have no order."""
    numbers = study.response.numbers
    return fit.scores[:, 0] if numbers is None or np.isnan(numbers).any() else numbers


def is_affine(study: ConjointData, fit: ConjointFit) -> bool:
    """Whether the scores are the answers' numbers, but for their origin and unit."""
    return fit.scale == "metric" or len(study.mass) == 2


def origin_and_unit(study: ConjointData, fit: ConjointFit) -> tuple[float, float]:
    """Return the line from the scores to the answers' numbers."""
    numbers = answer_numbers(study, fit)
    return float(study.mass @ numbers), float(study.mass @ (numbers * fit.scores[:, 0]))


def utilities(
    study: ConjointData, fit: ConjointFit, coded: Estimates, alpha: float
) -> pd.DataFrame:
    """Tabulate coded estimates, the intercept first, in the answers' units where those apply."""
    if is_affine(study, fit):
        origin, unit = origin_and_unit(study, fit)
        values = coded.values * unit + origin * (
            np.arange(len(coded.values)) == len(coded.values) - 1
        )
        coded = replace(coded, values=values + 0.0, covariance=coded.covariance * unit**2)
    table = coded.table(alpha, INTERCEPT)
    return table.iloc[np.roll(np.arange(len(table)), 1)]


def marginal_means(study: ConjointData, fit: ConjointFit, alpha: float) -> pd.DataFrame:
    """Tabulate each level's mean answer, with errors by respondent, by weighted row, or plain."""
    design, y = study.design, answer_numbers(study, fit)
    terms = [*design.terms, *(m for m in design.margin_terms if m.name not in design.names)]
    summing = np.vstack([np.eye(len(design.mass)), design.summing(terms[len(design.terms) :])])
    table = summing @ study.cross
    mass = table.sum(axis=1)
    means = table @ y / mass
    if not study.sampling.is_simple:
        n_units = study.sampling.n_units
        squares = np.zeros(len(mass))
        for block in blocks(study):
            sums, counts = (
                summing
                @ block.indicator.cross(block.unit, block.unit.max() + 1, own * block.weights)
                for own in (y[block.answers], 1)
            )
            squares += ((sums - means[:, None] * counts) ** 2).sum(axis=1)
        variances, df = (
            squares / mass**2 * n_units / (n_units - 1),
            np.full(len(mass), n_units - 1.0),
        )
    else:
        df = mass * study.sampling.effective_n - 1
        df = np.where(df > 1e-9, df, np.nan)
        variances = (table * (y - means[:, None]) ** 2).sum(axis=1) / mass / df
    found = coefficient_table(
        pd.Series(means, category_index(terms)), pd.Series(np.sqrt(variances)), df, alpha
    )
    return found.drop(columns=["t", "P>|t|"])
