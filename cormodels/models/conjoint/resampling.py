"""Bootstrap replicates of a conjoint fit, with the response scored afresh in each."""

from collections.abc import Sequence

import numpy as np

from ...aliases import Array, Seed
from ...common.corrected import WITHHELD, Corrected, deflated_correlations, floors
from ...common.dimensions import by_dimension, with_dimensions
from ...common.inference import LEVEL, Test
from ...common.replicates import Draws, Resampled, replicate
from ...linalg import align, reciprocal
from .fit import Fit
from .inference import NO_BETTER_THAN_CHANCE, params
from .scaling import scale_response
from .study import Study

_FEWEST_ROWS = 50  # with fewer, the replicates miss much of a correlation's bias
_MOST_SCORES = 200  # a measured response has too many values for their scores to be worth keeping


def bootstrap(study: Study, fit: Fit, tests: Sequence[Test], n_reps: int, rng: Seed) -> Resampled:
    """Resample respondents, or else observations, and refit."""
    design = study.design
    if fit.method != "cancorr" and not design.is_orthogonal:
        raise ValueError('The design is not orthogonal: bootstrap the fit by method="cancorr".')
    rows, response, n_dims = study.rows, study.response, len(fit.eigenvalues)
    n_answers = len(study.mass)

    def draw(count: int, generator: np.random.Generator) -> tuple[Array, Array, Array]:
        joint, cross = (np.empty((count, *table.shape)) for table in (design.joint, study.cross))
        for b in range(count):
            weights = rows.resample(generator, study.sample.frequencies)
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
    floor = floors(correlations, tests if study.sample.nobs >= _FEWEST_ROWS else [])
    centres = deflated_correlations(correlations, rho, floor)
    importance, shares = design.shares(fit.params), design.importance(part_worths[:, :, 0])
    coefficients = study.attributes.from_levels(
        np.vstack([part_worths[:, :, 0].T, np.zeros(len(rho))])
    )[:-1].T
    results = {
        "canonical_correlations": Draws(by_dimension(correlations, "correlation"), rho, centres),
        "params": Draws(params(study, fit), coefficients),
        "importance": Draws(importance, shares, _unblurred(importance.to_numpy(), shares)),
        "part_worths": Draws(fitted, part_worths),
    }
    if n_answers <= _MOST_SCORES:
        results["response_scores"] = Draws(with_dimensions(fit.scores, response.labels), scores)
    units = "respondents" if study.n_groups else "observations"
    notes = [
        "The response is scored afresh in each replicate, so the errors include its uncertainty.",
        WITHHELD.format("correlations"),
        "Noise widens every range and so evens out the importances. Their intervals allow for it, "
        "but in a small, weak study can still be too narrow.",
    ]
    withheld = fit.scale != "metric" and n_answers > 2 and not tests[0].pvalue < LEVEL
    notes += [NO_BETTER_THAN_CHANCE] * withheld
    n_units = study.n_groups or np.inf
    results = {k: own._replace(n_units=n_units, withheld=withheld) for k, own in results.items()}
    mapped = list(results)[3:]
    return Resampled(results, units, notes, mapped, fit.axis_titles(), unprinted=mapped[:1])


def _unblurred(importance: Array, replicates: Array) -> Corrected:
    """Correct importances for their bias. The replicates show only part of it for a weak term."""
    known = replicates[~np.isnan(replicates).any(axis=1)]
    if len(known) < 2:
        return Corrected(np.nan * importance, importance)
    bias, se = known.mean(axis=0) - importance, known.std(axis=0, ddof=1)
    # An importance near 0 may be all noise, which it took from the other terms.
    noise = 1.5 * se * np.minimum(3 * se * reciprocal(importance), 1) ** 2
    below, above = bias.clip(0) + noise, noise.sum() * importance - bias.clip(None, 0)
    return Corrected(importance - bias, se, below, above, most=1)
