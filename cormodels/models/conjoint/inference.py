"""The covariance of the part-worths, with the uncertainty of the response scores."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...common.design import Design
from ...common.inference import LEVEL, Test, coefficient_table
from ...linalg import leading_svd
from .fit import Fit
from .study import Study
from .units import blocks, count_units

PERFECT = 1 - 1e-10
NO_BETTER_THAN_CHANCE = (
    "Dimension 1 is no better than chance, by the test of association. Its scores may only fit "
    "noise, so t, p and intervals are withheld."
)


@dataclass(frozen=True)
class Errors:
    """The covariance of the part-worths and, last, of the mean score; and what t tests need."""

    params: pd.Series
    covariance: Array
    identified: Array
    df: float
    residual_variance: float
    scored: bool  # whether it includes the uncertainty of the scores
    withheld: bool

    @property
    def of_params(self) -> Array:
        """The covariance of the part-worths; NaN for those that are confounded."""
        known = np.outer(self.identified, self.identified)
        return np.where(known, self.covariance[:-1, :-1], np.nan)

    def table(self, alpha: float = 0.05) -> pd.DataFrame:
        bse = pd.Series(np.sqrt(np.abs(self.of_params.diagonal())))
        table = coefficient_table(self.params, bse, self.df, alpha)
        # Free scores can fit a few rows perfectly by luck, so an error of 0 gives no interval.
        if self.withheld or (self.scored and not bse.any()):
            table.iloc[:, 2:] = np.nan
        return table


class Rivals(NamedTuple):
    """The other ways to score the answers, with which sampling mixes dimension 1."""

    scores: Array
    part_worths: Array
    eigenvalues: Array
    number: int  # with those that the attributes do not explain at all


def errors(study: Study, fit: Fit, cov_type: str, association: Callable[[], Test]) -> Errors:
    """Find the errors of a fit. Free scores are trusted only if the association is."""
    design, n_units = study.design, count_units(study)
    scored = cov_type == "delta" and fit.scale != "metric" and len(study.mass) > 2
    none = Rivals(fit.scores[:, :0], fit.part_worths[:, :0], np.empty(0), 0)
    others = rivals(study, fit) if scored else none
    n, spare = study.df_resid + 1 + design.rank, study.df_resid - others.number
    covariance: Any
    gaps = fit.rsquared - others.eigenvalues
    if spare < 1e-9 or np.any(np.abs(gaps) < 1e-8):
        covariance, spare = np.full((len(design.mass) + 1,) * 2, np.nan), np.nan
    elif fit.rsquared > PERFECT:
        covariance = np.zeros((len(design.mass) + 1,) * 2)
    elif n_units:
        # The small-sample factors are Stata's for clusters, and those of R's survey for weights.
        factor = n_units / (n_units - 1) * (n - 1 if study.n_groups else study.df_resid) / spare
        covariance = factor * sum(own @ own.T for own in _influences(study, fit, others))
    else:
        covariance = _normal_theory(design, fit.rsquared, others) / spare
    covariance[np.abs(covariance) < 1e-22] = 0
    # A fit that only just passes the test is likely to have been lucky in its residuals.
    pvalue = association().pvalue if scored else 0
    luck = 1 + 2 * np.fmin(pvalue / LEVEL, 1)
    return Errors(
        pd.Series(fit.params, design.index),
        luck * covariance,
        design.identified,
        min(spare, n_units - 1) if study.n_groups else spare,
        luck * (1 - fit.rsquared) * n / spare,
        scored,
        not pvalue < LEVEL,
    )


def rivals(study: Study, fit: Fit) -> Rivals:
    """Return the canonical scores that are uncorrelated with the fitted ones.

    An ordinal fit's tied answers stay tied under small changes, so they count as one.
    """
    first, whitener = fit.scores[:, 0], study.design.whitener
    tied = np.arange(len(first))
    if fit.scale == "ordinal":
        order = np.argsort(first)
        tied[order] = np.cumsum(np.diff(first[order], prepend=first.min()) > 1e-7)
    mass = np.bincount(tied, study.mass)
    cross = np.array([np.bincount(tied, row) for row in study.cross]) / np.sqrt(mass)
    taken = np.column_stack([mass, np.bincount(tied, study.mass * first)]) / np.sqrt(mass)[:, None]
    u, rho, v = leading_svd(whitener @ (cross - cross @ taken @ taken.T))
    return Rivals((v / np.sqrt(mass)[:, None])[tied], whitener.T @ u * rho, rho**2, len(mass) - 2)


def _normal_theory(design: Design, r2: float, others: Rivals) -> Array:
    """Return n times the covariance, from the counts alone.

    Scores 1 and k mix by ``c = ((1 - r2) v1 vk - e1 ek) / (r2 - rk2)``, for the scored answers v
    and their residuals e. Its variance is taken as it would be if these were normal.
    """
    rk2, a = others.eigenvalues, others.part_worths
    mixing = (1 - r2) * (r2 + rk2 - 2 * r2 * rk2) / (r2 - rk2) ** 2
    known_scores = (1 - r2) * design.inverse @ design.covariance @ design.inverse
    return scipy.linalg.block_diag(known_scores + a * mixing @ a.T, 1 - r2)


def _influences(study: Study, fit: Fit, others: Rivals) -> Iterator[Array]:
    """Yield what each unit adds to the part-worths and to the mean score: a column for each."""
    design, r2 = study.design, fit.rsquared
    for block in blocks(study):
        v1 = fit.scores[block.answers, 0]
        e1 = v1 - block.indicator.dot(fit.params)
        influence = design.part_worths(block.covariances(e1, design.mass))
        for scores, a, rk2 in zip(
            others.scores.T, others.part_worths.T, others.eigenvalues, strict=True
        ):
            vk = scores[block.answers]
            c = ((1 - r2) * v1 * vk - e1 * (vk - block.indicator.dot(a))) / (r2 - rk2)
            influence += np.outer(a, block.totals(c))
        yield np.vstack([influence, block.totals(e1)])
