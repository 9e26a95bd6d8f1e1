"""The one pass over the data that counts what a plan asks for."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..formula import check_row_by_row, factors_of, warn_of_misreadings
from ..heuristics.weights import MOST_SEARCHED_ROWS, WeightedRows
from ..validation import Default
from .coding import answered_share, code_rows
from .diagnostics import (
    check_merged_ids,
    warn_of_choices,
    warn_of_codes_in_levels,
    warn_of_measurements,
    warn_of_rescaled_codes,
    warn_of_spelt_gaps,
    warn_of_weights,
)
from .limits import check_table_size, check_usable
from .moments import Moments
from .plan import Plan
from .selection import select_in_chunk
from .source import Source
from .tally import Tally


def count(plan: Plan, source: Source) -> Tally:
    """Count the data, whatever their kind, and warn of what seems amiss in them."""
    frame = source.frame(plan.columns) if source.in_memory else None
    if frame is not None:
        tally = _count_frame(plan, frame, is_chunk=False)
    else:
        tally = _count_chunks(plan, source)

    tally.sampling.check_rows()
    if plan.checks_weights and tally.sampling.is_weight_type_guessed:
        evidence = _evidence_on_weights(plan, source, tally)
        warn_of_weights(tally.sampling, plan.sampling.weights, evidence)
    file_columns = source.file_columns()
    _warn_of_terms(plan, tally, file_columns)
    if frame is not None and tally.rows is not None and tally.rows.used is not None:
        linear = [factor for factor in factors_of(plan.terms) if factor.degree]
        warn_of_rescaled_codes(
            [*linear, *factors_of(plan.numeric)], frame, tally.rows.used, file_columns
        )
    return replace(tally, questions=source.questions(plan.columns))


def _count_frame(plan: Plan, frame: pd.DataFrame, *, is_chunk: bool) -> Tally:
    if not len(frame):  # the formula's expressions may need a row
        return Tally.empty(plan.sampling.of_no_rows())
    levels, rows, sampling = code_rows(plan, frame, is_chunk=is_chunk)
    if not len(rows):
        return Tally.empty(sampling)
    n_terms = len(levels) - len(plan.responses)
    terms = levels[:n_terms]
    responses = levels[n_terms:]
    check_table_size(terms, responses, burt=plan.burt, most=plan.most_categories)

    weights = sampling.weights  # None if there are none, which is quicker to count than ones
    share = None
    if plan.missing == "passive":
        share = answered_share(terms[: len(plan.terms)], rows.codes)
        weights = sampling.weights_or_ones / share

    indicator = rows.indicator([len(term) for term in terms])
    burt = indicator.gram(weights) if plan.burt else np.empty((0, 0))
    blocks = [np.empty((indicator.n_columns, 0))]
    for response, codes in zip(responses, rows.codes[n_terms:], strict=True):
        blocks.append(indicator.cross(codes, len(response), weights))
    moments = None
    if rows.numbers is not None:
        moments = Moments.of(
            rows.numbers,
            indicator,
            sampling.weights_or_ones,
            answered_share=share,
            n_active=len(plan.summed),
        )

    tally = Tally(
        terms=terms,
        responses=responses,
        burt=burt,
        cross=np.hstack(blocks),
        sampling=sampling,
        rows=rows,
        moments=moments,
    )
    return tally.without_empty_levels()


def _count_chunks(plan: Plan, source: Source) -> Tally:
    plan.sampling.check_for_chunks()
    tally = source.reduce(plan.columns, partial(_count_chunk, plan), Tally.merge, Tally.count_cells)
    _check_merged(plan, tally)
    # Rows that were kept in case the weights were a survey's are not needed after all.
    return tally.sums_only() if tally.sampling.is_simple else tally


def _count_chunk(plan: Plan, chunk: pd.DataFrame) -> Tally:
    chunk, sampling = select_in_chunk(chunk, plan.sampling)
    plan = replace(plan, sampling=sampling).for_one_chunk()
    tally = _count_frame(plan, chunk, is_chunk=True)
    check_row_by_row(plan.counted + plan.numeric)
    has_units = sampling.groups is not None or sampling.is_complex
    if has_units or (plan.linearised and sampling.may_have_sampling_weights):
        return tally
    return tally.sums_only()


def _check_merged(plan: Plan, tally: Tally) -> None:
    """Refuse what no single chunk could show: too many levels, and ids of mixed types."""
    check_table_size(tally.terms, tally.responses, burt=plan.burt, most=plan.most_categories)
    sizes = {}
    for term in tally.levels[: len(plan.categorical)]:
        if len(term.variables) == 1 and not term.linear:
            sizes[term.name] = len(term) - int(term.has_missing)
    check_usable(sizes, tally.sampling)
    check_merged_ids(tally.sampling)


def _evidence_on_weights(plan: Plan, source: Source, tally: Tally) -> WeightedRows:
    """Gather what tells the cells of a table, with counts, from respondents with survey weights."""
    variables = {variable.name: variable for term in tally.levels for variable in term.variables}
    n_cells = math.prod(len(variable.values) for variable in variables.values())
    if not source.in_memory or tally.rows is None:
        return WeightedRows(n_cells, patterns=None, frame=None, weights=None)
    # The other columns are searched only in small data, so large data need not convert them.
    columns = source.columns if len(tally.rows) < MOST_SEARCHED_ROWS else plan.columns
    return WeightedRows(
        n_cells,
        patterns=pd.DataFrame(dict(enumerate(tally.rows.codes)), copy=False),
        frame=source.frame(columns),
        weights=tally.sampling.weights,
    )


def _warn_of_terms(plan: Plan, tally: Tally, file_columns: set[str]) -> None:
    """Warn of terms that were counted as written, but that were probably meant otherwise."""
    counts = tally.level_counts()
    supplementary = [term.name for term in plan.supplementary]
    warn_of_measurements(tally.levels[: len(plan.categorical)], counts, supplementary=supplementary)
    if plan.takes_linear:
        warn_of_codes_in_levels(tally.terms, counts[: len(tally.terms)], file_columns)
    warn_of_choices([variable for term in tally.levels for variable in term.variables])
    takes_linear = plan.takes_linear or plan.restricts
    warn_of_misreadings(factors_of(plan.categorical), takes_linear=takes_linear)

    # Someone who says what to do with gaps expects that to reach a text such as "NA" too.
    if not isinstance(plan.missing, Default) and plan.missing != "keep":
        active = tally.terms[: len(plan.terms)] + tally.responses
        variables = [variable for term in active for variable in term.variables]
        warn_of_spelt_gaps(variables, file_columns)
