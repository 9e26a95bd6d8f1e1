"""The command fits a raw export as it fits the tidy table that the export amounts to."""

import re

import pytest
from helpers import flat
from raw_choices import MODES, by_task, in_fields, pair_of_files, tidy

TERMS = "brand + size + linear(price)"
KEYS = ["--task", "task", "--groups", "respondent"]


def figures(result):
    """Return the tables of a summary, which do not name the file's columns."""
    status, output, errors = result
    assert status == 0, errors
    return re.search(r"(?s)\nPart-worths.*?\n====", output)[0]


@pytest.fixture
def right(run):
    def fit(data, *flags, terms=TERMS):
        data.to_csv("tidy.csv", index=False)
        return figures(run("choice", f"chosen ~ {terms}", "tidy.csv", *KEYS, *flags))

    return fit


def test_a_row_for_each_task(run, right):
    data = tidy(none=True)
    by_task(data, "{0}_{1}", MODES, picks=(2, 1, 3, 0)).to_csv("wide.csv", index=False)
    flags = ["--groups", "respondent", "--alternatives", "bus,car,rail"]
    command = ["choice", f"choice ~ {TERMS}", "wide.csv", *flags]
    assert "pass --none 0." in run(*command)[2]
    assert figures(run(*command, "--none", "0")) == right(data, "--none", "place == 3")


def test_fields_with_a_dot_and_a_trait(run, right):
    data = tidy()
    export = in_fields(data).assign(sex=data.groupby("respondent")["sex"].first())
    export.to_csv("export.csv", index=False)
    flags = ["export.csv", "--responses", "Q0,Q1", "--responses", "Q2,Q3"]
    with_dot = figures(run("choice", "chosen ~ brand + size + price + .", *flags))
    assert with_dot == right(data, terms="brand + size + price")
    assert figures(run("choice", "chosen ~ size * sex", *flags)) == right(data, terms="size * sex")


def test_ratings_in_fields_reach_conjoint(run):
    data = tidy()
    data["rating"] = (30 - data["price"]) // 5 + data.index % 3
    ratings = data.pivot(index="respondent", columns=["task", "place"], values="rating")
    ratings.columns = [f"R{task}_{place}" for task, place in ratings.columns]
    in_fields(data).join(ratings).to_csv("export.csv", index=False)
    data.to_csv("tidy.csv", index=False)
    command = ["conjoint", f"rating ~ {TERMS}", "--scale", "metric"]
    got = run(*command, "export.csv", "--responses", ",".join(ratings))
    assert figures(got) == figures(run(*command, "tidy.csv", "--groups", "respondent"))


def test_a_design_beside_its_answers(run, right):
    data = tidy(none=True)
    answers, design = pair_of_files(data)
    answers.to_csv("answers.csv", index=False)
    design.to_csv("design.csv", index=False, sep=";")
    got = run("choice", f"chosen ~ {TERMS}", "answers.csv", "--profiles", "design.csv")
    assert figures(got) == right(data, "--none", "place == 3")
    assert "No. Respondents: 20" in flat(got[1])


def test_a_tidy_table_without_its_tasks_is_told_so(run):
    tidy().to_csv("tidy.csv", index=False)
    assert "with --task" in run("choice", f"chosen ~ {TERMS}", "tidy.csv")[2]
    with_both = run("choice", "chosen ~ brand", "tidy.csv", *KEYS, "--responses", "Q1")
    assert "Leave out --task" in with_both[2]


def test_a_wrong_pick_is_named_by_its_row_in_the_file(run):
    wide = by_task(tidy())
    wide.loc[9, "choice"] = 7
    wide.to_csv("wide.csv", index=False)
    errors = run("choice", "choice ~ brand", "wide.csv", "--where", "respondent > 0")[2]
    assert "In row 10 of the answers, 'choice' is 7" in errors
