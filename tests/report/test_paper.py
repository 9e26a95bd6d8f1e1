"""Plots for a paper: titles, legends, fonts, colour by a measure, and circles of correlations."""

import inspect
import io

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close, told
from matplotlib.colors import to_hex, to_rgb
from matplotlib.patches import FancyArrowPatch

import cormodels as cm

COLUMN = {"figure.figsize": (3.4, 3.6), "font.size": 8}


@pytest.fixture(scope="module")
def plots():
    mca = cm.MCA(cm.datasets.load("sweden")).fit()
    conjoint = cm.conjoint(AIRLINE, cm.datasets.load("airline"), best="A").fit()
    clusters = mca.cluster(3)
    return {
        "map": conjoint.plot,
        "rows": lambda **options: conjoint.plot(dims=1, **options),
        "dots": conjoint.plot_part_worths,
        "bars": mca.plot_discrimination,
        "scree": mca.plot_scree,
        "tree": lambda **options: clusters.plot(kind="tree", **options),
    }


KINDS = ["map", "rows", "dots", "bars", "scree", "tree"]


@pytest.fixture
def mixed():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(80, 4)) + rng.normal(size=(80, 1)), columns=list("abcd"))
    frame["kind"] = pd.qcut(frame["a"] + rng.normal(size=80), 3, labels=["x", "y", "z"])
    return frame


def is_within(figure, artist):
    box = artist.get_tightbbox()
    page = figure.bbox.padded(1)
    return page.contains(*box.min) and page.contains(*box.max)


def tips_by_name(figure):
    ax = figure.axes[0]
    arrows = [patch for patch in ax.patches if isinstance(patch, FancyArrowPatch)]
    tips = {text.get_text(): text.anchor for text in ax.texts}
    close(sorted(arrow._posA_posB[1] for arrow in arrows), sorted(map(tuple, tips.values())))
    return tips


def test_every_plot_takes_a_title_and_a_font_size():
    classes = [item for item in map(vars(cm).get, cm.__all__) if isinstance(item, type)]
    methods = [getattr(kind, name) for kind in classes for name in dir(kind) if name[:4] == "plot"]
    assert len(methods) > 20
    for method in methods:
        assert {"title", "fontsize"} <= set(inspect.signature(method).parameters), method


@pytest.mark.parametrize("kind", KINDS)
def test_a_plot_fits_the_users_small_axes_in_their_font_size(plots, kind):
    figure, ax = plt.subplots(figsize=(3.4, 3.6))
    plots[kind](ax=ax, title="$5 to $10", fontsize=7)
    assert matplotlib.rcParams["font.size"] == 10
    figure.savefig(io.BytesIO(), format="png")
    assert (ax.get_title("left"), ax.get_title()) == ("", "$5 to $10")
    texts = [ax.xaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels(), *ax.texts]
    assert {text.get_fontsize() for text in texts} == {7}
    assert is_within(figure, ax)


@pytest.mark.parametrize("kind", ["map", "bars"])
def test_settings_hold_when_the_figure_is_saved_outside_their_context(plots, kind):
    settings = {**COLUMN, "axes.titlesize": 9, "legend.fontsize": 6, "font.family": "serif"}
    with matplotlib.rc_context(settings):
        figure = plots[kind]()
    figure.savefig(io.BytesIO(), format="png")
    ax = figure.axes[0]
    assert figure.get_figwidth() == 3.4
    assert (ax._left_title.get_fontsize(), ax.xaxis.label.get_fontsize()) == (9, 8)
    entry = ax.get_legend().get_texts()[0]
    assert (entry.get_fontsize(), entry.get_fontfamily()) == (6, ["serif"])
    assert is_within(figure, ax)
    assert is_within(figure, ax._left_title)


def test_a_count_that_appears_as_a_resized_figure_is_saved_is_not_cut_off(juice):
    figure = cm.CA(juice).fit().plot(legend=False, fontsize=8)
    title = figure.axes[0]._left_title
    assert "left off" not in title.get_text()
    figure.set_size_inches(4.5, 2)
    figure.savefig(io.BytesIO(), format="png")
    assert "left off" in title.get_text()
    assert title.get_window_extent().ymax <= figure.bbox.ymax


def test_labels_can_be_read_in_a_dark_style(plots):
    with plt.style.context("dark_background"):
        ax = plots["map"]().axes[0]
    assert ax.texts
    assert all(max(to_rgb(text.get_color())) > 0.5 for text in ax.texts)


def test_the_legend_goes_where_it_is_asked_to(plots):
    assert plots["map"](legend=False).axes[0].get_legend() is None
    ax = plots["map"](legend="below").axes[0]
    assert ax.get_legend().get_window_extent().y1 < ax.xaxis.label.get_window_extent().y0


def test_labels_make_way_for_a_legend_and_a_text_that_are_added_later(juice):
    figure = cm.CA(juice).fit().plot()
    ax = figure.axes[0]
    first, second = ax.texts[:2]
    remark = ax.text(*first.get_position(), "Remark", ha="center", va="center")
    place = {"bbox_to_anchor": second.get_position(), "bbox_transform": ax.transData}
    legend = ax.legend(loc="center", **place)
    figure.savefig(io.BytesIO(), format="png")
    boxes = [remark.get_window_extent(), legend.get_window_extent()]
    labels = [text for text in ax.texts if text is not remark]
    assert len(labels) > 10
    assert not any(label.get_window_extent().count_overlaps(boxes) for label in labels)


def test_the_users_own_margins_and_title_are_kept(plots):
    figure, ax = plt.subplots(figsize=(3.4, 3.6))
    figure.subplots_adjust(bottom=0.05)
    ax.set_title("(a)", loc="left")
    plots["map"](ax=ax)
    assert figure.subplotpars.bottom == 0.05
    assert ax.get_title("left") == "(a)"


@pytest.mark.parametrize(
    "options", [{"title": 3}, {"legend": "top"}, {"fontsize": "8"}, {"fontsize": np.nan}]
)
def test_a_bad_look_is_refused_by_name(plots, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        plots["map"](**options)


@pytest.mark.parametrize("hue", ["cos2", "contribution"])
def test_colours_show_the_measure_on_the_drawn_plane(juice, hue):
    # The measures are worked out here from the table's own singular value decomposition.
    shares = juice.to_numpy() / juice.to_numpy().sum()
    expected_shares = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    left, values, _ = np.linalg.svd((shares - expected_shares) / np.sqrt(expected_shares), False)
    inertias = (left * values) ** 2
    on_plane = inertias[:, [0, 2]].sum(axis=1)
    expected = on_plane / (inertias.sum(axis=1) if hue == "cos2" else on_plane.sum())

    res = cm.CA(juice).fit(n_dims=3)
    with matplotlib.rc_context({"image.cmap": "gray"}):
        ax = res.plot(show="rows", dims=(1, 3), hue=hue).axes[0]
    (bar,) = ax.child_axes
    close(bar.get_ylim(), [0, expected.max()])
    assert bar.get_ylabel().endswith("dimensions 1 and 3")
    greys = ax.collections[0].get_facecolors()[:, 0]
    assert np.abs(greys - expected / expected.max()).max() < 0.01

    pytest.importorskip("plotly")
    (trace,) = res.explore(show="rows", dims=(1, 3), hue=hue).data
    assert np.allclose(trace.marker.color, expected, rtol=1e-4)


def test_the_contributions_of_categories_and_numbers_add_up_to_one(mixed):
    pytest.importorskip("plotly")
    res = cm.mca("linear(a) + linear(b) + kind", mixed, supplementary_numeric="c").fit()
    traces = res.explore(hue="contribution").data
    shaded = [trace.marker.color for trace in traces if trace.marker.coloraxis]
    assert sum(map(sum, shaded)) == pytest.approx(1, abs=1e-4)


def test_a_variable_named_like_a_measure_still_colours_the_individuals(sweden):
    res = cm.mca("~ .", sweden.rename(columns={"quality": "contribution"})).fit()
    ax = res.plot(hue="contribution").axes[0]
    assert not ax.child_axes
    assert ax.get_legend().get_texts()[0].get_text().startswith("contribution: ")


def test_a_measure_that_the_map_lacks_is_refused(plots):
    with pytest.raises(ValueError, match="No point of this map has a cos2"):
        plots["map"](hue="cos2")


def test_a_colour_bar_keeps_its_edits(juice):
    figure = cm.CA(juice).fit().plot(hue="cos2")
    (bar,) = figure.axes[0].child_axes
    bar.set_ylabel("Quality", color="red")
    for kind in ("png", "pdf", "svg"):
        figure.savefig(io.BytesIO(), format=kind)
    assert (bar.get_ylabel(), to_hex(bar.yaxis.label.get_color())) == ("Quality", "#ff0000")
    assert not bar.get_tightbbox().overlaps(figure.axes[0].get_legend().get_window_extent())


@pytest.mark.parametrize("model", ["mca", "mfa"])
def test_arrows_end_at_the_correlations_in_any_normalization(mixed, model):
    terms = "linear(a) + linear(b) + linear(c) + kind"
    if model == "mfa":
        terms = {"one": "linear(a) + linear(b)", "two": "linear(c) + kind"}
    specified = getattr(cm, model)(terms, mixed, supplementary_numeric="d")
    res, _ = told(lambda: specified.fit(n_dims=3, normalization="symmetric"))
    tips = tips_by_name(res.plot(show="correlations", dims=(1, 3), flip=3))
    assert set(tips) == set("abcd")
    scores = res.individuals.coordinates
    for name, tip in tips.items():
        close(tip, [mixed[name].corr(scores[1]), -mixed[name].corr(scores[3])])

    pytest.importorskip("plotly")
    assert res.explore(show="correlations", flip=1).layout.shapes[0].type == "circle"


def test_the_arrows_of_a_canonical_correlation(mixed):
    res = cm.cancorr("a + b ~ c + d", mixed).fit()
    tips = tips_by_name(res.plot(show="correlations", hue="cos2"))
    assert set(tips) == set("abcd")
    for name, tip in tips.items():
        close(tip, res.x_scores().corrwith(mixed[name]))


def test_a_circle_without_numbers_is_refused(sweden):
    with pytest.raises(ValueError, match="supplementary_numeric="):
        cm.mca("~ .", sweden).fit().plot(show="correlations")
