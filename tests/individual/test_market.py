"""Shares, segments and hold-outs."""

import numpy as np
import pandas as pd
import pytest
from helpers import ATTRIBUTES, STUDY, close, factorial, flat, study
from scipy import special

import cormodels as cm

PRODUCTS = pd.DataFrame(
    {"brand": ["Ajax", "Bolt", "Cove"], "price": [20, 10, 15], "size": ["M", "S", "XL"]},
    ["ours", "cheap", "big"],
)
LEVELS = [[0, 5, 7], [1, 3, 8], [2, 4, 9]]
RULES = ["first_choice", "logit", "btl"]


def individual(data, formula=STUDY, **options):
    return (
        cm.conjoint(formula, data, groups="respondent", **options).fit(scale="metric").individual()
    )


def first_choices(truth):
    return np.bincount(truth[:, LEVELS].sum(axis=2).argmax(axis=1), minlength=3) / len(truth)


@pytest.fixture(scope="module")
def simulated():
    return study(300, np.random.default_rng(0))


@pytest.fixture(scope="module")
def each(simulated):
    return individual(simulated[0])


def test_known_shares_are_recovered():
    data, truth, _ = study(2000, np.random.default_rng(0), noise=0.3)
    shares = individual(data).simulate(PRODUCTS)
    assert list(shares.index) == ["ours", "cheap", "big"]
    close(shares, first_choices(truth), 0.02)


def test_logit_and_btl_follow_their_formulas(each):
    utility = each.predict(PRODUCTS).to_numpy()
    close(utility, each.part_worths.to_numpy()[:, LEVELS].sum(axis=2))
    close(
        each.simulate(PRODUCTS, rule="logit", exponent=2),
        special.softmax(2 * utility, axis=1).mean(axis=0),
    )
    above = utility - each.predict(factorial(**ATTRIBUTES)).min(axis=1).to_numpy()[:, None]
    close(
        each.simulate(PRODUCTS, rule="btl"), (above / above.sum(axis=1, keepdims=True)).mean(axis=0)
    )


@pytest.mark.parametrize("rule", RULES)
def test_shares_do_not_depend_on_the_coding(simulated, rule):
    new, old = (individual(simulated[0], f"rating ~ brand{sign}price + size") for sign in ":*")
    close(new.simulate(PRODUCTS, rule=rule), old.simulate(PRODUCTS, rule=rule))


def test_twins_share_their_first_choices(simulated):
    each = individual(simulated[0], "value ~ brand + price + size")
    twins = each.simulate(pd.concat([PRODUCTS, PRODUCTS.iloc[:1].set_axis(["twin"])]))
    close([twins["ours"], twins["twin"]], each.simulate(PRODUCTS)["ours"] / 2)


def test_respondent_weights_count(simulated, each):
    data = simulated[0]
    weights = pd.Series(np.arange(300) % 3 + 0.5)
    chosen = each.predict(PRODUCTS)
    best = chosen.ge(chosen.max(axis=1) - 1e-9, axis=0)
    expected = np.average(best.div(best.sum(axis=1), axis=0), axis=0, weights=weights)
    close(each.simulate(PRODUCTS, weights=weights[::-1]), expected)
    close(
        individual(data, weights=weights[data["respondent"]].to_numpy()).simulate(PRODUCTS),
        expected,
    )


def test_share_intervals_cover():
    rng = np.random.default_rng(1)
    truth = pd.Series(first_choices(study(20_000, rng)[1]), PRODUCTS.index)
    covered = []
    for _ in range(60):
        limits = individual(study(100, rng)[0]).bootstrap(PRODUCTS, 400, rng=rng).shares.conf_int()
        covered.append(truth.between(limits["lower"], limits["upper"]))
    assert 0.9 < np.mean(covered) < 0.99


def test_sensitivity_changes_one_attribute(each):
    before = PRODUCTS.copy()
    table = each.sensitivity(PRODUCTS, "ours", "price", rule="logit")
    assert list(table.index) == [10, 15, 20]
    assert table["ours"].is_monotonic_decreasing
    close(table.loc[20], each.simulate(PRODUCTS, rule="logit"))
    pd.testing.assert_frame_equal(PRODUCTS, before)


@pytest.mark.parametrize("rule", RULES)
def test_best_products_are_those_of_a_full_search(each, rule):
    candidates = factorial(**ATTRIBUTES).query("price > 10")
    shares = [
        each.simulate(pd.concat([candidates.iloc[[i]], PRODUCTS]), rule=rule).iloc[0]
        for i in range(len(candidates))
    ]
    best = each.best_products(PRODUCTS, allowed={"price": [15, 20]}, n=3, rule=rule)
    close(best["share"], sorted(shares, reverse=True)[:3])
    assert best.iloc[0, :3].tolist() == candidates.iloc[np.argmax(shares)].tolist()
    pd.testing.assert_frame_equal(
        each.best_products(PRODUCTS, allowed=candidates, n=3, rule=rule), best
    )


def test_combinations_that_were_never_shown_are_not_offered(simulated):
    each = individual(
        simulated[0].query("not (brand == 'Ajax' and price == 10)"), "rating ~ brand:price + size"
    )
    with pytest.warns(cm.DataWarning, match="Left out 4 products"):
        assert len(each.best_products(PRODUCTS, n=99)) == 32


def test_the_simulator_asks_for_best(simulated):
    data = simulated[0].assign(rating=lambda d: np.where(d["rating"] > 4, "keep", "bin"))
    with pytest.warns(cm.DataWarning, match="assumed"):
        each = cm.conjoint(STUDY, data[:720], groups="respondent").fit().individual()
    with pytest.raises(ValueError, match="best='keep' or best='bin'"):
        each.simulate(PRODUCTS)


def test_known_segments_are_recovered(each, simulated):
    segments = each.segment(3, rng=0)
    assert (segments.labels - 1 == simulated[2]).mean() > 0.97
    assert segments.sizes.is_monotonic_decreasing
    close(segments.part_worths, each.part_worths.groupby(segments.labels).mean())
    assert list(segments.importance.idxmax(axis=1)) == ["brand", "price", "size"]
    assert "Segment 3" in str(segments.summary())
    assert segments.labels.equals(each.segment(3, rng=0).labels)


def test_hold_outs_are_predicted_and_shuffled_ones_are_not(simulated):
    data = simulated[0]
    held = data.groupby("respondent").sample(6, random_state=0)
    each = individual(data.drop(held.index), "value ~ brand + price + size")
    check = each.holdout(held)
    own = held[held["respondent"] == 7]
    close(
        check.by_respondent.loc[7, "correlation"],
        np.corrcoef(each.predict(own).loc[7], own["value"])[0, 1],
    )
    assert check.correlation > 0.75
    assert check.hit_rate > 0.5
    close(check.chance, 1 / 6)
    assert "Hit rate" in flat(check)
    shuffled = each.holdout(held.assign(value=np.random.default_rng(0).permutation(held["value"])))
    close([shuffled.correlation, shuffled.hit_rate], [0, 1 / 6], 0.08)


def test_questionnaire_versions_are_not_segments():
    profiles = factorial(**ATTRIBUTES)
    versions = [profiles.sample(14, random_state=seed) for seed in (3, 7)]
    data = pd.concat([versions[i % 2].assign(respondent=i) for i in range(200)], ignore_index=True)
    data["rating"] = (data["brand"] == "Ajax") - 0.2 * data["price"] + 0.5 * (data["size"] == "L")
    data["rating"] += np.random.default_rng(0).normal(0, 0.2, len(data))
    labels = individual(data).segment(2, rng=0).labels
    assert abs(np.corrcoef(labels.astype(int), np.arange(200) % 2)[0, 1]) < 0.4
