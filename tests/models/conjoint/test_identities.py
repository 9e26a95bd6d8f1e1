"""Seeded property tests: the back ends against each other, and against dense least squares."""

from dataclasses import replace

import numpy as np
import pandas as pd
import patsy
import pytest
import statsmodels.formula.api as smf
from helpers import AIRLINE, answers, close, factorial, flat
from scipy import stats
from statsmodels.multivariate.cancorr import CanCorr

import cormodels as cm
from cormodels.models.conjoint import backends
from cormodels.models.conjoint.carroll import carroll

FORMULAS = [
    "a + b + c",
    "a:b + c",
    "a*b + c",
    "a:b + a:c",
    "a + a:b + c",
    "(a + b + c)**2",
    "a:b + b:c + a:c",
]


def orthogonal(seed):
    """A full factorial, with levels repeated unequally often but in proportion."""
    rng = np.random.default_rng(seed)
    levels = {
        name: np.repeat(np.arange(m), rng.integers(1, 3, m))
        for name, m in zip("abc", rng.integers(3, 5, 3), strict=True)
    }
    data = pd.concat([factorial(**levels)] * 2, ignore_index=True)
    return data.assign(y=answers(data, rng, rng.integers(2, 6)))


def unbalanced(seed, n=250):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.integers(0, 3, (n, 3)), columns=list("abc"))
    data["b"] = np.where(rng.random(n) < 0.3, data["a"], data["b"])
    return data.assign(y=answers(data, rng))


@pytest.mark.parametrize("terms", FORMULAS)
@pytest.mark.parametrize("seed", range(5))
def test_back_ends_agree_on_orthogonal_designs(seed, terms):
    model = cm.conjoint(f"y ~ {terms}", orthogonal(seed))
    first = model.fit()
    for method in ("ccm", "ca"):
        other = model.fit(method=method)
        for name in (
            "eigenvalues",
            "response_scores",
            "part_worths",
            "margins",
            "bse",
            "importance",
        ):
            close(getattr(other, name), getattr(first, name))
    close(other.backend.rows.principal, first.part_worths)
    check = first.cross_check()
    assert check.ok
    assert check.table["largest difference"].max() < 1e-10


@pytest.mark.parametrize("terms", FORMULAS)
@pytest.mark.parametrize("seed", range(3))
def test_unbalanced_designs_match_dense_references(seed, terms):
    data = unbalanced(seed)
    res = cm.conjoint(f"y ~ {terms}", data).fit()
    x = np.asarray(patsy.dmatrix(terms, data.astype(str)))[:, 1:]
    u, values, _ = np.linalg.svd(x - x.mean(axis=0), full_matrices=False)
    basis = u[:, values > 1e-9]
    close(
        res.canonical_correlations,
        CanCorr(pd.get_dummies(data["y"], dtype=float).iloc[:, 1:], basis).cancorr,
    )

    scored = res.response_scores[1][data["y"]].to_numpy()
    close([scored.mean(), scored.var()], [0, 1])
    close(res.fittedvalues, basis @ (basis.T @ scored))
    close(res.resid, scored - res.fittedvalues)
    close(res.predict(data), res.fittedvalues)
    assert res.df_model == basis.shape[1]
    counts = cm.concatenated_table("y ~ " + " + ".join(res.importance.index), data).sum(axis=1)
    close((res.params * counts).groupby(level="term").sum(), 0)


def test_contrasts_have_the_standard_errors_of_least_squares():
    data = unbalanced(0)
    res = cm.conjoint("y ~ a + b + c", data).fit(cov_type="conditional")
    data["scored"] = res.response_scores[1][data["y"]].to_numpy()
    ols = smf.ols("scored ~ C(a) + C(b) + C(c)", data).fit()
    contrasts = np.kron(np.eye(3), [[-1, 1, 0], [-1, 0, 1]])
    close(contrasts @ res.params, ols.params[1:])
    close(contrasts @ res.cov_params().to_numpy() @ contrasts.T, ols.cov_params().iloc[1:, 1:])
    close(res.tvalues, res.params / res.bse)
    close(res.pvalues, 2 * stats.t.sf(res.tvalues.abs(), ols.df_resid))
    close([res.rsquared, res.df_resid], [ols.rsquared, ols.df_resid])


def test_an_interaction_is_net_of_its_main_effects():
    data = unbalanced(1)
    cells = cm.conjoint("y ~ a*b", data).fit().params["a:b"].to_numpy().reshape(3, 3)
    weighted = cells * pd.crosstab(data["a"], data["b"]).to_numpy()
    close([weighted.sum(axis=0), weighted.sum(axis=1)], 0)


@pytest.mark.parametrize("terms", ["a + b + c", "a*b + c"])
def test_off_orthogonality_ccm_and_ca_agree_warn_and_fit_worse(terms):
    model = cm.conjoint(f"y ~ {terms}", unbalanced(2))
    with pytest.warns(cm.DesignWarning, match="not orthogonal.*proportions .a and b"):
        ccm, ca = model.fit(method="ccm"), model.fit(method="ca")
    close(ccm.eigenvalues, ca.eigenvalues)
    close(ccm.part_worths, ca.part_worths)
    assert ccm.rsquared < model.fit().rsquared


def test_cross_check_names_what_fails_and_why():
    data = orthogonal(0)
    data = data[(data["a"] != 0) | (data["b"] != 1)]
    check = cm.conjoint("y ~ a + b + c", data).fit().cross_check()
    holds = check.table.set_index("identity")["holds"]
    assert not check.ok
    assert holds["CCM eigenvalues = Q x CA inertias"]
    assert not holds["CCM eigenvalues = squared canonical correlations"]
    assert "a and b" in str(check)
    assert "a and c" not in str(check)


@pytest.mark.parametrize("broken", ["ccm", "ca"])
def test_cross_check_catches_a_faulty_back_end(airline, monkeypatch, broken):
    res = cm.conjoint(AIRLINE, airline, best="A").fit()
    run = backends.BACKENDS[broken]

    def faulty(data):
        return run(replace(data, cross=data.cross * np.linspace(1, 1.0001, 4)))

    monkeypatch.setitem(backends.BACKENDS, broken, faulty)
    assert not res.cross_check().ok


def test_tied_dimensions_are_reported_and_still_checked():
    data = factorial(a=range(3), b=range(2), copy=range(4))
    data["y"] = np.where(data["copy"] < 3, data["a"], (data["a"] + 1) % 3)
    model = cm.conjoint("y ~ a + b", data)
    with pytest.warns(cm.DesignWarning, match="not unique"):
        fits = [model.fit(method=method) for method in ("cancorr", "ccm", "ca")]
    assert fits[0].cross_check().ok
    assert "Dimensions 1 to 2 are tied" in flat(fits[0].summary())
    for other in fits[1:]:
        close(other.response_scores, fits[0].response_scores)


def test_carrolls_method_is_a_function_of_bare_tables(housing):
    tables = [pd.crosstab(housing[name], housing["response"]) for name in ("price", "condition")]
    own = cm.conjoint("response ~ price + condition", housing, best="A").fit(method="ccm").backend
    found = carroll([table.to_numpy() for table in tables], guide=np.eye(4)[0])
    close(found.eigenvalues, own.eigenvalues)
    close(found.scores, own.scores)
