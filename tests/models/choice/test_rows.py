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
    [
        ("place > 9", "marks no row"),
        ("place < 3", "not available"),
        (False, "cannot be False. Give it a column"),
    ],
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


@pytest.mark.parametrize("shift", [-2, -1, 1, 2])
def test_miscoded_picks_are_not_advised_to_become_nothing(shift):
    data = with_picks(study())
    data["pick"] += shift
    formula = "I(pick == place) ~ brand + linear(price)"
    res, said = told(lambda: fit(formula, data))
    assert res is None
    assert "Recode one of them to match" in said
    assert "none=True" not in said
    assert "Recode one of them to match" in told(lambda: fit(formula, data, none=True))[1]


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


def test_a_none_among_new_tasks_has_no_utility():
    data = study(none=True)
    res = fit(FORMULA, data, none="place == 4")
    close(res.predict(data), res.predict())
    each, _ = told(lambda: res.individual(n_draws=100))
    assert (each.predict(data[:4])[3] == 0).all()


def test_padding_that_was_guessed_gets_no_share():
    data = padded(study(), 0)
    res, _ = told(lambda: fit(NUMBERS, data))
    task = data[(data["respondent"] == 0) & (data["task"] == 0)]
    shares, _ = told(lambda: res.simulate(task))
    close(shares, res.simulate(task[:3]))


# ---- Other ways to write the same rows


@pytest.mark.parametrize("dtype", ["category", str])
def test_padding_is_found_among_numbers_of_any_type(dtype):
    data = padded(study(), 0).astype({"price": dtype})
    res, _ = told(lambda: fit(NUMBERS, data))
    close(res.params, fit(NUMBERS, study()).params)


@pytest.mark.parametrize("dtype", [int, str])
@pytest.mark.parametrize("filler", [0, -1, 1000, 9999])
def test_the_mend_for_padding_in_the_price_alone(filler, dtype):
    data = padded(study(), filler).drop(columns="shown").astype({"price": dtype})
    data["large"] = (data["size"] == "large").astype(int)
    _, said = told(lambda: fit(NUMBERS, data))
    options = as_options(pasted(r'available=".+?"', said))
    close(fit(NUMBERS, data, **options).params, fit(NUMBERS, study()).params)


def test_a_few_rows_of_padding_are_not_advised_to_become_nothing():
    data = study()
    with_padding = padded(data, 0).drop(columns="shown")[: len(data) + 12]
    _, said = told(lambda: fit(NUMBERS, with_padding))
    assert "none=" not in said
    options = as_options(pasted(r'available=".+?"', said))
    close(fit(NUMBERS, with_padding, **options).params, fit(NUMBERS, data).params)


def test_a_price_that_is_too_high_for_everyone_is_no_padding():
    data = study()
    too_dear = data.index[data["chosen"] == 0][::20]
    data.loc[too_dear, "price"] = 25
    fit(FORMULA, data)  # any warning would be an error


@pytest.mark.parametrize("marks", [{1: "yes", 0: "no"}, {1: 1, 0: np.nan}])
def test_a_column_of_availability_is_known_in_words_or_ticks(marks):
    data = padded(study(), 10)
    data["shown"] = data["shown"].map(marks)
    assert 'available="shown"' in told(lambda: fit(FORMULA, data))[1]


@pytest.mark.parametrize("marks", [{1: 1, 0: 2}, {1: "A", 0: "B"}])
def test_the_mend_for_other_codes_of_availability(marks):
    data = padded(study(), 10)
    data["shown"] = data["shown"].map(marks)
    _, said = told(lambda: fit(FORMULA, data, available="shown"))
    condition = said.partition("such as ")[2].removesuffix(".")
    close(fit(FORMULA, data, available=condition).params, fit(FORMULA, study()).params)


def with_zeros_for_none():
    data = study(none=True)
    data.loc[data["place"] == 4, ["price", "large"]] = 0
    return data


@pytest.mark.parametrize("none", ["place == 3", "(place == 4) & (respondent < 25)"])
def test_the_mend_for_a_none_that_misses_its_rows(none):
    data = with_zeros_for_none()
    _, said = told(lambda: fit(NUMBERS, data, none=none))
    options = as_options(pasted(r'none=".+?"', said))
    close(fit(NUMBERS, data, **options).params, fit(NUMBERS, data, none="place == 4").params)


def test_a_none_is_noticed_in_shuffled_rows_by_its_price_alone():
    data = with_zeros_for_none().sample(frac=1, random_state=0)
    assert 'none="price == 0' in told(lambda: fit("chosen ~ linear(price)", data))[1]


def test_none_is_not_added_where_it_has_rows():
    with pytest.raises(ValueError, match="has rows of its own"):
        fit(NUMBERS, with_zeros_for_none(), none=True)


def test_a_spline_is_refused():
    with pytest.raises(ValueError, match="gives several columns"):
        fit("chosen ~ bs(price, df=3)", study())


def test_picks_that_match_no_alternative_are_quoted():
    data = with_picks(study())
    data.loc[data["respondent"] < 25, "pick"] -= 1
    _, said = told(lambda: fit("I(pick == place) ~ brand + linear(price)", data))
    assert "There 'pick' is 0. If that stands for a product" in said


@pytest.mark.parametrize("codes", [{1: 1, 0: 2}, {1: 2, 0: 1}, {1: "x", 0: "o"}])
def test_the_mend_for_other_codes_of_the_choice(codes):
    data = study()
    recoded = data.assign(chosen=data["chosen"].map(codes))
    _, said = told(lambda: fit(FORMULA, recoded))
    formula = FORMULA.replace("chosen", pasted(r"I\(chosen == .+?\)", said))
    close(fit(formula, recoded).params, fit(FORMULA, data).params)


def test_padding_that_is_kept_is_not_advised_to_become_nothing():
    data = study(none=True)
    data.loc[data["place"] == 4, "price"] = 10
    fit(NUMBERS, padded(data, 0), none="place == 4", available=True)  # a warning would be an error


def test_marks_may_be_digits_in_text():
    data = study()
    close(fit(FORMULA, data.astype({"chosen": str})).params, fit(FORMULA, data).params)


def in_dummies(data):
    bolt = 1 * (data["brand"] == "Bolt")
    return data.assign(bolt=bolt, cove=1 * (data["brand"] == "Cove"), dear=1 * (data["price"] > 15))


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_a_none_of_zeros_among_dummies_is_known_by_its_place(is_shuffled):
    data = in_dummies(study(none=True))
    if is_shuffled:
        data = data.sample(frac=1, random_state=0)
    formula = "chosen ~ bolt + cove + large + dear"
    _, said = told(lambda: fit(formula, data))
    assert pasted(r'pass none="(.*?)"', said) == "place == 4"
    assert not told(lambda: fit(formula, data, none=False))[1]


def test_such_a_none_is_pointed_out_without_a_column_of_places():
    data = in_dummies(study(none=True)).drop(columns="place")
    assert "Alternative 4 is 0 for" in told(lambda: fit("chosen ~ bolt + large + dear", data))[1]


def test_a_base_product_and_a_base_mode_are_no_none():
    data = in_dummies(study())
    assert not told(lambda: fit("chosen ~ bolt + cove + large + dear", data))[1]
    modes = data.assign(bus=1 * (data["place"] == 2), rail=1 * (data["place"] == 3))
    modes["wifi"] = modes["large"] * (modes["place"] > 1)
    assert not told(lambda: fit("chosen ~ bus + rail + wifi", modes))[1]
