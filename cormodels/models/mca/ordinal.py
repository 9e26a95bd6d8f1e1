"""The rising scores of ordinal questions that fit the axes best.

Given its scores, an ordinal question is one standardized variable. The scores are chosen to
maximise the sum of the first eigenvalues, by improving the axes and the scores in turn. Several
starts are followed at once, as a stack along the first axis of each array.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ...aliases import Array
from ...linalg import reciprocal, standardize, start_vectors
from ...linalg.monotone import isotonic
from .burt import Burt, Restriction
from .categories import Categories

# The numbers here are our judgement.
_SPARE_DIMS = 3  # carried along, so that a close next eigenvalue does not stall the iteration
_WARM_UP_STEPS = 20  # which find the axes of the starting scores, before those may move
_TRIAL_TOL = 1e-3  # each start is followed only far enough to tell which is best
_TRIAL_STEPS = 150
_TIE_DECIMALS = 9  # of starts that fit equally well the first wins, whatever the rounding
_STEP_POWER = 4  # makes a few steps of a random start much higher than the rest
_LEAST_EIGENVALUE = 1e-12  # a spare dimension's may be zero, or negative by rounding


class Search(NamedTuple):
    """How many starts are tried, and the change in the scores at which the best of them stops."""

    n_starts: int = 24
    tol: float = 1e-10
    max_iter: int = 5000


class _Climb(NamedTuple):
    """Where a stack of starts has led."""

    scores: Array  # (starts, questions, answers)
    fits: Array  # (starts,), the sum of the first eigenvalues
    converged: bool


@dataclass(frozen=True, kw_only=True)
class _Cone:
    """The scores that are allowed: standardized, and never falling.

    Attributes
    ----------
    position : ndarray of int, (ordinal questions, answers)
        Each answer's position among the active categories. Short questions are padded with -1.
    share : ndarray, (ordinal questions, answers)
        Its share of its question, which is 0 in the padding.
    is_ordered : ndarray of bool, (ordinal questions, answers)
        Whether its score is held in order.
    column : ndarray of int, (active categories,)
        As in `Restriction`.
    """

    position: Array
    share: Array
    is_ordered: Array
    column: Array

    @classmethod
    def of(cls, active_mass: Array, categories: Categories) -> Self:
        active = categories.active
        term = categories.term[active]
        in_ordinal = categories.in_ordinal[active]

        answers_by_question = [np.flatnonzero(term == t) for t in np.unique(term[in_ordinal])]
        position = np.full((len(answers_by_question), max(map(len, answers_by_question))), -1)
        for row, answers in zip(position, answers_by_question, strict=True):
            row[: len(answers)] = answers

        share = np.where(position >= 0, active_mass[position], 0.0)
        share *= reciprocal(share.sum(axis=1, keepdims=True))

        starts_term = np.diff(term, prepend=-1) > 0
        starts_column = starts_term | ~in_ordinal
        return cls(
            position=position,
            share=share,
            is_ordered=categories.is_ordered[active][position],
            column=np.cumsum(starts_column) - 1,
        )

    def nearest(self, scores: Array) -> Array:
        """Return the nearest rising scores, standardized, for a stack of them."""
        ordered_share = np.where(self.is_ordered, self.share, 0.0)
        weights = np.tile(ordered_share, (len(scores), 1))
        rising = isotonic(scores.reshape(weights.shape), weights).reshape(scores.shape)
        allowed = np.where(self.is_ordered, rising, scores)
        return np.where(self.share > 0, standardize(allowed, self.share), 0.0)

    def restriction(self, scores: Array) -> Restriction:
        """Return the restriction that some scores make, or a stack of them."""
        # The padding writes to a spare last entry, which is then dropped.
        entry = np.ones((*scores.shape[:-2], len(self.column) + 1))
        entry[..., self.position] = scores * np.sqrt(self.share)
        return Restriction(self.column, entry[..., :-1])

    def scores_of(self, restriction: Restriction) -> Array:
        """Return the allowed scores that are nearest to those of a restriction, as a stack of 1."""
        scores = restriction.entry[self.position] * reciprocal(np.sqrt(self.share))
        return self.nearest(scores[None])

    def starts(self, n_starts: int) -> Array:
        """Return equal steps, and then steps of very different heights, the same on every run."""
        generator = np.random.default_rng(0)
        steps = generator.exponential(size=(n_starts, *self.share.shape)) ** _STEP_POWER
        steps[0] = 1
        return self.nearest(steps.cumsum(axis=-1))

    def improved(self, scores: Array, covariances: Array) -> Array:
        """Return the allowed scores that best fit some axes.

        `covariances` is (starts, active categories, dimensions): the categories' covariances with
        the individuals' standardized scores, in the metric of the standardized Burt table.
        """
        root_share = np.sqrt(self.share)
        of_answers = covariances[:, self.position]  # (starts, questions, answers, dimensions)
        loadings = ((scores * root_share)[..., None] * of_answers).sum(axis=2, keepdims=True)
        unrestricted = (of_answers * loadings).sum(axis=-1) * reciprocal(root_share)
        new_scores = self.nearest(unrestricted)
        # Scores that want only to fall come back flat. Such a question keeps those that it had.
        varies = new_scores.any(axis=-1, keepdims=True)
        return np.where(varies, new_scores, scores)


def scored_dimensions(categories: Categories, n_dims: int | None) -> int:
    """Return how many dimensions the scores are fitted to. With all, any scores would do."""
    term = categories.term[categories.active]
    is_restricted = categories.is_restricted[categories.active]
    n_restricted_terms = len(np.unique(term[is_restricted]))
    n_free_terms = len(np.unique(term[~is_restricted]))
    n_free_categories = int((~is_restricted).sum())
    rank = n_restricted_terms + n_free_categories - n_free_terms
    if n_dims and n_dims < rank:
        return n_dims
    return max(min(2, rank - 1), 1)


def with_scores(
    burt: Burt,
    categories: Categories,
    *,
    n_dims: int,
    search: Search,
    start: Restriction | None = None,
) -> tuple[Burt, bool]:
    """Restrict a table by the scores that maximise its first eigenvalues' sum, if it has ordinals.

    There are local optima, so several starts are followed for a while, and the best to its end;
    or else only `start`. Also returns whether the scores converged.
    """
    if not categories.in_ordinal.any():
        return burt, True
    cone = _Cone.of(burt.active_mass, categories)
    residuals = burt.standardized()

    if start is None:
        starts = cone.starts(search.n_starts)
        trial = _climb(
            residuals, cone, starts, n_dims=n_dims, tol=_TRIAL_TOL, max_iter=_TRIAL_STEPS
        )
        best = np.argmax(trial.fits.round(_TIE_DECIMALS))
        scores = trial.scores[[best]]
    else:
        scores = cone.scores_of(start)

    end = _climb(residuals, cone, scores, n_dims=n_dims, tol=search.tol, max_iter=search.max_iter)
    return replace(burt, restriction=cone.restriction(end.scores[0])), end.converged


def _climb(
    residuals: Array, cone: _Cone, scores: Array, *, n_dims: int, tol: float, max_iter: int
) -> _Climb:
    """Improve the axes by a power step, and the scores by isotonic regression, in turn."""
    n_columns = cone.column[-1] + 1
    first_axes = start_vectors(n_columns, min(n_dims + _SPARE_DIMS, n_columns))
    axes = np.tile(first_axes, (len(scores), 1, 1))
    restriction = cone.restriction(scores)

    converged = False
    for step in range(_WARM_UP_STEPS + max_iter):
        vectors = restriction.widen(np.linalg.qr(axes)[0])
        eigenvalues, covariances = _power_step(residuals, vectors)
        if step >= _WARM_UP_STEPS:
            previous = scores
            scores = cone.improved(previous, covariances[..., -n_dims:])
            converged = bool(np.abs(scores - previous).max() < tol)
            if converged:
                break
            restriction = cone.restriction(scores)
        axes = restriction.narrow(covariances)
    return _Climb(scores, fits=eigenvalues[:, -n_dims:].sum(axis=1), converged=converged)


def _power_step(residuals: Array, vectors: Array) -> tuple[Array, Array]:
    """Multiply a stack of orthonormal vectors by S, and turn them to their principal axes.

    Returns the eigenvalues within their span, with the largest last, and the categories'
    covariances with the individuals' standardized scores on those axes.
    """
    # One product serves the whole stack, which is quicker than a product for each start.
    products = np.moveaxis(np.tensordot(residuals, vectors, (1, 1)), 0, 1)
    eigenvalues, rotation = np.linalg.eigh(vectors.swapaxes(1, 2) @ products)
    deviations = np.sqrt(eigenvalues.clip(min=_LEAST_EIGENVALUE))
    return eigenvalues, products @ rotation * reciprocal(deviations)[:, None]
