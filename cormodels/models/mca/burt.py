"""The Burt table's eigenproblem, and the transition formula for categories."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...aliases import Array
from ...linalg import leading_eigen, reciprocal
from .categories import Categories

_DENSE_CATEGORIES = 600


@dataclass(frozen=True)
class Burt:
    """The Burt table as proportions P of its active block, whose margins are the masses."""

    p: Array
    mass: Array
    active: Array
    total: float

    @classmethod
    def of(cls, counts: Array, categories: Categories) -> Self:
        counts = categories.gather(categories.gather(counts).T)
        margin = counts @ categories.in_active_term
        total = margin[categories.in_active_term].sum()
        return cls(counts / total, margin / total, np.flatnonzero(categories.active), total)

    @cached_property
    def c(self) -> Array:
        """The masses of the active categories."""
        return self.mass[self.active]

    def standardized(self) -> Array:
        """Return S = (P - cc') / sqrt(cc'), whose eigenvalues are those of the analysis."""
        root, scale = np.sqrt(self.c), reciprocal(np.sqrt(self.c))
        s = self.p[np.ix_(self.active, self.active)]
        s *= scale
        s *= scale[:, None]
        s -= np.outer(root, root)
        return s

    def solve(self, n_dims: int | None) -> tuple[Array, Array, bool]:
        """Return eigenvalues and standard coordinates, and whether these are all the dimensions."""
        size = len(self.active)
        complete = n_dims is None or size <= max(_DENSE_CATEGORIES, 10 * n_dims)
        # One more than is asked for shows whether the last is tied.
        count = None if complete or not n_dims else n_dims + 1
        values, vectors = leading_eigen(self.standardized(), count)
        return values, vectors * reciprocal(np.sqrt(self.c))[:, None], complete

    def place(self, rows: Array, standard: Array, singular_values: Array) -> Array:
        """Return the principal coordinates of any categories, active or not."""
        profiles = self.p[np.ix_(rows, self.active)] * reciprocal(self.mass[rows])[:, None]
        return (profiles - self.c) @ standard / singular_values

    def distance2(self) -> Array:
        """Return every category's squared distance to the centroid: 1/f - 1 for complete data."""
        return self.p.diagonal() / self.mass**2 - 1
