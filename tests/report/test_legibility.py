"""Crowded maps with long labels: what is written can be read, and says whose it is."""

import re
import subprocess
import sys
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import questionnaire, told
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import cormodels as cm
from cormodels.notices import notice_of
from cormodels.phrasing import for_command
from cormodels.report import fonts

ANSWERS = [
    "Strongly disagree",
    "Somewhat disagree",
    "Neither agree nor disagree",
    "Agree",
    "Fully agree",
]
STEM = "Thinking about your last visit, how much do you agree with each statement? - "


def survey_of(n_questions):
    data = questionnaire(400, [5] * n_questions, np.random.default_rng(0))
    names = [f"{STEM}The staff at counter {j} were friendly" for j in range(n_questions)]
    return cm.MCA(
        data.replace(dict(zip("abcde", ANSWERS, strict=True))).set_axis(names, axis=1)
    ).fit()


def causes():
    """A table whose rows crowd the origin, but for two that are light and far out."""
    counts = np.random.default_rng(0).poisson(np.linspace(200, 400, 12), (90, 12))
    counts[:2] = 0
    counts[0, 0] = counts[1, 5] = 1
    return cm.CA(
        pd.DataFrame(
            counts, [f"Cause {k}, of the kind that takes many words to name" for k in range(90)]
        )
    ).fit()


def overlaps(figure, texts):
    figure.draw_without_rendering()
    return sum(
        a.overlaps(b) for a, b in combinations([text.get_window_extent() for text in texts()], 2)
    )


@pytest.mark.parametrize("make", [causes, lambda: survey_of(12), lambda: survey_of(60)])
@pytest.mark.parametrize("labels", [None, True])
def test_no_label_covers_another_and_the_title_counts_the_rest(make, labels):
    res = make()
    figure = res.plot(labels=labels)
    ax = figure.axes[0]
    count = len(res.categories) if hasattr(res, "categories") else 90 + 12
    for size, dpi in ((None, 100), (None, 72), ((7, 8), 200)):
        figure.set_dpi(dpi)
        figure.set_size_inches(size or figure.get_size_inches())
        assert overlaps(figure, lambda: ax.texts) == 0 and len(ax.texts) >= 8
        assert f"{count - len(ax.texts)} of {count} labels are left off" in ax.get_title("left")
        assert all(
            ax.bbox.contains(*corner)
            for text in ax.texts
            for corner in text.get_window_extent().corners()
        )


def test_the_farthest_points_are_labelled():
    texts = " ".join(text.get_text() for text in causes().plot().axes[0].texts)
    assert "Cause 0," in texts and "Cause 1," in texts


@pytest.mark.parametrize("n_questions", [12, 60])
def test_every_label_leads_to_its_question_in_a_legend_of_modest_size(n_questions):
    res = survey_of(n_questions)
    figure = res.plot(show="categories")
    ax = figure.axes[0]
    legend = {text.get_text().split()[0]: text.get_text() for text in ax.get_legend().get_texts()}
    for text in ax.texts:
        key, *answer = text.get_text().split()
        question = STEM + legend[key].partition("…")[2]
        place = res.categories.coordinates.loc[question, " ".join(answer)]
        assert np.linalg.norm(place - np.array(text.get_position())) < 0.8
    box = ax.get_legend().get_window_extent()
    assert box.width * box.height < 0.3 * figure.bbox.width * figure.bbox.height
    assert figure.bbox.contains(*box.min) and not box.overlaps(ax.xaxis.label.get_window_extent())


def test_labels_takes_what_the_map_prints(sweden):
    for res in (survey_of(12), causes(), cm.MCA(sweden).fit()):
        printed = {text.get_text() for text in res.plot().axes[0].texts[:4]}
        assert {text.get_text() for text in res.plot(labels=printed).axes[0].texts} == printed
    assert [text.get_text() for text in survey_of(4).plot(labels=[17]).axes[0].texts] == ["17"]


def test_text_has_the_contrast_that_wcag_asks():
    for colour in {text.get_color() for text in survey_of(12).plot().axes[0].texts}:
        rgb = np.array(to_rgb(colour))
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        assert 1.05 / (linear @ [0.2126, 0.7152, 0.0722] + 0.05) >= 4.5


def test_rows_of_charts_have_room_and_short_numbers(ratings):
    data = ratings.assign(
        brand=STEM + ratings["brand"] + ", as it was sold last year",
        price=ratings["price"] / 3 + 10,
    )
    res = cm.conjoint("rating ~ brand + price", data).fit(scale="metric")
    for figure in (res.plot_part_worths(), res.plot(), survey_of(12).plot_contributions()):
        assert overlaps(figure, figure.axes[0].get_yticklabels) == 0
        names = [text.get_text() for text in figure.axes[0].get_yticklabels()]
        assert len(set(names)) == len(names) and not re.search(r"\d{5}", " ".join(names))


def test_maps_work_in_a_subfigure(juice):
    figure = Figure((16, 7), layout="constrained")
    ax = figure.subfigures(1, 2)[1].subplots()
    assert cm.CA(juice).fit().plot(ax=ax) is figure
    assert overlaps(figure, lambda: ax.texts) == 0 and len(ax.texts) > 25


@pytest.mark.filterwarnings("error")
def test_a_font_is_found_for_letters_that_the_default_lacks(juice):
    """DejaVu Sans lacks this sign, which another font that comes with matplotlib has."""
    res = cm.CA(juice.rename(columns={"Brand 1": "\u2afb"})).fit()
    for figure in (res.plot(), res.plot_contributions(show="columns")):
        figure.draw_without_rendering()  # which warns of a missing glyph
    assert len(plt.figure(1).axes[0].texts[0].get_fontfamily()) == 2


def test_without_a_font_the_warning_says_how_to_get_one(juice, monkeypatch):
    monkeypatch.setattr(fonts, "_installed_fonts", list)
    assert "fonts-noto-cjk" in told(cm.CA(juice.rename(columns={"Brand 1": "茶"})).fit().plot)[1]


def test_the_warning_of_a_missing_font_names_the_texts_concerned(monkeypatch):
    monkeypatch.setattr(fonts, "_installed_fonts", list)
    with pytest.warns(cm.DataWarning) as caught:
        fonts.families_for(["tea", "茶", "茶"])
    notice = notice_of(caught[0].message)
    assert notice.code == "missing-font"
    assert notice.place == ("茶",)
    assert notice.mend.startswith("Install one")
    assert "Python" not in for_command(notice.text)


NOTEBOOK = """
import cormodels as cm
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
shell = InteractiveShell.instance(user_ns={"res": cm.CA(cm.datasets.load("juice")).fit()})
shell.enable_gui = lambda gui: None
shell.display_formatter.active_types = shell.display_formatter.format_types
shell.displayhook.write_format_data = lambda data, _: shell.display_pub.publish(data)
shell.run_cell("%matplotlib inline")
for cell in ("res.plot()", "figure = res.plot()", "res.plot(); res.plot_scree()"):
    with capture_output() as shown:
        shell.run_cell(cell)
    print(sum("image/png" in output.data for output in shown.outputs))
"""


def test_a_notebook_shows_each_plot_once():
    assert subprocess.check_output([sys.executable, "-c", NOTEBOOK], text=True).split()[-3:] == [
        "1",
        "1",
        "2",
    ]
