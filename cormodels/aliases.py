"""Type aliases used throughout the package."""

from collections.abc import Collection, Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Seed: TypeAlias = int | np.random.Generator | None
Matrix: TypeAlias = Any  # an Array, or a scipy.sparse array
Data: TypeAlias = Any  # a pandas, Polars, Arrow or Dask frame, a dict of columns, or chunks
PerRow: TypeAlias = Any  # a column's name, or a value for each row
Labels: TypeAlias = Iterable[Hashable] | None
LabelChoice: TypeAlias = bool | int | Collection[Any] | None  # all, none, so many, or these
