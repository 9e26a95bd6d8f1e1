"""The rising scores of ordinal questions that fit the axes best."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ...aliases import Array
from ...linalg import reciprocal, standardize, start_vectors
from ...linalg.monotone import isotonic
from .burt import Burt, Restriction
from .categories import Categories

_SPARE_DIMS = 3  # carried along, so that a close next eigenvalue does not stall the iteration
_WARM_UP = 20  # steps that find the axes of the starting scores


class Search(NamedTuple):
    """How many starts are tried, and the change in the scores at which the best of them stops."""

    n_starts: int = 24
    tol: float = 1e-10
    max_iter: int = 5000


@dataclass(frozen=True)
class _Cone:
    """The scores allowed. Its arrays are questions × answers, padded with answers of no share."""

    position: Array  # among the active categories
    share: Array
    is_ordered: Array
    column: Array

    @classmethod
    def of(cls, mass: Array, categories: Categories) -> Self:
        term, own = (v[categories.active] for v in (categories.term, categories.in_ordinal))
        members = [np.flatnonzero(term == t) for t in np.unique(term[own])]
        width = max(map(len, members))
        position = np.array([np.pad(m, (0, width - len(m)), constant_values=-1) for m in members])
        share = mass[position] * (position >= 0)
        share *= reciprocal(share.sum(axis=1, keepdims=True))
        column = np.cumsum(~own | (np.diff(term, prepend=-1) > 0)) - 1
        return cls(position, share, categories.is_ordered[categories.active][position], column)

    def nearest(self, scores: Array) -> Array:
        """Return the nearest rising scores, standardized, for a stack of them."""
        weights = np.tile(self.share * self.is_ordered, (len(scores), 1))
        rising = isotonic(scores.reshape(weights.shape), weights).reshape(scores.shape)
        return standardize(np.where(self.is_ordered, rising, scores), self.share) * (self.share > 0)

    def restriction(self, scores: Array) -> Restriction:
        unit = np.ones((*scores.shape[:-2], len(self.column) + 1))
        unit[..., self.position] = scores * np.sqrt(self.share)
        return Restriction(self.column, unit[..., :-1])

    def starts(self, count: int) -> Array:
        """Return equal steps, and then steps of very different heights, the same on every run."""
        steps = np.random.default_rng(0).exponential(size=(count, *self.share.shape)) ** 4
        steps[0] = 1
        return self.nearest(steps.cumsum(axis=-1))


def scored_dimensions(categories: Categories, n_dims: int | None) -> int:
    """Return how many dimensions the scores are fitted to. With all, any scores would do."""
    term, single = (v[categories.active] for v in (categories.term, categories.is_restricted))
    free = np.unique(term[~single])
    rank = len(np.unique(term[single])) + int((~single).sum()) - len(free)
    return n_dims if n_dims and n_dims < rank else max(min(2, rank - 1), 1)


def with_scores(
    burt: Burt, categories: Categories, n_dims: int, search: Search, start: Array | None = None
) -> tuple[Burt, bool]:
    """Restrict a table by the scores that maximise its first eigenvalues' sum, if it has ordinals.

    There are local optima, so several starts are followed for a while, and the best to its end.
    `start` is a restriction's `unit`, to follow alone. Also returns whether it converged.
    """
    if not categories.in_ordinal.any():
        return burt, True
    cone, s = _Cone.of(burt.c, categories), burt.standardized()
    if start is None:
        scores, fits, _ = _alternate(s, cone, cone.starts(search.n_starts), n_dims, 1e-3, 150)
        scores = scores[[np.argmax(fits.round(9))]]
    else:
        scores = cone.nearest(start[cone.position][None] * reciprocal(np.sqrt(cone.share)))
    scores, _, converged = _alternate(s, cone, scores, n_dims, search.tol, search.max_iter)
    return replace(burt, restriction=cone.restriction(scores[0])), converged


def _alternate(
    s: Array, cone: _Cone, scores: Array, n_dims: int, tol: float, max_iter: int
) -> tuple[Array, Array, bool]:
    """Improve the axes by a power step, and the scores by isotonic regression, in turn."""
    size, scale = cone.column[-1] + 1, reciprocal(np.sqrt(cone.share))
    axes = np.tile(start_vectors(size, min(n_dims + _SPARE_DIMS, size)), (len(scores), 1, 1))
    u = cone.restriction(scores)
    for step in range(_WARM_UP + max_iter):
        y = u.widen(np.linalg.qr(axes)[0])
        pulled = np.moveaxis(np.tensordot(s, y, (1, 1)), 0, 1)
        values, turn = np.linalg.eigh(y.swapaxes(1, 2) @ pulled)
        # The categories' covariances with the individuals' standardized scores:
        covariances = pulled @ turn * reciprocal(np.sqrt(values.clip(1e-12)))[:, None]
        if step >= _WARM_UP:
            own = covariances[:, cone.position, -n_dims:]
            loadings = ((scores * np.sqrt(cone.share))[..., None] * own).sum(axis=2, keepdims=True)
            new = cone.nearest((own * loadings).sum(axis=-1) * scale)
            new = np.where(new.any(axis=-1, keepdims=True), new, scores)
            change, scores, u = np.abs(new - scores).max(), new, cone.restriction(new)
            if change < tol:
                break
        axes = u.narrow(covariances)
    return scores, values[:, -n_dims:].sum(axis=1), bool(change < tol)
