"""Any table in memory as a pandas frame: a dict of columns, or a Polars or Arrow table.

Polars and Arrow are optional, so their tables are recognised without importing either.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from ..aliases import Data
from ..formula import column_names
from ..validation import require

HOW_TO_GET_A_FRAME = "Read a file with cormodels.read_table, or wrap an array in pandas.DataFrame."

# The Arrow types whose values a float may not hold exactly.
_LONG_INTEGERS = {"int64": pd.Int64Dtype(), "uint64": pd.UInt64Dtype()}


def _library(data: Data) -> str:
    return type(data).__module__.partition(".")[0]


def is_table(data: Data) -> bool:
    """Whether the data are a single table, and not chunks or a Dask frame."""
    if isinstance(data, pd.DataFrame | Mapping):
        return True
    if _library(data) == "polars":
        return hasattr(data, "collect_schema")
    return _library(data) == "pyarrow" and hasattr(data, "column_names")


def names_in_table(table: Any) -> tuple[list[Hashable], list[Hashable]]:
    """Return the names of a table's columns, and those of the levels of its index."""
    if isinstance(table, pd.DataFrame):
        return column_names(table)
    if isinstance(table, Mapping):
        return list(table), []
    if _library(table) == "polars":
        return list(table.collect_schema()), []
    in_index = _arrow_index(table)
    columns = [name for name in table.column_names if name not in in_index]
    # Arrow makes up such a name for a level that has none.
    return columns, [name for name in in_index if not name.startswith("__index_level_")]


def as_frame(table: Any, columns: Iterable[Hashable] | None = None) -> pd.DataFrame:
    """Return a table as a pandas frame. If it must be converted, only these `columns` are."""
    if isinstance(table, pd.DataFrame):
        return table
    if not is_table(table):
        raise TypeError(
            f"The data must be a DataFrame, not a {type(table).__name__}. {HOW_TO_GET_A_FRAME}"
        )
    if isinstance(table, Mapping):
        is_one_row = all(map(pd.api.types.is_scalar, table.values()))
        return pd.DataFrame([table] if is_one_row else table)
    names = _names_to_convert(table, columns)
    if _library(table) == "polars":
        return _from_polars(table, names)
    return _from_arrow(table, names)


def _names_to_convert(table: Any, columns: Iterable[Hashable] | None) -> list[Any]:
    present, row_names = names_in_table(table)
    asked_for = present if columns is None else columns
    wanted = set(map(str, asked_for)) - set(row_names)
    if not wanted <= set(present):
        return present  # so that the error about the absent one can suggest the nearest of them
    return [name for name in present if name in wanted]


def _arrow_index(table: Any) -> list[str]:
    """Return the columns in which an Arrow table keeps a pandas index."""
    metadata = table.schema.pandas_metadata or {}
    return [name for name in metadata.get("index_columns", []) if name in table.column_names]


def _from_arrow(table: Any, names: list[str]) -> pd.DataFrame:
    frame = table.select(names + _arrow_index(table)).to_pandas()
    for name in names:
        _keep_integers_exact(frame, name, table.column(name))
    return frame


def _from_polars(table: Any, names: list[str]) -> pd.DataFrame:
    require("pyarrow", "polars", "Reading a Polars frame")
    query = table.lazy()
    would_read_as_pattern = any(name == "*" or name.startswith("^") for name in names)
    if not would_read_as_pattern:
        query = query.select(names)
    collected = query.collect()

    columns = {name: collected.get_column(name) for name in names}
    converted = {name: _from_polars_column(column) for name, column in columns.items()}
    frame = pd.DataFrame(converted, copy=False)
    for name, column in columns.items():
        if column.dtype.is_integer():
            _keep_integers_exact(frame, name, column.to_arrow())
    return frame


def _from_polars_column(column: Any) -> pd.Series:
    """Convert a column, with any categories in an order that does not depend on the rows."""
    series = column.to_pandas()
    kind = column.dtype.base_type().__name__
    if kind == "Enum":  # early versions of Polars lose its order
        return series.cat.set_categories(list(column.dtype.categories), ordered=True)
    if kind == "Categorical":  # its order is that of first appearance
        return series.cat.set_categories(sorted(series.cat.categories))
    return series


def _keep_integers_exact(frame: pd.DataFrame, name: str, column: Any) -> None:
    """Undo Arrow's turning of integers with a gap into floats, which rounds long ids."""
    dtype = _LONG_INTEGERS.get(str(column.type))
    if column.null_count and dtype is not None:
        frame[name] = column.to_pandas(types_mapper={column.type: dtype}.get).array


def non_numbers(column: pd.Series) -> pd.Series:
    """Return the cells of a column that are neither numbers nor missing."""
    numbers = pd.to_numeric(column.astype(object), errors="coerce")
    return column[column.notna() & numbers.isna()]
