"""The conditional logit, by Newton's method, and its errors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Matrix
from ...exceptions import DesignWarning
from ...inference.tests import Test
from ...linalg import reciprocal, start_vectors
from ...notices import warn
from ...partworths.basis import ParameterBasis, uncorrelated_basis
from ...partworths.coding import recoded
from ...partworths.estimates import Contrast, Estimates, wald
from ...phrasing import listing
from .data import ChoiceData

_MOST_STEPS = 60
_NORMAL = 1e12  # degrees of freedom that make t a z; SciPy's F takes no infinite ones


class State(NamedTuple):
    """The log-likelihood at some coefficients, and what its derivatives are made of."""

    llf: float
    chances: Array
    scores: Matrix  # tasks by coefficients, weighted
    information: Array


@dataclass(frozen=True)
class ChoiceFit:
    """The maximum, as `parameters` in a `basis` in which the information is at first 1 a task."""

    basis: ParameterBasis
    parameters: Array
    state: State
    llnull: float
    drift: Array


def state_at(tasks: ChoiceData, coefficients: Array) -> State:
    """Evaluate the model."""
    layout, x, w = tasks.layout, tasks.x, tasks.weights
    utility = x @ coefficients
    utility -= np.maximum.reduceat(utility, layout.starts)[layout.task]
    utility -= np.log(np.bincount(layout.task, np.exp(utility)))[layout.task]
    chances, each = np.exp(utility), w[layout.task]
    means = tasks.summing(chances * np.sqrt(each)) @ x
    information = x.T @ x.multiply((each * chances)[:, None]) - means.T @ means
    scores = tasks.summing(each * (layout.chosen - chances)) @ x
    return State(float(w @ utility[layout.chosen]), chances, scores, information.toarray())


def covariance_within_tasks(tasks: ChoiceData, state: State) -> tuple[Array, Array]:
    """Return the columns' mean covariance within tasks, and their mean squares before centring."""
    total = tasks.weights.sum()
    squares = (tasks.weights[tasks.layout.task] * state.chances) @ tasks.x.power(2)
    return state.information / total, squares / total


def solve(tasks: ChoiceData) -> ChoiceFit:
    """Find the maximum, or refuse choices that some levels predict perfectly."""
    attributes, total = tasks.attributes, tasks.weights.sum()
    state = null = state_at(tasks, np.zeros(attributes.width))
    gram, squares = covariance_within_tasks(tasks, null)
    basis = uncorrelated_basis(attributes, gram, squares)
    b, parameters = basis.coefficients, np.zeros(len(basis.terms))
    for _ in range(_MOST_STEPS):
        values, vectors = np.linalg.eigh(b.T @ state.information @ b)
        if values[0] < 1e-9 * min(total, 1e3 * tasks.weights[tasks.weights > 0].min()):
            break
        step = vectors @ (vectors.T @ b.T @ state.scores.sum(axis=0) / values)
        while (tried := state_at(tasks, b @ (parameters + step))).llf < state.llf * (1 + 1e-12):
            step /= 2
        parameters, state = parameters + step, tried
        if np.abs(step).max() < 1e-8:
            arbitrary = start_vectors(len(b))[:, 0] * reciprocal(np.sqrt(squares))
            drift = arbitrary - b @ (b.T @ null.information @ arbitrary) / total
            return ChoiceFit(basis, parameters, state, null.llf, drift)
    raise _separation(tasks, b @ step, squares)


def _separation(tasks: ChoiceData, direction: Array, squares: Array) -> ValueError:
    attributes = tasks.attributes
    growth = np.abs(summed(tasks, direction) * np.sqrt(np.where(squares > 1, squares, 1)))
    growth[:-1] *= growth[:-1] > 1e-6 * growth.max()
    names = [f"{term}[{level}]" for term, level in attributes.index] + ['"none"']
    growth[-1] *= not growth[:-1].any()
    chief = [names[k] for k in np.flatnonzero(growth > 0.9 * growth.max())]
    return ValueError(
        f"The choices show separation: they are predicted perfectly wherever {listing(chief, 4)} "
        "is offered, as when a level is always or never chosen, so its utility has no finite "
        "estimate. Pool it with another level, leave it out, or add tasks."
    )


def summed(tasks: ChoiceData, coefficients: Array) -> Array:
    """Make coefficients sum to zero within terms. Only "none" gives the intercept a meaning."""
    found = recoded(tasks.attributes, coefficients)
    found[-1] *= tasks.has_none
    return found


def errors(tasks: ChoiceData, fit: ChoiceFit, cov_type: str) -> tuple[Estimates, Test]:
    """Return the coefficients with their covariance, and the test that all are zero."""
    b, sampling = fit.basis.coefficients, tasks.sampling
    inverse, df = np.linalg.inv(b.T @ fit.state.information @ b), _NORMAL
    if cov_type == "nonrobust":
        each = 1 if sampling.has_frequencies else sampling.total_weight / sampling.n_rows
        covariance = inverse * each
        test = Test(2 * (fit.state.llf - fit.llnull) / each, len(inverse))
    else:
        (scores,) = sampling.sum_by_unit([fit.state.scores])
        meat = b.T @ (scores.T @ scores).toarray() @ b
        covariance, df = inverse @ meat @ inverse, sampling.n_units - 1
        test = wald(Contrast(fit.parameters, covariance, 0 * fit.parameters), df)
    coding = summed(tasks, b)
    probe = coding @ start_vectors(len(inverse))[:, 0]
    found = Estimates(
        tasks.attributes,
        coding @ fit.parameters,
        coding @ covariance @ coding.T,
        df,
        summed(tasks, fit.drift),
        probe,
    )
    return found, test


def warn_of_confounding(estimates: Estimates, has_none: bool) -> list[str]:
    """Warn of terms whose effects the tasks cannot tell apart."""
    if not estimates.confounded:
        return []
    other = "; or, if a level of each stands for choosing nothing, mark those rows with none="
    message = (
        f"The terms {listing(estimates.confounded)} are confounded: the tasks cannot tell their "
        "effects apart. The fit holds, but the split between them, and so their importance, is "
        "arbitrary. Drop a term, or if they are the dummies of one attribute use that instead"
        f"{other * (not has_none)}."
    )
    return [warn("UNCODED", message, category=DesignWarning)]
