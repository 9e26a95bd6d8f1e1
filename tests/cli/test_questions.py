"""What the mca command says of its questions, however wide the file and odd its headings."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import pasted, questionnaire

import cormodels as cm

N = 40
STEM = "Thinking of your last stay with us, how did you find each of these, if it's relevant?"
ANSWERS = questionnaire(N, [3, 3, 2], np.random.default_rng(2))
TIMES = [f"2025-01-09 10:{minute:02}:00" for minute in range(N)]
TICKS = ["Bus;Tram", "Tram", "Car;Tram", "Bus", "Bus;Car"] * 8


def long_questions(n_columns):
    answers = questionnaire(N, [2] * n_columns, np.random.default_rng(0))
    return answers.rename(columns=lambda name: f"{STEM} [{name}]")


def comments(n_columns):
    cells = [f"This is what guest {row} thought" for row in range(N)]
    return pd.DataFrame({f"{STEM} Tell us more about {j}": cells for j in range(n_columns)})


def pasted_command(err):
    return shlex.split(pasted(r"edit this: cormodels (.*)", err))


@pytest.mark.parametrize(("n_questions", "n_comments"), [(500, 1), (3, 500)])
def test_the_warning_on_a_wide_file_is_short_and_its_formula_runs(run, n_questions, n_comments):
    long_questions(n_questions).join(comments(n_comments)).to_csv("wide.csv", index=False)
    status, out, err = run("mca", "wide.csv")
    assert status == 0 and len(err) < 2000
    assert run(*pasted_command(err))[:2] == (0, out)


def test_no_formula_is_offered_where_none_is_short(run):
    long_questions(30).join(comments(30)).to_csv("wide.csv", index=False)
    _, _, err = run("mca", "wide.csv")
    assert len(err) < 1000 and "~" not in err and "--find-questions" in err


def test_warnings_about_many_columns_are_counted_and_the_report_has_them_all(run):
    cells = [*TICKS[:-2], "Bus;on foot", "Tram;by boat"]
    pd.DataFrame({f"{STEM} [{j}]": np.roll(cells, j) for j in range(30)}).to_csv(
        "f.csv", index=False
    )
    status, _, err = run("mca", "f.csv", "--report", "report.html")
    assert status == 0 and len(err) < 2000 and "29 more such warnings" in err
    assert Path("report.html").read_text(encoding="utf-8").count("Pooled as (other)") >= 30


def test_the_flag_prints_what_the_library_finds_and_then_the_summary(run):
    data = ANSWERS.assign(**{"sent at": TIMES, "use": TICKS})
    data.to_csv("f.csv", index=False)
    table, _, summary = run("mca", "f.csv", "--find-questions")[1].partition("\n\n")
    assert summary == run("mca", "f.csv")[1]
    found = cm.find_questions(data).itertuples()
    for line, (name, role, reason) in zip(table.splitlines()[1:], found, strict=True):
        assert line.startswith(role) and name in line and line.endswith(reason)


def test_the_flag_explains_a_file_without_questions(run):
    comments(3).to_csv("f.csv", index=False)
    status, out, err = run("mca", "f.csv", "--find-questions")
    assert status == 1 and out.count("free text") == 3 and "at least two questions" in err


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
@pytest.mark.parametrize("n_long", [0, 10])
def test_line_breaks_in_headings_and_ticks(run, line_break, n_long):
    plain = ANSWERS.set_axis(["It's; good", "b", "c"], axis=1).join(long_questions(n_long + 1))
    plain = plain.assign(**{"Sent; at": TIMES, "Use; any": TICKS})
    plain.rename(columns=lambda name: name.replace(";", "")).to_csv("plain.csv", index=False)
    broken = plain.rename(columns=lambda name: name.replace("; ", line_break))
    broken.replace(";", line_break, regex=True).to_csv("broken.csv", index=False)

    status, out, err = run("mca", "broken.csv")
    assert status == 0 and out.split() == run("mca", "plain.csv")[1].split()
    assert run(*pasted_command(err))[:2] == (0, out)
    assert run("mca", "broken.csv", "--supplementary", "It's good")[0] == 0


def test_headings_that_differ_only_in_a_line_break_stay_apart(run):
    data = ANSWERS.set_axis(["a b", "a\nb", "c"], axis=1)
    data.assign(sent=TIMES).to_csv("f.csv", index=False)
    res = cm.mca(r"~ Q('a b') + Q('a\nb') + c", data).fit()
    assert run("mca", "f.csv")[1] == f"{res.summary()}\n"


def test_a_formula_with_a_dot_leaves_out_the_columns_of_other_options(run):
    data = long_questions(10).join(ANSWERS).assign(sent=TIMES, w=[1, 2] * 20, n=range(N), x=TIMES)
    data.to_csv("f.csv", index=False)
    flags = (
        '--weights w --supplementary "q0 + I(q1 == q2)" --supplementary-numeric log(n+1) --index x'
    )
    _, out, err = run("mca", "f.csv", *shlex.split(flags))
    assert "'~ . - " in err and "Questions: 10 " in " ".join(out.split())


def test_an_option_that_everyone_ticked_is_set_aside(run):
    ticks = ["Bus", "Tram;Bus", "Bus;Car", "Car;Tram;Bus"] * 10
    ANSWERS.assign(use=ticks).to_csv("f.csv", index=False)
    assert "constant: 'use: Bus'" in run("mca", "f.csv")[2]


def test_a_word_in_a_supplementary_number_is_named_with_a_mend(run):
    rows = [f"{'ab'[k % 2]},{'xyz'[k % 3]},{k % 4 if k > 3 else 'weet niet'}" for k in range(40)]
    Path("kin.csv").write_text("\n".join(["p,q,aantal kinderen", *rows]))
    command = ["mca", "kin.csv", "--supplementary-numeric", "aantal kinderen"]
    status, _, errors = run(*command)
    assert status == 1
    advice = pasted(r"add (--na-values '.*')\.", errors)
    assert run(*command, *shlex.split(advice))[0] == 0
