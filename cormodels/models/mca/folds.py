"""One fold of a cross-validation, which may lack what the formula and the options name.

In a whole study, a constant question or an unknown level is a mistake, and is refused. In a fold
it is bad luck, and the search must go on. So here it is left out, with a warning.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ...formula import MISSING, Levels, Term
from ...notices import warn
from ...phrasing import listing, option
from ...tables import Plan
from ...tables.arguments import per_row
from ...validation import as_list
from .pooling import LevelChoice

_FEWEST_QUESTIONS = 2


def without_constant_terms(plan: Plan, frame: pd.DataFrame) -> tuple[Plan, list[str]]:
    """Return the plan without the terms that do not vary in the rows, and their names."""
    if plan.sampling.weights is not None:
        frame = frame[per_row(plan.sampling.weights, frame, "weights") != 0]
    names = [term.name for term in plan.terms + plan.supplementary if _is_constant(term, frame)]
    terms = tuple(term for term in plan.terms if term.name not in names)
    # With too few questions left there is no fit, and counting gives the error that says why.
    if not names or len(terms) < _FEWEST_QUESTIONS:
        return plan, []

    cause = (
        f"Left out {listing(names)}, with a single level in the rows that were fitted. A question "
        "that everyone answers alike tells nobody apart, so nothing need be done."
    )
    warn("constant-columns", cause, place=names)
    supplementary = tuple(term for term in plan.supplementary if term.name not in names)
    return replace(plan, terms=terms, supplementary=supplementary), names


def _is_constant(term: Term, frame: pd.DataFrame) -> bool:
    for factor in term.factors:
        values = factor.fit(frame)
        if values.ndim > 1:  # such as a spline, which counting refuses in its own words
            return False
        # A gap is one more answer, but not among numbers.
        if values.nunique(dropna=bool(factor.degree)) > 1:
            return False
    return True


def without_absent_levels(
    choice: LevelChoice, terms: Sequence[Levels], *, left_out: Sequence[str], argument: str
) -> LevelChoice:
    """Return ``exclude=`` or ``pool=`` without the levels that the counted terms lack."""
    if not isinstance(choice, Mapping):  # a share names none, and a list may name any
        return choice
    labels_by_term = {term.name: term.labels.tolist() for term in terms}
    absent: list[Any] = []

    def present(levels: Any, labels: list[Any]) -> list[Any]:
        kept = []
        for level in as_list(levels):
            if isinstance(level, list):  # one of several pools
                kept.append(present(level, labels))
            elif _occurs(level, labels):
                kept.append(level)
            else:
                absent.append(level)
        return kept

    narrowed = {}
    for name, levels in choice.items():
        if str(name) in labels_by_term:
            levels = present(levels, labels_by_term[str(name)])
        if str(name) not in left_out and levels:  # a name that is no term stays, to be refused
            narrowed[name] = levels
    if absent:
        cause = option(argument) + (
            f" names {listing(absent)}, which the fitted rows do not have. That is to be expected "
            "of a rare level in cross-validation. Otherwise check the spelling."
        )
        warn("level-absent-from-fold", cause, place=absent)
    return narrowed


def _occurs(level: Any, labels: list[Any]) -> bool:
    """Whether a term has a level, or all the parts of a pooled one such as "low + very low"."""
    if pd.isna(level):
        return MISSING in labels
    return level in labels or set(str(level).split(" + ")) <= set(map(str, labels))
