"""The logit likelihood of each respondent's choices, under parameters of their own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...individual.likelihood import Respondents

_BLOCK_CELLS = 250_000  # 1 MB, which stays in the processor's cache between two products
_MOST_LOG_ODDS = 80  # e to the 89 overflows in single precision


class Offers(NamedTuple):
    """Every alternative that was offered, task by task, and which of them were chosen."""

    columns: Array  # alternatives by parameters
    task: Array  # of each alternative, numbered from 0
    chosen: Array
    respondent: Array  # of each task, numbered from 0
    repeats: Array  # how many times each task counts
    # These two are None unless the tasks are picks, which follow each other in longer answers.
    turn: Array | None = None  # of each task: how many picks came before it
    signs: Array | None = None  # of each task: -1 if its columns are negated, and otherwise 1


class _RespondentBatch(NamedTuple):
    """Some respondents' tasks, padded to one size so that they can be multiplied as a stack.

    A rejected alternative is held as its difference from the chosen one. Alternatives come before
    tasks, since sums over alternatives then run over long rows, which is several times quicker.
    """

    respondents: Array
    differences: Array  # respondents by parameters by (alternatives × tasks)
    is_offered: Array  # respondents by alternatives by tasks; 0 for padding
    repeats: Array  # respondents by 1 by tasks

    def chances(self, parameters: Array) -> tuple[Array, Array]:
        """Return the chance of each rejected alternative, and the log chance of each chosen one."""
        log_odds = parameters[:, None, :] @ self.differences
        odds = np.exp(np.minimum(log_odds, _MOST_LOG_ODDS)).reshape(self.is_offered.shape)
        odds *= self.is_offered
        total = 1 + np.einsum("iat->it", odds)[:, None]  # four times as quick as sum()
        return odds / total, -np.log(total)


class ChoiceLikelihood:
    """Each respondent's log-likelihood and its derivatives, in single precision for speed."""

    def __init__(self, offers: Offers) -> None:
        self._blocks = list(_blocks(offers))

    def evaluate(self, parameters: Array) -> Respondents:
        single = parameters.astype(np.float32)
        log_likelihood = np.empty(len(parameters))
        gradient = np.empty(parameters.shape)
        for block in self._blocks:
            chances, log_chances = block.chances(single[block.respondents])
            log_likelihood[block.respondents] = np.einsum("ijk,ijk->i", log_chances, block.repeats)
            counted = (chances * block.repeats).reshape(len(chances), -1, 1)
            gradient[block.respondents] = -(block.differences @ counted)[:, :, 0]
        return Respondents(parameters, log_likelihood, gradient)

    def information(self, parameters: Array) -> Array:
        """Sum, over each one's tasks, the covariance of the columns under the task's chances."""
        n_respondents, size = parameters.shape
        information = np.empty((n_respondents, size, size))
        for block in self._blocks:
            chances, _ = block.chances(parameters[block.respondents])
            counted = (chances * block.repeats).reshape(len(chances), 1, -1)
            products = (block.differences * counted) @ block.differences.swapaxes(1, 2)
            by_task = block.differences.reshape(len(chances), size, *chances.shape[1:])
            means = np.einsum("ipat,iat->ipt", by_task, chances)
            products_of_means = (means * block.repeats) @ means.swapaxes(1, 2)
            information[block.respondents] = products - products_of_means
        return information


def _blocks(offers: Offers) -> Iterator[_RespondentBatch]:
    """Pack the rejected alternatives into blocks of respondents."""
    task = offers.task[~offers.chosen]
    differences = offers.columns[~offers.chosen] - offers.columns[offers.chosen][task]
    respondent = offers.respondent[task]
    place_in_task = _running_count(task)
    task_of_respondent = _running_count(offers.respondent)[task]
    rows_of = pd.Series(respondent).groupby(respondent).indices

    for members in _of_similar_size(np.bincount(respondent), differences.shape[1]):
        rows = np.concatenate([rows_of[member] for member in members])
        member = np.searchsorted(members, respondent[rows])
        cells = (member, place_in_task[rows], task_of_respondent[rows])
        shape = tuple(int(index.max()) + 1 for index in cells)

        padded = np.zeros((*shape, differences.shape[1]), np.float32)
        padded[cells] = differences[rows]
        is_offered = np.zeros(shape, np.float32)
        is_offered[cells] = 1
        repeats = np.zeros((shape[0], 1, shape[2]), np.float32)
        repeats[member, 0, task_of_respondent[rows]] = offers.repeats[task[rows]]
        stacked = padded.reshape(len(members), -1, differences.shape[1]).swapaxes(1, 2)
        yield _RespondentBatch(members, np.ascontiguousarray(stacked), is_offered, repeats)


def _running_count(groups: Array) -> Array:
    """Number the members of each group from 0."""
    return pd.Series(groups).groupby(groups).cumcount().to_numpy()


def _of_similar_size(n_rows: Array, n_parameters: int) -> Iterator[Array]:
    """Group respondents with about as many rows, so that padding is at most half of a block."""
    waiting = np.argsort(-n_rows, kind="stable")
    while len(waiting):
        most_rows = n_rows[waiting[0]]
        room = max(_BLOCK_CELLS // (most_rows * n_parameters), 1)
        count = np.count_nonzero(2 * n_rows[waiting[:room]] >= most_rows)
        yield np.sort(waiting[:count])
        waiting = waiting[count:]
