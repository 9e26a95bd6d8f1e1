"""New rows, coded as the fit's: what becomes of their gaps, and of levels that it never saw."""

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import UNSEEN, Levels, UnseenLevelError
from ...formula.freezing import opening_outer_bins
from ...notices import warn
from ...phrasing import listing, option, plural, show
from ...tables import Indicator, IndicatorWithNumbers
from ...tables.coding import code_new
from .questionnaire import Questionnaire

_GAP = -1  # the code of a missing answer. That of a level that the fit never saw is UNSEEN.


class NewRows(NamedTuple):
    """New rows, ready to be placed.

    Attributes
    ----------
    kept : ndarray of bool, (given rows,)
        Those that the fit's treatment of missing answers keeps. The rest describes only these.
    with_numbers : Valued
        Their indicator matrix. Each term has one more level than in the fit, for an answer that has
        no category.
    totals : ndarray, (kept rows,)
        The weight of the questions that take part in each row.
    gap_weights : ndarray, (kept rows,)
        The weight of the questions that each lacks, where the fit has no one category for that.
    """

    kept: Array
    with_numbers: IndicatorWithNumbers
    totals: Array
    gap_weights: Array


def read_new(
    survey: Questionnaire, frame: pd.DataFrame, *, allow_gaps: bool, strict: bool
) -> NewRows:
    """Code new rows.

    Unless `strict`, an answer that has no category is passive. With `allow_gaps`, so is a gap in a
    question that had none in the fit.
    """
    weights = survey.column_weights
    codes, numbers = _code_answers(survey, frame, strict=strict)
    filled_with_mean = _fill_gaps_in_numbers(survey, codes)
    for question, answers in zip(survey.questions, codes, strict=True):
        _recode_gaps(
            question,
            answers,
            row_labels=frame.index,
            missing=survey.missing,
            allow_gaps=allow_gaps,
            strict=strict,
        )

    gap_weights = _weight_with_code(codes, _GAP, weights.of_question)
    unseen_weights = _weight_with_code(codes, UNSEEN, weights.of_question)
    if survey.imputer is not None:  # then every question takes part in every row
        gap_weights[:] = 0
    if survey.missing == "drop":
        kept = gap_weights == 0
    else:
        kept = ~weights.is_blank(weights.of_all_questions - gap_weights)
    totals = weights.of_all_questions - unseen_weights[kept]
    if survey.imputer is not None:
        totals += unseen_weights
    if survey.missing != "multiple":  # under which a gap is a category of its own
        totals -= gap_weights[kept]

    if not kept.all():
        _warn_of_rows_left_out(n_rows=int((~kept).sum()), missing=survey.missing)
    if filled_with_mean:
        cause = f"Where {listing(filled_with_mean, 5)} is missing, the fit's mean stands in."
        warn("mean-stands-in", cause, place=filled_with_mean)
    if unseen_weights.any():
        _warn_of_unseen(
            survey, codes, n_rows=(unseen_weights > 0).sum(), n_blank=weights.is_blank(totals).sum()
        )

    with_numbers = survey.completed(_indicator_matrix(survey, codes, numbers, kept))
    return NewRows(
        kept=kept, with_numbers=with_numbers, totals=totals, gap_weights=gap_weights[kept]
    )


def _code_answers(
    survey: Questionnaire, frame: pd.DataFrame, *, strict: bool
) -> tuple[list[Array], Array]:
    """Return each question's codes, and the values of the linear ones as rows by terms."""
    categorical_terms = [term for term in survey.active_terms if not term.degree]
    fitted_levels = [question for question in survey.questions if not question.linear]
    try:
        categorical_codes = code_new(categorical_terms, fitted_levels, frame, strict=strict)
    except UnseenLevelError as error:
        raise ValueError(
            f'{error} To place such rows by their other answers, pass unseen="passive".'
        ) from None

    with nullcontext() if strict else opening_outer_bins():
        values = [term.factors[0].apply(frame) for term in survey.active_terms if term.degree]
    numbers = np.array(values, float).reshape(survey.n_linear, len(frame))
    # A number has the one level 0, or else is a gap.
    linear_codes = np.where(np.isnan(numbers), np.int8(_GAP), np.int8(0))

    next_categorical = iter(categorical_codes)
    next_linear = iter(linear_codes)
    codes = [next(next_linear if term.degree else next_categorical) for term in survey.active_terms]
    return codes, numbers.T


def _fill_gaps_in_numbers(survey: Questionnaire, codes: list[Array]) -> list[str]:
    """Count a missing number as given, at its mean, where the fit does. This changes `codes`.

    Returns the names of the numbers that have gaps now, and had none to warn of in the fit.
    """
    if survey.missing not in ("single", "multiple", "impute"):
        return []
    newly_filled = []
    for question, answers in zip(survey.questions, codes, strict=True):
        if not question.linear:
            continue
        is_gap = answers == _GAP
        answers[is_gap] = 0
        if is_gap.any() and not question.has_missing:
            newly_filled.append(question.name)
    return newly_filled


def _recode_gaps(
    question: Levels,
    answers: Array,
    *,
    row_labels: pd.Index,
    missing: str,
    allow_gaps: bool,
    strict: bool,
) -> None:
    """Give one question's gaps their category, in place, or say why they have none."""
    if missing not in ("single", "raise"):
        return
    is_gap = answers == _GAP
    if not is_gap.any():
        return

    if missing == "single" and question.has_missing:
        answers[is_gap] = len(question) - 1
    elif missing == "single" and not strict:
        answers[is_gap] = UNSEEN
    elif missing == "single" and allow_gaps:
        warn(
            "gap-in-supplementary-rows",
            f"{show(question.name)} is missing only in the supplementary rows "
            f"{listing(row_labels[is_gap], 3)}, which are placed by their other answers.",
            place=[question.name],
        )
    else:
        raise ValueError(
            f"{show(question.name)} is missing in the rows {listing(row_labels[is_gap], 3)}, but "
            "the fit has no missing category for it. Fill them in, or fit with "
            + option("missing", "passive")
            + "."
        )


def _weight_with_code(codes: list[Array], code: int, question_weights: Array) -> Array:
    """Return for each row the weight of the questions in which it has some code."""
    sums = np.zeros(len(codes[0]))
    for answers, weight in zip(codes, question_weights, strict=True):
        sums[np.flatnonzero(answers == code)] += weight  # such rows are few, so positions are quick
    return sums


def _warn_of_rows_left_out(*, n_rows: int, missing: str) -> None:
    cause = f"Left out {plural(n_rows, 'row')} with missing values"
    if missing != "drop":
        warn("rows-left-out", cause + ". A row that answers no question has no place on the map.")
        return
    warn(
        "rows-left-out",
        cause + ", since the model was fitted with " + option("missing", "drop") + ".",
        mend="To place such rows by their other answers, refit with "
        + option("missing", "passive")
        + ".",
    )


def _warn_of_unseen(
    survey: Questionnaire, codes: list[Array], *, n_rows: int, n_blank: int
) -> None:
    counts = [int(np.count_nonzero(answers == UNSEEN)) for answers in codes]
    names = [
        question.name for question, count in zip(survey.questions, counts, strict=True) if count
    ]
    fate = "took no part" if survey.imputer is None else "counted as missing"
    cause = (
        f"In {plural(n_rows, 'row')}, {plural(sum(counts), 'answer')} to {listing(names, 5)} had "
        f"no category in the fit, and {fate}."
    )
    if n_blank:
        cause += f" {plural(n_blank, 'row')} with no other answer went to the centre of the map."
    warn("unseen-answers", cause, place=names)


def _indicator_matrix(
    survey: Questionnaire, codes: list[Array], numbers: Array, kept: Array
) -> IndicatorWithNumbers:
    """Build the kept rows' matrix, in which gaps and unseen answers go to a spare last level."""
    sizes = [n_levels + 1 for n_levels in survey.categories.n_levels_by_term[: survey.n_questions]]
    levels = []
    for answers, size in zip(codes, sizes, strict=True):
        level = answers[kept].astype(np.intp)
        level[level < 0] = size - 1
        levels.append(level)

    first_columns = np.cumsum([0, *sizes[:-1]])
    is_linear = np.array([question.linear for question in survey.questions], dtype=bool)
    standardized = survey.standardized(numbers[kept])
    return IndicatorWithNumbers(Indicator(levels, sizes), first_columns[is_linear], standardized)
