"""Choice tasks and item sets that are made, and those that are checked."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, pasted, told

import cormodels as cm
from cormodels.cli import main
from cormodels.designs.choice import search
from cormodels.designs.space import ProfileSpace

LEVELS = {"brand": ["Cove", "Ajax", "Bolt"], "size": ["small", "large"], "price": [30, 10, 20]}
BRANDS = {"Cove": 0.6, "Ajax": 0.0, "Bolt": -0.6}
PRIOR = {"brand": BRANDS, "price": -0.05, "(none)": -1.0}
TASK = ["version", "task"]


def of_sizes(*sizes):
    return {f"a{j}": list(range(size)) for j, size in enumerate(sizes)}


def items(n_items):
    return {"item": [f"item {number}" for number in range(n_items)]}


def effects(column):
    dummies = pd.get_dummies(column).to_numpy(float)
    return dummies[:, :-1] - dummies[:, -1:]


def textbook_d_error(profiles, x, utility, none=None):
    """Sum X'(diag(q) - qq')X task by task. "None" is a row with a constant of its own."""
    information = 0
    for rows in profiles.groupby(TASK).indices.values():
        own_x, odds = x[rows], np.exp(utility[rows])
        if none is not None:
            own_x = np.pad(own_x, (0, 1))
            own_x[-1, -1] = 1
            odds = np.append(odds, np.exp(none))
        q = odds / odds.sum()
        information += own_x.T @ (np.diag(q) - np.outer(q, q)) @ own_x
    information /= profiles["version"].nunique()
    return np.linalg.det(information) ** (-1 / len(information))


def true_utility(rows):
    return (rows["brand"].astype(str).map(BRANDS) - 0.05 * rows["price"]).to_numpy()


def answers_to(plan, n_respondents, rng):
    """Let people choose by the prior. The answer 4 is "none"."""
    utility = true_utility(plan.profiles).reshape(plan.profiles["version"].max(), -1, 3)
    utility = np.pad(utility, [(0, 0), (0, 0), (0, 1)], constant_values=PRIOR["(none)"])
    version = np.arange(n_respondents) % len(utility)
    picks = 1 + (utility[version] + rng.gumbel(size=utility[version].shape)).argmax(axis=2)
    answers = pd.DataFrame(picks).rename(columns=lambda task: f"Q{task + 1}")
    return answers.assign(version=version + 1, id=np.arange(n_respondents))


@pytest.fixture(scope="module")
def plan():
    options = {"linear": "price", "interactions": "brand:size", "none": True}
    forbidden = {"brand": "Cove", "price": 10}
    return cm.make_choice_design(
        LEVELS, 8, n_versions=3, prior=PRIOR, forbidden=forbidden, **options
    )


# ---- The search


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("sizes", "n_tasks", "target"), [((3, 3, 3), 9, 0.192451), ((4, 4, 3, 3, 2), 24, 0.0910)]
)
def test_known_d_errors_are_reached(sizes, n_tasks, target, seed):
    made = cm.make_choice_design(of_sizes(*sizes), n_tasks, rng=seed)
    x = np.hstack([effects(made.profiles[name]) for name in of_sizes(*sizes)])
    assert made.d_error <= target
    assert made.d_error == pytest.approx(textbook_d_error(made.profiles, x, np.zeros(len(x))))


def test_the_d_error_with_every_option_is_the_textbooks(plan):
    rows = plan.profiles
    brand, size = effects(rows["brand"]), effects(rows["size"])
    x = np.column_stack([brand, size, rows["price"], brand * size])
    assert plan.d_error == pytest.approx(textbook_d_error(rows, x, true_utility(rows), none=-1))


def test_profiles_are_numbered_allowed_and_not_repeated(plan):
    rows = plan.profiles
    assert list(rows) == ["version", "task", "alternative", *LEVELS]
    numbers = itertools.product(range(1, 4), range(1, 9), range(1, 4))
    assert list(rows.iloc[:, :3].itertuples(index=False, name=None)) == list(numbers)
    assert rows.query("brand == 'Cove' and price == 10").empty
    assert not rows.duplicated([*TASK, *LEVELS]).any()
    assert "repeat an earlier task" not in str(plan)


def test_a_small_space_repeats_neither_products_nor_tasks():
    made = cm.make_choice_design(of_sizes(2, 3), 8, n_versions=3, linear="a1")
    assert not made.profiles.duplicated([*TASK, "a0", "a1"]).any()
    assert "repeat an earlier task" not in str(made)
    assert "repeat an earlier task" in str(cm.make_choice_design(of_sizes(2, 2), 3, 4))


def test_a_seed_gives_one_design_and_it_can_be_pickled():
    first, second = (cm.make_choice_design(LEVELS, 4) for _ in range(2))
    assert first.profiles.equals(second.profiles)
    assert str(pickle.loads(pickle.dumps(first))) == str(first)


@pytest.mark.parametrize("options", [{}, {"none": True}])
def test_a_design_for_a_prior_beats_one_without_at_that_prior(options):
    prior = {"brand": {"Cove": 1.5, "Bolt": -1.5}, "price": {10: 1, 30: -1}}
    informed = cm.make_choice_design(LEVELS, 6, prior=prior, **options)
    blind = cm.make_choice_design(LEVELS, 6, **options).profiles
    judged = cm.check_design("~ .", blind, task="task", prior=prior, **options)
    assert informed.d_error < 0.95 * judged.d_error


def test_each_version_is_nearly_as_good_as_the_whole():
    made = cm.make_choice_design(of_sizes(4, 3, 3, 2), 10, n_versions=6)
    for _, version in made.profiles.groupby("version"):
        assert cm.check_design("~ .", version, task="task").d_error < 1.1 * made.d_error


def test_products_too_many_to_list_are_searched_too():
    made = cm.make_choice_design(of_sizes(*[3] * 8), 9, forbidden={"a0": 0, "a1": 0})
    assert made.estimable.all()
    assert made.profiles.query("a0 == 0 and a1 == 0").empty


def test_a_value_that_a_slope_does_not_need_is_pointed_out():
    assert "No task shows 20 as 'price'" in str(cm.make_choice_design(LEVELS, 4, 2, linear="price"))


# ---- Refusals


@pytest.mark.parametrize(
    ("levels", "options", "fewest"),
    [
        (of_sizes(4, 4, 3), {"n_alternatives": 2}, 8),
        (of_sizes(4, 4, 4), {"none": True}, 4),
        (of_sizes(4, 4, 3), {"n_versions": 2}, 2),
        (of_sizes(4, 9), {"linear": "a1"}, 2),
        (of_sizes(3, 3), {"interactions": "a0:a1", "forbidden": {"a0": 0, "a1": 0}}, 4),
        (items(13), {"n_alternatives": 4}, 4),
        (items(14), {"n_alternatives": 2, "none": True}, 7),
        (items(31), {"n_alternatives": 4, "n_versions": 5}, 2),
    ],
)
def test_too_few_tasks_are_refused_with_the_least_that_will_do(levels, options, fewest):
    _, message = told(lambda: cm.make_choice_design(levels, fewest - 1, **options))
    advice = as_options(pasted(r"n_tasks=\d+", message))
    assert advice == {"n_tasks": fewest}
    assert np.isfinite(cm.make_choice_design(levels, **advice, **options).d_error)


@pytest.mark.parametrize(("has_none", "n_tasks"), [(False, 4), (True, 3)])
def test_the_start_of_last_resort_estimates_everything(has_none, n_tasks):
    products = ProfileSpace(n_levels=[3, 3], terms=[[0], [1], [0, 1]], forbidden=[{0: [0], 1: [0]}])
    space = search.TaskSpace(
        profiles=products, n_tasks=n_tasks, n_alternatives=3, has_none=has_none
    )
    codes = search._spanning_tasks(space, n_tasks, np.random.default_rng(0))
    assert space.is_allowed(codes).all()
    assert search._estimates_everything(space, codes)


@pytest.mark.parametrize(
    ("levels", "options", "words"),
    [
        (of_sizes(2, 2), {"n_alternatives": 5}, "n_alternatives=4"),
        (of_sizes(2, 2, 2), {"forbidden": [{"a0": 0, "a1": 1}, {"a0": 1, "a1": 0}]}, "no number"),
        ({"task": [1, 2]}, {}, "Rename"),
        (LEVELS, {"n_alternatives": 1}, "at least 2"),
        (LEVELS, {"linear": "brand"}, "levels are numbers"),
        (LEVELS, {"prior": {"price": -0.1}}, "not linear"),
        (LEVELS, {"prior": {"brand": [1, 0, -1]}}, "finite number"),
        (LEVELS, {"prior": {"brand": {"Cave": 1}}}, "Did you mean 'Cove'"),
        (LEVELS, {"prior": {"(none)": 1}}, "none=True"),
        (LEVELS, {"prior": {"price": -5}, "linear": "price"}, "one unit"),
        (LEVELS, {"n_tasks": 10**9}, "the limit is 200"),
        (LEVELS, {"n_versions": 10**9}, "the limit is 1,000"),
        (of_sizes(*[8] * 20), {"n_alternatives": 10, "n_versions": 100}, "the limit is"),
        (items(30), {"n_tasks": 100, "n_versions": 1000}, "the limit is 100,000"),
    ],
)
def test_bad_requests_are_refused(levels, options, words):
    with pytest.raises(ValueError, match=words):
        cm.make_choice_design(levels, **options)


# ---- Item sets


@pytest.mark.parametrize(
    ("n_items", "n_tasks", "size", "n_versions", "spread_of_pairs"),
    [(7, 7, 3, 1, 0), (13, 13, 4, 1, 0), (10, 15, 4, 1, 0), (12, 9, 4, 1, 1), (14, 9, 5, 20, 3)],
)
def test_items_pairs_and_positions_are_balanced(
    n_items, n_tasks, size, n_versions, spread_of_pairs
):
    rows = cm.make_choice_design(items(n_items), n_tasks, size, n_versions=n_versions).profiles
    incidence = pd.crosstab([rows["version"], rows["task"]], rows["item"]).to_numpy()
    assert incidence.max() == 1
    assert np.ptp(incidence.sum(axis=0)) <= 1
    assert np.ptp(pd.crosstab(rows["version"], rows["item"]).to_numpy()) <= 1
    assert np.ptp((incidence.T @ incidence)[np.triu_indices(n_items, 1)]) <= spread_of_pairs
    positions = pd.crosstab(rows["item"], rows["alternative"]).to_numpy()
    assert np.ptp(positions, axis=1).max() <= 1


# ---- Standard errors, and the way back to the fit


def fit(plan, answers):
    rows, _ = told(lambda: cm.stack_choices(answers, plan.profiles, respondent="id"))
    return cm.choice("chosen " + plan.formula, rows, task="task", groups="id", none="none")


def test_standard_errors_are_those_of_a_large_fit_and_labelled_alike(plan):
    res = fit(plan, answers_to(plan, 3000, np.random.default_rng(0))).fit()
    expected = plan.standard_errors(n_respondents=3000)
    assert expected.index.equals(res.params.index)
    assert expected.to_numpy() == pytest.approx(res.bse.to_numpy(), rel=0.06)

    prior = res.utilities()["coef"]
    again = cm.check_design(plan.formula, plan.profiles, task="task", prior=prior, none=True)
    exact = fit(plan, answers_to(plan, 3000, np.random.default_rng(0))).fit(cov_type="nonrobust")
    assert again.standard_errors(3000).to_numpy() == pytest.approx(exact.bse.to_numpy())


def test_standard_errors_are_the_spread_of_simulated_studies(plan):
    rng = np.random.default_rng(1)
    n_studies = 40
    fits = pd.DataFrame(
        [fit(plan, answers_to(plan, 150, rng)).fit().params for _ in range(n_studies)]
    )
    ratios = fits.std() / plan.standard_errors(150)
    error_of_a_ratio = 1 / np.sqrt(2 * n_studies)
    assert (abs(ratios - 1) < 3 * error_of_a_ratio).all()


def test_the_commands_file_goes_back_into_the_fit(plan, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    attributes = ["brand=Cove,Ajax,Bolt", "size=small,large", "price=30,10,20"]
    model = "--prior brand[Cove]=0.6 --prior brand[Bolt]=-.6 --prior price=-0.05 --prior none=-1"
    model = [*model.split(), "--none"]
    flags = "--n-tasks 8 --n-versions 3 --linear price --interactions brand:size"
    flags += " --forbidden brand=Cove,price=10 --n-respondents 120 --output design.csv"
    assert main(["design", *attributes, *model, *flags.split()]) == 0
    assert "Standard errors with 120 respondents" in capsys.readouterr().out
    assert pd.read_csv("design.csv").astype(str).equals(plan.profiles.astype(str))

    assert main(["design", plan.formula, "design.csv", "--task", "task", *model]) == 0
    assert f"{plan.d_error:#.5g}" in capsys.readouterr().out

    answers = answers_to(plan, 120, np.random.default_rng(0))
    answers.to_csv("answers.csv", index=False)
    assert (
        main(["choice", "chosen " + plan.formula, "answers.csv", "--profiles", "design.csv"]) == 0
    )
    summary = capsys.readouterr().out
    assert f"{fit(plan, answers).fit().llf:,.2f}" in summary
    assert "(none)" in summary


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--n-tasks 1", "--n-tasks 2"),
        ("--n-tasks 6 --n-profiles 9", "Leave one out"),
        ("--task task", "a design to check"),
        ("--n-respondents 100", "is for choice tasks"),
        ("--prior a[1]=1,a[2]=2", "Repeat the flag"),
    ],
)
def test_the_command_refuses_flags_that_do_not_fit(flags, words, capsys):
    assert main(["design", "a=1,2,3", "b=1,2,3", *flags.split()]) == 1
    assert words in capsys.readouterr().err


# ---- Checking


def test_versions_are_found_however_they_are_numbered(plan):
    def d_error(rows, **options):
        return cm.check_design(plan.formula, rows, task="task", prior=PRIOR, **options).d_error

    rows = plan.profiles
    straight_through = rows.assign(task=rows["task"] + 8 * rows["version"])
    fixed = rows.head(3).assign(version=0)
    blanks = rows.loc[rows["alternative"] == 1, TASK].assign(alternative=4)
    renamed = rows.rename(columns={"version": "form"})
    found = [
        d_error(rows.sample(frac=1, random_state=0), none=True),
        d_error(straight_through, none=True),
        d_error(pd.concat([fixed, rows]), none=True),
        d_error(pd.concat([rows, blanks])),
        d_error(renamed, version="form", none=True),
    ]
    assert found == pytest.approx([plan.d_error] * len(found))
    assert "version=" in told(lambda: d_error(renamed, none=True))[1]


def test_what_tasks_cannot_estimate_is_named(plan):
    rows = plan.profiles.assign(shop=plan.profiles["task"] % 2, maker=plan.profiles["brand"])
    for extra, lost in [("shop", ["shop"]), ("maker", ["brand", "maker"])]:
        formula = f"~ brand + size + price + {extra}"
        judged, message = told(lambda formula=formula: cm.check_design(formula, rows, task="task"))
        assert "cannot estimate" in message
        assert judged.d_error == np.inf
        assert judged.estimable.index[~judged.estimable].tolist() == lost
        assert judged.standard_errors(100)[extra].isna().all()
        assert judged.standard_errors(100)["size"].notna().all()


def test_a_short_design_and_a_product_shown_twice_are_pointed_out():
    rows = pd.DataFrame({"task": [1, 1, 2, 2], "a": list("xyzz"), "b": list("pqrr")})
    _, message = told(lambda: cm.check_design("~ a + b", rows, task="task"))
    assert "at least 4 tasks" in message
    assert "In 1 task, two alternatives" in message


def test_the_warning_of_a_task_column_advises_task(plan):
    _, message = told(lambda: cm.check_design(plan.formula, plan.profiles))
    advice = as_options(pasted(r'task="\w+"', message))
    assert isinstance(
        cm.check_design(plan.formula, plan.profiles, **advice), cm.ChoiceDesignResults
    )
    assert "task=" in told(lambda: cm.check_design(plan.formula, plan.profiles, none=True))[1]


def test_the_summary_counts_balance_and_overlap():
    rows = pd.DataFrame(
        {"task": np.repeat(range(4), 2), "a": list("xxxyyxxy"), "b": list("pqpqpqqq")}
    )
    lines = [line.split() for line in str(cm.check_design("~ .", rows, task="task")).splitlines()]
    assert ["x", "5"] in lines
    assert ["a", "25%", "0%", "25%"] in lines


@pytest.mark.parametrize("parking", ["parking", "linear(parking)"])
def test_an_attribute_may_apply_to_only_some_alternatives(parking):
    tasks = pd.DataFrame({"task": np.arange(18) // 3, "mode": ["car", "bus", "rail"] * 6})
    tasks["cost"] = np.random.default_rng(0).integers(2, 9, 18)
    tasks.loc[tasks["mode"] == "car", "parking"] = [2, 4, 8] * 2
    formula = f"~ mode + linear(cost) + {parking}"
    plan, said = told(lambda: cm.check_design(formula, tasks, task="task"))
    assert "taken not to apply" in said
    lines = [line.split() for line in str(plan.summary()).splitlines()]
    first = lines.index(["parking"]) + 1
    assert lines[first : first + 3] == [["2", "2"], ["4", "2"], ["8", "2"]]
    assert ["parking", "0%", "0%", "0%"] in lines

    # Each alternative is chosen by one of three people, so the fit has equal chances too.
    answers = [tasks.assign(id=k, chosen=tasks.index % 3 == k) for k in range(3)]
    rows = pd.concat(answers, ignore_index=True)
    model, _ = told(lambda: cm.choice("chosen " + formula, rows, task="task", groups="id"))
    res = model.fit(cov_type="nonrobust")
    pd.testing.assert_series_equal(plan.standard_errors(3), res.bse, check_names=False)

    tasks.loc[0, "cost"] = np.nan
    with pytest.raises(ValueError, match="no level of 'cost'"):
        cm.check_design("~ mode + linear(cost)", tasks, task="task")
