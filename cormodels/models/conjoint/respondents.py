"""Every respondent's own fit, solved a batch of respondents at a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...linalg import ZERO, reciprocal
from ...partworths.design import Design
from .data import ConjointData
from .scaling import scale_response

_BATCH_CELLS = 2_000_000
FITTED = ("ok", "perfect by construction", "perfect order", "not converged")


@dataclass(frozen=True)
class Fits:
    """A row for each respondent. `scores` belong to the `categories` they used; -1 pads."""

    part_worths: Array
    rsquared: Array
    status: Array
    categories: Array
    scores: Array
    mass: Array
    n_rows: Array


def fit_each(study: ConjointData, scale: str) -> Fits:
    """Count each respondent's tables, and solve them as stacks."""
    design, rows = study.design, study.rows
    respondents = study.respondents
    n_people, n_levels = respondents.n_groups, len(design.mass)
    order = np.argsort(respondents.codes, kind="stable")
    person, weights = respondents.codes[order], study.sampling.weights_or_ones[order]
    levels = study.indicator.positions()[order]
    answers, categories = _own_categories(person, rows.codes[-1][order], n_people)
    width = categories.shape[1]
    share = weights / np.bincount(person, weights)[person]

    response, part_worths = study.response, np.empty((n_people, n_levels))
    scores, mass = np.empty((2, n_people, width))
    rsquared, (identified, converged) = np.empty(n_people), np.empty((2, n_people), bool)
    size = max(_BATCH_CELLS // (n_levels * (n_levels + width)), 1)
    for start in range(0, n_people, size):
        people = slice(start, min(start + size, n_people))
        own, count = slice(*np.searchsorted(person, [start, people.stop])), people.stop - start
        place = (person[own, None] - start) * n_levels + levels[own]
        joint = sum(
            _count(place, column, share[own], count, n_levels, n_levels) for column in levels[own].T
        )
        cross = _count(place, answers[own], share[own], count, n_levels, width)
        whitener, identified[people] = _whiten_distinct(design, np.asarray(joint))
        mass[people] = cross[:, design.spans[0]].sum(axis=1)
        values = np.nan_to_num(response.values)[categories[people]]
        guide = response.guide(mass[people], categories[people])
        fit = scale_response(scale, whitener, cross, len(design.terms), values, guide)
        part_worths[people], scores[people] = fit.part_worths[:, :, 0], fit.scores[:, :, 0]
        rsquared[people], converged[people] = fit.eigenvalues[:, 0], fit.converged

    if scale == "nominal" and not response.is_ranked:
        guided = response.guide(mass, categories).any(axis=1) & identified
        sign = _agreeing_signs(scores, mass, categories, guided)
        scores, part_worths = scores * sign, part_worths * sign
    repeated = (
        pd.DataFrame(dict(enumerate([respondents.codes, *rows.codes]))).duplicated().to_numpy()
    )
    n_rows = np.bincount(respondents.codes[~repeated], minlength=n_people)
    n_answers = (categories >= 0).sum(axis=1)
    free_scores = n_answers - 1 if scale == "nominal" else 1
    faults = {
        "no answers": n_rows == 0,
        "constant answers": n_answers == 1,
        "design too small": ~identified,
        "no association": rsquared < ZERO,
        "perfect by construction": free_scores + design.rank >= n_rows,
        "perfect order": (scale == "ordinal") & (rsquared > 1 - 1e-6),
        "not converged": ~converged,
    }
    status = np.select(list(faults.values()), list(faults), "ok")
    failed = ~np.isin(status, FITTED)
    part_worths[failed] = rsquared[failed] = scores[failed] = np.nan
    return Fits(
        part_worths, rsquared, status, categories, scores, mass, np.bincount(person, None, n_people)
    )


def _own_categories(person: Array, answers: Array, n_people: int) -> tuple[Array, Array]:
    """Number each person's answers among those they used, so that tables stay narrow."""
    width = int(answers.max()) + 1
    pairs, pair = np.unique(person * width + answers.astype(np.intp), return_inverse=True)
    owner = pairs // width
    rank = np.arange(len(pairs)) - np.searchsorted(owner, owner)
    categories = np.full((n_people, rank.max() + 1), -1)
    categories[owner, rank] = pairs % width
    return rank[pair], categories


def _count(place: Array, column: Array, share: Array, count: int, height: int, width: int) -> Array:
    cells = (place * width + column[:, None]).ravel()
    counts = np.bincount(cells, share.repeat(place.shape[1]), count * height * width)
    return counts.reshape(count, height, width)


def _whiten_distinct(design: Design, joint: Array) -> tuple[Array, Array]:
    """Solve each distinct design once: most studies show many people the same profiles."""
    first: dict[bytes, int] = {}
    twins = [first.setdefault(table.tobytes(), i) for i, table in enumerate(joint)]
    distinct, which = np.unique(twins, return_inverse=True)
    whitener, identified = design.whiten(joint[distinct])
    return whitener[which], np.asarray(identified.all(axis=1))[which]


def _agreeing_signs(scores: Array, mass: Array, categories: Array, guided: Array) -> Array:
    """Turn each person's scores to agree with the mean scores of those who gave the best answer.

    One person's own score for the best answer may rest on a single profile, or on none.
    """
    used, size = categories.clip(0), categories.max() + 1
    totals, weights = (
        np.bincount(used[guided].ravel(), v[guided].ravel(), size) for v in (mass * scores, mass)
    )
    agreement = (mass * scores * (totals * reciprocal(weights))[used]).sum(axis=1, keepdims=True)
    return np.where(agreement < 0, -1, 1)
