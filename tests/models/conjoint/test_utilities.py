"""Utilities in rating points, linear terms, and their worth in money."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import studies
from helpers import close, flat, told

import cormodels as cm

FORMULA = "rating ~ brand + size + linear(price)"
NEW = pd.DataFrame({"brand": ["Bolt", "Cove"], "size": "small", "price": [12.5, 18]})


def fit(formula, data, **options):
    return cm.conjoint(formula, data, **options).fit(scale="metric")


def estimates(table):
    """The rows that R prints."""
    return table[table["std err"] > 1e-9][["coef", "std err"]]


def test_summing_to_zero_is_contr_sum(ratings, r_study):
    table = fit(FORMULA, ratings).utilities()
    close(table.iloc[[0, 1, 2, 4, 6], :2], r_study["summed"], 1e-9)
    close(table.loc["brand", "coef"].sum(), 0)
    crossed = fit("rating ~ brand * size", ratings).utilities()
    close(crossed.iloc[[0, 1, 2, 4, 6, 8], :2], r_study["summed_crossed"], 1e-9)


def test_reference_levels_are_contr_treatment(ratings, r_study):
    res = fit("rating ~ brand + size + linear(price, degree=2) + brand:size", ratings)
    close(estimates(res.utilities("reference")), r_study["reference"], 1e-8)
    slope, square = res.params["price"]
    assert f"point of 'price' is {-slope / 2 / square:.4g}" in flat(res.summary())
    other = res.utilities("reference", reference={"brand": "Cove"})["coef"]
    close([other["brand", "Cove"], other["brand", "Ajax"]], [0, -r_study["reference"][2][0]])


def test_a_slope_for_each_brand(ratings, r_study):
    res = fit("rating ~ brand + linear(price) + size + brand:price", ratings)
    close(estimates(res.utilities("reference")), r_study["slopes"], 1e-9)
    close(res.predict(NEW, units="response"), np.array(r_study["prediction"])[:, 0], 1e-9)
    errors = res.get_prediction(NEW).se_mean * ratings.rating.std(ddof=0)
    close(errors, np.array(r_study["prediction"])[:, 1], 1e-9)
    alone = fit("rating ~ brand:linear(price) + size", ratings)
    close(alone.predict(NEW), res.predict(NEW))
    close(res.predict(ratings), res.fittedvalues)


def test_ranks_keep_their_own_units_and_their_worth(ratings):
    ranks = ratings.assign(rating=20 - ratings.rating)
    res, turned = fit(FORMULA, ratings), fit(FORMULA, ranks, best=ranks.rating.min())
    close(turned.utilities()["coef"][1:], -res.utilities()["coef"][1:])
    close(turned.willingness_to_pay("price").fillna(0), res.willingness_to_pay("price").fillna(0))
    assert "lower is better" in flat(turned.summary())


def test_a_yes_no_answer_gives_amces_and_marginal_means(ratings, r_study):
    data = ratings.assign(y=np.where(ratings.rating > 5, "yes", "no"))
    res = cm.conjoint("y ~ brand + size", data, groups="respondent").fit()
    right = smf.ols("I(1 * (rating > 5)) ~ brand + size", data).fit(
        "pinv", "cluster", {"groups": data.respondent}
    )
    close(estimates(res.utilities("reference")), np.column_stack([right.params, right.bse]))
    means = fit("rating ~ brand:size", ratings, groups="respondent").marginal_means()
    close(means.loc["brand"].iloc[:, :2], r_study["means"], 1e-9)
    plain = fit(FORMULA, ratings).marginal_means().loc["size"].iloc[:, :2]
    close(plain, ratings.groupby("size").rating.agg(["mean", "sem"]))


def test_free_scores_keep_their_own_units(ratings):
    res = told(lambda: cm.conjoint(FORMULA, ratings).fit(scale="ordinal"))[0]
    close(res.utilities()["coef"]["price"], res.params["price"])
    assert 'scale="metric"' in told(lambda: res.predict(NEW, units="response"))[1]


@pytest.mark.parametrize(
    "terms",
    [
        "brand + size + linear(price)",
        "brand:size + linear(price, 2)",
        "brand * linear(price) + size",
        "brand:linear(price) + size",
    ],
)
def test_the_three_back_ends_agree_on_a_line(terms):
    data = studies.ratings(4, np.random.default_rng(0), shown=18)[0]
    model = cm.conjoint(f"rating ~ {terms}", data)
    fits = [told(lambda m=m: model.fit(method=m))[0] for m in ("cancorr", "ccm", "ca")]
    assert fits[0].cross_check().ok
    for other in fits[1:]:
        close(other.params, fits[0].params, 1e-9)
    right = cm.cancorr(
        "C(rating) ~ "
        + terms.replace("linear(price, 2)", "price + I(price**2)").replace(
            "brand:linear", "brand*linear"
        ),
        data,
    )
    close(fits[0].canonical_correlations, right.fit().canonical_correlations)


def test_a_line_from_chunks_after_pickling_and_in_the_bootstrap(ratings):
    res = fit(FORMULA, ratings)
    for data in ([ratings[:5], ratings[5:]], dd.from_pandas(ratings, 3)):
        close(pickle.loads(pickle.dumps(fit(FORMULA, data))).predict(NEW), res.predict(NEW))
    close(told(lambda: res.bootstrap(300, rng=0))[0].params.se["price"] / res.bse["price"], 1, 0.25)
    close(res.t_test("price[slope] = 0").tvalue, res.tvalues["price"])


def test_many_prices_are_no_categories(ratings):
    data = ratings.assign(price=ratings.price + np.arange(len(ratings)) / 1000)
    res = fit(FORMULA, data, groups="respondent")
    close(res.rsquared, smf.ols("rating ~ brand + size + price", data).fit().rsquared)
    assert len(res.plot_part_worths().axes[0].get_yticks()) == 3 + 2 + 12 + 3


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (
            lambda d: fit(FORMULA, d).predict(NEW.assign(price=30)),
            "outside the tested range of 10 to 20",
        ),
        (lambda d: fit("rating ~ linear(brand)", d), "needs numbers"),
        (lambda d: fit("rating ~ I(2 * linear(price))", d), "arithmetic inside"),
        (lambda d: fit("rating ~ linear(price, degree=3)", d), "degree=2"),
        (lambda d: fit("rating ~ linear(price > 10, 2)", d), "too few different values"),
        (lambda d: fit("rating ~ linear(price):linear(respondent)", d), "two linear"),
        (lambda d: cm.ca("brand ~ linear(price)", d), "cannot be used here"),
        (lambda d: fit("rating ~ brand + price", d).willingness_to_pay("price"), "linear(price)"),
        (
            lambda d: fit(FORMULA, d.assign(price=-d.price)).willingness_to_pay("price"),
            "Utility rises",
        ),
        (
            lambda d: fit(FORMULA, d).utilities("reference", reference={"brand": "Ajx"}),
            "Did you mean 'Ajax'",
        ),
        (lambda d: fit(FORMULA, d).utilities(reference={"brand": "Ajax"}), 'coding="reference"'),
    ],
)
def test_mistakes_and_doubts(ratings, call, phrase):
    assert phrase in told(lambda: call(ratings))[1]


def test_a_users_own_linear_wins(ratings):
    def linear(x):
        return x // 20

    assert len(cm.conjoint("rating ~ linear(price)", ratings).fit(scale="metric").params) == 2


def test_willingness_to_pay_is_a_ratio_whose_interval_covers_or_is_withheld():
    rng, hits, cards = np.random.default_rng(0), [], studies.PROFILES
    for _ in range(80):
        data = cards.assign(
            rating=(cards.brand == "Bolt") - 0.2 * cards.price + rng.normal(size=18)
        )
        res = fit(FORMULA, data)
        table, said = told(lambda res=res: res.willingness_to_pay("price"))
        worth, lower, upper = table.loc["brand", "Bolt"].iloc[[0, -2, -1]]
        coef = res.utilities("reference")["coef"]
        close(worth, -coef["brand", "Bolt"] / coef["price", "slope"])
        assert np.isnan(lower) == ("too weak" in said)
        hits += [] if np.isnan(lower) else [lower < 5 < upper]
    assert 50 < len(hits) < 80 and 0.9 < np.mean(hits) < 0.995
