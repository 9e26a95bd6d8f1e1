"""The two sets of variables: their usable rows, and their cross-products."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import pandas as pd

from ...aliases import Array, Data
from ...formula import Contrasts, Levels, Term, check_linear, factors_of, is_time
from ...formula.terms import check_row_by_row, with_own_factors
from ...inference.sampling import SamplingDesign
from ...notices import warn
from ...phrasing import listing, show
from ...tables import SamplingArguments, Source
from ...tables.diagnostics import Evidence, warn_of_spelt_gaps, warn_of_weights
from ...tables.limits import check_table_size, check_usable, check_varies, in_formula
from ...tables.preparation import Gaps, prepare_rows
from ...validation import Default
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


@dataclass(frozen=True)
class CanCorrData:
    """The sums of both sets, and their rows if those were kept."""

    sums: Sums
    sampling: SamplingDesign
    rows: SetRows | None
    missing: str
    notes: Sequence[str]
    questions: Mapping[str, str]
    dask: Data = None


class _Part(NamedTuple):
    """What is kept of some chunks. Their rows and weights are joined only once, at the end."""

    samplings: Sequence[SamplingDesign]
    sums: Sums | None = None
    rows: Sequence[SetRows] = ()
    times: Sequence[str] = ()


def of_frames(x: Written, y: Written, arguments: SamplingArguments, missing: str) -> CanCorrData:
    """Sum two sets that are in memory."""
    values, index, sampling = _usable(x, y, arguments, missing)
    sampling.check_rows()
    if sampling.is_weight_type_guessed:
        columns = (pd.DataFrame(v) for v in (values[0] | values[1]).values())
        patterns = pd.concat(columns, axis=1, ignore_index=True)
        sizes = patterns[:10_000].nunique()
        n_cells = 0 if sizes.max() > max(sampling.n_rows / 2, 2) else math.prod(sizes.tolist())
        evidence = Evidence(n_cells, patterns, x.frame, sampling.weights)
        warn_of_weights(sampling, arguments.weights, evidence)
    sets = [Contrasts.learn(own.terms, found) for own, found in zip((x, y), values, strict=True)]
    _check_levels(sets, sampling, missing)
    x_rows, y_rows = (Columns(own, own.numbers(v)) for own, v in zip(sets, values, strict=True))
    return CanCorrData(
        sums=Sums.of(x_rows, y_rows, sampling.weights, whole=True),
        sampling=sampling,
        rows=SetRows(x_rows, y_rows, index),
        missing=missing,
        notes=_notes(_times(values)),
        questions=Source(y.frame).questions(values[1]) | Source(x.frame).questions(values[0]),
    )


def of_chunks(
    x: Sequence[Term],
    y: Sequence[Term],
    source: Source,
    *,
    arguments: SamplingArguments,
    missing: str,
) -> CanCorrData:
    """Sum chunks or a Dask frame. Only weights that may be a survey's need the rows kept."""
    arguments.check_for_chunks()
    columns = [c for factor in factors_of([*x, *y]) for c in factor.columns] + arguments.columns
    sum_chunk = partial(_sum_chunk, x, y, arguments=arguments, missing=missing)
    part = source.reduce(columns, sum_chunk, _merge)
    sampling = SamplingDesign.merge([chunk.sums_only() for chunk in part.samplings])
    sampling.check_rows()
    assert part.sums is not None
    # The chunks had copies of the factors, which may have lost the user's functions on their way.
    sets = replace(part.sums.sets[0], terms=tuple(x)), replace(part.sums.sets[1], terms=tuple(y))
    if sampling.is_weight_type_guessed:
        sizes = [len(levels) for own in sets for levels in own.levels.values()]
        n_cells = 0 if sets[0].widths or sets[1].widths else math.prod(sizes)
        warn_of_weights(sampling, arguments.weights, Evidence(n_cells, None, None, None))
    _check_levels(sets, sampling, missing)
    rows = None
    if not sampling.is_simple:
        sampling = SamplingDesign.merge(part.samplings)
        rows = SetRows(
            Columns.concatenate([chunk.x for chunk in part.rows], sets[0]),
            Columns.concatenate([chunk.y for chunk in part.rows], sets[1]),
            part.rows[0].index.append([chunk.index for chunk in part.rows[1:]]),
        )
    return CanCorrData(
        sums=replace(part.sums, sets=sets),
        sampling=sampling,
        rows=rows,
        missing=missing,
        notes=_notes(part.times),
        questions=source.questions(columns),
        dask=source.dask,
    )


def _sum_chunk(
    x: Sequence[Term],
    y: Sequence[Term],
    frame: pd.DataFrame,
    *,
    arguments: SamplingArguments,
    missing: str,
) -> _Part:
    if not len(frame):
        return _Part([SamplingDesign.of(0, weight_type=arguments.weight_type)])
    x, y = with_own_factors(x), with_own_factors(y)  # Dask sums chunks at the same time
    values, index, sampling = _usable(Written(x, frame), Written(y, frame), arguments, missing)
    check_row_by_row([*x, *y])
    if not sampling.n_rows:
        return _Part([sampling])
    sets = [Contrasts.learn(own, found) for own, found in zip((x, y), values, strict=True)]
    x_rows, y_rows = (Columns(own, own.numbers(v)) for own, v in zip(sets, values, strict=True))
    sums = Sums.of(x_rows, y_rows, sampling.weights, whole=False)
    if arguments.may_have_sampling_weights:
        return _Part([sampling], sums, [SetRows(x_rows, y_rows, index)], _times(values))
    return _Part([sampling.sums_only()], sums, [], _times(values))


def _merge(parts: Iterable[_Part]) -> _Part:
    parts = list(parts)
    sums = [part.sums for part in parts if part.sums]
    return _Part(
        samplings=[sampling for part in parts for sampling in part.samplings],
        sums=Sums.merge(sums) if sums else None,
        rows=[rows for part in parts for rows in part.rows],
        times=max(list(part.times) for part in parts),
    )


def _usable(
    x: Written, y: Written, arguments: SamplingArguments, missing: str
) -> tuple[list[Values], pd.Index, SamplingDesign]:
    """Evaluate both sets. Return their usable rows, with those rows' labels and sampling."""
    check_linear([*x.terms, *y.terms], 1)
    values = [{f.name: f.fit(frame) for f in factors_of(terms)} for terms, frame in (x, y)]
    if not all(values):
        raise ValueError("Each set needs at least one variable.")
    gaps = chain.from_iterable(map(gaps_in, values))
    used, sampling = prepare_rows(arguments.read(x.frame), gaps, missing=missing)
    return [_taken(of_set, used) for of_set in values], x.frame.index[used], sampling


def _times(values: Sequence[Values]) -> list[str]:
    return [name for own in values for name, column in own.items() if is_time(column)]


def _notes(times: Sequence[str]) -> list[str]:
    return [f"{listing(times)} is counted in days."] * bool(times)


def _check_levels(sets: Sequence[Contrasts], sampling: SamplingDesign, missing: str) -> None:
    levels = sets[0].levels | sets[1].levels
    for name, own in levels.items():
        _check_not_numbers(name, own)
    sizes = {name: len(own) for name, own in levels.items()}
    check_usable(sizes, sampling, [name for name, size in sizes.items() if size < 2])
    check_varies(list(levels.values()))
    for side in sets:
        check_table_size(list(side.levels.values()), (), burt=True)
    if not isinstance(missing, Default):
        warn_of_spelt_gaps([own.variables[0] for own in levels.values()])


def _taken(values: Values, rows: Array | slice) -> dict[str, pd.Series]:
    return {name: column.iloc[rows] for name, column in values.items()}


def gaps_in(values: Mapping[str, pd.Series]) -> Iterator[Gaps]:
    """Mark where each variable is missing; for a spline or the like, in any of its columns."""
    for name, variable in values.items():
        is_missing = variable.isna().to_numpy()
        yield name, is_missing if is_missing.ndim == 1 else is_missing.any(axis=1)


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
