"""An exclusion that a block's weight undoes is told, and one that works is not."""

import numpy as np
import pytest
from helpers import close, questionnaire, told

import cormodels as cm

ROWS = np.arange(200)
SURVEY = questionnaire(200, [3, 3, 3], np.random.default_rng(0)).assign(
    fish=np.where(ROWS < 4, "no", "yes"),
    eggs=np.where((ROWS > 1) & (ROWS < 7), "no", "yes"),
    tea=np.where(ROWS % 2, "no", "yes"),
    milk=np.where(ROWS % 3, "no", "yes"),
)
OPINIONS = "q0 + q1 + q2"


def fit(foods, **options):
    return cm.mfa({"opinions": OPINIONS, "foods": foods}, SURVEY, **options).fit()


@pytest.mark.parametrize(("foods", "exclude"), [("fish", 0.05), ("tea", ["no"])])
def test_a_lone_binary_question_undoes_its_exclusion_and_that_is_said(foods, exclude):
    res, said = told(lambda: fit(foods, exclude=exclude))
    close(res.eigenvalues, fit(foods).eigenvalues)
    assert f"Excluding '{foods}: no' does not keep" in said and "block 'foods'" in said


def test_so_does_a_block_that_has_only_rare_answers_to_show():
    res, said = told(lambda: fit("fish + eggs", exclude=0.05))
    close(res.eigenvalues, fit("fish + eggs").eigenvalues, 0.1)
    assert "Excluding 'fish: no', 'eggs: no' does not keep" in said


def test_in_a_larger_block_the_exclusion_works():
    res, said = told(lambda: fit("fish + tea + milk", exclude=0.05))
    assert not said
    assert res.categories.contributions.loc["fish"].to_numpy().max() < 0.01


def test_a_block_that_keeps_only_its_ticks_gets_no_warning():
    assert not told(lambda: fit("tea + milk", exclude=["no"]))[1]
