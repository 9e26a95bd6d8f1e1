"""Conjoint, choice and canonical correlation under psu= and strata=."""

import json
import pickle
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import close, flat, told

import cormodels as cm
from cormodels.models.conjoint import data as conjoint_data

FOLDER = Path(__file__).parents[1] / "reference"
R = json.loads((FOLDER / "regressions.json").read_text())
WITH_GAPS = pd.read_csv(FOLDER / "regressions.csv")
DATA = WITH_GAPS.fillna({"price": 2}).assign(worst=lambda d: d["rank"] == 3)

FULL = {"psu": "psu", "strata": "stratum", "weights": "w"}
DESIGNS = {
    "full": FULL,
    "unweighted": {"psu": "psu", "strata": "stratum"},
    "subset": FULL | {"subset": "inside == 1"},
    "psu": {"psu": "psu", "weights": "w"},
    "people": {"strata": "stratum", "weights": "w", "groups": "person"},
    "tasks": {"strata": "stratum", "weights": "w"},
    "rows": {"strata": "stratum", "weights": "w"},
}
RATINGS = "rating ~ brand + linear(price)"
CHOICES = "chosen ~ brand + linear(price)"
PRODUCTS = pd.DataFrame({"brand": ["a", "b"], "price": [2, 2]})
FREE = [("brand", "b"), ("brand", "c"), ("price", "slope")]


def with_dropped(call):
    result, warnings = told(call)
    assert warnings.startswith("Dropped"), warnings
    return result


def ratings(data=DATA, scale="metric", **design):
    return cm.conjoint(RATINGS, data, **design).fit(scale=scale)


def choices(data=DATA, **design):
    return cm.choice(CHOICES, data, task="task", **design).fit()


def in_chunks(data):
    return [data[start : start + 100] for start in range(0, len(data), 100)]


# Against R's survey


@pytest.mark.parametrize("name", R["ratings"])
def test_metric_conjoint_is_svyglm(name):
    expected = R["ratings"][name]
    res = with_dropped(lambda: ratings(WITH_GAPS, **DESIGNS[name]))
    table = res.utilities("reference").loc[[("Intercept", ""), *FREE]]
    close(table.iloc[:, :4], expected["coefficients"], 1e-8)
    close(res.wald_test_terms().table.loc["brand"], expected["brand"], 1e-8)
    close(res.marginal_means().loc["brand"], expected["means"], 1e-8)
    unit = table.loc[("price", "slope"), "coef"] / res.params["price", "slope"]
    close(res.get_prediction(PRODUCTS).se_mean[1] * unit, expected["prediction"], 1e-8)
    assert f"give {expected['df']} degrees of freedom" in flat(res.summary())


@pytest.mark.parametrize("name", R["choices"])
def test_choice_is_svycoxph(name):
    expected = R["choices"][name]
    res = with_dropped(lambda: choices(WITH_GAPS, **DESIGNS[name]))
    close(res.utilities("reference").loc[FREE].iloc[:, :2], expected["coefficients"], 1e-6)
    close(res.wald_test_terms().table.loc["brand"], expected["brand"], 1e-5)


@pytest.mark.parametrize("name", ["full", "unweighted", "subset", "psu", "rows"])
def test_cancorr_of_one_response_is_svyglm(name):
    expected = R["ratings"][name]
    model = with_dropped(lambda: cm.cancorr("rating ~ brand + price", WITH_GAPS, **DESIGNS[name]))
    table = model.fit().coefficients().loc["x"]
    t_values = np.abs(expected["coefficients"])[1:, 2]
    close(table["t"].abs(), t_values, 1e-8)
    close(table["P>|t|"], 2 * scipy.stats.t.sf(t_values, expected["df"]), 1e-8)


def test_respondents_within_psus_change_no_error():
    for fit in (ratings, choices):
        res = fit(**FULL, groups="person")
        close(res.conf_int(), fit(**FULL).conf_int())
        close(res.pvalue, fit(**FULL).pvalue)


@pytest.mark.parametrize("name", ["subset", "rows"])
@pytest.mark.parametrize("split", [in_chunks, lambda data: dd.from_pandas(data, npartitions=5)])
def test_chunks_follow_the_design(name, split):
    design = DESIGNS[name]
    data = DATA.sample(frac=1, random_state=0).reset_index(drop=True)
    res = ratings(split(data), "ordinal", **design)
    whole = ratings(data, "ordinal", **design)
    close(res.conf_int(), whole.conf_int(), 1e-7)
    close(res.test_dimensions(), whole.test_dimensions(), 1e-7)
    close(res.marginal_means(), whole.marginal_means())

    formula = "rating + rank ~ brand + price"
    res = cm.cancorr(formula, split(data), **design).fit(cov_type="delta")
    whole = cm.cancorr(formula, data, **design).fit(cov_type="delta")
    close(res.coefficients(), whole.coefficients(), 1e-7)
    close(res.corr_test().stats, whole.corr_test().stats, 1e-7)


@pytest.mark.parametrize("name", ["subset", "people", "rows"])
def test_small_batches_of_psus_give_the_same(name, monkeypatch):
    design = DESIGNS[name] | {"subset": "inside == 1"}
    expected = flat(ratings(scale="ordinal", **design).summary())
    monkeypatch.setattr(conjoint_data, "_BATCH_CELLS", 1 if name != "rows" else 500)
    assert flat(ratings(scale="ordinal", **design).summary()) == expected


def test_the_mean_of_a_level_in_one_psu_has_no_error():
    data = DATA.assign(brand=DATA["brand"].mask(DATA["person"] == 1, "local"))
    errors = ratings(data, **FULL).marginal_means().loc["brand", "std err"]
    assert errors.index[errors.isna()].tolist() == ["local"]


# The tests of association


def test_the_test_with_people_as_psus_is_that_of_groups():
    by_groups = ratings(scale="ordinal", groups="person").test_dimensions()
    close(ratings(scale="ordinal", psu="person").test_dimensions(), by_groups)


def test_conjoint_and_cancorr_have_one_test():
    tests = cm.cancorr("rating ~ brand + price", DATA, **FULL).fit().corr_test().stats
    expected = ratings(**FULL).test_dimensions()
    close(tests[["F Value", "Num DF", "Den DF", "Pr > F"]], expected, 1e-8)


def test_the_score_test_of_one_slope_is_a_t_test_of_a_total():
    res = cm.choice("chosen ~ linear(price)", DATA, task="task", **FULL).fit()
    scores = DATA["w"] * (DATA["chosen"] - 1 / 3) * DATA["price"]
    totals = scores.groupby([DATA["stratum"], DATA["psu"]]).sum().groupby("stratum")
    t_value = scores.sum() / np.sqrt((totals.var() * totals.size()).sum())
    close(res.pvalue, 2 * scipy.stats.t.sf(abs(t_value), 18 - 5))


def test_more_coefficients_than_degrees_of_freedom_give_adjusted_tests():
    res = cm.conjoint("rating ~ brand + price", DATA, psu="psu").fit(scale="metric")
    assert "adjusted Wald" in flat(res.summary())
    close(res.pvalues, 2 * scipy.stats.t.sf(res.tvalues.abs(), 4))
    constraints = ["brand[a] = brand[b]", "brand[a] = brand[c]"]
    chi_square = res.wald_test(constraints, use_f=False).statistic
    expected = scipy.stats.f.sf(chi_square / 2 * 3 / 4, 2, 3)
    close(res.f_test(constraints).pvalue, expected)
    close(res.wald_test_terms().table.loc["brand", "pvalue"], expected)


# Rankings, MaxDiff and latent classes


@pytest.mark.parametrize(
    "model",
    [
        lambda **design: cm.choice("rank ~ brand", DATA, task="task", ranked=True, **design),
        lambda **design: cm.maxdiff("chosen + worst ~ brand", DATA, task="task", **design),
    ],
)
def test_picks_follow_the_design(model):
    n_people = DATA["person"].nunique()
    expected = model(groups="person").fit().bse * np.sqrt(n_people / (n_people - 1))
    close(model(psu="person").fit().bse, expected)


def test_one_latent_class_has_the_errors_of_the_pooled_fit():
    res = choices(**DESIGNS["subset"], groups="person")
    classes = res.latent_classes(1)
    close(classes.bse.loc[1], res.bse, 1e-6)
    summary = flat(classes.summary())
    assert "17 primary sampling units in 5 strata" in summary
    assert "AIC and BIC take the respondents as independent" in summary


def test_copies_of_respondents_within_psus_tell_nothing_new_of_classes():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(60, 10, 2), columns=["person", "task", "brand"])
    appeal = np.where(data["person"] % 3, 1.5, -1.5) * data["brand"] + rng.gumbel(size=len(data))
    data["chosen"] = appeal == appeal.groupby(data.index // 2).transform("max")
    data["psu"] = data["person"] // 2
    data["age"] = np.where(data["person"] > 3, rng.normal(size=60)[data["person"]], np.nan)
    doubled = pd.concat([data, data.assign(person=data["person"] + 60)], ignore_index=True)

    found = []
    for frame in (data, doubled):
        res = cm.choice("chosen ~ brand", frame, task="task", groups="person", psu="psu").fit()
        classes = res.latent_classes(2)
        traits = classes.describe(frame[["person", "age"]])
        found.append([classes.utilities(), classes.size_intervals(), traits])
    for once, twice in zip(*found, strict=True):
        close(once, twice, 1e-4)


# The bootstrap


def test_the_bootstrap_agrees_with_linearisation():
    res = ratings(**FULL)
    boot = res.bootstrap(500, rng=0)
    close(boot.params.se["brand"] / res.bse["brand"], 1, 0.15)
    assert "primary sampling units" in flat(boot.summary())
    half_widths = boot.params.conf_int()["upper"] - res.params
    close(half_widths / boot.params.se / scipy.stats.t.ppf(0.975, 18 - 5), 1, 0.04)
    close(boot.part_worths.conf_int().loc["brand"], boot.params.conf_int().loc["brand"])


def test_a_replicate_that_misses_the_whole_subset_is_drawn_again():
    res = ratings(**FULL, groups="person", subset="(stratum == 5) & (psu < 4)")
    boot, _ = told(lambda: res.bootstrap(50, rng=0))  # so few people may lack a level
    assert boot.params.se.notna().all()
    each, _ = told(res.individual)
    assert each.bootstrap(PRODUCTS, 50, rng=0).shares.se.notna().all()


def test_shares_are_as_uncertain_as_their_psus():
    data = pd.DataFrame(np.ndindex(10, 8, 2, 2), columns=["psu", "person", "brand", "price"])
    data["person"] += 8 * data["psu"]
    data["rating"] = np.where(data["psu"] % 2, 3, -3) * data["brand"] - data["price"]
    model = cm.conjoint("rating ~ brand + price", data, groups="person", psu="psu")
    each, _ = told(lambda: model.fit(scale="metric").individual())
    boot = each.bootstrap(pd.DataFrame({"brand": [0, 1], "price": 0}), 1000, rng=0)
    close(boot.shares.se, np.sqrt(0.5 * 0.5 / 9), 0.015)


# What cannot follow the design says so


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: ratings(**FULL, groups="person").individual(shrink=True, n_draws=50),
            "Bayes takes",
        ),
        (lambda: choices(**FULL, groups="person").individual(n_draws=50), "Bayes takes"),
        (lambda: ratings(**FULL, groups="person").individual().segment(2), "groups takes the"),
        (lambda: choices(**FULL).model.fit(cov_type="nonrobust"), "ignores the strata"),
        (lambda: ratings(**FULL).backend, "ignore the strata"),
        (lambda: cm.conjoint(RATINGS, DATA, **FULL).fit(method="ca").backend, "ignore the strata"),
    ],
)
def test_what_ignores_the_design_says_so(call, words):
    result, warnings = told(call)
    summary = flat(result.summary())
    assert words in warnings
    assert words in summary
    assert "follow the sampling design" not in summary


def test_strata_alone_leave_hierarchical_bayes_a_note():
    each, warnings = told(lambda: ratings(**DESIGNS["people"]).individual(shrink=True))
    assert not warnings
    assert "ignore the strata" in flat(each.summary())


# Gaps in the design


@pytest.mark.parametrize("column", ["psu", "stratum"])
@pytest.mark.parametrize("n_rows", [1, 3])
@pytest.mark.parametrize("ranked", [False, True])
def test_a_task_without_its_psu_or_stratum_is_dropped(column, n_rows, ranked):
    def fit(data, **options):
        formula = "rank ~ brand" if ranked else CHOICES
        design = FULL | {"groups": "person"} | options
        return cm.choice(formula, data, task="task", ranked=ranked, **design).fit()

    data = DATA.copy()
    data[column] = data[column].mask(data.index.isin(range(30, 30 + n_rows)))
    res, warnings = told(lambda: fit(data))
    assert warnings == (
        f"Dropped 1 task with missing values in '{column}'. A gap in one row drops its whole task, "
        "since a choice depends on every alternative. To keep those tasks, fill in the empty cells."
    )
    close(res.conf_int(), fit(DATA.drop([30, 31, 32])).conf_int())
    assert f"'{column}'" in told(lambda: fit(data, missing="raise"))[1]


@pytest.mark.parametrize("column", ["psu", "stratum"])
def test_a_row_without_its_psu_or_stratum_is_dropped(column):
    data = DATA.assign(**{column: DATA[column].mask(DATA.index == 30)})
    for source in (data, in_chunks(data)):
        res = with_dropped(lambda source=source: ratings(source, **FULL))
        close(res.conf_int(), ratings(DATA.drop(30), **FULL).conf_int())


def test_the_design_survives_a_pickle():
    res = ratings(**FULL)
    close(pickle.loads(pickle.dumps(res)).conf_int(), res.conf_int())
