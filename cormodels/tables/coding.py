"""From a frame to codes: the level of each usable row in each term."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import Coded, Levels, Term, Variable, check_linear, cross, encode, factors_of, recode
from ..formula.freezing import opening_outer_bins
from ..inference.sampling import SamplingDesign
from ..limits import check_size
from ..phrasing import listing, option, show
from .diagnostics import warn_of_choices
from .frames import as_frame
from .limits import ONE_SD, check_usable, looks_continuous
from .plan import Plan
from .preparation import DescribedGaps, prepare_rows
from .rows import Rows

# The thresholds here are our judgement.
# Crossing this many terms in every row is slow enough to be worth a trial on the first rows.
_MOST_UNTRIED_TERMS = 20
_TRIAL_ROWS = 2000
_MOST_CODES = 2_000_000_000  # of crossed terms, at a byte or two for each
_MOST_DISTINCT_ROWS = 1000  # a longer chunk in which no value repeats shows an id

# The coded column of each factor, by its name.
CodedFactors = Mapping[str, Coded]


@dataclass(frozen=True)
class _EveryQuestion:
    """Stands for a variable's name in a message. It is no text, so it is not put in quotes."""

    def __str__(self) -> str:
        return "every question"


class CodedRows(NamedTuple):
    """The usable rows of a frame."""

    levels: tuple[Levels, ...]  # of each of the plan's counted terms
    rows: Rows
    sampling: SamplingDesign


def code_rows(plan: Plan, frame: pd.DataFrame, *, is_chunk: bool = False) -> CodedRows:
    """Code the usable rows of the whole data, or of one chunk."""
    _check_linear_terms(plan)
    active_numbers = {term.name: numeric_column(term, frame) for term in plan.summed}
    factors = _encode_factors(plan, frame, active_numbers)
    used, sampling = prepare_rows(
        plan.sampling.read(frame), _gaps(plan, factors), missing=plan.missing
    )
    factors = _take(factors, used)

    _refuse_ids(plan, factors, sampling, is_chunk=is_chunk)
    _check_crossed_size(plan, factors, sampling.n_rows)
    levels, codes = zip(*(_code_term(term, factors) for term in plan.counted), strict=True)

    columns = [*active_numbers.values(), *(numeric_column(term, frame) for term in plan.numeric)]
    numbers = None
    if columns:  # stacked as rows and then turned, so that each variable is contiguous
        numbers = np.stack([column[used] for column in columns]).T
    rows = Rows(codes=codes, index=frame.index[used], used=used, numbers=numbers)
    return CodedRows(levels, rows, sampling)


def _check_linear_terms(plan: Plan) -> None:
    """Refuse ``linear()`` and ``ordinal()`` where the model has no use for them."""
    if not plan.restricts:
        highest_degree = 2 if plan.takes_linear else 0
        check_linear(plan.terms, most_degree=highest_degree)
    check_linear(plan.supplementary + plan.responses, most_degree=0)


def _encode_factors(
    plan: Plan, frame: pd.DataFrame, active_numbers: Mapping[str, Array]
) -> CodedFactors:
    factors = {}
    for factor in factors_of(plan.counted):
        if factor.name in active_numbers:
            factors[factor.name] = _as_one_level(factor.name, active_numbers[factor.name])
        else:
            factors[factor.name] = encode(factor.fit(frame), factor.name, factor.degree)
    return factors


def _as_one_level(name: str, values: Array) -> Coded:
    """Code a number as its one level, whose place on a map is that of one standard deviation."""
    codes = -np.isnan(values).view(np.int8)  # 0 where there is a value, and -1 for a gap
    return Coded(Variable(name, pd.Index([ONE_SD]), degree=1), codes)


def _take(factors: CodedFactors, rows: Array | slice) -> CodedFactors:
    return {name: Coded(variable, codes[rows]) for name, (variable, codes) in factors.items()}


def _code_term(term: Term, factors: CodedFactors) -> tuple[Levels, Array]:
    return cross([factors[factor.name] for factor in term.factors])


def _gaps(plan: Plan, factors: CodedFactors) -> Iterator[DescribedGaps]:
    """Yield the gaps for which a row is dropped, one variable at a time to save memory."""
    if plan.missing == "keep":
        return
    if plan.missing in ("passive", "multiple"):
        is_unanswered = (_has_gap(term, factors) for term in plan.terms)
        yield _EveryQuestion(), reduce(np.logical_and, is_unanswered)
        return
    for factor in factors_of(plan.terms + plan.responses):
        variable, codes = factors[factor.name]
        if codes.min(initial=0) < 0:  # most columns have no gap, and then need no marks
            yield variable.name, codes < 0


def _has_gap(term: Term, factors: CodedFactors) -> Array:
    # A code of -1 has every bit set, so "or" gives -1 wherever any factor has a gap.
    combined = reduce(np.bitwise_or, [factors[factor.name].codes for factor in term.factors])
    return combined < 0


def _refuse_ids(
    plan: Plan, factors: CodedFactors, sampling: SamplingDesign, *, is_chunk: bool
) -> None:
    """Refuse ids and measurements, before their huge tables are counted."""
    sizes = {}
    for name in _with_free_levels(plan.categorical):
        n_levels = _count_if_too_many(factors[name], sampling)
        # One chunk is little proof, since its values may all recur in the others.
        is_certain = not is_chunk or n_levels == sampling.n_rows > _MOST_DISTINCT_ROWS
        if n_levels and is_certain:
            sizes[name] = n_levels
    if not sizes:
        return

    warn_of_choices([factors[name].variable for name in sizes])
    constant = []
    if plan.burt and not is_chunk:
        active = _with_free_levels(plan.terms)
        constant = [name for name in active if np.ptp(factors[name].codes) == 0]
    check_usable(sizes, sampling, constant)


def _with_free_levels(terms: Sequence[Term]) -> list[str]:
    """Name the factors that are not ``linear()``."""
    return [factor.name for factor in factors_of(terms) if not factor.degree]


def _count_if_too_many(column: Coded, sampling: SamplingDesign) -> int:
    """Return the number of levels in use, if that is too many for a category; otherwise 0."""
    n_declared = len(column.variable.values)
    if n_declared <= sampling.n_rows and not looks_continuous(n_declared, sampling):
        return 0  # without a pass over the rows
    n_in_use = len(np.unique(column.codes[column.codes >= 0]))
    return n_in_use if looks_continuous(n_in_use, sampling) else 0


def _check_crossed_size(plan: Plan, factors: CodedFactors, n_rows: int) -> None:
    """Refuse crossed terms that are too large, before the time to cross them is spent."""
    if plan.burt and len(plan.counted) > _MOST_UNTRIED_TERMS and n_rows > _TRIAL_ROWS:
        first_rows = _take(factors, slice(_TRIAL_ROWS))
        _check_crossed_levels(plan.terms + plan.supplementary, first_rows, plan.most_categories)
    n_codes = n_rows * len(_crossed(plan.counted))
    mend = "Pass the rows in chunks, or cross fewer variables."
    check_size(
        "The crossed terms of these rows take", n_codes, "codes", most=_MOST_CODES, mend=mend
    )


def _check_crossed_levels(terms: Sequence[Term], factors: CodedFactors, most: int) -> None:
    mend = "Cross fewer variables, or pool their levels."
    n_levels = 0
    for term in _crossed(terms):
        levels, _ = _code_term(term, factors)
        n_levels += len(levels)
        check_size("The crossed terms have at least", n_levels, "levels", most=most, mend=mend)


def _crossed(terms: Sequence[Term]) -> list[Term]:
    return [term for term in terms if len(term.factors) > 1]


def numeric_column(term: Term, frame: pd.DataFrame) -> Array:
    """Return a numeric variable, with NaN for missing."""
    column = term.factors[0].fit(frame)
    is_one_column = len(term.factors) == 1 and column.ndim == 1
    if not is_one_column or column.infer_objects().dtype.kind not in "iufb":
        mend = "Name it in " + option("supplementary") + " instead."
        raise ValueError(f"{show(term.name)} is not one numeric variable. " + mend)
    values = column.astype(float).to_numpy()
    is_infinite = np.isinf(values)
    if is_infinite.any():
        rows = listing(frame.index[is_infinite], 3)
        raise ValueError(
            f"{show(term.name)} is infinite in the rows {rows}. Correct those values, or make them "
            "missing."
        )
    return values


def usable_rows(plan: Plan, chunk: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of one chunk that the count uses."""
    if not len(chunk):
        return chunk
    coded = code_rows(plan.for_one_chunk(), chunk, is_chunk=True)
    return chunk.iloc[coded.rows.used]


def code_new(
    terms: Sequence[Term], fitted: Sequence[Levels], data: Data, *, strict: bool = True
) -> list[Array]:
    """Code new rows by the levels of the fit, with -1 for missing.

    A level that the fit never saw is an error, or unless `strict` gets the code ``UNSEEN``.
    Likewise a value beyond the bins that the fit chose is an error, or goes to the nearest bin.
    """
    factors = factors_of(terms)
    frame = as_frame(data, [column for factor in factors for column in factor.columns])
    with nullcontext() if strict else opening_outer_bins():
        encoded = {factor.name: encode(factor.apply(frame), factor.name) for factor in factors}
    recoded = []
    for term, fitted_levels in zip(terms, fitted, strict=True):
        new_levels, codes = _code_term(term, encoded)
        recoded.append(recode(new_levels, codes, fitted_levels, strict=strict))
    return recoded


def answered_share(terms: Sequence[Levels], codes: Sequence[Array]) -> Array:
    """Return the share of the terms that each row answers. `codes` may go on to other terms."""
    # Counting in the smallest integers, in place, keeps this quick for millions of rows.
    n_answered = np.full(len(codes[0]), len(terms), dtype=np.min_scalar_type(len(terms)))
    for term, term_codes in zip(terms, codes, strict=False):
        if term.has_missing:
            is_gap = term_codes == len(term) - 1
            n_answered -= is_gap.view(np.uint8)
    return n_answered / len(terms)
