"""The test of association, and the covariance of the part-worths.

Free scores are fitted to the same data as the part-worths. So the test does not use them, and the
covariance includes their uncertainty. docs/methods.md gives both in words.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...formula import Levels
from ...inference.regression import rao_scott_by_design
from ...inference.tests import LEVEL, Test, pillai, rao_scott
from ...linalg import leading_svd, root_of_gram, standardize, start_vectors
from ...partworths.design import Design
from ...partworths.estimates import Contrast, Estimates, term_tests, wald_f_test
from ...validation import as_list
from .data import ConjointData, UnitBatch, influences_of_units
from .diagnostics import METRIC_SCALE, SAME_SCORE
from .fit import ConjointFit

# Allowances for rounding.
PERFECT_RSQUARED = 1 - 1e-10
NO_DEGREES_OF_FREEDOM = 1e-9  # weights can make degrees of freedom fractional
_SAME_EIGENVALUE = 1e-8
_NO_COVARIANCE = 1e-22

NO_BETTER_THAN_CHANCE = (
    "Dimension 1 is no better than chance, by the test of association. Its scores may only fit "
    "noise, so the t values, p-values and intervals are withheld."
)


# The test of association


def association_tests(data: ConjointData, scale: str, n_dims: int) -> list[Test]:
    """Test, for each dimension, that it and all the later ones are zero."""
    scores = _scores_chosen_in_advance(data, scale)
    whitened = data.design.whitener @ data.cross @ scores
    if data.needs_sandwich:
        return _rao_scott_tests(data, scores, whitened, n_dims)

    squared_correlations = np.linalg.svd(whitened, full_matrices=False)[1] ** 2
    tests = []
    for k in range(n_dims):
        trace = squared_correlations[k:].sum()
        df_levels = data.design.rank - k
        df_answers = scores.shape[1] - k
        if _is_one_table(data, scale):
            tests.append(Test(data.sampling.effective_n * trace, df_levels * df_answers))
        else:
            tests.append(pillai(trace, df_levels, df_answers, data.df_resid))
    return tests


def _scores_chosen_in_advance(data: ConjointData, scale: str) -> Array:
    """Return the scores to test, answers by columns. Fitted ones would overstate the fit."""
    mass = data.answer_mass
    if scale == "nominal":  # orthonormal contrasts: any set gives the same statistic
        root_mass = np.sqrt(mass)[:, None]
        basis, _ = np.linalg.qr(root_mass, mode="complete")
        return basis[:, 1:] / root_mass
    values = data.response.values
    if scale == "ordinal":
        values = _mid_ranks(values, mass)
    return standardize(values, mass)[:, None]


def _mid_ranks(values: Array, mass: Array) -> Array:
    """Return the share of the observations below each answer, plus half of its own."""
    order = np.argsort(values, kind="stable")
    ranks = np.empty(len(mass))
    ranks[order] = np.cumsum(mass[order]) - mass[order] / 2
    return ranks


def _rao_scott_tests(data: ConjointData, scores: Array, whitened: Array, n_dims: int) -> list[Test]:
    """Refer the same sums of squares to their variation between the independent units."""
    design = data.design
    n_scores = scores.shape[1]
    left, correlations, right = np.linalg.svd(whitened)
    level_axes = left.T @ design.whitener
    canonical_scores = scores @ right.T

    def contributions(batch: UnitBatch) -> Array:
        """Return what each unit adds to each covariance of a level axis with a score."""
        by_score = []
        for column in canonical_scores.T:
            by_score.append((level_axes @ batch.covariances(column[batch.answers], design.mass)).T)
        return np.stack(by_score, axis=2).reshape(-1, len(level_axes) * n_scores)

    sampling = data.sampling
    blocks = influences_of_units(data, contributions, n_scores)
    matrices = (block.reshape(len(block), -1, n_scores) for block in blocks)
    ranks = (design.rank, n_scores)
    diagonal = correlations[: min(ranks)]
    if sampling.is_complex:
        return rao_scott_by_design(matrices, diagonal, ranks=ranks, df=sampling.df, n_tests=n_dims)
    return rao_scott(matrices, diagonal, ranks=ranks, n_units=sampling.n_units, n_tests=n_dims)


def _is_one_table(data: ConjointData, scale: str) -> bool:
    """Whether the fit is of a plain two-way table, whose test is Pearson's."""
    return scale == "nominal" and len(data.design.terms) == 1


def name_of_test(data: ConjointData, scale: str) -> str:
    """Name the test of association, for the summary."""
    subjects = {
        "nominal": "Pillai's trace",
        "ordinal": "the answers' mid-ranks",
        "metric": "the answers",
    }
    if data.sampling.is_complex:
        return f"Rao and Scott's F test of {subjects[scale]}, under the sampling design"
    if data.needs_sandwich:
        units = "respondents" if data.sampling.n_respondents else "rows"
        return f"Rao and Scott's F test of {subjects[scale]}, with {units} as the independent units"
    if _is_one_table(data, scale):
        return "Pearson's chi-square"
    if scale == "metric":
        return "the F test of least squares"
    return f"the F test of {subjects[scale]}"


# The covariance of the part-worths


@dataclass(frozen=True, kw_only=True)
class PartWorthErrors:
    """The sampling errors of dimension 1.

    Attributes
    ----------
    params : ndarray, (n_levels,)
        The part-worths.
    covariance : ndarray, (n_levels + 1, n_levels + 1)
        Of the part-worths and, last, of the mean score. NaN if the data do not determine it.
    identified : ndarray of bool, (n_levels,)
        Whether a level's part-worth can be told from those of the other terms.
    df : float
        The degrees of freedom of t.
    residual_variance : float
        Of one scored answer about its utility.
    includes_scores : bool
        Whether the covariance includes the uncertainty of the scores.
    withheld : bool
        Whether tests and intervals would mislead, because the scores may only fit noise.
    adjusts_wald : bool
        Whether F tests are adjusted, as `ResidualDf` explains.
    """

    params: Array
    covariance: Array
    identified: Array
    df: float
    residual_variance: float
    includes_scores: bool
    withheld: bool
    adjusts_wald: bool = False

    @property
    def params_covariance(self) -> Array:
        """The covariance of the part-worths; NaN for those that are confounded."""
        both_identified = np.outer(self.identified, self.identified)
        return np.where(both_identified, self.covariance[:-1, :-1], np.nan)


@dataclass(frozen=True, kw_only=True)
class _RivalScores:
    """The other ways to score the answers, with which sampling mixes dimension 1.

    Attributes
    ----------
    scores : ndarray, (n_answers, n_rivals)
        Uncorrelated with those of dimension 1, and with each other.
    part_worths : ndarray, (n_levels, n_rivals)
        Their regressions on the levels.
    eigenvalues : ndarray, (n_rivals,)
        The R-squared of those regressions.
    df : int
        The degrees of freedom that scoring takes: one for each rival, counting also those that
        the attributes do not explain at all.
    """

    scores: Array
    part_worths: Array
    eigenvalues: Array
    df: int


def part_worth_errors(
    data: ConjointData, fit: ConjointFit, *, cov_type: str, association: Callable[[], Test]
) -> PartWorthErrors:
    """Find the errors of a fit. Free scores are trusted only if the association is.

    `association` runs that test, which can be costly and which fixed scores do not need.
    """
    includes_scores = cov_type != "conditional" and not fit.is_affine
    rivals = _rival_scores(data, fit) if includes_scores else _no_rivals(fit)
    df_resid = data.df_resid - rivals.df

    has_equal_rival = np.any(np.abs(fit.rsquared - rivals.eigenvalues) < _SAME_EIGENVALUE)
    if df_resid < NO_DEGREES_OF_FREEDOM or has_equal_rival:
        size = len(fit.params) + 1
        covariance = np.full((size, size), np.nan)
        df_resid = np.nan
    else:
        covariance = _covariance(data, fit, rivals, df_resid)
        covariance[np.abs(covariance) < _NO_COVARIANCE] = 0

    df_of_t = df_resid
    by_design = data.df_by_design
    if by_design is not None:
        df_of_t = min(df_resid, by_design.df)
    elif data.sampling.n_respondents:
        df_of_t = min(df_resid, data.sampling.n_units - 1)
    return PartWorthErrors(
        params=fit.params,
        covariance=covariance,
        identified=data.design.identified,
        df=df_of_t,
        residual_variance=(1 - fit.rsquared) * data.n_observations / df_resid,
        includes_scores=includes_scores,
        withheld=includes_scores and not is_above_chance(association()),
        adjusts_wald=by_design is not None and by_design.is_exhausted,
    )


def is_above_chance(test: Test) -> bool:
    """Whether a test is significant. One that is undefined, and so NaN, is not."""
    return bool(test.pvalue < LEVEL)


def _no_rivals(fit: ConjointFit) -> _RivalScores:
    return _RivalScores(
        scores=fit.scores[:, :0], part_worths=fit.part_worths[:, :0], eigenvalues=np.empty(0), df=0
    )


def _rival_scores(data: ConjointData, fit: ConjointFit) -> _RivalScores:
    """Return the canonical scores that are uncorrelated with the fitted ones."""
    fitted_scores = fit.scores[:, 0]
    group = _groups_of_tied_answers(fitted_scores, fit.scale)
    group_mass = np.bincount(group, data.answer_mass)
    root_mass = np.sqrt(group_mass)
    cross = np.array([np.bincount(group, row) for row in data.cross]) / root_mass

    # Take out two directions, which are orthonormal: the constant, and the fitted scores.
    score_totals = np.bincount(group, data.answer_mass * fitted_scores)
    taken = np.column_stack([group_mass, score_totals]) / root_mass[:, None]
    whitener = data.design.whitener
    left, correlations, right = leading_svd(whitener @ (cross - cross @ taken @ taken.T))
    return _RivalScores(
        scores=(right / root_mass[:, None])[group],
        part_worths=whitener.T @ left * correlations,
        eigenvalues=correlations**2,
        df=len(group_mass) - 2,
    )


def _groups_of_tied_answers(scores: Array, scale: str) -> Array:
    """Number the answers, giving one number to those that an ordinal fit has tied.

    They stay tied under small changes in the data, so their scores vary as one.
    """
    group = np.arange(len(scores))
    if scale == "ordinal":
        order = np.argsort(scores)
        steps = np.diff(scores[order], prepend=scores.min())
        group[order] = np.cumsum(steps > SAME_SCORE)
    return group


def _covariance(
    data: ConjointData, fit: ConjointFit, rivals: _RivalScores, df_resid: float
) -> Array:
    """Return the covariance of the part-worths and the mean score."""
    sampling = data.sampling
    if fit.rsquared > PERFECT_RSQUARED:
        size = len(fit.params) + 1
        return np.zeros((size, size))
    if not data.needs_sandwich:
        return _normal_theory(data.design, fit.rsquared, rivals) / df_resid

    influences = influences_of_units(data, partial(_influences, data.design, fit, rivals))
    sum_of_squares: Any = sum(block.T @ block for block in influences)
    # The small-sample factors are Stata's for respondents and HC1, and else those of R's survey.
    df_before = data.df_resid
    if data.is_hc1 or (sampling.n_respondents and not sampling.is_complex):
        df_before = data.n_observations - 1
    factor = sampling.small_sample_factor * df_before / df_resid
    return factor * sum_of_squares


def _normal_theory(design: Design, r1: float, rivals: _RivalScores) -> Array:
    """Return n times the covariance, from the counts alone.

    For the scored answers v, their residuals e and their R-squared r, sampling mixes rival k into
    dimension 1 by the mean of ``c = ((1 - r1) v1 vk - e1 ek) / (r1 - rk)``. The variance of c is
    taken as it would be if v and e were normal.
    """
    rk = rivals.eigenvalues
    variance_of_c = (1 - r1) * (r1 + rk - 2 * r1 * rk) / (r1 - rk) ** 2
    from_scoring = rivals.part_worths * variance_of_c @ rivals.part_worths.T

    root = root_of_gram(design.covariance, design.mass) @ design.inverse
    from_least_squares = (1 - r1) * (root.T @ root)
    return scipy.linalg.block_diag(from_least_squares + from_scoring, 1 - r1)


def _influences(design: Design, fit: ConjointFit, rivals: _RivalScores, batch: UnitBatch) -> Array:
    """Return what each unit adds to the part-worths and to the mean score: a row for each unit.

    The letters are those of the equation for c in `_normal_theory`.
    """
    r1 = fit.rsquared
    v1 = fit.scores[batch.answers, 0]
    e1 = v1 - batch.indicator.dot(fit.params)
    influence = design.part_worths(batch.covariances(e1, design.mass))
    for k, rk in enumerate(rivals.eigenvalues):
        part_worths = rivals.part_worths[:, k]
        vk = rivals.scores[:, k][batch.answers]
        # ek is not named, so that its rows are freed at once.
        c = ((1 - r1) * v1 * vk - e1 * (vk - batch.indicator.dot(part_worths))) / (r1 - rk)
        influence += np.outer(part_worths, batch.totals(c))
    return np.vstack([influence, batch.totals(e1)]).T


# From the levels to the coefficients, which differ only in that a linear term has a slope


def labelled_params(data: ConjointData, fit: ConjointFit) -> pd.Series:
    """Label the coefficients of dimension 1."""
    coefficients = data.attributes.from_levels(np.append(fit.params, 0))  # the mean score is 0
    return pd.Series(coefficients[:-1], data.attributes.index, name="part-worth")


def estimates(
    data: ConjointData, fit: ConjointFit, errors: PartWorthErrors | None = None
) -> Estimates:
    """Turn the part-worths at every level into coefficients, with their `errors` if given."""
    design = data.design
    to_coefficients = data.attributes.from_levels
    n_levels = len(fit.params)
    root = None
    if errors is None:
        # A row for each level and one for the intercept, but no columns, as nothing is known.
        covariance = to_coefficients(np.zeros((n_levels + 1, 0)))
        df = np.nan
        withheld = True
    else:
        covariance = to_coefficients(to_coefficients(errors.covariance).T)
        if data.attributes.has_square and np.isfinite(errors.covariance).all():
            root = to_coefficients(root_of_gram(errors.covariance).T)
        df = errors.df
        # Free scores can fit a few rows perfectly by luck, so an error of 0 gives no interval.
        withheld = errors.withheld or (errors.includes_scores and not errors.covariance.any())

    # The part-worths of arbitrary answers, which show how large a coefficient can be.
    probe = design.part_worths(design.covariance @ start_vectors(n_levels)[:, 0])
    coefficients = Estimates(
        attributes=data.attributes,
        values=to_coefficients(np.append(fit.params, 0)),
        covariance=covariance,
        df=df,
        drift=to_coefficients(np.append(design.drift, 0)),
        probe=to_coefficients(np.append(probe, 1)),
        withheld=withheld,
        adjusts_wald=errors is not None and errors.adjusts_wald,
        root=root,
    )
    return coefficients if errors is None else coefficients.with_exact_zeros()


def check_has_tests(*, withheld: bool) -> None:
    """Refuse a test of part-worths whose scores are no better than chance."""
    if withheld:
        mend = " For a test on fixed scores, use " + METRIC_SCALE + "."
        raise ValueError(NO_BETTER_THAN_CHANCE + mend)


def contrast(
    data: ConjointData, coefficients: Estimates, constraints: Any, *, withheld: bool
) -> Contrast:
    """Read constraints on the coefficients. Text may name the margins of crossed terms too."""
    check_has_tests(withheld=withheld)

    # Each name that a constraint may use stands for a row of weights on the coefficients.
    names = list(coefficients.names)
    weights = np.eye(len(names), len(coefficients.values))
    margins = [margin for margin in data.extra_margins if not margin.linear]
    if margins and any(isinstance(part, str) for part in as_list(constraints)):
        for margin in margins:
            names += [f"{margin.name}[{label}]" for label in margin.labels.tolist()]
        weights = np.vstack([weights, *margin_weights(data, margins, len(coefficients.values))])
    return coefficients.contrast(constraints, names, weights)


def margin_weights(data: ConjointData, margins: list[Levels], n_coefficients: int) -> list[Array]:
    """Write the levels of each margin as weighted sums of the coefficients."""
    design = data.design
    at_levels = data.attributes.to_levels(np.eye(n_coefficients))
    by_margin = []
    for margin in margins:
        weights = design.level_averages(margin, at_levels)
        if data.attributes.is_linear:  # a line's part-worths are not centred as they come
            margin_mass = design.summing([margin]) @ design.mass
            weights = weights - margin_mass @ weights
        by_margin.append(weights)
    return by_margin


def tests_of_terms(design: Design, errors: PartWorthErrors) -> pd.DataFrame:
    """Test that each term's part-worths are all zero."""
    covariance = errors.params_covariance
    if errors.withheld:
        covariance = np.full_like(covariance, np.nan)
    return term_tests(
        names=design.names,
        spans=design.spans,
        values=errors.params,
        covariance=covariance,
        df=errors.df,
        adjusted=errors.adjusts_wald,
    )


def pvalues_of_attributes(data: ConjointData, errors: PartWorthErrors) -> Array:
    """Test that each attribute has no effect: all its terms together, and averaged over traits."""
    importance = data.importance
    if errors.withheld:
        return np.full(len(importance.varied), np.nan)

    values = errors.params
    covariance = errors.params_covariance
    spans = data.design.spans
    if importance.averaging is not None:
        averaging = importance.averaging @ data.as_coefficients(np.eye(len(values)))
        values = averaging @ values
        covariance = averaging @ covariance @ averaging.T
        spans = importance.attributes.spans

    pvalues = []
    for attribute in importance.varied:
        places = np.concatenate([np.arange(spans[t].start, spans[t].stop) for t in attribute.terms])
        contrast = Contrast(
            values[places], covariance[np.ix_(places, places)], np.zeros(len(places))
        )
        pvalues.append(wald_f_test(contrast, errors.df, adjusted=errors.adjusts_wald).pvalue)
    return np.array(pvalues)
