"""Whole variables and the axes: their correlations, their correlation ratios, and their scores."""

from collections.abc import Collection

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
from .design import supplementary_tests
from .fit import MCAFit
from .individuals import standard_scores
from .interpretation import discrimination, sum_by_term, supplementary_discrimination

_TEST_COLUMNS = ["statistic", "df_num", "df_denom", "pvalue"]
_LEAST_UNEXPLAINED = 1e-16  # so that a perfect link has a huge F, and no division by zero
_TIE_DECIMALS = 12  # variables that differ only by rounding keep their order


def loadings(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the correlations of the linear and the scored ordinal variables with the axes.

    Each is the sum over the variable's categories of share × score × principal coordinate.
    """
    burt = fit.burt
    is_restricted = data.categories.is_restricted[burt.active]
    share_times_score = burt.subspace.entry * np.sqrt(burt.shares[burt.active])
    products = fit.categories.principal[is_restricted] * share_times_score[is_restricted, None]
    return sum_by_term(products).rename_axis("variable")


def supplementary_correlations(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the correlations of the supplementary numeric variables with the axes.

    An individual's score is a weighted mean over their categories. So its covariance with a number
    follows from that number's sum in each category, and the rows are not needed.
    """
    names = pd.Index([term.name for term in data.plan.numeric], name="variable")
    moments = data.moments
    if moments is None:
        return with_dimensions(np.empty((0, fit.n_dims)), names)

    weights = data.column_weights
    by_level = moments.standardized_products(data.categories.number_levels)
    sums = weights.of_active[:, None] * data.categories.gather(by_level)[weights.active]
    n_individuals = data.burt.total / weights.total**2  # each by the share that they answer
    covariances = sums.T @ fit.standard / (weights.total * n_individuals * fit.singular_values)
    # With its gaps at the mean, a standardized number's variance is the share that is present.
    deviations = np.sqrt(moments.weight / n_individuals)
    every_number = covariances / deviations[:, None]
    return with_dimensions(every_number[data.n_linear :], names)


def correlations(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the correlations of the active variables, and then of the supplementary ones."""
    supplementary = supplementary_correlations(data, fit)
    if not data.is_restricted:
        return supplementary
    tables = [loadings(data, fit)]
    if len(supplementary):  # an empty table would change the type of the labels
        tables.append(supplementary)
    return pd.concat(tables)


def quantifications(data: MCAData, fit: MCAFit) -> pd.Series:
    """Return the scores of each ordinal question, and the line that standardizes each number."""
    burt = fit.burt
    term_of_active = data.categories.term[burt.active]
    scores: dict[tuple[str, object], float] = {}
    number = 0
    for t, question in enumerate(data.questions):
        if question.linear and data.moments is not None:
            slope = 1 / data.moments.deviation[number]
            scores[question.name, "intercept"] = -slope * data.moments.mean[number]
            scores[question.name, "slope"] = slope
            number += 1
        elif data.plan.terms[t].factors[0].is_ordinal:
            is_answer = term_of_active == t
            mass = burt.active_mass[is_answer]
            of_answers = burt.subspace.entry[is_answer] / np.sqrt(mass / mass.sum())
            scores.update(zip(fit.index[burt.active[is_answer]], of_answers, strict=True))
    index = pair_index(list(scores))
    return pd.Series(list(scores.values()), index=index, dtype=float, name="score")


def describe_variables(
    data: MCAData, fit: MCAFit, dim: int, derived: Collection[str]
) -> pd.DataFrame:
    """Rank every variable by the share of an axis that it explains, and test those that it can.

    `derived` names the supplementary terms that were cut from the axes.
    """
    active_ratios = discrimination(fit)[dim]
    active_correlations = loadings(data, fit)[dim].reindex(active_ratios.index)
    categorical_ratios = supplementary_discrimination(data, fit)[dim]
    numeric_correlations = supplementary_correlations(data, fit)[dim]

    supplementary_ratios = np.concatenate([categorical_ratios, numeric_correlations**2])
    no_correlations = np.full(len(categorical_ratios), np.nan)
    names = [*active_ratios.index, *categorical_ratios.index, *numeric_correlations.index]
    columns = {
        "role": ["active"] * len(active_ratios) + ["supplementary"] * len(supplementary_ratios),
        "eta2": [*active_ratios, *supplementary_ratios],
        "correlation": [*active_correlations, *no_correlations, *numeric_correlations],
    }
    table = pd.DataFrame(columns, pd.Index(names, name="variable"))

    untested = np.full((len(active_ratios), len(_TEST_COLUMNS)), np.nan)
    table[_TEST_COLUMNS] = np.vstack([untested, _f_tests(data, fit, dim, supplementary_ratios)])
    table.loc[table.index.isin(derived), _TEST_COLUMNS] = np.nan
    largest_first = np.argsort(-table["eta2"].to_numpy().round(_TIE_DECIMALS), kind="stable")
    return table.iloc[largest_first]


def _f_tests(data: MCAData, fit: MCAFit, dim: int, eta2: Array) -> Array:
    """Test each supplementary variable for a link with an axis: a row of `_TEST_COLUMNS` each."""
    n_categories = np.bincount(data.categories.term)[data.n_questions :]
    df_num = np.append(n_categories - 1.0, np.ones(len(data.plan.numeric)))
    if data.sampling.is_complex and len(df_num):
        statistic, df_num, df_denom = np.array(supplementary_tests(data, fit, dim), dtype=float).T
    elif data.weighted_rows is None or not len(df_num):
        df_denom = data.sampling.effective_n - df_num - 1
        unexplained = np.maximum(1 - eta2, _LEAST_UNEXPLAINED)
        statistic = eta2 * reciprocal(df_num) * df_denom / unexplained
    else:
        df_denom = data.sampling.n_units - df_num - 1
        statistic = _score_statistics(data.with_weighted_rows(), fit, dim) * reciprocal(df_num)
    pvalues = scipy.special.fdtrc(df_num, df_denom, statistic)
    tests = np.column_stack([statistic, df_num, df_denom, pvalues])

    terms = data.plan.supplementary + data.plan.numeric
    shaped_axes = np.array([data.shaped_axes(term) for term in terms], dtype=bool)
    tests[shaped_axes | (df_num < 1) | (df_denom < 1)] = np.nan
    return tests


def _score_statistics(data: MCAData, fit: MCAFit, dim: int) -> Array:
    """Return each supplementary variable's score statistic, U'V⁻U, with each row as a unit.

    U sums the weighted products of the centred variable and scores, and V their squares. Unlike
    Wald's statistic, it does not need a small category to estimate its own spread.
    """
    rows = data.rows
    weights = data.sampling.weights_or_ones
    scores = standard_scores(data, fit)[dim].to_numpy()
    residuals = weights * (scores - weights @ scores / weights.sum())

    statistics = []
    for t in range(data.n_questions, len(data.terms)):
        _, category_of_level = np.unique(data.categories.of_level[t], return_inverse=True)
        statistics.append(
            _score_of_categories(category_of_level[rows.codes[t]], weights, residuals)
        )
    if rows.numbers is not None:
        for values in rows.numbers.T[data.n_linear :]:
            statistics.append(_score_of_number(values, weights, residuals))
    return np.array(statistics)


def _score_of_categories(category: Array, weights: Array, residuals: Array) -> float:
    shares = np.bincount(category, weights / weights.sum())
    sums = np.bincount(category, residuals)
    squares = np.bincount(category, residuals**2)
    # This is the sum of e² (z - p)(z - p)' over the rows, for residuals e and dummies z.
    covariance = (
        np.diag(squares)
        - np.outer(squares, shares)
        - np.outer(shares, squares)
        + squares.sum() * np.outer(shares, shares)
    )
    # The sums add up to 0, so the first says nothing new.
    solution = np.linalg.lstsq(covariance[1:, 1:], sums[1:], rcond=None)[0]
    return sums[1:] @ solution


def _score_of_number(values: Array, weights: Array, residuals: Array) -> float:
    mean = np.nansum(weights * values) / (weights @ ~np.isnan(values))
    products = residuals * np.nan_to_num(values - mean)
    return products.sum() ** 2 / (products @ products)


def warn_of_weakened_correlations(data: MCAData) -> None:
    """Warn that the mean, in place of a supplementary number's gaps, weakens its correlations."""
    if data.moments is None:
        return
    counts = data.moments.n_missing[data.n_linear :]
    for term, n_missing in zip(data.plan.numeric, counts, strict=True):
        if not n_missing:
            continue
        share_present = 1 - n_missing / data.sampling.n_rows
        warn(
            "correlation-weakened-by-gaps",
            f"{show(term.name)} is missing in {plural(n_missing, 'row')}, where its mean stands "
            f"in. Among those who answered, its correlation is about {share_present**-0.5:.2f} "
            "times as large as the one shown.",
            place=[term.name],
        )
