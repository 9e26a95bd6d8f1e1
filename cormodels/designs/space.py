"""The profiles that could be shown, as codes, and what a model is to estimate from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..aliases import Array
from ..linalg import independent_columns
from .efficiency import d_efficiency, level_contrasts, model_matrix, polynomial_contrasts

# Up to this many profiles are listed, and the search tries every one in each place of a design.
# Beyond that it would take too long, and a sample stands in. Both sizes are our judgement.
_MOST_LISTED = 4096
_N_SAMPLED = 4 * _MOST_LISTED


@dataclass(frozen=True, kw_only=True)
class ProfileSpace:
    """The profiles that a design may be chosen from, and the model that it is for.

    Attributes
    ----------
    n_levels : list of int
        The number of levels of each attribute.
    terms : list of list of int
        The terms to estimate: every main effect, and any interactions.
    forbidden : list of dict
        Combinations not to show. ``{0: [1], 2: [0, 3]}`` forbids level 1 of attribute 0 together
        with level 0 or 3 of attribute 2.
    linear : dict
        The values of each attribute that has only a slope, by its position.
    """

    n_levels: Sequence[int]
    terms: Sequence[Sequence[int]]
    forbidden: Sequence[Mapping[int, Sequence[int]]] = ()
    linear: Mapping[int, Array] = field(default_factory=dict)

    @property
    def n_attributes(self) -> int:
        return len(self.n_levels)

    @property
    def n_combinations(self) -> int:
        """The size of the full factorial, with its forbidden profiles."""
        return math.prod(self.n_levels)

    @property
    def is_listed(self) -> bool:
        """Whether the `candidates` are all the allowed profiles, and not a sample."""
        return self.n_combinations <= _MOST_LISTED

    def full_factorial(self) -> Array:
        """Return the codes of every combination of levels, whether it is allowed or not."""
        return np.indices(self.n_levels).reshape(self.n_attributes, -1).T

    def is_allowed(self, codes: Array) -> Array:
        """Mark the profiles that hold no forbidden combination."""
        is_forbidden = np.zeros(len(codes), dtype=bool)
        for combination in self.forbidden:
            matches = [
                np.isin(codes[:, attribute], levels) for attribute, levels in combination.items()
            ]
            is_forbidden |= np.all(matches, axis=0)
        return ~is_forbidden

    @cached_property
    def candidates(self) -> Array:
        """The codes of every allowed profile; if they are too many, of a sample of them."""
        if self.is_listed:
            codes = self.full_factorial()
        else:
            # The seed is fixed, so that the parameters and the refusals never depend on the user's.
            rng = np.random.default_rng(0)
            sample = rng.integers(self.n_levels, size=(_N_SAMPLED, self.n_attributes))
            codes = np.unique(sample, axis=0)
        return codes[self.is_allowed(codes)]

    @property
    def n_parameters(self) -> int:
        """How many parameters the allowed profiles can estimate, with the intercept."""
        return len(self._estimable_columns)

    def model_matrix(self, codes: Array) -> Array:
        """Return the model matrix of some profiles, of shape (n_profiles, n_parameters)."""
        return model_matrix(codes, self._contrasts, self.terms)[:, self._estimable_columns]

    def d_efficiency(self, codes: Array) -> float:
        """Return the D-efficiency of some profiles for this model."""
        return d_efficiency(self.model_matrix(codes))

    @cached_property
    def _contrasts(self) -> list[Array]:
        contrasts = []
        for attribute, n_levels in enumerate(self.n_levels):
            if attribute in self.linear:
                contrasts.append(polynomial_contrasts(self.linear[attribute], degree=1))
            else:
                contrasts.append(level_contrasts(n_levels))
        return contrasts

    @cached_property
    def _estimable_columns(self) -> Array:
        """The columns that the allowed profiles can tell apart.

        A forbidden cell of an interaction costs one. If it stayed, every design would be singular.
        """
        every_column = model_matrix(self.candidates, self._contrasts, self.terms)
        # R of the QR decomposition has the same dependencies among its columns, in far fewer rows.
        triangle = np.asarray(np.linalg.qr(every_column, mode="r"))
        return independent_columns(triangle).kept
