"""The housing and airline figures of the conjoint paper, with its appendices in full."""

import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close, published, signs

import cormodels as cm

HOUSING = "response ~ price + condition"
METHODS = ["cancorr", "ccm", "ca"]


def fit(formula, data, method="cancorr"):
    return cm.conjoint(formula, data, best="A").fit(method=method)


def check_cloud(cloud, table, total, sign, unit, tolerance):
    def by_axis(name):
        return table[[f"{name}{k}" for k in (1, 2, 3)]]

    close(cloud.principal * sign, by_axis("coord") / unit, tolerance)
    close(1000 * cloud.cos2, by_axis("cos2_"), 1)
    close(1000 * cloud.contributions, by_axis("ctr"), 1)
    close(1000 * cloud.quality, table["quality"], 1e-6)
    close(1000 * cloud.mass, table["mass"], 0.5)
    close(1000 * cloud.inertia / total, table["inertia"], 0.51)


@pytest.mark.parametrize("method", METHODS)
def test_housing_on_the_common_scale(housing, method):
    res = fit(HOUSING, housing, method)
    close(res.canonical_correlations, [0.9752, 0.7188, 0.2966], 1e-4)
    close(res.eigenvalues, [0.9510, 0.5166, 0.0880], 1e-4)
    close(res.response_scores[1], [1.2545, 0.3342, -0.5541, -1.7191], 1e-4)
    close(res.params, [0.6517, 0.3449, -0.3502, -0.6463, 0.7944, 0.3422, -1.1366], 1e-4)
    assert res.params.index[0] == ("price", 25)
    assert res.nobs == 36


def test_housing_concatenated_table(housing):
    table = cm.concatenated_table("response ~ size + price + condition", housing)
    price = [[6, 0, 3, 0], [3, 3, 3, 0], [0, 6, 0, 3], [0, 3, 3, 3]]
    condition = [[6, 6, 0, 0], [3, 6, 3, 0], [0, 0, 6, 6]]
    assert table.to_numpy().tolist() == [[3, 4, 3, 2]] * 3 + price + condition


def test_housing_ccm(housing):
    own = fit("response ~ size + price + condition", housing, "ccm").backend
    scores = [
        [-0.2091, -0.1315, -0.1494],
        [-0.0557, 0.2172, 0.0728],
        [0.0923, -0.1747, 0.2104],
        [0.2865, 0.0250, -0.2370],
    ]
    functions = [[0, 0, 0]] * 3 + [
        [-0.1086, -0.1459, -0.0295],
        [-0.0575, -0.0297, 0.0446],
        [0.0584, 0.1531, -0.0305],
        [0.1077, 0.0225, 0.0154],
        [-0.1324, 0.0428, -0.0383],
        [-0.0570, 0.0320, 0.0516],  # printed 0.0563
        [0.1894, -0.0748, -0.0133],
    ]
    sign = signs(own.scores, scores)
    close(own.eigenvalues, [0.9510, 0.5166, 0.0880], 1e-4)  # the first is printed 0.9501
    close(own.scores * sign, scores, 1e-4)
    close(own.attribute_functions * sign, functions, 1e-4)


def test_housing_canonical_weights(housing):
    own = fit("response ~ size + price + condition", housing).backend
    y = [[2.9320, -0.9256, 0.5180], [2.0246, 1.1368, 1.8327], [1.1488, -1.1817, 2.6469]]
    x = [[0, 0, 0]] * 2 + [
        [1.3124, -1.3858, -0.8953],
        [1.0022, -0.4293, 0.5822],
        [0.2994, 1.0752, -0.9152],
        [1.9524, 0.9689, -0.4994],
        [1.4952, 0.8799, 1.2952],
    ]
    sign = signs(own.y_weights, y)
    assert list(own.y_weights.index) == ["A", "B", "C"]
    close(own.y_weights * sign, y, 1e-4)
    close(own.x_weights * sign, x, 1e-4)


def test_housing_correspondence_analysis(housing):
    own = fit(HOUSING, housing, "ca").backend
    close(own.eigenvalues, [0.4755, 0.2583, 0.0440], 1e-4)
    close(own.explained, [0.6114, 0.3321, 0.0565], 1e-4)
    close(own.total_inertia, 0.7778, 1e-4)
    columns = published("housing_columns")
    sign = signs(own.columns.principal, columns.filter(like="coord"))
    check_cloud(own.columns, columns, own.total_inertia, sign, 1, 1.5e-4)
    check_cloud(own.rows, published("housing_rows"), own.total_inertia, sign, 1, 1.5e-4)


def test_size_has_no_inertia_but_counts_as_a_term(housing):
    with_size, without = (fit(f, housing, "ca") for f in (HOUSING + " + size", HOUSING))
    close(with_size.canonical_correlations, without.canonical_correlations)
    close(with_size.backend.eigenvalues, without.eigenvalues / 3)
    close(with_size.backend.rows.cos2.loc["size"], 0)


def test_airline_table(airline):
    assert (cm.concatenated_table(AIRLINE, airline).to_numpy() == published("airline_table")).all(
        axis=None
    )


@pytest.mark.parametrize("method", METHODS)
def test_airline_on_the_common_scale(airline, method):
    res = fit(AIRLINE, airline, method)
    close(res.canonical_correlations, [0.9671, 0.7731, 0.5687], 1e-4)
    close(res.eigenvalues, [0.9352, 0.5977, 0.3235], 1e-4)
    standard = [
        [1.242, 0.849, -0.506],
        [0.427, -0.990, 1.361],
        [-0.520, -1.347, -1.553],
        [-1.283, 0.881, 0.308],
    ]
    close(res.response_scores * signs(res.response_scores, standard), standard, 2e-3)
    close(res.response_scores[1], [1.241, 0.427, -0.519, -1.282], 5e-4)
    close(res.margins[1].iloc[[0, 4, 5, 7]], [1.078, -1.163, -0.364, 0.374], 5e-4)


def test_airline_correspondence_analysis(airline):
    own = fit(AIRLINE, airline, "ca").backend
    close(own.eigenvalues, [0.3117, 0.1992, 0.1078], 1e-4)
    close(own.total_inertia, 0.6188, 1e-4)
    sign = signs(own.columns.principal, published("airline_columns").filter(like="coord"))
    for cloud, name in [
        (own.rows, "rows"),
        (own.columns, "columns"),
        (own.rows.supplementary, "margins"),
    ]:
        check_cloud(cloud, published(f"airline_{name}"), own.total_inertia, sign, 1000, 6e-4)


def test_airline_main_effects(airline):
    own = fit("response ~ price + timetable + airline + service", airline, "ca").backend
    close(own.eigenvalues, [0.2206, 0.0821, 0.0102], 1e-4)
    close(own.total_inertia, 0.3129, 1e-4)  # printed 0.3123


def paper_names(coefficients):
    levels = coefficients.index.get_level_values("variable").str.replace(r".*\[|\]", "", regex=True)
    return coefficients.set_axis(levels.str.replace(r"P(\d):T(\d)", r"PT\1\2", regex=True))


@pytest.mark.parametrize("coding", ["new", "traditional"])
def test_airline_canonical_weights(airline, coding):
    formula = AIRLINE if coding == "new" else AIRLINE.replace(":", "*")
    own = fit(formula, airline).backend
    table = published(f"airline_{coding}_coding")
    table.loc["C", "se"] = 0.0530  # printed 0.0523
    flipped = table.index if coding == "new" else ["A", "B", "C"]  # 8.3 turns only the attributes
    table.loc[flipped, ["coef", "t"]] *= -1
    ours = paper_names(own.coefficients())
    assert sorted(ours.index) == sorted(table.index)
    ours = ours.loc[table.index]
    close(own.canonical_correlations, [0.9671, 0.7731, 0.5687], 1e-4)
    close(ours["coef"], table["coef"], 5e-4)
    close(ours["std err"], table["se"], 1e-4)
    close(ours["t"], table["t"], 2e-3)
    close(ours["P>|t|"], table["p"], 6e-4)


def test_airline_centred_weights(airline):
    res = fit(AIRLINE, airline)
    cells = [1.113] * 3 + [
        0.245,
        1.113,
        1.113,
        -0.588,
        -0.002,
        0.599,
        -1.322,
        -0.955,
        0.063,
        -1.322,
        -1.322,
        -0.955,
    ]
    # PT33 is printed 0.595, but its own figures give 1.5547 - 0.955.
    others = [0.134, 0.021, 0.134, 0.152, -0.443, -0.126, 0.023, 0.104]
    close(res.params / res.canonical_correlations[1] * np.sqrt(224 / 225), cells + others, 1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_two_interactions_count_their_shared_attribute_once(airline, method):
    res = fit("response ~ price:timetable + price:service + airline", airline, method)
    close(res.eigenvalues, [0.9422, 0.6220, 0.3518], 1e-4)
    assert list(res.importance.index) == ["price", "price:timetable", "price:service", "airline"]
    assert res.cross_check().ok


def test_plain_stacking_would_count_it_twice(airline):
    stacked = cm.ca("response ~ price:timetable + price:service + airline", airline).fit()
    close(3 * stacked.eigenvalues[1], 1.68, 5e-3)


@pytest.mark.parametrize("method", METHODS)
def test_both_codings_give_one_fit(airline, method):
    new, traditional = (fit(f, airline, method) for f in (AIRLINE, AIRLINE.replace(":", "*")))
    close(new.fittedvalues, traditional.fittedvalues)
    pd.testing.assert_frame_equal(new.margins, traditional.margins)
    close(traditional.part_worths.loc["price"], new.margins.loc["price"])
