"""The respondents' own fits, as the tastes that the simulator takes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.attributes import Attributes
from ...common.design import Design
from ...individual import HeldOut, IndividualUtilities, Line, Pooled
from ...individual.traits import note_on_traits, without
from ...individual.utilities import Seen
from ...messages import ConvergenceWarning, DesignWarning, listing, plural, show, warn
from ...tables.coding import code_new
from ...tables.limits import MAX_CELLS
from ...tables.source import non_numbers
from . import reporting
from .doubts import WEAK_AGREEMENT, n_distinct
from .fit import Fit
from .respondents import FITTED, Fits, fit_each
from .study import Study


@dataclass(frozen=True)
class Ratings:
    """How a study's answers read, for the respondents' results."""

    study: Study
    pooled: Fit
    fits: Fits | None = None  # without them, all have the pooled scores

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        return HeldOut(np.arange(len(frame)), attributes.code(frame), *self._values(frame))

    def _values(self, frame: pd.DataFrame) -> tuple[Array, Array]:
        """Return numbers that rise with the liking in each answer, and the answers' own."""
        response, terms = self.study.response, self.study.plan.responses
        if response.is_measured and response.is_ranked:
            answers = terms[0].factors[0].apply(frame).astype(object)
            if len(words := non_numbers(answers).unique()):
                raise ValueError(
                    f"{show(response.name)} holds {listing(words)} among its numbers. "
                    "Make them missing."
                )
            numbers = pd.to_numeric(answers).astype(float).to_numpy()
            return response.direction * numbers, numbers
        in_order = response.is_ranked or self.pooled.scale != "nominal"
        values = response.values if in_order else self.pooled.scores[:, 0]
        codes = code_new(terms, [response.levels], frame)[0][0]
        numbers = reporting.answer_numbers(self.study, self.pooled)
        return np.append(values, np.nan)[codes], np.append(numbers, np.nan)[codes]

    def scores(self) -> pd.DataFrame:
        labels, n_people = self.study.response.labels, len(self.study.respondents_weights)
        if len(labels) * n_people > MAX_CELLS:
            raise ValueError(
                "The response has too many different values to tabulate by respondent."
            )
        if self.fits is None:
            return pd.DataFrame(np.tile(self.pooled.scores[:, 0], (n_people, 1)), columns=labels)
        scores, used = np.full((n_people, len(labels)), np.nan), self.fits.categories >= 0
        scores[np.nonzero(used)[0], self.fits.categories[used]] = self.fits.scores[used]
        return pd.DataFrame(scores, columns=labels)


def without_traits(study: Study, pooled: Fit) -> tuple[Study, Fit, list[str]]:
    """Return the study and its fit as respondents' own fits need them, and what was left out."""
    if not study.n_groups:
        raise ValueError(
            'Individual fits need the respondents. Name their column with groups="respondent".'
        )
    notes = []
    if names := study.traits:
        terms, levels, codes = without(study.counted, names)
        rows = replace(study.rows, codes=(*codes, study.rows.codes[-1]))
        indicator, weights = (
            rows.indicator(list(map(len, levels))),
            rows.weights_or_ones / study.sample.total,
        )
        design, cross = (
            Design(levels, indicator.gram(weights)),
            indicator.cross(rows.codes[-1], len(study.mass), weights),
        )
        study = replace(
            study,
            plan=replace(study.plan, terms=tuple(terms)),
            design=design,
            cross=cross,
            kept=rows,
        )
        pooled = replace(pooled, part_worths=design.part_worths(cross @ pooled.scores))
        notes.append(warn(note_on_traits(names)))
    if study.design.confounded:
        raise ValueError(
            f"The terms {listing(study.design.confounded)} are confounded for every respondent. "
            "Drop one."
        )
    return study, pooled, notes


def blank_tastes(study: Study, pooled: Fit) -> IndividualUtilities:
    """Fill in what does not depend on how the respondents are fitted."""
    groups, nothing = study.rows.group_levels, np.empty(0)
    assert groups is not None and study.rows.groups is not None
    line = Line(*reporting.origin_and_unit(study, pooled))
    coefficients = study.attributes.from_levels(np.append(pooled.params, 0))
    return IndividualUtilities(
        study.attributes,
        nothing,
        pd.Series("ok", groups.labels.rename(groups.name), name="status"),
        weights=study.respondents_weights,
        rsquared=nothing,
        comparable=nothing,
        pooled=Pooled(coefficients, study.design.importance(pooled.params), line),
        answers=Ratings(study, pooled),
        formula=study.formula,
        scale=pooled.scale,
        groups=study.plan.groups,
        doubt=study.response.doubt,
        notes=(),
        line=line,
        is_affine=reporting.is_affine(study, pooled),
        fitted_to=Seen(study.rows.index, study.rows.groups, study.rows.codes[-1]),
    )


def own_tastes(study: Study, pooled: Fit) -> IndividualUtilities:
    """Fit each respondent alone, and warn of those whose fits say little."""
    study, pooled, notes = without_traits(study, pooled)
    fits, blank = fit_each(study, pooled.scale), blank_tastes(study, pooled)
    status = pd.Series(fits.status, blank.people, name="status")
    notes += _warnings(status, pooled.scale, study.design.rank) + _doubts(study, pooled.scale, fits)
    weighted = fits.mass * reporting.answer_numbers(study, pooled)[fits.categories]
    return replace(
        blank,
        coefficients=study.attributes.from_levels(
            np.vstack([fits.part_worths.T, 0 * fits.rsquared])
        ).T,
        status=status,
        rsquared=fits.rsquared,
        comparable=_on_pooled_design(study.design, fits),
        answers=Ratings(study, pooled, fits),
        notes=[*pooled.guesses, *notes],
        line=Line(weighted.sum(axis=1), (weighted * fits.scores).sum(axis=1)),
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
                f"least {rank + 1} profiles. Use individual(shrink=True), or simplify the model."
            )
        total = plural(len(status), "respondent")
        mend = " individual(shrink=True) fits them too." * ("design too small" in counts)
        notes.append(warn(f"Of {total}, these are left out: {failed}. See .status.{mend}"))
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
    return [warn(message, DesignWarning) for message in found]
