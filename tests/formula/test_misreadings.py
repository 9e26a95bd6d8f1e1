"""What one model points out in a formula, all do."""

from decimal import Decimal

import numpy as np
import pytest
from helpers import close, pasted, told
from studies import choices

import cormodels as cm

DATA = choices(40, 6, np.random.default_rng(0))[0]
DATA["large"] = 1 * (DATA["size"] == "large")
DATA["female"] = 1 * (DATA["sex"] == "f")

MODELS = {
    "choice": lambda terms, data=DATA: cm.choice(
        f"chosen ~ {terms}", data, task="task", groups="respondent"
    ),
    "conjoint": lambda terms, data=DATA: cm.conjoint(f"chosen ~ {terms}", data),
    "ca": lambda terms: cm.ca(f"chosen ~ {terms}", DATA),
    "mca": lambda terms: cm.mca(f"~ {terms}", DATA),
    "design": lambda terms: cm.check_design(f"~ {terms}", DATA.drop(columns="task")),
    "cancorr": lambda terms: cm.cancorr(f"chosen ~ {terms}", DATA),
}
CATEGORICAL = ["choice", "conjoint", "ca", "mca", "design"]


@pytest.mark.parametrize("model", MODELS)
def test_a_bar_between_columns_is_pointed_out(model):
    _, said = told(lambda: MODELS[model]("brand + large | female"))
    assert "true where either side is" in said
    confirmed = pasted(r"I\(large \| female\)", said)
    assert not told(lambda: MODELS[model](f"brand + {confirmed}"))[1]
    assert not told(lambda: MODELS[model]("brand + price < 15 | large == 1"))[1]


@pytest.mark.parametrize("terms", ["linear(price) | female", "brand | female", "0 | female"])
def test_a_bar_that_cannot_mean_or_is_refused_with_what_to_write(terms):
    with pytest.raises(cm.FormulaError, match="traits of the chooser.*cross each trait"):
        MODELS["choice"](terms)


@pytest.mark.parametrize("model", CATEGORICAL)
@pytest.mark.parametrize(
    "term", ["log(price)", "np.log(price + 1)", "I(1 / price)", "center(price)", "I(price * price)"]
)
def test_a_transform_without_effect_is_pointed_out(model, term):
    _, said = told(lambda: MODELS[model](f"brand + {term}"))
    assert "fits no curve" in said
    assert ("linear(" in said) == (model != "ca")


def test_the_mend_for_a_transform_fits_its_slope():
    _, said = told(lambda: MODELS["choice"]("brand + log(price)"))
    res = MODELS["choice"]("brand + " + pasted(r"linear\(.*\)", said)).fit()
    right = MODELS["choice"]("brand + linear(price)", DATA.assign(price=np.log(DATA["price"])))
    close(res.params, right.fit().params)


@pytest.mark.parametrize("term", ["I(30 - price)", "I(log(price) > 2.5)", "I(price // 15)"])
def test_relabelling_and_merging_are_not(term):
    assert not told(lambda: MODELS["choice"](f"brand + {term}"))[1]


@pytest.mark.parametrize("model", ["choice", "conjoint"])
def test_linear_dot_takes_numbers_of_any_type_and_names_text(model):
    data = DATA[["respondent", "task", "chosen", "brand", "price"]]
    if model == "conjoint":
        data = data[["chosen", "brand", "price"]]

    def params(prices):
        return MODELS[model]("brand + linear(.)", data.assign(price=prices)).fit().params

    right = params(data["price"])
    close(params(data["price"].astype(object)), right)
    close(params(data["price"].map(Decimal)), right)

    in_text = data.assign(price=data["price"].astype(str), large=DATA["large"])
    assert "'price', whose numbers are" in told(lambda: MODELS[model]("linear(.)", in_text))[1]
    assert not told(lambda: MODELS[model](". + linear(.)", in_text))[1]


def test_a_squared_slope_is_told_how_to_become_a_parabola():
    assert "degree=2" in told(lambda: MODELS["choice"]("linear(price)**2"))[1]
