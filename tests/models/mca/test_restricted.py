"""Linear and ordinal variables: against FactoMineR's FAMD, and against their definition."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, pasted, questionnaire, signs, told
from scipy.optimize import isotonic_regression

import cormodels as cm

FAMD = "~ linear(y1) + linear(y2) + linear(y3) + a + b + d"
MIXED = "~ linear(y1) + ordinal(a) + ordinal(b) + d + linear(y2)"
LIKERT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
pytestmark = pytest.mark.filterwarnings("ignore:In .* the mean stands in")


@pytest.fixture
def gappy(survey):
    rng = np.random.default_rng(0)
    for name in ("y1", "y2", "a", "d", "age"):
        survey[name] = survey[name].mask(rng.random(120) < 0.1)
    return survey


def likert(n, rng):
    return questionnaire(n, [5] * 5, rng).apply(lambda column: column.map("abcde".index) + 1)


@pytest.mark.parametrize("case", ["famd", "famd_weighted", "famd_gaps"])
def test_linear_terms_are_famd(survey, r_described, case):
    expected, options = {k: np.array(v) for k, v in r_described[case].items()}, {}
    if case == "famd":
        options = {"supplementary": "sex", "supplementary_numeric": "age"}
    if case == "famd_gaps":
        survey.loc[2::7, "y2"] = np.nan
    res = cm.mca(FAMD, survey, weights="w" if "weighted" in case else None, **options).fit(n_dims=3)
    turn = signs(res.individuals.principal, expected["individuals"])
    close(6 * res.eigenvalues[:3], expected["eigenvalues"][:3], 1e-9)
    close(res.individuals.principal * turn * np.sqrt(6), expected["individuals"], 1e-9)
    close(res.individuals.cos2, expected["cos2"], 1e-9)
    close(res.correlations * turn, expected["correlations"], 1e-9)
    close(100 * res.categories.contributions, expected["contributions"], 1e-8)
    means = res.categories.principal[3:] * np.sqrt(6 * res.eigenvalues[:3])
    close(means * turn, expected["categories"], 1e-9)
    if case != "famd_weighted":
        close(res.test_values.loc[["a", "b", "d"]] * turn, expected["test_values"], 1e-8)


def test_numbers_alone_are_pca_whatever_their_origin_and_unit(survey):
    numbers = survey[["y1", "y2", "y3"]]
    shifted = (numbers * [1e-6, 1, 1e6] + [0, 1.7e9, 0]).sort_values("y2")
    res = cm.mca("~ linear(.)", iter([shifted[:50], shifted[50:]])).fit()
    close(3 * res.eigenvalues, np.linalg.eigvalsh(numbers.corr())[::-1], 1e-6)
    line = res.quantifications["y3"]
    scores = line["intercept"] + line["slope"] * shifted["y3"]
    close([scores.mean(), scores.std(ddof=0)], [0, 1])


@pytest.mark.parametrize(("seed", "more"), list(np.ndindex(4, 2)))
def test_ordinal_scores_rise_and_no_others_fit_better(seed, more):
    rng, n_dims = np.random.default_rng(seed), 1 + more
    data = likert(150, rng)
    res = cm.mca("~ ordinal(.)", data).fit(n_dims=n_dims)
    scored = data.apply(lambda column: column.map(res.quantifications[column.name]))
    close(scored.mean(), 0)
    close(scored.std(ddof=0), 1)
    close(5 * res.eigenvalues, np.linalg.eigvalsh(scored.corr())[::-1])
    x = res.individuals.standard
    close(scored.T @ x / 150, res.correlations)
    for name, column in data.items():  # each is the isotonic regression of its own target
        target = (x @ res.correlations.loc[name]).groupby(column)
        best = isotonic_regression(target.mean(), weights=target.size()).x
        close(best / res.discrimination.loc[name].sum(), res.quantifications[name], 1e-7)
    fit, free = (own.eigenvalues[:n_dims].sum() for own in (res, cm.MCA(data).fit()))
    assert cm.mca("~ linear(.)", data).fit().eigenvalues[:n_dims].sum() < fit <= free + 1e-12
    for _ in range(100):
        steps = rng.exponential(size=(5, 5)).cumsum(axis=0)
        other = np.take_along_axis(steps, data.to_numpy() - 1, 0)
        assert np.linalg.eigvalsh(np.corrcoef(other.T))[-n_dims:].sum() < 5 * fit


def test_several_starts_escape_a_local_optimum(monkeypatch):
    from cormodels.models.mca import fit, ordinal

    def fits():
        frames = [
            pd.DataFrame(np.random.default_rng(k).integers(4, size=(60, 4))) for k in range(6)
        ]
        return np.array(
            [cm.mca("~ ordinal(.)", own).fit(n_dims=1).eigenvalues[1] for own in frames]
        )

    several = fits()
    monkeypatch.setattr(fit, "Search", lambda: ordinal.Search(1))
    gain = several - fits()
    assert gain.min() > -1e-6 and gain.max() > 0.005


def test_the_horseshoe_note_points_to_a_remedy(sweden):
    note = flat(cm.mca("~ .", sweden, missing="passive").fit().summary())
    res = cm.mca(pasted(r"'(~ ordinal.*?)'", note), sweden, missing="passive").fit()
    assert res.explained[1] > 0.5 and "horseshoe" not in flat(res.summary())


@pytest.mark.parametrize("missing", ["single", "passive", "drop"])
@pytest.mark.filterwarnings("ignore:(Dropped|Left out)")
def test_every_route_gives_the_same_fit(gappy, missing):
    options = {"missing": missing, "weights": "w", "supplementary_numeric": "age"}
    options |= {"exclude": {"b": ["b1"]}}
    res = cm.mca(MIXED, gappy, **options).fit()
    assert res.cross_check().ok
    ordered = gappy.sort_values("y1")
    for data in (dd.from_pandas(gappy, 3), iter([ordered[:40], ordered[40:105], ordered[105:]])):
        other = cm.mca(MIXED, data, **options).fit()
        close(other.categories.principal, res.categories.principal, 1e-8)
        close(other.correlations, res.correlations, 1e-8)
    for other in (
        cm.mca(MIXED, gappy, **options).fit(method="als"),
        pickle.loads(pickle.dumps(res)),
    ):
        placed = other.project(gappy)
        close(placed.principal, res.individuals.principal, 1e-7)
        close(placed.distance, res.individuals.distance, 1e-7)
    age, mass = gappy["age"][res.individuals.mass.index], res.individuals.mass
    age = (age - np.average(age.dropna(), weights=mass[age.notna()])).fillna(0)
    expected = (mass * age) @ res.individuals.standard / np.sqrt(mass @ age**2)
    close(res.correlations.loc["age"], expected)


def test_counts_are_repeated_rows(survey):
    times = np.arange(120) % 3 + 1
    res = cm.mca(MIXED, survey, weights=times, weight_type="frequency").fit()
    repeated = cm.mca(MIXED, survey.loc[survey.index.repeat(times)]).fit()
    close(res.quantifications, repeated.quantifications, 1e-8)
    close(res.test_values, repeated.test_values, 1e-7)


def test_distances_are_those_of_all_the_axes(survey):
    res = cm.mca(MIXED, survey).fit(n_dims=None)
    for cloud, table in (
        (res.individuals, res.individual_distances()),
        (res.categories, res.category_distances()),
    ):
        points = cloud.principal.to_numpy()
        close(np.linalg.norm(points[:, None] - points, axis=2), table, 1e-7)
        close(np.linalg.norm(points, axis=1), cloud.distance, 1e-7)


@pytest.mark.parametrize("weights", [None, "w"])
def test_resampling_refits_the_restricted_variables(survey, weights):
    res = cm.mca(MIXED, survey, weights=weights).fit()
    assert res.test_dimensions(19, rng=0)["pvalue"][1] == 0.05
    noise = survey.apply(np.random.default_rng(0).permutation)
    tests = cm.mca(MIXED, noise, weights=weights).fit().test_dimensions(19, rng=0)
    close(tests["chance"], tests["eigenvalue"], 0.04)
    spread = res.bootstrap(30, rng=0).categories.se.loc[["y1", "y2"]]
    assert ((spread > 0.01) & (spread < 0.3)).all(axis=None)


@pytest.mark.parametrize(
    ("formula", "linear", "ordinal"),
    [
        ("~ . + linear(.)", "age y1", ""),
        ("~ linear(.) + ordinal(.)", "age y1", "a b"),
        ("~ ordinal(.) + linear(y1) + a - age", "y1", "b"),
        ("~ linear( . ) - age + ordinal(a)", "y1", "a"),
    ],
)
def test_a_dot_yields_to_what_is_named(survey, formula, linear, ordinal):
    scores = cm.mca(formula, survey[["a", "b", "age", "y1"]]).fit().quantifications
    is_line = scores.index.get_level_values(1).isin(["slope", "intercept"])
    assert [" ".join(sorted(scores[own].index.unique(0))) for own in (is_line, ~is_line)] == [
        linear,
        ordinal,
    ]


def test_the_order_comes_from_the_data_or_is_asked_for():
    data = likert(300, np.random.default_rng(0))
    expected = cm.mca("~ ordinal(.)", data).fit().quantifications

    def fit(labels, formula="~ ordinal(.)", kind=object):
        column = data["q0"].map(dict(enumerate(labels, 1))).astype(kind)
        return told(lambda: cm.mca(formula, data.assign(q0=column)).fit().quantifications)

    odd = list("edbca")
    for scores, said in (
        fit(["Under 5", "5 to 9", "10 to 19", "20 to 99", "100+"]),
        fit(["1-9", "10-49", "50-249", "250-999", "1000+"]),
        fit(["1 Never", "2 Rarely", "3 At times", "4 Often", "5 Always"]),
        fit(odd, kind=pd.CategoricalDtype(odd)),
        fit(odd, f"~ ordinal(.) + ordinal(q0, levels={odd})"),
    ):
        close(scores, expected, 1e-8)
        assert not said
    scores, said = fit(LIKERT)
    close(scores, expected, 1e-8)
    assert "'Disagree' < 'Neutral' < 'Agree'" in said and list(scores["q0"].index) == LIKERT
    assert "ordinal(q0, levels=[...])" in fit(odd)[1]


@pytest.mark.parametrize(
    "labels",
    [
        ["Less than 6 months", "6-12 months", "1-2 years", "3-5 years", "More than 5 years"],
        ["Under $25k", "$25k-$50k", "$50k-$100k", "$100k-$1M", "$1M+"],
        ["Under 500", "500-1k", "1-2k", "2k-5k", "5k+"],
        ["30 minutes", "1 hour", "2 hours", "1 day", "2 days"],
    ],
)
def test_bands_in_different_units_are_put_in_order_and_that_is_said(labels):
    data = likert(300, np.random.default_rng(0))
    worded = data.replace(dict(enumerate(labels, 1)))
    scores, said = told(lambda: cm.mca("~ ordinal(.)", worded).fit().quantifications)
    close(scores, cm.mca("~ ordinal(.)", data).fit().quantifications, 1e-8)
    assert " < ".join(map(repr, labels)) in said
    close(cm.mca(f"~ ordinal(., levels={labels})", worded).fit().quantifications, scores, 1e-8)


def test_not_sure_is_in_order_only_in_the_middle():
    def said(labels):
        data = likert(300, np.random.default_rng(0)).replace(dict(enumerate(labels, 1)))
        return told(lambda: cm.mca(f"~ ordinal(., levels={labels})", data))[1]

    assert not said(["a", "b", "Not sure", "c", "d"])
    assert "exclude=['Not sure']" in said(["a", "b", "c", "d", "Not sure"])


def test_a_non_answer_is_not_held_in_order_or_pooled():
    data = likert(600, np.random.default_rng(0))
    data.loc[data["q0"] == 1, "q0"] = 99
    res, said = told(lambda: cm.mca("~ ordinal(.)", data, pool=0.13).fit())
    assert (
        "exclude=[99]" in said and not told(lambda: cm.mca("~ ordinal(.)", data, exclude=[99]))[1]
    )
    assert res.quantifications["q0"][99] == res.quantifications["q0"].min()


@pytest.mark.parametrize(
    ("call", "mend"),
    [
        (lambda d: cm.mca(FAMD, d).fit().modified_rates, "the attribute explained"),
        (lambda d: cm.mca(MIXED, d).fit().adjusted_inertia, "the attribute explained"),
        (lambda d: cm.mca(MIXED, d).fit().joint(), "such a term does not have"),
        (lambda d: cm.mca(MIXED, d).fit().subclouds("y1"), "pd.qcut"),
        (lambda d: cm.mca(MIXED, d, missing="multiple"), "question cannot have"),
        (lambda d: cm.mca("~ a + linear(y1):b", d), "crosses"),
        (lambda d: cm.mca("~ a + linear(age)", d, supplementary="age:sex"), "crosses"),
        (lambda d: cm.mca("~ a + linear(y1, degree=2)", d), "only be a line"),
        (lambda d: cm.mca("~ a + linear(b)", d), "needs numbers"),
        (lambda d: cm.mca("~ a + linear(y1)", d.assign(y1=3.3)), "is constant"),
        (lambda d: cm.mca("~ . + linear(.)", d[["a", "b"]]), "no numeric column"),
        (lambda d: cm.mca("~ a + b", d, supplementary="linear(age)"), "supplementary_numeric="),
        (lambda d: cm.mca("~ a + linear(age)", d.replace({"age": {45: 999}})), '{"age": [999]}'),
        (lambda d: cm.mca("~ a + linear(age)", d.replace({"age": {45: -9}})), '{"age": [-9]}'),
        (lambda d: cm.mca("~ a + linear(.)", d.replace({"age": {45: "no"}})), "passes over 'age'"),
        (lambda d: cm.mca("~ a + linear(.)", d.assign(id=range(120))), "'- id'"),
        (lambda d: cm.mca("~ a + linear(y1 + y2)", d), "their sum"),
        (lambda d: cm.mca("~ c + ordinal(a, b)", d), "ordinal(a) + ordinal(b)"),
        (lambda d: cm.conjoint("y1 ~ ordinal(a)", d), "active questions of mca"),
        (lambda d: cm.mca(FAMD, d.assign(y1=d["y1"].shift())), "mean stands in for 1 missing"),
    ],
)
def test_what_does_not_apply_is_said(survey, call, mend):
    assert mend in told(lambda: call(survey))[1]


def test_variables_are_arrows_to_their_correlations(survey):
    res = cm.mca(MIXED, survey, supplementary_numeric="age").fit()
    ends = [arrow._posA_posB[1] for arrow in res.plot().axes[0].patches]
    close(sorted(ends), sorted(map(tuple, res.correlations.to_numpy())))


@pytest.mark.parametrize("missing", ["single", "passive", "drop", "multiple"])
def test_an_unseen_level_can_be_passive(survey, missing):
    res = cm.mca("~ a + b + d + linear(y1)", survey, missing=missing).fit()
    new = survey[:3].assign(a=["new", "a1", "new"], b=["new", "b1", "b1"])
    assert 'unseen="passive"' in told(lambda: res.project(new))[1]
    placed, said = told(lambda: res.project(new, unseen="passive"))
    assert "In 2 rows, 3 answers to 'a', 'b'" in said
    y, line = res.categories.standard, res.quantifications["y1"]
    number = y.loc["y1", "+1 sd"] * (line["intercept"] + line["slope"] * new["y1"][0])
    close(placed.principal.loc[0], (y.loc["d", new["d"][0]] + number) / 2)
    close(placed.principal.loc[[1]], res.project(new[1:2]).principal)


def test_an_ordinal_question_may_have_one_worded_answer_and_gaps(survey):
    data = survey.assign(view=["agree", None] * 60)
    close(
        cm.mca("a + b + ordinal(view)", data).fit().eigenvalues,
        cm.mca("a + b + view", data).fit().eigenvalues,
    )
