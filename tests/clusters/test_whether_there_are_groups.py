"""The p-values of clusters and segments, on data with groups and without."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import STUDY, close, flat, questionnaire, study, told
from scipy import stats

import cormodels as cm
from cormodels.clusters.without_groups import ContinuousSurvey, Question
from cormodels.models.mca import clustering

NO_SIGN = "There is no sign of separate groups"


def classes(n, rng):
    """Three classes of people, each with its own likely answer to eight questions."""
    favourites = rng.permuted(np.tile([[0], [1], [2]], 8), axis=0)[rng.integers(3, size=n)]
    answers = np.where(rng.random((n, 8)) < 0.65, favourites, rng.integers(3, size=(n, 8)))
    return pd.DataFrame(answers).add_prefix("q")


def test_the_summary_of_noise_leads_with_the_lack_of_groups():
    noise = pd.DataFrame(np.random.default_rng(0).integers(4, size=(400, 10))).add_prefix("q")
    clusters = cm.MCA(noise).fit().cluster()
    assert clusters.pvalue > 0.05
    assert f"Notes: [1] Warning: {NO_SIGN} (p = {clusters.pvalue:.2f})" in flat(clusters.summary())


def test_continuous_traits_are_seldom_taken_for_groups():
    rng = np.random.default_rng(0)
    surveys = [questionnaire(200, [3] * 6, rng) for _ in range(8)]
    pvalues = np.array([cm.MCA(survey).fit().cluster(3).pvalue for survey in surveys])
    assert (pvalues <= 0.05).sum() <= 1


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        (".", {}),
        (". - q0 + ordinal(q0)", {}),
        (". - q0 + linear(q0)", {}),
        (".", {"exclude": {"q0": [0]}}),
        (".", {"weights": np.tile([1, 2, 3], 100), "weight_type": "frequency"}),
        (".", {"weights": np.tile([1, 2, 3], 100), "weight_type": "sampling"}),
    ],
)
def test_classes_are_found(formula, options):
    clusters = cm.mca(formula, classes(300, np.random.default_rng(0)), **options).fit().cluster(3)
    assert clusters.pvalue == 0.01 and NO_SIGN not in flat(clusters.summary())


def test_passive_gaps_neither_make_nor_hide_groups():
    rng = np.random.default_rng(0)
    gaps = rng.random((300, 8)) < 0.1
    grouped = classes(300, rng).astype(str).mask(gaps)
    continuous = questionnaire(300, [3] * 8, rng).mask(gaps)
    assert cm.MCA(grouped, missing="passive").fit().cluster(3).pvalue == 0.01
    assert cm.MCA(continuous, missing="passive").fit().cluster(3).pvalue > 0.05


def test_the_pvalue_survives_renaming_and_a_pickle():
    clusters = cm.MCA(questionnaire(150, [3] * 5, np.random.default_rng(0))).fit().cluster(3)
    copy = pickle.loads(pickle.dumps(clusters.rename({1: "first"})))
    assert copy.pvalue == clusters.pvalue


def test_a_few_distinct_points_are_no_sign_of_groups():
    answers = pd.DataFrame(np.random.default_rng(0).integers(2, size=(200, 2)), columns=["a", "b"])
    assert told(lambda: cm.MCA(answers).fit().cluster(4).pvalue)[0] > 0.05


def test_simulated_surveys_have_the_margins_and_correlations_of_the_real_one():
    rng = np.random.default_rng(0)
    traits = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 20_000)
    questions = [
        Question(np.digitize(traits[:, 0], [0.5]), np.array([0, 1]), np.ones(2)),
        Question(np.digitize(traits[:, 1], [-1, 0]), np.array([2, 3, 4]), np.ones(3)),
    ]
    survey = ContinuousSurvey(questions, np.ones(20_000), n_dims=2)
    answers = [question.answers for question in questions]
    close(survey._latent_correlations(answers, np.full(20_000, 1 / 20_000))[0, 1], 0.6, 0.02)
    close(survey.simulate(rng).var(axis=0), survey.observed().var(axis=0), 0.03)


def test_rows_of_a_table_along_a_gradient_are_no_groups_but_three_kinds_of_row_are():
    rng = np.random.default_rng(0)
    gradient = np.outer(np.linspace(-1, 1, 30), np.linspace(-2, 2, 8))
    kinds = rng.normal(0, 0.7, (3, 8))[np.arange(30) % 3]
    assert cm.CA(rng.poisson(40 * np.exp(gradient))).fit().cluster(3).pvalue > 0.05
    assert cm.CA(rng.poisson(40 * np.exp(kinds))).fit().cluster(3).pvalue == 0.01


@pytest.mark.parametrize("shrink", [False, True])
@pytest.mark.parametrize(("spread", "has_groups"), [(0.25, True), (3, False)])
def test_segments_are_told_from_one_wide_cloud(shrink, spread, has_groups):
    data = study(150, np.random.default_rng(0), spread=spread)[0]
    res = cm.conjoint(STUDY.replace("rating", "value"), data, groups="respondent")
    each = res.fit(scale="metric").individual(shrink=shrink)
    segments = each.segment(3, rng=0)
    assert (segments.pvalue <= 0.05) == has_groups
    assert (NO_SIGN in flat(segments.summary())) != has_groups
    assert np.isnan(each.segment(1).pvalue)


@pytest.mark.parametrize("side", [1, -1])
def test_simulated_surveys_are_as_skewed_as_the_real_one(side):
    rng = np.random.default_rng(0)
    values = side * 0.6 * rng.gamma(4, size=(4000, 1)) + rng.normal(size=(4000, 10))
    answers = np.digitize(values - values.mean(), [-1.4, 0, 1.1])
    questions = [Question(answers[:, j], 4 * j + np.arange(4), np.ones(4)) for j in range(10)]
    survey = ContinuousSurvey(questions, np.ones(4000), n_dims=1)
    real = survey.observed()[:, 0]

    def error_in_skewness():
        simulated = [abs(stats.skew(survey.simulate(rng)[:, 0])) for _ in range(5)]
        return abs(np.mean(simulated) - abs(stats.skew(real)))

    close(survey.simulate(rng).var() / real.var(), 1, 0.04)
    with_skew = error_in_skewness()
    survey._skew = 0
    assert with_skew < error_in_skewness() / 2


def test_unordered_answers_to_continuous_traits_are_not_taken_for_groups(monkeypatch):
    rng = np.random.default_rng(0)
    fits = []
    for _ in range(8):
        slopes = rng.normal(size=(10, 4, 2))
        logits = np.einsum("it,qat->iqa", rng.normal(size=(400, 2)), slopes)
        answers = (logits + rng.gumbel(size=logits.shape)).argmax(axis=2)
        fits.append(cm.MCA(pd.DataFrame(answers).add_prefix("q")).fit())
    with monkeypatch.context() as patch:
        patch.setattr(clustering, "has_unordered_answers", lambda question: False)
        misleading = [res for res in fits if res.cluster(3).pvalue <= 0.05]
    assert misleading and all(res.cluster(3).pvalue > 0.05 for res in misleading)
