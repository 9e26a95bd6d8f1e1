"""The respondents' own utilities, and the market that they make."""

from collections.abc import Hashable, Iterable, Mapping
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
from .holdout import Holdout, held_out
from .market import Rule
from .segments import Segments, cluster
from .tastes import Tastes


class IndividualResults(Results):
    """Every respondent's own fit, from `ConjointResults.individual`.

    Each respondent's scored answers have mean 0 and variance 1, so their part-worths can be
    compared. A respondent who could not be fitted is NaN throughout, and is left out of every
    average, share and segment.

    Attributes
    ----------
    model, nobs, scale
    part_worths : DataFrame
        Respondents by ``(term, level)``.
    importance : DataFrame
        Respondents by terms.
    rsquared : Series
    status : Series
        Fitted: ``"ok"``, ``"perfect by construction"`` (too few profiles for the freedom of the
        scale), ``"perfect order"`` (an ordinal fit that is perfect, and so not unique) or
        ``"not converged"``. Not fitted: ``"no answers"``, ``"constant answers"``,
        ``"design too small"`` (their profiles cannot identify the model) or ``"no association"``.
    weights : Series
        Each respondent's mean row weight.
    """

    def __init__(self, model: object, nobs: int, tastes: Tastes) -> None:
        self.model, self.nobs, self.scale, self._tastes = model, nobs, tastes.scale, tastes
        design, people = tastes.design, tastes.people
        terms = pd.Index(design.names, name="term")
        self.part_worths = pd.DataFrame(tastes.part_worths, people, design.index, copy=True)
        self.importance = pd.DataFrame(design.importance(tastes.part_worths), people, terms)
        self.rsquared = pd.Series(tastes.rsquared, people, name="rsquared", copy=True)
        self.status = tastes.status.copy()
        self.weights = pd.Series(tastes.weights, people, name="weight", copy=True)

    @property
    def response_scores(self) -> pd.DataFrame:
        """Respondents by categories; NaN for an answer that the respondent never gave."""
        return self._tastes.answers.scores().set_axis(self._tastes.people)

    def predict(self, products: Data) -> pd.DataFrame:
        """Return each respondent's utility for each product.

        Parameters
        ----------
        products : DataFrame
            A row for each product, and a column for each attribute.

        Returns
        -------
        DataFrame
            Respondents by products.
        """
        tastes, (levels, names) = self._tastes, self._tastes.attributes.code(products)
        utility = pd.DataFrame(tastes.utility(levels), tastes.people[tastes.fitted], names)
        return utility.reindex(tastes.people)

    def simulate(
        self,
        products: Data,
        *,
        rule: str = "first_choice",
        weights: PerRow = None,
        exponent: float = 1.0,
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
        weights : Series or array_like, optional
            A weight for each respondent; by default those of the model.
        exponent : float
            How sharply the logit and BTL rules favour the best product.

        Returns
        -------
        Series
            Shares that sum to 1.

        Notes
        -----
        First choice depends only on the order of the utilities. Logit depends on their unit, here
        one standard deviation of the respondent's scored answers, so calibrate `exponent` on known
        shares. BTL is free of the unit but depends on the origin, here the floor.
        """
        return market.shares(self._tastes, products, Rule(rule, weights, exponent))

    def bootstrap(
        self,
        products: Data,
        n_reps: int = 1000,
        *,
        rule: str = "first_choice",
        weights: PerRow = None,
        exponent: float = 1.0,
        rng: Seed = None,
    ) -> Bootstrap:
        """Resample the respondents, for intervals round the shares of `simulate`.

        Parameters
        ----------
        products, rule, weights, exponent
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
        drawn = market.bootstrap(self._tastes, products, Rule(rule, weights, exponent), n_reps, rng)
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
            The ``rule``, ``weights`` and ``exponent`` of `simulate`.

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
        rule: str = "first_choice",
        weights: PerRow = None,
        exponent: float = 1.0,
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
        rule, weights, exponent
            As in `simulate`.

        Returns
        -------
        DataFrame
            The products, best first, each with the ``share`` it would get if it alone were added.
        """
        check_count("n", n)
        every = self._tastes.attributes.combinations
        candidates = allowed if isinstance(allowed, pd.DataFrame) else every(allowed or {})
        shares = market.entry_shares(
            self._tastes, candidates, competitors, Rule(rule, weights, exponent)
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
        means = display.spread(tastes, tastes.known, tastes.design.index)[["mean"]]
        middle = np.quantile(tastes.known, [0.1, 0.9], axis=0).T
        return drawing.dots(means, title, "Utility (higher is preferred)", ax, middle)

    def _document(self, alpha: float = 0.05) -> Document:
        return display.document(self._tastes)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("A long line marks a level on which respondents disagree.", self.plot)]
