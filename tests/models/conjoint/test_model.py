"""Direction, awkward designs, and inference for one respondent."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import AIRLINE, close, factorial, flat, told
from scipy import stats

import cormodels as cm

HOUSING = "response ~ price + condition"


def test_best_sets_the_direction(housing):
    up, down = (cm.conjoint(HOUSING, housing, best=best).fit() for best in "AD")
    assert up.response_scores.loc["A", 1] > 0
    close(up.params, -down.params)
    assert "assumed" not in str(up.summary())


def test_text_without_best_assumes_the_first_and_says_so(housing):
    with pytest.warns(cm.DataWarning, match="assumed that 'A' is the best"):
        res = cm.conjoint(HOUSING, housing).fit()
    assert res.response_scores.loc["A", 1] > 0
    assert "assumed that 'A' is the best" in flat(res.summary())


@pytest.mark.parametrize(
    "recode",
    [
        lambda y: y.map({"A": 4, "B": 3, "C": 2, "D": 1}),
        lambda y: pd.Categorical(y, list("DCBA"), ordered=True),
    ],
)
def test_the_last_of_an_ordered_response_is_best(housing, recode):
    expected = cm.conjoint(HOUSING, housing, best="A").fit().params
    close(
        cm.conjoint(HOUSING, housing.assign(response=recode(housing["response"]))).fit().params,
        expected,
    )


def test_an_unknown_best_is_refused(housing):
    with pytest.raises(ValueError, match="best='a' is not one of the answers.*Did you mean 'A'"):
        cm.conjoint(HOUSING, housing, best="a")


def test_an_unused_end_of_the_scale_can_be_best(housing):
    data = housing.assign(response=housing["response"].map({"A": 2, "B": 3, "C": 4, "D": 5}))
    assert cm.conjoint(HOUSING, data, best=1).fit().response_scores.loc[2, 1] > 0


def test_a_perfect_fit_is_reported(housing):
    res = cm.conjoint(
        "response ~ price + condition", housing.assign(response=housing["price"] < 33)
    ).fit()
    close([res.rsquared, res.bse.max()], [1, 0])
    assert "The fit is perfect" in flat(res.summary())
    assert "nan" not in str(res.summary()).replace("nominal", "")


def test_no_residual_degrees_of_freedom_is_reported():
    data = factorial(a="xy", b="uv").assign(y=[0, 1, 1, 1])
    res = cm.conjoint("y ~ a*b", data).fit()
    assert res.df_resid == 0
    assert res.bse.isna().all()
    assert "no residual degrees of freedom" in flat(res.summary())


def test_too_many_free_scores_are_reported():
    data = factorial(a="xyz", b="uvw").assign(y=[1, 5, 2, 6, 3, 4, 7, 7, 1])
    with pytest.warns(cm.DesignWarning):
        assert "perfect by construction" in flat(cm.conjoint("y ~ a + b", data).fit().summary())


@pytest.mark.filterwarnings("ignore:It was assumed|Dimension 1 is no utility")
def test_with_one_attribute_the_test_is_pearsons(housing):
    expected = stats.chi2_contingency(pd.crosstab(housing["price"], housing["response"])).pvalue
    close(cm.conjoint("response ~ price", housing).fit().pvalue, expected)


@pytest.mark.filterwarnings("ignore:Dimension 1 is no utility|The ordinal scores collapse")
@pytest.mark.parametrize("scale", ["nominal", "ordinal", "metric"])
def test_the_test_of_association_keeps_its_level(scale):
    rng = np.random.default_rng(1)
    data = pd.concat([factorial(a=range(4), b=range(3), c=range(3))] * 4).iloc[10:]
    pvalues = [
        cm.conjoint(
            "y ~ a + b + c", data.assign(y=rng.choice(4, len(data), p=[0.2, 0.3, 0.3, 0.2]))
        )
        .fit(scale=scale)
        .pvalue
        for _ in range(400)
    ]
    assert 0.02 < np.mean(np.array(pvalues) < 0.05) < 0.08


def test_bootstrap_intervals_cover_the_population_part_worths():
    rng = np.random.default_rng(2)
    population = factorial(a=range(3), b=range(2), y=range(3))
    population["p"] = np.exp(
        (population["a"] - 1 + 0.8 * (population["b"] - 0.5)) * (population["y"] - 1)
    )
    truth = cm.conjoint("y ~ a + b", population, weights="p", weight_type="sampling").fit().params
    covered = []
    for _ in range(100):
        sample = population.assign(n=rng.multinomial(400, population["p"] / population["p"].sum()))
        limits = (
            cm.conjoint("y ~ a + b", sample, weights="n")
            .fit()
            .bootstrap(200, rng=rng)
            .params.conf_int()
        )
        covered.append(truth.between(limits["lower"], limits["upper"]))
    assert 0.91 < np.mean(covered) < 0.98


def test_the_bootstrap_scores_the_response_afresh(airline):
    res = cm.conjoint(AIRLINE, airline, best="A").fit()
    boot = res.bootstrap(100, rng=0)
    assert (boot.response_scores.se[1] > 0.02).all()
    assert (boot.response_scores.values[:, 0, 0] > 0).all()
    close(boot.params.values, res.bootstrap(100, rng=0).params.values, 0)


def test_missing_rows_are_dropped_counted_or_refused(housing):
    gaps = housing.assign(price=housing["price"].mask(housing.index < 2))
    with pytest.warns(cm.DataWarning, match="Dropped 2 rows"):
        res = cm.conjoint(HOUSING, gaps, best="A").fit()
    close(res.params, cm.conjoint(HOUSING, housing[2:], best="A").fit().params)
    assert list(res.fittedvalues.index) == list(range(2, 36))
    assert "Dropped 2 rows" in str(res.summary())
    with pytest.warns(cm.DataWarning, match="No prediction can be made for 2 rows"):
        assert res.predict(gaps).isna().sum() == 2
    with pytest.raises(ValueError, match="'price' is missing in 2 rows"):
        cm.conjoint(HOUSING, gaps, missing="raise")


@pytest.mark.filterwarnings("ignore:It was assumed|Dimension 1 is no utility")
def test_sampling_weights_have_no_scale(housing):
    weights = np.random.default_rng(0).uniform(0.5, 2, 36)
    small, large = (cm.conjoint(HOUSING, housing, weights=weights * k).fit() for k in (1, 1000))
    close(small.bse, large.bse)
    assert small.nobs == 36
    assert "each of the n = 36 rows as a unit" in flat(small.summary())


@pytest.mark.filterwarnings("ignore:It was assumed")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: cm.conjoint("~ price", d), "needs a left side"),
        (lambda d: cm.conjoint("response + size ~ price", d), "one response"),
        (lambda d: cm.conjoint("response ~ response + price", d), "both sides"),
        (lambda d: cm.conjoint(HOUSING, d).fit(method="ols"), "method must be one of"),
        (
            lambda d: cm.conjoint(HOUSING, d).fit(method="ca", scale="metric"),
            "scores answers freely",
        ),
        (lambda d: cm.conjoint(HOUSING, d, best="B").fit(scale="ordinal"), "ordered Categorical"),
        (lambda d: cm.conjoint(HOUSING, d).fit().individual(), "groups="),
        (lambda d: cm.conjoint(HOUSING, d).fit().plot_interaction(), "no crossed term"),
        (lambda d: cm.conjoint(HOUSING, d, weights=-d["size"]), "row 0 has -2"),
        (lambda d: cm.conjoint(HOUSING, d, weights=[1, 2]), "one value for each"),
        (lambda d: cm.conjoint(HOUSING, d.iloc[:0]), "No rows"),
    ],
)
def test_mistakes_get_clear_errors(housing, call, message):
    with pytest.raises(ValueError, match=message):
        call(housing)


@pytest.mark.parametrize("scale", ["nominal", "ordinal", "metric"])
def test_numbers_keep_their_own_order_however_they_are_stored(housing, scale):
    data = housing.assign(response=housing["response"].map({"A": 9, "B": 5, "C": 2, "D": 1}))
    stored = data.assign(response=pd.Categorical(data["response"], [5, 9, 1, 2]))
    res, expected = (cm.conjoint(HOUSING, d).fit(scale=scale) for d in (stored, data))
    close(res.params, expected.params)
    assert res.pvalue == pytest.approx(expected.pvalue, abs=0, rel=1e-6)
    with pytest.raises(ValueError, match="best=nan is not one of the answers"):
        cm.conjoint(HOUSING, data, best=np.nan)


@pytest.mark.filterwarnings("ignore:The ordinal scores collapse")
def test_ordinal_scores_do_not_stop_at_the_first_optimum():
    data = pd.DataFrame({"a": list("ppppqqqq"), "y": [1, 1, 3, 3, 2, 2, 2, 2]})
    close(cm.conjoint("y ~ a", data).fit(scale="ordinal").rsquared, 1 / 3)


def test_no_prediction_rests_on_the_split_of_confounded_terms(housing):
    data = housing.assign(cheap=housing["price"] < 33)
    with pytest.warns(cm.DesignWarning):
        res = cm.conjoint(HOUSING + " + cheap", data, best="A").fit()
    close(res.predict(data), res.fittedvalues)
    with pytest.warns(cm.DataWarning, match="No prediction for 1 row: their utility depends"):
        assert res.predict({"price": 40, "condition": "E", "cheap": True}).isna().all()


@pytest.mark.parametrize("formula", ["y ~ (a0 + a1 + a2 + a3 + a4 + a5)**2", "y ~ (.)**2"])
def test_a_large_design_is_least_squares_whether_or_not_it_is_confounded(formula):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.integers(3, size=(900, 6))).add_prefix("a")
    data = data.assign(twin=data.a0, y=data.a0 * data.a1 + rng.normal(size=900))
    res, said = told(lambda: cm.conjoint(formula, data).fit(scale="metric"))
    right = smf.ols("y ~ (" + " + ".join(f"C(a{j})" for j in range(6)) + ")**2", data).fit()
    close([res.rsquared, res.df_model], [right.rsquared, right.df_model])
    assert ("confounded" in said) == ("." in formula)
