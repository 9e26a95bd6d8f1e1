"""Each respondent's utilities from their own ratings alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import ConvergenceWarning, DesignWarning
from ...individual import IndividualUtilities, Line
from ...individual.comparable import Comparable
from ...linalg import reciprocal
from ...notices import warn
from ...partworths.design import Design
from ...phrasing import plural, show
from . import reporting
from .data import ConjointData
from .diagnostics import WEAK_AGREEMENT, n_distinct
from .fit import ConjointFit
from .normal_equations import NormalEquations, coding_of
from .ratings import Ratings, as_utilities, without_traits
from .respondents import FITTED, Fits, fit_each


def unshrunk_utilities(study: ConjointData, pooled: ConjointFit) -> IndividualUtilities:
    """Fit each respondent alone, and warn of those whose fits say little."""
    study, pooled, notes = without_traits(study, pooled)
    fits = fit_each(study, pooled.scale)
    notes += _warnings(pd.Series(fits.status), pooled.scale, study.design.rank)
    notes += _doubts(study, pooled.scale, fits)

    numbers = reporting.answer_numbers(study, pooled)[fits.categories]
    means = (fits.mass * numbers).sum(axis=1)
    deviations = np.sqrt((fits.mass * (numbers - means[:, None]) ** 2).sum(axis=1))
    intercepts = 0 * fits.rsquared  # NaN for those who were not fitted
    utilities = as_utilities(
        study,
        pooled,
        coefficients=study.attributes.from_levels(np.vstack([fits.part_worths.T, intercepts])).T,
        status=fits.status,
        rsquared=fits.rsquared,
        comparable=_on_pooled_design(study.design, fits, deviations),
        notes=notes,
    )
    return replace(
        utilities,
        answers=Ratings(study, pooled, fits),
        line=Line(origin=means, unit=(fits.mass * numbers * fits.scores).sum(axis=1)),
        errors=LeastSquaresErrors(study, pooled, fits),
    )


def _on_pooled_design(design: Design, fits: Fits, deviations: Array) -> Comparable:
    """Centre the part-worths as if everyone had seen all the profiles.

    Otherwise people who were shown different profiles would differ though their tastes did not.
    The standard `deviations` of their answers put the part-worths in units that all share.
    """
    is_fitted = ~np.isnan(fits.rsquared)
    centred = design.part_worths(design.covariance @ fits.part_worths[is_fitted].T).T
    # Answers that the pooled fit scores alike have no spread, and any other unit will do.
    unit = np.where(deviations > 0, deviations, 1)[is_fitted]
    return Comparable(
        part_worths=centred * unit[:, None],
        covariance=design.covariance,
        residual_variances=(1 - fits.rsquared[is_fitted]) * unit**2,
    )


@dataclass(frozen=True)
class LeastSquaresErrors:
    """The errors of each respondent's own least squares, which are worked out only when needed."""

    study: ConjointData
    pooled: ConjointFit
    fits: Fits

    @property
    def _is_fitted(self) -> Array:
        return ~np.isnan(self.fits.rsquared)

    @cached_property
    def _df_resid(self) -> Array:
        """Each one's residual degrees of freedom. Every free score beyond two takes one."""
        fits = self.fits
        n_scores = 2 if self.pooled.scale == "metric" else n_distinct(_scores_of_answers(fits))
        spare = fits.n_rows - 1 - self.study.design.rank - (n_scores - 2)
        return spare[self._is_fitted].clip(min=0)

    @property
    def are_known(self) -> bool:
        return bool(np.mean(self._df_resid > 0) > 0.5)

    @cached_property
    def _equations(self) -> NormalEquations:
        return NormalEquations.of(self.study, self.pooled).take(self._is_fitted)

    @cached_property
    def _roots(self) -> Array:
        """For each version of the design, a root of the errors' covariance per unit of noise."""
        values, vectors = np.linalg.eigh(self._equations.grams)
        return vectors * reciprocal(np.sqrt(values.clip(min=0)))[:, None, :]

    @cached_property
    def _coding(self) -> Array:
        return coding_of(self.study, self._equations.basis)

    def draw(self, rng: np.random.Generator) -> Array:
        equations = self._equations
        # Each one's scored answers have variance 1, of which 1 - R² is left unexplained.
        unexplained = (1 - self.fits.rsquared[self._is_fitted]).clip(min=0)
        noise_variances = equations.counts * unexplained * reciprocal(self._df_resid)
        noise = rng.standard_normal(equations.cross.shape) * np.sqrt(noise_variances)[:, None]
        return equations.multiply(self._roots, noise) @ self._coding.T


def _scores_of_answers(fits: Fits) -> Array:
    """Return each respondent's scores, with NaN in place of the padding."""
    return np.where(fits.mass > 0, fits.scores, np.nan)


def _warnings(status: pd.Series, scale: str, rank: int) -> list[str]:
    counts, notes = status.value_counts(), []
    if failed := ", ".join(f"{n:,} with {why}" for why, n in counts.items() if why not in FITTED):
        failed = failed.replace("with design", "with a design")
        if not status.isin(FITTED).any():
            raise ValueError(
                f"No respondent could be fitted alone: {failed}. Each needs every level, in at "
                f"least {rank + 1} profiles. Use individual(shrink=True), or simplify the model."
            )
        total = plural(len(status), "respondent")
        mend = " individual(shrink=True) fits them too." * ("design too small" in counts)
        notes.append(
            warn("UNCODED", f"Of {total}, these are left out: {failed}. See .status.{mend}")
        )
    if perfect := counts.get("perfect by construction", 0):
        mend = 'scale="metric", or more profiles' if scale == "nominal" else "more profiles"
        message = (
            f"The fit is perfect by construction for {plural(perfect, 'respondent')}: they rated "
            f"too few profiles for {scale} scoring, so their R-squared says nothing. Use {mend}."
        )
        notes.append(warn("UNCODED", message, category=DesignWarning))
    if exact := counts.get("perfect order", 0):
        message = (
            f"The order of the answers is fitted perfectly for {plural(exact, 'respondent')}, so "
            'other part-worths would fit them as well. scale="metric" gives unique ones.'
        )
        notes.append(warn("UNCODED", message, category=DesignWarning))
    if slow := counts.get("not converged", 0):
        message = f"The scores of {plural(slow, 'respondent')} had not converged."
        notes.append(warn("UNCODED", message, category=ConvergenceWarning))
    return notes


def _doubts(study: ConjointData, scale: str, fits: Fits) -> list[str]:
    """Warn where the own fits that are not saturated say little all the same."""
    ok, response, found = fits.status == "ok", study.response, []
    if not ok.any():
        return []
    mass, categories, r2 = fits.mass[ok], fits.categories[ok], fits.rsquared[ok]
    scores = _scores_of_answers(fits)[ok]
    mend = 'Use scale="metric".' if scale != "metric" else "Use individual(shrink=True)."
    free = 1 if scale == "metric" else n_distinct(scores) - 1
    chance = np.minimum((study.design.rank + free - 1) / (fits.n_rows[ok] - 1), 1)
    # The mean square of the residuals, over that of the fit, is the share of it that is noise.
    noise = (1 - r2.mean()) / max(1 - chance.mean(), 1e-9) / (r2.mean() / chance.mean())
    if noise > 0.5:
        found.append(
            f"The respondents' own part-worths are mostly noise: their mean R-squared is "
            f"{r2.mean():.2f}, and random answers would give about {chance.mean():.2f}. {mend}"
        )
    if scale == "ordinal":
        odd = (n_distinct(scores) == 2) & ((mass > 0).sum(axis=1) > 2)
        fault = "collapse to two values"
    elif response.is_ranked:
        odd = response.agreement(np.nan_to_num(scores), mass, categories) < WEAK_AGREEMENT
        odd, fault = odd & (scale == "nominal"), "do not follow the order of the answers"
    else:
        odd = (response.is_best[categories] & (scores < 0)).any(axis=1)
        fault = f"put {show(response.best)} on the bad side"
    if odd.mean() > 0.1:
        found.append(
            f"The scores of {plural(odd.sum(), 'respondent')} {fault}, so their part-worths are "
            f"a poor measure of preference. {mend}"
        )
    return [warn("UNCODED", message, category=DesignWarning) for message in found]
