"""What a conjoint model counted: its design, its response, and their table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...aliases import Array
from ...exceptions import FormulaError
from ...formula import Formula, as_written, with_shared_parts
from ...heuristics.order import read_order
from ...individual.traits import Counted, constant_within
from ...inference.sampling import Grouping, SamplingDesign
from ...partworths.attributes import Attributes, Profiles
from ...partworths.design import Design
from ...phrasing import show
from ...tables import Indicator, Plan, Rows, Source, count
from ...tables.limits import check_varies
from ...tables.plan import parse_two_sided
from ...tables.rows import kept_rows
from ...tables.wide import numbered_columns
from .response import Response

_MOST_LEVELS = 5_000


@dataclass(frozen=True)
class ConjointData:
    """The concatenated table `cross`, levels by answers, as shares of the observations."""

    formula: str
    plan: Plan
    design: Design
    response: Response
    cross: Array
    sampling: SamplingDesign
    kept: Rows | None
    shared: Sequence[str]  # the terms that were added because others share them
    questions: Mapping[str, str]

    @cached_property
    def mass(self) -> Array:
        """The answers' shares."""
        return self.cross[self.design.spans[0]].sum(axis=0)

    @cached_property
    def guide(self) -> Array:
        return self.response.guide(self.mass)

    @cached_property
    def attributes(self) -> Attributes:
        return Attributes(self.plan.terms, self.design.terms)

    @property
    def profiles(self) -> Profiles:
        """The rows of the fit, as products."""
        return self.attributes.of_codes(self.rows.codes, self.rows.index)

    @cached_property
    def shown_cross(self) -> Array:
        """What the terms' scores can show of `cross`: all of it, but for linear terms."""
        root, design = np.sqrt(self.design.mass)[:, None], self.design
        return np.vstack(
            [
                root[span] * design.restricted(t, self.cross[span] / root[span])
                if design.terms[t].linear
                else self.cross[span]
                for t, span in enumerate(design.spans)
            ]
        )

    @property
    def respondents(self) -> Grouping:
        """Who gave each row, in a study that names them."""
        assert self.sampling.respondents is not None
        return self.sampling.respondents

    @cached_property
    def respondents_weights(self) -> Array:
        """Each respondent's mean row weight."""
        respondents = self.respondents
        totals = np.bincount(respondents.codes, self.sampling.weights, respondents.n_groups)
        counts = np.bincount(respondents.codes, minlength=respondents.n_groups)
        return totals / counts.clip(1)

    @property
    def counted(self) -> Counted:
        return Counted(self.plan.terms, self.design.terms, self.rows.codes[:-1])

    @cached_property
    def traits(self) -> list[str]:
        """The variables that never change for a respondent, if respondents gave several answers."""
        if len(self.rows) <= self.sampling.n_respondents:
            return []
        return constant_within(self.counted, self.respondents.codes)

    @property
    def df_resid(self) -> float:
        sampling = self.sampling
        n = sampling.total_weight if sampling.has_frequencies else sampling.n_rows
        return n - 1 - self.design.rank

    @property
    def rows(self) -> Rows:
        return kept_rows(self.kept, "Call predict() on each chunk, or fit a frame in memory.")

    @property
    def indicator(self) -> Indicator:
        return self.rows.indicator(list(map(len, self.design.terms)))


def count_study(formula: str, source: Source, best: Any, asked: Plan) -> ConjointData:
    """Parse a formula, and count the data by its terms. `asked` holds the other options."""
    parsed = _parse(formula, source, asked)
    if len(parsed.left) > 1 or len(parsed.left[0].factors) > 1:
        raise FormulaError("A conjoint model has one response. For several, use cancorr or ca.")
    terms = with_shared_parts(parsed.right, _MOST_LEVELS // 2)
    plan = replace(asked, terms=terms, responses=parsed.left, checks_weights=True, linearised=True)
    plan = replace(plan, continuous_response=True, takes_linear=True, most_categories=_MOST_LEVELS)
    tally = count(plan, source)
    (answers,), total = tally.responses, tally.sampling.total_weight
    if len(answers) < 2:
        raise ValueError(
            f"The response {show(answers.name)} is constant: every answer is "
            f"{show(answers.labels[0])}, so there is no preference to explain."
        )
    check_varies(tally.terms)
    design, factor = Design(tally.terms, tally.burt / total), parsed.left[0].factors[0]
    cross = tally.cross / total
    mass, codes = cross[design.spans[0]].sum(axis=0), source.codes_of(answers.variables[0].values)
    order = read_order(answers, mass, tally.sampling.effective_n, factor.lists_levels, codes)
    is_marked = factor.name == str(factor.columns[0])  # a column, or C() of one
    written = as_written(factor.name) if is_marked else str(factor.written)
    response = replace(Response.of(answers, written, order, best), listed=factor.lists_levels)
    written_terms = set(parsed.right)
    plan, shared = plan.without_arrays(), [term.name for term in terms if term not in written_terms]
    study = ConjointData(
        formula, plan, design, response, cross, tally.sampling, tally.rows, shared, tally.questions
    )
    tally.sampling.check_respondents()
    return study


def _parse(formula: str, source: Source, asked: Plan) -> Formula:
    """Parse the formula, and if it names none of the columns, ask whether the data are wide."""
    try:
        return parse_two_sided(formula, source, reserved=asked.sampling.columns)
    except FormulaError as error:
        cause, newline, rest = str(error).partition("\n")
        is_used = any(re.search(rf"\b{re.escape(str(c))}\b", formula) for c in source.columns)
        if "no column" not in cause or (is_used and not numbered_columns(source.columns)):
            raise
        hint = (
            "If the data are wide, with a column of ratings for each profile, join them to the "
            "table of profiles with cm.stack_profiles (--profiles FILE on the command line)."
        )
        raise FormulaError(f"{cause} {hint}{newline}{rest}") from None
