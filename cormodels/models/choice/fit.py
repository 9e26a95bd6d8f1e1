"""The conditional logit (McFadden, 1974), by Newton's method.

Alternative j of task t has a row x of the design matrix, and y is 1 if it was chosen. With
coefficients β, and a weight w for each task::

    chance            p = exp(x'β) / Σ exp(x'β), summed over the task
    log-likelihood    Σ w y log p
    a task's score    w Σ (y - p) x
    information       Σ w p x x' - Σ w m m', where m = Σ p x is a task's mean row

Every level has a coefficient, so the information is singular. The steps are therefore taken in a
basis of free *parameters*.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Matrix
from ...linalg import reciprocal, start_vectors
from ...partworths.basis import ParameterBasis, uncorrelated_basis
from ...partworths.coding import recoded
from ...phrasing import listing, option
from .data import ChoiceData

# These limits are our judgement. Parameters are standardized, so none depends on the data's units.
_MOST_STEPS = 60  # where there is a maximum, Newton's method needs far fewer
_TOLERANCE = 1e-8  # on a step; convergence is quadratic, so the next would be rounding error
_ROUNDING = 1e-12  # the relative fall in the log-likelihood that is no fall

# Under separation the chances go to 0 and 1, and the information in some direction goes to 0. It
# has vanished at this share of what it was at first. In a large study, a level that only a few
# tasks offer has a tiny share too, so the share is never taken of more than so many tasks.
_VANISHED_SHARE = 1e-9
_MOST_TASKS_AS_YARDSTICK = 1e3

# Of the fastest growth of any coefficient under separation: the share that is only rounding error,
# and the share from which a coefficient is named as the cause.
_NEGLIGIBLE_GROWTH = 1e-6
_LEADING_GROWTH = 0.9


class LogitState(NamedTuple):
    """The log-likelihood at some coefficients, and its derivatives."""

    llf: float
    chances: Array  # of each alternative
    scores: Matrix  # tasks by coefficients; weighted, and sparse
    information: Array  # coefficients by coefficients


@dataclass(frozen=True, kw_only=True)
class ChoiceFit:
    """The maximum of the likelihood.

    Attributes
    ----------
    basis : ParameterBasis
        The free parameters. Under equal chances, a task's mean information on them is the identity.
    parameters : ndarray, (parameters,)
        Their estimates.
    state : LogitState
        The model at those estimates.
    llnull : float
        The log-likelihood of equal chances.
    drift : ndarray, (coefficients,)
        An arbitrary change in the coefficients that alters no chance in any task. Whatever it does
        alter is not identified.
    """

    basis: ParameterBasis
    parameters: Array
    state: LogitState
    llnull: float
    drift: Array

    @property
    def pseudo_rsquared(self) -> float:
        """McFadden's R-squared."""
        return 1 - self.state.llf / self.llnull


def solve(data: ChoiceData) -> ChoiceFit:
    """Find the maximum, or refuse choices that some levels predict perfectly."""
    null = at_equal_chances(data)
    covariance, mean_squares = covariance_within_tasks(data, null)
    basis = uncorrelated_basis(data.attributes, covariance, mean_squares)
    to_coefficients = basis.coefficients
    least_information = _vanished_information(data.weights)

    state = null
    parameters = np.zeros(len(basis.terms))
    for _ in range(_MOST_STEPS):
        information = to_coefficients.T @ state.information @ to_coefficients
        eigenvalues, eigenvectors = np.linalg.eigh(information)
        if eigenvalues[0] < least_information:
            break  # never in the first pass, where every eigenvalue is the total weight

        # Newton's step is the inverse of the information, times the gradient.
        gradient = eigenvectors.T @ to_coefficients.T @ state.scores.sum(axis=0)
        step = eigenvectors @ (gradient / eigenvalues)
        step, state = _halve_until_no_worse(
            data, to_coefficients, start=parameters, step=step, llf=state.llf
        )
        parameters = parameters + step
        if np.abs(step).max() < _TOLERANCE:
            drift = _drift(to_coefficients, null.information, mean_squares, data.weights.sum())
            return ChoiceFit(
                basis=basis, parameters=parameters, state=state, llnull=null.llf, drift=drift
            )
    raise _separation_error(data, to_coefficients @ step, mean_squares)


def evaluate(
    data: ChoiceData, coefficients: Array, task_weights: Array | None = None
) -> LogitState:
    """Evaluate the four equations at the head of this module. The weights default to the data's."""
    if task_weights is None:
        task_weights = data.weights
    layout = data.layout
    x = data.design_matrix
    log_chances = log_chances_of(data, coefficients)
    chances = np.exp(log_chances)
    weights = task_weights[layout.task]  # of each alternative

    # Each mean row carries the root of its weight, so that its square carries the weight.
    mean_rows = data.sum_by_task(chances * np.sqrt(weights))
    information = x.T @ x.multiply((weights * chances)[:, None]) - mean_rows.T @ mean_rows
    return LogitState(
        llf=float(task_weights @ log_chances[layout.chosen]),
        chances=chances,
        scores=data.sum_by_task(weights * (layout.chosen - chances)),
        information=information.toarray(),
    )


def log_chances_of(data: ChoiceData, coefficients: Array) -> Array:
    """Return the log of each alternative's chance. The utilities are turned into it in place."""
    task = data.layout.task
    utility = data.design_matrix @ coefficients
    utility -= data.layout.highest_in_task(utility)  # so that exp cannot overflow
    log_totals = np.log(np.bincount(task, np.exp(utility)))
    utility -= log_totals[task]
    return utility


def at_equal_chances(data: ChoiceData) -> LogitState:
    """Evaluate the null model, in which every coefficient is 0."""
    return evaluate(data, np.zeros(data.attributes.width))


def covariance_within_tasks(data: ChoiceData, state: LogitState) -> tuple[Array, Array]:
    """Return the columns' mean covariance within tasks, and their mean squares before centring."""
    total_weight = data.weights.sum()
    weighted_chances = data.weights[data.layout.task] * state.chances
    squares = weighted_chances @ data.design_matrix.power(2)
    return state.information / total_weight, squares / total_weight


def sum_coded(data: ChoiceData, coefficients: Array) -> Array:
    """Make coefficients sum to zero within terms. Only "none" gives the intercept a meaning."""
    centred = recoded(data.attributes, coefficients)
    if not data.has_none:
        centred[-1] = 0
    return centred


def _vanished_information(weights: Array) -> float:
    """Return the eigenvalue of the information under which the choices count as separated."""
    lightest_task = weights[weights > 0].min()
    return _VANISHED_SHARE * min(weights.sum(), _MOST_TASKS_AS_YARDSTICK * lightest_task)


def _halve_until_no_worse(
    data: ChoiceData, to_coefficients: Array, *, start: Array, step: Array, llf: float
) -> tuple[Array, LogitState]:
    """Shorten a step that overshoots. Return it, with the model at its end."""
    lowest_llf = llf * (1 + _ROUNDING)  # a log-likelihood is negative
    state = evaluate(data, to_coefficients @ (start + step))
    while state.llf < lowest_llf:
        step = step / 2
        state = evaluate(data, to_coefficients @ (start + step))
    return step, state


def _drift(
    to_coefficients: Array, null_information: Array, mean_squares: Array, total_weight: float
) -> Array:
    """Take from an arbitrary change in the coefficients all of it that the tasks could notice."""
    arbitrary = start_vectors(len(to_coefficients))[:, 0] * reciprocal(np.sqrt(mean_squares))
    # The basis is orthonormal in the mean information, so this projects on to it.
    coordinates = to_coefficients.T @ null_information @ arbitrary
    noticeable = to_coefficients @ coordinates / total_weight
    return arbitrary - noticeable


def _separation_error(data: ChoiceData, last_step: Array, mean_squares: Array) -> ValueError:
    """Name the coefficients that were running off to infinity."""
    # A slope's growth is put in logits by the size of its number. A level's is in logits already.
    column_sizes = np.sqrt(np.maximum(mean_squares, 1))
    growth = np.abs(sum_coded(data, last_step) * column_sizes)

    # The intercept, which stands for "none", moves with any level. It is named only if none does.
    of_levels = growth[:-1]  # a view
    of_levels[of_levels <= _NEGLIGIBLE_GROWTH * growth.max()] = 0
    if of_levels.any():
        growth[-1] = 0

    names = [f"{term}[{level}]" for term, level in data.attributes.index] + ['"none"']
    leading = [names[i] for i in np.flatnonzero(growth > _LEADING_GROWTH * growth.max())]
    return ValueError(
        f"The choices show separation: they are predicted perfectly wherever {listing(leading, 4)} "
        "is offered, as when a level is always or never chosen, so its utility has no finite "
        "estimate. Pool it with another level, leave it out, or add tasks. If it only fills the "
        "rows of what was not on offer, mark the others with " + option("available") + "."
    )
