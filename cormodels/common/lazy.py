"""Per-row results of a fit to a Dask DataFrame, which stay lazy."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd


def map_rows(data: Any, function: Callable[..., Any], *args: Any) -> Any:
    """Apply a function of a pandas frame to each partition, lazily."""
    return data.map_partitions(_Call(function, args), meta=function(data._meta, *args))


class _Call:
    """Hide a bound method from Dask, which would otherwise hash the results it belongs to."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.function, self.args = function, args

    def __call__(self, frame: pd.DataFrame) -> Any:
        return self.function(frame, *self.args)


def no_rows(what: str, mend: str) -> ValueError:
    """Make the error for a result that needs the rows, where only their counts were kept."""
    return ValueError(
        f"{what} needs the rows, but a fit to chunks or Dask keeps only counts. {mend}"
    )
