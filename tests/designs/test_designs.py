"""Designs that are made, and designs that are checked."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, told

import cormodels as cm
from cormodels.notices import notices_of
from cormodels.phrasing import for_command

LEVELS = {"price": [25, 30, 35], "brand": ["Cove", "Ajax", "Bolt"], "size": ["small", "large"]}


def of_sizes(*sizes):
    return {f"a{j}": list(range(size)) for j, size in enumerate(sizes)}


def efficiency(profiles):
    """Find the D-efficiency of main effects from dummies, against independent attributes'."""
    x = pd.get_dummies(profiles.astype("category"), drop_first=True).to_numpy(float)
    ideal = sum(-k * np.log(k) for k in profiles.nunique())
    return np.exp((np.linalg.slogdet(np.cov(x.T, bias=True))[1] - ideal) / (x.shape[1] + 1))


@pytest.mark.parametrize(
    ("sizes", "n"),
    [
        ([3] * 4, 9),
        ([2] * 7, 8),
        ([2] * 11, 12),
        ([4] * 5, 16),
        ([2] + [3] * 7, 18),
        ([3] * 13, 27),
        ([4, 2, 2, 2], 8),
    ],
)
def test_known_arrays_are_fully_efficient(sizes, n):
    plan = cm.make_design(of_sizes(*sizes), n, rng=0)
    close([plan.d_efficiency, efficiency(plan.profiles)], 1)
    assert plan.is_orthogonal and len(plan.profiles) == n


@pytest.mark.parametrize(
    ("sizes", "n", "best"), [((2, 2, 4, 4), 14, 0.95838), ((2, 2, 3, 3, 3), 18, 0.99862)]
)
def test_the_search_finds_the_best_that_is_known(sizes, n, best):
    plan = cm.make_design(of_sizes(*sizes), n, orthogonal=False, rng=0)
    close(
        [
            plan.d_efficiency,
            efficiency(plan.profiles),
            cm.check_design("~ .", plan.profiles).d_efficiency,
        ],
        best,
        1e-5,
    )


@pytest.mark.parametrize(
    ("levels", "options"),
    [
        (of_sizes(2, 2, 3, 3, 3), {}),
        (of_sizes(5, 4, 3, 2), {}),
        (of_sizes(3, 3, 3, 2), {"interactions": "a0:a1", "n_profiles": 27}),
    ],
)
def test_the_cross_check_holds_on_the_answers_to_a_collapsed_array(levels, options):
    plan, rng = cm.make_design(levels, rng=0, **options), np.random.default_rng(0)
    answers = pd.DataFrame(rng.integers(1, 5, (6, len(plan.profiles))), columns=plan.profiles.index)
    model = cm.conjoint("response " + plan.formula, cm.stack_profiles(answers, plan.profiles))
    assert plan.is_orthogonal and plan.df_resid >= 3
    assert told(model.fit)[0].cross_check().ok


def test_forbidden_combinations_hold_outs_and_the_seed():
    options = {
        "interactions": [("price", "brand")],
        "forbidden": {"brand": "Ajax", "price": [25]},
        "n_holdout": 2,
        "rng": 3,
    }
    plan = cm.make_design(LEVELS, 13, **options)
    cards = plan.profiles
    assert not ((cards.brand == "Ajax") & (cards.price == 25)).any()
    assert cards.holdout.sum() == 2 and len(cards.drop(columns="holdout").drop_duplicates()) == 15
    assert plan.estimable.all() and (plan.df_model, plan.df_resid) == (8, 4)
    assert list(cards.brand.cat.categories) == LEVELS["brand"]
    assert cards.equals(cm.make_design(LEVELS, 13, **options).profiles)
    assert "13 + 2 held out" in flat(cm.check_design("y ~ .", cards).summary())


def test_many_attributes_are_searched_one_level_at_a_time():
    plan = cm.make_design(of_sizes(*[2] * 13), 15, forbidden={"a0": 0, "a1": 0, "a2": 0}, rng=0)
    assert plan.profiles.iloc[:, :3].any(axis=1).all() and efficiency(plan.profiles) > 0.9


def test_a_check_names_what_cannot_be_estimated():
    cards = cm.make_design(of_sizes(2, 2, 2, 2, 2, 2), 8, rng=0).profiles
    plan, said = told(lambda: cm.check_design("~ . + twin", cards.assign(twin=cards.a0)))
    assert plan.d_efficiency == 0 and "confounded" in said
    assert plan.estimable[~plan.estimable].index.tolist() == ["a0", "twin"]
    line = pd.DataFrame({"x": [1, 2, 3] * 2, "b": list("aaabbb")})
    assert cm.check_design("~ linear(x) * b", line).df_resid == 2


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"n_profiles": 5}, "at least 6"),
        ({"n_profiles": 20}, "some are repeated"),
        ({"n_profiles": 10**6}, "the limit"),
        ({"interactions": ["price:brnd"]}, "Did you mean 'brand'"),
        ({"forbidden": [{"brand": "Ajax"}]}, "no profile with 'Ajax'"),
        ({"forbidden": [{"price": 26}]}, "no level 26"),
        ({"n_holdout": 30}, "too few"),
    ],
)
def test_mistakes(options, phrase):
    assert phrase in told(lambda: cm.make_design(LEVELS, **options))[1]


def test_each_warning_is_kept_with_its_code_and_listed_once():
    repeated, _ = told(lambda: cm.make_design(of_sizes(2, 2), 8, rng=0))
    assert [notice.code for notice in notices_of(repeated)] == ["repeated-profiles"]

    cards = repeated.profiles.assign(twin=repeated.profiles.a0)
    confounded, _ = told(lambda: cm.check_design("~ .", cards))
    (notice,) = notices_of(confounded)
    assert (notice.code, notice.place) == ("confounded-terms", ("a0", "twin"))
    assert flat(confounded.summary()).count("are confounded") == 1


def test_advice_has_a_wording_for_the_command():
    with pytest.raises(ValueError, match="^forbidden= leaves no profile") as refusal:
        cm.make_design(LEVELS, forbidden={"brand": "Ajax"})
    assert for_command(refusal.value.args[0]).startswith("--forbidden leaves no profile")

    uneven = pd.DataFrame({"a": list("xxyyy"), "b": list("pqpqq")})
    (note,) = cm.check_design("~ .", uneven).__report__().document.notes
    assert 'method="cancorr"' in note and "--method cancorr" in for_command(note)


def test_levels_that_were_typed_are_not_doubted():
    plan = cm.make_design({"price": range(1, 26), "region": ["NA", "EU"]}, rng=0)
    assert plan.profiles["price"].nunique() == 25
    assert set(plan.profiles["region"]) == {"NA", "EU"}


def test_computed_levels_lose_their_rounding_error():
    levels = {"size": ["S", "L"], "rate": np.arange(-0.2, 0.35, 0.1)}
    plan = cm.make_design(levels, forbidden={"size": "S", "rate": 0.1 + 0.2}, rng=0)
    assert set(plan.profiles["rate"]) == {-0.2, -0.1, 0.0, 0.1, 0.2, 0.3}
    assert plan.profiles.query("size == 'S' and rate == 0.3").empty


def test_hold_outs_count_towards_the_limit_on_profiles():
    with pytest.raises(ValueError, match="profiles.*Ask for fewer"):
        cm.make_design(of_sizes(*[5] * 12), n_holdout=10**6)


def test_a_design_of_tasks_is_not_passed_as_one_for_choices():
    cards = pd.DataFrame({"task": np.repeat([1, 2], 2), "brand": ["A", "B"] * 2})
    cards["price"] = 10 * cards["task"]
    _, said = told(lambda: cm.check_design("~ brand + price", cards))
    assert "'price' never varies within a task" in said
    assert cm.check_design("~ brand + price", cards.drop(columns="task")).estimable.all()


def test_a_computed_level_is_rounded_beside_whole_numbers():
    plan = cm.make_design({"price": [1, 1.1 + 0.1, 1.1 * 3], "size": ["S", "L"]}, rng=0)
    assert sorted(set(plan.profiles["price"])) == [1, 1.2, 3.3]


def test_tasks_are_noticed_in_the_index():
    cards = pd.DataFrame({"task": [1, 1, 2, 2], "brand": ["A", "B"] * 2, "price": [5, 5, 9, 9]})
    with pytest.warns(cm.DesignWarning, match="'price' never varies within a task"):
        cm.check_design("~ brand + price", cards.set_index("task"))
