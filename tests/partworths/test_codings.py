"""Codings and importance, against the textbook identities of a table of cell means."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import close

from cormodels.formula import cross, encode, parse
from cormodels.partworths.attributes import Attributes
from cormodels.partworths.coding import recoded, references
from cormodels.partworths.importance import Importance
from cormodels.partworths.together import InRows

PRODUCTS = pd.DataFrame(
    itertools.product("ABC", ["large", "small"], [10, 20, 40]), columns=["brand", "size", "price"]
)


def attributes_of(right_side, products=PRODUCTS):
    """Lay out the terms of a formula, with the levels that the products have."""
    terms = parse(f"~ {right_side}", list(products.columns)).right
    levels = []
    for term in terms:
        variables = []
        for factor in term.factors:
            variable, codes = encode(factor.fit(products), factor.name)
            variables.append((replace(variable, degree=factor.degree), codes))
        levels.append(cross(variables)[0])
    return Attributes(terms, levels)


def arbitrary_coefficients(attributes):
    return np.random.default_rng(0).normal(size=attributes.width)


def cell_means(attributes, coefficients):
    """Return the utility of each brand in each size."""
    return attributes.code(PRODUCTS[PRODUCTS["price"] == 10]).dot(coefficients).reshape(3, 2)


def test_sum_coding_is_the_analysis_of_variance():
    attributes = attributes_of("brand * size")
    coefficients = arbitrary_coefficients(attributes)
    cells = cell_means(attributes, coefficients)
    brand = cells.mean(axis=1) - cells.mean()
    size = cells.mean(axis=0) - cells.mean()
    interaction = cells - brand[:, None] - size - cells.mean()
    close(recoded(attributes, coefficients), [*brand, *size, *interaction.ravel(), cells.mean()])


def test_reference_coding_gives_differences_from_the_reference_cell():
    attributes = attributes_of("brand * size")
    coefficients = arbitrary_coefficients(attributes)
    cells = cell_means(attributes, coefficients)
    reference = references(attributes, {"brand": "B"})
    assert reference == {"brand": "B", "size": "large"}

    base = cells[1, 0]
    brand = cells[:, 0] - base
    size = cells[1] - base
    interaction = cells - brand[:, None] - size - base
    close(recoded(attributes, coefficients, reference), [*brand, *size, *interaction.ravel(), base])


@pytest.mark.parametrize(
    "terms", ["brand:size + price", "brand * linear(price)", "size:linear(price, degree=2)"]
)
def test_no_way_of_writing_coefficients_changes_a_utility(terms):
    attributes = attributes_of(terms)
    coefficients = arbitrary_coefficients(attributes)
    products = attributes.code(PRODUCTS)
    part_worths = np.append(attributes.to_levels(coefficients), coefficients[-1])
    rewritten = [
        recoded(attributes, coefficients),
        recoded(attributes, coefficients, references(attributes, None)),
        attributes.from_levels(part_worths),
    ]
    for other in rewritten:
        close(products.dot(other), products.dot(coefficients), 1e-8)


def test_a_reference_must_be_a_level_but_may_be_given_as_text():
    attributes = attributes_of("brand + price")
    assert references(attributes, {"price": "20"})["price"] == 20
    with pytest.raises(ValueError, match="has no level 'D'"):
        references(attributes, {"brand": "D"})


def test_a_reference_cell_that_was_never_shown_is_refused():
    is_reference = (PRODUCTS["brand"] == "A") & (PRODUCTS["size"] == "large")
    attributes = attributes_of("brand * size", PRODUCTS[~is_reference])
    with pytest.raises(ValueError, match="of 'brand:size' that no profile has"):
        recoded(attributes, arbitrary_coefficients(attributes), references(attributes, None))


def test_importance_is_the_share_of_the_ranges_and_a_slope_spans_the_tested_values():
    attributes = attributes_of("brand + size + linear(price)")
    coefficients = np.array([1, 0, -3, 0.5, -0.5, -0.1, 7])
    importance = Importance.of(attributes, InRows([]))
    close(importance.shares(coefficients), np.array([4, 1, 3]) / 8)


def test_the_lowest_utility_is_that_of_the_worst_product():
    attributes = attributes_of("brand * size + linear(price)")
    coefficients = arbitrary_coefficients(attributes)
    close(
        attributes.lowest_utility(coefficients), attributes.code(PRODUCTS).dot(coefficients).min()
    )
