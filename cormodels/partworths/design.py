"""How the terms of a design nest, overlap and correlate, and least squares for their part-worths.

Z is the matrix of indicators, with a column for each level of each term. All that is needed of it
is the table Z'Z / n. A level's *mass* is its share of the observations. Most of the work is done on
a *scaled* table, whose rows and columns are divided by the roots of the masses, since there the
ordinary inner product is the one that weighs each level by its mass.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..formula import Levels, category_index, offsets
from ..linalg import inverse_root, net_of, outer, reciprocal, start_vectors
from ..results.dimensions import with_dimensions

# Both are our judgement: far over rounding error, and far under what an unbalanced design gives.
# Two terms are orthogonal if the norm of their canonical correlations is under this.
_UNCORRELATED = 1e-9
# A level is identified if its squares in the null space sum to under this.
_OUTSIDE_NULL_SPACE = 1e-12


def lower_terms(terms: Sequence[Levels]) -> list[list[int]]:
    """Return, for each term, the positions of the terms that it contains."""
    lower = []
    for term in terms:
        lower.append([t for t, other in enumerate(terms) if other.parts < term.parts])
    return lower


def highest_terms(lower: Sequence[Sequence[int]]) -> list[int]:
    """Return the positions of the terms that no other contains, given their `lower_terms`."""
    contained = set().union(*lower)
    return [t for t in range(len(lower)) if t not in contained]


class _LeastSquares(NamedTuple):
    """What `Design` keeps of solving its own table. Its properties explain each field."""

    whitener: Array
    identified: Array
    drift: Array


class Design:
    """The terms of a model, and how often their levels were shown together.

    Attributes
    ----------
    terms : sequence of Levels
        The levels of each term. Arrays hold them one term after another, n_levels in all.
    joint : ndarray of shape (n_levels, n_levels)
        The share of the observations that have each pair of levels: Z'Z / n.
    mass : ndarray of shape (n_levels,)
        The share that have each level. It sums to 1 within each term.
    spans : list of slice
        Where each term's levels lie.
    names : list of str
        The names of the terms.
    lower : list of list of int
        For each term, the positions of the terms that it contains.
    """

    def __init__(self, terms: Sequence[Levels], joint: Array) -> None:
        self.terms = terms
        self.joint = joint
        self.mass = joint.diagonal()
        self.spans = offsets(terms)
        self.names = [term.name for term in terms]
        self.lower = lower_terms(terms)

    @property
    def highest(self) -> list[int]:
        """The positions of the terms that no other contains."""
        return highest_terms(self.lower)

    @cached_property
    def index(self) -> pd.MultiIndex:
        """The ``(term, level)`` label of each level."""
        return category_index(self.terms)

    @cached_property
    def covariance(self) -> Array:
        """The covariance matrix of the levels' indicators, with the divisor n."""
        return self.joint - np.outer(self.mass, self.mass)

    @cached_property
    def basis(self) -> Array | None:
        """Columns that span the part-worths, (n_levels, n_columns); None if no term is linear."""
        if all(term.linear is None for term in self.terms):
            return None
        blocks = []
        for term in self.terms:
            blocks.append(np.eye(len(term)) if term.basis is None else term.basis)
        return scipy.linalg.block_diag(*blocks)

    # Least squares

    @property
    def whitener(self) -> Array:
        """The W of `whiten` for this design, with a column for each level."""
        return self._least_squares.whitener

    @property
    def identified(self) -> Array:
        """For each level, whether the data determine its part-worth."""
        return self._least_squares.identified

    @property
    def drift(self) -> Array:
        """An arbitrary change to the part-worths that no data could notice; 0 if there is none.

        Whatever it would change, such as a contrast or a product's utility, cannot be estimated.
        """
        return self._least_squares.drift

    @property
    def confounded(self) -> list[str]:
        """The names of the terms that have a level that is not identified."""
        terms = zip(self.names, self.spans, strict=True)
        return [name for name, span in terms if not self.identified[span].all()]

    @cached_property
    def inverse(self) -> Array:
        """The matrix W'W, which turns covariances with the levels into part-worths."""
        return self.whitener.T @ self.whitener

    @cached_property
    def rank(self) -> int:
        """The model's degrees of freedom: the trace of its projection."""
        return round(float(np.vdot(self.inverse, self.covariance)))

    def part_worths(self, covariances: Array) -> Array:
        """Return the part-worths of variables that have these covariances with the levels."""
        return self.whitener.T @ (self.whitener @ covariances)

    def whiten(self, joint: Array) -> tuple[Array, Array]:
        """Return W such that the part-worths are W'W Cov(Z, y), and which levels that identifies.

        `joint` is another table of these terms, or a stack of shape (..., n_levels, n_levels),
        such as one for each respondent or each replicate of a bootstrap.
        """
        whitener, null_space = self._solve(joint)
        return whitener, _is_identified(null_space)

    @cached_property
    def _least_squares(self) -> _LeastSquares:
        whitener, null_space = self._solve(self.joint)
        # One arbitrary mixture of the null space all but surely moves whatever any of it would.
        mixture = start_vectors(len(null_space))[:, 0]
        return _LeastSquares(whitener, _is_identified(null_space), drift=mixture @ null_space)

    def _solve(self, joint: Array) -> tuple[Array, Array]:
        """Return W, and as rows the changes to the part-worths that no data could notice."""
        root_mass = np.sqrt(np.diagonal(joint, axis1=-2, axis2=-1))
        normal = self._normal_equations(joint, root_mass)
        if self.basis is None:
            whitener, null_space = inverse_root(normal)
            unscale = reciprocal(root_mass)
            # A level that was never shown must stay in the null space, so it is not scaled to 0.
            null_space = null_space * np.where(root_mass > 0, unscale, 1)[..., None, :]
            return whitener * unscale[..., None, :], null_space

        # Solve for the columns of the basis, each of length 1, and carry that back to the levels.
        lengths = np.linalg.norm(root_mass[..., None] * self.basis, axis=-2, keepdims=True)
        basis = self.basis / np.where(lengths > 0, lengths, 1)
        scaled_basis = root_mass[..., None] * basis
        whitener, null_space = inverse_root(_transposed(scaled_basis) @ normal @ scaled_basis)
        return whitener @ _transposed(basis), null_space @ _transposed(basis)

    def _normal_equations(self, joint: Array, root_mass: Array) -> Array:
        """Return the scaled matrix of the normal equations, with the conditions added.

        Least squares leaves part-worths open wherever terms overlap. The conditions are that each
        term is net of the constant and of its lower terms. Adding their squares closes exactly
        those directions, and changes no fit. What then stays open is confounded.
        """
        scaled = joint * outer(reciprocal(root_mass), reciprocal(root_mass))
        normal = scaled - outer(root_mass, root_mass)
        for t, span in enumerate(self.spans):
            conditions = self._lower_columns(t, scaled, root_mass)
            normal[..., span, span] += conditions @ _transposed(conditions)
        return normal

    def _lower_columns(self, t: int, scaled: Array, root_mass: Array) -> Array:
        """Return what term t is taken net of: the constant, and the terms that it contains.

        The result has a row for each of the term's levels, times the root of its mass.
        """
        span = self.spans[t]
        columns = [root_mass[..., span, None]]
        for lower_term in self.lower[t]:
            lower_span = self.spans[lower_term]
            indicators = scaled[..., span, lower_span]
            polynomials = self.terms[lower_term].basis
            if polynomials is None:
                columns.append(indicators)
            else:
                columns.append(indicators @ (root_mass[..., lower_span, None] * polynomials))
        return np.concatenate(columns, axis=-1)

    # What each term adds to its lower terms

    @cached_property
    def _scaled(self) -> Array:
        return self.joint / np.sqrt(np.outer(self.mass, self.mass))

    def restricted(self, t: int, values: Array) -> Array:
        """Keep the part of some values that term t can fit: all, unless the term is linear.

        `values` has a row for each of the term's levels, times the root of its mass.
        """
        polynomials = self.terms[t].basis
        if polynomials is None:
            return values
        root_mass = np.sqrt(self.mass[self.spans[t], None])
        return values - net_of(values, root_mass * polynomials)

    def net(self, t: int, values: Array) -> Array:
        """Return the `restricted` values, net of the constant and of the term's lower terms."""
        lower_columns = self._lower_columns(t, self._scaled, np.sqrt(self.mass))
        return net_of(self.restricted(t, values), lower_columns)

    @cached_property
    def is_orthogonal(self) -> bool:
        """Whether all terms are uncorrelated, once each is net of its lower terms."""
        return len(self._correlated_pairs(self._net_table())) == 0

    @cached_property
    def correlated(self) -> pd.Series:
        """The largest canonical correlation of each pair of terms that is not orthogonal."""
        net_table = self._net_table()
        by_pair = {}
        for first, second in self._correlated_pairs(net_table):
            block = net_table[self.spans[first], self.spans[second]]
            largest_singular_value = np.linalg.norm(block, 2)
            by_pair[f"{self.names[first]} and {self.names[second]}"] = largest_singular_value
        correlations = pd.Series(by_pair, dtype=float, name="correlation")
        return correlations.sort_values(ascending=False, kind="stable")

    def _net_table(self) -> Array:
        """Return the scaled table, with each term taken `net` in both its rows and its columns.

        The singular values of a block are the canonical correlations of its two terms.
        """
        projections = [self.net(t, np.eye(len(term))) for t, term in enumerate(self.terms)]
        projection = scipy.sparse.block_diag(projections, "csr")
        return projection @ (projection @ self._scaled).T

    def _correlated_pairs(self, net_table: Array) -> Array:
        """Return the pairs of terms whose block is not zero, in the shape (n_pairs, 2)."""
        starts = [span.start for span in self.spans]
        by_level_and_term = np.add.reduceat(net_table**2, starts, axis=1)
        squares_by_pair = np.add.reduceat(by_level_and_term, starts, axis=0)
        return np.argwhere(np.triu(squares_by_pair, 1) > _UNCORRELATED**2)

    # The margins of crossed terms

    @cached_property
    def margin_terms(self) -> list[Levels]:
        """The variables of the crossed terms, each once, as terms of their own."""
        margins = {}
        for term in self.terms:
            if len(term.variables) > 1:
                for variable in term.variables:
                    margins[variable.name] = term.margin(variable.name)
        return list(margins.values())

    def summing(self, terms: Sequence[Levels]) -> Array:
        """Return the 0/1 matrix that sums the model's levels into those of terms they contain.

        It has a row for each level of `terms`, and a column for each of the model's.
        """
        n_levels = len(self.mass)
        blocks = [np.empty((0, n_levels))]  # in case there are no terms
        for term in terms:
            source = self._terms_with(term)[0]  # any would do, since each holds every observation
            rows = self.terms[source].within(term)
            columns = np.arange(n_levels)[self.spans[source]]
            block = np.zeros((len(term), n_levels))
            block[rows, columns] = 1
            blocks.append(block)
        return np.vstack(blocks)

    def level_averages(self, term: Levels, part_worths: Array) -> Array:
        """Average, within each level of a margin or term, the terms that it is part of.

        Their lower terms count too, so the result is the same whether the formula has ``a * b``
        or only ``a:b``. `part_worths` has the shape (n_levels, n_dims).
        """
        is_related = np.zeros(len(self.mass), dtype=bool)
        for t in self._terms_with(term):
            for related_term in (t, *self.lower[t]):
                is_related[self.spans[related_term]] = True
        summing = self.summing([term])
        sums = summing @ self.joint[:, is_related] @ part_worths[is_related]
        return sums / (summing @ self.mass)[:, None]

    def _terms_with(self, part: Levels) -> list[int]:
        """Return the positions of the terms that have all the variables of `part`."""
        return [t for t, term in enumerate(self.terms) if part.parts <= term.parts]

    def margins(self, part_worths: Array) -> pd.DataFrame:
        """Return the `level_averages` of all `margin_terms`, by ``(term, level)`` and dimension."""
        no_rows = part_worths[:0]  # in case no term is crossed
        averages = [self.level_averages(margin, part_worths) for margin in self.margin_terms]
        return with_dimensions(np.vstack([no_rows, *averages]), category_index(self.margin_terms))


def _is_identified(null_space: Array) -> Array:
    """Mark the levels that no row of the null space would change."""
    return (null_space**2).sum(axis=-2) < _OUTSIDE_NULL_SPACE


def _transposed(matrices: Array) -> Array:
    """Transpose a matrix, or each of a stack."""
    return matrices.swapaxes(-1, -2)
