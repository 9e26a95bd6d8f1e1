"""Summaries and exports of every results object, and labels that must stay text."""

import csv
import io
import pickle
import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import STUDY, close, study
from statsmodels.iolib.summary import Summary

import cormodels as cm
from cormodels.report import export

LABELS = ["<25", "R&D", "a_b", "$5-$10", "=A1", r"{x}^~\ 5%", '<b>"x", y</b>', "_[1]"]
SURVEY = "~ price + quality + ideal + satisfaction"


def conjoint(method="cancorr"):
    return cm.conjoint(
        "response ~ price*timetable + airline", cm.datasets.load("airline"), best="A"
    ).fit(method=method)


def each():
    data = study(20, np.random.default_rng(0))[0]
    return cm.conjoint(STUDY, data, groups="respondent").fit(scale="ordinal").individual(), data


def mca():
    return cm.mca(SURVEY, cm.datasets.load("sweden"), supplementary="expectation").fit()


RESULTS = {
    "conjoint": conjoint,
    "ccm": lambda: conjoint("ccm").backend,
    "conjoint by ca": lambda: conjoint("ca").backend,
    "conjoint by cancorr": lambda: conjoint().backend,
    "cross-check": lambda: conjoint().cross_check(),
    "tests": lambda: conjoint().backend.corr_test(),
    "individual": lambda: each()[0],
    "segments": lambda: each()[0].segment(2, rng=0),
    "holdout": lambda: each()[0].holdout(study(20, np.random.default_rng(1))[0]),
    "shares": lambda: each()[0].bootstrap(each()[1][:3], 20, rng=0),
    "ca": lambda: cm.CA(cm.datasets.load("juice")[:8], supplementary_columns=["Brand 5"]).fit(
        n_dims=4
    ),
    "bootstrap": lambda: cm.CA(cm.datasets.load("juice")[:8]).fit().bootstrap(20, rng=0),
    "mca": mca,
    "joint": lambda: mca().joint(),
    "subclouds": lambda: mca().subclouds("price"),
    "ordinal": lambda: cm.mca("~ ordinal(.)", cm.datasets.load("sweden")).fit(),
    "class": lambda: mca().class_specific(np.arange(31) < 20),
    "clusters": lambda: mca().cluster(),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_summarises_pickles_and_exports(name, tmp_path):
    res = pickle.loads(pickle.dumps(RESULTS[name]()))
    summary = res.summary()
    assert isinstance(summary, Summary)
    assert max(map(len, summary.as_text().splitlines())) <= 80
    assert not re.search(r"\bnan\b", summary.as_text(), re.IGNORECASE)

    res.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]{5})', page))
    assert ("<img" in page) == hasattr(res, "plot")
    assert not plt.get_fignums()
    res.to_excel(tmp_path / "report.xlsx")
    assert len(openpyxl.load_workbook(tmp_path / "report.xlsx").sheetnames) == page.count("<table")


def test_a_workbook_holds_numbers_in_full(tmp_path):
    res = mca()
    res.to_excel(tmp_path / "out.xlsx")
    close(
        pd.read_excel(tmp_path / "out.xlsx", "Individuals")["coord 2"],
        res.individuals.coordinates[2],
        1e-14,
    )


@pytest.fixture
def awkward():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"=age <&>": rng.choice(LABELS, 200), "y$_$": rng.choice(LABELS[:3], 200)})
    with pytest.warns(cm.DataWarning, match="assumed"):
        return cm.conjoint("`y$_$` ~ `=age <&>`", data).fit()


def html_text(page):
    parser = HTMLParser()
    texts = []
    parser.handle_data = texts.append
    parser.feed(page)
    return texts


def test_labels_stay_text_in_html(awkward, tmp_path):
    awkward.to_html(tmp_path / "out.html")
    for page in (
        awkward.summary()._repr_html_(),
        (tmp_path / "out.html").read_text(encoding="utf-8"),
    ):
        assert set(LABELS) <= set(html_text(page))
        assert "<b>" not in page


def test_labels_stay_text_in_latex(awkward):
    latex = awkward.summary().as_latex()
    for escaped in (
        r"\textless{}25",
        r"R\&D",
        r"a\_b",
        r"\$5-\$10",
        r"\{x\}\textasciicircum{}\textasciitilde{}\textbackslash{} 5\%",
    ):
        assert escaped in latex
    assert not re.search(r"[<>^~]|(?<!\\)[$_%#]", latex)


def test_labels_stay_text_in_csv(awkward):
    cells = {cell for row in csv.reader(io.StringIO(awkward.summary().as_csv())) for cell in row}
    assert set(LABELS) - cells == {"=A1"}
    assert "'=A1" in cells
    assert any(re.fullmatch(r"-0\.\d+", cell) for cell in cells)


def test_labels_stay_text_in_excel(awkward, tmp_path):
    awkward.to_excel(tmp_path / "out.xlsx")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")
        for row in sheet
        for cell in row
    ]
    assert set(LABELS) <= {cell.value for cell in cells}
    assert all(cell.data_type != "f" for cell in cells)


@pytest.mark.parametrize("plot", ["plot", "plot_part_worths"])
def test_labels_stay_text_in_plots(awkward, plot):
    figure = getattr(awkward, plot)()
    figure.canvas.draw()
    texts = [text for text in figure.findobj(plt.Text) if "$" in text.get_text()]
    assert "$5-$10" in " ".join(text.get_text() for text in texts)
    assert not any(text.get_parse_math() for text in texts)


def test_long_labels_and_formulas_fit_80_columns(survey):
    long = "a very long question " * 5
    data = survey.rename(columns={"b": long}).replace({"b1": "an answer that goes on " * 5})
    for model in (
        cm.conjoint(f"a ~ `{long}`:c", data),
        cm.ca(f"a ~ `{long}`", data),
        cm.mca(f"~ a + `{long}`", data),
    ):
        assert max(map(len, str(model.fit().summary()).splitlines())) <= 80


@pytest.mark.parametrize(
    ("method", "step"), [("to_html", "web_page"), ("to_excel", "write_workbook")]
)
def test_a_failed_export_leaves_the_old_file_whole(awkward, tmp_path, monkeypatch, method, step):
    def fail(document, target):
        if step == "write_workbook":
            target.write_text("half")
        raise OSError("disk full")

    path = tmp_path / "out.xlsx"
    path.write_text("precious")
    monkeypatch.setattr(export, step, fail)
    with pytest.raises(OSError, match="disk full"):
        getattr(awkward, method)(path)
    assert path.read_text() == "precious"
    assert list(tmp_path.iterdir()) == [path]


def test_warnings_and_notes_come_before_the_tables(survey, tmp_path):
    with pytest.warns(cm.DataWarning):
        res = cm.mca("~ a + b + d + age", survey).fit()
    res.to_html(tmp_path / "report.html")
    summary = res.summary()
    for text in (
        summary.as_text(),
        summary.as_html(),
        summary.as_latex(),
        summary.as_csv(),
        (tmp_path / "report.html").read_text(),
    ):
        places = [
            text.index(part)
            for part in ("Warning: Each of the", "Categories under", "Discrimination")
        ]
        assert places == sorted(places) and text.count("Each of the") == 1


def test_a_long_table_is_cut_by_contribution_and_individuals_are_folded(tmp_path):
    table = np.random.default_rng(0).poisson(20, (200, 4))
    table[150:] += [60, 0, 0, 0]
    res = cm.CA(table).fit(n_dims=1)
    shown = next(part for part in res.summary().tables if part.title.startswith("Rows"))
    assert "60 of 200 that contribute most" in shown.title
    assert [int(row[0].data) for row in list(shown)[1:]] == sorted(
        res.rows.contributions[1].nlargest(60).index
    )
    mca().to_html(tmp_path / "report.html")
    assert "<details><summary>Individuals</summary>" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("scale", ["metric", "nominal"])
def test_a_report_explains_a_second_dimension_only_if_it_has_one(ratings, tmp_path, scale):
    cm.conjoint("rating ~ brand + price", ratings).fit(scale=scale).to_html(tmp_path / "r.html")
    assert ("Dimension 2" in (tmp_path / "r.html").read_text()) == (scale == "nominal")
