"""Importance and willingness to pay belong to the attributes, however the formula codes them."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, factorial, flat, pasted, told
from studies import choices, ratings

import cormodels as cm


def with_codings(data):
    bolt = (data["brand"] == "Bolt").astype(int)
    cove = (data["brand"] == "Cove").astype(int)
    ajax = 1 - bolt - cove
    dummies = {"brand_Bolt": bolt, "brand_Cove": cove, "e1": bolt - ajax, "e2": cove - ajax}
    return data.assign(**dummies, income=20 + 10 * (data["respondent"] % 4))


RATINGS = with_codings(ratings(40, np.random.default_rng(0))[0])
CHOICES = with_codings(choices(60, 8, np.random.default_rng(1))[0])


def rated(terms, change=lambda data: data):
    model = cm.conjoint(f"rating ~ {terms}", change(RATINGS), groups="respondent")
    return model.fit(scale="metric")


def chosen(terms, change=lambda data: data):
    model = cm.choice(f"chosen ~ {terms}", change(CHOICES), task="task", groups="respondent")
    return model.fit()


both_models = pytest.mark.parametrize("fit", [rated, chosen])


@both_models
@pytest.mark.parametrize(
    "brand",
    ["brand_Bolt + brand_Cove", "linear(e1) + linear(e2)", "linear(brand_Bolt) + brand_Cove"],
)
def test_dummies_have_the_importance_of_their_attribute(fit, brand):
    res = fit(f"{brand} + size + linear(price)")
    close(res.importance, fit("brand + size + linear(price)").importance, 1e-8)
    assert "never apply together" in flat(res.summary())


def test_dummies_are_named_after_their_stem():
    assert chosen("brand_Bolt + brand_Cove + size").importance.index.tolist() == ["brand", "size"]


@both_models
def test_two_switches_that_occur_together_stay_two_attributes(fit):
    res = fit("brand_Bolt + I(size == 'large') + price")
    assert len(res.importance) == 3


def test_chunks_give_dummies_the_same_importance():
    formula = "rating ~ brand_Bolt + brand_Cove + size + linear(price)"
    chunks = [RATINGS[:200], RATINGS[200:]]
    in_chunks = cm.conjoint(formula, iter(chunks)).fit(scale="metric")
    close(in_chunks.importance, cm.conjoint(formula, RATINGS).fit(scale="metric").importance)


@both_models
def test_two_terms_of_price_are_one_attribute(fit):
    res = fit("brand + linear(price) + linear(price**2)")
    assert res.importance.index.tolist() == ["brand", "price"]
    close(res.importance, fit("brand + linear(price, degree=2)").importance, 1e-7)
    with pytest.raises(ValueError, match="needs one slope for 'price'"):
        res.willingness_to_pay("price")


@both_models
@pytest.mark.parametrize("terms", ["brand + linear(price) * sex", "brand * linear(price) + size"])
def test_importance_ignores_the_origin_of_a_crossed_slope(fit, terms):
    dearer = fit(terms, lambda data: data.assign(price=data["price"] + 200))
    close(dearer.importance, fit(terms).importance, 1e-6)


@both_models
def test_importance_ignores_the_origin_of_a_trait(fit):
    terms = "brand * linear(income) + price"
    richer = fit(terms, lambda data: data.assign(income=data["income"] + 500))
    assert richer.importance.index.tolist() == ["brand", "price"]
    close(richer.importance, fit(terms).importance, 1e-6)


def test_an_attribute_that_is_crossed_with_a_trait_counts_at_its_average():
    # Brand spans 2. Price spans 1 for 30 people and 5 for 10, which is 2 on average.
    data = factorial(person=range(40), brand=[0, 1, 2], price=[1, 2])
    data["keen"] = data["person"] < 10
    data["rating"] = data["brand"] - data["price"] * (1 + 4 * data["keen"]) + data["person"] % 2
    res = cm.conjoint("rating ~ brand + price * keen", data, groups="person").fit(scale="metric")
    assert res.importance.round(9).to_dict() == {"brand": 0.5, "price": 0.5}
    assert "respondents ('keen') have no importance" in flat(res.summary())


def test_a_trait_has_no_worth_in_money():
    worth = rated("brand + linear(price) + sex").willingness_to_pay("price")
    assert worth.index.unique("term").tolist() == ["brand"]


def test_respondents_segments_and_replicates_share_the_attributes():
    res = rated("brand_Bolt + brand_Cove + size + price")
    right = rated("brand + size + price")
    each = res.individual()
    close(each.importance, right.individual().importance, 1e-8)
    assert list(each.segment(2, rng=0).importance) == ["brand", "size", "price"]
    limits = res.bootstrap(50, rng=0).importance.conf_int()
    close(limits, right.bootstrap(50, rng=0).importance.conf_int(), 1e-8)


@both_models
def test_terms_that_share_a_column_in_part_get_a_warning(fit):
    res = fit("brand + linear(price) + linear(price * brand_Bolt)")
    assert "importances overlap" in told(lambda: res.importance)[1]


@both_models
@pytest.mark.parametrize("slip", [1500, 150, 0.15])
def test_a_mistyped_price_is_pointed_out(fit, slip):
    def mistype(data):
        return data.assign(price=data["price"].mask(data.index == 1, slip))

    _, said = told(lambda: fit("brand + linear(price)", mistype))
    assert f"'price' runs from 10 to 20, but is {slip:g}" in said


@both_models
def test_a_price_that_is_far_off_by_design_is_not(fit):
    def spread(data):
        return data.assign(price=data["price"].replace(20, 500))

    assert not told(lambda: fit("brand + linear(price)", spread))[1]


@both_models
@pytest.mark.parametrize("name", ["log(price)", "linear(log(price))", "log( price )"])
def test_a_logged_price_can_be_named_without_its_marker(fit, name):
    res = fit("brand + linear(log(price))")
    logged = fit("brand + linear(price)", lambda data: data.assign(price=np.log(data["price"])))
    close(res.willingness_to_pay(name)["coef"], logged.willingness_to_pay("price")["coef"], 1e-8)
    with pytest.raises(ValueError, match="only in 'linear.log.price..'"):
        res.willingness_to_pay("price")


@both_models
def test_amounts_at_an_untested_zero_get_a_mend(fit):
    res = fit("brand * linear(income) + linear(price)")
    _, said = told(lambda: res.willingness_to_pay("price"))
    centred = pasted(r"linear\(x - \d+\)", said).replace("x", "income")
    worth = fit(f"brand * {centred} + linear(price)").willingness_to_pay("price")
    plain = fit("brand + linear(price)").willingness_to_pay("price")
    close(worth.loc["brand", "coef"], plain.loc["brand", "coef"], 0.5)


@both_models
def test_a_structural_zero_is_not_tested(fit):
    def one_price(data):
        return data.assign(price=data["price"].mask(data["brand"] == "Cove", 15))

    res, _ = told(lambda: fit("brand * price", one_price))
    table, _ = told(res.utilities)
    zeros = table[table["coef"].abs() < 1e-10]
    assert len(zeros)
    assert (zeros[["coef", "std err"]] == 0).all(axis=None)
    assert zeros[["t", "P>|t|"]].isna().all(axis=None)


def test_a_tariff_that_replaces_the_price_is_part_of_it():
    # A fixed price is 0 where a seasonal tariff applies. They span 0.6 * 9 - 0.6 * 7 = 1.2.
    tariffs = pd.DataFrame({"fixed": [7, 9, 0], "seasonal": [0, 0, 1]})
    data = tariffs.merge(factorial(local=[0, 1], repeat=range(4)), how="cross")
    data["rating"] = 10 - 0.6 * data["fixed"] - 5 * data["seasonal"] + 0.6 * data["local"]
    data["rating"] += data["repeat"] % 2
    res = cm.conjoint("rating ~ linear(fixed) + seasonal + local", data).fit(scale="metric")
    close(res.importance, [2 / 3, 1 / 3])


@both_models
@pytest.mark.parametrize("term", ["linear(price)", "linear(log(price))"])
def test_a_code_among_prices_is_named_as_one(fit, term):
    def with_codes(data):
        return data.assign(price=data["price"].mask(data.index % 100 == 1, 999))

    _, said = told(lambda: fit(f"brand + {term}", with_codes))
    assert said.count("'price' runs from 10 to 20") == 1
    assert "a code for no answer" in said


def with_computed(data):
    price = data["price"]
    return data.assign(
        squared=price**2,
        centred=(price - 15) ** 2,
        logged=np.log(price).round(3),
        if_rich=price * (data["income"] > 30),
    )


@both_models
@pytest.mark.parametrize("column", ["squared", "centred", "logged", "if_rich"])
def test_a_column_that_was_computed_from_the_price_is_pointed_out(fit, column):
    _, said = told(lambda: fit(f"brand + linear(price) + linear({column})", with_computed))
    assert f"'{column}' seems to be computed from 'price'" in said


@both_models
def test_the_mend_for_a_computed_square_gives_price_one_importance(fit):
    _, said = told(lambda: fit("brand + linear(price) + linear(squared)", with_computed))
    res = fit("brand + " + pasted(r"linear\(\w+, degree=2\)", said))
    close(res.importance, fit("brand + price").importance, 1e-7)


@both_models
def test_dummies_may_be_text(fit):
    res = fit("brand_Bolt + brand_Cove + price", lambda data: data.astype({"brand_Bolt": str}))
    close(res.importance, fit("brand + price").importance, 1e-8)


@both_models
def test_a_level_in_two_spellings_is_pointed_out(fit):
    def misspelt(data):
        is_slip = (data["brand"] == "Bolt") & (data["respondent"] < 5)
        return data.assign(brand=data["brand"].mask(is_slip, "bolt "))

    assert "both 'Bolt' and 'bolt '" in told(lambda: fit("brand + price", misspelt))[1]
