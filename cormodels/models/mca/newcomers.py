"""New rows, coded as the fit's: what becomes of their gaps, and of levels that it never saw."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import UNSEEN
from ...notices import warn
from ...phrasing import listing, plural, show
from ...tables import Indicator, Valued
from ...tables.coding import code_new
from .data import MCAData


class NewRows(NamedTuple):
    """The rows that are `kept`. Each term has one more level than in the fit, for a gap."""

    kept: Array
    valued: Valued
    passive: Array  # how many of each row's answers take no part
    singles: Array  # how many are missing, and form a category of their own


def read_new(survey: MCAData, frame: pd.DataFrame, allow_gaps: bool, strict: bool) -> NewRows:
    """Code new rows. Unless `strict`, an answer that has no category is passive."""
    q, missing = survey.n_terms, survey.missing
    codes, numbers = _coded(survey, frame, strict)
    gaps, unseen = np.zeros((2, len(frame)), np.intp)
    strangers, filled = [], []
    for own, term in zip(codes, survey.terms, strict=False):
        absent = own == -1
        if term.linear and missing in ("single", "multiple"):
            filled += [term.name] * bool(absent.any() and not term.has_missing)
            own[absent] = 0
        elif missing == "single" and term.has_missing:
            own[absent] = len(term) - 1
        elif missing in ("single", "raise") and absent.any():
            if missing == "single" and not strict:
                own[absent] = UNSEEN
            else:
                _report_gap(term.name, frame.index[absent], allow_gaps and missing == "single")
        strangers += [term.name] * bool((own == UNSEEN).any())
        gaps, unseen = gaps + (own == -1), unseen + (own == UNSEEN)
    kept = gaps == 0 if missing == "drop" else gaps < q
    passive = (unseen + gaps * (missing != "multiple"))[kept]
    if not kept.all():
        warn("UNCODED", f"Left out {plural((~kept).sum(), 'row')} with missing values.")
    if filled:
        warn("UNCODED", f"Where {listing(filled, 5)} is missing, the fit's mean stands in.")
    if strangers:
        blank = f" {plural((passive == q).sum(), 'row')} with no other answer got the origin."
        warn(
            "UNCODED",
            f"In {plural((unseen > 0).sum(), 'row')}, {plural(unseen.sum(), 'answer')} to "
            f"{listing(strangers, 5)} had no category in the fit, and took no part."
            + blank
            * bool((passive == q).any()),
        )
    sizes = [len(levels) + 1 for levels in survey.categories.of_level[:q]]
    shifted = [
        np.maximum(own[kept], -1).astype(np.intp) % size
        for own, size in zip(codes, sizes, strict=True)
    ]
    columns = np.cumsum([0, *sizes])[[t for t in range(q) if survey.terms[t].linear]]
    valued = Valued(Indicator(shifted, sizes), columns, survey.standardized(numbers[kept]))
    return NewRows(kept, valued, passive, gaps[kept])


def _coded(survey: MCAData, frame: pd.DataFrame, strict: bool) -> tuple[list[Array], Array]:
    """Return each active term's codes, and the values of the linear ones."""
    terms, summed = survey.plan.terms, survey.plan.summed
    levels = [own for own in survey.terms[: len(terms)] if not own.linear]
    try:
        found = code_new([t for t in terms if not t.degree], levels, frame, strict=strict)
    except ValueError as error:
        if "the fit never saw" not in str(error):
            raise
        raise ValueError(f'{error} To go by the other answers, pass unseen="passive".') from None
    numbers = np.array([t.factors[0].apply(frame) for t in summed], float).reshape(
        len(summed), len(frame)
    )
    answers, gaps = iter(found), iter(-np.isnan(numbers).view(np.int8))
    return [next(gaps if term.degree else answers) for term in terms], numbers.T


def _report_gap(name: str, rows: pd.Index, allowed: bool) -> None:
    if not allowed:
        raise ValueError(
            f"{show(name)} is missing in the rows {listing(rows, 3)}, but the fit has no missing "
            'category for it. Fill them in, or fit with missing="passive".'
        )
    warn(
        "UNCODED",
        f"{show(name)} is missing only in the supplementary rows {listing(rows, 3)}, which are "
        "placed by their other answers.",
    )
