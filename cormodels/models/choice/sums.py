"""The logit's log-likelihood and its derivatives, summed over blocks of tasks.

The equations are at the head of `fit`. A block is made from the alternatives' codes when it is
needed, so a large study never has its whole design matrix in memory. Blocks are dense, unless the
terms have so many levels that nearly every entry would be 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from ...aliases import Array, Matrix
from .data import ChoiceData
from .layout import TaskLayout

# These are our judgement from timings, and change no result.
_MOST_COLUMNS_PER_ENTRY = 16  # with more, sparse products are the quicker
_DENSE_CELLS = 100_000  # of a block: 800 kB, which stays in the processor's cache
_FEWEST_DENSE_ROWS = 1000  # so that a wide block is still worth the addition of its information
_SPARSE_ENTRIES = 2_000_000  # of a block
_MOST_KEPT_NUMBERS = 25_000_000  # 200 MB; the blocks of a larger study are made afresh in each step


class LogitState(NamedTuple):
    """The log-likelihood at some coefficients, and its derivatives."""

    llf: float
    gradient: Array  # of each coefficient
    information: Array  # coefficients by coefficients


class _DenseBlock(NamedTuple):
    """Tasks of one size. Each rejected alternative is held as its difference from the chosen one.

    The tasks lie along the last axis, so that every operation runs over long rows.
    """

    tasks: Array
    differences: Array  # coefficients by rejected alternatives by tasks

    def state(self, coefficients: Array, weights: Array) -> LogitState:
        width, n_rejected, n_tasks = self.differences.shape
        log_odds = (coefficients @ self.differences.reshape(width, -1)).reshape(n_rejected, n_tasks)
        highest = log_odds.max(axis=0, initial=0)  # is taken off, so that exp cannot overflow
        odds = np.exp(log_odds - highest)
        total = np.exp(-highest) + odds.sum(axis=0)
        chances = odds / total

        # Rows carry the roots of their weights, so that their squares carry the weights.
        mean_rows = np.einsum("cat,at->ct", self.differences, chances)
        weighted_means = mean_rows * np.sqrt(weights)
        weighted_rows = (self.differences * np.sqrt(weights * chances)).reshape(width, -1)
        return LogitState(
            llf=-float(weights @ (highest + np.log(total))),
            gradient=-(mean_rows @ weights),
            information=weighted_rows @ weighted_rows.T - weighted_means @ weighted_means.T,
        )


class _SparseBlock(NamedTuple):
    """Consecutive tasks, with their rows of the design matrix."""

    tasks: slice
    layout: TaskLayout  # in which they are numbered from 0
    rows: Matrix

    def state(self, coefficients: Array, weights: Array) -> LogitState:
        layout = self.layout
        log_chances = layout.log_chances(self.rows @ coefficients)
        chances = np.exp(log_chances)
        row_weights = weights[layout.task]

        mean_rows = layout.summing(chances * np.sqrt(row_weights)) @ self.rows
        weighted_rows = self.rows.copy()
        weighted_rows.data *= np.repeat(row_weights * chances, np.diff(self.rows.indptr))
        products = self.rows.T @ weighted_rows
        return LogitState(
            llf=float(weights @ log_chances[layout.chosen]),
            gradient=(row_weights * (layout.chosen - chances)) @ self.rows,
            information=(products - mean_rows.T @ mean_rows).toarray(),
        )

    def scores(self, coefficients: Array, weights: Array) -> Matrix:
        """Return each task's weighted score, as tasks by coefficients."""
        layout = self.layout
        chances = np.exp(layout.log_chances(self.rows @ coefficients))
        return layout.summing(weights[layout.task] * (layout.chosen - chances)) @ self.rows


class PooledLikelihood:
    """The likelihood of a study's choices, if everyone has the same coefficients."""

    def __init__(self, data: ChoiceData) -> None:
        self._data = data
        # An entry of a sparse matrix is two numbers: its place and its value.
        numbers_per_row = data.attributes.width if _is_dense(data) else 2 * _n_entries(data)
        can_keep = len(data.layout.task) * numbers_per_row <= _MOST_KEPT_NUMBERS
        self._kept_blocks = list(_blocks(data)) if can_keep else None

    def evaluate(self, coefficients: Array, task_weights: Array | None = None) -> LogitState:
        """Add up the blocks. The weights default to the data's."""
        if task_weights is None:
            task_weights = self._data.weights
        width = len(coefficients)
        llf = 0.0
        gradient = np.zeros(width)
        information = np.zeros((width, width))
        for block in self._kept_blocks or _blocks(self._data):
            state = block.state(coefficients, task_weights[block.tasks])
            llf += state.llf
            gradient += state.gradient
            information += state.information
        return LogitState(llf, gradient, information)


def scores_of_asked_tasks(data: ChoiceData, coefficients: Array) -> Iterator[Matrix]:
    """Yield blocks of the tasks' weighted scores. A task's picks were sampled together, so add."""
    for block in _sparse_blocks(data):
        scores = block.scores(coefficients, data.weights[block.tasks])
        if data.picks is not None:
            asked_task = data.picks.asked_task[block.tasks]
            places = (asked_task - asked_task[0], np.arange(len(asked_task)))
            scores = scipy.sparse.csr_array((np.ones(len(asked_task)), places)) @ scores
        yield scores.toarray() if _is_dense(data) else scores


def _blocks(data: ChoiceData) -> Iterator[_DenseBlock | _SparseBlock]:
    return _dense_blocks(data) if _is_dense(data) else _sparse_blocks(data)


def _is_dense(data: ChoiceData) -> bool:
    """Whether enough of the design matrix is filled for dense products to be the quicker."""
    return data.attributes.width <= _MOST_COLUMNS_PER_ENTRY * _n_entries(data)


def _n_entries(data: ChoiceData) -> int:
    """Count the entries in a product's row of the design matrix, with the intercept's."""
    return 1 + sum(len(block.powers) for block in data.attributes.blocks)


def _sparse_blocks(data: ChoiceData) -> Iterator[_SparseBlock]:
    """Cut the study between the tasks that were asked, so that their picks stay together."""
    layout = data.layout
    asked_task = data.asked_task
    n_tasks = len(asked_task)
    n_blocks = 1 + len(layout.task) * _n_entries(data) // _SPARSE_ENTRIES
    evenly_spaced = np.arange(n_blocks) * n_tasks // n_blocks
    firsts = np.unique(np.searchsorted(asked_task, asked_task[evenly_spaced]))
    for first, stop in zip(firsts, [*firsts[1:], n_tasks], strict=True):
        alternatives = slice(*np.searchsorted(layout.task, [first, stop]))
        of_block = TaskLayout(*(field[alternatives] for field in layout))
        rows = data.design_rows(alternatives)
        if not data.has_none:  # the intercept then cancels from every sum, and only costs time
            rows.data[rows.indices == data.attributes.width - 1] = 0
        rows.eliminate_zeros()
        yield _SparseBlock(
            tasks=slice(first, stop),
            layout=of_block._replace(task=of_block.task - first),
            rows=rows,
        )


def _dense_blocks(data: ChoiceData) -> Iterator[_DenseBlock]:
    """Gather the tasks by their size. One with a single alternative adds nothing to any sum."""
    layout = data.layout
    sizes = np.bincount(layout.task)
    starts = np.cumsum(sizes) - sizes
    chosen = np.flatnonzero(layout.chosen)
    signs = None if data.picks is None else data.picks.signs
    n_rows_in_block = max(_DENSE_CELLS // data.attributes.width, _FEWEST_DENSE_ROWS)
    for size in np.unique(sizes[sizes > 1]):
        of_size = np.flatnonzero(sizes == size)
        n_in_block = max(n_rows_in_block // size, 1)
        for first in range(0, len(of_size), n_in_block):
            tasks = of_size[first : first + n_in_block]
            rejected = starts[tasks] + np.arange(size - 1)[:, None]
            rejected += rejected >= chosen[tasks]  # which steps over the chosen one
            columns = _dense_columns(data, np.vstack([chosen[tasks], rejected]))
            differences = columns[:, 1:] - columns[:, :1]
            if signs is not None:
                differences *= signs[tasks]
            yield _DenseBlock(tasks, differences)


def _dense_columns(data: ChoiceData, alternatives: Array) -> Array:
    """Return the rows of some alternatives, with the coefficients along a new first axis."""
    attributes = data.attributes
    columns = np.empty((attributes.width, *alternatives.shape))
    for (places, values), span, codes in zip(
        data.centring.by_level, attributes.spans, data.codes_of_alternatives, strict=True
    ):
        levels = codes.take(alternatives).astype(np.intp)
        n_powers = places.shape[1]
        for power in range(n_powers):
            of_power = columns[span][power::n_powers]
            own_places = np.arange(power, span.stop - span.start, n_powers)
            is_own = own_places[:, None, None] == places[levels, power]
            np.multiply(is_own, values[levels, power], out=of_power)
    columns[-1] = 1
    if data.has_none:
        columns *= ~data.layout.is_none[alternatives]
    return columns
