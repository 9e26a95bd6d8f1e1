"""The simulator: from respondents' utilities to products' shares."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Data, PerRow, Seed
from ..common.replicates import Draws, Resampled, replicate
from ..messages import MOST_NUMBERS, Default, check_option, check_size, show, suggest
from ..tables.source import as_frame
from .products import plain_levels, without_empty_cells
from .utilities import IndividualUtilities

TIE = 1e-9
NONE = "(none)"
FIRST_CHOICE = Default("first_choice")
_CAVEAT = "They leave out the error in each respondent's own utilities"
_OWN_ERROR = (
    "The intervals show how the shares would vary with other respondents. They leave out the error "
    "in each respondent's own utilities, which pulls shares towards each other: with few profiles "
    "a clear leader's true share lies above its interval."
)
_SHRUNK_CAVEAT = "They take the population of tastes as known"
_SHRUNK_ERROR = (
    "The intervals show how the shares would vary with other respondents. They leave out the error "
    "in the population that each one borrows from, so with few answers each they are too narrow."
)


class Rule(NamedTuple):
    """How respondents choose, and how much each of them counts."""

    rule: str = FIRST_CHOICE
    weights: PerRow = None
    exponent: float = 1.0
    units: str = "scores"


def choice_probabilities(utility: Array, floor: Array, rule: str, exponent: float) -> Array:
    """Return each respondent's chance of choosing each product; products are on the last axis."""
    check_option("rule", rule, ("first_choice", "logit", "btl"))
    if not 0 < exponent < np.inf:
        raise ValueError(f"exponent must be a positive number, not {exponent}.")
    top = utility.max(axis=-1, keepdims=True)
    if rule == "first_choice":
        strength = 1.0 * (utility >= top - TIE)
    elif rule == "logit":
        strength = np.exp(exponent * (utility - top))
    else:
        above, highest = np.where(utility - floor > TIE, utility - floor, 0), top - floor
        strength = np.where(highest > TIE, above / np.maximum(highest, TIE), 1) ** exponent
    return strength / strength.sum(axis=-1, keepdims=True)


def _chances(tastes: IndividualUtilities, utility: Array, how: Rule) -> Array:
    """Return each one's chances of products, and last of any "none", from the voters' scores."""
    tastes.require_direction("Shares")
    n_people, rule = len(tastes.known), rule_for(tastes, how.rule)
    floor, unit = tastes.attributes.lowest(tastes.voters.T), np.abs(tastes.line_in(how.units).unit)
    unit = np.repeat(unit, len(utility) // n_people if np.ndim(unit) else 1)
    if tastes.has_none:
        utility, floor = np.insert(utility, utility.shape[-1], 0, axis=-1), floor.clip(None, 0)
    floor, unit = (np.reshape(own, (-1, *[1] * (utility.ndim - 1))) for own in (floor, unit))
    chances = choice_probabilities(utility * unit, floor * unit, rule, how.exponent)
    return chances.reshape(n_people, -1, *chances.shape[1:]).mean(axis=1)


def rule_for(tastes: IndividualUtilities, rule: str) -> str:
    """Return the rule to use. Choices were fitted by the logit, so that is their default."""
    return "logit" if isinstance(rule, Default) and tastes.scale == "logit" else str(rule)


def utilities(
    tastes: IndividualUtilities, products: Data, coefficients: Array
) -> tuple[Array, pd.Index]:
    """Return the utilities of some products under rows of coefficients, and the products' names."""
    coded = tastes.attributes.code(products)
    size, mend = len(coded.index) * len(coefficients), "Take fewer products at a time."
    check_size("The respondents' utilities would hold", size, "numbers", MOST_NUMBERS // 5, mend)
    return coded.dot(coefficients.T).T, coded.index


def with_none(names: pd.Index, has_none: bool) -> pd.Index:
    """Add the name of choosing nothing, if that can be chosen."""
    return (
        pd.Index([*names, NONE], dtype=object, name=names.name, tupleize_cols=False)
        if has_none
        else names
    )


def shares(tastes: IndividualUtilities, products: Data, how: Rule) -> pd.Series:
    """Average the respondents' chances of choosing each product."""
    utility, names = utilities(tastes, products, tastes.voters)
    chances = _chances(tastes, utility, how)
    return pd.Series(
        tastes.mass(how.weights) @ chances, with_none(names, tastes.has_none), name="share"
    )


def bootstrap(
    tastes: IndividualUtilities, products: Data, how: Rule, n_reps: int, rng: Seed
) -> Resampled:
    """Resample the respondents, with their chances as they are."""
    utility, names = utilities(tastes, products, tastes.voters)
    chances, w = _chances(tastes, utility, how), tastes.mass(how.weights)
    chances, w = chances[w > 0], w[w > 0]

    def draw(count: int, generator: np.random.Generator) -> list[Array]:
        drawn = w * generator.multinomial(len(w), np.full(len(w), 1 / len(w)), count)
        return [drawn @ chances / drawn.sum(axis=1, keepdims=True)]

    (values,) = replicate(n_reps, rng, len(w), draw)
    draws = Draws(pd.Series(w @ chances, with_none(names, tastes.has_none), name="share"), values)
    caveat, why = (_SHRUNK_CAVEAT, _SHRUNK_ERROR) if tastes.is_shrunk else (_CAVEAT, _OWN_ERROR)
    notes = [f"Shares follow the {show(rule_for(tastes, how.rule))} rule.", why, *tastes.notes]
    return Resampled({"shares": draws}, "respondents", notes, caveat=caveat)


def sensitivity(
    tastes: IndividualUtilities, products: Data, product: Hashable, attribute: Hashable, how: Rule
) -> pd.DataFrame:
    """Return the shares as one product takes each level of one attribute."""
    products, levels = as_frame(products).astype(object), plain_levels(tastes.attributes)
    named = ("product", product, list(products.index)), ("attribute", attribute, list(levels))
    for what, name, known in named:
        if known.count(name) != 1:
            raise ValueError(
                f"There is no single {what} called {show(name)}. {suggest(name, known)}"
            )
    variants = products.loc[[product] * len(levels[attribute])].reset_index(drop=True)
    variants[attribute] = levels[attribute]
    found = {}
    for level in without_empty_cells(tastes.attributes, variants)[attribute]:
        products.loc[product, attribute] = level
        found[level] = shares(tastes, products.infer_objects(), how)
    return pd.DataFrame(found).T.rename_axis(attribute)


def entry_shares(
    tastes: IndividualUtilities, candidates: Data, competitors: Data, how: Rule
) -> Array:
    """Return the share that each candidate would get if it alone joined the competitors."""
    coded, w = tastes.attributes.code(candidates), tastes.mass(how.weights)
    rivals, count = utilities(tastes, competitors, tastes.voters)[0][:, None], len(coded.index)
    found, n_batches = [], min(1 + count * rivals.size // 2_000_000, count)
    for batch in np.array_split(np.arange(count), n_batches):
        own = coded.take(batch).dot(tastes.voters.T).T[:, :, None]
        markets = np.concatenate([own, rivals.repeat(len(batch), axis=1)], axis=2)
        found.append(w @ _chances(tastes, markets, how)[:, :, 0])
    return np.concatenate(found)
