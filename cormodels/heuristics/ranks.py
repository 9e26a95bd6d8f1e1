"""Whether numbers are ranks, where 1 is the best, rather than ratings."""

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array

_FIRST_RANKS = (0, 1, 1.5)  # counting from 0 or from 1, or with a tie for the first place
_RESPONDENTS_TRIED = 200  # enough to judge a share, and quick however large the study
_LEAST_SHARE_RANKING = 0.6  # of respondents; the others may have made slips
_TOO_EVEN = 1e-3  # the chance that ratings would fill their values so evenly


def looks_like_ranks(
    positions: Array, mass: Array, *, n_rows: int, by_respondent: tuple[Array, Array] | None = None
) -> bool:
    """Whether the answers run 1, 2, ..., and each respondent or task gives each of them once.

    `positions` holds the number of each distinct answer, or NaN for a non-answer, and `mass` its
    share of the rows. `by_respondent` holds each row's answer and its respondent, both as codes.
    """
    is_real = ~np.isnan(positions)
    values = positions[is_real]
    are_halves = not np.any(2 * values % 1)  # tied ranks are averaged
    if len(values) < 3 or values.min() not in _FIRST_RANKS or not are_halves:
        return False

    starts_at_zero = values.min() == 0
    if by_respondent is not None:
        from_one = positions + 1 if starts_at_zero else positions
        if _most_respondents_rank(from_one, *by_respondent):
            return True
    if starts_at_zero:  # far more often a rating, so the counts alone do not do
        return False
    return _is_one_ranking(values, n_rows) or _is_too_even(values, mass[is_real], n_rows)


def _most_respondents_rank(positions: Array, answer: Array, respondent: Array) -> bool:
    """Whether most respondents' answers equal their own ranks, by either rule for ties."""
    last_tried = np.flatnonzero(np.bincount(respondent))[:_RESPONDENTS_TRIED][-1]
    is_tried = (respondent <= last_tried) & ~np.isnan(positions)[answer]
    respondent = respondent[is_tried]
    values = pd.Series(positions[answer[is_tried]])

    of_each = values.groupby(respondent)
    is_own_rank = (values == of_each.rank(method="min")) | (values == of_each.rank())
    share_ranking = is_own_rank.groupby(respondent).all().mean()
    return bool(of_each.size().median() > 2 and share_ranking > _LEAST_SHARE_RANKING)


def _is_one_ranking(values: Array, n_rows: int) -> bool:
    """Whether the rows are numbered 1 to n, but for a few ties and a few rows that were dropped."""
    are_mostly_distinct = len(values) >= max(0.8 * n_rows, 4)
    return are_mostly_distinct and bool(0.9 * n_rows <= values.max() <= 1.25 * n_rows)


def _is_too_even(values: Array, mass: Array, n_rows: int) -> bool:
    """Whether 1 to k are filled more evenly than ratings could be by chance.

    That is the lower tail of Pearson's chi-squared test of equal shares.
    """
    n_values = len(values)
    is_small_rating_study = n_rows < 60 and n_values <= 5  # whose counts may well be equal
    if values.max() != n_values or is_small_rating_study:
        return False
    deviations = mass / mass.sum() - 1 / n_values
    chi2 = n_rows * n_values * (deviations**2).sum()
    return bool(scipy.special.chdtr(n_values - 1, chi2) < _TOO_EVEN)
