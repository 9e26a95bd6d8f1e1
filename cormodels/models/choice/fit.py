"""The conditional logit (McFadden, 1974), by Newton's method.

Alternative j of task t has a row x of the design matrix, and y is 1 if it was chosen. With
coefficients β, and a weight w for each task::

    chance            p = exp(x'β) / Σ exp(x'β), summed over the task
    log-likelihood    Σ w y log p
    a task's score    w Σ (y - p) x
    information       Σ w p x x' - Σ w m m', where m = Σ p x is a task's mean row

Every level has a coefficient, so the information is singular. The steps are therefore taken in a
basis of free *parameters*. The numbers among the columns are centred, until `sum_coded` writes the
coefficients for the user. The sums themselves are taken in `sums`.
"""

from dataclasses import dataclass

import numpy as np

from ...aliases import Array
from ...linalg import reciprocal, start_vectors
from ...partworths.basis import ParameterBasis, uncorrelated_basis
from ...partworths.coding import recoded
from ...phrasing import listing, option
from .data import ChoiceData
from .sums import LogitState, PooledLikelihood

# These limits are our judgement. Parameters are standardized, so none depends on the data's units.
_MOST_STEPS = 60  # where there is a maximum, Newton's method needs far fewer
_TOLERANCE = 1e-8  # on a step; convergence is quadratic, so the next would be rounding error
_NEGLIGIBLE_DRIFT = 1e-12  # in logits, where real drift is about 1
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
    def coefficients(self) -> Array:
        """The estimates for the columns of the design matrix."""
        return self.basis.coefficients @ self.parameters

    @property
    def pseudo_rsquared(self) -> float:
        """McFadden's R-squared."""
        return 1 - self.state.llf / self.llnull


def solve(data: ChoiceData) -> ChoiceFit:
    """Find the maximum, or refuse choices that some levels predict perfectly."""
    likelihood = PooledLikelihood(data)
    null = likelihood.evaluate(np.zeros(data.attributes.width))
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
        gradient = eigenvectors.T @ to_coefficients.T @ state.gradient
        step = eigenvectors @ (gradient / eigenvalues)
        step, state = _halve_until_no_worse(
            likelihood, to_coefficients, start=parameters, step=step, llf=state.llf
        )
        parameters = parameters + step
        if np.abs(step).max() < _TOLERANCE:
            drift = _drift(to_coefficients, covariance, _column_sizes(data, mean_squares))
            return ChoiceFit(
                basis=basis, parameters=parameters, state=state, llnull=null.llf, drift=drift
            )
    raise _separation_error(data, to_coefficients @ step, mean_squares)


def log_chances_of(data: ChoiceData, coefficients: Array) -> Array:
    """Return the log of each alternative's chance."""
    utility = data.centring.utilities(data.codes_of_alternatives, coefficients)
    utility *= data.multipliers()
    return data.layout.log_chances(utility)


def at_equal_chances(data: ChoiceData) -> LogitState:
    """Evaluate the null model, in which every coefficient is 0."""
    return PooledLikelihood(data).evaluate(np.zeros(data.attributes.width))


def covariance_within_tasks(data: ChoiceData, null: LogitState) -> tuple[Array, Array]:
    """Return the columns' mean covariance within tasks at equal chances, and their mean squares."""
    layout = data.layout
    total_weight = data.weights.sum()
    weighted_chances = (data.weights / np.bincount(layout.task))[layout.task]
    weighted_chances[layout.is_none] = 0  # its row is 0
    squares = data.centring.sums_of_squares(data.codes_of_alternatives, weighted_chances)
    return null.information / total_weight, squares / total_weight


def sum_coded(data: ChoiceData, coefficients: Array) -> Array:
    """Write coefficients for the numbers as they were given, summing to zero within terms."""
    return _summing_to_zero(data, data.centring.uncentred(coefficients))


def _summing_to_zero(data: ChoiceData, coefficients: Array) -> Array:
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
    likelihood: PooledLikelihood, to_coefficients: Array, *, start: Array, step: Array, llf: float
) -> tuple[Array, LogitState]:
    """Shorten a step that overshoots. Return it, with the model at its end."""
    lowest_llf = llf * (1 + _ROUNDING)  # a log-likelihood is negative
    state = likelihood.evaluate(to_coefficients @ (start + step))
    while state.llf < lowest_llf:
        step = step / 2
        state = likelihood.evaluate(to_coefficients @ (start + step))
    return step, state


def _column_sizes(data: ChoiceData, mean_squares: Array) -> Array:
    """Return the size of each column. One that is all 0 is given the range of its number.

    That is the slope of a brand that was shown only at the middle price.
    """
    ranges = np.append(data.attributes.column_ranges, 1)
    return np.where(mean_squares > 0, np.sqrt(mean_squares), ranges)


def _drift(to_coefficients: Array, covariance: Array, column_sizes: Array) -> Array:
    """Take from an arbitrary change in the coefficients all of it that the tasks could notice."""
    arbitrary = start_vectors(len(to_coefficients))[:, 0] * reciprocal(column_sizes)
    # The basis is orthonormal in the covariance within tasks, so this projects on to it.
    coordinates = to_coefficients.T @ (covariance @ arbitrary)
    drift = arbitrary - to_coefficients @ coordinates
    # What is only rounding error goes, since `sum_coded` may multiply it by the square of a year.
    is_real = np.abs(drift * column_sizes) > _NEGLIGIBLE_DRIFT
    return np.where(is_real, drift, 0)


def _separation_error(data: ChoiceData, last_step: Array, mean_squares: Array) -> ValueError:
    """Name the coefficients that were running off to infinity."""
    # A slope's growth is put in logits by the size of its number. A level's is in logits already.
    column_sizes = np.sqrt(np.maximum(mean_squares, 1))
    growth = np.abs(_summing_to_zero(data, last_step) * column_sizes)

    # The intercept, which stands for "none", moves with any level. It is named only if none does.
    of_levels = growth[:-1]  # a view
    of_levels[of_levels <= _NEGLIGIBLE_GROWTH * growth.max()] = 0
    if of_levels.any():
        growth[-1] = 0

    names = [f"{term}[{level}]" for term, level in data.attributes.index] + ['"none"']
    leading = [names[i] for i in np.flatnonzero(growth > _LEADING_GROWTH * growth.max())]
    return ValueError(
        f"The choices show separation: they are predicted perfectly wherever {listing(leading, 4)} "
        "is offered, as when a level is always or never chosen. Its part-worth would be infinite, "
        "so the model cannot be fitted. Merge it with another level, leave it out, or add tasks. "
        "If it only fills the rows of what was not on offer, mark the others with "
        + option("available")
        + "."
    )
