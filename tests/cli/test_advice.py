"""The flags that a message suggests work when they are pasted into a shell."""

import shlex

import numpy as np
import pytest
from helpers import flat, pasted, questionnaire, study

from cormodels.cli import main
from cormodels.cli.arguments import parse
from cormodels.phrasing import for_command, option

RATINGS = study(6, np.random.default_rng(0))[0]
SURVEY = questionnaire(300, [3, 4, 3, 3], np.random.default_rng(0))
CONJOINT = 'conjoint "rating ~ brand + price" data.csv'


def refusing(text, rows=40):
    data = SURVEY.copy()
    data.iloc[:rows, :3] = text
    return data


@pytest.mark.parametrize(
    ("data", "command", "advice"),
    [
        (
            RATINGS.assign(rating=np.where(RATINGS.rating > 4, "it's in", "bin")),
            CONJOINT,
            r"pass (--best .*)\. O",
        ),
        (
            RATINGS.assign(rating=RATINGS.groupby("respondent").value.rank()),
            f"{CONJOINT} --scale metric",
            r"with (--best \d+)",
        ),
        (RATINGS.assign(rating=RATINGS.value), CONJOINT, r"use (--scale \w+)"),
        (refusing(None), "mca data.csv", r"refit with (.*)\."),
        (refusing("Don't know"), "mca data.csv", r"Refit with (.*)\."),
        (refusing("NA", 1), "mca data.csv --missing passive", r"with (--na-values .*?)\."),
        (refusing("no answer", 1), "mca data.csv --pool 0.05", r"add (--exclude .*)\."),
    ],
)
def test_pasted_advice_silences_its_message(data, command, advice, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data.to_csv("data.csv", index=False)
    main(shlex.split(command))
    flags = pasted(advice, capsys.readouterr().err)
    assert main(shlex.split(f"{command} {flags}")) == 0
    assert flags not in capsys.readouterr().err


def test_the_summarys_advice_is_in_flags_too(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data = refusing("no answer", 1)
    data.loc[5:7, "q3"] = "rare"
    data.to_csv("data.csv", index=False)
    main(["mca", "data.csv"])
    mends = pasted(r"Refit with (--exclude 0.05 or .* --pool 0.05)", flat(capsys.readouterr().out))
    for flags in mends.split(" or "):
        assert main(["mca", "data.csv", *shlex.split(flags)]) == 0
        assert "pull an axis" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        (
            {"exclude": ["a, b", None, -9], "pool": 0.05},
            {"exclude": ["a, b", "(missing)", "-9"], "pool": 0.05},
        ),
        ({"na_values": ["NA", "."]}, {"na_values": ["NA", "."]}),
        ({"na_values": []}, {"na_values": [""]}),
        ({"sheet": "Wave 1"}, {"sheet": "Wave 1"}),
        ({"separator": " "}, {"separator": " "}),
        ({"decimal": ","}, {"decimal": ","}),
        ({"header": 3}, {"header": [3]}),
    ],
)
def test_advice_parses_as_the_same_options(keywords, options):
    flags = " ".join(for_command(option(name, value)) for name, value in keywords.items())
    parsed = parse(["mca", "data.csv", *shlex.split(flags)])
    assert parsed == {"command": "mca", "data": "data.csv", **options}
