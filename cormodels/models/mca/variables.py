"""Whole variables and the axes: their correlations, their correlation ratios, and their scores."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...formula import pair_index
from ...linalg import reciprocal
from ...notices import warn
from ...phrasing import plural, show
from ...results.dimensions import with_dimensions
from .data import MCAData
from .fit import MCAFit
from .individuals import Scorer
from .interpretation import discrimination, supplementary_discrimination


def loadings(survey: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the correlations of the linear and the scored ordinal variables with the axes."""
    own = survey.categories.is_restricted[fit.burt.active]
    scale = fit.burt.u.unit * np.sqrt(survey.n_terms * fit.burt.c)
    parts = fit.categories.principal[own] * scale[own, None]
    return parts.groupby(level="term", sort=False).sum().rename_axis("variable")


def supplementary_correlations(survey: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the correlations of the supplementary numeric variables with the axes."""
    moments, q = survey.moments, survey.n_terms
    names = pd.Index([term.name for term in survey.plan.numeric], name="variable")
    if moments is None:
        return with_dimensions(np.empty((0, fit.n_dims)), names)
    total, first = survey.burt.total / q**2, len(survey.plan.summed)
    sums = survey.categories.gather(moments.standardized_products(survey.categories.number_levels))
    covariances = sums[survey.burt.active].T @ fit.standard / (q * total * np.sqrt(fit.values))
    return with_dimensions((covariances / np.sqrt(moments.weight / total)[:, None])[first:], names)


def correlations(survey: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return both, the active ones first."""
    extra = supplementary_correlations(survey, fit)
    if not survey.is_restricted:
        return extra
    return pd.concat([loadings(survey, fit), *[extra] * bool(len(extra))])


def quantifications(survey: MCAData, fit: MCAFit) -> pd.Series:
    """Return the scores of each ordinal question, and the line that standardizes each number."""
    scores, term = dict[tuple[str, object], float](), survey.categories.term[fit.burt.active]
    moments, numbers = survey.moments, iter(range(len(survey.plan.summed)))
    for t, levels in enumerate(survey.terms[: survey.n_terms]):
        if levels.linear and moments:
            slope = 1 / moments.deviation[j := next(numbers)]
            scores |= {
                (levels.name, "intercept"): -slope * moments.mean[j],
                (levels.name, "slope"): slope,
            }
        elif survey.plan.terms[t].factors[0].is_ordinal:
            mass = fit.burt.c[term == t]
            own = fit.burt.u.unit[term == t] / np.sqrt(mass / mass.sum())
            scores |= dict(zip(fit.index[fit.burt.active[term == t]], own, strict=True))
    return pd.Series(list(scores.values()), pair_index(list(scores)), float, "score")


def describe_variables(survey: MCAData, fit: MCAFit, dim: int) -> pd.DataFrame:
    """Rank every variable by the share of an axis that it explains, and test those that it can."""
    own, extra = loadings(survey, fit)[dim], supplementary_correlations(survey, fit)[dim]
    active = discrimination(fit, survey.n_terms)[dim]
    ratios = supplementary_discrimination(survey, fit)[dim]
    table = pd.DataFrame(
        {
            "role": ["active"] * len(active) + ["supplementary"] * (len(ratios) + len(extra)),
            "eta2": [*active, *ratios, *extra**2],
            "correlation": [*own.reindex(active.index), *ratios * np.nan, *extra],
        },
        pd.Index([*active.index, *ratios.index, *extra.index], name="variable"),
    )
    plan, eta2 = survey.plan, table["eta2"].to_numpy()[len(active) :]
    df = np.append(np.bincount(survey.categories.term)[len(active) :] - 1.0, np.ones(len(extra)))
    if survey.sampled is None or not len(df):
        left = survey.sampling.effective_n - df - 1
        statistic = eta2 * reciprocal(df) * left / np.maximum(1 - eta2, 1e-16)
    else:
        statistic, left = (
            _linearised(survey, fit, dim) * reciprocal(df),
            survey.sampling.n_units - df - 1,
        )
    made_axes = list(map(survey.shaped_axes, plan.supplementary + plan.numeric))
    tests = np.column_stack([statistic, df, left, scipy.special.fdtrc(df, left, statistic)])
    tests[np.array(made_axes, bool) | (df < 1) | (left < 1)] = np.nan
    table[["statistic", "df_num", "df_denom", "pvalue"]] = np.vstack(
        [np.full((len(active), 4), np.nan), tests]
    )
    return table.iloc[np.argsort(-table["eta2"].to_numpy().round(12), kind="stable")]


def warn_of_gaps(survey: MCAData) -> None:
    """Warn that the mean, in place of a supplementary number's gaps, weakens its correlations."""
    counts = survey.moments.n_missing[len(survey.plan.summed) :] if survey.moments else ()
    for term, count in zip(survey.plan.numeric, counts, strict=True):
        if count:
            warn(
                "UNCODED",
                f"{show(term.name)} is missing in {plural(count, 'row')}, where its mean stands "
                "in. Among those who answered, its correlation is about "
                f"{(1 - count / survey.sampling.n_rows) ** -0.5:.2f} times as large.",
            )


def _linearised(survey: MCAData, fit: MCAFit, dim: int) -> Array:
    """Return each supplementary variable's score statistic, U'V⁻U, with each row as a unit.

    U sums the weighted products of the centred variable and scores, and V their squares. Unlike
    Wald's statistic, it does not need a small category to estimate its own spread.
    """
    survey = replace(survey, kept=survey.sampled)
    rows, found = survey.rows, []
    x, w = Scorer.of(survey, fit).fitted().standard[dim].to_numpy(), survey.sampling.weights_or_ones
    e = w * (x - w @ x / w.sum())
    for t in range(survey.n_terms, len(survey.terms)):
        member = np.unique(survey.categories.of_level[t], return_inverse=True)[1][rows.codes[t]]
        p, u, d = (np.bincount(member, v) for v in (w / w.sum(), e, e**2))
        v = np.diag(d) - np.outer(d, p) - np.outer(p, d) + d.sum() * np.outer(p, p)
        found.append(u[1:] @ np.linalg.lstsq(v[1:, 1:], u[1:], rcond=None)[0])
    for values in rows.numbers.T[len(survey.plan.summed) :] if rows.numbers is not None else ():
        parts = e * np.nan_to_num(values - np.nansum(w * values) / (w @ ~np.isnan(values)))
        found.append(parts.sum() ** 2 / (parts @ parts))
    return np.array(found)
