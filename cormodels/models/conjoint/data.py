"""What a conjoint model counted: its design, its response, and their table."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import FormulaError
from ...formula import Factor, Formula, Levels, UnknownColumnError, as_written, with_shared_parts
from ...inference.grouping import Grouping
from ...inference.regression import ResidualDf
from ...inference.sampling import SamplingDesign
from ...partworths.attributes import Attributes
from ...partworths.counted import CountedTerms, columns_computed_with, values_computed_with
from ...partworths.design import Design
from ...partworths.diagnostics import (
    has_several_slopes,
    warn_of_computed_columns,
    warn_of_far_origins,
    warn_of_slips,
    warn_of_spellings,
)
from ...partworths.importance import Importance
from ...partworths.profiles import Profiles
from ...partworths.together import InTable
from ...partworths.traits import constant_within
from ...phrasing import show
from ...tables import Indicator, Plan, Rows, SamplingArguments, Source, count
from ...tables.limits import check_varies
from ...tables.order import order_of
from ...tables.plan import Missing, parse_two_sided
from ...tables.rows import kept_rows
from ...tables.wide import numbered_columns
from .response import Response

_MOST_LEVELS = 5_000  # each table of levels by levels then takes 200 MB
_BATCH_CELLS = 4_000_000  # 32 MB for each array of a batch of units


@dataclass(frozen=True, kw_only=True)
class ConjointData:
    """The counts that every back end starts from.

    Attributes
    ----------
    formula : str
        As the user wrote it.
    plan : Plan
        The terms and the treatment of rows, by which new rows are coded too.
    design : Design
        The levels of all the terms, stacked, and how often they occur together.
    response : Response
        The answers, their order, and which is best.
    cross : ndarray, (n_levels, n_answers)
        The concatenated table, as shares of the observations. Each term's rows sum to 1.
    sampling : SamplingDesign
        The weights and the respondents.
    rows_if_kept : Rows or None
        Each row's level in every term, and last its answer. None for data that came in chunks.
    shown_values : mapping
        The values of each column that the formula only computes with, as in ``log(price)``.
    shared_terms : sequence of str
        The terms that were added to the formula because others share them.
    questions : mapping
        The text of each question by its name, if the file had any.
    is_hc1 : bool
        Whether the user asked for errors that let each row have a variance of its own.
    """

    formula: str
    plan: Plan
    design: Design
    response: Response
    cross: Array
    sampling: SamplingDesign
    rows_if_kept: Rows | None
    shown_values: Mapping[Hashable, list[Any]]
    shared_terms: Sequence[str]
    questions: Mapping[str, str]
    is_hc1: bool = False

    @property
    def n_answers(self) -> int:
        """The number of different answers."""
        return self.cross.shape[1]

    @cached_property
    def answer_mass(self) -> Array:
        """Each answer's share of the observations."""
        return self.cross[self.design.spans[0]].sum(axis=0)

    @cached_property
    def guide(self) -> Array:
        """The weights whose sum over the scores is positive when higher means preferred."""
        return self.response.orienting_weights(self.answer_mass)

    @cached_property
    def attributes(self) -> Attributes:
        """The terms as coefficients: one for each level, or a ``linear`` term's slope."""
        return Attributes(self.plan.terms, self.design.terms)

    @cached_property
    def importance(self) -> Importance:
        """The attributes that were varied, which share the importance."""
        if self.rows_if_kept is None:
            return Importance.of(self.attributes, InTable(self.design.joint, self.design.spans))
        weights = self.sampling.weights_or_ones
        return Importance.of_rows(self.attributes, self.coded_terms.codes, self.traits, weights)

    def ranges(self, part_worths: Array) -> Array:
        """Return each attribute's range, from part-worths whose first axis is the levels."""
        if not self.importance.traits:
            return self.importance.ranges_of_part_worths(part_worths)
        return self.importance.ranges(self.as_coefficients(part_worths))

    def as_coefficients(self, part_worths: Array) -> Array:
        """Turn part-worths at every level into the coefficients of `attributes`."""
        intercept = np.zeros_like(part_worths[:1])
        return self.attributes.from_levels(np.concatenate([part_worths, intercept]))

    @property
    def extra_margins(self) -> list[Levels]:
        """The variables of crossed terms that are not terms in their own right."""
        design = self.design
        return [margin for margin in design.margin_terms if margin.name not in design.names]

    @cached_property
    def restricted_cross(self) -> Array:
        """`cross`, with each ``linear`` term's rows reduced to what its polynomial can show."""
        design = self.design
        root_mass = np.sqrt(design.mass)[:, None]
        tables = []
        for t, span in enumerate(design.spans):
            table = self.cross[span]
            if design.terms[t].linear:
                table = root_mass[span] * design.restricted(t, table / root_mass[span])
            tables.append(table)
        return np.vstack(tables)

    @property
    def n_observations(self) -> float:
        """The sum of any frequencies, or else the number of rows."""
        sampling = self.sampling
        return sampling.total_weight if sampling.has_frequencies else sampling.n_rows

    @property
    def df_resid(self) -> float:
        """The number of observations, less one for the mean and the rank of the design."""
        return self.n_observations - 1 - self.design.rank

    @property
    def needs_sandwich(self) -> bool:
        """Whether errors and tests rest on how the units vary, and not on the counts alone."""
        return self.is_hc1 or not self.sampling.is_simple

    @property
    def df_by_design(self) -> ResidualDf | None:
        """The degrees of freedom of t and F, if the sample is complex."""
        if not self.sampling.is_complex:
            return None
        return ResidualDf(self.sampling.df, n_coefficients=self.design.rank + 1)

    # All that follows needs the single rows, and so is refused for data that came in chunks.

    @property
    def rows(self) -> Rows:
        return kept_rows(
            self.rows_if_kept, "Call predict() on each chunk, or fit a frame in memory."
        )

    @property
    def answer_of_row(self) -> Array:
        """Each row's answer, as its place among the answers."""
        return self.rows.codes[-1]

    @property
    def indicator(self) -> Indicator:
        """The indicator matrix Z, of rows by levels."""
        return self.rows.indicator([len(term) for term in self.design.terms])

    @property
    def profiles(self) -> Profiles:
        """The rows of the fit, as products."""
        return self.attributes.of_codes(self.rows.codes, self.rows.index)

    @property
    def respondents(self) -> Grouping:
        """Who gave each row, in a study that names them."""
        assert self.sampling.respondents is not None
        return self.sampling.respondents

    @cached_property
    def respondent_weights(self) -> Array:
        """Each respondent's mean row weight."""
        respondents = self.respondents
        totals = np.bincount(respondents.codes, self.sampling.weights, respondents.n_groups)
        n_rows = np.bincount(respondents.codes, minlength=respondents.n_groups)
        return totals / n_rows.clip(min=1)

    @property
    def coded_terms(self) -> CountedTerms:
        """The terms, their levels, and each row's level in each."""
        return CountedTerms(self.plan.terms, self.design.terms, self.rows.codes[:-1])

    @cached_property
    def traits(self) -> list[str]:
        """The variables that never change for a respondent, if respondents gave several answers."""
        if not 0 < self.sampling.n_respondents < len(self.rows):
            return []
        return constant_within(self.coded_terms, self.respondents.codes)


def count_data(
    formula: str, source: Source, *, best: Any, missing: Missing, sampling: SamplingArguments
) -> ConjointData:
    """Parse a formula, and count the data by its terms."""
    parsed = _parse(formula, source, sampling)
    if len(parsed.left) > 1 or len(parsed.left[0].factors) > 1:
        raise FormulaError(
            "A conjoint model has one response, so name one column to the left of '~'. For "
            "several, use cancorr or ca."
        )
    terms = with_shared_parts(parsed.right, _MOST_LEVELS // 2)  # a term has at least two levels
    plan = Plan(
        terms=terms,
        responses=parsed.left,
        missing=missing,
        sampling=sampling,
        checks_weights=True,
        linearised=True,
        continuous_response=True,
        takes_linear=True,
        most_categories=_MOST_LEVELS,
    )

    tally = count(plan, source)
    (answers,) = tally.responses
    _check_answers_vary(answers)
    check_varies(tally.terms)
    design = Design(tally.terms, tally.burt / tally.sampling.total_weight)
    cross = tally.cross / tally.sampling.total_weight

    factor = parsed.left[0].factors[0]
    answer_counts = tally.sampling.effective_n * cross[design.spans[0]].sum(axis=0)
    file_codes = source.codes_of(answers.variables[0].values)  # as SPSS and Stata files have them
    order = order_of(answers, answer_counts, listed=factor.lists_levels, codes=file_codes)
    response = Response.of(
        answers, _as_in_a_formula(factor), order, best, listed=factor.lists_levels
    )
    tally.sampling.check_respondents()
    warn_of_slips(design.terms, tally.level_counts()[: len(terms)])
    warn_of_spellings(design.terms)
    warn_of_far_origins(terms, design.terms)

    shown_values = {}
    computed_with = columns_computed_with(terms)
    if computed_with and tally.rows is not None and tally.rows.used is not None:
        shown_values = values_computed_with(terms, source.frame(computed_with), tally.rows.used)

    written_terms = set(parsed.right)
    data = ConjointData(
        formula=formula,
        plan=plan.without_arrays(),
        design=design,
        response=response,
        cross=cross,
        sampling=tally.sampling,
        rows_if_kept=tally.rows,
        shown_values=shown_values,
        shared_terms=[term.name for term in terms if term not in written_terms],
        questions=tally.questions,
    )
    if tally.rows is not None and has_several_slopes(design.terms):
        warn_of_computed_columns(data.coded_terms, data.importance)
    return data


def _parse(formula: str, source: Source, sampling: SamplingArguments) -> Formula:
    """Parse the formula. If a column is unknown, the reason may be that the data are wide."""
    try:
        return parse_two_sided(formula, source, reserved=sampling.columns)
    except UnknownColumnError as error:
        if _names_any_column(formula, source) and not numbered_columns(source.columns):
            raise
        hint = (
            "If the data are wide, with a column of ratings for each profile, join them to the "
            "table of profiles with cm.stack_profiles (--profiles FILE on the command line)."
        )
        # The hint joins the first line. Any later lines point at the place in the formula.
        cause, newline, pointer = str(error).partition("\n")
        raise FormulaError(f"{cause} {hint}{newline}{pointer}") from None


def _names_any_column(formula: str, source: Source) -> bool:
    return any(re.search(rf"\b{re.escape(str(column))}\b", formula) for column in source.columns)


def _check_answers_vary(answers: Levels) -> None:
    if len(answers) < 2:
        raise ValueError(
            f"The response {show(answers.name)} is constant: every answer is "
            f"{show(answers.labels[0])}, so there is no preference to explain. Check that the "
            "column of answers stands to the left of '~'."
        )


def _as_in_a_formula(factor: Factor) -> str:
    """Spell the response for advice that wraps it in a new expression, so without any ``C()``."""
    if factor.is_column:
        return as_written(factor.name)
    return str(factor.written)


@dataclass(frozen=True, kw_only=True)
class UnitBatch:
    """Some independent units, with their rows. A unit is a PSU, a respondent or a weighted row.

    Attributes
    ----------
    indicator : Indicator
        The rows' levels.
    answers : ndarray, (n_rows,)
        Each row's answer, as its place among the answers.
    weights : ndarray, (n_rows,)
        Each row's share of the total weight.
    unit : ndarray, (n_rows,)
        Each row's unit, numbered from 0 within the batch.
    first_unit : int
        The number that the batch's unit 0 has in the whole sample.
    """

    indicator: Indicator
    answers: Array
    weights: Array
    unit: Array
    first_unit: int = 0

    def totals(self, values: Array) -> Array:
        """Sum a value of each row within units."""
        return np.bincount(self.unit, values * self.weights)

    def covariances(self, values: Array, level_mass: Array) -> Array:
        """Sum each row's value times its centred indicators, within units: levels by units."""
        totals = self.totals(values)
        sums = self.indicator.cross(self.unit, len(totals), values * self.weights)
        return sums - np.outer(level_mass, totals)


def influences_of_units(
    data: ConjointData, influence: Callable[[UnitBatch], Array], width: int = 1
) -> Iterator[Array]:
    """Yield blocks A such that the sum of A'A is the meat of a sandwich covariance.

    `influence` returns a row for each unit of a batch. It works out `width` numbers for each level
    of each unit, which limits a batch's size. As in `SamplingDesign.sum_by_unit`, the blocks of a
    complex sample are centred within strata, and any others lack the small-sample factor.
    """
    batch_size = max(_BATCH_CELLS // (width * len(data.design.mass)), 1)
    batches = _unit_batches(data, batch_size)
    first_stage = data.sampling.first_stage
    if first_stage is None:
        return map(influence, batches)  # lazily, to hold one batch at a time
    return first_stage.deviations_of_psus(_totals_of_psus(batches, influence, batch_size))


def _totals_of_psus(
    batches: Iterable[UnitBatch], influence: Callable[[UnitBatch], Array], batch_size: int
) -> Iterator[Array]:
    """Yield the influences of the PSUs in turn, with zeros for those that no batch holds."""
    n_yielded = 0
    for batch in batches:
        totals = influence(batch)
        for start in range(n_yielded, batch.first_unit, batch_size):
            n_empty = min(batch_size, batch.first_unit - start)
            yield np.zeros((n_empty, totals.shape[1]))
        yield totals
        n_yielded = batch.first_unit + len(totals)


def _unit_batches(data: ConjointData, batch_size: int) -> Iterator[UnitBatch]:
    """Yield the independent units, so many at a time."""
    rows = data.rows
    sampling = data.sampling
    weights = sampling.weights_or_ones / sampling.total_weight
    term_sizes = [len(term) for term in data.design.terms]
    if sampling.first_stage is not None:
        yield from _batches_of_groups(data, sampling.first_stage.psu_of_row, weights, batch_size)
        return
    if sampling.unit_of_row is not None:
        yield from _batches_of_groups(data, sampling.unit_of_row, weights, batch_size)
        return

    # Only sums of squares are needed. So rows that agree in all but weight can stand as one,
    # whose squared weight is the sum of theirs.
    squares = weights**2
    if sampling.has_frequencies:  # such a row is several units, each with the weight 1 / n
        squares = weights / sampling.total_weight
    squared_weights = pd.Series(squares).groupby(list(rows.codes), sort=False).sum()
    codes = squared_weights.index.to_frame().to_numpy().T
    weights = np.sqrt(squared_weights.to_numpy())

    for start in range(0, len(weights), batch_size):
        batch = slice(start, start + batch_size)
        *level_codes, answers = codes[:, batch]
        yield UnitBatch(
            indicator=Indicator(level_codes, term_sizes, largest_pack=1),
            answers=answers,
            weights=weights[batch],
            unit=np.arange(len(answers)),
        )


def _batches_of_groups(
    data: ConjointData, unit: Array, weights: Array, batch_size: int
) -> Iterator[UnitBatch]:
    """Yield the rows of so many units at a time. `unit` is each row's respondent or PSU."""
    answers = data.answer_of_row
    if unit.max() < batch_size:  # as is usual, and then nothing is sorted or copied
        yield UnitBatch(indicator=data.indicator, answers=answers, weights=weights, unit=unit)
        return

    order = np.argsort(unit, kind="stable")
    batch_of_row = unit[order] // batch_size
    for rows in np.split(order, np.flatnonzero(np.diff(batch_of_row)) + 1):
        level_codes = [codes[rows] for codes in data.indicator.codes]
        yield UnitBatch(
            indicator=Indicator(level_codes, data.indicator.sizes, largest_pack=1),
            answers=answers[rows],
            weights=weights[rows],
            unit=unit[rows] % batch_size,
            first_unit=int(unit[rows[0]]) // batch_size * batch_size,
        )
