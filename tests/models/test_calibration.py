"""Quick, seeded runs of the main cases of benchmarks/coverage, and checks of what they rest on."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, questionnaire, study
from scipy import stats

import cormodels as cm
from cormodels.common.corrected import Corrected

simulate = pytest.importorskip("benchmarks.coverage.run").simulate
TABLES = pytest.importorskip("benchmarks.coverage").TABLES
SIZE, COVERS, STRONG = (0, 0.09), (0.87, 0.995), (0.91, 0.985)


@pytest.mark.parametrize(
    ("table", "case", "samples", "bounds"),
    [
        ("conjoint-noise", "16 profiles, R² 0", 120, {"size": SIZE}),
        ("conjoint-noise", "360 weighted rows, R² 0", 80, {"part-worths, size": SIZE}),
        ("conjoint-signal", "36 profiles, R² 0.8", 80, {"part-worths": STRONG}),
        ("conjoint-signal", "60, not orthogonal, R² 0.3", 100, {"part-worths": COVERS}),
        ("conjoint-signal", "16 profiles, R² 0.3", 150, {"part-worths: ordinal": COVERS}),
        ("conjoint-signal", "16 profiles, R² 0.8", 60, {"power: ordinal": (0.85, 1)}),
        ("conjoint-signal", "10 people x 16, R² 0.3", 60, {"part-worths": COVERS}),
        ("conjoint-bootstrap", "36 profiles, R² 0.8", 30, {"importance": (0.9, 1)}),
        ("conjoint-dimensions", "100 people x 16", 80, {"size": (0, 0.11), "power": (0.9, 1)}),
        ("ca-tests", "1,000 counts", 80, {"size": (0, 0.1), "value 1": COVERS, "value 2": COVERS}),
        ("conjoint-correlations", "60, not orthogonal, R² 0.3", 60, {"metric": (0.9, 1)}),
        ("mca-tests", "200", 40, {"size": (0, 0.13), "power": (0.9, 1)}),
        ("cancorr-weights", "2,000, correlations 0.8 and 0.3", 10, {"note": (0, 0.1)}),
        ("cancorr-tests", "500, weighted", 80, {"size": (0, 0.11)}),
        (
            "cancorr-weights",
            "2,000, correlations 0.5 and 0.4",
            50,
            {"delta": COVERS, "conditional": (0, 0.85), "note": (0.95, 1)},
        ),
    ],
)
def test_tests_keep_their_size_and_intervals_cover(table, case, samples, bounds):
    found = simulate(TABLES[table].cases[case], samples)
    for word, (low, high) in bounds.items():
        rates = {name: np.nanmean(hits) for name, hits in found.items() if word in name}
        assert rates and all(low <= rate <= high for rate in rates.values()), rates


def test_the_first_test_of_cas_dimensions_is_pearsons_and_the_rest_use_what_is_left(juice):
    res = cm.CA(juice).fit()
    table = res.test_dimensions()
    close(table["statistic"][1], stats.chi2_contingency(juice).statistic, 1e-7)
    close(table["statistic"][5], res.nobs * res.eigenvalues[5], 1e-7)
    assert table["df_num"].tolist() == [110, 84, 60, 38, 18]


@pytest.mark.parametrize("truth", [8.0, 10.0, 14.0])
def test_an_interval_that_is_printed_only_above_a_floor_still_covers(truth):
    seen = stats.truncnorm.ppf(np.linspace(0.001, 0.999, 999), 10 - truth, np.inf, truth)
    lower, _ = Corrected(seen, np.ones(999), margin=seen - 10).limits(1.96)
    close(np.mean(lower > truth), 0.025, 0.002)


def test_the_conjoint_test_is_pillais(survey):
    res = cm.conjoint("b ~ a + c", survey, best="b1").fit()
    right = cm.cancorr("b ~ a + c", survey).fit().corr_test().stats_mv.loc["Pillai's trace"]
    close(res.test_dimensions().loc[1], right[["F Value", "Num DF", "Den DF", "Pr > F"]])


def test_delta_errors_of_canonical_weights_are_the_derivative_of_the_fit(survey):
    def weights(w):
        res = cm.cancorr("y1 + y2 ~ age + a", survey, weights=w, weight_type="frequency").fit()
        return np.vstack([res.x_weights, res.y_weights]) * np.sqrt(
            res.nobs / (w.sum() - 1) * w.sum() / 120
        )

    changes = [(weights(1 + 1e-6 * row) - weights(np.ones(120))) / 1e-6 for row in np.eye(120)]
    res = cm.cancorr("y1 + y2 ~ age + a", survey).fit(cov_type="delta")
    right = np.linalg.norm(changes, axis=0) * np.sqrt(119 / 114)
    close(np.vstack([res.x_bse, res.y_bse]) / right, 1, 1e-3)


def test_mcas_test_repeats_and_finds_two_traits():
    first, second = (questionnaire(400, [2] * 3, np.random.default_rng(seed)) for seed in (0, 1))
    res = cm.MCA(first.join(second.add_prefix("other"))).fit(n_dims=4)
    table = res.test_dimensions(99, rng=0)
    assert (table["pvalue"] <= 0.05).tolist() == [True, True, False, False]
    assert table.equals(res.test_dimensions(99, rng=0))


def test_regions_that_answer_a_narrower_question_say_so(sweden):
    res = cm.mca("~ price + quality + ideal", sweden, supplementary="repurchase").fit(n_dims=3)
    for name, is_active in (("price", True), ("repurchase", False)):
        groups = res.subclouds(name)
        title = groups.plot(kind="confidence").axes[0].get_title("left")
        assert (
            ("shaped the axes" in title)
            == ("shaped the axes" in flat(groups.summary()))
            == is_active
        )
    boot = cm.CA(cm.datasets.load("juice")).fit(n_dims=3).bootstrap(20, rng=0)
    assert "3 axes kept" in flat(boot.summary())
    assert "3 axes kept" in boot.plot().axes[0].get_title("left")
    data = study(10, np.random.default_rng(0))[0]
    each = cm.conjoint("rating ~ brand + price", data, groups="respondent").fit(scale="metric")
    boot = each.individual().bootstrap(data[:30:12], 20, rng=0)
    assert "own utilities" in flat(boot.summary())
    assert "own utilities" in boot.plot().axes[0].get_title("left")


def test_many_weighted_questions_of_noise_show_no_dimension():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(15):
        data = pd.DataFrame(rng.integers(0, 5, (600, 15))).add_prefix("q")
        res = cm.MCA(data, weights=rng.uniform(0.5, 2, 600), weight_type="sampling").fit()
        pvalues.append(res.test_dimensions(19, rng=rng)["pvalue"][1])
    assert np.mean(pvalues) > 0.35
