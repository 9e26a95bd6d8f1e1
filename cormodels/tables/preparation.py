"""Preparing a frame's rows for any model: which are used, with what weight, and whose they are.

The user's `SamplingArguments` are read from a frame as `SamplingColumns`. The model says where its
own variables have gaps, and `prepare_rows` returns the rows to use and their `SamplingDesign`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..formula import encode
from ..inference.sampling import WEIGHT_TYPES, Grouping, SamplingDesign
from ..phrasing import option
from ..validation import check_option, missing_error
from .arguments import as_weights, is_name, named_columns, per_row
from .diagnostics import check_ids

# The name of a variable, and a mark on each row in which it is missing.
Gaps = tuple[str, Array]
# A mark for each row, or one False for them all, which spares complete data an array.
RowMarks = Array | np.bool_


@dataclass(frozen=True, kw_only=True)
class SamplingArguments:
    """The arguments of a model that say how its data were sampled, as the user gave them."""

    weights: PerRow = None
    weight_type: str | None = None
    groups: PerRow = None

    def __post_init__(self) -> None:
        if self.weight_type is None:
            return
        check_option("weight_type", self.weight_type, WEIGHT_TYPES)
        if self.weights is None:
            mend = "Name them with " + option("weights") + "."
            raise ValueError("A kind of weight is given, but no weights. " + mend)

    @property
    def columns(self) -> list[Hashable]:
        """The columns that the arguments name, which ``.`` in a formula leaves out."""
        return named_columns(self.weights, self.groups)

    @property
    def may_have_sampling_weights(self) -> bool:
        """Whether the weights may be a survey's. One chunk of whole numbers cannot settle that."""
        return self.weights is not None and self.weight_type != "frequency"

    def check_for_chunks(self) -> None:
        """Refuse arrays, which could not be matched with rows that come in chunks."""
        for name, value in (("weights", self.weights), ("groups", self.groups)):
            if value is not None and not is_name(value):
                raise ValueError("With chunks or Dask, " + option(name) + " must name a column.")

    def without_arrays(self) -> SamplingArguments:
        """Return the arguments that name columns, for a model to keep without the user's data."""
        groups = self.groups if is_name(self.groups) else None
        if is_name(self.weights):
            return replace(self, groups=groups)
        return SamplingArguments(groups=groups)

    def read(self, frame: pd.DataFrame) -> SamplingColumns:
        """Find the weights and the respondents of a frame's rows."""
        weights = None
        if self.weights is not None:
            weights = per_row(self.weights, frame, "weights")
        respondents = None
        if self.groups is not None:
            respondents = _number_respondents(per_row(self.groups, frame, "groups"))
        return SamplingColumns(
            n_rows=len(frame),
            weights=weights,
            weight_type=self.weight_type,
            respondents=respondents,
        )


def _number_respondents(ids: pd.Series) -> Grouping:
    coded = encode(ids, str(ids.name or "respondent"))
    check_ids(coded.variable)
    return Grouping.of(coded)


@dataclass(frozen=True, kw_only=True)
class SamplingColumns:
    """How each row of one frame was sampled, before any is dropped."""

    n_rows: int
    weights: pd.Series | None  # not checked yet, since a row that is dropped needs no weight
    weight_type: str | None
    respondents: Grouping | None

    def gaps(self) -> list[Gaps]:
        """Mark the rows whose respondent is unknown, if there are any."""
        if self.respondents is None or self.respondents.codes.min(initial=0) >= 0:
            return []
        return [(self.respondents.variable.name, self.respondents.codes < 0)]

    def by_task(self, rows: Array, task: Array, starts: Array) -> SamplingColumns:
        """Return the columns with a row for each choice task, since tasks are what is sampled.

        `rows` are the positions of the alternatives, task by task. `task` is the task of each, and
        `starts` is where among them each task begins.
        """
        first_rows = rows[starts]
        weights = None
        if self.weights is not None:
            of_alternatives = as_weights(self.weights.iloc[rows])
            of_tasks = of_alternatives[starts]
            if (of_alternatives != of_tasks[task]).any():
                raise ValueError(
                    "The weights differ within a task. Give all its alternatives the same."
                )
            weights = pd.Series(of_tasks)
        respondents = None
        if self.respondents is not None:
            respondents = self.respondents.take(first_rows)
        return replace(self, n_rows=len(starts), weights=weights, respondents=respondents)


class PreparedRows(NamedTuple):
    """The rows that a model uses, and how they were sampled."""

    used: Array | slice  # their positions; a slice if they are all, so that indexing copies nothing
    sampling: SamplingDesign


def prepare_rows(
    columns: SamplingColumns,
    gaps: Iterable[Gaps] = (),
    *,
    missing: str = "drop",
    keep_weightless: bool = False,
) -> PreparedRows:
    """Drop the rows that have a gap or no weight, and describe the sample that is left.

    Under ``missing="raise"`` a gap is an error. With `keep_weightless`, rows of weight 0 are among
    those returned, though they count for nothing.
    """
    is_incomplete = incomplete_rows(chain(gaps, columns.gaps()), missing)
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
        n_incomplete=n_incomplete,
        n_weightless=n_weightless,
    )
    return PreparedRows(used, sampling)


def incomplete_rows(gaps: Iterable[Gaps], missing: str) -> RowMarks:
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
