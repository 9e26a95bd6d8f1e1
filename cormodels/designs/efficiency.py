"""The model matrix of some profiles, and its D-efficiency.

The determinant of X'X depends on how the levels are coded. Under orthonormal contrasts a balanced,
orthogonal design has X'X = nI, so that efficiency runs from 0 to 1. See Kuhfeld, Tobias and Garratt
(1994), Efficient experimental design with marketing research applications, Journal of Marketing
Research 31.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import scipy

from ..aliases import Array
from ..limits import MOST_NUMBERS, check_size
from ..linalg import outer

# X'X / n has eigenvalues of order 1, and is singular if one is no more than this. Our judgement:
# rounding leaves about 1e-15 of a zero, and a design that can be used has far more.
_SINGULAR = 1e-9


def level_contrasts(n_levels: int) -> Array:
    """Return Helmert's contrasts, scaled to a mean square of 1: (n_levels, n_levels - 1)."""
    return scipy.linalg.helmert(n_levels).T * np.sqrt(n_levels)


def polynomial_contrasts(values: Array, degree: int) -> Array:
    """Return orthogonal polynomials in the levels' values, on that scale: (n_levels, degree)."""
    powers = np.vander(values - values.mean(), degree + 1, increasing=True)
    orthonormal, _ = np.linalg.qr(powers)
    without_constant = orthonormal[:, 1:]
    return without_constant * np.sqrt(len(values))


def model_matrix(codes: Array, contrasts: Sequence[Array], terms: Sequence[Sequence[int]]) -> Array:
    """Return X: a column of ones, and the contrasts of the terms and of all their margins.

    `contrasts` has a table for each attribute, with a row for each of its levels.
    """
    n_profiles = len(codes)
    effects = list(_effects(terms))
    n_columns = 1 + sum(math.prod(contrasts[j].shape[1] for j in effect) for effect in effects)
    n_numbers = n_profiles * n_columns
    mend = "Check fewer profiles, or use fewer levels."
    check_size("The model matrix would hold", n_numbers, "numbers", most=MOST_NUMBERS, mend=mend)

    blocks = [np.ones((n_profiles, 1))]
    for first, *others in effects:
        block = contrasts[first][codes[:, first]]
        for attribute in others:
            # An interaction has the product of every pair of its parts' columns.
            crossed_with = contrasts[attribute][codes[:, attribute]]
            block = outer(block, crossed_with).reshape(n_profiles, -1)
        blocks.append(block)
    return np.hstack(blocks)


def _effects(terms: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """List the terms and all that they contain, each once, with the lowest orders first."""
    effects: set[tuple[int, ...]] = set()
    for term in terms:
        for order in range(1, len(term) + 1):
            effects.update(itertools.combinations(sorted(term), order))
    return sorted(effects, key=lambda effect: (len(effect), effect))


def d_efficiency(x: Array) -> float:
    """Return ``det(X'X / n) ** (1 / p)`` for X of shape (n, p), or 0 if it is singular."""
    eigenvalues = np.linalg.eigvalsh(x.T @ x / len(x))
    if eigenvalues[0] > _SINGULAR:
        # This is their geometric mean. The determinant itself could underflow.
        return float(np.exp(np.log(eigenvalues).mean()))
    return 0.0
