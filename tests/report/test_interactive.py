"""Interactive maps: their figures, and the report in a headless browser."""

import os
import pickle
import re
import shutil
import sys

import numpy as np
import plotly.io
import pytest
from helpers import AIRLINE, close, questionnaire, told
from playwright.sync_api import expect, sync_playwright

import cormodels as cm

MARKUP = '</script><img src="x.png" onerror="window.ran = 1"> <b>$5-$10</b> & %{x}'


@pytest.fixture(scope="module")
def res():
    data = questionnaire(300, [3, 4, 3, 4], np.random.default_rng(0)).replace({"q0": {"a": MARKUP}})
    return cm.MCA(data).fit(n_dims=3)


@pytest.fixture(scope="module")
def report(res, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    res.to_html(path)
    return path.as_uri()


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None and not os.environ.get("CORMODELS_NEEDS_BROWSER"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


def test_a_reader_can_hover_zoom_turn_and_hide(browser, report, res):
    page = browser.new_page(viewport={"width": 1100, "height": 1400})
    errors = []
    requests = []
    page.on(
        "console", lambda message: errors.append(message.text) if message.type == "error" else None
    )
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report)
    figure = page.locator("figure.live").first
    expect(figure.locator("img")).to_be_hidden()

    def read(expression):
        return figure.locator(".js-plotly-plot").evaluate(f"plot => plot.{expression}")

    box = figure.locator(".scatterlayer path.point").first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    tip = figure.locator(".hovertext")
    cloud = res.categories
    expect(tip).to_contain_text(f"count {round(1200 * cloud.mass.iloc[0])}")
    expect(tip).to_contain_text(
        f"contribution {cloud.contributions.iloc[0, 1]:.1%}, cos² {cloud.cos2.iloc[0, 1]:.1%}"
    )
    assert MARKUP.replace(" ", "") in tip.text_content().replace(" ", "")

    width = np.ptp(read("layout.xaxis.range"))
    box = figure.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 300, steps=5)
    page.mouse.up()
    page.wait_for_function(
        "document.querySelector('.js-plotly-plot').layout.xaxis.autorange === false"
    )
    assert np.ptp(read("layout.xaxis.range")) < width / 3

    figure.locator(".updatemenu-header").nth(1).click()
    figure.locator(".updatemenu-dropdown-button").nth(2).click()
    expect(figure.locator(".ytitle")).to_contain_text("Dimension 3")
    close(read("data[1].y"), cloud.coordinates.loc["q1", 3], 1e-4)

    figure.locator(".legendtoggle").nth(1).click()
    expect(figure.locator(".scatterlayer path.point")).to_have_count(len(cloud) - 4)
    assert not errors and page.evaluate("window.ran") is None
    assert [url for url in requests if not url.startswith("data:")] == [report]


def test_without_scripts_the_pictures_show(browser, report):
    page = browser.new_context(java_script_enabled=False).new_page()
    page.goto(report)
    assert [image.is_visible() for image in page.locator("img").all()] == [True] * 4


def test_without_plotly_the_report_is_static_and_explore_says_what_to_install(
    res, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    res.to_html(tmp_path / "report.html")
    assert "<script" not in (tmp_path / "report.html").read_text()
    with pytest.raises(ImportError, match="pip install plotly"):
        res.explore()


def test_explore_takes_the_words_of_plot(res, airline, juice):
    (trace,) = res.explore(show="categories", questions="q2", dims=(3, 1), flip=3).data
    close(
        np.column_stack([trace.x, trace.y]),
        res.categories.coordinates.loc["q2", [3, 1]] * [-1, 1],
        1e-4,
    )
    assert [trace.name for trace in res.explore(hue="q2").data] == ["q2: a", "q2: b", "q2: c"]
    table = cm.CA(juice).fit(n_dims=1)
    close(table.explore().data[1].x, table.columns.coordinates[1], 1e-4)
    assert "airline" in [
        trace.name for trace in cm.conjoint(AIRLINE, airline, best="A").fit().explore().data
    ]
    assert "no dimension 4" in told(lambda: res.explore(dims=(1, 4)))[1]
    with pytest.raises(TypeError, match="Did you mean 'hue'"):
        res.explore(hues="q2")


def test_of_very_many_individuals_a_part_is_drawn_and_that_is_said():
    res = cm.MCA(questionnaire(30_000, [4] * 4, np.random.default_rng(0))).fit()
    (trace,) = res.explore(show="individuals").data
    assert trace.name == "individuals (5,000 of 30,000)"
    close(trace.x, res.individuals.coordinates[1][list(map(int, trace.hovertext))], 1e-4)


def test_no_page_has_a_button_that_uploads_the_map(browser, report, res, tmp_path):
    figure = res.explore()
    figure.write_html(tmp_path / "written.html")
    # A notebook is handed the figure as plain data, and adds settings of its own.
    copy = pickle.loads(pickle.dumps(figure)).update_layout(template="plotly_dark").to_dict()
    plotly.io.write_html(copy, tmp_path / "copied.html", config={"showSendToCloud": True})

    page = browser.new_page()
    for address in (report, *(path.as_uri() for path in tmp_path.iterdir())):
        page.goto(address)
        buttons = page.locator(".modebar-btn")
        buttons.first.wait_for(state="attached")
        titles = " ".join(button.get_attribute("data-title") for button in buttons.all())
        assert "Zoom" in titles
        assert not re.search("share|cloud|studio", titles, re.IGNORECASE)
