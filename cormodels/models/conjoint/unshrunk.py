"""Each respondent's utilities from their own ratings alone, with their errors and warnings."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import ConvergenceWarning, DesignWarning
from ...individual import IndividualUtilities, Line
from ...individual.comparable import Comparable
from ...individual.utilities import SEE_STATUS, SHRINK
from ...linalg import reciprocal
from ...notices import warn
from ...partworths.design import Design
from ...phrasing import plural, show
from .data import ConjointData
from .diagnostics import METRIC_SCALE, WEAK_AGREEMENT, n_distinct
from .fit import ConjointFit
from .normal_equations import NormalEquations, coding_of
from .prediction import answer_numbers
from .ratings import Ratings, as_utilities, prepare_for_respondents
from .respondents import FITTED, RespondentFits, fit_each
from .response import Response

_MOST_NOISE = 0.5  # of the part-worths' variance; beyond it they are "mostly noise"
_MOST_ODD_SCORES = 0.1  # of the respondents; our judgement of how many odd ones any study has
_TINY = 1e-9  # in place of a divisor of zero


def unshrunk_utilities(data: ConjointData, pooled: ConjointFit) -> IndividualUtilities:
    """Fit each respondent alone, and warn of those whose fits say little."""
    data, pooled = prepare_for_respondents(data, pooled)
    fits = fit_each(data, pooled.scale)
    _warn_of_fits(data, pooled.scale, fits)

    # Each one's answers as numbers, regressed on their scores, which have mean 0 and variance 1.
    numbers = answer_numbers(data, pooled)[fits.answers]
    means = (fits.answer_mass * numbers).sum(axis=1)
    slopes = (fits.answer_mass * numbers * fits.scores).sum(axis=1)
    variances = (fits.answer_mass * (numbers - means[:, None]) ** 2).sum(axis=1)

    intercepts = np.where(fits.is_fitted, 0.0, np.nan)
    coefficients = data.attributes.from_levels(np.vstack([fits.part_worths.T, intercepts])).T
    utilities = as_utilities(
        data,
        pooled,
        coefficients=coefficients,
        status=fits.status,
        rsquared=fits.rsquared,
        comparable=_on_pooled_design(data.design, fits, np.sqrt(variances)),
    )
    return replace(
        utilities,
        answers=Ratings(data, pooled, fits),
        line=Line(origin=means, unit=slopes),
        errors=LeastSquaresErrors(data, pooled, fits),
    )


def _on_pooled_design(design: Design, fits: RespondentFits, deviations: Array) -> Comparable:
    """Centre the part-worths as if everyone had seen all the profiles.

    Otherwise people who were shown different profiles would differ though their tastes did not.
    The standard `deviations` of their answers put the part-worths in units that all share.
    """
    is_fitted = fits.is_fitted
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
    """The errors of each fitted respondent's own least squares, worked out only when needed."""

    data: ConjointData
    pooled: ConjointFit
    fits: RespondentFits

    @cached_property
    def _df_resid(self) -> Array:
        """Each one's residual degrees of freedom. Every free score beyond two takes one."""
        fits = self.fits
        df_resid = fits.n_rows - 1 - self.data.design.rank
        if self.pooled.scale != "metric":
            df_resid = df_resid - (n_distinct(fits.scores_of_given_answers) - 2)
        return df_resid[fits.is_fitted].clip(min=0)

    @property
    def are_known(self) -> bool:
        """Whether most respondents have residuals from which to estimate their noise."""
        return bool(np.mean(self._df_resid > 0) > 0.5)

    @cached_property
    def _equations(self) -> NormalEquations:
        return NormalEquations.of(self.data, self.pooled).take(self.fits.is_fitted)

    @cached_property
    def _roots(self) -> Array:
        """For each version of the design, a root of the errors' covariance per unit of noise."""
        eigenvalues, vectors = np.linalg.eigh(self._equations.grams)
        return vectors * reciprocal(np.sqrt(eigenvalues.clip(min=0)))[:, None, :]

    @cached_property
    def _coding(self) -> Array:
        return coding_of(self.data, self._equations.basis)

    def draw(self, rng: np.random.Generator) -> Array:
        """Draw errors of the coefficients, with a row for each fitted respondent."""
        equations = self._equations
        # Each one's scored answers have variance 1, of which 1 - R² is left unexplained.
        unexplained = (1 - self.fits.rsquared[self.fits.is_fitted]).clip(min=0)
        noise_variances = equations.counts * unexplained * reciprocal(self._df_resid)
        noise = rng.standard_normal(equations.cross.shape) * np.sqrt(noise_variances)[:, None]
        return equations.multiply(self._roots, noise) @ self._coding.T


def _warn_of_fits(data: ConjointData, scale: str, fits: RespondentFits) -> None:
    """Warn of respondents without a sound fit, and of sound fits that say little all the same."""
    n_with_status = pd.Series(fits.status).value_counts()
    _warn_of_left_out(n_with_status, data.design.rank)
    _warn_of_flawed(n_with_status, scale)
    if "ok" in n_with_status:
        mend = "Use " + (SHRINK if scale == "metric" else METRIC_SCALE) + "."
        _warn_of_noise(fits, scale, rank=data.design.rank, mend=mend)
        _warn_of_odd_scores(fits, scale, response=data.response, mend=mend)


def _warn_of_left_out(n_with_status: pd.Series, rank: int) -> None:
    """Say who could not be fitted, and refuse to go on if nobody could.

    `n_with_status` counts the respondents by `RespondentFits.status`. `rank` is that of the design,
    so a respondent's own regression, with its intercept, needs at least ``rank + 1`` profiles.
    """
    reasons = []
    for status, count in n_with_status.items():
        if status not in FITTED:
            reason = "a design too small" if status == "design too small" else status
            reasons.append(f"{count:,} with {reason}")
    if not reasons:
        return

    left_out = ", ".join(reasons)
    if not n_with_status.index.isin(FITTED).any():
        raise ValueError(
            f"No respondent could be fitted alone: {left_out}. Each needs every level, in at "
            f"least {rank + 1} profiles. Use " + SHRINK + ", or simplify the model."
        )
    mend = SEE_STATUS
    if "design too small" in n_with_status:
        mend += (
            " A design is too small if the person rated too few different profiles. "
            + SHRINK
            + " fits them too."
        )
    cause = f"Of {plural(n_with_status.sum(), 'respondent')}, these are left out: {left_out}."
    warn("unfitted-respondents", cause, mend=mend)


def _warn_of_flawed(n_with_status: pd.Series, scale: str) -> None:
    """Warn of respondents who have part-worths, but not ones to rely on."""
    n_saturated = n_with_status.get("perfect by construction", 0)
    if n_saturated:
        mend = "Use more profiles, or fewer terms."
        if scale == "nominal":
            mend = "Use " + METRIC_SCALE + ", or more profiles."
        warn(
            "respondents-perfect-by-construction",
            f"The fit is perfect by construction for {plural(n_saturated, 'respondent')}: they "
            f"rated too few profiles for {scale} scoring, so their R-squared says nothing.",
            mend=mend,
            category=DesignWarning,
        )

    n_perfect = n_with_status.get("perfect order", 0)
    if n_perfect:
        warn(
            "respondents-perfect-order",
            f"The order of the answers is fitted perfectly for {plural(n_perfect, 'respondent')}, "
            "so other part-worths would fit them as well.",
            mend="For part-worths that are unique, fit with " + METRIC_SCALE + ".",
            category=DesignWarning,
        )

    n_unconverged = n_with_status.get("not converged", 0)
    if n_unconverged:
        warn(
            "respondents-not-converged",
            f"The scores of {plural(n_unconverged, 'respondent')} had not converged: they were "
            "still changing when the search stopped, so those part-worths may be slightly off.",
            mend=SEE_STATUS,
            category=ConvergenceWarning,
        )


def _warn_of_noise(fits: RespondentFits, scale: str, *, rank: int, mend: str) -> None:
    """Warn if the sound fits are not much better than random answers would give."""
    is_ok = fits.status == "ok"
    n_parameters: int | Array = rank
    if scale != "metric":  # every free score beyond two is one more
        n_parameters = rank + n_distinct(fits.scores_of_given_answers[is_ok]) - 2
    by_chance = np.minimum(n_parameters / (fits.n_rows[is_ok] - 1), 1).mean()
    rsquared = fits.rsquared[is_ok].mean()

    # The mean square of the residuals, over that of the fit, is the share of it that is noise.
    residual_mean_square = (1 - rsquared) / max(1 - by_chance, _TINY)
    fitted_mean_square = rsquared / by_chance
    if residual_mean_square / fitted_mean_square > _MOST_NOISE:
        warn(
            "respondents-mostly-noise",
            "The respondents' own part-worths are mostly noise: their mean R-squared is "
            f"{rsquared:.2f}, and random answers would give about {by_chance:.2f}.",
            mend=mend,
            category=DesignWarning,
        )


def _warn_of_odd_scores(fits: RespondentFits, scale: str, *, response: Response, mend: str) -> None:
    """Warn if many of the sound fits score the answers in a way that is no utility."""
    is_ok = fits.status == "ok"
    scores = fits.scores_of_given_answers[is_ok]
    mass = fits.answer_mass[is_ok]
    answers = fits.answers[is_ok]
    if scale == "ordinal":
        n_given = (mass > 0).sum(axis=1)
        is_odd = (n_distinct(scores) == 2) & (n_given > 2)
        fault = "collapse to two values"
    elif not response.is_ranked:
        is_odd = (response.is_best[answers] & (scores < 0)).any(axis=1)
        fault = f"put {show(response.best)} on the bad side"
    elif scale == "nominal":
        is_odd = response.agreement(np.nan_to_num(scores), mass, answers) < WEAK_AGREEMENT
        fault = "do not follow the order of the answers"
    else:
        return  # metric scores follow the order by construction

    if is_odd.mean() > _MOST_ODD_SCORES:
        warn(
            "respondents-odd-scores",
            f"The scores of {plural(is_odd.sum(), 'respondent')} {fault}, so their part-worths "
            "are a poor measure of preference.",
            mend=mend,
            place=[response.name],
            category=DesignWarning,
        )
