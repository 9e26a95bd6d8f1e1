"""What both ways of fitting each respondent share: the study that they need, and its results."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...individual import HeldOut, IndividualUtilities, Line, Pooled
from ...individual.comparable import Comparable
from ...individual.traits import note_on_traits, without
from ...individual.utilities import Seen
from ...notices import warn
from ...partworths.attributes import Attributes
from ...partworths.design import Design
from ...phrasing import listing, show
from ...tables.coding import code_new
from ...tables.frames import non_numbers
from ...tables.limits import MAX_CELLS
from . import reporting
from .data import ConjointData
from .fit import ConjointFit
from .respondents import Fits


@dataclass(frozen=True)
class Ratings:
    """How a study's answers read, for the respondents' results."""

    study: ConjointData
    pooled: ConjointFit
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
        codes = code_new(terms, [response.levels], frame)[0]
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


def without_traits(
    study: ConjointData, pooled: ConjointFit
) -> tuple[ConjointData, ConjointFit, list[str]]:
    """Return the study and its fit as respondents' own fits need them, and what was left out."""
    if not study.sampling.n_respondents:
        raise ValueError(
            'Individual fits need the respondents. Name their column with groups="respondent".'
        )
    notes = []
    if names := study.traits:
        terms, levels, codes = without(study.counted, names)
        rows = replace(study.rows, codes=(*codes, study.rows.codes[-1]))
        indicator, weights = (
            rows.indicator(list(map(len, levels))),
            study.sampling.weights_or_ones / study.sampling.total_weight,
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
        notes.append(warn("UNCODED", note_on_traits(names)))
    if study.design.confounded:
        raise ValueError(
            f"The terms {listing(study.design.confounded)} are confounded for every respondent. "
            "Drop one."
        )
    return study, pooled, notes


def as_utilities(
    study: ConjointData,
    pooled: ConjointFit,
    *,
    coefficients: Array,
    status: Array,
    rsquared: Array,
    comparable: Comparable,
    notes: list[str],
) -> IndividualUtilities:
    """Join the respondents' fits to what does not depend on how they were fitted."""
    rows = study.rows
    respondents = study.respondents
    line = Line(*reporting.origin_and_unit(study, pooled))
    return IndividualUtilities(
        attributes=study.attributes,
        coefficients=coefficients,
        status=pd.Series(status, respondents.labels, name="status"),
        weights=study.respondents_weights,
        rsquared=rsquared,
        comparable=comparable,
        pooled=Pooled(
            coefficients=study.attributes.from_levels(np.append(pooled.params, 0)),
            importance=study.design.importance(pooled.params),
            line=line,
        ),
        answers=Ratings(study, pooled),
        formula=study.formula,
        scale=pooled.scale,
        groups=study.plan.sampling.groups,
        doubt=study.response.doubt,
        notes=[*pooled.guesses, *notes],
        line=line,
        is_affine=reporting.is_affine(study, pooled),
        fitted_to=Seen(rows.index, respondents.codes, rows.codes[-1]),
    )
