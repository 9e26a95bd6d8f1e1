"""The covariance of the part-worths, and the test of association, with or without clusters."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...common.coefficients import coefficient_table
from ...linalg import standardize
from .fit import Fit
from .study import Study

PERFECT = 1 - 1e-10


@dataclass(frozen=True)
class Test:
    """A test that the response is unrelated to the attributes."""

    name: str
    statistic: float
    df: tuple[float, ...]
    pvalue: float
    method: str


def _by_respondent(study: Study, values: Array) -> Array:
    """Sum each row's value times its centred indicators, within respondents: levels × people."""
    rows = study.rows
    assert rows.groups is not None
    values = values * rows.weights_or_ones / study.sample.total
    sums = study.indicator.cross(rows.groups, rows.respondents[-1] + 1, values)
    return (sums - np.outer(study.design.mass, np.bincount(rows.groups, values)))[
        :, rows.respondents
    ]


def covariance(study: Study, fit: Fit) -> Array:
    """Return the least-squares covariance of the part-worths, taking the scores as known."""
    design, n, rsquared = study.design, study.sample.n, fit.rsquared
    if study.n_groups:
        n, g = study.sample.nobs, study.n_groups
    spare = n - 1 - design.rank
    if spare < 1e-9:
        return np.full(design.joint.shape, np.nan)
    if rsquared > PERFECT:
        result = np.zeros(design.joint.shape)
    elif study.n_groups:
        residuals = fit.scores[study.rows.codes[-1], 0] - study.indicator.dot(fit.params)
        influence = design.part_worths(_by_respondent(study, residuals))
        result = influence @ influence.T * g / (g - 1) * (n - 1) / spare
    else:
        result = (
            design.part_worths(design.part_worths(design.covariance).T) * (1 - rsquared) / spare
        )
    result[np.abs(result) < 1e-22] = 0
    return np.where(np.outer(design.identified, design.identified), result, np.nan)


@dataclass(frozen=True)
class Errors:
    """The covariance of the part-worths, and the degrees of freedom of their t tests."""

    params: pd.Series
    covariance: Array
    df: float

    @classmethod
    def of(cls, study: Study, fit: Fit) -> Self:
        df = study.n_groups - 1 if study.n_groups else study.df_resid
        return cls(pd.Series(fit.params, study.design.index), covariance(study, fit), df)

    def table(self, alpha: float = 0.05) -> pd.DataFrame:
        bse = pd.Series(np.sqrt(np.abs(self.covariance.diagonal())))
        return coefficient_table(self.params, bse, self.df, alpha)


def association(study: Study, scale: str) -> Test:
    """Test with scores that are fixed in advance, since fitted ones would overstate the fit."""
    design, mass, n = study.design, study.mass, study.sample.n
    if scale == "nominal":
        # Orthonormal contrasts between the categories: any set gives the same statistic.
        root = np.sqrt(mass)[:, None]
        scores = np.linalg.qr(root, mode="complete")[0][:, 1:] / root
        what = "Pillai's trace"
    elif scale == "ordinal":
        order, mid_ranks = study.response.worst_to_best, np.empty(len(mass))
        mid_ranks[order] = np.cumsum(mass[order]) - mass[order] / 2
        scores, what = standardize(mid_ranks, mass)[:, None], "the answers' mid-ranks"
    else:
        scores, what = standardize(study.response.values, mass)[:, None], "the answers"
    if study.n_groups:
        return _clustered(study, scores, what)
    trace = float(((design.whitener @ study.cross @ scores) ** 2).sum())
    df = design.rank * scores.shape[1]
    if scale == "metric":
        spare = n - 1 - df
        odds = np.inf if trace > PERFECT else trace / (1 - trace)
        f = odds * spare / df if spare > 0 else np.nan
        return Test(
            "F", f, (df, spare), scipy.special.fdtrc(df, spare, f), "the F test of least squares"
        )
    method = (
        "the score test for a categorical response, n times Pillai's trace; "
        "with one attribute it is Pearson's"
        if scale == "nominal"
        else f"n times the R-squared of {what}, as in the Kruskal-Wallis test"
    )
    return Test("Chi-square", n * trace, (df,), scipy.special.chdtrc(df, n * trace), method)


def _clustered(study: Study, scores: Array, what: str) -> Test:
    """Refer the trace to its variation between respondents, as Rao and Scott do.

    Unlike a Wald test, this needs no more respondents than the model has degrees of freedom.
    """
    answers, g = study.rows.codes[-1], study.n_groups
    parts = np.vstack([study.design.whitener @ _by_respondent(study, s[answers]) for s in scores.T])
    total = parts.sum(axis=1)
    centred = parts - total[:, None] / g
    gram = centred @ centred.T if len(centred) < g else centred.T @ centred
    method = f"Rao and Scott's F test of {what}, with respondents as the independent units"
    if gram.trace() < 1e-24:
        return Test(
            "F", np.nan, (1, g - 1), np.nan, "undefined, since the respondents do not differ"
        )
    f, df = total @ total / (gram.trace() * g / (g - 1)), gram.trace() ** 2 / (gram**2).sum()
    return Test("F", f, (df, df * (g - 1)), scipy.special.fdtrc(df, df * (g - 1), f), method)
