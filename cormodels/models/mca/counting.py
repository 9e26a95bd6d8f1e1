"""From a user's data and options to a survey."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, Labels
from ...formula import check_restricted, offsets, parse_terms, split_terms
from ...phrasing import listing
from ...tables import Plan, SamplingArguments, Source, Tally, count
from ...tables.arguments import aligned, find_positions, is_name
from ...tables.limits import MAX_CATEGORIES, check_varies
from ...tables.moments import Moments
from ...tables.plan import Missing
from ...tables.rows import no_rows
from ...validation import choose
from .burt import Burt
from .categories import Choice, arrange
from .data import Apart, MCAData
from .diagnostics import check_numbers, ready_made_dummies
from .ordering import level_places, warn_of_strays

Terms = str | Iterable[Hashable] | None

_MISSING: dict[str, Missing] = {
    "single": "keep",
    "multiple": "multiple",
    "passive": "passive",
    "drop": "drop",
    "raise": "raise",
}


class MCARequest(NamedTuple):
    """The options of `MCA`."""

    supplementary: Terms
    numeric: Terms
    rows: Labels
    missing: str
    exclude: Choice
    pool: Choice
    sampling: SamplingArguments


def count_survey(formula: str | None, source: Source, asked: MCARequest) -> MCAData:
    """Count the data, and arrange the levels into categories."""
    plan, apart = (
        _plan("." if formula is None else formula, source, asked),
        Apart(pd.Index([]), slice(None)),
    )
    questions, codes_of = source.questions(plan.columns), source.codes_of
    if source.in_memory:
        frame = source.frame(plan.columns)
        apart, source = Apart(frame.index, slice(None)), Source(frame)
    if asked.rows is not None:
        extra = np.isin(
            np.arange(len(frame)), find_positions(frame.index, asked.rows, "supplementary_rows")
        )
        weights = asked.sampling.weights
        if weights is not None and not is_name(weights):
            of_active_rows = aligned(weights, frame.index, "weights")[~extra]
            plan = replace(plan, sampling=replace(asked.sampling, weights=of_active_rows))
        apart, source = Apart(frame.index, ~extra, frame[extra].copy()), Source(frame[~extra])
    tally, q = count(plan, source), len(plan.terms)
    check_varies(tally.terms[:q])
    check_numbers(plan, tally.moments, tally.sampling.n_rows, asked.missing)
    notes = ready_made_dummies(tally.terms[:q], tally.burt)
    shares, singles = _shares(tally, q, asked.missing), list[pd.Index]()
    counted = [tally.sampling.effective_n * shares[span] for span in offsets(tally.terms)]
    places = level_places([t.factors[0] for t in plan.terms], tally.terms, counted, codes_of)
    if asked.missing == "multiple":
        tally, singles = _separate_missing(tally, q)
    categories = arrange(
        tally.terms, q, shares, asked.missing, singles, asked.exclude, asked.pool, places
    )
    if not (remaining := np.bincount(categories.term[categories.active], minlength=q)).all():
        names = listing(tally.terms[t].name for t in np.flatnonzero(remaining == 0))
        raise ValueError(
            f"exclude= leaves no category of {names}. Make the question supplementary instead."
        )
    warn_of_strays(categories)
    numbers = None
    if tally.moments and plan.summed:
        numbers = tally.moments.standardized_products(categories.number_levels)[
            :, : len(plan.summed)
        ]
    burt = Burt.of(tally.burt, categories, numbers)
    counts = tally.terms, categories, burt, tally.moments, tally.sampling
    kept = tally.rows if source.in_memory else None
    options = (
        asked.exclude,
        asked.pool,
        notes,
        None if tally.sampling.has_frequencies else tally.rows,
    )
    return MCAData(
        formula, plan.without_arrays(), asked.missing, *counts, kept, apart, *options, questions
    )


def _plan(formula: str, source: Source, asked: MCARequest) -> Plan:
    rule = choose("missing", asked.missing, _MISSING)
    if not source.in_memory and (rule == "multiple" or asked.rows is not None):
        option = 'missing="multiple"' if asked.rows is None else "supplementary_rows="
        raise no_rows(option, "Use a frame in memory, or another option.")
    terms_of = partial(
        parse_terms, columns=source.columns, row_names=source.row_names, numbers=source.numbers
    )
    extra, numbers = terms_of(asked.supplementary), terms_of(asked.numeric)
    reserved = [c for t in extra + numbers if len(t.factors) == 1 for c in t.factors[0].columns]
    written = terms_of(formula, reserved=reserved + asked.sampling.columns)
    written = tuple(
        t for t in written if not (t.degree and t.name in [own.name for own in numbers])
    )
    check_restricted(written, extra)
    active, passive = split_terms(written, extra)
    if rule == "multiple" and any(term.factors[0].is_ordinal for term in active):
        raise ValueError(
            'An ordinal question has one set of scores. Use missing="single" or "passive".'
        )
    if len(active) < 2:
        raise ValueError(
            "MCA needs at least two active questions, but has only "
            f"{listing(t.name for t in active)}. Join questions with '+'."
        )
    return Plan(
        active,
        supplementary=passive,
        numeric=numbers,
        sampling=asked.sampling,
        missing=rule,
        restricts=True,
        checks_weights=True,
        linearised=bool(passive or numbers),
    )


def _shares(tally: Tally, q: int, missing: str) -> Array:
    """Return the share of the individuals in each level."""
    answers = np.ones(len(tally.burt), dtype=bool)
    for t, span in enumerate(offsets(tally.terms)):
        answers[span] = t < q
        answers[span.stop - 1] &= not (missing == "passive" and tally.terms[t].has_missing)
    return tally.burt @ answers / q / tally.sampling.total_weight


def _separate_missing(tally: Tally, q: int) -> tuple[Tally, list[pd.Index]]:
    """Count each missing answer as a level of its own, and name the rows that each term lacks."""
    assert tally.rows is not None
    rows, codes, singles = tally.rows, list(tally.rows.codes), []
    sizes = [len(term) for term in tally.terms]
    labels = rows.index if rows.index.is_unique else pd.RangeIndex(len(rows))
    for t, term in enumerate(tally.terms[:q]):
        has_gaps = term.has_missing and not term.linear
        gaps = np.flatnonzero((codes[t] == len(term) - 1) & has_gaps)
        codes[t] = codes[t].astype(np.uint32)
        codes[t][gaps] = len(term) - 1 + np.arange(len(gaps))
        sizes[t] += len(gaps) - has_gaps
        singles.append(labels[gaps])
    if (n_gaps := sum(map(len, singles))) + len(tally.burt) > MAX_CATEGORIES:
        raise ValueError(
            f'missing="multiple" would add {n_gaps:,} categories; the limit is {MAX_CATEGORIES:,} '
            'in all. Use missing="passive" or "single".'
        )
    rows = replace(rows, codes=tuple(codes))
    indicator, moments = rows.indicator(sizes), None
    if rows.numbers is not None:
        moments = Moments.of(rows.numbers, indicator, tally.sampling.weights_or_ones)
    burt = indicator.gram(tally.sampling.weights)
    return replace(tally, burt=burt, rows=rows, moments=moments), singles
