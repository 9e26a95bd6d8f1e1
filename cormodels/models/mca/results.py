"""The results of a multiple correspondence analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data, LabelChoice, Labels, PerRow, Seed
from ...clusters import Clusters
from ...notices import keeps_warnings
from ...report import Axes, Document, Drawing, Figure, Look, Report, Scene, drawing
from ...results.absences import ABSENT_FROM_MAPS
from ...results.base import ResultsWithScree
from ...results.bootstrap import Bootstrap
from ...results.cloud import Cloud
from ...results.cross_check import CrossCheck
from ...results.dimensions import Dims, by_dimension, chosen_dimensions, with_dimension_headings
from ...results.display import cloud_tables, contributions_chart, main_contributors
from ...results.flipping import ReversibleResults
from ...results.maps import MapOptions, hue_groups
from ...results.saved import SavableResults
from ...storage import Contents
from ...validation import check_option
from . import (
    clustering,
    cross_check,
    display,
    inference,
    interpretation,
    maps,
    resampling,
    saved,
    variables,
)
from .als import Stopping
from .anonymity import without_individuals
from .classes import ClassSpecificResults, solve_class
from .data import MCAData
from .derived import DerivedGroups, warn_of_derived
from .fit import MCAFit
from .groups import split, values_of
from .individuals import LazyCloud, Scorer, project_rows
from .joint import JointResults, solve_joint
from .subclouds import Subclouds

if TYPE_CHECKING:
    from .model import MCA

_MOST_BARS_PER_QUESTION = 4  # our judgement of what a chart can show side by side


class MCAResults(ReversibleResults, ResultsWithScree, SavableResults):
    """The results of `MCA.fit`.

    Attributes
    ----------
    model : MCA
        The model that was fitted.
    nobs : int
        The number of observations: the sum of any frequency weights, or else the rows used.
    n_dims : int
        How many dimensions the clouds keep.
    normalization : str or float
        As given to `MCA.fit`.
    categories : Cloud
        Indexed by ``(term, level)``. Its ``supplementary`` cloud holds the supplementary variables'
        categories and the excluded ones. A linear variable is one point, ``"+1 sd"``, and the
        categories of an ordinal one lie on a line.
    total_inertia : float
        (K - Q) / Q for K categories of Q questions, if none is excluded or passive. A linear or
        ordinal variable adds 1 / Q. Under question weights, each question's part is multiplied by
        its weight, and the sum of the weights takes the place of Q.
    loss_history : Series or None
        For ALS, the loss of homogeneity at each iteration, as a share of its upper bound. It ends
        at 1 less the mean of the kept eigenvalues.
    converged : bool
        False if ALS, or the scores of ordinal questions, had not settled by the last iteration.

    Examples
    --------
    >>> import cormodels as cm
    >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
    >>> print(res.modified_rates.head(2).round(2).tolist())
    [0.59, 0.16]
    >>> print(res.discrimination[1].idxmax())
    quality
    """

    _absences = ABSENT_FROM_MAPS
    _special_options = ("show", "excluded", "rates")

    def __init__(
        self,
        model: MCA,
        data: MCAData,
        fit: MCAFit,
        *,
        normalization: str | float,
        dask_frame: Data,
    ) -> None:
        self.model = model
        self.nobs = data.sampling.nobs
        self.normalization = normalization
        self.n_dims = fit.n_dims
        self.total_inertia = fit.total_inertia
        self.categories = fit.categories
        self.converged = fit.converged
        self.loss_history = None
        if fit.alternation is not None:
            losses = fit.alternation.losses
            iterations = pd.RangeIndex(1, len(losses) + 1, name="iteration")
            self.loss_history = pd.Series(losses, iterations, name="loss")

        self._data = data
        self._fit = fit
        self._dask_frame = dask_frame
        self._scorer = Scorer.of(data, fit)
        self._derived = DerivedGroups(data, fit)
        # These are placed at once, so that the fit gives any error or warning about them.
        self._supplementary_rows = None
        if data.given.supplementary is not None:
            self._supplementary_rows = self._scorer.placement.project(
                data.given.supplementary, allow_gaps=True
            )

    # The individuals

    @cached_property
    def _individuals_in_memory(self) -> Cloud:
        return self._scorer.fitted(self._supplementary_rows)

    @property
    def individuals(self) -> Cloud:
        """The cloud of individuals. For a Dask frame its tables are lazy."""
        if self._dask_frame is None:
            return self._individuals_in_memory
        cloud = LazyCloud(self._scorer.placement, self._dask_frame, plan=self._data.plan)
        return cloud  # type: ignore[return-value]

    def project(self, new: Data, *, unseen: str = "raise") -> Cloud:
        """Place new individuals on the axes.

        Parameters
        ----------
        new : DataFrame
            Rows with the active questions. A Dask frame gives a cloud whose tables are lazy.
        unseen : {"raise", "passive"}
            An answer that has no category in the fit is an error; or its row is placed by its other
            answers, and a warning says how many there were. With ``"passive"``, a number beyond the
            bins that ``pd.qcut`` or ``pd.cut`` chose goes to the nearest bin, with a warning too.

        Returns
        -------
        Cloud
            The new individuals, in the normalization of the fit.

        Notes
        -----
        An individual's principal coordinate is the mean of their categories' standard coordinates,
        weighted by any question weights. In multiple factor analysis it is the weighted sum.

        Examples
        --------
        >>> import cormodels as cm
        >>> sweden = cm.datasets.load("sweden")
        >>> res = cm.mca("~ .", sweden.drop("Airline 1")).fit()
        >>> print(res.project(sweden.loc[["Airline 1"]]).coordinates.round(2).to_dict("index"))
        {'Airline 1': {1: -0.19, 2: 0.01}}
        """
        return project_rows(self._scorer.placement, new, unseen=unseen)

    # How much each dimension shows

    @property
    def eigenvalues(self) -> pd.Series:
        """The inertias of the indicator matrix, for every non-trivial dimension."""
        return by_dimension(self._fit.spectrum, "eigenvalue")

    @property
    def singular_values(self) -> pd.Series:
        """The square roots of the eigenvalues."""
        return by_dimension(np.sqrt(self._fit.spectrum), "singular value")

    @property
    def explained(self) -> pd.Series:
        """Each eigenvalue's share of the total inertia, which understates what an axis shows."""
        return by_dimension(self._fit.spectrum / self.total_inertia, "explained")

    @property
    def burt_inertia(self) -> pd.Series:
        """The inertias of the Burt table: the squares of the eigenvalues."""
        self._data.require_free("The Burt table's inertia")
        return by_dimension(interpretation.indicator_inertias(self._fit) ** 2, "Burt inertia")

    @property
    def cronbach_alpha(self) -> pd.Series:
        """The reliability of each kept dimension, as a scale made of the scored questions."""
        return interpretation.cronbach_alpha(self._fit)

    @property
    def modified_rates(self) -> pd.Series:
        """Benzécri's shares, for the eigenvalues above 1/Q: in proportion to the excess squared."""
        return interpretation.modified_rates(self._data, self._fit)

    @property
    def adjusted_inertia(self) -> pd.Series:
        """Greenacre's inertias, ``(Q / (Q - 1))² (eigenvalue - 1/Q)²``, for those above 1/Q."""
        return interpretation.adjusted_inertia(self._data, self._fit)

    @property
    def adjusted_explained(self) -> pd.Series:
        """`adjusted_inertia` as shares of the mean inertia between different questions."""
        return interpretation.adjusted_shares(self._data, self._fit)

    def test_dimensions(self, n_reps: int = 199, *, rng: Seed = None) -> pd.DataFrame:
        """Test which of the kept dimensions are above chance, by permuting each question.

        A horseshoe counts as a dimension, so above chance need not mean real. With weights, or
        over 20,000 rows, the noise of a wild bootstrap is added to unrelated questions instead.
        So it is with strata or PSUs, where the rows of one PSU are drawn together.
        Question weights stay as they are, and the weights of blocks are not estimated again.

        Parameters
        ----------
        n_reps : int
            The number of permutations. No p-value is below 1 / (n_reps + 1).
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        DataFrame
            Each dimension's ``eigenvalue``, its mean by ``chance``, and its ``pvalue``, which is
            never below that of an earlier dimension.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> print(res.test_dimensions(n_reps=99, rng=0).loc[1, "pvalue"])
        0.01
        """
        return inference.test_dimensions(self._data, self._fit, n_reps=n_reps, rng=rng)

    # What each axis means

    @property
    def discrimination(self) -> pd.DataFrame:
        """Terms by dimensions: the share of an axis's variance between a question's categories."""
        return interpretation.discrimination(self._fit)

    @property
    def supplementary_discrimination(self) -> pd.DataFrame:
        """The same for the supplementary variables: their squared correlation ratios."""
        return interpretation.supplementary_discrimination(self._data, self._fit)

    @property
    def test_values(self) -> pd.DataFrame:
        """How many standard errors each category's mean point lies from the overall mean.

        They are normal deviates for supplementary variables. Active categories made the axes, so
        theirs only rank them. With strata or PSUs they are t, on one degree of freedom fewer than
        the design has, and the summary says what to compare them with.
        """
        warn_of_derived(self._derived.origins)
        return interpretation.test_values(self._data, self._fit)

    @property
    def correlations(self) -> pd.DataFrame:
        """The axes' correlations with the linear, ordinal and supplementary numeric variables.

        A missing value counts as its variable's mean.
        """
        return variables.correlations(self._data, self._fit)

    @property
    def quantifications(self) -> pd.Series:
        """The scores of the restricted variables, by ``(term, level)``: mean 0 and variance 1.

        A linear variable has the ``"intercept"`` and the ``"slope"`` that standardize it.
        """
        return variables.quantifications(self._data, self._fit)

    def contributions(self, by: str | Mapping[str, Iterable[str]] = "term") -> pd.DataFrame:
        """Return the shares that categories, questions or headings have of each axis and the cloud.

        Parameters
        ----------
        by : {"term", "category"} or dict
            A dict names headings and lists their questions, as in ``{"Taste": ["a", "b"]}``.

        Returns
        -------
        DataFrame
            A column for each dimension, and ``"cloud"``. Each sums to 1.

        Notes
        -----
        A category's contribution to an axis is its mass times its squared principal coordinate,
        divided by the eigenvalue.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> shares = res.contributions({"Loyalty": ["repurchase", "tolerance"]})
        >>> print(shares[1].round(2).to_dict())
        {'Loyalty': 0.26, '(other)': 0.74}
        """
        return interpretation.contributions(self._fit, by)

    def describe_axis(self, dim: int = 1, *, threshold: float | None = None) -> pd.DataFrame:
        """List the categories that make an axis, on each of its sides.

        Parameters
        ----------
        dim : int
            The dimension.
        threshold : float, optional
            The contribution to exceed; by default the average.

        Returns
        -------
        DataFrame
            The ``side``, ``coordinate`` and ``contribution``, largest first within each side.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> print(res.describe_axis(1)["contribution"].idxmax())
        ('quality', 'very low')
        """
        return main_contributors(self.categories, self._checked_dimension(dim), threshold)

    def describe_variables(self, dim: int = 1) -> pd.DataFrame:
        """Rank the active and the supplementary variables by their link with an axis.

        Parameters
        ----------
        dim : int
            The dimension.

        Returns
        -------
        DataFrame
            Each variable's ``role``; ``eta2``, the share of the axis's variance that it explains;
            and its ``correlation`` if it is numeric or ordinal. A supplementary one that had no
            part in the axes has an F test of no link: ``statistic``, ``df_num``, ``df_denom`` and
            ``pvalue``. Under sampling weights that is a linearised score test. Clusters that were
            cut from the axes have no test, whatever they are called. With strata or PSUs the test
            has Rao and Scott's correction, and its degrees of freedom need not be whole.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden"), supplementary="quality").fit()
        >>> quality = res.describe_variables(1).loc["quality"]
        >>> print(quality["role"], round(quality["eta2"], 2), quality["pvalue"] < 0.001)
        supplementary 0.68 True
        """
        variables.warn_of_weakened_correlations(self._data)
        dim = self._checked_dimension(dim)
        warn_of_derived(self._derived.origins)
        return variables.describe_variables(self._data, self._fit, dim, self._derived.terms)

    def _checked_dimension(self, dim: int) -> int:
        return chosen_dimensions(dim, self.n_dims, most=1)[0]

    # Distances

    def category_distances(self) -> pd.DataFrame:
        """Return the distances between the active categories, over all dimensions.

        Returns
        -------
        DataFrame
            Categories by categories.

        Notes
        -----
        Of n individuals, let ``n_k`` and ``n_l`` choose each of two categories, and ``n_kl`` both.
        The squared distance is ``(n_k + n_l - 2 n_kl) / (n_k n_l / n)``.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> distances = res.category_distances()
        >>> print(round(distances.loc[("quality", "low"), ("quality", "high")], 2))
        2.78
        """
        return interpretation.category_distances(self._fit)

    def individual_distances(self, rows: Labels = None) -> pd.DataFrame:
        """Return the distances between individuals, over all dimensions.

        Parameters
        ----------
        rows : list of labels, optional
            The individuals; by default all of them, up to 10,000.

        Returns
        -------
        DataFrame
            Individuals by individuals.

        Notes
        -----
        A question that two individuals answer differently adds ``(1/f_k + 1/f_l) / Q`` to their
        squared distance, where f is the share that gave each of the two answers. Under question
        weights, the question's share of them takes the place of 1 / Q; in multiple factor analysis,
        its weight does.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> print(round(res.individual_distances(["Airline 1", "Airline 2"]).iloc[0, 1], 2))
        2.24
        """
        return interpretation.individual_distances(self._data, self._fit, rows)

    # Groups of individuals

    def subclouds(self, factor: PerRow) -> Subclouds:
        """Split the cloud of individuals by a structuring factor.

        Parameters
        ----------
        factor : str, Series or DataFrame
            An active or supplementary term, or several crossed as in ``"sex:age"``; or any variable
            with the index of the data, or a frame of those to cross.

        Returns
        -------
        Subclouds
            Each group's mean point and spread, with their tests and ellipses.

        References
        ----------
        Le Roux, B. and Rouanet, H. (2010). *Multiple Correspondence Analysis*. Quantitative
        Applications in the Social Sciences, 163. Sage.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden"), supplementary="quality").fit()
        >>> print(res.subclouds("quality").eta2.round(2).tolist())
        [0.68, 0.16]
        """
        if isinstance(factor, Clusters):
            factor = factor.labels
        individuals = self._individuals_in_memory
        groups = split(self._data, individuals.coordinates.to_numpy(), factor, self._derived)
        return Subclouds(
            self.model, self.nobs, groups, individuals=individuals, explained=self._fit.explained
        )

    @keeps_warnings
    def cluster(self, n_clusters: int | None = None, *, n_dims: int | None = None) -> Clusters:
        """Cluster the individuals on the first axes, by Ward's tree and then k-means.

        Parameters
        ----------
        n_clusters : int, optional
            By default the number from 3 to 10 that the tree suggests.
        n_dims : int, optional
            How many axes to cluster on; by default those that the fit keeps. It may be more.
            The scores of ordinal questions stay those of the fit.

        Returns
        -------
        Clusters
            Each individual's cluster, and the categories that mark each cluster.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> print(res.cluster(3).labels.value_counts().tolist())
        [16, 10, 5]
        """
        clustered = clustering.cluster(
            self._data, self._fit, n_clusters, n_dims, self._derived.terms
        )
        return Clusters(self.model, self.nobs, clustered)

    @keeps_warnings
    def class_specific(self, mask: PerRow) -> ClassSpecificResults:
        """Find the axes of one class of individuals, with distances as in the whole sample.

        Parameters
        ----------
        mask : Series or array_like of bool
            True for the members of the class, as in ``data["sex"] == "F"``.

        Returns
        -------
        ClassSpecificResults

        References
        ----------
        Le Roux, B. and Rouanet, H. (2010). *Multiple Correspondence Analysis*. Quantitative
        Applications in the Social Sciences, 163. Sage.

        Examples
        --------
        >>> import cormodels as cm
        >>> sweden = cm.datasets.load("sweden")
        >>> res = cm.mca("~ .", sweden).fit()
        >>> good = res.class_specific(sweden["quality"] >= "high")
        >>> print(good.nobs, good.eigenvalues.head(2).round(3).tolist())
        15 [0.718, 0.495]
        """
        analysis = solve_class(self._data, self._fit, mask)
        return ClassSpecificResults(self.model, self._data, analysis)

    # Other ways to fit, and to check the fit

    @keeps_warnings
    def joint(self, *, max_iter: int = 10_000, tol: float = 1e-10) -> JointResults:
        """Fit joint correspondence analysis, in as many dimensions as this fit keeps.

        Parameters
        ----------
        max_iter, tol
            The most iterations, and the change in the diagonal blocks at which they stop.

        Returns
        -------
        JointResults

        References
        ----------
        Greenacre, M. (1988). Correspondence analysis of multivariate categorical data by weighted
        least squares. *Biometrika*, 75, 457-467.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> print(round(res.joint().explained, 2))
        0.64
        """
        data = self._data.averaged()
        fit = solve_joint(data, self.n_dims, Stopping(max_iter, tol))
        return JointResults(self.model, data, fit)

    def cross_check(self) -> CrossCheck:
        """Check the equivalences between the ways of doing MCA on these data.

        Returns
        -------
        CrossCheck
            Each identity, with the largest difference between its two sides.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden")).fit()
        >>> print(res.cross_check().table["holds"].all())
        True
        """
        return cross_check.cross_check(self._data, self._fit)

    @keeps_warnings
    def bootstrap(
        self, n_reps: int = 1000, *, rng: Seed = None, align: str = "rotation"
    ) -> Bootstrap:
        """Resample the individuals, and repeat the analysis on each replicate.

        Parameters
        ----------
        n_reps, rng, align
            As in `CAResults.bootstrap`.

        Returns
        -------
        Bootstrap
            With ``eigenvalues`` and ``categories``, and ``supplementary`` categories if any.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.mca("~ .", cm.datasets.load("sweden"), pool=0.25, missing="passive").fit()
        >>> errors = res.bootstrap(200, rng=0).categories.se
        >>> print(errors.loc["quality", 1].round(1).tolist())
        [0.4, 0.3, 0.2]
        """
        check_option("align", align, ("rotation", "reflection"))
        resampled = resampling.bootstrap(
            self._data, self._fit, n_reps=n_reps, rng=rng, alignment=align
        )
        return Bootstrap(self.model, self.nobs, resampled)

    # Plots

    def plot_stars(
        self,
        factor: PerRow,
        *,
        alpha: float = 0.05,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Join each individual to the mean point of their category.

        Parameters
        ----------
        factor : str or Series
            As in `subclouds`.
        alpha, dims, flip, labels, ax
            As in `Subclouds.plot`. Stars make no use of `alpha`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        subclouds = self.subclouds(factor)
        return subclouds.plot(
            kind="stars",
            alpha=alpha,
            dims=dims,
            flip=flip,
            labels=labels,
            ax=ax,
            title=title,
            legend=legend,
            fontsize=fontsize,
        )

    def plot_ellipses(
        self,
        factor: PerRow,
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
        """Draw an ellipse for each category of a factor, over the individuals.

        Parameters
        ----------
        factor : str or Series
            As in `subclouds`.
        kind : {"concentration", "confidence"}
            The spread of the individuals, or the uncertainty of their mean point.
        alpha, dims, flip, labels, ax
            As in `Subclouds.plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        subclouds = self.subclouds(factor)
        return subclouds.plot(
            kind=kind,
            alpha=alpha,
            dims=dims,
            flip=flip,
            labels=labels,
            ax=ax,
            title=title,
            legend=legend,
            fontsize=fontsize,
        )

    def plot_discrimination(
        self,
        *,
        dims: Dims = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw each question's discrimination measures.

        Parameters
        ----------
        dims, ax
            As in `plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        chosen = chosen_dimensions(dims, self.n_dims, most=_MOST_BARS_PER_QUESTION)
        measures = with_dimension_headings(self.discrimination[chosen], "Dimension")
        x_title = "Share of the axis's variance between categories"
        return drawing.bars(
            measures, title="Discrimination measures", x_title=x_title, ax=ax, look=look
        )

    def plot_contributions(
        self,
        *,
        dims: Dims = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the categories' contributions to the axes.

        Parameters
        ----------
        dims, ax
            As in `plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        return contributions_chart(self.categories, "categories", dims, ax, look=look)

    # What the base classes ask for, to make the map, the summary and the exports

    def _with_signs(self, signs: Array) -> Self:
        return type(self)(
            self.model,
            self._data,
            replace(self._fit, standard=self._fit.standard * signs),
            normalization=self.normalization,
            dask_frame=self._dask_frame,
        )

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return maps.scene(
            self._data,
            self._fit,
            individuals=lambda: self._individuals_in_memory,
            dims=dims,
            view=view,
        )

    def _has_variable(self, name: str) -> bool:
        return maps.has_variable(self._data, name)

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        plan = self._data.plan
        names = [term.name for term in plan.counted + plan.numeric]
        if isinstance(hue, str) and hue == "cluster" and hue not in names:
            hue = self.cluster()
        if isinstance(hue, Clusters):
            hue = hue.labels
        return hue_groups(values_of(self._data, hue))

    def _explained(self) -> pd.Series:
        """Return the shares that are known without solving a very large table in full."""
        return self._fit.explained

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._data, self._fit, self.normalization, self._derived)

    def _contents(self) -> Contents:
        return saved.contents(self._data, self._fit, self.normalization)

    def _document_to_save(self) -> Document:
        return without_individuals(self._data.questionnaire, super()._document_to_save())

    def __report__(self, *, full: bool = True) -> Report:
        document = self._document_with_warnings()
        if full and self._data.rows_in_memory is not None:
            tables = cloud_tables("individuals", self._individuals_in_memory, self.total_inertia)
            document = replace(document, extra=[*document.extra, *tables])
        return Report(document, self._drawings())

    def _drawings(self) -> list[Drawing]:
        drawings = [self._map("The categories, coloured by question.", show="categories")]
        if self._data.rows_in_memory is not None:
            drawings.append(self._map("The individuals.", show="individuals"))
        caption = "How well each axis separates each question's categories."
        drawings.append(Drawing(caption, self.plot_discrimination))
        drawings.append(Drawing("How much of the inertia each dimension shows.", self.plot_scree))
        return drawings
