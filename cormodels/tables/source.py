"""The kinds of data that a model takes: frames, Arrow and Polars tables, chunks, and Dask."""

import json
import pickle
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import column_names, keeping_functions
from ..labels import QUESTIONS, VALUE_LABELS
from ..notices import warn
from ..phrasing import listing, show
from ..validation import require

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
    if _library(table) == "polars":
        return list(table.collect_schema()), []
    index = _arrow_index(table)
    named = [name for name in index if not name.startswith("__index_level_")]
    return [name for name in table.column_names if name not in index], [*named]


def _arrow_index(table: Any) -> list[str]:
    """Return the columns in which an Arrow table keeps a pandas index."""
    listed = (table.schema.pandas_metadata or {}).get("index_columns", [])
    return [name for name in listed if name in table.column_names]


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
    wanted = set(map(str, present if columns is None else columns)) - {*_names(table)[1]}
    if wanted <= set(present):  # else keep them all, for the error to suggest the nearest
        present = [name for name in present if name in wanted]
    if _library(table) == "polars":
        return _from_polars(table, present)
    frame = table.select(present + _arrow_index(table)).to_pandas()
    return _with_exact_integers(frame, {name: table.column(name) for name in present})


def _from_polars(table: Any, names: list[Any]) -> pd.DataFrame:
    require("pyarrow", "polars", "Reading a Polars frame")
    is_pattern = any(name == "*" or name.startswith("^") for name in names)  # to select()
    selected = (table.lazy() if is_pattern else table.lazy().select(names)).collect()
    columns = {name: selected.get_column(name) for name in names}
    frame = pd.DataFrame({name: column.to_pandas() for name, column in columns.items()}, copy=False)
    for name, column in columns.items():
        if (kind := column.dtype.base_type().__name__) == "Enum":  # early versions lose its order
            frame[name] = frame[name].cat.set_categories(
                list(column.dtype.categories), ordered=True
            )
        elif kind == "Categorical":  # its order is that of first appearance
            frame[name] = frame[name].cat.set_categories(sorted(frame[name].cat.categories))
    integers = {name: own.to_arrow() for name, own in columns.items() if own.dtype.is_integer()}
    return _with_exact_integers(frame, integers)


def _with_exact_integers(frame: pd.DataFrame, columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Undo Arrow's turning of integers with a gap into floats, which rounds long ids."""
    for name, column in columns.items():
        if column.null_count and re.fullmatch(r"u?int64", str(column.type)):
            dtype = pd.UInt64Dtype() if str(column.type) == "uint64" else pd.Int64Dtype()
            frame[name] = column.to_pandas(types_mapper={column.type: dtype}.get).array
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
        self._attrs = first.attrs if isinstance(first, pd.DataFrame) else {}
        self._first = first

    def numbers(self) -> list[Hashable]:
        """Return the columns that hold numbers, and not truth values or categories."""
        head = as_frame(
            self._first.slice(0, 500) if hasattr(self._first, "slice") else self._first
        )[:500]
        for name, column in head.items():
            if column.dtype.kind == "O" and not isinstance(column.dtype, pd.CategoricalDtype):
                words = non_numbers(column)
                if 0 < len(words) < column.count() / 5 and column.nunique() > 12:
                    warn(
                        "UNCODED",
                        f"linear(.) passes over {show(name)}, which holds "
                        f"{listing(words.unique(), 3)} among its numbers. Make that missing.",
                    )
        return [name for name, dtype in head.dtypes.items() if dtype.kind in "iuf"]

    def codes_of(self, labels: pd.Index) -> Array | None:
        """Return the codes behind these value labels, if `read_table` recorded them."""
        recorded, wanted = json.loads(self._attrs.get(VALUE_LABELS, "[]")), labels.tolist()
        return next((np.array(codes, float) for own, codes in recorded if own == wanted), None)

    def questions(self, columns: Iterable[Hashable]) -> dict[str, str]:
        """Return the texts of these columns' questions, where the frame's attrs hold them."""
        texts = self._attrs.get(QUESTIONS)
        known = texts if isinstance(texts, Mapping) else {}
        return {str(name): str(known[name]) for name in columns if name in known}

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

            wanted = self.dask[[name for name in self.columns if str(name) in map(str, columns)]]
            parts = [dask.delayed(_in_list)(_Call(count, ()), part) for part in wanted.to_delayed()]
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
    """A function of a partition, which travels to workers with the user's own functions."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.function, self.args = function, args

    def __call__(self, frame: pd.DataFrame) -> Any:
        return self.function(frame, *self.args)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # comes with Dask

        with keeping_functions():
            return _unpacked, (cloudpickle.dumps((self.function, self.args)),)


def _unpacked(packed: bytes) -> _Call:
    return _Call(*pickle.loads(packed))
