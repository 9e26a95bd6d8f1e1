"""Ordinary slips in a study's data, and shares from utilities that are uncertain."""

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import as_options, close, pasted, told

import cormodels as cm

RATING = "rating ~ brand + size + linear(price)"
CHOSEN = "chosen ~ brand + size + linear(price)"
MARKET = pd.DataFrame({"brand": ["Ajax", "Bolt", "Cove"], "size": "large", "price": [15, 15, 10]})


def rated(data):
    return cm.conjoint(RATING, data, groups="respondent").fit(scale="metric")


def test_a_code_for_no_answer_is_pointed_out_among_respondents(ratings):
    ratings.loc[0, "rating"] = 99
    assert "99" in told(lambda: rated(ratings))[1]


def test_those_who_give_one_answer_throughout_have_no_vote():
    data = studies.ratings(100, np.random.default_rng(0))[0]
    others = rated(data[data["respondent"] >= 25]).individual(shrink=True)
    data.loc[data["respondent"] < 25, "rating"] = 5
    each, said = told(lambda: rated(data).individual(shrink=True))
    assert "25 respondents with constant answers" in said
    assert each.part_worths[:25].isna().all(axis=None)
    close(each.simulate(MARKET), others.simulate(MARKET), 0.01)


def test_shares_from_few_profiles_do_not_exaggerate_the_leader():
    data, tastes = studies.ratings(1500, np.random.default_rng(1), shown=5)
    best = np.column_stack([0 * tastes[:, 0], tastes[:, 0], tastes[:, 1] - 5 * tastes[:, 3]])
    truth = np.bincount(best.argmax(axis=1)) / len(best)
    each = told(lambda: rated(data).individual(shrink=True, n_draws=500))[0]
    close(each.simulate(MARKET), truth, 0.035)
    by_means = each.predict(MARKET).dropna().idxmax(axis=1).value_counts(normalize=True)
    assert by_means[0] < truth[0] / 3


def test_choosers_follow_the_logit_unless_told_otherwise(choices):
    res = cm.choice(CHOSEN, choices, task="task", groups="respondent", none="price == 0").fit()
    each = told(lambda: res.individual(n_draws=100))[0]
    close(each.simulate(MARKET), each.simulate(MARKET, rule="logit"))
    assert each.simulate(MARKET)["(none)"] > each.simulate(MARKET, rule="first_choice")["(none)"]


def test_an_unmarked_choice_of_nothing_is_pointed_out(choices):
    def fit(**options):
        formula = "chosen ~ brand + linear(price)"
        return cm.choice(formula, choices, task="task", groups="respondent", **options).fit()

    mended = fit(**as_options(pasted(r'pass (none=".*")\.', told(fit)[1])))
    close(mended.importance, fit(none="price == 0").importance)
    assert not told(lambda: fit(none=False))[1]


def test_a_check_on_fitted_rows_is_pointed_out(ratings):
    held = ratings.index % 12 < 4
    each = rated(ratings[~held]).individual(shrink=True)
    assert "flatters" in told(lambda: each.holdout(ratings))[1]
    assert "flatters" not in told(lambda: each.holdout(ratings[held].reset_index(drop=True)))[1]


@pytest.mark.parametrize("marks", [(1, 0), ("yes", "no"), (1, None)])
def test_a_design_leaves_out_its_holdouts_however_marked(marks):
    profiles = pd.concat([studies.PROFILES, studies.PROFILES[:4]], ignore_index=True)
    plan = cm.check_design("~ .", profiles.assign(holdout=[marks[1]] * 18 + [marks[0]] * 4))
    assert plan.is_orthogonal


@pytest.mark.parametrize(
    ("change", "options", "mend"),
    [
        ({}, {"none": "task"}, "such as task == 5"),
        ({}, {"none": "price = 0"}, "write =="),
        ({"chosen": lambda d: d["chosen"].where(d["chosen"] == 1)}, {"none": False}, "notna()"),
        (
            {"price": lambda d: (d["price"] / 10 + 1).map("{:.3f}".format)},
            {},
            "may separate thousands",
        ),
    ],
)
def test_slips_in_choice_data_get_their_mend(choices, change, options, mend):
    data = choices.assign(**change)
    assert (
        mend
        in told(lambda: cm.choice(CHOSEN, data, task="task", groups="respondent", **options))[1]
    )


def test_shrunk_utilities_settle_when_everyone_has_the_same_tastes():
    rng = np.random.default_rng(0)
    data = studies.ratings(300, rng)[0]
    data["rating"] = rng.integers(0, 11, len(data)) + (data["brand"] == "Bolt")
    each, said = told(lambda: rated(data).individual(shrink=True))
    assert said.startswith("Even with shrinking, the attributes explain almost none")
    assert said.endswith('rule="logit".')  # and so nothing is said of convergence
    assert each.converged
    assert each.part_worths["brand"].std().max() < 0.03
