"""How shares are labelled, and what the hold-out check says of those whom it leaves out."""

import numpy as np
import pandas as pd
import pytest
from helpers import STUDY, close, flat, pasted, study, told

import cormodels as cm

MARKET = pd.DataFrame(
    {
        "product": [1, 2, 3],
        "brand": ["Ajax", "Bolt", "Cove"],
        "price": [20, 10, 15],
        "size": ["M", "S", "XL"],
    }
)


def individual(data):
    return cm.conjoint(STUDY, data, groups="respondent").fit(scale="metric").individual()


@pytest.fixture(scope="module")
def each():
    return individual(study(20, np.random.default_rng(0))[0])


def test_shares_keep_the_index_and_say_how_to_use_a_column_of_names(each):
    shares, said = told(lambda: each.simulate(MARKET))
    assert shares.index.tolist() == [0, 1, 2]
    assert "row numbers (0, 1, 2), and not by the column 'product'" in said

    named = each.simulate(eval(pasted(r"pass (.*)\.", said), {"products": MARKET}))
    assert named.index.tolist() == [1, 2, 3]
    close(named, shares)


def test_sensitivity_and_intervals_point_out_the_column_too(each):
    assert "set_index('product')" in told(lambda: each.sensitivity(MARKET, 1, "price"))[1]
    assert "set_index('product')" in told(lambda: each.bootstrap(MARKET, n_reps=100, rng=0))[1]


@pytest.mark.parametrize(
    "market",
    [
        MARKET.drop(columns="product"),
        MARKET.rename(columns={"product": "cost"}),
        MARKET.assign(product="tea"),
        MARKET.set_axis([1, 2, 3]),
        MARKET.set_axis(["ours", "cheap", "big"]),
    ],
)
def test_labels_that_cannot_be_misread_get_no_warning(each, market):
    assert told(lambda: each.simulate(market))[1] == ""


def test_competitors_need_no_names(each):
    assert told(lambda: each.best_products(MARKET, n=1))[1] == ""


def test_those_who_cannot_be_checked_are_counted_in_notes_without_a_warning():
    data = study(20, np.random.default_rng(0))[0]
    held = data.groupby("respondent").sample(6, random_state=0)
    fitted = data.drop(held.index)
    fitted.loc[fitted["respondent"] == 0, "rating"] = 4
    each, _ = told(lambda: individual(fitted))
    held = held[~held["respondent"].isin([1, 2])].copy()
    held.loc[held["respondent"].isin([3, 4, 5]), "rating"] = 4

    check, said = told(lambda: each.holdout(held))
    assert said == ""
    assert check.by_respondent["hit"].count() == 14
    assert "1 respondent whose part-worths could not be estimated" in flat(check)
    assert "2 respondents with no usable hold-out answer" in flat(check)
    assert "3 respondents who gave all their hold-outs the same rating" in flat(check)
