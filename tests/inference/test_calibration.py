"""Quick, seeded runs of the main cases of benchmarks/coverage, and checks of what they rest on."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, questionnaire, study, told
from scipy import stats

import cormodels as cm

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
        ("conjoint-signal", "36 profiles, R² 0.3", 100, {"part-worths: ordinal": COVERS}),
        ("conjoint-signal", "16 profiles, R² 0.8", 60, {"power: ordinal": (0.85, 1)}),
        ("conjoint-signal", "10 people x 16, R² 0.3", 60, {"part-worths": COVERS}),
        ("conjoint-bootstrap", "36 profiles, R² 0.8", 30, {"importance": COVERS}),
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


@pytest.mark.parametrize("noise", [0.01, 1, 30])
def test_the_interval_of_a_metric_correlation_inverts_the_noncentral_f(survey, noise):
    rng = np.random.default_rng(0)
    data = survey.assign(y=(survey["a"] == "a1") + noise * rng.normal(size=len(survey)))
    res = cm.conjoint("y ~ a + c", data).fit(scale="metric")
    lower, upper = res.bootstrap(2, rng=0).canonical_correlations.conf_int().loc[1]
    f, df_model, df_resid = res.test_dimensions().iloc[0, :3]

    def chance_below(rho):
        return stats.ncf.cdf(f, df_model, df_resid, len(data) * rho**2 / (1 - rho**2))

    close(chance_below(upper), 0.025, 1e-6)
    if res.pvalue < 0.025:
        close(chance_below(lower), 0.975, 1e-6)
    else:
        assert lower == 0


def test_importances_have_percentiles_that_allow_for_a_term_without_effect(survey):
    data = survey.assign(y=(survey["a"] == "a1") + np.random.default_rng(0).normal(0, 0.5, 120))
    boot = cm.conjoint("y ~ a + c", data).fit(scale="metric").bootstrap(200, rng=0)
    expected = np.quantile(boot.importance.values, [0.025, 0.975], axis=0).T
    expected[1, 0] = 0
    expected[0, 1] = 1
    close(boot.importance.conf_int(), expected)


def test_eigenvalues_intervals_are_centred_on_the_plain_correction_for_bias():
    data = questionnaire(2000, [2] * 6, np.random.default_rng(0))
    boot = cm.MCA(data).fit(n_dims=1).bootstrap(100, rng=0).eigenvalues
    centre = 2 * boot.estimate[1] - boot.values.mean()
    close(boot.conf_int()["upper"], centre + stats.norm.ppf(0.975) * boot.se[1])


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
    data = study(10, np.random.default_rng(0))[0].query("size == 'L' and price < 20")
    res = cm.conjoint("value ~ brand * price", data, groups="respondent").fit(scale="metric")
    each = told(res.individual)[0]  # six profiles each, for six parameters
    boot = each.bootstrap(data[:3], 20, rng=0)
    assert "own utilities" in flat(boot.summary())
    assert "own utilities" in boot.plot().axes[0].get_title("left")


def test_many_weighted_questions_of_noise_show_no_dimension():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(15):
        data = pd.DataFrame(rng.integers(0, 5, (600, 15))).add_prefix("q")
        res = cm.MCA(data, weights=rng.uniform(0.5, 2, 600), weight_type="sampling").fit()
        pvalues.append(res.test_dimensions(19, rng=rng)["pvalue"][1])
    assert np.mean(pvalues) > 0.35


def test_a_fit_that_only_just_beats_chance_says_that_its_intervals_are_narrow():
    sample = pytest.importorskip("benchmarks.coverage.conjoint").sample
    rng = np.random.default_rng(0)
    is_noted = {}
    for _ in range(12):
        data, _ = sample("36 profiles", 0.4, rng)
        res = told(lambda data=data: cm.conjoint("y ~ a + b + c", data).fit(scale="ordinal"))[0]
        is_noted[res.pvalue] = "not far above chance" in flat(res.summary())
    assert is_noted == {pvalue: 0.001 < pvalue < 0.05 for pvalue in is_noted}
    assert set(is_noted.values()) == {True, False}


def test_replicates_of_metric_scores_lie_on_a_line_through_answers_that_they_lack(survey):
    data = survey.assign(y=(survey["a"] == "a1") + np.random.default_rng(0).normal(size=120))
    scores = cm.conjoint("y ~ a", data).fit(scale="metric").bootstrap(5, rng=0).response_scores
    for replicate in scores.values[:, :, 0]:
        close(np.corrcoef(replicate, scores.estimate[1])[0, 1], 1)
