"""The results of a choice model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ...aliases import Data, Seed
from ...individual import IndividualResults
from ...notices import keeps_warnings
from ...partworths.estimates import Estimates
from ...partworths.item_scores import require_scorer
from ...report import Axes, Document, Drawing, Figure, Look, drawing
from ...results.saved import SavableResults
from ...storage import Contents
from ...validation import check_option
from . import display, prediction
from .classes import LatentClasses, fit_classes
from .data import ChoiceData
from .diagnostics import warn_of_confounding, warn_of_unlinked_items
from .fit import ChoiceFit
from .individual import individual_utilities
from .inference import estimates_and_test
from .saved import choice_contents
from .statistics import ABSENT_FROM_CHOICE, LogitStatistics

if TYPE_CHECKING:
    from .model import Choice


class ChoiceResults(SavableResults, LogitStatistics):
    """The results of `Choice.fit`.

    Attributes
    ----------
    model : Choice
        The model that was fitted.
    cov_type : {"cluster", "HC1", "nonrobust"}
        The kind of standard errors.
    nobs : int
        The number of tasks.
    params : Series
        By ``(term, level)``, in logits: part-worths that sum to zero within each term, and slopes.
        The utility of "none" is in `utilities`.
    llf, llnull : float
        The log-likelihood, and that of equal chances.
    prsquared : float
        McFadden's R-squared, ``1 - llf / llnull``.
    pvalue : float
        Of the test that all utilities are equal: the likelihood ratio's, or Wald's under clusters.
        With PSUs or strata it is Rao and Scott's score test.
    df_model : int
        The number of free parameters.
    """

    _absences = ABSENT_FROM_CHOICE

    def __init__(self, model: Choice, data: ChoiceData, fit: ChoiceFit, cov_type: str) -> None:
        self._data = data
        self._fit = fit
        self._part_worths, self._test = estimates_and_test(data, fit, cov_type)
        confounded = self._part_worths.confounded
        if data.item_scorer is not None and confounded == [data.item_scorer.items.name]:
            warn_of_unlinked_items(confounded[0])
        else:
            warn_of_confounding(confounded, has_none=data.has_none)

        self.model = model
        self.cov_type = cov_type
        self.nobs = data.asked_sampling.nobs
        self.params = self._part_worths.table()["coef"].rename("part-worth")
        self.llf = fit.state.llf
        self.llnull = fit.llnull
        self.prsquared = fit.pseudo_rsquared
        self.pvalue = self._test.pvalue
        self.df_model = len(fit.parameters)

    @cached_property
    def importance(self) -> pd.Series:
        """Each attribute's range over its tested levels, as a share of the sum of those ranges.

        Terms that are made of one column, or that are the dummies of one attribute, count as one.
        A trait of the chooser has no importance.
        """
        self._data.importance.warn_of_overlap()
        return display.importance(self._data, self._part_worths)

    @property
    def item_scores(self) -> pd.Series:
        """After `maxdiff`, each item's score. They sum to 100.

        A score is the item's chance of being the best in a task whose other items are average,
        rescaled. With utilities ``u`` that sum to 0 and ``k`` items in a task, that chance is
        ``exp(u) / (exp(u) + k - 1)``. Any traits of the respondents are taken at their average.

        References
        ----------
        Sawtooth Software (2013). *The MaxDiff System Technical Paper*, version 8. Orem, Utah.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> pairs = pd.DataFrame({"task": [1, 1, 2, 2, 3, 3, 4, 4], "item": ["A", "B"] * 4})
        >>> pairs["best"] = [1, 0, 1, 0, 1, 0, 0, 1]
        >>> pairs["worst"] = 1 - pairs["best"]
        >>> res = cm.maxdiff("best + worst ~ item", pairs, task="task").fit()
        >>> res.item_scores.round(1).to_dict()
        {'A': 63.4, 'B': 36.6}
        """
        scorer = require_scorer(self._data.item_scorer)
        return pd.Series(scorer.scores(self._part_worths.values), scorer.items, name="score")

    @property
    def _estimates(self) -> Estimates:
        return self._part_worths

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        return display.utilities(coded, self._data.has_none, alpha)

    def predict(self, new: Data = None, *, which: str = "utility") -> pd.Series:
        """Return the utility of products, or their chances within their tasks.

        Parameters
        ----------
        new : DataFrame, optional
            A row for each product; by default the alternatives of the fit.
        which : {"utility", "probability"}
            The utility is in logits; if "none" was offered, against its 0. The probability is the
            chance of being chosen within the row's task, so `new` needs the column of the tasks.

        Returns
        -------
        Series
            A value for each row; NaN, with a warning, for a row with a missing value, and for the
            chances of its whole task.

        Notes
        -----
        A row that was not on offer has a chance of 0. If people could choose nothing and `new` has
        no rows for that, the chances of a task sum to less than 1, and the rest is that of "none".
        After rankings or MaxDiff, the chance is that of being the best.

        Examples
        --------
        At the same price, A is chosen in two tasks of three. When it costs 1 more, B is.

        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [3, 2]}, ["ours", "theirs"])
        >>> utility = res.predict(products)
        >>> print(f"{utility['theirs'] - utility['ours']:.3f}")  # the log of odds of 2 to 1
        0.693
        >>> res.predict(offers[:2], which="probability").round(3).tolist()
        [0.667, 0.333]
        """
        check_option("which", which, ("utility", "probability"))
        data = self._data.as_asked
        if new is not None:
            market = prediction.market_rules(data)
            tasks = prediction.task_rules(data)
            return prediction.predict_new(market, tasks, self._part_worths, new, which=which)
        if which == "probability":
            return prediction.chances_in(prediction.fitted_tasks(data), self._part_worths)
        return self._part_worths.utilities_of(data.profiles.take(data.alternatives_as_given))

    def elasticities(self, column: Hashable, *, by: Hashable) -> pd.DataFrame:
        """Return the per cent by which shares change if one alternative's number rises by 1%.

        Parameters
        ----------
        column : str
            A number that the formula has in ``linear()``, such as the cost.
        by : str
            The column that names the alternatives, such as the mode or the brand.

        Returns
        -------
        DataFrame
            Each row responds to a rise for the alternative of each column, so the diagonal has the
            own elasticities. If people could choose nothing, ``"(none)"`` is the last row.

        Notes
        -----
        These are elasticities over the sample: the relative change in an alternative's chances,
        summed over the tasks with their weights. Some programs give the elasticities of one task
        with average attributes instead, which can be twice as large.

        References
        ----------
        Ben-Akiva, M. and Lerman, S. R. (1985). *Discrete Choice Analysis*. MIT Press.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> res.elasticities("price", by="brand")["A"].round(2).to_dict()
        {'A': -1.54, 'B': 1.54}
        """
        return prediction.elasticities(self._data.as_asked, self._part_worths, column, by)

    def simulate(self, products: Data) -> pd.Series:
        """Return each product's chance of being chosen from among them all.

        Everyone is given the same tastes, so a near copy of a product takes too much. The shares of
        `individual` do not.

        Parameters
        ----------
        products : DataFrame
            A row for each product of one market, and a column for each attribute. The index labels
            the shares. To label them by a column, pass ``products.set_index("product")``.

        Returns
        -------
        Series
            Shares that sum to 1, with ``"(none)"`` if respondents could choose nothing.

        Examples
        --------
        At the same price, A is chosen in two tasks of three. When it costs 1 more, B is.

        >>> import cormodels as cm
        >>> import pandas as pd
        >>> offers = pd.DataFrame({
        ...     "task": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
        ...     "brand": ["A", "B"] * 6,
        ...     "price": [2, 2] * 3 + [3, 2] * 3,
        ...     "chosen": [1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1],
        ... })
        >>> res = cm.choice("chosen ~ brand + linear(price)", offers, task="task").fit()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [3, 2]}, ["ours", "theirs"])
        >>> res.simulate(products).round(3).to_dict()
        {'ours': 0.333, 'theirs': 0.667}
        """
        rules = prediction.market_rules(self._data)
        return prediction.pooled_shares(rules, self._part_worths, products)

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

        Examples
        --------
        Thirty people choose 12 times between two brands. Each has a taste of their own for brand 1.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> offers = pd.DataFrame(np.ndindex(30, 12, 2), columns=["id", "task", "brand"])
        >>> tastes = rng.normal(0, 1.5, 30)
        >>> appeal = tastes[offers["id"]] * offers["brand"] + rng.gumbel(size=len(offers))
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> each = res.individual()
        >>> each.part_worths.shape
        (30, 2)
        >>> print(np.corrcoef(each.part_worths["brand", 1], tastes)[0, 1] > 0.7)
        True
        """
        utilities = individual_utilities(self._data, self._fit, n_draws, rng)
        return IndividualResults(self.model, self.nobs, utilities)

    @keeps_warnings
    def latent_classes(
        self, n_classes: int | Iterable[int] | None = None, rng: Seed = 0, *, n_starts: int = 40
    ) -> LatentClasses:
        """Find classes of respondents, each with part-worths of its own.

        Every respondent is taken to belong to one class, and to make all their choices by its
        logit. The classes' sizes and part-worths are estimated together, by maximum likelihood.

        Parameters
        ----------
        n_classes : int or iterable of int, optional
            The number of classes, or several numbers, of which the one with the lowest BIC is
            kept. By default they run from 1 to 6, and stop once two in a row are no better.
        rng : int or numpy.random.Generator, optional
            The source of the random starts. The default gives the same numbers on every run.
        n_starts : int
            How many random starts to try for each number, since the likelihood has local maxima.

        Returns
        -------
        LatentClasses
            The classes, numbered from the largest.

        Raises
        ------
        ValueError
            If the model has no ``groups``, or the choices are too few for so many classes.

        Warns
        -----
        DesignWarning
            If a class is nearly empty, or has a part-worth without a finite estimate, or if the
            choices cannot tell the classes apart.
        ConvergenceWarning
            If only one start reached the best maximum, or the search did not converge.

        References
        ----------
        Kamakura, W. A. and Russell, G. J. (1989). A probabilistic choice model for market
        segmentation and elasticity structure. *Journal of Marketing Research* 26, 379-390.

        Greene, W. H. and Hensher, D. A. (2003). A latent class model for discrete choice analysis:
        contrasts with mixed logit. *Transportation Research Part B* 37, 681-698.

        Examples
        --------
        Of 100 people who choose 12 times between two brands, 70 lean to brand 1 and 30 to brand 0.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> offers = pd.DataFrame(np.ndindex(100, 12, 2), columns=["id", "task", "brand"])
        >>> taste = np.where(offers["id"] < 70, 1.5, -1.5)
        >>> appeal = taste * offers["brand"] + rng.gumbel(size=len(offers))
        >>> offers["chosen"] = appeal == appeal.groupby(offers.index // 2).transform("max")
        >>> res = cm.choice("chosen ~ brand", offers, task="task", groups="id").fit()
        >>> classes = res.latent_classes()
        >>> classes.sizes.round(1).to_dict()
        {1: 0.7, 2: 0.3}
        """
        fit = fit_classes(self._data, self._fit, n_classes, n_starts=n_starts, rng=rng)
        return LatentClasses(self.model, self.nobs, fit)

    def plot(
        self,
        *,
        alpha: float = 0.05,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the part-worths, with their intervals.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. A ``linear`` term is drawn at some of its tested values.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        table = display.at_levels(self._part_worths, alpha)
        if self._data.item_scorer is not None and len(self._data.attributes.terms) == 1:
            table = table.sort_values("coef", ascending=False)  # a list is read as a league table
        # The limits are the last two columns, whose names vary with alpha.
        intervals = table.iloc[:, -2:].to_numpy()
        own_title = f"Part-worths, with {1 - alpha:.0%} intervals"
        return drawing.dots(
            table[["coef"]],
            title=own_title,
            x_title="Utility, in logits",
            ax=ax,
            intervals=intervals,
            look=look,
        )

    def _contents(self) -> Contents:
        return choice_contents(self._data, self._fit, self._part_worths)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(
            self._data,
            self._fit,
            self._part_worths,
            test=self._test,
            cov_type=self.cov_type,
            alpha=alpha,
        )

    def _drawings(self) -> list[Drawing]:
        return [Drawing("What each level adds to the log odds of being chosen.", self.plot)]
