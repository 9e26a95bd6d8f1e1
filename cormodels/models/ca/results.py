"""The results of a correspondence analysis."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from ...aliases import Array, LabelChoice, Labels, Seed
from ...clusters import Clusters
from ...inference.tests import dimension_table
from ...notices import keeps_warnings
from ...report import Axes, Document, Drawing, Figure, Look, Scene
from ...results.absences import ABSENT_FROM_MAPS
from ...results.base import ResultsWithScree
from ...results.bootstrap import Bootstrap
from ...results.cloud import Cloud
from ...results.cross_check import CrossCheck
from ...results.dimensions import Dims, chosen_dimensions
from ...results.display import contributions_chart, main_contributors
from ...results.flipping import ReversibleResults
from ...results.maps import MapOptions, hue_groups
from ...results.saved import SavableResults
from ...storage import Contents
from ...tables import Units
from ...tables.arguments import aligned
from ...validation import check_option
from . import (
    clustering,
    cross_check,
    display,
    inference,
    interpretation,
    maps,
    new_points,
    resampling,
    saved,
    significance,
)
from .data import CAData
from .far_points import far_points
from .fit import CAFit

if TYPE_CHECKING:
    from .model import CA


class CAResults(ReversibleResults, ResultsWithScree, SavableResults):
    """The results of `CA.fit`.

    Attributes
    ----------
    model : CA
        The model that was fitted.
    nobs : int or float
        The observations behind a formula, or the total of the active table.
    singular_values, eigenvalues, explained : Series
        Every non-trivial dimension's singular value, inertia and share of the total. For a large
        sparse table, the first `n_dims` only.
    total_inertia : float
        How far the table is from independence. For plain counts it is chi-square over n.
    rows, columns : Cloud
        The points on the kept dimensions: their coordinates, masses, contributions and quality.
    n_dims : int
        How many dimensions the clouds keep.
    distance, normalization
        As given to `CA.fit`.

    Examples
    --------
    >>> import cormodels as cm
    >>> res = cm.CA(cm.datasets.load("juice")).fit()
    >>> print(f"chi-square {res.chi2:.1f} on {res.df} df, inertia {res.total_inertia:.3f}")
    chi-square 4827.5 on 110 df, inertia 0.454
    >>> res.columns.coordinates.loc["Brand 6"].round(2).to_dict()
    {1: -0.4, 2: 0.5}
    """

    _absences = ABSENT_FROM_MAPS
    _special_options = ("show",)

    def __init__(self, model: CA, data: CAData, fit: CAFit, notes: Sequence[str]) -> None:
        self._data = data
        self._fit = fit
        self._notes = notes

        self.model = model
        self.nobs = data.nobs
        self.n_dims = fit.n_dims
        self.distance = fit.distance
        self.normalization = fit.normalization
        self.singular_values = fit.singular_values
        self.total_inertia = fit.total_inertia
        self.eigenvalues = (self.singular_values**2).rename("eigenvalue")
        self.explained = fit.explained
        self.rows = fit.rows.cloud
        self.columns = fit.columns.cloud

    # New points

    def project_rows(self, new: Any) -> Cloud:
        """Place new rows on the map, as supplementary points.

        Parameters
        ----------
        new : DataFrame, Series, ndarray or sparse matrix
            Rows with the active columns, matched by label if they have labels.

        Returns
        -------
        Cloud
            The new rows, in the normalization of the fit.

        Notes
        -----
        In the classical analysis, a row's principal coordinates are the mean of the columns'
        standard coordinates, weighted by its counts. This is the transition formula.

        Examples
        --------
        An attribute that is mostly linked to the last brand lies in that brand's direction:

        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> new = res.project_rows([[10, 10, 10, 10, 10, 60]])
        >>> new.coordinates.round(2).to_numpy().tolist()
        [[-0.17, 0.91]]
        """
        return new_points.project_points(self._fit.rows, new)

    def project_columns(self, new: Any) -> Cloud:
        """Place new columns on the map, as `project_rows` does new rows.

        Parameters
        ----------
        new : DataFrame, Series, ndarray or sparse matrix
            Columns with the active rows, matched by label if they have labels.

        Returns
        -------
        Cloud
            The new columns, in the normalization of the fit.

        Examples
        --------
        Two brands taken together lie between their own places:

        >>> import cormodels as cm
        >>> juice = cm.datasets.load("juice")
        >>> res = cm.CA(juice).fit()
        >>> merged = res.project_columns(juice["Brand 1"] + juice["Brand 5"])
        >>> merged.coordinates[1].round(1).tolist()
        [0.9]
        """
        return new_points.project_points(self._fit.columns, new)

    # Tests

    @cached_property
    def _independence(self) -> significance.Independence | None:
        if not self._data.has_test:
            return None
        return significance.independence(self._data, self._fit)

    @property
    def chi2(self) -> float | None:
        """Pearson's statistic; None where the cells are known not to be independent counts."""
        return None if self._independence is None else self._independence.chi2

    @property
    def df(self) -> int | None:
        """The degrees of freedom of `chi2`."""
        return None if self._independence is None else self._independence.df

    @property
    def pvalue(self) -> float | None:
        """The p-value of `chi2`, with Rao and Scott's correction for weights, strata or PSUs."""
        return None if self._independence is None else self._independence.test.pvalue

    def test_dimensions(self) -> pd.DataFrame:
        """Test which dimensions are above chance.

        Plain counts get chi-square tests of the inertia that is left. Weighted, stacked and
        pick-any tables get Rao and Scott's F tests, with the units that `bootstrap` would draw.
        So do the tables of a sample with strata or PSUs.

        Returns
        -------
        DataFrame
            For each dimension, the test that it and all later ones are zero: its ``statistic``,
            ``df_num`` and ``pvalue``, and ``df_denom`` if it is an F test. A p-value is never
            smaller than the one before it.

        Notes
        -----
        For an I by J table of n counts, the statistic of dimension k is n times the sum of the
        eigenvalues from the k-th on. It has (I - k)(J - k) degrees of freedom.

        References
        ----------
        Rao, J. N. K. and Scott, A. J. (1984). On chi-squared tests for multiway contingency tables
        with cell proportions estimated from survey data. *Annals of Statistics* 12, 46-60.

        Examples
        --------
        >>> import cormodels as cm
        >>> tests = cm.CA(cm.datasets.load("juice")).fit().test_dimensions()
        >>> tests["pvalue"].round(3).tolist()
        [0.0, 0.0, 0.0, 0.0, 0.024]
        """
        return dimension_table(significance.sequential_tests(self._data, self._fit))

    # The table, and what the dimensions make of it

    @property
    def table(self) -> pd.DataFrame:
        """The active table as it was analysed: with any masses set, at the original total."""
        return interpretation.analysed_table(self._fit.rows)

    @property
    def row_profiles(self) -> pd.DataFrame:
        """The table with each row summing to 1."""
        return interpretation.profiles(self._fit.rows)

    @property
    def column_profiles(self) -> pd.DataFrame:
        """The table with each column summing to 1."""
        return interpretation.profiles(self._fit.columns).T

    def row_distances(self) -> pd.DataFrame:
        r"""Return the distances between rows, over all dimensions, in the metric of the fit.

        Returns
        -------
        DataFrame
            Rows by rows. A map in principal coordinates approximates these distances from below.

        Notes
        -----
        With the proportions :math:`p_{ij}` and their margins :math:`r_i` and :math:`c_j`, the
        squared chi-square distance between rows :math:`i` and :math:`k` is
        :math:`\sum_j (p_{ij} / r_i - p_{kj} / r_k)^2 / c_j`.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> print(round(res.row_distances().loc["Attribute 1", "Attribute 2"], 2))
        1.44
        """
        return interpretation.distances(self._fit.rows)

    def column_distances(self) -> pd.DataFrame:
        """Return the distances between columns, over all dimensions, in the metric of the fit.

        Returns
        -------
        DataFrame
            Columns by columns, as `row_distances` gives for the rows.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> res.column_distances()["Brand 1"].round(2).tolist()
        [0.0, 0.59, 1.46, 1.2, 0.56, 1.33]
        """
        return interpretation.distances(self._fit.columns)

    def reconstitute(self, n_dims: int | None = None) -> pd.DataFrame:
        r"""Rebuild the table from its margins and its first dimensions.

        Parameters
        ----------
        n_dims : int, optional
            How many dimensions to use; by default those kept. 0 gives the counts expected under
            independence, and all of them give the table back.

        Returns
        -------
        DataFrame
            The fitted counts of the rows and columns that were analysed.

        Notes
        -----
        A cell is :math:`n (r_i c_j + a_i b_j \sum_k \sigma_k x_{ik} y_{jk})`, with the margins
        :math:`r, c`, the masses :math:`a, b` and the standard coordinates :math:`x, y`.

        Examples
        --------
        The first cell holds 383. Independence expects far fewer, and two dimensions come close:

        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> [round(res.reconstitute(k).iloc[0, 0]) for k in (0, 2, 5)]
        [180, 396, 383]
        """
        return interpretation.reconstitute(self._fit, n_dims)

    def residuals(self, n_dims: int | None = None) -> pd.DataFrame:
        """Return the table less what `reconstitute` makes of `n_dims` dimensions.

        Parameters
        ----------
        n_dims : int, optional
            How many dimensions to use; by default those kept.

        Returns
        -------
        DataFrame
            Observed less fitted counts. A large one marks a cell that the map misrepresents.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> res.residuals().iloc[0, :3].round(1).tolist()
        [-13.4, 7.7, -13.8]
        """
        return interpretation.remainder(self._fit, n_dims)

    # Reading the axes

    def describe_axis(
        self, dim: int = 1, *, threshold: float | None = None, show: str = "both"
    ) -> pd.DataFrame:
        """List the rows and the columns that make an axis, on each of its sides.

        Parameters
        ----------
        dim : int
            The axis, numbered from 1.
        threshold : float, optional
            List the points that make more than this share of the axis; by default, more than the
            average. Rows and columns each have their own average.
        show : {"both", "rows", "columns"}
            With both, the index is ``(set, label)``.

        Returns
        -------
        DataFrame
            Each point's ``side`` of the axis, ``coordinate`` and ``contribution``. The negative
            side comes first, and on each side the largest contribution.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> print(res.describe_axis(1, show="columns").round(2))
                     side  coordinate  contribution
        Brand 3  negative       -0.61          0.28
        Brand 1  positive        0.83          0.38
        Brand 5  positive        1.03          0.17
        """
        check_option("show", show, ("both", "rows", "columns"))
        (dim,) = chosen_dimensions(dim, self.n_dims, most=1)
        if show != "both":
            return main_contributors(self._fit.sides[show].cloud, dim, threshold)

        tables = {}
        for side, view in self._fit.sides.items():
            table = main_contributors(view.cloud, dim, threshold)
            # One side may be labelled (term, level) and the other not, so a label is made one part.
            tables[side] = table.set_axis(table.index.to_flat_index())
        return pd.concat(tables, names=["set", "label"])

    def outliers(
        self,
        *,
        contribution: float = interpretation.OUTLIER_CONTRIBUTION,
        ratio: float = interpretation.OUTLIER_RATIO,
    ) -> pd.DataFrame:
        """List the points that dominate an axis: far out on it, and making much of it.

        This describes the map, and even a table of noise has such points. The summary names only
        those that chance does not explain.

        The poles of a doubled table come in pairs that must stay together, and are not listed.

        Parameters
        ----------
        contribution : float
            The least share of an axis that such a point makes.
        ratio : float
            How many times its own mass, and the average contribution, that share must be.

        Returns
        -------
        DataFrame
            The ``side``, ``label``, ``dimension``, ``contribution`` and principal ``coordinate``.

        See Also
        --------
        refit : Fit again without their pull.

        Examples
        --------
        >>> import cormodels as cm
        >>> drinks = cm.double(cm.datasets.load("soft_drinks"))
        >>> print(cm.CA(drinks).fit().outliers().round(2))
           side  label  dimension  contribution  coordinate
        0  rows     13          2          0.22        1.06
        1  rows     28          2          0.12        0.77
        """
        return interpretation.outliers(self._fit, contribution=contribution, ratio=ratio)

    def refit(
        self, *, supplementary_rows: Labels = None, supplementary_columns: Labels = None
    ) -> CAResults:
        """Fit again with more points supplementary: those named, or by default the far-out ones.

        Those are the points that the summary names. If it names none, they are the `outliers`.

        Parameters
        ----------
        supplementary_rows, supplementary_columns : list of labels, optional
            The points to take out of the active table.

        Returns
        -------
        CAResults
            New results, with the same number of dimensions, distance and normalization.

        Examples
        --------
        >>> import cormodels as cm
        >>> drinks = cm.double(cm.datasets.load("soft_drinks"))
        >>> res = cm.CA(drinks).fit().refit()
        >>> res.rows.supplementary.coordinates.index.tolist()
        [13, 28]
        """
        if supplementary_rows is None and supplementary_columns is None:
            outliers = far_points(self._data, self._fit)
            if outliers.empty:
                outliers = self.outliers()
            supplementary_rows = outliers.loc[outliers["side"] == "rows", "label"]
            supplementary_columns = outliers.loc[outliers["side"] == "columns", "label"]
        model = self.model._with_supplementary(  # noqa: SLF001 (the model is this package's own)
            supplementary_rows, supplementary_columns
        )
        return model.fit(
            n_dims=self.n_dims, distance=self.distance, normalization=self.normalization
        )

    @keeps_warnings
    def cluster(self, n_clusters: int | None = None, *, n_dims: int | None = None) -> Clusters:
        """Cluster the rows on the first axes, by Ward's tree and then k-means.

        Parameters
        ----------
        n_clusters : int, optional
            By default the number from 3 to 10 that the tree suggests.
        n_dims : int, optional
            How many axes to cluster on; by default those that the fit keeps. It may be more.

        Returns
        -------
        Clusters
            Each row's cluster, and the columns that mark each cluster. Rows weigh as their masses,
            so the first cluster is the one with most mass.

        Examples
        --------
        >>> import cormodels as cm
        >>> clusters = cm.CA(cm.datasets.load("juice")).fit().cluster(3)
        >>> clusters.sizes.to_dict()
        {1: 14, 2: 4, 3: 5}
        """
        clustered = clustering.cluster(self._data, self._fit, n_clusters, n_dims)
        return Clusters(self.model, self.nobs, clustered)

    def cross_check(self) -> CrossCheck:
        """Check the identities of the method, and its equivalence to canonical correlation.

        Returns
        -------
        CrossCheck
            Each identity that applies to this fit, with the largest difference between its two
            sides. Print it to see them.

        Examples
        --------
        >>> import cormodels as cm
        >>> cm.CA(cm.datasets.load("juice")).fit().cross_check().ok
        True
        """
        psus = self._data.provenance.psus(self._fit.layout)
        return cross_check.cross_check(self._fit, self.singular_values.to_numpy(), psus)

    # Sampling errors

    def _units(self, resample: str | None = None) -> Units:
        return self._data.provenance.units(self._fit.layout, resample)

    @cached_property
    def _singular_value_errors(self) -> inference.SingularValueErrors:
        return inference.singular_value_errors(self._fit, self._units())

    @property
    def singular_value_se(self) -> pd.Series:
        """Delta-method standard errors of the singular values; NaN for tied ones."""
        return self._singular_value_errors.se.copy()

    @property
    def singular_value_corr(self) -> pd.DataFrame:
        """Delta-method correlations between the singular values."""
        return self._singular_value_errors.corr.copy()

    @property
    def row_se(self) -> pd.DataFrame:
        """Delta-method standard errors of ``rows.coordinates``.

        They include the wobble of the axes, as ``bootstrap(align="reflection")`` does.
        """
        return inference.coordinate_errors(self._fit.rows, self._units())

    @property
    def column_se(self) -> pd.DataFrame:
        """Delta-method standard errors of ``columns.coordinates``, as in `row_se`."""
        return inference.coordinate_errors(self._fit.columns, self._units())

    @keeps_warnings
    def bootstrap(
        self,
        n_reps: int = 1000,
        *,
        rng: Seed = None,
        resample: str | None = None,
        align: str = "rotation",
    ) -> Bootstrap:
        """Resample the table, and repeat the analysis on each replicate.

        Parameters
        ----------
        n_reps : int
            The number of replicates.
        rng : int or numpy.random.Generator, optional
            The source of randomness.
        resample : {"cells", "rows"}, optional
            By default respondents are drawn where they are known, and otherwise the cells'
            counts. ``"rows"`` takes each row of the table as one respondent. A sample with
            strata or PSUs always gets Rao and Wu's bootstrap, and takes neither.
        align : {"rotation", "reflection"}
            How replicates are turned to the fit. With rotation, regions show how the points move
            relative to each other; with reflection alone, they include the wobble of the axes.

        Returns
        -------
        Bootstrap
            With ``singular_values``, and the active ``rows`` and ``columns`` in the normalization
            of the fit.

        Examples
        --------
        With over 10,000 counts, every brand's place is known closely:

        >>> import cormodels as cm
        >>> boot = cm.CA(cm.datasets.load("juice")).fit().bootstrap(200, rng=0)
        >>> boot.columns.values.shape
        (200, 6, 2)
        >>> print(boot.columns.se.to_numpy().max() < 0.1)
        True
        """
        check_option("align", align, ("rotation", "reflection"))
        units = self._units(resample)
        resampled = resampling.bootstrap(
            self._data, self._fit, units, n_reps=n_reps, rng=rng, alignment=align
        )
        return Bootstrap(self.model, self.nobs, resampled)

    def compare_normalizations(self, n_reps: int = 100, *, rng: Seed = None) -> pd.DataFrame:
        """Compare the areas of the bootstrap hulls under each distance and normalization.

        This is the comparison of Nilsson (2010), with the same replicates for every column. An
        area is in its own map's units, so a smaller one need not mean a steadier map.

        Parameters
        ----------
        n_reps : int
            The number of replicates. Hulls grow with it; the thesis used 100.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        DataFrame
            Areas in dimensions 1 and 2: ``(side, label)`` by ``(distance, normalization)``.

        References
        ----------
        Nilsson, A. (2010). *Evaluation of scoring index with different normalization and distance
        measure with correspondence analysis*. Master's thesis, Lund University.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice").head(5)).fit()
        >>> areas = res.compare_normalizations(20, rng=0)
        >>> areas["chi2"].columns.tolist()
        ['symmetric', 'row', 'column', 'principal']
        """
        return resampling.compare_normalizations(
            self._fit.layout, self._units(), n_reps=n_reps, rng=rng
        )

    # Plots

    def plot(  # type: ignore[override]
        self,
        *,
        show: str = "both",
        dims: Dims = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        supplementary: bool | str = True,
        excluded: bool = False,
        hue: Any = None,
        size: str | None = None,
        flip: Dims = None,
        rates: str = "raw",
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the map, in the normalization of the fit. One dimension is drawn as rows of dots.

        Parameters
        ----------
        show : {"both", "rows", "columns"}
            A joint map, or one side alone.
        dims : int or pair of int, optional
            The dimensions to draw; by default 1 and 2, or the only one.
        questions : str or list of str, optional
            The terms to draw; by default all.
        supplementary : bool or "only"
            Whether to draw supplementary points, which have hollow markers; or only those.
        hue : Series, dict, Clusters or str, optional
            What colours the rows: a value for each, or their clusters. A number with many values
            is cut into quarters. ``"cos2"`` and ``"contribution"`` colour rows and columns by that
            measure on the drawn axes, with a colour bar.
        size : {"mass", "contribution"}, optional
            What the areas of the active points show.
        flip : int or list of int, optional
            The dimensions to reverse.
        labels : bool, int or list, optional
            Label all points, none, this many (those with most inertia on the map), or those listed.
            By default the main and the farthest ones.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        excluded, rates
            Options of `MCAResults.plot`, which this map takes only at their defaults.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import cormodels as cm
        >>> from matplotlib.figure import Figure
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> figure = res.plot(show="columns", size="mass", ax=Figure().subplots())
        >>> figure.axes[0].get_xlabel()
        'Dimension 1 (70.7% of inertia)'
        """
        return super().plot(
            show=show,
            dims=dims,
            questions=questions,
            supplementary=supplementary,
            excluded=excluded,
            hue=hue,
            size=size,
            flip=flip,
            rates=rates,
            labels=labels,
            ax=ax,
            title=title,
            legend=legend,
            fontsize=fontsize,
        )

    def plot_contributions(
        self,
        *,
        show: str = "rows",
        dims: Dims = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the points' contributions to the axes, against the average contribution.

        Parameters
        ----------
        show : {"rows", "columns"}
            The side to draw.
        dims : int or list of int, optional
            Up to four dimensions; by default 1 and 2, or the only one.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        check_option("show", show, ("rows", "columns"))
        cloud = self.rows if show == "rows" else self.columns
        return contributions_chart(cloud, show, dims, ax, look=look)

    # What the base classes ask for

    def _with_signs(self, signs: Array) -> Self:
        return type(self)(self.model, self._data, self._fit.with_signs(signs), self._notes)

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return maps.scene(
            {"rows": self.rows, "columns": self.columns},
            dims,
            view,
            total=self._fit.layout.total,
            explained=self._fit.explained,
            normalization=self._fit.normalization,
            questions=self._data.questions,
        )

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        if isinstance(hue, str):
            if hue != "cluster":
                raise ValueError(
                    'hue= takes a value for each row, as a Series or a dict; or "cluster", "cos2" '
                    'or "contribution".'
                )
            hue = self.cluster()
        if isinstance(hue, Clusters):
            hue = hue.labels
        return hue_groups(aligned(hue, self._fit.rows.labels, "hue"))

    def _explained(self) -> pd.Series:
        return self.explained

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._data, self._fit, fit_notes=self._notes, alpha=alpha)

    def _contents(self) -> Contents:
        return saved.contents(self._data, self._fit)

    def _drawings(self) -> list[Drawing]:
        plot_column_contributions = partial(self.plot_contributions, show="columns")
        return [
            self._map("The map of rows and columns."),
            Drawing("How much of the inertia each dimension shows.", self.plot_scree),
            Drawing("The rows that make each axis.", self.plot_contributions),
            Drawing("The columns that make each axis.", plot_column_contributions),
        ]
