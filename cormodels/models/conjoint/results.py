"""The results of a conjoint model."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...common.bootstrap import Bootstrap
from ...common.coefficients import coefficient_table
from ...common.cross_check import CrossCheck
from ...common.dimensions import Dims, by_dimension, kept_dimensions, plotted, with_dimensions
from ...common.lazy import map_rows
from ...common.mapped import MappedResults
from ...formula import category_index
from ...messages import listing, plural, warn
from ...report import Document, Drawing
from ...tables.coding import code_new
from ...tables.source import is_dask
from . import checks, display, inference, resampling
from .backends import Backend
from .individual import IndividualResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .model import Conjoint


class ConjointResults(MappedResults):
    """The results of `Conjoint.fit`, on one scale whichever back end ran.

    Higher utility means preferred. Dimension 1 is the utility; later ones are whatever else the
    attributes say about the answers.

    Attributes
    ----------
    model, nobs, method, scale
    canonical_correlations, eigenvalues : Series
        Each dimension's correlation, and its square.
    response_scores : DataFrame
        Categories by dimensions, with mean 0 and variance 1 (divisor n).
    part_worths : DataFrame
        ``(term, level)`` by dimensions: the least-squares fit of the scored response, centred
        within each term by level frequency.
    margins : DataFrame
        The same for the variables of crossed terms: the centroids of their cells.
    params : Series
        The part-worths of dimension 1.
    importance : Series
        Each term's range of `params`, as a share of the sum of the ranges.
    rsquared : float
        The share of the scored response's variance that `params` explain.
    df_model, df_resid : float
        The rank of the design, and what is left of n - 1.
    backend : CanCorrResults, CCMResults or CAResults
        The back end's own results, on its own scale.
    """

    def __init__(
        self, model: Conjoint, backend: Backend, method: str, scale: str, notes: list[str]
    ) -> None:
        self.model, self.nobs, self.method, self.scale = model, model._sample.nobs, method, scale
        self.backend, design = backend.results, model._design
        rho = np.sqrt(backend.eigenvalues)
        self._notes = notes + kept_dimensions(None, rho, warn_to=1)[1]
        self._scores = backend.scores
        covariances = model._cross @ self._scores
        self._part_worths = design.part_worths(covariances)
        self.canonical_correlations = by_dimension(rho, "correlation")
        self.eigenvalues = by_dimension(backend.eigenvalues, "eigenvalue")
        self.response_scores = with_dimensions(self._scores, model._response.labels)
        self.part_worths = with_dimensions(self._part_worths, design.index)
        self.margins = with_dimensions(
            design.margins(self._part_worths), category_index(design.margin_terms)
        )
        self.params = self.part_worths[1].rename("part-worth").copy()
        shares = design.importance(self._part_worths[:, 0])
        self.importance = pd.Series(shares, pd.Index(design.names, name="term"), name="importance")
        self.rsquared = min(float(covariances[:, 0] @ self._part_worths[:, 0]), 1.0)
        self.df_model, self.df_resid = design.rank, model._sample.n - 1 - design.rank

    @cached_property
    def _covariance(self) -> Array:
        return inference.covariance(
            self.model, self._scores[:, 0], self._part_worths[:, 0], self.rsquared
        )

    def _coefficients(self, alpha: float = 0.05) -> pd.DataFrame:
        df = self.model._n_groups - 1 if self.model._n_groups else self.df_resid
        return coefficient_table(self.params, self.bse, df, alpha)

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance of `params`, clustered by respondent if there are groups."""
        return pd.DataFrame(self._covariance, self.params.index, self.params.index, copy=True)

    @property
    def bse(self) -> pd.Series:
        """Standard errors of `params`. They treat the response scores as known."""
        return pd.Series(
            np.sqrt(np.abs(self._covariance.diagonal())), self.params.index, name="std err"
        )

    @property
    def tvalues(self) -> pd.Series:
        """The t statistics of `params`, each against its term's average."""
        return self._coefficients()["t"]

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values, on `df_resid` degrees of freedom, or respondents less one."""
        return self._coefficients()["P>|t|"]

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return confidence intervals for `params`.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``.
        """
        return self._coefficients(alpha).iloc[:, -2:].set_axis(["lower", "upper"], axis=1)

    @cached_property
    def _test(self) -> inference.Test:
        return inference.association(self.model, self.scale)

    @property
    def pvalue(self) -> float:
        """The p-value of the test of association that the summary prints."""
        return float(self._test.pvalue)

    def predict(self, new: Any) -> pd.Series:
        """Return the utility of profiles, on the scale of the response scores.

        Parameters
        ----------
        new : DataFrame
            A row for each profile, with levels that the fit saw. A Dask frame gives a lazy result.

        Returns
        -------
        Series
        """
        if is_dask(new):
            return map_rows(new, self.predict)
        design = self.model._design
        codes, index = code_new(self.model._plan.terms, design.terms, new)
        utility = np.zeros(len(index))
        for span, term_codes in zip(design.spans, codes, strict=True):
            utility += np.append(self._part_worths[span, 0], np.nan)[term_codes]
        if gaps := np.isnan(utility).sum():
            message = f"No prediction for {plural(gaps, 'row')} with missing values."
            if self.model._plan.missing == "raise":
                raise ValueError(f"{message} Fill them in.")
            warn(message)
        if (unknown := ~design.estimable(codes) & ~np.isnan(utility)).any():
            warn(
                f"No prediction for {plural(unknown.sum(), 'row')}: their utility depends on the "
                f"split between the confounded terms {listing(design.confounded)}."
            )
            utility[unknown] = np.nan
        return pd.Series(utility, index, name="utility")

    def _of_chunk(self, frame: pd.DataFrame, residuals: bool) -> pd.Series:
        frame = self.model._plan.usable(frame)
        fitted = self.predict(frame)
        if not residuals:
            return fitted
        answers = code_new(self.model._plan.responses, [self.model._response.levels], frame)[0][0]
        return (self._scores[answers, 0] - fitted).rename("residual")

    @property
    def fittedvalues(self) -> pd.Series:
        """The utility of each row that was used; lazy for a Dask frame."""
        if self.model._dask is not None:
            return map_rows(self.model._dask, self._of_chunk, False)
        utility = self.model._indicator.dot(self._part_worths[:, 0])
        return pd.Series(utility, self.model._rows.index, name="utility")

    @property
    def resid(self) -> pd.Series:
        """The scored response less `fittedvalues`."""
        if self.model._dask is not None:
            return map_rows(self.model._dask, self._of_chunk, True)
        return (self._scores[self.model._rows.codes[-1], 0] - self.fittedvalues).rename("residual")

    def cross_check(self) -> CrossCheck:
        """Check the equivalence of the three back ends on these data.

        Returns
        -------
        CrossCheck
            On a design that is not orthogonal, ``ok`` is false and the correlated terms are named.
        """
        return checks.cross_check(self.model, self.scale)

    def bootstrap(self, n_reps: int = 1000, *, rng: Seed = None) -> Bootstrap:
        """Resample respondents, or without groups the observations, and score the answers afresh.

        Parameters
        ----------
        n_reps : int
            The number of replicates.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Bootstrap
            With ``params``, ``importance``, ``part_worths``, ``canonical_correlations``, and
            ``response_scores`` if there are at most 200 categories.
        """
        return resampling.bootstrap(self, n_reps, rng)

    def individual(self) -> IndividualResults:
        """Fit each respondent alone, on the scale of this fit.

        Returns
        -------
        IndividualResults
        """
        if not self.model._n_groups:
            raise ValueError(
                'Individual fits need the respondents: conjoint(..., groups="respondent").'
            )
        if confounded := self.model._design.confounded:
            raise ValueError(
                f"The terms {listing(confounded)} are confounded for every respondent. Drop one."
            )
        return IndividualResults(self)

    def plot(
        self,
        *,
        dims: Dims = None,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map of `part_worths`, `margins` and `response_scores`.

        Parameters
        ----------
        dims, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ...report import maps

        return maps.draw_map(display.scene(self, dims), ax, labels)

    def plot_interaction(
        self,
        term: str | None = None,
        *,
        dims: Dims = None,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw a crossed term's cells, joined within each level of its first variable.

        Parameters
        ----------
        term : str, optional
            The term, such as ``"price:timetable"``; by default the first crossed one.
        dims, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ...report import maps

        return maps.draw_map(display.interaction_scene(self, term, dims), ax, labels)

    def plot_part_worths(
        self, *, dims: Dims = None, alpha: float = 0.05, ax: Axes | None = None
    ) -> Figure:
        """Draw the part-worths of one dimension; those of dimension 1 with their intervals.

        Parameters
        ----------
        dims : int, optional
            The dimension; by default 1.
        alpha : float
            0.05 gives 95% intervals.
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        Figure
        """
        from ...report import charts

        (k,) = plotted(dims, len(self.eigenvalues), 1)
        if k > 1:
            return charts.dots(self.part_worths[[k]], "Part-worths", f"Dimension {k}", ax)
        title, limits = (
            f"Part-worths, with {1 - alpha:.0%} intervals",
            self.conf_int(alpha).to_numpy(),
        )
        return charts.dots(
            self.part_worths[[1]], title, "Utility (higher is preferred)", ax, limits
        )

    def plot_importance(self, *, ax: Axes | None = None) -> Figure:
        """Draw each term's importance.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        Figure
        """
        from ...report import charts

        title = "Importance in the pooled fit" if self.model._n_groups else "Importance"
        return charts.bars(
            self.importance.to_frame(), title, "Share of the summed ranges of part-worths", ax
        )

    def _explained(self) -> pd.Series:
        return self.eigenvalues / self.eigenvalues.sum()

    def _axis_titles(self, dims: Iterable[int]) -> list[str]:
        shares = self._explained()
        return [f"Dimension {k}{': utility' * (k == 1)} ({shares[k]:.1%} of inertia)" for k in dims]

    def _document(self) -> Document:
        return display.document(self)

    def _drawings(self) -> list[Drawing]:
        return [
            Drawing("What each level adds to a profile's utility.", self.plot_part_worths),
            Drawing("How much each term can move the utility.", self.plot_importance),
            Drawing("A level lies towards the answers that it draws.", self.plot),
        ]
