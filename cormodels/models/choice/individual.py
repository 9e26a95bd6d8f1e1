"""Each respondent's utilities from their choices, pulled towards the others'."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...common.attributes import Attributes
from ...formula import Factor, factors_of
from ...individual import HeldOut, IndividualUtilities, Pooled
from ...individual.population import Population, fit_population, posterior_draws
from ...individual.traits import constant_within, note_on_traits, without
from ...individual.utilities import Seen
from ...messages import listing, plural, warn
from ...tables.marks import as_marks
from ...tables.sample import is_name
from . import logit
from .layout import Asked, lay_out, number_tasks
from .tasks import Tasks, with_none

_BATCH_CELLS = 400_000
_DRAWS = 128


@dataclass(frozen=True)
class Choices:
    """How a study's choices read, for the respondents' results."""

    asked: Asked

    def read(self, frame: pd.DataFrame, attributes: Attributes, person: Array) -> HeldOut:
        asked = self.asked
        if not is_name(asked.task) or not isinstance(asked.none, bool | Factor | frozenset | None):
            raise ValueError(
                "To check hold-out tasks, fit with task= and none= as names of columns."
            )
        values = {factor.name: factor.apply(frame) for factor in factors_of(attributes.terms)}
        chosen = as_marks(asked.chosen.apply(frame), asked.chosen.name)
        layout = lay_out(frame, asked, values, number_tasks(frame, asked.task, person), chosen)
        products = attributes.code(frame.iloc[layout.rows[~layout.is_none]])
        profiles = with_none(products, layout.is_none, frame.index[layout.rows])
        return HeldOut(layout.rows, profiles, 1.0 * layout.chosen, None, layout.task)

    def scores(self) -> pd.DataFrame:
        raise ValueError("Choices are not scored: their utilities are in logits. See part_worths.")


class Batch(NamedTuple):
    """Some respondents' tasks: each rejected alternative less the chosen one, padded."""

    people: Array
    gaps: Array  # respondents × alternatives × tasks × parameters
    is_real: Array

    def odds(self, parameters: Array) -> Array:
        """Return the odds of each rejected alternative, under columns of each one's parameters."""
        flat = self.gaps.reshape(len(self.gaps), -1, self.gaps.shape[-1])
        utility = (flat @ parameters.astype(flat.dtype)).reshape(*self.is_real.shape, -1)
        return np.exp(utility.clip(None, 60, utility), utility) * self.is_real[..., None]

    def llf(self, parameters: Array) -> Array:
        return -np.log1p(self.odds(parameters).sum(axis=1)).sum(axis=1, dtype=float)

    def newton(self, own: Array, mean: Array, precision: Array) -> tuple[Array, Array]:
        """Take a step towards each one's posterior mode, and return the curvature too."""
        odds = self.odds(own[:, :, None])
        weighted = self.gaps * (odds / (1 + odds.sum(axis=1, keepdims=True)))
        means, shape = weighted.sum(axis=1), (len(own), -1, own.shape[1])
        curvature = weighted.reshape(shape).swapaxes(1, 2) @ self.gaps.reshape(shape)
        curvature = curvature - means.swapaxes(1, 2) @ means + precision
        slope = (mean - own) @ precision - means.sum(axis=1)
        step = np.linalg.solve(curvature, slope[:, :, None])[:, :, 0]
        return own + step / np.linalg.norm(step, axis=1, keepdims=True).clip(1), curvature


def _batches(tasks: Tasks, basis: Array, n_draws: int) -> Iterator[Batch]:
    layout, person = tasks.layout, tasks.person
    assert person is not None
    z = (tasks.x @ basis).astype(np.float32)
    task = layout.task[~layout.chosen]
    gaps, owner = z[~layout.chosen] - z[layout.chosen][task], person[task]
    slot, turn = (pd.Series(own).groupby(own).cumcount().to_numpy() for own in (task, person))
    counts, start = np.bincount(owner), 0
    order = np.flatnonzero(counts)[np.argsort(-counts[counts > 0], kind="stable")]
    by_owner, ends = np.argsort(owner, kind="stable"), counts.cumsum()
    while start < len(order):
        people = order[start : start + max(_BATCH_CELLS // (counts[order[start]] * n_draws), 1)]
        rows = np.concatenate([by_owner[ends[i] - counts[i] : ends[i]] for i in people])
        at = np.repeat(np.arange(len(people)), counts[people]), slot[rows], turn[task[rows]]
        is_real = np.zeros([own.max() + 1 for own in at], np.float32)
        padded = np.zeros((*is_real.shape, z.shape[1]), np.float32)
        padded[at], is_real[at] = gaps[rows], 1
        yield Batch(people, padded, is_real)
        start += len(people)


def _normal_draws(size: int) -> Array:
    """Return fixed Sobol points and their mirror images, with exactly the normal's covariance."""
    count = max(_DRAWS // 2, 4 * size)
    points = scipy.stats.qmc.Sobol(size, seed=0).random_base2(int(np.ceil(np.log2(count))))
    half = scipy.special.ndtri(points).T
    half = np.linalg.solve(np.linalg.cholesky(half @ half.T / half.shape[1]), half)
    return np.hstack([half, -half])


def own_tastes(tasks: Tasks, fit: logit.Fit) -> IndividualUtilities:
    """Find each one's posterior mean, by reweighting draws round their mode."""
    if tasks.person is None or tasks.people is None:
        raise ValueError(
            "Individual utilities need the respondents. Name their column with groups=."
        )
    people, person, notes = tasks.people, tasks.person, []
    n_tasks = np.bincount(person, minlength=len(people))
    if n_tasks.max() < 2:
        raise ValueError(
            "Each respondent made one choice, so their tastes cannot be told from noise."
        )
    if names := constant_within(tasks.counted, person[tasks.layout.task[~tasks.layout.is_none]]):
        tasks = replace(tasks, counted=without(tasks.counted, names))
        fit = logit.solve(tasks)
        notes.append(warn(note_on_traits(names)))
    pooled = logit.errors(tasks, fit, "nonrobust")[0]
    if pooled.confounded:
        raise ValueError(
            f"The terms {listing(pooled.confounded)} are confounded for every respondent. Drop one."
        )
    size, weights = (
        len(fit.parameters),
        np.bincount(person, tasks.weights, len(people)) / n_tasks.clip(1),
    )
    draws = _normal_draws(size)
    batches = list(_batches(tasks, fit.basis.coefficients, draws.shape[1]))
    is_fitted = np.isin(np.arange(len(people)), np.concatenate([own.people for own in batches]))
    mass, modes = (
        weights * is_fitted / weights[is_fitted].sum(),
        np.tile(fit.parameters, (len(people), 1)),
    )
    covariances = np.zeros((len(people), size, size))

    def expect(population: Population) -> tuple[Array, Array]:
        precision = np.linalg.inv(population.covariance)
        own = np.zeros(modes.shape)
        for batch in batches:
            mode, curvature = batch.newton(modes[batch.people], population.mean, precision)
            offsets = np.linalg.cholesky(np.linalg.inv(curvature)) @ draws
            apart = offsets + (mode - population.mean)[:, :, None]
            logs = batch.llf(mode[:, :, None] + offsets) + (draws**2).sum(axis=0) / 2
            shares = scipy.special.softmax(logs - (apart * (precision @ apart)).sum(axis=1) / 2, 1)
            shift = offsets @ shares[:, :, None]
            spread = (offsets - shift) * np.sqrt(shares)[:, None]
            covariances[batch.people] = spread @ spread.swapaxes(1, 2)
            modes[batch.people], own[batch.people] = mode, mode + shift[:, :, 0]
        return own, np.tensordot(mass, covariances, 1)

    start = Population(fit.parameters, np.eye(size) * max(np.mean(fit.parameters**2), 0.1))
    own, doubts = fit_population(start, expect, mass, fit.basis.terms, 1e-3)
    rsquared = np.full(len(people), np.nan)
    for batch in batches:
        at = own[batch.people, :, None]
        rsquared[batch.people] = 1 - batch.llf(at)[:, 0] / batch.llf(0 * at)[:, 0]
    if not is_fitted.all():
        doubts.append(
            warn(
                f"Left out {plural((~is_fitted).sum(), 'respondent')} with no usable task. See "
                ".status."
            )
        )
    own[~is_fitted] = np.nan
    summed, layout = logit.summed(tasks, fit.basis.coefficients).T, tasks.layout
    return IndividualUtilities(
        tasks.attributes,
        own @ summed,
        pd.Series(np.where(is_fitted, "ok", "no answers"), people, name="status"),
        weights=weights,
        rsquared=rsquared,
        comparable=own / np.linalg.norm(own, axis=1, keepdims=True),
        pooled=Pooled(pooled.values, tasks.attributes.importance(pooled.values)),
        answers=Choices(tasks.asked),
        formula=tasks.formula,
        scale="logit",
        groups=tasks.groups,
        doubt=None,
        notes=[*notes, *doubts],
        is_shrunk=True,
        has_none=tasks.has_none,
        draws=posterior_draws(own[is_fitted], covariances[is_fitted]) @ summed,
        fitted_to=Seen(
            *(v[~layout.is_none] for v in (tasks.index, person[layout.task], layout.chosen))
        ),
    )
