import pickle

import numpy as np
import pandas as pd
import patsy
import pytest
from helpers import close, flat, signs

import cormodels as cm

FORMULA = "y1 + y2 + y3 ~ a + age + w"
X_ORDER = ["age", "w", "a[T.a2]", "a[T.a3]"]


@pytest.fixture
def res(survey):
    return cm.cancorr(FORMULA, survey).fit()


def test_weights_and_loadings_match_r(r, res):
    expected = r["cancorr"]
    sign = signs(res.y_weights, expected["y"]) / np.sqrt(119)  # R's variates have unit length
    close(res.canonical_correlations, expected["cor"], 1e-8)
    close(res.y_weights * sign, expected["y"], 1e-8)
    close(res.x_weights.loc[X_ORDER] * sign, expected["x"], 1e-8)
    close(res.y_loadings * np.sign(sign), expected["y_loadings"], 1e-8)
    close(res.x_loadings.loc[X_ORDER] * np.sign(sign), expected["x_loadings"], 1e-8)


def test_multivariate_tests_match_r(r, res):
    ours = res.corr_test().stats_mv[["Value", "F Value", "Num DF", "Den DF", "Pr > F"]]
    close(ours, r["cancorr"]["tests"], 1e-8)
    close(res.corr_test().stats["Num DF"], [12, 6, 2])
    close(res.corr_test().stats["Den DF"][1:], [228, 115])


def test_a_sequential_test_keeps_its_level():
    rng = np.random.default_rng(0)
    pvalues = []
    for _ in range(400):
        x, y = rng.normal(size=(60, 4)), rng.normal(size=(60, 2))
        y[:, 0] += 3 * x[:, 0]
        pvalues.append(cm.CanCorr(y, x).fit().corr_test().stats.loc[2, "Pr > F"])
    assert 0.025 < np.mean(np.array(pvalues) < 0.05) < 0.08


def test_scores_standardized_weights_and_redundancy(res, survey):
    x, y, ys = res.x_scores(), res.y_scores(), survey[["y1", "y2", "y3"]]
    close(
        np.cov(np.hstack([x, y]).T)[:3], np.hstack([np.eye(3), np.diag(res.canonical_correlations)])
    )
    close((ys - ys.mean()) / ys.std() @ res.y_standardized_weights, y)
    close(res.redundancy["y redundancy"], [(ys.corrwith(x[k]) ** 2).mean() for k in x])
    close(res.x_scores(survey[["a", "age", "w"]].iloc[[5, 2]]), x.iloc[[5, 2]])


def test_scale_and_origin_do_not_matter(res, survey):
    moved = survey.assign(age=survey["age"] * 1e12, w=survey["w"] * 1e-12, y1=survey["y1"] + 1e6)
    close(cm.cancorr(FORMULA, moved).fit().canonical_correlations, res.canonical_correlations, 1e-9)


def test_collinear_columns_are_named_and_not_counted(res, survey):
    data = survey.assign(twice=2 * survey["age"] - survey["w"], k=0.1)
    with pytest.warns(cm.DesignWarning, match="'twice', 'k' is constant or a combination"):
        wide = cm.cancorr(FORMULA + " + twice + k", data).fit()
    close(wide.corr_test().stats, res.corr_test().stats)
    close(wide.x_weights.loc[["twice", "k"]], 0)


@pytest.mark.parametrize(
    "terms",
    [
        "C(a, Sum) + b",
        "a*age",
        "C(a, Treatment('a2')) + np.log(w)",
        "center(age) + I(age**2)",
        "bs(age, df=4)",
        "c:sex + w",
        "C(a, Sum()) + C(a, Treatment):w",
        "cr(age, df=3, constraints='center')",
        "te(cr(age, df=3), cr(w, df=3), constraints='center')",
    ],
)
def test_patsys_rules_hold_and_are_frozen(survey, terms):
    res = pickle.loads(pickle.dumps(cm.cancorr(f"y1 + y2 ~ {terms}", survey).fit()))
    x = patsy.dmatrix(terms, survey, return_type="dataframe").iloc[:, 1:]
    assert list(res.x_weights.index) == list(x.columns)
    close(res.x_weights, cm.CanCorr(survey[["y1", "y2"]], x).fit().x_weights, 1e-8)
    close(res.x_scores(survey.iloc[:2]), res.x_scores().iloc[:2])


def test_missing_and_nullable_values(survey):
    data = survey.convert_dtypes()
    data.loc[0, "age"], data.loc[1, "a"] = pd.NA, pd.NA
    with pytest.warns(cm.DataWarning, match="Dropped 2 rows"):
        res = cm.cancorr(FORMULA, data).fit()
    close(res.x_weights, cm.cancorr(FORMULA, survey[2:]).fit().x_weights)
    with pytest.raises(ValueError, match="is missing in 1 row"):
        cm.cancorr(FORMULA, data, missing="raise")


def test_a_perfect_fit_is_reported(survey):
    res = cm.cancorr("y1 + y2 ~ I(y3 * 2) + copy", survey.assign(copy=survey["y1"])).fit()
    assert "The fit is perfect" in flat(res.summary())


def test_rows_must_line_up(survey):
    with pytest.raises(ValueError, match="different indexes"):
        cm.CanCorr(survey[["y1"]], survey[["age"]][::-1])
    with pytest.raises(ValueError, match="must hold the same observations"):
        cm.CanCorr(np.ones(3), np.ones(4))
    with pytest.raises(ValueError, match="infinite"):
        cm.cancorr("y1 ~ age", survey.assign(age=np.inf))


def test_a_number_stays_one_beside_its_categorical_form(survey):
    res = cm.cancorr("y1 + y2 ~ k + C(k):w", survey.assign(k=np.arange(120) % 3)).fit()
    assert list(res.x_weights.index) == ["k", "C(k)[0]:w", "C(k)[1]:w", "C(k)[2]:w"]


def test_numbers_stored_as_text_are_not_silently_made_dummies(survey):
    with pytest.warns(cm.DataWarning, match="'share' holds text, '0%'"):
        cm.cancorr("y1 ~ share", survey.assign(share=[f"{i % 9}%" for i in range(120)]))


def test_the_cross_check_holds_and_can_fail(res):
    assert res.cross_check().ok
    res.canonical_correlations[1] += 1e-5
    assert not res.cross_check().ok
