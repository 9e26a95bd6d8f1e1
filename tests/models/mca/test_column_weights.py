"""Questions of unequal weight."""

import numpy as np
import pandas as pd
import pytest
from helpers import flat, told
from numpy.testing import assert_allclose

import cormodels as cm

pytestmark = pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")

QUESTIONS = ["a", "b", "c", "d"]
UNEQUAL = {"a": 2.5, "b": 0.3, "d": 1.7}


def weighted(formula, frame, question_weights, weights=None, **options):
    return cm.mca(formula, frame, question_weights=question_weights, weights=weights, **options)


def survey(gaps=0.0, n=300):
    rng = np.random.default_rng(1)
    traits = rng.standard_normal((2, n))
    frame = pd.DataFrame()
    for j, name in enumerate([*QUESTIONS, "extra", "x", "y"]):
        value = traits[0] + (-1) ** j * 0.7 * traits[1] + rng.standard_normal(n)
        if name not in ("x", "y"):
            value = np.digitize(value, [-1.2, 0, 0.8]) + 1
        is_gap = (rng.random(n) < gaps) & (name != "c")  # so that every row answers something
        frame[name] = np.where(is_gap, np.nan, value)
    return frame.assign(w=rng.uniform(0.5, 2, n))


def dense_mca(frame, row_weights, excluded=()):
    """Return the eigenvalues, and both clouds' principal coordinates, from a plain SVD."""
    blocks = [pd.get_dummies(frame[name]) * UNEQUAL.get(name, 1.0) for name in QUESTIONS]
    table = pd.concat(blocks, axis=1, keys=QUESTIONS).mul(row_weights, axis=0)
    is_active = ~table.columns.isin(list(excluded))
    p = table.to_numpy() / table.to_numpy().sum()
    r = p.sum(axis=1)
    c = p.sum(axis=0)
    residuals = (p - np.outer(r, c)) / np.sqrt(np.outer(r, c))
    u, sigma, vt = np.linalg.svd(residuals[:, is_active], full_matrices=False)
    individuals = u * sigma / np.sqrt(r)[:, None]
    categories = vt.T * sigma / np.sqrt(c[is_active])[:, None]
    return sigma**2, categories, individuals


@pytest.mark.parametrize("method", ["eig", "als"])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("variant", ["plain", "specific", "passive"])
def test_the_axes_are_those_of_the_weighted_indicator_matrix(variant, weights, method):
    frame = survey(gaps=0.1 if variant == "passive" else 0)
    options = {"plain": {}, "specific": {"exclude": {"a": [2]}}, "passive": {"missing": "passive"}}
    model = weighted("~ a + b + c + d", frame, UNEQUAL, weights, **options[variant])
    res = model.fit(n_dims=3, method=method)
    eigenvalues, categories, individuals = dense_mca(
        frame, frame["w"] if weights else 1.0, [("a", 2)] if variant == "specific" else []
    )
    signs = np.sign((res.categories.principal.to_numpy() * categories[:, :3]).sum(axis=0))

    assert_allclose(res.eigenvalues, eigenvalues[eigenvalues > 1e-12], atol=1e-9)
    assert_allclose(res.total_inertia, eigenvalues.sum())
    assert_allclose(res.categories.principal, categories[:, :3] * signs, atol=1e-7)
    for cloud in (res.individuals, res.project(frame)):
        assert_allclose(cloud.principal, individuals[:, :3] * signs, atol=1e-7)
        assert_allclose(
            cloud.cos2, individuals[:, :3] ** 2 / (individuals**2).sum(1)[:, None], atol=1e-7
        )
    distances = np.linalg.norm(individuals[:5, None] - individuals[:5], axis=2)
    assert_allclose(res.individual_distances(range(5)), distances, atol=1e-6)
    assert res.cross_check().table["holds"].all()


def assert_same(first, second, atol=1e-7):
    """Compare two tables of dimensions, whose axes may be reversed."""
    assert_allclose(np.abs(first), np.abs(second), atol=atol)


@pytest.mark.parametrize("missing", ["single", "passive", "multiple"])
@pytest.mark.parametrize("term", ["{}", "linear({})", "ordinal({})"])
def test_a_question_of_weight_two_is_that_question_entered_twice(term, missing):
    if term.startswith("ordinal") and missing == "multiple":
        pytest.skip("An ordinal question has one set of scores.")
    frame = survey(gaps=0.05).assign(twin=lambda frame: frame["a"])
    formula = f"~ {term.format('a')} + b + c + d + linear(x)"
    options = {"missing": missing, "supplementary": "extra", "supplementary_numeric": "y"}
    twice = cm.mca(f"{formula} + {term.format('twin')}", frame, weights="w", **options).fit()
    name = twice.discrimination.index[0]
    res = weighted(formula, frame, {name: 2}, "w", **options).fit()

    assert_allclose(res.eigenvalues[:2], twice.eigenvalues[:2])
    assert_allclose(res.total_inertia, twice.total_inertia)
    assert_same(res.individuals.coordinates, twice.individuals.coordinates)
    assert_same(res.individuals.cos2, twice.individuals.cos2)
    assert_same(res.project(frame).coordinates, twice.project(frame).coordinates)
    assert_same(res.project(frame).cos2, twice.project(frame).cos2)
    assert_same(res.contributions().loc[name], 2 * twice.contributions().loc[name])
    for table in (
        lambda fitted: fitted.categories.coordinates,
        lambda fitted: fitted.categories.supplementary.coordinates,
        lambda fitted: fitted.discrimination,
        lambda fitted: fitted.supplementary_discrimination,
        lambda fitted: fitted.test_values,
        lambda fitted: fitted.correlations,
        lambda fitted: fitted.class_specific(frame["w"] > 1).individuals.coordinates,
    ):
        assert_same(table(res), table(twice).loc[table(res).index])
    assert res.cross_check().table["holds"].all()


def test_resampling_keeps_the_weights():
    frame = survey().assign(twin=lambda frame: frame["a"])
    res = weighted("~ a + b + c + d", frame, {"a": 2}).fit()
    twice = cm.mca("~ a + b + c + d + twin", frame).fit()
    errors = res.bootstrap(50, rng=0).categories.se
    assert_allclose(errors, twice.bootstrap(50, rng=0).categories.se.loc[errors.index])

    # Unrelated questions have eigenvalues near their shares of the weight, here 2/5 at most.
    assert res.test_dimensions(19, rng=0).loc[1, "chance"] == pytest.approx(2 / 5, abs=0.04)


def test_the_summary_counts_individuals_whatever_their_question_weighs():
    frame = survey()
    res = weighted("~ a + b + c + d", frame, UNEQUAL).fit()
    tables = {table.title: table.frame for table in res._document().tables}
    assert tables["Categories"].loc["a", "count"].tolist() == frame.groupby("a").size().tolist()
    assert list(tables["Dimensions"]) == ["eigenvalue", "share", "alpha"]


@pytest.mark.parametrize(
    "ask",
    [
        lambda res: res.modified_rates,
        lambda res: res.adjusted_inertia,
        lambda res: res.adjusted_explained,
    ],
)
def test_what_needs_equal_weights_refuses_others(ask):
    res = weighted("~ a + b + c + d", survey(), UNEQUAL).fit()
    with pytest.raises(ValueError, match="only for questions of equal weight"):
        ask(res)


def test_only_the_ratios_of_the_weights_matter():
    frame = survey()
    res = weighted("~ a + b + c + d", frame, dict.fromkeys(QUESTIONS, 3)).fit()
    plain = cm.mca("~ a + b + c + d", frame).fit()
    assert_allclose(res.individuals.coordinates, plain.individuals.coordinates, atol=1e-10)
    assert_allclose(res.adjusted_explained, plain.adjusted_explained)


def test_the_class_the_formula_chunks_and_the_transformer_take_the_same_weights():
    frame = survey()[QUESTIONS]
    expected = weighted("~ .", frame, UNEQUAL).fit().individuals.coordinates
    by_class = cm.MCA(frame, question_weights=pd.Series(UNEQUAL)).fit()
    # No answer is missing, so passive gaps need no second count.
    by_chunks = weighted("~ .", [frame[:100], frame[100:]], UNEQUAL, missing="passive").fit()
    transformer = cm.sklearn.MCATransformer(question_weights=UNEQUAL)
    assert_allclose(by_class.individuals.coordinates, expected)
    assert_allclose(by_chunks.project(frame).coordinates, expected, atol=1e-10)
    assert_allclose(transformer.fit_transform(frame), expected, atol=1e-10)


def test_a_fold_may_lack_a_weighted_question():
    frame = survey()[QUESTIONS].assign(a=1)
    transformer = cm.sklearn.MCATransformer(question_weights=UNEQUAL).fit(frame)
    without = weighted("~ b + c + d", frame, {"b": 0.3, "d": 1.7}).fit()
    assert_allclose(transformer.results_.eigenvalues, without.eigenvalues)


@pytest.mark.parametrize(
    ("question_weights", "message"),
    [
        ({"aa": 2}, "not an active question. Did you mean 'a'"),
        ({"extra": 2}, "supplementary"),
        ({"x": 2, "linear(x)": 3}, "'x' twice"),
        ({"a": 0}, "make it supplementary"),
        *(({"a": bad}, "positive number") for bad in (-1, np.nan, np.inf, 1e200, "2", True, None)),
        ([2, 1, 1], "must be a dict"),
        ("w", "weights of individuals go in weights="),
    ],
)
def test_bad_weights_are_refused(question_weights, message):
    with pytest.raises(ValueError, match=message):
        weighted("~ a + b + linear(x)", survey(), question_weights, supplementary="extra")


def test_passive_gaps_in_chunks_are_refused_with_a_mend_that_works():
    frame = survey(gaps=0.1)[QUESTIONS]
    _, message = told(lambda: weighted("~ .", [frame], UNEQUAL, missing="passive"))
    assert 'missing="single" and exclude=[None]' in message
    assert weighted("~ .", [frame], UNEQUAL, missing="single", exclude=[None]).fit().nobs == 300


def test_alpha_is_that_of_the_weighted_scored_questions():
    frame = survey()
    res = weighted("~ a + b + c + d", frame, UNEQUAL).fit()
    scores = res.categories.principal[1]
    items = pd.DataFrame({q: frame[q].map(scores[q]) * UNEQUAL.get(q, 1) for q in QUESTIONS})
    alpha = 4 / 3 * (1 - items.var().sum() / items.sum(axis=1).var())
    assert res.cronbach_alpha[1] == pytest.approx(alpha)


def test_joint_analysis_weighs_each_cross_table_by_its_questions():
    frame = survey()
    res = weighted("~ a + b + c + d", frame, UNEQUAL).fit(n_dims=1).joint()
    z = pd.get_dummies(frame[QUESTIONS].astype("category")).to_numpy(float)
    shares = z.mean(axis=0)
    ratios = z.T @ z / len(z) / np.outer(shares, shares) - 1
    question = np.repeat(QUESTIONS, 4)
    mass = shares * [UNEQUAL.get(name, 1) for name in question] / 5.5
    points = res.categories.standard.to_numpy()
    residuals = ratios - points * np.sqrt(res.eigenvalues.to_numpy()) @ points.T
    cell_weights = np.outer(mass, mass) * (question[:, None] != question)

    assert_allclose((cell_weights * residuals) @ points, 0, atol=1e-8)  # the normal equations
    unexplained = (cell_weights * residuals**2).sum() / (cell_weights * ratios**2).sum()
    assert res.explained == pytest.approx(1 - unexplained)


def test_whole_weights_are_checked_by_repeating_the_questions():
    check = weighted("~ a + b + c + d", survey(), {"a": 3, "b": 2}, exclude={"a": [1]}).fit()
    table = check.cross_check().table.set_index("identity")
    assert table.loc["a question of weight k = that question entered k times", "holds"]


def test_a_heavy_question_does_not_make_an_axis_of_noise_pass_for_real():
    noise = pd.DataFrame(np.random.default_rng(0).integers(0, 3, (400, 6)), columns=[*"abcdef"])
    of_noise = weighted("~ .", noise, {"a": 5}).fit().bootstrap(60, rng=0)
    of_traits = weighted("~ a + b + c + d", survey(), UNEQUAL).fit().bootstrap(60, rng=0)
    assert of_noise.eigenvalues.conf_int().isna().all(axis=None)
    assert of_traits.eigenvalues.conf_int().loc[1].notna().all()


def test_the_summary_lists_the_weights_and_claims_no_plain_scale():
    res = weighted("~ a + b + linear(x)", survey(), {"a": 2.5}).fit(normalization="categories")
    summary = flat(res.summary())
    assert "a 2.5" in summary
    assert "weighted as their questions are" in summary
    assert "FAMD" not in summary
    assert "Benzécri" not in summary
