"""What people type from statsmodels gives its numbers, or says why it cannot."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import studies
from helpers import close, flat, told
from statsmodels.iolib.summary2 import summary_col

import cormodels as cm

OURS = "y ~ brand + price + size"
THEIRS = "y ~ C(brand) + C(price) + C(size)"
MEASURES = ["llf", "aic", "bic", "rsquared_adj", "fvalue", "f_pvalue"]
CHOICE = "chosen ~ brand + size + linear(price)"


def ratings(n=240, seed=0):
    """An unbalanced study with unequal variances, whose labels are not the rows' positions."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(
        {
            "brand": rng.choice(list("ABCD"), n, p=[0.4, 0.3, 0.2, 0.1]),
            "price": rng.choice([10, 15, 30], n),
            "size": rng.choice(["L", "S"], n),
            "id": rng.integers(40, size=n),
            "times": rng.integers(1, 4, n),
            "w": rng.uniform(50, 300, n),
        },
        index=rng.permutation(n) + 100,
    )
    noise = rng.normal(size=n) * np.where(data["brand"] == "A", 2, 1)
    data["y"] = (6 + (data["brand"] == "B") - data["price"] / 15 + noise).round().clip(1, 9) * 2.5
    return data


DATA = ratings()
CLUSTER = {"cov_type": "cluster", "cov_kwds": {"groups": DATA["id"]}}


def metric(formula=OURS, data=DATA, fit=None, **options):
    return cm.conjoint(formula, data, **options).fit(scale="metric", **(fit or {}))


def same_measures(res, ols, names=MEASURES):
    for name in names:
        assert getattr(res, name) == pytest.approx(getattr(ols, name), rel=1e-8, abs=0), name


def same_pairs(res, ols, **options):
    found = res.t_test_pairwise("brand", **options)
    expected = ols.t_test_pairwise("C(brand)", **options)
    assert type(found) is type(expected)
    pd.testing.assert_frame_equal(found.result_frame, expected.result_frame, rtol=1e-7)


# Ratings


@pytest.mark.parametrize("best", [None, 2.5])
def test_a_metric_fit_is_least_squares_whichever_end_is_best(best):
    res, ols = metric(best=best), smf.ols(THEIRS, DATA).fit()
    same_measures(res, ols)
    same_pairs(res, ols, method=["hs", "bonferroni", "fdr_bh"], alpha=0.2)
    close(
        res.t_test_pairwise("C(price)").result_frame, ols.t_test_pairwise("C(price)").result_frame
    )


def test_two_answers_are_least_squares_on_any_scale():
    data = DATA.assign(y=(DATA["y"] > 12).astype(int))
    same_measures(cm.conjoint(OURS, data).fit(), smf.ols(THEIRS, data).fit())


@pytest.mark.parametrize(
    ("larger", "smaller"),
    [
        ("C(brand) + C(price) + C(size)", "C(price)"),
        ("C(brand) + C(price)", "C(brand) + linear(price)"),
        ("C(brand) + C(price)", "I(brand == 'B') + linear(np.log(price))"),
        ("C(brand):C(size)", "C(brand) + C(size)"),
        ("C(brand) * linear(price)", "C(brand) + linear(price)"),
    ],
)
def test_nested_models_however_they_are_written(larger, smaller):
    ours = [metric("y ~ " + terms) for terms in (larger, smaller)]
    theirs = [smf.ols("y ~ " + t.replace("linear", "I"), DATA).fit() for t in (larger, smaller)]
    close(ours[0].compare_f_test(ours[1]), theirs[0].compare_f_test(theirs[1]), 1e-8)
    close(ours[0].compare_lr_test(ours[1]), theirs[0].compare_lr_test(theirs[1]), 1e-8)
    same_measures(ours[0], theirs[0])


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
def test_frequencies_are_repeated_rows(cov_type):
    copies = DATA.loc[DATA.index.repeat(DATA["times"])]
    options = {"weights": "times", "weight_type": "frequency"}
    res = metric(fit={"cov_type": cov_type}, **options)
    ols = smf.ols(THEIRS, copies).fit(cov_type=cov_type, use_t=True)
    same_measures(res, ols)
    same_pairs(res, ols)
    copied = metric(data=copies, fit={"cov_type": cov_type})
    assert res.pvalue == pytest.approx(copied.pvalue, rel=1e-6, abs=0)
    small = metric("y ~ price + size", **options)
    close(res.compare_f_test(small)[0], ols.f_test(np.eye(7)[1:4]).fvalue, 1e-8)


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("errors", [{"cov_type": "HC1"}, CLUSTER], ids=["HC1", "cluster"])
def test_robust_errors(errors, weights):
    res = metric(fit=errors, weights=weights)
    wls = smf.wls(THEIRS, DATA, weights=DATA[weights] if weights else 1).fit(**errors, use_t=True)
    same_measures(res, wls, ["llf", "rsquared_adj", "fvalue", "f_pvalue"])
    same_pairs(res, wls)
    close(res.utilities("reference").loc["Intercept", "std err"], [wls.bse["Intercept"]])
    assert f"Covariance Type: {errors['cov_type']}" in flat(res.summary())

    small = metric("y ~ price + size", weights=weights)
    wald = wls.f_test(np.eye(7)[1:4])
    close(res.compare_f_test(small), [wald.fvalue, wald.pvalue, 3], 1e-8)
    with pytest.raises(ValueError, match="Use compare_f_test"):
        res.compare_lr_test(small)
    aic, said = told(lambda: res.aic)
    close(aic, wls.aic, 1e-8)
    assert ("simple random sample" in said) == (weights is not None or errors is CLUSTER)


def test_a_complex_sample_compares_as_it_tests_terms():
    design = {"psu": "id", "weights": "w"}
    res, small = metric(**design), metric("y ~ price + size", **design)
    close(res.compare_f_test(small), res.wald_test_terms().table.loc["brand"][:3], 1e-8)
    with pytest.raises(ValueError, match="primary sampling units"):
        res.compare_lr_test(small)


def test_clusters_are_matched_with_the_rows_that_were_used():
    data = DATA.assign(brand=DATA["brand"].mask(DATA.index % 9 == 0))
    model, _ = told(lambda: cm.conjoint(OURS, data, subset="times > 1"))
    named, _ = told(lambda: cm.conjoint(OURS, data, subset="times > 1", groups="id").fit())
    close(model.fit(**CLUSTER).bse, named.bse)
    close(named.model.fit(**CLUSTER).bse, named.bse)
    assert "cluster" not in flat(model.fit().summary())  # the model is as it was
    with pytest.raises(ValueError, match="240 values, but"):
        model.fit(cov_type="cluster", cov_kwds={"groups": data["id"].to_numpy()})


@pytest.mark.parametrize(
    ("options", "fit", "words"),
    [
        ({}, {"cov_type": "cluster"}, "needs the clusters"),
        ({}, {"cov_kwds": CLUSTER["cov_kwds"]}, 'needs cov_type="cluster"'),
        ({}, CLUSTER | {"cov_kwds": {"groups": DATA["id"], "df_correction": False}}, "takes only"),
        ({}, CLUSTER | {"cov_kwds": {"groups": "id"}}, "groups="),
        ({}, CLUSTER | {"cov_kwds": {"groups": DATA[["id", "times"]]}}, "one column"),
        ({}, CLUSTER | {"cov_kwds": {"groups": DATA["id"].sort_index()}}, "another order"),
        ({}, CLUSTER | {"cov_kwds": {"groups": DATA["id"].replace(3, np.nan)}}, "is missing"),
        ({}, CLUSTER | {"cov_kwds": {"groups": np.ones(240)}}, "single cluster"),
        ({"psu": DATA["id"] // 2}, CLUSTER, "differs from the units"),
        ({"groups": "id"}, {"cov_type": "HC1"}, "would ignore groups="),
        ({"psu": "id"}, {"cov_type": "nonrobust"}, "would ignore psu="),
        ({"weights": "w"}, {"cov_type": "nonrobust"}, "would be wrong"),
        ({"data": [DATA]}, CLUSTER, "chunks"),
        ({"data": [DATA]}, {"cov_type": "HC1"}, "chunks"),
    ],
)
def test_errors_that_would_mislead_are_refused(options, fit, words):
    with pytest.raises(ValueError, match=words):
        metric(fit=fit, **options)


@pytest.mark.parametrize("method", ["compare_f_test", "compare_lr_test"])
@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda: metric("y ~ brand", DATA[1:]), "different rows, 240 and 239"),
        (lambda: metric("y ~ brand", DATA[::-1]), "not the same ones"),
        (lambda: metric("y ~ brand", ratings(seed=1).set_axis(DATA.index)), "different answers"),
        (lambda: metric("I(y * 2) ~ brand"), "different answers"),
        (lambda: metric("y ~ brand", weights="w"), "different weights"),
        (lambda: metric("y ~ brand", groups="id"), "different sampling designs"),
        (lambda: metric("y ~ brand", [DATA[:100], DATA[100:]]), "chunks"),
        (lambda: cm.conjoint("y ~ brand", DATA).fit(scale="ordinal"), "same scale="),
        (lambda: metric("y ~ times"), "not nested"),
        (lambda: metric("y ~ brand", DATA.assign(brand=np.roll(DATA["brand"], 1))), "not nested"),
        (lambda: metric(OURS + " + times"), "wrong order"),
        (lambda: metric("y ~ size + price + brand"), "nothing to test"),
    ],
)
def test_fits_that_cannot_be_compared(method, other, words):
    smaller, _ = told(other)
    with pytest.raises(ValueError, match=words):
        getattr(metric(), method)(smaller)


def test_a_model_is_no_fit():
    with pytest.raises(TypeError, match="from its fit"):
        metric().compare_f_test(cm.conjoint("y ~ brand", DATA))


def test_chunks_have_the_same_measures():
    same_measures(metric(data=[DATA[:100], DATA[100:]]), smf.ols(THEIRS, DATA).fit())


@pytest.mark.parametrize("scale", ["nominal", "ordinal"])
def test_free_scores_have_no_likelihood_but_can_be_compared(scale):
    houses = cm.datasets.load("housing")
    res = cm.conjoint("response ~ price + condition", houses, best="A").fit(scale=scale)
    small = cm.conjoint("response ~ condition", houses, best="A").fit(scale=scale)
    for name in MEASURES:
        assert not hasattr(res, name)
        assert name in told(lambda name=name: getattr(res, name))[1]  # it is a ValueError too
        with pytest.raises(AttributeError, match=f'no {name} on the {scale}.*scale="metric"'):
            getattr(res, name)
    with pytest.raises(ValueError, match="compare_f_test"):
        res.compare_lr_test(small)
    close(res.compare_f_test(small), res.wald_test_terms().table.loc["price"][:3], 1e-8)
    assert "t_test_pairwise" in dict(inspect.getmembers(res))
    assert "price[25]" in str(summary_col([res, small], info_dict={"AIC": lambda fit: fit.aic}))


def test_a_perfect_fit_and_too_few_clusters_have_no_f():
    with pytest.raises(AttributeError, match="perfect"):
        metric(data=DATA.assign(y=DATA["price"] + 3 * (DATA["size"] == "L"))).fvalue  # noqa: B018
    few, _ = told(lambda: metric(groups="times"))
    with pytest.raises(AttributeError, match="respondents are too few"):
        few.fvalue  # noqa: B018
    with pytest.raises(ValueError, match="too few"):
        few.compare_f_test(metric("y ~ size"))


def test_pairs_of_a_margin_of_crossed_slopes_and_of_what_has_no_levels():
    crossed = cm.conjoint("y ~ brand:size + linear(price)", DATA).fit(scale="metric")
    pair = crossed.t_test_pairwise("size").result_frame.loc["S-L"]
    close(pair["t"], crossed.t_test("size[S] = size[L]").tvalue.item())
    for name, words in [("price", "is linear"), ("brand:size", "crossed"), ("brnd", "not a term")]:
        with pytest.raises(ValueError, match=words):
            crossed.t_test_pairwise(name)
    with pytest.warns(cm.DesignWarning, match="'price' is 0"):
        same_pairs(metric("y ~ brand * linear(price)"), smf.ols("y ~ C(brand) * price", DATA).fit())
    with pytest.raises(ValueError, match="no method 'tukey'"):
        crossed.t_test_pairwise("size", method="tukey")
    confounded, _ = told(lambda: metric("y ~ brand + twin", DATA.assign(twin=DATA["brand"] == "A")))
    with pytest.raises(ValueError, match="cannot estimate"):
        confounded.t_test_pairwise("brand")


# Choices


@pytest.fixture(scope="module")
def offers():
    data, _ = studies.choices(40, 8, np.random.default_rng(0))
    return data.assign(set=data.index // 3).sample(frac=1, random_state=0)


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
def test_choices_between_two_are_a_logit(cov_type):
    pairs = DATA.assign(task=np.arange(240) // 2)
    first_wins = np.random.default_rng(0).random(120) < 0.5
    pairs["chosen"] = np.column_stack([first_wins, ~first_wins]).ravel()
    x = pd.get_dummies(pairs[["price", "brand"]], drop_first=True).to_numpy(float)
    x = x[::2] - x[1::2]
    logit = sm.Logit(first_wins, x).fit(disp=0, cov_type=cov_type)
    res = cm.choice("chosen ~ brand + linear(price)", pairs, task="task").fit(cov_type=cov_type)
    small = cm.choice("chosen ~ linear(price)", pairs, task="task").fit()
    same_measures(res, logit, ["llf", "aic", "bic"])
    against_a = res.t_test_pairwise("brand").result_frame[:3]
    close(against_a[["coef", "std err"]].T, [logit.params[1:], logit.bse[1:]], 1e-7)
    close(res.compare_f_test(small)[0], logit.f_test(np.eye(4)[1:]).fvalue, 1e-7)
    if cov_type == "nonrobust":
        gain = logit.llf - sm.Logit(first_wins, x[:, :1]).fit(disp=0).llf
        close(res.compare_lr_test(small)[::2], [2 * gain, 3], 1e-7)


def test_clustered_choices(offers):
    res = cm.choice(CHOICE, offers, task="set", groups="respondent").fit()
    plain = cm.choice(CHOICE, offers, task="set")
    close(plain.fit(cov_type="cluster", cov_kwds={"groups": offers["respondent"]}).bse, res.bse)
    with pytest.raises(ValueError, match="varies within a task"):
        plain.fit(cov_type="cluster", cov_kwds={"groups": offers["brand"]})
    with pytest.raises(ValueError, match="would ignore groups="):
        res.model.fit(cov_type="HC1")

    small = cm.choice(
        "chosen ~ size + linear(price)", offers, task="set", groups="respondent"
    ).fit()
    close(res.compare_f_test(small), res.wald_test_terms().table.loc["brand"][:3], 1e-8)
    with pytest.raises(ValueError, match="40 respondents. Use compare_f_test"):
        res.compare_lr_test(small)
    with pytest.warns(cm.DesignWarning, match="40 respondents"):
        close(res.aic, -2 * res.llf + 8)
    with pytest.raises(ValueError, match="wrong order"):
        small.compare_f_test(res)
    table = summary_col([res, small], model_names=["all", "some"]).tables[0]
    assert table.loc["brand[Bolt]"].tolist() == [f"{res.params['brand', 'Bolt']:.4f}", ""]


def test_choices_that_cannot_be_compared(offers):
    res = cm.choice(CHOICE, offers, task="set").fit()
    others = offers.assign(chosen=(offers.index % 3 == 0).astype(int))
    for formula, data, options, words in [
        ("chosen ~ brand", others, {}, "different choices"),
        ("chosen ~ brand", offers, {"subset": "set > 0"}, "different rows"),
        ("chosen ~ brand", offers, {"weights": "w"}, "different weights"),
        ("chosen ~ price", offers, {}, "not nested"),
    ]:
        with pytest.raises(ValueError, match=words):
            res.compare_lr_test(cm.choice(formula, data, task="set", **options).fit())
    with pytest.raises(AttributeError, match="sampling weights"):
        cm.choice(CHOICE, offers, task="set", weights="w").fit().bic  # noqa: B018


@pytest.mark.parametrize("kind", ["ranked", "remaining", "all"])
def test_rankings_and_maxdiff(kind):
    data, _ = studies.orders(30, 4, np.random.default_rng(0))
    data["place"] += 1

    def model(terms, **options):
        if kind == "ranked":
            return cm.choice("rank ~ " + terms, data, task="set", ranked=True, **options)
        return cm.maxdiff("best + worst ~ " + terms, data, task="set", worst_from=kind, **options)

    res, small = model("item + place").fit(), model("item").fit()
    close(res.compare_f_test(small), res.wald_test_terms().table.loc["place"][:3], 1e-8)
    clustered = model("item").fit(cov_type="cluster", cov_kwds={"groups": data["id"].to_numpy()})
    close(clustered.bse, model("item", groups="id").fit().bse)
    assert "item[a]" in str(summary_col([res, small]))
    test, said = told(lambda: res.compare_lr_test(small))
    if kind == "all":
        assert "must differ" in said
    else:
        close(test[::2], [2 * (res.llf - small.llf), 3])


def test_one_latent_class_has_the_pairs_of_the_pooled_fit(offers):
    res = cm.choice(CHOICE, offers, task="set", groups="respondent").fit(cov_type="nonrobust")
    classes = res.latent_classes(1)
    pooled = res.t_test_pairwise("brand").result_frame
    close(classes.t_test_pairwise("brand").result_frame.loc[1], pooled, 1e-6)
    with pytest.raises(AttributeError, match="not chi-square"):
        classes.compare_lr_test(classes)


# The other models


@pytest.mark.parametrize("weights", [None, "w"])
def test_robust_errors_of_a_canonical_correlation(weights):
    formula = "y + times ~ price + brand"
    model = cm.cancorr(formula, DATA, weights=weights)
    close(model.fit(cov_type="HC1").x_bse, model.fit(cov_type="delta").x_bse)
    expected = cm.cancorr(formula, DATA, weights=weights, psu="id").fit(cov_type="delta")
    close(model.fit(**CLUSTER).coefficients(), expected.coefficients())
    close(expected.model.fit(cov_type="cluster").y_bse, expected.y_bse)
    with pytest.raises(ValueError, match="psu="):
        model.fit(cov_type="cluster")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cm.ca("brand ~ price", DATA), "plot_scree"),
        (lambda: cm.mca("~ brand + price + size", DATA), "plot_scree"),
        (lambda: cm.cancorr("y + w ~ brand", DATA), "corr_test"),
    ],
)
def test_what_a_model_lacks_is_explained_and_not_offered(make, words):
    res = pickle.loads(pickle.dumps(make().fit()))
    for name in [*MEASURES, "compare_f_test", "compare_lr_test", "t_test_pairwise"]:
        assert name not in dir(res)
        with pytest.raises(AttributeError, match=rf"has no {name}\. \w+"):
            getattr(res, name)
    with pytest.raises(AttributeError, match=words):
        res.aic  # noqa: B018
    with pytest.raises(AttributeError, match="has no attribute 'nonsense'"):
        res.nonsense  # noqa: B018


@pytest.mark.parametrize(
    "subset", [DATA["times"] > 1, (DATA["times"] > 1).to_numpy(), DATA.index[:150]]
)
def test_a_subset_is_that_of_statsmodels(subset):
    same_measures(metric(subset=subset), smf.ols(THEIRS, DATA, subset=subset).fit())
