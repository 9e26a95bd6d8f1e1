"""The transformer, where scikit-learn's users put it."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse
from helpers import close, questionnaire, told
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import cormodels as cm
from cormodels.notices import notice_of
from cormodels.sklearn import MCATransformer

QUESTIONS = list("abcdef")


def test_it_gives_the_individuals_coordinates_from_frames_and_arrays(survey):
    data = survey[QUESTIONS].set_axis([7] * 120)
    expected = cm.MCA(data).fit(n_dims=3).individuals.coordinates
    for given in (data, data.to_numpy(), data.to_numpy().tolist()):
        close(MCATransformer(3).fit_transform(given), expected)
    found = clone(MCATransformer(3).set_output(transform="pandas")).fit_transform(data)
    assert found.index.equals(data.index) and list(found) == [
        f"mcatransformer{k}" for k in range(3)
    ]
    weighted = MCATransformer(formula="~ . + linear(.)").fit(survey[["a", "y1"]], None, survey["w"])
    close(
        weighted.results_.eigenvalues,
        cm.mca("a + linear(y1)", survey, weights="w").fit().eigenvalues,
    )


@pytest.mark.filterwarnings("ignore::cormodels.DataWarning")
def test_a_grid_search_survives_levels_and_gaps_that_a_fold_lacks():
    rng = np.random.default_rng(0)
    data = questionnaire(300, [4] * 6, rng).assign(x=rng.normal(size=300), rare="no")
    y = (data["q0"] > "b") & (data["q1"] < "c")
    data.loc[0, ["q2", "q3", "rare"]] = "once", None, "yes"
    columns = make_column_transformer(
        (MCATransformer(), list(data.drop(columns="x"))), (StandardScaler(), ["x"])
    )
    grid = {"columntransformer__mcatransformer__n_components": [1, 4]}
    search = GridSearchCV(
        make_pipeline(columns, LogisticRegression(C=100)), grid, error_score="raise"
    )
    names = search.fit(data, y).best_estimator_[0].get_feature_names_out()
    assert list(names[3:]) == ["mcatransformer__mcatransformer3", "standardscaler__x"]


def test_no_row_is_lost_and_wrong_columns_are_refused(survey):
    data = survey[QUESTIONS]
    with pytest.raises(NotFittedError):
        MCATransformer().transform(data)
    fitted = MCATransformer(missing="passive").fit(data)
    points = told(lambda: fitted.transform(data.mask(data.index.to_series() == 1, axis=0)))[0]
    close(points[:3], fitted.transform(data)[:3] * [[1], [0], [1]])
    assert "feature names" in told(lambda: fitted.transform(data[QUESTIONS[::-1]]))[1]


def test_it_is_imported_only_on_request():
    code = (
        "import sys, cormodels as cm; cm.MCA(cm.datasets.load('sweden')).fit().cluster();"
        "assert 'sklearn' not in sys.modules; sys.modules['sklearn'] = None; cm.sklearn"
    )
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "pip install scikit-learn" in said


def test_a_column_that_does_not_vary_is_left_out_with_a_warning(survey):
    with pytest.warns(cm.DataWarning, match="Left out 'wave'") as caught:
        MCATransformer().fit(survey[QUESTIONS].assign(wave=1))
    notice = notice_of(caught[0].message)
    assert notice.code == "constant-columns" and notice.place == ("wave",)


@pytest.mark.parametrize(
    "bins",
    [
        "pd.qcut(y1, 3)",
        "pd.cut(y1, 3, right=False, labels=False)",
        "linear(pd.qcut(y1, 3, labels=False))",
    ],
)
def test_a_value_beyond_the_fitted_bins_goes_to_the_nearest(survey, bins):
    fitted = MCATransformer(formula=f"a + b + {bins}").fit(survey)
    ends = survey.loc[[survey["y1"].idxmin(), survey["y1"].idxmax()]]
    beyond = ends.assign(y1=[-1e3, 1e3])
    with pytest.warns(cm.DataWarning, match="2 values outside that range"):
        close(fitted.transform(beyond), fitted.transform(ends))
    assert (
        "outside the bins" in told(lambda: fitted.set_params(unseen="raise").transform(beyond))[1]
    )


@pytest.mark.parametrize("term", ["wave", "linear(wave)", "ordinal(wave)", "I(y1 > 1e3)"])
def test_a_term_that_is_constant_in_a_fold_is_left_out(survey, term):
    data = survey.assign(wave=1)
    with pytest.warns(cm.DataWarning, match="Left out"):
        fitted = MCATransformer(formula=f"a + b + {term}").fit(data)
    close(fitted.transform(data.assign(wave=2)), MCATransformer().fit_transform(data[["a", "b"]]))


def test_options_may_name_levels_and_columns_that_a_fold_lacks(survey):
    data = survey[QUESTIONS].assign(wave=1)
    first, second = data["a"].dropna().unique()[:2]
    right = MCATransformer(pool={"a": [first, second]}).fit_transform(data[QUESTIONS])
    transformer = MCATransformer(
        exclude={"b": ["refused"], "wave": [2]}, pool={"a": [[first, second, "rare"], ["x", "y"]]}
    )
    points, said = told(lambda: clone(transformer).fit_transform(data))
    close(points, right)
    assert "'refused'" in said and "'rare'" in said
    assert (
        "not an active question" in told(lambda: MCATransformer(exclude={"typo": [1]}).fit(data))[1]
    )


def test_a_sparse_matrix_gives_what_its_array_does():
    ticks = np.random.default_rng(0).integers(0, 2, (50, 4))
    for sparse in (scipy.sparse.csr_array(ticks), scipy.sparse.coo_matrix(ticks)):
        close(MCATransformer().fit_transform(sparse), MCATransformer().fit_transform(ticks))


def test_a_fold_with_one_question_left_is_refused_for_the_constant_one(survey):
    with pytest.raises(ValueError, match="'wave' has only one level"):
        MCATransformer(formula="a + wave").fit(survey.assign(wave=1))
