"""The profiles that could be shown, as codes, and what a model is to estimate from them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
import scipy

from ..aliases import Array
from ..linalg import outer
from ..linalg.canonical import independent_columns

MOST_CANDIDATES = 4096


def contrasts(size: int, values: Array | None = None, degree: int = 0) -> Array:
    """Return contrasts of mean square 1 over the levels: all there are, or a polynomial's."""
    if values is None or not degree:
        return scipy.linalg.helmert(size).T * np.sqrt(size)
    powers = np.vander(values - values.mean(), degree + 1, increasing=True)
    return np.linalg.qr(powers)[0][:, 1:] * np.sqrt(size)


def model_matrix(codes: Array, tables: Sequence[Array], terms: Sequence[Sequence[int]]) -> Array:
    """Return a column of ones, and the contrasts of the terms and of all their margins."""
    effects = {
        own
        for term in terms
        for k in range(len(term))
        for own in itertools.combinations(sorted(term), k + 1)
    }
    columns = [np.ones((len(codes), 1))]
    for effect in sorted(effects, key=lambda own: (len(own), own)):
        parts = (tables[j][codes[:, j]] for j in effect)
        columns.append(reduce(lambda a, b: outer(a, b).reshape(len(codes), -1), parts))
    return np.hstack(columns)


def d_efficiency(x: Array) -> float:
    """Return det(X'X / n) to the power 1 / p: 1 for a balanced, orthogonal design."""
    values = np.linalg.eigvalsh(x.T @ x / len(x))
    return float(np.exp(np.log(values).mean())) if values[0] > 1e-9 else 0.0


@dataclass(frozen=True)
class Space:
    """Attributes of these `sizes`, the `terms` to estimate, and the combinations not to show."""

    sizes: Sequence[int]
    terms: Sequence[Sequence[int]]
    forbidden: Sequence[Mapping[int, Sequence[int]]] = field(default_factory=tuple)

    def allowed(self, codes: Array) -> Array:
        """Mark the profiles that break no rule."""
        broken = [
            np.all([np.isin(codes[:, j], own) for j, own in rule.items()], axis=0)
            for rule in self.forbidden
        ]
        return ~np.any([np.zeros(len(codes), bool), *broken], axis=0)

    @property
    def is_listed(self) -> bool:
        return math.prod(self.sizes) <= MOST_CANDIDATES

    @cached_property
    def candidates(self) -> Array:
        """Every allowed profile; if they are too many, a fixed sample of them."""
        if self.is_listed:
            codes = np.indices(self.sizes).reshape(len(self.sizes), -1).T
        else:
            shape = 4 * MOST_CANDIDATES, len(self.sizes)
            codes = np.unique(np.random.default_rng(0).integers(self.sizes, size=shape), axis=0)
        return codes[self.allowed(codes)]

    @cached_property
    def _tables(self) -> list[Array]:
        return list(map(contrasts, self.sizes))

    @cached_property
    def _kept(self) -> Array:
        """The columns that the allowed profiles can tell apart: a forbidden cell costs one."""
        x = model_matrix(self.candidates, self._tables, self.terms)
        return independent_columns(np.asarray(np.linalg.qr(x, mode="r"))).kept

    @property
    def n_parameters(self) -> int:
        return len(self._kept)

    def matrix(self, codes: Array) -> Array:
        return model_matrix(codes, self._tables, self.terms)[:, self._kept]
