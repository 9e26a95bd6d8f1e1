"""Bootstrap replicates of a conjoint fit, with the response scored afresh in each."""

import numpy as np

from ...aliases import Array, Seed
from ...common.dimensions import by_dimension, with_dimensions
from ...common.replicates import Draws, Resampled, replicate
from ...linalg import align
from .fit import Fit
from .scaling import scale_response
from .study import Study

_MOST_SCORES = 200  # a measured response has too many values for their scores to be worth keeping


def bootstrap(study: Study, fit: Fit, n_reps: int, rng: Seed) -> Resampled:
    """Resample respondents, or else observations, and refit."""
    design = study.design
    if fit.method != "cancorr" and len(design.correlated):
        raise ValueError('The design is not orthogonal: bootstrap the fit by method="cancorr".')
    rows, response, n_dims = study.rows, study.response, len(fit.eigenvalues)
    n_answers = len(study.mass)

    def draw(count: int, generator: np.random.Generator) -> tuple[Array, Array, Array]:
        joint, cross = (np.empty((count, *table.shape)) for table in (design.joint, study.cross))
        for b in range(count):
            weights = rows.resample(generator, study.sample.whole)
            weights /= weights.sum()
            joint[b] = study.indicator.gram(weights)
            cross[b] = study.indicator.cross(rows.codes[-1], n_answers, weights)
        mass = cross[:, design.spans[0]].sum(axis=1)
        whitener, identified = design.whiten(joint)
        values = np.broadcast_to(response.values, mass.shape)
        scaled = scale_response(
            fit.scale, whitener, cross, len(design.terms), values, response.guide(mass), n_dims
        )
        # A utility is never mixed with a later dimension, so replicates are only reflected.
        turn = align(scaled.scores, fit.scores, study.mass, rotate=False)
        scores = np.where((mass > 0)[:, :, None], scaled.scores @ turn, np.nan)
        part_worths = np.where(identified[:, :, None], scaled.part_worths @ turn, np.nan)
        return np.sqrt(scaled.eigenvalues), scores[:, : _MOST_SCORES + 1], part_worths

    rho, scores, part_worths = replicate(
        n_reps, rng, design.joint.size + study.cross.size + len(rows), draw
    )
    fitted, correlations = with_dimensions(fit.part_worths, design.index), np.sqrt(fit.eigenvalues)
    results = {
        "canonical_correlations": Draws(by_dimension(correlations, "correlation"), rho),
        "params": Draws(fitted[1].rename("part-worth"), part_worths[:, :, 0]),
        "importance": Draws(design.shares(fit.params), design.importance(part_worths[:, :, 0])),
        "part_worths": Draws(fitted, part_worths),
    }
    if n_answers <= _MOST_SCORES:
        results["response_scores"] = Draws(with_dimensions(fit.scores, response.labels), scores)
    units = "respondents" if study.n_groups else "observations"
    note = "The response is scored afresh in each replicate, so the errors include its uncertainty."
    mapped, axes = list(results)[3:], fit.axis_titles()
    return Resampled(results, units, [note], "canonical_correlations", mapped, axes, mapped[:1])
