"""The commands for MaxDiff and for rankings."""

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import flat

import cormodels as cm

FORMULA = "best + worst ~ item"


@pytest.fixture
def orders(run):
    """A study in which each respondent has a version of their own."""
    data, _ = studies.orders(30, 11, np.random.default_rng(0), spread=1)
    data = data.assign(version=data["id"] + 1, task=data["task"] + 1, alternative=data["place"] + 1)
    data.to_csv("long.csv", index=False)
    return data


def write_export(orders, named_by):
    orders[["version", "task", "alternative", "item"]].to_csv("design.csv", index=False)
    halves = [
        orders[orders[end] == 1]
        .pivot(index="version", columns="task", values=named_by)
        .add_prefix(end)
        for end in ("best", "worst")
    ]
    return pd.concat(halves, axis=1).reset_index()


def llf_of(data, **options):
    return f"{cm.maxdiff(FORMULA, data, task='set', **options).fit().llf:,.2f}"


def test_ranked(run, orders):
    status, out, err = run("choice", "rank ~ item", "long.csv", "--task", "set", "--ranked")
    assert (status, err) == (0, "")
    assert "rank-ordered logit" in out
    assert "--task" in run("choice", "rank ~ item", "long.csv", "--ranked")[2]


def test_maxdiff_with_all_that_follows(run, orders):
    pd.DataFrame({"item": ["a", "b"]}).to_csv("items.csv", index=False)
    flags = "--task task --groups id --worst-from all --products items.csv --report r.html"
    status, out, _ = run("maxdiff", FORMULA, "long.csv", *flags.split(), "--holdout", "task > 9")
    assert status == 0
    assert llf_of(orders[orders["task"] <= 9], worst_from="all") in out
    for title in ("Individual MaxDiff Results", "Hold-out Check", "Shares"):
        assert title in out


@pytest.mark.parametrize("named_by", ["alternative", "item"])
@pytest.mark.parametrize("are_numbers", [False, True])
def test_a_raw_export_may_name_places_or_items(run, orders, named_by, are_numbers):
    if are_numbers:
        orders["item"] = orders["item"].map(ord) - 96
    write_export(orders, named_by).iloc[:, ::-1].to_csv("answers.csv", index=False)
    status, out, err = run("maxdiff", "best + worst ~ .", "answers.csv", "--profiles", "design.csv")
    assert status == 0
    assert llf_of(orders) in out
    assert f"matched with the design's '{named_by}'" in flat(err)


def test_a_raw_export_with_other_names_and_blanks(run, orders):
    answers = write_export(orders, "alternative").astype(float)
    answers.loc[0, ["best1", "worst2", "best3", "worst3"]] = np.nan
    answers.columns = answers.columns.str.replace("best", "B").str.replace("worst", "W")
    answers.assign(w=1.5).to_csv("answers.csv", index=False)
    command = ["maxdiff", FORMULA, "answers.csv", "--profiles", "design.csv", "--weights", "w"]
    assert "--best" in run(*command)[2]
    assert "--profiles" in run(*command[:3])[2]

    best, worst = (",".join(f"{end}{task}" for task in range(1, 12)) for end in "BW")
    status, out, err = run(*command, "--best", best, "--worst", worst)
    assert status == 0
    assert "No. Tasks: 329 " in flat(out)
    assert "Only the best is marked in 1 task" in flat(err)
    assert "Only the worst is marked in 1 task" in flat(err)
