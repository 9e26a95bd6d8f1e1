"""The results of every bootstrap, with their summary and their plot."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..aliases import Array, LabelChoice
from ..inference.bootstrap import Resampled
from ..inference.tests import interval_names
from ..phrasing import listing
from ..report import (
    Axes,
    Document,
    Drawing,
    Figure,
    Look,
    Outlines,
    Points,
    Scene,
    Table,
    drawing,
    map_options,
)
from ..validation import check_option
from .base import Results
from .dimensions import Dims, chosen_dimensions
from .display import by_term, layer_of_frame
from .maps import flipped
from .replicates import Replicates, warn_of_unplaced_points

# Any other result is titled by its own name.
_TITLES = {"params": "Utilities", "part_worths": "Part-worths"}


class Bootstrap(Results):
    """The sampling variation of a fit, found by resampling.

    It comes from the ``bootstrap()`` of a fit. Each result that was resampled is an attribute
    holding its `Replicates`:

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
    nobs : float
        The fit's number of observations.
    model : object
        The model that was fitted.

    References
    ----------
    Efron, B. and Tibshirani, R. J. (1993). *An Introduction to the Bootstrap*. Chapman & Hall.

    Examples
    --------
    >>> import cormodels as cm
    >>> res = cm.CA(cm.datasets.load("juice")).fit()
    >>> boot = res.bootstrap(200, rng=0)
    >>> boot.n_reps
    200

    The six brands are the table's columns. Each has a standard error on each dimension:

    >>> boot.columns.se.shape
    (6, 2)
    """

    def __init__(self, model: object, nobs: float, resampled: Resampled) -> None:
        self.model = model
        self.nobs = nobs
        self._resampled = resampled
        self._replicates = {name: Replicates(draws) for name, draws in resampled.draws.items()}
        first_draws = next(iter(resampled.draws.values()))
        self.n_reps = len(first_draws.values)
        warn_of_unplaced_points(resampled.draws.values())

    def __getattr__(self, name: str) -> Replicates:
        # While a pickle is read there are no attributes yet, and `self._replicates` would call
        # this method again, without end.
        replicates = vars(self).get("_replicates", {})
        if name not in replicates:
            raise AttributeError(f"This bootstrap has no {name!r}. It has {listing(replicates)}.")
        return replicates[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._replicates]

    def plot(
        self,
        *,
        regions: str = "ellipse",
        alpha: float = 0.05,
        show: str | None = None,
        dims: Dims = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the map with a region round each point; in one dimension, intervals.

        Parameters
        ----------
        regions : {"ellipse", "hull"}
            Confidence ellipses, or the convex hulls of the replicates.
        alpha : float
            0.05 gives 95% ellipses or intervals.
        show : str, optional
            One result to draw alone, such as ``"rows"``.
        dims : int or pair of int, optional
            The dimensions to draw; by default 1 and 2, or the only one.
        questions : str or list of str, optional
            The terms to draw on a map; by default all.
        flip : int or list of int, optional
            The dimensions of a map to reverse.
        labels : bool, int or list, optional
            The points of a map to label, as in `MCAResults.plot`.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The map, or a row for each estimate with its interval.

        Examples
        --------
        >>> import cormodels as cm
        >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
        >>> figure = boot.plot(show="columns", alpha=0.1)
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        check_option("regions", regions, ("ellipse", "hull"))
        names = self._names_to_draw(show)
        n_axes = len(self._resampled.axes)
        has_dimensions = self._replicates[names[0]].estimate.ndim == 2
        chosen_dims = chosen_dimensions(dims, n_axes) if has_dimensions else []

        if len(chosen_dims) < 2:
            if questions is not None or flip is not None:
                raise ValueError(
                    "questions= and flip= are for a map, and this plot shows a single dimension. "
                    "Leave them out, or choose two dimensions, as in dims=(1, 2)."
                )
            return self._plot_intervals(names[0], dims=chosen_dims, alpha=alpha, ax=ax, look=look)

        scene = self._scene(names, dims=chosen_dims, regions=regions, alpha=alpha)
        scene = map_options.with_questions(scene, questions)
        scene = flipped(scene, flip, dims=chosen_dims, available=n_axes)
        return drawing.draw_map(scene, ax, labels, look=look)

    def _names_to_draw(self, show: str | None) -> list[str]:
        """Return the result that was asked for; or else those on the map; or else all."""
        if show is not None:
            check_option("show", show, self._replicates)
            return [show]
        return list(self._resampled.mapped or self._replicates)

    def _with_caveat(self, title: str) -> str:
        """Follow a plot's title by a line on what its regions leave out, if they do."""
        return f"{title}\n{self._resampled.caveat}".rstrip()

    def _plot_intervals(
        self, name: str, *, dims: list[int], alpha: float, ax: Axes | None, look: Look
    ) -> Figure:
        """Draw one result as dots with intervals. `dims` has one dimension, if it has any."""
        estimate = self._replicates[name].estimate
        limits = self._replicates[name].conf_int(alpha)
        axis_title = _title(name)
        if dims:
            (dim,) = dims
            estimate = estimate[dim]
            limits = limits[dim]
            axis_title = self._resampled.axes[dim - 1]
        title = self._with_caveat(f"{_title(name)}, with {1 - alpha:.0%} bootstrap intervals")
        return drawing.dots(
            estimate.to_frame(),
            title=title,
            x_title=axis_title,
            ax=ax,
            intervals=limits.to_numpy(),
            look=look,
        )

    def _scene(self, names: list[str], *, dims: list[int], regions: str, alpha: float) -> Scene:
        """Lay out the points of some results on a plane, each in its region."""
        subject = f"{1 - alpha:.0%} confidence ellipses" if regions == "ellipse" else "Convex hulls"
        scene = Scene(
            title=self._with_caveat(f"{subject} from {self.n_reps:,} replicates"),
            axes=[self._resampled.axes[dim - 1] for dim in dims],
        )
        for name in names:
            replicates = self._replicates[name]
            shapes = _shapes(replicates, dims=dims, regions=regions, alpha=alpha)
            for layer in _layers(name, replicates.estimate[dims]):
                if layer.terms is None:
                    # A side of the map keeps its colour even if it is drawn alone.
                    colour = [*self._resampled.mapped, name].index(name)
                else:
                    colour = len(scene.points)  # the next one, for each question
                layer = replace(layer, colour=colour)
                scene.points.append(layer)
                scene.outlines.append(_outlines(layer, shapes, regions))
        return scene

    def _document(self, alpha: float = 0.05) -> Document:
        units = self._resampled.units
        tables = _tables(self._replicates, alpha)
        for_exports_only = [tables.pop(name) for name in self._resampled.unprinted]
        guide = (
            f"The {units} were drawn again with replacement, and the analysis repeated on each "
            "draw. The spread of the draws estimates how far another sample would differ."
        )
        footnote = (
            f"Intervals are the {alpha / 2:.3g} and {1 - alpha / 2:.3g} quantiles of the "
            "replicates, unless corrected."
        )
        return Document(
            title="Bootstrap Results",
            header=[("Resampled", units), ("Replicates", f"{self.n_reps:,}")],
            tables=list(tables.values()),
            notes=list(self._resampled.notes),
            extra=for_exports_only,
            guide=[guide],
            footnotes=[footnote],
        )

    def _preview(self) -> Document:
        preview = super()._preview()
        attributes = ("Results", ", ".join(self._replicates))
        return replace(preview, header=[*preview.header, attributes])

    def _drawings(self) -> list[Drawing]:
        return [Drawing("How far each estimate varies between replicates.", self.plot)]


def _title(name: str) -> str:
    """Title a result: ``"singular_values"`` becomes ``"Singular values"``."""
    return _TITLES.get(name, name.replace("_", " ").capitalize())


def _shapes(replicates: Replicates, *, dims: list[int], regions: str, alpha: float) -> list[Array]:
    """Return each point's ellipse or hull, in the form that `Outlines` takes."""
    if regions == "hull":
        return [corners.to_numpy() for corners in replicates.hulls(dims=dims).values()]
    ellipses = replicates.ellipses(alpha, dims=dims)
    return list(ellipses[["x", "y", "major", "minor", "angle"]].to_numpy())


def _layers(name: str, coordinates: pd.DataFrame) -> list[Points]:
    """Return a result's points as layers without a colour, one for each question that it has.

    Splitting a layer splits its details too. So the detail ``"row"`` tells which rows of
    `coordinates` each layer came from.
    """
    row_numbers = partial(np.arange, len(coordinates))
    points = layer_of_frame(
        _title(name), coordinates, colour=None, side=name, details={"row": row_numbers}
    )
    if name == "supplementary":
        # Layers of questions take the questions' names, so only a role can say what they are.
        role = "" if points.terms is None else "supplementary"
        points = replace(points, supplementary=True, role=role)
    return by_term(points)


def _outlines(layer: Points, shapes: Sequence[Array], regions: str) -> Outlines:
    """Pick a layer's regions from the `shapes` of its whole result. Some points have none."""
    drawable = []
    for row in layer.details["row"]():
        shape = shapes[row]
        if len(shape) and not np.isnan(shape).any():
            drawable.append(shape)
    if regions == "ellipse":
        return Outlines(layer.colour, ellipses=drawable, of=layer.title)
    return Outlines(layer.colour, polygons=drawable, of=layer.title)


def _tables(replicates_by_name: Mapping[str, Replicates], alpha: float) -> dict[str, Table]:
    """Tabulate each result's estimates, standard errors and intervals."""
    tables = {}
    for name, replicates in replicates_by_name.items():
        if replicates.estimate.ndim == 1:
            tables[name] = Table(_title(name), _plain_estimates(replicates, alpha), ".4f")
        else:
            tables[name] = Table(_title(name), _estimates_by_dimension(replicates, alpha), ".3f")
    return tables


def _plain_estimates(replicates: Replicates, alpha: float) -> pd.DataFrame:
    """Tabulate a result that is one number for each label."""
    limits = replicates.conf_int(alpha)
    lower_name, upper_name = interval_names(alpha)
    columns = {
        "estimate": replicates.estimate.to_numpy(),
        "std err": replicates.se.to_numpy(),
        lower_name: limits["lower"].to_numpy(),
        upper_name: limits["upper"].to_numpy(),
    }
    return pd.DataFrame(columns, index=limits.index)


def _estimates_by_dimension(replicates: Replicates, alpha: float) -> pd.DataFrame:
    """Tabulate coordinates, with four columns for each dimension."""
    standard_errors = replicates.se
    limits = replicates.conf_int(alpha)
    columns = {}
    for dim in replicates.estimate.columns:
        columns[f"Dim {dim}"] = replicates.estimate[dim].to_numpy()
        columns[f"se {dim}"] = standard_errors[dim].to_numpy()
        columns[f"lower {dim}"] = limits[dim, "lower"].to_numpy()
        columns[f"upper {dim}"] = limits[dim, "upper"].to_numpy()
    return pd.DataFrame(columns, index=limits.index)
