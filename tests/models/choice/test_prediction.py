"""Chances within tasks, elasticities, and attributes that only some alternatives have."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import close, told
from studies import choices

import cormodels as cm

REFERENCE = Path(__file__).parents[2] / "reference"
FORMULA = "chosen ~ brand + size + linear(price)"
KEYS = {"task": "task", "groups": "respondent"}


def fit(formula, data, **options):
    res, said = told(lambda: cm.choice(formula, data, **KEYS, **options).fit())
    assert res is not None, said
    return res


def study(*, none=False):
    data, _ = choices(40, 8, np.random.default_rng(0), none=none)
    return data.assign(income=20 + 10 * (data["respondent"] % 4))


def by_task(values, data):
    return values.groupby([data["respondent"], data["task"]]).sum()


def test_chances_and_elasticities_agree_with_r():
    data = pd.read_csv(REFERENCE / "choices.csv")
    right = json.loads((REFERENCE / "chances.json").read_text())
    res = fit(FORMULA, data, none="brand == 'none'")
    close(res.predict(which="probability")[:40], right["chances"], 1e-8)
    close(res.elasticities("price", by="brand"), right["elasticities"], 1e-6)


# ---- Chances


@pytest.mark.parametrize("none", ["brand == 'none'", True, "blank"])
def test_chances_give_the_likelihood_however_nothing_is_written(none):
    data = study(none=True).sample(frac=1, random_state=0)
    right = fit(FORMULA, data, none="brand == 'none'").predict(which="probability")
    is_none = data["brand"] == "none"
    if none is True:
        data = data[~is_none]
    elif none == "blank":
        data[["brand", "size", "price"]] = data[["brand", "size", "price"]].mask(is_none)
    res = fit(FORMULA, data, none=None if none == "blank" else none)
    close(np.log(right[study(none=True)["chosen"] == 1]).sum(), res.llf, 1e-8)
    close(res.predict(which="probability"), right[data.index], 1e-8)
    close(res.predict(data.drop(columns="chosen"), which="probability"), right[data.index], 1e-8)


def test_a_table_without_rows_for_nothing_leaves_the_rest_to_it():
    data = study(none=True)
    res = fit(FORMULA, data, none="brand == 'none'")
    close(res.predict(data[:3], which="probability"), res.simulate(data[:3])[:3])


def test_what_is_not_on_offer_has_no_chance_and_a_gap_spoils_only_its_task():
    data = study()
    data["offered"] = (data["chosen"] == 1) | (data.index % 5 > 0)
    res = fit(FORMULA, data, available="offered")
    chances = res.predict(data, which="probability")
    assert (chances[~data["offered"]] == 0).all()
    close(by_task(chances, data), 1)

    with_gap = data.assign(price=data["price"].mask(data.index == 1), offered=True)
    chances, said = told(lambda: res.predict(with_gap, which="probability"))
    assert chances.isna().tolist()[:4] == [True, True, True, False]
    assert "No chances for 3 rows" in said


def test_chances_need_tasks():
    res = fit(FORMULA, study())
    with pytest.raises(ValueError, match="no column 'task'.*simulate"):
        res.predict(study().drop(columns="task"), which="probability")
    with pytest.raises(ValueError, match="probability"):
        res.predict(which="chance")


def test_confounded_terms_leave_the_chances_of_the_study_known():
    data = study().assign(copy=lambda data: data["size"])
    res = fit(FORMULA + " + copy", data)
    close(res.predict(data, which="probability"), fit(FORMULA, data).predict(which="probability"))
    apart = data[:3].assign(size="large", copy=["large", "small", "small"])
    assert told(lambda: res.predict(apart, which="probability"))[0].isna().all()


# ---- Elasticities


@pytest.mark.parametrize(
    "terms",
    [
        "linear(log(price))",
        "linear(price, degree=2)",
        "linear(price / income)",
        "linear(price):sex",
    ],
)
def test_elasticities_are_the_response_of_the_weighted_chances(terms):
    data = study(none=True)
    res = fit(f"chosen ~ brand + {terms}", data, none="brand == 'none'", weights="w")

    def log_shares(multiplier):
        price = data["price"] * np.where(data["brand"] == "Bolt", multiplier, 1)
        chances, _ = told(lambda: res.predict(data.assign(price=price), which="probability"))
        return np.log((chances * data["w"]).groupby(data["brand"]).sum())

    right = (log_shares(1.0001) - log_shares(0.9999)) / 0.0002
    table = res.elasticities("price", by="brand")
    assert table.index.tolist() == ["Ajax", "Bolt", "Cove", "(none)"]
    close(table["Bolt"], right, 1e-6)


@pytest.mark.parametrize(
    ("column", "by", "words"),
    [
        ("size", "brand", "its levels are text.*compare the shares"),
        ("prize", "brand", "mean 'price'"),
        ("price", "w", "by="),
    ],
)
def test_elasticities_that_have_no_meaning_are_refused(column, by, words):
    with pytest.raises(ValueError, match=words):
        fit(FORMULA, study()).elasticities(column, by=by)


# ---- Attributes that apply only to some alternatives


def journeys():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(60, 8, 3), columns=["respondent", "task", "mode"])
    data["mode"] = data["mode"].map({0: "car", 1: "bus", 2: "rail"})
    data["cost"] = rng.choice([2, 4, 6], len(data))
    data["parking"] = np.where(data["mode"] == "car", rng.choice([5, 7, 9], len(data)), np.nan)
    data["seat"] = pd.Series(rng.choice(["soft", "hard"], len(data))).mask(data["mode"] == "car")
    appeal = 2 * (data["mode"] == "car") - 0.3 * data["cost"] - 0.3 * data["parking"].fillna(0)
    appeal += 0.5 * (data["seat"] == "soft") + rng.gumbel(size=len(data))
    return data.assign(chosen=appeal == appeal.groupby(data.index // 3).transform("max"))


JOURNEYS = "chosen ~ mode + linear(cost) + linear(parking) + seat"


@pytest.mark.parametrize("dtype", [object, "category"])
def test_blanks_fit_as_hand_made_zeros_do(dtype):
    data = journeys().astype({"seat": dtype})
    res, said = told(lambda: cm.choice(JOURNEYS, data, **KEYS).fit())
    assert "'parking' is always blank where 'mode' is 'bus', 'rail'" in said
    assert "confounded" not in said
    by_hand = data.assign(parking=data["parking"].fillna(0), seat=1 * (data["seat"] == "soft"))
    right = fit(JOURNEYS, by_hand)
    close(res.params, right.params, 1e-8)
    close(res.bse, right.bse, 1e-8)
    restored = pickle.loads(pickle.dumps(res))
    close(restored.simulate(data[:3]), right.simulate(by_hand[:3]))
    assert (res.elasticities("parking", by="mode")[["bus", "rail"]] == 0).all(axis=None)


def test_without_constants_a_blank_is_a_level_of_its_own():
    data = journeys()
    res = fit("chosen ~ linear(cost) + seat", data)
    assert res.params["seat"].index.tolist() == ["(absent)", "hard", "soft"]
    assert res.elasticities("cost", by="mode").shape == (3, 3)


def test_importance_ignores_the_filler():
    data = journeys()
    moved = data.assign(parking=data["parking"] + 100, seat=data["seat"].replace("hard", "wood"))
    res = fit(JOURNEYS, data)
    close(fit(JOURNEYS, moved).importance, res.importance, 1e-6)
    ratio = res.params["parking", "slope"] / res.params["cost", "slope"]  # both span 4
    close(res.importance["parking"] / res.importance["cost"], ratio)


def test_a_real_gap_still_drops_its_task():
    data = journeys()
    data.loc[0, "parking"] = np.nan
    res, said = told(lambda: cm.choice(JOURNEYS, data, **KEYS).fit())
    assert "Dropped 1 task" in said
    with pytest.raises(ValueError, match="'parking' is missing"):
        res.simulate(data[:3])
    with pytest.raises(ValueError, match="missing"):
        cm.choice(JOURNEYS, journeys(), **KEYS, missing="raise")


def test_the_simulator_gives_a_bus_no_parking():
    data = journeys()
    each, _ = told(lambda: fit(JOURNEYS, data).individual(n_draws=100))
    market = data[:3].drop(columns=["respondent", "task"])
    best = each.best_products(market, n=99)
    assert len(best) == 3 * 3 + 2 * 3 * 2
    assert (best["parking"].isna() == (best["mode"] != "car")).all()
    assert each.sensitivity(market, 0, "parking").index.tolist() == [5, 7, 9]
    shares, said = told(lambda: each.simulate(market.assign(parking=market["parking"][0])))
    close(shares, each.simulate(market))
    assert "are ignored" in said


def test_tasks_of_different_versions_do_not_compete():
    data = study()
    res = fit(FORMULA, data)
    design = data.rename(columns={"respondent": "version"})
    close(res.predict(design, which="probability"), res.predict(which="probability"), 1e-12)

    _, said = told(lambda: res.predict(data.drop(columns="respondent"), which="probability"))
    assert "no column 'respondent'" in said

    # A version of the product does not split a task.
    one_task = data[:3].drop(columns="respondent").assign(version=[1, 1, 2])
    close(res.predict(one_task, which="probability").sum(), 1, 1e-12)


def test_an_empty_table_has_no_chances():
    with pytest.raises(ValueError, match="There are no tasks"):
        fit(FORMULA, study()).predict(study()[:0], which="probability")


def test_an_alternative_that_is_taken_for_nothing_can_be_made_a_product():
    data = study()
    data["mode"] = np.resize(["car", "bus", "rail"], len(data))
    data["size"] = data["size"].mask(data["mode"] == "car")
    _, said = told(lambda: cm.choice("chosen ~ mode + size", data, **KEYS))
    assert "pass none=False" in said
    assert ("mode", "car") in fit("chosen ~ mode + size", data, none=False).params
