"""The cloud of individuals, split by a structuring factor."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ...aliases import LabelChoice
from ...report import (
    Axes,
    Document,
    Drawing,
    Figure,
    Lines,
    Outlines,
    Points,
    Scene,
    Table,
    drawing,
)
from ...report.naming import level_text
from ...results.base import Results
from ...results.cloud import Cloud
from ...results.dimensions import Dims, axis_titles, by_dimension, headed, plotted, with_dimensions
from ...results.mapped import flipped
from ...validation import check_alpha, check_option
from .groups import Groups
from .maps import individual_points

_MOST_RAYS = 2000
_ACTIVE = (
    "This question shaped the axes, or follows from them, so its confidence ellipses, which take "
    "the axes as given, are too small. Those of bootstrap().categories allow for that."
)
_TWO_KINDS = (
    "A concentration ellipse describes the individuals: its half-axes are two standard deviations, "
    "and it holds about 86% of a normal cloud. A confidence ellipse describes only how well their "
    "mean point is known, on these axes, and shrinks as the sample grows."
)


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

    def __init__(
        self, model: object, nobs: int, groups: Groups, individuals: Cloud, explained: pd.Series
    ) -> None:
        self.model, self.nobs = model, nobs
        self._groups, self._individuals, self._explained = groups, individuals, explained
        self.sizes, self.means = groups.sizes.copy(), groups.means.copy()
        self.variances = with_dimensions(groups.average(groups.deviations**2), self.means.index)
        share, means = np.bincount(groups.member, groups.mass), groups.means.to_numpy()
        self.between = by_dimension(share @ (means - share @ means) ** 2, "between")
        self.within = by_dimension(share @ self.variances.to_numpy(), "within")
        self.eta2 = (self.between / (self.between + self.within)).rename("eta2")

    def compare(self) -> pd.DataFrame:
        """Test, on each axis, whether the mean points of two groups differ.

        This is Le Roux and Rouanet's homogeneity test, which holds a gap against that of two groups
        drawn at random from the cloud. Under sampling weights the gap's error is linearised.

        Returns
        -------
        DataFrame
            By ``(first, second, dimension)``: the second mean's ``difference`` from the first, the
            same ``scaled`` by the axis's standard deviation (0.5 is notable), ``z``, ``pvalue``,
            and ``pvalue_holm``, which allows for the number of pairs. An active question or a
            cluster is tied to the axes, and so has no p-values.
        """
        return self._groups.compare()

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
        return self._groups.ellipses(dims, 2.0)

    def confidence_ellipses(self, alpha: float = 0.05, *, dims: Dims = None) -> pd.DataFrame:
        """Return Hotelling's confidence ellipses of the mean points, taking the axes as given.

        For an active question they are too small: use `MCAResults.bootstrap`.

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
        return self._groups.ellipses(
            dims, np.sqrt(2 * scipy.special.fdtri(2, spare, 1 - alpha) / spare)
        )

    def plot(
        self,
        *,
        kind: str = "concentration",
        alpha: float = 0.05,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the mean points over the individuals, with ellipses or stars.

        Parameters
        ----------
        kind : {"concentration", "confidence", "stars"}
            What to draw round each mean point.
        alpha : float
            0.05 gives 95% confidence ellipses.
        dims, flip, labels, ax
            As in `MCAResults.plot`.
        """
        check_option("kind", kind, ("concentration", "confidence", "stars"))
        chosen, name = plotted(dims, len(self.eta2)), self.means.index.name
        people = individual_points(self._individuals, chosen)
        people = people if kind == "stars" else replace(people, priority=None)
        step, means = -(-len(self._groups.member) // _MOST_RAYS), self.means[chosen].to_numpy()
        titles = {
            "concentration": f"Concentration ellipses of {name} (about 86% of individuals)",
            "confidence": f"{1 - alpha:.0%} confidence ellipses of the mean points of {name}"
            + "\nToo small: this question shaped the axes" * self._groups.is_active,
            "stars": f"Star plot of {name}"
            + f" (a ray for one individual in {step:,})" * (step > 1),
        }
        layout = Scene(titles[kind], axis_titles(self._explained, chosen), [people])
        if kind == "concentration":
            ellipses = self.concentration_ellipses(dims=dims)
        elif kind == "confidence":
            ellipses = self.confidence_ellipses(alpha, dims=dims)
        for g, label in enumerate(self.means.index):
            layout.points.append(
                Points(level_text(label), means[[g]], self.means.index[[g]], g, np.array([np.inf]))
            )
            if kind == "stars":
                ends = people.xy[::step][self._groups.member[::step] == g]
                rays = [np.vstack([means[g], end]) for end in ends]
                layout.lines.append(Lines(rays, g, faint=len(people.xy) > 200))
            else:
                own = ellipses.iloc[[g], :5].dropna().to_numpy()
                layout.outlines.append(Outlines(g, own, filled=kind == "confidence"))
        return drawing.draw_map(flipped(layout, flip, chosen, len(self.eta2)), ax, labels)

    def _document(self, alpha: float = 0.05) -> Document:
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
        notes = [_ACTIVE] * self._groups.is_active
        if len(self.eta2) > 1:
            tables.append(Table("Concentration ellipses", self.concentration_ellipses(), ".3f"))
            title = f"{1 - alpha:.0%} confidence ellipses of the mean points"
            tables.append(Table(title, self.confidence_ellipses(alpha), ".3f"))
        extra = (
            [Table("Pairs of mean points", self.compare(), ".3f")] if len(self.sizes) <= 30 else []
        )
        return Document(
            "Subclouds of Individuals", header, tables, notes, extra, footnotes=[_TWO_KINDS]
        )

    def _drawings(self) -> list[Drawing]:
        if len(self.eta2) == 1:
            return [Drawing("The groups' mean points.", lambda: self.plot(kind="stars"))]
        return [
            Drawing("How the individuals of each group spread.", self.plot),
            Drawing("How well each mean point is known.", lambda: self.plot(kind="confidence")),
        ]
