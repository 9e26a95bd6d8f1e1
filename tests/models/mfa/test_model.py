"""Multiple factor analysis: its identities, its options, its reports and its refusals."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, questionnaire, signs, told

import cormodels as cm
from cormodels.models.mca.resampling import _Refitter

BLOCKS = {"long": "q0 + q1 + q2 + q3", "short": "q4 + q5", "body": "linear(x) + linear(y) + q6"}
CATEGORICAL = {"long": "q0 + q1 + q2 + q3", "short": "q4 + q5"}


def make_survey(n=200, gaps=0.0):
    rng = np.random.default_rng(3)
    frame = questionnaire(n, [3, 4, 3, 4, 3, 4, 2, 3], rng, gaps)
    frame["x"] = (frame["q0"] == "a") + rng.normal(size=n)
    frame["y"] = frame["x"] + rng.normal(size=n)
    frame["z"] = frame["y"] + rng.normal(size=n)
    frame["w"] = rng.uniform(0.5, 2, n)
    return frame


def same_axes(actual, expected, tolerance=1e-8):
    close(actual * signs(actual, expected), expected, tolerance)


def weights_of_questions(res):
    per_question = res.blocks["weight"].where(
        res.blocks["kind"] != "categorical", res.blocks["weight"] / res.blocks["questions"]
    )
    return pd.Series(per_question.repeat(res.blocks["questions"]).array, res.discrimination.index)


OPTIONS = {
    "plain": {},
    "weights": {"weights": "w"},
    "exclude": {"exclude": [None]},
    "pool": {"pool": 0.15},
    "passive": {"missing": "passive"},
    "multiple": {"missing": "multiple"},
    "drop": {"missing": "drop"},
    "impute": {"missing": "impute"},
}
quiet = pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")


@quiet
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_one_block_is_that_blocks_mca(options):
    frame = make_survey(gaps=0.03)
    res = cm.mfa({"all": "q0 + q1 + q2 + q3"}, frame, **options).fit()
    mca = cm.mca("~ q0 + q1 + q2 + q3", frame, **options).fit()
    first = mca.eigenvalues[1]
    close(res.blocks["eigenvalue"], [first])
    close(res.eigenvalues, mca.eigenvalues / first)
    close(res.individuals.coordinates, mca.individuals.coordinates / np.sqrt(first))
    close(res.partial["all"], res.individuals.coordinates)
    close(res.categories.coordinates, mca.categories.coordinates)
    close(res.modified_rates, mca.modified_rates)
    close(res.burt_inertia, mca.burt_inertia)
    close(res.cronbach_alpha, mca.cronbach_alpha)


@quiet
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_all_results_are_those_of_the_mca_with_the_blocks_weights(options):
    frame = make_survey(gaps=0.03)
    options = options | {"supplementary": "q7", "supplementary_numeric": "z"}
    res = cm.mfa(BLOCKS, frame, **options).fit()
    weights = weights_of_questions(res)
    mca = cm.mca(" + ".join(BLOCKS.values()), frame, question_weights=weights, **options).fit()
    stretch = np.sqrt(weights.sum())
    is_member = frame["w"] > 1

    close(res.eigenvalues, mca.eigenvalues * weights.sum(), 1e-8)
    for cloud in (
        lambda fitted: fitted.individuals,
        lambda fitted: fitted.project(frame),
        lambda fitted: fitted.class_specific(is_member).individuals,
    ):
        same_axes(cloud(res).coordinates, cloud(mca).coordinates * stretch)
        close(cloud(res).cos2, cloud(mca).cos2, 1e-8)
        close(cloud(res).mass, cloud(mca).mass, 1e-8)
    for table in (
        lambda fitted: fitted.categories.coordinates,
        lambda fitted: fitted.categories.contributions,
        lambda fitted: fitted.categories.supplementary.coordinates,
        lambda fitted: fitted.categories.supplementary.cos2,
        lambda fitted: fitted.discrimination,
        lambda fitted: fitted.supplementary_discrimination,
        lambda fitted: fitted.test_values,
        lambda fitted: fitted.correlations,
        lambda fitted: fitted.category_distances(),
        lambda fitted: fitted.test_dimensions(9, rng=0)[["pvalue"]],
    ):
        same_axes(table(res), table(mca), 1e-6)
    rows = res.individuals.mass.index[:5]
    close(res.individual_distances(rows), mca.individual_distances(rows) * stretch, 1e-8)
    close(res.cluster(3).labels, mca.cluster(3).labels)
    assert res.cross_check()


@pytest.mark.parametrize("normalization", ["both", "objects", "categories"])
def test_both_clouds_have_the_eigenvalues_for_variances(normalization):
    frame = make_survey()
    res = cm.mfa(BLOCKS, frame).fit(normalization=normalization, method="als")
    for cloud in (res.individuals, res.categories):
        close(cloud.mass @ cloud.principal**2, res.eigenvalues.head(2), 1e-8)
        close(cloud.inertia.sum(), res.total_inertia)
    close(res.blocks[[1, 2]].sum(), res.eigenvalues.head(2))
    close(res.contributions("block").sum(), 1)
    close(res.partial.T.groupby("dimension").mean().T, res.individuals.coordinates)
    assert 0 < res.loss_history.iloc[-1] < 1
    if normalization == "objects":
        centroids = res.individuals.coordinates.groupby(frame["q0"]).mean()
        close(res.categories.coordinates.loc["q0"], centroids, 1e-8)


def test_repeating_a_whole_block_within_itself_changes_nothing():
    frame = make_survey()
    frame[["r4", "r5"]] = frame[["q4", "q5"]]
    res = cm.mfa(BLOCKS, frame).fit()
    doubled = cm.mfa(BLOCKS | {"short": "q4 + q5 + r4 + r5"}, frame).fit()
    close(doubled.eigenvalues, res.eigenvalues)
    close(doubled.rv, res.rv)
    same_axes(doubled.partial, res.partial)


def test_an_ordinal_block_is_weighted_by_its_own_best_scores():
    frame = make_survey()
    frame[["q0", "q1", "q2"]] = frame[["q0", "q1", "q2"]].map("abcd".index)
    scale = "ordinal(q0) + ordinal(q1) + ordinal(q2)"
    res = cm.mfa({"scale": scale, "short": "q4 + q5", "one": "linear(x)"}, frame).fit()
    own = cm.mca(scale, frame).fit(n_dims=1)
    assert res.blocks["kind"].tolist() == ["ordinal", "categorical", "numeric"]
    close(res.blocks.loc["scale", "eigenvalue"], 3 * own.eigenvalues[1], 1e-8)

    scored = pd.DataFrame({q: frame[q].map(res.quantifications[q]) for q in ["q0", "q1", "q2"]})
    correlations = scored.corr().to_numpy()
    with_x = scored.corrwith(frame["x"])
    close(res.rv.loc["scale", "one"], (with_x**2).sum() / np.linalg.norm(correlations))
    assert res.cross_check()
    assert res.bootstrap(5, rng=0).categories.se.notna().all(axis=None)
    assert res.plot(show="categories").axes[0].get_legend()


def test_chunks_and_dask_give_the_fit_in_memory():
    dd = pytest.importorskip("dask.dataframe")
    frame = make_survey()
    options = {"supplementary": "q7", "weights": "w"}
    res = cm.mfa(BLOCKS, frame, **options).fit()
    chunked = cm.mfa(BLOCKS, iter([frame[:50], frame[50:]]), **options).fit()
    lazy = cm.mfa(BLOCKS, dd.from_pandas(frame, npartitions=3), **options).fit()
    for other in (chunked, lazy):
        close(other.blocks.drop(columns="kind"), res.blocks.drop(columns="kind"))
        close(other.rv, res.rv)
        close(other.project(frame).coordinates, res.individuals.coordinates)
        assert "Blocks, and their inertia" in flat(other.summary())
    pd.testing.assert_frame_equal(lazy.partial.compute(), res.partial, check_column_type=False)
    assert "mean points by q7" in chunked.plot_partial("q7").axes[0].get_title(loc="left")
    with pytest.raises(ValueError, match=r'plot_partial\("sex"\)'):
        chunked.plot_partial()


def test_blocks_that_nobody_answers_together_cannot_be_balanced_under_passive_gaps():
    frame = make_survey()
    frame.loc[:99, ["q4", "q5"]] = None
    frame.loc[100:, ["q0", "q1", "q2", "q3"]] = None
    with pytest.warns(cm.ConvergenceWarning, match="weights had not settled"):
        cm.mfa(CATEGORICAL, frame, missing="passive")


@quiet
@pytest.mark.parametrize("missing", ["single", "passive", "impute"])
def test_a_replicate_is_the_whole_analysis_of_a_resample(missing):
    frame = make_survey(gaps=0.05)
    res = cm.mfa(BLOCKS, frame, missing=missing).fit()
    counts = np.random.default_rng(0).multinomial(len(frame), np.full(len(frame), 1 / len(frame)))
    resample = frame.loc[frame.index.repeat(counts)]
    refit = cm.mfa(BLOCKS, resample, missing=missing).fit()

    replicate = _Refitter(res._data, res._fit)._recount(counts.astype(float)).solve(2)
    close(replicate.eigenvalues[:2], refit.eigenvalues.head(2), 1e-3)


def test_the_bootstrap_estimates_the_weights_again_and_says_so():
    res = cm.mfa({"all": "q0 + q1 + q2 + q3"}, make_survey()).fit()
    bootstrap = res.bootstrap(30, rng=0)
    # With the weight held fixed, the first eigenvalue of a lone block would vary about 1.
    assert bootstrap.eigenvalues.se[1] < 1e-10
    assert bootstrap.eigenvalues.se[2] > 0.01
    assert "estimated again in each replicate" in flat(bootstrap.summary())


def test_a_resample_may_lose_all_of_a_blocks_variation():
    frame = make_survey(n=40).assign(rare=[1] + [0] * 39)
    res = cm.mfa(CATEGORICAL | {"rare": "rare"}, frame).fit()
    with pytest.warns(cm.DataWarning, match="could not place"):
        assert np.isfinite(res.bootstrap(20, rng=0).eigenvalues.se).all()


def test_a_subset_and_a_sampling_design_are_taken_as_in_mca():
    frame = make_survey()[["q0", "q1", "q2", "q3", "q4", "q5", "w"]]
    frame = frame.assign(district=np.arange(200) % 20, region=np.arange(200) % 2)
    design = {"weights": "w", "psu": "district", "strata": "region", "subset": "w > 0.7"}
    res = cm.mfa({"short": "q4 + q5", "long": "."}, frame, **design).fit()
    of_rows = cm.mfa(CATEGORICAL, frame[frame["w"] > 0.7], weights="w").fit()
    close(res.eigenvalues, of_rows.eigenvalues)
    assert res.bootstrap(20, rng=0).eigenvalues.se.gt(0).all()


def test_a_dot_stands_for_the_columns_that_are_left():
    frame = make_survey()[["q0", "q1", "q2", "q3", "q4", "q5", "q7", "w"]]
    options = {"supplementary": "q7", "weights": "w"}
    res = cm.mfa({"short": ["q4", "q5"], "long": "~ ."}, frame, **options).fit()
    close(res.eigenvalues, cm.mfa(CATEGORICAL, frame, **options).fit().eigenvalues)
    assert res.blocks["questions"].to_dict() == {"short": 2, "long": 4}


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ({"a": "q0 + q1", "b": "q1 + q2"}, "'q1' is in two blocks, 'a' and 'b'"),
        ({"a": "q0:q1", "b": "q1 + q2"}, "'q1' is in two blocks"),
        ({"a": "q0 + linear(x)", "b": ["x"]}, "'x' is in two blocks"),
        *(({"a": "q0 + q1", "b": empty}, "'b' is empty") for empty in ("", " ~ ", [], None)),
        ({"a": "q0 + q1", "b": "q2 - q2"}, "In the block 'b'.* no terms"),
        ({"a": "q0 + q1", "b": "q7"}, "'b' has no active question"),
        ({"a": "q0 + q1", "b": "q22"}, "In the block 'b'.*q22"),
        ({"a": "q0", "b": ["x", "linear(x)"]}, "coded in two ways"),
        ({"a": "q0"}, "at least two questions"),
        ({1: "q0", "1": "q1"}, "Two blocks are called '1'"),
        ({}, "no blocks"),
    ],
)
def test_bad_blocks_are_refused(blocks, message):
    with pytest.raises(ValueError, match=message):
        cm.mfa(blocks, make_survey(), supplementary="q7")


def test_arguments_of_the_wrong_kind_are_refused():
    frame = make_survey()
    for blocks, data in (("~ q0 + q1", frame), (frame, BLOCKS)):
        with pytest.raises(TypeError, match="dict of blocks first"):
            cm.mfa(blocks, data)
    for block in (3, {"q0": 2}):
        with pytest.raises(TypeError, match="or a list of columns"):
            cm.mfa({"a": block, "b": "q1 + q2"}, frame)


def test_a_list_may_hold_calls_and_repeats():
    frame = make_survey().rename(columns={"q6": "size (cm)"})
    listed = cm.mfa(BLOCKS | {"body": ["linear(x)", "linear(y)", "size (cm)", "size (cm)"]}, frame)
    close(listed.fit().eigenvalues, cm.mfa(BLOCKS, make_survey()).fit().eigenvalues)


def test_a_number_without_linear_is_treated_as_in_mca():
    frame = make_survey().assign(x=lambda frame: frame["x"].round(1))
    _, of_mfa = told(lambda: cm.mfa({"a": "q0 + q1", "b": "x + q2"}, frame))
    _, of_mca = told(lambda: cm.mca("q0 + q1 + x + q2", frame))
    assert "linear(x)" in of_mfa
    assert of_mfa == of_mca


def test_an_axis_of_missing_answers_is_warned_of():
    frame = make_survey()
    frame.loc[:15, ["q0", "q1", "q4", "q5"]] = None
    res, message = told(lambda: cm.mfa(CATEGORICAL, frame).fit())
    assert "Missing answers make" in message
    assert "Missing answers make" in flat(res.summary())


def test_a_first_eigenvalue_over_one_is_no_sign_of_separate_groups():
    res, message = told(lambda: cm.mfa(CATEGORICAL, make_survey()).fit())
    assert res.eigenvalues[1] > 1
    assert not message


def test_a_block_of_one_long_question_is_remarked_on():
    frame = make_survey()
    assert "'lone' is one question" in flat(
        cm.mfa(BLOCKS | {"long": "q0", "lone": "q1"}, frame).fit().summary()
    )
    assert "is one question" not in flat(cm.mfa(BLOCKS, frame).fit().summary())


def test_the_maps_are_coloured_by_block():
    res = cm.mfa(BLOCKS, make_survey(), supplementary="q7").fit()
    legend = res.plot(show="categories").axes[0].get_legend()
    entries = {text.get_text() for text in legend.get_texts()}
    assert entries == {"long", "short", "body", "body (numbers)", "q7 (supplementary)"}
    places = [layer.get_offsets()[0] for layer in res.plot_blocks().axes[0].collections]
    close(places, res.blocks[[1, 2]])
    chosen = res.plot_partial(rows=[3, 7], flip=1).axes[0].collections[-1]
    close(chosen.get_offsets(), res.partial["body"].loc[[3, 7]] * [-1, 1])
    with pytest.raises(ValueError, match="Give one of them"):
        res.plot_partial("q7", rows=[3])


def test_the_reports_and_a_pickle_hold_the_blocks(tmp_path):
    res = cm.mfa(BLOCKS, make_survey(n=60)).fit()
    res.to_excel(tmp_path / "report.xlsx")
    sheets = pd.ExcelFile(tmp_path / "report.xlsx").sheet_names
    assert {"RV coefficients", "Partial points", "Questions by block"} <= set(sheets)
    res.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "How much inertia each block gives" in page
    assert "Multiple correspondence" not in page
    close(pickle.loads(pickle.dumps(res)).partial, res.partial)
