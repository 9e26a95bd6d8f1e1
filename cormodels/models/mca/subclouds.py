"""The cloud of individuals, split by a structuring factor."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...common.bootstrap import ellipse_table, plane
from ...common.dimensions import Dims, axis_titles, by_dimension, headed, plotted, with_dimensions
from ...common.results import Results
from ...formula import MISSING, cross, encode
from ...messages import check_alpha, check_option, show, suggest
from ...report import Document, Drawing, Lines, Outlines, Points, Scene, Table
from ...tables.limits import check_not_id
from ...tables.sample import aligned, is_name
from .display import individual_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .model import MCA
    from .results import MCAResults

_MOST_RAYS = 2000
_TWO_KINDS = (
    "A concentration ellipse describes the individuals: its half-axes are two standard deviations, "
    "and it holds about 86% of a normal cloud. A confidence ellipse describes only how well their "
    "mean point is known, on these axes, and shrinks as the sample grows."
)


def _groups(model: MCA, factor: Any) -> tuple[Array, pd.Index]:
    """Return each individual's group, and the groups' labels."""
    rows, terms, categories = model._rows, model._tally.terms, model._categories
    if is_name(factor):
        names, factor = [term.name for term in terms], str(factor)
        if factor not in names:
            raise ValueError(
                f"{show(factor)} is no term of the model. {suggest(factor, names)} Make it "
                "supplementary, or pass its column itself."
            )
        t = names.index(factor)
        category = categories.of_level[t]
        category = np.where(
            (category < 0) | categories.is_missing[category], len(categories.index), category
        )
        seen, group = np.unique(category, return_inverse=True)
        labels = [*categories.index.get_level_values("level"), MISSING]
        return group[rows.codes[t]], pd.Index([labels[k] for k in seen], name=factor)
    given = model._given_index  # with the rows that were dropped or made supplementary
    is_whole = (
        factor.index.equals(given) if isinstance(factor, pd.Series) else len(factor) == len(given)
    )
    if is_whole and not isinstance(factor, dict):
        factor = pd.Series(factor, given).iloc[model._active_rows].iloc[rows.used]
    column = aligned(factor, rows.index, "factor")
    levels, codes = cross([encode(column, str(column.name or "group"))])
    seen, group = np.unique(codes, return_inverse=True)
    check_not_id(levels.name, len(seen), model._sample)
    return group, levels.labels[seen].rename(levels.name)


class Subclouds(Results):
    """Groups of individuals, from `MCAResults.subclouds`, in the normalization of the fit.

    Attributes
    ----------
    model, nobs
    sizes : Series
        Each group's number of observations, or effective number under sampling weights.
    means, variances : DataFrame
        Groups by dimensions.
    between, within, eta2 : Series
        Each axis's variance between the mean points and within the groups, and the share between.
    """

    def __init__(self, fit: MCAResults, factor: Any) -> None:
        self.model, self.nobs, self._fit = fit.model, fit.nobs, fit
        self._group, labels = _groups(fit.model, factor)
        weights, points = fit.model._rows.weights_or_ones, fit.individuals.coordinates.to_numpy()
        mass = weights / weights.sum()
        self._mass, self._share = mass, np.bincount(self._group, mass)
        means = np.column_stack([self._average(column) for column in points.T])
        self._deviations = points - means[self._group]
        variances = np.column_stack([self._average(column**2) for column in self._deviations.T])
        sizes: Array = np.bincount(self._group, weights)
        if not fit.model._sample.whole:
            sizes = sizes**2 / np.bincount(self._group, weights**2)
        self.sizes = pd.Series(
            sizes.astype(int) if fit.model._sample.whole else sizes, labels, name="size"
        )
        self.means, self.variances = (
            with_dimensions(means, labels),
            with_dimensions(variances, labels),
        )
        self.between = by_dimension(self._share @ (means - self._share @ means) ** 2, "between")
        self.within = by_dimension(self._share @ variances, "within")
        self.eta2 = (self.between / (self.between + self.within)).rename("eta2")

    def _average(self, values: Array) -> Array:
        return np.bincount(self._group, self._mass * values) / self._share

    def _ellipses(self, dims: Dims, radius: Array | float) -> pd.DataFrame:
        chosen = plane(dims, self._fit.n_dims)
        pair = self._deviations[:, [k - 1 for k in chosen]].T
        covariances = np.array([[self._average(a * b) for a in pair] for b in pair]).T
        return ellipse_table(self.means[chosen], covariances, radius)

    def concentration_ellipses(self, *, dims: Dims = None) -> pd.DataFrame:
        """Return the ellipses with half-axes of two standard deviations, which hold about 86%.

        Parameters
        ----------
        dims : pair of int, optional
            The plane; by default dimensions 1 and 2.

        Returns
        -------
        DataFrame
            As `Replicates.ellipses` returns.
        """
        return self._ellipses(dims, 2.0)

    def confidence_ellipses(self, alpha: float = 0.05, *, dims: Dims = None) -> pd.DataFrame:
        """Return Hotelling's confidence ellipses of the mean points, taking the axes as given.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% regions.
        dims : pair of int, optional
            The plane; by default dimensions 1 and 2.

        Returns
        -------
        DataFrame
            As `Replicates.ellipses` returns; NaN for a group of one or two.
        """
        check_alpha(alpha)
        spare = (self.sizes - 2).where(self.sizes > 2).to_numpy(dtype=float)
        return self._ellipses(dims, np.sqrt(2 * scipy.special.fdtri(2, spare, 1 - alpha) / spare))

    def plot(
        self,
        *,
        kind: str = "concentration",
        alpha: float = 0.05,
        dims: Dims = None,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the mean points over the individuals, with ellipses or stars.

        Parameters
        ----------
        kind : {"concentration", "confidence", "stars"}
            What to draw round each mean point.
        alpha : float
            0.05 gives 95% confidence ellipses.
        dims, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ...report import maps

        check_option("kind", kind, ("concentration", "confidence", "stars"))
        chosen, name = plotted(dims, self._fit.n_dims), self.means.index.name
        people = individual_points(self._fit.individuals, chosen, labelled=kind == "stars")
        step, means = -(-len(self._group) // _MOST_RAYS), self.means[chosen].to_numpy()
        titles = {
            "concentration": f"Concentration ellipses of {name} (about 86% of individuals)",
            "confidence": f"{1 - alpha:.0%} confidence ellipses of the mean points of {name}",
            "stars": f"Star plot of {name}"
            + f" (a ray for one individual in {step:,})" * (step > 1),
        }
        layout = Scene(titles[kind], axis_titles(self._fit._explained(), chosen), [people])
        if kind != "stars":
            is_spread = kind == "concentration"
            ellipses = (
                self.concentration_ellipses(dims=dims)
                if is_spread
                else self.confidence_ellipses(alpha, dims=dims)
            )
        for g, label in enumerate(self.means.index):
            layout.points.append(Points(str(label), means[[g]], [label], g, np.array([np.inf])))
            if kind == "stars":
                ends = people.xy[::step][self._group[::step] == g]
                layout.lines.append(
                    Lines(
                        [np.vstack([means[g], end]) for end in ends], g, faint=len(people.xy) > 200
                    )
                )
            else:
                layout.outlines.append(
                    Outlines(g, ellipses.iloc[[g], :5].dropna().to_numpy(), filled=not is_spread)
                )
        return maps.draw_map(layout, ax, labels)

    def _document(self) -> Document:
        header = [("Factor", str(self.means.index.name)), ("No. Observations", f"{self.nobs:,}")]
        groups = pd.concat(
            [self.sizes, headed(self.means, "mean"), headed(self.variances, "variance")], axis=1
        )
        tables = [
            Table("Groups", groups, {"size": ",.1f"}),
            Table(
                "Variance of each axis", pd.concat([self.between, self.within, self.eta2], axis=1)
            ),
        ]
        if self._fit.n_dims > 1:
            tables.append(Table("Concentration ellipses", self.concentration_ellipses(), ".3f"))
            tables.append(
                Table(
                    "95% confidence ellipses of the mean points", self.confidence_ellipses(), ".3f"
                )
            )
        return Document(
            "Subclouds of Individuals", header, tables, [_TWO_KINDS], guide=[_TWO_KINDS]
        )

    def _drawings(self) -> list[Drawing]:
        if self._fit.n_dims == 1:
            return [Drawing("The groups' mean points.", lambda: self.plot(kind="stars"))]
        return [
            Drawing("How the individuals of each group spread.", self.plot),
            Drawing("How well each mean point is known.", lambda: self.plot(kind="confidence")),
        ]
