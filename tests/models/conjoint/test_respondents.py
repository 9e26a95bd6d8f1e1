"""Pooled and individual fits of many respondents, on simulated studies."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import STUDY, TASTES, close, factorial, flat, study
from scipy import optimize, stats

import cormodels as cm

SCALES = ["nominal", "ordinal", "metric"]
CONTRASTS = np.delete(np.eye(10) - np.eye(10)[[0, 0, 0, 3, 3, 3, 6, 6, 6, 6]], [0, 3, 6], axis=0)


def pooled(data, scale="metric", formula=STUDY, **options):
    return cm.conjoint(formula, data, groups="respondent", **options).fit(scale=scale)


@pytest.mark.parametrize("response", ["rating", "value"])
@pytest.mark.parametrize("clustered", [False, True])
def test_metric_fits_are_ols(response, clustered):
    data = study(40, np.random.default_rng(0), shown=20)[0]
    formula = f"{response} ~ brand + C(price) + size"
    res = cm.conjoint(formula, data, groups="respondent" if clustered else None).fit(scale="metric")
    errors = (
        {"cov_type": "cluster", "cov_kwds": {"groups": data["respondent"]}} if clustered else {}
    )
    ols = smf.ols(formula, data).fit(**errors)
    order, unit = [1, 2, 3, 4, 5, 6, 7], data[response].std(ddof=0)
    close(unit * CONTRASTS @ res.params, ols.params.iloc[order])
    close(
        unit**2 * CONTRASTS @ res.cov_params().to_numpy() @ CONTRASTS.T,
        ols.cov_params().iloc[order, order],
    )
    close(res.rsquared, ols.rsquared)
    assert f"Multiply part-worths by {unit:.6g}" in flat(res.summary())
    if not clustered:
        assert res.pvalue == pytest.approx(ols.f_pvalue, rel=1e-6, abs=0)


def test_weighted_cluster_errors_are_those_of_wls():
    rng = np.random.default_rng(1)
    data = study(30, rng, shown=20)[0]
    data["w"] = rng.uniform(0.5, 2, 30)[data["respondent"]]
    res = pooled(data, weights="w")
    data["scored"] = res.response_scores[1][data["rating"]].to_numpy()
    wls = smf.wls("scored ~ brand + C(price) + size", data, weights=data["w"])
    expected = wls.fit(cov_type="cluster", cov_kwds={"groups": data["respondent"]}).cov_params()
    close(CONTRASTS @ res.cov_params().to_numpy() @ CONTRASTS.T, expected.iloc[1:, 1:])


def test_clustered_intervals_cover_where_plain_ones_do_not():
    rng = np.random.default_rng(2)
    truth, covered = np.array([0.5, 0.3, 0.2]) @ TASTES, {"respondent": [], None: []}
    for _ in range(150):
        data = study(60, rng)[0]
        for groups, found in covered.items():
            res = cm.conjoint("value ~ brand + price + size", data, groups=groups).fit(
                scale="metric"
            )
            limits = res.conf_int() * data["value"].std(ddof=0)
            found.append((limits["lower"] <= truth) & (truth <= limits["upper"]))
    assert 0.925 < np.mean(covered["respondent"]) < 0.975
    assert np.mean(covered[None]) < 0.85


@pytest.mark.filterwarnings("ignore:Dimension 1 is no utility")
@pytest.mark.parametrize("scale", ["nominal", "metric"])
def test_the_clustered_test_keeps_its_level_when_tastes_cancel(scale):
    rng = np.random.default_rng(3)
    profiles = factorial(a=range(3), b=range(3), c=range(2))
    data = pd.concat([profiles] * 60, ignore_index=True).assign(respondent=np.repeat(range(60), 18))
    rejected = {"respondent": [], None: []}
    for _ in range(250):
        own = sum(rng.normal(size=(60, 3))[data["respondent"], data[name]] for name in "ab")
        data["y"] = np.digitize(own + 0.5 * rng.normal(size=len(data)), [-1, 0, 1])
        for groups, found in rejected.items():
            found.append(
                cm.conjoint("y ~ a + b + c", data, groups=groups).fit(scale=scale).pvalue < 0.05
            )
    assert 0.015 < np.mean(rejected["respondent"]) < 0.085
    assert np.mean(rejected[None]) > 0.25


def test_the_bootstrap_resamples_respondents():
    res = pooled(study(80, np.random.default_rng(4))[0])
    close(res.bootstrap(400, rng=0).params.se / res.bse, 1, 0.2)


@pytest.mark.filterwarnings("ignore:The weights are whole numbers")
@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    "formula", [STUDY, "rating ~ brand*price + size", "rating ~ brand:price + size"]
)
def test_each_batched_fit_is_that_respondents_own(scale, formula):
    rng = np.random.default_rng(5)
    data = study(8, rng, shown=31)[0].sample(frac=1, random_state=0)
    data["w"] = rng.integers(1, 4, len(data))
    each = pooled(data, scale, formula, weights="w").individual()
    for person, own in data.groupby("respondent"):
        alone = cm.conjoint(formula, own, weights="w").fit(scale=scale)
        tolerance = 1e-6 if scale == "ordinal" else 1e-10
        close(each.part_worths.loc[person], alone.params, tolerance)
        close(each.importance.loc[person], alone.importance, tolerance)
        close(each.response_scores.loc[person].dropna(), alone.response_scores[1], tolerance)
        close(each.rsquared[person], alone.rsquared)


def test_batches_do_not_change_the_fits(monkeypatch):
    res = pooled(study(12, np.random.default_rng(5), shown=30)[0], "nominal")
    whole = res.individual().part_worths
    monkeypatch.setattr("cormodels.models.conjoint.respondents._BATCH_CELLS", 900)
    close(res.individual().part_worths, whole)


@pytest.mark.filterwarnings("ignore:The order of the answers is fitted perfectly")
@pytest.mark.parametrize("scale", SCALES)
def test_known_part_worths_are_recovered(scale):
    data, truth, _ = study(150, np.random.default_rng(6))
    found = pooled(data, scale).individual().part_worths.to_numpy()
    correlations = [np.corrcoef(pair)[0, 1] for pair in zip(found, truth, strict=True)]
    assert np.median(correlations) > 0.95
    assert min(correlations) > 0.5


def test_ordinal_scores_are_the_best_monotone_ones():
    data = study(3, np.random.default_rng(8), noise=2.5)[0]
    fits = {scale: cm.conjoint(STUDY, data).fit(scale=scale) for scale in SCALES}
    assert (
        np.diff(fits["nominal"].response_scores[1]).min()
        < 0
        <= np.diff(fits["ordinal"].response_scores[1]).min()
    )
    assert fits["metric"].rsquared < fits["ordinal"].rsquared < fits["nominal"].rsquared
    x = pd.get_dummies(data[["brand", "price", "size"]].astype(str), dtype=float).to_numpy()
    hat = x @ np.linalg.pinv(x)

    def loss(steps):
        y = stats.zscore(np.r_[0, np.cumsum(steps)][data["rating"] - 1])
        return -np.var(hat @ y)

    best = optimize.minimize(loss, np.ones(6), bounds=[(0, None)] * 6, tol=1e-14)
    close(fits["ordinal"].rsquared, -best.fun, 1e-7)


@pytest.mark.filterwarnings("ignore:The order of the answers is fitted perfectly")
def test_ranks_work_on_the_ordinal_scale():
    data, truth, _ = study(10, np.random.default_rng(9))
    data["rank"] = data.groupby("respondent")["value"].rank(ascending=False).astype(int)
    formula = "rank ~ brand + price + size"
    each = pooled(data, "ordinal", formula, best=1).individual()
    assert (each.response_scores.diff(axis=1).iloc[:, 1:] <= 1e-12).all(axis=None)
    assert np.corrcoef(each.part_worths.to_numpy().ravel(), truth.ravel())[0, 1] > 0.9
    with pytest.raises(ValueError, match='scale="ordinal"'):
        cm.conjoint(formula, data[data["respondent"] == 0], best=1).fit()


def test_respondents_who_cannot_be_fitted_are_flagged_and_left_out():
    data = study(12, np.random.default_rng(10))[0].astype({"rating": float})
    data.loc[data["respondent"] == 0, "rating"] = 4
    data.loc[data["respondent"] == 1, "rating"] = np.nan
    data = data[(data["respondent"] != 2) | (data["brand"] != "Ajax")]
    data = data[(data["respondent"] != 3) | ((data["brand"] == "Ajax") == (data["price"] == 10))]
    with pytest.warns(cm.DataWarning, match="Dropped 36 rows"):
        res = pooled(data)
    with pytest.warns(cm.DataWarning, match="Of 12 respondents, these are left out"):
        each = res.individual()
    assert list(each.status[:5]) == [
        "constant answers",
        "no answers",
        "design too small",
        "design too small",
        "ok",
    ]
    assert each.part_worths[:4].isna().all(axis=None)
    assert each.importance[:4].isna().all(axis=None)
    products = factorial(brand=["Ajax", "Bolt"], price=[10, 20], size=["M"])
    rest = pooled(data[data["respondent"] > 3]).individual()
    close(each.simulate(products), rest.simulate(products))
    assert each.segment(2, rng=0).labels.isna().sum() == 4
    assert "constant answers" in str(each.summary())


def test_a_short_questionnaire_fits_perfectly_by_construction():
    data = study(10, np.random.default_rng(11))[0]
    data = data[np.isin(np.arange(len(data)) % 36, [0, 5, 10, 13, 19, 20, 26, 28, 35, 3])]
    with pytest.warns(cm.DesignWarning, match="perfect by construction"):
        each = pooled(data, "nominal").individual()
    flagged = each.status == "perfect by construction"
    assert flagged.sum() >= 5
    close(each.rsquared[flagged], 1)


def test_who_never_gave_the_best_text_answer_still_points_the_right_way():
    data, truth, _ = study(20, np.random.default_rng(12))
    data["rating"] = pd.cut(
        data["value"], [-9, 3, 4, 5, 19], labels=["poor", "fair", "good", "great"]
    ).astype(str)
    data.loc[(data["respondent"] < 5) & (data["rating"] == "great"), "rating"] = "good"
    found = pooled(data, "nominal", best="great").individual().part_worths.to_numpy()
    assert ((found * truth).sum(axis=1) > 0).all()


def test_wide_files_become_long():
    data = study(4, np.random.default_rng(13))[0]
    profiles = data.iloc[:36, :3].set_axis([f"card{k}" for k in range(36)])
    wide = pd.DataFrame(data["rating"].to_numpy().reshape(4, 36), columns=profiles.index)
    wide = wide.iloc[:, ::-1].assign(id=list("wxyz"), age=[30, 40, 50, 60])
    long = cm.stack_profiles(wide, profiles, respondent="id", response="rating")
    assert list(long) == ["id", "age", "profile", "brand", "price", "size", "rating"]
    pd.testing.assert_frame_equal(
        long[["brand", "price", "size", "rating"]], data[["brand", "price", "size", "rating"]]
    )
    assert long["age"].iloc[36] == 40
    assert cm.stack_profiles(wide, profiles)["respondent"].iloc[-1] == 3
    with pytest.raises(ValueError, match="no column 'card7'"):
        cm.stack_profiles(wide.drop(columns="card7"), profiles)
    with pytest.raises(ValueError, match="respondent 'w' has more than one row"):
        cm.stack_profiles(wide.assign(id="w"), profiles, respondent="id")


@pytest.mark.filterwarnings("ignore:The scores of .* respondents")
def test_one_noisy_best_answer_does_not_reverse_a_respondent():
    data = study(200, np.random.default_rng(14), noise=1.2)[0]
    letters = data.assign(rating=data["rating"].map(dict(enumerate("GFEDCBA", 1))))
    text, numbers = pooled(letters, "nominal", best="A"), pooled(data, "nominal")
    agreement = (text.individual().part_worths * numbers.individual().part_worths).sum(axis=1)
    assert (agreement > 0).mean() > 0.97


def test_a_perfect_order_is_flagged_as_not_unique():
    data = study(5, np.random.default_rng(15), noise=0)[0]
    with pytest.warns(cm.DesignWarning, match="fitted perfectly for 5 respondents"):
        each = pooled(data, "ordinal", "value ~ brand + price + size").individual()
    assert (each.status == "perfect order").all()


def test_respondents_who_do_not_differ_give_no_clustered_test():
    data = pd.DataFrame({"a": list("pqpq"), "respondent": [1, 1, 2, 2], "y": [1, 2, 1, 2]})
    res = pooled(data, "nominal", "y ~ a")
    assert np.isnan(res.pvalue)
    assert "With only 2 respondents" in flat(res.summary())
