"""The files that the command writes: none is lost to a closed pipe, and they speak of flags."""

import csv
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from tqdm import tqdm

from cormodels.cli.streams import forgiving_streams

needs_posix = pytest.mark.skipif(os.name != "posix", reason="The streams are closed by a shell.")

# This fit gives a warning, so both streams are written to.
WARNS = ["mca", "~ a + b + d + age", "survey.csv"]


def run_apart(arguments, **streams):
    command = [sys.executable, "-m", "cormodels", *arguments]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(command, text=True, check=False, **streams)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("closed", [["stdout"], ["stderr"], ["stdout", "stderr"]])
def test_files_are_written_after_the_reader_has_left(closed_pipe, closed):
    arguments = [*WARNS, "--report", "out.xlsx", "--plot", "out.svg"]
    done = run_apart(arguments, **dict.fromkeys(closed, closed_pipe))
    assert done.returncode == 0
    assert Path("out.xlsx").exists() and Path("out.svg").exists()
    if "stderr" not in closed:
        assert done.stderr.startswith("cormodels: warning") and "pipe" not in done.stderr


@pytest.mark.usefixtures("run")
def test_a_design_is_written_after_the_reader_has_left(closed_pipe):
    arguments = ["design", "size=S,L", "price=1,2", "--output", "d.csv", "--report", "d.html"]
    assert run_apart(arguments, stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert Path("d.csv").exists() and Path("d.html").exists()


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize(
    ("arguments", "status"), [(["--help"], 0), (["ca", "absent.csv"], 1), (["ca", "--wrong"], 2)]
)
def test_the_exit_status_does_not_depend_on_a_reader(closed_pipe, arguments, status):
    assert run_apart(arguments, stdout=closed_pipe, stderr=closed_pipe).returncode == status


@needs_posix
@pytest.mark.usefixtures("run")
def test_without_standard_error_the_warnings_stay_out_of_the_summary():
    command = ["sh", "-c", '"$@" 2>&-', "sh", sys.executable, "-m", "cormodels", *WARNS]
    printed = subprocess.check_output([*command, "--report", "out.xlsx"], text=True)
    assert "Warning:" in printed and "cormodels: warning" not in printed
    assert Path("out.xlsx").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="It needs a device that is full.")
@pytest.mark.usefixtures("run")
def test_a_summary_that_is_lost_to_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = run_apart(["ca", "juice", "--report", "out.xlsx"], stdout=full)
    assert done.returncode == 1
    assert done.stderr.startswith("cormodels: error: Could not print the summary")
    assert Path("out.xlsx").exists()


def test_a_progress_bar_outlives_its_reader(closed_pipe, monkeypatch):
    with open(closed_pipe, "w", closefd=False) as stream:
        monkeypatch.setattr(sys, "stderr", stream)
        with forgiving_streams():
            assert list(tqdm(range(3), disable=False)) == [0, 1, 2]


def test_reports_word_their_advice_as_flags(run, survey):
    survey.assign(b=survey["b"].mask(survey.index < 2, "rare")).to_csv("rare.csv", index=False)
    _, out, _ = run("mca", "~ a + b + d", "rare.csv", "--report", "r.html", "--report", "r.xlsx")
    assert "--pool" in out

    page = Path("r.html").read_text(encoding="utf-8").partition("<h2>Figures")[0]
    first_sheet = str(list(openpyxl.load_workbook("r.xlsx")["Summary"].values))
    for text in (page, first_sheet):
        assert text.count("--pool") == out.count("--pool")
        assert "pool=" not in text


def test_the_words_of_a_plot_are_text_in_svg(run):
    assert run("ca", "juice", "--plot", "map.svg")[0] == 0
    elements = ElementTree.parse("map.svg").iterfind(".//{*}text")
    assert "Brand 3" in [element.text for element in elements]


def test_a_design_marks_as_text_what_a_spreadsheet_would_run(run):
    assert run("design", "@data=+5 GB,-half,plain", "change=-2.5,1.5", "--output", "d.csv")[0] == 0
    with open("d.csv", newline="") as file:
        *_, data, change = zip(*csv.reader(file), strict=True)
    assert (data[0], set(data[1:])) == ("'@data", {"'+5 GB", "'-half", "plain"})
    assert set(change[1:]) == {"-2.5", "1.5"}


def test_a_design_does_not_overwrite_its_levels_under_another_spelling(run):
    levels = "size,colour\nS,red\nL,blue\n"
    Path("levels.csv").write_text(levels)
    status, _, err = run("design", "levels.csv", "--output", "./levels.csv")
    assert status == 1 and "--output would overwrite './levels.csv'" in err
    assert Path("levels.csv").read_text() == levels
