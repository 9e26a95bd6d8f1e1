"""A frame's rows to codes: which rows are usable, and the level of each in each term."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import Coded, Levels, Term, Variable, check_linear, cross, encode, factors_of, recode
from ..limits import check_size
from ..phrasing import listing, show
from ..validation import missing_error
from .diagnostics import check_ids, warn_of_choices
from .limits import ONE_SD, check_usable, looks_continuous
from .plan import Plan
from .rows import Rows
from .sample import Sample, as_weights, per_row
from .source import as_frame

_TRIED_ROWS = 2000
_MOST_CODES = 2_000_000_000


def code_rows(
    plan: Plan, frame: pd.DataFrame, *, whole: bool = True
) -> tuple[list[Levels], Rows, Sample]:
    """Return the terms' levels, and the usable rows of the whole data or of a chunk."""
    check_linear(() if plan.restricts else plan.terms, 2 * plan.takes_linear)
    check_linear(plan.supplementary + plan.responses, 0)
    numbers = {term.name: numeric_column(term, frame) for term in plan.summed}
    columns = {
        f.name: _presence(f.name, numbers[f.name])
        if f.name in numbers
        else encode(f.fit(frame), f.name, f.degree)
        for f in factors_of(plan.counted)
    }
    weights = respondents = None
    if plan.weights is not None:
        weights = as_weights(per_row(plan.weights, frame, "weights"))
    if plan.groups is not None:
        groups = per_row(plan.groups, frame, "groups")
        respondents = encode(groups, str(groups.name or "respondent"))
        check_ids(respondents.variable)

    incomplete = _incomplete(plan, columns, respondents)
    weightless = np.False_ if weights is None else weights == 0
    dropped = incomplete | weightless
    used: Array | slice = np.flatnonzero(~dropped) if dropped.any() else slice(None)
    index, weights = frame.index[used], None if weights is None else weights[used]
    n_missing = int(np.count_nonzero(incomplete & ~weightless))
    sample = Sample.of(len(index), weights, n_missing, len(frame) - len(index) - n_missing)

    columns = {name: Coded(own.variable, own.codes[used]) for name, own in columns.items()}
    _check_columns(plan, columns, sample, whole)
    if plan.burt and len(plan.counted) > 20 and len(index) > _TRIED_ROWS:
        _check_first_rows(plan, columns)
    size = len(index) * sum(len(term.factors) > 1 for term in plan.counted)
    mend = "Pass the rows in chunks, or cross fewer variables."
    check_size("The crossed terms of these rows take", size, "codes", most=_MOST_CODES, mend=mend)
    levels, codes = zip(
        *(cross([columns[f.name] for f in t.factors]) for t in plan.counted), strict=True
    )
    rows = Rows(codes, index, weights, used)
    if values := [*numbers.values(), *(numeric_column(term, frame) for term in plan.numeric)]:
        rows = replace(rows, numbers=np.stack([own[used] for own in values]).T)
    return list(levels), rows if respondents is None else _with_groups(rows, respondents), sample


def _presence(name: str, values: Array) -> Coded:
    """Code a number as its one level, whose place on a map is that of one standard deviation."""
    return Coded(Variable(name, pd.Index([ONE_SD]), degree=1), -np.isnan(values).view(np.int8))


def _incomplete(
    plan: Plan, columns: dict[str, Coded], respondents: Coded | None
) -> Array | np.bool_:
    """Find the rows to drop for their missing values."""
    if plan.missing in ("passive", "multiple"):
        # A code of -1 has every bit set, so "or" finds a gap in any of a term's factors.
        terms = (
            reduce(np.bitwise_or, [columns[f.name].codes for f in t.factors]) for t in plan.terms
        )
        return reduce(np.logical_and, (codes < 0 for codes in terms))
    required = [] if plan.missing == "keep" else factors_of(plan.terms + plan.responses)
    incomplete: Array | np.bool_ = np.False_
    for variable, codes in filter(None, [*(columns[f.name] for f in required), respondents]):
        if codes.min(initial=0) < 0:
            if plan.missing == "raise":
                raise missing_error(variable.name, (codes < 0).sum())
            incomplete = incomplete | (codes < 0)
    return incomplete


def _check_columns(plan: Plan, columns: dict[str, Coded], sample: Sample, whole: bool) -> None:
    """Refuse ids before they are counted. One chunk is proof only if all its many rows differ."""
    sizes = {}
    for variable, codes in (
        columns[factor.name] for factor in factors_of(plan.categorical) if not factor.degree
    ):
        if looks_continuous(len(variable.values), sample) or len(variable.values) > sample.rows:
            n_levels = len(np.unique(codes[codes >= 0]))
            if looks_continuous(n_levels, sample) and (whole or n_levels == sample.rows > 1000):
                sizes[variable.name] = n_levels
    warn_of_choices([columns[name].variable for name in sizes])
    active = factors_of(plan.terms) if sizes and whole and plan.burt else []
    check_usable(
        sizes,
        sample,
        [f.name for f in active if not f.degree and np.ptp(columns[f.name].codes) == 0],
    )


def _check_first_rows(plan: Plan, columns: dict[str, Coded]) -> None:
    """Refuse, before every row is crossed, terms that have too many levels in a few rows."""
    head = {name: Coded(own.variable, own.codes[:_TRIED_ROWS]) for name, own in columns.items()}
    count, mend = 0, "Cross fewer variables, or pool their levels."
    for term in plan.terms + plan.supplementary:
        count += len(cross([head[f.name] for f in term.factors])[0]) if term.factors[1:] else 0
        check_size(
            "The crossed terms have at least", count, "levels", most=plan.most_categories, mend=mend
        )


def _with_groups(rows: Rows, respondents: Coded) -> Rows:
    """Number the respondents, keeping those who have no usable row, so that they are reported."""
    everyone, codes = cross([respondents])
    occurs = np.bincount(codes, minlength=len(everyone)) > 0
    occurs[-1:] &= not everyone.has_missing
    groups = (np.cumsum(occurs) - 1)[codes[rows.used]]
    return replace(rows, groups=groups, group_levels=everyone.select(occurs))


def answered_share(terms: Sequence[Levels], codes: Sequence[Array]) -> Array:
    """Return the share of the terms that each row answers."""
    answered = np.full(len(codes[0]), len(terms), dtype=np.min_scalar_type(len(terms)))
    for term, term_codes in zip(terms, codes, strict=False):
        if term.has_missing:
            answered -= (term_codes == len(term) - 1).view(np.uint8)
    return answered / len(terms)


def code_new(
    terms: Sequence[Term], fitted: Sequence[Levels], data: Data, *, strict: bool = True
) -> tuple[list[Array], pd.Index]:
    """Code new rows by the levels of the fit, with -1 for missing."""
    factors = factors_of(terms)
    frame = as_frame(data, [column for factor in factors for column in factor.columns])
    encoded = {f.name: encode(f.apply(frame), f.name) for f in factors}
    codes = [
        recode(*cross([encoded[f.name] for f in term.factors]), levels, strict=strict)
        for term, levels in zip(terms, fitted, strict=True)
    ]
    return codes, frame.index


def numeric_column(term: Term, frame: pd.DataFrame) -> Array:
    """Return a numeric variable, with NaN for missing."""
    column = term.factors[0].fit(frame)
    if len(term.factors) > 1 or column.ndim > 1 or column.infer_objects().dtype.kind not in "iufb":
        raise ValueError(
            f"{show(term.name)} is not one numeric variable. Name it in supplementary= instead."
        )
    values = column.astype(float).to_numpy()
    if np.isinf(values).any():
        rows = listing(frame.index[np.isinf(values)], 3)
        raise ValueError(f"{show(term.name)} is infinite in the rows {rows}. Recode them.")
    return values
