"""The respondents' own fits, as the tastes that the simulator takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.design import Design
from ...messages import ConvergenceWarning, DesignWarning, listing, plural, show, warn
from ...respondents import Tastes
from ...respondents.attributes import Attributes
from ...tables.coding import code_new
from ...tables.limits import MAX_CELLS
from ...tables.source import non_numbers
from .doubts import WEAK_AGREEMENT, n_distinct
from .fit import Fit
from .respondents import FITTED, Fits, fit_each
from .study import Study


@dataclass(frozen=True)
class Ratings:
    """How a study's answers read, for the respondents' results."""

    study: Study
    pooled: Fit
    fits: Fits

    def liking(self, frame: pd.DataFrame) -> Array:
        response, terms = self.study.response, self.study.plan.responses
        if response.is_measured and response.is_ranked:
            answers = terms[0].factors[0].apply(frame).astype(object)
            if len(words := non_numbers(answers).unique()):
                raise ValueError(
                    f"{show(response.name)} holds {listing(words)} among its numbers. "
                    "Make them missing."
                )
            return response.direction * pd.to_numeric(answers).astype(float).to_numpy()
        in_order = response.is_ranked or self.pooled.scale != "nominal"
        values = response.values if in_order else self.pooled.scores[:, 0]
        return np.append(values, np.nan)[code_new(terms, [response.levels], frame)[0][0]]

    def scores(self) -> pd.DataFrame:
        labels, used = self.study.response.labels, self.fits.categories >= 0
        if len(labels) * len(used) > MAX_CELLS:
            raise ValueError(
                "The response has too many different values to tabulate by respondent."
            )
        scores = np.full((len(used), len(labels)), np.nan)
        scores[np.nonzero(used)[0], self.fits.categories[used]] = self.fits.scores[used]
        return pd.DataFrame(scores, columns=labels)


def own_tastes(study: Study, pooled: Fit) -> Tastes:
    """Fit each respondent alone, and warn of those whose fits say little."""
    design = study.design
    if not study.n_groups:
        raise ValueError(
            'Individual fits need the respondents: conjoint(..., groups="respondent").'
        )
    if design.confounded:
        raise ValueError(
            f"The terms {listing(design.confounded)} are confounded for every respondent. Drop one."
        )
    fits, rows = fit_each(study, pooled.scale), study.rows
    assert rows.groups is not None and rows.group_levels is not None
    people = rows.group_levels.labels.rename(rows.group_levels.name)
    status = pd.Series(fits.status, people, name="status")
    totals, counts = (np.bincount(rows.groups, w, len(people)) for w in (rows.weights, None))
    return Tastes(
        Attributes(study.plan.terms, design),
        fits.part_worths,
        status,
        weights=totals / counts.clip(1),
        rsquared=fits.rsquared,
        comparable=_on_pooled_design(design, fits),
        pooled=pooled.params,
        answers=Ratings(study, pooled, fits),
        formula=study.formula,
        scale=pooled.scale,
        groups=study.plan.groups,
        doubt=study.response.doubt,
        notes=[
            *pooled.guesses,
            *_warnings(status, pooled.scale, design.rank),
            *_doubts(study, pooled.scale, fits),
        ],
    )


def _on_pooled_design(design: Design, fits: Fits) -> Array:
    """Centre and scale the part-worths as if everyone had seen all the profiles.

    Otherwise people who were shown different profiles would differ though their tastes did not.
    """
    covariances = design.covariance @ fits.part_worths.T
    variance = (fits.part_worths.T * covariances).sum(axis=0) + 1 - fits.rsquared
    return (design.part_worths(covariances) / np.sqrt(variance)).T


def _warnings(status: pd.Series, scale: str, rank: int) -> list[str]:
    counts, notes = status.value_counts(), []
    if failed := ", ".join(f"{n:,} with {why}" for why, n in counts.items() if why not in FITTED):
        failed = failed.replace("with design", "with a design")
        if not status.isin(FITTED).any():
            raise ValueError(
                f"No respondent could be fitted alone: {failed}. Each needs every level, in at "
                f"least {rank + 1} profiles. Simplify the model, or use the pooled fit."
            )
        total = plural(len(status), "respondent")
        notes.append(warn(f"Of {total}, these are left out: {failed}. See .status."))
    if perfect := counts.get("perfect by construction", 0):
        mend = 'scale="metric", or more profiles' if scale == "nominal" else "more profiles"
        message = (
            f"The fit is perfect by construction for {plural(perfect, 'respondent')}: they rated "
            f"too few profiles for {scale} scoring, so their R-squared says nothing. Use {mend}."
        )
        notes.append(warn(message, DesignWarning))
    if exact := counts.get("perfect order", 0):
        message = (
            f"The order of the answers is fitted perfectly for {plural(exact, 'respondent')}, so "
            'other part-worths would fit them as well. scale="metric" gives unique ones.'
        )
        notes.append(warn(message, DesignWarning))
    if slow := counts.get("not converged", 0):
        message = f"The scores of {plural(slow, 'respondent')} had not converged."
        notes.append(warn(message, ConvergenceWarning))
    return notes


def _doubts(study: Study, scale: str, fits: Fits) -> list[str]:
    """Warn where the own fits that are not saturated say little all the same."""
    ok, response, found = fits.status == "ok", study.response, []
    if not ok.any():
        return []
    mass, categories, r2 = fits.mass[ok], fits.categories[ok], fits.rsquared[ok]
    scores = np.where(mass > 0, fits.scores[ok], np.nan)
    mend = (
        'Use scale="metric".' if scale != "metric" else "Rely on the pooled fit, or add profiles."
    )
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
    return [warn(message, DesignWarning) for message in found]
