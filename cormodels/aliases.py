"""Type aliases used throughout the package.

Several of them are `Any`, because the types that they stand for belong to optional libraries or
share no base class. Their names still tell a reader what an argument takes.
"""

from collections.abc import Collection, Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np

# A NumPy array of any shape and dtype.
Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

# An `Array`, or a scipy.sparse array.
Matrix: TypeAlias = Any

# Whatever `numpy.random.default_rng` is given. None draws other numbers on every run.
Seed: TypeAlias = int | np.random.Generator | None

# The user's data: a pandas, Polars, Arrow or Dask frame, a dict of columns, or chunks of rows.
Data: TypeAlias = Any

# An argument such as ``weights=``: the name of a column, or a value for each row.
PerRow: TypeAlias = Any

# Some labels of rows, columns or levels, if any are given.
Labels: TypeAlias = Iterable[Hashable] | None

# Which points of a plot get a label: all (True), none (False), so many, or those listed.
LabelChoice: TypeAlias = bool | int | Collection[Any] | None
