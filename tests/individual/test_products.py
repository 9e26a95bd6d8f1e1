"""The simulator takes one market, and recommends only products that can exist."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, told
from studies import choices, ratings

import cormodels as cm

MARKET = pd.DataFrame(
    {"brand": ["Ajax", "Bolt"], "size": ["large", "small"], "price": [15, 15]}, ["ours", "rival"]
)
RATINGS = ratings(40, np.random.default_rng(0), shown=18)[0]


def respondents(terms, data=RATINGS):
    model = cm.conjoint(f"rating ~ {terms}", data, groups="respondent")
    return model.fit(scale="metric").individual()


def with_dummies(data):
    return data.assign(bolt=1 * (data["brand"] == "Bolt"), cove=1 * (data["brand"] == "Cove"))


@pytest.fixture(scope="module")
def with_none():
    data, _ = choices(50, 10, np.random.default_rng(2), none=True)
    formula = "chosen ~ brand + size + linear(price)"
    res = cm.choice(formula, data, task="task", groups="respondent", none="brand == 'none'").fit()
    return data, res, res.individual()


def test_a_table_of_tasks_gets_a_warning(with_none):
    data, res, each = with_none
    tasks = data[(data["respondent"] == 0) & (data["brand"] != "none")]
    for simulate in (res.simulate, each.simulate, each.best_products):
        assert "10 different tasks" in told(lambda call=simulate: call(tasks))[1]


def test_one_task_is_a_market_and_its_none_is_counted_once(with_none):
    data, res, _ = with_none
    shares, said = told(lambda: res.simulate(data[:4]))
    assert "Left out 1 row" in said
    close(shares, res.simulate(data[:3]))


def test_the_utility_of_none_is_on_the_scale_of_the_part_worths(with_none):
    _, _, each = with_none
    worths = each.part_worths
    summed = worths["brand", "Ajax"] + worths["size", "large"] + 15 * worths["price", "slope"]
    close(summed - each.none_utility, each.predict(MARKET)["ours"])
    with pytest.raises(ValueError, match="could choose nothing"):
        _ = respondents("brand").none_utility


def test_forbidden_combinations_are_not_tried():
    each = respondents("brand + size + price")
    everything = each.best_products(MARKET, n=99)
    rules = [{"brand": "Bolt", "price": [10, 15]}, {"size": "small"}]
    best = each.best_products(MARKET, forbidden=rules, n=99)
    is_cheap_bolt = (everything["brand"] == "Bolt") & (everything["price"] < 20)
    right = everything[~is_cheap_bolt & (everything["size"] == "large")]
    assert len(best.merge(right, on=["brand", "size", "price"])) == len(best) == 7
    close(best["share"], right["share"])

    candidates = everything.drop(columns="share")
    assert len(each.best_products(MARKET, allowed=candidates, forbidden=rules, n=99)) == len(right)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"brand": "Blot"}, "Did you mean 'Bolt'"),
        ({"size": ["large", "small"]}, "no products left"),
    ],
)
def test_rules_that_cannot_be_right_are_refused(rule, words):
    with pytest.raises(ValueError, match=words):
        respondents("brand + size + price").best_products(MARKET, forbidden=rule)


def test_dummies_make_the_products_of_their_attribute():
    each = respondents("bolt + cove + size + price", with_dummies(RATINGS))
    best = each.best_products(with_dummies(MARKET), n=99)
    close(best["share"], respondents("brand + size + price").best_products(MARKET, n=99)["share"])
    assert (best["bolt"] + best["cove"]).max() == 1

    both_brands = with_dummies(MARKET).assign(cove=1)
    assert "as the product 'rival' does" in told(lambda: each.simulate(both_brands))[1]


def test_a_pair_that_the_study_prohibited_is_pointed_out_with_its_rule():
    shown = RATINGS[(RATINGS["brand"] != "Bolt") | (RATINGS["price"] > 10)]
    each = respondents("brand + size + price", shown)
    _, said = told(lambda: each.best_products(MARKET))
    options = as_options(pasted(r"forbidden=\[.*\]", said))
    best = each.best_products(MARKET, n=99, **options)
    assert len(best) == 16


def test_a_logged_price_is_varied_over_the_prices_that_were_shown():
    each = respondents("brand + size + linear(log(price))")
    table = each.sensitivity(MARKET, "ours", "price")
    assert table.index.tolist() == [10, 15, 20]
    close(table.loc[20], each.simulate(MARKET.assign(price=[20, 15])))
    assert each.best_products(MARKET, n=1)["price"].tolist() == [10]


def test_a_column_without_known_levels_is_sent_to_simulate():
    each = respondents("brand + linear(price / grams)", RATINGS.assign(grams=100))
    with pytest.raises(ValueError, match="Call simulate"):
        each.sensitivity(MARKET.assign(grams=100), "ours", "price")


def test_only_a_price_that_runs_backwards_is_noted():
    data = RATINGS.assign(price_discount=20 - RATINGS["price"])
    assert "backwards" not in flat(respondents("brand + linear(price_discount)", data).summary())
    data.loc[data["respondent"] < 3, "rating"] += data["price"]
    each = respondents("brand + linear(price)", data)
    assert each.backwards("price")[:3].all()
    assert f"backwards for {each.backwards('price').sum()} " in flat(each.summary())


@pytest.mark.parametrize("scale", ["nominal", "ordinal"])
def test_shrinking_survives_a_trait_that_shifts_all_ratings(scale):
    data = RATINGS.assign(rating=RATINGS["rating"].clip(3, 7) + 10 * (RATINGS["sex"] == "f"))
    model = cm.conjoint("rating ~ brand + price + sex", data, groups="respondent")
    res, _ = told(lambda: model.fit(scale=scale))
    each, _ = told(lambda: res.individual(shrink=True, n_draws=200))
    assert (each.status == "ok").mean() > 0.9
    assert (each.part_worths["price", 10] - each.part_worths["price", 20]).mean() > 0


def test_pairs_that_a_small_design_happens_to_lack_are_not():
    levels = {"brand": list("ABCDE"), "size": list("SMLX"), "price": [10, 15, 20]}
    cards = cm.make_design(levels, 12, rng=0).profiles
    data = cards.merge(pd.DataFrame({"respondent": range(100)}), how="cross")
    rng = np.random.default_rng(0)
    data["rating"] = 30 - data["price"] + rng.integers(2, size=len(data))
    best, said = told(lambda: respondents("brand + size + price", data).best_products(cards, n=60))
    assert len(best) == 60
    assert not said


def test_a_brand_is_not_recommended_at_the_prices_of_another_in_silence():
    surcharge = RATINGS["brand"].map({"Ajax": 0, "Bolt": 3, "Cove": 20})
    data = RATINGS.assign(price=RATINGS["price"] + surcharge)
    each = respondents("brand + linear(price)", data)
    allowed = {"brand": ["Cove"]}
    _, said = told(lambda: each.best_products(MARKET, allowed=allowed, n=1))
    options = as_options(pasted(r"forbidden=\[.+\]", said))
    best = each.best_products(MARKET, allowed=allowed, n=1, **options)
    assert best["price"].item() == data["price"][data["brand"] == "Cove"].min()


def test_other_forms_of_the_search_s_arguments():
    each = respondents("brand + size + price")
    assert each.best_products(MARKET, forbidden=None).equals(each.best_products(MARKET))
    with pytest.raises(TypeError, match="takes a dict"):
        each.best_products(MARKET, allowed=[{"price": 10}])
