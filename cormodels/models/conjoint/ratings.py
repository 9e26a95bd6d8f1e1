"""What both ways of fitting each respondent share: the data that they need, and their results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...individual import HeldOut, IndividualUtilities, Pooled
from ...individual.comparable import Comparable
from ...individual.offers import StudyColumns
from ...individual.utilities import AnsweredRows
from ...partworths.attributes import Attributes
from ...partworths.design import Design
from ...partworths.importance import as_shares
from ...partworths.traits import warn_of_traits, without_variables
from ...phrasing import listing, na_values_option, option, show
from ...tables.arguments import named_columns
from ...tables.coding import code_new
from ...tables.frames import non_numbers
from ...tables.limits import MAX_CELLS
from .data import ConjointData
from .fit import ConjointFit, solve
from .prediction import answer_numbers, line_to_answers
from .respondents import RespondentFits


@dataclass(frozen=True)
class Ratings:
    """How a study's answers read, for the respondents' results.

    Attributes
    ----------
    data : ConjointData
        The data, without any traits of the respondents.
    pooled : ConjointFit
        The fit of all respondents together.
    fits : RespondentFits, optional
        Each respondent's own scores. Without them, all have the pooled ones.
    """

    data: ConjointData
    pooled: ConjointFit
    fits: RespondentFits | None = None

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        """Read held-out rows, each of which is a profile with its answer."""
        profiles = attributes.code(frame)
        response = self.data.response
        if response.is_measured and response.is_ranked:
            liking, numbers = self._read_numbers(frame)
        else:
            liking, numbers = self._read_categories(frame)
        return HeldOut(np.arange(len(frame)), profiles, liking, numbers)

    def _read_numbers(self, frame: pd.DataFrame) -> tuple[Array, Array]:
        """Return values that rise with liking, and the answers: any numbers, seen or not."""
        response = self.data.response
        factor = self.data.plan.responses[0].factors[0]
        answers = factor.apply(frame).astype(object)
        words = non_numbers(answers).unique()
        if len(words):
            raise ValueError(
                f"{show(response.name)} holds {listing(words)} among its numbers. "
                "If they mean that no answer was given, make them missing: read the file with "
                + na_values_option({str(factor.columns[0]): list(words)})
                + "."
            )
        numbers = pd.to_numeric(answers).astype(float).to_numpy()
        return response.direction * numbers, numbers

    def _read_categories(self, frame: pd.DataFrame) -> tuple[Array, Array]:
        """Return values that rise with liking, and the numbers of the answers."""
        response = self.data.response
        has_order = response.is_ranked or self.pooled.scale != "nominal"
        liking = response.values if has_order else self.pooled.scores[:, 0]
        numbers = answer_numbers(self.data, self.pooled)
        codes = code_new(self.data.plan.responses, [response.levels], frame)[0]
        # A missing answer has the code -1, which picks the NaN that is appended.
        return np.append(liking, np.nan)[codes], np.append(numbers, np.nan)[codes]

    def scores(self) -> pd.DataFrame:
        """Tabulate the scores, respondents by answers; NaN for an answer that one never gave."""
        labels = self.data.response.labels
        n_respondents = self.data.respondents.n_groups
        if len(labels) * n_respondents > MAX_CELLS:
            raise ValueError(
                "The response has too many different values to tabulate by respondent. To get this "
                "table, round the answers and fit again."
            )
        if self.fits is None:
            scores = np.tile(self.pooled.scores[:, 0], (n_respondents, 1))
        else:
            is_given = self.fits.answers >= 0
            respondent, _ = np.nonzero(is_given)
            scores = np.full((n_respondents, len(labels)), np.nan)
            scores[respondent, self.fits.answers[is_given]] = self.fits.scores[is_given]
        return pd.DataFrame(scores, columns=labels)


def prepare_for_respondents(
    data: ConjointData, pooled: ConjointFit
) -> tuple[ConjointData, ConjointFit]:
    """Return the data and their fit with only those terms that a respondent's own fit can have."""
    if not data.sampling.n_respondents:
        mend = (
            "Name their column when you make the model, as in "
            + option("groups", "respondent")
            + "."
        )
        raise ValueError("Individual fits need the respondents. " + mend)

    traits = data.traits
    if traits:
        data = _without_variables(data, traits)
        pooled = _refitted(data, pooled)
        warn_of_traits(traits)

    if data.design.confounded:
        raise ValueError(
            f"The terms {listing(data.design.confounded)} are confounded for every respondent: "
            "their effects cannot be told apart. Drop one of them from the formula, and fit again."
        )
    return data, pooled


def _refitted(data: ConjointData, pooled: ConjointFit) -> ConjointFit:
    """Fit the attributes alone, with answers that are scored afresh.

    Free scores go where the terms explain most. If one sex rates higher throughout, they may do
    nothing but part the sexes, and would then say nothing of anyone's tastes.
    """
    if pooled.is_affine:
        return replace(pooled, part_worths=data.design.part_worths(data.cross @ pooled.scores))
    return solve(data, method="cancorr", scale=pooled.scale)


def _without_variables(data: ConjointData, names: Sequence[str]) -> ConjointData:
    """Take some variables out of the terms, and count the rows again."""
    terms, levels, codes = without_variables(data.coded_terms, names)
    rows = replace(data.rows, codes=(*codes, data.answer_of_row))
    indicator = rows.indicator([len(term) for term in levels])
    weights = data.sampling.weights_or_ones / data.sampling.total_weight
    return replace(
        data,
        plan=replace(data.plan, terms=tuple(terms)),
        design=Design(levels, indicator.gram(weights)),
        cross=indicator.cross(data.answer_of_row, data.n_answers, weights),
        rows_if_kept=rows,
    )


def as_utilities(
    data: ConjointData,
    pooled: ConjointFit,
    *,
    coefficients: Array,
    status: Array,
    rsquared: Array,
    comparable: Comparable,
    notes: Sequence[str] = (),
) -> IndividualUtilities:
    """Join the respondents' fits to what does not depend on how they were fitted."""
    respondents = data.respondents
    line = line_to_answers(data, pooled)
    return IndividualUtilities(
        attributes=data.attributes,
        level_codes=data.coded_terms.codes,
        shown_values=data.shown_values,
        coefficients=coefficients,
        status=pd.Series(status, respondents.labels, name="status"),
        weights=data.respondent_weights,
        rsquared=rsquared,
        comparable=comparable,
        pooled=Pooled(
            coefficients=data.attributes.from_levels(np.append(pooled.params, 0)),
            importance=as_shares(data.ranges(pooled.params)),
            line=line,
        ),
        answers=Ratings(data, pooled),
        formula=data.formula,
        scale=pooled.scale,
        groups=data.plan.sampling.groups,
        study_columns=StudyColumns(occasion=named_columns(data.plan.sampling.groups)),
        direction_doubt=data.response.doubt,
        notes=notes,
        sampling=data.sampling,
        line=line,
        is_affine=pooled.is_affine,
        fitted_to=AnsweredRows(data.rows.index, respondents.codes, data.answer_of_row),
    )
