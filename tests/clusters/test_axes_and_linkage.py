"""Clusters on other axes than the fit keeps, and their tree in SciPy's form."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import flat
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy

import cormodels as cm
from cormodels.models.mca.counting import MCARequest
from cormodels.tables import SamplingArguments

JUICE = cm.datasets.load("juice")


def survey(n=200, n_questions=6):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n, 1)) + rng.normal(size=(n, n_questions))
    return pd.DataFrame(np.digitize(values, [-1, 0, 1])).add_prefix("q")


@pytest.mark.parametrize("n_dims", [1, 4])
@pytest.mark.parametrize("kind", ["ca", "mca"])
def test_clusters_are_those_of_a_fit_that_keeps_so_many_axes(kind, n_dims):
    data = JUICE if kind == "ca" else survey()
    model = cm.CA(data) if kind == "ca" else cm.mca("~ .", data)
    res = model.fit()
    clusters = res.cluster(3, n_dims=n_dims)
    expected = model.fit(n_dims=n_dims).cluster(3)
    assert_allclose(clusters.centers, expected.centers, atol=1e-10)
    assert clusters.labels.equals(expected.labels)
    assert clusters.pvalue == expected.pvalue
    assert pickle.loads(pickle.dumps(clusters)).predict(data).equals(clusters.labels)
    assert clusters.plot().axes[0].get_xlabel() == expected.plot().axes[0].get_xlabel()
    assert "Only the kept axes" not in flat(clusters.summary())
    assert res.n_dims == 2


def test_a_sparse_table_finds_the_further_axes():
    table = scipy.sparse.csr_array(np.random.default_rng(0).random((1200, 900)) < 0.02) * 1.0
    model = cm.CA(table)
    assert len(model.fit().eigenvalues) == 2
    expected = model.fit(n_dims=4).cluster(3).centers
    assert_allclose(model.fit().cluster(3, n_dims=4).centers, expected, atol=1e-8)


def test_ordinal_scores_stay_those_of_the_map():
    res = cm.mca("~ ordinal(.)", survey()).fit(n_dims=1)
    clusters = res.cluster(3, n_dims=3)
    means = res.individuals.principal[1].groupby(clusters.labels).mean()
    assert_allclose(clusters.centers[1], means, atol=1e-8)


def test_more_axes_than_there_are_means_all_of_them():
    clusters = cm.CA(JUICE).fit().cluster(3, n_dims=50)
    assert clusters.centers.shape == (3, 5)
    assert "only 5 dimensions" in flat(clusters.summary())


@pytest.mark.parametrize("n_dims", [0, 2.5, "all"])
def test_a_bad_number_of_axes_is_refused(n_dims):
    for res in (cm.CA(JUICE).fit(), cm.mca("~ .", survey()).fit()):
        with pytest.raises((ValueError, TypeError), match="n_dims"):
            res.cluster(n_dims=n_dims)


def test_a_cut_through_tied_axes_is_warned_of():
    with pytest.warns(cm.DesignWarning):
        res = cm.CA(np.eye(5) * 20 + 3).fit()
    with pytest.warns(cm.DesignWarning, match="arbitrary which.*n_dims=4"):
        res.cluster(2, n_dims=3)


def test_clusters_on_very_many_axes_are_not_tested_on_the_map():
    res = cm.mca("~ .", survey(300, 15)).fit()
    assert res.subclouds(res.cluster(8, n_dims=45)).compare()["pvalue"].isna().all()


def test_the_linkage_is_scipys_even_where_individuals_coincide():
    frame = survey(300, 4)
    assert frame.duplicated().any()
    res = cm.mca("~ .", frame).fit(n_dims=3)
    linkage = res.cluster().linkage
    expected = hierarchy.linkage(res.individuals.principal, "ward")
    assert hierarchy.is_valid_linkage(linkage)
    assert_allclose(hierarchy.cophenet(linkage), hierarchy.cophenet(expected), atol=1e-7)
    assert linkage[-1, 3] == len(frame)


def test_the_linkage_of_many_rows_has_a_leaf_for_each():
    values = np.random.default_rng(0).normal(size=(6000, 3))
    is_far = np.arange(6000) % 3 == 0
    values[is_far] += 20
    values[1::3] = values[1]  # one leaf of 2,000, which a chain of merges would make too deep
    linkage = cm.mca("~ linear(.)", pd.DataFrame(values).add_prefix("x")).fit().cluster(2).linkage
    assert hierarchy.is_monotonic(linkage)
    assert len(hierarchy.dendrogram(linkage, no_plot=True)["leaves"]) == 6000
    labels = hierarchy.fcluster(linkage, 2, "maxclust")
    assert np.array_equal(labels == labels[0], is_far)


def test_the_test_for_groups_weighs_questions_as_the_map_does():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(200, 1)) + 0.5 * rng.normal(size=(200, 4)))
    corners = np.array([[0, 0], [6, 0], [3, 6]])
    frame[[4, 5]] = corners[rng.integers(3, size=200)] + 0.5 * rng.normal(size=(200, 2))
    frame = frame.add_prefix("x")

    def pvalue(weight):
        model = object.__new__(cm.MCA)
        names = [name for name, _ in cm.mca("~ linear(.)", frame).fit().categories.mass.index]
        request = MCARequest(
            sampling=SamplingArguments(), question_weights=dict.fromkeys(names[4:], weight)
        )
        model._count("~ linear(.)", frame, request)
        return model.fit().cluster(3).pvalue

    # Only the last two variables have groups.
    assert pvalue(20) == 0.01
    assert pvalue(0.02) > 0.05
