"""From a platform's export, or a wide file of ratings, to a result in one command."""

import re
import shlex

import exports
import numpy as np
import pandas as pd
import pytest
from exports import ANSWERS, TIDY, save
from helpers import flat, pasted, study

import cormodels as cm


def eigenvalues(out):
    return re.findall(r"^[12] +(0\.\d{4}) ", out, re.M)[:2]


def right(data, **options):
    return eigenvalues(str(cm.MCA(data, **options).fit().summary()))


@pytest.mark.parametrize("name", ["an export.csv", "export.xlsx"])
@pytest.mark.parametrize("platform", exports.PLATFORMS)
def test_an_export_gives_the_mca_of_its_questions_and_a_command_to_paste(run, platform, name):
    status, out, err = run("mca", save(platform(), name), "--n-dims", "3")
    assert (status, eigenvalues(out)) == (0, right(TIDY)) and len(right(TIDY)) == 2
    assert err.count("Set aside") == 1
    assert run(*shlex.split(pasted(r"edit this: cormodels (.*)", err)))[:2] == (0, out)


def test_a_clean_file_is_left_alone(run):
    data = ANSWERS.set_axis(["status", "party id", "language"], axis=1).assign(
        tick=["x", None] * 20
    )
    data.to_csv("clean.csv", index=False)
    assert run("mca", "clean.csv") == (0, f"{cm.MCA(data).fit().summary()}\n", "")


def test_columns_that_options_name_are_not_set_aside(run, survey):
    _, out, err = run("mca", "survey.csv", "--weights", "w", "--supplementary-numeric", "y1")
    assert "'y2'" in err and "'y1'" not in err and "'w'" not in err
    assert "Correlations of numeric variables" in out


def test_blank_multiple_choices_are_no_ticks_unless_gaps_are_asked_for(run):
    rows = exports.microsoft_forms()
    rows[1][-1] = ""
    tidy = TIDY.copy()
    tidy.iloc[0, 3:] = False
    assert eigenvalues(run("mca", save(rows, "f.csv"))[1]) == right(tidy)
    assert eigenvalues(run("mca", "f.csv", "--missing", "drop")[1]) == right(TIDY[1:])


def test_a_multiple_choice_that_is_named_stays_whole(run):
    status, _, err = run("mca", "~ Q1 + Q4", save(exports.qualtrics(), "f.csv"))
    assert status == 0 and "each combination is taken as a category" in err


def test_every_warning_is_shown_before_an_error(run, tmp_path):
    (tmp_path / "f.csv").write_text("Title\na,a,b\nx,#N/A,y\nz,w,y\n")
    status, _, err = run("mca", "~ a + c", "f.csv")
    assert status == 1
    assert [line.split(": ")[1] for line in err.splitlines()] == [*["warning"] * 3, "error"]


FORMULA = ["rating ~ brand + price + size", "--scale", "metric"]
LONG = study(5, np.random.default_rng(0))[0]
CARDS = LONG[["brand", "price", "size"]][:36]
WIDE = pd.DataFrame(
    LONG["rating"].to_numpy().reshape(5, 36), columns=[f"Q7_{k}" for k in range(1, 37)]
)
WIDE.insert(0, "age", range(30, 35))


def fitted(out):
    res = cm.conjoint(FORMULA[0], LONG, groups="respondent").fit(scale="metric")
    return flat(out) == flat(res.summary())


@pytest.mark.parametrize("names", [list(WIDE)[1:], range(1, 37), None])
def test_wide_ratings_are_matched_to_profiles_by_name_number_or_order(run, names):
    WIDE.to_csv("wide.csv", index=False)
    cards = CARDS if names is None else CARDS.set_axis(pd.Index(names, name="card"))[::-1]
    cards.to_csv("cards.csv", index=names is not None)
    _, out, err = run("conjoint", *FORMULA, "wide.csv", "--profiles", "cards.csv")
    assert fitted(out)
    assert bool(err) == (not isinstance(names, list))


@pytest.mark.parametrize(
    "flags",
    [
        "--profiles book.xlsx",
        "--profiles cards",
        "--sheet 2 --profiles book.xlsx --profiles-sheet 1",
    ],
)
def test_two_sheets_of_one_workbook(run, flags):
    with pd.ExcelWriter("book.xlsx") as book:
        CARDS.set_axis(WIDE.columns[1:]).to_excel(book, sheet_name="cards")
        WIDE.to_excel(book, sheet_name="ratings", index=False)
    assert fitted(run("conjoint", *FORMULA, "book.xlsx", *flags.split())[1])


def test_what_a_wide_file_lacks_is_said(run):
    WIDE.drop(columns="Q7_5").to_csv("wide.csv", index=False)
    CARDS.set_axis(WIDE.columns[1:]).to_csv("cards.csv")
    assert "--profiles FILE" in run("conjoint", *FORMULA, "wide.csv")[2]
    assert "profile 'Q7_5'" in run("conjoint", *FORMULA, "wide.csv", "--profiles", "cards.csv")[2]


def test_the_cards_numbers_may_come_last_and_after_row_numbers(run):
    WIDE.to_csv("wide.csv", index=False)
    CARDS.assign(CARD_=range(1, 37))[::-1].set_axis(range(1, 37)).to_csv("cards.csv")
    assert fitted(run("conjoint", *FORMULA, "wide.csv", "--profiles", "cards.csv")[1])


def test_questions_that_sound_like_bookkeeping_stay(run):
    rows = exports.kobo()
    rows[0][2:5] = ["Status", "course_complete", "language"]
    assert eigenvalues(run("mca", save(rows, "f.csv"))[1]) == right(TIDY)


def test_spam_is_mentioned(run):
    assert "13 rows as previews or spam" in run("mca", save(exports.qualtrics(), "f.csv"))[2]
