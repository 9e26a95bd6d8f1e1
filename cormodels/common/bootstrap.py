"""The one bootstrap: replicates drawn in batches, and the regions read from them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..aliases import Array, Seed
from ..linalg import ellipse_axes, hull
from ..messages import check_alpha, check_count, check_option, listing, warn
from ..report import Document, Drawing, Outlines, Points, Scene, Table
from .cloud import ambiguous_terms
from .dimensions import Dims, plotted
from .results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_BATCH_CELLS = 2_000_000


def replicate(
    n_reps: int,
    rng: Seed,
    cells_each: int,
    draw: Callable[[int, np.random.Generator], Sequence[Array]],
) -> list[Array]:
    """Call ``draw(count, rng)`` in batches of bounded memory, showing progress if it is slow."""
    from tqdm import tqdm

    check_count("n_reps", n_reps, 2)
    generator = np.random.default_rng(rng)
    size = int(np.clip(_BATCH_CELLS // cells_each, 1, 500))
    batches = []
    with tqdm(total=n_reps, desc="Bootstrap", unit="replicate", delay=3, leave=False) as progress:
        for start in range(0, n_reps, size):
            count = min(size, n_reps - start)
            batches.append(draw(count, generator))
            progress.update(count)
    return [np.concatenate(parts) for parts in zip(*batches, strict=True)]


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


class Replicates:
    """The bootstrap replicates of one result.

    Attributes
    ----------
    estimate : Series or DataFrame
        The result on the data themselves.
    values : ndarray
        The replicates, along the first axis. A point that a replicate lacks is NaN there.
    """

    def __init__(
        self, estimate: pd.Series | pd.DataFrame, values: Array, biased: bool = False
    ) -> None:
        self.estimate, self.values, self._biased = estimate.copy(), values, biased

    def _like_estimate(self, function: Callable[..., Array], **options: Any) -> Any:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return self.estimate * 0 + function(self.values, axis=0, **options)

    @property
    def se(self) -> pd.Series | pd.DataFrame:
        """Standard errors: the standard deviations of the replicates."""
        return self._like_estimate(np.nanstd, ddof=1)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return percentile intervals.

        Sampling inflates eigenvalues, singular values and correlations, and resampling does so
        again. Their intervals are moved down by twice the bias that the replicates show.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``, under each dimension if there are several.
        """
        check_alpha(alpha)
        ends = {"lower": alpha / 2, "upper": 1 - alpha / 2}
        limits = {name: self._like_estimate(np.nanquantile, q=q) for name, q in ends.items()}
        if self._biased:
            bias = self._like_estimate(np.nanmean) - self.estimate
            limits = {name: (limit - 2 * bias).clip(lower=0) for name, limit in limits.items()}
        table = pd.concat(limits, axis=1)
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
        return ellipse_table(centres, covariances, np.sqrt(-2 * np.log(alpha)))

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
        """Return the area of each point's hull, which grows with the number of replicates.

        Parameters
        ----------
        dims : pair of int, optional
            The plane; by default dimensions 1 and 2.

        Returns
        -------
        Series
        """
        centres, points = self._on_plane(dims)
        return pd.Series([hull(own)[1] for own in points], centres.index, name="area")

    def _table(self, title: str) -> Table:
        limits = self.conf_int()
        if self.estimate.ndim == 1:
            columns = {"estimate": self.estimate, "std err": self.se}
            columns |= {"[0.025": limits["lower"], "0.975]": limits["upper"]}
        else:
            columns = {}
            for k in self.estimate.columns:
                columns |= {f"Dim {k}": self.estimate[k], f"se {k}": self.se[k]}
                columns |= {f"lower {k}": limits[k, "lower"], f"upper {k}": limits[k, "upper"]}
        frame = pd.DataFrame({name: v.to_numpy() for name, v in columns.items()}, limits.index)
        return Table(title, frame, ".3f" if self.estimate.ndim == 2 else ".4f")


class Bootstrap(Results):
    """The sampling variation of a fit, found by resampling.

    Each result that was resampled is an attribute holding its `Replicates`:

    ========= ==============================================================
    CA        ``singular_values``, ``rows``, ``columns``
    MCA       ``eigenvalues``, ``categories``
    conjoint  ``canonical_correlations``, ``params``, ``importance``,
              ``response_scores``, ``part_worths``
    simulator ``shares``
    ========= ==============================================================

    Attributes
    ----------
    n_reps : int
        The number of replicates.
    nobs, model
        Those of the fit.
    """

    def __init__(
        self,
        fit: Any,
        results: Mapping[str, Replicates],
        units: str,
        notes: Sequence[str] = (),
        mapped: Sequence[str] = (),
        axes: Sequence[str] = (),
        unprinted: Sequence[str] = (),
    ) -> None:
        self.model, self.nobs = fit.model, fit.nobs
        self._results, self._units, self._mapped, self._axes = results, units, mapped, axes
        self._unprinted = unprinted
        self.n_reps = len(next(iter(results.values())).values)
        self._notes = [*notes, *self._gaps()]

    def __getattr__(self, name: str) -> Replicates:
        results = vars(self).get("_results", {})
        if name not in results:
            raise AttributeError(f"This bootstrap has no {name!r}. It has {listing(results)}.")
        return results[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._results]

    def _gaps(self) -> list[str]:
        lost: dict[Any, int] = {}
        for result in self._results.values():
            gaps = np.isnan(result.values.reshape(self.n_reps, len(result.estimate), -1))
            counts = gaps.any(axis=2).sum(axis=0)
            lost |= {result.estimate.index[i]: counts[i] for i in np.flatnonzero(counts)}
        if not lost:
            return []
        return [
            warn(
                f"Up to {max(lost.values())} of the {self.n_reps} replicates could not place "
                f"{listing(lost)}, which are rare or confounded. Their errors rest on the other "
                "replicates."
            )
        ]

    def plot(
        self,
        *,
        regions: str = "ellipse",
        alpha: float = 0.05,
        show: str | None = None,
        dims: Dims = None,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map with a region round each point; in one dimension, intervals.

        Parameters
        ----------
        regions : {"ellipse", "hull"}
            Confidence ellipses, or the convex hulls of the replicates.
        alpha : float
            0.05 gives 95% ellipses.
        show : str, optional
            One result to draw alone, such as ``"rows"``.
        dims, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ..report import charts, maps

        check_option("regions", regions, ("ellipse", "hull"))
        if show is not None:
            check_option("show", show, self._results)
        names = [show] if show else list(self._mapped or self._results)
        first, level = self._results[names[0]], f"{1 - alpha:.0%}"
        chosen = plotted(dims, len(self._axes)) if first.estimate.ndim == 2 else []
        if len(chosen) < 2:
            values, limits = first.estimate, first.conf_int(alpha)
            axis = self._axes[chosen[0] - 1] if chosen else _title(names[0])
            values, limits = (values[chosen[0]], limits[chosen[0]]) if chosen else (values, limits)
            title = f"{_title(names[0])}, with {level} bootstrap intervals"
            return charts.dots(values.to_frame(), title, axis, ax, limits.to_numpy())

        what = f"{level} confidence ellipses" if regions == "ellipse" else "Convex hulls"
        scene = Scene(
            f"{what} from {self.n_reps:,} replicates", [self._axes[k - 1] for k in chosen]
        )
        for name in names:
            result, colour = self._results[name], [*self._mapped, name].index(name)
            xy, index = result.estimate[chosen].to_numpy(), result.estimate.index
            priority = (xy**2).sum(axis=1)
            scene.points.append(
                Points(_title(name), xy, index, colour, priority, False, ambiguous_terms(index))
            )
            if regions == "ellipse":
                ellipses = result.ellipses(alpha, dims=chosen).dropna().to_numpy()[:, :5]
                scene.outlines.append(Outlines(colour, ellipses))
            else:
                hulls = [h.to_numpy() for h in result.hulls(dims=chosen).values() if len(h)]
                scene.outlines.append(Outlines(colour, polygons=hulls))
        return maps.draw_map(scene, ax, labels)

    def _document(self) -> Document:
        header = [("Resampled", self._units), ("Replicates", f"{self.n_reps:,}")]
        tables = {name: result._table(_title(name)) for name, result in self._results.items()}
        biased = [
            f"Sampling inflates the {_title(name).lower()}, so their intervals are corrected for "
            "bias. They are rough for weak or close dimensions, and no test of zero."
            for name, result in self._results.items()
            if result._biased
        ]
        extra = [tables.pop(name) for name in self._unprinted]
        return Document(
            "Bootstrap Results",
            header,
            list(tables.values()),
            [
                "Intervals are the 2.5th and 97.5th percentiles of the replicates.",
                *biased[:1],
                *self._notes,
            ],
            extra,
            guide=[
                f"The {self._units} were drawn again with replacement, and the analysis repeated "
                "on each draw. The spread of the draws estimates how far another sample would "
                "differ."
            ],
        )

    def _drawings(self) -> list[Drawing]:
        return [
            Drawing("Each region should hold its point's true position 95 times in 100.", self.plot)
        ]


def _title(name: str) -> str:
    special = {"params": "Utilities", "part_worths": "Part-worths"}
    return special.get(name, name.replace("_", " ").capitalize())
