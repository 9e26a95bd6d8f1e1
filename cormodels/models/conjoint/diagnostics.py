"""What may be wrong with a conjoint fit although its arithmetic is right, and the mends."""

import string

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import DesignWarning
from ...heuristics.order import looks_like_ranks
from ...heuristics.valence import is_rank, leaning
from ...labels import words_round_numbers
from ...notices import warn
from ...phrasing import listing, show
from .data import ConjointData
from .response import Response

WEAK_AGREEMENT = 0.7  # of the scores with the answers' order


def before_scoring(study: ConjointData, scale: str) -> list[str]:
    """Refuse answers that a scale cannot take, and say what is guessed about the others."""
    response, order = study.response, study.response.order
    if scale != "nominal" and response.direction == 0:
        mend = (
            "Make it an ordered Categorical, or list them from worst to best in the formula, "
            f"as C({response.written}, levels=[...])."
        )
        if order.grounds != "alphabet":
            beyond = order.positions > order.positions[response.is_best]
            mend = (
                f"If the answers above it mean that none was given, {_masking(response, beyond)}."
            )
        raise ValueError(
            f"This scale needs the answers in order, but best={show(response.best)} is in the "
            f"middle of {listing(response.labels)}. {mend}"
        )
    strays = listing(response.labels[order.stray])
    if scale != "nominal" and np.isnan(order.positions).any():
        raise ValueError(
            f"{strays} has no place on the scale of {show(response.name)}. "
            f"To leave those rows out, {_masking(response, order.stray)}."
        )
    found = [_guess(study, scale)]
    if strays:
        what = "lies far from the other answers" if response.is_measured else "looks like no rating"
        found.append(
            f"In {show(response.name)}, {strays} {what}, but is fitted as one of them. "
            f"If it means that no answer was given, {_masking(response, order.stray)}."
        )
    return [warn("UNCODED", message) for message in found if message]


def _masking(response: Response, unwanted: Array) -> str:
    """Say how to leave some answers out, keeping any order that the formula lists."""
    name, labels = response.written, response.labels
    masked = f"{name}.mask({name}.isin({labels[unwanted].tolist()!r}))"
    if response.listed:
        masked = f"C({masked}, levels={labels[~unwanted].tolist()!r})"
    return f"write the response as {masked}"


def _listed(response: Response, order: Array) -> str:
    return f"C({response.written}, levels={response.labels[order].tolist()!r})"


def _guess(study: ConjointData, scale: str) -> str | None:
    """Say what was guessed of the answers' order, or of their direction."""
    response, order, labels = study.response, study.response.order, study.response.labels
    is_graded = response.named and _are_grades(labels)
    is_guessed = order.grounds in ("wording", "alphabet") and len(labels) > 2 and not is_graded
    if scale != "nominal" and is_guessed:
        rising = np.argsort(response.values, kind="stable")
        return (
            f"The answers are taken to run {listing(labels[rising[::-1]], 12)} from best to worst. "
            f"Confirm or correct that in the formula, worst first: {_listed(response, rising)}"
            + ("." if response.named else f", with best={show(labels[rising[-1]])}.")
        )
    if response.named:
        return None
    best, other = response.best, response.other_end
    mend = (
        f"If {show(other)} is the best, every sign is reversed: pass best={show(other)}. "
        f"Otherwise confirm with best={show(best)}."
    )
    if response.assumed or leaning(other, best) < 0 or _runs_either_way(response):
        return f"It was assumed that {show(best)} is the best answer. {mend}"
    if order.grounds in ("numbers", "labels") and response.direction > 0:
        evidence = order, study.mass, study.kept, study.sampling
        if is_rank(response.name) or looks_like_ranks(*evidence):
            return f"The answers look like ranks, but the highest is taken as best. {mend}"
    return None


def _runs_either_way(response: Response) -> bool:
    """Whether an order is as likely to start with the best: its words do not say which is."""
    variable, labels = response.levels.variables[0], response.labels
    if response.is_measured:
        return not variable.ordered and labels.is_monotonic_decreasing
    if variable.ordered:
        return _are_grades(labels)
    ends = response.other_end, response.best
    low, high = (words_round_numbers(end).rstrip("s") for end in ends)
    return not leaning(*ends) and (response.order.grounds == "declared" or low != high)


def _are_grades(labels: pd.Index) -> bool:
    """Whether the answers are A, B, C, ..., in that order."""
    return "".join(map(str, labels)).upper() == string.ascii_uppercase[: len(labels)]


def after_scoring(study: ConjointData, scale: str, scores: Array) -> list[str]:
    """Warn where the scores of dimension 1 are no utility."""
    response, mass, found = study.response, study.mass, []
    free = len(mass) - 1 if scale == "nominal" else 1
    if scale == "nominal" and free > study.sampling.nobs - 1 - study.design.rank > 0:
        found.append(
            f"The fit is perfect by construction: {len(mass)} freely scored answers and "
            f"{study.design.rank} parameters can fit any {study.sampling.nobs} rows. "
            'Add profiles, or use scale="metric".'
        )
    elif scale == "nominal" and response.is_ranked:
        if (agreement := response.agreement(scores, mass)) < WEAK_AGREEMENT:
            found.append(
                f"Dimension 1 is no utility: its free scores correlate only {agreement:.2f} with "
                "the order of the answers, so its part-worths do not show preference. "
                'Use scale="metric".'
            )
    elif scale == "ordinal" and n_distinct(scores) == 2 < len(scores):
        low = response.labels[scores < scores.mean()]
        found.append(
            f"The ordinal scores collapse to two values, so the fit only sets {listing(low, 4)} "
            'against the other answers. scale="metric" uses the whole scale.'
        )
    if response.named and response.is_best.any():
        own, top = scores[response.is_best][0], scores.argmax()
        if own <= 0 or (not response.is_ranked and own < scores[top] / 2):
            found.append(
                f"The best answer, {show(response.best)}, scores only {own:z.2f}, against "
                f"{scores[top]:.2f} for {show(response.labels[top])}, so a high part-worth need "
                "not mean a preferred level. To fit the best answer against all the others, write "
                f"the response as I({response.written} == {show(response.best)}), with best=True."
            )
    return [warn("UNCODED", message, category=DesignWarning) for message in found]


def n_distinct(scores: Array) -> Array:
    """Count the different scores along the last axis, where NaN pads."""
    return 1 + (np.diff(np.sort(scores, axis=-1), axis=-1) > 1e-7).sum(axis=-1)
