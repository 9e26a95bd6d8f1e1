"""Plotted positions against the tables, and labels that can be read."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import AIRLINE, close, questionnaire
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure

import cormodels as cm


def drawn(figure):
    return {
        c.get_label(): c.get_offsets()
        for c in figure.axes[0].collections
        if isinstance(c, PathCollection)
    }


def segments(figure):
    return [c.get_segments() for c in figure.axes[0].collections if isinstance(c, LineCollection)]


@pytest.fixture
def res(airline):
    return cm.conjoint(AIRLINE, airline, best="A").fit()


@pytest.mark.parametrize("normalization", ["principal", "symmetric", "row"])
def test_a_ca_map_shows_the_coordinates(juice, normalization):
    res = cm.CA(juice, supplementary_rows=["Attribute 5"]).fit(normalization=normalization)
    figure = res.plot(dims=(2, 1))
    close(drawn(figure)["Rows"], res.rows.coordinates[[2, 1]])
    close(drawn(figure)["Columns"], res.columns.coordinates[[2, 1]])
    close(drawn(figure)["Rows (supplementary)"], res.rows.supplementary.coordinates[[2, 1]])
    assert figure.axes[0].get_aspect() == 1
    assert not len(figure.axes[0].collections[1].get_facecolors())
    assert list(drawn(res.plot(show="columns"))) == ["Columns"]


def test_conjoint_maps_show_the_tables(res):
    points = drawn(res.plot())
    close(points["response"], res.response_scores[[1, 2]])
    close(points["airline"], res.part_worths.loc["airline", [1, 2]])
    close(points["price (margin)"], res.margins.loc["price", [1, 2]])
    close(segments(res.plot_interaction())[2][0], res.part_worths.iloc[6:9, :2])


def test_conjoint_charts_show_the_tables(res):
    figure = res.plot_part_worths()
    close(np.array(segments(figure)[0])[:, :, 0], res.conf_int())
    close(figure.axes[0].collections[1].get_offsets()[:, 0], res.params)
    close([bar.get_width() for bar in res.plot_importance().axes[0].patches], res.importance)


def test_scree_and_contributions(juice):
    res = cm.CA(juice).fit()
    close([bar.get_height() for bar in res.plot_scree().axes[0].patches], res.explained)
    bars = res.plot_contributions(show="columns", dims=2).axes[0].patches
    close(
        [bar.get_width() for bar in bars], res.columns.contributions[2].sort_values(ascending=False)
    )


def test_bootstrap_regions_are_those_of_the_tables(juice):
    boot = cm.CA(juice).fit().bootstrap(50, rng=0)
    shapes = [
        [*e.center, e.width / 2, e.height / 2, e.angle]
        for e in boot.plot(show="columns").axes[0].patches
    ]
    close(shapes, boot.columns.ellipses().iloc[:, :5])
    close(
        boot.plot(show="columns", regions="hull").axes[0].patches[0].get_xy()[:-1],
        boot.columns.hulls()["Brand 1"],
    )


def test_mca_maps_join_ordered_levels_and_draw_stars(sweden):
    res = cm.MCA(sweden).fit(normalization="objects")
    close(drawn(res.plot())["individuals"], res.individuals.coordinates)
    close(
        segments(res.plot(show="categories"))[5][0],
        res.categories.coordinates.loc["expectation"][:4],
    )
    rays = np.array(segments(res.plot_stars("quality"))[0])
    close(rays[:, 1], res.individuals.coordinates[sweden["quality"] == "very low"])
    close(rays[0, 0], res.categories.coordinates.loc[("quality", "very low")])
    close(
        max(bar.get_width() for bar in res.plot_discrimination().axes[0].patches),
        res.discrimination.max().max(),
    )


def test_very_many_individuals_become_a_density():
    ax = (
        cm.MCA(questionnaire(30_000, [4] * 6, np.random.default_rng(0)))
        .fit()
        .plot(show="individuals")
        .axes[0]
    )
    assert ax.images[0].get_array().sum() == 30_000
    assert not ax.texts


@pytest.mark.parametrize("name", ["conjoint", "ca", "mca"])
def test_labels_do_not_overlap(res, juice, sweden, name):
    figure = {"conjoint": res, "ca": cm.CA(juice).fit(), "mca": cm.MCA(sweden).fit()}[name].plot()
    figure.canvas.draw()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > 20
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_coincident_points_share_a_label(res):
    assert "P1:T1\nP1:T2\nP1:T3\nP2:T2\nP2:T3" in [
        text.get_text() for text in res.plot().axes[0].texts
    ]


def test_a_crowded_map_can_label_its_main_points(juice):
    res = cm.CA(juice).fit()

    def labels(wanted):
        return {text.get_text() for text in res.plot(labels=wanted).axes[0].texts}

    assert labels(3) == {"Brand 1", "Brand 3", "Brand 6"}
    assert labels(["Brand 2"]) == {"Brand 2"}
    assert labels(False) == set()
    with pytest.raises(ValueError, match="'Brand 9'"):
        labels(["Brand 9"])


def test_plots_draw_on_the_axes_given(res, survey):
    figure, (left, right) = plt.subplots(1, 2)
    cancorr = cm.cancorr("y1 + y2 ~ age + w", survey).fit()
    assert res.plot(ax=right) is cancorr.plot(ax=left) is figure
    close(drawn(figure)["y set"], cancorr.y_cross_loadings)
    assert plt.get_fignums() == [figure.number]


def test_a_map_is_labelled_in_a_subfigure(juice):
    figure = Figure()
    ax = figure.subfigures(1, 2)[0].subplots()
    assert cm.CA(juice).fit().plot(ax=ax) is figure
    assert len(ax.texts) == 29
