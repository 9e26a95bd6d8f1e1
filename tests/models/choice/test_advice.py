"""What a choice model says to a newcomer, and whether its advice works."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, told
from studies import choices

import cormodels as cm

FORMULA = "chosen ~ brand + size + linear(price)"
KEYS = {"task": "task", "groups": "respondent"}
NONE = "brand == 'none'"
PRODUCTS = choices(30, 8, np.random.default_rng(0))[0]
WITH_NONE = choices(30, 8, np.random.default_rng(0), none=True)[0]


def fit(formula=FORMULA, data=PRODUCTS, **options):
    return cm.choice(formula, data, **KEYS, **options).fit()


def test_confounded_dummies_have_no_willingness_to_pay_until_one_is_dropped():
    data = PRODUCTS.join(pd.get_dummies(PRODUCTS["brand"], prefix="is", dtype=int))
    res, _ = told(lambda: fit("chosen ~ is_Ajax + is_Bolt + is_Cove + size + linear(price)", data))
    worth, said = told(lambda: res.willingness_to_pay("price"))
    assert worth.loc[[("is_Ajax", 1), ("is_Bolt", 1), ("is_Cove", 1)]].isna().all(axis=None)
    assert "amounts for 'is_Ajax', 'is_Bolt', 'is_Cove' are left empty" in said

    right = fit().willingness_to_pay("price")["coef"]
    close(worth.loc["size", "coef"], right["size"], 1e-6)
    mended = fit("chosen ~ is_Bolt + is_Cove + size + linear(price)", data).willingness_to_pay(
        "price"
    )
    close(mended.loc[("is_Cove", 1), "coef"], right["brand", "Cove"], 1e-6)


def test_prices_in_words_are_to_be_replaced_by_their_amounts():
    amounts = sorted(PRODUCTS["price"].unique().tolist())
    words = {amount: f"${amount}" for amount in amounts}
    data = PRODUCTS.assign(price=PRODUCTS["price"].map(words))
    res = fit("chosen ~ brand + size + price", data)
    assert "its levels are text" in told(lambda: res.elasticities("price", by="brand"))[1]

    advice = pasted(r"as in (.*)\. Then", told(lambda: res.willingness_to_pay("price"))[1])
    for amount, word in words.items():
        advice = advice.replace(f"'{word}': ...", f"'{word}': {amount}")
    exec(advice, {"data": data})
    close(fit(data=data).params, fit().params)


def test_prices_that_are_numbers_in_text_need_only_linear():
    res = fit("chosen ~ brand + price", PRODUCTS.astype({"price": str}))
    assert "Write it once" in told(lambda: res.willingness_to_pay("price"))[1]
    said = told(lambda: res.elasticities("price", by="brand"))[1]
    assert "needs a slope" in said
    assert "Fit again with linear(price)" in said


def test_pooled_shares_point_out_a_column_of_names_unless_the_rows_are_a_task():
    task = PRODUCTS.head(3).assign(name=["x", "y", "z"])
    res = fit()
    assert told(lambda: res.simulate(task))[1] == ""
    assert "set_index('name')" in told(lambda: res.simulate(task.drop(columns="task")))[1]


def test_the_summary_says_how_to_read_the_utility_of_nothing():
    res = fit(data=WITH_NONE, none=NONE)
    classes, _ = told(lambda: res.latent_classes(1))
    each, _ = told(lambda: res.individual(n_draws=100))
    for results in (res, classes, each):
        assert "value of 'price', counted from 0" in flat(results.summary())

    # The reading that it gives is the right one.
    utility = res.utilities()["coef"]
    product = WITH_NONE.iloc[[0]]
    brand, size, price = product[["brand", "size", "price"]].iloc[0]
    total = utility["brand", brand] + utility["size", size] + price * utility["price", "slope"]
    shares = res.simulate(product).to_numpy()
    close(np.log(shares[0] / shares[1]), total - utility["(none)", ""])

    without_slope = flat(fit("chosen ~ brand + price", WITH_NONE, none=NONE).summary())
    assert "utility of choosing nothing" in without_slope
    assert "counted from 0" not in without_slope
    assert "choosing nothing" not in flat(fit().summary())


@pytest.mark.parametrize(
    "name", ["bootstrap", "segment", "holdout", "sensitivity", "best_products"]
)
def test_the_pooled_fit_points_to_the_methods_of_individual_results(name):
    res = fit()
    assert not hasattr(res, name)
    with pytest.raises(AttributeError, match=rf"individual\(\)\.{name}\("):
        getattr(res, name)
    assert hasattr(cm.IndividualResults, name)


@pytest.mark.parametrize("argument", ["none", "available"])
def test_a_condition_with_in_gets_the_hint_that_subsets_give(argument):
    with pytest.raises(cm.FormulaError, match=r"\.isin\("):
        fit(data=WITH_NONE, **{argument: "brand in ('none', 'no')"})


def test_the_advice_on_errors_that_are_too_small_can_be_pasted():
    model = cm.choice(FORMULA, PRODUCTS, **KEYS)
    summary = flat(model.fit(cov_type="nonrobust").summary())
    advice = pasted(r"too small\. To correct them, pass (\S+)\.", summary)
    assert "clustered by respondent" in flat(model.fit(**as_options(advice)).summary())
