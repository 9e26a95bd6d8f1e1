"""Free parameters for a model's coefficients, which are too many: each term's sum is arbitrary.

A basis is a matrix with a row for each coefficient and a column for each parameter. It is made from
`gram`, the mean cross-products of the coefficients' columns in the data. If those columns were
centred first, `squares` holds their mean squares before centring, by which rounding error is told
from variation.
"""

from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..linalg.canonical import independent_columns, root_of_gram
from .attributes import Attributes


class ParameterBasis(NamedTuple):
    """Each parameter as a column of coefficients, and the number of the term that it belongs to."""

    coefficients: Array
    terms: Array


def uncorrelated_basis(attributes: Attributes, gram: Array, squares: Array) -> ParameterBasis:
    """Make parameters that are all uncorrelated, with variance 1. Confounded ones are left out."""
    widths = [*map(len, attributes.blocks), 1]
    degrees = [*(len(levels.parts) for levels in attributes.levels), 0]
    terms = np.repeat(np.arange(len(widths)), widths)
    lower_terms_first = np.argsort(np.repeat(degrees, widths), kind="stable")
    span = independent_columns(root_of_gram(gram, squares)[:, lower_terms_first])
    return ParameterBasis(
        coefficients=span.inverse[np.argsort(lower_terms_first)],
        terms=terms[lower_terms_first][span.kept],
    )


def basis_by_term(
    attributes: Attributes, gram: Array, squares: Array | None = None
) -> ParameterBasis:
    """Make each term's parameters uncorrelated with variance 1, the intercept's first.

    A term is taken net of the intercept and of the terms that it contains, and of nothing else.
    What its parameters stand for therefore depends neither on the order of the terms, nor on that
    of the levels, nor on the unit or the origin of a number. The terms must not be confounded.
    """
    root = root_of_gram(gram, squares)
    positions = np.arange(attributes.width)
    intercept = positions[-1:]
    blocks = [_net_parameters(root, intercept, positions[:0])]
    for span, contained in zip(attributes.spans, attributes.lower, strict=True):
        lower = [positions[attributes.spans[term]] for term in contained]
        blocks.append(_net_parameters(root, positions[span], np.concatenate([intercept, *lower])))

    # The intercept has no parameter where it cannot sway a choice.
    sizes = [block.shape[1] for block in blocks if block.size]
    return ParameterBasis(np.hstack(blocks), np.repeat(np.arange(len(sizes)), sizes))


def _net_parameters(root: Array, columns: Array, net_of: Array) -> Array:
    """Return orthonormal parameters for what some columns add to others."""
    order = np.concatenate([net_of, columns])
    span = independent_columns(root[:, order])
    is_added = span.kept >= len(net_of)
    coefficients = np.zeros((root.shape[1], np.count_nonzero(is_added)))
    coefficients[order] = span.inverse[:, is_added]
    return coefficients
