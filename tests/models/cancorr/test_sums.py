"""Many rows, many levels and chunks give what the design matrix gives."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import patsy
import pytest
from helpers import close, flat, told

import cormodels as cm

N = 3000
RNG = np.random.default_rng(0)
DATA = pd.DataFrame(RNG.normal(size=(N, 4)), columns=["x", "z", "y1", "y2"]).assign(
    g=np.sort(RNG.integers(70, size=N)),
    a=RNG.choice(list("abc"), N),
    b=RNG.choice(list("pq"), N),
    w=RNG.uniform(0.5, 2, N),
)
DATA["y1"] += DATA.x + np.sin(DATA.g) + (DATA.a == "a") * DATA.z
DATA["y2"] += 0.5 * DATA.z + 0.3 * (DATA.b == "p")
DATA["level_mean"] = np.cos(DATA.g)


def chunks(data=DATA):
    return (data[i : i + 170] for i in range(0, N, 170))


@pytest.mark.parametrize("source", [lambda: DATA, chunks, lambda: dd.from_pandas(DATA, 3)])
@pytest.mark.parametrize(
    "terms",
    [
        "x + z",
        "C(g) + x",
        "a * z + C(g, Sum):b",
        "z:a:b + C(a, Treatment('b')) + x:z",
        "level_mean + C(g) + C(g // 2)",
    ],
)
def test_sums_give_the_fit_of_patsys_matrix(source, terms, monkeypatch):
    x, y = patsy.dmatrix(terms, DATA, return_type="dataframe").iloc[:, 1:], DATA[["y1", "y2"]]
    right, said = told(lambda: cm.CanCorr(y, x, weights=DATA.w).fit(cov_type="delta"))
    monkeypatch.setattr("cormodels.models.cancorr.sums._CHEAP_OPERATIONS", 0)
    res, heard = told(
        lambda: cm.cancorr(f"y1 + y2 ~ {terms}", source(), weights="w").fit(cov_type="delta")
    )
    assert list(res.x_weights.index) == list(x) and said == heard
    close(res.canonical_correlations, right.canonical_correlations, 1e-12)
    close(res.x_weights, right.x_weights, 1e-8)
    close(res.x_bse, right.x_bse, 1e-8)
    close(pd.DataFrame(np.asarray(res.x_scores())), right.x_scores(), 1e-8)
    close(res.corr_test().stats, right.corr_test().stats, 1e-6)


def test_two_factors_give_the_singular_values_of_their_table():
    data = DATA.assign(h=(DATA.g + RNG.integers(9, size=N)) % 40)
    res = cm.cancorr("C(h) ~ C(g)", chunks(data)).fit()
    close(res.canonical_correlations, cm.CA(pd.crosstab(data.g, data.h)).fit().singular_values)


def test_chunks_keep_the_digits_of_columns_that_are_far_from_zero_or_nearly_alike():
    data = DATA.assign(far=DATA.x.round(3) + 1e9, near=DATA.x.round(3) + 1e-5 * DATA.z, flat=0.1)
    right = cm.cancorr("y1 + y2 ~ I(far - 1e9) + I((near - (far - 1e9)) * 1e5)", data).fit()
    res, said = told(lambda: cm.cancorr("y1 + y2 ~ far + near + flat", chunks(data)).fit())
    close(res.canonical_correlations, right.canonical_correlations, 1e-10)
    assert "'flat' is constant" in said


def test_without_the_rows_delta_errors_are_normal_theorys():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(60_000, 5)), columns=["a", "b", "c", "y1", "y2"])
    data = data.assign(y1=data.y1 + data.a, y2=data.y2 + 0.6 * data.b)
    whole, summed = (
        cm.cancorr("y1 + y2 ~ a + b + c", own).fit(cov_type="delta") for own in (data, [data])
    )
    close(np.vstack([summed.x_bse / whole.x_bse, summed.y_bse / whole.y_bse]), 1, 0.03)
    assert "as normal" in flat(summed.summary()) and "as normal" not in flat(whole.summary())
    assert "x_scores() on each chunk" in told(summed.x_scores)[1]
    close(summed.x_scores(data), whole.x_scores())


def test_what_chunks_cannot_do_or_leave_out_is_said():
    def said(formula, data, **options):
        return told(lambda: cm.cancorr(formula, data, **options))[1]

    assert "whole column" in said("y1 ~ center(x)", chunks())
    assert "must name a column" in said("y1 ~ x", chunks(), weights=DATA.w)
    assert "one dtype" in said("y1 ~ g", [DATA, DATA.astype({"g": str})])
    assert "Dropped 170 rows" in said("y1 ~ x", chunks(DATA.assign(x=DATA.x[170:])))
    assert not said("y1 ~ a", chunks(DATA.sort_values("a")))
