"""The results of a correspondence analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...aliases import Array, LabelChoice, Labels, Seed
from ...clusters import Clusters
from ...inference.tests import dimension_table
from ...notices import keeps_warnings
from ...report import Axes, Document, Drawing, Figure, Scene
from ...results.base import Dimensional
from ...results.bootstrap import Bootstrap
from ...results.cloud import Cloud
from ...results.cross_check import CrossCheck
from ...results.dimensions import Dims, plotted
from ...results.hue import hue_groups
from ...results.mapped import Mapped, View
from ...results.points import axis_makers, contributions_chart
from ...tables import Units
from ...tables.arguments import aligned
from ...validation import check_option
from . import clustering, cross_check, display, inference, interpretation, resampling, significance
from .data import CAData
from .fit import CAFit

if TYPE_CHECKING:
    from .model import CA


class CAResults(Mapped, Dimensional):
    """The results of `CA.fit`.

    Attributes
    ----------
    model : CA
    nobs : int or float
        The observations behind a formula, or the total of the active table.
    singular_values, eigenvalues, explained : Series
        Every non-trivial dimension's singular value, inertia and share of the total. For a large
        sparse table, the first `n_dims` only.
    total_inertia : float
    rows, columns : Cloud
    n_dims : int
        How many dimensions the clouds keep.
    distance, normalization
        As given to `CA.fit`.
    """

    _own_options = ("show",)

    def __init__(self, model: CA, problem: CAData, fit: CAFit, notes: Sequence[str]) -> None:
        self.model, self.nobs = model, problem.nobs
        self._problem, self._fit, self._notes = problem, fit, notes
        self.n_dims, self.distance, self.normalization = fit.n_dims, fit.distance, fit.normalization
        self.singular_values, self.total_inertia = fit.singular_values, fit.total_inertia
        self.eigenvalues = (self.singular_values**2).rename("eigenvalue")
        self.explained = fit.explained
        self.rows, self.columns = fit.rows.cloud, fit.columns.cloud

    def project_rows(self, new: Any) -> Cloud:
        """Place new rows on the map, as supplementary points.

        Parameters
        ----------
        new : DataFrame, Series, ndarray or sparse matrix
            Rows with the active columns, matched by label if they have labels.
        """
        return self._fit.rows.project(self._fit.rows.layout.match(new))

    def project_columns(self, new: Any) -> Cloud:
        """Place new columns on the map, as `project_rows` does new rows."""
        return self._fit.columns.project(self._fit.columns.layout.match(new))

    @cached_property
    def _test(self) -> significance.Independence | None:
        return (
            None if self._problem.no_test else significance.independence(self._problem, self._fit)
        )

    @property
    def chi2(self) -> float | None:
        """Pearson's statistic; None where the cells are known not to be independent counts."""
        return self._test.chi2 if self._test else None

    @property
    def df(self) -> int | None:
        """The degrees of freedom of `chi2`."""
        return self._test.df if self._test else None

    @property
    def pvalue(self) -> float | None:
        """The p-value of `chi2`, with Rao and Scott's correction under sampling weights."""
        return self._test.test.pvalue if self._test else None

    def test_dimensions(self) -> pd.DataFrame:
        """Test which dimensions are above chance.

        Plain counts get chi-square tests of the inertia that is left. Weighted, stacked and
        pick-any tables get Rao and Scott's F tests, with the units that `bootstrap` would draw.

        Returns
        -------
        DataFrame
            As `ConjointResults.test_dimensions` returns.
        """
        return dimension_table(significance.sequential_tests(self._problem, self._fit))

    @property
    def table(self) -> pd.DataFrame:
        """The active table as it was analysed: with any masses set, at the original total."""
        return interpretation.analysed(self._fit.rows)

    @property
    def row_profiles(self) -> pd.DataFrame:
        """The table with each row summing to 1."""
        return interpretation.profiles(self._fit.rows)

    @property
    def column_profiles(self) -> pd.DataFrame:
        """The table with each column summing to 1."""
        return interpretation.profiles(self._fit.columns).T

    def row_distances(self) -> pd.DataFrame:
        """Return the distances between rows, over all dimensions, in the metric of the fit."""
        return interpretation.distances(self._fit.rows)

    def column_distances(self) -> pd.DataFrame:
        """Return the distances between columns, over all dimensions, in the metric of the fit."""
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
            :math:`n (r_i c_j + a_i b_j \sum_k \sigma_k x_{ik} y_{jk})`, with the masses
            :math:`a, b` and the standard coordinates :math:`x, y`.
        """
        return interpretation.reconstitute(self._fit, n_dims)

    def residuals(self, n_dims: int | None = None) -> pd.DataFrame:
        """Return the table less what `reconstitute` makes of `n_dims` dimensions."""
        return interpretation.remainder(self._fit, n_dims)

    def describe_axis(
        self, dim: int = 1, *, threshold: float | None = None, show: str = "both"
    ) -> pd.DataFrame:
        """List the rows and the columns that make an axis, on each of its sides.

        Parameters
        ----------
        dim, threshold
            As in `MCAResults.describe_axis`. Rows and columns each have their own average.
        show : {"both", "rows", "columns"}
            With both, the index is ``(set, label)``.

        Returns
        -------
        DataFrame
            As `MCAResults.describe_axis` returns.
        """
        check_option("show", show, ("both", "rows", "columns"))
        dim = plotted(dim, self.n_dims, 1)[0]
        tables = {
            side: axis_makers(view.cloud, dim, threshold) for side, view in self._fit.sides.items()
        }
        if show != "both":
            return tables[show]
        flat = {side: own.set_axis(own.index.to_flat_index()) for side, own in tables.items()}
        return pd.concat(flat, names=["set", "label"])

    def outliers(self, *, contribution: float = 0.1, ratio: float = 3.0) -> pd.DataFrame:
        """List the points that dominate an axis: far out on it, and making much of it.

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
        """
        return interpretation.outliers(self._fit, contribution, ratio)

    def refit(
        self, *, supplementary_rows: Labels = None, supplementary_columns: Labels = None
    ) -> CAResults:
        """Fit again with more points supplementary: those named, or by default the `outliers`.

        Parameters
        ----------
        supplementary_rows, supplementary_columns : list of labels, optional
            The points to take out of the active table.
        """
        rows, columns = supplementary_rows, supplementary_columns
        if rows is None and columns is None:
            found = self.outliers()
            rows, columns = (found["label"][found["side"] == side] for side in self._fit.sides)
        layout = self._fit.layout.with_supplementary(rows, columns).checked()
        model = type(self.model)(replace(self._problem, layout=layout))
        return model.fit(
            n_dims=self.n_dims, distance=self.distance, normalization=self.normalization
        )

    def cluster(self, n_clusters: int | None = None) -> Clusters:
        """Cluster the rows on the kept axes, by Ward's tree and then k-means.

        Parameters
        ----------
        n_clusters : int, optional
            By default the number from 3 to 10 that the tree suggests.
        """
        found = clustering.cluster(self._problem, self._fit, n_clusters)
        return Clusters(self.model, self.nobs, found, self.project_rows)

    def cross_check(self) -> CrossCheck:
        """Check the identities of the method, and its equivalence to canonical correlation."""
        return cross_check.cross_check(self._fit, self.singular_values.to_numpy())

    def _units(self, resample: str | None = None) -> Units:
        return self._problem.provenance.units(self._fit.layout, resample)

    @cached_property
    def _spread(self) -> inference.Spread:
        return inference.value_errors(self._fit, self._units())

    @property
    def singular_value_se(self) -> pd.Series:
        """Delta-method standard errors of the singular values; NaN for tied ones."""
        return self._spread.se.copy()

    @property
    def singular_value_corr(self) -> pd.DataFrame:
        """Delta-method correlations between the singular values."""
        return self._spread.corr.copy()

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
            counts. ``"rows"`` takes each row of the table as one respondent.
        align : {"rotation", "reflection"}
            How replicates are turned to the fit. With rotation, regions show how the points move
            relative to each other; with reflection alone, they include the wobble of the axes.

        Returns
        -------
        Bootstrap
            With ``singular_values``, and the active ``rows`` and ``columns`` in the normalization
            of the fit.
        """
        check_option("align", align, ("rotation", "reflection"))
        drawn = resampling.bootstrap(
            self._problem, self._fit, self._units(resample), n_reps, rng, align
        )
        return Bootstrap(self.model, self.nobs, drawn)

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
        """
        return resampling.compare_normalizations(self._fit.layout, self._units(), n_reps, rng)

    def plot(  # type: ignore[override]
        self,
        *,
        show: str = "both",
        dims: Dims = None,
        supplementary: bool | str = True,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        **options: Any,
    ) -> Figure:
        """Draw the map, in the normalization of the fit.

        Parameters
        ----------
        show : {"both", "rows", "columns"}
            A joint map, or one side alone.
        dims, supplementary, labels, ax, **options
            As in `MCAResults.plot`, with its ``questions``, ``hue``, ``size`` and ``flip``.
        """
        return super().plot(
            show=show, dims=dims, supplementary=supplementary, labels=labels, ax=ax, **options
        )

    def plot_contributions(
        self, *, show: str = "rows", dims: Dims = None, ax: Axes | None = None
    ) -> Figure:
        """Draw the points' contributions to the axes.

        Parameters
        ----------
        show : {"rows", "columns"}
            The side to draw.
        dims, ax
            As in `plot`.
        """
        check_option("show", show, ("rows", "columns"))
        return contributions_chart(getattr(self, show), show, dims, ax)

    @property
    def _n_axes(self) -> int:
        return self.n_dims

    def _scene(self, dims: list[int], view: View) -> Scene:
        return display.scene(self._fit, dims, view, self._problem.questions)

    def _groups(self, hue: Any) -> tuple[Array, list[str]]:
        if isinstance(hue, str) and hue != "cluster":
            raise ValueError(
                'hue= takes a value for each row, as a Series or a dict; or "cluster".'
            )
        hue = self.cluster() if isinstance(hue, str) else hue
        return hue_groups(
            aligned(hue.labels if isinstance(hue, Clusters) else hue, self._fit.rows.labels, "hue")
        )

    def _explained(self) -> pd.Series:
        return self.explained

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._problem, self._fit, self._notes, alpha)

    def _drawings(self) -> list[Drawing]:
        return [
            self._map("The map of rows and columns."),
            Drawing("How much of the inertia each dimension shows.", self.plot_scree),
            Drawing("The rows that make each axis.", self.plot_contributions),
            Drawing(
                "The columns that make each axis.", lambda: self.plot_contributions(show="columns")
            ),
        ]
