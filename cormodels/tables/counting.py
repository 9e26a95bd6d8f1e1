"""The one pass over the data that counts what a plan asks for."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..formula import factors_of
from ..formula.terms import check_row_by_row, with_own_factors
from ..notices import warn
from ..validation import Default
from .coding import answered_share, code_rows
from .diagnostics import (
    MOST_SEARCHED_ROWS,
    Evidence,
    check_ids,
    warn_of_choices,
    warn_of_measurements,
    warn_of_spelt_gaps,
    warn_of_weights,
)
from .limits import check_table_size, check_usable
from .moments import Moments
from .plan import Plan
from .sample import Sample, check_named, check_weight_type
from .source import Source
from .tally import Tally


def count(plan: Plan, source: Source) -> Tally:
    """Count the data, whatever their kind."""
    check_weight_type(plan.weight_type, plan.weights)
    if source.in_memory:
        tally = _count(plan, source.frame(plan.columns), whole=True)
    else:
        check_named("weights", plan.weights)
        check_named("groups", plan.groups)
        tally = source.reduce(plan.columns, partial(_count_chunk, plan), Tally.merge)
        check_table_size(tally.terms, tally.responses, plan.burt, plan.most_categories)
        terms = (tally.terms + tally.responses)[: len(plan.categorical)]
        sizes = {
            t.name: len(t) - t.has_missing for t in terms if len(t.variables) == 1 and not t.linear
        }
        check_usable(sizes, tally.sample)
        if tally.rows is not None and tally.rows.group_levels is not None:
            check_ids(tally.rows.group_levels.variables[0])
    sample = replace(tally.sample, weight_type=plan.weight_type)
    tally = replace(tally, sample=sample, questions=source.questions(plan.columns))
    if not source.in_memory and plan.groups is None and tally.sample.frequencies:
        tally = replace(tally, rows=None)
    tally.sample.check()
    if plan.checks_weights and plan.weight_type is None and tally.sample.weighted:
        _check_weights(plan, source, tally)
    warn_of_measurements((tally.terms + tally.responses)[: len(plan.categorical)])
    warn_of_choices([v for term in tally.terms + tally.responses for v in term.variables])
    for message in filter(None, (factor.idle_part() for factor in factors_of(plan.categorical))):
        warn("UNCODED", message)
    if not isinstance(plan.missing, Default) and plan.missing != "keep":
        active = tally.terms[: len(plan.terms)] + tally.responses
        warn_of_spelt_gaps([variable for term in active for variable in term.variables])
    return tally


def _check_weights(plan: Plan, source: Source, tally: Tally) -> None:
    """Hold the kind of weight that is assumed against the look of the rows."""
    variables = {v.name: len(v.values) for t in tally.terms + tally.responses for v in t.variables}
    rows, patterns, whole = tally.rows if source.in_memory else None, None, None
    if rows is not None:
        patterns = pd.DataFrame(dict(enumerate(rows.codes)), copy=False)
        whole = source.frame(source.columns if len(rows) < MOST_SEARCHED_ROWS else plan.columns)
    evidence = Evidence(
        math.prod(variables.values()), patterns, whole, rows.weights if rows else None
    )
    warn_of_weights(tally.sample, plan.weights, evidence)


def usable(plan: Plan, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of one chunk that the count uses."""
    if not len(frame):
        return frame
    return frame.iloc[code_rows(_with_own_factors(plan), frame, whole=False)[1].used]


def _count_chunk(plan: Plan, frame: pd.DataFrame) -> Tally:
    plan = _with_own_factors(plan)  # Dask counts chunks at the same time
    tally = _count(plan, frame, whole=False)
    check_row_by_row(plan.counted + plan.numeric)
    may_be_sampled = (
        plan.linearised and plan.weights is not None and plan.weight_type != "frequency"
    )
    return tally if plan.groups is not None or may_be_sampled else replace(tally, rows=None)


def _with_own_factors(plan: Plan) -> Plan:
    own = iter(with_own_factors(plan.counted + plan.numeric))
    sides: dict[str, Any] = {
        side: tuple(next(own) for _ in getattr(plan, side))
        for side in ("terms", "supplementary", "responses", "numeric")
    }
    return replace(plan, **sides)


def _count(plan: Plan, frame: pd.DataFrame, *, whole: bool) -> Tally:
    if not len(frame):
        return Tally((), (), np.empty((0, 0)), np.empty((0, 0)), Sample.of(0, None))
    levels, rows, sample = code_rows(plan, frame, whole=whole)
    if not len(rows):
        return Tally((), (), np.empty((0, 0)), np.empty((0, 0)), sample)
    split = len(levels) - len(plan.responses)
    terms, responses = tuple(levels[:split]), tuple(levels[split:])
    check_table_size(terms, responses, plan.burt, plan.most_categories)

    indicator = rows.indicator([len(term) for term in terms])
    weights, share = rows.weights, None
    if plan.missing == "passive":
        share = answered_share(terms[: len(plan.terms)], rows.codes)
        weights = rows.weights_or_ones / share
    burt = indicator.gram(weights) if plan.burt else np.empty((0, 0))
    blocks = [
        indicator.cross(codes, len(response), weights)
        for response, codes in zip(responses, rows.codes[split:], strict=True)
    ]
    table = np.hstack([np.empty((indicator.n_columns, 0)), *blocks])
    moments = None
    if rows.numbers is not None:
        moments = Moments.of(rows.numbers, indicator, rows.weights_or_ones, share, len(plan.summed))
    return Tally(terms, responses, burt, table, sample, rows, moments).without_empty_levels()
