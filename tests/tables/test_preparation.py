"""Every model drops, weights and groups its rows alike."""

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import close, flat, told

import cormodels as cm
from cormodels.phrasing import for_command

CHOICES = studies.choices(30, 6, np.random.default_rng(0))[0]
CHOICE = "chosen ~ brand + linear(price)"
MODELS = {
    "conjoint": lambda data, **options: cm.conjoint("a ~ b + c", data, best="a1", **options),
    "ca": lambda data, **options: cm.ca("a ~ b", data, **options),
    "mca": lambda data, **options: cm.mca("~ a + b", data, missing="drop", **options),
    "cancorr": lambda data, **options: cm.cancorr("a ~ b + c", data, **options),
}


def choice(data, **options):
    return cm.choice(CHOICE, data, task="task", groups="respondent", **options)


def summary_of(make):
    model, _ = told(make)
    return flat(model.fit().summary())


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("in_chunks", [False, True])
@pytest.mark.parametrize("no_weight", [np.nan, -9, "n/a"])
def test_a_row_that_is_dropped_needs_no_weight(survey, name, in_chunks, no_weight):
    data = survey.assign(b=survey["b"].mask(survey.index < 3))
    data["w"] = data["w"].mask(data.index == 0, 0)
    unweighed = data.assign(w=[0, no_weight, no_weight, *data["w"][3:]])
    if in_chunks:
        unweighed = [unweighed[:50], unweighed[50:]]

    summary = summary_of(lambda: MODELS[name](unweighed, weights="w"))
    assert "Dropped 2 rows" in summary
    assert "Left out 1 row of zero weight" in summary
    if not in_chunks:
        assert summary == summary_of(lambda: MODELS[name](data, weights="w"))


@pytest.mark.parametrize("name", MODELS)
def test_a_row_that_is_used_needs_a_weight(survey, name):
    data = survey.assign(
        b=survey["b"].mask(survey.index == 0), w=survey["w"].mask(survey.index < 2)
    )
    with pytest.raises(ValueError, match="but row 1 has nan"):
        MODELS[name](data, weights="w")


def test_a_task_needs_a_weight_only_if_it_is_used():
    is_first_task = (CHOICES["respondent"] == 0) & (CHOICES["task"] == CHOICES["task"].min())
    data = CHOICES.assign(w=np.where(is_first_task, np.nan, 1.5))
    assert "has nan" in told(lambda: choice(data, weights="w"))[1]
    data["price"] = data["price"].mask(is_first_task)
    model, message = told(lambda: choice(data, weights="w"))
    assert message.startswith("Dropped 1 task")
    assert model.fit().nobs == 179


@pytest.mark.parametrize("name", MODELS)
def test_the_scale_of_sampling_weights_does_not_hide_an_id(survey, name):
    data = survey.assign(b=[f"id{i % 100}" for i in range(len(survey))], w=1000)
    with pytest.raises(ValueError, match="'b' has 100 different values in 120 rows"):
        MODELS[name](data, weights="w", weight_type="sampling")


def test_one_respondent_is_refused_though_others_were_left_out(survey):
    with pytest.raises(ValueError, match="single respondent"):
        choice(CHOICES, weights=1.5 * (CHOICES["respondent"] == 0))
    is_first = survey.index < 100
    with pytest.raises(ValueError, match="single respondent") as caught:
        MODELS["conjoint"](survey, groups=is_first, weights=survey["w"] * is_first)
    assert for_command(caught.value.args[0]).startswith("--groups names")


def test_tasks_of_no_weight_count_for_nothing_but_are_still_predicted():
    weights = pd.Series(1.5 * (CHOICES["respondent"] > 4))
    res = choice(CHOICES, weights=weights).fit()
    without = choice(CHOICES[weights > 0], weights=weights).fit()
    close(res.utilities(), without.utilities(), 1e-7)
    assert len(res.predict()) == len(CHOICES)
    assert "Left out 30 tasks of zero weight" in flat(res.summary())


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("in_chunks", [False, True])
def test_the_columns_for_which_rows_were_dropped_are_named(survey, name, in_chunks):
    data = survey.assign(
        b=survey["b"].mask(survey.index == 0), a=survey["a"].mask(survey.index == 60)
    )
    if in_chunks:
        data = [data[:50], data[50:]]
    _, message = told(lambda: MODELS[name](data))
    assert "Dropped 2 rows with missing values in 'a', 'b'." in message


def test_a_column_that_is_missing_only_in_rows_without_weight_is_not_named(survey):
    data = survey.assign(
        a=survey["a"].mask(survey.index == 0),
        b=survey["b"].mask(survey.index == 1),
        w=survey["w"].mask(survey.index == 0, 0),
    )
    _, message = told(lambda: cm.ca("a ~ b", data, weights="w"))
    assert "Dropped 1 row with missing values in 'b'." in message


def test_under_passive_gaps_only_a_row_without_any_answer_is_dropped(survey):
    data = survey[["a", "b", "c"]].copy()
    data.iloc[0] = np.nan
    data.iloc[1, 0] = np.nan
    _, message = told(lambda: cm.mca("~ a + b + c", data, missing="passive"))
    assert "Dropped 1 row with missing values in every question." in message


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda data: data.assign(b=np.nan), "Values are missing in 'b'."),
        (lambda data: data.assign(w=0), "Check the column of weights."),
        (lambda data: data[:0], "the data have no rows."),
    ],
)
def test_the_reason_is_given_why_no_rows_are_left(survey, spoil, reason):
    _, message = told(lambda: cm.ca("a ~ b", spoil(survey), weights="w"))
    assert message.startswith("No rows are left")
    assert reason in message
