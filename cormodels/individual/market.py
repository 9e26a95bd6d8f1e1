"""The simulator: from respondents' utilities to products' shares."""

from collections.abc import Container, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Data, PerRow
from ..formula import Factor, factors_of
from ..limits import MOST_NUMBERS, check_size
from ..partworths.profiles import Profiles
from ..phrasing import listing, show, suggest
from ..validation import Default, check_option
from .possible import possible_products
from .products import levels_by_column
from .utilities import RespondentTastes

TIE = 1e-9  # utilities that are closer than this are equal
NONE = "(none)"
FIRST_CHOICE = Default("first_choice")
_BATCH_CELLS = 1_000_000
_LOG_OF_NOTHING = -1e4  # finite, so that products which are all at the floor share equally


class Rule(NamedTuple):
    """How respondents choose, and how much each of them counts."""

    rule: str = FIRST_CHOICE
    weights: PerRow = None
    exponent: float = 1.0
    units: str = "scores"


def rule_for(respondents: RespondentTastes, rule: str) -> str:
    """Return the rule to use. Choices were fitted by the logit, so that is their default."""
    if isinstance(rule, Default) and respondents.scale == "logit":
        return "logit"
    return str(rule)


def choice_probabilities(appeal: Array, rule: str) -> Array:
    """Return the chance of choosing each product, from their appeal along the last axis."""
    if rule != "first_choice":
        return scipy.special.softmax(appeal, axis=-1)
    is_best = appeal >= appeal.max(axis=-1, keepdims=True) - TIE
    return is_best / is_best.sum(axis=-1, keepdims=True)


class Voters:
    """Draws of every fitted respondent's coefficients, who choose by one rule.

    Their arrays are draws by respondents by products.
    """

    def __init__(self, respondents: RespondentTastes, coefficients: Array, how: Rule) -> None:
        respondents.require_direction("Shares")
        self.rule = rule_for(respondents, how.rule)
        check_option("rule", self.rule, ("first_choice", "logit", "btl"))
        if not 0 < how.exponent < np.inf:
            raise ValueError(f"exponent must be a positive number, not {how.exponent}.")
        self._exponent = how.exponent
        self._has_none = respondents.has_none
        self.coefficients = coefficients * np.abs(respondents.line_in(how.units).unit)
        self._floor = self._lowest_utility(respondents) if self.rule == "btl" else np.zeros(1)

    def _lowest_utility(self, respondents: RespondentTastes) -> Array:
        n_draws, n_respondents, width = self.coefficients.shape
        floor = respondents.attributes.lowest_utility(self.coefficients.reshape(-1, width).T)
        if self._has_none:
            floor = floor.clip(max=0)
        return floor.reshape(n_draws, n_respondents, 1)

    def appeal(self, products: Profiles) -> Array:
        """Return the log of what the rule makes chances proportional to.

        Under first choice, where only the order counts, that is the utility itself.
        """
        utility = utilities_of(products, self.coefficients)
        if self._has_none:
            utility = np.pad(utility, [(0, 0), (0, 0), (0, 1)])  # its utility is 0
        return self.appeal_of(utility)

    def appeal_of(self, utility: Array, draws: int | slice = slice(None)) -> Array:
        """Return the `appeal` of utilities, which may be those of only some of the draws."""
        if self.rule == "first_choice":
            return utility
        if self.rule == "logit":
            return self._exponent * utility
        above_floor = utility - self._floor[draws]
        logs = self._exponent * np.log(above_floor.clip(min=TIE))
        return np.where(above_floor > TIE, logs, _LOG_OF_NOTHING * max(self._exponent, 1))

    def chances(self, products: Profiles) -> Array:
        """Return the chance of choosing each product and, last, of choosing any "none"."""
        return choice_probabilities(self.appeal(products), self.rule)


def utilities_of(products: Profiles, coefficients: Array) -> Array:
    """Return the products' utilities in place of the coefficients, which lie on the last axis."""
    *others, width = coefficients.shape
    check_size(
        "The respondents' utilities would hold",
        len(products.index) * int(np.prod(others)),
        "numbers",
        most=MOST_NUMBERS // 5,
        mend="Take fewer products at a time.",
    )
    columns = products.matrix(width).toarray()
    return (coefficients.reshape(-1, width) @ columns.T).reshape(*others, -1)


def with_none(names: pd.Index, has_none: bool) -> pd.Index:
    """Add the name of choosing nothing, if that can be chosen."""
    if not has_none:
        return names
    return pd.Index([*names, NONE], dtype=object, name=names.name, tupleize_cols=False)


def shares(respondents: RespondentTastes, products: Profiles, how: Rule) -> pd.Series:
    """Average the respondents' chances of choosing each product."""
    every_draw = respondents.voters
    n_batches = _n_batches(every_draw[..., 0].size * len(products.index), len(every_draw))
    summed_chances = sum(
        Voters(respondents, draws, how).chances(products).sum(axis=0)
        for draws in np.array_split(every_draw, n_batches)
    )
    values = respondents.mass(how.weights) @ summed_chances / len(every_draw)
    return pd.Series(values, with_none(products.index, respondents.has_none), name="share")


def _n_batches(n_cells: int, most: int) -> int:
    return min(1 + n_cells // _BATCH_CELLS, most)


def sensitivity(
    respondents: RespondentTastes,
    products: Data,
    product: Hashable,
    attribute: Hashable,
    *,
    how: Rule,
) -> pd.DataFrame:
    """Return the shares as one product takes each level of one attribute."""
    attributes = respondents.attributes
    market = respondents.market_of(products).astype(object)
    levels = levels_by_column(attributes, respondents.shown_values)
    _check_named("product", product, list(market.index))
    _check_has_levels(attribute, levels, factors_of(attributes.terms))
    _check_named("attribute", attribute, list(levels))

    variants = market.loc[[product] * len(levels[attribute])].reset_index(drop=True)
    variants[attribute] = levels[attribute]
    by_level = {}
    for level in possible_products(respondents.importance, variants)[attribute]:
        market.loc[product, attribute] = level
        by_level[level] = shares(respondents, attributes.code(market.infer_objects()), how)
    return pd.DataFrame(by_level).T.rename_axis(attribute)


def _check_has_levels(column: Hashable, listed: Container[Hashable], factors: list[Factor]) -> None:
    """Refuse a column that the formula uses only together with others, as in ``price / size``."""
    using_it = [factor.name for factor in factors if column in factor.columns]
    if using_it and column not in listed:
        raise ValueError(
            f"The model has {show(column)} only in {listing(using_it)}, so it does not know its "
            "levels. Call simulate with each value that you want to try."
        )


def _check_named(what: str, name: Hashable, known: list[Hashable]) -> None:
    if known.count(name) > 1:
        raise ValueError(
            f"There is no single {what} called {show(name)}, since several have that name. Give "
            "each its own name."
        )
    if name not in known:
        raise ValueError(f"There is no {what} called {show(name)}. {suggest(name, known)}")
