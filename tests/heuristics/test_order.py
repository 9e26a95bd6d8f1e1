"""The order of answers, from plain labels."""

import numpy as np
import pandas as pd
import pytest

from cormodels.heuristics.order import (
    Answers,
    presumed_best,
    read_order,
    without_noncommittal_ends,
)
from cormodels.heuristics.ranks import looks_like_ranks


def order_of(labels, **stated):
    steps = np.arange(len(labels), dtype=float)
    counts = np.full(len(labels), 20)
    return read_order(Answers(labels=pd.Index(labels), steps=steps, counts=counts, **stated))


@pytest.mark.parametrize(
    ("labels", "grounds", "positions"),
    [
        ([1, 2, 5], "numbers", [1, 2, 5]),
        (["1 - Never", "10 - Always", "2"], "labels", [1, 10, 2]),
        (["5 to 10", "Over 10", "Under 5"], "labels", [1, 2, 0]),
        (["1 year", "2 weeks", "6 months"], "wording", [2, 0, 1]),
        (["Bad", "Don't know", "Good", "Very bad"], "wording", [1, np.nan, 2, 0]),
        (["ja", "nein"], "yes/no", [1, 0]),
        (["blue", "green", "red"], "alphabet", [0, 1, 2]),
    ],
)
def test_the_surest_evidence_gives_the_order(labels, grounds, positions):
    order = order_of(labels)
    assert order.grounds == grounds
    np.testing.assert_array_equal(order.positions, positions)


def test_a_declared_order_outranks_the_wording_and_its_codes_show_strays():
    order = order_of(["Good", "Bad", "Fair", "?!"], is_ordered=True, codes=np.array([1, 2, 3, 99]))
    assert order.grounds == "declared"
    np.testing.assert_array_equal(order.real_positions, [0, 1, 2, np.nan])


def test_a_noncommittal_answer_is_off_the_scale_only_at_its_end():
    labels = pd.Index(["Low", "Not sure", "High", "Other"])
    positions = without_noncommittal_ends(np.arange(4.0), labels)
    np.testing.assert_array_equal(positions, [0, 1, 2, np.nan])


def test_words_may_say_that_the_lowest_number_is_best():
    labels = pd.Index(["1 - Excellent", "2", "3 - Poor"])
    assert presumed_best(order_of(labels), labels, is_ordered=False) == (0, True)


def test_ranks_are_told_from_ratings_by_each_respondents_answers():
    rng = np.random.default_rng(0)
    respondent = np.repeat(np.arange(10), 4)
    ranked = np.concatenate([rng.permutation(4) for _ in range(10)])
    for answers, expected in ((ranked, True), (rng.permutation(ranked), False)):
        is_ranking = looks_like_ranks(
            np.arange(1.0, 5), np.full(4, 0.25), n_rows=40, by_respondent=(answers, respondent)
        )
        assert is_ranking is expected
