"""The cloud of individuals, split by a structuring factor."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array, LabelChoice
from ...report import (
    Axes,
    Document,
    Drawing,
    Figure,
    Lines,
    Look,
    Outlines,
    Points,
    Scene,
    Table,
    drawing,
    level_text,
)
from ...results.base import Results
from ...results.cloud import Cloud
from ...results.dimensions import (
    Dims,
    axis_titles,
    by_dimension,
    chosen_dimensions,
    with_dimension_headings,
    with_dimensions,
)
from ...results.maps import flipped
from ...validation import check_alpha, check_option
from .groups import Groups
from .maps import individual_points

_CONCENTRATION_RADIUS = 2.0  # standard deviations, which hold 1 - exp(-2) = 86% of a normal cloud
_ELLIPSE_COLUMNS = 5  # the first of a table of ellipses: the centre, the half-axes and the angle

# Our judgement of what can be taken in.
_MOST_RAYS = 2000
_MOST_BOLD_RAYS = 200
_MOST_GROUPS_COMPARED = 30  # in an export

_ACTIVE_NOTE = (
    "This question shaped the axes, or follows from them, so its confidence ellipses, which take "
    "the axes as given, are too small. For an active question, those of bootstrap().categories "
    "allow for that."
)
_DESIGN_NOTE = (
    "Confidence ellipses and tests follow the sampling design. A group that lies in too few "
    "primary sampling units has none."
)
_TWO_KINDS_NOTE = (
    "A concentration ellipse describes the individuals: its half-axes are two standard deviations, "
    "and it holds about 86% of a normal cloud. A confidence ellipse describes only how well their "
    "mean point is known, on these axes, and shrinks as the sample grows."
)


class Subclouds(Results):
    """Groups of individuals, from `MCAResults.subclouds`, in the normalization of the fit.

    Attributes
    ----------
    model : MCA
        The model that was fitted.
    nobs : int
        The number of observations: the sum of any frequency weights, or else the rows used.
    sizes : Series
        Each group's number of observations, or effective number under sampling weights alone.
    means, variances : DataFrame
        Groups by dimensions.
    between, within, eta2 : Series
        Each axis's variance between the mean points and within the groups, and the share between.

    References
    ----------
    Le Roux, B. and Rouanet, H. (2010). *Multiple Correspondence Analysis*. Quantitative
    Applications in the Social Sciences, 163. Sage.
    """

    def __init__(
        self, model: object, nobs: int, groups: Groups, individuals: Cloud, explained: pd.Series
    ) -> None:
        self.model = model
        self.nobs = nobs
        self.sizes = groups.sizes.copy()
        self.means = groups.means.copy()
        self.variances = with_dimensions(groups.average(groups.deviations**2), self.means.index)
        self.between = by_dimension(groups.between_variance, "between")
        self.within = by_dimension(groups.shares @ self.variances.to_numpy(), "within")
        self.eta2 = (self.between / (self.between + self.within)).rename("eta2")
        self._groups = groups
        self._individuals = individuals
        self._explained = explained

    def compare(self) -> pd.DataFrame:
        """Test, on each axis, whether the mean points of two groups differ.

        This is Le Roux and Rouanet's homogeneity test, which holds a gap against that of two groups
        drawn at random from the cloud. Under sampling weights the gap's error is linearised,
        and with strata or PSUs it follows that design.

        Returns
        -------
        DataFrame
            By ``(first, second, dimension)``: the second mean's ``difference`` from the first, the
            same ``scaled`` by the axis's standard deviation (0.5 is notable), ``z``, ``pvalue``,
            and ``pvalue_holm``, which allows for the number of pairs. An active question or a
            cluster is tied to the axes, and so has no p-values. With strata or PSUs there are also
            ``t`` and its ``df``, and ``z`` is the normal deviate of the same p-value.

        References
        ----------
        Le Roux, B. and Rouanet, H. (2010). *Multiple Correspondence Analysis*. Quantitative
        Applications in the Social Sciences, 163. Sage.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden"), supplementary="quality").fit()
        >>> pairs = res.subclouds("quality").compare()
        >>> print(round(pairs["scaled"].abs()["very low", "very high", 1], 2))
        1.92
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

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden"), supplementary="quality").fit()
        >>> print(res.subclouds("quality").concentration_ellipses().columns.tolist())
        ['x', 'y', 'major', 'minor', 'angle', 'area']
        """
        return self._groups.ellipses(dims, _CONCENTRATION_RADIUS)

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

        Notes
        -----
        For a group of n, the half-axes are ``sqrt(2 F / (n - 2))`` standard deviations, where F is
        the quantile of the F distribution with 2 and n - 2 degrees of freedom.

        With strata or PSUs the covariance of the mean point follows the design, and n - 1 gives way
        to the group's degrees of freedom: about the PSUs that it is found in, less the strata.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden"), supplementary="quality").fit()
        >>> print(res.subclouds("quality").confidence_ellipses(alpha=0.1).index.tolist())
        ['very low', 'low', 'high', 'very high']
        """
        check_alpha(alpha)
        return self._groups.confidence_ellipses(dims, alpha)

    def plot(
        self,
        *,
        kind: str = "concentration",
        alpha: float = 0.05,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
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
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        check_option("kind", kind, ("concentration", "confidence", "stars"))
        n_dims = len(self.eta2)
        chosen = chosen_dimensions(dims, n_dims)
        individuals = individual_points(self._individuals, chosen)
        if kind != "stars":
            individuals = replace(individuals, priority=None)  # which leaves them unnamed
        means = self.means[chosen].to_numpy()

        layout = Scene(self._title(kind, alpha), axis_titles(self._explained, chosen))
        layout.points += [individuals, *self._mean_points(means)]
        if kind == "stars":
            layout.lines += self._rays(means, individuals.xy)
        elif kind == "concentration":
            layout.outlines += _outlines(self.concentration_ellipses(dims=dims), filled=False)
        else:
            layout.outlines += _outlines(self.confidence_ellipses(alpha, dims=dims), filled=True)
        return drawing.draw_map(flipped(layout, flip, chosen, n_dims), ax, labels, look=look)

    @property
    def _individuals_per_ray(self) -> int:
        return math.ceil(len(self._groups.member) / _MOST_RAYS)

    def _title(self, kind: str, alpha: float) -> str:
        name = self.means.index.name
        if kind == "concentration":
            return f"Concentration ellipses of {name} (about 86% of individuals)"
        if kind == "confidence":
            title = f"{1 - alpha:.0%} confidence ellipses of the mean points of {name}"
            if self._groups.is_active:
                title += "\nToo small: this question shaped the axes"
            return title
        title = f"Star plot of {name}"
        if self._individuals_per_ray > 1:
            title += f" (a ray for one individual in {self._individuals_per_ray:,})"
        return title

    def _mean_points(self, means: Array) -> list[Points]:
        """Give each mean point a layer and a colour, and have it labelled before all else."""
        labels = self.means.index
        return [
            Points(
                name=level_text(label),
                xy=means[[group]],
                labels=labels[[group]],
                colour=group,
                priority=np.array([np.inf]),
            )
            for group, label in enumerate(labels)
        ]

    def _rays(self, means: Array, individuals: Array) -> list[Lines]:
        """Join each mean point to its individuals, or to a regular sample of them."""
        step = self._individuals_per_ray
        ends = individuals[::step]
        group_of_end = self._groups.member[::step]
        is_crowded = len(individuals) > _MOST_BOLD_RAYS
        stars = []
        for group, mean in enumerate(means):
            rays = [np.vstack([mean, end]) for end in ends[group_of_end == group]]
            stars.append(Lines(rays, colour=group, faint=is_crowded))
        return stars

    def _document(self, alpha: float = 0.05) -> Document:
        header = [("Factor", str(self.means.index.name)), ("No. Observations", f"{self.nobs:,}")]
        by_group = [
            self.sizes,
            with_dimension_headings(self.means, "mean"),
            with_dimension_headings(self.variances, "variance"),
        ]
        by_axis = [self.between, self.within, self.eta2]
        tables = [
            Table("Groups", pd.concat(by_group, axis=1), {"size": ",.1f"}),
            Table("Variance of each axis", pd.concat(by_axis, axis=1)),
        ]
        if len(self.eta2) > 1:
            tables.append(Table("Concentration ellipses", self.concentration_ellipses(), ".3f"))
            title = f"{1 - alpha:.0%} confidence ellipses of the mean points"
            tables.append(Table(title, self.confidence_ellipses(alpha), ".3f"))

        extra = []
        if len(self.sizes) <= _MOST_GROUPS_COMPARED:
            extra.append(Table("Pairs of mean points", self.compare(), ".3f"))
        notes = []
        if self._groups.is_active:
            notes.append(_ACTIVE_NOTE)
        if self._groups.domains is not None:
            notes.append(_DESIGN_NOTE)
        return Document(
            title="Subclouds of Individuals",
            header=header,
            tables=tables,
            notes=notes,
            extra=extra,
            footnotes=[_TWO_KINDS_NOTE],
        )

    def _drawings(self) -> list[Drawing]:
        if len(self.eta2) == 1:
            return [Drawing("The groups' mean points.", lambda: self.plot(kind="stars"))]
        return [
            Drawing("How the individuals of each group spread.", self.plot),
            Drawing("How well each mean point is known.", lambda: self.plot(kind="confidence")),
        ]


def _outlines(ellipses: pd.DataFrame, *, filled: bool) -> list[Outlines]:
    """Give each group its outline, which is empty if the group is too small to have an ellipse."""
    outlines = []
    for group in range(len(ellipses)):
        shape = ellipses.iloc[[group], :_ELLIPSE_COLUMNS].dropna().to_numpy()
        outlines.append(Outlines(colour=group, ellipses=shape, filled=filled))
    return outlines
