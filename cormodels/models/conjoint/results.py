"""The results of a conjoint model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data, LabelChoice, Seed
from ...exceptions import DesignWarning
from ...individual import IndividualResults, check_units
from ...inference.tests import Test, dimension_table
from ...notices import keeps_warnings, warn
from ...partworths.estimates import Contrast, Estimates
from ...phrasing import Wording, option
from ...report import Axes, Document, Drawing, Figure, Look, Scene, drawing
from ...results.base import ResultsWithScree
from ...results.bootstrap import Bootstrap
from ...results.dimensions import Dims, by_dimension, chosen_dimensions, with_dimensions
from ...results.flipping import ReversibleResults
from ...results.maps import MapOptions, flipped
from ...results.saved import SavableResults
from ...storage import Contents
from ...tables.source import is_dask, map_rows
from ...validation import check_option
from . import display, inference, maps, prediction, resampling
from .backends import native_results
from .cross_check import Comparison, compare_backends
from .data import ConjointData
from .fit import ConjointFit
from .saved import conjoint_contents
from .shrunk import shrunk_utilities
from .statistics import ABSENT_FROM_CONJOINT, RegressionStatistics
from .unshrunk import unshrunk_utilities

if TYPE_CHECKING:  # statsmodels is slow to import, and the model imports this module
    from statsmodels.regression.linear_model import PredictionResults

    from .model import Conjoint


class ConjointResults(ResultsWithScree, ReversibleResults, SavableResults, RegressionStatistics):
    """The results of `Conjoint.fit`, on one scale whichever method ran.

    Higher utility means preferred. Dimension 1 is the utility; later ones are whatever else the
    attributes say about the answers. `plot` maps `part_worths`, `margins` and `response_scores`.
    Standard errors, intervals and contrasts are of dimension 1, and have statsmodels' names.

    Attributes
    ----------
    model : Conjoint
        The model that was fitted.
    nobs : int
        The number of observations: the sum of any frequency weights, or else the rows used.
    method, scale, cov_type : str
        The options of `Conjoint.fit`, as they were used.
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
    rsquared : float
        The share of the scored response's variance that `params` explain.
    df_model, df_resid : float
        The rank of the design, and what is left of n - 1.

    Examples
    --------
    >>> import cormodels as cm
    >>> houses = cm.datasets.load("housing")
    >>> res = cm.conjoint("response ~ price + condition", houses, best="A").fit()
    >>> print(round(res.rsquared, 3))
    0.951
    >>> print(res.params["price"].round(2).to_dict())
    {25: 0.65, 30: 0.34, 35: -0.35, 40: -0.65}
    """

    _absences = ABSENT_FROM_CONJOINT

    def __init__(
        self, model: Conjoint, data: ConjointData, fit: ConjointFit, cov_type: str, dask: Data
    ) -> None:
        self._data = data
        self._fit = fit
        self._dask = dask

        self.model = model
        self.nobs = data.sampling.nobs
        self.method = fit.method
        self.scale = fit.scale
        self.cov_type = cov_type

        design = data.design
        self.canonical_correlations = by_dimension(np.sqrt(fit.eigenvalues), "correlation")
        self.eigenvalues = by_dimension(fit.eigenvalues, "eigenvalue")
        self.response_scores = with_dimensions(fit.scores, data.response.labels)
        self.part_worths = with_dimensions(fit.part_worths, design.index)
        self.margins = design.margins(fit.part_worths)
        self.params = inference.labelled_params(data, fit)
        self.rsquared = fit.rsquared
        self.df_model = design.rank
        self.df_resid = data.df_resid

    @cached_property
    def importance(self) -> pd.Series:
        """Each attribute's range of part-worths, as a share of the sum of those ranges.

        Terms that are made of one column, or that are the dummies of one attribute, count as one.
        A trait of the respondent has no importance.
        """
        importance = self._data.importance
        importance.warn_of_overlap()
        return importance.labelled(self._data.ranges(self._fit.params))

    # Predictions

    def predict(self, new: Data = None, *, units: str = "scores") -> pd.Series:
        """Return the utility of profiles.

        Parameters
        ----------
        new : DataFrame, optional
            A row for each profile, with levels that the fit saw, or any number for a ``linear``
            term; by default the rows of the fit. A Dask frame gives a lazy result.
        units : {"scores", "response"}
            Those of the response scores; or, on the metric scale, those of the answers.

        Returns
        -------
        Series
            The sum of each profile's part-worths. It is NaN for a profile that is incomplete, or
            whose sum the data do not determine.

        Examples
        --------
        A cheap house in poor condition loses to a dear one in excellent condition.

        >>> import cormodels as cm
        >>> import pandas as pd
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ price + condition", houses, best="A").fit()
        >>> offers = pd.DataFrame({"price": [25, 40], "condition": ["P", "E"]})
        >>> print(res.predict(offers).round(2).tolist())
        [-0.48, 0.15]
        """
        check_units(units, self._fit.is_affine)
        if new is None:
            utility = self.fittedvalues
        elif is_dask(new):
            utility = map_rows(new, prediction.predict, self._data, self._fit)
        else:
            utility = prediction.predict(new, self._data, self._fit)
        if units == "scores":
            return utility
        line = prediction.line_to_answers(self._data, self._fit)
        return line.origin + line.unit * utility

    def get_prediction(self, new: Data = None) -> PredictionResults:
        """Return the utilities of profiles, with their errors.

        Parameters
        ----------
        new : DataFrame, optional
            As in `predict`, but in memory.

        Returns
        -------
        statsmodels.regression.linear_model.PredictionResults
            See its ``summary_frame()``. As in least squares, the errors include that of the mean.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ price + condition", houses, best="A").fit()
        >>> print(res.get_prediction(houses[:1]).conf_int().round(2).tolist())
        [[1.22, 1.68]]
        """
        estimates = self._trusted()
        if new is None:
            profiles = self._data.profiles
        else:
            profiles = prediction.code_profiles(new, estimates.attributes, self._data.plan.missing)
        return prediction.with_errors(profiles, estimates, self._errors.residual_variance)

    @property
    def fittedvalues(self) -> pd.Series:
        """The utility of each row that was used; lazy for a Dask frame."""
        return self._by_row(prediction.fitted_values)

    @property
    def resid(self) -> pd.Series:
        """The scored response less `fittedvalues`."""
        return self._by_row(prediction.residuals)

    def _by_row(self, function: Callable[..., pd.Series]) -> pd.Series:
        """Apply a function to the rows that were kept, or else to each chunk of the Dask frame."""
        if self._dask is None:
            return function(None, self._data, self._fit)
        return map_rows(self._dask, function, self._data, self._fit)

    def marginal_means(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Return the mean answer at each level, whatever the other attributes were.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The mean, as ``coef``, with its ``std err`` and interval, by ``(term, level)``; for the
            margins of crossed terms too. Answers without an order count by their scores.
            With ``psu`` or ``strata``, a level whose PSUs do not differ has no error.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> houses["points"] = houses["response"].map({"A": 10, "B": 7, "C": 4, "D": 0})
        >>> res = cm.conjoint("points ~ price + condition", houses, best=10).fit(scale="metric")
        >>> print(res.marginal_means().loc["condition", "coef"].round(2).to_dict())
        {'E': 8.5, 'G': 7.0, 'P': 2.0}
        """
        return prediction.marginal_means(self._data, self._fit, alpha)

    # Tests and errors. Each is worked out when it is first asked for, since some read every row.

    @property
    def pvalue(self) -> float:
        """The p-value of the test of association that the summary prints."""
        return self._tests[0].pvalue

    def test_dimensions(self) -> pd.DataFrame:
        """Test which dimensions are above chance.

        Returns
        -------
        DataFrame
            For each dimension, the test that it and all later ones are zero: its ``statistic``,
            degrees of freedom and ``pvalue``, which is never below that of an earlier dimension.

        Notes
        -----
        The statistic is the sum of the squared canonical correlations that are left, which is
        Pillai's trace. An ordinal fit is tested on the answers' mid-ranks, since its fitted scores
        would overstate the association. With groups, sampling weights, PSUs or strata, the sum is
        referred to its variation between units, by Rao and Scott's correction.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ size + price + condition", houses, best="A").fit()
        >>> print(res.test_dimensions()["pvalue"].round(3).to_dict())
        {1: 0.0, 2: 0.039, 3: 0.744}
        """
        return dimension_table(self._tests)

    @cached_property
    def _tests(self) -> list[Test]:
        n_dims = min(len(self._fit.eigenvalues), self._data.design.rank)
        return inference.association_tests(self._data, self._fit.scale, n_dims)

    @cached_property
    def _errors(self) -> inference.PartWorthErrors:
        return inference.part_worth_errors(
            self._data, self._fit, cov_type=self.cov_type, association=lambda: self._tests[0]
        )

    @property
    def _terms_without_worth(self) -> list[str]:
        traits = set(self._data.importance.traits)
        return [levels.name for levels in self._data.design.terms if levels.parts <= traits]

    @cached_property
    def _estimates(self) -> Estimates:
        return inference.estimates(self._data, self._fit, self._errors)

    # What WaldInference needs for its tests, intervals and contrasts

    def _trusted(self) -> Estimates:
        if self._errors.withheld:
            warn(
                "no-better-than-chance",
                inference.NO_BETTER_THAN_CHANCE,
                place=[self._data.response.name],
                category=DesignWarning,
            )
        return self._estimates

    def _contrast(self, given: Any) -> Contrast:
        return inference.contrast(
            self._data, self._estimates, given, withheld=self._errors.withheld
        )

    def _term_tests(self) -> pd.DataFrame:
        return inference.tests_of_terms(self._data.design, self._errors)

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        return prediction.utilities_table(self._data, self._fit, coded, alpha)

    # Further analyses

    @cached_property
    def backend(self) -> Any:
        """The method's `CanCorrResults`, `CCMResults` or `CAResults`, on its own scale."""
        return native_results(self.model, self._data, self._fit.native)

    def cross_check(self) -> Comparison:
        """Check the equivalence of the three methods on these data.

        Returns
        -------
        CrossCheck
            On a design that is not orthogonal, ``ok`` is false and the correlated terms are named.
            Its ``scores`` lay the methods side by side, and ``plot()`` overlays them.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ price + condition", houses, best="A").fit()
        >>> print(res.cross_check().ok)
        True
        """
        return compare_backends(self._data, self.scale)

    @keeps_warnings
    def bootstrap(self, n_reps: int = 1000, *, rng: Seed = None) -> Bootstrap:
        """Resample respondents, or without groups the observations, and score the answers afresh.

        With ``psu`` or ``strata``, it resamples the primary sampling units within their strata.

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

        Examples
        --------
        >>> import cormodels as cm
        >>> flights = cm.datasets.load("airline")
        >>> res = cm.conjoint("response ~ price + service", flights, best="A").fit()
        >>> boot = res.bootstrap(200, rng=0)
        >>> print(boot.importance.conf_int().loc["price"].round(1).tolist())
        [0.8, 1.0]
        """
        resampled = resampling.bootstrap(
            self._data,
            self._fit,
            tests=self._tests,
            attribute_pvalues=inference.pvalues_of_attributes(self._data, self._errors),
            n_reps=n_reps,
            rng=rng,
        )
        return Bootstrap(self.model, self.nobs, resampled)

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

        Examples
        --------
        Ann cares most about the brand, and Bob about the price.

        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame(
        ...     {
        ...         "person": ["Ann"] * 6 + ["Bob"] * 6,
        ...         "brand": list("XXXYYY") * 2,
        ...         "price": [10, 20, 30] * 4,
        ...         "rating": [9, 8, 8, 4, 3, 2, 9, 6, 2, 8, 5, 2],
        ...     }
        ... )
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="person")
        >>> each = model.fit(scale="metric").individual()
        >>> print(each.importance["brand"].round(2).to_dict())
        {'Ann': 0.78, 'Bob': 0.09}
        """
        check_option("shrink", shrink, (True, False))
        if shrink:
            utilities = shrunk_utilities(self._data, self._fit, n_draws=n_draws, rng=rng)
        elif n_draws is None:
            utilities = unshrunk_utilities(self._data, self._fit)
        else:
            mend = (
                "Leave out n_draws, or add "
                + Wording("shrink=True", "--shrink")
                + " for hierarchical Bayes."
            )
            raise ValueError("Respondents who are fitted alone need no draws. " + mend)
        return IndividualResults(self.model, self.nobs, utilities)

    # Plots

    def plot_interaction(
        self,
        term: str | None = None,
        *,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw a crossed term's cells, joined within each level of its first variable.

        Parameters
        ----------
        term : str, optional
            The term, such as ``"price:timetable"``; by default the first crossed one.
        dims, flip, labels, ax
            As in `plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The map. Lines that are not parallel show an interaction.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        chosen = chosen_dimensions(dims, self._n_axes)
        scene = maps.interaction_scene(self._data, self._fit, term, chosen)
        return drawing.draw_map(flipped(scene, flip, chosen, self._n_axes), ax, labels, look=look)

    def plot_part_worths(
        self,
        *,
        dims: Dims = None,
        alpha: float = 0.05,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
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
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            A dot for each level, under the name of its term.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        (dimension,) = chosen_dimensions(dims, self._n_axes, most=1)
        if dimension > 1:
            part_worths = self.part_worths[[dimension]]
            return drawing.dots(
                part_worths, title="Part-worths", x_title=f"Dimension {dimension}", ax=ax, look=look
            )

        own_title = f"Part-worths, with {1 - alpha:.0%} intervals"
        if self._errors.withheld:
            own_title = "Part-worths, without intervals: dimension 1 is no better than chance"
        table = display.part_worths_to_plot(self._data, self._errors, alpha)
        # The limits are the last two columns, whose names vary with alpha.
        limits = table.iloc[:, -2:].to_numpy()
        return drawing.dots(
            table[["coef"]],
            title=own_title,
            x_title="Utility (higher is preferred)",
            ax=ax,
            intervals=limits,
            look=look,
        )

    def plot_importance(
        self,
        *,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw each attribute's importance.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            A bar for each attribute, the most important first.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        own_title = "Importance"
        if self._data.sampling.n_respondents:
            own_title = "Importance in the pooled fit"
        return drawing.bars(
            self.importance.to_frame(),
            title=own_title,
            x_title="Share of the summed ranges of part-worths",
            ax=ax,
            look=look,
        )

    # What the base classes need for the map, the scree plot and the summary

    def _with_signs(self, signs: Array) -> Self:
        if signs[0] < 0:
            raise ValueError(
                "Dimension 1 is the utility, which rises towards the best answer. To reverse it, "
                "fit again and name the other end of the scale with " + option("best") + "."
            )
        fit = self._fit
        turned = replace(fit, scores=fit.scores * signs, part_worths=fit.part_worths * signs)
        return type(self)(self.model, self._data, turned, self.cov_type, self._dask)

    @property
    def _n_axes(self) -> int:
        return len(self._fit.eigenvalues)

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return maps.part_worth_scene(self._data, self._fit, dims)

    def _explained(self) -> pd.Series:
        return self._fit.explained

    def _contents(self) -> Contents:
        return conjoint_contents(
            self._data, self._fit, self._errors, trait_terms=self._terms_without_worth
        )

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(
            self._data,
            self._fit,
            errors=self._errors,
            estimates=self._estimates,
            tests=self._tests,
            alpha=alpha,
        )

    def _drawings(self) -> list[Drawing]:
        drawings = [
            Drawing("What each level adds to a profile's utility.", self.plot_part_worths),
            Drawing("How much each attribute can move the utility.", self.plot_importance),
        ]
        if self._n_axes > 1:
            drawings.append(self._map("A level lies towards the answers that it tends to get."))
        return drawings
