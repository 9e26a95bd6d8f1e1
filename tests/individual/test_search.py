"""The search for the best products passes over many, and still finds what trying them all does."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, factorial

import cormodels as cm
from cormodels.individual import entry, search

PRODUCTS = factorial(
    brand=list("ABCD"), size=list("sml"), colour=list("rgb"), pack=list("xy"), price=[1, 2, 3, 4]
)
RIVALS = PRODUCTS.iloc[[5, 100, 283]]
RULES = ["first_choice", "logit", "btl"]
MAIN_EFFECTS = "brand + size + colour + pack + price"

# The studies are small and their chains short, which does not matter to the search.
pytestmark = pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")


def shown(n_respondents, n_rows, seed, shared_taste=1.0):
    """Return random products for each respondent, with their noisy utilities."""
    rng = np.random.default_rng(seed)
    rows = PRODUCTS.sample(n_respondents * n_rows, replace=True, random_state=seed)
    dummies = pd.get_dummies(rows.astype(str)).to_numpy(float)
    shared = shared_taste * rng.normal(size=dummies.shape[1])
    tastes = shared + rng.normal(0, 0.6, (n_respondents, dummies.shape[1]))
    respondent = np.arange(n_respondents).repeat(n_rows)
    utility = (dummies * tastes[respondent]).sum(axis=1) + rng.normal(size=len(rows))
    return rows.reset_index(drop=True).assign(respondent=respondent, utility=utility)


def raters(terms=MAIN_EFFECTS, seed=0, shared_taste=1.0, **options):
    data = shown(20, 70, seed, shared_taste)
    model = cm.conjoint(f"utility ~ {terms}", data, groups="respondent")
    return model.fit(scale="metric").individual(**options)


def choosers():
    data = shown(30, 40, seed=1)
    data["task"] = data.index // 4
    data["none"] = data.index % 4 == 3
    data.loc[data["none"], "utility"] = data["utility"].median()
    data["chosen"] = data["utility"] == data.groupby("task")["utility"].transform("max")
    formula = f"chosen ~ {MAIN_EFFECTS}"
    model = cm.choice(formula, data, task="task", groups="respondent", none="none")
    return model.fit().individual(n_draws=20)


STUDIES = {
    "alone": raters,
    "no shared taste": lambda: raters(shared_taste=0),
    "curve": lambda: raters("brand + size + colour + pack + linear(price) + linear(price**2)", 2),
    "crossed": lambda: raters("brand * linear(price) + size * pack + colour", 3),
    "shrunk": lambda: raters(seed=4, shrink=True, n_draws=20),
    "choices with none": choosers,
}


@pytest.fixture(scope="module", params=STUDIES)
def each(request):
    return STUDIES[request.param]()


@pytest.fixture(autouse=True)
def few_first_tries(monkeypatch):
    """Leave the winners to the bounds, where the first tries would include them."""
    monkeypatch.setattr(search, "_FIRST_TRIES", 1)


def check_against_full_ranking(each, n, rivals=RIVALS, **options):
    ranking = each.best_products(rivals, n=10_000, **options)  # too many for any to be ruled out
    best = each.best_products(rivals, n=n, **options)
    close(best["share"], ranking["share"][:n], 1e-13)
    # Tied products may come in either order, so each is looked up.
    matched = best.merge(ranking, on=list(PRODUCTS))
    assert len(matched) == n
    close(matched["share_x"], matched["share_y"], 1e-13)
    return best


@pytest.mark.parametrize("rule", RULES)
def test_the_search_finds_the_top_of_the_full_ranking(each, rule):
    weights = np.random.default_rng(0).exponential(size=len(each.weights)) ** 2
    options = {"rule": rule, "weights": weights, "exponent": 2.5}
    best = check_against_full_ranking(each, 7, **options)
    market = pd.concat([best.drop(columns="share")[-1:], RIVALS], ignore_index=True)
    close(best["share"].iloc[-1], each.simulate(market, **options).iloc[0], 1e-12)


@pytest.mark.parametrize("rule", RULES)
def test_a_list_may_have_any_prices_of_either_sign(rule):
    each = raters("brand + size + colour + pack + linear(price)")
    candidates = pd.concat([PRODUCTS] * 3, ignore_index=True)
    candidates["price"] = np.random.default_rng(0).uniform(-3, 6, len(candidates))
    check_against_full_ranking(each, 5, allowed=candidates, rule=rule)


def test_copies_of_the_best_rivals_tie_with_them():
    each = raters()
    leaders = each.best_products(RIVALS, n=40).drop(columns="share")
    check_against_full_ranking(each, 20, rivals=leaders)


def test_a_steep_logit_is_first_choice_and_does_not_overflow():
    each = raters()
    with np.errstate(over="raise", invalid="raise"):
        steep = each.best_products(RIVALS, rule="logit", exponent=1e7)
    close(steep["share"], each.best_products(RIVALS)["share"], 1e-6)


def test_most_products_are_never_tried(monkeypatch):
    n_tried = []
    shares = entry.Contest.shares

    def counted(contest, products, bonus=None):
        n_tried.append(len(products.index))
        return shares(contest, products, bonus)

    monkeypatch.setattr(entry.Contest, "shares", counted)
    raters().best_products(RIVALS, rule="logit", n=1)
    assert 0 < sum(n_tried) < len(PRODUCTS) / 2
