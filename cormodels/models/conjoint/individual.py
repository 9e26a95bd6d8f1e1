"""The respondents' own utilities, and the market that they make."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...common.bootstrap import Bootstrap, Replicates, replicate
from ...common.results import Results
from ...messages import (
    ConvergenceWarning,
    DesignWarning,
    check_count,
    listing,
    plural,
    show,
    suggest,
    warn,
)
from ...report import Document, Drawing
from ...tables.coding import code_new
from ...tables.limits import MAX_CELLS
from ...tables.sample import aligned, as_weights
from ...tables.source import as_frame
from . import market
from .display import individual_document
from .holdout import Holdout
from .respondents import FITTED, Fits, fit_each, weighted_mean
from .segments import Segments

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .results import ConjointResults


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

    nobs: int
    part_worths: pd.DataFrame
    importance: pd.DataFrame
    status: pd.Series
    weights: pd.Series
    _fits: Fits
    _fitted: Array
    _utilities: Array

    def __init__(self, pooled: ConjointResults) -> None:
        self.model, self.nobs, self.scale = pooled.model, pooled.nobs, pooled.scale
        self._pooled, self._fits = pooled, fit_each(pooled)
        design, rows = self.model._design, self.model._rows
        assert rows.groups is not None and rows.group_levels is not None
        people = rows.group_levels.labels.rename(rows.group_levels.name)
        self.part_worths = pd.DataFrame(self._fits.part_worths, people, design.index, copy=True)
        self.importance = pd.DataFrame(
            design.importance(self._fits.part_worths), people, pooled.importance.index
        )
        self.rsquared = pd.Series(self._fits.rsquared, people, name="rsquared")
        self.status = pd.Series(self._fits.status, people, name="status")
        totals, counts = (np.bincount(rows.groups, w, len(people)) for w in (rows.weights, None))
        self.weights = pd.Series(totals / counts.clip(1), people, name="weight")
        self._fitted = np.isin(self._fits.status, FITTED)
        self._utilities = self._fits.part_worths[self._fitted]
        self._notes = self._warnings()

    def _warnings(self) -> list[str]:
        counts, notes = self.status.value_counts(), []
        if failed := ", ".join(
            f"{n:,} with {why}" for why, n in counts.items() if why not in FITTED
        ):
            failed = failed.replace("with design", "with a design")
            if not self._fitted.any():
                raise ValueError(
                    f"No respondent could be fitted alone: {failed}. Each needs every level, in at "
                    f"least {self._pooled.df_model + 1} profiles. Simplify the model, or use the "
                    "pooled fit."
                )
            total = plural(len(self.status), "respondent")
            notes.append(warn(f"Of {total}, these are left out: {failed}. See .status."))
        if perfect := counts.get("perfect by construction", 0):
            mend = (
                'Use scale="metric", or more profiles.'
                if self.scale == "nominal"
                else "Use more profiles."
            )
            message = (
                f"The fit is perfect by construction for {plural(perfect, 'respondent')}: they "
                f"rated too few profiles for {self.scale} scoring, so their R-squared says "
                f"nothing. {mend}"
            )
            notes.append(warn(message, DesignWarning))
        if exact := counts.get("perfect order", 0):
            message = (
                f"The order of the answers is fitted perfectly for {plural(exact, 'respondent')}, "
                "so "
                'other part-worths would fit them as well. scale="metric" gives unique ones.'
            )
            notes.append(warn(message, DesignWarning))
        if slow := counts.get("not converged", 0):
            notes.append(
                warn(
                    f"The scores of {plural(slow, 'respondent')} had not converged.",
                    ConvergenceWarning,
                )
            )
        return notes

    @property
    def response_scores(self) -> pd.DataFrame:
        """Respondents by categories; NaN for an answer that the respondent never gave."""
        labels, used = self.model._response.labels, self._fits.categories >= 0
        if len(labels) * len(used) > MAX_CELLS:
            raise ValueError(
                "The response has too many different values to tabulate by respondent."
            )
        scores = np.full((len(used), len(labels)), np.nan)
        scores[np.nonzero(used)[0], self._fits.categories[used]] = self._fits.scores[used]
        return pd.DataFrame(scores, self.status.index, labels)

    def _weights(self, weights: Any = None) -> Array:
        """Return the weights of the fitted respondents, summing to 1."""
        given = self.weights if weights is None else weights
        people = self.status.index
        if isinstance(given, pd.Series | dict):
            values = as_weights(aligned(given, people[self._fitted], "weights"))
        else:
            values = as_weights(aligned(given, people, "weights"))[self._fitted]
        if not values.any():
            raise ValueError("Every fitted respondent has weight 0. Give some of them weight.")
        return values / values.sum()

    def _levels(self, products: Any) -> tuple[Array, pd.Index]:
        """Return the position of each product's level in each term, and the products' names."""
        design = self.model._design
        codes, index = code_new(self.model._plan.terms, design.terms, products)
        if not len(index):
            raise ValueError("There are no products. Give a row for each.")
        for name, own in zip(design.names, codes, strict=True):
            if own.min() < 0:
                raise ValueError(
                    f"{show(name)} is missing for {listing(index[own < 0])}. Fill it in."
                )
        return np.column_stack(codes) + [span.start for span in design.spans], index

    def _utility(self, levels: Array) -> Array:
        return np.sum([self._utilities[:, column] for column in levels.T], axis=0)

    def predict(self, products: Any) -> pd.DataFrame:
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
        levels, names = self._levels(products)
        people = self.status.index
        return pd.DataFrame(self._utility(levels), people[self._fitted], names).reindex(people)

    def _choices(self, utility: Array, rule: str, exponent: float) -> Array:
        self.model._response.require_best("Shares")
        floor = market.lowest_utility(self.model._design, self._utilities)
        return market.choice_probabilities(
            utility, floor.reshape(-1, *[1] * (utility.ndim - 1)), rule, exponent
        )

    def simulate(
        self,
        products: Any,
        *,
        rule: str = "first_choice",
        weights: Any = None,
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
        levels, names = self._levels(products)
        chances = self._choices(self._utility(levels), rule, exponent)
        return pd.Series(weighted_mean(chances, self._weights(weights)), names, name="share")

    def bootstrap(
        self,
        products: Any,
        n_reps: int = 1000,
        *,
        rule: str = "first_choice",
        weights: Any = None,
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
        levels, names = self._levels(products)
        chances, w = self._choices(self._utility(levels), rule, exponent), self._weights(weights)
        shares = pd.Series(weighted_mean(chances, w), names, name="share")
        chances, w = chances[w > 0], w[w > 0]

        def draw(count: int, generator: np.random.Generator) -> list[Array]:
            drawn = w * generator.multinomial(len(w), np.full(len(w), 1 / len(w)), count)
            return [drawn @ chances / drawn.sum(axis=1, keepdims=True)]

        (values,) = replicate(n_reps, rng, len(w), draw)
        notes = [f"Shares follow the {show(rule)} rule.", *self._notes]
        return Bootstrap(self, {"shares": Replicates(shares, values)}, "respondents", notes)

    def sensitivity(
        self, products: Any, product: Hashable, attribute: Hashable, **options: Any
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
        products, levels = as_frame(products).astype(object), market.attribute_levels(self.model)
        for what, name, known in (
            ("product", product, list(products.index)),
            ("attribute", attribute, list(levels)),
        ):
            if known.count(name) != 1:
                raise ValueError(
                    f"There is no single {what} called {show(name)}. {suggest(name, known)}"
                )
        variants = products.loc[[product] * len(levels[attribute])].reset_index(drop=True)
        variants[attribute] = levels[attribute]
        shares = {}
        for level in market.without_empty_cells(self.model, variants)[attribute]:
            products.loc[product, attribute] = level
            shares[level] = self.simulate(products.infer_objects(), **options)
        return pd.DataFrame(shares).T.rename_axis(attribute)

    def best_products(
        self,
        competitors: Any,
        *,
        allowed: pd.DataFrame | Mapping[Hashable, Iterable[Any]] | None = None,
        n: int = 5,
        rule: str = "first_choice",
        weights: Any = None,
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
        candidates = (
            allowed
            if isinstance(allowed, pd.DataFrame)
            else market.combinations(self.model, allowed or {})
        )
        levels, w = self._levels(candidates)[0], self._weights(weights)
        rivals = self._utility(self._levels(competitors)[0])[:, None]
        shares = []
        for batch in np.array_split(
            levels, min(1 + len(levels) * rivals.size // 2_000_000, len(levels))
        ):
            own = self._utility(batch)[:, :, None]
            markets = np.concatenate([own, rivals.repeat(len(batch), axis=1)], axis=2)
            shares.append(weighted_mean(self._choices(markets, rule, exponent)[:, :, 0], w))
        ranked = pd.concat(
            [candidates.reset_index(drop=True), pd.Series(np.concatenate(shares), name="share")],
            axis=1,
        )
        best = np.argsort(-np.concatenate(shares), kind="stable")[:n]
        return ranked.iloc[best].set_axis(pd.RangeIndex(1, len(best) + 1, name="rank"))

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
        """
        return Segments(self, n_segments, rng)

    def holdout(self, data: Any, *, groups: Any = None) -> Holdout:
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
        """
        return Holdout(self, as_frame(data), groups)

    def _spread(self, values: Array, index: pd.Index) -> pd.DataFrame:
        w = self._weights()
        mean = weighted_mean(values, w)
        return pd.DataFrame(
            {"mean": mean, "std dev": np.sqrt(weighted_mean((values - mean) ** 2, w))}, index
        )

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw the mean part-worths, with the range of the middle 80% of respondents.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        Figure
        """
        from ...report import charts

        means = self._spread(self._utilities, self.part_worths.columns)[["mean"]]
        middle = np.quantile(self._utilities, [0.1, 0.9], axis=0).T
        return charts.dots(
            means,
            "Mean part-worths, and the middle 80% of respondents",
            "Utility (higher is preferred)",
            ax,
            middle,
        )

    def _document(self) -> Document:
        return individual_document(self)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("A long line marks a level on which respondents disagree.", self.plot)]
