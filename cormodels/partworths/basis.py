"""Free parameters for a model's coefficients, which are too many: each term's sum is arbitrary.

A basis is a matrix with a row for each coefficient and a column for each parameter. It is made from
`gram`, the mean cross-products of the coefficients' columns in the data. If those columns were
centred first, `squares` holds their mean squares before centring, by which rounding error is told
from variation.
"""

from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..linalg import independent_columns, root_of_gram
from .attributes import Attributes


class ParameterBasis(NamedTuple):
    """What each parameter stands for.

    Attributes
    ----------
    coefficients : ndarray of shape (n_coefficients, n_parameters)
        The matrix that turns parameters into coefficients.
    terms : ndarray of int, of shape (n_parameters,)
        The term that each parameter belongs to. `uncorrelated_basis` numbers the intercept last,
        and `basis_by_term` first.
    """

    coefficients: Array
    terms: Array


def uncorrelated_basis(attributes: Attributes, gram: Array, squares: Array) -> ParameterBasis:
    """Make parameters that are all uncorrelated, with variance 1. Confounded ones are left out."""
    # The intercept counts as a last term, which has one coefficient and crosses no variables.
    widths = [len(block) for block in attributes.blocks] + [1]
    n_crossed = [len(levels.parts) for levels in attributes.levels] + [0]
    term_of_coefficient = np.repeat(np.arange(len(widths)), widths)

    # Of two collinear columns the later goes, and that should be the interaction's.
    lower_terms_first = np.argsort(np.repeat(n_crossed, widths), kind="stable")
    original_order = np.argsort(lower_terms_first)
    span = independent_columns(root_of_gram(gram, squares)[:, lower_terms_first])
    return ParameterBasis(
        coefficients=span.inverse[original_order],
        terms=term_of_coefficient[lower_terms_first][span.kept],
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
    nothing = positions[:0]
    blocks = [_net_parameters(root, intercept, net_of=nothing)]
    for span, lower_terms in zip(attributes.spans, attributes.lower, strict=True):
        lower_positions = [positions[attributes.spans[term]] for term in lower_terms]
        net_of = np.concatenate([intercept, *lower_positions])
        blocks.append(_net_parameters(root, positions[span], net_of=net_of))

    # The intercept has no parameter where it cannot sway a choice, and then gets no number.
    sizes = [block.shape[1] for block in blocks if block.size]
    return ParameterBasis(
        coefficients=np.hstack(blocks), terms=np.repeat(np.arange(len(sizes)), sizes)
    )


def _net_parameters(root: Array, columns: Array, *, net_of: Array) -> Array:
    """Return orthonormal parameters for what some columns of a root add to others."""
    order = np.concatenate([net_of, columns])
    span = independent_columns(root[:, order])
    is_added = span.kept >= len(net_of)
    coefficients = np.zeros((root.shape[1], np.count_nonzero(is_added)))
    coefficients[order] = span.inverse[:, is_added]
    return coefficients
