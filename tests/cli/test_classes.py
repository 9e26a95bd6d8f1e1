"""``cormodels choice --classes``."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import flat

ROWS = Path(__file__).parents[1] / "reference" / "classes.csv"
CHOICE = ["choice", "chosen ~ brand + linear(price)", str(ROWS), "--task", "task"]


def test_classes_give_the_shares_the_plot_and_the_report(run):
    Path("products.csv").write_text("name,brand,price\nours,A,1\ntheirs,B,3\n")
    outputs = ["--products", "products.csv", "--plot", "plot.svg", "--report", "report.html"]
    status, out, err = run(
        *CHOICE, "--groups", "id", "--classes", "--n-starts", "8", "--traits", "w", *outputs
    )
    assert (status, err) == (0, "")
    assert "BIC is lowest with 2 classes" in out
    assert "each respondent's utilities" not in flat(out)
    assert "Class 1 (76%)" in Path("plot.svg").read_text(encoding="utf-8")
    report = Path("report.html").read_text(encoding="utf-8")
    for title in ["Numbers of classes", "Traits by class", "Shares by class"]:
        assert title in out
        assert title in report


def test_a_raw_export_keeps_its_traits_out_of_the_dot(run):
    rows = pd.read_csv(ROWS)
    rows["slot"] = rows.groupby(["id", "task"]).cumcount() + 1
    pairs = rows[rows.groupby(["id", "task"])["slot"].transform("max") == 2]
    wide = pairs.pivot(index=["id", "task", "w"], columns="slot", values=["brand", "chosen"])
    wide = wide.set_axis(["brand1", "brand2", "choice", "second"], axis=1).reset_index()
    wide["choice"] = 1 + wide.pop("second")
    wide.drop(columns="task").to_csv("wide.csv", index=False)
    arguments = ["choice ~ .", "wide.csv", "--groups", "id", "--classes", "2", "--traits", "w"]
    status, out, err = run("choice", *arguments)
    assert status == 0, err
    assert "Traits by class" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--traits", "w"], "Add --classes"),
        (["--classes", "0"], "at least 1"),
        (["--classes", "2", "--traits", "age"], "'age'"),
    ],
)
def test_a_mistaken_flag_is_explained(run, flags, message):
    status, _, err = run(*CHOICE, "--groups", "id", *flags)
    assert status == 1
    assert message in err


def test_advice_is_worded_as_flags(run):
    _, _, err = run(*CHOICE, "--groups", "id", "--classes", "2", "--n-starts", "1")
    assert "--n-starts 5" in err
