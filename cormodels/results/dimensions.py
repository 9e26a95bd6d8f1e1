"""Numbered dimensions: their labels, and the arguments that keep, choose and scale them.

A user numbers dimensions from 1, so dimension k is column ``k - 1`` of an array.
"""

from collections.abc import Hashable, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import DesignWarning
from ..labels import numbered
from ..linalg import tied_groups
from ..notices import warn
from ..phrasing import Wording, listing, plural, show

# An argument such as ``dims=`` or ``flip=``: one dimension, several, or the default.
Dims = int | Sequence[int] | None


class Powers(NamedTuple):
    """The powers of the singular values that scale the rows' and the columns' coordinates.

    A power of 1 gives principal coordinates, and 0 standard ones.
    """

    rows: float
    columns: float


NORMALIZATIONS = {
    "principal": Powers(rows=1.0, columns=1.0),
    "symmetric": Powers(rows=0.5, columns=0.5),
    "row": Powers(rows=1.0, columns=0.0),
    "column": Powers(rows=0.0, columns=1.0),
    "standard": Powers(rows=0.0, columns=0.0),
}


def by_dimension(values: Array, name: str) -> pd.Series:
    """Label a copy of one number for each dimension."""
    return pd.Series(values, index=numbered(len(values)), name=name, copy=True)


def with_dimensions(values: Array, index: pd.Index) -> pd.DataFrame:
    """Label a copy of a table that has a column for each dimension."""
    return pd.DataFrame(values, index=index, columns=numbered(values.shape[1]), copy=True)


def with_dimension_headings(frame: pd.DataFrame, prefix: str = "Dim") -> pd.DataFrame:
    """Head the dimensions' columns for print: ``Dim 1``, ``Dim 2``, ... Others keep their names."""

    def heading(column: Hashable) -> Hashable:
        return f"{prefix} {column}" if isinstance(column, Integral) else column

    return frame.rename(columns=heading)


def axis_titles(explained: pd.Series, dims: Sequence[int]) -> list[str]:
    """Title a map's axes with their shares of the inertia."""
    return [f"Dimension {dim} ({explained[dim]:.1%} of inertia)" for dim in dims]


def kept_dimensions(
    n_dims: int | None, values: Array, warn_to: float = np.inf
) -> tuple[int, list[str]]:
    """Decide how many dimensions a fit keeps, and tell of any that are tied.

    Parameters
    ----------
    n_dims : int or None
        How many the user asked for; None is all.
    values : array of shape (rank,)
        The singular values or eigenvalues, from the largest.
    warn_to : int, optional
        A tie that begins after this dimension is only a note. By default every tie is a warning.

    Returns
    -------
    n_kept : int
        `n_dims`, or the rank if that is less.
    notes : list of str
        For the summary: that the rank was less, and the ties that got no warning.
    """
    rank = len(values)
    n_kept = min(n_dims or rank, rank)
    notes = []
    if n_dims is not None and n_kept < n_dims:
        notes.append(
            f"The data have only {plural(n_kept, 'dimension')}, not the {n_dims} asked for."
        )

    for group in tied_groups(values):
        first = group.start + 1
        last = group.stop
        if first == last or first > n_kept:
            continue
        cause = (
            f"Dimensions {first} to {last} are tied: they are equally strong, so their axes are "
            "not unique, and any rotation of them fits as well."
        )
        mend = (
            "Read them together, by where the points lie relative to each other, and do not name "
            "each axis."
        )
        if first <= warn_to:
            tied_dims = range(first, last + 1)
            warn("tied-dimensions", cause, mend=mend, place=tied_dims, category=DesignWarning)
        else:
            notes.append(f"{cause} {mend}")
    return n_kept, notes


def chosen_dimensions(
    dims: Dims, available: int, *, most: int = 2, name: str = "dims"
) -> list[int]:
    """Check an argument that chooses dimensions, and return them as a list.

    It may name up to `most` of those `available`. By default they are the first two, or the first
    alone if no more are allowed. `name` is what an error calls the argument.
    """
    if dims is None:
        n_default = min(available, most, 2)
        return list(range(1, n_default + 1))

    chosen: list[Any] = list(dims) if np.ndim(dims) else [dims]  # type: ignore[arg-type]
    if not 1 <= len(chosen) <= most or len(set(chosen)) < len(chosen):
        raise ValueError(
            f"{name} must name 1 to {most} different dimensions, not {listing(chosen)}."
        )
    for dim in chosen:
        if not isinstance(dim, Integral) or not 1 <= int(dim) <= available:
            cause = f"There is no dimension {show(dim)}: the fit has {available}, numbered from 1. "
            mend = "If the data have more, refit with a larger " + Wording("n_dims", "--n-dims")
            raise ValueError(cause + mend + ".")
    return [int(dim) for dim in chosen]


def chosen_plane(dims: Dims, available: int) -> list[int]:
    """Check ``dims=`` for a region, which needs two dimensions."""
    chosen_dims = chosen_dimensions(dims, available)
    if len(chosen_dims) != 2:
        raise ValueError(
            "Ellipses and hulls need two dimensions, as in dims=(1, 2). For a single dimension, a "
            "bootstrap gives intervals with conf_int()."
        )
    return chosen_dims


def normalization_powers(normalization: str | float, others: Sequence[str] = ()) -> Powers:
    """Read ``normalization=`` as the powers of the singular values that scale rows and columns.

    A number q gives the rows the power (1 + q) / 2 and the columns (1 - q) / 2, as in SPSS. So 1 is
    ``"row"``, 0 is ``"symmetric"`` and -1 is ``"column"``. The error also lists the `others` that
    the caller takes.
    """
    if isinstance(normalization, str) and normalization in NORMALIZATIONS:
        return NORMALIZATIONS[normalization]
    if isinstance(normalization, Real):
        q = float(normalization)
        if abs(q) <= 1:
            return Powers(rows=(1 + q) / 2, columns=(1 - q) / 2)

    names = listing([*NORMALIZATIONS, *others])
    raise ValueError(
        Wording("normalization", "--normalization")
        + f" must be one of {names} or a number from -1 to 1, not {show(normalization)}."
    )
