"""Groups that were cut from the axes are known by their content, and are not tested on them."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, questionnaire, told

import cormodels as cm


@pytest.fixture(scope="module")
def data():
    return questionnaire(250, [3, 4, 3, 4, 3, 3], np.random.default_rng(0))


@pytest.fixture(scope="module")
def res(data):
    return cm.MCA(data).fit()


DISGUISES = {
    "relabelled": lambda res: res.cluster(3).labels.map({1: "z", 2: "x", 3: "y"}),
    "merged": lambda res: res.cluster(5).labels.replace({4: 1, 5: 2}),
    "one against the rest": lambda res: res.cluster(4).labels == 2,
    "on more axes": lambda res: res.model.fit(n_dims=5).cluster(4).labels,
    "with gaps": lambda res: res.cluster(3).labels.mask(np.arange(250) < 3),
    "thirds of an axis": lambda res: pd.qcut(res.individuals.coordinates[2], 3),
}


@pytest.mark.parametrize("disguise", DISGUISES.values(), ids=DISGUISES)
def test_derived_groups_get_no_p_values(data, res, disguise):
    kind = disguise(res).rename("kind")
    pairs, said = told(lambda: res.subclouds(kind).compare())
    assert pairs["pvalue"].isna().all() and "'kind'" in said

    again = cm.MCA(data.assign(kind=kind), supplementary="kind").fit()
    described, said = told(lambda: again.describe_variables(1))
    assert np.isnan(described.loc["kind", "pvalue"]) and "'kind'" in said
    assert "The groups of 'kind' do not overlap" in flat(again.summary())


def test_they_are_known_as_numbers_and_when_crossed(data, res):
    data = data.assign(kind=res.cluster(3).labels, sex=["f", "m"] * 125)
    questions = "q0 + q1 + q2 + q3 + q4 + q5"
    again = cm.mca(questions, data, supplementary="sex", supplementary_numeric="kind").fit()
    pvalues = told(lambda: again.describe_variables(1))[0]["pvalue"]
    assert np.isnan(pvalues["kind"]) and pvalues["sex"] > 0
    pairs, _ = told(lambda: res.subclouds(data[["kind", "sex"]]).compare())
    assert pairs["pvalue"].isna().all()


def test_real_groups_are_tested_even_if_strong_and_called_cluster(res):
    noise = np.random.default_rng(1).normal(0, 0.25, 250)
    side = res.individuals.coordinates[1] + noise > 0
    right = res.subclouds(side.rename("side")).compare()["pvalue"]
    assert right.iloc[0] < 1e-10
    close(res.subclouds(side.rename("cluster")).compare()["pvalue"], right)


@pytest.mark.parametrize("weights", [None, np.linspace(0.5, 1.5, 60)])
def test_numbers_alone_can_be_clustered(weights):
    kind = np.arange(60) % 2
    values = np.random.default_rng(2).normal(size=(60, 4)) + 9 * kind[:, None]
    numbers = pd.DataFrame(values, columns=list("wxyz"))
    clusters = cm.mca("linear(.)", numbers, weights=weights).fit().cluster(2)
    assert pd.crosstab(clusters.labels, kind).to_numpy().max(axis=1).tolist() == [30, 30]
    assert clusters.pvalue < 0.05 and "differs in" in flat(clusters.summary())


def test_a_real_variable_that_follows_the_gaps_of_the_cloud_keeps_its_test():
    rng = np.random.default_rng(3)
    is_ill = np.arange(80) % 2 == 1
    symptoms = pd.DataFrame((rng.random((80, 8)) < 0.05) ^ is_ill[:, None]).add_prefix("s")
    res = cm.MCA(symptoms.assign(ill=is_ill), supplementary="ill").fit()
    described, said = told(lambda: res.describe_variables(1))
    assert described.loc["ill", "pvalue"] < 1e-10 and "if they were cut from the axes" in said
    pairs, _ = told(lambda: res.subclouds("ill").compare())
    assert pairs["pvalue"].notna().all()
    assert res.subclouds(res.cluster(2)).compare()["pvalue"].isna().all()


def test_a_real_variable_that_is_taken_for_a_cut_keeps_a_valid_test_value(data, res):
    side = res.individuals.coordinates[1] > 0
    again = cm.MCA(data.assign(side=side), supplementary="side").fit()
    assert "A real variable that is closely tied to the answers" in flat(again.summary())
    n = len(side)
    usual = np.sqrt(n - 1) * np.corrcoef(side, again.individuals.coordinates[1])[0, 1]
    close(told(lambda: again.test_values)[0].loc[("side", True), 1], usual)
