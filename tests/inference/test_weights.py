"""Sampling weights against R's survey package, and the two kinds of weight told apart."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, told

import cormodels as cm
from cormodels.cli import main

R = json.loads((Path(__file__).parents[1] / "reference" / "weighted.json").read_text())
MODELS = {
    "conjoint": (lambda d, **k: cm.conjoint("a ~ b + c", d, best="a1", **k), lambda r: r.bse),
    "ca": (lambda d, **k: cm.ca("a ~ b", d, **k), lambda r: r.pvalue),
    "mca": (lambda d, **k: cm.mca("~ a + b", d, supplementary="c", **k), lambda r: r.test_values),
    "cancorr": (lambda d, **k: cm.cancorr("a ~ b + c", d, **k), lambda r: r.x_bse),
}


@pytest.fixture(params=["fractions", "whole numbers"])
def weighted(request, survey):
    if request.param == "fractions":
        return survey, {"weights": "w"}
    return survey.assign(w=np.rint(1000 * survey["w"])), {"weights": "w", "weight_type": "sampling"}


def test_a_metric_conjoint_is_svyglm(weighted):
    data, options = weighted
    res = cm.conjoint("y1 ~ a + b", data, **options).fit(scale="metric")
    levels = [name for name in res.model.exog_names if not name.endswith("1]")]
    found = res.t_test([f"{name} = {name[0]}[{name[0]}1]" for name in levels])
    unit = np.sqrt(np.cov(data["y1"], aweights=data["w"], ddof=0))
    close(
        np.c_[found.effect * unit, found.sd * unit, found.tvalue, found.pvalue], R["factors"], 1e-8
    )
    close(res.get_prediction(data[:5]).se_mean * unit, np.ravel(R["prediction_se"]), 1e-8)


def test_canonical_weights_on_one_y_have_svyglms_t(weighted):
    data, options = weighted
    res = cm.cancorr("y1 ~ age + y2 + a", data, **options).fit()
    t = res.coefficients().loc["x", "t"][["age", "y2", "a[T.a2]", "a[T.a3]"]]
    close(t, np.array(R["numbers"])[:, 2], 1e-8)


@pytest.mark.filterwarnings("ignore:It was assumed")
@pytest.mark.parametrize("pair", ["a_by_b", "c_by_sex"])
def test_the_tests_of_association_are_svychisqs(weighted, pair):
    (data, options), formula, right = weighted, pair.replace("_by_", " ~ "), R[pair]
    res = cm.ca(formula, data, **options).fit()
    close(res.test_dimensions().iloc[0], [right["F"], *right["df"], right["pvalue"]], 1e-8)
    assert res.pvalue == pytest.approx(right["pvalue"])
    # These take the variance under the null, so they agree only in large samples.
    others = [cm.conjoint(formula, data, **options).fit().pvalue]
    others.append(cm.cancorr(formula, data, **options).fit().corr_test().stats["Pr > F"][1])
    close(others, right["pvalue"], 0.03)


def test_test_values_are_svyglms_t(weighted):
    data, options = weighted
    res = cm.mca("~ a + b + c + d", data, supplementary="sex", **options).fit()
    close(res.test_values.loc["sex", "male"].abs(), np.abs(R["axes_by_sex"]), 1e-8)


@pytest.mark.parametrize("name", MODELS)
def test_whole_numbers_on_respondents_are_doubted_and_the_mend_works(survey, name):
    (make, get), whole = MODELS[name], survey.assign(w=np.rint(1000 * survey["w"]))
    said = told(lambda: make(whole, weights="w"))[1]
    assert "look like respondents" in said
    res = make(whole, weights="w", **as_options(pasted('weight_type="sampling"', said))).fit()
    close(get(res), get(make(survey, weights="w").fit()))
    assert res.nobs == 120
    assert "n = 120 rows as a unit" in flat(res.summary())


@pytest.mark.parametrize("name", MODELS)
def test_fractions_on_a_table_are_doubted_and_the_mend_works(survey, name):
    (make, get), table = MODELS[name], survey.value_counts(["a", "b", "c"]).reset_index(name="w")
    counted = make(table.assign(w=10 * table["w"]), weights="w").fit()
    table["w"] = 10.0 * table["w"] + 1e-7
    said = told(lambda: make(table, weights="w"))[1]
    assert "look like the cells of a table" in said
    res = make(table, weights="w", **as_options(pasted('weight_type="frequency"', said))).fit()
    close(get(res), get(counted), 1e-5)
    assert "stand for n = 1,200" in flat(res.summary())


def test_a_kind_of_weight_needs_weights_and_reaches_the_command(survey, tmp_path, capsys):
    with pytest.raises(ValueError, match="no weights"):
        cm.ca("a ~ b", survey, weight_type="sampling")
    survey.assign(w=np.rint(1000 * survey["w"])).to_csv(tmp_path / "a.csv", index=False)
    command = ["ca", "a ~ b", str(tmp_path / "a.csv"), "--weights", "w"]
    main(command)
    assert main([*command, *pasted("--weight-type sampling", capsys.readouterr().err).split()]) == 0
    assert f"{R['a_by_b']['pvalue']:.3g}" in capsys.readouterr().out


def test_the_rows_of_a_table_with_sampling_weights_are_its_units(survey):
    table = pd.get_dummies(survey[["a", "b"]]).astype(int)
    fits = [cm.CA(table, weights=k * survey["w"], weight_type="sampling").fit() for k in (1, 1000)]
    close(fits[0].column_se, fits[1].column_se)
    assert fits[0].pvalue is None
