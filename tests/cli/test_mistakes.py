"""A newcomer's mistakes are told in the command's own words, with advice that works."""

import shlex

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import flat, pasted, told

import cormodels as cm

CHOICE = 'choice "chosen ~ brand + linear(price)" tasks.csv --task set'
DESIGN = "design a=1,2 b=1,2"
MARKET = pd.DataFrame({"brand": ["Bolt", "Cove"], "price": [10, 20]})


@pytest.fixture
def typed(run):
    tasks, _ = studies.choices(20, 4, np.random.default_rng(0))
    tasks.assign(set=tasks.index // 3).to_csv("tasks.csv", index=False)
    return lambda command: run(*shlex.split(command))


@pytest.mark.parametrize(
    "command",
    [
        f"{CHOICE} --groups respondent --classes 0",
        f"{CHOICE} --groups respondent --classes 2 --n-starts 0",
        "mca sweden --clusters 1",
        "mca sweden --n-dims 0",
        "mca sweden --pool 5",
        "mca sweden --normalization wrong",
        "ca juice --missing single",
        "ca survey.csv --table 0",
        "mca survey.csv --header 0",
        "mca survey.csv --decimal x",
        f"{DESIGN} --n-profiles 0",
        f"{DESIGN} --n-alternatives 1",
        f"{DESIGN} --n-tasks 4 --n-respondents 0",
        f"{DESIGN} --rng -1",
    ],
)
def test_a_wrong_value_is_blamed_on_its_flag(typed, command):
    flag = command.split()[-2]
    assert f"cormodels: error: {flag} must be " in typed(command)[2]


def test_an_unknown_name_is_not_blamed_on_a_python_argument(typed):
    errors = typed("ca juice --supplementary-rows Tea")[2]
    assert "error: --supplementary-rows names 'Tea'" in errors
    errors = typed(f"{CHOICE} --elasticities price colour")[2]
    assert "'colour' is neither" in errors and "by=" not in errors


def test_python_still_hears_of_its_own_argument():
    with pytest.raises(ValueError, match=r"^n_dims must be a whole number"):
        cm.CA(cm.datasets.load("juice")).fit(n_dims=0)


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("survey.csv", "There is no command 'survey.csv'. Begin with one of the commands"),
        ("mca", "A data file is required, as in: cormodels mca sweden"),
        ("conjoint airline", "A formula and then a data file are required"),
        ("conjoint response ~ price airline", "Put quotes around a formula"),
        ("mca sweden --n_dims=3", "no option --n_dims. The nearest is --n-dims"),
        ("conjoint response~price airline --segments=3", "That needs Python"),
        ("mca sweden --scale metric", "no option --scale, which is for 'conjoint'"),
    ],
)
def test_arguments_that_cannot_be_read(typed, command, phrase):
    status, _, errors = typed(command)
    assert status == 2 and errors.count("\n") == 1
    assert phrase in errors


@pytest.mark.parametrize(
    ("market", "has_index", "labels"),
    [
        (MARKET.assign(product=["ours", "theirs"]), False, ("ours", "theirs")),
        (MARKET.assign(Product=[7, 8]), True, (7, 8)),
        (MARKET.assign(product="tea"), False, (1, 2)),
        (MARKET.assign(product=[7, 8]).rename(index={0: "a", 1: "b"}), True, ("a", "b")),
        (MARKET.set_axis([4, 9]), True, (4, 9)),
        (MARKET, False, (1, 2)),
    ],
)
def test_shares_are_labelled_as_the_file_names_the_products(typed, market, has_index, labels):
    market.to_csv("market.csv", index=has_index)
    model = cm.choice("chosen ~ brand + linear(price)", pd.read_csv("tasks.csv"), task="set")
    shares = model.fit().simulate(MARKET)
    _, output, errors = typed(f"{CHOICE} --products market.csv")
    assert errors == ""
    assert f" {labels[0]} {shares[0]:.1%} {labels[1]} {shares[1]:.1%} " in flat(output)


def test_a_list_of_items_labels_its_own_shares(typed):
    MARKET[["brand"]].to_csv("market.csv", index=False)
    output = typed('choice "chosen ~ brand" tasks.csv --task set --products market.csv')[1]
    assert "Cove" in output.partition("Shares")[2]


def test_a_column_that_the_products_lack_is_blamed_on_their_file(typed):
    MARKET[["brand"]].to_csv("market.csv", index=False)
    errors = typed(f"{CHOICE} --products market.csv")[2]
    assert "In the products, market.csv: " in errors and "'price'" in errors


def test_raw_answers_are_shown_how_to_get_a_cross_tab(typed):
    answers = pd.DataFrame({"brand": list("ABC") * 20, "region": list("NNSSWWNSWNSS") * 5})
    answers.to_csv("raw.csv", index=False)
    advice = pasted(r"as in cormodels (ca .*) FILE", typed("ca raw.csv")[2])
    assert typed(f"{advice} raw.csv")[0] == 0

    call = pasted(r"as in (cm\.ca.*)\.", told(lambda: cm.read_crosstab("raw.csv"))[1])
    assert eval(call, {"cm": cm, "path": "raw.csv"}).fit().nobs == 60
