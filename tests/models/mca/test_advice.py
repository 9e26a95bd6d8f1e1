"""Advice is pasted into the call that caused it, and must then give the right result."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, questionnaire, told

import cormodels as cm


@pytest.fixture
def data():
    return questionnaire(300, [3, 3, 3], np.random.default_rng(0))


def test_excluding_a_code_spares_the_question_in_which_it_is_an_answer(data):
    rng = np.random.default_rng(1)
    data = data.assign(short=rng.integers(1, 5, 300), long=rng.integers(1, 11, 300))
    data.loc[:19, "short"] = 9
    formula = "q0 + ordinal(short) + ordinal(long)"
    _, said = told(lambda: cm.mca(formula, data))
    mended = cm.mca(formula, data, **as_options(pasted(r"pass (.*)\.", said))).fit()
    close(mended.eigenvalues, cm.mca(formula, data, exclude={"short": [9]}).fit().eigenvalues)


def test_a_question_of_rare_answers_alone_is_pooled_and_not_excluded(data):
    data["town"] = [f"town {row % 25}" for row in range(300)]
    advice = pasted(r"Refit with (\S*)\. ", flat(cm.MCA(data).fit().summary()))
    assert advice == "pool=0.05"
    assert "Categories under" not in flat(cm.MCA(data, **as_options(advice)).fit().summary())


def test_a_mended_column_does_not_count_twice_beside_a_dot(data):
    data["trust"] = np.where(np.arange(300) < 4, 77, np.arange(300) % 5)
    _, said = told(lambda: cm.mca("~ . + linear(.)", data))
    masked = pasted(r"write (.*) in its place", said)
    removal = pasted(r"add '(.*?)'", said)
    mended, _ = told(lambda: cm.mca(f"~ . + linear(.) + linear({masked}) {removal}", data).fit())
    right, _ = told(lambda: cm.mca("~ . + linear(.)", data.replace(77, np.nan)).fit())
    close(mended.eigenvalues, right.eigenvalues)


def test_a_supplementary_age_is_sent_to_the_option_for_numbers(data):
    data["age"] = 18 + np.arange(300) % 50
    _, said = told(lambda: cm.MCA(data, supplementary="age"))
    keyword = pasted(r"name it in (\w+)=", said)
    assert "age" in cm.MCA(data, **{keyword: "age"}).fit().correlations.index


def test_new_rows_that_are_left_out_are_told_why():
    data = questionnaire(100, [3, 3, 3], np.random.default_rng(0))
    new = data[:3].copy()
    new.iloc[0, 0] = None
    new.iloc[1] = None
    _, said = told(lambda: cm.MCA(data, missing="drop").fit().project(new))
    assert "Left out 2 rows" in said
    options = as_options(pasted(r"refit with (.*)\.", said))
    placed, said = told(lambda: cm.MCA(data, **options).fit().project(new))
    assert placed.coordinates.index.tolist() == [0, 2] and "answers no question" in said


def test_of_two_separate_groups_of_one_size_only_one_is_named():
    data = pd.DataFrame({"x": list("abab" * 5 + "cdcd" * 5), "y": list("abbb" * 5 + "cddd" * 5)})
    _, said = told(lambda: cm.MCA(data).fit(n_dims=1))
    assert "share no answer" in said and ("'x: a'" in said) != ("'x: c'" in said)
