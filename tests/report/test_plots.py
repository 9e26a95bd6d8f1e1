"""Plotted positions against the tables, and labels that can be read."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close, questionnaire, told
from matplotlib.collections import LineCollection, PathCollection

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


def test_questions_and_supplementary_points_can_be_chosen(survey):
    res = cm.mca("~ a + b + linear(y1)", survey, supplementary="sex", exclude=["b1"]).fit()

    def layers(**options):
        return list(drawn(res.plot(show="categories", **options)))

    assert layers() == ["a", "b", "sex (supplementary)"]
    assert layers(excluded=True) == ["a", "b", "b (excluded)", "sex (supplementary)"]
    assert layers(questions="b") == ["b"] and layers(supplementary=False) == ["a", "b"]
    assert layers(supplementary="only") == ["sex (supplementary)"]
    assert len(res.plot(questions=["y1"]).axes[0].patches) == 1


def test_the_same_words_steer_every_model(res, survey):
    assert list(drawn(res.plot(questions="airline"))) == ["response", "airline"]
    stacked = cm.ca("d ~ a + b", survey).fit()
    assert list(drawn(stacked.plot(questions="b"))) == ["b", "d"]
    cancorr = cm.cancorr("y1 + y2 ~ age + w", survey).fit()
    mca = cm.mca("a + b + d", survey).fit()
    assert len(drawn(cancorr.plot(questions="age"))["x set"]) == 1
    others = (
        mca.joint(),
        mca.cluster(),
        mca.subclouds("a"),
        mca.bootstrap(9, rng=0),
        res.cross_check(),
    )
    for fit in (res, stacked, cancorr, mca, *others):
        plain = fit.plot(labels=False)
        turned = fit.plot(labels=False, flip=1)
        for before, after in zip(drawn(plain).values(), drawn(turned).values(), strict=True):
            close(before * [-1, 1], after)
        for before, after in zip(plain.axes[0].patches, turned.axes[0].patches, strict=True):
            x, y = before.center
            close([-x, y, -before.angle], [*after.center, after.angle])
        plt.close("all")


def test_individuals_take_the_colours_of_a_group_a_number_or_clusters(survey, juice):
    res = cm.mca("~ a + b + d", survey, supplementary="sex", supplementary_numeric="age").fit()
    points = res.individuals.coordinates
    clusters = res.cluster()
    for hue in ("sex", survey["sex"]):
        close(drawn(res.plot(hue=hue))["sex: male"], points[survey["sex"] == "male"])
    for hue in (clusters, "cluster"):
        close(drawn(res.plot(hue=hue))["cluster: 2"], points[clusters.labels == 2])
    name, youngest = next(iter(drawn(res.plot(hue="age")).items()))
    close(youngest, points[survey["age"] <= float(name.split()[-1])])
    table = cm.CA(juice).fit()
    close(drawn(table.plot(hue=np.arange(23) < 5))["group: True"], table.rows.coordinates[:5])


def test_areas_and_rates_are_those_of_the_tables(juice, sweden):
    res = cm.CA(juice).fit()
    for size, values in (
        ("mass", res.columns.mass),
        ("contribution", res.columns.contributions.sum(axis=1)),
    ):
        areas = res.plot(show="columns", size=size).axes[0].collections[0].get_sizes()
        close((areas / areas.max()).clip(0.1), (values / values.max()).clip(0.1))
    res = cm.MCA(sweden).fit()
    assert (
        f"modified rate {res.modified_rates[2]:.1%}"
        in res.plot(rates="modified").axes[0].get_ylabel()
    )


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        ({"questions": "pric"}, "Did you mean 'price'"),
        ({"hue": "nobody"}, "pass the column"),
        ({"hue": "price", "show": "categories"}, "Change show="),
        ({"hue": pd.Series(list("abcdefghijklmnopqrstuvwxyzABCDE")).to_numpy()}, "too many"),
        ({"size": "big"}, "'mass', 'contribution'"),
        ({"flip": 3}, "no dimension 3"),
        ({"flip": True}, "flip=1"),
        ({"rates": "Benzecri"}, "'modified'"),
        ({"supplementary": "only"}, "no supplementary points"),
        ({"labels": -1}, "a number of points"),
        ({"labels": 2.5}, "a number of points"),
        ({"ax": [1]}, "one matplotlib Axes"),
    ],
)
def test_a_wrong_argument_is_explained(sweden, options, mend):
    assert mend in told(lambda: cm.MCA(sweden).fit().plot(**options))[1]


def test_a_word_for_another_model_is_explained(res):
    assert "does not apply" in told(lambda: res.plot(rates="modified"))[1]
    assert "This map has none" in told(lambda: res.plot(hue="price"))[1]


def test_a_weak_conjoint_map_draws_the_answers_nearer(ratings):
    ratings["rating"] = np.random.default_rng(0).permutation(ratings["rating"].clip(3, 7))
    res = told(lambda: cm.conjoint("rating ~ brand + price", ratings).fit())[0]
    (name, answers), *levels = drawn(res.plot()).items()
    close(answers, res.response_scores[[1, 2]] * float(name.strip(")").split()[-1]))
    assert max(np.abs(xy).max() for _, xy in levels) > 0.4 * np.abs(answers).max()


def test_one_dimension_is_drawn_as_named_rows(sweden):
    res = cm.MCA(sweden).fit(n_dims=1)
    ax = res.plot(show="categories", questions="quality").axes[0]
    close(drawn(ax.figure)["quality"][:, 0], res.categories.coordinates.loc["quality", 1])
    assert [text.get_text() for text in ax.get_yticklabels()] == [
        "quality",
        *sweden["quality"].cat.categories,
    ]
