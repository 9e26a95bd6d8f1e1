"""The flags that say how to read a file, and the archives that the command takes."""

import gzip
import zipfile
from pathlib import Path

import pandas as pd
import pytest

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
