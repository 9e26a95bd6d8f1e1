"""A summary takes statsmodels' options, and its tables can be changed."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import flat

import cormodels as cm
from cormodels.notices import Notice
from cormodels.report import Document
from cormodels.report.html import web_page


@pytest.fixture
def res(housing):
    return cm.conjoint("response ~ price + condition", housing, best="A").fit()


def test_alpha_and_title(res, juice, survey):
    text = flat(res.summary(alpha=0.1, title="Houses"))
    assert text.startswith("Houses") and "[0.05 0.95]" in text
    assert "{:.3f} {:.3f}".format(*res.conf_int(0.1).iloc[0]) in text
    ca = cm.CA(juice).fit()
    for other in (ca, ca.bootstrap(20, rng=0), cm.cancorr("y1 ~ age", survey).fit()):
        assert "[0.05 0.95]" in flat(other.summary(alpha=0.1))


@pytest.mark.parametrize("output", ["as_text", "as_html", "as_latex", "as_csv"])
def test_changes_to_the_tables_reach_every_format(res, housing, output):
    summary = res.summary()
    render = getattr(summary, output)
    before = render()
    assert len(summary.tables) == 6 and render() == before
    assert summary.tables.pop().title == "Importance" and "importance" not in render()
    summary.tables[1].title = "Axes"
    summary.tables[1][1][1].data = "0.12345"
    summary.add_table_params(smf.ols("price ~ size", housing).fit())
    assert all(word in render() for word in ("Axes", "0.12345", "Intercept"))
    summary.tables = summary.tables[1:2]
    assert "Axes" in render() and "R-squared" not in render()


def test_latex_holds_only_what_pdflatex_can_set(housing, tmp_path):
    labels = {25: "≥ 65", 30: "Größe ą €5", 35: "中文 Я", 40: "α − 🙂"}
    data = housing.assign(price=housing["price"].map(labels))
    body = cm.conjoint("response ~ price", data, best="A").fit().summary().as_latex()
    assert r"$\geq$ 65" in body and r"$\alpha$ $-$" in body
    assert r"{\ifdefined\Umathcode 中\else (U+4E2D)\fi}" in body
    if shutil.which("pdflatex"):
        start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        page = start + body + r"\end{document}"
        (tmp_path / "a.tex").write_text(page, encoding="utf-8")
        run = subprocess.run(
            ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True
        )
        assert run.returncode == 0


def test_a_slope_for_a_very_small_unit_keeps_its_digits():
    price = np.tile([99_000, 149_000, 199_000], 20)
    data = pd.DataFrame({"price": price, "rating": 9 - price / 40_000 + np.sin(np.arange(60))})
    res = cm.conjoint("rating ~ linear(price)", data).fit(scale="metric")
    assert f"{np.polyfit(price, data['rating'], 1)[0]:.2e}" in str(res.summary())


def test_a_warning_stays_in_an_edited_summary_and_in_the_web_page(housing):
    with pytest.warns(cm.DataWarning, match="It was assumed"):
        res = cm.conjoint("response ~ price + condition", housing).fit()
    summary = res.summary()
    summary.tables.pop()
    assert "Warning: It was assumed" in flat(summary)
    page = web_page(Document("Title", [], [], warnings=[Notice("gaps", "It has gaps.")]), [])
    assert "Warning: It has gaps." in page
