"""A report draws its figures in a quicker way than a user does, and must show the same."""

import base64
import io
import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from PIL import Image

import cormodels as cm
from cormodels.report.interactive import _rounded
from cormodels.report.pictures import as_png


@pytest.fixture(scope="module")
def juice():
    return cm.CA(cm.datasets.load("juice")).fit(n_dims=3)


@pytest.fixture(scope="module")
def wordy():
    """An MCA with too many labels to write, and names that need a wide legend below."""
    rng = np.random.default_rng(0)
    answers = {
        f"How often in the last month did you visit place number {j}?": rng.choice(
            ["never", "seldom", "often", "daily"], 300
        )
        for j in range(24)
    }
    return cm.MCA(pd.DataFrame(answers)).fit()


def picture_and_figure(plot):
    figures = []

    def plot_and_keep():
        figures.append(plot())
        return figures[0]

    return Image.open(io.BytesIO(as_png(plot_and_keep))), figures[0]


@pytest.mark.parametrize(
    "plot",
    [
        lambda res: res.plot(show="categories"),
        lambda res: res.plot(show="categories", hue="cos2", labels=5, fontsize=16),
        lambda res: res.plot_discrimination(),
    ],
    ids=["map", "colour bar", "bars"],
)
def test_a_picture_holds_all_of_its_plot_and_little_else(wordy, plot):
    picture, figure = picture_and_figure(lambda: plot(wordy))
    contents = figure.axes[0].get_tightbbox()
    assert figure.bbox.contains(*contents.min)
    assert figure.bbox.contains(*contents.max)
    np.testing.assert_allclose(picture.size, contents.size, atol=45)


def test_a_pictures_labels_are_apart_and_its_title_counts_the_rest(wordy):
    _, figure = picture_and_figure(lambda: wordy.plot(show="categories"))
    (ax,) = figure.axes
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) >= 15
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert f"{96 - len(boxes)} of 96 labels are left off" in ax.get_title("left")


def test_a_plot_after_a_failed_picture_still_has_its_labels(juice):
    with pytest.raises(ValueError, match="dim"):
        as_png(lambda: juice.plot(dims=(1, 9)))
    assert juice.plot().axes[0].texts


def test_a_reports_map_is_the_one_that_explore_gives(juice, tmp_path):
    juice.to_html(tmp_path / "juice.html")
    page = (tmp_path / "juice.html").read_text(encoding="utf-8")
    written = json.loads(re.search('<script type="application/json">(.*?)</script>', page)[1])
    checked = go.Figure(written).update_layout(template="none")
    assert json.loads(checked.to_json()) == json.loads(juice.explore().to_json())

    png = base64.b64decode(re.search('src="data:image/png;base64,(.*?)"', page)[1])
    assert Image.open(io.BytesIO(png)).width > 900


def test_numbers_are_rounded_as_python_would_write_them():
    rng = np.random.default_rng(0)
    values = rng.normal(size=2000) * 10.0 ** rng.integers(-12, 11, size=2000)
    expected = [float(f"{value:.{5 if abs(value) < 100 else 12}g}") for value in values]
    assert _rounded(values) == expected
    assert _rounded(np.array([[0, np.nan], [np.inf, 1234967]])) == [[0, None], [None, 1234967]]
