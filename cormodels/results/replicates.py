"""The intervals and regions that are read from bootstrap replicates."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..inference.bootstrap import Draws
from ..linalg import ellipse_axes, hull
from ..notices import warn
from ..phrasing import listing
from ..pickles import Stamped
from ..validation import check_alpha
from .dimensions import Dims, plotted


def warn_of_gaps(results: Iterable[Draws]) -> list[str]:
    """Warn of the points that some replicates lack."""
    lost: dict[Any, int] = {}
    for estimate, values, *_ in results:
        counts = np.isnan(values.reshape(len(values), len(estimate), -1)).any(axis=2).sum(axis=0)
        lost |= {estimate.index[i]: counts[i] for i in np.flatnonzero(counts)}
    if not lost:
        return []
    message = (
        f"Up to {max(lost.values())} of the {len(values)} replicates could not place "
        f"{listing(lost)}, which are rare or confounded. Their errors rest on the other replicates."
    )
    return [warn("UNCODED", message)]


def ellipse_table(centres: pd.DataFrame, covariances: Array, radius: Array | float) -> pd.DataFrame:
    """Describe ellipses by their centres, half-axes, angles and areas."""
    major, minor, angle = ellipse_axes(covariances, radius)
    x, y = centres.to_numpy().T
    columns = {"x": x, "y": y, "major": major, "minor": minor, "angle": angle}
    return pd.DataFrame(columns | {"area": np.pi * major * minor}, centres.index)


def plane(dims: Dims, available: int) -> list[int]:
    """Check ``dims=`` for a region, which needs two dimensions."""
    chosen = plotted(dims, available)
    if len(chosen) != 2:
        raise ValueError("Ellipses and hulls need two dimensions. On one, use intervals.")
    return chosen


class Replicates(Stamped):
    """The bootstrap replicates of one result.

    Attributes
    ----------
    estimate : Series or DataFrame
        The result on the data themselves.
    values : ndarray
        The replicates, along the first axis. A point that a replicate lacks is NaN there.
    """

    def __init__(self, draws: Draws) -> None:
        self.estimate, self.values, self._draws = draws.estimate.copy(), draws.values, draws

    def _z(self, alpha: float) -> float:
        """Return how many standard errors an interval spans on each side."""
        check_alpha(alpha)
        n = self._draws.n_units
        return float(scipy.special.stdtrit(n - 1, 1 - alpha / 2) / np.sqrt(1 - 1 / n))

    def _like_estimate(self, function: Callable[..., Array], **options: Any) -> Any:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return self.estimate * 0 + function(self.values, axis=0, **options)

    @property
    def se(self) -> pd.Series | pd.DataFrame:
        """Standard errors: the standard deviations of the replicates."""
        return self._like_estimate(np.nanstd, ddof=1)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return percentile intervals.

        Sampling inflates eigenvalues, singular values and correlations. Their intervals are
        instead centred on an estimate that is corrected for this, and are NaN for a dimension that
        is too weak. The interval of an importance starts at 0 if its term may have no effect, and
        those of the other terms allow for that. With few respondents all intervals are widened, as
        t widens the normal.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``, under each dimension if there are several.
        """
        # With few units, t is wider than the normal, which is the same as a smaller alpha.
        tail = float(scipy.special.ndtr(-self._z(alpha)))
        intervals = self._draws.intervals
        if intervals is None:
            ends = [self._like_estimate(np.nanquantile, q=q) for q in (tail, 1 - tail)]
        else:
            ends = [self.estimate * 0 + end for end in intervals.limits(2 * tail)]
        table = pd.concat(ends, axis=1, keys=["lower", "upper"])
        table *= np.nan if self._draws.withheld else 1
        return table if self.estimate.ndim == 1 else table.swaplevel(axis=1).sort_index(axis=1)

    def _on_plane(self, dims: Dims) -> tuple[pd.DataFrame, Array]:
        chosen = plane(dims, self.values.shape[2] if self.values.ndim == 3 else 1)
        return self.estimate[chosen], self.values[:, :, [k - 1 for k in chosen]].swapaxes(0, 1)

    def ellipses(self, alpha: float = 0.05, *, dims: Dims = None) -> pd.DataFrame:
        """Return a confidence ellipse for each point, from the covariance of its replicates.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% regions.
        dims : pair of int, optional
            The plane; by default dimensions 1 and 2.

        Returns
        -------
        DataFrame
            The centre ``x`` and ``y``, the half-axes ``major`` and ``minor``, the ``angle`` of the
            major axis in degrees, and the ``area``.
        """
        check_alpha(alpha)
        centres, points = self._on_plane(dims)
        count = (~np.isnan(points[:, :, :1])).sum(axis=1, keepdims=True)
        centred = np.nan_to_num(points - np.nansum(points, axis=1, keepdims=True) / count.clip(1))
        covariances = centred.swapaxes(1, 2) @ centred / np.where(count > 1, count - 1, np.nan)
        radius = np.sqrt(-2 * np.log(alpha)) * self._z(alpha) / scipy.special.ndtri(1 - alpha / 2)
        return ellipse_table(centres, covariances, np.nan if self._draws.withheld else radius)

    def hulls(self, *, dims: Dims = None) -> dict[Any, pd.DataFrame]:
        """Return the convex hull of each point's replicates.

        Parameters
        ----------
        dims : pair of int, optional
            The plane; by default dimensions 1 and 2.

        Returns
        -------
        dict
            For each point's label, the corners of its hull in order.
        """
        centres, points = self._on_plane(dims)
        corners = [pd.DataFrame(hull(own)[0], columns=centres.columns) for own in points]
        return dict(zip(centres.index, corners, strict=True))

    def hull_areas(self, *, dims: Dims = None) -> pd.Series:
        """Return the areas of the `hulls`, which grow with the number of replicates."""
        centres, points = self._on_plane(dims)
        return pd.Series([hull(own)[1] for own in points], centres.index, name="area")
