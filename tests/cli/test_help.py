"""``--help`` explains every flag and choice, and its examples run."""

import shlex

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import flat, questionnaire
from raw_choices import in_fields, pair_of_files

import cormodels as cm
from cormodels.cli.commands import COMMANDS, FIRST_STEPS
from cormodels.cli.flags import FLAGS_BY_SECTION

EXAMPLES = [example.arguments for command in COMMANDS.values() for example in command.examples]


def rating_files(rng):
    cards = studies.PROFILES[["brand", "price"]].drop_duplicates(ignore_index=True)
    rows = pd.DataFrame({"id": range(20)}).merge(cards.reset_index(names="card"), how="cross")
    rows["rating"] = (30 - rows["price"]) // 5 + rng.integers(4, size=len(rows))
    wide = rows.pivot(index="id", columns="card", values="rating").add_prefix("card")
    return {"ratings.csv": rows, "wide.csv": wide, "cards.csv": cards.assign(card=list(wide))}


def choice_files(rng):
    tasks, _ = studies.choices(40, 6, rng)
    tasks["place"] = tasks.groupby(["respondent", "task"]).cumcount()
    few = tasks[tasks["respondent"] < 20]
    answers, design = pair_of_files(few)
    qualtrics = in_fields(few[few["task"] < 3]).rename(columns={"Q0": "Q1", "Q1": "Q2", "Q2": "Q3"})
    return {
        "tasks.csv": tasks.rename(columns={"respondent": "id"}),
        "answers.csv": answers,
        "design.csv": design.rename(columns=str.lower),
        "qualtrics.csv": qualtrics,
    }


def maxdiff_files(rng):
    items, _ = studies.orders(20, 6, rng)
    items = items.assign(
        version=items["id"] + 1, task=items["task"] + 1, alternative=items["place"] + 1
    )
    picks = [
        items[items[end] == 1].pivot(index="version", columns="task", values="item").add_prefix(end)
        for end in ("best", "worst")
    ]
    return {
        "items.csv": items,
        "picks.csv": pd.concat(picks, axis=1).reset_index(),
        "lists.csv": items[["version", "task", "alternative", "item"]],
    }


def survey_files(rng):
    survey = questionnaire(100, [3, 3, 3, 3], rng)
    survey.columns = ["diet", "sport", "holidays", "region"]
    survey = survey.assign(id=range(100), age=rng.integers(18, 80, 100))
    customers = survey.assign(spend=rng.gamma(4, size=100), visits=rng.poisson(5, 100))
    return {"survey.csv": survey, "customers.csv": customers}


@pytest.fixture(scope="module")
def files():
    rng = np.random.default_rng(0)
    market = studies.PROFILES.iloc[[0, 10]].assign(product=["ours", "theirs"])
    others = {"market.csv": market, "crosstab.xlsx": cm.datasets.load("brands").reset_index()}
    return rating_files(rng) | choice_files(rng) | maxdiff_files(rng) | survey_files(rng) | others


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_runs_as_it_is_printed(run, files, example):
    arguments = shlex.split(example)
    assert f"\n  cormodels {example}\n" in run(arguments[0], "--help")[1]
    for name in set(arguments) & set(files):
        save = files[name].to_excel if name.endswith(".xlsx") else files[name].to_csv
        save(name, index=False)
    status, _, errors = run(*arguments)
    assert status == 0, errors


def test_the_first_help_names_each_commands_data_and_has_only_two_examples(run):
    printed = run("--help")[1]
    for name, command in COMMANDS.items():
        assert f"{name} {command.help}" in flat(printed)
    examples = [line.split()[1:] for line in printed.splitlines() if line.startswith("  cormodels")]
    assert len(examples) == FIRST_STEPS.count("cormodels") == 2
    assert [run(*example)[0] for example in examples] == [0, 0]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_choice_begins_a_line_and_prose_fits_the_terminal(run, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = run(command, "--help")[1].splitlines()
    assert max(len(line) for line in lines if not line.startswith("  cormodels")) <= 80

    first_words = {line.split()[0] for line in lines if line}
    flags = [flag for section in FLAGS_BY_SECTION.values() for flag in section]
    for flag in flags:
        if command in flag.commands and "choices" in flag.settings:
            assert {f"{choice}:" for choice in flag.settings["choices"]} <= first_words
            assert "(default: " in flag.settings["help"]
