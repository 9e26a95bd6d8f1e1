"""Numbered dimensions: their labels, their table, and the arguments that choose them."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import DesignWarning
from ..labels import numbered
from ..linalg import tied_groups
from ..notices import warn
from ..phrasing import listing, plural, show

Dims = int | Sequence[int] | None


class Powers(NamedTuple):
    """The powers of the singular values that scale the rows' and the columns' coordinates."""

    rows: float
    columns: float


NORMALIZATIONS = {
    "principal": Powers(1.0, 1.0),
    "symmetric": Powers(0.5, 0.5),
    "row": Powers(1.0, 0.0),
    "column": Powers(0.0, 1.0),
    "standard": Powers(0.0, 0.0),
}


def by_dimension(values: Array, name: str) -> pd.Series:
    """Label one number for each dimension."""
    return pd.Series(values, numbered(len(values)), name=name, copy=True)


def with_dimensions(values: Array, index: pd.Index) -> pd.DataFrame:
    """Label a column for each dimension."""
    return pd.DataFrame(values, index, numbered(values.shape[1]), copy=True)


def headed(frame: pd.DataFrame, prefix: str = "Dim") -> pd.DataFrame:
    """Head the dimensions' columns for print: ``Dim 1``, ``Dim 2``, ..."""
    return frame.rename(columns=lambda k: f"{prefix} {k}" if isinstance(k, Integral) else k)


def kept_dimensions(
    n_dims: int | None, values: Array, warn_to: float = np.inf
) -> tuple[int, list[str]]:
    """Cap `n_dims` at the rank, and note if it was capped or if any kept axis is tied.

    A tie among the first `warn_to` dimensions is also a warning.
    """
    kept, notes = min(n_dims or len(values), len(values)), []
    if n_dims is not None and kept < n_dims:
        notes.append(f"The data have only {plural(kept, 'dimension')}, not the {n_dims} asked for.")
    for group in tied_groups(values):
        if group.start < kept and group.stop - group.start > 1:
            message = (
                f"Dimensions {group.start + 1} to {group.stop} are tied, so their axes are not "
                "unique: any rotation of them fits as well. Read them together."
            )
            notes.append(
                warn("UNCODED", message, category=DesignWarning)
                if group.start < warn_to
                else message
            )
    return kept, notes


def plotted(dims: Dims, available: int, most: int = 2, name: str = "dims") -> list[int]:
    """Check ``dims=``, which by default is the first two dimensions, or the only one."""
    if dims is None:
        return list(range(1, min(available, most, 2) + 1))
    chosen: list[Any] = list(dims) if np.ndim(dims) else [dims]  # type: ignore[arg-type]
    if not 1 <= len(chosen) <= most or len(set(chosen)) < len(chosen):
        raise ValueError(
            f"{name} must name 1 to {most} different dimensions, not {listing(chosen)}."
        )
    for k in chosen:
        if not isinstance(k, Integral) or not 1 <= int(k) <= available:
            raise ValueError(
                f"There is no dimension {show(k)}: the fit has {available}, numbered from 1. "
                "If the data have more, refit with a larger n_dims."
            )
    return [int(k) for k in chosen]


def axis_titles(explained: pd.Series, dims: Sequence[int]) -> list[str]:
    """Title a map's axes with their shares of the inertia."""
    return [f"Dimension {k} ({explained[k]:.1%} of inertia)" for k in dims]


def powers(normalization: str | float, others: Sequence[str] = ()) -> Powers:
    """Return the powers of the singular values that scale rows and columns.

    The error also lists the `others` that the caller takes.
    """
    if isinstance(normalization, str) and normalization in NORMALIZATIONS:
        return NORMALIZATIONS[normalization]
    if isinstance(normalization, Real) and abs(q := float(normalization)) <= 1:
        return Powers((1 + q) / 2, (1 - q) / 2)
    raise ValueError(
        f"normalization must be one of {listing([*NORMALIZATIONS, *others])} or a number from -1 "
        f"to 1, not {show(normalization)}."
    )
