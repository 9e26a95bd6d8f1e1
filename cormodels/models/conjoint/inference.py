"""The covariance of the part-worths, with the uncertainty of the response scores."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...inference.tests import LEVEL, Test
from ...linalg import leading_svd, root_of_gram, start_vectors
from ...partworths.design import Design
from ...partworths.estimates import Contrast, Estimates, term_tests
from ...validation import as_list
from .data import ConjointData
from .fit import ConjointFit
from .units import blocks

PERFECT = 1 - 1e-10
NO_BETTER_THAN_CHANCE = (
    "Dimension 1 is no better than chance, by the test of association. Its scores may only fit "
    "noise, so t, p and intervals are withheld."
)


@dataclass(frozen=True)
class PartWorthErrors:
    """The covariance of each level's part-worth and, last, of the mean score."""

    params: Array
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


class Rivals(NamedTuple):
    """The other ways to score the answers, with which sampling mixes dimension 1."""

    scores: Array
    part_worths: Array
    eigenvalues: Array
    number: int  # with those that the attributes do not explain at all


def errors(
    study: ConjointData, fit: ConjointFit, cov_type: str, association: Callable[[], Test]
) -> PartWorthErrors:
    """Find the errors of a fit. Free scores are trusted only if the association is."""
    design = study.design
    n_units = study.sampling.n_units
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
    elif not study.sampling.is_simple:
        # The small-sample factors are Stata's for clusters, and those of R's survey for weights.
        factor = (
            n_units
            / (n_units - 1)
            * (n - 1 if study.sampling.n_respondents else study.df_resid)
            / spare
        )
        covariance = factor * sum(own @ own.T for own in _influences(study, fit, others))
    else:
        covariance = _normal_theory(design, fit.rsquared, others) / spare
    covariance[np.abs(covariance) < 1e-22] = 0
    pvalue = association().pvalue if scored else 0
    return PartWorthErrors(
        fit.params,
        covariance,
        design.identified,
        min(spare, n_units - 1) if study.sampling.n_respondents else spare,
        (1 - fit.rsquared) * n / spare,
        scored,
        not pvalue < LEVEL,
    )


def estimates(
    study: ConjointData, fit: ConjointFit, found: PartWorthErrors | None = None
) -> Estimates:
    """Turn the part-worths at every level into coefficients, with any errors that were `found`."""
    design, size = study.design, len(fit.params) + 1
    probe = design.part_worths(design.covariance @ start_vectors(size - 1)[:, 0])
    values, drift, probe = (
        np.append(*pair) for pair in ((fit.params, 0), (design.drift, 0), (probe, 1))
    )
    if found is None:
        covariance, df, withheld = np.zeros((size, 0)), np.nan, True
    else:
        # Free scores can fit a few rows perfectly by luck, so an error of 0 gives no interval.
        covariance, df = found.covariance, found.df
        withheld = found.withheld or (found.scored and not covariance.any())
    read = study.attributes.from_levels
    covariance = read(covariance) if found is None else read(read(covariance).T)
    return Estimates(
        study.attributes, read(values), covariance, df, read(drift), read(probe), withheld
    )


def params(study: ConjointData, fit: ConjointFit) -> pd.Series:
    """Label the coefficients of dimension 1."""
    values = study.attributes.from_levels(np.append(fit.params, 0))[:-1]
    return pd.Series(values, study.attributes.index, name="part-worth")


def contrast(study: ConjointData, own: Estimates, found: PartWorthErrors, given: Any) -> Contrast:
    """Read constraints on the coefficients. Text may name the margins of crossed terms too."""
    if found.withheld:
        raise ValueError(f'{NO_BETTER_THAN_CHANCE} For a test on fixed scores, use scale="metric".')
    design, names, rows = study.design, own.names, np.eye(len(own.names), len(own.values))
    margins = [m for m in design.margin_terms if m.name not in design.names and not m.linear]
    if margins and any(isinstance(part, str) for part in as_list(given)):
        levels = study.attributes.to_levels(np.eye(len(own.values)))
        names = [*names, *(f"{m.name}[{label}]" for m in margins for label in m.labels.tolist())]
        totals = [design.totals(margin, levels) for margin in margins]
        if study.attributes.is_linear:  # a line's part-worths are not centred as they come
            totals = [
                own - design.summing([m]) @ design.mass @ own
                for m, own in zip(margins, totals, strict=True)
            ]
        rows = np.vstack([rows, *totals])
    return own.contrast(given, names, rows)


def test_terms(study: ConjointData, found: PartWorthErrors) -> pd.DataFrame:
    """Test that each term's part-worths are all zero."""
    covariance = found.of_params * (np.nan if found.withheld else 1)
    return term_tests(study.design.names, study.design.spans, found.params, covariance, found.df)


def rivals(study: ConjointData, fit: ConjointFit) -> Rivals:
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
    spread = root_of_gram(design.covariance, design.mass) @ design.inverse
    return scipy.linalg.block_diag((1 - r2) * (spread.T @ spread) + a * mixing @ a.T, 1 - r2)


def _influences(study: ConjointData, fit: ConjointFit, others: Rivals) -> Iterator[Array]:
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
