"""Rankings and MaxDiff: against R's clogit and a simulated truth, and answers that break rules."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import close, flat, pasted, told

import cormodels as cm
from cormodels.models.choice.likelihood import Offers
from cormodels.models.choice.simulation import FittedStudy

REFERENCE = Path(__file__).parents[2] / "reference"
R = json.loads((REFERENCE / "orders.json").read_text())
KINDS = ["ranked", "top_two", "remaining", "all"]
BEST_WORST = "best + worst ~ item"


@pytest.fixture
def orders():
    return pd.read_csv(REFERENCE / "orders.csv")


def model(kind, data, terms="item", **options):
    options = {"task": "set"} | options
    if kind in ("remaining", "all"):
        return cm.maxdiff(f"best + worst ~ {terms}", data, worst_from=kind, **options)
    left = "rank" if kind == "ranked" else "rank.where(rank <= 2)"
    return cm.choice(f"{left} ~ {terms}", data, ranked=True, **options)


def agrees(res, expected):
    table = res.utilities("reference").iloc[1:]
    close(table[["coef", "std err"]].T, [expected["coef"], expected["se"]], 1e-6)
    close(res.llf, expected.get("llf", res.llf), 1e-8)


def with_first_task(orders, **columns):
    """Replace the answers of the first task."""
    changed = orders.astype(dict.fromkeys(columns, float))
    for name, values in columns.items():
        changed.loc[:3, name] = np.array(values, float)
    return changed


# ---- The pooled fit


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_clogit_on_the_picks_in_any_order_of_rows(orders, kind):
    orders = orders.sample(frac=1, random_state=0)
    agrees(model(kind, orders).fit(cov_type="nonrobust"), R[kind]["plain"])
    agrees(model(kind, orders).fit(cov_type="cluster"), R[kind]["by_task"])
    agrees(model(kind, orders).fit(), R[kind]["by_task" if kind == "all" else "plain"])
    agrees(model(kind, orders, weights="w").fit(), R[kind]["weighted"])

    clustered = pickle.loads(pickle.dumps(model(kind, orders, task="task", groups="id")))
    assert isinstance(clustered, cm.Choice)
    res = pickle.loads(pickle.dumps(clustered.fit()))
    agrees(res, R[kind]["by_respondent"])
    assert res.nobs == 80
    assert "No. Tasks: 80 " in flat(res.summary())
    pd.testing.assert_series_equal(res.predict(), res.predict(orders))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("cov_type", ["cluster", "nonrobust"])
def test_frequencies_are_repeated_tasks(orders, kind, cov_type):
    times = orders["set"] % 3
    copies = pd.concat([orders[times > k].assign(set=orders["set"] + 100 * k) for k in range(2)])
    counted = model(kind, orders, weights=times, weight_type="frequency").fit(cov_type=cov_type)
    copied = model(kind, copies).fit(cov_type=cov_type)
    close(counted.utilities(), copied.utilities(), 1e-7)
    assert counted.nobs == copied.nobs


@pytest.mark.parametrize("kind", ["ranked", "top_two", "remaining"])
def test_it_finds_the_truth(kind):
    data, _ = studies.orders(500, 6, np.random.default_rng(1))
    res = model(kind, data).fit()
    assert (abs(res.params["item"] - studies.ITEM_UTILITIES) < 3 * res.bse["item"]).all()
    odds = np.exp(res.params["item"][["a", "f"]])
    close(res.simulate(pd.DataFrame({"item": ["a", "f"]})), odds / odds.sum())


def test_plain_errors_are_too_small_if_the_worst_is_taken_from_all():
    data, _ = studies.orders(500, 6, np.random.default_rng(1))
    plain = model("all", data).fit(cov_type="nonrobust")
    assert (model("all", data).fit().bse > 1.04 * plain.bse).all()
    assert "makes them too small" in flat(plain.summary())


@pytest.mark.parametrize("kind", KINDS)
def test_rows_that_were_not_offered_are_left_out(orders, kind):
    padding = orders[orders["place"] == 0].assign(item=None, rank=np.nan, best=0, worst=0, shown=0)
    padded = pd.concat([orders.assign(shown=1), padding], ignore_index=True)
    res = model(kind, padded, available="shown").fit(cov_type="nonrobust")
    agrees(res, R[kind]["plain"])
    assert res.predict().index.equals(orders.index)
    assert "not available" in told(lambda: model(kind, orders, available="best == 0"))[1]


def test_a_trait_is_averaged_over_tasks_and_not_over_picks(orders):
    orders = orders.assign(sex=orders["id"] % 2)
    orders["rank"] = orders["rank"].where((orders["sex"] == 0) | (orders["rank"] == 1))
    res = model("ranked", orders, "item + linear(place) * sex", none=False).fit()
    slopes = [
        res.predict(pd.DataFrame({"item": "a", "place": [0, 3], "sex": sex})).diff().iloc[1]
        for sex in (0, 1)
    ]
    ranges = np.array([np.ptp(res.params["item"]), abs(np.mean(slopes))])
    close(res.importance, ranges / ranges.sum())


@pytest.mark.parametrize("kind", KINDS)
def test_chances_and_elasticities_are_those_of_being_best(orders, kind):
    orders = orders.assign(price=np.random.default_rng(0).uniform(1, 3, len(orders)))
    orders = orders.sample(frac=1, random_state=0)
    res = model(kind, orders, "item + linear(price)").fit()
    odds = np.exp(res.predict())
    chances = res.predict(which="probability")
    close(chances, odds / odds.groupby(orders["set"]).transform("sum"))

    is_a = orders["item"] == "a"
    dearer = orders.assign(price=orders["price"] * (1 + 1e-7 * is_a))
    change = res.predict(dearer, which="probability")[is_a].sum() / chances[is_a].sum() - 1
    close(res.elasticities("price", by="item").loc["a", "a"], change / 1e-7, 1e-5)


# ---- The rules for ranks


def test_ranks_in_place_of_choices_are_pointed_out(orders):
    assert "ranked=True" in told(lambda: cm.choice("rank ~ item", orders, task="set"))[1]


def test_first_ranks_alone_are_choices(orders):
    ranked = cm.choice("rank.where(rank == 1) ~ item", orders, task="set", ranked=True).fit()
    close(ranked.utilities(), cm.choice("best ~ item", orders, task="set").fit().utilities())


@pytest.mark.parametrize("last", [3, 3.5, 99])
def test_a_tie_for_last_is_the_same_as_no_rank(orders, last):
    tied = orders.assign(rank=orders["rank"].where(orders["rank"] <= 2, last))
    agrees(model("ranked", tied).fit(), R["top_two"]["plain"])


@pytest.mark.parametrize("dtype", ["Int64", "category", "str", "object"])
def test_ranks_may_have_any_type(orders, dtype):
    agrees(model("ranked", orders.astype({"rank": dtype})).fit(), R["ranked"]["plain"])


@pytest.mark.parametrize(
    ("ranks", "message"),
    [
        ([1, 1, 3, 4], "Ranks are tied in 1 task, such as that of row 0"),
        ([1, 2, 2, None], "Ranks are tied"),
        ([1, 1, 1, 1], "Ranks are tied"),
        ([1, None, None, 4], "may belong in the gap"),
        ([2, 3, None, None], "may belong in the gap"),
        ([1, 2, 3, np.inf], "must hold the ranks"),
    ],
)
def test_ranks_that_state_no_order_are_refused(orders, ranks, message):
    result, said = told(lambda: model("ranked", with_first_task(orders, rank=ranks)))
    assert result is None
    assert message in said


def test_gaps_in_a_full_ranking_leave_its_order(orders):
    res, said = told(lambda: model("ranked", orders.assign(rank=orders["rank"] * 10)).fit())
    assert "Only their order is used" in said
    agrees(res, R["ranked"]["plain"])


def test_the_advice_on_a_rank_of_zero_can_be_pasted(orders):
    zeros = orders.assign(rank=orders["rank"].where(orders["rank"] <= 2, 0))
    left = pasted(r"write (\S+ > 0\))", told(lambda: model("ranked", zeros))[1])
    agrees(cm.choice(f"{left} ~ item", zeros, task="set", ranked=True).fit(), R["top_two"]["plain"])


@pytest.mark.parametrize("kind", ["ranked", "remaining"])
def test_a_task_without_an_answer_is_dropped(orders, kind):
    skipped = with_first_task(orders, rank=[None] * 4, best=[0] * 4, worst=[None] * 4)
    res, said = told(lambda: model(kind, skipped).fit())
    assert "Dropped 1 task" in said
    close(res.llf, model(kind, orders[4:]).fit().llf)
    assert told(lambda: model(kind, skipped, missing="raise"))[0] is None


def test_an_added_none_comes_after_what_is_ranked(orders):
    n_wanted = orders["set"] % 5
    wanted = orders.assign(rank=orders["rank"].where(orders["rank"] <= n_wanted))
    nones = orders.assign(item="none", rank=n_wanted + 1)[orders["place"] == 0]
    added = model("ranked", wanted, none=True).fit()
    marked = model("ranked", pd.concat([wanted, nones]), none="item == 'none'").fit()
    close(added.utilities(), marked.utilities(), 1e-8)
    assert added.nobs == 80
    close(added.predict(), added.predict(orders))
    assert "(none)" in added.simulate(pd.DataFrame({"item": ["a"]}))
    assert "Every product is ranked" in told(lambda: model("ranked", orders, none=True))[1]


# ---- The rules for best and worst


@pytest.mark.parametrize(
    ("best", "worst", "message"),
    [
        ([1, 0, 0, 0], [1, 0, 0, 0], "both the best and the worst in 1 task"),
        ([1, 1, 0, 0], [0, 0, 0, 1], "Several items are the best"),
        ([1, 0, 0, 0], [0, 0, 1, 1], "Several items are the worst"),
        ([2, 0, 0, 0], [0, 0, 0, 1], "If it names the item"),
    ],
)
def test_contradictions_are_refused(orders, best, worst, message):
    result, said = told(lambda: model("all", with_first_task(orders, best=best, worst=worst)))
    assert result is None
    assert message in said


@pytest.mark.parametrize("kind", ["remaining", "all"])
@pytest.mark.parametrize(
    ("given", "lacking", "sign"), [("best", "worst", 1), ("worst", "best", -1)]
)
def test_half_an_answer_is_one_pick(orders, kind, given, lacking, sign):
    halves = orders.assign(**{lacking: 0})
    res, said = told(lambda: model(kind, halves).fit())
    assert f"Only the {given} is marked in 80 tasks" in said
    close(res.params, sign * cm.choice(f"{given} ~ item", orders, task="set").fit().params, 1e-8)
    assert f"Hit rate, {lacking}" not in flat(res.summary())
    assert told(lambda: model(kind, halves, missing="raise"))[0] is None


def test_other_ways_to_mark_the_answers(orders):
    orders["answer"] = orders["best"] - orders["worst"]
    orders["most"] = (
        orders["item"].where(orders["best"] == 1).groupby(orders["set"]).transform("first")
    )
    orders["tick"] = orders["worst"].where(orders["worst"] == 1)
    for left in ["I(answer == 1) + I(answer == -1)", "I(most == item) + tick"]:
        agrees(cm.maxdiff(f"{left} ~ item", orders, task="set").fit(), R["remaining"]["plain"])
    assert "two responses" in told(lambda: cm.maxdiff("answer ~ item", orders, task="set"))[1]
    assert "use maxdiff" in told(lambda: cm.choice(BEST_WORST, orders, task="set"))[1]
    said = told(lambda: cm.maxdiff("worst + best ~ item", orders, task="set"))[1]
    assert "write best + worst" in said


# ---- Scores


def rescaled(utilities):
    chances = np.exp(utilities) / (np.exp(utilities) + 3)
    return 100 * (chances.T / chances.T.sum()).T


def test_scores_and_their_limits(orders):
    res = model("remaining", orders).fit()
    close(res.item_scores, rescaled(res.params["item"]))
    assert res.item_scores.index.tolist() == list("abcdef")

    draws = np.random.default_rng(0).multivariate_normal(res.params, res.cov_params(), 20_000)
    limits = rescaled(pd.DataFrame(draws)).quantile([0.025, 0.975])[0]
    printed = pasted(r"0.975\] -+ .*?\ba \S+ (\S+ \S+)", flat(res.summary()))
    lower, upper = map(float, printed.split())
    close(upper - lower, np.ptp(limits), 0.2)
    assert "Importance" not in flat(res.summary())


def test_only_one_list_of_items_has_scores(orders):
    orders["sex"] = orders["id"] % 2
    crossed = model("remaining", orders, "item * sex").fit()
    close(crossed.item_scores, rescaled(crossed.params["item"]), 1e-8)
    for res in (model("ranked", orders).fit(), model("all", orders, "item + place").fit()):
        assert "one list of items" in told(lambda res=res: res.item_scores)[1]
        assert "Importance" in flat(res.summary())


def test_many_numbered_items_get_no_warning():
    rng = np.random.default_rng(0)
    data, _ = studies.orders(100, 10, rng)
    data["item"] = 1 + rng.random((1000, 40)).argsort(axis=1)[:, :4].ravel()
    assert model("remaining", data).fit().item_scores.index.tolist() == list(range(1, 41))


def test_items_that_are_never_compared(orders):
    orders["item"] += (orders["set"] % 2).astype(str)
    assert "never shown together" in told(lambda: model("remaining", orders).fit())[1]


# ---- Each respondent


def test_a_simulated_respondent_picks_the_worst_among_what_they_left():
    n = 2000
    offers = Offers(
        columns=np.tile([1.0, 0, -1, 0, 1], n)[:, None],
        task=np.repeat(np.arange(2 * n), [3, 2] * n),
        chosen=np.tile([True, False, False, False, True], n),
        respondent=np.repeat(np.arange(n), 2),
        repeats=np.ones(2 * n),
        turn=np.tile([0, 1], n),
        signs=np.tile([1.0, -1.0], n),
    )
    study = FittedStudy(offers, mean=np.ones(1), covariance=1e-9 * np.eye(1))
    again = study.answered_again(np.random.default_rng(0)).offers
    columns = again.columns.reshape(n, 5)
    chosen = again.chosen.reshape(n, 5)
    close(-columns[:, 3:].ravel(), columns[:, :3][~chosen[:, :3]])
    close(chosen[chosen[:, 0], 4].mean(), 1 / (1 + np.exp(-1)), 0.04)


@pytest.mark.parametrize("kind", ["ranked", "remaining", "all"])
def test_each_respondent(kind, tmp_path):
    data, truth = studies.orders(100, 10, np.random.default_rng(2), spread=1)
    fitted = data[data["task"] < 8]
    each = model(kind, fitted, task="task", groups="id").fit().individual()
    each = pickle.loads(pickle.dumps(each))
    assert np.corrcoef(each.part_worths.to_numpy().ravel(), truth.ravel())[0, 1] > 0.85
    if kind != "all":  # which is not how these answers arose
        close(each.population["sd"].mean(), truth.std(axis=0).mean(), 0.15)
    at_random = {"ranked": 24 ** (-1 / 3), "remaining": 12 ** (-1 / 2), "all": 1 / 4}[kind]
    assert f"(chance {at_random:.3f})" in flat(each.summary())

    # These respondents are careful, so as many are marked as the summary expects by chance.
    expected = float(pasted(r"About (\d+)%", flat(each.summary())))
    close(each.near_random.sum(), expected, 8)

    check = each.holdout(data[data["task"] >= 8])
    assert check.hit_rate > check.pooled["hit_rate"] > check.chance == 0.25
    assert "Hold-out tasks: 200 " in flat(check.summary())
    assert "among those that were fitted" in told(lambda: each.holdout(fitted))[1]
    assert len(each.segment(2, rng=0).labels) == 100
    if kind != "ranked":
        close(each.item_scores, rescaled(each.part_worths["item"]))
        assert "Scores, summing to 100" in flat(told(lambda: each.segment(2, rng=0).summary())[0])
        each.to_html(tmp_path / "each.html")
        assert "Individual scores" in (tmp_path / "each.html").read_text(encoding="utf-8")


def test_respondents_with_weights_a_none_and_a_trait():
    data, _ = studies.orders(40, 8, np.random.default_rng(3), spread=1)
    data["rank"] = data["rank"].where(data["rank"] <= data["set"] % 4)
    data = data.assign(sex=data["id"] % 2, w=data["id"] % 3 / 2)
    options = {"task": "task", "groups": "id", "none": True, "weights": "w"}
    res = model("ranked", data[data["task"] < 7], "item * sex", **options).fit()
    each, said = told(lambda: res.individual(n_draws=200))
    assert "'sex'" in said
    close(each.weights, np.arange(40) % 3 / 2)
    assert each.none_utility.notna().all()
    assert each.holdout(data[data["task"] == 7]).chance == pytest.approx(1 / 5)
