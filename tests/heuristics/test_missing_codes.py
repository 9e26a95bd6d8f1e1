"""The one detector of answers that are none, in words and in numbers."""

import numpy as np
import pytest

from cormodels.heuristics.missing_codes import (
    Evidence,
    codes_at_extremes,
    evidence_in_label,
    extremes,
    far_out,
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
    return codes_at_extremes(*extremes(np.array(values, float)))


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
    assert extremes(np.array(values, float)) == [1, 1, 10, 99]
    assert by_extremes(values) == [99]
