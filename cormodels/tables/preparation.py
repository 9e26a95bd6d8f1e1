"""Preparing a frame's rows for any model: which are used, with what weight, and whose they are.

The user's `SamplingArguments` are read from a frame as `SamplingColumns`. The model says where its
own variables have gaps, and `prepare_rows` returns the rows to use and their `SamplingDesign`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..formula import Factor, encode
from ..inference.first_stage import FirstStage
from ..inference.grouping import Grouping
from ..inference.sampling import WEIGHT_TYPES, SamplingDesign
from ..phrasing import option, show
from ..validation import check_option, missing_error
from .arguments import as_weights, is_name, named_columns, of_rows, per_row
from .diagnostics import check_ids

# The name of a variable, and a mark on each row in which it is missing.
Gaps = tuple[str, Array]
# The same, where the name may be an object that describes several variables.
DescribedGaps = tuple[Hashable, Array]
# A mark for each row, or one False for them all, which spares complete data an array.
RowMarks = Array | np.bool_


@dataclass(frozen=True, kw_only=True)
class RowsOutside:
    """The rows that were sampled, but were taken out before the data were read."""

    n_not_in_subset: int = 0
    first_stage: FirstStage | None = None  # their strata and PSUs, which stay in the design


@dataclass(frozen=True, kw_only=True)
class SamplingArguments:
    """The arguments of a model that say how its data were sampled, as the user gave them.

    Once the subset's rows are taken, `subset` is None and `outside` accounts for the others.
    """

    weights: PerRow = None
    weight_type: str | None = None
    groups: PerRow = None
    psu: PerRow = None
    strata: PerRow = None
    subset: Any = None
    outside: RowsOutside = RowsOutside()

    def __post_init__(self) -> None:
        if self.weight_type is None:
            return
        check_option("weight_type", self.weight_type, WEIGHT_TYPES)
        if self.weights is None:
            mend = "Name their column with " + option("weights") + "."
            raise ValueError("A kind of weight is given, but no weights. " + mend)
        has_only_strata = self.is_complex and self.psu is None and self.groups is None
        if self.weight_type == "frequency" and has_only_strata:
            raise ValueError(
                "Frequency weights cannot be used with strata alone, since each row is then one "
                "unit that was sampled, and cannot stand for several. Give each unit a row of its "
                "own, or name the units with " + option("psu") + "."
            )

    @property
    def _per_row(self) -> dict[str, Any]:
        """The arguments that name a column, or hold a value for each row."""
        return {
            "weights": self.weights,
            "groups": self.groups,
            "psu": self.psu,
            "strata": self.strata,
        }

    @property
    def columns(self) -> list[Hashable]:
        """The columns that the arguments name, which ``.`` in a formula leaves out."""
        return named_columns(*self._per_row.values())

    @property
    def columns_to_read(self) -> list[Hashable]:
        """The same, with those of a subset's condition."""
        of_subset = self.subset.columns if isinstance(self.subset, Factor) else ()
        return [*self.columns, *of_subset]

    @property
    def is_complex(self) -> bool:
        """Whether they name strata or primary sampling units."""
        return self.psu is not None or self.strata is not None

    @property
    def may_have_sampling_weights(self) -> bool:
        """Whether the weights may be a survey's. One chunk of whole numbers cannot settle that."""
        return self.weights is not None and self.weight_type != "frequency"

    def check_for_chunks(self) -> None:
        """Refuse arrays, which could not be matched with rows that come in chunks."""
        for name, value in self._per_row.items():
            if value is not None and not is_name(value):
                raise ValueError("With chunks or Dask, " + option(name) + " must name a column.")

    def without_arrays(self) -> SamplingArguments:
        """Return the arguments that name columns, for a model to keep without the user's data."""
        names = {name: value for name, value in self._per_row.items() if is_name(value)}
        weight_type = self.weight_type if "weights" in names else None
        if self.psu is not None and "psu" not in names:  # strata alone would be another design
            names.pop("strata", None)
        return SamplingArguments(**names, weight_type=weight_type)

    def in_subset(self, frame: pd.DataFrame, is_inside: Array) -> SamplingArguments:
        """Return the arguments for the rows that the user's subset marks."""
        arguments = self.for_rows(frame, is_inside)
        outside = replace(arguments.outside, n_not_in_subset=int(np.count_nonzero(~is_inside)))
        return replace(arguments, subset=None, outside=outside)

    def for_rows(self, frame: pd.DataFrame, is_kept: Array) -> SamplingArguments:
        """Return the arguments for some of a frame's rows. The others stay in the design."""
        outside = self.outside
        if self.is_complex and not is_kept.all():
            others = self._cut(frame.index, ~is_kept).read(frame[~is_kept])
            assert others.first_stage is not None
            outside = replace(outside, first_stage=others.first_stage.take(slice(0)))
        return replace(self._cut(frame.index, is_kept), outside=outside)

    def _cut(self, index: pd.Index, is_kept: Array) -> SamplingArguments:
        arguments: dict[str, Any] = {
            name: of_rows(value, index, is_kept, name) for name, value in self._per_row.items()
        }
        return replace(self, **arguments)

    def of_no_rows(self) -> SamplingDesign:
        """Describe a chunk that has no row to read."""
        return SamplingDesign.of(
            0,
            weight_type=self.weight_type,
            first_stage=self.outside.first_stage,
            n_outside=self.outside.n_not_in_subset,
        )

    def read(self, frame: pd.DataFrame) -> SamplingColumns:
        """Find the weights, the respondents, the strata and the PSUs of a frame's rows."""
        weights = None
        if self.weights is not None:
            weights = per_row(self.weights, frame, "weights")
        respondents = _grouping(self.groups, frame, "groups", unnamed="respondent")
        return SamplingColumns(
            n_rows=len(frame),
            weights=weights,
            weight_type=self.weight_type,
            respondents=respondents,
            first_stage=self._read_first_stage(frame, respondents),
            n_outside=self.outside.n_not_in_subset,
        )

    def _read_first_stage(
        self, frame: pd.DataFrame, respondents: Grouping | None
    ) -> FirstStage | None:
        if not self.is_complex:
            return None
        strata = _grouping(self.strata, frame, "strata", unnamed="stratum")
        psus = respondents  # people who were drawn one by one within strata
        if self.psu is not None:
            psus = _grouping(self.psu, frame, "psu", unnamed="psu")
        if strata is not None and psus is not None and strata.variable.name == psus.variable.name:
            raise ValueError(
                f"{show(strata.variable.name)} cannot name both the strata and the units that were "
                "drawn within them. If its groups were drawn from many, give it as "
                + option("psu")
                + " alone."
            )
        first_stage = FirstStage.of(strata=strata, psus=psus)
        if self.outside.first_stage is None:
            return first_stage
        return FirstStage.concatenate([first_stage, self.outside.first_stage])


def _grouping(
    argument: PerRow, frame: pd.DataFrame, keyword: str, *, unnamed: str
) -> Grouping | None:
    """Number the groups that an argument names, if it was given."""
    if argument is None:
        return None
    ids = per_row(argument, frame, keyword)
    coded = encode(ids, str(ids.name or unnamed))
    check_ids(coded.variable)
    return Grouping.of(coded)


@dataclass(frozen=True, kw_only=True)
class SamplingColumns:
    """How each row of one frame was sampled, before any is dropped."""

    n_rows: int
    weights: pd.Series | None  # not checked yet, since a row that is dropped needs no weight
    weight_type: str | None
    respondents: Grouping | None
    first_stage: FirstStage | None = None
    n_outside: int = 0

    def gaps(self) -> list[Gaps]:
        """Mark the rows whose respondent, stratum or PSU is unknown, if there are any."""
        return _gaps_in(self.respondents) + self.gaps_in_design()

    def gaps_in_design(self) -> list[Gaps]:
        """Mark the rows whose stratum is unknown, and those others whose PSU is."""
        if self.first_stage is None:
            return []
        gaps = _gaps_in(self.first_stage.strata)
        lacks_stratum = self.first_stage.stratum_of_row < 0
        for name, lacks_psu in _gaps_in(self.first_stage.psus):
            # A PSU is known by its stratum too, so it is missing wherever that is.
            lacks_only_psu = lacks_psu & ~lacks_stratum
            if lacks_only_psu.any():
                gaps.append((name, lacks_only_psu))
        return gaps

    def by_task(self, rows: Array, task: Array, starts: Array) -> SamplingColumns:
        """Return the columns with a row for each choice task, since tasks are what is sampled.

        `rows` are the positions of the alternatives, task by task. `task` is the task of each, and
        `starts` is where among them each task begins.
        """
        first_rows = rows[starts]
        weights = None
        if self.weights is not None:
            of_alternatives = _weights_at(self.weights, rows)
            of_tasks = of_alternatives[starts]
            if (of_alternatives != of_tasks[task]).any():
                raise ValueError(
                    "The weights differ within a task. Give all the alternatives of a task the "
                    "same weight, such as that of its respondent."
                )
            weights = pd.Series(of_tasks)
        respondents = None
        if self.respondents is not None:
            respondents = self.respondents.take(first_rows)
        first_stage = None
        if self.first_stage is not None:
            psu_of_row = self.first_stage.psu_of_row
            if (psu_of_row[rows] != psu_of_row[first_rows][task]).any():
                raise ValueError(
                    "The stratum or the primary sampling unit differs within a task. Give all the "
                    "alternatives of a task the same one, and check that no two tasks share a "
                    "number."
                )
            first_stage = self.first_stage.take(first_rows)
        return replace(
            self,
            n_rows=len(starts),
            weights=weights,
            respondents=respondents,
            first_stage=first_stage,
        )


def _weights_at(column: pd.Series, rows: Array) -> Array:
    """Return the weights of some rows. Those of the others need not be valid."""
    try:
        return as_weights(column)[rows]  # nearly always, and without copying the rows' labels
    except ValueError:
        return as_weights(column.iloc[rows])


def _gaps_in(grouping: Grouping | None) -> list[Gaps]:
    if grouping is None or grouping.codes.min(initial=0) >= 0:
        return []
    return [(grouping.levels.variables[-1].name, grouping.codes < 0)]


class PreparedRows(NamedTuple):
    """The rows that a model uses, and how they were sampled."""

    used: Array | slice  # their positions; a slice if they are all, so that indexing copies nothing
    sampling: SamplingDesign


def prepare_rows(
    columns: SamplingColumns,
    gaps: Iterable[DescribedGaps] = (),
    *,
    missing: str = "drop",
    keep_weightless: bool = False,
) -> PreparedRows:
    """Drop the rows that have a gap or no weight, and describe the sample that is left.

    Under ``missing="raise"`` a gap is an error. With `keep_weightless`, rows of weight 0 are among
    those returned, though they count for nothing.
    """
    incomplete_variables: set[Hashable] = set()
    all_gaps = _noting_names(chain(gaps, columns.gaps()), incomplete_variables, columns.weights)
    is_incomplete = incomplete_rows(all_gaps, missing)
    weights = None
    is_weightless: RowMarks = np.False_
    if columns.weights is not None:
        weights = _checked_weights(columns.weights, is_incomplete)
        is_weightless = weights == 0

    is_dropped = is_incomplete if keep_weightless else is_incomplete | is_weightless
    used: Array | slice = np.flatnonzero(~is_dropped) if is_dropped.any() else slice(None)

    # A weightless row would not have counted anyway, so its gaps are not worth a warning.
    n_weightless = int(np.count_nonzero(is_weightless))
    n_incomplete = int(np.count_nonzero(is_incomplete & ~is_weightless))
    sampling = SamplingDesign.of(
        columns.n_rows - n_incomplete - n_weightless,
        None if weights is None else weights[used],
        weight_type=columns.weight_type,
        respondents=None if columns.respondents is None else columns.respondents.take(used),
        first_stage=None if columns.first_stage is None else columns.first_stage.take(used),
        n_incomplete=n_incomplete,
        n_weightless=n_weightless,
        n_outside=columns.n_outside,
    )
    sampling = replace(sampling, incomplete_variables=frozenset(incomplete_variables))
    return PreparedRows(used, sampling)


def _noting_names(
    gaps: Iterable[DescribedGaps], names: set[Hashable], weights: pd.Series | None
) -> Iterator[DescribedGaps]:
    """Pass the gaps on, and add to `names` each variable that is missing in a row with weight.

    The gaps come one variable at a time to save memory, so they cannot be read a second time.
    """
    for name, is_missing in gaps:
        if is_missing.any() and (weights is None or not weights[is_missing].isin([0]).all()):
            names.add(name)
        yield name, is_missing


def incomplete_rows(gaps: Iterable[DescribedGaps], missing: str) -> RowMarks:
    """Mark the rows in which any variable is missing; under ``missing="raise"``, refuse them."""
    is_incomplete: RowMarks = np.False_
    for name, is_missing in gaps:
        if missing == "raise" and is_missing.any():
            raise missing_error(name, is_missing.sum())
        is_incomplete = is_incomplete | is_missing
    return is_incomplete


def _checked_weights(column: pd.Series, is_incomplete: RowMarks) -> Array:
    """Return the weights, of which only those of the complete rows must be valid.

    A survey often gives no weight to the people who gave no answers.
    """
    try:
        return as_weights(column)  # nearly always, and without picking out any rows
    except ValueError:
        if not is_incomplete.any():
            raise
    weights = np.where(column.isin([0]), 0, np.nan)
    weights[~is_incomplete] = as_weights(column[~is_incomplete])
    return weights
