"""Every respondent's own fit, solved a batch of respondents at a time.

A response may have thousands of values, of which each respondent gives only a few. So a
respondent's table has a column only for each answer that they gave, and is padded to the widest.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...limits import MOST_NUMBERS, check_size, check_work
from ...linalg import ZERO, reciprocal
from ...partworths.design import Design
from .data import ConjointData
from .scaling import scale_response

_BATCH_CELLS = 2_000_000  # 16 MB for the tables of a batch
_PERFECT_ORDER = 1 - 1e-6  # an R-squared of 1, as nearly as the iteration reaches it

# The statuses of respondents who have part-worths.
FITTED = ("ok", "perfect by construction", "perfect order", "not converged")


@dataclass(frozen=True, kw_only=True)
class RespondentFits:
    """A row for each respondent. One who could not be fitted has NaN for every estimate.

    Attributes
    ----------
    part_worths : ndarray, (n_respondents, n_levels)
        The regression of each one's scores on the levels.
    rsquared : ndarray, (n_respondents,)
        The share of the scores' variance that it explains.
    status : ndarray of str, (n_respondents,)
        "ok", or what is wrong with the fit.
    answers : ndarray of int, (n_respondents, width)
        The answers that each one gave, as places among all the answers; padded with -1.
    scores, answer_mass : ndarray, (n_respondents, width)
        The score of each of those answers, and its share of the respondent's rows.
    n_rows : ndarray of int, (n_respondents,)
        How many rows each one has.
    """

    part_worths: Array
    rsquared: Array
    status: Array
    answers: Array
    scores: Array
    answer_mass: Array
    n_rows: Array

    @property
    def is_fitted(self) -> Array:
        return ~np.isnan(self.rsquared)

    @property
    def scores_of_given_answers(self) -> Array:
        """The scores, with NaN in place of the padding."""
        return np.where(self.answer_mass > 0, self.scores, np.nan)


@dataclass(frozen=True, kw_only=True)
class _SortedRows:
    """The rows, sorted by respondent so that those of a batch are a slice."""

    respondent: Array  # (n_rows,)
    share: Array  # (n_rows,): the row's share of its respondent's weight
    levels: Array  # (n_rows, n_terms): its place among the stacked levels, in each term
    column: Array  # (n_rows,): its answer's place among those that its respondent gave


@dataclass(frozen=True, kw_only=True)
class _RawFits:
    """What the solver gives for each respondent, sound or not. Shapes are as in RespondentFits."""

    part_worths: Array
    rsquared: Array
    scores: Array
    answer_mass: Array
    is_identified: Array  # whether the profiles that they saw determine every part-worth
    converged: Array


def fit_each(data: ConjointData, scale: str) -> RespondentFits:
    """Fit each respondent to their own rows alone."""
    _check_request(data.respondents.n_groups, n_levels=len(data.design.mass))
    response = data.response
    rows, answers = _sort_by_respondent(data)
    raw = _solve_in_batches(data, scale, rows, answers)

    part_worths = raw.part_worths
    scores = raw.scores
    if scale == "nominal" and not response.is_ranked:
        gave_best = response.orienting_weights(raw.answer_mass, answers).any(axis=1)
        signs = _agreeing_signs(scores, raw.answer_mass, answers, gave_best & raw.is_identified)
        scores *= signs
        part_worths *= signs

    status = _status(data, scale, raw, n_answers=(answers >= 0).sum(axis=1))
    has_failed = ~np.isin(status, FITTED)
    for estimates in (part_worths, raw.rsquared, scores):
        estimates[has_failed] = np.nan
    return RespondentFits(
        part_worths=part_worths,
        rsquared=raw.rsquared,
        status=status,
        answers=answers,
        scores=scores,
        answer_mass=raw.answer_mass,
        n_rows=np.bincount(rows.respondent, minlength=len(answers)),
    )


def _check_request(n_respondents: int, *, n_levels: int) -> None:
    """Refuse a study that is too large. Each respondent has a matrix of levels to decompose."""
    mend = "Simplify the model, or take fewer respondents."
    n_numbers = n_respondents * n_levels
    check_size("The part-worths would hold", n_numbers, "numbers", most=MOST_NUMBERS, mend=mend)
    check_work(n_respondents * n_levels**3, f"Fitting {n_respondents:,} respondents", mend)


def _sort_by_respondent(data: ConjointData) -> tuple[_SortedRows, Array]:
    """Return the sorted rows, and the answers that each respondent gave."""
    answer_of_row = data.answer_of_row
    respondents = data.respondents
    order = np.argsort(respondents.codes, kind="stable")
    respondent = respondents.codes[order]
    weights = data.sampling.weights_or_ones[order]
    column, answers = _number_answers(respondent, answer_of_row[order], respondents.n_groups)
    rows = _SortedRows(
        respondent=respondent,
        share=weights / np.bincount(respondent, weights)[respondent],
        levels=data.indicator.positions()[order],
        column=column,
    )
    return rows, answers


def _number_answers(respondent: Array, answer: Array, n_respondents: int) -> tuple[Array, Array]:
    """Return each row's column in its respondent's table, and the answer in each column."""
    # One integer for each pair of a respondent and an answer, which sorts by both.
    base = int(answer.max()) + 1
    pairs, pair_of_row = np.unique(respondent * base + answer.astype(np.intp), return_inverse=True)
    respondent_of_pair = pairs // base
    first_pair = np.searchsorted(respondent_of_pair, respondent_of_pair)
    column_of_pair = np.arange(len(pairs)) - first_pair

    answers = np.full((n_respondents, column_of_pair.max() + 1), -1)
    answers[respondent_of_pair, column_of_pair] = pairs % base
    return column_of_pair[pair_of_row], answers


def _solve_in_batches(
    data: ConjointData, scale: str, rows: _SortedRows, answers: Array
) -> _RawFits:
    """Count the respondents' tables, and solve them as stacks that are small enough to hold."""
    design = data.design
    n_respondents, width = answers.shape
    n_levels = len(design.mass)
    raw = _RawFits(
        part_worths=np.empty((n_respondents, n_levels)),
        rsquared=np.empty(n_respondents),
        scores=np.empty((n_respondents, width)),
        answer_mass=np.empty((n_respondents, width)),
        is_identified=np.empty(n_respondents, dtype=bool),
        converged=np.empty(n_respondents, dtype=bool),
    )
    values = np.nan_to_num(data.response.values)
    batch_size = max(_BATCH_CELLS // (n_levels * (n_levels + width)), 1)
    for start in range(0, n_respondents, batch_size):
        batch = slice(start, min(start + batch_size, n_respondents))
        joint, cross = _count_tables(rows, batch, n_levels=n_levels, width=width)
        whitener, is_identified = _whiten_distinct(design, joint)
        answer_mass = cross[:, design.spans[0]].sum(axis=1)
        scaled = scale_response(
            scale,
            cross=cross,
            whitener=whitener,
            n_terms=len(design.terms),
            values=values[answers[batch]],
            guide=data.response.orienting_weights(answer_mass, answers[batch]),
        )
        raw.part_worths[batch] = scaled.part_worths[:, :, 0]
        raw.rsquared[batch] = scaled.eigenvalues[:, 0]
        raw.scores[batch] = scaled.scores[:, :, 0]
        raw.answer_mass[batch] = answer_mass
        raw.is_identified[batch] = is_identified
        raw.converged[batch] = scaled.converged
    return raw


def _count_tables(
    rows: _SortedRows, batch: slice, *, n_levels: int, width: int
) -> tuple[Array, Array]:
    """Return each respondent's shares of levels by levels, and of levels by their answers."""
    n_tables = batch.stop - batch.start
    in_batch = slice(*np.searchsorted(rows.respondent, [batch.start, batch.stop]))
    levels = rows.levels[in_batch]
    shares = rows.share[in_batch].repeat(levels.shape[1])
    # The tables are counted as one tall one, so that a single bincount serves the whole batch.
    table_rows = (rows.respondent[in_batch, None] - batch.start) * n_levels + levels

    def count_by(column: Array, n_columns: int) -> Array:
        cells = (table_rows * n_columns + column[:, None]).ravel()
        counts = np.bincount(cells, shares, n_tables * n_levels * n_columns)
        return counts.reshape(n_tables, n_levels, n_columns)

    joint = sum(count_by(level_in_term, n_levels) for level_in_term in levels.T)
    return np.asarray(joint), count_by(rows.column[in_batch], width)


def _whiten_distinct(design: Design, joint: Array) -> tuple[Array, Array]:
    """Return each respondent's whitener, and whether their profiles identify every level.

    Each distinct design is solved once, since most studies show many people the same profiles.
    """
    first_with: dict[bytes, int] = {}
    firsts = [first_with.setdefault(table.tobytes(), place) for place, table in enumerate(joint)]
    distinct, version = np.unique(firsts, return_inverse=True)
    whitener, level_is_identified = design.whiten(joint[distinct])
    return whitener[version], np.asarray(level_is_identified.all(axis=1))[version]


def _agreeing_signs(scores: Array, mass: Array, answers: Array, is_guided: Array) -> Array:
    """Return the signs that make each one's scores agree with the mean of the guided ones.

    Those are the respondents who gave the best answer. One person's own score for that answer may
    rest on a single profile, or on none.
    """
    n_answers = answers.max() + 1
    answers = answers.clip(min=0)  # the padding has no mass, so it may stand for any answer
    weighted_scores = mass * scores
    guided_answers = answers[is_guided].ravel()
    totals = np.bincount(guided_answers, weighted_scores[is_guided].ravel(), n_answers)
    weights = np.bincount(guided_answers, mass[is_guided].ravel(), n_answers)
    mean_scores = totals * reciprocal(weights)
    agreement = (weighted_scores * mean_scores[answers]).sum(axis=1, keepdims=True)
    return np.where(agreement < 0, -1, 1)


def _status(data: ConjointData, scale: str, raw: _RawFits, *, n_answers: Array) -> Array:
    """Name the first fault of each respondent's fit, or else call it "ok"."""
    n_rows = _n_distinct_rows(data)
    n_free_scores = n_answers - 1 if scale == "nominal" else 1
    faults = {
        "no answers": n_rows == 0,
        "constant answers": n_answers == 1,
        "design too small": ~raw.is_identified,
        "no association": raw.rsquared < ZERO,
        "perfect by construction": n_free_scores + data.design.rank >= n_rows,
        "perfect order": (scale == "ordinal") & (raw.rsquared > _PERFECT_ORDER),
        "not converged": ~raw.converged,
    }
    return np.select(list(faults.values()), list(faults), "ok")


def _n_distinct_rows(data: ConjointData) -> Array:
    """Count each respondent's different rows. A repeated one makes a perfect fit no harder."""
    respondents = data.respondents
    columns = dict(enumerate([respondents.codes, *data.rows.codes]))
    is_repeat = pd.DataFrame(columns).duplicated().to_numpy()
    return np.bincount(respondents.codes[~is_repeat], minlength=respondents.n_groups)
