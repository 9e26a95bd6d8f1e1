"""The results of a conjoint model."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Data, LabelChoice, Seed
from ...individual import IndividualResults, check_units
from ...notices import keeps_warnings
from ...report import Axes, Document, Drawing, Figure, drawing
from ...report.scene import Scene
from ...results.base import Dimensional
from ...results.bootstrap import Bootstrap
from ...results.dimensions import Dims, by_dimension, plotted, with_dimensions
from ...results.mapped import Mapped, View, flipped
from ...tables.source import is_dask, map_rows
from ...validation import check_option
from . import cross_check, display, inference, maps, prediction, reporting, resampling
from .comparison import Comparison
from .data import ConjointData
from .fit import ConjointFit
from .native import native_results
from .shrunk import shrunk_utilities
from .unshrunk import unshrunk_utilities
from .wald import ConjointWaldInference

if TYPE_CHECKING:
    from .model import Conjoint


class ConjointResults(Dimensional, Mapped, ConjointWaldInference):
    """The results of `Conjoint.fit`, on one scale whichever back end ran.

    Higher utility means preferred. Dimension 1 is the utility; later ones are whatever else the
    attributes say about the answers. `plot` maps `part_worths`, `margins` and `response_scores`.

    Attributes
    ----------
    model, nobs, method, scale, cov_type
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
        The part-worths of dimension 1; for a ``linear`` term, its slope.
    importance : Series
        Each term's range of `params`, as a share of the sum of the ranges.
    rsquared : float
        The share of the scored response's variance that `params` explain.
    df_model, df_resid : float
        The rank of the design, and what is left of n - 1.
    """

    def __init__(
        self, model: Conjoint, study: ConjointData, fit: ConjointFit, cov_type: str, dask: Data
    ) -> None:
        self.model, self.nobs = model, study.sampling.nobs
        self.method, self.scale, self.cov_type = fit.method, fit.scale, cov_type
        self._study, self._fit, self._dask = study, fit, dask
        self.canonical_correlations = by_dimension(np.sqrt(fit.eigenvalues), "correlation")
        self.eigenvalues = by_dimension(fit.eigenvalues, "eigenvalue")
        self.response_scores = with_dimensions(fit.scores, study.response.labels)
        self.part_worths = with_dimensions(fit.part_worths, study.design.index)
        self.margins = study.design.margins(fit.part_worths)
        self.params = inference.params(study, fit)
        self.importance, self.rsquared = study.design.shares(fit.params), fit.rsquared
        self.df_model, self.df_resid = study.design.rank, study.df_resid

    @cached_property
    def backend(self) -> Any:
        """The back end's `CanCorrResults`, `CCMResults` or `CAResults`, on its own scale."""
        return native_results(self.model, self._study, self._fit.native)

    def predict(self, new: Data = None, *, units: str = "scores") -> pd.Series:
        """Return the utility of profiles.

        Parameters
        ----------
        new : DataFrame, optional
            A row for each profile, with levels that the fit saw, or any number for a ``linear``
            term; by default the rows of the fit. A Dask frame gives a lazy result.
        units : {"scores", "response"}
            Those of the response scores; or, on the metric scale, those of the answers.
        """
        check_units(units, reporting.is_affine(self._study, self._fit))
        if new is None:
            utility = self.fittedvalues
        elif is_dask(new):
            utility = map_rows(new, prediction.predict, self._study, self._fit)
        else:
            utility = prediction.predict(new, self._study, self._fit)
        if units == "scores":
            return utility
        origin, unit = reporting.origin_and_unit(self._study, self._fit)
        return origin + unit * utility

    def _by_row(self, function: Callable[..., pd.Series]) -> pd.Series:
        if self._dask is None:
            return function(None, self._study, self._fit)
        return map_rows(self._dask, function, self._study, self._fit)

    @property
    def fittedvalues(self) -> pd.Series:
        """The utility of each row that was used; lazy for a Dask frame."""
        return self._by_row(prediction.fitted)

    @property
    def resid(self) -> pd.Series:
        """The scored response less `fittedvalues`."""
        return self._by_row(prediction.resid)

    def cross_check(self) -> Comparison:
        """Check the equivalence of the three back ends on these data.

        Returns
        -------
        CrossCheck
            On a design that is not orthogonal, ``ok`` is false and the correlated terms are named.
            Its ``scores`` lay the back ends side by side, and ``plot()`` overlays them.
        """
        return Comparison(cross_check.cross_check(self._study, self.scale))

    @keeps_warnings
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
        drawn = resampling.bootstrap(
            self._study,
            self._fit,
            tests=self._tests,
            term_pvalues=self._term_tests()["pvalue"].to_numpy(),
            n_reps=n_reps,
            rng=rng,
        )
        return Bootstrap(self.model, self.nobs, drawn)

    @keeps_warnings
    def individual(
        self, *, shrink: bool = False, n_draws: int | None = None, rng: Seed = 0
    ) -> IndividualResults:
        """Estimate each respondent's own utilities.

        Parameters
        ----------
        shrink : bool
            Whether respondents borrow from each other, by hierarchical Bayes on the pooled response
            scores. That predicts better, and fits those who rated only a few profiles. Otherwise
            each is fitted alone, on the scale of this fit.
        n_draws : int, optional
            With `shrink`, how many draws to take after the warm-up. By default the sampler runs
            until it has converged.
        rng : int or numpy.random.Generator, optional
            With `shrink`, the source of randomness. The default gives the same numbers on every
            run.

        Returns
        -------
        IndividualResults
            The utilities, with the simulator, segments and hold-out check that use them.

        Raises
        ------
        ValueError
            If the model has no ``groups``; or with `shrink`, if under 5 respondents rated at least
            2 profiles.

        References
        ----------
        Lenk, P. J., DeSarbo, W. S., Green, P. E. and Young, M. R. (1996). Hierarchical Bayes
        conjoint analysis: recovery of partworth heterogeneity from reduced experimental designs.
        *Marketing Science* 15, 173-191.
        """
        check_option("shrink", shrink, (True, False))
        if shrink:
            utilities = shrunk_utilities(self._study, self._fit, n_draws, rng)
        elif n_draws is None:
            utilities = unshrunk_utilities(self._study, self._fit)
        else:
            raise ValueError("Respondents who are fitted alone need no draws. Add shrink=True.")
        return IndividualResults(self.model, self.nobs, utilities)

    @property
    def _n_axes(self) -> int:
        return len(self._fit.eigenvalues)

    def _scene(self, dims: list[int], view: View) -> Scene:
        return maps.scene(self._study, self._fit, dims)

    def plot_interaction(
        self,
        term: str | None = None,
        *,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw a crossed term's cells, joined within each level of its first variable.

        Parameters
        ----------
        term : str, optional
            The term, such as ``"price:timetable"``; by default the first crossed one.
        dims, flip, labels, ax
            As in `plot`.
        """
        chosen = plotted(dims, self._n_axes)
        scene = maps.interaction_scene(self._study, self._fit, term, chosen)
        return drawing.draw_map(flipped(scene, flip, chosen, self._n_axes), ax, labels)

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
        """
        (k,) = plotted(dims, len(self.eigenvalues), 1)
        if k > 1:
            return drawing.dots(self.part_worths[[k]], "Part-worths", f"Dimension {k}", ax)
        title = f"Part-worths, with {1 - alpha:.0%} intervals"
        if self._errors.withheld:
            title = "Part-worths, without intervals: dimension 1 is no better than chance"
        table = display.at_levels(self._study, self._errors, alpha)
        limits = table.iloc[:, -2:].to_numpy()
        return drawing.dots(table[["coef"]], title, "Utility (higher is preferred)", ax, limits)

    def plot_importance(self, *, ax: Axes | None = None) -> Figure:
        """Draw each term's importance.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        """
        title = (
            "Importance in the pooled fit" if self._study.sampling.n_respondents else "Importance"
        )
        return drawing.bars(
            self.importance.to_frame(), title, "Share of the summed ranges of part-worths", ax
        )

    def _explained(self) -> pd.Series:
        return self._fit.explained

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(
            self._study, self._fit, self._errors, self._estimates, self._tests, alpha
        )

    def _drawings(self) -> list[Drawing]:
        return [
            Drawing("What each level adds to a profile's utility.", self.plot_part_worths),
            Drawing("How much each term can move the utility.", self.plot_importance),
            *[self._map("A level lies towards the answers that it draws.")] * (self._n_axes > 1),
        ]
