"""The results of a choice model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...aliases import Data, Seed
from ...individual import IndividualResults, market
from ...notices import keeps_warnings, warn
from ...partworths.estimates import Estimates
from ...partworths.wald import WaldInference
from ...phrasing import plural
from ...report import Axes, Document, Drawing, Figure, drawing
from ...results.base import Results
from . import display
from . import fit as logit
from .data import ChoiceData
from .individual import individual_utilities

if TYPE_CHECKING:
    from .model import Choice


class ChoiceResults(Results, WaldInference):
    """The results of `Choice.fit`.

    Attributes
    ----------
    model, cov_type
    nobs : int
        The number of tasks.
    params : Series
        By ``(term, level)``, in logits: part-worths that sum to zero within each term, and slopes.
        The utility of "none" is in `utilities`.
    importance : Series
        Each term's range over its tested levels, as a share of the sum of the ranges.
    llf, llnull : float
        The log-likelihood, and that of equal chances.
    prsquared : float
        McFadden's R-squared, ``1 - llf / llnull``.
    pvalue : float
        Of the test that all utilities are equal: the likelihood ratio's, or Wald's under clusters.
    df_model : int
    """

    def __init__(
        self, model: Choice, tasks: ChoiceData, fit: logit.ChoiceFit, cov_type: str
    ) -> None:
        self.model, self.nobs, self.cov_type = model, tasks.sampling.nobs, cov_type
        self._tasks, self._fit = tasks, fit
        self._found, self._test = logit.errors(tasks, fit, cov_type)
        self._notes = logit.warn_of_confounding(self._found, tasks.has_none)
        self.params = self._found.table()["coef"].rename("part-worth")
        self.importance = display.importance(self._found)
        self.llf, self.llnull, self.df_model = fit.state.llf, fit.llnull, len(fit.parameters)
        self.prsquared, self.pvalue = 1 - self.llf / self.llnull, self._test.pvalue

    @property
    def _estimates(self) -> Estimates:
        return self._found

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        return display.utilities(coded, self._tasks.has_none, alpha)

    def predict(self, new: Data = None) -> pd.Series:
        """Return the utility of products, in logits; if "none" was offered, against its 0.

        Parameters
        ----------
        new : DataFrame, optional
            A row for each product; by default the alternatives of the fit.
        """
        if new is None:
            layout = self._tasks.layout
            rows = np.flatnonzero(~layout.is_none | (self._tasks.asked.none is not True))
            return self._found.utilities_of(
                self._tasks.profiles.take(rows[layout.rows[rows].argsort()])
            )
        profiles = self._tasks.attributes.code(new, complete=False)
        if gaps := np.isnan(profiles.values).any(axis=1).sum():
            warn("UNCODED", f"No prediction for {plural(gaps, 'row')} with missing values.")
        return self._found.utilities_of(profiles)

    def simulate(self, products: Data) -> pd.Series:
        """Return each product's chance of being chosen from among them all.

        Everyone is given the same tastes, so a near copy of a product takes too much. The shares of
        `individual` do not.

        Parameters
        ----------
        products : DataFrame
            A row for each product, and a column for each attribute.

        Returns
        -------
        Series
            Shares that sum to 1, with ``"(none)"`` if respondents could choose nothing.
        """
        utility, has_none = (
            self._found.utilities_of(self._tasks.attributes.code(products)),
            self._tasks.has_none,
        )
        values = np.append(utility, [0] * has_none)
        shares = market.choice_probabilities(values, "logit")
        return pd.Series(shares, market.with_none(utility.index, has_none), name="share")

    @keeps_warnings
    def individual(self, *, n_draws: int | None = None, rng: Seed = 0) -> IndividualResults:
        """Estimate each respondent's utilities by hierarchical Bayes.

        A few choices cannot fix one person's utilities, so respondents borrow from each other: they
        are taken as drawn from a normal population, whose mean and covariance are estimated too.

        Parameters
        ----------
        n_draws : int, optional
            How many draws to take after the warm-up. By default the sampler runs until it has
            converged.
        rng : int or numpy.random.Generator, optional
            The source of randomness. The default gives the same numbers on every run.

        Returns
        -------
        IndividualResults
            The utilities, with the simulator, segments and hold-out check that use them.

        Raises
        ------
        ValueError
            If the model has no ``groups``, or under 5 respondents did at least 2 tasks, or the
            tasks are far too few for the number of parameters.

        Warns
        -----
        ConvergenceWarning
            If the sampler has not converged.

        References
        ----------
        Allenby, G. M. and Ginter, J. L. (1995). Using extremes to design products and segment
        markets. *Journal of Marketing Research* 32, 392-403.

        Huang, A. and Wand, M. P. (2013). Simple marginally noninformative prior distributions for
        covariance matrices. *Bayesian Analysis* 8, 439-452.
        """
        utilities = individual_utilities(self._tasks, self._fit, n_draws, rng)
        return IndividualResults(self.model, self.nobs, utilities)

    def plot(self, *, alpha: float = 0.05, ax: Axes | None = None) -> Figure:
        """Draw the part-worths, with their intervals.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        """
        table, title = (
            display.at_levels(self._found, alpha),
            f"Part-worths, with {1 - alpha:.0%} intervals",
        )
        return drawing.dots(
            table[["coef"]], title, "Utility, in logits", ax, table.iloc[:, -2:].to_numpy()
        )

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(
            self._tasks, self._fit, self._found, self._test, self.cov_type, self._notes, alpha
        )

    def _drawings(self) -> list[Drawing]:
        return [Drawing("What each level adds to the log odds of being chosen.", self.plot)]
