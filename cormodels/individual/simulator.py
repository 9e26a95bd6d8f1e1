"""The public methods that need only the respondents' utilities, whether fitted or loaded."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Data, PerRow
from ..partworths.forbidden import Forbidden
from ..report import Axes, Figure, Look, drawing
from ..validation import check_count
from . import display, market, willingness
from .backwards import runs_backwards
from .entry import Contest
from .market import FIRST_CHOICE, Rule
from .offers import code_rows
from .possible import warn_of_untested_pairs
from .products import candidate_products
from .search import best_entrants
from .utilities import RespondentTastes, with_gaps


class MarketSimulator:
    """The respondents' part-worths, and the markets that they would make."""

    def __init__(self, respondents: RespondentTastes) -> None:
        self.scale = respondents.scale
        self._respondents = respondents

        people = respondents.people
        self.part_worths = pd.DataFrame(
            respondents.coefficients[:, :-1], people, respondents.attributes.index, copy=True
        )
        self.status = respondents.status.copy()
        self.weights = pd.Series(respondents.weights, people, name="weight", copy=True)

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
                "none_utility needs a choice model in which people could choose nothing. If they "
                "could, mark those rows with none= in the call of choice, and fit again."
            )
        # "None" lies as far below a product as the intercept is above 0.
        return pd.Series(-respondents.coefficients[:, -1], respondents.people, name=market.NONE)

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
            respondents.population("Willingness to pay"),
            respondents.attributes,
            price,
            reference=reference,
            alpha=alpha,
        )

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
            A row for each product, and a column for each attribute. The index labels the shares.
            To label them by a column, pass ``products.set_index("product")``.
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
            combination counts, but for dummies that contradict each other.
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

        Notes
        -----
        The search is exact, by branch and bound. It passes over a family of candidates only if
        they would fall short even with each respondent's favourite levels of the attributes in
        which they differ. It takes longest where respondents have no tastes in common.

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
        coded = respondents.attributes.code(candidates)
        how = Rule(rule, weights, exponent, units)
        rivals = respondents.code_market(competitors, shows_labels=False)
        contest = Contest(respondents, rivals, how)
        best, shares = best_entrants(contest, coded, n)
        winners = candidates.iloc[best]
        if not isinstance(allowed, pd.DataFrame):  # the user vouches for their own list
            warn_of_untested_pairs(respondents.importance, respondents.level_codes, winners)
        ranks = pd.RangeIndex(1, len(best) + 1, name="rank")
        share_column = pd.Series(shares, ranks, name="share")
        return pd.concat([winners.set_axis(ranks), share_column], axis=1)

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
        respondents = self._respondents
        attributes = respondents.attributes
        by_term = attributes.at_levels(respondents.fitted_coefficients.T)
        part_worths = np.vstack(by_term).T  # respondents by levels
        means = display.spread(respondents, part_worths, attributes.tested_index)[["mean"]]
        middle = np.quantile(part_worths, [0.1, 0.9], axis=0).T
        return drawing.dots(
            means,
            title="Mean part-worths, and the middle 80% of respondents",
            x_title="Utility (higher is preferred)",
            ax=ax,
            intervals=middle,
            look=Look(title=title, legend=legend, fontsize=fontsize),
        )
