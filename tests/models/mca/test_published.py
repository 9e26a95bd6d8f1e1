"""Hoffman, de Leeuw and Arjunji (1993), and each formula of the note on geometric data analysis."""

import numpy as np
import pytest
from helpers import close, flat, inside, questionnaire
from scipy import spatial

import cormodels as cm

DISCRIMINATION = [
    [0.578, 0.826, 0.527, 0.557, 0.735, 0.245, 0.723],
    [0.005, 0.570, 0.400, 0.379, 0.615, 0.072, 0.594],
]
TABLE_3 = [[0.58, 0.83, 0.53, 0.56, 0.74, 0.25, 0.72], [0.01, 0.57, 0.40, 0.38, 0.61, 0.07, 0.60]]


@pytest.mark.parametrize("method", ["eig", "als"])
def test_swedish_eigenvalues_and_table_3(sweden, method):
    res = cm.MCA(sweden, missing="passive").fit(method=method)
    close(res.eigenvalues[:2], [0.5986, 0.3764], 5e-5)
    close(res.discrimination.T, DISCRIMINATION, 5e-4)
    close(res.discrimination.T, TABLE_3, 0.0065)
    assert "horseshoe" in str(res.summary())


def test_missing_as_a_category(sweden):
    close(cm.MCA(sweden).fit().eigenvalues[:2], [0.6000, 0.3771], 5e-5)


def test_the_loss_falls_to_that_of_equation_5(sweden):
    loss = cm.MCA(sweden, missing="passive").fit(method="als").loss_history
    assert (loss.diff().dropna() < 1e-14).all()
    close(loss.iloc[-1], 0.512, 6e-4)


@pytest.fixture
def answers(survey):
    return survey[list("abcdef")]


@pytest.fixture
def res(answers):
    return cm.MCA(answers).fit(n_dims=None)


def test_distance_between_individuals(answers, res):
    i, j = answers.iloc[0], answers.iloc[1]
    f = {q: answers[q].value_counts(normalize=True) for q in answers}
    expected = sum(1 / f[q][i[q]] + 1 / f[q][j[q]] for q in answers if i[q] != j[q]) / 6
    close(res.individual_distances([0, 1]).iloc[0, 1] ** 2, expected)
    close(res.individual_distances(), spatial.distance_matrix(*[res.individuals.principal] * 2))


def test_distance_between_categories(answers, res):
    k, other = answers["a"] == "a1", answers["b"] == "b2"
    expected = (k.sum() + other.sum() - 2 * (k & other).sum()) / (k.sum() * other.sum() / 120)
    close(res.category_distances().loc[("a", "a1"), ("b", "b2")] ** 2, expected)
    close(res.category_distances(), spatial.distance_matrix(*[res.categories.principal] * 2))


def test_both_clouds_have_k_less_q_dimensions_and_the_same_variances(res):
    assert len(res.eigenvalues) == 21 - 6
    close(res.individuals.principal.var(ddof=0), res.eigenvalues)
    close(res.categories.mass @ res.categories.principal**2, res.eigenvalues)
    close([res.individuals.inertia.sum(), res.categories.inertia.sum(), res.total_inertia], 15 / 6)


def test_contributions_add_up_by_question_and_heading(answers, res):
    f, y = (answers["d"] == "d2").mean(), res.categories.principal.loc[("d", "d2")]
    close(res.contributions("category").loc[("d", "d2")].iloc[:-1], f / 6 * y**2 / res.eigenvalues)
    by_question = res.contributions()
    close(by_question["cloud"], (answers.nunique() - 1) / 15)
    headings = res.contributions({"even": ["b", "d"], "odd": ["a", "c", "e"]})
    assert list(headings.index) == ["even", "odd", "(other)"]
    close(headings.loc["odd"], by_question.loc[["a", "c", "e"]].sum())
    with pytest.raises(ValueError, match="two headings"):
        res.contributions({"x": ["a"], "y": ["a"]})


def test_an_axis_is_described_by_its_above_average_contributions(res):
    described, shares = res.describe_axis(2), res.categories.contributions[2]
    assert set(described.index) == set(shares.index[shares > 1 / 21])
    assert ((described["coordinate"] > 0) == (described["side"] == "positive")).all()
    assert described["side"].nunique() == 2


def test_modified_rates(res):
    excess = (res.eigenvalues[res.eigenvalues > 1 / 6] - 1 / 6) ** 2
    close(res.modified_rates, excess / excess.sum())


@pytest.mark.parametrize("exclude", [None, {"b": ["b1"], "d": ["d5"]}])
def test_a_mean_point_is_root_lambda_times_the_coordinate(answers, exclude):
    res = cm.MCA(answers, exclude=exclude).fit()
    means = res.individuals.principal.groupby(answers["a"]).mean()
    close(means, np.sqrt(res.eigenvalues[:2]) * res.categories.principal.loc["a"])
    close(res.subclouds("a").means, means)


def test_rare_categories_are_noted(sweden):
    summary = flat(cm.MCA(sweden).fit().summary())
    assert "under 5% can pull an axis to themselves" in summary
    assert "That may happen with 'expectation: (missing)'" in summary
    assert "under 5%" not in flat(cm.MCA(sweden, exclude=0.05).fit().summary())


def test_a_concentration_ellipse_holds_86_percent():
    rng = np.random.default_rng(0)
    data = questionnaire(6000, [5] * 4, rng).join(questionnaire(6000, [5] * 4, rng).add_suffix("x"))
    data = data.join(questionnaire(6000, [5] * 12, rng).apply(rng.permutation).add_suffix("y"))
    res = cm.MCA(data).fit()
    groups = res.subclouds(np.zeros(6000))
    ellipse = groups.concentration_ellipses()
    close(ellipse[["major", "minor"]].iloc[0], 2 * np.sqrt(res.eigenvalues[:2]))
    close(inside(ellipse, res.individuals.coordinates.to_numpy()).mean(), 0.865, 0.03)
