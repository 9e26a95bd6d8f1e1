"""Hierarchical Bayes against the known tastes of simulated respondents."""

import pickle

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import close, factorial, flat, told

import cormodels as cm
from cormodels.individual import sampler

panels = pytest.importorskip("benchmarks.panels")

TERMS = "brand + size + linear(price)"
MARKET = pd.DataFrame({"brand": ["Ajax", "Bolt", "Cove"], "size": "small", "price": [15, 18, 10]})
CHOICES, TASTES = studies.choices(150, 12, np.random.default_rng(0), none=True)


def chosen(data=CHOICES, terms=TERMS, **options):
    options = {"task": "task", "groups": "respondent", "none": "price == 0"} | options
    return cm.choice(f"chosen ~ {terms}", data, **options).fit()


def rated(data, terms=TERMS, **options):
    return cm.conjoint(f"rating ~ {terms}", data, groups="respondent", **options).fit(
        scale="metric"
    )


def quickly(res, n_draws=50, **options):
    """Take a run that is too short to converge, where the numbers' precision does not matter."""
    with pytest.warns(cm.ConvergenceWarning):
        return res.individual(n_draws=n_draws, **options)


@pytest.fixture(scope="module")
def each():
    return chosen().individual()


@pytest.fixture(scope="module")
def commercial():
    """A study of 300 people, 10 tasks and 20 parameters, of whom the first 15 click at random."""
    panel = panels.Panel(panels.Setting(20, 300, 10), np.random.default_rng(0))
    formula = f"chosen ~ {panel.setting.terms}"
    pooled = cm.choice(formula, panel.choices(n_clickers=15), task="task", groups="id").fit()
    return panel, pooled, pooled.individual()


def test_twenty_parameters_keep_their_scale_and_beat_the_pooled_fit(commercial):
    panel, pooled, each = commercial
    truth = panel.utilities.copy()
    truth[:15] = 0  # one who clicks at random acts on no utilities
    estimates = each.part_worths.to_numpy()
    true_mean = truth.mean(axis=0)
    assert each.converged
    assert 0.85 < estimates.mean(axis=0) @ true_mean / (true_mean @ true_mean) < 1.2
    assert np.std(estimates - truth) < 0.9 * np.std(pooled.params.to_numpy() - truth)


def test_intervals_of_shares_hold_the_populations(commercial):
    panel, _, each = commercial
    hits = []
    for _ in range(15):
        products = panel.products(3)
        limits = each.bootstrap(products, 250, rng=0).shares.conf_int()
        truth = 0.95 * panel.true_shares(products, "logit") + 0.05 / 3  # with the clickers
        hits.extend((limits["lower"] <= truth) & (truth <= limits["upper"]))
        assert (limits["upper"] - limits["lower"]).max() < 0.2
    assert np.mean(hits) > 0.85


def test_random_clickers_are_counted(commercial):
    _, _, each = commercial
    assert each.near_random[:15].mean() > 0.6 and each.near_random[15:].mean() < 0.15
    assert f"The choices of {each.near_random.sum()} respondents" in flat(each.summary())


def test_rlh_is_the_geometric_mean_of_the_chances_of_what_was_chosen(each):
    rows = CHOICES[CHOICES.respondent == 3]
    is_product = rows.price > 0
    strength = np.exp(each.predict(rows[is_product]).loc[3]).reindex(rows.index, fill_value=1)
    chances = strength / strength.groupby(rows.task).transform("sum")
    close(each.rlh[3], np.exp(np.log(chances[rows.chosen == 1]).mean()), 1e-5)


def test_the_population_has_the_true_means_and_spreads_in_its_intervals(each):
    population = each.population
    assert population.index.equals(each.part_worths.columns)
    truths = {
        ("size", "small"): (studies.MEAN[2] / 2, studies.SPREAD[2] / 2),
        ("price", "slope"): (studies.MEAN[3], studies.SPREAD[3]),
    }
    for level, (mean, spread) in truths.items():
        row = population.loc[level]
        assert row["mean_lower"] < mean < row["mean_upper"] < row["mean_lower"] + abs(mean)
        assert row["sd_lower"] < spread < row["sd_upper"]
    close(population["mean"], each.part_worths.mean(), 0.01)
    assert (population["sd"] > each.part_worths.std()).all()


def test_willingness_to_pay_has_the_quantiles_of_the_true_population():
    data, _ = studies.ratings(600, np.random.default_rng(0))
    table = rated(data).individual(shrink=True).willingness_to_pay("price")
    census = studies.MEAN + studies.SPREAD * np.random.default_rng(1).normal(size=(100_000, 4))
    for level, column in {("brand", "Bolt"): 0, ("brand", "Cove"): 1, ("size", "small"): 2}.items():
        row = table.loc[level]
        premiums = row[["first_quartile", "median", "third_quartile"]].to_numpy()
        would_pay = census[:, [column]] + premiums * census[:, [3]] > 0
        close(would_pay.mean(axis=0), [0.75, 0.5, 0.25], 0.06)
        assert row["lower"] < row["median"] < row["upper"] < row["lower"] + 1.5
    close(table.loc["brand", "Ajax"], 0)


def test_willingness_to_pay_takes_a_reference_and_needs_a_slope(each):
    against_bolt = each.willingness_to_pay("price", reference={"brand": "Bolt"})["median"]
    against_ajax = each.willingness_to_pay("price")["median"]
    close(against_bolt["brand", "Ajax"], -against_ajax["brand", "Bolt"])
    assert "linear(" in told(lambda: each.willingness_to_pay("size"))[1]


@pytest.mark.parametrize(("factor", "words"), [(-1, "utility rises"), (0, "too weak to tell")])
def test_a_price_that_does_not_deter_is_pointed_out(factor, words):
    data, _ = studies.choices(60, 12, np.random.default_rng(1), tastes=TASTES * [1, 1, 1, factor])
    each = quickly(chosen(data, none=False), 100)
    table, said = told(lambda: each.willingness_to_pay("price"))
    assert words in said and table["lower"].isna().all() == (factor == 0)


def test_the_default_seed_repeats_and_another_does_not():
    res = chosen()
    first = quickly(res).part_worths
    assert first.equals(quickly(res).part_worths)
    assert not first.equals(quickly(res, rng=1).part_worths)


def test_results_survive_a_pickle(each):
    copy = pickle.loads(pickle.dumps(each))
    assert copy.simulate(MARKET).equals(each.simulate(MARKET))
    assert str(copy.summary()) == str(each.summary())


def test_a_short_run_says_that_it_has_not_converged(each):
    short, said = told(lambda: chosen().individual(n_draws=40))
    assert "had not converged after 40 draws" in said and "Leave n_draws out" in said
    assert not short.converged and "had not converged" in flat(short.summary())
    assert each.converged and "had not converged" not in flat(each.summary())


def test_a_run_goes_on_until_it_has_converged_or_reaches_its_limit(monkeypatch):
    res = rated(studies.ratings(40, np.random.default_rng(0))[0])
    monkeypatch.setattr(sampler, "_FIRST_RUN", 30)
    assert res.individual(shrink=True).converged
    monkeypatch.setattr(sampler, "_LONGEST_RUN", 60)
    stopped, said = told(lambda: res.individual(shrink=True))
    assert not stopped.converged and "after 60 draws" in said and "n_draws=240" in said


def recoded(frame):
    """Reverse the brands' order, and give the price in cents from another origin."""
    brands = frame.brand.replace({"Ajax": "z", "Bolt": "y", "Cove": "x"})
    return frame.assign(brand=brands, price=(100 * frame.price + 99).where(frame.price > 0, 0))


def test_shares_of_choices_do_not_depend_on_the_order_of_terms_or_the_unit_of_price(each):
    other = chosen(recoded(CHOICES), "linear(price) + size + brand").individual()
    close(other.simulate(recoded(MARKET)), each.simulate(MARKET), 0.01)


def test_nor_do_shares_of_shrunk_ratings():
    data, _ = studies.ratings(150, np.random.default_rng(0))
    first = rated(data).individual(shrink=True)
    other = rated(recoded(data), "linear(price) + size + brand").individual(shrink=True)
    close(other.simulate(recoded(MARKET)), first.simulate(MARKET), 0.015)


def test_an_interaction_is_recovered():
    rng = np.random.default_rng(0)
    data, _ = studies.choices(100, 15, rng)
    is_special = (data.brand == "Bolt") & (data["size"] == "small")
    appeal = rng.normal(1.5, 1, 100)[data.respondent] * is_special + rng.gumbel(size=len(data))
    data["chosen"] = appeal == appeal.groupby([data.respondent, data.task]).transform("max")
    each = quickly(chosen(data, "brand * size", none=False), 200)
    cells = factorial(brand=["Bolt", "Ajax"], size=["small", "large"])
    close(each.predict(cells).mean() @ [1, -1, -1, 1], 1.5, 0.4)


@pytest.mark.parametrize("weight_type", ["sampling", "frequency"])
def test_weights_of_respondents_move_the_population_and_the_shares(weight_type):
    tastes = TASTES[:100].copy()
    tastes[:, 0] = np.repeat([2, -2], 50)
    data, _ = studies.choices(100, 12, np.random.default_rng(0), tastes=tastes)
    data["w"] = np.where(data.respondent < 50, 4, 1)
    each = quickly(chosen(data, none=False, weights="w", weight_type=weight_type), 200)
    means = each.population["mean"]["brand"]
    close(means["Bolt"] - means["Ajax"], 0.8 * 2 - 0.2 * 2, 0.35)
    assert each.weights.tolist() == [4] * 50 + [1] * 50
    assert each.simulate(MARKET)[1] > each.simulate(MARKET, weights=np.ones(100))[1] + 0.1


def test_the_unit_of_sampling_weights_changes_nothing():
    first, second = (
        quickly(chosen(weights=unit * CHOICES.w, weight_type="sampling")) for unit in (1, 1024)
    )
    close(first.part_worths, second.part_worths, 1e-3)


def test_frequencies_that_vary_within_respondents_count_repeated_tasks():
    data = CHOICES.assign(times=1 + (CHOICES.task < 6))
    repeated = pd.concat([data, data[data.times == 2].assign(task=data.task + 100)])
    counted = quickly(chosen(data, weights="times", weight_type="frequency"))
    close(counted.part_worths, quickly(chosen(repeated)).part_worths, 0.02)
    assert "count repeated answers" in flat(counted.summary())


@pytest.mark.parametrize("condition", ["respondent < 4", "task == 0"])
def test_too_few_respondents_or_tasks_are_refused(condition):
    res = told(lambda: chosen(CHOICES.query(condition), "linear(price)"))[0]
    with pytest.raises(ValueError, match="at least 5 respondents with at least 2 tasks each"):
        res.individual()


def test_too_few_raters_are_refused():
    res = rated(studies.ratings(4, np.random.default_rng(0))[0])
    with pytest.raises(ValueError, match="at least 5 respondents with at least 2 ratings each"):
        res.individual(shrink=True)


def paired(setting):
    panel = panels.Panel(setting, np.random.default_rng(0))
    return cm.choice(f"chosen ~ {setting.terms}", panel.choices(), task="task", groups="id").fit()


def test_far_more_parameters_than_comparisons_are_refused_with_the_tasks_needed():
    with pytest.raises(ValueError, match="35 parameters need at least 9 tasks .* has 5 on average"):
        paired(panels.Setting(35, 100, 5, alternatives=2)).individual()


def test_choices_that_hardly_fix_the_size_of_the_utilities_say_so():
    res = paired(panels.Setting(8, 60, 3, alternatives=2))
    each, said = told(lambda: res.individual(n_draws=1000))
    assert "say little about the overall size" in said
    assert "say little about the overall size" in flat(each.summary())


def test_what_needs_a_population_or_choices_says_so():
    res = rated(studies.ratings(30, np.random.default_rng(0))[0])
    alone = told(res.individual)[0]
    assert alone.converged
    assert "shrink=True" in told(lambda: alone.population)[1]
    assert "shrink=True" in told(lambda: alone.willingness_to_pay("price"))[1]
    assert "shrink=True" in told(lambda: res.individual(n_draws=100))[1]
    assert "use rsquared" in told(lambda: alone.rlh)[1]


@pytest.mark.parametrize("n_draws", [0, 2.5, "many", 10**9])
def test_a_number_of_draws_that_cannot_be_used_is_refused(n_draws):
    with pytest.raises((ValueError, TypeError), match="n_draws"):
        chosen().individual(n_draws=n_draws)


def test_ratings_without_noise_give_each_respondents_true_slope():
    data, tastes = studies.ratings(40, np.random.default_rng(0), shown=18)
    data["rating"] = studies._utility(data, tastes)
    each = told(lambda: rated(data).individual(shrink=True, n_draws=100))[0]
    close(each.part_worths["price", "slope"] * data.rating.std(ddof=0), tastes[:, 3], 0.002)


def test_a_design_with_as_many_parameters_as_profiles_gives_the_true_shares():
    rng = np.random.default_rng(0)
    panel = panels.Panel(panels.Setting(3, 300, 4), rng)
    profiles = pd.DataFrame({"a0": [0, 1, 2, 0], "a1": [0, 0, 1, 1]})
    data = pd.concat([profiles] * 300, ignore_index=True).assign(id=np.arange(300).repeat(4))
    data["rating"] = panel._utility(data) + rng.normal(0, 0.5, len(data))
    res = cm.conjoint("rating ~ a0 + a1", data, groups="id").fit(scale="metric")
    each = told(lambda: res.individual(shrink=True, n_draws=1000))[0]
    close(each.simulate(profiles[:3]), panel.true_shares(profiles[:3], "first_choice"), 0.08)
