"""``missing="impute"``: against missMDA, against the paper's own iteration, and against a truth."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, questionnaire, signs, told

import cormodels as cm

REFERENCE = Path(__file__).parents[2] / "reference"
MISSMDA = json.loads((REFERENCE / "imputed.json").read_text())
QUESTIONS = "~ a + b + c + d + e + f + g"


@pytest.fixture(scope="module")
def survey():
    return pd.read_csv(REFERENCE / "imputed.csv")


def imputed(data, formula=QUESTIONS, n_dims=2, **options):
    return cm.mca(formula, data, missing="impute", **options).fit(n_dims=n_dims)


def completed_table(res):
    data = res._data
    by_level = data.with_numbers.dot(np.eye(data.indicator.n_columns))
    n_supplementary = sum(data.categories.n_levels_by_term) - by_level.shape[1]
    by_category = data.categories.gather(np.pad(by_level, [(0, 0), (0, n_supplementary)]).T).T
    return by_category[:, data.categories.in_active_term]


@pytest.mark.parametrize(
    ("name", "options"), [("two", {}), ("three_weighted", {"n_dims": 3, "weights": "weight"})]
)
def test_agrees_with_missmda(survey, name, options):
    res = imputed(survey, **options)
    expected = MISSMDA[name]
    turn = signs(res.categories.coordinates, expected["categories"])
    close(res.eigenvalues[:5], expected["eigenvalues"], 1e-8)
    close(completed_table(res)[:20], expected["table"], 1e-6)
    close(res.categories.coordinates * turn, expected["categories"], 1e-6)
    close(res.individuals.coordinates[:20] * turn, expected["individuals"], 1e-6)
    close(res.individuals.cos2[:20], expected["cos2"], 1e-6)


OPTIONS = [
    {},
    {"weights": "weight", "n_dims": 3},
    {"exclude": {"c": ["a"]}},
    {"pool": {"c": ["a", "b"]}},
    {"formula": "~ a:b + c + d + e + f + g"},
    {"formula": QUESTIONS + " + linear(weight)"},
    {"formula": "~ b + c + d + e + f", "supplementary": "g", "supplementary_numeric": "weight"},
]


@pytest.mark.parametrize("options", OPTIONS)
def test_every_option_keeps_the_identities_and_projects_its_own_rows(survey, options):
    res, _ = told(lambda: imputed(survey, **options))
    assert res.converged
    assert res.cross_check().ok
    again = res.project(survey)
    close(again.coordinates, res.individuals.coordinates)
    close(again.cos2, res.individuals.cos2)
    close(res.individuals.inertia.sum(), res.total_inertia)


def test_the_fractions_of_a_question_add_up_to_one_even_if_a_category_is_excluded(survey):
    table = completed_table(imputed(survey, exclude={"c": ["a"]}))
    close(table.sum(axis=1), 7)
    assert ((table > 0.01) & (table < 0.99)).any()


def test_pooling_is_the_same_as_recoding(survey):
    recoded = survey.assign(c=survey["c"].replace("a", "b"))
    pooled = imputed(survey, pool={"c": ["a", "b"]})
    close(pooled.individuals.cos2, imputed(recoded).individuals.cos2, 1e-7)


def test_frequencies_are_repeated_rows(survey):
    counts = np.arange(len(survey)) % 3 + 1
    weighted = imputed(survey, weights=counts, weight_type="frequency")
    close(weighted.eigenvalues, imputed(survey.loc[survey.index.repeat(counts)]).eigenvalues)


def test_complete_data_give_plain_mca(survey):
    complete = survey.dropna()
    res = imputed(complete)
    plain = cm.mca(QUESTIONS, complete).fit()
    close(res.individuals.coordinates, plain.individuals.coordinates)
    close(res.adjusted_explained, plain.adjusted_explained)
    assert "Imputed" not in flat(res.summary())
    assert res.project(survey).coordinates.notna().all(axis=None)


def test_supplementary_variables_are_related_to_the_completed_scores(survey):
    res = imputed(survey, **OPTIONS[-1], supplementary_rows=survey.index[survey["b"].isna()])
    active = survey.loc[res.individuals.coordinates.index]
    scores = res.individuals.standard
    close(res.correlations.loc["weight"], scores.corrwith(active["weight"]))
    means = scores.groupby(active["g"], dropna=False).mean()
    close(res.categories.supplementary.coordinates, means)
    assert len(res.individuals.supplementary) == survey["b"].isna().sum()


def test_distances_and_classes_use_the_fractions(survey):
    res = imputed(survey)
    table = completed_table(res)
    points = table / np.sqrt(7 * table.mean(axis=0))
    distances = np.linalg.norm(points[:5, None] - points[:5], axis=2)
    close(res.individual_distances(list(range(5))), distances, 1e-7)
    in_class = (survey["a"] == "b").to_numpy()
    variances = np.linalg.eigvalsh(np.cov(points[in_class].T, ddof=0))[::-1]
    close(res.class_specific(in_class).eigenvalues[:2], variances[:2])


def test_it_finds_the_axes_that_skipped_pages_hide():
    rng = np.random.default_rng(0)
    whole = questionnaire(2000, [3] * 12, rng)
    skipping = whole.copy()
    skipping.iloc[rng.random(len(whole)) < 0.25, 6:] = np.nan
    truth = cm.MCA(whole).fit().individuals.coordinates[1]

    res, message = told(lambda: cm.MCA(skipping).fit())
    assert abs(res.individuals.coordinates[1].corr(truth)) < 0.3
    mend = as_options(pasted(r'missing="impute"', message))
    assert abs(cm.MCA(skipping, **mend).fit().individuals.coordinates[1].corr(truth)) > 0.95


def test_it_invents_no_structure_in_noise():
    rng = np.random.default_rng(1)
    noise = pd.DataFrame(rng.integers(3, size=(400, 10)))
    with_gaps = noise.mask(rng.random(noise.shape) < 0.25)
    assert (
        cm.MCA(with_gaps, missing="impute").fit().eigenvalues[1]
        < cm.MCA(noise).fit().eigenvalues[1]
    )


def test_the_summary_says_how_much_was_imputed(survey):
    gaps = survey.isna().to_numpy()
    said = f"Imputed {gaps.sum()} of 1,050 answers ({gaps.sum() / 1050:.1%}), in "
    assert said + f"{gaps.any(axis=1).sum()} rows, from 2 dimensions" in flat(
        imputed(survey).summary()
    )


def test_a_blank_row_is_named_and_lies_at_the_origin(survey):
    blank = survey.drop(columns="weight").reindex(range(151))
    res, message = told(lambda: imputed(blank))
    assert "No question is answered in 1 row: 150" in message
    close(res.individuals.coordinates.loc[150], 0)


def test_an_unseen_answer_counts_as_missing(survey):
    res = imputed(survey)
    placed, message = told(lambda: res.project(survey[:3].assign(a="new"), unseen="passive"))
    assert "counted as missing" in message
    close(placed.coordinates, res.project(survey[:3].assign(a=np.nan)).coordinates)


def test_a_replicate_is_the_imputation_of_its_own_sample(survey, monkeypatch):
    counts = np.random.default_rng(2).multinomial(150, np.full(150, 1 / 150)).astype(float)
    res = imputed(survey)
    monkeypatch.setattr(type(res._data.sampling), "draw_weights", lambda self, rng: counts)
    boot = res.bootstrap(2)
    resample = imputed(survey.loc[survey.index.repeat(counts)])
    close(boot.eigenvalues.values[0], resample.eigenvalues[:2], 1e-3)
    assert "imputed afresh" in flat(boot.summary())


def test_stopping_early_is_told(survey):
    model = cm.mca(QUESTIONS, survey, missing="impute")
    with pytest.warns(cm.ConvergenceWarning, match="imputed values had not settled"):
        assert not model.fit(max_iter=2).converged


def test_one_model_can_be_fitted_on_several_numbers_of_dimensions(survey):
    model = cm.mca(QUESTIONS, survey, missing="impute")
    three = model.fit(n_dims=3)
    two = pickle.loads(pickle.dumps(model.fit()))
    close(two.eigenvalues[:5], MISSMDA["two"]["eigenvalues"], 1e-8)
    assert abs(three.eigenvalues[3] - two.eigenvalues[3]) > 1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: imputed(data, n_dims=None), "have 12, so give n_dims as a smaller"),
        (lambda data: imputed(data, n_dims=12), "have 12, so give n_dims as a smaller"),
        (lambda data: imputed([data[:70], data[70:]]), "needs the rows"),
        (lambda data: imputed(data, "~ ordinal(b) + c + d"), "Take ordinal"),
        (lambda data: imputed(data).joint(), 'missing="impute" alter'),
    ],
)
def test_what_cannot_be_imputed_is_refused(survey, call, message):
    with pytest.raises(ValueError, match=message):
        call(survey)


@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_skipped_page_is_no_dimension_but_a_trait_is(is_weighted):
    def pvalue(answers, rng):
        answers.iloc[rng.random(len(answers)) < 0.4, 3:] = np.nan
        weights = rng.uniform(0.5, 1.5, len(answers)) if is_weighted else None
        res = cm.MCA(answers, missing="impute", weights=weights).fit(n_dims=1)
        table, message = told(lambda: res.test_dimensions(19, rng=rng))
        assert "answers that were given" in message
        assert table["eigenvalue"][1] < res.eigenvalues[1]
        return table["pvalue"][1]

    rng = np.random.default_rng(3)
    on_noise = [pvalue(pd.DataFrame(rng.integers(3, size=(200, 8)) * 1.0), rng) for _ in range(20)]
    assert 0.3 < np.mean(on_noise) < 0.75
    assert pvalue(questionnaire(200, [3] * 8, rng), rng) == 0.05


@pytest.mark.parametrize("missing", ["impute", "passive"])
def test_people_who_skip_a_page_are_no_group(missing):
    pvalues = []
    for seed in range(3):
        rng = np.random.default_rng(seed)
        noise = pd.DataFrame(rng.choice(list("abc"), (240, 8)))
        noise.iloc[::2, 4:] = None
        clusters = cm.MCA(noise, missing=missing).fit().cluster(3)
        pvalues.append(clusters.pvalue)
    assert np.median(pvalues) > 0.05
    assert "takes only the 120 rows without a missing answer" in flat(clusters.summary())

    noise.iloc[1:200:2, 0] = None
    clusters = cm.MCA(noise, missing=missing).fit().cluster(3)
    assert np.isnan(clusters.pvalue)
    assert "not tested, since there are only 20 rows" in flat(clusters.summary())


def test_gaps_that_are_spelt_out_are_said_not_to_be_imputed(survey):
    _, message = told(lambda: imputed(survey.fillna("NA")))
    assert "does not apply to the text 'NA'" in message


def test_gaps_that_make_a_diagonal_of_the_map_are_pointed_out():
    # Skipping the page goes with one answer, so that no single axis is made of gaps.
    rng = np.random.default_rng(0)
    trait = rng.normal(size=1000)
    answers = pd.DataFrame(np.digitize(trait[:, None] + 0.45 * rng.normal(size=(1000, 8)), [0]))
    answers = answers.astype(float).add_prefix("q")
    answers.iloc[rng.random(1000) < np.where(trait > 0, 0.5, 0.02), 3:] = np.nan
    blocks = {"first": "q0 + q1 + q2", "second": "q3 + q4 + q5 + q6 + q7"}
    res, message = told(lambda: cm.mfa(blocks, answers).fit())
    shares = res.categories.contributions.xs("(missing)", level="level").sum()
    assert shares.max() < 0.5 < shares.sum()
    assert "of a direction between axes 1 and 2" in message
