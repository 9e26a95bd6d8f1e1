"""Clusters against FactoMineR's HCPC and SciPy's Ward, and on clouds whose clusters are known."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, questionnaire, told
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_array
from scipy.stats import hypergeom, norm

import cormodels as cm
from cormodels.clusters import count_deviates
from cormodels.linalg.ward import small_groups, ward
from cormodels.notices import notices_of
from cormodels.phrasing import for_command

ACTIVE = "~ a + b + c + d + e + f"


def fitted(data, **options):
    options = {"supplementary": "sex", "supplementary_numeric": "age"} | options
    return cm.mca(ACTIVE, data, **options).fit(n_dims=4)


def agreement(first, second):
    return pd.crosstab(np.asarray(first), np.asarray(second)).max(axis=1).sum() / len(first)


@pytest.mark.parametrize(("case", "n_clusters"), [("suggested", None), ("five", 5)])
def test_clusters_are_those_of_hcpc(survey, r_described, case, n_clusters):
    res, expected = fitted(survey), r_described[case]
    clusters = res.cluster(n_clusters)
    close(clusters._clustered.partition.tree[:-11:-1, 2], expected["gains"])
    assert len(clusters.sizes) == max(expected["labels"]) and clusters.sizes.is_monotonic_decreasing
    assert agreement(clusters.labels, expected["labels"]) > 0.98  # R's k-means is Hartigan's


def test_test_values_are_those_of_hcpc(survey, r_described):
    clusters, expected = fitted(survey).cluster(), r_described["suggested"]
    assert agreement(clusters.labels, expected["labels"]) == 1
    theirs = pd.Series(expected["labels"]).groupby(clusters.labels).first() - 1
    values = clusters.test_values.loc[[tuple(own.split("=")) for own in expected["levels"]]]
    close(values, np.array(expected["test_values"])[:, theirs], 1e-7)
    close(clusters.test_values.loc["age", "mean"], np.array(expected["age"])[theirs], 1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_weighted_ward_is_scipys_on_repeated_points(seed):
    rng = np.random.default_rng(seed)
    points, times = rng.normal(size=(60, 3)), rng.integers(1, 4, 60)
    close(
        ward(points, 1.0 * times)[:, 2],
        linkage(points.repeat(times, axis=0), "ward")[-59:, 2] ** 2 / 2,
    )
    close(ward(points, np.ones(60))[:, [0, 1, 3]], linkage(points, "ward")[:, [0, 1, 3]])


def test_neither_order_nor_repetition_of_rows_matters(survey):
    times = np.arange(120) % 3 + 1
    counted = fitted(survey, weights=times, weight_type="frequency").cluster()
    repeated = fitted(
        survey.loc[survey.index.repeat(times)].sample(frac=1, random_state=0)
    ).cluster()
    close(counted.test_values, repeated.test_values, 1e-8)
    close(counted.centers, repeated.centers)
    assert counted.labels.equals(repeated.labels.groupby(level=0).first())


def test_many_individuals_are_grouped_first_and_their_classes_found():
    rng = np.random.default_rng(0)
    truth = rng.choice(4, 20_000, p=[0.45, 0.3, 0.17, 0.08])
    answers = np.where(rng.random((12, 20_000)) < 0.7, truth, rng.integers(4, size=(12, 20_000)))
    res = cm.MCA(answers.T).fit(n_dims=3)
    clusters = res.cluster()
    assert np.mean(clusters.labels == truth + 1) > 0.99
    assert "small groups" in flat(clusters.summary())
    assert clusters.predict(answers.T).equals(clusters.labels)
    points = res.individuals.principal.to_numpy()
    ahead, back = (small_groups(own, np.ones(len(own)), 200) for own in (points, points[::-1]))
    assert ahead.max() == 199 and np.mean(ahead == back[::-1]) > 0.999


def test_new_rows_go_to_the_nearest_centre_under_its_name(survey):
    res = fitted(survey)
    clusters = pickle.loads(pickle.dumps(res.cluster(3).rename({1: "Many", 2: "Some", 3: "Few"})))
    assert clusters.labels.value_counts().to_dict() == clusters.sizes.to_dict()
    assert clusters.predict(survey).equals(clusters.labels)
    assert list(clusters.predict(dd.from_pandas(survey, 2)).compute()) == list(clusters.labels)
    labels, said = told(lambda: clusters.predict(survey[:2].assign(a="new"), unseen="passive"))
    assert len(labels) == 2 and "2 answers" in said
    distance = ((res.individuals.principal - clusters.centers.loc["Few"]) ** 2).sum(axis=1) ** 0.5
    close(clusters.typical.loc["Few", "distance"], distance[clusters.labels == "Few"].nsmallest(5))
    assert "Few has more of" in flat(clusters.summary())
    for kind in ("map", "tree"):
        assert (
            clusters.plot(kind=kind)
            .axes[0]
            .get_legend()
            .get_texts()[0]
            .get_text()
            .startswith("Many")
        )


def test_only_supplementary_values_are_called_tests(survey):
    lines = str(fitted(survey).cluster().summary()).splitlines()
    uses = {
        line.split(":")[0]: line.split()[-1]
        for line in lines
        if line.endswith(("  test", "descriptive"))
    }
    assert uses["age"] == "test" and uses["a"] == "descriptive"


@pytest.mark.parametrize("weighted", [False, True])
def test_supplementary_values_keep_their_size(weighted):
    rng = np.random.default_rng(0)
    noise = pd.DataFrame(rng.integers(3, size=(300, 150))).add_prefix("s")
    numbers = pd.DataFrame(rng.normal(size=(300, 150))).add_prefix("z")
    data = questionnaire(300, [3] * 5, rng).join([noise, numbers])
    weights = rng.lognormal(data["q0"] == "a", 0.4) if weighted else None
    model = cm.MCA(
        data, supplementary=list(noise), supplementary_numeric=list(numbers), weights=weights
    )
    values = model.fit().cluster(4).test_values
    for own in (noise, numbers):
        assert 0.025 < (values.loc[list(own)].abs() > 1.96).mean(axis=None) < 0.075


def test_values_beyond_the_exact_ones_continue_them():
    counts, sizes = np.array([[2100.0, 5900], [90, 110]]) * 20, np.array([2e5, 6e5])
    law = hypergeom(800_000, counts.sum(axis=1), 200_000)
    close(
        count_deviates(counts, sizes)[:, 0],
        norm.isf(law.sf(counts[:, 0]) + law.pmf(counts[:, 0]) / 2),
        0.02,
    )
    assert 50 < count_deviates(np.array([[2000.0, 0]]), np.array([2000.0, 2000]))[0, 0] < 100


def test_rows_of_a_table_are_clustered_by_their_profiles():
    rng = np.random.default_rng(0)
    truth = np.arange(30) % 3
    table = rng.poisson(
        (1 + 4 * (np.arange(9) % 3 == truth[:, None])) * rng.integers(5, 50, (30, 1))
    )
    for given in (table, csr_array(table)):
        res = cm.CA(given).fit()
        clusters = res.cluster()
        assert len(clusters.sizes) == 3 and agreement(clusters.labels, truth) == 1
        assert list(clusters.predict(table)) == list(clusters.labels)
        assert set(clusters.test_values[clusters.labels[0]].nlargest(3).index) == {0, 3, 6}
    close(clusters.shares, res.rows.mass.groupby(clusters.labels).sum())
    merged = cm.CA(pd.DataFrame(table).groupby(clusters.labels).sum()).fit()
    close(clusters.explained * res.eigenvalues[:2].sum(), merged.total_inertia, 1e-3)


@pytest.mark.parametrize(
    ("call", "mend"),
    [
        (lambda d: fitted(d).cluster(1), "at least 2"),
        (lambda d: cm.mca("~ c + sex", d).fit().cluster(5), "only 4 distinct points"),
        (lambda d: fitted(iter([d])).cluster(), "needs the rows"),
        (lambda d: fitted(d).cluster(3).rename({4: "x"}), "no cluster 4"),
        (lambda d: fitted(d).cluster(3).rename({1: "x", 2: "x"}), "Two clusters"),
    ],
)
def test_wrong_requests_are_refused(survey, call, mend):
    assert mend in told(lambda: call(survey))[1]


def test_a_tables_values_do_not_depend_on_the_scale_of_sampling_weights(survey):
    fits = (
        cm.ca("b ~ d", survey, weights=k * survey["w"], weight_type="sampling") for k in (1, 999)
    )
    close(*(model.fit().cluster(2).test_values for model in fits), 1e-7)


def test_renamed_clusters_keep_their_warnings(survey):
    with pytest.warns(cm.DataWarning, match="Dropped 1 row"):
        res = fitted(survey.assign(a=survey["a"].mask(survey.index == 0)), missing="drop")
    clusters = res.cluster(3)
    renamed = clusters.rename({1: "Many"})
    assert notices_of(renamed) == notices_of(clusters) == notices_of(res)
    assert flat(renamed.summary()).count("Warning: Dropped 1 row") == 1


def test_advice_in_the_notes_is_worded_for_python_and_for_the_command(juice):
    notes = cm.CA(juice).fit().cluster()._document().notes
    in_python = " ".join(notes)
    in_shell = " ".join(map(for_command, notes))
    assert "with n_clusters=." in in_python and "cluster(n_dims=5)." in in_python
    assert "with --clusters N." in in_shell and "use --n-dims 5." in in_shell


def test_the_tree_refuses_the_options_of_the_map(juice):
    clusters = cm.CA(juice).fit().cluster(3)
    assert "'flip' is for the map" in told(lambda: clusters.plot(kind="tree", flip=1))[1]
    assert "'hue' is for the map" in told(lambda: clusters.plot(kind="tree", hue="x"))[1]
    assert clusters.plot(flip=1, labels=False).axes[0].get_xlabel().endswith("reversed")
