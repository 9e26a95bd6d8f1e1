"""The conditional logit against R's clogit, and choices that are not as they should be."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import close, flat, told

import cormodels as cm
from cormodels.notices import notices_of
from cormodels.phrasing import for_command

FORMULA = "chosen ~ brand + size + linear(price)"
NEW = pd.DataFrame({"brand": ["Bolt", "Cove"], "size": "small", "price": [12.5, 18]}, ["a", "b"])


@pytest.fixture
def products(choices):
    """The tasks in which a product was chosen, without their "none"."""
    choices = choices.assign(set=choices.index // 4)
    empty = choices.set[(choices.brand == "none") & (choices.chosen == 1)]
    return choices[(choices.brand != "none") & ~choices.set.isin(empty)]


def agrees(res, expected):
    """Compare with R, which reports every level but the first of its term."""
    table = res.utilities("reference").query("`std err` > 1e-9")
    close(table[["coef", "std err"]].T, [expected["coef"], expected["se"]], 1e-6)
    close(res.llf, expected.get("llf", res.llf), 1e-8)


def test_it_is_clogit_in_any_order_of_rows(products, r_study):
    products = products.sample(frac=1, random_state=0)
    res = cm.choice(FORMULA, products, task="set").fit()
    agrees(res, r_study["logit"])
    close(res.predict(), res.predict(products))
    model = cm.choice(FORMULA, products, task="task", groups="respondent")
    agrees(pickle.loads(pickle.dumps(model.fit())), r_study["clustered"])
    agrees(model.fit(cov_type="nonrobust"), r_study["logit"])


def test_weights(products, r_study):
    agrees(cm.choice(FORMULA, products, task="set", weights="w").fit(), r_study["weighted"])
    times = (products.w + 0.5).astype(int)
    copies = pd.concat([products[times > k].assign(set=products.set + 1000 * k) for k in range(3)])
    counted = cm.choice(FORMULA, products, task="set", weights=times, weight_type="frequency")
    copied = cm.choice(FORMULA, copies, task="set")
    for cov_type in ("nonrobust", "cluster"):
        expected = copied.fit(cov_type=cov_type).utilities()
        close(counted.fit(cov_type=cov_type).utilities(), expected, 1e-7)


@pytest.mark.parametrize("way", ["condition", "column", "gaps", "implied"])
def test_each_way_to_give_none(choices, r_study, way):
    is_none = choices.brand == "none"
    data, none = {
        "condition": (choices, "brand == 'none'"),
        "column": (choices.assign(mark=is_none), "mark"),
        "gaps": (
            choices.assign(brand=choices.brand.mask(is_none), price=choices.price.mask(is_none)),
            None,
        ),
        "implied": (choices[~is_none], True),
    }[way]
    model, messages = told(
        lambda: cm.choice(FORMULA, data, task="task", groups="respondent", none=none)
    )
    res = model.fit(cov_type="nonrobust")
    agrees(res, r_study["with_none"])
    assert bool(messages) == (way == "gaps")
    assert res.predict().index.equals(data.index)
    bolt, cove, small, price, nothing = r_study["with_none"]["coef"]
    odds = np.exp([bolt + small + 12.5 * price, cove + small + 18 * price, nothing])
    close(res.simulate(NEW), odds / odds.sum(), 1e-7)
    assert list(res.simulate(NEW).index) == ["a", "b", "(none)"]


@pytest.mark.parametrize("terms", ["linear(price) * sex", "linear(price) + price:sex"])
def test_a_trait_crossed_with_the_price(products, r_study, terms):
    res = cm.choice(f"chosen ~ brand + {terms}", products, task="set").fit()
    agrees(res, r_study["with_trait"])


def test_a_trait_crossed_with_levels_is_not_confounded(products):
    res = cm.choice("chosen ~ brand * sex", products, task="set").fit()
    by_sex = [rows for _, rows in products.groupby("sex")]
    first, second = (cm.choice("chosen ~ brand", rows, task="set").fit() for rows in by_sex)
    close(res.llf, first.llf + second.llf)
    close(res.params["brand"], (first.params + second.params) / 2, 1e-7)
    assert res.bse.notna().all()


def test_contrasts_prices_and_the_summary(products, r_study, tmp_path):
    res = cm.choice(FORMULA, products, task="set").fit()
    expected = r_study["logit"]
    bolt, _, _, slope = expected["coef"]
    test = res.t_test("brand[Bolt] = brand[Ajax]")
    close([test.effect[0], test.sd[0]], [bolt, expected["se"][0]], 1e-6)
    close(res.wald_test_terms().table.loc["price", "pvalue"], res.pvalues["price", "slope"], 1e-9)
    close(res.f_test("price[slope] = 0").pvalue, res.pvalues["price", "slope"], 1e-9)
    close(res.willingness_to_pay("price")["coef"]["brand", "Bolt"], -bolt / slope, 1e-6)
    assert f"Log-Likelihood: {expected['llf']:.2f}" in flat(res.summary())
    res.to_html(tmp_path / "r.html")
    assert "<img" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("change", "terms", "phrase"),
    [
        (
            lambda d: d.assign(star=d.chosen * (d.set < 9)),
            "brand + star",
            "separation: they are predicted perfectly wherever 'star[",
        ),
        (
            lambda d: d.assign(brand=d.brand.mask((d.chosen == 0) & (d.set < 5), "Dud")),
            "brand + size",
            "'brand[Dud]' is offered",
        ),
        (lambda d: d.assign(x=d.chosen + d.price / 100), "linear(x)", "separation"),
        (
            lambda d: d.assign(chosen=d.chosen * (d.set != d.set.iloc[0])),
            "brand",
            "No alternative is chosen in 1 task",
        ),
        (lambda d: d.assign(set=d.task), "brand", "Several alternatives are chosen in 6 tasks"),
        (lambda d: d, "brand + sex", "'sex' never varies within a task"),
        (lambda d: d.assign(chosen=2 * d.chosen), "brand", "must mark rows"),
        (lambda d: d.assign(twin=d.brand), "brand + twin + size", "'brand', 'twin' are confounded"),
        (
            lambda d: d.assign(price=d.price.iloc[1:]),
            "linear(price)",
            "Dropped 1 task with missing values in 'price'",
        ),
        (
            lambda d: d.assign(wait=d.price.where(np.arange(len(d)) % 3 > 0)),
            "brand + wait",
            "Every task has a missing value",
        ),
    ],
)
def test_what_is_wrong_is_named(products, change, terms, phrase):
    _, messages = told(lambda: cm.choice(f"chosen ~ {terms}", change(products), task="set").fit())
    assert phrase in messages


def test_help_shows_every_keyword():
    keywords = list(inspect.signature(cm.choice).parameters)
    assert ["self", *keywords] == list(inspect.signature(cm.Choice.__init__).parameters)


def test_an_unmarked_none_is_kept_as_a_notice_with_flags_for_the_command(choices):
    model, _ = told(lambda: cm.choice(FORMULA, choices, task="task", groups="respondent"))
    (notice,) = notices_of(model)
    assert notice.code == "unmarked-none"
    assert notice.place == ("brand",)
    assert "pass none=\"brand == 'none'\"." in notice.mend
    assert "confirm with --none False." in for_command(notice.text)


def test_clustered_intervals_cover_though_tastes_differ():
    rng = np.random.default_rng(0)
    covers = []
    for _ in range(60):
        tastes = np.outer(rng.normal(size=40), [0, 0, 1.5, 0])
        data, _ = studies.choices(40, 10, rng, tastes=tastes)
        res = cm.choice(FORMULA, data, task="task", groups="respondent").fit()
        covers.append(res.pvalues > 0.05)
    assert 0.9 < np.mean(covers) < 0.99


DATA, TASTES = studies.choices(250, 24, np.random.default_rng(1), none=True)


@pytest.fixture(scope="module")
def res():
    return cm.choice(
        FORMULA, DATA[DATA.task < 20], task="task", groups="respondent", none="price == 0"
    ).fit()


@pytest.fixture(scope="module")
def each(res):
    return res.individual()


def test_individual_utilities_recover_known_tastes(each):
    part_worths = each.part_worths
    estimated = [
        part_worths["brand", "Bolt"] - part_worths["brand", "Ajax"],
        part_worths["brand", "Cove"] - part_worths["brand", "Ajax"],
        2 * part_worths["size", "small"],
        part_worths["price", "slope"],
    ]
    close(np.mean(estimated, axis=1) / TASTES.mean(axis=0), 1, 0.15)
    for estimates, truth in zip(estimated, TASTES.T, strict=True):
        assert np.corrcoef(estimates, truth)[0, 1] > 0.55


def test_they_feed_the_hold_out_check_the_simulator_and_segments(res, each):
    held = DATA[DATA.task >= 20]
    check = each.holdout(held)
    # Everyone's utility for everyone's 4 tasks of 3 products, of which each needs only their own.
    of_everyone = each.predict(held[held.price > 0]).to_numpy().reshape(250, 250, 4, 3)
    utility = of_everyone[range(250), range(250)]
    with_none = np.insert(utility, 3, 0, axis=2).reshape(-1, 4)
    is_top = np.isclose(with_none, with_none.max(axis=1, keepdims=True))
    close(check.hit_rate, np.mean(is_top.ravel()[held.chosen == 1] / is_top.sum(axis=1)))
    assert check.hit_rate > check.pooled["hit_rate"] > check.chance == 0.25
    shares = each.simulate(NEW, rule="logit")
    close(shares, res.simulate(NEW), 0.06)
    assert list(each.sensitivity(NEW, "a", "price")) == list(
        each.bootstrap(NEW, 20, rng=0).shares.se.index
    )
    assert each.segment(2, rng=0).sizes.sum() == 250
    assert "(none)" in flat(each.summary())
    assert "other units" in told(lambda: each.predict(NEW, units="response"))[1]


def test_tasks_of_unequal_size_and_number():
    data = DATA[(DATA.respondent < 60) & (DATA.task <= DATA.respondent % 9 + 3)]
    data = data[(data.chosen == 1) | (data.index % 5 > 0)]

    def individual(rows):
        formula = "chosen ~ size + linear(price) * sex"
        model = cm.choice(formula, rows, task="task", groups="respondent", none="price == 0")
        return told(model.fit().individual)

    first, messages = individual(data)
    second, _ = individual(data[::-1])
    close(first.part_worths, second.part_worths, 1e-3)
    assert "'sex' never changes" in messages
