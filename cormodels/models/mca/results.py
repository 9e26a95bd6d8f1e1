"""The results of a multiple correspondence analysis."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...common.bootstrap import Bootstrap
from ...common.cloud import Basis, Cloud
from ...common.cross_check import CrossCheck
from ...common.dimensions import (
    Dims,
    by_dimension,
    headed,
    kept_dimensions,
    plotted,
    with_dimensions,
)
from ...common.mapped import MappedResults, contributions_chart
from ...linalg import ZERO, orientation, reciprocal
from ...messages import check_option
from ...report import Document, Drawing, Report
from ...tables.source import is_dask
from . import checks, display, reading, resampling
from .als import Alternation
from .individuals import Scorer
from .joint import JointResults
from .subclouds import Subclouds

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .model import MCA


@dataclass(frozen=True)
class Solution:
    """Eigenvalues, all of them if `complete`, and the active categories' standard coordinates."""

    values: Array
    standard: Array
    complete: bool
    run: Alternation | None


class MCAResults(MappedResults):
    """The results of `MCA.fit`.

    Attributes
    ----------
    model, nobs, n_dims, normalization
    categories : Cloud
        Indexed by ``(term, level)``. Its ``supplementary`` cloud holds the supplementary variables'
        categories and the excluded ones.
    total_inertia : float
        (K - Q) / Q for K categories of Q questions, if none is excluded or passive.
    loss_history : Series or None
        For ALS, the loss of homogeneity at each iteration, as a share of its upper bound. It ends
        at 1 less the mean of the kept eigenvalues.
    converged : bool
    """

    def __init__(
        self,
        model: MCA,
        solution: Solution,
        n_dims: int | None,
        normalization: str | float,
        powers: tuple[float, float],
        notes: list[str],
    ) -> None:
        self.model, self.nobs, self.normalization = model, model._sample.nobs, normalization
        self._solution, self._powers, run = solution, powers, solution.run
        self.n_dims, capped = kept_dimensions(n_dims, solution.values)
        self._notes, self._values = notes + capped, solution.values[: self.n_dims]
        self.converged = run is None or run.converged
        self.loss_history: Any = run and pd.Series(
            run.losses, pd.RangeIndex(1, len(run.losses) + 1, name="iteration"), name="loss"
        )

        burt, index = model._burt, model._categories.index
        standard = solution.standard @ orientation(solution.values, solution.standard, self.n_dims)
        sigma, distance2 = np.sqrt(self._values), burt.distance2()
        basis, others = Basis(sigma, powers[1]), np.flatnonzero(~model._categories.active)
        extra = basis.cloud(
            index[others], burt.place(others, standard, sigma), burt.mass[others], distance2[others]
        )
        self.categories = Cloud(
            basis, index[burt.active], standard, burt.c, distance2[burt.active], extra
        )
        self.total_inertia = float(burt.c @ distance2[burt.active])
        self._scorer = Scorer(model, Basis(sigma, powers[0]), standard)
        self._extra_rows = (
            None if model._extra_rows is None else self._scorer.project(model._extra_rows)
        )

    @cached_property
    def individuals(self) -> Cloud:
        """The cloud of individuals. For a Dask frame its tables are lazy."""
        if self.model._dask is not None:
            return self._scorer.lazy(self.model._dask, fitted=True)  # type: ignore[return-value]
        return self._scorer.fitted(self._extra_rows)

    def project(self, new: Any) -> Cloud:
        """Place new individuals on the axes.

        Parameters
        ----------
        new : DataFrame
            Rows with the active questions, and levels that the fit saw. A Dask frame gives a cloud
            whose tables are lazy.

        Returns
        -------
        Cloud
        """
        if is_dask(new):
            return self._scorer.lazy(new, fitted=False)  # type: ignore[return-value]
        return self._scorer.project(new)

    @cached_property
    def _spectrum(self) -> Array:
        found = self._solution.values
        if self._solution.complete:
            return found
        rest = np.linalg.eigvalsh(self.model._burt.standardized())[::-1][len(found) :]
        return np.concatenate([found, rest[rest > ZERO]])

    @property
    def eigenvalues(self) -> pd.Series:
        """The inertias of the indicator matrix, for every non-trivial dimension."""
        return by_dimension(self._spectrum, "eigenvalue")

    @property
    def singular_values(self) -> pd.Series:
        """The square roots of the eigenvalues."""
        return by_dimension(np.sqrt(self._spectrum), "singular value")

    @property
    def explained(self) -> pd.Series:
        """Each eigenvalue's share of the total inertia, which understates what an axis shows."""
        return by_dimension(self._spectrum / self.total_inertia, "explained")

    @property
    def burt_inertia(self) -> pd.Series:
        """The inertias of the Burt table: the squares of the eigenvalues."""
        return by_dimension(self._spectrum**2, "Burt inertia")

    @property
    def cronbach_alpha(self) -> pd.Series:
        """The reliability of each kept dimension, as a scale made of the scored questions."""
        q = self.model._n_terms
        return by_dimension(q / (q - 1) * (1 - 1 / (q * self._values)), "alpha")

    def _excess(self) -> Array:
        q = self.model._n_terms
        return (q / (q - 1) * (self._spectrum[self._spectrum > 1 / q + ZERO] - 1 / q)) ** 2

    @property
    def modified_rates(self) -> pd.Series:
        """Benzécri's shares, for the eigenvalues above 1/Q: in proportion to the excess squared."""
        return by_dimension(self._excess() / self._excess().sum(), "modified rate")

    @property
    def adjusted_inertia(self) -> pd.Series:
        """Greenacre's inertias, ``(Q / (Q - 1))² (eigenvalue - 1/Q)²``, for those above 1/Q."""
        reading.require_complete(self.model, "Greenacre's adjustment")
        return by_dimension(self._excess(), "adjusted inertia")

    @property
    def adjusted_explained(self) -> pd.Series:
        """`adjusted_inertia` as shares of the mean inertia between different questions."""
        q = self.model._n_terms
        between = q / (q - 1) * ((self._spectrum**2).sum() - self.total_inertia / q)
        return (self.adjusted_inertia / between).rename("adjusted share")

    @property
    def discrimination(self) -> pd.DataFrame:
        """Terms by dimensions: the share of an axis's variance between a question's categories."""
        shares = self.categories.contributions * self._values
        return self.model._n_terms * shares.groupby(level="term", sort=False).sum()

    @property
    def supplementary_discrimination(self) -> pd.DataFrame:
        """The same for the supplementary variables: their squared correlation ratios."""
        means, shares = reading.mean_points(self)
        ratios = (means**2 * shares[:, None]).groupby(level="term", sort=False).sum()
        return ratios.iloc[self.model._n_terms :]

    @property
    def test_values(self) -> pd.DataFrame:
        """How many standard errors each category's mean point lies from the overall mean.

        They are normal deviates for supplementary variables. Active categories made the axes, so
        theirs only rank them.
        """
        means, shares = reading.mean_points(self)
        odds = shares * reciprocal(np.where(shares < 1 - ZERO, 1 - shares, 0))
        return means * np.sqrt((self.model._sample.n - 1) * odds)[:, None]

    @property
    def correlations(self) -> pd.DataFrame:
        """The correlations of the supplementary numeric variables with the axes.

        A missing value counts as its variable's mean.
        """
        model, q = self.model, self.model._n_terms
        names = pd.Index([term.name for term in model._plan.numeric], name="variable")
        if model._moments is None:
            return with_dimensions(np.empty((0, self.n_dims)), names)
        total = model._burt.total / q**2
        sums = model._categories.gather(model._moments.category_sum)[model._burt.active]
        covariances = sums.T @ self.categories._standard / (q * total * np.sqrt(self._values))
        return with_dimensions(
            covariances / np.sqrt(model._moments.squares / total)[:, None], names
        )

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
        return reading.contributions(self, by)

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
        return reading.describe_axis(self, plotted(dim, self.n_dims, 1)[0], threshold)

    def category_distances(self) -> pd.DataFrame:
        """Return the distances between the active categories, over all dimensions."""
        return reading.category_distances(self)

    def individual_distances(self, rows: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """Return the distances between individuals, over all dimensions.

        Parameters
        ----------
        rows : list of labels, optional
            The individuals; by default all of them, up to 10,000.

        Returns
        -------
        DataFrame
        """
        return reading.individual_distances(self, rows)

    def subclouds(self, factor: Any) -> Subclouds:
        """Split the cloud of individuals by a structuring factor.

        Parameters
        ----------
        factor : str or Series
            An active or supplementary term, or any variable with the index of the data.

        Returns
        -------
        Subclouds
        """
        return Subclouds(self, factor)

    def joint(self, *, max_iter: int = 10_000, tol: float = 1e-10) -> JointResults:
        """Fit joint correspondence analysis, in as many dimensions as this fit keeps.

        Parameters
        ----------
        max_iter, tol
            The most iterations, and the change in the diagonal blocks at which they stop.

        Returns
        -------
        JointResults
        """
        return JointResults(self, max_iter, tol)

    def cross_check(self) -> CrossCheck:
        """Check the equivalences between the ways of doing MCA on these data.

        Returns
        -------
        CrossCheck
        """
        return checks.cross_check(self)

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
        return resampling.bootstrap(self, n_reps, rng, align)

    def plot(
        self,
        *,
        show: str | None = None,
        dims: Dims = None,
        supplementary: bool = True,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map, in the normalization of the fit.

        Parameters
        ----------
        show : {"both", "categories", "individuals"}, optional
            By default both, or the categories if the rows were not kept. Drawn alone, the
            categories of ordered variables are joined. Very many individuals become a density.
        dims, supplementary, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ...report import maps

        return maps.draw_map(display.scene(self, show, dims, supplementary), ax, labels)

    def plot_stars(self, factor: Any, **options: Any) -> Figure:
        """Join each individual to the mean point of their category.

        Parameters
        ----------
        factor : str or Series
            As in `subclouds`.
        **options
            The ``dims``, ``labels`` and ``ax`` of `Subclouds.plot`.

        Returns
        -------
        Figure
        """
        return self.subclouds(factor).plot(kind="stars", **options)

    def plot_ellipses(self, factor: Any, *, kind: str = "concentration", **options: Any) -> Figure:
        """Draw an ellipse for each category of a factor, over the individuals.

        Parameters
        ----------
        factor : str or Series
            As in `subclouds`.
        kind : {"concentration", "confidence"}
            The spread of the individuals, or the uncertainty of their mean point.
        **options
            The ``alpha``, ``dims``, ``labels`` and ``ax`` of `Subclouds.plot`.

        Returns
        -------
        Figure
        """
        return self.subclouds(factor).plot(kind=kind, **options)

    def plot_discrimination(self, *, dims: Dims = None, ax: Axes | None = None) -> Figure:
        """Draw each question's discrimination measures.

        Parameters
        ----------
        dims, ax
            As in `plot`.

        Returns
        -------
        Figure
        """
        from ...report import charts

        measures = headed(self.discrimination[plotted(dims, self.n_dims, 4)], "Dimension")
        return charts.bars(
            measures,
            "Discrimination measures",
            "Share of the axis's variance between categories",
            ax,
        )

    def plot_contributions(self, *, dims: Dims = None, ax: Axes | None = None) -> Figure:
        """Draw the categories' contributions to the axes.

        Parameters
        ----------
        dims, ax
            As in `plot`.

        Returns
        -------
        Figure
        """
        return contributions_chart(self.categories, "categories", dims, ax)

    def _explained(self) -> pd.Series:
        """Return the shares that are known without solving a very large table in full."""
        values = (
            self._spectrum
            if len(self.categories) <= display.MOST_FOR_ALL_DIMENSIONS
            else self._values
        )
        return by_dimension(values / self.total_inertia, "explained")

    def _document(self) -> Document:
        return display.document(self)

    def __report__(self) -> Report:
        document = self._document()
        extra = [*document.extra, *display.individual_tables(self)]
        return Report(replace(document, extra=extra), self._drawings())

    def _drawings(self) -> list[Drawing]:
        drawings: list[Drawing] = [
            Drawing("The categories, coloured by question.", lambda: self.plot(show="categories")),
            Drawing(
                "How well each axis separates each question's categories.", self.plot_discrimination
            ),
            Drawing("How much of the inertia each dimension shows.", self.plot_scree),
        ]
        if self.model._tally.rows is not None:
            drawings.insert(1, Drawing("The individuals.", lambda: self.plot(show="individuals")))
        return drawings
