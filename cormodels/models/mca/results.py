"""The results of a multiple correspondence analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array, Data, Labels, PerRow, Seed
from ...clusters import Clusters
from ...notices import keeps_warnings
from ...report import Axes, Document, Drawing, Figure, Report, Scene, drawing
from ...results.base import Dimensional
from ...results.bootstrap import Bootstrap
from ...results.cloud import Cloud
from ...results.cross_check import CrossCheck
from ...results.dimensions import Dims, by_dimension, headed, plotted
from ...results.hue import hue_groups
from ...results.mapped import Mapped, View
from ...results.points import axis_makers, cloud_tables, contributions_chart
from ...tables.source import is_dask
from ...validation import check_option
from . import (
    clustering,
    cross_check,
    display,
    inference,
    interpretation,
    maps,
    resampling,
    variables,
)
from .als import Stopping
from .classes import ClassSpecificResults, solve_class
from .data import MCAData
from .fit import MCAFit
from .groups import split, values_of
from .individuals import LazyCloud, Scorer
from .joint import JointResults, solve_joint
from .subclouds import Subclouds

if TYPE_CHECKING:
    from .model import MCA


class MCAResults(Mapped, Dimensional):
    """The results of `MCA.fit`.

    Attributes
    ----------
    model, nobs, n_dims, normalization
    categories : Cloud
        Indexed by ``(term, level)``. Its ``supplementary`` cloud holds the supplementary variables'
        categories and the excluded ones. A linear variable is one point, ``"+1 sd"``, and the
        categories of an ordinal one lie on a line.
    total_inertia : float
        (K - Q) / Q for K categories of Q questions, if none is excluded or passive. A linear or
        ordinal variable adds 1 / Q.
    loss_history : Series or None
        For ALS, the loss of homogeneity at each iteration, as a share of its upper bound. It ends
        at 1 less the mean of the kept eigenvalues.
    converged : bool
    """

    _own_options = ("show", "excluded", "rates")

    def __init__(
        self, model: MCA, survey: MCAData, fit: MCAFit, normalization: str | float, dask: Data
    ) -> None:
        self.model, self.nobs, self.normalization = model, survey.sampling.nobs, normalization
        self._survey, self._fit, self._dask = survey, fit, dask
        self.n_dims, self.total_inertia = fit.n_dims, fit.total_inertia
        self.categories = fit.categories
        self.converged, self.loss_history = fit.settled and (not fit.run or fit.run.converged), None
        if fit.run:
            steps = pd.RangeIndex(1, len(fit.run.losses) + 1, name="iteration")
            self.loss_history = pd.Series(fit.run.losses, steps, name="loss")
        self._scorer, extra = Scorer.of(survey, fit), survey.apart.supplementary
        self._extra_rows = None if extra is None else self._scorer.project(extra, allow_gaps=True)

    @cached_property
    def _people(self) -> Cloud:
        return self._scorer.fitted(self._extra_rows)

    @property
    def individuals(self) -> Cloud:
        """The cloud of individuals. For a Dask frame its tables are lazy."""
        if self._dask is None:
            return self._people
        return LazyCloud(self._scorer, self._dask, fitted=True)  # type: ignore[return-value]

    def project(self, new: Data, *, unseen: str = "raise") -> Cloud:
        """Place new individuals on the axes.

        Parameters
        ----------
        new : DataFrame
            Rows with the active questions. A Dask frame gives a cloud whose tables are lazy.
        unseen : {"raise", "passive"}
            An answer that has no category in the fit is an error; or its row is placed by its other
            answers, and a warning says how many there were.
        """
        check_option("unseen", unseen, ("raise", "passive"))
        new = pd.DataFrame(new) if isinstance(new, np.ndarray) else new
        if is_dask(new):
            return LazyCloud(self._scorer, new, fitted=False, unseen=unseen)  # type: ignore[return-value]
        return self._scorer.project(new, unseen=unseen)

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
        self._survey.require_free("The Burt table's inertia")
        return by_dimension(self._fit.spectrum**2, "Burt inertia")

    @property
    def cronbach_alpha(self) -> pd.Series:
        """The reliability of each kept dimension, as a scale made of the scored questions."""
        return interpretation.cronbach_alpha(self._fit.values, self._survey.n_terms)

    @property
    def modified_rates(self) -> pd.Series:
        """Benzécri's shares, for the eigenvalues above 1/Q: in proportion to the excess squared."""
        return interpretation.modified_rates(self._survey, self._fit)

    @property
    def adjusted_inertia(self) -> pd.Series:
        """Greenacre's inertias, ``(Q / (Q - 1))² (eigenvalue - 1/Q)²``, for those above 1/Q."""
        return interpretation.adjusted_inertia(self._survey, self._fit)

    @property
    def adjusted_explained(self) -> pd.Series:
        """`adjusted_inertia` as shares of the mean inertia between different questions."""
        return interpretation.adjusted_shares(self._survey, self._fit)

    @property
    def discrimination(self) -> pd.DataFrame:
        """Terms by dimensions: the share of an axis's variance between a question's categories."""
        return interpretation.discrimination(self._fit, self._survey.n_terms)

    @property
    def supplementary_discrimination(self) -> pd.DataFrame:
        """The same for the supplementary variables: their squared correlation ratios."""
        return interpretation.supplementary_discrimination(self._survey, self._fit)

    @property
    def test_values(self) -> pd.DataFrame:
        """How many standard errors each category's mean point lies from the overall mean.

        They are normal deviates for supplementary variables. Active categories made the axes, so
        theirs only rank them.
        """
        return interpretation.test_values(self._survey, self._fit)

    @property
    def correlations(self) -> pd.DataFrame:
        """The axes' correlations with the linear, ordinal and supplementary numeric variables.

        A missing value counts as its variable's mean.
        """
        return variables.correlations(self._survey, self._fit)

    @property
    def quantifications(self) -> pd.Series:
        """The scores of the restricted variables, by ``(term, level)``: mean 0 and variance 1.

        A linear variable has the ``"intercept"`` and the ``"slope"`` that standardize it.
        """
        return variables.quantifications(self._survey, self._fit)

    def test_dimensions(self, n_reps: int = 199, *, rng: Seed = None) -> pd.DataFrame:
        """Test which of the kept dimensions are above chance, by permuting each question.

        A horseshoe counts as a dimension, so above chance need not mean real. With weights, or
        over 20,000 rows, the noise of a wild bootstrap is added to unrelated questions instead.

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
        """
        return inference.test_dimensions(self._survey, self._fit, n_reps, rng)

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
        """
        return axis_makers(self.categories, plotted(dim, self.n_dims, 1)[0], threshold)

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
            ``pvalue``. Under sampling weights that is a linearised score test.
        """
        variables.warn_of_gaps(self._survey)
        return variables.describe_variables(
            self._survey, self._fit, plotted(dim, self.n_dims, 1)[0]
        )

    def category_distances(self) -> pd.DataFrame:
        """Return the distances between the active categories, over all dimensions."""
        return interpretation.category_distances(self._fit)

    def individual_distances(self, rows: Labels = None) -> pd.DataFrame:
        """Return the distances between individuals, over all dimensions.

        Parameters
        ----------
        rows : list of labels, optional
            The individuals; by default all of them, up to 10,000.
        """
        return interpretation.individual_distances(self._survey, self._fit, rows)

    def subclouds(self, factor: PerRow) -> Subclouds:
        """Split the cloud of individuals by a structuring factor.

        Parameters
        ----------
        factor : str, Series or DataFrame
            An active or supplementary term, or several crossed as in ``"sex:age"``; or any variable
            with the index of the data, or a frame of those to cross.
        """
        factor = factor.labels if isinstance(factor, Clusters) else factor
        groups = split(self._survey, self._people.coordinates.to_numpy(), factor)
        return Subclouds(self.model, self.nobs, groups, self._people, self._fit.explained)

    def cluster(self, n_clusters: int | None = None) -> Clusters:
        """Cluster the individuals on the kept axes, by Ward's tree and then k-means.

        Parameters
        ----------
        n_clusters : int, optional
            By default the number from 3 to 10 that the tree suggests.
        """
        found = clustering.cluster(self._survey, self._fit, self._people, n_clusters)
        return Clusters(self.model, self.nobs, found, self.project)

    def class_specific(self, mask: PerRow) -> ClassSpecificResults:
        """Find the axes of one class of individuals, with distances as in the whole sample.

        Parameters
        ----------
        mask : Series or array_like of bool
            True for the members of the class, as in ``data["sex"] == "F"``.
        """
        return ClassSpecificResults(self.model, solve_class(self._survey, self._fit, mask))

    @keeps_warnings
    def joint(self, *, max_iter: int = 10_000, tol: float = 1e-10) -> JointResults:
        """Fit joint correspondence analysis, in as many dimensions as this fit keeps.

        Parameters
        ----------
        max_iter, tol
            The most iterations, and the change in the diagonal blocks at which they stop.
        """
        joint = solve_joint(self._survey, self.n_dims, Stopping(max_iter, tol))
        return JointResults(self.model, self._survey, joint)

    def cross_check(self) -> CrossCheck:
        """Check the equivalences between the ways of doing MCA on these data."""
        return cross_check.cross_check(self._survey, self._fit)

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
        """
        check_option("align", align, ("rotation", "reflection"))
        drawn = resampling.bootstrap(self._survey, self._fit, n_reps, rng, align)
        return Bootstrap(self.model, self.nobs, drawn)

    def plot_stars(self, factor: PerRow, **options: Any) -> Figure:
        """Join each individual to the mean point of their category.

        Parameters
        ----------
        factor : str or Series
            As in `subclouds`.
        **options
            The ``dims``, ``flip``, ``labels`` and ``ax`` of `Subclouds.plot`.
        """
        return self.subclouds(factor).plot(kind="stars", **options)

    def plot_ellipses(
        self, factor: PerRow, *, kind: str = "concentration", **options: Any
    ) -> Figure:
        """Draw an ellipse for each category of a factor, over the individuals.

        Parameters
        ----------
        factor : str or Series
            As in `subclouds`.
        kind : {"concentration", "confidence"}
            The spread of the individuals, or the uncertainty of their mean point.
        **options
            The ``alpha``, ``dims``, ``flip``, ``labels`` and ``ax`` of `Subclouds.plot`.
        """
        return self.subclouds(factor).plot(kind=kind, **options)

    def plot_discrimination(self, *, dims: Dims = None, ax: Axes | None = None) -> Figure:
        """Draw each question's discrimination measures.

        Parameters
        ----------
        dims, ax
            As in `plot`.
        """
        measures = headed(self.discrimination[plotted(dims, self.n_dims, 4)], "Dimension")
        axis = "Share of the axis's variance between categories"
        return drawing.bars(measures, "Discrimination measures", axis, ax)

    def plot_contributions(self, *, dims: Dims = None, ax: Axes | None = None) -> Figure:
        """Draw the categories' contributions to the axes.

        Parameters
        ----------
        dims, ax
            As in `plot`.
        """
        return contributions_chart(self.categories, "categories", dims, ax)

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _scene(self, dims: list[int], view: View) -> Scene:
        return maps.scene(self._survey, self._fit, lambda: self._people, dims, view)

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        names = [term.name for term in self._survey.plan.counted + self._survey.plan.numeric]
        if isinstance(hue, str) and hue == "cluster" and hue not in names:
            hue = self.cluster()
        return hue_groups(values_of(self._survey, hue.labels if isinstance(hue, Clusters) else hue))

    def _explained(self) -> pd.Series:
        """Return the shares that are known without solving a very large table in full."""
        return self._fit.explained

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._survey, self._fit, self.normalization)

    def __report__(self, *, full: bool = True) -> Report:
        document = self._described()
        if full and self._survey.kept is not None:
            people = cloud_tables("individuals", self._people, self.total_inertia)
            document = replace(document, extra=[*document.extra, *people])
        return Report(document, self._drawings())

    def _drawings(self) -> list[Drawing]:
        drawings: list[Drawing] = [
            self._map("The categories, coloured by question.", show="categories"),
            Drawing(
                "How well each axis separates each question's categories.", self.plot_discrimination
            ),
            Drawing("How much of the inertia each dimension shows.", self.plot_scree),
        ]
        if self._survey.kept is not None:
            drawings.insert(1, self._map("The individuals.", show="individuals"))
        return drawings
