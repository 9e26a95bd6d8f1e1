"""Bootstrap replicates of a conjoint fit, with the response scored afresh in each."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...aliases import Array, Seed
from ...inference import intervals
from ...inference.bootstrap import Draws, Resampled, following_design, replicate
from ...inference.symmetric import SymmetricIntervals
from ...inference.tests import Test
from ...linalg import align
from ...partworths.importance import as_shares
from ...results.dimensions import by_dimension, with_dimensions
from .data import ConjointData
from .diagnostics import CANCORR_METHOD
from .fit import ConjointFit
from .inference import NO_BETTER_THAN_CHANCE, is_above_chance, labelled_params
from .scaling import scale_response

_MOST_SCORES = 200  # a measured response has too many values for their scores to be worth keeping

_ON_THE_SCORES = (
    "The response is scored afresh in each replicate, so the standard errors include its "
    "uncertainty."
)
_ON_THE_EXACT_INTERVAL = (
    "The interval of the correlation is the exact one of least squares, from the noncentral F."
)
_ON_IMPORTANCE = (
    "The interval of an importance starts at 0 if its term may have no effect, and the other "
    "terms' intervals then reach up to what they would have without it. Noise widens every "
    "range, so the true importance of the leading term may still lie above its interval."
)


class _Refits(NamedTuple):
    """The fits of some replicates. What a replicate does not determine is NaN."""

    correlations: Array  # (n_reps, n_dims)
    scores: Array  # (n_reps, n_answers, n_dims), cut short if the answers are too many to keep
    part_worths: Array  # (n_reps, n_levels, n_dims)


def bootstrap(
    data: ConjointData,
    fit: ConjointFit,
    *,
    tests: Sequence[Test],
    attribute_pvalues: Array,
    n_reps: int,
    rng: Seed,
) -> Resampled:
    """Resample the independent units, and refit. `tests` are of the dimensions."""
    design = data.design
    if fit.method != "cancorr" and not design.is_orthogonal:
        raise ValueError(
            "The design is not orthogonal, so this method mixes up the effects of the terms. Fit "
            "again with " + CANCORR_METHOD + ", and bootstrap those results."
        )
    cells_each = design.joint.size + data.cross.size + len(data.rows)
    refits = _Refits(*replicate(n_reps, rng, cells_each, partial(_refit, data, fit)))
    draws = _labelled_draws(data, fit, refits, tests=tests, attribute_pvalues=attribute_pvalues)

    withheld = not fit.is_affine and not is_above_chance(tests[0])
    n_units = data.sampling.n_respondents or np.inf
    for name, result in draws.items():
        if data.sampling.is_complex and result.intervals is None:
            symmetric = SymmetricIntervals(result.estimate.to_numpy(), result.values)
            result = result._replace(intervals=symmetric)
        draws[name] = result._replace(n_units=n_units, withheld=withheld)
    resampled = Resampled(
        draws=draws,
        units=data.sampling.unit_noun,
        notes=_notes(is_exact=_is_plain_regression(data, fit), withheld=withheld),
        mapped=[name for name in ("part_worths", "response_scores") if name in draws],
        axes=fit.axis_titles(),
        unprinted=["part_worths"],  # the summary has those of dimension 1, as "params"
    )
    return following_design(resampled, data.sampling)


def _refit(data: ConjointData, fit: ConjointFit, n_reps: int, rng: np.random.Generator) -> _Refits:
    """Draw a batch of replicates, and fit them all at once."""
    design = data.design
    joint, cross = _resampled_tables(data, n_reps, rng)
    answer_mass = cross[:, design.spans[0]].sum(axis=1)
    whitener, is_identified = design.whiten(joint)
    scaled = scale_response(
        fit.scale,
        cross=cross,
        whitener=whitener,
        n_terms=len(design.terms),
        values=np.broadcast_to(data.response.values, answer_mass.shape),
        guide=data.response.orienting_weights(answer_mass),
        n_dims=len(fit.eigenvalues),
    )

    # A utility is never mixed with a later dimension, so replicates are only reflected.
    reflection = align(scaled.scores, fit.scores, data.answer_mass, rotate=False)
    # Metric scores lie on a line, which also places an answer that a replicate lacks.
    is_placed = (answer_mass > 0) | (fit.scale == "metric")
    scores = np.where(is_placed[:, :, None], scaled.scores @ reflection, np.nan)
    return _Refits(
        correlations=np.sqrt(scaled.eigenvalues),
        scores=scores[:, : _MOST_SCORES + 1],
        part_worths=np.where(is_identified[:, :, None], scaled.part_worths @ reflection, np.nan),
    )


def _resampled_tables(
    data: ConjointData, n_reps: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return each replicate's shares of levels by levels, and of levels by answers."""
    joint = np.empty((n_reps, *data.design.joint.shape))
    cross = np.empty((n_reps, *data.cross.shape))
    for i in range(n_reps):
        weights = data.sampling.draw_weights(rng)
        while not weights.any():  # a subset may lie wholly in PSUs that were not drawn
            weights = data.sampling.draw_weights(rng)
        weights /= weights.sum()
        joint[i] = data.indicator.gram(weights)
        cross[i] = data.indicator.cross(data.answer_of_row, data.n_answers, weights)
    return joint, cross


def _labelled_draws(
    data: ConjointData,
    fit: ConjointFit,
    refits: _Refits,
    *,
    tests: Sequence[Test],
    attribute_pvalues: Array,
) -> dict[str, Draws]:
    """Pair each estimate with its replicates, under the name that `Bootstrap` gives it."""
    design = data.design
    params = refits.part_worths[:, :, 0]
    importance = as_shares(data.ranges(params.T)).T
    coefficients = data.as_coefficients(params.T)

    draws = {
        "canonical_correlations": Draws(
            estimate=by_dimension(np.sqrt(fit.eigenvalues), "correlation"),
            values=refits.correlations,
            intervals=_correlation_intervals(data, fit, tests, refits.correlations),
        ),
        "params": Draws(labelled_params(data, fit), coefficients[:-1].T),
        "importance": Draws(
            estimate=data.importance.labelled(data.ranges(fit.params)),
            values=importance,
            intervals=intervals.ImportancePercentiles(importance, attribute_pvalues),
        ),
        "part_worths": Draws(with_dimensions(fit.part_worths, design.index), refits.part_worths),
    }
    if data.n_answers <= _MOST_SCORES:
        scores = with_dimensions(fit.scores, data.response.labels)
        draws["response_scores"] = Draws(scores, refits.scores)
    return draws


def _is_plain_regression(data: ConjointData, fit: ConjointFit) -> bool:
    """Whether the scores are fixed and the rows independent, so that least squares' F is exact."""
    return fit.scale == "metric" and data.sampling.is_simple


def _correlation_intervals(
    data: ConjointData, fit: ConjointFit, tests: Sequence[Test], replicates: Array
) -> intervals.Intervals:
    """Choose the correlations' intervals. Percentiles would not do, since their bias is large."""
    if _is_plain_regression(data, fit):
        return intervals.MultipleCorrelation(tests[0])
    correlations = np.sqrt(fit.eigenvalues)
    has_interval = intervals.clearly_above_chance(tests, len(correlations))
    return intervals.CorrectedCorrelations(correlations, replicates, has_interval)


def _notes(*, is_exact: bool, withheld: bool) -> list[str]:
    notes = [
        _ON_THE_SCORES,
        _ON_THE_EXACT_INTERVAL if is_exact else intervals.WITHHELD.format("correlations"),
        _ON_IMPORTANCE,
    ]
    if withheld:
        notes.append(NO_BETTER_THAN_CHANCE)
    return notes
