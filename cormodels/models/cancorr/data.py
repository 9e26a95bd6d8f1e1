"""The two sets of variables: their usable rows, and their cross-products."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data, PerRow
from ...formula import Contrasts, Levels, Term, check_linear, factors_of, is_time
from ...formula.terms import check_row_by_row, with_own_factors
from ...notices import warn
from ...phrasing import listing, show
from ...tables import Sample, Source
from ...tables.builders import named
from ...tables.diagnostics import Evidence, warn_of_spelt_gaps, warn_of_weights
from ...tables.limits import check_table_size, check_usable, check_varies, in_formula
from ...tables.sample import as_weights, check_named, check_weight_type, per_row
from ...validation import Default, check_option, missing_error
from .columns import Columns
from .sums import Sums

Values = dict[str, pd.Series]


class Written(NamedTuple):
    """One set as the user gave it: its terms, and the frame that holds their columns."""

    terms: Sequence[Term]
    frame: pd.DataFrame


@dataclass(frozen=True)
class SetRows:
    """Both sets, on the rows that are complete and have weight."""

    x: Columns
    y: Columns
    index: pd.Index
    weights: Array | None


@dataclass(frozen=True)
class CanCorrData:
    """The sums of both sets, and their rows if those were kept."""

    sums: Sums
    sample: Sample
    rows: SetRows | None
    missing: str
    notes: Sequence[str]
    questions: Mapping[str, str]
    dask: Data = None


class CanCorrRequest(NamedTuple):
    """The options of `CanCorr`."""

    weights: PerRow
    weight_type: str | None
    missing: str

    def checked(self) -> Self:
        check_option("missing", self.missing, ("drop", "raise"))
        check_weight_type(self.weight_type, self.weights)
        return self


class _Part(NamedTuple):
    """What is kept of some chunks."""

    sample: Sample
    sums: Sums | None = None
    rows: Sequence[SetRows] = ()
    times: Sequence[str] = ()


def of_frames(x: Written, y: Written, asked: CanCorrRequest) -> CanCorrData:
    """Sum two sets that are in memory."""
    values, used, weights, sample = _usable(x, y, asked)
    sample.check()
    if weights is not None and asked.weight_type is None:
        columns = (pd.DataFrame(v) for v in (values[0] | values[1]).values())
        patterns = pd.concat(columns, axis=1, ignore_index=True)
        sizes = patterns[:10_000].nunique()
        n_cells = 0 if sizes.max() > max(sample.rows / 2, 2) else math.prod(sizes.tolist())
        warn_of_weights(sample, asked.weights, Evidence(n_cells, patterns, x.frame, weights))
    sets = [Contrasts.learn(own.terms, found) for own, found in zip((x, y), values, strict=True)]
    _check_levels(sets, sample, asked.missing)
    x_rows, y_rows = (Columns(own, own.numbers(v)) for own, v in zip(sets, values, strict=True))
    questions = Source(y.frame).questions(values[1]) | Source(x.frame).questions(values[0])
    sums, rows = (
        Sums.of(x_rows, y_rows, weights, whole=True),
        SetRows(x_rows, y_rows, x.frame.index[used], weights),
    )
    return CanCorrData(sums, sample, rows, asked.missing, _notes(_times(values)), questions)


def of_chunks(
    x: Sequence[Term], y: Sequence[Term], source: Source, asked: CanCorrRequest
) -> CanCorrData:
    """Sum chunks or a Dask frame. Only weights that may be a survey's need the rows kept."""
    check_named("weights", asked.weights)
    columns = [c for factor in factors_of([*x, *y]) for c in factor.columns] + named(asked.weights)
    part = source.reduce(columns, partial(_sum_chunk, x, y, asked), _merge)
    sample = replace(part.sample, weight_type=asked.weight_type)
    sample.check()
    assert part.sums is not None
    # The chunks had copies of the factors, which may have lost the user's functions on their way.
    sets = replace(part.sums.sets[0], terms=tuple(x)), replace(part.sums.sets[1], terms=tuple(y))
    if sample.weighted and asked.weight_type is None:
        sizes = [len(levels) for own in sets for levels in own.levels.values()]
        n_cells = 0 if sets[0].widths or sets[1].widths else math.prod(sizes)
        warn_of_weights(sample, asked.weights, Evidence(n_cells, None, None, None))
    _check_levels(sets, sample, asked.missing)
    rows = None
    if not sample.frequencies:
        x_rows = Columns.concatenate([own.x for own in part.rows], sets[0])
        y_rows = Columns.concatenate([own.y for own in part.rows], sets[1])
        index = part.rows[0].index.append([own.index for own in part.rows[1:]])
        rows = SetRows(
            x_rows,
            y_rows,
            index,
            np.hstack([own.weights for own in part.rows if own.weights is not None]),
        )
    notes, questions = _notes(part.times), source.questions(columns)
    return CanCorrData(
        replace(part.sums, sets=sets), sample, rows, asked.missing, notes, questions, source.dask
    )


def _sum_chunk(
    x: Sequence[Term], y: Sequence[Term], asked: CanCorrRequest, frame: pd.DataFrame
) -> _Part:
    if not len(frame):
        return _Part(Sample.of(0, None))
    x, y = with_own_factors(x), with_own_factors(y)  # Dask sums chunks at the same time
    values, used, weights, sample = _usable(Written(x, frame), Written(y, frame), asked)
    check_row_by_row([*x, *y])
    if not sample.rows:
        return _Part(sample)
    sets = [Contrasts.learn(own, found) for own, found in zip((x, y), values, strict=True)]
    x_rows, y_rows = (Columns(own, own.numbers(v)) for own, v in zip(sets, values, strict=True))
    may_be_sampled = weights is not None and asked.weight_type != "frequency"
    rows = [SetRows(x_rows, y_rows, frame.index[used], weights)] * may_be_sampled
    return _Part(sample, Sums.of(x_rows, y_rows, weights, whole=False), rows, _times(values))


def _merge(parts: Iterable[_Part]) -> _Part:
    every = list(parts)
    sums, rows = [own.sums for own in every if own.sums], [r for own in every for r in own.rows]
    sample = Sample.merge([own.sample for own in every])
    return _Part(
        sample, Sums.merge(sums) if sums else None, rows, max(list(own.times) for own in every)
    )


def _usable(
    x: Written, y: Written, asked: CanCorrRequest
) -> tuple[list[Values], Array | slice, Array | None, Sample]:
    """Evaluate both sets. Return their usable rows, with their places, weights and account."""
    check_linear([*x.terms, *y.terms], 1)
    values = [{f.name: f.fit(frame) for f in factors_of(terms)} for terms, frame in (x, y)]
    if not all(values):
        raise ValueError("Each set needs at least one variable.")
    w = None if asked.weights is None else as_weights(per_row(asked.weights, x.frame, "weights"))
    positive = np.ones(len(x.frame), dtype=bool) if w is None else w > 0
    is_used = (
        positive & complete_rows(values[0], asked.missing) & complete_rows(values[1], asked.missing)
    )
    used = slice(None) if is_used.all() else is_used
    w, n_used, n_positive = None if w is None else w[used], int(is_used.sum()), int(positive.sum())
    sample = Sample.of(n_used, w, n_positive - n_used, len(positive) - n_positive)
    return (
        [_taken(own, used) for own in values],
        used,
        w,
        replace(sample, weight_type=asked.weight_type),
    )


def _times(values: Sequence[Values]) -> list[str]:
    return [name for own in values for name, column in own.items() if is_time(column)]


def _notes(times: Sequence[str]) -> list[str]:
    return [f"{listing(times)} is counted in days."] * bool(times)


def _check_levels(sets: Sequence[Contrasts], sample: Sample, missing: str) -> None:
    levels = sets[0].levels | sets[1].levels
    for name, own in levels.items():
        _check_not_numbers(name, own)
    sizes = {name: len(own) for name, own in levels.items()}
    check_usable(sizes, sample, [name for name, size in sizes.items() if size < 2])
    check_varies(list(levels.values()))
    for side in sets:
        check_table_size(list(side.levels.values()), (), burt=True)
    if not isinstance(missing, Default):
        warn_of_spelt_gaps([own.variables[0] for own in levels.values()])


def _taken(values: Values, rows: Array | slice) -> dict[str, pd.Series]:
    return {name: column.iloc[rows] for name, column in values.items()}


def complete_rows(values: Mapping[str, pd.Series], missing: str) -> Array:
    """Mark the rows in which no value is missing."""
    gaps = {name: np.c_[v.isna().to_numpy()].any(axis=1) for name, v in values.items()}
    for name, gap in gaps.items():
        if missing == "raise" and gap.any():
            raise missing_error(name, gap.sum())
    return ~np.logical_or.reduce(list(gaps.values()))


def _check_not_numbers(name: str, levels: Levels) -> None:
    """Warn where numbers stored as text, such as ``12%``, are about to become dummies."""
    labels = levels.labels
    if not levels.variables[0].declared and labels.dtype.kind in "OU":
        is_number = labels.astype(str).str.fullmatch(r"[-+$€£]?\s*[\d.,]+\s*[%€]?")
        if len(labels) > 2 and labels.astype(str).str.match(r"\d{4}-\d\d-\d\d").all():
            warn(
                "UNCODED",
                f"{show(name)} holds dates as text, so each is a category. Write "
                f"pd.to_datetime({in_formula(name)}), or C({in_formula(name)}) if that is meant.",
            )
        elif len(labels) > 2 and is_number.mean() > 0.5:
            examples = listing([*labels[~is_number], *labels[is_number]], 3)
            warn(
                "UNCODED",
                f"{show(name)} holds text, {examples}, so each value is a category. Convert it to "
                f"numbers, or write C({in_formula(name)}) if that is meant.",
            )
