"""Options, identities and inference of MCA."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, inside, questionnaire
from scipy import linalg

import cormodels as cm
from cormodels.models.mca import cross_check
from cormodels.models.mca.als import Stopping

SIZES = [3, 4, 2, 5, 3]
OPTIONS = [
    {},
    {"weights": "w"},
    {"exclude": {"q1": ["a"], "q3": ["e", "a"]}},
    {"pool": {"q3": [["a", "b"], ["d", "e"]]}, "weights": "w"},
    {"formula": "~ q0:q2 + q1 + q3 + q4", "supplementary": "q0"},
]
dropping = pytest.mark.filterwarnings("ignore:.*with missing values")


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    return questionnaire(150, SIZES, rng, gaps=0.04).assign(
        w=rng.uniform(0.5, 2, 150), x=rng.normal(size=150)
    )


def model(data, formula="~ q0 + q1 + q2 + q3 + q4", **options):
    return cm.mca(formula, data, **options)


@pytest.mark.filterwarnings("ignore:Missing answers make")
@dropping
@pytest.mark.parametrize("missing", ["single", "multiple", "passive", "drop"])
@pytest.mark.parametrize("options", OPTIONS)
def test_projection_and_the_equivalences_hold_under_every_option(data, missing, options):
    res = model(data, missing=missing, **options).fit(n_dims=3, normalization="objects")
    again = res.project(data)
    for name in ("coordinates", "principal", "mass", "cos2", "contributions"):
        close(getattr(again, name), getattr(res.individuals, name))
    close(res.project(data.loc[[again.mass.index[9]]]).coordinates, again.coordinates.iloc[[9]])
    check = res.cross_check()
    assert check.ok
    assert len(check.table) == 7
    assert max(map(len, str(res.summary()).splitlines())) <= 80


def test_passive_is_ca_of_the_incomplete_indicator_matrix(data):
    res = model(data, missing="passive").fit()
    direct = cm.CA(pd.get_dummies(data.iloc[:, :5], dtype=int)).fit()
    close(res.individuals.principal, direct.rows.principal)
    close(res.categories.cos2, direct.columns.cos2)


@pytest.mark.filterwarnings("ignore:Missing answers make")
def test_multiple_gives_each_gap_its_own_category(data):
    res = model(data, missing="multiple", supplementary_numeric="x").fit()
    own = data.iloc[:, :5].apply(
        lambda q: q.fillna("z" + q.index.to_series().astype(str).str.zfill(3))
    )
    direct = model(own.assign(x=data["x"]), supplementary_numeric="x").fit()
    close(res.individuals.principal, direct.individuals.principal)
    close(res.correlations, direct.correlations)


def test_exclusion_differs_from_passive_and_from_dropping_columns(data):
    exclude = {f"q{j}": [None] for j in range(5)}
    specific, passive = model(data, exclude=exclude).fit(), model(data, missing="passive").fit()
    full = cm.indicator_table("q0 + q1 + q2 + q3 + q4", data, missing="single")
    subset = cm.CA(full, subset_columns=[c for c in full if c[1] != "(missing)"]).fit()
    close(specific.eigenvalues, subset.eigenvalues)
    assert abs(specific.eigenvalues[1] - passive.eigenvalues[1]) > 0.005
    assert len(specific.categories.supplementary) == 5


def test_pooling_is_recoding(data):
    pooled = model(data, pool={"q3": ["a", "b"]}).fit()
    close(
        pooled.individuals.principal,
        model(data.replace({"q3": {"a": "b"}})).fit().individuals.principal,
    )
    assert ("q3", "a + b") in pooled.categories.mass.index


def test_rare_ordered_levels_pool_with_a_neighbour():
    data = pd.DataFrame({"a": np.repeat([1, 2, 3, 4], [2, 50, 10, 38]), "b": np.arange(100) % 3})
    assert list(cm.MCA(data, pool=0.05).fit(n_dims=1).categories.mass["a"].index) == ["1 + 2", 3, 4]
    assert list(cm.MCA(data.astype(str), pool=0.05).fit(n_dims=1).categories.mass["a"].index) == [
        "1 + 3",
        "2",
        "4",
    ]


def test_normalizations_are_the_centroid_principles(survey):
    answers = survey[list("abcdef")]
    objects, categories, both = (
        cm.MCA(answers).fit(normalization=name) for name in ("objects", "categories", "both")
    )
    close(objects.individuals.coordinates.var(ddof=0), 1)
    close(
        objects.categories.coordinates.loc["b"],
        objects.individuals.coordinates.groupby(answers["b"]).mean(),
    )
    close(
        categories.individuals.coordinates.iloc[0],
        categories.categories.coordinates.loc[list(answers.iloc[0].items())].mean(),
    )
    close(both.individuals.coordinates, categories.individuals.coordinates)
    close(both.categories.coordinates, objects.categories.coordinates)


def test_cronbachs_alpha_is_that_of_the_scored_questions(survey):
    res = cm.MCA(survey[list("abcdef")]).fit()
    items = pd.DataFrame({q: survey[q].map(res.categories.standard[1][q]) for q in "abcdef"})
    close(res.cronbach_alpha[1], 6 / 5 * (1 - items.var().sum() / items.sum(axis=1).var()))


def test_two_variables_are_simple_ca(survey):
    check = cm.mca("~ b + d", survey).fit().cross_check()
    assert check.ok
    assert "two variables" in str(check)


def test_the_cross_check_can_fail(survey, monkeypatch):
    res, alternate = cm.mca("~ a + b + c + d + e + f", survey).fit(), cross_check.alternate
    monkeypatch.setattr(
        cross_check, "alternate", lambda *given: alternate(*given[:3], Stopping(3, 0))
    )
    table = res.cross_check().table
    assert list(table.loc[~table["holds"], "identity"]) == ["ALS = Burt eigenproblem"]


def test_iterations_that_stop_early_warn(data):
    with pytest.warns(cm.ConvergenceWarning, match=r"\(ALS\) had not converged after 2"):
        res = model(data).fit(method="als", max_iter=2)
    assert not res.converged
    with pytest.warns(cm.ConvergenceWarning, match="Joint CA"):
        model(data).fit().joint(max_iter=2)


@pytest.mark.filterwarnings("ignore:Each of the .* values")
def test_many_categories_are_solved_iteratively_and_repeatably():
    rng = np.random.default_rng(1)
    data = questionnaire(4000, [4] * 6, rng).assign(town=rng.integers(700, size=4000))
    big = cm.MCA(data)
    first, again = big.fit(), big.fit()
    with pytest.warns(cm.DesignWarning, match="tied"):
        full = big.fit(n_dims=None)
    close(first.categories.principal, again.categories.principal, 0)
    close(first.categories.principal, full.categories.principal[[1, 2]], 1e-9)
    close(first.modified_rates, full.modified_rates)


def test_a_horseshoe_is_hinted_only_where_there_is_one():
    rng = np.random.default_rng(2)
    traits, noise = rng.normal(size=(1000, 2)), rng.normal(size=(1000, 6))
    for columns, expected in (([0] * 6, True), ([0, 1] * 3, False)):
        data = pd.DataFrame(np.digitize(traits[:, columns] + 0.6 * noise, [-1, 0, 1]))
        assert ("horseshoe" in str(cm.MCA(data).fit().summary())) == expected


def test_the_summary_of_a_large_survey_is_short():
    text = str(cm.MCA(questionnaire(5000, [5] * 60, np.random.default_rng(3))).fit().summary())
    assert len(text.splitlines()) < 160
    assert "Axis 2: 12 main categories" in text


def test_subclouds_split_the_variance(survey):
    res = cm.mca("~ a + b + c + d + e + f", survey, supplementary="sex", weights="w").fit()
    groups = res.subclouds("sex")
    close(groups.between + groups.within, res.eigenvalues[:2])
    close(groups.eta2, res.supplementary_discrimination.loc["sex"])
    close(res.subclouds(survey["sex"][::-1]).variances, groups.variances)
    assert (
        groups.confidence_ellipses()["area"] < groups.concentration_ellipses()["area"] / 10
    ).all()


@pytest.mark.filterwarnings("ignore:Each of the .* values")
def test_confidence_ellipses_and_test_values_keep_their_level():
    rng = np.random.default_rng(4)
    data = questionnaire(3000, [4] * 8, rng).assign(g=rng.integers(100, size=3000))
    res = cm.MCA(data, supplementary="g").fit(n_dims=10)
    assert 0.035 < (res.test_values.loc["g"].abs() > 1.96).mean(axis=None) < 0.065
    covered = [
        inside(
            res.subclouds(rng.integers(100, size=3000)).confidence_ellipses(), np.zeros((100, 2))
        )
        for _ in range(20)
    ]
    assert 0.93 < np.mean(covered) < 0.97


def test_bootstrap_ellipses_cover():
    rng = np.random.default_rng(5)
    everyone = questionnaire(50_000, [3] * 6, rng)
    population, covered = cm.MCA(everyone).fit().categories, []
    root = np.sqrt(population.mass.to_numpy())[:, None]
    for _ in range(50):
        ellipses = (
            cm.MCA(everyone.sample(800, random_state=rng))
            .fit()
            .bootstrap(150, rng=rng)
            .categories.ellipses()
        )
        truth = population.coordinates.to_numpy()
        covered.append(
            inside(
                ellipses,
                truth @ linalg.orthogonal_procrustes(root * truth, root * ellipses[["x", "y"]])[0],
            )
        )
    assert 0.91 < np.mean(covered) < 0.98


def test_bootstrap_replicates_centre_on_the_fit_under_weights_and_gaps(data):
    res = model(pd.concat([data] * 40), missing="passive", weights="w", exclude={"q1": "a"}).fit()
    boot = res.bootstrap(60, rng=0)
    close(boot.categories.values.mean(axis=0), res.categories.coordinates, 0.05)
    close(boot.supplementary.values.mean(axis=0), res.categories.supplementary.coordinates, 0.05)


def test_numeric_gaps_count_as_the_mean_and_are_noted(data):
    data.loc[:4, "x"] = np.nan
    res = model(data.assign(x=data["x"] + 1e9), supplementary_numeric="x").fit()
    expected = res.individuals.principal.corrwith(data["x"].fillna(data["x"].mean()))
    close(res.correlations.loc["x"], expected, 1e-6)
    assert "mean stands in for 5 missing values" in flat(res.summary())


@pytest.mark.filterwarnings("ignore:Missing answers make")
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: model(d, "q0 ~ q1"), "nothing left of '~'"),
        (lambda d: model(d, pool={"q3": ["a", "b"]}, exclude={"q3": "a"}), "no level of 'q3'"),
        (lambda d: model(d, "~ q0:q1 + q2", exclude={"q0:q1": "a"}), "no level of 'q0:q1'"),
        (lambda d: model(d, "~ q0"), "at least two active"),
        (lambda d: model(d, missing="raise"), "'q0' is missing"),
        (lambda d: model(d, exclude={"q9": ["a"]}), "not an active question"),
        (lambda d: model(d, exclude={"q0": ["z"]}), "no level of 'q0'"),
        (lambda d: model(d, exclude={"q2": ["a", "b", None]}), "leaves no category of 'q2'"),
        (
            lambda d: model(d, exclude={"q0": [None]}, missing="passive"),
            'only under missing="single"',
        ),
        (lambda d: model(d, pool={"q3": [["a", "b"], ["b", "c"]]}), "two groups"),
        (lambda d: model(d, supplementary_numeric="q0"), "not one numeric"),
        (lambda d: model(d.assign(x=1), supplementary_numeric="x"), "constant"),
        (lambda d: model(d, missing="passive").fit().adjusted_inertia, "modified_rates"),
        (lambda d: model(d, exclude={"q0": "a"}).fit().joint(), "with itself"),
        (lambda d: model(d, missing="multiple").fit().bootstrap(), "samples cannot be compared"),
        (lambda d: model(d.dropna()).fit().project(d), "no missing category"),
        (lambda d: model(d).fit().subclouds("w"), "pass the column"),
    ],
)
def test_mistakes_and_options_that_do_not_combine_are_refused(data, call, message):
    with pytest.raises(ValueError, match=message):
        call(data)


def test_passive_test_values_and_ratios_are_those_of_the_scores(data):
    data.loc[::2, ["q0", "q1"]] = None
    res = model(data.assign(g=np.arange(150) < 120), missing="passive", supplementary="g").fit()
    scores = res.individuals.coordinates
    correlation = scores.corrwith(pd.Series(np.arange(150) < 120))
    close(res.test_values.loc["g"], np.outer([-1, 1], correlation * np.sqrt(149)))
    close(res.supplementary_discrimination.loc["g"], correlation**2)
    close(res.subclouds("g").eta2, correlation**2)


@dropping
def test_a_factor_is_matched_to_the_rows_that_were_used(data):
    data = data.assign(g=np.arange(150) % 3).set_axis(np.arange(150) // 2)
    res = model(data, missing="drop", supplementary="g", supplementary_rows=[4]).fit()
    for factor in (data["g"], data["g"].to_numpy()):
        close(res.subclouds(factor).means, res.subclouds("g").means)


def test_joint_ca_keeps_only_what_the_cross_tables_identify(survey):
    with pytest.warns(cm.DesignWarning, match="identify only 1 dimension"):
        joint = cm.mca("~ c + sex", survey).fit().joint()
    close(joint.eigenvalues, cm.ca("c ~ sex", survey).fit().eigenvalues, 1e-8)
