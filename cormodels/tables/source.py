"""The kinds of data that a model takes: frames, Arrow and Polars tables, chunks, and Dask."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

import pandas as pd

from ..aliases import Data
from ..formula import column_names
from ..messages import require

T = TypeVar("T")
_MERGE_EVERY = 16


def _library(data: Data) -> str:
    return type(data).__module__.partition(".")[0]


def is_dask(data: Data) -> bool:
    """Whether this is a Dask DataFrame."""
    return hasattr(data, "map_partitions") and hasattr(data, "columns")


def empty_partition(data: Data) -> pd.DataFrame:
    """Return a Dask frame's columns and dtypes, without rows."""
    return data._meta  # noqa: SLF001 (Dask documents it, and has no other name for it)


def _is_table(data: Data) -> bool:
    return (
        isinstance(data, pd.DataFrame | Mapping)
        or (_library(data) == "polars" and hasattr(data, "collect_schema"))
        or (_library(data) == "pyarrow" and hasattr(data, "column_names"))
    )


def _names(table: Any) -> tuple[list[Hashable], list[Hashable]]:
    if isinstance(table, pd.DataFrame):
        return column_names(table)
    if isinstance(table, Mapping):
        return list(table), []
    return list(table.collect_schema() if _library(table) == "polars" else table.column_names), []


def as_frame(table: Any, columns: Iterable[Hashable] | None = None) -> pd.DataFrame:
    """Return a table as a pandas frame, converting only the columns that are wanted."""
    if isinstance(table, pd.DataFrame):
        return table
    if not _is_table(table):
        raise TypeError(
            f"The data must be a DataFrame, not a {type(table).__name__}. Read a file with "
            "cormodels.read_table, or wrap an array in pandas.DataFrame."
        )
    if isinstance(table, Mapping):
        return pd.DataFrame([table] if all(map(pd.api.types.is_scalar, table.values())) else table)
    present = _names(table)[0]
    wanted = set(present if columns is None else columns)
    if wanted <= set(present):  # else keep them all, for the error to suggest the nearest
        present = [name for name in present if name in wanted]
    if _library(table) == "pyarrow":
        return table.select(present).to_pandas()
    require("pyarrow", "polars", "Reading a Polars frame")
    selected = table.lazy().select(present).collect()
    frame = selected.to_pandas()
    for name, dtype in selected.schema.items():
        if dtype.base_type().__name__ == "Categorical":  # its order is that of first appearance
            frame[name] = frame[name].cat.set_categories(sorted(frame[name].cat.categories))
    return frame


def non_numbers(column: pd.Series) -> pd.Series:
    """Return the cells of a column that are neither numbers nor missing."""
    return column[column.notna() & pd.to_numeric(column.astype(object), errors="coerce").isna()]


class Source:
    """A user's data, with the names of its columns and one way to reduce it."""

    def __init__(self, data: Data) -> None:
        self.dask = data.copy() if is_dask(data) else None
        self.in_memory = _is_table(data)
        self._data = data
        if self.dask is not None:
            first = empty_partition(data)
        elif self.in_memory:
            first = data
        else:
            first, self._data = _peek(data)
        self.columns, self.row_names = _names(first)

    def frame(self, columns: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """Return the data as one frame, where they are one."""
        if not self.in_memory:
            raise TypeError("This needs the data as one frame in memory, not as chunks or Dask.")
        return as_frame(self._data, columns)

    def reduce(
        self,
        columns: Sequence[Hashable],
        count: Callable[[pd.DataFrame], T],
        merge: Callable[[Iterable[T]], T],
    ) -> T:
        """Count each chunk, and merge the counts."""
        if self.dask is not None:
            import dask.bag

            wanted = self.dask[[name for name in self.columns if name in columns]]
            parts = [dask.delayed(_in_list)(count, part) for part in wanted.to_delayed()]
            total = dask.bag.from_delayed(parts).reduction(merge, merge)
            # As a Delayed it runs on threads, or the user's cluster; a Bag would start processes.
            return total.to_delayed().compute()
        pending: list[T] = []
        for chunk in self._data:
            pending.append(count(as_frame(chunk, columns)))
            if len(pending) == _MERGE_EVERY:
                pending = [merge(pending)]
        return merge(pending)


def _in_list(function: Callable[[Any], T], value: Any) -> list[T]:
    return [function(value)]


def _peek(data: Data) -> tuple[Any, Iterator[Any]]:
    """Return the first chunk, and all the chunks."""
    if isinstance(data, Iterable) and not isinstance(data, str | bytes):
        chunks = iter(data)
        first = next(chunks, None)
        if first is None:
            raise ValueError("The data hold no chunks. An iterator is used up after one model.")
        if _is_table(first) and not isinstance(first, Mapping):
            return first, chain([first], chunks)
    raise TypeError(
        f"The data must be a DataFrame or an iterable of DataFrames, not a {type(data).__name__}. "
        "Read a file with cormodels.read_table, or wrap an array in pandas.DataFrame."
    )


def map_rows(data: Data, function: Callable[..., Any], *args: Any) -> Any:
    """Apply a function of a pandas frame to each partition, lazily."""
    return data.map_partitions(_Call(function, args), meta=function(empty_partition(data), *args))


class _Call:
    """Hide a function's arguments from Dask, which would otherwise hash them."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.function, self.args = function, args

    def __call__(self, frame: pd.DataFrame) -> Any:
        return self.function(frame, *self.args)
