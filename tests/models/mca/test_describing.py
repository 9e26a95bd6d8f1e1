"""Variables on an axis, pairs of subclouds, and the axes of a class."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import close, flat, questionnaire, signs, told
from statsmodels.stats.multitest import multipletests

import cormodels as cm

ACTIVE = "~ a + b + c + d + e + f"


@pytest.fixture
def res(survey):
    return cm.mca(ACTIVE, survey, supplementary="sex", supplementary_numeric="age").fit()


def test_variables_are_described_as_by_dimdesc(res, r_described):
    table = res.describe_variables(1)
    ratios, (number,) = (
        pd.DataFrame(r_described["ratios"]).set_index("_row"),
        r_described["correlation"],
    )
    assert list(table.index.drop("age")) == list(ratios.sort_values("R2").index[::-1])
    close(table["eta2"][ratios.index], ratios["R2"])
    close(table["pvalue"][["sex", "age"]], [ratios["p.value"]["sex"], number["p.value"]])
    close(abs(table["correlation"]["age"]), abs(number["correlation"]))
    assert table.query("role == 'active'")["pvalue"].isna().all()


def test_the_summary_has_counts_and_supplementary_ratios(res, survey):
    text, row = flat(res.summary()), res.describe_variables(1).loc["sex"]
    assert f"sex {row['eta2']:.3f} {row['pvalue']:.3f}" in text
    assert f"female {(survey['sex'] == 'female').sum()} " in text
    assert f"a1 {(survey['a'] == 'a1').sum()} " in text


def test_what_helped_to_make_the_axes_has_no_test(survey):
    res = cm.mca("~ a:b + c + linear(age)", survey, supplementary="sex + pd.qcut(age, 3)").fit()
    assert list(res.describe_variables()["pvalue"].dropna().index) == ["sex"]
    assert res.subclouds(res.cluster()).compare()["pvalue"].isna().all()
    assert res.subclouds("a:sex").compare()["pvalue"].isna().all()


def test_weighted_tests_are_near_robust_least_squares_in_a_large_sample():
    rng = np.random.default_rng(0)
    data = questionnaire(6000, [3] * 4, rng).assign(
        g=rng.integers(3, size=6000), z=rng.normal(size=6000)
    )
    data["w"] = rng.lognormal(0.8 * (data["q0"] == "a"), 0.3)
    options = {"supplementary": "g", "supplementary_numeric": "z", "weights": "w"}
    res = cm.MCA(data, **options).fit()
    table, data["x"] = res.describe_variables(), res.individuals.principal[1]
    for name, term in (("z", "z"), ("g", "C(g)")):
        robust = smf.wls(f"x ~ {term}", data, weights=data["w"]).fit(cov_type="HC0")
        close(table["statistic"][name], robust.fvalue, 0.03)
    close(res.subclouds("g").compare()["z"][0, 2, 1], robust.tvalues.iloc[2], 0.02)
    chunked = cm.MCA(iter([own.drop(columns="x") for own in (data[:999], data[999:])]), **options)
    close(chunked.fit().describe_variables()["pvalue"].dropna(), table["pvalue"].dropna(), 1e-8)


def test_a_pairs_z_is_that_of_all_permutations(res, survey):
    groups = pd.qcut(survey["age"], 4, labels=False)
    table, x = res.subclouds(groups).compare(), res.individuals.principal[2].to_numpy()
    shuffled = np.random.default_rng(0).permuted(np.tile(x, (20_000, 1)), axis=1)
    gaps = shuffled[:, groups == 3].mean(axis=1) - shuffled[:, groups == 1].mean(axis=1)
    gap = x[groups == 3].mean() - x[groups == 1].mean()
    close(table.loc[(1, 3, 2), ["difference", "scaled"]], [gap, gap / x.std()])
    close(table["z"][1, 3, 2] * gaps.std() / gap, 1, 0.015)
    own = table.xs(2, level="dimension")
    close(own["pvalue_holm"], multipletests(own["pvalue"], method="holm")[1])
    close(res.subclouds("sex").compare()["z"], res.test_values.loc["sex", "male"])


def test_subclouds_of_a_crossed_term(res, survey):
    expected = res.individuals.principal.groupby([survey["sex"], survey["c"]]).mean()
    for factor in ("sex:c", survey[["sex", "c"]]):
        means = res.subclouds(factor).means
        close(means, expected)
        assert list(means.index) == [":".join(cell) for cell in expected.index]


def test_a_class_is_factominers_pca_in_the_samples_metric(res, survey, r_described):
    found, expected = res.class_specific(survey["sex"] == "female"), r_described["class"]
    close(found.eigenvalues[:5], expected["eigenvalues"])
    points = found.individuals.principal
    close(points * signs(points, expected["individuals"]), expected["individuals"])
    close(found.individuals.cos2, expected["cos2"])
    close(100 * found.categories.contributions, expected["contributions"], 1e-9)
    assert list(points.index) == list(survey.index[survey["sex"] == "female"])


@pytest.mark.filterwarnings("ignore::cormodels.DataWarning")
@pytest.mark.parametrize("missing", ["single", "passive", "drop"])
def test_a_class_is_the_pca_of_its_part_of_any_cloud(survey, missing):
    survey.loc[::9, "a"] = survey.loc[::11, "y1"] = np.nan
    model = cm.mca(
        "~ a + ordinal(b) + d + linear(y1)", survey, weights="w", missing=missing, exclude=["d1"]
    )
    res = model.fit(n_dims=None)
    found = res.class_specific(survey["y1"].fillna(1) > 0)
    mass = found.individuals.mass
    covariance = np.cov(res.individuals.principal.loc[mass.index].T, aweights=mass, ddof=0)
    close(found.eigenvalues[:3], np.linalg.eigvalsh(covariance)[:-4:-1])
    close(mass @ found.individuals.principal**2, found.eigenvalues)
    close(found.individuals.inertia.sum(), found.total_inertia)
    close(res.class_specific(np.ones(120, bool)).cosines, np.eye(res.n_dims), 1e-7)


@pytest.mark.parametrize(
    ("mask", "mend"),
    [("sex", "Pass a condition"), (np.zeros(120, bool), "too few"), ([True], "120 rows")],
)
def test_a_wrong_class_is_refused(res, mask, mend):
    assert mend in told(lambda: res.class_specific(mask))[1]


def test_gaps_in_a_supplementary_number_are_said(survey):
    res = cm.mca(ACTIVE, survey.assign(age=survey["age"][:30]), supplementary_numeric="age").fit()
    assert "about 2.00 times" in told(res.describe_variables)[1]
