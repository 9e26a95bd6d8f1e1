"""Latent classes: against R, against a simulated truth, and where they go wrong."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import as_options, close, flat, pasted, told

import cormodels as cm
from cormodels.notices import notices_of

REFERENCE = Path(__file__).parents[2] / "reference"
FROM_R = json.loads((REFERENCE / "classes.json").read_text())
FORMULA = "chosen ~ brand + linear(price)"
PRODUCTS = pd.DataFrame({"brand": ["A", "B"], "price": [1, 3]}, ["ours", "theirs"])
# The utilities of brands A, B and C, and the slope of price.
TASTES = np.array([[-1, 1, 0, -0.3], [1, -1, 0, -0.9]])


def pooled(data, formula=FORMULA, **options):
    return cm.choice(formula, data, task="task", groups="id", **options).fit()


def simulated(tastes, n_tasks=10, seed=0, none=None):
    """Let each row of tastes choose among three products, and nothing if that has a utility."""
    rng = np.random.default_rng(seed)
    shape = (len(tastes), n_tasks, 3 if none is None else 4)
    data = pd.DataFrame(np.ndindex(shape), columns=["id", "task", "slot"])
    brand = rng.integers(3, size=len(data))
    data["brand"] = np.array(list("ABC"))[brand]
    data["price"] = rng.integers(1, 5, len(data))
    utility = tastes[data["id"], brand] + tastes[data["id"], 3] * data["price"]
    if none is not None:
        utility = utility.where(data["slot"] < 3, none[data["id"]])
    utility += rng.gumbel(size=len(data))
    data["chosen"] = utility == utility.groupby(data.index // shape[2]).transform("max")
    return data


def codes(classes):
    return {notice.code for notice in notices_of(classes)}


@pytest.fixture(scope="module")
def rows():
    return pd.read_csv(REFERENCE / "classes.csv")


@pytest.fixture(scope="module")
def classes(rows):
    return pooled(rows).latent_classes(2)


@pytest.fixture(scope="module")
def members():
    return (np.arange(600) >= 420).astype(int)


@pytest.fixture(scope="module")
def large(members):
    return pooled(simulated(TASTES[members], n_tasks=5)).latent_classes(n_starts=8)


def as_in_r(classes):
    """Return each class's B and C against A, and its slope."""
    a, b, c, slope = classes.part_worths.to_numpy().T
    return np.column_stack([b - a, c - a, slope]).ravel()


# ---- Against R


def test_the_maximum_is_that_of_flexmix(classes):
    close(classes.llf, FROM_R["flexmix"]["llf"], 1e-6)
    close(as_in_r(classes), FROM_R["flexmix"]["coef"], 1e-4)
    close(classes.sizes, FROM_R["flexmix"]["sizes"], 1e-5)
    close(classes.bic, -2 * classes.llf + 7 * np.log(120))
    close(classes.aic, -2 * classes.llf + 14)


@pytest.mark.parametrize(("name", "weights"), [("plain", None), ("weighted", "w")])
def test_errors_and_memberships_are_those_of_optim(rows, name, weights):
    expected = FROM_R[name]
    dummies = rows.assign(b=(rows["brand"] == "B") * 1, c=(rows["brand"] == "C") * 1)
    res = pooled(dummies, "chosen ~ linear(b) + linear(c) + linear(price)", weights=weights)
    classes = res.latent_classes(2, n_starts=8)
    close(classes.llf, expected["llf"], 1e-6)
    close(classes.part_worths.to_numpy().ravel(), expected["theta"][:6], 1e-4)
    close(classes.bse.to_numpy().ravel(), expected["se"][:6], 1e-4)
    close(classes.size_intervals()["std err"] / classes.sizes.prod(), expected["se"][6], 1e-4)
    close(classes.memberships[1].head(10), expected["first"], 1e-4)


# ---- Against the truth


def test_bic_finds_two_classes_of_seventy_and_thirty(large, members):
    assert large.comparison.index.tolist() == [1, 2, 3, 4]
    assert large.n_classes == 2
    close(large.sizes, [0.7, 0.3], 0.04)
    assert (np.abs(large.part_worths - TASTES) < 3 * large.bse).all(axis=None)
    assert (large.labels == members + 1).mean() > 0.9


def test_bic_finds_one_class_where_all_are_alike():
    res = pooled(simulated(TASTES[np.zeros(150, int)]))
    classes = res.latent_classes(n_starts=8)
    assert classes.sizes.to_dict() == {1: 1}
    assert "no sign of separate classes" in flat(classes.summary())
    close(classes.llf, res.llf, 1e-8)
    close(classes.part_worths.loc[1], res.params, 1e-8)
    close(classes.bse.loc[1], res.model.fit(cov_type="nonrobust").bse, 1e-8)
    close(classes.simulate(PRODUCTS), res.simulate(PRODUCTS), 1e-8)


def test_each_class_has_its_own_utility_of_nothing():
    members = (np.arange(300) >= 200).astype(int)
    none = np.array([-1.5, -0.5])
    data = simulated(TASTES[members], none=none[members])
    classes = pooled(data, none="slot == 3").latent_classes(2, n_starts=8)
    found = classes.utilities().xs("(none)", level=1)
    assert (np.abs(found["coef"] - none) < 3 * found["std err"]).all()

    shares = classes.simulate(PRODUCTS, by_class=True)
    assert shares.index.tolist() == ["ours", "theirs", "(none)"]
    a, b, _, slope = classes.part_worths.loc[2]
    close(shares[2], scipy.special.softmax([a + slope, b + 3 * slope, found["coef"].iloc[1]]))
    close(shares[[1, 2]] @ classes.sizes, classes.simulate(PRODUCTS))


def test_an_interaction_adds_its_parameters_to_each_class(rows, classes):
    crossed = pooled(rows, "chosen ~ brand * linear(price)").latent_classes(2, n_starts=8)
    assert crossed.comparison["parameters"].item() == 11
    assert 0 < crossed.llf - classes.llf < 8
    close(crossed.importance.sum(axis=1), 1)


@pytest.mark.parametrize("kind", ["ranked", "remaining", "all"])
def test_rankings_and_maxdiff_have_classes(kind):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(150, 6, 4), columns=["id", "task", "item"])
    tastes = np.array([[1.5, 0.5, -0.5, -1.5], [-1.5, 1.5, 0, 0]])
    utility = tastes[(data["id"] >= 105) * 1, data["item"]] + rng.gumbel(size=len(data))
    data["rank"] = pd.Series(utility).groupby(data.index // 4).rank(ascending=False)
    data = data.assign(best=data["rank"] == 1, worst=data["rank"] == 4)
    data["item"] = np.array(list("ABCD"))[data["item"]]
    if kind == "ranked":
        res = pooled(data, "rank ~ item", ranked=True)
    else:
        options = {"task": "task", "groups": "id", "worst_from": kind}
        res = cm.maxdiff("best + worst ~ item", data, **options).fit()

    classes = res.latent_classes([1, 2], n_starts=6)
    close(classes.comparison.loc[1, "llf"], res.llf, 1e-8)
    close(classes.sizes, [0.7, 0.3], 0.02)
    close(classes.part_worths, tastes, 0.4)
    if kind == "all":
        close(res.latent_classes(1).bse.loc[1], res.bse, 1e-8)
    if kind != "ranked":
        close(res.latent_classes(1).item_scores.loc[1], res.item_scores, 1e-8)
        assert "Scores by class" in flat(classes.summary())


# ---- What must not matter


def test_neither_the_seed_nor_the_order_nor_the_unit_matters(rows, classes):
    changed = rows.sample(frac=1, random_state=0).assign(price=lambda d: 1e6 + 1000 * d["price"])
    again = pooled(changed).latent_classes(2, rng=5)
    close(again.llf, classes.llf, 1e-6)
    close(again.memberships, classes.memberships, 1e-4)
    close(again.bse["brand"], classes.bse["brand"], 1e-4)
    assert "-0.000374" in flat(again.summary())


def test_a_number_has_the_same_fit_alone_and_among_others(rows, classes):
    among = pooled(rows).latent_classes([2, 1])
    close(among.part_worths, classes.part_worths, 0)
    assert "the most that were tried" in flat(among.summary())


def test_frequencies_are_copies_of_respondents(rows):
    counts = 1 + rows["id"] % 2
    weighted = pooled(rows, weights=counts, weight_type="frequency").latent_classes(2, n_starts=8)
    copies = pd.concat([rows, rows[counts == 2].assign(id=lambda d: -d["id"])])
    copied = pooled(copies).latent_classes(2, n_starts=8)
    close(weighted.bic, copied.bic, 1e-6)
    close(weighted.bse, copied.bse, 1e-4)
    close(weighted.size_intervals(), copied.size_intervals(), 1e-4)
    traits = [frame[["id", "w"]] for frame in (rows, copies)]
    close(weighted.describe(traits[0]), copied.describe(traits[1]), 1e-4)
    assert "stand for 180 people" in flat(weighted.summary())


def test_frequencies_that_vary_are_copies_of_tasks(rows):
    counts = 1 + rows["task"] % 2
    weighted = pooled(rows, weights=counts, weight_type="frequency").latent_classes(2, n_starts=8)
    copies = pd.concat([rows, rows[counts == 2].assign(task=lambda d: -d["task"])])
    close(weighted.bic, pooled(copies).latent_classes(2, n_starts=8).bic, 1e-6)


def test_the_unit_of_sampling_weights_does_not_matter(rows, classes):
    equal = pooled(rows, weights=np.full(len(rows), 1234.5)).latent_classes(2, n_starts=8)
    close(equal.bic, classes.bic, 1e-6)
    assert "sandwich" in flat(equal.summary())


def test_a_respondent_of_no_weight_is_classed_but_does_not_count(rows):
    weighted = pooled(rows, weights=(rows["id"] > 5) * 1, weight_type="frequency")
    classes = weighted.latent_classes(2, n_starts=8)
    close(classes.bic, pooled(rows[rows["id"] > 5]).latent_classes(2, n_starts=8).bic, 1e-6)
    assert classes.labels.notna().all()


def test_a_respondent_without_a_real_choice_has_no_class(rows):
    res = pooled(rows[(rows["id"] != 3) | (rows["chosen"] == 1)])
    classes, warning = told(lambda: res.latent_classes(2, n_starts=8))
    assert "No class for 1 respondent" in warning
    assert classes.labels.isna().tolist() == [number == 3 for number in range(1, 121)]
    classes.summary()


# ---- Classes that go wrong


def test_a_class_that_never_chooses_a_brand_is_reported():
    tastes = np.array([[0, 0, 2, -0.3], [1, 0, -50, -1]])[(np.arange(150) >= 100).astype(int)]
    data = simulated(tastes, n_tasks=15)
    classes, warning = told(lambda: pooled(data).latent_classes(2, n_starts=8))
    assert codes(classes) == {"separated-class"}
    assert "Class 2 shows separation in 'brand[C]':" in warning
    assert warning in flat(classes.summary())
    assert classes.bse.isna().to_numpy().tolist() == [[False] * 4, [True] * 3 + [False]]
    assert classes.size_intervals().notna().all(axis=None)
    close(classes.sizes, [2 / 3, 1 / 3], 0.02)


def test_a_class_that_always_chooses_nothing_is_reported():
    none = np.where(np.arange(100) < 80, -1, 50)
    data = simulated(TASTES[np.zeros(100, int)], none=none)
    classes, warning = told(lambda: pooled(data, none="slot == 3").latent_classes(2, n_starts=8))
    assert "Class 2 shows separation: its members always choose nothing" in warning
    close(classes.sizes, [0.8, 0.2], 1e-4)
    close(classes.simulate(PRODUCTS, by_class=True).loc["(none)", 2], 1, 1e-4)
    assert classes.bse.loc[1].notna().all()


def test_a_class_of_two_people_is_reported_and_the_mend_works():
    res = pooled(simulated(TASTES[(np.arange(60) >= 58).astype(int)], n_tasks=30))
    classes, warning = told(lambda: res.latent_classes(2, n_starts=8))
    assert "Class 2 is nearly empty: it holds 2.0 respondents" in warning
    assert classes.n_classes == 2
    res.latent_classes(**as_options(pasted(r"n_classes=\d+", warning)))


def test_surplus_classes_are_kept_and_reported(rows):
    res = pooled(rows)
    classes, _ = told(lambda: res.latent_classes(6, n_starts=5))
    assert len(classes.sizes) == 6
    assert classes.sizes.is_monotonic_decreasing
    assert codes(classes) & {"empty-class", "separated-class"}
    classes.summary()


def test_one_choice_of_two_brands_cannot_show_classes():
    data = pd.DataFrame(np.ndindex(100, 1, 2), columns=["id", "task", "brand"])
    data["chosen"] = (data["id"] < 60) == data["brand"]
    classes, _ = told(lambda: pooled(data, "chosen ~ brand").latent_classes(2, n_starts=8))
    assert "unidentified-classes" in codes(classes)
    assert classes.size_intervals()["std err"].isna().all()


def test_a_maximum_that_one_start_reached_is_doubted(rows):
    res = pooled(rows)
    _, warning = told(lambda: res.latent_classes(2, n_starts=1))
    res.latent_classes(2, **as_options(pasted(r"n_starts=\d+", warning)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_classes": 0}, "whole number"),
        ({"n_classes": 2.5}, "whole number"),
        ({"n_classes": "3"}, "whole number"),
        ({"n_classes": True}, "whole number"),
        ({"n_classes": []}, "is empty"),
        ({"n_classes": range(1, 10**12)}, "the limit is 30"),
        ({"n_classes": 11}, "The most that can be tried is n_classes=10"),
        ({"n_starts": 0}, "whole number"),
        ({"n_starts": 10**9}, "the limit is 10,000"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(rows, options, message):
    with pytest.raises(ValueError, match=message):
        pooled(rows[rows["id"] <= 10]).latent_classes(**options)


def test_classes_need_respondents(rows):
    res = cm.choice(FORMULA, rows, task=100 * rows["id"] + rows["task"]).fit()
    with pytest.raises(ValueError, match="groups="):
        res.latent_classes()


# ---- Traits


def test_traits_are_described_without_being_blurred(large, members):
    noise = np.random.default_rng(0).normal(size=600)
    traits = pd.DataFrame({"age": 30 + 20 * members, "noise": noise, "urban": members == 1})
    described = large.describe(traits.rename_axis("id").iloc[::-1])
    close(described.loc[("age", "mean"), [1, 2, "all"]], [30, 50, 36], 1)
    close(described.loc[("urban", True), [1, 2]], [0, 1], 0.05)
    assert described.loc[("age", "mean"), "pvalue"] < 1e-10
    assert described.loc[("noise", "mean"), "pvalue"] > 0.05


def test_with_certain_classes_the_test_of_a_trait_is_pearsons():
    members = (np.arange(60) >= 40).astype(int)
    classes = pooled(simulated(TASTES[members], n_tasks=60)).latent_classes(2, n_starts=5)
    region = pd.Series(np.random.default_rng(1).choice(["N", "S", None], 60), name="region")
    counts = pd.crosstab(region, members)
    described = classes.describe(region)
    close(described[[1, 2]], counts / counts.sum(), 1e-6)
    close(described["pvalue"], scipy.stats.chi2_contingency(counts, correction=False)[1], 1e-6)


def test_traits_that_are_not_the_respondents_are_refused(rows, classes):
    for traits, message in [
        (rows[["id", "price"]], "unlike 'price'"),
        (rows[["w"]], "do not say whose"),
        (rows[["id"]], "no traits"),
        (rows[["id", "w"]].astype({"id": str}), "none of the respondents"),
        (rows[["id"]].assign(age=np.nan), "missing for everyone"),
        (rows[["id"]].assign(name=rows["id"].astype(str)), "120 levels"),
        (rows.loc[rows["id"] > 2, ["id", "w"]], "Left out 2 respondents"),
    ]:
        assert message in told(lambda traits=traits: classes.describe(traits))[1]


# ---- What all results do


def test_classes_pickle_plot_and_export(classes, tmp_path):
    restored = pickle.loads(pickle.dumps(classes))
    assert str(restored.summary()) == str(classes.summary())
    close(restored.simulate(PRODUCTS), classes.simulate(PRODUCTS))
    legend = classes.plot().axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["Class 1 (76%)", "Class 2 (24%)"]

    classes.to_html(tmp_path / "classes.html")
    assert "Part-worths by class" in (tmp_path / "classes.html").read_text(encoding="utf-8")
    pytest.importorskip("xlsxwriter")
    classes.to_excel(tmp_path / "classes.xlsx")
    with pd.ExcelFile(tmp_path / "classes.xlsx") as book:
        assert "Memberships" in book.sheet_names
