"""Rows that are no product, and tasks without a choice. Each mend is followed, and checked."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, pasted, told
from studies import choices

import cormodels as cm

FORMULA = "chosen ~ brand + size + linear(price)"
NUMBERS = "chosen ~ large + linear(price)"


def fit(formula, data, **options):
    return cm.choice(formula, data, task="task", groups="respondent", **options).fit()


def study(*, none=False):
    data, _ = choices(50, 8, np.random.default_rng(0), none=none)
    data["place"] = data.groupby(["respondent", "task"]).cumcount() + 1
    data["large"] = (data["size"] == "large").astype(int)
    return data


def padded(data, filler):
    """Add a row that was not on offer to every second task."""
    padding = data[(data["place"] == 1) & (data["task"] % 2 == 0)]
    padding = padding.assign(place=9, chosen=0, price=filler, large=filler, shown=0)
    return pd.concat([data.assign(shown=1), padding], ignore_index=True)


# ---- Padding


@pytest.mark.parametrize("filler", [0, np.nan, -999])
@pytest.mark.parametrize("formula", [NUMBERS, FORMULA, "chosen ~ large + linear(log(price))"])
def test_padding_is_left_out_with_a_warning(filler, formula):
    data = study()
    res, said = told(lambda: fit(formula, padded(data, filler)))
    assert "Left out 200 rows that nobody chose" in said
    close(res.params, fit(formula, data).params)


@pytest.mark.parametrize("available", ["shown", "price > 0", "array"])
def test_available_gives_the_fit_of_the_real_rows(available):
    data = study()
    with_padding = padded(data, 0)
    if available == "array":
        available = with_padding["shown"].to_numpy()
    res = fit(NUMBERS, with_padding, available=available)
    right = fit(NUMBERS, data)
    close(res.params, right.params)
    close(res.bse, right.bse)
    close([res.llf, res.llnull], [right.llf, right.llnull], 1e-8)


def test_available_true_keeps_every_row():
    res, said = told(lambda: fit(NUMBERS, padded(study(), 0), available=True, none=False))
    assert not said
    assert res.params["price", "slope"] > fit(NUMBERS, study()).params["price", "slope"] + 0.1


def test_a_column_of_availability_is_pointed_out_where_the_attributes_look_real():
    data = study()
    with_padding = padded(data, 10).rename(columns={"shown": "avail"})
    _, said = told(lambda: fit(FORMULA, with_padding))
    options = as_options(pasted(r'available="\w+"', said))
    close(fit(FORMULA, with_padding, **options).params, fit(FORMULA, data).params)


def test_padding_beside_a_none():
    data = study(none=True)
    options = {"none": "brand == 'none'"}
    res, said = told(lambda: fit(NUMBERS, padded(data, 0), **options))
    assert "not on offer" in said
    close(res.params, fit(NUMBERS, data, **options).params)


def test_hold_outs_lose_their_padding_too():
    data = study()
    with_padding = padded(data, 0)

    def hit_rate(rows, **options):
        res = fit(NUMBERS, rows[rows["task"] < 6], **options)
        each, _ = told(lambda: res.individual(n_draws=100))
        return each.holdout(rows[rows["task"] >= 6]).hit_rate

    assert hit_rate(with_padding, available="shown") == hit_rate(data)


@pytest.mark.parametrize(
    ("available", "words"),
    [("place > 9", "marks no row"), ("place < 3", "not available"), (False, "takes a column")],
)
def test_marks_of_availability_that_cannot_be_right_are_refused(available, words):
    with pytest.raises(ValueError, match=words):
        fit(FORMULA, study(), available=available)


def test_a_free_product_is_neither_padding_nor_none():
    data = study()
    res = fit(FORMULA, data.assign(price=data["price"] - 10))  # any warning would be an error
    close(res.params, fit(FORMULA, data).params, 1e-8)


# ---- The choice of nothing


def test_none_that_marks_nothing_or_everything():
    data = study(none=True)
    _, said = told(lambda: fit(FORMULA, data, none="brand == 'None'"))
    assert "none= marks no row" in said
    with pytest.raises(ValueError, match="marks every row"):
        fit(FORMULA, data, none="brand != 'None'")


@pytest.mark.parametrize("formula", [NUMBERS, FORMULA, "chosen ~ large + linear(price) * sex"])
def test_the_mend_for_an_unmarked_none_gives_the_right_fit(formula):
    data = study(none=True)
    _, said = told(lambda: fit(formula, data))
    options = as_options(pasted(r"pass (none=(?:\".+?\"|'.+?'))\. ", said))
    close(fit(formula, data, **options).params, fit(formula, data, none="place == 4").params)


def test_the_zeros_of_none_do_not_enter_an_expression():
    data = study(none=True)
    logged = data.assign(logged=np.log(data["price"].clip(lower=1)))
    res = fit("chosen ~ linear(log(price))", data, none="place == 4")
    close(res.params, fit("chosen ~ linear(logged)", logged, none="place == 4").params)


# ---- Tasks without a choice


def with_picks(data):
    by_task = (data["place"] * data["chosen"]).groupby([data["respondent"], data["task"]])
    return data.assign(pick=by_task.transform("max"))


@pytest.mark.parametrize("shift", [-1, 1])
def test_miscoded_picks_are_not_advised_to_become_nothing(shift):
    data = with_picks(study())
    data["pick"] += shift
    formula = "I(pick == place) ~ brand + linear(price)"
    res, said = told(lambda: fit(formula, data))
    assert res is None
    assert "Give them one coding" in said
    assert "none=True" not in said
    assert "Give them one coding" in told(lambda: fit(formula, data, none=True))[1]


def test_the_mend_for_real_choices_of_nothing_gives_the_right_fit():
    data = study(none=True)
    products = data[data["place"] < 4]
    _, said = told(lambda: fit(FORMULA, products))
    options = as_options(pasted(r"none=True", said))
    close(fit(FORMULA, products, **options).params, fit(FORMULA, data, none="place == 4").params)


def test_tasks_that_lost_their_chosen_row_are_not_advised_to_become_nothing():
    data = study()
    cut = data[~((data["task"] == 0) & (data["chosen"] == 1))]
    _, said = told(lambda: fit(FORMULA, cut))
    assert "chosen row may have been removed" in said
    assert "none=True" not in said


# ---- Predictions for the rows of a study


@pytest.mark.parametrize("none", ["place == 4", True])
def test_each_fitted_row_gets_its_own_utility(none):
    data = study(none=True)
    products = data[data["place"] < 4]
    res = fit(FORMULA, products if none is True else data, none=none)
    utility = res.predict()
    close(utility[products.index], res.predict(products))
    assert (utility.drop(products.index) == 0).all()
