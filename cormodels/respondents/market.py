"""The simulator: from respondents' utilities to products' shares."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Data, PerRow, Seed
from ..common.design import Design
from ..common.replicates import Draws, Resampled, replicate
from ..messages import check_option, show, suggest
from ..tables.source import as_frame
from .tastes import Tastes

TIE = 1e-9
_CAVEAT = "They leave out the error in each respondent's own utilities"
_OWN_ERROR = (
    "The intervals show how the shares would vary with other respondents. They leave out the error "
    "in each respondent's own utilities, which pulls shares towards each other: with few profiles "
    "a clear leader's true share lies above its interval."
)


class Rule(NamedTuple):
    """How respondents choose, and how much each of them counts."""

    rule: str = "first_choice"
    weights: PerRow = None
    exponent: float = 1.0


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


def lowest_utility(design: Design, part_worths: Array) -> Array:
    """Return each respondent's sum of worst levels, the same in either coding."""
    floor = np.zeros(len(part_worths))
    unplaced = set(range(len(design.terms)))
    for t in design.highest:
        term, parts = design.terms[t], unplaced & {t, *design.lower[t]}
        cells = sum(part_worths[:, design.spans[s]][:, term.within(design.terms[s])] for s in parts)
        floor, unplaced = floor + np.min(cells, axis=1), unplaced - parts
    return floor


def _chances(tastes: Tastes, utility: Array, how: Rule) -> Array:
    tastes.require_direction("Shares")
    floor = lowest_utility(tastes.design, tastes.known).reshape(-1, *[1] * (utility.ndim - 1))
    return choice_probabilities(utility, floor, how.rule, how.exponent)


def shares(tastes: Tastes, products: Data, how: Rule) -> pd.Series:
    """Average the respondents' chances of choosing each product."""
    levels, names = tastes.attributes.code(products)
    chances = _chances(tastes, tastes.utility(levels), how)
    return pd.Series(tastes.mass(how.weights) @ chances, names, name="share")


def bootstrap(tastes: Tastes, products: Data, how: Rule, n_reps: int, rng: Seed) -> Resampled:
    """Resample the respondents, with their chances as they are."""
    levels, names = tastes.attributes.code(products)
    chances, w = _chances(tastes, tastes.utility(levels), how), tastes.mass(how.weights)
    chances, w = chances[w > 0], w[w > 0]

    def draw(count: int, generator: np.random.Generator) -> list[Array]:
        drawn = w * generator.multinomial(len(w), np.full(len(w), 1 / len(w)), count)
        return [drawn @ chances / drawn.sum(axis=1, keepdims=True)]

    (values,) = replicate(n_reps, rng, len(w), draw)
    draws = Draws(pd.Series(w @ chances, names, name="share"), values)
    notes = [f"Shares follow the {show(how.rule)} rule.", _OWN_ERROR, *tastes.notes]
    return Resampled({"shares": draws}, "respondents", notes, caveat=_CAVEAT)


def sensitivity(
    tastes: Tastes, products: Data, product: Hashable, attribute: Hashable, how: Rule
) -> pd.DataFrame:
    """Return the shares as one product takes each level of one attribute."""
    products, levels = as_frame(products).astype(object), tastes.attributes.levels()
    named = ("product", product, list(products.index)), ("attribute", attribute, list(levels))
    for what, name, known in named:
        if known.count(name) != 1:
            raise ValueError(
                f"There is no single {what} called {show(name)}. {suggest(name, known)}"
            )
    variants = products.loc[[product] * len(levels[attribute])].reset_index(drop=True)
    variants[attribute] = levels[attribute]
    found = {}
    for level in tastes.attributes.without_empty_cells(variants)[attribute]:
        products.loc[product, attribute] = level
        found[level] = shares(tastes, products.infer_objects(), how)
    return pd.DataFrame(found).T.rename_axis(attribute)


def entry_shares(tastes: Tastes, candidates: Data, competitors: Data, how: Rule) -> Array:
    """Return the share that each candidate would get if it alone joined the competitors."""
    levels, w = tastes.attributes.code(candidates)[0], tastes.mass(how.weights)
    rivals = tastes.utility(tastes.attributes.code(competitors)[0])[:, None]
    found, n_batches = [], min(1 + len(levels) * rivals.size // 2_000_000, len(levels))
    for batch in np.array_split(levels, n_batches):
        own = tastes.utility(batch)[:, :, None]
        markets = np.concatenate([own, rivals.repeat(len(batch), axis=1)], axis=2)
        found.append(w @ _chances(tastes, markets, how)[:, :, 0])
    return np.concatenate(found)
