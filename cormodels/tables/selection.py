"""Taking the rows of a model's ``subset=``, before anything else looks at the data.

The model then sees what it would see of a frame that had been cut down by hand. Only the sampling
design remembers the other rows, since their strata and PSUs count in every error.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import Factor
from ..inference.sampling import empty_subset_error
from ..phrasing import option, show
from .arguments import of_rows
from .marks import parse_mark
from .preparation import SamplingArguments
from .source import Source, map_rows
from .subsets import rows_in_subset


@dataclass(frozen=True)
class Selection:
    """The data that a model is to read, and how they were sampled."""

    source: Source
    sampling: SamplingArguments
    index: pd.Index | None = None  # of the whole frame, if rows were taken from one
    is_inside: Array | None = None

    def cut(self, value: Any, argument: str) -> Any:
        """Cut a further argument down to the subset, if it holds a value for each row."""
        if self.index is None or self.is_inside is None:
            return value
        return of_rows(value, self.index, self.is_inside, argument)

    @property
    def dask(self) -> Data:
        """The rows of the subset as a Dask frame, if the data are one."""
        if self.source.dask is None or self.sampling.subset is None:
            return self.source.dask
        return map_rows(self.source.dask, _partition_in_subset, self.sampling.subset)


@dataclass(frozen=True)
class LeftOut:
    """A ``subset=`` that has been taken already, as the command does before it stacks a file."""

    rows: pd.DataFrame  # those that are not in it


def select(data: Data, sampling: SamplingArguments) -> Selection:
    """Take the subset of a frame. That of chunks is left to `select_in_chunk`."""
    source = Source(data)
    if sampling.subset is None:
        return Selection(source, sampling)
    if isinstance(sampling.subset, LeftOut):
        return Selection(source, _with_rows_left_out(sampling, sampling.subset.rows))
    subset = parse_mark(sampling.subset, [*source.columns, *source.row_names])
    if not source.in_memory:
        if not isinstance(subset, Factor):
            raise ValueError(
                "With chunks or Dask, " + option("subset") + " must be a condition as text, such "
                "as 'wave == 2'."
            )
        return Selection(source, replace(sampling, subset=subset))

    frame = source.frame()
    is_inside = rows_in_subset(subset, frame)
    if not is_inside.any():
        raise empty_subset_error(len(frame))
    inside = Source(frame[is_inside])
    return Selection(inside, sampling.in_subset(frame, is_inside), frame.index, is_inside)


def _with_rows_left_out(sampling: SamplingArguments, rows: pd.DataFrame) -> SamplingArguments:
    """Add the strata and PSUs of some rows to the design."""
    # Without PSUs, the respondents are the units that were sampled.
    units = sampling.groups if sampling.psu is None else sampling.psu
    if units is not None and str(units) not in map(str, rows.columns):
        raise ValueError(
            f"The file has no column {show(units)}, so the rows that are left out cannot stay in "
            "the design. Name its column of sampled units, such as the ids, with "
            + option("psu")
            + "."
        )
    design = SamplingArguments(psu=units, strata=sampling.strata)
    outside = design.for_rows(rows, np.zeros(len(rows), dtype=bool)).outside
    return replace(sampling, subset=None, outside=outside)


def select_in_chunk(
    chunk: pd.DataFrame, sampling: SamplingArguments
) -> tuple[pd.DataFrame, SamplingArguments]:
    """Take the subset's rows of one chunk."""
    if sampling.subset is None or not len(chunk):
        return chunk, sampling
    is_inside = rows_in_subset(sampling.subset, chunk, is_chunk=True)
    return chunk[is_inside], sampling.in_subset(chunk, is_inside)


def _partition_in_subset(partition: pd.DataFrame, subset: Factor) -> pd.DataFrame:
    if not len(partition):  # the condition's expression may need a row
        return partition
    return partition[rows_in_subset(subset, partition, is_chunk=True)]
