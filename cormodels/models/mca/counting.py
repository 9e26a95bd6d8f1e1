"""From a user's data and options to the record of what was counted."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...aliases import Array, Data, Labels
from ...formula import Levels, Term, check_restricted, offsets, parse_terms, split_terms
from ...phrasing import listing, option
from ...tables import Plan, Rows, SamplingArguments, Source, Tally, count, select
from ...tables.arguments import find_positions
from ...tables.diagnostics import warn_of_spelt_gaps
from ...tables.limits import MAX_CATEGORIES, check_varies
from ...tables.moments import Moments
from ...tables.plan import Missing
from ...tables.rows import kept_rows, no_rows
from ...validation import choose
from .burt import Burt
from .categories import Categories, arrange
from .data import GivenRows, MCAData
from .diagnostics import check_numbers, warn_of_dummies
from .folds import without_absent_levels, without_constant_terms
from .ordering import level_lines, warn_of_strays
from .pooling import LevelChoice
from .question_weights import QuestionWeights, read_question_weights
from .weights import ColumnWeights

Terms = str | Iterable[Hashable] | None

# MCA's words for the treatments of missing answers, and those of the code that counts.
_MISSING_RULES: dict[str, Missing] = {
    "single": "keep",
    "multiple": "multiple",
    "passive": "passive",
    "impute": "keep",
    "drop": "drop",
    "raise": "raise",
}


@dataclass(frozen=True, kw_only=True)
class MCARequest:
    """The options of `MCA`.

    `terms` stands in for the formula, if its terms have been read already, as those of blocks are.
    `is_fold` says that the rows are a fold of a cross-validation, as the module `folds` explains.
    """

    supplementary: Terms = None
    supplementary_numeric: Terms = None
    supplementary_rows: Labels = None
    missing: str = "single"
    exclude: LevelChoice = None
    pool: LevelChoice = None
    sampling: SamplingArguments
    question_weights: QuestionWeights = None
    terms: tuple[Term, ...] = ()
    is_fold: bool = False


def select_rows(data: Data, request: MCARequest) -> tuple[Source, MCARequest, Data]:
    """Return the rows of the subset, the request for those rows, and any Dask frame of them."""
    selection = select(data, request.sampling)
    request = replace(request, sampling=selection.sampling)
    if getattr(request.supplementary_rows, "dtype", None) == np.dtype(bool):
        marks = selection.cut(request.supplementary_rows, "supplementary_rows")
        request = replace(request, supplementary_rows=marks)
    return selection.source, request, selection.dask


def count_survey(formula: str | None, source: Source, request: MCARequest) -> MCAData:
    """Count the data, arrange the levels into categories, and weigh them."""
    plan = _plan("." if formula is None else formula, source, request)
    weight_of = read_question_weights(request.question_weights, plan)
    wordings = source.questions(plan.columns)
    codes_of = source.codes_of  # a file's own codes for its labels, which may give their order

    given = GivenRows(pd.Index([]), active=slice(None))
    if source.in_memory:
        frame = source.frame(plan.columns)
        given = _given_rows(frame, request.supplementary_rows)
        if given.supplementary is not None:
            is_active = np.asarray(given.active)
            plan = replace(plan, sampling=request.sampling.for_rows(frame, is_active))
            frame = frame[given.active]
        source = Source(frame)

    left_out: list[str] = []
    if request.is_fold:
        plan, left_out = without_constant_terms(plan, source.frame())
    tally = count(plan, source)
    if request.is_fold:
        narrowed = partial(without_absent_levels, terms=tally.terms, left_out=left_out)
        exclude = narrowed(request.exclude, argument="exclude")
        request = replace(request, exclude=exclude, pool=narrowed(request.pool, argument="pool"))

    n_questions = len(plan.terms)
    questions = tally.terms[:n_questions]
    check_varies(questions)
    check_numbers(
        plan,
        tally.moments,
        sampling=tally.sampling,
        missing=request.missing,
        file_columns=source.file_columns(),
    )
    warn_of_dummies(questions, tally.burt)
    if request.missing == "impute":  # which is counted as if gaps were kept, and so was not checked
        variables = [variable for question in questions for variable in question.variables]
        warn_of_spelt_gaps(variables, source.file_columns())

    shares = _level_shares(tally, n_questions, request.missing)
    counts_by_term = [tally.sampling.effective_n * shares[span] for span in offsets(tally.terms)]
    factors = [term.factors[0] for term in plan.terms]
    lines = level_lines(factors, tally.terms, counts=counts_by_term, codes_of=codes_of)

    rows_with_gaps: list[pd.Index] = []
    if request.missing == "multiple":
        tally, rows_with_gaps = _count_each_gap_apart(tally, n_questions)
    categories = arrange(
        tally.terms,
        n_questions=n_questions,
        shares=shares,
        missing=request.missing,
        rows_with_gaps=rows_with_gaps,
        exclude=request.exclude,
        pool=request.pool,
        lines=lines,
    )
    _check_questions_remain(categories, questions)
    warn_of_strays(categories)

    of_question = [weight_of.get(question.name, 1.0) for question in questions]
    weights = ColumnWeights.of(categories, np.array(of_question, dtype=float))
    has_gaps = any(question.has_missing for question in questions)
    if request.missing == "passive" and has_gaps and not weights.are_equal:
        tally = _count_with_weighted_gaps(tally, weights, n_linear=len(plan.summed))
    number_products = _number_products(tally.moments, categories, n_linear=len(plan.summed))

    return MCAData(
        formula=formula,
        missing=request.missing,
        exclude=request.exclude,
        pool=request.pool,
        plan=plan.without_arrays(),
        terms=tally.terms,
        categories=categories,
        burt=Burt.of(tally.burt, number_products, categories=categories, weights=weights),
        moments=tally.moments,
        sampling=tally.sampling,
        rows_in_memory=tally.rows if source.in_memory else None,
        weighted_rows=None if tally.sampling.is_simple else tally.rows,
        given=given,
        wordings=wordings,
    )


def _plan(formula: str, source: Source, request: MCARequest) -> Plan:
    """Read the formula and the supplementary terms, and refuse what cannot be counted."""
    rule = choose("missing", request.missing, _MISSING_RULES)
    if not source.in_memory:
        _check_needs_no_rows(request)

    parse = partial(
        parse_terms, columns=source.columns, row_names=source.row_names, numbers=source.numbers
    )
    supplementary = parse(request.supplementary)
    numeric = parse(request.supplementary_numeric)
    reserved = reserved_columns(supplementary + numeric, request.sampling)
    written = request.terms or parse(formula, reserved=reserved)
    numeric_names = {term.name for term in numeric}
    written = tuple(term for term in written if not (term.degree and term.name in numeric_names))

    check_restricted(written, supplementary)
    active, supplementary = split_terms(written, supplementary)
    _check_active_terms(active, request.missing)
    return Plan(
        active,
        supplementary=supplementary,
        numeric=numeric,
        sampling=request.sampling,
        missing=rule,
        restricts=True,
        checks_weights=True,
        linearised=bool(supplementary or numeric),
    )


def _check_needs_no_rows(request: MCARequest) -> None:
    mend = "Load the data as one DataFrame, or leave this option out."
    if request.supplementary_rows is not None:
        raise no_rows(option("supplementary_rows"), mend)
    if request.missing in ("multiple", "impute"):
        raise no_rows(option("missing", request.missing), mend)


def reserved_columns(supplementary: Sequence[Term], sampling: SamplingArguments) -> list[Hashable]:
    """Return the columns that have another part to play, which the dot of a formula leaves out."""
    columns: list[Hashable] = []
    for term in supplementary:
        if len(term.factors) == 1:
            columns += term.factors[0].columns
    return columns + sampling.columns


def _check_active_terms(terms: Sequence[Term], missing: str) -> None:
    if missing == "multiple" and any(term.factors[0].is_ordinal for term in terms):
        raise ValueError(
            option("missing", "multiple")
            + " makes each missing answer a category of its own, which an ordinal() question "
            "cannot have. Use "
            + option("missing", "single")
            + " or "
            + option("missing", "passive")
            + "."
        )
    if missing == "impute" and any(term.factors[0].is_ordinal for term in terms):
        raise ValueError(
            option("missing", "impute")
            + " cannot be used with ordinal questions. Take ordinal() out of the formula, or use "
            + option("missing", "passive")
            + "."
        )
    if len(terms) < 2:
        raise ValueError(
            "MCA needs at least two active questions, but has only "
            f"{listing(term.name for term in terms)}. Name more, joined with '+' as in '~ a + b'. "
            "Supplementary variables do not count."
        )


def _given_rows(frame: pd.DataFrame, supplementary_rows: Labels) -> GivenRows:
    if supplementary_rows is None:
        return GivenRows(frame.index, active=slice(None))
    positions = find_positions(frame.index, supplementary_rows, "supplementary_rows")
    is_supplementary = np.isin(np.arange(len(frame)), positions)
    return GivenRows(
        frame.index, active=~is_supplementary, supplementary=frame[is_supplementary].copy()
    )


def _level_shares(tally: Tally, n_questions: int, missing: str) -> Array:
    """Return the share of the individuals in each level.

    Over the levels that are answers, a level's row of the Burt table adds up to Q times its count.
    Unlike the diagonal, that holds with passive gaps too.
    """
    is_answer = np.zeros(len(tally.burt), dtype=bool)
    questions = tally.terms[:n_questions]
    for question, span in zip(questions, offsets(questions), strict=True):
        is_answer[span] = True
        if missing == "passive" and question.has_missing:
            is_answer[span.stop - 1] = False
    return tally.burt @ is_answer / n_questions / tally.sampling.total_weight


def _count_each_gap_apart(tally: Tally, n_questions: int) -> tuple[Tally, list[pd.Index]]:
    """Count each missing answer as a level of its own, and name the rows that each term lacks."""
    rows = tally.rows
    assert rows is not None  # `_check_needs_no_rows` has refused chunks
    codes = list(rows.codes)
    sizes = [len(term) for term in tally.terms]
    row_labels = rows.index if rows.index.is_unique else pd.RangeIndex(len(rows))

    rows_with_gaps = []
    for t, question in enumerate(tally.terms[:n_questions]):
        gaps = np.empty(0, dtype=np.intp)
        if question.has_missing and not question.linear:
            missing_level = len(question) - 1
            gaps = np.flatnonzero(codes[t] == missing_level)
            codes[t] = codes[t].astype(np.uint32)  # a copy, with room for the new levels
            codes[t][gaps] = missing_level + np.arange(len(gaps))
            sizes[t] = missing_level + len(gaps)
        rows_with_gaps.append(row_labels[gaps])

    n_gaps = sum(map(len, rows_with_gaps))
    if n_gaps + len(tally.burt) > MAX_CATEGORIES:
        raise ValueError(
            option("missing", "multiple")
            + f" would add {n_gaps:,} categories; the limit is {MAX_CATEGORIES:,} in all. Use "
            + option("missing", "passive")
            + " or "
            + option("missing", "single")
            + "."
        )

    rows = replace(rows, codes=tuple(codes))
    indicator = rows.indicator(sizes)
    moments = None
    if rows.numbers is not None:
        moments = Moments.of(rows.numbers, indicator, tally.sampling.weights_or_ones)
    burt = indicator.gram(tally.sampling.weights)
    return replace(tally, burt=burt, rows=rows, moments=moments), rows_with_gaps


def _count_with_weighted_gaps(tally: Tally, weights: ColumnWeights, *, n_linear: int) -> Tally:
    """Count again, for passive gaps in questions of unequal weight.

    A row's products are divided by the share that it answers, and the first count took every
    question to be an equal part of that.
    """
    rows = rows_for_weighted_gaps(tally.rows)
    questions = tally.terms[: len(weights.of_question)]
    share = weights.answered_share(questions, rows.codes)
    row_weights = tally.sampling.weights_or_ones

    indicator = rows.indicator([len(term) for term in tally.terms])
    moments = None
    if rows.numbers is not None:
        moments = Moments.of(
            rows.numbers, indicator, row_weights, answered_share=share, n_active=n_linear
        )
    return replace(tally, burt=indicator.gram(row_weights / share), moments=moments)


def rows_for_weighted_gaps(rows: Rows | None) -> Rows:
    """Return the rows, without which passive gaps cannot be counted under unequal weights."""
    mend = (
        "Load the data as one DataFrame. Or keep the gaps out of the distances with "
        + option("missing", "single")
        + " and "
        + option("exclude", [None])
        + "."
    )
    return kept_rows(rows, mend, "Weighing questions that have passive gaps")


def _check_questions_remain(categories: Categories, questions: Sequence[Levels]) -> None:
    n_remaining = np.bincount(categories.term[categories.active], minlength=len(questions))
    emptied = [questions[t].name for t in np.flatnonzero(n_remaining == 0).tolist()]
    if emptied:
        raise ValueError(
            option("exclude")
            + f" leaves no category of {listing(emptied)}. To keep a whole question out of the "
            "axes, name it in " + option("supplementary") + " instead."
        )


def _number_products(
    moments: Moments | None, categories: Categories, *, n_linear: int
) -> Array | None:
    """Return each level's products with the standardized linear terms, if there are any."""
    if moments is None or not n_linear:
        return None
    return moments.standardized_products(categories.number_levels)[:, :n_linear]
