"""Bootstrap replicates of a conjoint fit, with the response scored afresh in each."""

from collections.abc import Sequence

import numpy as np

from ...aliases import Array, Seed
from ...inference import intervals
from ...inference.bootstrap import Draws, Resampled, replicate
from ...inference.tests import LEVEL, Test
from ...linalg import align
from ...results.dimensions import by_dimension, with_dimensions
from .data import ConjointData
from .fit import ConjointFit
from .inference import NO_BETTER_THAN_CHANCE, params
from .scaling import scale_response

# This rule is ours. With fewer rows, the replicates miss much of a canonical correlation's bias.
# The benchmark "own-rules" measures intervals without it.
FEWEST_ROWS = 50
_MOST_SCORES = 200  # a measured response has too many values for their scores to be worth keeping
_EXACT = "The interval of the correlation is the exact one of least squares, from the noncentral F."


def bootstrap(
    study: ConjointData,
    fit: ConjointFit,
    *,
    tests: Sequence[Test],
    term_pvalues: Array,
    n_reps: int,
    rng: Seed,
) -> Resampled:
    """Resample respondents, or else observations, and refit. `tests` are of the dimensions."""
    design = study.design
    if fit.method != "cancorr" and not design.is_orthogonal:
        raise ValueError('The design is not orthogonal: bootstrap the fit by method="cancorr".')
    rows, response, n_dims = study.rows, study.response, len(fit.eigenvalues)
    n_answers = len(study.mass)

    def draw(count: int, generator: np.random.Generator) -> tuple[Array, Array, Array]:
        joint, cross = (np.empty((count, *table.shape)) for table in (design.joint, study.cross))
        for b in range(count):
            weights = study.sampling.draw_weights(generator)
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
        # Metric scores lie on a line, which also places an answer that a replicate lacks.
        is_placed = (mass > 0) | (fit.scale == "metric")
        scores = np.where(is_placed[:, :, None], scaled.scores @ turn, np.nan)
        part_worths = np.where(identified[:, :, None], scaled.part_worths @ turn, np.nan)
        return np.sqrt(scaled.eigenvalues), scores[:, : _MOST_SCORES + 1], part_worths

    rho, scores, part_worths = replicate(
        n_reps, rng, design.joint.size + study.cross.size + len(rows), draw
    )
    fitted, correlations = with_dimensions(fit.part_worths, design.index), np.sqrt(fit.eigenvalues)
    importance, shares = design.shares(fit.params), design.importance(part_worths[:, :, 0])
    coefficients = study.attributes.from_levels(
        np.vstack([part_worths[:, :, 0].T, np.zeros(len(rho))])
    )[:-1].T
    results = {
        "canonical_correlations": Draws(
            by_dimension(correlations, "correlation"),
            rho,
            _correlation_intervals(study, fit, tests, rho),
        ),
        "params": Draws(params(study, fit), coefficients),
        "importance": Draws(
            importance, shares, intervals.ImportancePercentiles(shares, term_pvalues)
        ),
        "part_worths": Draws(fitted, part_worths),
    }
    if n_answers <= _MOST_SCORES:
        results["response_scores"] = Draws(with_dimensions(fit.scores, response.labels), scores)
    units = study.sampling.unit_noun
    notes = [
        "The response is scored afresh in each replicate, so the errors include its uncertainty.",
        _EXACT if _is_plain_regression(study, fit) else intervals.WITHHELD.format("correlations"),
        "The interval of an importance starts at 0 if its term may have no effect, and the other "
        "terms' intervals then reach up to what they would have without it. Noise widens every "
        "range, so the true importance of the leading term may still lie above its interval.",
    ]
    withheld = fit.scale != "metric" and n_answers > 2 and not tests[0].pvalue < LEVEL
    notes += [NO_BETTER_THAN_CHANCE] * withheld
    n_units = study.sampling.n_respondents or np.inf
    results = {k: own._replace(n_units=n_units, withheld=withheld) for k, own in results.items()}
    mapped = list(results)[3:]
    return Resampled(results, units, notes, mapped, fit.axis_titles(), unprinted=mapped[:1])


def _is_plain_regression(study: ConjointData, fit: ConjointFit) -> bool:
    """Whether the scores are fixed and the rows independent, so that least squares' F is exact."""
    return fit.scale == "metric" and study.sampling.is_simple


def _correlation_intervals(
    study: ConjointData, fit: ConjointFit, tests: Sequence[Test], replicates: Array
) -> intervals.Intervals:
    if _is_plain_regression(study, fit):
        return intervals.MultipleCorrelation(tests[0])
    correlations = np.sqrt(fit.eigenvalues)
    is_clear = intervals.clearly_above_chance(tests, len(correlations))
    is_clear &= study.sampling.nobs >= FEWEST_ROWS
    return intervals.CorrectedCorrelations(correlations, replicates, is_clear)
