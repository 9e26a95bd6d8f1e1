"""The flags that say how to read a file, and the archives that the command takes."""

import gzip
import shlex
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from helpers import pasted, told

from cormodels.cli.reading import read_frame, take_reading_options

COUNTS = pd.DataFrame({"boat": ["punt", "skiff", "yawl"], "lake": [4, 9, 2], "sea": [1, 3, 8]})


@pytest.mark.parametrize("arguments", [["a.csv", "--double", "9"], ["a.dta"], ["airline"]])
def test_table_is_refused_where_there_is_no_choice(run, arguments):
    COUNTS.to_csv("a.csv", index=False)
    COUNTS.to_stata("a.dta", write_index=False)
    status, _, errors = run("ca", *arguments, "--table", "2")
    assert status == 1
    assert "Leave out --table." in errors


def test_a_packed_survey_gives_the_same_summary(run):
    Path("survey.csv.gz").write_bytes(gzip.compress(Path("survey.csv").read_bytes()))
    assert run("mca", "survey.csv.gz")[:2] == run("mca", "survey.csv")[:2]


def test_ratings_and_profiles_on_the_sheets_of_a_packed_workbook(run):
    profiles = pd.DataFrame({"card": ["c1", "c2", "c3", "c4"], "hull": ["oak", "tin"] * 2})
    ratings = pd.DataFrame({"c1": [5, 4, 5], "c2": [1, 2, 3], "c3": [4, 4, 3], "c4": [2, 1, 1]})
    with pd.ExcelWriter("a.xlsx") as book:
        ratings.to_excel(book, sheet_name="Ratings", index=False)
        profiles.to_excel(book, sheet_name="Cards", index=False)
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write("a.xlsx")
    packed = run("conjoint", "rating ~ hull", "a.zip", "--profiles", "Cards")
    assert packed[0] == 0
    assert packed == run("conjoint", "rating ~ hull", "a.xlsx", "--profiles", "Cards")


def missing_cells(*flags):
    """Read a file with these texts after ``--na-values``. Return each column's gaps, and a text."""
    Path("a.csv").write_text("oars,score,why,a=b\n2,9,9=Refused,9\n9,8,<=5,1\n8,7,oars=2,1\n")
    reading = take_reading_options({"na_values": list(flags)})
    table, said = told(lambda: read_frame("a.csv", reading))
    return None if table is None else table.isna().sum().tolist(), said


@pytest.mark.parametrize(
    ("flags", "gaps"),
    [
        (["oars=9"], [1, 0, 0, 0]),
        (["oars = 8,9"], [2, 0, 0, 0]),
        (["oars=9", "7,8"], [2, 2, 0, 0]),
        (["a=b=9"], [0, 0, 0, 1]),
        (["9=Refused", "<=5"], [0, 0, 2, 0]),
        (["why=9=Refused"], [0, 0, 1, 0]),
        (["oars=2"], [0, 0, 1, 0]),
    ],
)
def test_a_flag_is_for_one_column_unless_a_cell_holds_it_whole(run, flags, gaps):
    assert missing_cells(*flags) == (gaps, "")


@pytest.mark.parametrize("flag", ["8=Unsure", ">=65", "DK=Do not know"])
def test_an_answer_that_nobody_gave_only_warns(run, flag):
    gaps, said = missing_cells(flag)
    assert gaps == [0, 0, 0, 0]
    assert "No cell holds" in said


@pytest.mark.parametrize("flag", ["ores=none", "paddles=9"])
def test_an_unknown_column_is_refused(run, flag):
    gaps, said = missing_cells(flag)
    assert gaps is None
    assert "'oars'" in said


@pytest.mark.parametrize("name", ["oars", "It's $5, or?", "-x", "two\nlines", "a=b", "長さ"])
def test_pasted_advice_on_a_code_wipes_no_other_answer(run, survey, name):
    data = survey.iloc[:, :3].assign(score=[8, 9] * 60)
    data[name] = [0, 1, 2, 3, 3, 2, 1, 0, 2, 9] * 12
    data.to_csv("a.csv", index=False)
    command = ["mca", "~ " + " + ".join(data.columns[:4]), "a.csv"]
    command.append("--supplementary-numeric=`" + " ".join(name.split()) + "`")
    if "\n" in name:
        command[-1] = f"--supplementary-numeric=Q({name!r})"
    _, _, errors = run(*command)
    flags = shlex.split(pasted(r"read the file with (--na-values.*)\.", errors))
    status, summary, errors = run(*command, *flags)
    assert status == 0
    assert "apart from 9" not in errors
    assert "(missing)" not in summary
