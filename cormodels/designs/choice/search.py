"""D-efficient choice tasks, by changing one task at a time.

A task with the model matrix X and the chances q adds ``X'(diag(q) - qq')X`` to the information M.
That is Z'Z, where Z holds the rows of X less their mean under q, each times the root of its chance.
Z is called the task's *root* here.

Each task in turn makes the move that raises det(M) most. A move gives one alternative another level
of one attribute, as in Meyer and Nachtsheim (1995), The coordinate-exchange algorithm for
constructing exact optimal experimental designs, Technometrics 37. Or it swaps the levels that two
alternatives have, as in Huber and Zwerina (1996), The importance of utility balance in efficient
choice designs, Journal of Marketing Research 33. Without swaps, a task whose levels all differ
could change only by way of a worse one.

The random starts are improved side by side, along the first axis of every array. One at a time,
Python's own work would take most of the time.
"""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...linalg import independent_columns
from ..space import ProfileSpace

# The moves end in a local optimum, so there are as many starts as the effort allows. It is counted
# in the numbers that one pass over the tasks builds, so that a seed gives one design however fast
# the machine is. Our judgement: that is about a second's work in all.
_EFFORT = 1e6
# About one start in ten finds the best design of 3³ in 9 tasks, as benchmarks/choice_designs.py
# measures. So many all miss it less than once in 10,000 times.
_MOST_STARTS = 100

# Added to the diagonal of M, whose entries are about the number of tasks, to give it an inverse.
_RIDGE = 1e-6
# A move must raise log det(M) by this much, or rounding could swap equals for ever.
_MOVE_GAIN = 1e-7
# A start has settled when a pass lowers its D-error by less than this share. Our judgement: with
# thousands of tasks some move always gains, but no standard error would show it.
_PASS_GAIN = 1e-5
MOST_PASSES = 50  # our judgement: a start usually settles in ten
# What a task loses for being in its version already. It is more than any move can gain, so a task
# is repeated only if every move would repeat one.
_REPEAT_PENALTY = 1e4

# An odd number whose bits look random: 2^64 over the golden ratio (Knuth's multiplicative hashing).
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


class _Moves(NamedTuple):
    """The ways to change a task. Both arrays are moves by alternatives by attributes."""

    source: Array  # the alternative from which each level is taken
    shift: Array  # how many levels it then moves on, from the last round to the first


@dataclass(frozen=True, kw_only=True)
class TaskSpace:
    """The tasks that a design may be chosen from, and the logit that it is for.

    Attributes
    ----------
    profiles : ProfileSpace
        The products and the terms.
    n_tasks, n_alternatives : int
        The number of tasks in a version, and of products in a task.
    has_none : bool
        Whether each task also offers the choice of nothing, whose utility is 0.
    prior : ndarray or None
        The parameters that are expected, for the columns of the profiles' model matrix.
    """

    profiles: ProfileSpace
    n_tasks: int
    n_alternatives: int
    has_none: bool
    prior: Array | None = None

    @property
    def n_parameters(self) -> int:
        """The intercept counts only against "none". Otherwise it cancels from every chance."""
        if self.has_none:
            return self.profiles.n_parameters
        return self.profiles.n_parameters - 1

    @property
    def n_comparisons(self) -> int:
        """How many parameters one task can determine."""
        if self.has_none:
            return self.n_alternatives
        return self.n_alternatives - 1

    @property
    def numbers_per_task(self) -> int:
        """The size of the arrays in which all the moves of one task are judged."""
        n_attributes = self.profiles.n_attributes
        n_changes = self.n_alternatives * (sum(self.profiles.n_levels) - n_attributes)
        n_swaps = n_attributes * self.n_alternatives * (self.n_alternatives - 1) // 2
        width = max(self.n_parameters, self.n_alternatives * n_attributes // 2)
        return (n_changes + n_swaps) * self.n_alternatives * width

    def roots(self, codes: Array) -> Array:
        """Return Z for tasks whose codes have the shape (..., alternatives, attributes)."""
        rows = self._rows(codes)
        if self.has_none:
            nothing = np.zeros_like(rows[..., :1, :])
            rows = np.concatenate([rows, nothing], axis=-2)

        if self.prior is None:
            chances = np.full(rows.shape[:-1], 1 / rows.shape[-2])
        else:
            utilities = rows @ self.prior[-self.n_parameters :]
            odds = np.exp(utilities - utilities.max(axis=-1, keepdims=True))
            chances = odds / odds.sum(axis=-1, keepdims=True)

        rows -= chances[..., None, :] @ rows
        rows *= np.sqrt(chances)[..., None]
        return rows

    def is_allowed(self, codes: Array) -> Array:
        """Mark the tasks that show no forbidden product, and none twice."""
        first, second = np.triu_indices(self.n_alternatives, k=1)
        pair_differs = (codes[..., first, :] != codes[..., second, :]).any(axis=-1)
        is_allowed = pair_differs.all(axis=-1)
        if self.profiles.forbidden:
            by_product = self.profiles.is_allowed(codes.reshape(-1, codes.shape[-1]))
            is_allowed &= by_product.reshape(codes.shape[:-1]).all(axis=-1)
        return is_allowed

    def neighbours(self, codes: Array) -> Array:
        """Return what each move makes of one task of each start. The first move changes nothing."""
        attributes = np.arange(self.profiles.n_attributes)
        shifted = codes[:, self._moves.source, attributes] + self._moves.shift
        n_levels = np.array(self.profiles.n_levels)
        return np.where(shifted < n_levels, shifted, shifted - n_levels)

    def _rows(self, codes: Array) -> Array:
        """Return the products' rows of the model matrix, in a new array."""
        if self.profiles.is_listed:
            places = np.ravel_multi_index(tuple(np.moveaxis(codes, -1, 0)), self.profiles.n_levels)
            return self._listed_rows.take(places, axis=0)
        rows = self.profiles.model_matrix(codes.reshape(-1, codes.shape[-1]))
        return np.ascontiguousarray(rows[:, -self.n_parameters :]).reshape(*codes.shape[:-1], -1)

    @cached_property
    def _listed_rows(self) -> Array:
        """The row of every combination of levels, since looking one up is faster than making it."""
        rows = self.profiles.model_matrix(self.profiles.full_factorial())
        return np.ascontiguousarray(rows[:, -self.n_parameters :])

    @cached_property
    def _moves(self) -> _Moves:
        alternatives = range(self.n_alternatives)
        own_source, _ = np.indices((self.n_alternatives, self.profiles.n_attributes))
        no_shift = np.zeros_like(own_source)
        moves = [(own_source, no_shift)]
        for attribute, n_levels in enumerate(self.profiles.n_levels):
            for alternative, steps in itertools.product(alternatives, range(1, n_levels)):
                shift = no_shift.copy()
                shift[alternative, attribute] = steps
                moves.append((own_source, shift))
            for first, second in itertools.combinations(alternatives, 2):
                source = own_source.copy()
                source[[first, second], attribute] = second, first
                moves.append((source, no_shift))
        sources, shifts = zip(*moves, strict=True)
        return _Moves(np.array(sources), np.array(shifts))


def efficient_tasks(space: TaskSpace, n_tasks: int, rng: np.random.Generator) -> Array:
    """Return the codes of the design with the least D-error that several starts lead to."""
    affordable = _EFFORT / (n_tasks * space.numbers_per_task)
    n_starts = int(np.clip(affordable, 1, _MOST_STARTS))
    designs = random_tasks(space, n_starts * n_tasks, rng)
    designs = designs.reshape(n_starts, n_tasks, *designs.shape[1:])
    best = designs[improve(space, designs).argmax()]

    # With barely enough tasks, or many forbidden products, every start may end up singular.
    if not _estimates_everything(space, best):
        best = _spanning_tasks(space, n_tasks, rng)
        improve(space, best[None])

    # Of equal moves the first is made, which could favour some level in the first place.
    places = rng.random(best.shape[:2]).argsort(axis=1)
    return np.take_along_axis(best, places[:, :, None], axis=1)


def random_tasks(space: TaskSpace, n_tasks: int, rng: np.random.Generator) -> Array:
    """Draw tasks of different, allowed products."""
    candidates = space.profiles.candidates
    draws = [
        rng.choice(len(candidates), space.n_alternatives, replace=False) for _ in range(n_tasks)
    ]
    return candidates[np.array(draws)]


def improve(space: TaskSpace, designs: Array) -> Array:
    """Improve each of some designs in place until it settles, and return their log det(M)."""
    log_determinants = _log_determinants(_information(space, designs))
    unsettled = np.arange(len(designs))
    for _ in range(MOST_PASSES):
        improved = designs[unsettled]
        after = _log_determinants(_move_each_task(space, improved))
        gains = (after - log_determinants[unsettled]) / space.n_parameters
        designs[unsettled] = improved
        log_determinants[unsettled] = after
        unsettled = unsettled[np.abs(gains) > _PASS_GAIN]  # ending a repeat may be a loss
        if not len(unsettled):
            break
    return log_determinants


def _move_each_task(space: TaskSpace, designs: Array) -> Array:
    """Make the best move in each task in turn, in place, and return the designs' information."""
    starts = np.arange(len(designs))
    information = _information(space, designs)
    in_design = fingerprints(designs)
    for task in range(designs.shape[1]):
        neighbours = space.neighbours(designs[:, task])
        roots = space.roots(neighbours)
        of_other_tasks = information - _cross_products(roots[:, 0])

        worth = _added_log_determinants(of_other_tasks, roots)
        worth[~space.is_allowed(neighbours)] = -np.inf
        offered = fingerprints(neighbours)
        first = task - task % space.n_tasks
        in_version = np.delete(in_design[:, first : first + space.n_tasks], task - first, axis=1)
        worth[(offered[:, :, None] == in_version[:, None, :]).any(axis=2)] -= _REPEAT_PENALTY
        worth[:, 0] += _MOVE_GAIN
        best_move = worth.argmax(axis=1)

        designs[:, task] = neighbours[starts, best_move]
        in_design[:, task] = offered[starts, best_move]
        information = of_other_tasks + _cross_products(roots[starts, best_move])
    return information


def fingerprints(codes: Array) -> Array:
    """Give each task a number, which only tasks of the same products share, in whatever order."""
    products = np.zeros(codes.shape[:-1], dtype=np.uint64)
    for levels in np.moveaxis(codes.astype(np.uint64), -1, 0):
        products = (products + levels + np.uint64(1)) * _HASH_FACTOR  # it is meant to overflow
        # Without this step the sum below would not change when two products swap a level.
        products ^= products >> np.uint64(32)
    return (products * products).sum(axis=-1)


def _added_log_determinants(information: Array, roots: Array) -> Array:
    """Return what each task would add to log det(M), as starts by moves.

    By Sylvester's identity that is ``log det(I + Z inv(M) Z')``, whose order is only the number of
    alternatives.
    """
    n_starts, _, n_rows, n_parameters = roots.shape
    stacked = roots.reshape(n_starts, -1, n_parameters)
    times_inverse = (stacked @ np.linalg.inv(information)).reshape(roots.shape)
    return _log_determinants(np.eye(n_rows) + times_inverse @ roots.swapaxes(-1, -2))


def _information(space: TaskSpace, designs: Array) -> Array:
    roots = space.roots(designs).reshape(len(designs), -1, space.n_parameters)
    return _cross_products(roots) + _RIDGE * np.eye(space.n_parameters)


def _cross_products(roots: Array) -> Array:
    return roots.swapaxes(-1, -2) @ roots


def _log_determinants(matrices: Array) -> Array:
    return np.linalg.slogdet(matrices)[1]


def _estimates_everything(space: TaskSpace, codes: Array) -> bool:
    """Whether M has full rank. That does not depend on the prior, which is left out."""
    without_prior = replace(space, prior=None)
    roots = without_prior.roots(codes).reshape(-1, space.n_parameters)
    return bool(np.linalg.matrix_rank(roots) == space.n_parameters)


def _spanning_tasks(space: TaskSpace, n_tasks: int, rng: np.random.Generator) -> Array:
    """Return tasks that are sure to estimate everything, if so many tasks can.

    They compare a basis of the products with "none", or else with the first product of that basis.
    """
    candidates = rng.permutation(space.profiles.candidates)
    basis = independent_columns(space.profiles.model_matrix(candidates).T).kept.tolist()
    in_every_task = [] if space.has_none else [basis.pop(0)]

    codes = random_tasks(space, n_tasks, rng)
    for task, start in enumerate(range(0, len(basis), space.n_comparisons)):
        products = in_every_task + basis[start : start + space.n_comparisons]
        fillers = [product for product in range(space.n_alternatives) if product not in products]
        codes[task] = candidates[(products + fillers)[: space.n_alternatives]]
    return codes
