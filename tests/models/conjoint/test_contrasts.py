"""statsmodels' tests on a conjoint fit, and the errors that allow for the scores."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import AIRLINE, STUDY, close, flat, study
from statsmodels.iolib.summary2 import summary_col
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

import cormodels as cm


@pytest.fixture
def data():
    return study(30, np.random.default_rng(0), shown=20)[0]


@pytest.fixture(params=[False, True], ids=["plain", "clustered"])
def pair(request, data):
    """A metric fit, and statsmodels' of the standardized ratings."""
    data["z"] = (data["rating"] - data["rating"].mean()) / data["rating"].std(ddof=0)
    cluster = {"cov_type": "cluster", "cov_kwds": {"groups": data["respondent"]}, "use_t": True}
    ols = smf.ols("z ~ brand + C(price) + size", data).fit(**cluster if request.param else {})
    groups = "respondent" if request.param else None
    return cm.conjoint(STUDY, data, groups=groups).fit(scale="metric"), ols


def test_t_tests_are_statsmodels(pair):
    res, ols = pair
    right, row = ols.t_test("C(price)[T.15] = 0.1"), np.eye(10)[4] - np.eye(10)[3]
    for constraint in ("price[15] = price[10] + 0.1", (row, 0.1), ([row], [0.1])):
        found = res.t_test(constraint)
        assert isinstance(found, ContrastResults)
        close(found.summary_frame(), right.summary_frame())


def test_wald_tests_are_statsmodels(pair):
    res, ols = pair
    right = ols.f_test("brand[T.Bolt] = 0, brand[T.Cove] = 0")
    for constraint in ("brand[Ajax] = brand[Bolt] = brand[Cove]", np.eye(10)[:3]):
        found = res.f_test(constraint)
        close([found.fvalue, found.pvalue, found.df_num], [right.fvalue, right.pvalue, 2])
    close(res.wald_test(np.eye(10)[:3], use_f=False).statistic, 2 * right.fvalue)
    terms, right = res.wald_test_terms(), ols.wald_test_terms(scalar=True).table
    assert isinstance(terms, WaldTestResults)
    close(terms.table.iloc[:, :3], right.loc[["brand", "C(price)", "size"]].iloc[:, :3])
    assert f"brand {terms.table['statistic'].iloc[0]:.2f} 2" in flat(res.summary())
    assert "P>F" in str(terms)


def test_predictions_are_statsmodels(pair, data):
    res, ols = pair
    close(res.predict(), ols.predict())
    close(res.get_prediction().se_mean, ols.get_prediction().se_mean)
    found, right = (fit.get_prediction(data[5:9]).summary_frame(0.1) for fit in pair)
    assert list(found) == list(right) and list(found.index) == [5, 6, 7, 8]
    close(found, right, 0.1 if ols.cov_type == "cluster" else 1e-10)


def test_a_constraint_may_name_margins(airline):
    crossed, split = (
        cm.conjoint(AIRLINE.replace(":", sign), airline, best="A").fit() for sign in ":*"
    )
    found, right = (fit.t_test("price[P1] = price[P2]") for fit in (crossed, split))
    close(found.summary_frame(), right.summary_frame())


def test_what_the_design_cannot_estimate_is_refused(data):
    with pytest.warns(cm.DesignWarning, match="confounded"):
        res = cm.conjoint(f"{STUDY} + cheap", data.assign(cheap=data["price"] == 10)).fit()
    right = cm.conjoint(STUDY, data).fit()
    close(res.t_test("price[15] = price[20]").tvalue, right.t_test("price[15] = price[20]").tvalue)
    both = res.t_test("price[10] + cheap[True] = price[15] + cheap[False]")
    close(both.tvalue, right.t_test("price[10] = price[15]").tvalue)
    assert res.wald_test_terms().table["pvalue"].isna().tolist() == [False, True, False, True]
    for constraint, message in {
        "price[10] = price[15]": "cannot estimate",
        "price[12] = 0": r"Did you mean 'price\[.0\]'",
        "brand[Ajax] = 0, brand[Ajax] = 1": "contradict",
    }.items():
        with pytest.raises(ValueError, match=message):
            res.f_test(constraint)
    with pytest.raises(ValueError, match="a column for each of the 10"):
        right.t_test([1, -1])
    shares = data["brand"].value_counts(normalize=True).sort_index()
    with pytest.raises(ValueError, match="zero whatever the answers"):
        right.t_test([*shares, *[0] * 7])


def test_conditional_errors_are_least_squares_on_the_scores_and_smaller(data):
    model = cm.conjoint(STUDY, data)
    known, delta = model.fit(cov_type="conditional"), model.fit()
    scored = data.assign(rating=known.response_scores[1][data["rating"]].to_numpy())
    close(known.conf_int(), cm.conjoint(STUDY, scored).fit(scale="metric").conf_int())
    assert (delta.bse > known.bse).all()
    two = cm.conjoint("I(rating > 4) ~ brand + price", data)
    close(two.fit().conf_int(), two.fit(scale="metric").conf_int())


def test_clustered_errors_are_the_derivative_of_the_fit(data):
    """Each respondent's influence is found by nudging their weight, and fitting again."""
    res, step = cm.conjoint(STUDY, data, groups="respondent").fit(), 1e-6
    base = res.params.to_numpy()
    nudged = [
        cm.conjoint(STUDY, data, weights=1 + step * (data["respondent"] == i)).fit()
        for i in range(30)
    ]
    # The scores' own mean and variance, and the centring, are taken as known.
    spread = [own.response_scores[1][data["rating"]].std(ddof=0) for own in nudged]
    changes = np.array([own.params / sd for own, sd in zip(nudged, spread, strict=True)]) - base
    contrast = np.eye(10)[0] - np.eye(10)[2]
    factor = 30 / 29 * 599 / (res.df_resid - 5)
    close(
        res.t_test(contrast).sd[0], np.sqrt(factor * ((changes @ contrast / step) ** 2).sum()), 1e-5
    )


@pytest.mark.filterwarnings("ignore:Dimension 1 is no utility")
def test_on_noise_tests_and_intervals_are_withheld(data):
    data["rating"] = np.random.default_rng(1).permutation(data["rating"])
    res = cm.conjoint(STUDY, data).fit()
    assert res.pvalue > 0.05 and res.bse.notna().all()
    assert "are withheld" in flat(res.summary())
    assert "without intervals" in res.plot_part_worths().axes[0].get_title("left")
    assert res.bootstrap(20, rng=0).params.conf_int().isna().all(axis=None)
    for get in (lambda: res.pvalues, res.conf_int, lambda: res.get_prediction().se_mean):
        with pytest.warns(cm.DesignWarning, match="no better than chance"):
            assert np.isnan(np.asarray(get())).all()
    with pytest.raises(ValueError, match="no better than chance"):
        res.t_test("price[10] = 0")
    assert res.model.fit(cov_type="conditional").pvalues.notna().all()


def test_summary_col_sets_fits_side_by_side(data):
    fits = [cm.conjoint(f"rating ~ brand + {term}", data).fit() for term in ("price", "size")]
    table = summary_col(fits, model_names=["p", "s"]).tables[0]
    assert table.loc["price[10]", "p"] == f"{fits[0].params['price', 10]:.4f}"
    assert table.loc["price[10]", "s"] == ""


def test_the_back_ends_scores_agree_only_on_an_orthogonal_design(airline):
    formula = "response ~ price + airline + service"
    res = cm.conjoint(formula, airline, best="A").fit()
    scores, right = res.cross_check().scores, pd.concat([res.response_scores, res.part_worths])
    for method in ("ccm", "ca", "cancorr"):
        close(scores["common"][method], right)
    close(scores["own"]["ccm"].loc["response"], res.model.fit(method="ccm").backend.scores)

    res = cm.conjoint(formula, airline[airline.index % 7 > 0][20:], best="A").fit()
    check = res.cross_check()
    common = check.scores["common"]
    close(common["ccm"], common["ca"])
    close(common["cancorr"][1], np.r_[res.response_scores[1], res.params])
    assert (common["cancorr"] - common["ca"]).abs().max().max() > 0.01
    layers = {own.get_label(): own.get_offsets() for own in check.plot().axes[0].collections}
    close(layers["canonical correlation"], common["cancorr"][[1, 2]])
    close(layers["CCM"], common["ccm"][[1, 2]])
    assert "Scores on dimension 1" in str(check)
