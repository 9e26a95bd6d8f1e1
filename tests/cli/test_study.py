"""A whole study from the command line."""

import pandas as pd
import pytest
from helpers import close, flat, told

import cormodels as cm

TERMS = "~ brand + size + linear(price)"
MARKET = pd.DataFrame(
    {"brand": ["Bolt", "Cove"], "size": "small", "price": [12.5, 18]},
    pd.Index(["ours", "theirs"], name="name"),
)


def test_a_design_is_made_saved_and_checked(run):
    flags = [
        "--n-profiles",
        "8",
        "--forbidden",
        "brand=A,price=2.5",
        "--n-holdout",
        "1",
        "--output",
        "cards.csv",
    ]
    status, out, _ = run("design", "price=2.5,3,4", "brand=A,B", "size=s,l", *flags)
    levels = {"price": [2.5, 3, 4], "brand": ["A", "B"], "size": ["s", "l"]}
    plan = cm.make_design(levels, 8, forbidden={"brand": "A", "price": 2.5}, n_holdout=1, rng=0)
    assert status == 0 and out.partition("Notes")[0] == str(plan.summary()).partition("Notes")[0]
    assert f"D-efficiency: {plan.d_efficiency:.1%}" in flat(
        run("design", "~ price + brand + size", "cards.csv")[1]
    )
    pd.DataFrame({name: pd.Series(own) for name, own in levels.items()}).to_csv(
        "levels.csv", index=False
    )
    assert run("design", "levels.csv", *flags)[1] == out


@pytest.mark.parametrize("command", ["conjoint", "choice"])
def test_individuals_hold_outs_shares_and_prices(run, ratings, choices, command):
    if command == "conjoint":
        data, formula, flags = (
            ratings.assign(test=ratings.index % 12 > 9),
            f"rating {TERMS}",
            ["--scale", "metric", "--shrink"],
        )
        res = cm.conjoint(formula, data[~data.test], groups="respondent").fit(scale="metric")
        each = res.individual(shrink=True)
    else:
        data, formula, flags = (
            choices.assign(test=choices.task > 4),
            f"chosen {TERMS}",
            ["--task", "task", "--none", "price == 0"],
        )
        res = cm.choice(
            formula, data[~data.test], task="task", groups="respondent", none="price == 0"
        ).fit()
        each = told(res.individual)[0]  # so few tasks leave the size of the utilities in doubt
    data.to_csv("data.csv", index=False)
    MARKET.to_csv("market.csv")
    flags += [
        "--groups",
        "respondent",
        "--products",
        "market.csv",
        "--rule",
        "logit",
        "--holdout",
        "test",
    ]
    status, out, _ = run(
        command, formula, "data.csv", *flags, "--willingness-to-pay", "price", "--report", "r.xlsx"
    )
    shares, book = each.simulate(MARKET, rule="logit"), pd.read_excel("r.xlsx", None, index_col=0)
    assert status == 0 and f"ours {shares['ours']:.1%}" in flat(out) and "Hold-out Check" in out
    close(book["Individual part-worths"].iloc[:, :6], each.part_worths)
    close(book["Willingness to pay"]["coef"], res.willingness_to_pay("price")["coef"])


def test_pooled_choices_need_no_respondents(run, choices):
    choices[choices.price > 0].assign(task=choices.index[choices.price > 0] // 4).to_csv(
        "data.csv", index=False
    )
    MARKET.to_csv("market.csv")
    arguments = [
        "choice",
        f"chosen {TERMS}",
        "data.csv",
        "--task",
        "task",
        "--products",
        "market.csv",
    ]
    assert "pass --none True" in run(*arguments)[2]
    assert "(none)" in run(*arguments, "--none", "True")[1].partition("Market")[2]


def test_padding_is_marked_by_a_flag(run, choices):
    padding = choices[choices.index % 8 == 0].assign(price=99, chosen=0, offered=0)
    pd.concat([choices.assign(offered=1), padding]).to_csv("padded.csv", index=False)
    choices.to_csv("data.csv", index=False)
    flags = ["--task", "task", "--groups", "respondent", "--none", "price == 0"]
    right = run("choice", f"chosen {TERMS}", "data.csv", *flags)
    assert run("choice", f"chosen {TERMS}", "padded.csv", *flags, "--available", "offered") == right


def test_elasticities_are_printed(run, choices):
    choices.to_csv("data.csv", index=False)
    flags = ["--task", "task", "--groups", "respondent", "--none", "price == 0"]
    output = run(
        "choice", f"chosen {TERMS}", "data.csv", *flags, "--elasticities", "price", "brand"
    )[1]
    res = cm.choice(f"chosen {TERMS}", choices, task="task", groups="respondent", none="price == 0")
    row = res.fit().elasticities("price", by="brand").loc["Bolt"]
    assert " ".join(["Bolt", *(f"{value:.3f}" for value in row)]) in " ".join(output.split())
