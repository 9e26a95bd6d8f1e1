"""The one detector of answers that are none, in words and in numbers."""

import numpy as np
import pytest

from cormodels.heuristics.missing_codes import (
    Evidence,
    Extremes,
    evidence_in_label,
    far_out,
    find_codes,
    find_missing_codes,
    is_non_answer,
    spells_gap,
)

GAPS = {
    Evidence.SPREADSHEET_ERROR: ["#N/A", "#DIV/0!", "#NULL!", "#WERT!"],
    Evidence.MARKER: ["NA", " n/a ", "NaN", "."],
    Evidence.GAP_WORD: ["", "?", "Missing", "N.A.", "Null", "#ZAHL!", "#¡DIV/0!", "#N/B"],
}


@pytest.mark.parametrize("evidence", GAPS)
def test_each_spelling_of_a_gap_is_a_non_answer_too(evidence):
    for label in GAPS[evidence]:
        assert evidence_in_label(label) is evidence
        assert spells_gap(label) and is_non_answer(label)


@pytest.mark.parametrize(
    "label", ["Don’t know", "99 - Refused", "Refused (-9)", "DK / no answer", "Weiß nicht"]
)
def test_a_refusal_is_a_non_answer_but_no_gap(label):
    assert evidence_in_label(label) is Evidence.NON_ANSWER
    assert is_non_answer(label) and not spells_gap(label)


@pytest.mark.parametrize("label", ["None", "No", "99", 99, "#MeToo", "#1", "2 missing", "Nancy"])
def test_a_real_answer_is_left_alone(label):
    assert evidence_in_label(label) is Evidence.NONE
    assert not is_non_answer(label)


def test_words_and_the_codes_behind_them_are_judged_together():
    labels = ["Bad", "Not sure", "Good", "Ei tiedä", "Refused"]
    evidence = find_missing_codes(
        labels, codes=np.array([1.0, 2, 3, 98, 99]), counts=np.array([30, 30, 30, 2, 2])
    )
    assert evidence == [
        Evidence.NONE,
        Evidence.NONCOMMITTAL,
        Evidence.NONE,
        Evidence.FAR_OUT,
        Evidence.NON_ANSWER | Evidence.FAR_OUT,
    ]


def by_counts(values):
    values = np.array(values, float)
    return values[far_out(values, np.full(len(values), 20))].tolist()


def by_extremes(values):
    return find_codes(Extremes.of(np.array(values, float))).tolist()


@pytest.mark.parametrize("detect", [by_counts, by_extremes])
@pytest.mark.parametrize(
    ("scale", "code"),
    [
        (range(1, 6), 9),
        (range(1, 6), -99),
        (range(1, 11), 77),
        (range(1, 11), 888),
        (range(-3, 4), -99),
        (range(18, 81), 999),
        (range(0, 5_000_001, 100_000), 9_999_999),
    ],
)
def test_a_code_is_found_with_or_without_the_counts(detect, scale, code):
    assert detect([*scale, code]) == [code]


@pytest.mark.parametrize("detect", [by_counts, by_extremes])
@pytest.mark.parametrize(
    "scale",
    [range(5, 10), range(1, 10), range(-2, 3), range(-4, 0), range(90, 100), range(65, 100)],
)
def test_a_scale_that_runs_into_the_usual_codes_has_none(detect, scale):
    assert detect(scale) == []


def test_one_code_does_not_hide_another():
    values = [*range(1, 11), 77, 99]
    assert by_counts(values) == [77, 99]
    assert by_extremes(values) == [77, 99]


@pytest.mark.parametrize(
    "prices", [[9, 19, 29, 99], [199, 299, 499, 999], [59, 69, 79, 99], [10, 20, 30, 99], [2, 4, 8]]
)
@pytest.mark.parametrize("detect", [by_counts, by_extremes])
def test_the_top_price_of_a_design_is_no_code(detect, prices):
    assert detect(prices) == []


@pytest.mark.parametrize("n", [30, 300])
def test_real_counts_ages_and_prices_seldom_seem_to_hold_a_code(n):
    rng = np.random.default_rng(0)
    draws = [
        lambda: rng.poisson(2, n),
        lambda: rng.geometric(0.4, n) - 1,
        lambda: rng.normal(50, 15, n).round(),
        lambda: rng.lognormal(3, 0.6, n).round(),
        lambda: rng.normal(15, 7, n).round(),
    ]
    for draw in draws:
        assert sum(bool(by_extremes(draw())) for _ in range(100)) < 5


def test_the_extremes_of_chunks_are_those_of_the_whole():
    values = np.random.default_rng(0).normal(0, 100, 9000).round()
    merged = Extremes.merge([Extremes.of(chunk) for chunk in np.split(values, 3)])
    distinct, counts = np.unique(values, return_counts=True)
    is_kept = np.isin(distinct, merged.values)
    assert is_kept[:20].all() and is_kept[-20:].all()
    np.testing.assert_array_equal(merged.counts, counts[is_kept])
    np.testing.assert_array_equal(merged.values, Extremes.of(values).values)
