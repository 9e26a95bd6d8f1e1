"""The two sets of variables: their usable rows, and their cross-products.

There are two ways in. `of_frames` takes data that are in memory, and keeps their rows. `of_chunks`
sums one chunk at a time, and keeps the rows only if errors and tests will need them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...formula import (
    Contrasts,
    Term,
    check_linear,
    check_row_by_row,
    factors_of,
    is_time,
    with_own_factors,
)
from ...heuristics.missing_codes import Extremes
from ...inference.sampling import SamplingDesign
from ...tables import SamplingArguments, Source
from ...tables.diagnostics import check_merged_ids, warn_of_rescaled_codes, warn_of_weights
from ...tables.frames import as_frame
from ...tables.preparation import Gaps, prepare_rows
from ...tables.selection import Selection, select_in_chunk
from . import diagnostics
from .columns import SetColumns
from .diagnostics import NamedExtremes
from .sums import Sums

# By the name of each factor, its value in each row. A spline or the like has a frame of them.
FactorValues: TypeAlias = dict[str, pd.Series]


class WrittenSet(NamedTuple):
    """One set as the user gave it: its terms, and the frame that holds their columns."""

    terms: Sequence[Term]
    frame: pd.DataFrame


@dataclass(frozen=True)
class SetRows:
    """Both sets, on the rows that are complete and have weight.

    Attributes
    ----------
    x, y : SetColumns
        The codes and numbers of each set.
    index : Index
        The labels that those rows have in the user's data.
    """

    x: SetColumns
    y: SetColumns
    index: pd.Index

    @classmethod
    def concatenate(cls, chunks: Sequence[Self], x: Contrasts, y: Contrasts) -> Self:
        """Join the rows of chunks, under the levels that `x` and `y` have from them all."""
        first, *later = chunks
        return cls(
            x=SetColumns.concatenate([chunk.x for chunk in chunks], x),
            y=SetColumns.concatenate([chunk.y for chunk in chunks], y),
            index=first.index.append([chunk.index for chunk in later]),
        )


@dataclass(frozen=True, kw_only=True)
class CanCorrData:
    """All that a model keeps of its data.

    Attributes
    ----------
    sums : Sums
        The cross-products of both sets, which are all that the fit needs.
    sampling : SamplingDesign
        The number of rows, and their weights.
    rows : SetRows or None
        The rows, for scores and for errors that assume no distribution. None if the data came in
        chunks and have no sampling weights.
    missing : {"drop", "raise"}
        What to do with an incomplete row, among new rows too.
    time_factors : sequence of str
        The factors that are dates or durations, and so are counted in days.
    questions : mapping of str to str
        The text of each column's question, where the file had any.
    dask : Dask DataFrame or None
        The data, if they were a Dask frame. Its rows can be scored without having been kept.
    """

    sums: Sums
    sampling: SamplingDesign
    rows: SetRows | None
    missing: str
    time_factors: Sequence[str]
    questions: Mapping[str, str]
    dask: Data = None


# Data in memory


def named_frame(table: Data, side: str) -> pd.DataFrame:
    """Return a set as a frame. Columns that have no names become ``x1``, ``x2`` and so on."""
    if isinstance(table, pd.Series):
        return table.to_frame(f"{side}1" if table.name is None else table.name)
    if isinstance(table, np.ndarray | list | tuple):
        return pd.DataFrame(table).rename(columns=lambda position: f"{side}{position + 1}")
    return as_frame(table)


def aligned_frames(*, endog: Data, exog: Data) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the y set and the x set as frames with one index, or refuse rows that do not match."""
    y = named_frame(endog, "y")
    x = named_frame(exog, "x")
    if len(x) != len(y):
        raise ValueError(
            f"endog has {len(y):,} rows and exog {len(x):,}. Both sets must hold the same "
            "observations, in the same order."
        )

    y_has_labels = isinstance(endog, pd.DataFrame | pd.Series)
    x_has_labels = isinstance(exog, pd.DataFrame | pd.Series)
    if y_has_labels and x_has_labels and not x.index.equals(y.index):
        raise ValueError(
            "endog and exog have different indexes. To match their rows by label, pass "
            "exog.loc[endog.index]. To match them by position, give both .reset_index(drop=True)."
        )
    index = y.index if y_has_labels else x.index
    return y.set_axis(index), x.set_axis(index)


def of_frames(
    x: WrittenSet, y: WrittenSet, *, arguments: SamplingArguments, missing: str
) -> CanCorrData:
    """Sum two sets that are in memory."""
    usable = _usable_values(x, y, arguments=arguments, missing=missing)
    sampling = usable.sampling
    sampling.check_rows()
    if sampling.is_weight_type_guessed:
        evidence = diagnostics.evidence_of_rows(usable.x | usable.y, x.frame, sampling)
        warn_of_weights(sampling, arguments.weights, evidence)

    x_contrasts = Contrasts.learn(x.terms, usable.x)
    y_contrasts = Contrasts.learn(y.terms, usable.y)
    file_columns = Source(x.frame).file_columns() | Source(y.frame).file_columns()
    diagnostics.check_levels(
        x_contrasts, y_contrasts, sampling=sampling, missing=missing, file_columns=file_columns
    )
    rows = usable.coded(x_contrasts, y_contrasts)
    diagnostics.warn_of_coded_numbers([usable.extremes(rows)], sampling, file_columns)
    for written, contrasts in ((y, y_contrasts), (x, x_contrasts)):
        numbers = [
            factor for factor in factors_of(written.terms) if factor.name in contrasts.widths
        ]
        warn_of_rescaled_codes(numbers, written.frame, usable.used, file_columns)
    return CanCorrData(
        sums=Sums.of(rows.x, rows.y, sampling.weights, is_chunk=False),
        sampling=sampling,
        rows=rows,
        missing=missing,
        time_factors=usable.time_factors(),
        questions=Source(y.frame).questions(usable.y) | Source(x.frame).questions(usable.x),
    )


# Data in chunks


class _SummedChunks(NamedTuple):
    """What is kept of one chunk, or of several.

    Rows and weights stay in lists until the end, since joining them at every merge would copy
    them again and again.

    Attributes
    ----------
    samplings : sequence of SamplingDesign
        One for each chunk.
    sums : Sums or None
        The total over the chunks; None if none had a usable row.
    rows : sequence of SetRows
        The rows of each chunk that has any, if they may be needed.
    time_factors : sequence of str
        The factors that are dates or durations.
    extremes : sequence of mapping
        For each chunk that has rows, the outermost values of its numbers.
    """

    samplings: Sequence[SamplingDesign]
    sums: Sums | None = None
    rows: Sequence[SetRows] = ()
    time_factors: Sequence[str] = ()
    extremes: Sequence[NamedExtremes] = ()

    def count_cells(self) -> int:
        """Return the size of the tables of sums."""
        if self.sums is None:
            return 0
        return self.sums.triangle.size + self.sums.counts.size + self.sums.cross.size


def of_chunks(
    x: Sequence[Term],
    y: Sequence[Term],
    selection: Selection,
    *,
    missing: str,
) -> CanCorrData:
    """Sum chunks or a Dask frame. The rows are kept only if a survey's errors may need them."""
    source = selection.source
    arguments = selection.sampling
    arguments.check_for_chunks()
    columns = [column for factor in factors_of([*x, *y]) for column in factor.columns]
    columns += arguments.columns_to_read
    sum_chunk = partial(_sum_chunk, x, y, arguments=arguments, missing=missing)
    summed = source.reduce(columns, sum_chunk, _merge_chunks, _SummedChunks.count_cells)

    sampling = SamplingDesign.merge(summed.samplings)
    check_merged_ids(sampling)
    sampling.check_rows()
    assert summed.sums is not None, "check_rows has refused data without a usable row"
    # The chunks had copies of the factors, which may have lost the user's functions on their way.
    x_contrasts = replace(summed.sums.x, terms=tuple(x))
    y_contrasts = replace(summed.sums.y, terms=tuple(y))
    if sampling.is_weight_type_guessed:
        evidence = diagnostics.evidence_of_levels(x_contrasts, y_contrasts)
        warn_of_weights(sampling, arguments.weights, evidence)
    file_columns = source.file_columns()
    diagnostics.check_levels(
        x_contrasts, y_contrasts, sampling=sampling, missing=missing, file_columns=file_columns
    )
    diagnostics.warn_of_coded_numbers(summed.extremes, sampling, file_columns)

    rows = None
    if sampling.is_simple:
        sampling = sampling.sums_only()
    else:
        rows = SetRows.concatenate(summed.rows, x_contrasts, y_contrasts)
    return CanCorrData(
        sums=replace(summed.sums, x=x_contrasts, y=y_contrasts),
        sampling=sampling,
        rows=rows,
        missing=missing,
        time_factors=summed.time_factors,
        questions=source.questions(columns),
        dask=selection.dask,
    )


def _sum_chunk(
    x: Sequence[Term],
    y: Sequence[Term],
    frame: pd.DataFrame,
    *,
    arguments: SamplingArguments,
    missing: str,
) -> _SummedChunks:
    """Sum one chunk, under the levels that it has itself."""
    frame, arguments = select_in_chunk(frame, arguments)
    if len(frame) == 0:
        return _SummedChunks([arguments.of_no_rows()])
    # A factor remembers what it learns from a frame, and Dask sums chunks at the same time.
    x = with_own_factors(x)
    y = with_own_factors(y)
    usable = _usable_values(
        WrittenSet(x, frame), WrittenSet(y, frame), arguments=arguments, missing=missing
    )
    check_row_by_row([*x, *y])
    sampling = usable.sampling
    if sampling.n_rows == 0:
        return _SummedChunks([sampling])

    rows = usable.coded(Contrasts.learn(x, usable.x), Contrasts.learn(y, usable.y))
    sums = Sums.of(rows.x, rows.y, sampling.weights, is_chunk=True)
    summed = _SummedChunks(
        [sampling], sums, time_factors=usable.time_factors(), extremes=[usable.extremes(rows)]
    )
    if arguments.is_complex or arguments.may_have_sampling_weights:
        return summed._replace(rows=[rows])
    return summed._replace(samplings=[sampling.sums_only()])


def _merge_chunks(parts: Iterable[_SummedChunks]) -> _SummedChunks:
    parts = list(parts)
    sums = [part.sums for part in parts if part.sums is not None]
    return _SummedChunks(
        samplings=[sampling for part in parts for sampling in part.samplings],
        sums=Sums.merge(sums) if sums else None,
        rows=[rows for part in parts for rows in part.rows],
        # Chunks agree on these, but one without rows has an empty list, which sorts first.
        time_factors=max(list(part.time_factors) for part in parts),
        extremes=[of_chunk for part in parts for of_chunk in part.extremes],
    )


# The rows that can be used


class _UsableValues(NamedTuple):
    """The factors of both sets in the rows that are complete and have weight."""

    x: FactorValues
    y: FactorValues
    labels: pd.Index
    sampling: SamplingDesign
    used: Array | slice  # which of the frame's rows they are

    def coded(self, x_contrasts: Contrasts, y_contrasts: Contrasts) -> SetRows:
        """Turn the values into codes and floats."""
        return SetRows(
            x=SetColumns(x_contrasts, x_contrasts.codes_and_floats(self.x)),
            y=SetColumns(y_contrasts, y_contrasts.codes_and_floats(self.y)),
            index=self.labels,
        )

    def extremes(self, rows: SetRows) -> NamedExtremes:
        """Return the outermost values of each factor that is one column of plain numbers."""
        extremes = {}
        times = self.time_factors()
        for columns in (rows.y, rows.x):
            for name, width in columns.contrasts.widths.items():
                if width == 1 and name not in times:
                    values = columns.numbers[name].ravel()
                    extremes[name] = Extremes.of(values, self.sampling.weights)
        return extremes

    def time_factors(self) -> list[str]:
        """Name the factors that are dates or durations."""
        factors = chain(self.x.items(), self.y.items())
        return [name for name, column in factors if is_time(column)]


def _usable_values(
    x: WrittenSet, y: WrittenSet, *, arguments: SamplingArguments, missing: str
) -> _UsableValues:
    """Evaluate both sets, and leave out the rows that are incomplete or have no weight."""
    check_linear([*x.terms, *y.terms], most_degree=1)  # a power must be written as I(x**2)
    x_values = _evaluate(x)
    y_values = _evaluate(y)
    if not x_values or not y_values:
        raise ValueError(
            "Each set needs at least one variable. Name some on both sides of the formula, as in "
            "'y1 + y2 ~ x1 + x2'."
        )

    gaps = chain(gaps_in(x_values), gaps_in(y_values))
    used_rows, sampling = prepare_rows(arguments.read(x.frame), gaps, missing=missing)
    return _UsableValues(
        x=_take(x_values, used_rows),
        y=_take(y_values, used_rows),
        labels=x.frame.index[used_rows],
        sampling=sampling,
        used=used_rows,
    )


def _evaluate(written: WrittenSet) -> FactorValues:
    return {factor.name: factor.fit(written.frame) for factor in factors_of(written.terms)}


def _take(values: FactorValues, rows: Array | slice) -> FactorValues:
    return {name: column.iloc[rows] for name, column in values.items()}


def gaps_in(values: FactorValues) -> Iterator[Gaps]:
    """Mark where each factor is missing; for a spline or the like, in any of its columns."""
    for name, column in values.items():
        is_missing = column.isna().to_numpy()
        if is_missing.ndim > 1:
            is_missing = is_missing.any(axis=1)
        yield name, is_missing
