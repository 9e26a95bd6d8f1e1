"""Products that cannot exist, or that the study cannot value."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..aliases import Array
from ..notices import warn
from ..partworths.attributes import Attributes
from ..partworths.importance import Importance
from ..partworths.varied import VariedAttribute
from ..phrasing import listing, plural

# Two levels were kept apart on purpose if chance would have shown them together this often. The
# chance of never doing so is then about e^-7, or one in a thousand.
_FEWEST_EXPECTED_MEETINGS = 7


def possible_products(importance: Importance, products: pd.DataFrame) -> pd.DataFrame:
    """Leave out the products whose dummies contradict each other, or whose cell no profile had.

    A crossed term has a part-worth for each combination that occurred, and none for the others.
    """
    attributes = importance.attributes
    is_known = np.ones(len(products), dtype=bool)
    for dummies in importance.varied:
        if dummies.is_dummy_coded:
            is_known &= fit_dummies(attributes, dummies, products)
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
        warn("untested-combination", f"Left out {left_out} with a combination that no profile had.")
    return products[is_known]


def fit_dummies(attributes: Attributes, dummies: VariedAttribute, products: pd.DataFrame) -> Array:
    """Mark the products whose dummies are on and off as some profile's were.

    Any dummy whose column the products do not have is passed over.
    """
    tested = []
    given = []
    for t, level_in_cell in zip(dummies.terms, dummies.cells.T, strict=True):
        factor = attributes.terms[t].factors[0]
        if len(attributes.terms[t].factors) == 1 and set(factor.columns) <= set(products):
            tested.append(_on_or_off(pd.Series(attributes.levels[t].labels[level_in_cell])))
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


def warn_of_impossible(importance: Importance, products: pd.DataFrame) -> None:
    """Warn of the user's own products, if their dummies contradict each other."""
    for dummies in importance.varied:
        if not dummies.is_dummy_coded:
            continue
        impossible = products.index[~fit_dummies(importance.attributes, dummies, products)]
        if len(impossible):
            terms = [importance.attributes.names[t] for t in dummies.terms]
            warn(
                "impossible-product",
                f"No profile combined {listing(terms)} as the product {listing(impossible, 3)} "
                "does. They seem to code one attribute.",
                mend="Give each product just one of them.",
                place=terms,
            )


def warn_of_untested_pairs(
    importance: Importance, level_codes: Sequence[Array], products: pd.DataFrame
) -> None:
    """Warn if some products have two levels that the study kept apart, as by a prohibition."""
    attributes = importance.attributes
    columns = {}  # by term
    for attribute in importance.varied:
        t = attribute.terms[0]
        factor, *crossed = attributes.terms[t].factors
        if not crossed and not attribute.is_dummy_coded and factor.name == str(factor.columns[0]):
            columns[t] = factor.columns[0]

    rules = []
    for _, product in products.astype(object).iterrows():
        rows_with = {}
        for t, column in columns.items():
            level = attributes.levels[t].labels.get_indexer([product[column]])[0]
            rows_with[column] = level_codes[t] == level
        for first, second in itertools.combinations(rows_with, 2):
            rule = {first: product[first], second: product[second]}
            if rule not in rules and _are_kept_apart(rows_with[first], rows_with[second]):
                rules.append(rule)
    if rules:
        warn(
            "untested-pair",
            "Some of these products have a pair of levels that no profile had, so they may not "
            "exist.",
            mend=f"To leave them out, pass forbidden={rules!r}, with any rules that you have.",
            place=dict.fromkeys(column for rule in rules for column in rule),
        )


def _are_kept_apart(has_first: Array, has_second: Array) -> bool:
    expected = has_first.mean() * has_second.sum()
    return expected >= _FEWEST_EXPECTED_MEETINGS and not (has_first & has_second).any()
