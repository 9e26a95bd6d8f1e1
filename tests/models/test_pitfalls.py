"""What users of other tools run into, one test for each kind, across the models."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close, factorial, flat

import cormodels as cm

MODELS = {
    "conjoint": (cm.conjoint, "a ~ b + c", lambda r: [r.part_worths, r.response_scores, r.bse]),
    "ca": (cm.ca, "a ~ b", lambda r: [r.rows.coordinates, r.columns.cos2, r.singular_value_se]),
    "mca": (cm.mca, "~ a + b + c", lambda r: [r.categories.coordinates, r.test_values]),
    "cancorr": (cm.cancorr, "a ~ b + c", lambda r: [r.x_weights, r.y_loadings, r.x_bse]),
}
every_model = pytest.mark.parametrize("name", MODELS)


def fit(name, data, **options):
    return MODELS[name][0](MODELS[name][1], data, **options).fit()


def assert_same(name, res, expected):
    assert res.nobs == expected.nobs
    for ours, theirs in zip(MODELS[name][2](res), MODELS[name][2](expected), strict=True):
        assert list(ours.index) == list(theirs.index)
        close(ours, theirs)


SCORERS = {
    "conjoint": (lambda r, d: r.predict(d), lambda r: r.fittedvalues),
    "mca": (lambda r, d: r.project(d).coordinates, lambda r: r.individuals.coordinates),
    "cancorr": (lambda r, d: r.x_scores(d), lambda r: r.x_scores()),
}


@pytest.mark.parametrize("name", SCORERS)
def test_two_training_rows_score_as_in_the_fit(survey, name):
    res, (score, fitted) = fit(name, survey, weights="w"), SCORERS[name]
    close(score(res, survey.iloc[[8, 3]]), fitted(res).iloc[[8, 3]])


@pytest.mark.parametrize("name", SCORERS)
def test_new_data_with_an_unseen_level_an_absent_column_or_floats(survey, name):
    data = survey.assign(b=survey["b"].str[1].astype(int).astype("category"))
    res, (score, fitted) = fit(name, data), SCORERS[name]
    close(score(res, data.astype({"b": float})), fitted(res))
    with pytest.raises(ValueError, match="'c' has 'c9', which the fit never saw"):
        score(res, data.assign(c="c9"))
    with pytest.raises(ValueError, match="no column 'c'"):
        score(res, data.drop(columns="c"))


def test_an_all_zero_row_or_column_is_left_out_by_name(juice):
    padded = juice.reindex(
        ["nothing", *juice.index], columns=[*juice.columns, "nobody"], fill_value=0
    )
    with pytest.warns(cm.DataWarning) as caught:
        res = cm.CA(padded).fit()
    assert ["'nothing'" in str(caught[0].message), "'nobody'" in str(caught[1].message)] == [
        True,
        True,
    ]
    close(res.rows.coordinates, cm.CA(juice).fit().rows.coordinates)
    assert "'nobody'" in str(res.summary())


@every_model
def test_levels_that_never_count_are_left_out(survey, name):
    extra = pd.DataFrame(
        {"a": ["a1", None], "b": ["weightless", "dropped"], "c": "c1", "n": [0, 1]}
    )
    data = pd.concat([survey.assign(n=1), extra], ignore_index=True)
    data["b"] = pd.Categorical(
        data["b"], ["declared", "weightless", "dropped", "b1", "b2", "b3", "b4"]
    )
    with pytest.warns(cm.DataWarning, match="Dropped 1 row"):
        res = fit(name, data, weights="n", missing="drop")
    assert_same(name, res, fit(name, survey))


@pytest.mark.parametrize(
    ("name", "column"),
    [(n, c) for n in MODELS for c in ("id", "score") if (n, c) != ("cancorr", "score")],
)
def test_an_id_or_a_measurement_is_refused_before_any_large_allocation(name, column):
    rng = np.random.default_rng(0)
    values = {
        "id": np.char.add("r", np.arange(9000).astype(str)),
        "score": rng.normal(size=9000).round(4),
    }[column]
    data = pd.DataFrame(
        {"a": rng.choice(["x", "y"], 9000), "b": values, "c": rng.choice(["x", "y"], 9000)}
    )
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"'b' has .* different values.*pd.qcut\(b.*'- b'"):
        fit(name, data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 9000**2  # an eighth of the table that was refused


@pytest.mark.parametrize("name", ["ca", "mca"])
def test_dimensions_are_capped_at_the_rank(survey, name):
    data = survey.assign(c=survey["b"])
    res = MODELS[name][0](MODELS[name][1], data).fit(n_dims=50)
    assert res.n_dims == len(res.eigenvalues) == {"ca": 2, "mca": 5}[name]
    assert res.eigenvalues.min() > 1e-6
    assert "not the 50 asked for" in flat(res.summary())


def test_tied_axes_are_reported_as_not_unique():
    with pytest.warns(cm.DesignWarning, match="Dimensions 1 to 2 are tied"):
        res = cm.CA(np.eye(3) * 5 + 1).fit(n_dims=1)
    assert "not unique" in flat(res.summary())


def test_one_dimension_keeps_frames_and_plots(survey):
    table, conjoint = cm.CA([[10, 3], [4, 9], [6, 6]]).fit(), cm.conjoint("c ~ a + b", survey).fit()
    assert table.rows.coordinates.shape == (3, 1)
    assert (conjoint.response_scores.shape, conjoint.part_worths.shape) == ((2, 1), (7, 1))
    close(table.plot().axes[0].collections[0].get_offsets()[:, 0], table.rows.coordinates[1])
    for figure in (
        conjoint.plot(),
        table.bootstrap(20, rng=0).plot(),
        cm.mca("~ a + c", survey).fit(n_dims=1).plot_stars("a"),
    ):
        assert "Dimension 1" in figure.axes[0].get_xlabel()


@every_model
def test_a_constant_variable_is_a_clear_error(survey, name):
    for column in "ab":
        with pytest.raises(ValueError, match="only one level|is constant|at least two active"):
            fit(name, survey.assign(**{column: "same"}))


@pytest.mark.parametrize("name", ["conjoint", "ca", "cancorr"])
def test_no_association_is_a_clear_error(name):
    with pytest.raises(ValueError, match="no association"):
        fit(name, factorial(a="xyz", b="uvw", c="st"))


@pytest.mark.parametrize(("name", "formula"), [("mca", "~ a + b"), ("ca", "a ~ b")])
def test_two_yes_no_variables_do_not_clash(name, formula):
    data = pd.DataFrame({"a": ["yes"] * 6 + ["no"] * 4, "b": ["yes"] * 5 + ["no"] * 4 + ["yes"]})
    res = getattr(cm, name)(formula, data).fit()
    figure = res.plot()
    texts = {text.get_text() for text in figure.axes[0].texts}
    rows = [own.get_text() for own in figure.axes[0].get_yticklabels()]  # with one dimension
    assert {"a: yes", "a: no", "b: yes", "b: no"} <= texts or rows[::3] == ["b", "a"]
    assert cm.burt_table("a + b", data).index.is_unique


def test_a_plot_of_dimensions_3_and_4_moves_the_points(juice):
    res = cm.CA(juice).fit(n_dims=4)
    ax = res.plot(dims=(3, 4)).axes[0]
    close(ax.collections[0].get_offsets(), res.rows.coordinates[[3, 4]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == (
        "Dimension 3 (8.7% of inertia)",
        "Dimension 4 (4.7% of inertia)",
    )


@pytest.mark.parametrize("normalization", ["both", "objects", "categories"])
def test_an_ellipse_is_centred_on_its_groups_mean_point(survey, normalization):
    res = cm.mca("~ a + b + c + d", survey).fit(normalization=normalization)
    ax = res.plot_ellipses("b").axes[0]
    drawn = pd.DataFrame(ax.collections[0].get_offsets())
    close([patch.center for patch in ax.patches], drawn.groupby(survey["b"]).mean())


@every_model
def test_integer_weights_are_repeated_rows(survey, name):
    data = survey.assign(n=np.arange(120) % 4)
    res = fit(name, data, weights="n")
    assert_same(name, res, fit(name, data.loc[data.index.repeat(data["n"])]))
    assert "n = 180, which tests use" in flat(res.summary())


@every_model
def test_signs_depend_on_neither_row_order_nor_the_solver(survey, name, monkeypatch):
    expected = fit(name, survey)
    assert_same(name, fit(name, survey.sample(frac=1, random_state=0)), expected)
    svd, eigh = np.linalg.svd, np.linalg.eigh
    monkeypatch.setattr(
        np.linalg,
        "svd",
        lambda *a, **k: [s * m for s, m in zip((-1, 1, -1), svd(*a, **k), strict=True)],
    )
    monkeypatch.setattr(np.linalg, "eigh", lambda a: (eigh(a)[0], -eigh(a)[1]))
    assert_same(name, fit(name, survey), expected)


def test_an_empty_cell_is_left_out(airline):
    data = airline.query("not (price == 'P1' and timetable == 'T1')")
    for sign in ":*":
        res = cm.conjoint(AIRLINE.replace(":", sign), data, best="A").fit()
        assert len(res.params["price:timetable"]) == 14
        assert res.df_model == 13 + 4 + 2
        assert res.bse.notna().all()
        with pytest.raises(ValueError, match="'price:timetable' has 'P1:T1'"):
            res.predict(airline)


def test_confounded_attributes_are_named(housing):
    data = housing.assign(cheap=housing["price"] < 33)
    with pytest.warns(cm.DesignWarning, match="'price', 'cheap' are confounded"):
        res = cm.conjoint("response ~ price + cheap + condition", data, best="A").fit()
    expected = cm.conjoint("response ~ price + condition", data, best="A").fit()
    assert res.df_model == 5
    close(res.fittedvalues, expected.fittedvalues)
    close(res.bse["condition"], expected.bse["condition"])
    assert res.bse["cheap"].isna().all()


def test_importances_follow_from_the_printed_part_worths(airline):
    res = cm.conjoint(AIRLINE, airline, best="A").fit()
    table = next(t for t in res.summary().tables if t.title.startswith("Part-worths"))
    printed = pd.Series([float(row[1]) for row in table.data[1:]], res.params.index)
    ranges = printed.groupby(level="term", sort=False).agg(np.ptp)
    close(res.importance, ranges / ranges.sum(), 1e-4)


def test_pooled_and_mean_importances_are_labelled_apart(airline):
    res = cm.conjoint("response ~ price + timetable", airline, best="A", groups="service").fit()
    assert "Importance (pooled fit)" in str(res.summary())
    assert "mean of respondents std dev pooled fit" in flat(res.individual().summary())


@every_model
def test_results_pickle_and_are_apart_from_the_users_frame(survey, name):
    data = survey.astype({"a": "category", "b": "category"})
    before, expected = data.copy(), fit(name, survey, weights="w")
    model = MODELS[name][0](MODELS[name][1], data, weights="w")
    pd.testing.assert_frame_equal(data, before)
    data.loc[:60, ["a", "b", "w"]] = ["a1", "b1", 9.0]
    res = pickle.loads(pickle.dumps(model.fit()))
    assert_same(name, res, expected)
    assert str(res.summary()) == str(expected.summary())
    if name in SCORERS:
        close(SCORERS[name][1](res), SCORERS[name][1](expected))


def test_a_weight_taken_for_a_question_is_warned_of(survey):
    with pytest.warns(cm.DataWarning, match="fractional values of 'w'"):
        cm.mca("~ a + b + w", survey.assign(w=survey["w"].round(1)))
