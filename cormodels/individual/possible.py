"""Products that cannot exist, or that the study cannot value."""

import itertools
import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..formula import Factor
from ..notices import warn
from ..partworths.importance import Importance
from ..partworths.together import InRows
from ..phrasing import listing, plural

# Our judgement: two levels were kept apart on purpose if chance would do so less often than this.
_UNLIKELY = 0.01
# Our judgement: a band has at least this many numbers, and at most this share of all of them.
_NARROWEST_BAND = 2
_WIDEST_BAND = 0.5
_FEWEST_NUMBERS_FOR_BANDS = 5  # among fewer, a small design makes bands by chance


class DummySet(NamedTuple):
    """The dummies that code one attribute, and how the study's profiles combined them."""

    terms: list[str]  # the names of all the attribute's terms
    factors: list[Factor]  # of those terms that are not crossed
    states: list[Array]  # for each factor, whether it is on or off in each combination


def dummy_sets(importance: Importance) -> list[DummySet]:
    """List the attributes that are coded as dummies."""
    attributes = importance.attributes
    sets = []
    for attribute in importance.varied:
        if not attribute.is_dummy_coded:
            continue
        factors = []
        states = []
        for t, level_in_cell in zip(attribute.terms, attribute.cells.T, strict=True):
            if len(attributes.terms[t].factors) == 1:
                factors.append(attributes.terms[t].factors[0])
                states.append(_on_or_off(pd.Series(attributes.levels[t].labels[level_in_cell])))
        sets.append(DummySet([attributes.names[t] for t in attribute.terms], factors, states))
    return sets


def possible_products(importance: Importance, products: pd.DataFrame) -> pd.DataFrame:
    """Leave out the products whose dummies contradict each other, or whose cell no profile had.

    A crossed term has a part-worth for each combination that occurred, and none for the others.
    """
    attributes = importance.attributes
    is_known = np.ones(len(products), dtype=bool)
    for dummies in dummy_sets(importance):
        is_known &= fit_dummies(dummies, products)
    for term, levels in zip(attributes.terms, attributes.levels, strict=True):
        categorical = levels.free
        if not categorical or len(categorical.variables) <= 1:
            continue
        tested_cells = set(categorical.keys())
        columns = [factor.apply(products) for factor in term.factors if not factor.degree]
        cells = zip(*columns, strict=True)
        is_known &= np.array([cell in tested_cells for cell in cells], dtype=bool)

    if not is_known.all():
        left_out = plural((~is_known).sum(), "product")
        warn(
            "untested-combination",
            f"Left out {left_out} with a combination that no profile had. The study says nothing "
            "of how people would like those levels together.",
        )
    return products[is_known]


def fit_dummies(dummies: DummySet, products: pd.DataFrame) -> Array:
    """Mark the products whose dummies are on and off as some profile's were.

    Any dummy whose column the products do not have is passed over.
    """
    tested = []
    given = []
    for factor, states in zip(dummies.factors, dummies.states, strict=True):
        if set(factor.columns) <= set(products):
            tested.append(states)
            given.append(_on_or_off(factor.apply(products)))
    if not given:
        return np.ones(len(products), bool)
    return pd.MultiIndex.from_arrays(given).isin(pd.MultiIndex.from_arrays(tested))


def _on_or_off(values: pd.Series) -> Array:
    """Reduce numbers to their signs, since an amount is on at any value. Words stay as they are."""
    values = values.astype(object).infer_objects()
    if values.dtype.kind in "iufb":
        return np.sign(values.to_numpy(float))
    return values.to_numpy(object)


def warn_of_impossible(sets: Sequence[DummySet], products: pd.DataFrame) -> None:
    """Warn of the user's own products, if their dummies contradict each other."""
    for dummies in sets:
        impossible = products.index[~fit_dummies(dummies, products)]
        if len(impossible):
            terms = dummies.terms
            warn(
                "impossible-product",
                f"No profile combined {listing(terms)} as the product {listing(impossible, 3)} "
                "does. Those columns seem to be the levels of one attribute, so such a product may "
                "not exist.",
                mend="Combine them as the study did, which usually means giving each product just "
                "one of them.",
                place=terms,
            )


def warn_of_untested_pairs(
    importance: Importance, level_codes: Sequence[Array], products: pd.DataFrame
) -> None:
    """Warn if some products have two levels that the study kept apart, as by a prohibition."""
    attributes = importance.attributes
    columns = _plain_columns(importance)
    if len(columns) < 2:
        return
    profiles = InRows(level_codes).cells(list(columns))  # each once, however many people saw it
    n_levels = [len(attributes.levels[t]) for t in columns]
    terms = list(columns)
    names = list(columns.values())

    records = products[names].astype(object).to_dict("records")
    level_codes_by_column = []
    for t, name in columns.items():
        values = [product[name] for product in records]
        level_codes_by_column.append(attributes.levels[t].labels.get_indexer(values))

    rules: list[dict[Hashable, Any]] = []
    for product, levels in zip(records, np.column_stack(level_codes_by_column), strict=True):
        has_level = profiles == levels
        for first, second in itertools.combinations(range(len(names)), 2):
            rule = {name: product[name] for name in (names[first], names[second])}
            if rule not in rules and _are_kept_apart(has_level, n_levels, first, second):
                rules.append(rule)
        for first, second in itertools.permutations(range(len(names)), 2):
            shown = profiles[has_level[:, first], second]
            outside = _outside_band(attributes.levels[terms[second]].labels, shown)
            rule = {names[first]: product[names[first]], names[second]: outside}
            if rule not in rules and product[names[second]] in outside:
                rules.append(rule)
    if rules:
        warn(
            "untested-pair",
            "Some of these products have a pair of levels that no profile had, so they may not "
            "exist.",
            mend=f"To leave them out, pass forbidden={rules!r}, with any rules that you have.",
            place=dict.fromkeys(column for rule in rules for column in rule),
        )


def _plain_columns(importance: Importance) -> dict[int, Hashable]:
    """Return the column of each term that is simply a column, by the term's position."""
    columns = {}
    for attribute in importance.varied:
        t = attribute.terms[0]
        factor, *crossed = importance.attributes.terms[t].factors
        if not crossed and not attribute.is_dummy_coded and factor.is_column:
            columns[t] = factor.columns[0]
    return columns


def _are_kept_apart(has_level: Array, n_levels: Sequence[int], first: int, second: int) -> bool:
    """Whether no profile has both of two levels, although the design is too full for that.

    `has_level` marks, as profiles by attributes, where a profile has the product's level. A small
    fraction of all profiles lacks many pairs by chance. The chance of lacking this one is that of
    passing over each possible profile that has it, at the rate at which its neighbours were shown.
    """
    has_first = has_level[:, first]
    has_second = has_level[:, second]
    if (has_first & has_second).any():
        return False
    n_with_pair = math.prod(map(float, n_levels)) / (n_levels[first] * n_levels[second])
    share_shown = min(
        has_first.sum() / (n_with_pair * (n_levels[second] - 1)),
        has_second.sum() / (n_with_pair * (n_levels[first] - 1)),
    )
    log_chance = scipy.special.xlog1py(n_with_pair, -share_shown)
    return bool(log_chance < math.log(_UNLIKELY))


def _outside_band(labels: pd.Index, shown: Array) -> list[Any]:
    """List the numbers outside a level's own band, as when each brand has its own few prices.

    `shown` holds the positions, among the `labels`, of the numbers that the level had. If
    they make no band, the list is empty.
    """
    positions = np.unique(shown)
    if labels.dtype.kind not in "iuf" or len(labels) < _FEWEST_NUMBERS_FOR_BANDS:
        return []
    if not _NARROWEST_BAND <= len(positions) <= _WIDEST_BAND * len(labels):
        return []
    # The brands' prices may overlap, so the band may hold numbers that only the others had.
    low, high = labels[positions].min(), labels[positions].max()
    if high - low > _WIDEST_BAND * (labels.max() - labels.min()):
        return []
    return labels[(labels < low) | (labels > high)].tolist()
