"""The results of a correspondence analysis."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Seed
from ...common.bootstrap import Bootstrap, Replicates
from ...common.cloud import Basis, Cloud
from ...common.cross_check import CrossCheck
from ...common.dimensions import (
    Dims,
    axis_titles,
    by_dimension,
    kept_dimensions,
    powers,
    with_dimensions,
)
from ...common.distances import distance_table
from ...common.mapped import MappedResults, contributions_chart
from ...linalg import row_squares
from ...messages import check_count, check_option, listing, show
from ...report import Document, Drawing
from ...tables import Units
from . import checks, delta, display
from .geometry import Solution
from .resampling import aligned_coordinates, draw_replicates
from .table import LabelledTable, is_doubled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .model import CA, Labels

_SIDES = ("rows", "columns")


class CAResults(MappedResults):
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

    def __init__(
        self, model: CA, solution: Solution, n_dims: int | None, normalization: str | float
    ) -> None:
        self.model, self._solution = model, solution
        self.distance, self.normalization = solution.geometry.distance, normalization
        self.n_dims, self._notes = kept_dimensions(n_dims, solution.values)
        self._total = float(model._layout.active.cells.sum())
        tally = model._sampling.tally
        self.nobs = (
            tally.sample.nobs
            if tally
            else int(self._total)
            if self._total % 1 == 0
            else self._total
        )
        self.total_inertia = solution.total_inertia()
        self.singular_values = by_dimension(solution.values, "singular value")
        self.eigenvalues = by_dimension(solution.values**2, "eigenvalue")
        self.explained = (self.eigenvalues / self.total_inertia).rename("explained")
        self.rows, self.columns = self._cloud(0), self._cloud(1)

    def _side(self, k: int) -> tuple[Solution, LabelledTable, Basis]:
        """Return the fit as the rows (0) or the columns (1) see it."""
        basis = Basis(self._solution.values[: self.n_dims], powers(self.normalization)[k])
        if k == 0:
            return self._solution, self.model._layout.active, basis
        return self._solution.T, self.model._layout.active.T, basis

    def _cloud(self, k: int) -> Cloud:
        solution, table, basis = self._side(k)
        extra = (self.model._layout, self.model._layout.T)[k].supplementary
        return Cloud(
            basis,
            table.index[solution.geometry.rows.subset],
            solution.standard(self.n_dims),
            solution.table.a,
            solution.distance2,
            self._project(k, extra) if len(extra.index) else None,
        )

    def _project(self, k: int, new: LabelledTable) -> Cloud:
        solution, table, basis = self._side(k)
        totals, masses = new.values.sum(axis=1), solution.geometry.rows.masses
        if (totals == 0).any():
            raise ValueError(
                f"{listing(new.index[totals == 0])} is all zero, so it has no profile."
            )
        left = np.full(len(totals), solution.table.left[0])
        if masses is not None:
            position = table.index.get_indexer(new.index)
            if self.distance != "chi2" and np.ptp(masses) > 0 and position.min() < 0:
                raise ValueError(
                    f"Under Euclidean distance a point's place depends on its mass, and "
                    f"{listing(new.index[position < 0])} has none. Use chi-square distance."
                )
            left = np.where(position < 0, masses.mean(), masses[position]) / totals
        return basis.cloud(new.index, *solution.project(new.values, left, self.n_dims))

    def project_rows(self, new: Any) -> Cloud:
        """Place new rows on the map, as supplementary points.

        Parameters
        ----------
        new : DataFrame, Series, ndarray or sparse matrix
            Rows with the active columns, matched by label if they have labels.

        Returns
        -------
        Cloud
        """
        return self._project(0, self.model._layout.match(new))

    def project_columns(self, new: Any) -> Cloud:
        """Place new columns on the map, as supplementary points.

        Parameters
        ----------
        new : DataFrame, Series, ndarray or sparse matrix
            Columns with the active rows, matched by label if they have labels.

        Returns
        -------
        Cloud
        """
        return self._project(1, self.model._layout.T.match(new))

    @cached_property
    def _no_test(self) -> str | None:
        """Why there is no chi-square test, if there is none."""
        sides = self.model._layout.rows, self.model._layout.columns
        if any(side.masses is not None for side in sides):
            return "the totals were rescaled, so the cells are no longer counts"
        if any(side.subset is not None for side in sides):
            return "only a subset of the table is analysed"
        return self.model._sampling.dependence(self.model._layout.active)

    @cached_property
    def chi2(self) -> float | None:
        """Pearson's statistic; None where the cells are known not to be independent counts."""
        if self._no_test:
            return None
        if self.distance == "chi2":
            return self._total * self.total_inertia
        geometry = replace(self._solution.geometry, distance="chi2")
        z = geometry.standardize(self.model._layout.active.values).z
        return self._total * float(row_squares(z).sum())

    @property
    def df(self) -> int | None:
        """The degrees of freedom of `chi2`."""
        return None if self._no_test else (len(self.rows) - 1) * (len(self.columns) - 1)

    @property
    def pvalue(self) -> float | None:
        """The p-value of the chi-square test of independence, if there is one."""
        return None if self._no_test else float(scipy.special.chdtrc(self.df, self.chi2))

    @property
    def table(self) -> pd.DataFrame:
        """The active table as it was analysed: with any masses set, at the original total."""
        active, fit = self.model._layout.active, self._solution.table
        values = active.dense("This") * np.outer(fit.left * self._total, fit.right)
        return pd.DataFrame(values, active.index, active.columns)

    @property
    def row_profiles(self) -> pd.DataFrame:
        """The table with each row summing to 1."""
        return self.table.div(self.table.sum(axis=1), axis=0)

    @property
    def column_profiles(self) -> pd.DataFrame:
        """The table with each column summing to 1."""
        return self.table / self.table.sum()

    def _distances(self, k: int) -> pd.DataFrame:
        solution, table, _ = self._side(k)
        fit = solution.geometry.standardize(table.dense("Distances"))
        return distance_table(fit.z / np.sqrt(fit.a)[:, None], (self.rows, self.columns)[k]._index)

    def row_distances(self) -> pd.DataFrame:
        """Return the distances between rows, over all dimensions, in the metric of the fit."""
        return self._distances(0)

    def column_distances(self) -> pd.DataFrame:
        """Return the distances between columns, over all dimensions, in the metric of the fit."""
        return self._distances(1)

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
        k = self.n_dims if n_dims is None else n_dims
        check_count("n_dims", k, 0)
        self.model._layout.active.dense("Reconstitution")
        if k > self.n_dims and not self.model._layout.active.is_dense:
            raise ValueError(
                f"Only {self.n_dims} dimensions were found. Refit with a larger n_dims."
            )
        solution, fit = self._solution, self._solution.table
        geometry = solution.geometry
        z = solution.u[:, :k] * solution.values[:k] @ solution.v[:, :k].T
        independent = np.outer(fit.r[geometry.rows.subset], fit.c[geometry.columns.subset])
        proportions = independent + z * np.sqrt(np.outer(fit.a, fit.b))
        return pd.DataFrame(self._total * proportions, self.rows._index, self.columns._index)

    def residuals(self, n_dims: int | None = None) -> pd.DataFrame:
        """Return the table less its reconstitution.

        Parameters
        ----------
        n_dims : int, optional
            As in `reconstitute`.

        Returns
        -------
        DataFrame
        """
        geometry = self._solution.geometry
        return self.table.iloc[geometry.rows.subset, geometry.columns.subset] - self.reconstitute(
            n_dims
        )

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
        found = []
        active = self.model._layout.active
        for side in (
            s for s, t in zip(_SIDES, (active.T, active), strict=True) if not is_doubled(t)
        ):
            cloud: Cloud = getattr(self, side)
            shares, principal = cloud.contributions.to_numpy(), cloud._scaled(1)
            least = np.maximum(contribution, ratio * np.maximum(cloud._mass, 1 / len(cloud)))
            for k, i in np.argwhere(least <= shares.T):
                found.append((side, cloud._index[i], k + 1, shares[i, k], principal[i, k]))
        return pd.DataFrame(
            found, columns=["side", "label", "dimension", "contribution", "coordinate"]
        )

    def refit(
        self, *, supplementary_rows: Labels = None, supplementary_columns: Labels = None
    ) -> CAResults:
        """Fit again with more points supplementary: those named, or by default the `outliers`.

        Parameters
        ----------
        supplementary_rows, supplementary_columns : list of labels, optional
            The points to take out of the active table.

        Returns
        -------
        CAResults
        """
        if supplementary_rows is None and supplementary_columns is None:
            found = self.outliers()
            supplementary_rows, supplementary_columns = (
                found["label"][found["side"] == s] for s in _SIDES
            )
        layout = self.model._layout.with_supplementary(supplementary_rows, supplementary_columns)
        model = self.model._of(layout.checked(), self.model._sampling, self.model.formula)
        return model.fit(
            n_dims=self.n_dims, distance=self.distance, normalization=self.normalization
        )

    def cross_check(self) -> CrossCheck:
        """Check the identities of the method, and its equivalence to canonical correlation.

        Returns
        -------
        CrossCheck
        """
        return checks.cross_check(self)

    def _units(self, resample: str | None = None) -> Units:
        if not self.model._layout.active.is_dense:
            raise ValueError("Sampling errors need every dimension, so the table must be dense.")
        units = self.model._sampling.units(self.model._layout, resample)
        assert units is not None
        return units

    @cached_property
    def _covariance(self) -> Array:
        return delta.singular_value_covariance(
            self._solution, self.model._layout.active.values, self._units()
        )

    @property
    def singular_value_se(self) -> pd.Series:
        """Delta-method standard errors of the singular values; NaN for tied ones."""
        return by_dimension(np.sqrt(self._covariance.diagonal()), "std err")

    @property
    def singular_value_corr(self) -> pd.DataFrame:
        """Delta-method correlations between the singular values."""
        se = self.singular_value_se.where(lambda errors: errors > 1e-12)
        return with_dimensions(self._covariance / np.outer(se, se), se.index)

    def _coordinate_se(self, k: int) -> pd.DataFrame:
        units = self._units()
        if units.noun == "rows" and k == 0:
            raise ValueError(
                "The rows are the respondents, so only the columns have sampling errors."
            )
        solution, table, basis = self._side(k)
        if k == 1:
            units = units.select(
                np.arange(units.shape[1]), np.arange(units.shape[0]), transpose=True
            )
        errors = delta.coordinate_errors(solution, table.values, units, self.n_dims, basis.power)
        return with_dimensions(errors, (self.rows, self.columns)[k]._index)

    @property
    def row_se(self) -> pd.DataFrame:
        """Delta-method standard errors of ``rows.coordinates``.

        They include the wobble of the axes, as ``bootstrap(align="reflection")`` does.
        """
        return self._coordinate_se(0)

    @property
    def column_se(self) -> pd.DataFrame:
        """Delta-method standard errors of ``columns.coordinates``, as in `row_se`."""
        return self._coordinate_se(1)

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
        units = self._units(resample)
        draws = draw_replicates(self._solution, units, self.n_dims, n_reps, rng)
        return self._bootstrap(units, draws, align)

    def _bootstrap(self, units: Units, draws: list[Array], align: str) -> Bootstrap:
        points = aligned_coordinates(
            self._solution, draws, powers(self.normalization), align == "rotation"
        )
        results = {"singular_values": Replicates(self.singular_values, draws[0], biased=True)}
        sides = _SIDES[1:] if units.noun == "rows" else _SIDES
        for side in sides:
            results[side] = Replicates(getattr(self, side).coordinates, points[_SIDES.index(side)])
        notes = [
            f"Coordinates are in the {show(self.normalization)} normalization, aligned by {align}.",
        ]
        titles = axis_titles(self.explained, range(1, self.n_dims + 1))
        return Bootstrap(self, results, units.noun, notes, sides, titles)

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
        units, seed = self._units(), int(np.random.default_rng(rng).integers(2**63))
        areas = {}
        for distance in ("chi2", "euclidean"):
            solution = self.model.fit(distance=distance)._solution
            draws = draw_replicates(solution, units, min(len(solution.values), 2), n_reps, seed)
            for normalization in ("symmetric", "row", "column", "principal"):
                boot = CAResults(self.model, solution, 2, normalization)._bootstrap(
                    units, draws, "rotation"
                )
                hulls = {side: getattr(boot, side).hull_areas() for side in boot._mapped}
                areas[distance, normalization] = np.concatenate(list(hulls.values()))
        labels = [(side, label) for side, own in hulls.items() for label in own.index]
        table = pd.DataFrame(areas, pd.MultiIndex.from_tuples(labels, names=["side", "label"]))
        return table.rename_axis(columns=["distance", "normalization"])

    def plot(
        self,
        *,
        show: str = "both",
        dims: Dims = None,
        supplementary: bool = True,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map, in the normalization of the fit.

        Parameters
        ----------
        show : {"both", "rows", "columns"}
            A joint map, or one side alone.
        dims : int or pair of int, optional
            The dimensions to draw; by default 1 and 2, or the only one.
        supplementary : bool
            Whether to draw supplementary points, which have hollow markers.
        labels : bool, int or list, optional
            Label all points, none, this many (those with most inertia on the map), or those
            listed. By default all are labelled unless the map is crowded.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Figure
        """
        from ...report import maps

        return maps.draw_map(display.scene(self, show, dims, supplementary), ax, labels)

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

        Returns
        -------
        Figure
        """
        check_option("show", show, ("rows", "columns"))
        return contributions_chart(getattr(self, show), show, dims, ax)

    def _explained(self) -> pd.Series:
        return self.explained

    def _document(self) -> Document:
        return display.document(self)

    def _drawings(self) -> list[Drawing]:
        return [
            Drawing("The map of rows and columns.", self.plot),
            Drawing("How much of the inertia each dimension shows.", self.plot_scree),
            Drawing("The rows that make each axis.", self.plot_contributions),
            Drawing(
                "The columns that make each axis.", lambda: self.plot_contributions(show="columns")
            ),
        ]
