"""The scores of ordinal questions: their order, and the rising scores that fit the axes best."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.order import read_order
from ...formula import Factor, Levels, as_written
from ...linalg import reciprocal, standardize, start_vectors
from ...linalg.monotone import isotonic
from ...messages import listing, show, warn
from .burt import Burt, Restriction
from .categories import Categories

_SPARE_DIMS = 3  # carried along, so that a close next eigenvalue does not stall the iteration
_WARM_UP = 20  # steps that find the axes of the starting scores


def level_places(
    factors: Sequence[Factor],
    terms: Sequence[Levels],
    counts: Sequence[Array],
    codes_of: Callable[[pd.Index], Array | None],
) -> tuple[dict[int, Array], list[str]]:
    """Put the levels of each ordinal term on a line, with NaN for a non-answer. Also give notes."""
    places, guessed, strays = {}, dict[str, list[str]](), list[str]()
    for t, (factor, term, own) in enumerate(zip(factors, terms, counts, strict=False)):
        if not factor.is_ordinal:
            continue
        answers = term.select(term.cells[:, 0] >= 0)
        values, n = term.variables[0].values, own[: len(answers)].sum()
        listed = factor.lists_levels or list(map(str, values)) != sorted(map(str, values))
        listed &= factor.lists_levels or not term.variables[0].is_numeric
        order = read_order(answers, own[: len(answers)] / n, n, listed, codes_of(values))
        line = np.where(order.stray, np.nan, order.positions)
        in_line = answers.labels[np.argsort(line)[: (~order.stray).sum()]].tolist()
        if len(in_line) > 2 and order.grounds == "alphabet":
            inner = as_written(factor.name) if factor.name == str(factor.columns[0]) else "..."
            raise ValueError(
                f"The data give no order for the answers to {show(term.name)}. List them from low "
                f"to high, as in ordinal({inner}, levels={answers.labels.tolist()!r}), or leave it "
                f"free by writing {inner} alone."
            )
        if len(in_line) > 2 and order.grounds == "wording":
            guessed.setdefault(" < ".join(map(show, in_line)), []).append(term.name)
        strays += answers.labels[order.stray].tolist()
        places[t] = np.append(line, [np.nan] * term.has_missing)
    messages = [
        f"From their wording, the answers to {listing(names, 4)} are ordered {text}. To say so, or "
        "otherwise, write ordinal(x, levels=[...])."
        for text, names in guessed.items()
    ]
    if strays := list(dict.fromkeys(strays)):
        messages.append(
            f"In ordinal questions, {listing(strays)} seems to be off the scale, so its score is "
            f"not held in order. To give it no part, pass exclude={strays!r}."
        )
    return places, list(map(warn, messages))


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
