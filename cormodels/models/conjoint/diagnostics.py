"""What may be wrong with a conjoint fit although its arithmetic is right, and the mends."""

import string
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import DesignWarning
from ...heuristics.quantities import words_round_numbers
from ...heuristics.ranks import looks_like_ranks
from ...heuristics.valence import is_rank, leaning
from ...linalg import ZERO
from ...notices import warn
from ...partworths.design import Design
from ...phrasing import Wording, listing, option, show
from ...tables.limits import looks_continuous
from .data import ConjointData
from .response import Response

# Our judgement: scores that correlate less with the answers' order share under half its variance.
WEAK_AGREEMENT = 0.7
SAME_SCORE = 1e-7  # scores have variance 1, so two that differ by less differ only by rounding
_MOST_FREE_SCORES = 1_000  # our judgement: a response with more values is a measurement

METRIC_SCALE = option("scale", "metric")
ORDINAL_SCALE = option("scale", "ordinal")
CANCORR_METHOD = option("method", "cancorr")


def n_distinct(scores: Array) -> Array:
    """Count the different scores along the last axis, where NaN pads."""
    steps = np.diff(np.sort(scores, axis=-1), axis=-1)
    return 1 + (steps > SAME_SCORE).sum(axis=-1)


def quoted_option(name: str, value: Any) -> Wording:
    """Word an option whose value is one of the user's labels, quoted as they are: ``best='A'``."""
    return option(name, value, written=show(value))


# Before the answers are scored


def check_free_scoring(data: ConjointData) -> None:
    """Refuse to score freely answers that are too many, or unrelated to every level."""
    if data.n_answers > _MOST_FREE_SCORES or looks_continuous(data.n_answers, data.sampling):
        cause = (
            f"{show(data.response.name)} has {data.n_answers:,} different values in "
            f"{data.sampling.n_rows:,} rows, too many to score freely. "
        )
        scales = Wording(
            'fit(scale="ordinal") or fit(scale="metric")', "--scale ordinal or --scale metric"
        )
        raise ValueError(
            cause
            + "For ranks or ratings, use "
            + scales
            + ". Or cut the answers into a few bins with pd.qcut."
        )
    deviations = data.cross - np.outer(data.design.mass, data.answer_mass)
    check_association(data.response.name, np.abs(deviations).max())


def check_association(response_name: str, strength: float) -> None:
    """Refuse a response whose association with the terms, by any measure, is exactly zero."""
    if strength < ZERO:
        raise ValueError(
            f"{show(response_name)} shows no association with the terms: every part-worth would "
            "be zero. Check the formula, or add interactions."
        )


def check_ordered_scoring(response: Response) -> None:
    """Refuse answers that cannot be put in order, as the ordinal and metric scales need."""
    order = response.order
    if response.direction == 0:
        if order.grounds == "alphabet":
            mend = (
                "List the answers from worst to best in the formula, as "
                f"C({response.written}, levels=[...]), or make the column an ordered Categorical."
            )
        else:
            is_beyond_best = order.positions > order.positions[response.is_best]
            leave_out = _how_to_leave_out(response, is_beyond_best)
            mend = f"If the answers above it mean that none was given, {leave_out}."
        raise ValueError(
            "This scale needs the answers in order, but "
            + quoted_option("best", response.best)
            + f" is in the middle of {listing(response.labels)}. {mend}"
        )
    if np.isnan(order.positions).any():
        raise ValueError(
            f"{listing(response.labels[order.stray])} has no place on the scale of "
            f"{show(response.name)}. To leave those rows out, "
            f"{_how_to_leave_out(response, order.stray)}."
        )


def _how_to_leave_out(response: Response, is_unwanted: Array) -> str:
    """Say how to leave some answers out, keeping any order that the formula lists."""
    name = response.written
    labels = response.labels
    masked = f"{name}.mask({name}.isin({labels[is_unwanted].tolist()!r}))"
    if response.is_listed:
        masked = f"C({masked}, levels={labels[~is_unwanted].tolist()!r})"
    return f"write the response as {masked}"


def warn_of_guesses(data: ConjointData, scale: str) -> None:
    """Say what was guessed about the answers: their order, which is best, and which are real."""
    response = data.response
    if scale != "nominal" and _order_is_guessed(response):
        _warn_of_guessed_order(response)
    elif not response.is_best_named:
        _warn_of_guessed_best(data)
    if response.order.stray.any():
        _warn_of_strays(response)


def _order_is_guessed(response: Response) -> bool:
    if response.is_best_named and _are_grades(response.labels):
        return False  # with the best one named, grades can only run one way
    return response.order.grounds in ("wording", "alphabet") and len(response.labels) > 2


def _warn_of_guessed_order(response: Response) -> None:
    worst_first = response.labels[np.argsort(response.values, kind="stable")]
    mend = (
        "To confirm or correct that, list them in the formula, worst first: "
        f"C({response.written}, levels={worst_first.tolist()!r})"
    )
    if not response.is_best_named:
        mend += ", with " + quoted_option("best", worst_first[-1])
    warn(
        "guessed-order",
        f"The answers in {show(response.name)} are taken to run {listing(worst_first[::-1], 12)} "
        "from best to worst.",
        mend=mend + ".",
        place=[response.name],
    )


def _warn_of_guessed_best(data: ConjointData) -> None:
    """Warn if the answer that is taken as the best may well be the worst."""
    response = data.response
    best = response.best
    worst = response.other_end
    mend = (
        f"If {show(worst)} is the best, every sign is reversed: pass "
        + quoted_option("best", worst)
        + ". Otherwise confirm with "
        + quoted_option("best", best)
        + "."
    )
    words_disagree = leaning(worst, best) < 0
    if response.is_best_assumed or words_disagree or _runs_either_way(response):
        cause = f"It was assumed that {show(best)} is the best answer in {show(response.name)}."
        warn("assumed-best", cause, mend=mend, place=[response.name])
    elif _last_rank_is_best(data):
        cause = (
            f"The answers in {show(response.name)} look like ranks, but the highest is taken as "
            "best."
        )
        warn("looks-like-ranks", cause, mend=mend, place=[response.name])


def _runs_either_way(response: Response) -> bool:
    """Whether an order is as likely to start with the best: its words do not say which is."""
    is_ordered = response.levels.variables[0].ordered
    if response.is_measured:
        return not is_ordered and response.labels.is_monotonic_decreasing
    if is_ordered:
        return _are_grades(response.labels)
    if leaning(response.other_end, response.best):
        return False
    if response.order.grounds == "declared":
        return True
    # "1 star" to "5 stars" counts one thing, of which more is better. Other words may mean a code.
    words_of_worst = words_round_numbers(response.other_end).rstrip("s")
    words_of_best = words_round_numbers(response.best).rstrip("s")
    return words_of_worst != words_of_best


def _are_grades(labels: pd.Index) -> bool:
    """Whether the answers are A, B, C, ..., in that order."""
    return "".join(map(str, labels)).upper() == string.ascii_uppercase[: len(labels)]


def _last_rank_is_best(data: ConjointData) -> bool:
    """Whether the highest number is taken as best, although the numbers seem to be ranks."""
    response = data.response
    if response.order.grounds not in ("numbers", "labels") or response.direction <= 0:
        return False
    if is_rank(response.name):
        return True
    by_respondent = None
    if data.rows_if_kept is not None and data.sampling.respondents is not None:
        by_respondent = (data.answer_of_row, data.respondents.codes)
    return looks_like_ranks(
        response.order.real_positions,
        data.answer_mass,
        n_rows=data.sampling.n_rows,
        by_respondent=by_respondent,
    )


def _warn_of_strays(response: Response) -> None:
    """Warn of answers, such as 99 or "Don't know", that may stand for no answer at all."""
    is_stray = response.order.stray
    strays = listing(response.labels[is_stray])
    oddity = "lies far from the other answers" if response.is_measured else "looks like no rating"
    warn(
        "stray-answers",
        f"In {show(response.name)}, {strays} {oddity}, but is fitted as one of them.",
        mend=f"If it means that no answer was given, {_how_to_leave_out(response, is_stray)}.",
        place=[response.name],
    )


# After the answers are scored


def warn_of_scores(data: ConjointData, scale: str, scores: Array) -> None:
    """Warn where the `scores` of dimension 1 are no utility."""
    response = data.response
    if scale == "nominal":
        _warn_of_free_scores(data, scores)
    elif scale == "ordinal":
        _warn_of_collapsed_scores(response, scores)
    if response.is_best_named and response.is_best.any():
        _warn_if_best_scores_low(response, scores)


def _warn_of_free_scores(data: ConjointData, scores: Array) -> None:
    response = data.response
    n_free_scores = data.n_answers - 1
    df_left = data.sampling.nobs - 1 - data.design.rank
    if 0 < df_left < n_free_scores:
        warn(
            "perfect-by-construction",
            f"The fit is perfect by construction: {data.n_answers} freely scored answers and "
            f"{data.design.rank} parameters can fit any {data.sampling.nobs} rows. So it says "
            "nothing about preference.",
            mend="Add profiles, or take the answers as numbers with " + METRIC_SCALE + ".",
            place=[response.name],
            category=DesignWarning,
        )
    elif response.is_ranked:
        agreement = response.agreement(scores, data.answer_mass)
        if agreement < WEAK_AGREEMENT:
            warn(
                "scores-out-of-order",
                "Dimension 1 is no utility, so its part-worths do not show preference. The scores "
                f"that it gives to the answers in {show(response.name)} correlate only "
                f"{agreement:.2f} with their order.",
                mend="Use " + METRIC_SCALE + ", which takes the answers as numbers.",
                place=[response.name],
                category=DesignWarning,
            )


def _warn_of_collapsed_scores(response: Response, scores: Array) -> None:
    if len(scores) > 2 and n_distinct(scores) == 2:
        low_answers = listing(response.labels[scores < scores.mean()], 4)
        warn(
            "collapsed-scores",
            f"The ordinal scores collapse to two values, so the fit only sets {low_answers} "
            "against the other answers.",
            mend="To use every step of the scale, fit with " + METRIC_SCALE + ".",
            place=[response.name],
            category=DesignWarning,
        )


def _warn_if_best_scores_low(response: Response, scores: Array) -> None:
    """Warn if dimension 1 is mainly about another answer than the one that was named as best."""
    best_score = scores[response.is_best][0]
    top = scores.argmax()
    # Where there is no order, only the best answer says which way is up. In our judgement it must
    # then reach half of the top score.
    is_outdone = not response.is_ranked and best_score < scores[top] / 2
    if best_score <= 0 or is_outdone:
        mend = (
            "To fit the best answer against all the others, write the response as "
            f"I({response.written} == {show(response.best)}), with "
        )
        warn(
            "best-scores-low",
            f"The best answer, {show(response.best)}, scores only {best_score:z.2f}, against "
            f"{scores[top]:.2f} for {show(response.labels[top])}, so a high part-worth need not "
            "mean a preferred level.",
            mend=mend + option("best", True) + ".",
            place=[response.name],
            category=DesignWarning,
        )


def warn_of_design(design: Design, method: str) -> None:
    """Warn of terms that cannot be told apart, or that are too correlated for the `method`."""
    if design.confounded:
        warn(
            "confounded-terms",
            f"The terms {listing(design.confounded)} are confounded: the data cannot tell their "
            "effects apart. The fit as a whole is valid, but their separate part-worths are "
            "arbitrary and have no standard error.",
            mend="Drop one of these terms from the formula, or add profiles in which they vary "
            "separately.",
            place=design.confounded,
            category=DesignWarning,
        )
    if method != "cancorr" and not design.is_orthogonal:
        pairs = design.correlated.index
        warn(
            "not-orthogonal",
            "The design is not orthogonal: the levels of some terms do not meet in the same "
            f"proportions ({'; '.join(pairs[:5])}). So "
            + option("method", method)
            + " mixes up their effects, and its eigenvalues are not squared correlations.",
            mend="Use " + CANCORR_METHOD + ", which adjusts each term for the others.",
            place=pairs,
            category=DesignWarning,
        )
