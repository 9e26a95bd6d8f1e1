"""Surveys whose axes show something other than their answers, and the mends."""

import itertools
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ...aliases import Array
from ...exceptions import DesignWarning
from ...formula import MISSING, Levels, offsets
from ...labels import is_non_answer
from ...notices import warn
from ...phrasing import listing, plural, show
from ...report import label_text
from ...tables import Plan
from ...tables.limits import in_formula
from ...tables.moments import Moments
from .categories import RARE
from .data import MCAData
from .fit import MCAFit


def ready_made_dummies(terms: Sequence[Levels], burt: Array) -> list[str]:
    """Warn of 0/1 columns that are the categories of one question: no two are ever 1 together."""
    ones = {
        term.name: span.start + term.labels.tolist().index(1)
        for term, span in zip(terms, offsets(terms), strict=True)
        if len(term) <= 3 and set(term.labels) - {MISSING} == {0, 1}
    }
    total, runs = burt.diagonal()[: len(terms[0])].sum(), list[list[str]]()
    stems = {name: re.sub(r"[_.:=][^_.:=]*$", "", name) for name in ones}
    first = {stem: list(stems.values()).index(stem) for stem in stems.values()}
    for name, k in sorted(ones.items(), key=lambda item: first[stems[item[0]]]):
        if runs and not burt[k, [ones[other] for other in runs[-1]]].any():
            runs[-1].append(name)
        else:
            runs.append([name])
    shares = [burt.diagonal()[[ones[name] for name in run]] / total for run in runs]
    # Ticks may exclude each other by chance or by nature, as "male" and "pregnant" do. So they must
    # fill the rows, or else share a name and be frequent enough to be expected to meet.
    found = []
    for run, p in zip(runs, shares, strict=True):
        would_meet = total * (p.sum() ** 2 - p @ p) / 2 > 10
        if len(run) > 1 and (
            p.sum() > 1 - 1e-9 or (would_meet and stems[run[0]] == stems[run[-1]])
        ):
            found.append(run)
    if not found:
        return []
    message = (
        f"{listing(found[0], 4)} look like the dummies of one question, but each is analysed as a "
        f"question of its own. Pass the answers themselves; if every column is a dummy and none "
        "was dropped, cm.CA(data) gives their MCA."
    )
    return [warn("UNCODED", message)]


def check_numbers(plan: Plan, moments: Moments | None, n_rows: int, missing: str) -> None:
    """Refuse a constant number. Warn of codes for no answer, of an active id, and of its gaps."""
    if moments is None:
        return
    names, n_active = (
        np.array([t.name for t in plan.summed + plan.numeric], object),
        len(plan.summed),
    )
    if len(flat := names[moments.squares <= 1e-26 * moments.weight * moments.mean**2]):
        raise ValueError(
            f"{listing(flat)} is constant, so it correlates with nothing. Leave it out."
        )
    for j, (name, (low, least, most, high)) in enumerate(zip(names, moments.extremes, strict=True)):
        span = most - least
        is_code = (
            low < 0 <= least and (span > 10 or low < -2),
            high - most > span * (0.3 if high > 10 else 0.7),
        )
        if span > 0 and (
            codes := [round(v) for v, its in zip((low, high), is_code, strict=True) if its]
        ):
            warn(
                "UNCODED",
                f"{show(name)} runs from {least:.6g} to {most:.6g}, but for {listing(codes)}. If "
                f"that is a code for no answer, make it missing, as na_values={codes} does in "
                "reading a file.",
            )
        is_even = np.isclose(12 * moments.deviation[j] ** 2, n_rows**2, rtol=0.1)
        if j < n_active and n_rows >= 20 and high - low + 1 == n_rows and is_even:
            warn(
                "UNCODED",
                f"{show(name)} seems to number the rows. If so, leave it out with '- "
                f"{in_formula(name)}'.",
            )
    if missing != "passive" and (gaps := moments.n_missing[:n_active]).any():
        warn(
            "UNCODED",
            f"In {listing(names[np.flatnonzero(gaps)], 5)}, the mean stands in for "
            f'{plural(gaps.sum(), "missing value")}. Or refit with missing="passive" or '
            'missing="drop".',
        )


def _non_answers(survey: MCAData) -> Array:
    labels = survey.categories.index.get_level_values("level")
    return survey.categories.is_missing | np.array([is_non_answer(label) for label in labels])


def _excluding(survey: MCAData, chosen: Array) -> str:
    """Write the ``exclude=`` that adds some categories to those that are excluded already."""
    categories = survey.categories
    chosen, labels = chosen | categories.excluded, categories.index.get_level_values("level")
    levels = [None if label == MISSING else label for label in labels]
    named = list(dict.fromkeys(itertools.compress(levels, chosen)))
    if not any(level in named for level in itertools.compress(levels, categories.active & ~chosen)):
        return f"exclude={named!r}"
    by_term: dict[str, list[Any]] = {}
    for k in np.flatnonzero(chosen):
        by_term.setdefault(categories.index[k][0], []).append(levels[k])
    return f"exclude={by_term!r}"


def degenerate_axes(survey: MCAData, fit: MCAFit) -> list[str]:
    """Warn of an axis that missing answers make, or that only tells two groups apart."""
    categories, shares = survey.categories, fit.burt.c[:, None] * fit.standard[:, :2] ** 2
    gaps = _non_answers(survey) & categories.active
    of_gaps = shares[gaps[categories.active]].sum(axis=0)
    k, splits = int(of_gaps.argmax()), fit.values[0] > 1 - 1e-9
    if of_gaps[k] > 0.5 + 1e-9:
        k = int(np.argmax(of_gaps > 0.5 + 1e-9))
        spelt = (gaps & ~categories.is_missing).any()
        mend = 'missing="passive"'
        if spelt:
            mend = _excluding(
                survey, gaps & ~(categories.is_missing & (survey.missing != "single"))
            )
        cause = "Blank questionnaires give it an eigenvalue of 1. " * bool(splits and k == 0)
        message = (
            f"Missing answers make {of_gaps[k]:.0%} of axis {k + 1}, so it shows who did not "
            f"answer, not what was answered. {cause}Refit with {mend}."
        )
    elif splits:
        far = np.isclose(np.abs(fit.standard[:, 0]), np.abs(fit.standard[:, 0]).max())
        labels = map(label_text, categories.index[categories.active][far])
        message = (
            f"Axis 1 has an eigenvalue of 1: those who chose {listing(labels, 4)} share no answer "
            "with the others, and it only tells them apart. Analyse the groups separately."
        )
    else:
        return []
    return [warn("UNCODED", message, category=DesignWarning)]


def rare_categories(survey: MCAData) -> list[str]:
    """Name the rare categories, with the mends that can help and have not been tried."""
    categories, gaps = survey.categories, _non_answers(survey)
    rare = (
        categories.active
        & ~categories.in_linear
        & (survey.burt.mass * survey.n_terms < RARE * (1 - 1e-9))
    )
    rare &= ~(categories.is_missing & (survey.missing == "multiple"))
    if not rare.any():
        return []
    real = np.bincount(categories.term, categories.active & ~gaps)[categories.term]
    can_pool = survey.pool is None and (real[rare & ~gaps] > 2).all() and (rare & ~gaps).any()
    by_name = survey.exclude is not None or not (rare & ~gaps).any()
    mends = [_excluding(survey, rare) if by_name else f"exclude={RARE}"]
    if isinstance(survey.exclude, Real):
        mends = []
    elif can_pool:
        spelt = gaps & categories.active & ~categories.is_missing
        mends.append(f"{_excluding(survey, spelt)}, " * bool(spelt.any()) + f"pool={RARE}")
    names = listing(map(label_text, categories.index[rare]), 5)
    advice = f" Refit with {' or '.join(mends)}." * bool(mends)
    return [f"Categories under {RARE:.0%} can pull an axis to themselves: {names}.{advice}"]
