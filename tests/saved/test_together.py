"""Loaded results, with the features that fitted ones have beside ``save``."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, questionnaire

import cormodels as cm

RNG = np.random.default_rng(0)
SURVEY = questionnaire(400, [9] * 8, RNG).assign(x=RNG.normal(size=400), y=RNG.normal(size=400))


@pytest.fixture
def loaded(tmp_path):
    def through_file(results):
        results.save(tmp_path / "file")
        return cm.load(tmp_path / "file")

    return through_file


@pytest.mark.parametrize("scale", ["metric", "nominal"])
def test_pairwise_tests_stay_in_their_units(loaded, scale):
    res = cm.conjoint("response ~ price + condition", cm.datasets.load("housing"), best="A")
    res = res.fit(scale=scale)
    expected = res.t_test_pairwise("price").result_frame
    pd.testing.assert_frame_equal(loaded(res).t_test_pairwise("price").result_frame, expected)


def test_an_export_has_every_category_and_says_what_is_cut(loaded, tmp_path):
    res = cm.mca("~ . - x - y", SURVEY).fit()
    assert len(res.categories) > 60  # which is more than a summary lists
    loaded(res).to_excel(tmp_path / "map.xlsx")
    sheets = pd.read_excel(tmp_path / "map.xlsx", sheet_name=None, engine="calamine")
    assert len(sheets["Categories in full"]) == len(res.categories)
    assert len(sheets["Eigenvalues in full"]) == len(res.eigenvalues)
    assert any("cut short" in str(sheet.to_numpy().tolist()) for sheet in sheets.values())


def test_the_circle_of_correlations_is_that_of_the_fit(loaded):
    fits = [
        cm.mca("~ q0 + q1 + linear(x)", SURVEY, supplementary_numeric="y").fit(),
        cm.mfa({"a": "q0 + q1", "b": "linear(x) + linear(y)"}, SURVEY).fit(),
        cm.cancorr("x + y ~ C(q0)", SURVEY).fit(),
    ]
    for res in fits:
        original, again = (fit.plot(show="correlations").axes[0] for fit in (res, loaded(res)))
        assert [text.get_text() for text in again.texts] == [t.get_text() for t in original.texts]
        close(again.dataLim.get_points(), original.dataLim.get_points())
    close(loaded(fits[0]).correlations, fits[0].correlations)


def test_dates_that_arrive_as_categories_are_still_dates(loaded):
    dated = SURVEY.assign(day=pd.Timestamp("2020-01-01") + pd.to_timedelta(SURVEY.index, "D"))
    res = cm.cancorr("x + y ~ day", dated).fit()
    close(loaded(res).x_scores(dated.astype({"day": "category"})), res.x_scores())


def test_levels_that_come_back_as_text_are_named_so(loaded):
    banded = SURVEY.assign(band=pd.cut(SURVEY["x"], [-9, 0, 9]))
    res = loaded(cm.mca("~ q0 + band", banded).fit(n_dims=1))
    with pytest.raises(ValueError, match="are text where those were not"):
        res.project(banded.astype({"band": str}))


def test_the_errors_of_a_parabola_in_years_keep_their_digits(loaded):
    years = SURVEY.assign(year=2018 + SURVEY.index % 5)
    res = cm.conjoint("y ~ linear(year, degree=2)", years).fit(scale="metric")
    since = cm.conjoint("y ~ linear(year, degree=2)", years.assign(year=years["year"] - 2020))
    expected = since.fit(scale="metric").get_prediction({"year": [1]}).se_mean
    close(loaded(res).get_prediction({"year": [2021]}).se_mean, expected, 1e-8)
