"""CA, MCA and clusters of stratified cluster samples, against R's survey and simulated truths."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import flat
from numpy.testing import assert_allclose

import cormodels as cm
from cormodels.models.mca.interpretation import by_chance

REFERENCE = Path(__file__).parents[1] / "reference"
R = json.loads((REFERENCE / "complex_maps.json").read_text())
DATA = pd.read_csv(REFERENCE / "complex_maps.csv")
FULL = {"psu": "psu", "strata": "stratum", "weights": "w"}
DESIGNS = {
    "full": FULL,
    "unweighted": {"psu": "psu", "strata": "stratum"},
    "subset": {**FULL, "subset": DATA["kept"]},
    "strata": {"strata": "stratum", "weights": "w"},
    "unweighted_strata": {"strata": "stratum"},
    "subset_of_strata": {"strata": "stratum", "weights": "w", "subset": DATA["kept"]},
}
OTHERS = {"supplementary": "group + sex", "supplementary_numeric": "age"}


def mca(data=DATA, **options):
    return cm.mca("~ a + b + c", data, **{**OTHERS, **options}).fit()


def noise(rng, n_psus=30, size=20):
    """Unrelated questions, each of which varies much between PSUs."""
    psu = np.arange(n_psus).repeat(size)
    values = rng.normal(size=(n_psus, 5))[psu] + rng.normal(size=(len(psu), 5))
    frame = pd.DataFrame(np.digitize(values, [-0.6, 0.6]), columns=["a", "b", "c", "group", "sex"])
    return frame.assign(psu=psu, age=rng.normal(size=n_psus)[psu])


@pytest.mark.parametrize("name", DESIGNS)
def test_ca_is_svychisq(name):
    res = cm.ca("a ~ b", DATA, **DESIGNS[name]).fit()
    assert_allclose(res.test_dimensions().loc[1], R[name]["a_by_b"], rtol=1e-7)
    assert_allclose(res.pvalue, R[name]["a_by_b"][3], rtol=1e-7)
    assert_allclose(res.singular_value_se[1], R[name]["singular_value_se"], rtol=1e-6)
    assert "jackknife" in flat(res.cross_check().summary())
    assert res.cross_check().ok


@pytest.mark.parametrize("name", DESIGNS)
def test_dropped_rows_stay_in_the_design(name):
    with pytest.warns(cm.DataWarning, match="Dropped"):
        test = cm.ca("a ~ gappy", DATA, **DESIGNS[name]).fit().test_dimensions().loc[1]
    # Where rows are the units, svychisq counts the dropped ones among its degrees of freedom.
    n_compared = 4 if "psu" in DESIGNS[name] else 2
    assert_allclose(test[:n_compared], R[name]["a_by_gappy"][:n_compared], rtol=1e-7)


@pytest.mark.parametrize("name", DESIGNS)
def test_mca_is_svyglm_and_svyby(name):
    res = mca(**DESIGNS[name])
    check = res.cross_check()
    assert check.ok
    assert "jackknife" in flat(check.summary())
    t, pvalue = R[name]["sex"]
    assert_allclose(res.test_values.loc["sex", 1].abs(), abs(t), rtol=1e-6)
    assert_allclose(res.test_values.loc["group", 1].abs(), np.abs(R[name]["group"]), rtol=1e-6)
    described = res.describe_variables(1).loc["sex"]
    assert_allclose([described["statistic"], described["pvalue"]], [t**2, pvalue], rtol=1e-6)
    assert_allclose(res.subclouds("sex").compare()["pvalue"].iloc[0], pvalue, rtol=1e-6)
    gap = res.subclouds("group").compare().loc[("a", "c", 1), "t"]
    assert_allclose(abs(gap), abs(R[name]["first_and_last_group"]), rtol=1e-6)


def test_the_ellipse_of_a_subcloud_is_hotellings_of_svymean():
    ellipse = mca(**FULL).subclouds("sex").confidence_ellipses().loc["a"]
    df = 24 - 6
    squared_radius = 2 * df / (df - 1) * scipy.stats.f.ppf(0.95, 2, df - 1)
    variances = np.linalg.eigvalsh(R["full"]["covariance_of_first_sex"])
    assert_allclose(ellipse[["minor", "major"]], np.sqrt(variances * squared_radius), rtol=1e-6)


def test_a_psu_for_each_row_gives_the_tests_of_the_weights_alone():
    alone = {"weights": "w"}
    each = {"weights": "w", "psu": np.arange(len(DATA))}
    assert_allclose(mca(**each).test_values.loc["group"], mca(**alone).test_values.loc["group"])
    tests = [cm.ca("a ~ b + c", DATA, **o).fit().test_dimensions() for o in (each, alone)]
    assert_allclose(*tests)


@pytest.mark.parametrize("by_frequency", [False, True])
def test_repeating_the_rows_of_each_psu_adds_no_information(by_frequency):
    once = DESIGNS["unweighted"]
    data = pd.concat([DATA] * 3, ignore_index=True)
    options = once
    if by_frequency:
        data = DATA.assign(count=3)
        options = {**once, "weights": "count", "weight_type": "frequency"}

    def figures(data, options):
        res = mca(data, **options)
        table = cm.ca("a ~ b + c", data, **options).fit()
        return [
            res.test_values,
            res.describe_variables(1)["pvalue"],
            res.test_dimensions(19, rng=0),
            res.bootstrap(10, rng=0).categories.se,
            res.cluster(3).test_values,
            by_chance(res._data),
            table.test_dimensions(),
            table.row_se,
            table.bootstrap(10, rng=0).columns.se,
            table.cluster(2).test_values,
        ]

    for actual, expected in zip(figures(data, options), figures(DATA, once), strict=True):
        assert_allclose(actual, expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["unweighted", "strata"])
def test_chunks_and_dask_give_the_same_tests(name):
    dask = pytest.importorskip("dask.dataframe")
    options = DESIGNS[name]
    table = cm.ca("a ~ b", DATA, **options).fit().test_dimensions()
    res = mca(**options)
    for parts in ([DATA[:100], DATA[100:]], dask.from_pandas(DATA, 3)):
        assert_allclose(cm.ca("a ~ b", parts, **options).fit().test_dimensions(), table)
        of_parts = mca(parts, **options)
        assert_allclose(of_parts.test_values, res.test_values)
        assert_allclose(of_parts.describe_variables()["pvalue"], res.describe_variables()["pvalue"])
        assert "follow the sampling design" in flat(of_parts.summary())


def test_the_rows_of_respondents_are_summed_within_their_psus():
    ticks = pd.concat([DATA.assign(answer=DATA[name], item=name) for name in "ac"])
    ticks = ticks.rename_axis("id").reset_index()
    with_ids = cm.ca("answer ~ sex:item", ticks, groups="id", **FULL).fit()
    without = cm.ca("answer ~ sex:item", ticks, **FULL).fit()
    assert_allclose(with_ids.column_se, without.column_se)
    assert with_ids.test_dimensions().loc[2, "df_denom"] < 100


@pytest.mark.parametrize("name", ["subset", "strata"])
def test_the_bootstrap_agrees_with_the_delta_method(name):
    res = cm.ca("a ~ b", DATA, **DESIGNS[name]).fit(n_dims=1)
    boot = res.bootstrap(2000, rng=0)
    assert_allclose(boot.singular_values.se[1], res.singular_value_se[1], rtol=0.08)
    assert "Rao and Wu" in flat(boot.summary())


@pytest.mark.parametrize("options", [{"row_masses": "equal"}, {"subset_rows": ["a", "b", "c"]}])
def test_masses_and_subsets_of_the_table_follow_the_design(options):
    each = cm.ca("a ~ b", DATA, psu=np.arange(len(DATA)), **options).fit()
    simple = cm.ca("a ~ b", DATA, **options).fit()
    assert_allclose(each.column_se, simple.column_se * np.sqrt(len(DATA) / (len(DATA) - 1)))
    assert each.cross_check().ok


def test_rows_that_are_the_psus_have_no_test():
    with pytest.warns(cm.DesignWarning, match="only 4 primary sampling units"):
        res = cm.ca("a ~ psu", DATA, psu="psu").fit()
    assert np.isnan(res.pvalue)
    assert "There is no test" in flat(res.summary())


def test_a_bootstrap_that_ignores_the_design_is_refused():
    with pytest.raises(ValueError, match="would ignore the strata"):
        cm.ca("a ~ b", DATA, **FULL).fit().bootstrap(resample="cells")


def test_a_subset_of_two_psus_can_be_resampled():
    options = {**FULL, "subset": (DATA["stratum"] == 1) & (DATA["psu"] <= 2)}
    for model in (cm.ca("sex ~ a", DATA, **options), cm.mca("~ sex + a", DATA, **options)):
        boot = model.fit(n_dims=1).bootstrap(50, rng=0)
        values = boot.singular_values if isinstance(model, cm.CA) else boot.eigenvalues
        assert (values.values > 0).all()


def test_a_category_in_few_psus_is_judged_on_its_own_degrees_of_freedom():
    frame = noise(np.random.default_rng(0))
    frame["area"] = np.select([frame["psu"] == 0, frame["psu"] <= 3], ["one", "three"], "rest")
    res = mca(frame, psu="psu", supplementary="area")
    assert res.test_values.loc[("area", "one")].isna().all()
    pairs = res.subclouds("area").compare()
    assert pairs.loc[("rest", "three", 1), "df"] == 2
    assert pairs.loc["one", "pvalue"].isna().all()
    ellipses = res.subclouds("area").confidence_ellipses()
    assert ellipses["major"].isna().to_dict() == {"one": True, "rest": False, "three": False}


def test_a_category_whose_others_fill_one_psu_has_no_test_value_either():
    frame = noise(np.random.default_rng(0))
    res = mca(frame.assign(first=frame["psu"] == 0), psu="psu", supplementary="first")
    assert res.test_values.loc["first"].isna().all(axis=None)


def test_a_variable_of_the_psus_is_tested_even_if_no_stratum_has_it_twice():
    frame = noise(np.random.default_rng(0))
    frame = frame.assign(stratum=frame["psu"] // 2, urban=frame["psu"] % 2 == 0)
    res = mca(frame, psu="psu", strata="stratum", supplementary="urban")
    assert res.test_values.loc["urban"].notna().all(axis=None)
    assert res.describe_variables(1).loc["urban", "df_denom"] == 14


def test_summaries_give_the_threshold_of_test_values():
    res = mca(**FULL)
    threshold = f"beyond {scipy.stats.t.ppf(0.975, 17):.2f}"
    assert threshold in flat(res.summary())
    assert threshold in flat(res.cluster(3).summary())


def test_noise_that_is_clustered_is_seldom_significant():
    rng = np.random.default_rng(0)
    pvalues = []
    for _ in range(30):
        frame = noise(rng)
        for options in ({"psu": "psu"}, {}):
            res = mca(frame, **options)
            pvalues.append(cm.ca("a ~ b", frame, **options).fit().pvalue)
            pvalues.append(res.test_dimensions(19, rng=0).loc[1, "pvalue"])
            pvalues.extend(res.describe_variables(1).loc[["group", "age"], "pvalue"])
    by_design, ignoring = (np.reshape(pvalues, (-1, 2, 4)) <= 0.05).mean(axis=0)
    most_by_chance = scipy.stats.binom.ppf(0.99, 30, 0.05) / 30
    assert by_design.max() <= most_by_chance < ignoring.min()


def test_groups_are_not_tested_with_few_psus():
    clusters = mca(**FULL).cluster(3)
    assert np.isnan(clusters.pvalue)
    assert "not tested" in flat(clusters.summary())


@pytest.mark.parametrize("has_groups", [False, True])
def test_groups_are_tested_on_one_member_of_each_of_many_psus(has_groups):
    rng = np.random.default_rng(0)
    centres = 4 * rng.normal(size=(3, 4))[rng.integers(3, size=150)] * has_groups
    psu = np.arange(150).repeat(4)
    values = (centres + rng.normal(size=(150, 4)))[psu] + rng.normal(0, 0.1, (600, 4))
    frame = pd.DataFrame(values).add_prefix("x")
    clusters = cm.mca("~ linear(.)", frame, psu=psu).fit().cluster(3)
    assert (clusters.pvalue <= 0.05) == has_groups


def test_a_row_that_one_psu_makes_odd_is_not_called_far_out():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"psu": np.arange(20).repeat(100), "row": rng.integers(15, size=2000)})
    frame["column"] = rng.integers(4, size=2000)
    frame.loc[frame["psu"] == 0, ["row", "column"]] = 0
    assert "Far-out" in flat(cm.ca("column ~ row", frame).fit().summary())
    assert "Far-out" not in flat(cm.ca("column ~ row", frame, psu="psu").fit().summary())
    shuffled = rng.permutation(frame["psu"])
    assert "Far-out" in flat(cm.ca("column ~ row", frame, psu=shuffled).fit().summary())


@pytest.mark.parametrize("missing", ["single", "passive"])
def test_numbers_ordinals_and_gaps_follow_the_design(missing):
    formula = "~ a + ordinal(b, levels=['a', 'b', 'c', 'd']) + gappy + linear(age)"
    options = {"supplementary": "sex", "missing": missing, "weights": "w"}
    res = cm.mca(formula, DATA, psu=np.arange(len(DATA)), **options).fit()
    alone = cm.mca(formula, DATA, **options).fit()
    assert res.test_values.index.equals(alone.test_values.index)
    assert_allclose(res.test_values.loc["sex"], alone.test_values.loc["sex"])
    assert_allclose(np.sign(res.test_values.loc["age"]), np.sign(alone.test_values.loc["age"]))
    # The design takes the scores' spread about their mean, and the weights alone about zero.
    z = alone.cluster(3).test_values
    assert_allclose(res.cluster(3).test_values, z * np.sqrt((len(DATA) - 1) / (len(DATA) - z**2)))
