"""Bootstrap replicates of a conjoint fit, with the response scored afresh in each."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...aliases import Array, Seed
from ...common.bootstrap import Bootstrap, Replicates, replicate
from ...linalg import align
from .scaling import scale_response

if TYPE_CHECKING:
    from .results import ConjointResults

_MOST_SCORES = 200  # a measured response has too many values for their scores to be worth keeping


def bootstrap(fit: ConjointResults, n_reps: int, rng: Seed) -> Bootstrap:
    """Resample respondents, or else observations, and refit."""
    model, design = fit.model, fit.model._design
    if fit.method != "cancorr" and len(design.correlated):
        raise ValueError('The design is not orthogonal: bootstrap the fit by method="cancorr".')
    rows, response, n_dims = model._rows, model._response, len(fit.eigenvalues)
    n_answers = len(model._mass)

    def draw(count: int, generator: np.random.Generator) -> tuple[Array, Array, Array]:
        joint, cross = (
            np.empty((count, *design.joint.shape)),
            np.empty((count, *model._cross.shape)),
        )
        for b in range(count):
            weights = rows.resample(generator, model._sample.whole)
            weights /= weights.sum()
            joint[b] = model._indicator.gram(weights)
            cross[b] = model._indicator.cross(rows.codes[-1], n_answers, weights)
        mass = cross[:, design.spans[0]].sum(axis=1)
        whitener, identified = design.whiten(joint)
        values = np.broadcast_to(response.values, mass.shape)
        scaled = scale_response(
            fit.scale, whitener, cross, len(design.terms), values, response.guide(mass), n_dims
        )
        # A utility is never mixed with a later dimension, so replicates are only reflected.
        turn = align(scaled.scores, fit._scores, model._mass, rotate=False)
        scores = np.where((mass > 0)[:, :, None], scaled.scores @ turn, np.nan)
        part_worths = np.where(identified[:, :, None], scaled.part_worths @ turn, np.nan)
        return np.sqrt(scaled.eigenvalues), scores[:, : _MOST_SCORES + 1], part_worths

    rho, scores, part_worths = replicate(
        n_reps, rng, design.joint.size + model._cross.size + len(rows), draw
    )
    results = {
        "canonical_correlations": Replicates(fit.canonical_correlations, rho, biased=True),
        "params": Replicates(fit.params, part_worths[:, :, 0]),
        "importance": Replicates(fit.importance, design.importance(part_worths[:, :, 0])),
        "part_worths": Replicates(fit.part_worths, part_worths),
    }
    if n_answers <= _MOST_SCORES:
        results["response_scores"] = Replicates(fit.response_scores, scores)
    return Bootstrap(
        fit,
        results,
        "respondents" if model._n_groups else "observations",
        ["The response is scored afresh in each replicate, so the errors include its uncertainty."],
        [name for name in ("part_worths", "response_scores") if name in results],
        fit._axis_titles(range(1, n_dims + 1)),
        unprinted=["part_worths"],
    )
