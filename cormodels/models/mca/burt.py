"""The Burt table's eigenproblem, and the transition formula for categories."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...aliases import Array
from ...linalg import leading_eigen, reciprocal
from .categories import Categories

_DENSE_CATEGORIES = 600


class Restriction(NamedTuple):
    """A matrix U with orthonormal columns, in which the active categories' coordinates must lie.

    Each row has one entry. A free category has a column to itself, and those of an ordinal
    question share one, which holds its scores times the roots of their shares.
    """

    column: Array
    unit: Array

    def narrow(self, values: Array) -> Array:
        """Return U' times some values."""
        starts = np.flatnonzero(np.diff(self.column, prepend=-1))
        return np.add.reduceat(self.unit[..., None] * values, starts, axis=-2)

    def widen(self, values: Array) -> Array:
        """Return U times some values."""
        return self.unit[..., None] * values[..., self.column, :]


@dataclass(frozen=True)
class Burt:
    """The Burt table as proportions P of its active block, whose margins are the masses.

    The row of a linear term holds the products of its standardized values, so its `mean` is 0.
    """

    p: Array
    mass: Array
    mean: Array
    active: Array
    total: float
    restriction: Restriction | None = None

    @classmethod
    def of(cls, counts: Array, categories: Categories, numbers: Array | None = None) -> Self:
        """Gather the counts of levels, and their products with any standardized `numbers`."""
        counts = categories.gather(categories.gather(counts).T)
        margin = counts @ categories.in_active_term
        total = margin[categories.in_active_term].sum()
        p, mass, own = counts / total, margin / total, categories.is_number
        if numbers is not None and own.any():
            p[:, own] = categories.gather(numbers) / total
            p[own] = p[:, own].T
        return cls(p, mass, mass * ~own, np.flatnonzero(categories.active), total)

    @cached_property
    def c(self) -> Array:
        """The masses of the active categories."""
        return self.mass[self.active]

    @cached_property
    def centre(self) -> Array:
        """The average profile over the active categories."""
        return self.mean[self.active]

    @property
    def u(self) -> Restriction:
        return self.restriction or Restriction(np.arange(len(self.c)), np.ones(len(self.c)))

    def standardized(self) -> Array:
        """Return S = (P - cc') / sqrt(cc'), or U'SU. Its eigenvalues are the analysis's."""
        scale = reciprocal(np.sqrt(self.c))
        s = self.p[np.ix_(self.active, self.active)]
        s -= np.outer(self.centre, self.centre)
        s *= scale
        s *= scale[:, None]
        return self.u.narrow(self.u.narrow(s).T) if self.restriction else s

    def solve(self, n_dims: int | None) -> tuple[Array, Array, bool]:
        """Return eigenvalues and standard coordinates, and whether these are all the dimensions."""
        s = self.standardized()
        complete = n_dims is None or len(s) <= max(_DENSE_CATEGORIES, 10 * n_dims)
        # One more than is asked for shows whether the last is tied.
        values, vectors = leading_eigen(s, None if complete or not n_dims else n_dims + 1)
        return values, self.u.widen(vectors) * reciprocal(np.sqrt(self.c))[:, None], complete

    def restricted(self, points: Array) -> Array:
        """Return the nearest places for the active categories that the restriction allows."""
        root = np.sqrt(self.c)[:, None]
        return self.u.widen(self.u.narrow(root * points)) * reciprocal(root)

    def place(self, rows: Array, standard: Array, singular_values: Array) -> Array:
        """Return the principal coordinates of any categories, as if they were free."""
        products = self.p[np.ix_(rows, self.active)] - np.outer(self.mean[rows], self.centre)
        return products @ standard * reciprocal(self.mass[rows])[:, None] / singular_values

    def distance2(self) -> Array:
        """Return every category's squared distance to the centroid: 1/f - 1 for complete data."""
        squares = (self.p.diagonal() - self.mean**2) / self.mass**2
        if self.restriction:
            squares[self.active] = (
                self.standardized().diagonal()[self.u.column] * self.u.unit**2 / self.c
            )
        return squares
