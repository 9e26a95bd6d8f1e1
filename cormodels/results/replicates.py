"""The standard errors, intervals and regions that are read from bootstrap replicates."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..inference.bootstrap import Draws
from ..linalg import ellipse_axes, hull
from ..notices import warn
from ..phrasing import listing
from ..report import Document
from ..validation import check_alpha
from .dimensions import Dims, chosen_plane
from .preview import Previewed, top_of_table


class Replicates(Previewed):
    """The bootstrap replicates of one result. Each attribute of a `Bootstrap` is one.

    Attributes
    ----------
    estimate : Series or DataFrame
        The result on the data themselves.
    values : ndarray
        The replicates, along the first axis. A point that a replicate lacks is NaN there.

    Examples
    --------
    >>> import cormodels as cm
    >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
    >>> brands = boot.columns
    >>> brands.values.shape  # replicates, brands, dimensions
    (200, 6, 2)
    >>> print(round(brands.se.loc["Brand 1", 1], 2))
    0.02
    """

    def __init__(self, draws: Draws) -> None:
        self.estimate = draws.estimate.copy()
        self.values = draws.values
        self._draws = draws

    def _preview(self) -> Document:
        return Document(
            title=f"{len(self.values):,} bootstrap replicates",
            header=[],
            tables=[top_of_table("Estimates", self.estimate)],
            footnotes=["See se for their standard errors, and conf_int() for their intervals."],
        )

    @property
    def se(self) -> pd.Series | pd.DataFrame:
        """Standard errors: the standard deviations of the replicates."""
        return self._over_replicates(partial(np.nanstd, ddof=1))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        r"""Return percentile intervals.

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

        Notes
        -----
        If :math:`n` respondents were resampled, each tail holds the share
        :math:`\Phi(-t_{n-1, 1-\alpha/2} \sqrt{n / (n - 1)})` of the replicates, which tends to
        :math:`\alpha / 2`. This is Hesterberg's expanded percentile interval.

        References
        ----------
        Hesterberg, T. C. (2015). What teachers should know about the bootstrap: resampling in the
        undergraduate statistics curriculum. *The American Statistician* 69, 371-386.

        Examples
        --------
        >>> import cormodels as cm
        >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
        >>> limits = boot.singular_values.conf_int()
        >>> limits.columns.tolist()
        ['lower', 'upper']

        The first singular value lies well above the second:

        >>> print(limits.loc[1, "lower"] > limits.loc[2, "upper"])
        True
        """
        # With few units, t is wider than the normal, which is the same as a smaller alpha.
        tail = float(scipy.special.ndtr(-self._critical_value(alpha)))
        if self._draws.intervals is None:
            lower = self._over_replicates(partial(np.nanquantile, q=tail))
            upper = self._over_replicates(partial(np.nanquantile, q=1 - tail))
        else:
            lower, upper = map(self._labelled, self._draws.intervals.limits(2 * tail))

        limits = pd.concat([lower, upper], axis=1, keys=["lower", "upper"])
        if self._draws.withheld:
            limits *= np.nan
        if self.estimate.ndim == 1:
            return limits
        return limits.swaplevel(axis=1).sort_index(axis=1)

    def ellipses(self, alpha: float = 0.05, *, dims: Dims = None) -> pd.DataFrame:
        r"""Return a confidence ellipse for each point, from the covariance of its replicates.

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

        Notes
        -----
        An ellipse is centred on the estimate. It holds the points whose squared Mahalanobis
        distance is under :math:`-2 \log \alpha`, the quantile of chi-square on two degrees of
        freedom. With few respondents it is widened in the same ratio as an interval.

        Examples
        --------
        >>> import cormodels as cm
        >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
        >>> ellipses = boot.columns.ellipses()
        >>> ellipses.columns.tolist()
        ['x', 'y', 'major', 'minor', 'angle', 'area']
        """
        check_alpha(alpha)
        centres, replicates_by_point = self._on_plane(dims)
        covariances = _covariances(replicates_by_point)
        if self._draws.withheld:
            return ellipse_table(centres, covariances, radius=np.nan)

        normal_radius = np.sqrt(-2 * np.log(alpha))
        normal_critical_value = scipy.special.ndtri(1 - alpha / 2)
        radius = normal_radius * self._critical_value(alpha) / normal_critical_value
        return ellipse_table(centres, covariances, radius)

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

        Examples
        --------
        >>> import cormodels as cm
        >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
        >>> corners = boot.columns.hulls()["Brand 1"]
        >>> corners.columns.tolist()  # the dimensions
        [1, 2]
        """
        centres, replicates_by_point = self._on_plane(dims)
        hulls = {}
        for label, replicates in zip(centres.index, replicates_by_point, strict=True):
            corners, _area = hull(replicates)
            hulls[label] = pd.DataFrame(corners, columns=centres.columns)
        return hulls

    def hull_areas(self, *, dims: Dims = None) -> pd.Series:
        """Return the areas of the `hulls`, which grow with the number of replicates.

        Parameters
        ----------
        dims : pair of int, optional
            The plane; by default dimensions 1 and 2.

        Returns
        -------
        Series
            An area for each point. The larger it is, the less sure is the point's place.

        Examples
        --------
        >>> import cormodels as cm
        >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
        >>> areas = boot.columns.hull_areas()
        >>> print(areas.max() < 0.1)
        True
        """
        centres, replicates_by_point = self._on_plane(dims)
        areas = []
        for replicates in replicates_by_point:
            _corners, area = hull(replicates)
            areas.append(area)
        return pd.Series(areas, index=centres.index, name="area")

    def _critical_value(self, alpha: float) -> float:
        """Return how many standard errors an interval spans on each side.

        It is Student's t, over the factor by which resampling understates a standard deviation.
        """
        check_alpha(alpha)
        if self._draws.design_df is not None:  # Rao and Wu's replicates understate nothing
            return float(scipy.special.stdtrit(self._draws.design_df, 1 - alpha / 2))
        n_units = self._draws.n_units
        t_quantile = scipy.special.stdtrit(n_units - 1, 1 - alpha / 2)
        return float(t_quantile / np.sqrt(1 - 1 / n_units))

    def _labelled(self, values: Array) -> Any:
        """Give an array the estimate's labels, and NaN wherever the estimate has one."""
        return self.estimate * 0 + values

    def _over_replicates(self, statistic: Callable[..., Any]) -> Any:
        """Return a statistic of the replicates, in the form of the estimate."""
        # NumPy would repeat what `warn_of_unplaced_points` has said.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return self._labelled(statistic(self.values, axis=0))

    def _on_plane(self, dims: Dims) -> tuple[pd.DataFrame, Array]:
        """Return the estimates on a plane, and their replicates, of shape (n_points, n_reps, 2)."""
        n_dims = self.values.shape[2] if self.values.ndim == 3 else 1
        chosen_dims = chosen_plane(dims, n_dims)
        columns = [dim - 1 for dim in chosen_dims]
        return self.estimate[chosen_dims], self.values[:, :, columns].swapaxes(0, 1)


def _covariances(replicates_by_point: Array) -> Array:
    """Return each point's covariance over the replicates that have it; NaN if under two do.

    The shapes are (n_points, n_reps, 2) and (n_points, 2, 2).
    """
    n_placed = (~np.isnan(replicates_by_point[:, :, :1])).sum(axis=1, keepdims=True)
    means = np.nansum(replicates_by_point, axis=1, keepdims=True) / n_placed.clip(min=1)
    deviations = np.nan_to_num(replicates_by_point - means)
    degrees_of_freedom = np.where(n_placed > 1, n_placed - 1, np.nan)
    return deviations.swapaxes(1, 2) @ deviations / degrees_of_freedom


def ellipse_table(centres: pd.DataFrame, covariances: Array, radius: Array | float) -> pd.DataFrame:
    """Describe ellipses by their centres, half-axes, angles and areas.

    `covariances` has the shape (n_points, 2, 2), and `radius` is in standard deviations.
    """
    major, minor, angle = ellipse_axes(covariances, radius)
    x, y = centres.to_numpy().T
    area = np.pi * major * minor
    columns = {"x": x, "y": y, "major": major, "minor": minor, "angle": angle, "area": area}
    return pd.DataFrame(columns, index=centres.index)


def warn_of_unplaced_points(results: Iterable[Draws]) -> None:
    """Warn of the points that some replicates lack, in any of the results of one bootstrap."""
    n_gaps_by_label: dict[Hashable, int] = {}
    n_reps = 0
    for draws in results:
        n_reps = len(draws.values)
        by_point = draws.values.reshape(n_reps, len(draws.estimate), -1)
        n_gaps = np.isnan(by_point).any(axis=2).sum(axis=0)
        for i in np.flatnonzero(n_gaps):
            n_gaps_by_label[draws.estimate.index[i]] = n_gaps[i]
    if not n_gaps_by_label:
        return

    cause = (
        f"Up to {max(n_gaps_by_label.values())} of the {n_reps} replicates could not place "
        f"{listing(n_gaps_by_label)}, which were absent from those samples or could not be told "
        "apart from others. Their errors rest on the other replicates, so take them as rough."
    )
    warn("missing-from-replicates", cause, place=n_gaps_by_label)
