"""The respondents' own utilities, and the market that they make."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Data, PerRow, Seed
from ..notices import keeps_warnings
from ..partworths.forbidden import Forbidden
from ..report import Axes, Document, Drawing, Figure, Look, drawing
from ..results.base import Results
from ..results.bootstrap import Bootstrap
from ..tables.frames import as_frame
from ..validation import check_count
from . import display, market, share_intervals, willingness
from .backwards import runs_backwards
from .holdout import Holdout, predict_answers
from .market import FIRST_CHOICE, Rule
from .offers import code_rows
from .possible import warn_of_untested_pairs
from .posterior import population_table
from .products import candidate_products
from .sample import warn_of_test_for_groups
from .segments import Segments, cluster
from .utilities import IndividualUtilities, with_gaps


class IndividualResults(Results):
    """Every respondent's own fit, from the ``individual()`` of conjoint or choice results.

    After choices, or with ``shrink=True``, the part-worths are posterior means from hierarchical
    Bayes, in the units of the pooled fit. Otherwise each respondent is fitted alone, on scored
    answers with mean 0 and variance 1, so that their part-worths can be compared. A respondent who
    could not be fitted is NaN throughout, and is left out of every average, share and segment.

    Attributes
    ----------
    model : Conjoint or Choice
        The model of the pooled fit.
    nobs : int
        Its number of observations.
    scale : str
        How the answers were scored; ``"logit"`` for choices.
    part_worths : DataFrame
        Respondents by ``(term, level)``.
    rsquared : Series
        For choices, McFadden's.
    status : Series
        Fitted: ``"ok"``, ``"perfect by construction"`` (too few profiles for the freedom of the
        scale), ``"perfect order"`` (an ordinal fit that is perfect, and so not unique) or
        ``"not converged"``. Not fitted: ``"no answers"``, ``"constant answers"``,
        ``"design too small"`` (their profiles cannot identify the model) or ``"no association"``.
    weights : Series
        How much each respondent counts in averages and shares.
    converged : bool
        Whether the sampler converged; for respondents who were fitted alone, whether all did.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> ratings = pd.DataFrame({
    ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
    ...     "brand": ["A", "A", "B", "B"] * 3,
    ...     "price": [10, 20] * 6,
    ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
    ... })
    >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
    >>> each = model.fit(scale="metric").individual()
    >>> each.part_worths["brand", "A"].round(2).to_dict()
    {'Ann': 0.91, 'Bob': 0.39, 'Cy': -0.79}
    >>> each.importance.idxmax(axis=1).to_dict()
    {'Ann': 'brand', 'Bob': 'price', 'Cy': 'brand'}
    """

    def __init__(self, model: object, nobs: int, respondents: IndividualUtilities) -> None:
        self.model = model
        self.nobs = nobs
        self.scale = respondents.scale
        self._respondents = respondents

        people = respondents.people
        self.part_worths = pd.DataFrame(
            respondents.coefficients[:, :-1], people, respondents.attributes.index, copy=True
        )
        self.rsquared = pd.Series(respondents.rsquared, people, name="rsquared", copy=True)
        self.status = respondents.status.copy()
        self.weights = pd.Series(respondents.weights, people, name="weight", copy=True)
        if respondents.posterior is None:
            self.converged = not (respondents.status == "not converged").any()
        else:
            self.converged = respondents.posterior.draws.convergence.is_good

    @cached_property
    def importance(self) -> pd.DataFrame:
        """Respondents by attributes: each one's range, as a share of the sum of their ranges."""
        self._respondents.importance.warn_of_overlap()
        return self._respondents.own_importance.copy()

    @property
    def item_scores(self) -> pd.DataFrame:
        """After `maxdiff`, respondents by items: scores that sum to 100 for each respondent.

        They are those of `ChoiceResults.item_scores`, from each respondent's own `part_worths`.
        """
        return self._respondents.item_scores()

    @property
    def none_utility(self) -> pd.Series:
        """Each respondent's utility of choosing nothing, after choices that offered it.

        It is on the scale of `part_worths`: a respondent prefers a product to nothing if the sum
        of its part-worths is higher. `predict` has already taken it off.
        """
        respondents = self._respondents
        if not respondents.has_none:
            raise ValueError(
                "none_utility needs a choice model in which people could choose nothing. Mark "
                "those rows with none=."
            )
        # "None" lies as far below a product as the intercept is above 0.
        return pd.Series(-respondents.coefficients[:, -1], respondents.people, name=market.NONE)

    @property
    def population(self) -> pd.DataFrame:
        """The mean and the standard deviation of each part-worth in the population.

        The rows are ``(term, level)``. The columns are ``mean`` and ``sd``, and the limits of their
        95% credible intervals: ``mean_lower``, ``mean_upper``, ``sd_lower`` and ``sd_upper``. Use
        this ``sd`` to say how much people differ, since their shrunk `part_worths` vary less than
        their tastes do. Ratings need ``shrink=True``.
        """
        posterior = self._respondents.require_posterior("population")
        attributes = self._respondents.attributes
        return population_table(posterior, np.eye(attributes.width)[:-1], attributes.index)

    @property
    def rlh(self) -> pd.Series:
        """Each respondent's root likelihood, after choices.

        It is the geometric mean of the chances that their `part_worths` give to what they chose.
        A perfect fit has 1, and equal chances among four alternatives have 0.25.
        """
        respondents = self._respondents
        rlh = respondents.require_choice_fit("rlh").rlh
        return pd.Series(with_gaps(rlh, respondents.is_fitted), respondents.people, name="rlh")

    @property
    def near_random(self) -> pd.Series:
        """True for each respondent whose choices fit no better than random clicking would.

        Their choices are at least as likely to come from clicking at random as from a member of
        the fitted population. Some careful respondents are marked too, and the summary says about
        how many. One who could not be fitted is not marked.
        """
        respondents = self._respondents
        marks = np.zeros(len(respondents.people), bool)
        marks[respondents.is_fitted] = respondents.require_choice_fit("near_random").is_near_random
        return pd.Series(marks, respondents.people, name="near_random")

    def willingness_to_pay(
        self, price: Hashable, *, reference: Mapping[str, Any] | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """Return what people would pay for each level, over its attribute's reference level.

        Parameters
        ----------
        price : str
            The attribute that the formula has as ``linear(price)``.
        reference : dict, optional
            Reference levels, as in ``{"brand": "A"}``; by default each attribute's first.
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            By ``(term, level)``, in the units of the price. The ``median`` is the premium that half
            of the population would pay, and ``lower`` and ``upper`` are its credible limits. Three
            quarters would pay the ``first_quartile``, and one quarter the ``third_quartile``; these
            are NaN if a higher price deters under three quarters of the population.

        Notes
        -----
        The mean of respondents' own ratios of utility to slope is not given. A slope near 0 makes a
        ratio explode, so that their mean does not exist. Ratings need ``shrink=True``.

        References
        ----------
        Daly, A., Hess, S. and Train, K. (2012). Assuring finite moments for willingness to pay in
        random coefficient models. *Transportation* 39, 19-31.

        Examples
        --------
        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> ratings = pd.DataFrame(np.ndindex(30, 2, 4), columns=["id", "brand", "price"])
        >>> premium = rng.normal(2, 1, 30)[ratings["id"]]  # what brand 1 is worth to each
        >>> noise = rng.normal(0, 0.5, len(ratings))
        >>> ratings["rating"] = premium * ratings["brand"] - ratings["price"] + noise
        >>> model = cm.conjoint("rating ~ brand + linear(price)", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual(shrink=True)
        >>> round(each.willingness_to_pay("price").loc[("brand", 1), "median"])
        2
        """
        respondents = self._respondents
        return willingness.willingness_to_pay(
            respondents.require_posterior("Willingness to pay"),
            respondents.attributes,
            price,
            reference=reference,
            alpha=alpha,
        )

    @property
    def response_scores(self) -> pd.DataFrame:
        """Respondents by categories; NaN for an answer that the respondent never gave."""
        return self._respondents.answers.scores().set_axis(self._respondents.people)

    def predict(self, products: Data, *, units: str = "scores") -> pd.DataFrame:
        """Return each respondent's utility for each product.

        Parameters
        ----------
        products : DataFrame
            A row for each product, and a column for each attribute.
        units : {"scores", "response"}
            Those of `part_worths`; or, on the metric scale, those of the answers.

        Returns
        -------
        DataFrame
            Respondents by products.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [20, 10]}, ["ours", "theirs"])
        >>> each.predict(products, units="response").loc["Ann"].round(2).to_dict()
        {'ours': 6.75, 'theirs': 3.75}
        """
        respondents = self._respondents
        origin, unit = respondents.line_in(units)
        coded = code_rows(respondents.attributes, products, respondents.study_columns)
        utility = origin + unit * market.utilities_of(coded, respondents.fitted_coefficients)
        return pd.DataFrame(
            with_gaps(utility, respondents.is_fitted), respondents.people, coded.index
        )

    def backwards(self, price: Hashable) -> pd.Series:
        """Mark the respondents whose utility rises with a price.

        Parameters
        ----------
        price : str
            An attribute whose levels are numbers, or have an order.

        Returns
        -------
        Series
            True or False for each fitted respondent.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> each.backwards("price").to_dict()
        {'Ann': False, 'Bob': False, 'Cy': False}
        """
        respondents = self._respondents
        marks = runs_backwards(respondents.importance, respondents.fitted_coefficients, price)
        return pd.Series(marks, respondents.people[respondents.is_fitted], name="backwards")

    def simulate(
        self,
        products: Data,
        *,
        rule: str = FIRST_CHOICE,
        weights: PerRow = None,
        exponent: float = 1.0,
        units: str = "scores",
    ) -> pd.Series:
        """Return the share of preference that each product would get against the others.

        Parameters
        ----------
        products : DataFrame
            A row for each product, and a column for each attribute.
        rule : {"first_choice", "logit", "btl"}
            Each respondent takes the best product, sharing ties; or chooses in proportion to
            ``exp(exponent * utility)``; or, after Bradley, Terry and Luce, in proportion to
            ``(utility - floor) ** exponent``, where the floor is the sum of their worst levels.
            After a choice model the default is logit.
        weights : Series or array_like, optional
            A weight for each respondent; by default those of the model.
        exponent : float
            How sharply the logit and BTL rules favour the best product.
        units : {"scores", "response"}
            The units of utility that the logit rule takes, as in `predict`.

        Returns
        -------
        Series
            Shares that sum to 1, with ``"(none)"`` if respondents could choose nothing.

        Notes
        -----
        First choice depends only on the order of the utilities. Logit depends on their unit, which
        choices fix but ratings do not: for those, calibrate `exponent` on known shares.
        BTL is free of the unit but depends on the origin, here the floor.

        After hierarchical Bayes, each respondent's chances are averaged over draws from their
        posterior. Their `part_worths` alone would exaggerate the leader's share.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [20, 10]}, ["ours", "theirs"])
        >>> each.simulate(products).round(2).to_dict()
        {'ours': 0.33, 'theirs': 0.67}
        """
        coded = self._respondents.code_market(products)
        return market.shares(self._respondents, coded, Rule(rule, weights, exponent, units))

    @keeps_warnings
    def bootstrap(
        self,
        products: Data,
        n_reps: int = 1000,
        *,
        rule: str = FIRST_CHOICE,
        weights: PerRow = None,
        exponent: float = 1.0,
        units: str = "scores",
        rng: Seed = None,
    ) -> Bootstrap:
        """Draw replicates of the shares of `simulate`, for their intervals.

        The replicates vary with who was asked, and with the doubt about each one's utilities.

        Parameters
        ----------
        products, rule, weights, exponent, units
            As in `simulate`.
        n_reps : int
            The number of replicates.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Bootstrap
            With ``shares``: see its ``conf_int()``.

        Notes
        -----
        Each replicate weights the respondents afresh, by the Bayesian bootstrap. After hierarchical
        Bayes it also takes another draw of their utilities. For respondents who were fitted alone,
        noise pulls the shares towards each other, and the replicates are corrected for that by
        simulation-extrapolation.

        With ``psu`` or ``strata``, Rao and Wu's bootstrap of the primary sampling units takes the
        place of the Bayesian one.

        References
        ----------
        Rubin, D. B. (1981). The Bayesian bootstrap. *Annals of Statistics* 9, 130-134.

        Cook, J. R. and Stefanski, L. A. (1994). Simulation-extrapolation estimation in parametric
        measurement error models. *Journal of the American Statistical Association* 89, 1314-1328.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [20, 10]}, ["ours", "theirs"])
        >>> intervals = each.bootstrap(products, n_reps=200, rng=0).shares.conf_int()
        >>> intervals.index.tolist()
        ['ours', 'theirs']
        """
        coded = self._respondents.code_market(products)
        how = Rule(rule, weights, exponent, units)
        replicates = share_intervals.bootstrap(self._respondents, coded, how, n_reps, rng)
        return Bootstrap(self.model, self.nobs, replicates)

    def sensitivity(
        self,
        products: Data,
        product: Hashable,
        attribute: Hashable,
        *,
        rule: str = FIRST_CHOICE,
        weights: PerRow = None,
        exponent: float = 1.0,
        units: str = "scores",
    ) -> pd.DataFrame:
        """Return the shares as one product takes each level of one attribute.

        Parameters
        ----------
        products : DataFrame
            The market, as in `simulate`.
        product : label
            The product that changes.
        attribute : str
            The attribute that it changes.
        rule, weights, exponent, units
            As in `simulate`.

        Returns
        -------
        DataFrame
            Levels by products.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> products = pd.DataFrame({"brand": ["A", "B"], "price": [20, 10]}, ["ours", "theirs"])
        >>> each.sensitivity(products, "ours", "price")["ours"].round(2).to_dict()
        {10: 0.67, 20: 0.33}
        """
        how = Rule(rule, weights, exponent, units)
        return market.sensitivity(self._respondents, products, product, attribute, how=how)

    def best_products(
        self,
        competitors: Data,
        *,
        allowed: pd.DataFrame | Mapping[Hashable, Iterable[Any]] | None = None,
        forbidden: Forbidden = (),
        n: int = 5,
        rule: str = FIRST_CHOICE,
        weights: PerRow = None,
        exponent: float = 1.0,
        units: str = "scores",
    ) -> pd.DataFrame:
        """Find the products that would take the largest share from the competitors.

        Parameters
        ----------
        competitors : DataFrame
            The products already in the market.
        allowed : dict or DataFrame, optional
            The levels allowed for some attributes, or a row for each candidate. By default every
            combination is tried, but for dummies that contradict each other.
        forbidden : dict or list of dict, optional
            Combinations that no product may have, as in `make_design`:
            ``{"brand": "A", "price": [10, 15]}`` rules out brand A at either price.
        n : int
            How many products to return.
        rule, weights, exponent, units
            As in `simulate`.

        Returns
        -------
        DataFrame
            The products, best first, each with the ``share`` it would get if it alone were added.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> competitors = pd.DataFrame({"brand": ["B"], "price": [10]})
        >>> best = each.best_products(competitors, allowed={"price": [20]}, n=1)
        >>> best.round(2).to_dict("records")
        [{'brand': 'A', 'price': 20, 'share': 0.33}]
        """
        check_count("n", n)
        respondents = self._respondents
        candidates = candidate_products(
            respondents.importance, respondents.shown_values, allowed=allowed, forbidden=forbidden
        )
        shares = market.entry_shares(
            respondents,
            respondents.attributes.code(candidates),
            respondents.code_market(competitors),
            Rule(rule, weights, exponent, units),
        )
        share_column = pd.Series(shares, name="share")
        with_shares = pd.concat([candidates.reset_index(drop=True), share_column], axis=1)
        best = np.argsort(-shares, kind="stable")[:n]
        if not isinstance(allowed, pd.DataFrame):  # the user vouches for their own list
            winners = candidates.iloc[best]
            warn_of_untested_pairs(respondents.importance, respondents.level_codes, winners)
        ranks = pd.RangeIndex(1, len(best) + 1, name="rank")
        return with_shares.iloc[best].set_axis(ranks)

    @keeps_warnings
    def segment(self, n_segments: int, *, rng: Seed = None) -> Segments:
        """Cluster the respondents by their part-worths, with the best of 20 runs of k-means.

        Parameters
        ----------
        n_segments : int
            The number of segments.
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Segments
            Their members and mean part-worths, and a test of whether there are groups at all.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> segments = each.segment(2, rng=0)
        >>> segments.labels.tolist()
        [1, 1, 2]
        >>> segments.part_worths["brand", "A"].round(2).tolist()
        [0.65, -0.79]
        """
        labels = cluster(self._respondents.comparable.points, n_segments, rng)
        if n_segments > 1:  # a single segment is not tested
            warn_of_test_for_groups(self._respondents.sampling)
        return Segments(self.model, self.nobs, self._respondents, labels)

    @keeps_warnings
    def holdout(self, data: Data, *, groups: PerRow = None) -> Holdout:
        """Check the utilities against answers that were left out of the fit.

        Parameters
        ----------
        data : DataFrame
            Hold-out rows, with the columns of the fitted data.
        groups : str or array_like, optional
            The respondent of each row; by default the column that the model used.

        Returns
        -------
        Holdout
            The hit rate, correlation and error, beside those of the pooled fit.

        Examples
        --------
        >>> import cormodels as cm
        >>> import pandas as pd
        >>> ratings = pd.DataFrame({
        ...     "id": ["Ann"] * 4 + ["Bob"] * 4 + ["Cy"] * 4,
        ...     "brand": ["A", "A", "B", "B"] * 3,
        ...     "price": [10, 20] * 6,
        ...     "rating": [9, 7, 4, 1, 8, 4, 6, 3, 5, 1, 9, 6],
        ... })
        >>> model = cm.conjoint("rating ~ brand + price", ratings, groups="id")
        >>> each = model.fit(scale="metric").individual()
        >>> later = pd.DataFrame({
        ...     "id": ["Ann", "Ann", "Bob", "Bob", "Cy", "Cy"],
        ...     "brand": ["A", "B"] * 3,
        ...     "price": [20, 10] * 3,
        ...     "rating": [7, 3, 4, 6, 2, 9],
        ... })
        >>> check = each.holdout(later)
        >>> print(f"{check.hit_rate:.0%}, and {check.pooled['hit_rate']:.0%} by the pooled fit")
        100%, and 67% by the pooled fit
        """
        predictions = predict_answers(self._respondents, as_frame(data), groups)
        return Holdout(self.model, self._respondents, predictions)

    def plot(
        self,
        *,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the mean part-worths, with the range of the middle 80% of respondents.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        respondents = self._respondents
        own_title = "Mean part-worths, and the middle 80% of respondents"
        attributes = respondents.attributes
        by_term = attributes.at_levels(respondents.fitted_coefficients.T)
        part_worths = np.vstack(by_term).T  # respondents by levels
        means = display.spread(respondents, part_worths, attributes.tested_index)[["mean"]]
        middle = np.quantile(part_worths, [0.1, 0.9], axis=0).T
        return drawing.dots(
            means,
            title=own_title,
            x_title="Utility (higher is preferred)",
            ax=ax,
            intervals=middle,
            look=look,
        )

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._respondents, alpha)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("A long line marks a level on which respondents disagree.", self.plot)]
