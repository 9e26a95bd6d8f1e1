"""The Burt table's eigenproblem, and the transition formula for categories.

P is the weighted Burt table as proportions, and c holds its margins, the categories' masses. The
eigenvalues of the analysis are those of ``S = (P - cc') / sqrt(cc')`` over the active categories,
and its eigenvectors, divided by ``sqrt(c)``, are their standard coordinates.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...aliases import Array
from ...linalg import leading_eigen, reciprocal
from .categories import Categories
from .weights import ColumnWeights

# Our judgement: up to this size, or when a tenth of the dimensions are wanted anyway, finding every
# eigenvalue costs little more than finding a few.
_MOST_CATEGORIES_SOLVED_IN_FULL = 600
_CATEGORIES_PER_DIMENSION = 10


class Restriction(NamedTuple):
    """A matrix U with orthonormal columns, in which the active categories' coordinates must lie.

    Each row has one entry. A free category has a column to itself, and those of an ordinal
    question share one, which holds its scores times the roots of their shares.

    Attributes
    ----------
    column : ndarray of int, (active categories,)
        The column of each row's entry, in rising order.
    entry : ndarray, (..., active categories)
        Its value. Leading axes stack several restrictions, which are then applied at once.
    """

    column: Array
    entry: Array

    def narrow(self, values: Array) -> Array:
        """Return U' times some values."""
        first_rows = np.flatnonzero(np.diff(self.column, prepend=-1))
        return np.add.reduceat(self.entry[..., None] * values, first_rows, axis=-2)

    def widen(self, values: Array) -> Array:
        """Return U times some values."""
        return self.entry[..., None] * values[..., self.column, :]


class BurtAxes(NamedTuple):
    """The leading solutions of the eigenproblem."""

    eigenvalues: Array  # (dimensions,), largest first
    standard: Array  # (active categories, dimensions), their standard coordinates
    is_complete: bool  # whether these are all the dimensions that there are


@dataclass(frozen=True, kw_only=True)
class Burt:
    """The weighted Burt table of all categories, active or not.

    Attributes
    ----------
    proportions : ndarray, (categories, categories)
        P. In MCA the block of the questions adds up to 1. The row of a linear term holds the
        products of its standardized values.
    mass : ndarray, (categories,)
        c, each column's share of the weighted indicator table.
    mean : ndarray, (categories,)
        The average row profile, about which P is centred. It is c, but 0 for a standardized
        number; in class-specific analysis it is the class's.
    total : float
        What the counts were divided by: n W² if there are no passive gaps.
    weights : ColumnWeights
        What each column of the indicator table weighs.
    restriction : Restriction or None
        The scores of the ordinal questions, once they have been fitted.
    """

    proportions: Array
    mass: Array
    mean: Array
    total: float
    weights: ColumnWeights
    restriction: Restriction | None = None

    @classmethod
    def of(
        cls,
        burt_of_levels: Array,
        number_products: Array | None,
        *,
        categories: Categories,
        weights: ColumnWeights,
    ) -> Self:
        """Gather the Burt table of the levels into categories, and weigh its rows and columns.

        `number_products` holds each level's products with the standardized linear terms, if any.
        """
        counts = categories.gather(categories.gather(burt_of_levels).T)
        margin = weights.of_column * (counts @ (weights.of_column * weights.in_row_total))
        margin /= weights.profile_sum
        total = margin[weights.in_row_total].sum() / weights.profile_sum

        proportions = counts / total
        is_number = weights.is_number
        if number_products is not None and is_number.any():
            proportions[:, is_number] = categories.gather(number_products) / total
            proportions[is_number] = proportions[:, is_number].T
        if (weights.of_column != 1).any():  # which spares two passes over a large table
            proportions *= weights.of_column
            proportions *= weights.of_column[:, None]

        mass = margin / total
        mean = np.where(is_number, 0.0, mass)
        return cls(proportions=proportions, mass=mass, mean=mean, total=total, weights=weights)

    def reweighed(self, weights: ColumnWeights) -> Self:
        """Return the table of the same counts under other weights."""
        change_of_total = weights.total / self.weights.total
        change = weights.of_column / self.weights.of_column / change_of_total
        proportions = self.proportions * change
        proportions *= change[:, None]
        return replace(
            self,
            proportions=proportions,
            mass=self.mass * change,
            mean=self.mean * change,
            total=self.total * change_of_total**2,
            weights=weights,
        )

    @property
    def active(self) -> Array:
        """The positions of the active categories."""
        return self.weights.active

    @cached_property
    def active_mass(self) -> Array:
        """The masses of the active categories."""
        return self.mass[self.active]

    @cached_property
    def centre(self) -> Array:
        """The average profile over the active categories."""
        return self.mean[self.active]

    @property
    def shares(self) -> Array:
        """Each category's mass as a share of a whole question's: without gaps, its frequency."""
        return self.mass * self.weights.total / self.weights.of_column

    @property
    def subspace(self) -> Restriction:
        """U: the restriction, or the identity if there is none."""
        if self.restriction is not None:
            return self.restriction
        n_active = len(self.active)
        return Restriction(column=np.arange(n_active), entry=np.ones(n_active))

    def standardized(self) -> Array:
        """Return S, or U'SU under a restriction."""
        scale = reciprocal(np.sqrt(self.active_mass))
        # Indexing makes the one copy. The rest is done in place, since the table may be large.
        residuals = self.proportions[np.ix_(self.active, self.active)]
        residuals -= np.outer(self.centre, self.centre)
        residuals *= scale
        residuals *= scale[:, None]
        if self.restriction is None:
            return residuals
        return self.restriction.narrow(self.restriction.narrow(residuals).T)

    def solve(self, n_dims: int | None) -> BurtAxes:
        """Find the first `n_dims` axes at least, and all of them if that is cheap."""
        residuals = self.standardized()
        n_wanted = None
        if n_dims is not None:
            most = max(_MOST_CATEGORIES_SOLVED_IN_FULL, _CATEGORIES_PER_DIMENSION * n_dims)
            if len(residuals) > most:
                n_wanted = n_dims + 1  # one more shows whether the last is tied

        eigenvalues, vectors = leading_eigen(residuals, n_wanted)
        standard = self.subspace.widen(vectors) * reciprocal(np.sqrt(self.active_mass))[:, None]
        return BurtAxes(eigenvalues, standard, is_complete=n_wanted is None)

    def restricted(self, points: Array) -> Array:
        """Return the nearest places for the active categories that the restriction allows."""
        root_mass = np.sqrt(self.active_mass)[:, None]
        subspace = self.subspace
        projected = subspace.widen(subspace.narrow(root_mass * points))
        return projected * reciprocal(root_mass)

    def place(self, positions: Array, standard: Array, singular_values: Array) -> Array:
        """Return the principal coordinates of any categories, as if they were free.

        This is the transition formula ``g_k = (P_k - c_k c') Y / (c_k sigma)``, in which Y holds
        the active categories' standard coordinates.
        """
        expected = np.outer(self.mean[positions], self.centre)
        centred = self.proportions[np.ix_(positions, self.active)] - expected
        return centred @ standard * reciprocal(self.mass[positions])[:, None] / singular_values

    def squared_distances(self) -> Array:
        """Return every category's squared distance to the centroid: 1/f - 1 for complete data."""
        squares = (self.proportions.diagonal() - self.mean**2) / self.mass**2
        if self.restriction is not None:
            column, entry = self.restriction
            inertia_of_column = self.standardized().diagonal()
            squares[self.active] = inertia_of_column[column] * entry**2 / self.active_mass
        return squares
