"""A factor that is absorbed gives what its written-out columns give, in far less memory."""

import tracemalloc

import dask.dataframe as dd
import numpy as np
import pandas as pd
import patsy
import pytest
import scipy
import statsmodels.formula.api as smf
from helpers import close, told

import cormodels as cm
from cormodels.formula.sparse_contrasts import sparse_if_possible


def stores(n_rows, n_stores):
    """Simulate customers of stores, which lie within regions."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(n_rows, 4)), columns=["x", "z", "y1", "y2"])
    store = rng.permutation(n_rows) % n_stores
    data["store"] = store
    data["region"] = rng.integers(4, size=n_stores)[store]
    data["size"] = np.cos(store)
    data["a"] = rng.choice(list("abc"), n_rows)
    data["aisle"] = store % 5
    data["shelf"] = store // 5 + rng.integers(2, size=n_rows) * (store % 5 > 1)  # with empty cells
    data["w"] = rng.uniform(0.5, 2, n_rows)
    data["f"] = rng.integers(1, 4, n_rows)
    data["psu"] = rng.integers(60, size=n_rows)
    data["stratum"] = data["psu"] % 3
    data["y1"] += data["x"] + np.sin(store)
    data["y2"] += 0.5 * data["z"]
    return data


DATA = stores(600, 30)


@pytest.fixture
def always_absorb(monkeypatch):
    """Treat a small study as a large one is treated."""
    monkeypatch.setattr("cormodels.models.cancorr.sums._CHEAP_OPERATIONS", 0)
    monkeypatch.setattr("cormodels.models.cancorr.short_rows._LEAST_LEVELS_PER_NUMBER", 0)


def check_against_patsys_matrices(formula, data, tolerance=1e-8, cov_type="delta", **options):
    """The matrices hold plain numbers, so their fit is a QR decomposition of the rows."""
    y, x = (
        patsy.dmatrix(side, data, return_type="dataframe").iloc[:, 1:]
        for side in formula.split("~")
    )
    by_row = {name: data.get(value, value) for name, value in options.items()}
    right, said = told(lambda: cm.CanCorr(y, x, **by_row).fit(cov_type=cov_type))
    res, heard = told(lambda: cm.cancorr(formula, data, **options).fit(cov_type=cov_type))

    assert res._solution.x.root.n_sparse or res._solution.y.root.n_sparse, "Nothing was absorbed."
    assert heard == said
    close(res.canonical_correlations, right.canonical_correlations, tolerance)
    for side in "xy":
        for table in ("weights", "bse", "standardized_weights", "loadings"):
            ours, theirs = (getattr(fit, f"{side}_{table}") for fit in (res, right))
            assert list(ours.index) == list(theirs.index)
            close(ours, theirs, tolerance * np.abs(theirs).max(axis=None))
            assert (ours == 0).equals(theirs == 0)
    close(res.x_scores(), right.x_scores(), tolerance * 10)
    close(res.y_scores(), right.y_scores(), tolerance * 10)
    return res, right


@pytest.mark.usefixtures("always_absorb")
@pytest.mark.parametrize(
    "formula",
    [
        "y1 + y2 ~ C(store)",
        "y1 + y2 ~ a + C(region) + C(store) + size + x",
        "y1 + y2 ~ C(store, Treatment(7)) + C(region) + x + I(x + size) + x:a",
        "y1 + y2 ~ C(region) + C(store, Sum) + C(aisle) + x",
        "y1 + y2 ~ C(aisle):C(shelf) + x",
        "y1 + y2 ~ C(aisle) * C(shelf)",
        "C(region) + C(store) + y1 ~ x + z + a",
    ],
)
def test_an_absorbed_factor_changes_nothing(formula):
    res, right = check_against_patsys_matrices(formula, DATA)
    close(res.corr_test().stats, right.corr_test().stats, 1e-7)
    assert res.cross_check().ok


@pytest.mark.usefixtures("always_absorb")
@pytest.mark.parametrize("cov_type", ["conditional", "delta"])
@pytest.mark.parametrize(
    "options",
    [
        {"weights": "w"},
        {"weights": "f", "weight_type": "frequency"},
        {"strata": "stratum"},
        {"weights": "w", "psu": "psu", "strata": "stratum"},
    ],
)
def test_nor_does_it_under_weights_or_a_design(options, cov_type):
    formula = "y1 + y2 ~ C(region) + C(store) + x"
    res, right = check_against_patsys_matrices(formula, DATA, cov_type=cov_type, **options)
    close(res.corr_test().stats, right.corr_test().stats, 1e-7)


@pytest.mark.usefixtures("always_absorb")
def test_numbers_that_are_nearly_alike_keep_their_digits():
    data = DATA.assign(near=DATA.x + 1e-6 * DATA.z)
    check_against_patsys_matrices("y1 + y2 ~ C(region) + C(store) + x + near + size", data, 1e-7)


@pytest.mark.usefixtures("always_absorb")
def test_a_level_with_almost_no_weight_keeps_the_digits_of_its_error():
    data = DATA.assign(w=DATA.w * np.where(DATA.store == 0, 1e-7, 1))
    formula = "y1 + y2 ~ C(region) + C(store, Sum) + x"
    check_against_patsys_matrices(formula, data, 1e-7, weights="w")


@pytest.mark.usefixtures("always_absorb")
def test_with_one_y_the_weights_and_their_t_are_those_of_a_regression():
    formula = "y1 ~ C(store, Sum) + x"
    regression = smf.ols(formula, DATA).fit()
    res = cm.cancorr(formula, DATA).fit()
    close(res.canonical_correlations**2, regression.rsquared)
    close(res.coefficients().loc["x", "t"], regression.tvalues.iloc[1:])


@pytest.mark.parametrize("has_intercept", [False, True])
@pytest.mark.parametrize(
    "contrast",
    [patsy.Treatment(), patsy.Treatment("b"), patsy.Treatment(-1), patsy.Sum(), patsy.Sum(0)],
)
def test_sparse_contrasts_are_patsys(contrast, has_intercept):
    levels = ["a", "b", 2.5, (1, 2), *range(10, 250)]
    method = "code_with_intercept" if has_intercept else "code_without_intercept"
    ours = getattr(sparse_if_possible(contrast), method)(levels)
    theirs = getattr(contrast, method)(levels)
    assert ours.column_suffixes == theirs.column_suffixes
    assert np.array_equal(ours.matrix.toarray(), theirs.matrix)


def test_13000_levels_take_little_memory_whole_or_in_parts_and_can_be_saved(tmp_path):
    data = stores(39_000, 13_000)
    formula = "y1 + y2 ~ C(store) + x"
    res = cm.cancorr(formula, data).fit(cov_type="delta")

    y = data[["y1", "y2"]]
    within = data[["y1", "y2", "x"]] - data.groupby("store")[["y1", "y2", "x"]].transform("mean")
    residuals = within[["y1", "y2"]] - np.outer(
        within.x, within.x @ within[["y1", "y2"]] / (within.x @ within.x)
    )
    unexplained = scipy.linalg.eigvalsh(residuals.cov(), y.cov())
    close(res.canonical_correlations, np.sqrt(1 - unexplained))

    tracemalloc.start()
    try:
        assert (res.x_bse > 0).all(axis=None)
        assert res.cross_check().ok
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 100e6  # one square matrix would take 1.35 GB

    in_parts = cm.cancorr(formula, dd.from_pandas(data, 2), weights="w").fit()
    whole = cm.cancorr(formula, data, weights="w").fit()
    close(in_parts.coefficients(), whole.coefficients(), 1e-7)

    res.flip(1).save(tmp_path / "stores.cormodels")
    loaded = cm.load(tmp_path / "stores.cormodels")
    close(loaded.x_scores(data[:50]), res.x_scores()[:50] * [-1, 1])


def test_the_limits_of_a_large_factor_are_said(monkeypatch):
    monkeypatch.setattr("cormodels.models.cancorr.sums.MOST_COLUMNS", 20)

    def said(formula):
        return told(lambda: cm.cancorr(formula, DATA))[1]

    assert not said("y1 ~ C(store) + x")
    assert "beside up to 2 other columns" in said("y1 ~ C(store) + x + z")
    assert "under treatment or sum contrasts" in said("y1 ~ C(store, Helmert)")
    monkeypatch.setattr("cormodels.models.cancorr.sums.MOST_LEVELS", 25)
    assert "'C(store)' has 30 levels; the limit is 25" in said("y1 ~ C(store)")
