"""The respondents' own utilities, and the market that they make."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Data, PerRow, Seed
from ..common.bootstrap import Bootstrap
from ..common.results import Results
from ..messages import check_count
from ..report import Axes, Document, Drawing, Figure, drawing
from ..tables.source import as_frame
from . import display, market
from .backwards import backwards
from .holdout import Holdout, held_out
from .market import FIRST_CHOICE, Rule
from .products import combinations
from .segments import Segments, cluster
from .utilities import IndividualUtilities


class IndividualResults(Results):
    """Every respondent's own fit, from the ``individual()`` of conjoint or choice results.

    Fitted alone, each respondent's scored answers have mean 0 and variance 1, so their part-worths
    can be compared. Shrunk ones are in the units of the pooled fit. A respondent who could not be
    fitted is NaN throughout, and is left out of every average, share and segment.

    Attributes
    ----------
    model, nobs, scale
    part_worths : DataFrame
        Respondents by ``(term, level)``.
    importance : DataFrame
        Respondents by terms.
    rsquared : Series
        For choices, McFadden's.
    status : Series
        Fitted: ``"ok"``, ``"perfect by construction"`` (too few profiles for the freedom of the
        scale), ``"perfect order"`` (an ordinal fit that is perfect, and so not unique) or
        ``"not converged"``. Not fitted: ``"no answers"``, ``"constant answers"``,
        ``"design too small"`` (their profiles cannot identify the model) or ``"no association"``.
    weights : Series
        Each respondent's mean row weight.
    """

    def __init__(self, model: object, nobs: int, tastes: IndividualUtilities) -> None:
        self.model, self.nobs, self.scale, self._tastes = model, nobs, tastes.scale, tastes
        attributes, people = tastes.attributes, tastes.people
        terms = pd.Index(attributes.names, name="term")
        self.part_worths = pd.DataFrame(
            tastes.coefficients[:, :-1], people, attributes.index, copy=True
        )
        self.importance = pd.DataFrame(tastes.importance, people, terms, copy=True)
        self.rsquared = pd.Series(tastes.rsquared, people, name="rsquared", copy=True)
        self.status = tastes.status.copy()
        self.weights = pd.Series(tastes.weights, people, name="weight", copy=True)

    @property
    def response_scores(self) -> pd.DataFrame:
        """Respondents by categories; NaN for an answer that the respondent never gave."""
        return self._tastes.answers.scores().set_axis(self._tastes.people)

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
        """
        tastes, (origin, unit) = self._tastes, self._tastes.line_in(units)
        utility, names = market.utilities(tastes, products, tastes.known)
        return pd.DataFrame(origin + unit * utility, tastes.people[tastes.fitted], names).reindex(
            tastes.people
        )

    def backwards(self, price: Hashable) -> pd.Series:
        """Mark the respondents whose utility rises with a price.

        Parameters
        ----------
        price : str
            A term whose levels are numbers, or have an order.

        Returns
        -------
        Series
            True or False for each fitted respondent.
        """
        tastes = self._tastes
        return pd.Series(backwards(tastes, price), tastes.people[tastes.fitted], name="backwards")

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

        Shrunk utilities are uncertain, so each respondent's chances are averaged over fixed draws
        from their posterior.
        """
        return market.shares(self._tastes, products, Rule(rule, weights, exponent, units))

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
        """Resample the respondents, for intervals round the shares of `simulate`.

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
        """
        drawn = market.bootstrap(
            self._tastes, products, Rule(rule, weights, exponent, units), n_reps, rng
        )
        return Bootstrap(self.model, self.nobs, drawn)

    def sensitivity(
        self, products: Data, product: Hashable, attribute: Hashable, **options: Any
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
        **options
            The ``rule``, ``weights``, ``exponent`` and ``units`` of `simulate`.

        Returns
        -------
        DataFrame
            Levels by products.
        """
        return market.sensitivity(self._tastes, products, product, attribute, Rule(**options))

    def best_products(
        self,
        competitors: Data,
        *,
        allowed: pd.DataFrame | Mapping[Hashable, Iterable[Any]] | None = None,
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
            combination is tried.
        n : int
            How many products to return.
        rule, weights, exponent, units
            As in `simulate`.

        Returns
        -------
        DataFrame
            The products, best first, each with the ``share`` it would get if it alone were added.
        """
        check_count("n", n)
        every = partial(combinations, self._tastes.attributes)
        candidates = allowed if isinstance(allowed, pd.DataFrame) else every(allowed or {})
        shares = market.entry_shares(
            self._tastes, candidates, competitors, Rule(rule, weights, exponent, units)
        )
        ranked = pd.concat(
            [candidates.reset_index(drop=True), pd.Series(shares, name="share")], axis=1
        )
        best = np.argsort(-shares, kind="stable")[:n]
        return ranked.iloc[best].set_axis(pd.RangeIndex(1, len(best) + 1, name="rank"))

    def segment(self, n_segments: int, *, rng: Seed = None) -> Segments:
        """Cluster the respondents by their part-worths, with the best of 20 runs of k-means.

        Parameters
        ----------
        n_segments : int
            The number of segments.
        rng : int or numpy.random.Generator, optional
            The source of randomness.
        """
        return Segments(self.model, self.nobs, self._tastes, cluster(self._tastes, n_segments, rng))

    def holdout(self, data: Data, *, groups: PerRow = None) -> Holdout:
        """Check the utilities against answers that were left out of the fit.

        Parameters
        ----------
        data : DataFrame
            Hold-out rows, with the columns of the fitted data.
        groups : str or array_like, optional
            The respondent of each row; by default the column that the model used.
        """
        return Holdout(self.model, self._tastes, held_out(self._tastes, as_frame(data), groups))

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw the mean part-worths, with the range of the middle 80% of respondents.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        """
        tastes, title = self._tastes, "Mean part-worths, and the middle 80% of respondents"
        levels = np.vstack(tastes.attributes.at_levels(tastes.known.T)).T
        means = display.spread(tastes, levels, tastes.attributes.tested_index)[["mean"]]
        middle = np.quantile(levels, [0.1, 0.9], axis=0).T
        return drawing.dots(means, title, "Utility (higher is preferred)", ax, middle)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._tastes)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("A long line marks a level on which respondents disagree.", self.plot)]
